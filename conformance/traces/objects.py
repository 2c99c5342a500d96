"""As much of a context's state as decides what a transfer does.

An object `is_tracked` while the trace shows all that was done to it. Only then is a missing image or
attachment the application's mistake: a window system or a library can supply one out of apitrace's sight.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from cases.catalog.targets import CUBE_FACES, TARGETS
from cases.geometry import Size
from cases.usage.call import mipmap_levels, mipmap_size
from cases.usage.driver_checks import Queried
from cases.usage.mode_history import ModeHistory
from reference import PixelFormat, Store
from reference.parameters import INITIAL, Direction

_BY_BINDING = {row.binding: row for row in TARGETS.values() if row.name != "cube"}
_INITIAL_MAX_LEVEL = 1000


class Image(NamedTuple):
    """One level of a texture, or the storage of a renderbuffer."""

    internal: str
    """The internal format, as the trace spells it."""
    size: Size
    is_certain: bool = True
    """Whether the trace gave the size, so that a region outside it is the application's mistake."""
    defined_by: int | None = None
    """The number of the call that defined it."""
    allocated_as: PixelFormat | None = None
    samples: int = 0


class ImageIndex(NamedTuple):
    """Which image of a texture is meant."""

    level: int
    face: int = 0


@dataclass(eq=False)
class TracedTexture:
    """A texture, with the format and size of each image that the trace has defined."""

    binding: str = ""
    images: dict[ImageIndex, Image] = field(default_factory=dict)
    is_tracked: bool = False
    is_immutable: bool = False
    is_view: bool = False
    is_written: bool = False
    """Whether any of its images may have contents."""
    base_level: int = 0
    max_level: int = _INITIAL_MAX_LEVEL
    generates_mipmaps: bool = False
    """GENERATE_MIPMAP."""

    @property
    def faces(self) -> range:
        return range(len(CUBE_FACES) if self.binding == "TEXTURE_CUBE_MAP" else 1)

    def define(self, index: ImageIndex, image: Image) -> None:
        self.images[index] = image
        self.note_change(index)

    def note_change(self, index: ImageIndex) -> None:
        """Record that an image has new contents, which GENERATE_MIPMAP carries to the other levels."""
        if self.generates_mipmaps and index.level == self.base_level:
            self.generate_mipmaps(index.face)

    def generate_mipmaps(self, face: int) -> None:
        base = self.images.get(ImageIndex(self.base_level, face))
        if base and not self.is_immutable:
            self.define_chain(ImageIndex(self.base_level, face), base, self.max_level)

    def define_chain(self, first: ImageIndex, image: Image, last_level: int) -> None:
        """Define one image, and its mipmaps as far as the last level or a single pixel."""
        target = _BY_BINDING.get(self.binding)
        self.images[first] = image
        if target is None:
            return
        levels = min(mipmap_levels(image.size, target), last_level - first.level + 1)
        for down in range(1, levels):
            smaller = image._replace(size=mipmap_size(image.size, target, down))
            self.images[ImageIndex(first.level + down, first.face)] = smaller

    def forget(self) -> None:
        """Forget the images, after a call that replaces them with ones that the trace does not describe."""
        self.images = {}
        self.is_tracked = False


@dataclass
class TracedBuffer:
    """A buffer object. Its size is None if the trace does not give it."""

    size: int | None = None
    is_immutable: bool = False
    is_mapped: bool = False
    is_persistent: bool = False
    """Whether the mapping is persistent."""


@dataclass(eq=False)
class TracedRenderbuffer:
    """A renderbuffer. It has no image until it is allocated."""

    image: Image | None = None
    is_tracked: bool = False


class TracedAttachment(NamedTuple):
    """What is attached at one point of a framebuffer."""

    source: TracedTexture | TracedRenderbuffer
    index_in_texture: ImageIndex = ImageIndex(0)
    option: str = ""
    """The surface option for such an attachment, if there is one."""

    @property
    def image(self) -> Image | None:
        if isinstance(self.source, TracedRenderbuffer):
            return self.source.image
        return self.source.images.get(self.index_in_texture)


@dataclass(eq=False)
class TracedFramebuffer:
    """A framebuffer object or the window, with its attachments by point."""

    attachments: dict[str, TracedAttachment] = field(default_factory=dict)
    selected: dict[str, str] = field(
        default_factory=lambda: dict.fromkeys(("READ", "DRAW"), "COLOR_ATTACHMENT0")
    )
    """The buffer for each use. It may be NONE."""
    is_tracked: bool = False


@dataclass
class SharedObjects:
    """The objects that contexts can share, by their names in the trace.

    An object is made when it is first mentioned.
    """

    textures: defaultdict[str, TracedTexture] = field(default_factory=lambda: defaultdict(TracedTexture))
    buffers: defaultdict[str, TracedBuffer] = field(default_factory=lambda: defaultdict(TracedBuffer))
    renderbuffers: defaultdict[str, TracedRenderbuffer] = field(
        default_factory=lambda: defaultdict(TracedRenderbuffer)
    )
    bound_in_lists: set[tuple[int, str]] = field(default_factory=set)
    """Each unit and target to which some display list binds a texture."""
    has_unseen_images: bool = False
    """Whether a call that is not followed may have given any object an image or an attachment."""


@dataclass
class Capabilities:
    """What the application has been told about desktop GL, or about ES, in any of its contexts."""

    queried: Queried = field(default_factory=Queried)


class TextureBindings(NamedTuple):
    """The active unit, and the texture that is bound to each unit and target."""

    unit: int
    bound: dict[tuple[int, str], TracedTexture]


class ClientAttributes(NamedTuple):
    """What CLIENT_PIXEL_STORE_BIT saves."""

    stores: dict[Direction, Store]
    buffers: dict[str, TracedBuffer]
    bound_by: dict[str, int]
    history: ModeHistory


@dataclass
class TracedContext:
    """One context of the application, as it is at the call that is being followed."""

    api: str
    """The one that was asked for; "gles1" is possible too."""
    capabilities: Capabilities
    is_held_to_es2: bool = False
    """Whether to judge it as plain ES 2, whatever it is."""
    shared: SharedObjects = field(default_factory=SharedObjects)
    call_number: int = 0
    """The number of the call that is being followed."""
    stores: dict[Direction, Store] = field(default_factory=lambda: {"pack": INITIAL, "unpack": INITIAL})
    history: ModeHistory = field(default_factory=ModeHistory)
    buffers: dict[str, TracedBuffer] = field(default_factory=dict)
    """By target."""
    bound_by: dict[str, int] = field(default_factory=dict)
    """The number of the call that bound the buffer of each target."""
    unit: int = 0
    textures: dict[tuple[int, str], TracedTexture] = field(default_factory=dict)
    """By unit and target."""
    default_textures: dict[str, TracedTexture] = field(default_factory=dict)
    renderbuffer: TracedRenderbuffer = field(default_factory=TracedRenderbuffer)
    framebuffer_names: defaultdict[str, TracedFramebuffer] = field(
        default_factory=lambda: defaultdict(TracedFramebuffer)
    )
    framebuffers: dict[str, TracedFramebuffer] = field(default_factory=dict)
    """The framebuffer objects that are bound for READ and for DRAW. A missing one means the window."""
    window: TracedFramebuffer = field(default_factory=TracedFramebuffer)
    has_window: bool = True
    client_attribs: list[ClientAttributes | None] = field(default_factory=list)
    attribs: list[TextureBindings | None] = field(default_factory=list)
    list_mode: str = ""
    """COMPILE or COMPILE_AND_EXECUTE, while a display list is being made."""
    before_list: TextureBindings | None = None
    """The bindings at glNewList. Those that a list only compiles are undone at glEndList."""

    def bound_texture(self, binding: str, unit: int | None = None) -> TracedTexture:
        bound = self.textures.get((self.unit if unit is None else unit, binding))
        return bound or self.default_texture(binding)

    def default_texture(self, binding: str) -> TracedTexture:
        if binding not in self.default_textures:
            self.default_textures[binding] = TracedTexture(binding, is_tracked=True)
        return self.default_textures[binding]

    def texture_bindings(self) -> TextureBindings:
        return TextureBindings(self.unit, dict(self.textures))

    def shows_all_of(self, one: TracedTexture | TracedRenderbuffer | TracedFramebuffer) -> bool:
        """Whether the trace shows everything that was done to an object."""
        return one.is_tracked and not self.shared.has_unseen_images

    @property
    def judging_api(self) -> str:
        """The API whose rules apply. A request for ES 2 usually gets ES 3, and applications use that."""
        if self.is_held_to_es2:
            return "gles2"
        if self.api == "gles2" and self.capabilities.queried.version != (2, 0):
            return "gles3"
        return self.api
