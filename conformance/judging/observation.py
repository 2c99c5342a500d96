"""What the script of a transfer observed, by name."""

from dataclasses import dataclass

from cases.catalog.tokens import GL
from cases.scripts.steps import Phase, Phases, Step

NO_ERROR, OUT_OF_MEMORY = 0, GL["OUT_OF_MEMORY"]

Output = Phase | int | str | bytes | slice
"""What a step returns: the phase that begins, a GL error, a complaint, bytes, or their place in a queue."""

_BEGINNINGS: list[Step] = [("begin_phase", (phase,)) for phase in Phase]


@dataclass(slots=True)
class Observation:
    """The errors and the bytes that the phases of a script gave."""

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
    other_images: bytes = b""
    """The texture's other levels and faces after the call."""
    refilled: bytes = b""
    """The same, once they had been given their data again."""

    @property
    def errors(self) -> tuple[int, int, int, int]:
        return self.error_before, self.error, self.error_after, self.control_error


def with_phase_marks(phases: Phases) -> list[Step]:
    """The steps to run, so that their outputs can be given to `observe`."""
    marked: list[Step] = []
    for begin, steps in zip(_BEGINNINGS, phases, strict=True):
        if steps:
            marked.append(begin)
            marked += steps
    return marked


def observe(outputs: list[Output], queue: bytes = b"") -> Observation:
    """Name the outputs of a script. `queue` holds the bytes of those that are places in it."""
    observed = Observation()
    phase = Phase.BEFORE
    result: list[bytes] = []
    control: list[bytes] = []
    other_images: list[bytes] = []
    refilled: list[bytes] = []
    for output in outputs:
        if isinstance(output, int):
            if output != NO_ERROR:
                _record_error(observed, phase, output)
        elif isinstance(output, Phase):
            phase = output
        elif isinstance(output, str):
            observed.complaint = observed.complaint or output
        else:
            data = queue[output] if isinstance(output, slice) else output
            if phase is Phase.CONTROL:
                control.append(data)
            elif phase is Phase.OTHER_IMAGES:
                other_images.append(data)
            elif phase is Phase.REFILLED:
                refilled.append(data)
            else:
                result.append(data)
    observed.result, observed.control = b"".join(result), b"".join(control)
    observed.other_images, observed.refilled = b"".join(other_images), b"".join(refilled)
    return observed


def _record_error(observed: Observation, phase: Phase, error: int) -> None:
    match phase:
        case Phase.BEFORE:
            observed.error_before = error
        case Phase.CALL:
            observed.error = error
        case Phase.AFTER:
            observed.error_after = error
        case _:
            observed.control_error = observed.control_error or error
