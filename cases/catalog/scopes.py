"""The subjects to which a state or a sequence applies."""

from collections.abc import Callable
from typing import NamedTuple

from cases.catalog.entries import BITMAP, READ, UPLOAD
from cases.catalog.subject import Subject
from reference import BlockFormat, PixelFormat

_ALWAYS_RENDERABLE = ("RGBA8", "R8", "RG8", "RGB10_A2")
_COPIED_BLOCKS = ("S3TC", "RGTC", "BPTC")
"""Drivers emulate the other families, and copy them on the CPU."""


class Scope(NamedTuple):
    """A condition on the subject of a case."""

    words: str
    """The condition as it reads in a message, after "under-scissor needs"."""
    holds: Callable[[Subject], bool]


def makes_fragments(subject: Subject) -> bool:
    """Whether the command renders. Only DrawPixels, Bitmap and CopyPixels do."""
    family = subject.entry.family
    return family.surface == "framebuffer" and family is not READ


def _is_texture(subject: Subject) -> bool:
    return subject.entry.family.surface == "texture" and not subject.surface


def _is_colour_buffer(subject: Subject) -> bool:
    if subject.entry.family.surface == "framebuffer":
        return subject.internal.aspect == "colour"
    is_attachable = subject.target.kind in ("2d", "face", "3d", "2darray")
    return _is_texture(subject) and is_attachable and subject.internal.name in _ALWAYS_RENDERABLE


def _has_free_levels(subject: Subject) -> bool:
    """Whether the texture may have levels, and its base level can change without harm.

    Depth textures are left out: ES reads them back with a shader, whose result depends on the base level.
    """
    target = subject.target
    is_colour = subject.internal.aspect in ("colour", "integer")
    return _is_texture(subject) and is_colour and target.mipmapped_dimensions > 0 and not target.is_cube


def _is_never_drawn(subject: Subject) -> bool:
    """Whether it is a compressed or depth texture. Only a copy has the GPU write those in a sequence."""
    internal, native = subject.internal, subject.internal.native
    if not _is_texture(subject) or subject.entry.defines_storage or internal.is_unsized:
        return False
    if isinstance(native, BlockFormat):
        sides = zip(subject.extent, subject.block, strict=True)
        return native.family in _COPIED_BLOCKS and all(side >= block for side, block in sides)
    return "depth" in internal.aspect


def _skips_pixel_transfer(subject: Subject) -> bool:
    family = subject.entry.family
    return family.compressed or family is BITMAP or family.surface in ("stipple", "pixel map")


def _is_plain_pixels(subject: Subject) -> bool:
    return isinstance(subject.pixels, PixelFormat) and not isinstance(subject.internal.native, BlockFormat)


ANY = Scope("a transfer", lambda _: True)
NO_FRAGMENTS = Scope("a command that makes no fragments", lambda one: not makes_fragments(one))
UNZOOMED = Scope(
    "a command that is not zoomed", lambda one: not makes_fragments(one) or one.entry.family is BITMAP
)
UNCONVERTED = Scope("a command that skips the pixel transfer operations", _skips_pixel_transfer)
NOT_DECODED = Scope(
    "a command that neither makes fragments nor reads an sRGB framebuffer",
    lambda one: not makes_fragments(one) and not (one.entry.family is READ and "SRGB" in one.internal.name),
)
NO_STIPPLE = Scope(
    "a command that leaves the stipple alone", lambda one: one.entry.family.surface != "stipple"
)
TEXTURABLE = Scope(
    "a colour image, and a command that makes no fragments",
    lambda one: not makes_fragments(one) and one.internal.aspect == "colour",
)
UNCOMPRESSED = Scope("an uncompressed image", _is_plain_pixels)
TEXTURE = Scope("a plain texture", _is_texture)
DEPTH_TEXTURE = Scope("a depth texture", lambda one: _is_texture(one) and "depth" in one.internal.aspect)
DEPTH_STENCIL_TEXTURE = Scope(
    "a depth-stencil texture", lambda one: _is_texture(one) and one.internal.aspect == "depth-stencil"
)
NEVER_DRAWN = Scope(
    "an existing texture of sized depth, or of at least one S3TC, RGTC or BPTC block", _is_never_drawn
)
MIPMAPPED_TEXTURE = Scope("a colour texture that may have levels and need not be complete", _has_free_levels)
FILTERED_UPLOAD = Scope(
    "an upload into an uncompressed colour texture that may have levels",
    lambda one: (
        one.entry.family is UPLOAD
        and one.internal.aspect == "colour"
        and not one.internal.is_encoded
        and _has_free_levels(one)
    ),
)
COLOUR_READ = Scope(
    "ReadPixels from a colour texture",
    lambda one: one.entry.family is READ and one.internal.aspect in ("colour", "integer") and not one.surface,
)
COLOUR_BUFFER = Scope("a colour image that can be drawn to", _is_colour_buffer)
RGBA8_PLANE = Scope(
    "a 2d image of RGBA8",
    lambda one: _is_colour_buffer(one) and (one.target.name, one.internal.name) == ("2d", "RGBA8"),
)
DEPTH_BUFFER = Scope(
    "a depth or stencil buffer",
    lambda one: (
        one.entry.family.surface == "framebuffer" and one.internal.aspect not in ("colour", "integer")
    ),
)
