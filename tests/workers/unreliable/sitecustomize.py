"""Makes the real driver go wrong in the way that PIXELSTORE_TEST_UNRELIABLE names."""

import os

from conformance.drivers.functions import Functions

_WAY = os.environ["PIXELSTORE_TEST_UNRELIABLE"]
_INVALID_TARGET = 0


def _refusing_the_first_call(function):
    is_first = True

    def call(target, *arguments):
        nonlocal is_first
        function(_INVALID_TARGET if is_first else target, *arguments)
        is_first = False

    return call


def _bind(functions, name, function):
    if _WAY == "refuses-one-set-up" and name == "glTexParameteri":
        function = _refusing_the_first_call(function)
    if _WAY == "reads-nothing-and-links-nothing" and name in ("glReadPixels", "glLinkProgram"):
        function = _do_nothing
    dict.__setitem__(functions, name, function)


def _do_nothing(*arguments):
    pass


Functions.__setitem__ = _bind
