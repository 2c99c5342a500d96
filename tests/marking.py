"""Finding the tests that need a driver or a system tool, so that nobody has to mark them by hand."""

import inspect
from types import CodeType

from tests.support import require_driver, require_tool


def needs_a_driver(item):
    """Whether the test or one of its fixtures leads to `require_driver` or `require_tool`."""
    definitions = item._fixtureinfo.name2fixturedefs.values()
    waiting = [item.function, *(one.func for overrides in definitions for one in overrides)]
    seen = set()
    while waiting:
        helper = inspect.unwrap(waiting.pop())
        if helper in (require_driver, require_tool):
            return True
        if helper not in seen and _is_from_the_tests(helper):
            seen.add(helper)
            waiting += _named_by(helper)
    return False


def _is_from_the_tests(helper):
    return (getattr(helper, "__module__", None) or "").startswith("tests.")


def _named_by(helper):
    """The methods of a class, or the global functions and classes that a function names."""
    if inspect.isclass(helper):
        candidates = vars(helper).values()
    else:
        candidates = map(helper.__globals__.get, _names_in(helper.__code__))
    return [one for one in candidates if inspect.isclass(one) or inspect.isfunction(inspect.unwrap(one))]


def _names_in(code):
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)
