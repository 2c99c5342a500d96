"""Noticing that the GPU was reset, whether or not the driver says so."""

from cases.case import Transfer
from cases.catalog.memories import BUFFER
from cases.catalog.tokens import GL
from cases.ids import parse_case
from cases.scripts.staging import BUFFER_TARGETS
from cases.scripts.transfer import build
from conformance.drivers.functions import MissingFunction
from conformance.judging.judge import Judge
from conformance.judging.judgement import run_script
from conformance.judging.observation import NO_ERROR, OUT_OF_MEMORY
from conformance.verdict import Verdict
from reference import available_parameters

CONTEXT_LOST = GL["CONTEXT_LOST"]

_ROBUSTNESS = "gl4.5|es3.2|ARB_robustness|KHR_robustness|EXT_robustness"
_INNOCENT_CONTEXT_RESET = 0x8254


class ContextLost(Exception):
    """The GPU was reset, so this process is of no further use."""

    def __init__(self, *, is_innocent: bool = False, is_suspected: bool = False) -> None:
        self.is_innocent = is_innocent
        """The driver blames another context."""
        self.is_suspected = is_suspected
        """The driver said nothing, but a plain transfer no longer works."""


def check_reset_status(judge: Judge) -> None:
    """Raise ContextLost if the driver says that the GPU was reset."""
    if not judge.profile.has(_ROBUSTNESS):
        return
    try:
        status = judge.executor.gl["glGetGraphicsResetStatus"]()
    except MissingFunction:
        return
    if status:
        raise ContextLost(is_innocent=status == _INNOCENT_CONTEXT_RESET)


def moves_pixels(judge: Judge) -> bool:
    """Whether what is read back depends on what was uploaded. It need not be right."""
    case = parse_case(f"{judge.profile.api}.TexImage2D.2d.rgba.rgba-ubyte.4x1.client.calm")
    assert isinstance(case, Transfer)
    _restore_initial_state(judge)
    fixture = judge.preparation.fixture_for(case)
    if isinstance(fixture, Verdict):
        return _is_refusal(fixture.error)
    results = set()
    for seed in ("first", "second"):
        script = build(case, seed, fixture, None)
        observed = run_script(judge.executor, script)
        if observed.result == script.values or any(map(_is_refusal, observed.errors)):
            return True
        results.add(observed.result)
    return len(results) > 1


def _restore_initial_state(judge: Judge) -> None:
    """Undo what a case that failed may have left: modes that are set, or a pixel buffer that is bound."""
    profile = judge.profile
    judge.preparation.tear_down()
    judge.executor.run([("glPixelStorei", (one.token, one.initial)) for one in available_parameters(profile)])
    if profile.has(BUFFER.needs.on(profile.api) or ""):
        judge.executor.run([("glBindBuffer", (target, 0)) for target in BUFFER_TARGETS])


def _is_refusal(error: int) -> bool:
    """Whether the error shows that the context is alive, since it refuses a call in the ordinary way."""
    return error not in (NO_ERROR, CONTEXT_LOST, OUT_OF_MEMORY)
