"""The scripts of the state tests. Every expected value comes from the model's state machine."""

from collections.abc import Callable
from typing import NamedTuple

from cases.case import Probe
from cases.catalog.availability import is_es
from cases.catalog.tokens import GL
from cases.rules.state_tests import PROBE_KINDS, other_value, probe_value
from cases.scripts.steps import DISPLAY_LIST, GET_ERROR, Resources, Step
from cases.scripts.surfaces.attachments import attach_colour
from cases.scripts.surfaces.storage import plain_texture
from reference import PARAMETERS, Parameter, PixelStoreState, Profile, available_parameters, pixel_format

_NOT_MODES = ("TEXTURE_2D", "PIXEL_PACK_BUFFER_BINDING", "MAP_COLOR", "NONE")
_ADDED_TO_ES2 = "NV_texture_array|OES_texture_3D"
"""With these, an ES 2 context may accept IMAGE_HEIGHT and SKIP_IMAGES."""
_QUERIES = {"get_integer": "glGetIntegerv", "get_float": "glGetFloatv", "get_boolean": "glGetBooleanv"}
_LARGEST_EXACT_FLOAT = 2**24


class Check(NamedTuple):
    """What one observation must be."""

    what: str
    allowed: tuple[float, ...]
    rule: str
    step: Step = GET_ERROR

    @property
    def is_error(self) -> bool:
        return self.step == GET_ERROR

    @property
    def converting_query(self) -> str:
        """The command, without "gl", if it is a query that converts the value. It may be what is wrong."""
        name, _ = self.step
        return _QUERIES[name].removeprefix("gl") if name in ("get_float", "get_boolean") else ""


class StateScript:
    """Steps that start from the initial state and return to it, with a check for each observation."""

    def __init__(self, probe: Probe, profile: Profile, resources: Resources) -> None:
        self.probe, self.profile, self.resources = probe, profile, resources
        self.rule = PROBE_KINDS[probe.kind].rule
        """The rule that the next checks cite."""
        self.model = PixelStoreState(profile)
        self.parameters = available_parameters(profile)
        self.steps: list[Step] = []
        self.checks: list[Check] = []
        _WRITERS[probe.kind](self)
        self.cleanup: list[Step] = [("glPixelStorei", (GL[p.name], p.initial)) for p in self.parameters]

    @property
    def parameter(self) -> Parameter:
        return PARAMETERS[self.probe.parameter]

    def call(self, name: str, *arguments: float) -> None:
        self.steps.append((name, arguments))

    def observe(self, step: Step, what: str, *allowed: float) -> None:
        self.steps.append(step)
        self.checks.append(Check(what, allowed, self.rule, step))

    def expect_state(self, name: str, value: float, query: str = "get_integer") -> None:
        self.observe((query, (GL[name],)), f"{name} from {_QUERIES[query]}", value)

    def expect_error(self, *names: str) -> None:
        self.observe(GET_ERROR, "the error", *(GL[name] for name in names))

    def store(self, parameter: Parameter, value: int) -> None:
        """Set a mode in the driver and in the model, and expect the error that the model gives."""
        self.call("glPixelStorei", GL[parameter.name], value)
        self.expect_error(self.model.store_i(parameter.name, value))

    def expect_value(self, parameter: Parameter, query: str = "get_integer") -> None:
        value = self.model.get(parameter.name)
        self.expect_state(parameter.name, bool(value) if query == "get_boolean" else value, query)

    def expect_all(self) -> None:
        for parameter in self.parameters:
            self.expect_value(parameter)


def _third_value(parameter: Parameter) -> int:
    """A legal value that is not `other_value`, nor the initial one unless the mode is a boolean."""
    return 0 if parameter.is_boolean else 2


def _value_unlike(parameter: Parameter, value: float) -> int:
    """A legal value that differs from what `value` would be stored as."""
    if parameter.is_boolean:
        return not value
    return 8 if round(value) == 2 else 2


def _initial(script: StateScript) -> None:
    """A new context has the initial values."""
    script.call("enter_new_context")
    script.expect_all()
    script.call("leave_new_context")


def _contexts(script: StateScript) -> None:
    """Each context has its own modes."""
    for parameter in script.parameters:
        script.store(parameter, other_value(parameter))
    first, script.model = script.model, PixelStoreState(script.profile)
    script.call("enter_new_context")
    script.expect_all()
    for parameter in script.parameters:
        script.store(parameter, _third_value(parameter))
    script.call("leave_new_context")
    script.model = first
    script.expect_all()


def _other_names(script: StateScript) -> None:
    """glPixelStore refuses the names of other state."""
    for name in _NOT_MODES:
        script.call("glPixelStorei", GL[name], 1)
        script.expect_error("INVALID_ENUM")
    script.expect_all()


def _absent(script: StateScript) -> None:
    """glPixelStore refuses a mode that the context lacks."""
    script.store(PARAMETERS["PACK_ALIGNMENT"], 1)
    script.store(script.parameter, 1)
    script.expect_all()


def _set(script: StateScript) -> None:
    """A value is stored, converted or refused, and no other mode changes."""
    parameter, value = script.parameter, probe_value(script.probe)
    # A first, legal value shows both that the next one is stored and that a refused one is not.
    script.store(parameter, _value_unlike(parameter, value))
    if script.probe.kind == "setf":
        script.call("glPixelStoref", GL[parameter.name], value)
        script.expect_error(script.model.store_f(parameter.name, value))
    else:
        if not parameter.accepts(int(value)):
            script.rule = "bad-value"
        elif parameter.is_boolean and value not in (0, 1):
            script.rule = "boolean-state"
        script.store(parameter, int(value))
    script.expect_all()
    # The value is right by now, so a query that disagrees has converted it wrongly.
    script.rule = "state-queries"
    script.expect_value(parameter, "get_boolean")
    if abs(value) < _LARGEST_EXACT_FLOAT:
        script.expect_value(parameter, "get_float")


def _begin_end(script: StateScript) -> None:
    """glPixelStore is refused between Begin and End.

    The state is defined only if there was an error, so the comparison stops if there is none.
    """
    # Begin itself fails without a complete framebuffer.
    texture = script.resources.name("Textures", "texture")
    framebuffer = script.resources.name("Framebuffers", "framebuffer")
    script.steps += plain_texture(texture, "RGBA8", pixel_format("RGBA", "UNSIGNED_BYTE"), (1, 1))
    script.steps += attach_colour(framebuffer, texture)
    script.call("glBegin", GL["POINTS"])
    script.call("glPixelStorei", GL[script.parameter.name], other_value(script.parameter))
    script.call("glEnd")
    script.steps.append(GET_ERROR)
    script.checks.append(Check("the error", (GL["INVALID_OPERATION"],), "begin-end"))
    script.expect_all()


def _list(script: StateScript) -> None:
    """glPixelStore takes effect at once, and is not compiled into a display list."""
    parameter = script.parameter
    script.call("glNewList", DISPLAY_LIST, GL["COMPILE"])
    script.store(parameter, other_value(parameter))
    script.call("glEndList")
    script.expect_value(parameter)
    script.store(parameter, parameter.initial)
    script.call("glCallList", DISPLAY_LIST)
    script.expect_value(parameter)


def _attrib(script: StateScript) -> None:
    """glPopClientAttrib restores a mode if, and only if, the pixel store bit was pushed."""
    parameter, saves = script.parameter, script.probe.kind == "attrib"
    saved, changed = other_value(parameter), _third_value(parameter)
    script.store(parameter, saved)
    script.call("glPushClientAttrib", GL["CLIENT_PIXEL_STORE_BIT" if saves else "CLIENT_VERTEX_ARRAY_BIT"])
    script.expect_value(parameter)
    script.store(parameter, changed)
    script.call("glPopClientAttrib")
    if saves and parameter.in_client_attrib:
        script.model.store_i(parameter.name, saved)
    script.expect_all()


def _attrib_buffers(script: StateScript) -> None:
    """The pixel store bit also covers the bindings of the pixel buffers."""
    buffers = {
        f"PIXEL_{way}_BUFFER": script.resources.name("Buffers", way.lower()) for way in ("PACK", "UNPACK")
    }
    for target, buffer in buffers.items():
        script.call("glBindBuffer", GL[target], buffer)
    script.call("glPushClientAttrib", GL["CLIENT_PIXEL_STORE_BIT"])
    for target in buffers:
        script.call("glBindBuffer", GL[target], 0)
    script.call("glPopClientAttrib")
    for target, buffer in buffers.items():
        script.expect_state(target + "_BINDING", buffer)
        script.call("glBindBuffer", GL[target], 0)


_WRITERS: dict[str, Callable[[StateScript], None]] = {
    "initial": _initial,
    "contexts": _contexts,
    "other-names": _other_names,
    "absent": _absent,
    "seti": _set,
    "setf": _set,
    "begin-end": _begin_end,
    "list": _list,
    "attrib": _attrib,
    "other-attrib": _attrib,
    "attrib-buffers": _attrib_buffers,
}


def probe_requirement(probe: Probe) -> str:
    """What a context needs for a state test; see `Profile.has`."""
    of_kind = PROBE_KINDS[probe.kind].needs.on(probe.api) or ""
    if not probe.parameter or probe.kind == "absent":
        return of_kind
    return f"{of_kind} {PARAMETERS[probe.parameter].requires}"


def reason_to_skip(probe: Probe, profile: Profile, *, version_is_forced: bool) -> str:
    """Why a state test whose requirements hold still proves nothing here, or an empty string."""
    if probe.kind != "absent":
        return ""
    parameter = PARAMETERS[probe.parameter]
    is_es2 = is_es(probe.api) and not profile.has("es3.0")
    may_be_added = (
        is_es2 and parameter.field in ("image_height", "skip_images") and profile.has(_ADDED_TO_ES2)
    )
    if profile.has(parameter.requires) or may_be_added:
        return "the context has this parameter"
    return "a forced version may leave newer names accepted" if version_is_forced else ""
