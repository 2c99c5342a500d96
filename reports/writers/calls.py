"""A case's GL calls as text for people, from the script that the executor and the C reproducer use."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import dropwhile, groupby
from typing import Any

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


def profile_of(driver: DriverInfo, api: str) -> Profile:
    context = driver.contexts[api]
    return Profile(api, context.version, frozenset(context.extensions))


def all_calls(case: Case, profile: Profile) -> list[str]:
    """Every step, from the set-up to the teardown. Those that are not GL calls are comments."""
    if isinstance(case, Probe):
        return [line for _, line in _probe_lines(case, profile)]
    fixture = Fixture(case.subject, profile, Declarations())
    script = build(case, case.id, fixture, refusal(case), legible=True)
    before, under_test, after = _split(script)
    phases = script.phases
    return [
        *_lines([*fixture.setup, *before]),
        "",
        *_marked(script, list(_lines(under_test))),
        "",
        *_lines([*after, *phases.other_images, *phases.control, *phases.refilled, *fixture.teardown]),
    ]


@lru_cache(maxsize=256)
def key_calls(case: Case, profile: Profile, *, shows_wait: bool = False) -> list[str]:
    """The ten or so calls that show what the case does. Few bugs need its wait for an idle GPU."""
    if isinstance(case, Probe):
        return _key_probe_lines(case, profile)
    fixture = Fixture(case.subject, profile, Declarations())
    # The controls' alignment is shown only where the data of a visible control depends on it.
    is_padded = fixture.is_pack and INITIAL.alignment in fixture.padding_alignments
    alignment = TIGHT if is_padded else INITIAL.alignment
    controls = fixture.controls_at(alignment)
    script = build(case, case.id, fixture, refusal(case), controls=controls)
    before, under_test, after = _split(script)
    if not shows_wait:
        before = [step for step in before if step != WAIT_FOR_IDLE_GPU]
    setup = [step for step in fixture.setup if not step[0].startswith(_ROUTINE_SETUP)]
    if not is_padded:
        resting = change_alignments(alignment, TIGHT), change_alignments(TIGHT, alignment)
        setup, before = ([step for step in steps if step not in resting] for steps in (setup, before))
    middle = _marked(script, list(_of_list(under_test) if case.subject.listed else _folded(under_test)))
    if fixture.is_pack:
        lines = _read_back(script, [*setup, *before], middle, after)
    else:
        lines = _upload(script, controls, setup, before, middle, after)
    return [*lines, "// the other levels and faces must keep their data"] if controls.others else lines


def _read_back(script: Script, before: Steps, middle: list[str], after: Steps) -> list[str]:
    case, opening = script.case, list(_abridged(before))
    if case.store.alignment == INITIAL.alignment and not case.sequence:
        # It is set for controls that are not there, and then put back.
        opening = [line for line in opening if "GL_PACK_ALIGNMENT" not in line]
    fetches = [step for step in after if case.sequence and step[0] != "store_modes"]
    while fetches and fetches[-1][0].startswith(("glBind", "glGetError")):
        fetches.pop()
    return [*opening, *middle, *_abridged(fetches or _closing(after))]


def _closing(after: Steps) -> list[Step]:
    """The steps that end a query or a conditional rendering, and check what was counted."""
    return [step for step in after if step[0].startswith(("glEnd", "check_query"))]


def _upload(
    script: Script, controls: Controls, setup: list[Step], before: Steps, middle: list[str], after: Steps
) -> list[str]:
    # The prefill only gives the comparison something to go by.
    routine = [*script.fixture.surface.use(), *controls.fill(script.image)]
    tested = next(at for at, line in enumerate(middle) if line.endswith(_UNDER_TEST))
    reads = [name for name, _ in after if name.startswith(("glGet", "glRead")) and name != GET_ERROR[0]]
    before = list(dropwhile(routine.__contains__, before))
    return [
        *_abridged([*_upload_setup(script, setup, [*before, *script.phases.call]), *before]),
        *middle[:tested],
        *_memory_comment(script),
        *middle[tested:],
        *_lines(_closing(after)),
        *(f"// read back with {name}, as {script.fixture.observed_format}" for name in reads[-1:]),
    ]


def _upload_setup(script: Script, steps: list[Step], later: Steps) -> list[Step]:
    """Without what only the read-back needs, and what the call itself replaces. `later` are also shown."""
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
    kept, is_bound = [binding], False
    for step in steps:
        if step[0] == binding[0]:
            # The other texture is the one that a shader's read-back draws to.
            is_bound = repr(step) == repr(binding)
        elif is_bound and not step[0].startswith(tuple(needless)):
            kept.append(step)
    return kept


def _split(script: Script) -> tuple[list[Step], list[Step], list[Step]]:
    """What comes before the call under test, the call, and what reads its result."""
    phases = script.phases
    return phases.before[:-1], phases.call[:-1], phases.after


def _marked(script: Script, lines: list[str]) -> list[str]:
    """With the call under test pointed out, and the error that it must give."""
    errors = dict.fromkeys(script.refusal.errors) if script.refusal else ["NO_ERROR"]
    calls = [at for at, line in enumerate(lines) if line.startswith(script.fixture.call.name + "(")]
    lines[calls[0 if script.case.sequence == "then-repeated" else -1]] += _UNDER_TEST
    return [*lines, f"glGetError();  // must be {' or '.join(f'GL_{name}' for name in errors)}"]


def _of_list(steps: Steps) -> Iterator[str]:
    names = [name for name, _ in steps]
    yield from _lines(steps[: names.index("glEndList") + 1])
    yield "// overwrite the source, and give every unpack mode another value"
    yield from _lines([step for step in steps if step[0] in ("glCallList", "glDeleteLists")])


def _memory_comment(script: Script) -> list[str]:
    fixture, prints = script.fixture, script.footprint
    start, length = prints.window.spans[0]
    if fixture.is_pack or not fixture.call.takes_pointer or not start <= 0 < start + length:
        return []
    data = script.memory[-start:length][: prints.required]
    place = "the offset" if script.case.memory.is_buffer else "the pointer"
    more = " ..." * (len(data) > _MOST_SOURCE_BYTES)
    return [f"// source, from {place} on: {data[:_MOST_SOURCE_BYTES].hex(' ')}{more}"]


def _abridged(steps: Steps) -> Iterator[str]:
    kept = (step for step in steps if step[0] not in _BOOKKEEPING)
    for name, run in groupby(kept, key=lambda step: step[0]):
        first, *rest = run
        if "Image" in name and len(rest) >= _LONGEST_RUN:
            yield from (f"{line}  // and {len(rest)} more like it" for line in _lines([first]))
        else:
            yield from _lines([first, *rest])


def _folded(steps: Steps) -> Iterator[str]:
    """A call that is repeated many times is written once."""
    for line, run in groupby(_lines(steps)):
        count = len(list(run))
        yield from [f"// {count - 1} times: {line}", line] if count > _LONGEST_RUN else [line] * count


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
    return "NULL" if value is None else repr(int(value) if isinstance(value, bool) else value)


def _probe_lines(probe: Probe, profile: Profile) -> Iterator[tuple[Step, str]]:
    script = StateScript(probe, profile, Declarations())
    checks = iter(script.checks)
    for step in script.steps:
        for line in _lines([step]):
            if step == GET_ERROR or step[0] in _QUERIES:
                check = next(checks)
                values = (
                    f"GL_{error_name(one)}" if check.is_error else _argument(one) for one in check.allowed
                )
                yield step, f"{line}  // must be {' or '.join(values)}"
            else:
                yield step, line


def _key_probe_lines(probe: Probe, profile: Profile) -> list[str]:
    """Without the queries that show that every other mode was left alone."""
    lines: list[str] = []
    for is_query, run in groupby(_probe_lines(probe, profile), key=lambda pair: pair[0][0] in _QUERIES):
        pairs = list(run)
        own = [pair for pair in pairs if _is_about(pair[0], probe)] if is_query else pairs
        lines += dict.fromkeys(line for _, line in own) if is_query else [line for _, line in own]
        if len(own) < len(pairs):
            lines.append(f"// query every {'other ' * bool(own)}mode")
    return lines


def _is_about(query: Step, probe: Probe) -> bool:
    (name,) = query[1]
    return repr(name) == f"GL_{probe.parameter}" or repr(name).endswith("_BINDING")
