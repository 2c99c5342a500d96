"""Finding the tests that get the marks `driver` and `slow`, so that few must be marked by hand."""

import inspect
from types import CodeType, ModuleType

from tests.support import require_driver, require_tool


def needs_all_of_quick(item):
    """Whether the test or one of its fixtures uses the fixture `quick`, which plans that whole level."""
    return "quick" in item.fixturenames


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
    """The methods of a class, or the functions and classes that a function names."""
    candidates = vars(helper).values() if inspect.isclass(helper) else _values_named_by(helper)
    return [one for one in candidates if inspect.isclass(one) or inspect.isfunction(inspect.unwrap(one))]


def _values_named_by(function):
    """The globals that a function names, and what it reaches as `module.name` in modules of the tests."""
    names = set(_names_in(function.__code__))
    values = [function.__globals__.get(name) for name in names]
    modules = [one for one in values if isinstance(one, ModuleType) and one.__name__.startswith("tests.")]
    return values + [vars(module).get(name) for module in modules for name in names]


def _names_in(code):
    """The names that some code uses, with those in its nested functions and comprehensions."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)
