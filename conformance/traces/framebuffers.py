"""Following framebuffers and renderbuffers, and finding the image that a transfer reads or draws to."""

from contextlib import suppress
from typing import NamedTuple

from cases.catalog.entries import BITMAP, Family
from cases.catalog.internals import Internal
from cases.usage.enums import internal_of
from conformance.traces.dump import Arguments, constant, items
from conformance.traces.objects import (
    Image,
    ImageIndex,
    TracedAttachment,
    TracedContext,
    TracedFramebuffer,
    TracedRenderbuffer,
)
from conformance.traces.textures import face_of
from reference import InputError, PixelFormat
from reference.errors import IllegalCall

_LAYERED = {"TEXTURE_3D": "slice", "TEXTURE_2D_ARRAY": "layer", "TEXTURE_CUBE_MAP": "face"}
_POINTS_OF_ASPECT = {
    "depth": ("DEPTH_ATTACHMENT",),
    "stencil": ("STENCIL_ATTACHMENT",),
    "depth-stencil": ("DEPTH_ATTACHMENT", "STENCIL_ATTACHMENT"),
}


def generate(context: TracedContext, arguments: Arguments) -> None:
    context.framebuffer_names.update(
        {name: TracedFramebuffer(is_tracked=True) for name in items(arguments[1])}
    )


def generate_renderbuffers(context: TracedContext, arguments: Arguments) -> None:
    context.shared.renderbuffers.update(
        {name: TracedRenderbuffer(is_tracked=True) for name in items(arguments[1])}
    )


def bind(context: TracedContext, arguments: Arguments) -> None:
    target, name = arguments
    for use in [use for use in ("READ", "DRAW") if use in target] or ("READ", "DRAW"):
        context.framebuffers.pop(use, None)
        if name != "0":
            context.framebuffers[use] = context.framebuffer_names[name]


def _framebuffer(context: TracedContext, target_or_name: str) -> TracedFramebuffer:
    if target_or_name == "0":
        return context.window
    if target_or_name.isdigit():
        return context.framebuffer_names[target_or_name]
    return context.framebuffers.get("READ" if "READ" in target_or_name else "DRAW") or context.window


def attach(context: TracedContext, arguments: Arguments) -> None:
    """For the commands that attach a texture or a renderbuffer. Some name its target before it."""
    framebuffer, point, *rest = arguments
    name, *numbers = rest if rest[0].isdigit() else rest[1:]
    attachments = _framebuffer(context, framebuffer).attachments
    point = constant(point)
    for one in _POINTS_OF_ASPECT["depth-stencil"] if point.startswith("DEPTH_STENCIL") else (point,):
        if name == "0":
            attachments.pop(one, None)
        elif numbers:
            texture = context.shared.textures[name]
            texture.is_written = True
            index = ImageIndex(int(numbers[0]), face_of(rest))
            attachments[one] = TracedAttachment(texture, index, _LAYERED.get(texture.binding, ""))
        else:
            attachments[one] = TracedAttachment(context.shared.renderbuffers[name], option="renderbuffer")


def attach_layer(context: TracedContext, arguments: Arguments) -> None:
    """The layer of a cube map is a face."""
    attach(context, arguments)
    attachments = _framebuffer(context, arguments[0]).attachments
    for point, attachment in attachments.items():
        if attachment.option == "face" and attachment.source is context.shared.textures.get(arguments[2]):
            index = attachment.index_in_texture._replace(face=int(arguments[-1]))
            attachments[point] = attachment._replace(index_in_texture=index)


def detach_deleted(context: TracedContext, deleted: object) -> None:
    """Deleting an image takes it from the framebuffers that are bound."""
    for framebuffer in context.framebuffers.values():
        kept = {point: one for point, one in framebuffer.attachments.items() if one.source is not deleted}
        framebuffer.attachments = kept


def select_buffer(context: TracedContext, arguments: Arguments, *, use: str) -> None:
    """glReadBuffer or glDrawBuffer, perhaps on a named framebuffer."""
    framebuffer = _framebuffer(context, arguments[0] if len(arguments) > 1 else use)
    buffer = constant(arguments[-1]).replace("ZERO", "NONE")
    # GL refuses a window's buffers for a framebuffer object, and the other way round.
    if buffer == "NONE" or buffer.startswith("COLOR_ATTACHMENT") != (framebuffer is context.window):
        framebuffer.selected[use] = buffer


def bind_renderbuffer(context: TracedContext, arguments: Arguments) -> None:
    name = arguments[1]
    context.renderbuffer = TracedRenderbuffer() if name == "0" else context.shared.renderbuffers[name]


def allocate_renderbuffer(context: TracedContext, arguments: Arguments) -> None:
    first, *samples, internal, width, height = arguments
    renderbuffer = context.shared.renderbuffers[first] if first.isdigit() else context.renderbuffer
    count = int(samples[0]) if samples else 0
    renderbuffer.image = Image(
        internal, (int(width), int(height)), defined_by=context.call_number, samples=count
    )


def allocate_self_resolving(context: TracedContext, arguments: Arguments) -> None:
    """In ES, the EXT and IMG commands make renderbuffers that are read as if they had one sample."""
    first, _, *rest = arguments
    allocate_renderbuffer(context, [first, *rest] if context.api.startswith("gles") else arguments)


class FramebufferImage(NamedTuple):
    image: Image
    options: tuple[str, ...]
    """The surface options that say where it is."""
    framebuffer: TracedFramebuffer


def image_in_use(context: TracedContext, family: Family, pixels: PixelFormat) -> FramebufferImage:
    """Raises `IllegalCall` if the framebuffer cannot be used, and `InputError` if too little is known."""
    use, other_use = ("READ", "DRAW") if family.direction == "pack" else ("DRAW", "READ")
    framebuffer, other = context.framebuffers.get(use), context.framebuffers.get(other_use)
    options = []
    if other is not framebuffer:
        options.append("split" if other else "besidewindow")
    points = _POINTS_OF_ASPECT.get(pixels.format.aspect, ())
    if framebuffer is None:
        _check_window(context, reads_colour=use == "READ" and not points)
        return FramebufferImage(_assumed_image(context, points), (*options, "window"), context.window)
    _check_complete(context, framebuffer)
    if family is BITMAP:
        return FramebufferImage(_assumed_image(context, ()), tuple(options), framebuffer)
    if use == "READ":
        _check_one_sample(framebuffer)
    points = points or (framebuffer.selected[use],)
    if context.shows_all_of(framebuffer) and (use == "READ" or pixels.format.aspect in _POINTS_OF_ASPECT):
        _check_attached(framebuffer, points)
    attachment = framebuffer.attachments.get(points[0])
    if attachment is None or attachment.image is None:
        raise InputError("the trace does not give the framebuffer's format")
    image = attachment.image._replace(size=(*attachment.image.size, 1)[:2])
    if len(points) > 1 and attachment.source is not framebuffer.attachments.get(points[1], attachment).source:
        raise InputError("no case has depth and stencil in separate buffers")
    if points[0].startswith("COLOR") and points[0] != "COLOR_ATTACHMENT0":
        options.append("secondbuffer")
    return FramebufferImage(image, (*options, attachment.option), framebuffer)


def _assumed_image(context: TracedContext, points: tuple[str, ...]) -> Image:
    """For the window, whose format the trace does not give."""
    colour = "GL_RGBA" if context.api == "gles2" else "GL_RGBA8"
    return Image("GL_DEPTH24_STENCIL8" if points else colour, (), is_certain=False)


def _check_window(context: TracedContext, *, reads_colour: bool) -> None:
    if not context.has_window:
        message = "no framebuffer object is bound, and the context has no surface"
        raise IllegalCall(message, "INVALID_FRAMEBUFFER_OPERATION", "framebuffer", cure="Bind a framebuffer.")
    if reads_colour and context.window.selected["READ"] == "NONE":
        cure = "Call glReadBuffer(GL_BACK) first."
        raise IllegalCall("the read buffer is GL_NONE", "INVALID_OPERATION", "framebuffer", cure=cure)


def _check_complete(context: TracedContext, framebuffer: TracedFramebuffer) -> None:
    if reason := _why_incomplete(context, framebuffer):
        cure = "Complete the framebuffer, and check it with glCheckFramebufferStatus."
        message = f"the framebuffer is incomplete: {reason}"
        raise IllegalCall(message, "INVALID_FRAMEBUFFER_OPERATION", "framebuffer", cure=cure)


def _why_incomplete(context: TracedContext, framebuffer: TracedFramebuffer) -> str:
    if not framebuffer.attachments and context.shows_all_of(framebuffer):
        return "nothing is attached"
    is_multisampled = set()
    for point, attachment in framebuffer.attachments.items():
        image = attachment.image
        if image is None:
            if context.shows_all_of(attachment.source):
                return f"{point} has no storage"
            continue
        if 0 in image.size:
            return f"{point} has a size of 0"
        with suppress(InputError):
            if not _suits(point, internal_of(context.api, image.internal)):
                return f"{point} cannot be {image.internal}"
        is_multisampled.add(image.samples > 0)
    return "only some attachments are multisampled" if len(is_multisampled) > 1 else ""


def _suits(point: str, internal: Internal) -> bool:
    if point.startswith("COLOR"):
        return internal.aspect not in _POINTS_OF_ASPECT
    return point in _POINTS_OF_ASPECT.get(internal.aspect, ())


def _check_one_sample(framebuffer: TracedFramebuffer) -> None:
    if any(one.image and one.image.samples for one in framebuffer.attachments.values()):
        cure = "Resolve it with glBlitFramebuffer into a framebuffer of one sample, and read that."
        raise IllegalCall(
            "the read framebuffer is multisampled", "INVALID_OPERATION", "multisampled", cure=cure
        )


def _check_attached(framebuffer: TracedFramebuffer, points: tuple[str, ...]) -> None:
    for point in points:
        if point in framebuffer.attachments:
            continue
        message = "the read buffer is GL_NONE" if point == "NONE" else f"the framebuffer has no {point}"
        cure = "Select a buffer that is attached, with glReadBuffer."
        if point.startswith(("DEPTH", "STENCIL")):
            cure = f"Attach an image to GL_{point}."
        raise IllegalCall(message, "INVALID_OPERATION", "framebuffer", cure=cure)
