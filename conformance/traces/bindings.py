"""The GL calls that change the state on which a transfer depends, each with the function that follows it."""

import re
from collections.abc import Callable, MutableMapping
from functools import partial
from typing import Any

from conformance.traces import buffers, framebuffers, modes, textures
from conformance.traces.dump import Arguments, items, without_vendor
from conformance.traces.objects import TracedContext

Handler = Callable[[TracedContext, Arguments], None]

_OTHER_SOURCES_OF_IMAGES = re.compile(
    "Tex(ture)?(Image|Storage)|RenderbufferStorage|Framebuffer(Texture|Parameter[if]v?$)"
    "|VDPAU|wglDX|TextureCHROMIUM"
)


def _delete(
    context: TracedContext, listed: str, names: MutableMapping[str, Any], bindings: MutableMapping[Any, Any]
) -> None:
    """Delete the listed objects, and unbind them in this context. Other contexts keep their bindings."""
    for name in items(listed):
        if deleted := names.pop(name, None):
            framebuffers.detach_deleted(context, deleted)
            for place in [place for place, bound in bindings.items() if bound is deleted]:
                del bindings[place]


def _delete_buffers(context: TracedContext, arguments: Arguments) -> None:
    _delete(context, arguments[1], context.shared.buffers, context.buffers)


def _delete_textures(context: TracedContext, arguments: Arguments) -> None:
    _delete(context, arguments[1], context.shared.textures, context.textures)


def _delete_framebuffers(context: TracedContext, arguments: Arguments) -> None:
    _delete(context, arguments[1], context.framebuffer_names, context.framebuffers)


def _delete_renderbuffers(context: TracedContext, arguments: Arguments) -> None:
    _delete(context, arguments[1], context.shared.renderbuffers, {})


def note_unseen_images(context: TracedContext, _: Arguments) -> None:
    """Record that a call which is not followed may have given some object an image."""
    context.shared.has_unseen_images = True


# Each pattern matches the names of functions, without "gl". The vendor may be left out.
_ROWS: dict[str, Handler] = {
    "PixelStore[if]": modes.pixel_store,
    "PushClientAttrib": modes.push_client_attrib,
    "PopClientAttrib": modes.pop_client_attrib,
    "(Gen|Create)Buffers": buffers.generate,
    "BindBuffer": buffers.bind,
    "BindBuffer(Base|Range)": buffers.bind_indexed,
    "BindVertexArray": buffers.bind_vertex_array,
    "(Named)?BufferData": partial(buffers.allocate, is_immutable=False),
    "(Named)?BufferStorage(Mem)?": partial(buffers.allocate, is_immutable=True),
    "(Named)?BufferStorageExternal": buffers.forget_size,
    "Map(Named)?Buffer(Range)?": buffers.map_buffer,
    "Unmap(Named)?Buffer": buffers.unmap,
    "DeleteBuffers": _delete_buffers,
    "GenTextures": textures.generate,
    "CreateTextures": textures.create,
    "ActiveTexture": textures.set_active_unit,
    "BindTexture": textures.bind,
    "BindMultiTexture": textures.bind_to_named_unit,
    "BindTextureUnit": textures.bind_to_unit,
    "BindTextures": textures.bind_to_units,
    "DeleteTextures": _delete_textures,
    "(Tex|Texture|MultiTex)Parameter[if]v?": textures.set_parameter,
    "Tex(ture)?(Image|Storage)[23]DMultisample": textures.allocate_multisampled,
    "Copy(Tex|Texture|MultiTex)Image[12]D": textures.copy_image,
    "Copy(Tex|Texture|MultiTex)SubImage[123]D": textures.copy_region,
    "Generate(Texture|MultiTex)?Mipmap": textures.generate_mipmaps,
    "EGLImageTarget(Texture2D|TexStorage|TextureStorage)": textures.forget_images,
    "(X|egl|wgl)BindTexImage|CGLTexImage.*": textures.forget_bound_images,
    "TextureView": textures.make_view,
    "PushAttrib": textures.push_attrib,
    "PopAttrib": textures.pop_attrib,
    "NewList": textures.begin_list,
    "EndList": textures.end_list,
    "CallLists?": textures.call_list,
    "(Gen|Create)Framebuffers": framebuffers.generate,
    "(Gen|Create)Renderbuffers": framebuffers.generate_renderbuffers,
    "BindFramebuffer": framebuffers.bind,
    "DeleteFramebuffers": _delete_framebuffers,
    "(Named)?Framebuffer(Texture([123]D|2DMultisample)?|Renderbuffer)": framebuffers.attach,
    "(Named)?FramebufferTextureLayer": framebuffers.attach_layer,
    "((Named)?Framebuffer)?ReadBuffer": partial(framebuffers.select_buffer, use="READ"),
    "((Named)?Framebuffer)?DrawBuffer": partial(framebuffers.select_buffer, use="DRAW"),
    "BindRenderbuffer": framebuffers.bind_renderbuffer,
    "RenderbufferStorageMultisample(EXT|IMG)": framebuffers.allocate_self_resolving,
    "(Named)?RenderbufferStorage(Multisample)?": framebuffers.allocate_renderbuffer,
    "DeleteRenderbuffers": _delete_renderbuffers,
}
_HANDLERS = [(re.compile(pattern), handler) for pattern, handler in _ROWS.items()]


def handler_for(function: str) -> Handler | None:
    """The function that follows a GL call, or None if the call does not matter to transfers."""
    name = function.removeprefix("gl")
    for pattern, handler in _HANDLERS:
        if pattern.fullmatch(name) or pattern.fullmatch(without_vendor(name)):
            return handler
    return None


def may_give_images(function: str) -> bool:
    """Whether a function that has no handler may give an object storage or an attachment."""
    if function.startswith("glGet"):
        return False
    return bool(_OTHER_SOURCES_OF_IMAGES.search(without_vendor(function)))
