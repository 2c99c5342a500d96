"""From the arguments of a traced transfer, and the state of its context, to a `Call`."""

import re
from functools import cache, lru_cache
from operator import ge

from cases import names
from cases.case import Size
from cases.catalog.entries import BITMAP, Entry
from cases.catalog.internals import Internal, Pixels
from cases.catalog.surfaces import SURFACE_OPTIONS
from cases.catalog.targets import TARGETS, Target
from cases.usage.call import Call
from conformance.traces.bindings import texture_of
from conformance.traces.objects import Attachment, Buffer, Context, Image, Renderbuffer, Texture
from reference import InputError, PixelFormat, pixel_format
from reference.errors import IllegalCall
from reference.parameters import INITIAL, opposite

_STIPPLE_SIZE = (32, 32)
_ATTACHMENT_POINTS = {
    "depth": "DEPTH_ATTACHMENT",
    "depth-stencil": "DEPTH_ATTACHMENT",
    "stencil": "STENCIL_ATTACHMENT",
}
_TEXTURE_WORDS = ("TEXTURE0", "texture", "target")

Values = dict[str, list[str]]

_target = lru_cache(maxsize=64)(names.target_named)


@lru_cache(maxsize=256)
def _pixels(format_text: str, type_text: str) -> Pixels:
    try:
        return names.pixels_named(format_text, type_text)
    except IllegalCall:
        raise
    except InputError:
        raise InputError(f"no case has {format_text} with {type_text}") from None


@lru_cache(maxsize=256)
def _internal(text: str) -> Internal:
    # apitrace takes the 1 of GL 1.0 for a constant.
    try:
        return names.internal_named("1" if text == "GL_ONE" else text)
    except InputError:
        raise InputError(f"no case has the internal format {text}") from None


@cache
def _positions(entry: Entry) -> dict[str, slice]:
    """Where each word of the signature has its arguments."""
    named = re.search(r"(\d)D", entry.name)
    dimensions = int(named[1]) if named else 2
    positions, start = {}, 0
    for word in entry.arguments.split():
        count = 3 if word.endswith("3") else dimensions if word in ("size", "origin") else 1
        positions[word.rstrip("3")] = slice(start, start + count)
        start += count
    return positions


class TracedTransfer:
    def __init__(self, context: Context, entry: Entry, arguments: list[str]) -> None:
        self._context, self._entry = context, entry
        self._values = {word: arguments[place] for word, place in _positions(entry).items()}
        self._buffer = context.buffers.get(f"PIXEL_{entry.family.direction.upper()}_BUFFER")
        self._level = self._number("level") or 0
        leading = [value for word in _TEXTURE_WORDS for value in self._values.get(word, ())]
        self._texture = texture_of(context, leading)[0] if leading else Texture()

    def _number(self, word: str) -> int | None:
        return int(self._values[word][0]) if word in self._values else None

    def _numbers(self, word: str) -> Size:
        return tuple(map(int, self._values.get(word, ())))

    @property
    def moves_pixels(self) -> bool:
        """False for a proxy, an empty region, and an allocation with no data."""
        is_proxy = "PROXY" in self._values.get("target", [""])[0]
        has_memory = self._buffer or self._values["pointer"][0] != "NULL"
        return bool(has_memory) and not is_proxy and 0 not in self._numbers("size")

    def take_effect(self) -> None:
        self._texture.is_written |= self.moves_pixels and self._entry.family.direction == "unpack"
        if self._entry.defines_storage and not self._texture.is_immutable:
            image = Image(self._values["internal"][0], self._numbers("size"), not self._number("border"))
            self._texture.images[self._level] = image

    def call(self) -> Call:
        """Raises `InputError` if the trace does not say enough, or uses what the catalog lacks."""
        context, entry, values = self._context, self._entry, self._values
        direction = entry.family.direction
        if self._number("border"):
            raise InputError("the texture has a border")
        pixels: Pixels | None = None
        if entry.only:
            pixels = pixel_format(*entry.only.split()[1:])
        elif "format" in values:
            pixels = _pixels(values["format"][0], values["type"][0])
        target = TARGETS["2d"]
        if entry.family.surface == "texture":
            target = _target(values["target"][0] if "target" in values else self._known_binding())
            image, surface = self._texture_image(target), self._texture_options()
        else:
            image, surface = self._framebuffer_image(pixels)
        internal = _internal(values["internal"][0] if "internal" in values else image.internal)
        size = (self._numbers("size") or image.size)[: target.dimensions]
        if not size:
            raise InputError("the trace does not give the size of the image")
        buffer = self._buffer or Buffer()
        if buffer.is_mapped and not buffer.is_persistent:
            raise IllegalCall("the pixel buffer is mapped", "INVALID_OPERATION", "mapped-buffer")
        pointer = values["pointer"][0]
        return Call(
            context.api,
            entry,
            target,
            internal,
            pixels or internal.native,
            size,
            context.stores[direction],
            context.stores[opposite(direction)] == INITIAL,
            self._numbers("origin") or (0, 0, 0),
            image.size if image.is_certain and entry.takes_region else None,
            self._level,
            self._texture.is_immutable,
            bool(context.list_mode) and entry.is_listable,
            (*surface, *_size_options(image)),
            self._buffer is not None,
            buffer.is_mapped,
            int(pointer, 16) if self._buffer and pointer.startswith("0x") else 0,
            buffer.size,
            self._number("imageSize" if "imageSize" in values else "bufSize"),
        )

    def _known_binding(self) -> str:
        if not self._texture.binding:
            raise InputError("the trace does not give the texture's target")
        return self._texture.binding

    def _texture_options(self) -> tuple[str, ...]:
        is_unwritten = self._entry.takes_region and not self._texture.is_written
        return ("view",) * self._texture.is_view + ("unwritten",) * is_unwritten

    def _texture_image(self, target: Target) -> Image:
        if self._entry.defines_storage:
            return Image("", (), False)
        image = self._texture.image(self._level, target)
        if image is None:
            raise InputError("the trace does not give the texture's format")
        if target.name == "cube":
            return image._replace(size=(*image.size[:2], 6))
        return image

    def _framebuffer_image(self, pixels: Pixels | None) -> tuple[Image, tuple[str, ...]]:
        """With the surface options that say where the image is."""
        assert isinstance(pixels, PixelFormat)
        family = self._entry.family
        if family.surface == "stipple":
            return Image("RGBA8", _STIPPLE_SIZE, False), ()
        use = "READ" if family.direction == "pack" else "DRAW"
        framebuffer = self._context.framebuffers.get(use)
        point = _ATTACHMENT_POINTS.get(pixels.format.aspect)
        other = self._context.framebuffers.get("DRAW" if use == "READ" else "READ")
        binding = "" if other is framebuffer else "split" if other else "besidewindow"
        if framebuffer is None or family is BITMAP:
            colour = "RGBA" if self._context.api == "gles2" else "RGBA8"
            return Image("DEPTH24_STENCIL8" if point else colour, (), False), (
                binding,
                "" if framebuffer else "window",
            )
        point = point or framebuffer.selected[use]
        source, level, holder = framebuffer.attachments.get(point) or Attachment(Renderbuffer())
        image = source.image if isinstance(source, Renderbuffer) else source.image(level, TARGETS["2d"])
        if image is None:
            raise InputError("the trace does not give the framebuffer's format")
        is_later = point.startswith("COLOR") and point != "COLOR_ATTACHMENT0"
        return image._replace(size=(*image.size, 1)[:2]), (holder, binding, "secondbuffer" * is_later)


def _size_options(image: Image) -> list[str]:
    """The surface options for very large storage that this image reaches."""
    size = (*image.size, 1, 1)[:2]
    vast = (SURFACE_OPTIONS[name] for name in ("widest", "wide", "tall"))
    return [row.name for row in vast if all(map(ge, size, row.least_storage))][:1]
