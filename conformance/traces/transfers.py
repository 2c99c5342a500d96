"""From the arguments of a traced transfer, and the state of its context, to an `ApplicationCall`."""

import re
from collections.abc import Hashable
from contextlib import suppress
from functools import cache

from cases.catalog import lookup
from cases.catalog.entries import BLOCK_QUERY, Entry
from cases.catalog.internals import INTERNALS, Internal, Pixels
from cases.catalog.surfaces import SURFACE_OPTIONS
from cases.catalog.targets import CUBE_FACES, TARGETS, Target
from cases.geometry import Size
from cases.usage import enums
from cases.usage.call import ApplicationCall, width_and_height
from cases.usage.misuse import LOWEST_ADDRESS, check_command, check_not_negative
from conformance.traces.dump import Arguments
from conformance.traces.framebuffers import image_in_use
from conformance.traces.objects import Image, ImageIndex, TracedBuffer, TracedContext, TracedTexture
from conformance.traces.textures import face_of, texture_of
from reference import BlockFormat, InputError, PixelFormat, pixel_format
from reference.errors import IllegalCall
from reference.parameters import opposite

_STIPPLE = Image("GL_RGBA8", (32, 32), is_certain=False)
_TEXTURE_WORDS = ("TEXTURE0", "texture", "target")


@cache
def _positions(entry: Entry) -> dict[str, slice]:
    """For each word of the command's signature, the positions of its arguments."""
    named = re.search(r"(\d)D", entry.name)
    dimensions = int(named[1]) if named else 2
    counts = {"size": dimensions, "origin": dimensions, "size3": 3, "origin3": 3}
    positions, start = {}, 0
    for word in entry.arguments.split():
        count = counts.get(word, 1)
        # The signature of a compressed upload spells its border as the only legal value.
        name = "border" if word == "0" and entry.family.compressed else word.rstrip("3")
        positions[name] = slice(start, start + count)
        start += count
    return positions


class TracedTransfer:
    """One transfer in a trace, with the objects that it uses."""

    def __init__(self, context: TracedContext, entry: Entry, arguments: Arguments) -> None:
        self._context, self._entry = context, entry
        self._values = {word: arguments[place] for word, place in _positions(entry).items()}
        self._buffer = context.buffers.get(f"PIXEL_{entry.family.direction.upper()}_BUFFER")
        leading = [value for word in _TEXTURE_WORDS for value in self._values.get(word, ())]
        self._index = ImageIndex(self._number("level") or 0, face_of(leading))
        self._is_proxy = "PROXY" in self._text("target")
        self._texture = TracedTexture()
        if leading and not self._is_proxy:
            self._texture, _ = texture_of(context, leading, has_target=len(leading) > 1)
        self.image: Image | None = None
        """The existing image that it changes or reads, once `call` has found it."""
        self.place: Hashable = (self._texture, self._index)
        """Identifies that image: its texture and level, or its framebuffer."""

    def _text(self, word: str) -> str:
        return self._values[word][0] if word in self._values else ""

    def _number(self, word: str) -> int | None:
        return int(self._values[word][0]) if word in self._values else None

    def _numbers(self, word: str) -> Size:
        return tuple(map(int, self._values.get(word, ())))

    @property
    def _is_null(self) -> bool:
        return self._buffer is None and self._text("pointer") == "NULL"

    @property
    def moves_pixels(self) -> bool:
        return not (self._is_null or self._is_proxy or 0 in self._numbers("size"))

    def take_effect(self) -> None:
        """Do to the texture what the call does, if GL accepts it."""
        if self._entry.family.direction == "pack":
            return
        if self.moves_pixels:
            self._texture.is_written = True
        if not self._entry.defines_storage:
            self._texture.note_change(self._index)
        elif not self._texture.is_immutable:
            self._define_image()

    def _define_image(self) -> None:
        context, texture = self._context, self._texture
        is_deferred = context.list_mode == "COMPILE"
        image = Image(
            self._text("internal"),
            self._numbers("size"),
            is_certain=not self._number("border") and not is_deferred,
            defined_by=context.call_number,
        )
        with suppress(InputError):
            pixels = self._given_pixels()
            if isinstance(pixels, PixelFormat):
                image = image._replace(allocated_as=pixels)
        texture.define(self._index, image)
        if not texture.is_view:
            texture.is_tracked = True
        if context.list_mode:
            # A list can define an image of whichever texture is bound when it is called.
            context.shared.has_unseen_images = True

    def call(self) -> ApplicationCall:
        """The call. Raises `IllegalCall` for a mistake, and `InputError` if the trace lacks a fact."""
        context, entry, api = self._context, self._entry, self._context.judging_api
        check_not_negative(self._index.level, self._numbers("size"))
        # The target comes first: a wrong one is a mistake even with pixels that cannot be judged.
        target = self._target() if entry.family.surface == "texture" else TARGETS["2d"]
        pixels = self._given_pixels()
        if entry.family.surface == "texture":
            image, surface = self._texture_image(target), self._texture_options()
        else:
            image, surface = self._framebuffer_image(pixels)
        internal = self._internal(image, pixels)
        size = (self._numbers("size") or image.size)[: target.dimensions]
        buffer = self._buffer or TracedBuffer()
        return ApplicationCall(
            api=api,
            entry=entry,
            target=target,
            internal=internal,
            pixels=pixels or internal.native,
            size=size,
            store=context.stores[entry.family.direction],
            other_store=context.stores[opposite(entry.family.direction)],
            origin=self._numbers("origin") or (0, 0, 0),
            extent=image.size if image.is_certain and entry.takes_region else None,
            level=self._index.level,
            border=self._number("border") or 0,
            immutable=self._texture.is_immutable,
            allocated_as=image.allocated_as,
            listed=bool(context.list_mode) and entry.is_listable,
            surface=(*surface, *_size_options(image)),
            is_proxy=self._is_proxy,
            is_null=self._is_null,
            is_buffer=self._buffer is not None,
            is_mapped=buffer.is_mapped,
            is_persistent=buffer.is_persistent,
            offset=self._offset(),
            memory_size=buffer.size,
            size_argument=self._number("imageSize" if "imageSize" in self._values else "bufSize"),
        )

    def _offset(self) -> int:
        """The pointer as `ApplicationCall.offset` has it."""
        pointer = self._text("pointer")
        number = int(pointer, 16) if pointer.startswith("0x") else 0
        return number if self._buffer or number < LOWEST_ADDRESS else 0

    def _given_pixels(self) -> Pixels | None:
        """The format of the data in memory. None for a compressed read-back, which names none."""
        if self._entry.only:
            return pixel_format(*self._entry.only.split()[1:])
        if "format" in self._values:
            return enums.pixels_of(self._context.judging_api, self._text("format"), self._text("type"))
        return enums.blocks_of(self._text("internal")) if "internal" in self._values else None

    def _internal(self, image: Image, pixels: Pixels | None) -> Internal:
        """The internal format of the image, checked against a compressed command."""
        if not image.internal:
            # The level is missing, and so any format suits it.
            return lookup.usual_internal(pixels) if pixels else INTERNALS["RGBA8"]
        internal = enums.internal_of(self._context.judging_api, image.internal)
        if self._entry.family.compressed and internal.is_generic:
            raise InputError(f"the trace does not say which blocks the driver chose for {image.internal}")
        if self._entry.family is BLOCK_QUERY and not isinstance(internal.native, BlockFormat):
            message = f"the texture is {internal.name}, which is not compressed"
            raise IllegalCall(message, "INVALID_OPERATION", "formats", cure="Read it with glGetTexImage.")
        return internal

    def _target(self) -> Target:
        """The target, checked against the command and the texture."""
        context, entry, texture = self._context, self._entry, self._texture
        if self._is_proxy and (not entry.defines_storage or context.api.startswith("gles")):
            message = f"gl{entry.name} cannot take {self._text('target')} in {context.judging_api}"
            raise IllegalCall(message, "INVALID_ENUM", "commands", cure="Pass the target without PROXY_.")
        if "target" not in self._values and not texture.binding:
            if context.shared.has_unseen_images:
                raise InputError("the trace does not give the texture's target")
            cure = "Make the texture with glCreateTextures, or bind it once."
            message = f"no texture has the name {self._text('texture')}"
            raise IllegalCall(message, "INVALID_OPERATION", "commands", cure=cure)
        target = enums.target_of(self._text("target") or f"GL_{texture.binding}")
        check_command(context.judging_api, entry, target)
        if texture.binding not in ("", target.binding):
            message = f"the texture is a {texture.binding}, not a {target.binding}"
            raise IllegalCall(message, "INVALID_OPERATION", "commands", cure="Pass the texture's own target.")
        return target

    def _texture_options(self) -> tuple[str, ...]:
        options = []
        if self._texture.is_view:
            options.append("view")
        if self._entry.takes_region and not self._texture.is_written:
            options.append("unwritten")
        return tuple(options)

    def _texture_image(self, target: Target) -> Image:
        if self._entry.defines_storage:
            return Image(self._text("internal"), (), is_certain=False)
        if target.name == "cube":
            return self._whole_cube()
        self.image = self._texture.images.get(self._index)
        return self.image or self._missing_image(target)

    def _whole_cube(self) -> Image:
        texture, level = self._texture, self._index.level
        faces = [texture.images.get(ImageIndex(level, face)) for face in texture.faces]
        self.image = next(filter(None, faces), None)
        if self.image is None:
            return self._missing_image(TARGETS["cube"])
        are_alike = all(face and face.size == self.image.size for face in faces)
        if not are_alike and self._context.shows_all_of(texture):
            cure = "Define all six faces with one size and format first."
            message = f"level {level} of the cube map is incomplete"
            raise IllegalCall(message, "INVALID_OPERATION", "levels", cure=cure)
        return self.image._replace(size=(*self.image.size[:2], len(CUBE_FACES)))

    def _missing_image(self, target: Target) -> Image:
        """Stand in for a level that was never defined.

        GL reads such a level as an empty image. Any other use raises `IllegalCall`, or `InputError` if the
        level may have been defined out of the trace's sight.
        """
        texture, family = self._texture, self._entry.family
        if not self._context.shows_all_of(texture) or self._context.list_mode:
            raise InputError("the trace does not give the texture's format")
        if family.direction == "pack" and not family.compressed and target.name != "cube":
            return Image("", (0,) * target.dimensions)
        levels = sorted({index.level for index in texture.images if index.face == self._index.face})
        message = f"level {self._index.level} of the texture does not exist"
        cure = "Define the level with glTexImage, or with glGenerateMipmap."
        if texture is self._context.default_textures.get(texture.binding) and not levels:
            message = f"no texture is bound to {texture.binding} on the active unit"
            cure = "Bind the texture first, after any glActiveTexture."
        elif not levels:
            message = "the texture has no image yet"
            cure = "Allocate it with glTexImage or glTexStorage first, and check that this succeeds."
        elif texture.is_immutable:
            message += f": its storage ends at level {levels[-1]}"
            cure = f"Ask glTexStorage for at least {self._index.level + 1} levels."
        self.image = next(iter(texture.images.values()), None)
        raise IllegalCall(message, "INVALID_OPERATION", "levels", cure=cure, state="image")

    def _framebuffer_image(self, pixels: Pixels | None) -> tuple[Image, tuple[str, ...]]:
        """The image that is read or drawn to, and the surface options that say where it is."""
        assert isinstance(pixels, PixelFormat)
        check_command(self._context.judging_api, self._entry, TARGETS["2d"])
        if self._entry.family.surface == "stipple":
            return _STIPPLE, ()
        used = image_in_use(self._context, self._entry.family, pixels)
        self.image = used.image
        self.place = used.framebuffer
        return used.image, used.options


def _size_options(image: Image) -> list[str]:
    """The surface option for very large storage that this image reaches, if any."""
    width, height = width_and_height(image.size)
    for name in ("widest", "wide", "tall"):
        least_width, least_height = SURFACE_OPTIONS[name].least_storage
        if width >= least_width and height >= least_height:
            return [name]
    return []
