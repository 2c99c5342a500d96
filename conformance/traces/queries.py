"""Following the queries by which an application learns about its driver."""

import re

from cases.usage.driver_checks import LIMITS, Queried
from conformance.traces.dump import constant
from conformance.traces.objects import TracedContext

FUNCTIONS = ("glGetString", "glGetStringi", "glGetIntegerv")
NAMES = ("GL_EXTENSIONS", "GL_VERSION", "GL_MAJOR_VERSION", "GL_MAX_", "GL_IMPLEMENTATION_COLOR_READ")
"""The beginnings of the names whose values `learn` wants."""
_MOST_EXTENSIONS = 2000


def learn(context: TracedContext, name: str, answer: str) -> None:
    """Record the answer that the application got when it asked for a name."""
    known = context.capabilities.queried
    name, answer = constant(name), answer.strip('&"')
    if name == "EXTENSIONS" and len(known.extensions) < _MOST_EXTENSIONS:
        known = known._replace(extensions=known.extensions.union(answer.split()))
    elif name == "VERSION" and (match := re.search(r"(\d+)\.(\d+)", answer)):
        known = _with_version(known, (int(match[1]), int(match[2])))
    elif name == "MAJOR_VERSION" and context.api == "gles2" and answer == "3":
        known = _with_version(known, (3, 0))
    elif name in LIMITS and answer.isdecimal() and name not in dict(known.limits):
        known = known._replace(limits=known.limits | {(name, int(answer))})
    elif name.startswith("IMPLEMENTATION_COLOR_READ"):
        # The catalog names some formats and types with their vendor, and some without.
        spellings = {constant(answer), answer.removeprefix("GL_")}
        known = known._replace(read_formats=known.read_formats | spellings)
    context.capabilities.queried = known


def _with_version(known: Queried, version: tuple[int, int]) -> Queried:
    """The highest version counts, since programs often probe with an old context first."""
    if known.version and known.version >= version:
        return known
    return known._replace(version=version)
