"""Comparing the mistakes that the trace reader finds with the errors that a driver raises."""

import argparse
import re
from contextlib import contextmanager
from typing import NamedTuple

from conformance.cli import check
from conformance.cli.check.driver import AskedDriver
from conformance.traces.dump import Dump, TracedCall
from conformance.traces.reading import read_trace, summarise
from reference import APIS
from tests.support import require_driver

JUDGED = re.compile(
    r"^gl(?!Copy|Clear).*(PixelStore|Tex(ture)?((Sub)?Image(\dD)?|Storage\dD)(ARB|EXT)?$|(Readn?|Draw)Pixels)"
)
_CREATIONS = {
    "gl-compat": "{}",
    "gl-core": "{EGL_CONTEXT_MAJOR_VERSION, 4}",
    "gles3": "{EGL_CONTEXT_MAJOR_VERSION, 3}",
}


class Disagreement(NamedTuple):
    function: str
    arguments: str
    error: str
    """The driver's."""
    message: str
    """Ours: the mistake, or why the call was not checked."""
    before: str
    """The calls of the episode up to this one."""


@contextmanager
def asked_driver(name):
    require_driver(name)
    parser = argparse.ArgumentParser()
    check.configure(parser)
    with AskedDriver(parser.parse_args(["--driver", name]), APIS) as driver:
        yield driver


def context_calls(api):
    """The calls that make a context with no surface current."""
    return [
        ("eglBindAPI", "EGL_OPENGL_ES_API) = EGL_TRUE" if api == "gles3" else "EGL_OPENGL_API) = EGL_TRUE"),
        ("eglCreateContext", f"0x1, NULL, NULL, {_CREATIONS[api]}) = 0x2"),
        ("eglMakeCurrent", "0x1, NULL, NULL, 0x2) = EGL_TRUE"),
    ]


def first_disagreement(api, calls, driver):
    """The first call on which the reader and the driver differ, or None.

    Later calls are not compared, since the driver's state is then not the one that the reader follows.
    """
    start = context_calls(api)
    lines = [*start, *((function, rest) for function, rest, _ in calls)]
    numbered = enumerate(lines, -len(start))
    found = summarise((TracedCall(number, "0", *line) for number, line in numbered), driver=driver)
    ours = {number: one.message for one, where in found.misuses.items() for number in where.numbers}
    reasons = {number: one.reason for one, where in found.unchecked.items() for number in where.numbers}
    for number, (function, rest, error) in enumerate(calls):
        if JUDGED.search(function) and bool(error) != (number in ours):
            before = "\n".join(f"{name}({words} {raised}" for name, words, raised in calls[:number])
            return Disagreement(function, rest, error, (reasons | ours).get(number, ""), before)
    return None


def recorded_errors(path):
    """By call number, the error of each judged call that the program asked glGetError about at once."""
    errors, since_last_check = {}, []
    for call in Dump(path):
        if call.function == "glGetError":
            error = call.split()[1].removeprefix("GL_").replace("NO_ERROR", "").replace("ZERO", "")
            judged = [one for one in since_last_check if JUDGED.search(one.function)]
            # With no error, all of them were accepted. An error belongs to the last, if that is judged.
            if not error:
                errors |= {one.number: (one, "") for one in judged}
            elif judged and judged[-1] is since_last_check[-1]:
                errors[judged[-1].number] = (judged[-1], error)
            since_last_check = []
        else:
            since_last_check.append(call)
    return errors


def mistaken_calls(path, driver):
    """By call number, the message of each mistake. `_MOST_NUMBERS` must have been raised."""
    found = read_trace(path, driver=driver)
    return {number: one.message for one, where in found.misuses.items() for number in where.numbers}
