"""A bare loop over the GL calls of the cases that a run passed: no planning, prediction or comparison.

Run as a program with a results.csv and a route. It prints the seconds that the cases took in the
run, and those that the loop takes.
"""

import sys
from collections.abc import Callable, Iterator
from ctypes import addressof, c_int
from itertools import groupby
from pathlib import Path
from time import perf_counter

from cases.case import Transfer
from cases.ids import read_case
from cases.scripts.fixture import Fixture
from cases.scripts.obligations import refusal, twin
from cases.scripts.steps import Step
from cases.scripts.transfer import build
from conformance.contexts.functions import Functions
from conformance.contexts.opening import open_context
from conformance.execution.executor import Executor
from reference import Profile

API = "gl-core"
_NOT_GL = ("write", "fill", "read")
_ANSWER = c_int()


def _steps(case: Transfer, fixture: Fixture) -> Iterator[Step]:
    if first := twin(case):
        yield from _steps(first, fixture)
    yield from build(case, case.id, fixture, refusal(case)).steps


def _calls(steps: list[Step], gl: Functions) -> Iterator[tuple[Callable[..., object], tuple[object, ...]]]:
    for name, arguments in steps:
        if name == "store_modes":
            yield from ((gl["glPixelStorei"], setting) for setting in arguments[0])
        elif name == "check_modes":
            yield from ((gl["glGetIntegerv"], (mode, addressof(_ANSWER))) for mode, _ in arguments[0])
        elif name not in _NOT_GL:
            yield gl[name], arguments


def main(results: Path, route: str) -> None:
    rows = (line.split(",") for line in results.read_text().splitlines() if line.startswith(API))
    passed = [(read_case(case_id), float(seconds)) for case_id, status, seconds in rows if status == "Pass"]
    # A huge stride remaps its memory for each case, so its pointers cannot be prepared ahead.
    timed = {c: s for c, s in passed if isinstance(c, Transfer) and max(c.store) < 4096}
    executor = Executor(lambda: open_context(route, API))
    gl = executor.gl
    profile = Profile(API, gl.identity.version, frozenset(gl.identity.extensions))
    bare = 0.0
    for subject, cases in groupby(timed, key=lambda case: case.subject):
        fixture = Fixture(subject, profile, executor)
        steps = [
            *fixture.setup,
            *(step for case in cases for step in _steps(case, fixture)),
            *fixture.teardown,
        ]
        calls = list(_calls(steps, gl))
        start = perf_counter()
        for function, arguments in calls:
            function(*arguments)
        executor.release()
        bare += perf_counter() - start
    print(len(timed), sum(timed.values()), bare)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
