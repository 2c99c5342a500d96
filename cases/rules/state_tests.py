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
    """A kind of state test. `cases.scripts.state_tests` has its calls."""

    needs: Needs
    rule: str
    """The rule that its checks cite."""
    takes_parameter: bool = True
    takes_value: bool = False

    @property
    def operands(self) -> str:
        """What follows its name in an id, in words."""
        if self.takes_value:
            return "a parameter and a value"
        return "a parameter" if self.takes_parameter else "nothing"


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
_NEAR_A_TIE = 0.07
"""A float this near to a half may be rounded either way."""


def value_token(value: float) -> str:
    """A number without the dot and the sign, which an id cannot hold: -0.25 is minus0_25."""
    return str(value).replace("-", "minus").replace(".", "_")


def probe_value(probe: Probe) -> float:
    """The number that `value_token` wrote."""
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
        return f"{probe.kind} is followed by {kind.operands}"
    return _value_problem(probe) if kind.takes_value else ""


def _value_problem(probe: Probe) -> str:
    pattern, limit = r"(minus)?[0-9]{1,10}", 2**31
    if probe.kind == "setf":
        pattern, limit = pattern + r"(_[0-9]{1,6})?", 2**20
    if not re.fullmatch(pattern, probe.value):
        return f"a value reads like 3 or minus1, or for setf like 0_25, not {probe.value!r}"
    value = probe_value(probe)
    if not -limit <= value < limit or abs(value % 1 - 0.5) < _NEAR_A_TIE:
        return f"{value} is too large, or too near a tie, to have a defined result"
    return ""


def _is_worth_trying(api: str, kind: str, parameter: Parameter) -> bool:
    """Whether some context of the API may have the parameter, or for `absent`, lack it."""
    if kind == "absent":
        return not Profile(api, _OLDEST[api]).has(parameter.requires)
    return parameter.field in mode_fields(api, parameter.direction)


@cache
def probes(api: str) -> tuple[Probe, ...]:
    """Every planned state test of an API."""
    return tuple(_probes(api))


def _probes(api: str) -> Iterator[Probe]:
    for name, kind in PROBE_KINDS.items():
        if kind.needs.on(api) is None:
            continue
        for parameter in _parameters_to_try(api, name):
            for value in _values_to_try(name):
                yield Probe(api, name, parameter, value)


def _parameters_to_try(api: str, kind: str) -> list[str]:
    if not PROBE_KINDS[kind].takes_parameter:
        return [""]
    return [row.name for row in PARAMETERS.values() if _is_worth_trying(api, kind, row)]


def _values_to_try(kind: str) -> list[str]:
    if not PROBE_KINDS[kind].takes_value:
        return [""]
    values = _FLOATS if kind == "setf" else _INTEGERS
    return [value_token(value) for value in values]
