"""C prototypes, from the tables that PyOpenGL builds its raw layer from.

Importing the `OpenGL.raw` modules themselves would load a GL library and tie the process to it.
"""

import ctypes
import re
from functools import cache
from typing import Any, NamedTuple

from OpenGL._declarations import declared_commands

_SCALARS: dict[str, Any] = {
    f"_cs.GL{name}": ctype
    for ctype, names in (
        (ctypes.c_uint, "enum uint bitfield"),
        (ctypes.c_int, "int sizei fixed clampx"),
        (ctypes.c_ubyte, "boolean ubyte"),
        (ctypes.c_byte, "byte"),
        (ctypes.c_ushort, "ushort halfNV"),
        (ctypes.c_short, "short"),
        (ctypes.c_float, "float clampf"),
        (ctypes.c_double, "double clampd"),
        (ctypes.c_ssize_t, "intptr sizeiptr intptrARB sizeiptrARB"),
        (ctypes.c_int64, "int64 int64EXT"),
        (ctypes.c_uint64, "uint64 uint64EXT"),
    )
    for name in names.split()
}


class Declaration(NamedTuple):
    """A function as one version or extension declares it."""

    # The least version that has it, or the extension's name with its GL_ prefix.
    provider: tuple[int, int] | str
    # PyOpenGL's names for the result type, then the argument types.
    types: tuple[str, ...]

    def result_type(self) -> Any:
        # A c_void_p result would turn NULL into None.
        return None if self.types[0] == "None" else _SCALARS.get(self.types[0], ctypes.c_size_t)

    def argument_types(self) -> list[Any]:
        return [_SCALARS.get(name, ctypes.c_void_p) for name in self.types[1:]]


@cache
def _provider(module: str) -> tuple[int, int] | str:
    if version := re.search(r"VERSION.*_(\d)_(\d)$", module):
        return int(version[1]), int(version[2])
    vendor, extension = module.split(".")[-2:]
    return f"GL_{vendor}_{extension}"


@cache
def declarations(*, es: bool) -> dict[str, list[Declaration]]:
    """Every function of desktop GL, or of ES 2.0 and later, by name."""
    found: dict[str, list[Declaration]] = {}
    for table in ("GLES2", "GLES3") if es else ("GL",):
        for module, name, _, types in declared_commands(table):
            found.setdefault(name, []).append(Declaration(_provider(module), types))
    return found
