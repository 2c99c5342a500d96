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
_VERSION = re.compile(r"(Mesa|ANGLE|NVIDIA|Build|Metal -) \d[\w.+-]*")
_API_VERSION = re.compile(r"^(OpenGL ES )?\d\.\d\S* ")
_QUALIFIERS: tuple[Callable[[RunResult], str], ...] = (
    lambda result: driver_version(result.driver),
    lambda result: ", ".join(f"{option} {value}" for option, value in result.driver.selection.items()),
    lambda result: result.host,
    lambda result: result.started[:19].replace("T", " "),
)


def gpu_name(renderer: str) -> str:
    """GL_RENDERER without its details: "AMD Radeon RX 6800", "zink on llvmpipe"."""
    layer, gpu = layer_and_gpu(renderer)
    return f"{layer} on {gpu}" if layer else gpu


def layer_and_gpu(renderer: str) -> tuple[str, str]:
    """The layer is empty unless the driver runs on another."""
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
    labels = [
        gpu_name(driver.renderer) if driver.name == "default" and driver.renderer else one_line(driver.name)
        for driver in (result.driver for result in results)
    ]
    for qualifier in _QUALIFIERS:
        values = [one_line(qualifier(result)) for result in results]
        variants = Counter(label for label, _ in set(zip(labels, values, strict=True)))
        labels = [
            f"{label} · {value}" if value and variants[label] > 1 else label
            for label, value in zip(labels, values, strict=True)
        ]
    return [
        f"{label} · {labels[:index].count(label) + 1}" if labels.count(label) > 1 else label
        for index, label in enumerate(labels)
    ]
