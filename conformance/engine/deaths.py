"""Getting a batch past the cases that end a worker, or spoil it."""

from cases.ids import read_case
from conformance.engine.crew import Crew
from conformance.engine.sweep import CHUNK, Sweep
from conformance.triage.investigation import Investigator
from conformance.triage.patterns import FLAKE, SPOILS, Outcome, family_name
from conformance.workers.worker import FLOODED, WorkerDied
from reports.records import Status


def finish_sweep(sweep: Sweep, investigator: Investigator, crew: Crew) -> None:
    _apply_newer_holds(sweep, investigator)
    while sweep.death:
        _after_death(sweep, sweep.death, investigator, crew)
        crew.catch_up()
        sweep.advance(crew.worker, lambda: investigator.published)


def _apply_newer_holds(sweep: Sweep, investigator: Investigator) -> None:
    """A worker that ran ahead may have run cases that an earlier batch has since ruled out."""
    knowledge = investigator.published
    newer = [hold for hold in knowledge.holds if hold not in (sweep.oldest_holds or [])]
    if not sweep.ids or not any(
        hold.family.partition(":")[0] == family_name(read_case(sweep.ids[0])).partition(":")[0]
        for hold in newer
    ):
        return
    for position, case_id in enumerate(sweep.ids[: sweep.position]):
        if not sweep.is_skipped(case_id) and (hold := knowledge.hold_on(read_case(case_id))):
            sweep.outcomes[position] = hold.outcome


def _after_death(sweep: Sweep, death: WorkerDied, investigator: Investigator, crew: Crew) -> None:
    chunk = sweep.chunk
    # With no case named, the worker died between cases; the next one stands in for it.
    case_id = death.case_id or chunk[0]
    case = read_case(case_id)
    if investigator.published.holder(case) is not None and death.case_id:
        return
    cause = investigator.fatality(case, death.verdict)
    if cause is not None:
        sweep.decided[case_id] = Outcome(death.verdict, (cause,))
        sweep.chunk_size = CHUNK
        return
    if death.how == FLOODED and crew.be_patient():
        return
    position = sweep.position + (chunk.index(case_id) if case_id in chunk else len(chunk))
    if find_spoiler(sweep, position, case_id, investigator):
        return
    if case_id in chunk or len(chunk) == 1:
        suspect = case_id if case_id in chunk else chunk[0]
        sweep.decided[suspect] = _alone(suspect, investigator)
        sweep.chunk_size = CHUNK
    else:
        sweep.chunk_size = 1


def _alone(case_id: str, investigator: Investigator) -> Outcome:
    """For a case whose worker died but which survives alone: its own failure, or a flake."""
    verdict = investigator.lab.verdict(read_case(case_id))
    return Outcome(verdict, (), case_id) if verdict.status is Status.FAIL else FLAKE


def find_spoiler(sweep: Sweep, position: int, victim_id: str, investigator: Investigator) -> bool:
    """Whether a case before `position` was found to blame for the victim. It is then decided."""
    knowledge = investigator.published
    ran = [
        one
        for one in sweep.ids[:position]
        if one not in sweep.decided and knowledge.holder(read_case(one)) is None
    ]
    found = investigator.spoiler([one for one in ran if not sweep.is_skipped(one)], read_case(victim_id))
    if found:
        culprit, cause = found
        sweep.decided[culprit] = Outcome(SPOILS, (cause,))
        if (index := sweep.ids.index(culprit)) < sweep.position:
            sweep.outcomes[index] = sweep.decided[culprit]
    return bool(found)
