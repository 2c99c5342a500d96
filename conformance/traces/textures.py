"""Following the calls that make, bind and allocate textures."""

from functools import lru_cache

from cases.catalog.targets import CUBE_FACES
from conformance.traces.dump import Arguments, constant, items
from conformance.traces.modes import DEEPEST_STACK
from conformance.traces.objects import Image, ImageIndex, TracedContext, TracedTexture

_MOST_UNITS = 256
_NAMED_NUMBERS = {"GL_TRUE": "1", "GL_ONE": "1", "GL_FALSE": "0", "GL_ZERO": "0"}


@lru_cache(maxsize=64)
def binding_of(target: str) -> str:
    """The target to which a texture is bound, for a target that may be one face of a cube map."""
    name = constant(target)
    return "TEXTURE_CUBE_MAP" if name in CUBE_FACES else name


def face_of(arguments: Arguments) -> int:
    """The cube face that one of the arguments names, or 0."""
    named = (constant(one) for one in arguments if "CUBE_MAP_" in one)
    return next((CUBE_FACES.index(name) for name in named if name in CUBE_FACES), 0)


def unit_number(text: str) -> int:
    """The number of a texture unit.

    apitrace has names for the first 32. It writes a later one as a number, or as the name of another
    constant, and such a name gets a number that only tells it from the others.
    """
    digits = constant(text).removeprefix("TEXTURE")
    return int(digits) if digits.isdigit() else hash(digits)


def texture_of(
    context: TracedContext, arguments: Arguments, *, has_target: bool
) -> tuple[TracedTexture, Arguments]:
    """The texture that the first arguments of a command select, and the remaining arguments.

    Most commands begin with a target or a texture's name. Those of EXT_direct_state_access begin with a name
    or a unit and then a target, which `has_target` says.
    """
    if not has_target:
        first, *rest = arguments
        if first.isdigit():
            return context.shared.textures[first], rest
        return context.bound_texture(binding_of(first)), rest
    first, target, *rest = arguments
    if not first.isdigit():
        return context.bound_texture(binding_of(target), unit_number(first)), rest
    if first == "0":
        return context.default_texture(binding_of(target)), rest
    texture = context.shared.textures[first]
    texture.binding = texture.binding or binding_of(target)
    return texture, rest


def leading_texture(context: TracedContext, arguments: Arguments) -> tuple[TracedTexture, Arguments]:
    """As `texture_of`, for a command in which a second target can only belong to the texture."""
    has_target = len(arguments) > 1 and arguments[1].startswith(("GL_TEXTURE_", "GL_PROXY_"))
    return texture_of(context, arguments, has_target=has_target)


def generate(context: TracedContext, arguments: Arguments) -> None:
    context.shared.textures.update({name: TracedTexture(is_tracked=True) for name in items(arguments[1])})


def create(context: TracedContext, arguments: Arguments) -> None:
    target, _, listed = arguments
    for name in items(listed):
        context.shared.textures[name] = TracedTexture(binding_of(target), is_tracked=True)


def set_active_unit(context: TracedContext, arguments: Arguments) -> None:
    context.unit = unit_number(arguments[0])


def bind(context: TracedContext, arguments: Arguments) -> None:
    _bind(context, context.unit, *arguments)


def bind_to_named_unit(context: TracedContext, arguments: Arguments) -> None:
    unit, target, name = arguments
    _bind(context, unit_number(unit), target, name)


def bind_to_unit(context: TracedContext, arguments: Arguments) -> None:
    unit, name = arguments
    _bind(context, int(unit), "", name)


def bind_to_units(context: TracedContext, arguments: Arguments) -> None:
    first, count, listed = arguments
    # A NULL list unbinds the units.
    names = items(listed) or ["0"] * min(int(count), _MOST_UNITS)
    for unit, name in enumerate(names, int(first)):
        _bind(context, unit, "", name)


def _bind(context: TracedContext, unit: int, target: str, name: str) -> None:
    """Bind a texture to a unit. An empty `target` means the texture's own, or all targets for the name 0."""
    if context.list_mode and target:
        context.shared.bound_in_lists.add((unit, constant(target)))
    if name != "0":
        texture = context.shared.textures[name]
        texture.binding = texture.binding or constant(target)
        # GL refuses to bind a texture to another target than its first.
        if not target or texture.binding == constant(target):
            context.textures[unit, texture.binding] = texture
    elif target:
        context.textures.pop((unit, constant(target)), None)
    else:
        context.textures = {
            (other_unit, binding): texture
            for (other_unit, binding), texture in context.textures.items()
            if other_unit != unit
        }


def set_parameter(context: TracedContext, arguments: Arguments) -> None:
    *leading, name, listed = arguments
    if not name.startswith(("GL_GENERATE_MIPMAP", "GL_TEXTURE_BASE_LEVEL", "GL_TEXTURE_MAX_LEVEL")):
        return
    texture, _ = leading_texture(context, leading)
    text = items(listed)[0]
    value = round(float(_NAMED_NUMBERS.get(text, text)))
    if "GENERATE" in name:
        texture.generates_mipmaps = bool(value) and context.api == "gl-compat"
    elif value >= 0 and "BASE" in name:
        texture.base_level = value
    elif value >= 0:
        texture.max_level = value


def allocate_multisampled(context: TracedContext, arguments: Arguments) -> None:
    texture, (samples, internal, *size, _) = leading_texture(context, arguments)
    image = Image(internal, tuple(map(int, size)), defined_by=context.call_number, samples=int(samples))
    texture.images = {ImageIndex(0): image}


def copy_image(context: TracedContext, arguments: Arguments) -> None:
    texture, (level, internal, _, _, *size, border) = leading_texture(context, arguments)
    if not texture.is_immutable:
        image = Image(
            internal, tuple(map(int, size)), is_certain=border == "0", defined_by=context.call_number
        )
        texture.define(ImageIndex(int(level), face_of(arguments)), image)
    texture.is_written = True


def copy_region(context: TracedContext, arguments: Arguments) -> None:
    texture, (level, *_) = leading_texture(context, arguments)
    texture.note_change(ImageIndex(int(level), face_of(arguments)))
    texture.is_written = True


def generate_mipmaps(context: TracedContext, arguments: Arguments) -> None:
    texture, _ = leading_texture(context, arguments)
    for face in texture.faces:
        texture.generate_mipmaps(face)


def forget_images(context: TracedContext, arguments: Arguments) -> None:
    texture, _ = leading_texture(context, arguments)
    texture.forget()


def forget_bound_images(context: TracedContext, _: Arguments) -> None:
    """Follow a call by which the window system makes a surface the image of the bound texture."""
    for binding in ("TEXTURE_2D", "TEXTURE_RECTANGLE"):
        context.bound_texture(binding).forget()


def make_view(context: TracedContext, arguments: Arguments) -> None:
    name, target, original, internal, first_level, levels, *_ = arguments
    source = context.shared.textures[original]
    view = TracedTexture(constant(target), is_immutable=True, is_view=True, is_written=True)
    context.shared.textures[name] = view
    if source.binding != view.binding:
        return
    for (level, face), image in source.images.items():
        level_in_view = level - int(first_level)
        if 0 <= level_in_view < int(levels):
            # The size is uncertain: a view may have fewer layers, and blocks in place of texels.
            view.images[ImageIndex(level_in_view, face)] = Image(internal, image.size, is_certain=False)


def push_attrib(context: TracedContext, arguments: Arguments) -> None:
    has_textures = "GL_TEXTURE_BIT" in arguments[0] or "ALL_ATTRIB" in arguments[0]
    if len(context.attribs) < DEEPEST_STACK:
        context.attribs.append(context.texture_bindings() if has_textures else None)


def pop_attrib(context: TracedContext, _: Arguments) -> None:
    if context.attribs and (saved := context.attribs.pop()):
        context.unit, context.textures = saved


def begin_list(context: TracedContext, arguments: Arguments) -> None:
    context.list_mode = constant(arguments[1])
    context.before_list = context.texture_bindings()


def end_list(context: TracedContext, _: Arguments) -> None:
    if context.list_mode == "COMPILE" and context.before_list:
        context.unit, context.textures = context.before_list
    context.list_mode = ""


def call_list(context: TracedContext, _: Arguments) -> None:
    """Forget the bindings that a list may have changed. Lists are not kept, so any of them may be meant."""
    for unit, binding in context.shared.bound_in_lists:
        # A list that selects no unit binds to the one that is active when it is called.
        for changed_unit in (unit, context.unit):
            context.textures[changed_unit, binding] = TracedTexture(binding)
