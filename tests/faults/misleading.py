"""Faults that tempt triage into a wrong title, too many findings, or a known issue that is not theirs."""

import ctypes
import tomllib
from dataclasses import replace
from importlib.resources import files

from tests.faults.commands import READS, TRANSFERS, UPLOADS, command_name
from tests.faults.fault import (
    Fault,
    all_of,
    always,
    has_whole_bytes,
    ignoring,
    in_client_memory,
    is_layered,
    reversed_in_groups,
    with_set,
)
from tests.faults.geometry import TIGHT, element_bytes
from tests.faults.surfaces import SURFACE_FAULTS

_SLICE_0_IN_A_BUFFER = next(one for one in SURFACE_FAULTS if one.name == "reads-slice-0")
_SKIPS = ("skip_pixels", "skip_rows")


def _swap_first_image_only(call):
    shape, size = call.shape, element_bytes(call.type)
    rows = [call.read(start, shape.row_bytes) for start in shape.starts()]
    rows[: shape.rows] = (reversed_in_groups(row, size) for row in rows[: shape.rows])
    call.run_on_copy(b"".join(rows), TIGHT | {"swap_bytes": 0})


def _true_as_two(call):
    call.run()
    value = ctypes.c_ubyte.from_address(call.arguments["pointer"])
    value.value *= 2


def _refusing(error):
    return lambda call: call.refuse(error)


_ISSUES = tomllib.loads(files("conformance.triage.known").joinpath("known_issues.toml").read_text("utf-8"))[
    "issue"
]
MESA_EXAMPLES = [
    issue["example"]
    for issue in _ISSUES
    if "mesa" in issue["drivers"] and "tested" not in issue
    if command_name(issue["example"].split(".")[1]) in TRANSFERS and "EXT." not in issue["example"]
]


def beside(example):
    """The name of a fault in the command of a known issue, which goes wrong in another way."""
    return f"{command_name(example.split('.')[1])}-overflows-a-stack"


MISLEADING = (
    Fault("true-reads-as-2", "GetBooleanv", _true_as_two, sees_illegal_calls=True),
    replace(_SLICE_0_IN_A_BUFFER, name="always-reads-slice-0", where=always),
    Fault("bgra-ignores-skips", UPLOADS, ignoring(*_SKIPS), lambda call: call.format == "BGRA"),
    Fault("floats-ignore-skips", READS, ignoring(*_SKIPS), lambda call: call.type == "FLOAT"),
    Fault("client-reads-ignore-skips", READS, ignoring(*_SKIPS), in_client_memory),
    Fault(
        "swaps-the-first-image-only",
        UPLOADS,
        _swap_first_image_only,
        all_of(is_layered, has_whole_bytes),
        with_set("swap_bytes"),
    ),
    *(
        Fault(name, name.partition("-")[0], _refusing("STACK_OVERFLOW"), sees_illegal_calls=True)
        for name in dict.fromkeys(map(beside, MESA_EXAMPLES))
    ),
)
