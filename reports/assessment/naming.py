"""Short names for runs, by which a reader knows the GPU."""

import re
from collections import Counter
from collections.abc import Callable

from reports.records import DriverInfo, RunResult
from reports.text import one_line

_LAYERS = (
    ("ANGLE", r"ANGLE \([^,]*, (?:Vulkan [\d.]+ \(|ANGLE Metal Renderer: )?(.+)"),
    ("zink", r"zink (?:Vulkan [\d.]+)?\((.+)"),
    ("virgl", r"virgl \((.+)"),
    ("D3D12", r"D3D12 \((.+)"),
)
"""Drivers that run on another, and where their renderer strings name it."""
_DETAILS = re.compile(r" \(|/PCIe?\b|/SSE2|,| Direct3D| OpenGL Engine| Device\b|(?<!\(R)(?<!\(TM)(?<!\(tm)\)")
"""Where the details begin in a renderer string. The bracket that closes "(R)" or "(TM)" is not one."""
_VERSION = re.compile(r"(Mesa|ANGLE|NVIDIA|Build|Metal -) \d[\w.+-]*")
_API_VERSION = re.compile(r"^(OpenGL ES )?\d\.\d\S* ")
_QUALIFIERS: tuple[Callable[[RunResult], str], ...] = (
    lambda result: driver_version(result.driver),
    lambda result: ", ".join(f"{option} {value}" for option, value in result.driver.selection.items()),
    lambda result: result.host,
    lambda result: result.started[: len("YYYY-MM-DDThh:mm:ss")].replace("T", " "),
)
"""What can tell two runs of one driver apart, in the order in which it is tried."""


def gpu_name(renderer: str) -> str:
    """GL_RENDERER without its details: "AMD Radeon RX 6800", "zink on llvmpipe"."""
    layer, gpu = layer_and_gpu(renderer)
    return f"{layer} on {gpu}" if layer else gpu


def layer_and_gpu(renderer: str) -> tuple[str, str]:
    """The two names in a renderer string, such as "zink" and "llvmpipe". The layer may be empty."""
    renderer = one_line(renderer)
    for layer, pattern in _LAYERS:
        if match := re.match(pattern, renderer):
            return layer, _without_details(match[1])
    return "", _without_details(renderer)


def _without_details(renderer: str) -> str:
    return _DETAILS.split(renderer)[0].removeprefix("Mesa ") or renderer


def driver_version(driver: DriverInfo) -> str:
    """Such as "Mesa 22.3.6", from GL_VERSION."""
    whole = next((one_line(context.version_string) for context in driver.contexts.values()), "")
    match = _VERSION.search(whole)
    return match[0] if match else _API_VERSION.sub("", whole)


def run_labels(results: list[RunResult]) -> list[str]:
    """A name for each run, with as much of version, device, host and time as tells it from the others."""
    labels = [_driver_label(result.driver) for result in results]
    for qualifier in _QUALIFIERS:
        labels = _qualified(labels, [one_line(qualifier(result)) for result in results])
    return _numbered(labels)


def _driver_label(driver: DriverInfo) -> str:
    if driver.name == "default" and driver.renderer:
        return gpu_name(driver.renderer)
    return one_line(driver.name)


def _qualified(labels: list[str], values: list[str]) -> list[str]:
    """Each label with its value added, where runs with that label differ in the value."""
    pairs = list(zip(labels, values, strict=True))
    distinct_values = Counter(label for label, _ in set(pairs))
    return [f"{label} · {value}" if value and distinct_values[label] > 1 else label for label, value in pairs]


def _numbered(labels: list[str]) -> list[str]:
    """The labels, with a number added to those that are still alike."""
    seen: Counter[str] = Counter()
    numbered = []
    for label in labels:
        seen[label] += 1
        numbered.append(f"{label} · {seen[label]}" if labels.count(label) > 1 else label)
    return numbered
