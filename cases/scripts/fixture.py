"""Everything about a subject that its cases share."""

from functools import cache, cached_property
from typing import Any

from cases.case import Subject
from cases.catalog.entries import BITMAP, READ
from cases.catalog.internals import Pixels, alike, component_bits
from cases.scripts.controls import TIGHT, Controls
from cases.scripts.data import Pool, ValueMask, pool, value_mask_for
from cases.scripts.framebuffers import Attachment, BitmapCanvas, Canvas, attach_colour, index_map_steps
from cases.scripts.geometry import control_layout, obeys_modes, region
from cases.scripts.modes import block_of, change_alignments, decoys
from cases.scripts.sampling import Sampled
from cases.scripts.steps import Resources, Step
from cases.scripts.surface import Surface
from cases.scripts.tables import ArrayBuffer, PixelMap, Stipple
from cases.scripts.textures import Texture, pair, plain_texture
from cases.scripts.tokens import GL
from reference import PixelFormat, Profile, pixel_format
from reference.parameters import ALIGNMENTS, INITIAL, opposite

_TABLES: dict[str, type[Surface]] = {"stipple": Stipple, "pixel map": PixelMap, "buffer": ArrayBuffer}
_INDEX_MAPS = index_map_steps()


def _surface_class(subject: Subject, profile: Profile) -> type[Surface]:
    family = subject.entry.family
    if family.surface in _TABLES:
        return _TABLES[family.surface]
    if family.surface == "framebuffer":
        return Attachment if family is READ else BitmapCanvas if family is BITMAP else Canvas
    if not profile.is_es:
        return Texture
    renderable = subject.internal.es_renderable
    return Attachment if renderable is not None and profile.has(renderable) else Sampled


@cache
def _source_mask(pixels: Pixels, source: Pixels) -> ValueMask:
    """Data for a read-back that stays distinct through the conversion to the client format."""
    mask = value_mask_for(source)
    if source is pixels or not isinstance(source, PixelFormat) or not isinstance(pixels, PixelFormat):
        return mask
    if source.type.fields or source.format.aspect not in ("colour", "integer"):
        return mask
    components, (keep,) = source.format.components, mask.keep
    keep = keep if mask.size == source.type.size else (1 << 8 * source.type.size) - 1
    if "L" in pixels.format.components and components == "RGBA":
        # Luminance may be R or R+G+B; with no green or blue the two agree, and nothing clamps.
        return ValueMask(source.type.size, (keep, 0, 0, keep), (0,) * 4)
    if pixels.format.aspect == "integer" and components == "RGBA":
        bits, signed = component_bits(pixels), pixels.type.encoding == "signed"
        return ValueMask(
            source.type.size, tuple(keep & ((1 << bits.get(c, 8) - signed) - 1) for c in components), (0,) * 4
        )
    return mask


@cache
def _memory_pools(pixels: Pixels, is_pack: bool) -> tuple[Pool, Pool]:
    """What memory holds before the call: without SWAP_BYTES, and with it."""
    if is_pack:
        return pool(prefill=True), pool(prefill=True)
    element = pixels.type.size if isinstance(pixels, PixelFormat) else 1
    return pool(value_mask_for(pixels)), pool(value_mask_for(pixels), False, element)


class Fixture:
    """The GL objects, the arguments and the control transfers of one subject."""

    def __init__(self, subject: Subject, profile: Profile, resources: Resources) -> None:
        self.subject, self.profile, self.resources = subject, profile, resources
        self.family = family = subject.entry.family
        self.surface = surface = _surface_class(subject, profile)(subject, profile, resources)
        self.is_pack = family.direction == "pack"
        self.block = block_of(subject.pixels)
        pixels = subject.pixels
        self.is_bitmap = isinstance(pixels, PixelFormat) and pixels.is_bitmap
        self.control_format = pixels
        """That of the case, but with a byte for each bit of a bitmap."""
        if isinstance(pixels, PixelFormat) and pixels.is_bitmap:
            self.control_format = pixel_format(pixels.format.name, "UNSIGNED_BYTE")
        self.observed_format = (
            self.control_format if self.is_pack and surface.has_control else surface.read_format
        )
        """The format in which the whole surface is read back."""
        self.image_size = control_layout(subject.size, pixels).required_bytes
        self.fill_size = control_layout(surface.extent, surface.fill_format).required_bytes
        self.fill_pool = pool(
            _source_mask(pixels, surface.fill_format)
            if self.is_pack
            else value_mask_for(surface.fill_format),
            not self.is_pack,
        )
        self.region = region(subject.extent, subject.origin, subject.size, alike(self.observed_format))
        self.is_plain_copy = (
            subject.place == "whole" and surface.extent == subject.size and surface.has_control
        )
        """Whether the region is the whole surface, byte for byte."""
        self.needs_control = surface.has_control and not surface.is_exact
        self.size = subject.size
        self.obeys_modes = obeys_modes(subject)
        self.alike_pixels = alike(pixels)
        self.decoys = decoys(opposite(family.direction), profile, self.block)
        self.memory_pools = _memory_pools(pixels, self.is_pack)
        self.command = "gl" + subject.entry.name
        self.setup = [change_alignments(INITIAL.alignment, TIGHT), *self._copy_source(), *surface.setup]
        if isinstance(pixels, PixelFormat) and pixels.format.aspect == "index" and surface.has_control:
            self.setup += _INDEX_MAPS
        self.teardown = [*surface.teardown, change_alignments(TIGHT, INITIAL.alignment)]
        self.arguments = self._fixed_arguments()
        entry_words = subject.entry.words
        self.takes_pointer = "pointer" in entry_words
        self.size_argument = next((word for word in ("bufSize", "imageSize") if word in entry_words), "")
        self.controls = self.controls_at(TIGHT)

    def _fixed_arguments(self) -> tuple[Any, ...]:
        """The arguments of the command, less those that depend on the memory, which come last."""
        subject = self.subject
        words: dict[str, tuple[Any, ...]] = {
            "target": (GL[subject.target.image_target],),
            "texture": (self.surface.texture,),
            "level": (subject.level,),
            "internal": (GL[subject.internal.name],),
            "origin": subject.origin,
            "origin3": (*subject.origin, 0, 0)[:3],
            "size": subject.size,
            "size2": subject.size[:2],
            "size3": (*subject.size, 1, 1)[:3],
            "0": (0,),
            "bufSize": (),
            "imageSize": (),
            "pointer": (),
        }
        if isinstance(subject.pixels, PixelFormat):
            format_, type_ = pair(subject.pixels)
            words |= {"format": (format_,), "type": (type_,)}
        return tuple(
            value
            for word in subject.entry.arguments.split()
            for value in (words[word] if word in words else (GL[word],))
        )

    @cached_property
    def buffer(self) -> int:
        return self.resources.name("Buffers", "buffer")

    @property
    def observed_size(self) -> int:
        return control_layout(self.surface.extent, self.observed_format).required_bytes

    @cached_property
    def padding_alignments(self) -> list[int]:
        """Of the initial alignment and the largest, those at which some control transfer is padded."""
        extent = self.surface.extent
        images = (
            (extent, self.surface.fill_format),
            (extent, self.observed_format),
            (self.subject.size, self.control_format),
        )
        return [
            alignment
            for alignment in (INITIAL.alignment, max(ALIGNMENTS))
            if any(control_layout(size, pixels, alignment).padding for size, pixels in images)
        ]

    def controls_at(self, alignment: int) -> Controls:
        return Controls(self.surface, self.control_format, self.observed_format, alignment)

    def _copy_source(self) -> list[Step]:
        if not self.family.copies:
            return []
        assert isinstance(self.subject.pixels, PixelFormat)
        self._source = (
            self.resources.name("Textures", "source"),
            self.resources.name("Framebuffers", "source_framebuffer"),
        )
        texture, framebuffer = self._source
        return [
            *plain_texture(texture, "RGBA8", self.subject.pixels, (*self.subject.size, 1)[:2]),
            *attach_colour(framebuffer, texture),
        ]

    def copy_from(self, values: bytes) -> tuple[list[Step], list[Step]]:
        """Steps that put the values in the read framebuffer, and those that undo the binding."""
        subject, (texture, framebuffer) = self.subject, self._source
        assert isinstance(subject.pixels, PixelFormat)
        plane = GL["TEXTURE_2D"]
        binding = GL["READ_FRAMEBUFFER" if self.surface.framebuffer else "FRAMEBUFFER"]
        enter: list[Step] = [
            ("glBindTexture", (plane, texture)),
            (
                "glTexSubImage2D",
                (plane, 0, 0, 0, *(*subject.size, 1)[:2], *pair(subject.pixels), values),
            ),
            ("glBindTexture", (GL[subject.target.binding], self.surface.texture)),
            ("glBindFramebuffer", (binding, framebuffer)),
        ]
        return enter, [("glBindFramebuffer", (binding, self.surface.framebuffer))]
