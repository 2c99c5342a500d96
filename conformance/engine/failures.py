"""What triage is given: the failures among the raw verdicts that the baseline does not expect."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence

from cases.analysis.histories import LONGEST_HISTORY
from cases.case import Case
from cases.ids import read_case
from conformance.engine.experiments import CHUNK
from conformance.engine.verdicts import RawBatch
from conformance.outcomes import FATAL, Hold
from conformance.triage.stage import Failures
from conformance.verdict import PASS, Verdict
from reports.inputs.expectations import Expectations
from reports.records import Status

RawBatches = Callable[[], Iterable[RawBatch]]
"""Reads the stored verdicts from the start."""

_NOT_RUN = (Status.SKIP, Status.MISSING, Status.CRASH, Status.TIMEOUT)


def failures_in(
    batches: RawBatches, holds: Sequence[Hold], expectations: Expectations, after: tuple[Case, ...]
) -> Failures:
    """Collect the unexpected failures and deaths. `after` are the cases of --after."""
    verdicts: dict[Case, Verdict] = {}
    causes_of_death: set[int] = set()
    for raw in batches():
        for position, verdict in sorted(raw.verdicts.items()):
            has_hold = position in raw.hold_of
            if not has_hold and verdict.status not in (Status.FAIL, Status.FLAKE):
                continue
            if expectations.apply(raw.ids[position], verdict.status, known=False) is Status.EXPECTED_FAIL:
                continue
            if has_hold:
                causes_of_death.add(holds[raw.hold_of[position]].cause)
            else:
                verdicts[read_case(raw.failing_id(position))] = verdict

    def history_of(case: Case) -> list[Case]:
        return [*(one for one in after if one.api == case.api), *_cases_before(case, batches)]

    return Failures(verdicts, holds, causes_of_death, history_of, blames_earlier=not after)


def _cases_before(case: Case, batches: RawBatches) -> list[Case]:
    """The latest cases of its API that may have run before it with one job, the likeliest last."""
    case_id = case.id
    earlier: deque[str] = deque(maxlen=LONGEST_HISTORY)
    later: list[str] = []
    for raw in batches():
        if raw.batch.api != case.api:
            continue
        for position, other in enumerate(raw.ids):
            verdict = raw.verdicts.get(position, PASS)
            if verdict.status in _NOT_RUN or verdict.symptom in FATAL:
                continue
            if other < case_id:
                earlier.append(other)
            elif other != case_id and len(later) < CHUNK and case_id.startswith(raw.prefix):
                # Within a chunk, a case that has a twin runs after those that have none.
                later.append(other)
    ran = list(earlier)
    return [read_case(one) for one in (*ran[:-CHUNK], *later, *ran[-CHUNK:])]
