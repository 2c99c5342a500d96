"""What the script of a transfer observed, by name."""

from dataclasses import dataclass

from cases.scripts.steps import Phase, Phases, Step
from cases.scripts.tokens import GL

NO_ERROR, OUT_OF_MEMORY = 0, GL["OUT_OF_MEMORY"]

Output = Phase | int | str | bytes | slice
"""What a step returns: the phase that begins, a GL error, a complaint, bytes, or their place in a queue."""

_BEGIN: dict[Phase, Step] = {phase: ("begin_phase", (phase,)) for phase in Phase}
_BEGIN_BEFORE, _BEGIN_CALL, _BEGIN_AFTER, _BEGIN_CONTROL = _BEGIN.values()


@dataclass(slots=True)
class Observation:
    error_before: int = NO_ERROR
    error: int = NO_ERROR
    """That of the call under test."""
    error_after: int = NO_ERROR
    control_error: int = NO_ERROR
    complaint: str = ""
    """About state that the call should have left alone."""
    result: bytes = b""
    """The memory after a read-back, or the surface after an upload."""
    control: bytes = b""
    """The surface as the control transfer read it."""

    @property
    def errors(self) -> tuple[int, int, int, int]:
        return self.error_before, self.error, self.error_after, self.control_error


def with_phase_marks(phases: Phases) -> list[Step]:
    """The steps to run, so that their outputs can be given to `observe`."""
    return [
        _BEGIN_BEFORE,
        *phases.before,
        _BEGIN_CALL,
        *phases.call,
        _BEGIN_AFTER,
        *phases.after,
        _BEGIN_CONTROL,
        *phases.control,
    ]


def observe(outputs: list[Output], queue: bytes = b"") -> Observation:
    """Name the outputs of a script. `queue` holds the bytes of those that are places in it."""
    observed, phase = Observation(), Phase.BEFORE
    result: list[bytes] = []
    control: list[bytes] = []
    for output in outputs:
        if isinstance(output, int):
            if output != NO_ERROR:
                _record_error(observed, phase, output)
        elif isinstance(output, Phase):
            phase = output
        elif isinstance(output, str):
            observed.complaint = observed.complaint or output
        else:
            parts = control if phase is Phase.CONTROL else result
            parts.append(queue[output] if isinstance(output, slice) else output)
    observed.result, observed.control = b"".join(result), b"".join(control)
    return observed


def _record_error(observed: Observation, phase: Phase, error: int) -> None:
    match phase:
        case Phase.BEFORE:
            observed.error_before = error
        case Phase.CALL:
            observed.error = error
        case Phase.AFTER:
            observed.error_after = error
        case Phase.CONTROL:
            observed.control_error = error
