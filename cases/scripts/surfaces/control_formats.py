"""The formats in which control transfers fill a texture and read it back."""

from typing import Literal, NamedTuple

from cases.catalog.internals import Internal, Pixels, converts_exactly, holds_exactly
from cases.catalog.pairings import es_read_format
from cases.catalog.subject import Subject
from cases.scripts.surfaces.sampling import RGBA_BYTES, integer_prefix
from reference import BlockFormat, PixelFormat, Profile, pixel_format

Reading = Literal["query", "attachment", "shader"]
"""By GetTexImage, by ReadPixels, or by sampling."""


class ControlFormats(NamedTuple):
    """The client formats of the controls that fill a surface and read it back."""

    fill: Pixels
    read: Pixels
    is_exact: bool
    """Whether the model can predict values, and not only addresses."""


def control_formats(subject: Subject, profile: Profile, reading: Reading) -> ControlFormats:
    found = _for_any_values(subject, profile, reading)
    # Every conversion keeps components of 0 and 1.
    return found._replace(is_exact=True) if "extremes" in subject.surface else found


def _for_any_values(subject: Subject, profile: Profile, reading: Reading) -> ControlFormats:
    internal, pixels = subject.internal, subject.pixels
    is_upload = subject.entry.family.direction == "unpack"
    # In ES an unsized format takes its precision from the type, so all uploads must use one type.
    fill = pixels if profile.is_es and internal.is_unsized and is_upload else internal.native
    is_predictable = pixels is fill or (fill is internal.native and converts_exactly(internal, pixels))
    if reading == "shader":
        if fill is RGBA_BYTES and internal.name in ("RGBA8", "RGBA"):
            return ControlFormats(fill, fill, is_exact=is_predictable)
        return ControlFormats(fill, _sampled_format(internal, profile), is_exact=False)
    if profile.is_es:
        read = fill if pixels is fill and not is_upload else es_read_format(internal)
        found = ControlFormats(fill, read, is_exact=read is fill and is_predictable and not internal.lossy)
    else:
        found = _on_desktop(subject)
    # Versions of the specification differ on what legacy and sRGB buffers read as, and a resolve may filter.
    is_resolved = "multisampled" in subject.surface or "resolving" in subject.surface
    is_ambiguous = internal.is_legacy or internal.is_srgb or is_resolved
    is_framebuffer = reading == "attachment" or subject.entry.family.surface == "framebuffer"
    return found._replace(is_exact=False) if is_ambiguous and is_framebuffer else found


def _sampled_format(internal: Internal, profile: Profile) -> PixelFormat:
    """The format of what a shader makes of the texels."""
    if not profile.has("es3.0"):
        return RGBA_BYTES
    if integer_prefix(internal):
        return pixel_format("RGBA_INTEGER", "UNSIGNED_INT")
    return pixel_format("RGBA", "FLOAT")


def _on_desktop(subject: Subject) -> ControlFormats:
    internal, pixels, family = subject.internal, subject.pixels, subject.entry.family
    native = internal.native
    if holds_exactly(internal, pixels):
        return ControlFormats(pixels, pixels, is_exact=True)
    if isinstance(native, BlockFormat):
        # An encoder may spell the same texels in different blocks, so the texels are compared.
        return ControlFormats(native, RGBA_BYTES, is_exact=False)
    assert isinstance(pixels, PixelFormat)
    gives_one_aspect = internal.aspect == "depth-stencil" and pixels.format.aspect != "depth-stencil"
    if family.direction == "unpack" and gives_one_aspect:
        # An upload of depth alone leaves the stencil of a texture undefined. DrawPixels leaves it as it was.
        read = pixel_format("DEPTH_COMPONENT", "UNSIGNED_INT") if family.surface == "texture" else native
        return ControlFormats(native, read, is_exact=False)
    return ControlFormats(native, native, is_exact=converts_exactly(internal, pixels))
