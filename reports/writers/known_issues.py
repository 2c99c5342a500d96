"""Writing known-issues.toml, whose entries are tied to the run's driver and outlast its updates."""

import re

from reports.assessment.naming import gpu_name, layer_and_gpu
from reports.assessment.severity import ranked
from reports.inputs.issue_files import CodeBase, issue_file_text
from reports.records import DriverInfo, RunResult

_BACK_ENDS = r"Vulkan|Direct3D\d+|Metal|OpenGL(?: ES)?"
"""ANGLE's back ends. Each has bugs of its own on the same GPU."""
_BEFORE_VERSION = ("ANGLE ", "Mesa ", "NVIDIA ", "Build ", "Metal - ", "Context ", "ATI-", "INTEL-", "V@")
"""What drivers write in GL_VERSION just before their own version."""
_NUMBER = r"(\d+(?:\.\d+)*)"


def known_issues_text(result: RunResult) -> str:
    """The file that accepts a run's unexpected findings."""
    entries = [one.issue_entry for one in ranked(result.findings) if one.issue_entry and one.unexpected]
    comment = f"The unexpected findings of pixelstore {result.tool_version}. --known-issues accepts them."
    drivers = {code_base_name(result.driver): code_base_of(result.driver)} if entries else {}
    return issue_file_text(comment, drivers, entries)


def code_base_name(driver: DriverInfo) -> str:
    """The key of the driver's table in the file, such as "zink-on-llvmpipe"."""
    return "-".join(re.findall("[a-z0-9]+", gpu_name(driver.renderer).lower())) or "driver"


def code_base_of(driver: DriverInfo) -> CodeBase:
    """Patterns that recognise the driver and find its version, with that version as tested."""
    renderer = _renderer_expression(driver.renderer)
    for words in _BEFORE_VERSION:
        for context in driver.contexts.values():
            if match := re.search(words + _NUMBER, context.version_string):
                return CodeBase(renderer, words + _NUMBER, [match[1]])
    return CodeBase(renderer)


def _renderer_expression(renderer: str) -> str:
    """A pattern for the names in GL_RENDERER, without the kernel and compiler versions that it also has."""
    layer, gpu = layer_and_gpu(renderer)
    if not gpu or gpu not in renderer:
        return "^" + _escaped(renderer.partition(" ")[0])
    if not layer:
        return "^" + _escaped(renderer[: renderer.index(gpu)] + gpu)
    back_end = re.findall(_BACK_ENDS, renderer)[:1] if layer == "ANGLE" else []
    names = sorted([gpu, *back_end], key=renderer.index)
    return "^" + ".*".join(map(_escaped, [layer, *names]))


def _escaped(text: str) -> str:
    return re.sub(r"[][\\.^$*+?{}|()]", r"\\\g<0>", text)
