"""The state tests: their kinds, and the values that they try."""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from cases.case import Probe
from cases.catalog.availability import EVERYWHERE, FRAMEBUFFERS, Needs
from cases.rules.transfers import mode_fields
from reference import PARAMETERS, Parameter, Profile


class ProbeKind(NamedTuple):
    needs: Needs
    rule: str
    takes_parameter: bool = True
    takes_value: bool = False


_LEGACY = Needs("compat")

PROBE_KINDS = {
    "initial": ProbeKind(EVERYWHERE, "initial-state", takes_parameter=False),
    "contexts": ProbeKind(EVERYWHERE, "set-and-get", takes_parameter=False),
    "other-names": ProbeKind(EVERYWHERE, "unknown-name", takes_parameter=False),
    "absent": ProbeKind(EVERYWHERE, "unknown-name"),
    "seti": ProbeKind(EVERYWHERE, "set-and-get", takes_value=True),
    "setf": ProbeKind(Needs(), "float-conversion", takes_value=True),
    "begin-end": ProbeKind(Needs("compat " + FRAMEBUFFERS), "set-and-get"),
    "list": ProbeKind(_LEGACY, "display-list"),
    "attrib": ProbeKind(_LEGACY, "client-attrib"),
    "other-attrib": ProbeKind(_LEGACY, "client-attrib"),
    "attrib-buffers": ProbeKind(
        Needs("compat gl2.1|ARB_pixel_buffer_object"), "client-attrib", takes_parameter=False
    ),
}

_OLDEST = {"gl-compat": (1, 1), "gl-core": (3, 2), "gles2": (2, 0), "gles3": (3, 0)}
_INTEGERS = (0, 1, 2, 3, 4, 5, 7, 8, 9, 16, 255, 256, 65536, 2**31 - 1, -1, -4, -(2**31))
_FLOATS = (0.0, 0.25, 0.75, 1.0, 2.3, 2.7, 3.9, 4.4, 7.6, 65536.25, -0.25, -0.4, -0.6, -1.0)


def value_token(value: float) -> str:
    """A number without the dot and the sign, which an id cannot hold: -0.25 is minus0_25."""
    return str(value).replace("-", "minus").replace(".", "_")


def probe_value(probe: Probe) -> float:
    return float(probe.value.replace("minus", "-").replace("_", "."))


def other_value(parameter: Parameter) -> int:
    """A legal value that is not the initial one."""
    return 1 if parameter.is_boolean else 8


def probe_problem(probe: Probe) -> str:
    """Why a state test makes no sense, or an empty string."""
    kind = PROBE_KINDS[probe.kind]
    if kind.needs.on(probe.api) is None:
        return f"{probe.api} has no state test {probe.kind}"
    if (kind.takes_parameter, kind.takes_value) != (bool(probe.parameter), bool(probe.value)):
        wanted = (
            "a parameter and a value"
            if kind.takes_value
            else "a parameter"
            if kind.takes_parameter
            else "nothing"
        )
        return f"{probe.kind} is followed by {wanted}"
    if not kind.takes_value:
        return ""
    if not re.fullmatch(
        r"(minus)?[0-9]{1,10}" + (r"(_[0-9]{1,6})?" if probe.kind == "setf" else ""), probe.value
    ):
        return f"a value reads like 3 or minus1, or for setf like 0_25, not {probe.value!r}"
    value = probe_value(probe)
    limit = 2**20 if probe.kind == "setf" else 2**31
    if not -limit <= value < limit or abs(value % 1 - 0.5) < 0.07:
        return f"{value} is too large, or too near a tie, to have a defined result"
    return ""


def _is_worth_trying(api: str, kind: str, parameter: Parameter) -> bool:
    """Whether some context of the API may have the parameter, or for `absent`, lack it."""
    if kind == "absent":
        return not Profile(api, _OLDEST[api]).has(parameter.requires)
    return parameter.field in mode_fields(api, parameter.direction)


@cache
def probes(api: str) -> tuple[Probe, ...]:
    return tuple(_probes(api))


def _probes(api: str) -> Iterator[Probe]:
    for name, kind in PROBE_KINDS.items():
        if kind.needs.on(api) is None:
            continue
        values = (
            [value_token(v) for v in (_FLOATS if name == "setf" else _INTEGERS)] if kind.takes_value else [""]
        )
        names = [row.name for row in PARAMETERS.values() if _is_worth_trying(api, name, row)]
        for parameter in names if kind.takes_parameter else [""]:
            yield from (Probe(api, name, parameter, value) for value in values)
