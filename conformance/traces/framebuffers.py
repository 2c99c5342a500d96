"""Following framebuffers and renderbuffers, and finding the image that a transfer reads or draws to."""

from contextlib import suppress
from typing import NamedTuple

from cases.catalog.entries import BITMAP, Family
from cases.catalog.internals import Internal
from cases.usage.call import width_and_height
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
    for use in _uses_of(target):
        context.framebuffers.pop(use, None)
        if name != "0":
            context.framebuffers[use] = context.framebuffer_names[name]


def _uses_of(target: str) -> tuple[str, ...]:
    if "READ" in target:
        return ("READ",)
    if "DRAW" in target:
        return ("DRAW",)
    return ("READ", "DRAW")


def _framebuffer(context: TracedContext, target_or_name: str) -> TracedFramebuffer:
    """The framebuffer that an argument means, by its name or by the target that it is bound to."""
    if target_or_name == "0":
        return context.window
    if target_or_name.isdigit():
        return context.framebuffer_names[target_or_name]
    return context.framebuffers.get("READ" if "READ" in target_or_name else "DRAW") or context.window


def attach(context: TracedContext, arguments: Arguments) -> None:
    """Attach a texture or a renderbuffer, or detach whatever is there."""
    framebuffer, point_text, *rest = arguments
    # Some commands give the target of the object before its name. Only a texture is followed by a level.
    name, *numbers = rest if rest[0].isdigit() else rest[1:]
    attachments = _framebuffer(context, framebuffer).attachments
    for point in _points_named(point_text):
        if name == "0":
            attachments.pop(point, None)
        elif numbers:
            texture = context.shared.textures[name]
            texture.is_written = True
            index = ImageIndex(int(numbers[0]), face_of(rest))
            attachments[point] = TracedAttachment(texture, index, _LAYERED.get(texture.binding, ""))
        else:
            attachments[point] = TracedAttachment(context.shared.renderbuffers[name], option="renderbuffer")


def _points_named(text: str) -> tuple[str, ...]:
    point = constant(text)
    return _POINTS_OF_ASPECT["depth-stencil"] if point.startswith("DEPTH_STENCIL") else (point,)


def attach_layer(context: TracedContext, arguments: Arguments) -> None:
    """Attach one layer of a texture. The layer of a cube map is a face."""
    attach(context, arguments)
    framebuffer, point_text, _name, _level, layer = arguments
    attachments = _framebuffer(context, framebuffer).attachments
    for point in _points_named(point_text):
        attachment = attachments.get(point)
        if attachment and attachment.option == "face":
            index = attachment.index_in_texture._replace(face=int(layer))
            attachments[point] = attachment._replace(index_in_texture=index)


def detach_deleted(context: TracedContext, deleted: object) -> None:
    """Take a deleted texture or renderbuffer from the framebuffers that are bound."""
    for framebuffer in context.framebuffers.values():
        kept = {point: one for point, one in framebuffer.attachments.items() if one.source is not deleted}
        framebuffer.attachments = kept


def select_buffer(context: TracedContext, arguments: Arguments, *, use: str) -> None:
    """Follow glReadBuffer or glDrawBuffer, or their forms that name a framebuffer."""
    framebuffer = _framebuffer(context, arguments[0] if len(arguments) > 1 else use)
    buffer = constant(arguments[-1]).replace("ZERO", "NONE")
    # GL refuses a window's buffers for a framebuffer object, and the other way round.
    is_for_window = not buffer.startswith("COLOR_ATTACHMENT")
    if buffer == "NONE" or is_for_window == (framebuffer is context.window):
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
    """Follow the EXT and IMG commands, whose renderbuffers ES reads as if they had one sample."""
    first, _, *rest = arguments
    allocate_renderbuffer(context, [first, *rest] if context.api.startswith("gles") else arguments)


class FramebufferImage(NamedTuple):
    """The image that a transfer uses, and the framebuffer that has it."""

    image: Image
    options: tuple[str, ...]
    """The surface options that say where it is."""
    framebuffer: TracedFramebuffer


def image_in_use(context: TracedContext, family: Family, pixels: PixelFormat) -> FramebufferImage:
    """The image that a transfer reads or draws to.

    Raises `IllegalCall` if the framebuffer cannot be used, and `InputError` if too little is known of it.
    """
    use, other_use = ("READ", "DRAW") if family.direction == "pack" else ("DRAW", "READ")
    framebuffer, other = context.framebuffers.get(use), context.framebuffers.get(other_use)
    options: tuple[str, ...] = ()
    if other is not framebuffer:
        options = ("split",) if other else ("besidewindow",)
    is_colour = pixels.format.aspect not in _POINTS_OF_ASPECT
    if framebuffer is None:
        _check_window(context, reads_colour=use == "READ" and is_colour)
        image = _assumed_image(context, is_colour=is_colour)
        return FramebufferImage(image, (*options, "window"), context.window)
    _check_complete(context, framebuffer)
    if family is BITMAP:
        return FramebufferImage(_assumed_image(context, is_colour=True), options, framebuffer)
    if use == "READ":
        _check_one_sample(framebuffer)
    points = (framebuffer.selected[use],) if is_colour else _POINTS_OF_ASPECT[pixels.format.aspect]
    # Drawing colours to a buffer that is missing is no error.
    if context.shows_all_of(framebuffer) and (use == "READ" or not is_colour):
        _check_attached(framebuffer, points)
    image, own_options = _attached_image(framebuffer, points)
    return FramebufferImage(image, (*options, *own_options), framebuffer)


def _attached_image(framebuffer: TracedFramebuffer, points: tuple[str, ...]) -> tuple[Image, tuple[str, ...]]:
    """The one image at these attachment points, and the surface options that say how it is attached."""
    attachment = framebuffer.attachments.get(points[0])
    if attachment is None or attachment.image is None:
        raise InputError("the trace does not give the framebuffer's format")
    if any(
        framebuffer.attachments.get(point, attachment).source is not attachment.source for point in points
    ):
        raise InputError("no case has depth and stencil in separate buffers")
    image = attachment.image._replace(size=width_and_height(attachment.image.size))
    if points[0].startswith("COLOR") and points[0] != "COLOR_ATTACHMENT0":
        return image, ("secondbuffer", attachment.option)
    return image, (attachment.option,)


def _assumed_image(context: TracedContext, *, is_colour: bool) -> Image:
    """The usual image of a window, whose format and size the trace does not give."""
    colour = "GL_RGBA" if context.api == "gles2" else "GL_RGBA8"
    return Image(colour if is_colour else "GL_DEPTH24_STENCIL8", (), is_certain=False)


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
    """Why the framebuffer is certainly incomplete, or an empty string."""
    if not framebuffer.attachments and context.shows_all_of(framebuffer):
        return "nothing is attached"
    multisampling = set()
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
        multisampling.add(image.samples > 0)
    return "only some attachments are multisampled" if len(multisampling) > 1 else ""


def _suits(point: str, internal: Internal) -> bool:
    """Whether an image of this format may be attached at this point."""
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
