"""A case's GL calls as text for people, from the script that the executor and the C reproducer use."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import dropwhile, groupby
from typing import Any, NamedTuple

from cases.case import Case, Probe
from cases.catalog.tokens import GL, error_name
from cases.scripts.controls import TIGHT, Controls
from cases.scripts.fixture import Fixture
from cases.scripts.modes import change_alignments
from cases.scripts.obligations import refusal
from cases.scripts.state_tests import StateScript
from cases.scripts.steps import GET_ERROR, WAIT_FOR_IDLE_GPU, NameArray, Step, Steps
from cases.scripts.transfer import Script, build
from reference import Profile
from reference.parameters import INITIAL
from reports.records import DriverInfo
from reports.reproducer.symbols import Declarations

_MOST_BYTES = 16
_MOST_SOURCE_BYTES = 32
_LONGEST_RUN = 2
_UNDER_TEST = "  // under test"
_QUERIES = {"get_integer": "glGetIntegerv", "get_float": "glGetFloatv", "get_boolean": "glGetBooleanv"}
_COMMENTS = {
    "write": "write {1} at {0}",
    "fill": "{0} holds {2} bytes of {1:#x}",
    "read": "compare {1} bytes at {0}",
    "read_buffer": "compare {2} bytes at offset {1} of {0}",
    "map_buffer": "map all {1} bytes of {0}, persistently",
    "check_modes": "every mode must still have its value",
    "bind_new_buffer": "bind a new buffer to {0}",
    "delete_new_buffer": "delete that buffer",
    "write_mapped": "map {2} bytes at offset {1} of {0} with access {4}, write {3}, and unmap",
    "keep_memory": "at once, copy {1} bytes at {0}",
    "keep_mapped": "at once, map {0} and copy {2} bytes at offset {1}",
    "keep_buffer": "at once, copy {2} bytes at offset {1} of {0} with glGetBufferSubData",
    "kept": "compare that copy",
    "check_query": "{0} must have counted nothing",
    "discard_errors": "call glGetError until it gives GL_NO_ERROR",
    "enter_new_context": "make a new context current",
    "leave_new_context": "make the first context current again",
    "enter_shared_context": "make a second context current, which shares objects with the first",
    "leave_shared_context": "make the first context current again",
    "attach_egl_image": "make an EGL image of {0}, and pass it to glEGLImageTargetTexture2DOES",
    "attach_immutable_egl_image": "make an EGL image of {0}, and pass it to glEGLImageTargetTexStorageEXT",
}
_BOOKKEEPING = ("write", "fill", "read", "check_modes", "glGetError")
_USE_A_FRAMEBUFFER = ("glReadPixels", "glClear", "glDraw", "glBlit", "glCopy")
_ROUTINE_SETUP = (
    *("glTexParameter", "glDrawBuffer", "glDisable", "glDepthFunc", "glViewport"),
    *("glVertexAttrib", "glEnableVertexAttrib", "glUniform", "glUseProgram"),
)
"""The beginnings of the calls that any test would have, and that `key_calls` leaves out."""


class _Parts(NamedTuple):
    """A transfer's steps, without the checks for errors that end its first two phases."""

    setup: Steps
    """Creates the objects."""
    before: Steps
    under_test: Steps
    after: Steps
    """Reads the result."""


class _ProbeLine(NamedTuple):
    step: Step
    text: str


def profile_of(driver: DriverInfo, api: str) -> Profile:
    """What the driver's context of one API offers."""
    context = driver.contexts[api]
    return Profile(api, context.version, frozenset(context.extensions))


def all_calls(case: Case, profile: Profile) -> list[str]:
    """Every step, from the set-up to the teardown. Those that are not GL calls are comments."""
    if isinstance(case, Probe):
        return [line.text for line in _probe_lines(case, profile)]
    fixture = Fixture(case.subject, profile, Declarations())
    script = build(case, case.id, fixture, refusal(case), legible=True)
    parts = _parts(script)
    phases = script.phases
    return [
        *_lines([*parts.setup, *parts.before]),
        "",
        *_marked(script, _lines(parts.under_test)),
        "",
        *_lines([*parts.after, *phases.other_images, *phases.control, *phases.refilled, *fixture.teardown]),
    ]


@lru_cache(maxsize=256)
def key_calls(case: Case, profile: Profile, *, shows_wait: bool = False) -> list[str]:
    """The ten or so calls that show what the case does.

    Few bugs need the wait for an idle GPU, so it is left out unless `shows_wait`.
    """
    if isinstance(case, Probe):
        return _key_probe_lines(case, profile)
    fixture = Fixture(case.subject, profile, Declarations())
    # The controls' alignment is shown only where the data of a visible control depends on it.
    is_padded = fixture.is_pack and INITIAL.alignment in fixture.padding_alignments
    alignment = TIGHT if is_padded else INITIAL.alignment
    controls = fixture.controls_at(alignment)
    script = build(case, case.id, fixture, refusal(case), controls=controls)
    parts = _parts(script)
    setup = [step for step in parts.setup if not _name(step).startswith(_ROUTINE_SETUP)]
    before = [step for step in parts.before if shows_wait or step != WAIT_FOR_IDLE_GPU]
    if not is_padded:
        for_controls = change_alignments(alignment, TIGHT), change_alignments(TIGHT, alignment)
        setup = [step for step in setup if step not in for_controls]
        before = [step for step in before if step not in for_controls]
    parts = parts._replace(setup=setup, before=before)
    lines = _read_back(script, parts) if fixture.is_pack else _upload(script, parts, controls)
    if controls.others:
        lines.append("// the other levels and faces must keep their data")
    return lines


def _name(step: Step) -> str:
    return step[0]


def _key_lines_under_test(script: Script, steps: Steps) -> list[str]:
    return _marked(script, _of_list(steps) if script.case.subject.listed else _folded(steps))


def _read_back(script: Script, parts: _Parts) -> list[str]:
    """The key calls of a read-back."""
    case = script.case
    opening = list(_abridged([*parts.setup, *parts.before]))
    if case.store.alignment == INITIAL.alignment and not case.sequence:
        # The alignment is only set for controls, which are not shown, and then put back.
        opening = [line for line in opening if "GL_PACK_ALIGNMENT" not in line]
    fetches = _fetches(parts.after) if case.sequence else []
    closing = _abridged(fetches or _closing(parts.after))
    return [*opening, *_key_lines_under_test(script, parts.under_test), *closing]


def _fetches(after: Steps) -> list[Step]:
    """The steps by which a sequence gets at its result, without the tidying up at their end."""
    steps = [step for step in after if _name(step) != "store_modes"]
    while steps and _name(steps[-1]).startswith(("glBind", "glGetError")):
        steps.pop()
    return steps


def _closing(after: Steps) -> list[Step]:
    """The steps that end a query or a conditional rendering, and check what was counted."""
    return [step for step in after if _name(step).startswith(("glEnd", "check_query"))]


def _upload(script: Script, parts: _Parts, controls: Controls) -> list[str]:
    """The key calls of an upload."""
    # The prefill only gives the comparison something to go by.
    prefill = [*script.fixture.surface.use(), *controls.fill(script.image)]
    before = list(dropwhile(lambda step: step in prefill, parts.before))
    setup = _upload_setup(script, parts.setup, later=[*before, *script.phases.call])
    middle = _key_lines_under_test(script, parts.under_test)
    tested = next(at for at, line in enumerate(middle) if line.endswith(_UNDER_TEST))
    lines = [
        *_abridged([*setup, *before]),
        *middle[:tested],
        *_memory_comment(script),
        *middle[tested:],
        *_lines(_closing(parts.after)),
    ]
    reads = [name for name, _ in parts.after if name.startswith(("glGet", "glRead")) and name != "glGetError"]
    if reads:
        lines.append(f"// read back with {reads[-1]}, as {script.fixture.observed_format}")
    return lines


def _upload_setup(script: Script, steps: Steps, later: Steps) -> Steps:
    """The set-up, without what only the read-back needs and what the upload replaces.

    `later` are the steps that will be shown after it.
    """
    fixture, subject = script.fixture, script.case.subject
    if fixture.family.copies or fixture.family.surface != "texture" or subject.surface:
        return steps
    needless = ["glBindBuffer", "glBufferData"]
    if not any(name.startswith(_USE_A_FRAMEBUFFER) for name, _ in later):
        needless += ["glBindFramebuffer", "glFramebuffer", "glReadBuffer"]
    # A state or a sequence acts on the image that was there before.
    if subject.entry.defines_storage and not (subject.level or script.case.sequence or script.case.state):
        needless += ["glTexImage", "glCompressedTexImage"]
    binding: Step = ("glBindTexture", (GL[subject.target.binding], fixture.surface.texture))
    kept = [binding]
    is_bound = False
    for step in steps:
        if _name(step) == "glBindTexture":
            # The other texture is the one that a shader's read-back draws to.
            is_bound = repr(step) == repr(binding)
        elif is_bound and not _name(step).startswith(tuple(needless)):
            kept.append(step)
    return kept


def _parts(script: Script) -> _Parts:
    phases = script.phases
    return _Parts(script.fixture.setup, phases.before[:-1], phases.call[:-1], phases.after)


def _marked(script: Script, unmarked: Iterable[str]) -> list[str]:
    """The lines with the call under test pointed out, and then the error that it must give."""
    lines = list(unmarked)
    calls = [at for at, line in enumerate(lines) if line.startswith(script.fixture.call.name + "(")]
    tested = calls[0] if script.case.sequence == "then-repeated" else calls[-1]
    lines[tested] += _UNDER_TEST
    errors = dict.fromkeys(script.refusal.errors) if script.refusal else ["NO_ERROR"]
    allowed = " or ".join(f"GL_{name}" for name in errors)
    return [*lines, f"glGetError();  // must be {allowed}"]


def _of_list(steps: Steps) -> Iterator[str]:
    """The key calls of a transfer that is compiled into a display list."""
    names = [name for name, _ in steps]
    yield from _lines(steps[: names.index("glEndList") + 1])
    yield "// overwrite the source, and give every unpack mode another value"
    yield from _lines([step for step in steps if _name(step) in ("glCallList", "glDeleteLists")])


def _memory_comment(script: Script) -> list[str]:
    """A line with the first bytes of an upload's source, if the script has those at the pointer."""
    footprint = script.footprint
    start, length = footprint.window.spans[0]
    if not script.fixture.call.takes_pointer or not start <= 0 < start + length:
        return []
    data = script.memory[-start:length][: footprint.required]
    place = "the offset" if script.case.memory.is_buffer else "the pointer"
    more = " ..." if len(data) > _MOST_SOURCE_BYTES else ""
    return [f"// source, from {place} on: {data[:_MOST_SOURCE_BYTES].hex(' ')}{more}"]


def _abridged(steps: Steps) -> Iterator[str]:
    """The lines without bookkeeping, and with only the first of many calls that define or fill images."""
    kept = (step for step in steps if _name(step) not in _BOOKKEEPING)
    for name, run in groupby(kept, key=_name):
        first, *rest = run
        if "Image" in name and len(rest) >= _LONGEST_RUN:
            yield from (f"{line}  // and {len(rest)} more like it" for line in _lines([first]))
        else:
            yield from _lines([first, *rest])


def _folded(steps: Steps) -> Iterator[str]:
    """The lines, with a comment in place of the repeats of a call that is made many times."""
    for line, run in groupby(_lines(steps)):
        count = len(list(run))
        if count > _LONGEST_RUN:
            yield f"// {count - 1} times: {line}"
            yield line
        else:
            yield from [line] * count


def _lines(steps: Steps) -> Iterator[str]:
    for name, arguments in steps:
        if name == "store_modes":
            yield from (f"glPixelStorei({mode!r}, {value});" for mode, value in arguments[0])
        elif name in _COMMENTS:
            values = (one if type(one) is int else _argument(one) for one in arguments)
            yield "// " + _COMMENTS[name].format(*values)
        elif name in _QUERIES:
            yield f"{_QUERIES[name]}({arguments[0]!r}, &value);"
        else:
            yield f"{name}({', '.join(map(_argument, arguments))});"


def _argument(value: Any) -> str:
    if isinstance(value, bytes) and not isinstance(value, NameArray):
        return f"{{{value.hex(' ')}}}" if len(value) <= _MOST_BYTES else f"{{{len(value)} bytes}}"
    if value is None:
        return "NULL"
    return repr(int(value) if isinstance(value, bool) else value)


def _probe_lines(probe: Probe, profile: Profile) -> Iterator[_ProbeLine]:
    script = StateScript(probe, profile, Declarations())
    checks = iter(script.checks)
    for step in script.steps:
        for text in _lines([step]):
            if step == GET_ERROR or _name(step) in _QUERIES:
                check = next(checks)
                values = [
                    f"GL_{error_name(one)}" if check.is_error else _argument(one) for one in check.allowed
                ]
                yield _ProbeLine(step, f"{text}  // must be {' or '.join(values)}")
            else:
                yield _ProbeLine(step, text)


def _key_probe_lines(probe: Probe, profile: Profile) -> list[str]:
    """A probe's calls, with one comment in place of the queries of all the other modes."""
    texts: list[str] = []
    for is_query, group in groupby(_probe_lines(probe, profile), lambda line: _name(line.step) in _QUERIES):
        lines = list(group)
        if not is_query:
            texts += (line.text for line in lines)
            continue
        own = [line.text for line in lines if _is_about(line.step, probe)]
        texts += dict.fromkeys(own)
        if len(own) < len(lines):
            texts.append("// query every other mode" if own else "// query every mode")
    return texts


def _is_about(query: Step, probe: Probe) -> bool:
    _, (name,) = query
    return repr(name) == f"GL_{probe.parameter}" or repr(name).endswith("_BINDING")
