"""Noticing that the GPU was reset, whether or not the driver says so."""

from cases.analysis.hypotheses import Trial
from cases.case import Transfer
from cases.ids import parse_case
from cases.scripts.tokens import GL
from conformance.contexts.functions import MissingFunction
from conformance.judging.judge import Judge
from conformance.verdict import Verdict
from reference import available_parameters

CONTEXT_LOST = GL["CONTEXT_LOST"]

_ROBUSTNESS = "gl4.5|es3.2|ARB_robustness|KHR_robustness|EXT_robustness"
_INNOCENT = 0x8254


class ContextLost(Exception):
    """The process is of no further use."""

    def __init__(self, *, is_innocent: bool = False, is_suspected: bool = False) -> None:
        self.is_innocent = is_innocent
        """The driver blames another context."""
        self.is_suspected = is_suspected
        """The driver said nothing, but a plain transfer no longer works."""


def check_reset_status(judge: Judge) -> None:
    try:
        status = judge.profile.has(_ROBUSTNESS) and judge.executor.gl["glGetGraphicsResetStatus"]()
    except MissingFunction:
        return
    if status:
        raise ContextLost(is_innocent=status == _INNOCENT)


def moves_pixels(judge: Judge) -> bool:
    """Whether what is read back depends on what was uploaded. It need not be right."""
    case = parse_case(f"{judge.profile.api}.TexImage2D.2d.rgba.rgba-ubyte.4x1.client.calm")
    assert isinstance(case, Transfer)
    # A case that failed may have left modes set.
    judge.preparation.tear_down()
    judge.executor.run(
        [("glPixelStorei", (one.token, one.initial)) for one in available_parameters(judge.profile)]
    )
    fixture = judge.preparation.fixture_for(case)
    if isinstance(fixture, Verdict):
        return False
    results = []
    for seed in ("first", "second"):
        script = judge.script(Trial(case), seed, fixture, fixture.controls)
        assert script
        results.append([one for one in judge.executor.run(script.steps) if isinstance(one, bytes)])
        if results[-1] == [script.values]:
            return True
    return results[0] != results[1]
