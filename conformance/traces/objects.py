"""As much of a context's state as decides what a transfer does."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from cases.case import Size
from cases.catalog.targets import Target
from cases.usage.call import mipmap_size
from reference import Store
from reference.parameters import INITIAL, Direction


class Image(NamedTuple):
    internal: str
    """As the trace spells it."""
    size: Size
    is_certain: bool = True
    """Whether the trace gave the size, so that a region outside it is the application's mistake."""


@dataclass
class Texture:
    binding: str = ""
    images: dict[int, Image] = field(default_factory=dict)
    """By level. The faces of a cube are taken to be alike."""
    is_immutable: bool = False
    is_view: bool = False
    is_written: bool = False
    """Whether any of its images may have contents."""

    def image(self, level: int, target: Target) -> Image | None:
        if level in self.images or not self.images:
            return self.images.get(level)
        first = min(self.images)
        internal, size, is_certain = self.images[first]
        if level < first:
            return None
        return Image(internal, mipmap_size(size, target, level - first), is_certain and self.is_immutable)


@dataclass
class Buffer:
    size: int | None = None
    is_immutable: bool = False
    is_mapped: bool = False
    is_persistent: bool = False
    """Of the mapping."""


@dataclass
class Renderbuffer:
    image: Image | None = None


class Attachment(NamedTuple):
    source: Texture | Renderbuffer
    level: int = 0
    option: str = ""
    """The surface option for such an attachment, if there is one."""


@dataclass
class Framebuffer:
    attachments: dict[str, Attachment] = field(default_factory=dict)
    selected: dict[str, str] = field(
        default_factory=lambda: dict.fromkeys(("READ", "DRAW"), "COLOR_ATTACHMENT0")
    )


@dataclass
class SharedObjects:
    """By name, as the trace spells it. An object is made when it is first mentioned."""

    textures: defaultdict[str, Texture] = field(default_factory=lambda: defaultdict(Texture))
    buffers: defaultdict[str, Buffer] = field(default_factory=lambda: defaultdict(Buffer))
    renderbuffers: defaultdict[str, Renderbuffer] = field(default_factory=lambda: defaultdict(Renderbuffer))
    lists_bind_textures: bool = False


@dataclass
class Capabilities:
    """What the application has been told about desktop GL, or about ES, in any of its contexts."""

    version: tuple[int, int] | None = None
    extensions: frozenset[str] = frozenset()


class TextureBindings(NamedTuple):
    unit: int
    bound: dict[tuple[int, str], Texture]


@dataclass
class Context:
    api: str
    """The one that was asked for; "gles1" is possible too."""
    capabilities: Capabilities
    shared: SharedObjects = field(default_factory=SharedObjects)
    stores: dict[Direction, Store] = field(default_factory=lambda: {"pack": INITIAL, "unpack": INITIAL})
    buffers: dict[str, Buffer] = field(default_factory=dict)
    """By target."""
    unit: int = 0
    textures: dict[tuple[int, str], Texture] = field(default_factory=dict)
    """By unit and target."""
    default_textures: dict[str, Texture] = field(default_factory=dict)
    renderbuffer: Renderbuffer = field(default_factory=Renderbuffer)
    framebuffer_names: defaultdict[str, Framebuffer] = field(default_factory=lambda: defaultdict(Framebuffer))
    framebuffers: dict[str, Framebuffer] = field(default_factory=dict)
    """READ and DRAW, unless it is the window."""
    client_attribs: list[tuple[dict[Direction, Store], dict[str, Buffer]] | None] = field(
        default_factory=list
    )
    attribs: list[TextureBindings | None] = field(default_factory=list)
    list_mode: str = ""
    before_list: TextureBindings | None = None

    def bound_texture(self, binding: str, unit: int | None = None) -> Texture:
        bound = self.textures.get((self.unit if unit is None else unit, binding))
        return bound or self.default_texture(binding)

    def default_texture(self, binding: str) -> Texture:
        return self.default_textures.setdefault(binding, Texture(binding))

    def texture_bindings(self) -> TextureBindings:
        return TextureBindings(self.unit, dict(self.textures))

    @property
    def apis(self) -> tuple[str, ...]:
        """A request for ES 2 usually gets ES 3, and applications use that."""
        return ("gles2", "gles3") if self.api == "gles2" else (self.api,)
