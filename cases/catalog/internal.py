"""What the catalog records about an internal format."""

from dataclasses import dataclass
from functools import cached_property

from cases.catalog.availability import Needs
from reference import BlockFormat, PixelFormat

Pixels = PixelFormat | BlockFormat


@dataclass(frozen=True, eq=False)
class Internal:
    """An internal format of a texture or renderbuffer."""

    name: str
    native: Pixels
    """The client format that holds its texels without loss."""
    needs: Needs
    es_renderable: str | None = None
    """What ES needs to attach it to a framebuffer. Without that, a shader reads it back."""
    es_types: tuple[str, ...] = ()
    """The other types that ES uploads to it."""
    lossy: bool = False
    """Whether even the native format may not survive a round trip."""
    least_bits: int = 0
    """How few bits a component may be stored in, if fewer than the native format has."""
    is_usual: bool = True
    """Whether it is among the usual `pairings`. The others are rare, and get fewer cases."""

    @property
    def token(self) -> str:
        """Its word in a case id."""
        name = self.name if self.is_generic else self.name.removeprefix("COMPRESSED_")
        return name.removesuffix("_EXT").removesuffix("_KHR").removesuffix("_OES").lower()

    @cached_property
    def is_generic(self) -> bool:
        """Whether it asks for a compression of the driver's choosing."""
        return self.name.startswith("COMPRESSED_") and isinstance(self.native, PixelFormat)

    @cached_property
    def is_encoded(self) -> bool:
        """Whether uploaded pixels may pass through a block encoder."""
        return self.is_generic or isinstance(self.native, BlockFormat)

    @cached_property
    def is_legacy(self) -> bool:
        """Whether it holds alpha, luminance or intensity."""
        return "compat" in (self.needs.gl or "").split()

    @cached_property
    def is_srgb(self) -> bool:
        # SRGB, SR8, SRG8 and SLUMINANCE.
        return self.name.removeprefix("COMPRESSED_").startswith(("SR", "SL"))

    @cached_property
    def is_unsized(self) -> bool:
        return not any(map(str.isdigit, self.name)) and isinstance(self.native, PixelFormat)

    @cached_property
    def aspect(self) -> str:
        """What it holds: colour, integer, depth, stencil or depth-stencil."""
        return self.native.format.aspect if isinstance(self.native, PixelFormat) else "colour"
