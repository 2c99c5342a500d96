"""Texture targets. Simpler ones come first."""

from dataclasses import dataclass
from functools import cached_property

from cases.catalog.availability import EVERYWHERE, Needs

CUBE_FACES = tuple(f"TEXTURE_CUBE_MAP_{sign}_{axis}" for axis in "XYZ" for sign in ("POSITIVE", "NEGATIVE"))


@dataclass(frozen=True, eq=False)
class Target:
    """A kind of texture, or one face of a cube map."""

    name: str
    binding: str
    dimensions: int
    """Of a transfer: the layers of a 1D array are rows, and the faces of a whole cube are images."""
    needs: Needs
    mipmapped_dimensions: int
    """How many of those shrink from level to level. 0 if it has no levels."""
    face: int | None = None

    @cached_property
    def is_cube(self) -> bool:
        return "CUBE" in self.binding

    @cached_property
    def kind(self) -> str:
        """The name, with the six faces taken as one."""
        return self.name if self.face is None else "face"

    @property
    def image_target(self) -> str:
        """The constant that glTexImage takes."""
        return self.binding if self.face is None else CUBE_FACES[self.face]

    def grown(self, size: tuple[int, ...], texels: int) -> tuple[int, ...]:
        """The size with more texels along each axis that a border adds to: all but that of the layers."""
        axes = self.mipmapped_dimensions
        return *(side + texels for side in size[:axes]), *size[axes:]


_ARRAYS = "gl3.0|EXT_texture_array"
_CUBES = Needs("gl1.3|ARB_texture_cube_map", "")
_CUBE_ARRAYS = Needs("gl4.0|ARB_texture_cube_map_array", "es3.1 es3.2|EXT_texture_cube_map_array")

TARGETS = {
    row.name: row
    for row in (
        Target("2d", "TEXTURE_2D", 2, EVERYWHERE, mipmapped_dimensions=2),
        Target("1d", "TEXTURE_1D", 1, Needs(), mipmapped_dimensions=1),
        Target("3d", "TEXTURE_3D", 3, Needs("gl1.2", "es3.0|OES_texture_3D"), mipmapped_dimensions=3),
        Target("2darray", "TEXTURE_2D_ARRAY", 3, Needs(_ARRAYS, "es3.0"), mipmapped_dimensions=2),
        Target("rect", "TEXTURE_RECTANGLE", 2, Needs("gl3.1|ARB_texture_rectangle"), mipmapped_dimensions=0),
        Target("1darray", "TEXTURE_1D_ARRAY", 2, Needs(_ARRAYS), mipmapped_dimensions=1),
        *(
            Target(f"face{face}", "TEXTURE_CUBE_MAP", 2, _CUBES, mipmapped_dimensions=2, face=face)
            for face in range(6)
        ),
        Target("cubearray", "TEXTURE_CUBE_MAP_ARRAY", 3, _CUBE_ARRAYS, mipmapped_dimensions=2),
        Target("cube", "TEXTURE_CUBE_MAP", 3, Needs(_CUBES.gl), mipmapped_dimensions=2),
    )
}
