"""The steps and checks of a script as C statements."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from operator import eq, le
from textwrap import indent
from typing import Any

import numpy as np

from cases.case import Probe, Transfer
from cases.scripts.checks.masks import checked_bits, defined_in_image, padding_bytes
from cases.scripts.fixture import Fixture
from cases.scripts.obligations import refusal
from cases.scripts.state_tests import StateScript
from cases.scripts.steps import NameArray, Precondition, Step, Steps
from cases.scripts.transfer import Script, build
from reference import RULES, Profile, Strength
from reference.transfer import Bytes
from reports.reproducer.bounds import bound_checks
from reports.reproducer.literals import hex_literal
from reports.reproducer.prototypes import pointer_arguments
from reports.reproducer.symbols import Declarations, Symbol

# An error that is blamed on a control may come from the queries.
_RULES_THAT_QUERY_MODES = ("set-and-get", "control-transfer")
_RULES_OF_VALUES = ("image-contents", "control-transfer")
_QUERIES = ("get_integer", "get_float", "get_boolean")
_NO_ERROR = "NO_ERROR"
_HELPERS = {"write": "memcpy", "fill": "memset"}
_OBSERVERS = {
    "read": "observe",
    "keep_memory": "observe",
    "keep_mapped": "observe_mapped",
    "keep_buffer": "observe_buffer",
}
_OPERATORS: dict[Callable[..., Any], str] = {eq: "==", le: "<="}


def _argument(value: Any, *, is_pointer: bool = False) -> str:
    """A step's argument as a C expression."""
    if value is None:
        return "NULL"
    if isinstance(value, NameArray):
        return repr(value)
    if isinstance(value, bytes):
        return hex_literal(value)
    if is_pointer and not isinstance(value, Symbol):
        return f"(void *){value}"
    if value == -(2**31):
        # In C, -2147483648 negates a number that is too large for an int.
        return "-2147483647 - 1"
    return repr(int(value) if isinstance(value, bool) else value)


def _spelt_out(steps: Steps) -> Iterator[Step]:
    """The steps, with a glPixelStorei for each setting of a `store_modes`."""
    for name, arguments in steps:
        if name == "store_modes":
            yield from (("glPixelStorei", setting) for setting in arguments[0])
        else:
            yield name, arguments


class Statements:
    """Collects the body of one C function."""

    def __init__(self, profile: Profile, rule: str) -> None:
        """`rule` is the one that the bug breaks. Long checks of other rules are left out."""
        self.profile = profile
        self._checks_modes = rule in _RULES_THAT_QUERY_MODES
        self._checks_bounds = rule in _RULES_OF_VALUES
        self.declarations = Declarations()
        self.lines: list[str] = []
        self.argument_counts: dict[str, int] = {}

    def _call(self, step: Step) -> str:
        name, arguments = step
        if name == "map_buffer":
            target, size, access = arguments
            name, arguments = "glMapBufferRange", (target, 0, size, access)
        pointers = [False] * len(arguments)
        if name.startswith("gl"):
            self.argument_counts[name] = len(arguments)
            pointers = pointer_arguments(name, len(arguments))
        texts = [
            _argument(value, is_pointer=is_pointer)
            for value, is_pointer in zip(arguments, pointers, strict=True)
        ]
        return f"{_HELPERS.get(name, name)}({', '.join(texts)})"

    def _preconditions(self, preconditions: list[Precondition]) -> Iterator[str]:
        """Checks for the preconditions that compare a query with a number. C cannot express the others."""
        for step, test, reason in preconditions:
            if isinstance(test, partial) and test.func in _OPERATORS:
                (number,) = test.args
                comparison = f"{number!r} {_OPERATORS[test.func]} {self._call(step)}"
                yield f'if (!({comparison})) unsupported("{reason}");'

    def probe(self, probe: Probe) -> None:
        """Add the statements of a test of glPixelStore itself."""
        script = StateScript(probe, self.profile, self.declarations)
        checks = iter(script.checks)
        for step in script.steps:
            name, _ = step
            if name != "glGetError" and name not in _QUERIES:
                self.lines.append(self._call(step) + ";")
                continue
            check, call = next(checks), self._call(step)
            (expected,) = check.allowed
            if RULES[check.rule].strength is Strength.UNDEFINED:
                self.lines.append(
                    f"if ({call} != {expected!r}) return 0; /* Without the error, anything may follow. */"
                )
            else:
                self.lines.append(f"EXPECT({call}, {_argument(expected)});")

    def transfers(self, cases: list[Transfer]) -> None:
        """Add the statements of some transfers of one subject. They share its objects, as in a run."""
        fixture = Fixture(cases[0].subject, self.profile, self.declarations)
        self.lines += self._preconditions(fixture.surface.limits)
        self.lines += [self._call(step) + ";" for step in _spelt_out(fixture.setup)]
        self.lines += self._preconditions(fixture.surface.preconditions)
        for case in cases:
            script = build(case, case.id, fixture, refusal(case), legible=True)
            lines = [*self._steps(script), "", *self._comparison(script)]
            if len(cases) > 1:
                # Each case declares its own variables.
                lines = ["{", indent("\n".join(lines), "    "), "}"]
            self.lines += ["", *lines]
        self.lines += [self._call(step) + ";" for step in _spelt_out(fixture.teardown)]
        self.declarations.drop_unused_memory(self.lines)

    def _steps(self, script: Script) -> Iterator[str]:
        phases = script.phases
        errors = list(dict.fromkeys(script.refusal.errors)) if script.refusal else [_NO_ERROR]
        yield from self._phase(phases.before, "&observed")
        yield from ["", f"/* The {'sequence' if script.case.sequence else 'call'} under test. */"]
        yield from self._phase(phases.call, "&observed", errors)
        yield ""
        yield from self._phase(phases.after, "&observed")
        if phases.other_images:
            yield from ["", "/* The other levels and faces. */"]
            yield from self._phase(phases.other_images, "&other_images")
        if phases.control:
            yield from ["", "/* The same, tightly packed. */"]
            yield from self._phase(phases.control, "&control")
        if phases.refilled:
            yield from ["", "/* What the other levels and faces should have held. */"]
            yield from self._phase(phases.refilled, "&refilled")

    def _phase(self, steps: Steps, into: str, errors: Sequence[str] = (_NO_ERROR,)) -> Iterator[str]:
        """The statements of a phase. `into` takes what is read, and glGetError must give one of `errors`."""
        observers = _OBSERVERS | {"read_buffer": "observe_mapped" if self.profile.is_es else "observe_buffer"}
        for step in _spelt_out(steps):
            name, arguments = step
            if name == "glGetError":
                yield _error_check([f"GL_{error}" for error in errors])
            elif name == "check_modes":
                if self._checks_modes:
                    yield from (f"EXPECT(get_integer({mode!r}), {value});" for mode, value in arguments[0])
            elif name in observers:
                yield f"{observers[name]}({into}, {', '.join(map(repr, arguments))});"
            elif name != "kept":
                yield self._call(step) + ";"

    def _comparison(self, script: Script) -> Iterator[str]:
        """The statements that compare what was observed with what is expected."""
        fixture = script.fixture
        if not script.is_controlled:
            expected = script.expected(script.modelled_surface())
            size, source = len(expected), hex_literal(expected)
        elif not fixture.is_pack:
            yield "/* The driver converts these values, so they come from the tightly packed upload. */"
            size, source = fixture.observed_size, "control.data"
        else:
            size, source = len(script.memory), "expected"
            yield f"unsigned char *expected = {hex_literal(script.memory)};"
            if not script.refusal:
                yield "/* The driver converts these values, so they come from the second read-back. */"
                yield from _copies(script)
        if script.is_controlled and self._checks_bounds:
            yield from bound_checks(script)
        mask = np.where(padding_bytes(script, size), 0, checked_bits(script, size)).astype(np.uint8)
        first = 0
        if fixture.is_pack:
            first, _ = script.footprint.window.spans[0]
        yield f"compare({source}, {_mask_literal(mask)}, {first});"
        if others := fixture.surface.other_images:
            defined = np.concatenate([defined_in_image(one.read_format, one.extent) for one in others])
            yield f"compare_other_images({_mask_literal(defined)});"


def _mask_literal(mask: Bytes) -> str:
    return "NULL" if (mask == 0xFF).all() else hex_literal(mask.tobytes())


def _error_check(allowed: list[str]) -> str:
    """A statement that fails unless glGetError gives one of the allowed errors."""
    usual, *others = allowed
    if not others:
        return f"EXPECT(glGetError(), {usual});"
    is_no_other = " && ".join(f"error != {other}" for other in others)
    return f"{{ GLenum error = glGetError(); if ({is_no_other}) EXPECT(error, {usual}); }}"


def _copies(script: Script) -> Iterator[str]:
    """Statements that copy the control's pixels to the places that the model gives them in `expected`."""
    targets = script.written()
    sources = script.fixture.region.layout.addresses()
    if script.fixture.is_bitmap:
        for bit, source in zip(targets.tolist(), sources.tolist(), strict=True):
            yield f"set_bit(expected + {bit // 8}, 0x{0x80 >> bit % 8:02x}, control.data[{source}] & 1);"
        return
    if not len(targets):
        return
    # One memcpy serves for as long as both addresses go up by one.
    breaks = np.flatnonzero((np.diff(targets) != 1) | (np.diff(sources) != 1)) + 1
    for start, end in pairwise([0, *breaks.tolist(), len(targets)]):
        yield f"memcpy(expected + {targets[start]}, control.data + {sources[start]}, {end - start});"
