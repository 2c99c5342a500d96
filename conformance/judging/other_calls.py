"""Naming the call at fault when it is not the one under test."""

from itertools import pairwise

from cases.catalog.tokens import Token
from cases.scripts.fixture import Fixture
from cases.scripts.steps import GET_ERROR, Step, Steps
from conformance.judging.executor import Executor
from conformance.verdict import Verdict
from reference import PIXEL_FORMATS


def blaming(found: Verdict, call: Step) -> Verdict:
    """The verdict, with the command and the client format of a call."""
    name, arguments = call
    names = [one.name for one in arguments if isinstance(one, Token)]
    pixels = next((str(PIXEL_FORMATS[pair]) for pair in pairwise(names) if pair in PIXEL_FORMATS), "")
    return found._replace(control=name.removeprefix("gl"), control_pixels=pixels)


def first_refused(executor: Executor, steps: Steps, under_test: Steps = ()) -> Step | None:
    """Run the steps with a check after each. Errors from those under test are expected."""
    refused, may_ask = [], True
    for step in steps:
        if step == GET_ERROR:
            continue
        executor.run([step])
        # Between glBegin and glEnd, glGetError is itself an error.
        may_ask = step[0] == "glEnd" or (may_ask and step[0] != "glBegin")
        if may_ask and any(executor.run([GET_ERROR])) and step not in under_test:
            refused.append(step)
    return refused[0] if refused else None


def reading_call(fixture: Fixture) -> Step:
    """The call with which controls read the surface."""
    return next(step for step in fixture.controls.read_back if step[0].startswith(("glGet", "glRead")))


def writing_call(fixture: Fixture, data: bytes, *, of_region: bool) -> Step:
    """The call with which controls write the region of the transfer, or else the whole surface."""
    upload = fixture.controls.put if of_region else fixture.controls.fill
    steps = upload(data)
    return next((step for step in reversed(steps) if any(type(one) is bytes for one in step[1])), steps[-1])
