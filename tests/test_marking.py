"""`pytest -m "not driver"` leaves out the tests that need a driver or a tool, and no others."""

from types import SimpleNamespace

import pytest

from tests import support
from tests.cli.commands import mixed_run, rows
from tests.marking import needs_a_driver
from tests.support import virtual_display


class _Screens:
    def open(self):
        return [virtual_display() for _ in range(2)]


def _through_cached_helpers():
    mixed_run()


def _through_a_class():
    _Screens()


def _through_a_module():
    support.require_tool("cc")


def _with_a_plain_module():
    support.headless_environment()


def _with_a_plain_helper(path):
    rows(path)


def _item(function, *fixtures):
    definitions = {one.__name__: [SimpleNamespace(func=one)] for one in fixtures}
    return SimpleNamespace(function=function, _fixtureinfo=SimpleNamespace(name2fixturedefs=definitions))


@pytest.mark.parametrize(
    ("item", "is_marked"),
    [
        (_item(_through_cached_helpers), True),
        (_item(_with_a_plain_helper, _through_a_class), True),
        (_item(_through_a_module), True),
        (_item(_with_a_plain_helper), False),
        (_item(_with_a_plain_module), False),
    ],
)
def test_the_mark_follows_helpers_and_fixtures(item, is_marked):
    assert needs_a_driver(item) is is_marked
