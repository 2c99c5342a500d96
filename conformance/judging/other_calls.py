"""Naming the call at fault when it is not the one under test."""

from itertools import pairwise

from cases.catalog.tokens import Token
from cases.scripts.fixture import Fixture
from cases.scripts.steps import GET_ERROR, Step, Steps
from conformance.judging.executor import Executor
from conformance.verdict import Verdict
from reference import PIXEL_FORMATS


def blaming(found: Verdict, call: Step) -> Verdict:
    """The verdict, with the command and the client format of the call that is at fault."""
    command, arguments = call
    return found._replace(control=command.removeprefix("gl"), control_pixels=_client_format(arguments))


def _client_format(arguments: tuple[object, ...]) -> str:
    """The format and the type among a call's arguments, or an empty string."""
    names = [one.name for one in arguments if isinstance(one, Token)]
    for pair in pairwise(names):
        if pair in PIXEL_FORMATS:
            return str(PIXEL_FORMATS[pair])
    return ""


def first_refused(executor: Executor, steps: Steps, under_test: Steps = ()) -> Step | None:
    """The first step that raises an error, apart from those under test.

    All the steps run, so that the later ones put the context's state back.
    """
    refused = None
    is_inside_begin = False
    for step in steps:
        if step == GET_ERROR:
            continue
        executor.run([step])
        command, _ = step
        if command in ("glBegin", "glEnd"):
            is_inside_begin = command == "glBegin"
        if is_inside_begin:
            # There, glGetError is itself an error.
            continue
        (error,) = executor.run([GET_ERROR])
        if error and refused is None and step not in under_test:
            refused = step
    return refused


def reading_call(fixture: Fixture) -> Step:
    """The call with which controls read the surface."""
    return next(step for step in fixture.controls.read_back if _is_a_read(step))


def writing_call(fixture: Fixture, data: bytes, *, of_region: bool) -> Step:
    """The call with which controls write the region of the transfer, or else the whole surface."""
    upload = fixture.controls.put if of_region else fixture.controls.fill
    steps = upload(data)
    with_data = [step for step in steps if _takes_data(step)]
    return with_data[-1] if with_data else steps[-1]


def _is_a_read(step: Step) -> bool:
    command, _ = step
    return command.startswith(("glGet", "glRead"))


def _takes_data(step: Step) -> bool:
    _, arguments = step
    # A subclass of bytes holds the name of an object, and no pixels.
    return any(type(one) is bytes for one in arguments)
