"""The scripts of the state tests. Every expected value comes from the model's state machine."""

from collections.abc import Callable
from typing import Final, NamedTuple

from cases.case import Probe
from cases.catalog.availability import is_es
from cases.catalog.tokens import GL
from cases.rules.state_tests import PROBE_KINDS, other_value, probe_value
from cases.scripts.steps import GET_ERROR, Resources, Step
from cases.scripts.surfaces.attachments import attach_colour
from cases.scripts.surfaces.storage import plain_texture
from reference import PARAMETERS, Parameter, PixelStoreState, Profile, available_parameters, pixel_format

_NOT_MODES = ("TEXTURE_2D", "PIXEL_PACK_BUFFER_BINDING", "MAP_COLOR", "NONE")
_ADDED_TO_ES2 = "NV_texture_array|OES_texture_3D"
_LIST = 1
_QUERIES = {"get_integer": "glGetIntegerv", "get_float": "glGetFloatv", "get_boolean": "glGetBooleanv"}
_TARGET_KINDS: Final = ("Textures", "Framebuffers")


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
        name = self.step[0]
        return _QUERIES[name].removeprefix("gl") if name in ("get_float", "get_boolean") else ""


class StateScript:
    """Steps that start from the initial state and return to it, with a check for each observation."""

    def __init__(self, probe: Probe, profile: Profile, resources: Resources) -> None:
        self.probe, self.profile, self.resources = probe, profile, resources
        self.rule = PROBE_KINDS[probe.kind].rule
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
        self.call("glPixelStorei", GL[parameter.name], value)
        self.expect_error(self.model.store_i(parameter.name, value))

    def expect_value(self, parameter: Parameter, query: str = "get_integer") -> None:
        value = self.model.get(parameter.name)
        self.expect_state(parameter.name, bool(value) if query == "get_boolean" else value, query)

    def expect_all(self) -> None:
        for parameter in self.parameters:
            self.expect_value(parameter)


def _initial(script: StateScript) -> None:
    script.call("enter_new_context")
    script.expect_all()
    script.call("leave_new_context")


def _contexts(script: StateScript) -> None:
    for parameter in script.parameters:
        script.store(parameter, other_value(parameter))
    first, script.model = script.model, PixelStoreState(script.profile)
    script.call("enter_new_context")
    script.expect_all()
    for parameter in script.parameters:
        script.store(parameter, 0 if parameter.is_boolean else 2)
    script.call("leave_new_context")
    script.model = first
    script.expect_all()


def _other_names(script: StateScript) -> None:
    for name in _NOT_MODES:
        script.call("glPixelStorei", GL[name], 1)
        script.expect_error("INVALID_ENUM")
    script.expect_all()


def _absent(script: StateScript) -> None:
    script.store(PARAMETERS["PACK_ALIGNMENT"], 1)
    script.store(script.parameter, 1)
    script.expect_all()


def _set(script: StateScript) -> None:
    parameter, value = script.parameter, probe_value(script.probe)
    # A first, legal value shows both that the next one is stored and that a refused one is not.
    script.store(parameter, not value if parameter.is_boolean else 2 if round(value) != 2 else 8)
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
    if abs(value) < 2**24:
        script.expect_value(parameter, "get_float")


def _begin_end(script: StateScript) -> None:
    """Only what follows an error is defined, so the comparator stops if there is none."""
    # Begin itself fails without a complete framebuffer.
    texture, framebuffer = (script.resources.name(kind, kind[:-1].lower()) for kind in _TARGET_KINDS)
    script.steps += plain_texture(texture, "RGBA8", pixel_format("RGBA", "UNSIGNED_BYTE"), (1, 1))
    script.steps += attach_colour(framebuffer, texture)
    script.call("glBegin", GL["POINTS"])
    script.call("glPixelStorei", GL[script.parameter.name], other_value(script.parameter))
    script.call("glEnd")
    script.steps.append(GET_ERROR)
    script.checks.append(Check("the error", (GL["INVALID_OPERATION"],), "begin-end"))
    script.expect_all()


def _list(script: StateScript) -> None:
    parameter = script.parameter
    script.call("glNewList", _LIST, GL["COMPILE"])
    script.store(parameter, other_value(parameter))
    script.call("glEndList")
    script.expect_value(parameter)
    script.store(parameter, parameter.initial)
    script.call("glCallList", _LIST)
    script.expect_value(parameter)


def _attrib(script: StateScript) -> None:
    parameter, saves = script.parameter, script.probe.kind == "attrib"
    saved, changed = other_value(parameter), 0 if parameter.is_boolean else 2
    script.store(parameter, saved)
    script.call("glPushClientAttrib", GL["CLIENT_PIXEL_STORE_BIT" if saves else "CLIENT_VERTEX_ARRAY_BIT"])
    script.expect_value(parameter)
    script.store(parameter, changed)
    script.call("glPopClientAttrib")
    if saves and parameter.in_client_attrib:
        script.model.store_i(parameter.name, saved)
    script.expect_all()


def _attrib_buffers(script: StateScript) -> None:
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
    kind = PROBE_KINDS[probe.kind].needs.on(probe.api) or ""
    return (
        f"{kind} {PARAMETERS[probe.parameter].requires}"
        if probe.parameter and probe.kind != "absent"
        else kind
    )


def reason_to_skip(probe: Probe, profile: Profile, version_is_forced: bool) -> str:
    """Why a state test whose requirements hold still proves nothing here, or an empty string."""
    if probe.kind != "absent":
        return ""
    parameter = PARAMETERS[probe.parameter]
    added = (
        is_es(probe.api) and parameter.field in ("image_height", "skip_images") and profile.has(_ADDED_TO_ES2)
    )
    if profile.has(parameter.requires) or (added and not profile.has("es3.0")):
        return "the context has this parameter"
    return "a forced version may leave newer names accepted" if version_is_forced else ""
