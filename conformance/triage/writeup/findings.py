"""Writing causes up as findings."""

from collections.abc import Sequence

from cases.analysis.hypotheses import in_words
from cases.analysis.relatives import Relatives
from cases.analysis.shrinking import complexity
from cases.analysis.traits import Traits, parameter_name
from cases.case import Case, Probe, Transfer
from conformance.triage.experiments import Driver, Experiments, InParallel
from conformance.triage.reduction import Cause
from conformance.triage.writeup import wording
from conformance.triage.writeup.surroundings import surroundings
from conformance.triage.writeup.workarounds import Workaround, workaround
from reference import Store
from reference.mistakes import MISTAKES
from reports.assessment.severity import severity
from reports.records import DriverInfo, Finding, Status
from reports.reproducer import c_source
from reports.writers.terminal import rerun_command


def write_findings(
    causes: dict[str, list[Cause]], driver: DriverInfo, held: Sequence[Relatives], in_parallel: InParallel
) -> dict[str, Finding]:
    def write(running: Driver, name: str) -> Finding:
        return _write_up(name, sorted(causes[name], key=_complexity), driver, running, held)

    return dict(zip(causes, in_parallel("writing findings", write, list(causes)), strict=True))


def _complexity(cause: Cause) -> tuple[int, ...]:
    return complexity(cause.minimal) if isinstance(cause.minimal, Transfer) else ()


def _write_up(
    name: str, causes: list[Cause], info: DriverInfo, driver: Driver, held: Sequence[Relatives]
) -> Finding:
    """The finding of causes that are one bug, the simplest first. It has no cases yet."""
    cause = causes[0]
    minimal, necessary, verdict, issue = cause.minimal, cause.necessary, cause.verdict, cause.issue
    advice = _workaround(cause, Experiments(driver, held))
    around = surroundings(
        causes, Experiments(driver, held if cause.avoided is None else cause.avoided, cause.budget)
    )
    diagnosis = (
        in_words(cause.diagnosis, minimal) if cause.diagnosis and isinstance(minimal, Transfer) else ""
    )
    conditions = wording.conditions(cause, around)
    title = issue.title if issue else wording.title(cause, conditions, diagnosis)
    rule = "memory-bounds" if verdict.status is Status.CRASH and "memory" in necessary else verdict.rule
    cases = [minimal, cause.victim] if cause.victim else [*cause.after, minimal]
    finding = Finding(
        name=name,
        title=title,
        status=verdict.status,
        rule=rule,
        case=minimal.id,
        detail=_detail(cause),
        rerun=rerun_command(info, cases[-1].id, [one.id for one in cases[:-1]]),
        c_source=c_source(cases, info, title, rule, verdict.status),
        necessary=conditions,
        irrelevant=around.irrelevant,
        parameters=_parameters(minimal, necessary, cause.diagnosis),
        diagnosis=diagnosis,
        diagnosis_key=cause.diagnosis,
        workaround=str(advice or ""),
        workaround_advice=advice.words if advice else "",
        workaround_case=advice.case.id if advice else "",
        evidence=cause.explanation.evidence,
        driver_output=cause.explanation.output,
        known_issue=issue.title if issue else "",
        known_issue_note=issue.note if issue else "",
        symptom=verdict.symptom,
        traits=necessary | ({"format": wording.formats(around)} if around.formats else {}),
        limits=around.formats | {key: words for key, words in around.exact.items() if words},
        after=[one.id for one in cause.after],
    )
    finding.severity = severity(finding)
    return finding


def _workaround(cause: Cause, experiments: Experiments) -> Workaround | None:
    if not isinstance(cause.minimal, Transfer) or cause.needs_other_cases:
        return None
    return workaround(cause.minimal, cause.necessary, cause.verdict, experiments)


def _detail(cause: Cause) -> str:
    """Call it after the write-up's own experiments, which may be the ones that spend the budget."""
    if not cause.issue and (cause.is_cut_short or cause.budget.is_spent):
        return f"{cause.explanation.detail}\n{wording.CUT_SHORT}"
    return cause.explanation.detail


def _parameters(minimal: Case, necessary: Traits, diagnosis: str) -> list[str]:
    if isinstance(minimal, Probe):
        return [minimal.parameter] if minimal.parameter else []
    fields = {"alignment" if name == "padding" else name for name in necessary}
    fields |= set(MISTAKES[diagnosis].fields if diagnosis in MISTAKES else ())
    return [parameter_name(minimal, field) for field in Store._fields if field in fields]
