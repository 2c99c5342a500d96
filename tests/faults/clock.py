"""Lets the timeout pass at once for an injected hang, and the pause after injected resets soon.

Tests can then keep the default timeout. A short one would also cut off healthy calls on a slow machine.
"""

from conformance.workers import resets
from conformance.workers.stopwatch import Stopwatch


def skip_waits_for_hangs(switch, set_attribute=setattr):
    """In the process that watches the workers."""
    has_really_passed = Stopwatch.has_passed

    def has_passed(stopwatch, seconds):
        return switch.hang_mark(stopwatch.pid).exists() or has_really_passed(stopwatch, seconds)

    set_attribute(Stopwatch, "has_passed", has_passed)


def shorten_pauses_for_resets():
    """No real GPU needs the rest. test_resets.py checks that the pause is kept."""
    resets.WINDOW_SECONDS = 1.0
