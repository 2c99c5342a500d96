"""C prototypes, from the tables that PyOpenGL builds its raw layer from.

Importing the `OpenGL.raw` modules themselves would load a GL library and tie the process to it.
"""

import re
from functools import cache
from typing import NamedTuple

from OpenGL._declarations import declared_commands

from conformance.drivers.process.c_types import CType, Prototype

_SCALARS = {
    f"_cs.GL{name}": ctype
    for ctype, names in (
        (CType.UINT, "enum uint bitfield"),
        (CType.INT, "int sizei fixed clampx"),
        (CType.UBYTE, "boolean ubyte"),
        (CType.BYTE, "byte"),
        (CType.USHORT, "ushort halfNV"),
        (CType.SHORT, "short"),
        (CType.FLOAT, "float clampf"),
        (CType.DOUBLE, "double clampd"),
        (CType.INTPTR, "intptr sizeiptr intptrARB sizeiptrARB"),
        (CType.INT64, "int64 int64EXT"),
        (CType.UINT64, "uint64 uint64EXT"),
    )
    for name in names.split()
}


class Declaration(NamedTuple):
    """A function as one version or extension declares it."""

    provider: tuple[int, int] | str
    """The least version that has it, or the extension's name with its GL_ prefix."""
    types: tuple[str, ...]
    """PyOpenGL's names for the result type, then the argument types."""

    def prototype(self) -> Prototype:
        result, *arguments = self.types
        return Prototype(None if result == "None" else _c_type(result), tuple(map(_c_type, arguments)))


def _c_type(name: str) -> CType:
    return _SCALARS.get(name, CType.POINTER)


@cache
def _provider(module: str) -> tuple[int, int] | str:
    """The version or the extension that one of PyOpenGL's modules stands for."""
    if version := re.search(r"VERSION.*_(\d)_(\d)$", module):
        return int(version[1]), int(version[2])
    *_, vendor, extension = module.split(".")
    return f"GL_{vendor}_{extension}"


@cache
def declarations(*, es: bool) -> dict[str, list[Declaration]]:
    """Every function of desktop GL, or of ES 2.0 and later, by name."""
    found: dict[str, list[Declaration]] = {}
    tables = ("GLES2", "GLES3") if es else ("GL",)
    for table in tables:
        for module, name, _, types in declared_commands(table):
            found.setdefault(name, []).append(Declaration(_provider(module), types))
    return found
