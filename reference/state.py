"""glPixelStore as a state machine."""

import math

from reference.apis import Profile
from reference.errors import InputError, choose_gl_name
from reference.parameters import INITIAL, PARAMETERS, Direction, Parameter, Store

_INT_LIMIT = 2**31


class PixelStoreState:
    """The storage modes of one context. Setters return the name of the error that GL must raise."""

    def __init__(self, profile: Profile) -> None:
        self.profile = profile
        self._stores: dict[Direction, Store] = {"pack": INITIAL, "unpack": INITIAL}

    @property
    def pack(self) -> Store:
        return self._stores["pack"]

    @property
    def unpack(self) -> Store:
        return self._stores["unpack"]

    def get(self, name: str) -> int:
        """glGetIntegerv. Raises `InputError` for a parameter that the context does not have."""
        parameter = _parameter(name)
        if not self.profile.has(parameter.requires):
            raise InputError(f"{parameter.name} does not exist in this version of {self.profile.api}")
        return int(getattr(self._stores[parameter.direction], parameter.field))

    def store_i(self, name: str, value: int) -> str:
        """glPixelStorei. A refused call changes nothing."""
        parameter = _parameter(name)
        if not self.profile.has(parameter.requires):
            return "INVALID_ENUM"
        if not parameter.accepts(value):
            return "INVALID_VALUE"
        stored = bool(value) if parameter.is_boolean else value
        direction = parameter.direction
        self._stores[direction] = self._stores[direction].updated(**{parameter.field: stored})
        return "NO_ERROR"

    def store_f(self, name: str, value: float) -> str:
        """glPixelStoref. Raises `InputError` for a value whose result is undefined."""
        if self.profile.is_es:
            raise InputError("glPixelStoref does not exist in OpenGL ES")
        if not math.isfinite(value):
            raise InputError(f"the result of glPixelStoref with {value} is undefined")
        if _parameter(name).is_boolean:
            return self.store_i(name, int(value != 0))
        if abs(value) >= _INT_LIMIT or value % 1 == 0.5:
            raise InputError(f"the rounding of {value} by glPixelStoref is undefined")
        return self.store_i(name, round(value))


def _parameter(name: str) -> Parameter:
    return PARAMETERS.get(name) or PARAMETERS[choose_gl_name("parameter", name, PARAMETERS)]
