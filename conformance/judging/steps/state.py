"""The steps that set the storage modes, and that query the context's state."""

import struct
from functools import partial
from typing import Any

from cases.catalog.tokens import GL
from cases.scripts.steps import ModeSettings
from conformance.drivers.functions import Functions
from conformance.drivers.process.c_types import CType
from conformance.drivers.process.interface import DriverProcess, Function, Variable

_MOST_MODES = 64
_INT = struct.Struct("i")
_UNANSWERED = 77
"""What a variable holds before a query, so that one which writes nothing shows."""


class StateSteps:
    """A step whose name starts with "check" returns a complaint, or None if all is well."""

    def __init__(self, gl: Functions, process: DriverProcess) -> None:
        self._gl, self._process = gl, process
        self._integers = Variable(process, CType.INT, _MOST_MODES)

    def by_name(self) -> dict[str, Function]:
        real, boolean = Variable(self._process, CType.FLOAT), Variable(self._process, CType.UBYTE)
        return {
            "store_modes": self._store_modes,
            "check_modes": self._check_modes,
            "check_query": self._check_query,
            "get_integer": partial(self._get, "glGetIntegerv", self._integers, -_UNANSWERED),
            "get_float": partial(self._get, "glGetFloatv", real, -_UNANSWERED),
            "get_boolean": partial(self._get, "glGetBooleanv", boolean, _UNANSWERED),
        }

    def _store_modes(self, settings: ModeSettings) -> None:
        store = self._gl["glPixelStorei"]
        for name, value in settings:
            store(name, value)

    def _check_modes(self, settings: ModeSettings) -> Any:
        get = self._gl["glGetIntegerv"]
        address, size = self._integers.address, _INT.size * len(settings)
        self._process.fill(address, _UNANSWERED, size)
        for index, (name, _) in enumerate(settings):
            get(name, address + _INT.size * index)
        return self._process.observe(address, size, partial(_complaint_about_modes, settings))

    def _check_query(self, query: int) -> str | None:
        self._integers.set(0)
        self._gl["glGetQueryObjectuiv"](query, GL["QUERY_RESULT"], self._integers.address)
        count = self._integers.get()
        return f"a query around the call gave {count}, although nothing was drawn" if count else None

    def _get(self, function: str, answer: Variable, unanswered: int, name: int) -> Any:
        answer.set(unanswered)
        self._gl[function](name, answer.address)
        return answer.observe()


def _complaint_about_modes(settings: ModeSettings, answers: bytes) -> str | None:
    for (name, expected), (value,) in zip(settings, _INT.iter_unpack(answers), strict=True):
        if value != expected:
            return f"{name.name} was {expected} before the call and is {value} after it"
    return None
