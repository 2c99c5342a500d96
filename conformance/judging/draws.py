"""Telling a sequence whose own draw fails from one whose transfer does. Drawing is not under test."""

from cases.case import Transfer
from cases.catalog.sequences import SEQUENCES
from cases.ids import read_case
from cases.scripts.transfer import draw_alone
from conformance.judging.executor import Executor
from conformance.judging.observation import observe
from conformance.judging.preparation import Preparation
from conformance.verdict import Verdict, skipped

OWN_DRAW_FAILS = skipped("the sequence's own draw fails, even with no transfer near it")
_WHITE = b"\xff" * 4


def own_draw_fails(case: Transfer, executor: Executor, preparation: Preparation) -> bool:
    """Whether the draw of the case's sequence leaves a white pixel unchanged, with no transfer near it.

    Any other wrong colour might come from the read-back, and so does not count.
    """
    if not case.sequence or not SEQUENCES[case.sequence].draw:
        return False
    plain = read_case(f"{case.api}.ReadPixels.2d.rgba8.rgba-ubyte.1x1.client.{case.sequence}")
    assert isinstance(plain, Transfer)
    fixture = preparation.fixture_for(plain)
    if isinstance(fixture, Verdict):
        return False
    pixel = observe(executor.run(draw_alone(plain, fixture))).result
    executor.drain_errors()
    return pixel == _WHITE
