"""Making and deleting the names of GL objects."""

from collections import defaultdict
from collections.abc import Mapping

from conformance.drivers.process.c_types import CType
from conformance.drivers.process.interface import DriverProcess, Function, Variable

_NAMES_PER_ROUND_TRIP = 16


class NameSource:
    """Generates and deletes names of a kind such as "Textures".

    It asks an agent for several at once, since each answer costs a round trip.
    """

    def __init__(self, gl: Mapping[str, Function], process: DriverProcess) -> None:
        self._gl = gl
        self._count = _NAMES_PER_ROUND_TRIP if process.is_remote else 1
        self._names = Variable(process, CType.UINT, self._count)
        self._unused: defaultdict[str, list[int]] = defaultdict(list)

    def new(self, kind: str) -> int:
        unused = self._unused[kind]
        if not unused:
            self._gl[f"glGen{kind}"](self._count, self._names.address)
            unused += reversed(self._names.elements(self._count))
        return unused.pop()

    def delete(self, kind: str, name: int) -> None:
        self._names.set(name)
        self._gl[f"glDelete{kind}"](1, self._names.address)
