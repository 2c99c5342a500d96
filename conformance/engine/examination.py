"""Everything about a few cases that a user has asked about."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from cases.analysis.relatives import traits_of
from cases.case import Case, Transfer
from cases.ids import read_case
from conformance.engine.experiments import WorkerDriver
from conformance.engine.report import blame_for
from conformance.engine.session import Session
from conformance.engine.verdicts import RawBatch
from conformance.outcomes import FATAL, HELD_BACK
from conformance.triage.experiments import Experiments
from conformance.triage.writeup.workarounds import workaround
from conformance.verdict import PASS, Verdict, skipped
from reports.records import Finding, Status


@dataclass
class Examination:
    case: Case
    verdict: Verdict
    """A known issue is a failure like any other."""
    detail: str = ""
    workaround: str = ""
    """Both are for this very case, not for the minimal one of its finding."""
    finding: Finding | None = None


def examine(session: Session, cases: Sequence[Case]) -> list[Examination]:
    """Run the cases, whatever the session's plan holds, and explain those that do not pass."""
    offered = {case.id: case for case in cases if case.api in session.driver.contexts}
    plan = replace(session.plan, case_ids=tuple(sorted(offered)))
    batches = list(session.run(plan.batches(), plan)) if offered else []
    triage = session.triage(lambda: batches)

    def look(driver: WorkerDriver, place: tuple[RawBatch, int]) -> Examination:
        raw, position = place
        case, blame = offered[raw.ids[position]], blame_for(raw, position, triage)
        found = Examination(
            case, blame.verdict or raw.verdicts[position], details(driver, session, raw, position)
        )
        found.finding = next((triage.findings[name] for name in blame.findings), None)
        if found.verdict == HELD_BACK:
            found.verdict = FATAL[session.holds[raw.hold_of[position]].symptom]
        if isinstance(case, Transfer) and found.finding:
            needed = {
                name: value
                for name, value in traits_of(case).items()
                if any(name in trigger for trigger in blame.findings.values())
            }
            experiments = Experiments(driver, session.held)
            found.workaround = str(workaround(case, needed, found.verdict, experiments) or "")
        return found

    places = [(raw, position) for raw in batches for position in sorted(raw.verdicts)]
    by_id = {one.case.id: one for one in session.in_parallel("explaining cases", look, places)}
    lacking = {
        api: skipped(f"{api} is not offered: {why}") for api, why in session.driver.unavailable.items()
    }
    return [
        by_id.get(case.id)
        or Examination(
            case, PASS if case.id in offered else lacking.get(case.api, skipped(f"{case.api} is not open"))
        )
        for case in cases
    ]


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
