"""Running and explaining the few cases that a user has asked about."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from cases.analysis.relatives import traits_of
from cases.analysis.traits import Traits
from cases.case import Case, Transfer
from cases.ids import read_case
from conformance.engine.experiments import WorkerDriver
from conformance.engine.report import blame_for
from conformance.engine.session import Session
from conformance.engine.verdicts import RawBatch
from conformance.outcomes import FATAL, HELD_BACK
from conformance.triage.experiments import Experiments
from conformance.triage.stage import Blame
from conformance.triage.writeup.workarounds import workaround
from conformance.verdict import PASS, Verdict, skipped
from reports.records import Finding, Status


@dataclass
class Examination:
    """What became of one case."""

    case: Case
    verdict: Verdict
    """A known issue is a failure like any other."""
    detail: str = ""
    workaround: str = ""
    """Like the detail, it is for this very case, not for the minimal one of its finding."""
    finding: Finding | None = None


def examine(session: Session, cases: Sequence[Case]) -> list[Examination]:
    """Run the cases, whatever the session's plan holds, and explain those that do not pass."""
    offered = {case.id: case for case in cases if case.api in session.driver.contexts}
    plan = replace(session.plan, case_ids=tuple(sorted(offered)))
    batches = list(session.run(plan.batches(), plan)) if offered else []
    triage = session.triage(lambda: batches)

    def explain(driver: WorkerDriver, place: tuple[RawBatch, int]) -> Examination:
        raw, position = place
        case = offered[raw.ids[position]]
        blame = blame_for(raw, position, triage)
        verdict = blame.verdict or raw.verdicts[position]
        if verdict == HELD_BACK:
            verdict = FATAL[session.holds[raw.hold_of[position]].symptom]
        found = Examination(case, verdict, details(driver, session, raw, position))
        found.finding = next((triage.findings[name] for name in blame.findings), None)
        if isinstance(case, Transfer) and found.finding:
            experiments = Experiments(driver, session.held)
            found.workaround = str(workaround(case, _blamed_traits(case, blame), verdict, experiments) or "")
        return found

    places = [(raw, position) for raw in batches for position in sorted(raw.verdicts)]
    explained = {one.case.id: one for one in session.in_parallel("explaining cases", explain, places)}
    return [explained.get(case.id) or Examination(case, _pass_or_skip(case, session)) for case in cases]


def _blamed_traits(case: Transfer, blame: Blame) -> Traits:
    """The traits of the case that are in the trigger of one of its findings."""
    blamed = {name for trigger in blame.findings.values() for name in trigger}
    return {name: value for name, value in traits_of(case).items() if name in blamed}


def _pass_or_skip(case: Case, session: Session) -> Verdict:
    """The verdict of a case that has none stored: it passed, unless its API has no context."""
    driver = session.driver
    if case.api in driver.contexts:
        return PASS
    if case.api in driver.unavailable:
        return skipped(f"{case.api} is not offered: {driver.unavailable[case.api]}")
    return skipped(f"{case.api} is not open")


def details(driver: WorkerDriver, session: Session, raw: RawBatch, position: int) -> str:
    """The diff of a case that did not pass, or else what became of it."""
    verdict = raw.verdicts[position]
    if position in raw.hold_of:
        hold = session.holds[raw.hold_of[position]]
        return f"not run: on {hold.case}, {hold.detail}" if verdict == HELD_BACK else hold.detail
    if verdict.status not in (Status.FAIL, Status.WARN, Status.FLAKE):
        return verdict.symptom
    after = [case for case in session.options.after if case.api == raw.batch.api]
    return driver.explain(read_case(raw.ids[position]), after, afresh=bool(after)).detail or verdict.symptom
