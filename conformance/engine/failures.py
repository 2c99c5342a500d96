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
from conformance.verdict import PASS
from reports.inputs.expectations import Expectations
from reports.records import Status

RawBatches = Callable[[], Iterable[RawBatch]]
"""Reads the stored verdicts from the start."""

_NOT_RUN = (Status.SKIP, Status.MISSING, Status.CRASH, Status.TIMEOUT)


def failures_in(
    batches: RawBatches, holds: Sequence[Hold], expectations: Expectations, after: tuple[Case, ...]
) -> Failures:
    verdicts, causes = {}, set()
    for raw in batches():
        for position, verdict in sorted(raw.verdicts.items()):
            is_failure = verdict.status in (Status.FAIL, Status.FLAKE) or position in raw.hold_of
            if (
                not is_failure
                or expectations.apply(raw.ids[position], verdict.status, False) is Status.EXPECTED_FAIL
            ):
                continue
            if position in raw.hold_of:
                causes.add(holds[raw.hold_of[position]].cause)
            else:
                verdicts[read_case(raw.failing_id(position))] = verdict

    def history_of(case: Case) -> list[Case]:
        """The latest cases of its API that may have run before it with one job, the likeliest last."""
        case_id, earlier, later = case.id, deque[str](maxlen=LONGEST_HISTORY), list[str]()
        for raw in batches():
            for position, other in enumerate(raw.ids if raw.batch.api == case.api else ()):
                seen = raw.verdicts.get(position, PASS)
                if seen.status in _NOT_RUN or seen.symptom in FATAL:
                    continue
                if other < case_id:
                    earlier.append(other)
                elif other != case_id and len(later) < CHUNK and case_id.startswith(raw.prefix):
                    # Within a chunk, a case that has a twin runs after those that have none.
                    later.append(other)
        ran = list(earlier)
        ran[-CHUNK:-CHUNK] = later
        return [*(one for one in after if one.api == case.api), *map(read_case, ran)]

    return Failures(verdicts, holds, causes, history_of, blames_earlier=not after)
