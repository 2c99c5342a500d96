"""Following the calls that make, bind and delete buffers, textures and framebuffers."""

from collections.abc import Callable, MutableMapping
from functools import lru_cache, partial
from typing import Any

from conformance.traces import modes
from conformance.traces.dump import constant, items
from conformance.traces.objects import Attachment, Buffer, Context, Framebuffer, Image, Renderbuffer, Texture

Arguments = list[str]
Handler = Callable[[Context, Arguments], None]

_LAYERED = {"TEXTURE_3D": "slice", "TEXTURE_2D_ARRAY": "layer", "TEXTURE_CUBE_MAP": "face"}


def _delete(names: MutableMapping[str, Any], bindings: MutableMapping[Any, Any], listed: str) -> None:
    """Other contexts keep the objects that they have bound."""
    for deleted in filter(None, (names.pop(name, None) for name in items(listed))):
        for place in [place for place, bound in bindings.items() if bound is deleted]:
            del bindings[place]


def _bind_buffer(context: Context, target: str, name: str) -> None:
    context.buffers.pop(constant(target), None)
    if name != "0":
        context.buffers[constant(target)] = context.shared.buffers[name]


def _buffer(context: Context, target_or_name: str) -> Buffer:
    if target_or_name.isdigit():
        return context.shared.buffers[target_or_name]
    return context.buffers.get(constant(target_or_name)) or Buffer()


def _allocate_buffer(is_immutable: bool, context: Context, arguments: Arguments) -> None:
    buffer, size = _buffer(context, arguments[0]), int(arguments[1])
    if not buffer.is_immutable and size >= 0:
        buffer.size, buffer.is_immutable, buffer.is_mapped = size, is_immutable, False


def _map_buffer(is_mapped: bool, context: Context, arguments: Arguments) -> None:
    buffer = _buffer(context, arguments[0])
    buffer.is_mapped, buffer.is_persistent = is_mapped, "PERSISTENT" in arguments[-1]


@lru_cache(maxsize=64)
def binding_of(target: str) -> str:
    name = constant(target)
    return "TEXTURE_CUBE_MAP" if name.endswith(("_X", "_Y", "_Z")) else name


def unit_number(text: str) -> int:
    """apitrace has names for the first 32 units; later ones are numbers, or the names of other constants."""
    digits = constant(text).removeprefix("TEXTURE")
    return int(digits) if digits.isdigit() else hash(digits)


def _active_texture(context: Context, arguments: Arguments) -> None:
    context.unit = unit_number(arguments[0])


def _bind_texture(context: Context, unit: int, target: str, name: str) -> None:
    """With no target, the texture's own; and then 0 unbinds all."""
    context.shared.lists_bind_textures |= bool(context.list_mode)
    if name != "0":
        texture = context.shared.textures[name]
        texture.binding = texture.binding or binding_of(target)
        context.textures[unit, texture.binding] = texture
    elif target:
        context.textures.pop((unit, binding_of(target)), None)
    else:
        context.textures = {place: one for place, one in context.textures.items() if place[0] != unit}


def _bind_textures(context: Context, arguments: Arguments) -> None:
    first, count, listed = arguments
    for unit, name in enumerate(items(listed) or ["0"] * min(int(count), 256), int(first)):
        _bind_texture(context, unit, "", name)


def _create_textures(context: Context, arguments: Arguments) -> None:
    context.shared.textures.update({name: Texture(binding_of(arguments[0])) for name in items(arguments[2])})


def texture_of(context: Context, arguments: Arguments) -> tuple[Texture, Arguments]:
    """The texture that a command begins with, and the other arguments.

    It begins with a target, a name, a name and a target, or a unit and a target.
    """
    first, *rest = arguments
    has_target = bool(rest) and rest[0].startswith(("GL_TEXTURE_", "GL_PROXY_"))
    if not first.isdigit():
        unit = unit_number(first) if has_target else None
        return context.bound_texture(binding_of(arguments[has_target]), unit), rest[has_target:]
    if first == "0" and has_target:
        return context.default_texture(binding_of(rest[0])), rest[1:]
    texture = context.shared.textures[first]
    if has_target:
        texture.binding = texture.binding or binding_of(rest[0])
    return texture, rest[has_target:]


def _texture_storage(dimensions: int, context: Context, arguments: Arguments) -> None:
    texture, (_, internal, *size) = texture_of(context, arguments)
    if not texture.is_immutable:
        texture.images = {0: Image(internal, tuple(map(int, size[:dimensions])))}
        texture.is_immutable = True


def _copy_image(context: Context, arguments: Arguments) -> None:
    texture, (level, internal, _, _, *size, border) = texture_of(context, arguments)
    texture.images[int(level)] = Image(internal, tuple(map(int, size)), border == "0")
    texture.is_written = True


def _generate_mipmap(context: Context, arguments: Arguments) -> None:
    texture, _ = texture_of(context, arguments)
    texture.images = dict(sorted(texture.images.items())[:1])


def forget_images(context: Context, arguments: Arguments) -> None:
    """For a call that gives a texture images of which the trace, or the catalog, says too little."""
    texture_of(context, arguments)[0].images = {}


def _texture_view(context: Context, arguments: Arguments) -> None:
    name, target, original, internal, first_level, *_ = arguments
    view = context.shared.textures[name] = Texture(
        binding_of(target), is_immutable=True, is_view=True, is_written=True
    )
    source = context.shared.textures[original]
    if 0 in source.images and (first_level, source.binding) == ("0", view.binding):
        view.images[0] = Image(internal, source.images[0].size, False)


def _push_attrib(context: Context, arguments: Arguments) -> None:
    has_textures = "GL_TEXTURE_BIT" in arguments[0] or "ALL_ATTRIB" in arguments[0]
    if len(context.attribs) < modes.DEEPEST_STACK:
        context.attribs.append(context.texture_bindings() if has_textures else None)


def _pop_attrib(context: Context, _: Arguments) -> None:
    if context.attribs and (saved := context.attribs.pop()):
        context.unit, context.textures = saved


def _new_list(context: Context, arguments: Arguments) -> None:
    context.list_mode, context.before_list = constant(arguments[1]), context.texture_bindings()


def _end_list(context: Context, _: Arguments) -> None:
    if context.list_mode == "COMPILE" and context.before_list:
        context.unit, context.textures = context.before_list
    context.list_mode = ""


def _call_list(context: Context, _: Arguments) -> None:
    """Lists are not kept, so what one has bound is unknown."""
    if context.shared.lists_bind_textures:
        context.textures = {(context.unit, "TEXTURE_2D"): Texture("TEXTURE_2D")}


def _bind_framebuffer(context: Context, arguments: Arguments) -> None:
    target, name = arguments
    for use in [use for use in ("READ", "DRAW") if use in target] or ("READ", "DRAW"):
        context.framebuffers.pop(use, None)
        if name != "0":
            context.framebuffers[use] = context.framebuffer_names[name]


def _framebuffer(context: Context, target_or_name: str) -> Framebuffer:
    if target_or_name.isdigit():
        return context.framebuffer_names[target_or_name]
    return context.framebuffers.get("READ" if "READ" in target_or_name else "DRAW") or Framebuffer()


def _attach(context: Context, arguments: Arguments) -> None:
    framebuffer, point, *rest = arguments
    name, *numbers = rest if rest[0].isdigit() else rest[1:]
    attachments = _framebuffer(context, framebuffer).attachments
    point = constant(point)
    for one in ("DEPTH_ATTACHMENT", "STENCIL_ATTACHMENT") if point.startswith("DEPTH_STENCIL") else (point,):
        if name == "0":
            attachments.pop(one, None)
        elif numbers:
            texture = context.shared.textures[name]
            texture.is_written = True
            attachments[one] = Attachment(texture, int(numbers[0]), _LAYERED.get(texture.binding, ""))
        else:
            attachments[one] = Attachment(context.shared.renderbuffers[name], option="renderbuffer")


def _select(use: str, context: Context, arguments: Arguments) -> None:
    """glReadBuffer or glDrawBuffer, perhaps on a named framebuffer."""
    framebuffer = _framebuffer(context, arguments[0] if len(arguments) > 1 else use)
    framebuffer.selected[use] = constant(arguments[-1])


def _bind_renderbuffer(context: Context, arguments: Arguments) -> None:
    context.renderbuffer = (
        Renderbuffer() if arguments[1] == "0" else context.shared.renderbuffers[arguments[1]]
    )


def _renderbuffer_storage(context: Context, arguments: Arguments) -> None:
    first, *_, internal, width, height = arguments
    renderbuffer = context.shared.renderbuffers[first] if first.isdigit() else context.renderbuffer
    renderbuffer.image = Image(internal, (int(width), int(height)))


_ROWS: dict[str, Handler] = {
    "PixelStorei PixelStoref": modes.pixel_store,
    "PushClientAttrib": modes.push_client_attrib,
    "PopClientAttrib": modes.pop_client_attrib,
    "BindBuffer": lambda context, given: _bind_buffer(context, *given),
    "BindBufferBase BindBufferRange": lambda context, given: _bind_buffer(context, given[0], given[2]),
    # The index buffer belongs to the vertex array, which is not followed.
    "BindVertexArray": lambda context, _: _bind_buffer(context, "ELEMENT_ARRAY_BUFFER", "0"),
    "BufferData NamedBufferData": partial(_allocate_buffer, False),
    "BufferStorage NamedBufferStorage BufferStorageMem NamedBufferStorageMem": partial(
        _allocate_buffer, True
    ),
    "MapBuffer MapBufferRange MapNamedBuffer MapNamedBufferRange": partial(_map_buffer, True),
    "UnmapBuffer UnmapNamedBuffer": partial(_map_buffer, False),
    "DeleteBuffers": lambda context, given: _delete(context.shared.buffers, context.buffers, given[1]),
    "ActiveTexture": _active_texture,
    "BindTexture": lambda context, given: _bind_texture(context, context.unit, *given),
    "BindMultiTexture": lambda context, given: _bind_texture(context, unit_number(given[0]), *given[1:]),
    "BindTextureUnit": lambda context, given: _bind_texture(context, int(given[0]), "", given[1]),
    "BindTextures": _bind_textures,
    "CreateTextures": _create_textures,
    "DeleteTextures": lambda context, given: _delete(context.shared.textures, context.textures, given[1]),
    **{
        f"TexStorage{n}D TextureStorage{n}D TexStorageMem{n}D TextureStorageMem{n}D": partial(
            _texture_storage, n
        )
        for n in (1, 2, 3)
    },
    "CopyTexImage1D CopyTexImage2D CopyTextureImage1D CopyTextureImage2D": _copy_image,
    "CopyMultiTexImage1D CopyMultiTexImage2D": _copy_image,
    "GenerateMipmap GenerateTextureMipmap GenerateMultiTexMipmap": _generate_mipmap,
    "EGLImageTargetTexture2D EGLImageTargetTexStorage EGLImageTargetTextureStorage": forget_images,
    "TextureView": _texture_view,
    "PushAttrib": _push_attrib,
    "PopAttrib": _pop_attrib,
    "NewList": _new_list,
    "EndList": _end_list,
    "CallList CallLists": _call_list,
    "BindFramebuffer": _bind_framebuffer,
    "DeleteFramebuffers": lambda context, given: _delete(
        context.framebuffer_names, context.framebuffers, given[1]
    ),
    " ".join(
        f"{named}Framebuffer{source}"
        for named in ("", "Named")
        for source in ("Texture", "Texture1D", "Texture2D", "Texture3D", "TextureLayer", "Renderbuffer")
    ): _attach,
    "FramebufferTexture2DMultisample": _attach,
    "ReadBuffer NamedFramebufferReadBuffer FramebufferReadBuffer": partial(_select, "READ"),
    "DrawBuffer NamedFramebufferDrawBuffer FramebufferDrawBuffer": partial(_select, "DRAW"),
    "BindRenderbuffer": _bind_renderbuffer,
    "RenderbufferStorage RenderbufferStorageMultisample": _renderbuffer_storage,
    "NamedRenderbufferStorage NamedRenderbufferStorageMultisample": _renderbuffer_storage,
    "DeleteRenderbuffers": lambda context, given: _delete(context.shared.renderbuffers, {}, given[1]),
}

HANDLERS = {f"gl{name}": handler for names, handler in _ROWS.items() for name in names.split()}
"""By the name of a function, without its vendor."""
