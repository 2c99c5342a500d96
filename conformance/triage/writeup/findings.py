"""Writing causes up as findings."""

from collections.abc import Sequence

from cases.analysis.hypotheses import in_words
from cases.analysis.relatives import Relatives
from cases.analysis.shrinking import complexity
from cases.analysis.traits import Traits, parameter_name
from cases.case import Case, Probe, Transfer
from conformance.budget import Budget
from conformance.triage.experiments import Driver, Experiments, InParallel
from conformance.triage.reduction import Cause
from conformance.triage.writeup import wording
from conformance.triage.writeup.surroundings import surroundings
from conformance.triage.writeup.workarounds import Workaround, workaround
from conformance.verdict import HUNG, LOST_CONTEXT
from reference import Store
from reference.mistakes import MISTAKES
from reports.assessment.severity import severity
from reports.records import DriverInfo, Finding, Status
from reports.reproducer import c_source
from reports.writers.terminal import rerun_command


def write_findings(
    causes: dict[str, list[Cause]], driver: DriverInfo, held: Sequence[Relatives], in_parallel: InParallel
) -> dict[str, Finding]:
    """A finding for each name in `causes`. Its cases are counted later, by the report stage."""

    def write(worker: Driver, name: str) -> Finding:
        return _write_up(name, sorted(causes[name], key=_complexity), driver, worker, held)

    return dict(zip(causes, in_parallel("writing findings", write, list(causes)), strict=True))


def _complexity(cause: Cause) -> tuple[int, ...]:
    return complexity(cause.minimal) if isinstance(cause.minimal, Transfer) else ()


def _write_up(
    name: str, causes: list[Cause], info: DriverInfo, driver: Driver, held: Sequence[Relatives]
) -> Finding:
    """The finding for causes that are one bug. The first is the simplest, and is the one that it shows."""
    cause = causes[0]
    minimal, necessary, verdict, issue = cause.minimal, cause.necessary, cause.verdict, cause.issue
    advice = _workaround(cause, driver, held)
    around = surroundings(causes, cause.experiments(driver, held))
    diagnosis = ""
    if cause.diagnosis and isinstance(minimal, Transfer):
        diagnosis = in_words(cause.diagnosis, minimal)
    conditions = wording.conditions(cause, around)
    title = issue.title if issue else wording.title(cause, conditions, diagnosis)
    # A crash that needs tight memory is an access outside it.
    rule = "memory-bounds" if verdict.status is Status.CRASH and "memory" in necessary else verdict.rule
    traits = dict(necessary)
    if around.formats:
        traits["format"] = wording.formats(around)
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
        workaround=str(advice) if advice else "",
        workaround_advice=advice.words if advice else "",
        workaround_case=advice.case.id if advice else "",
        evidence=cause.explanation.evidence,
        driver_output=cause.explanation.output,
        known_issue=issue.title if issue else "",
        known_issue_note=issue.note if issue else "",
        symptom=verdict.symptom,
        traits=traits,
        limits=around.formats | {key: words for key, words in around.exact.items() if words},
        after=[one.id for one in cause.after],
    )
    finding.severity = severity(finding)
    return finding


def _workaround(cause: Cause, driver: Driver, held: Sequence[Relatives]) -> Workaround | None:
    if not isinstance(cause.minimal, Transfer) or cause.needs_other_cases:
        return None
    # A workaround is expected to pass, so it is sought even on a spent budget, up to one hang or reset.
    budget = Budget({HUNG: 1, LOST_CONTEXT: 1}) if cause.budget.is_spent else cause.budget
    return workaround(cause.minimal, cause.necessary, cause.verdict, Experiments(driver, held, budget))


def _detail(cause: Cause) -> str:
    """What went wrong, with a caution if the budget ran out.

    Call it after the write-up's own experiments, which may be the ones that spend the budget.
    """
    if not cause.issue and (cause.is_cut_short or cause.budget.is_spent):
        return f"{cause.explanation.detail}\n{wording.CUT_SHORT}"
    return cause.explanation.detail


def _parameters(minimal: Case, necessary: Traits, diagnosis: str) -> list[str]:
    """The GL names of the parameters that the bug needs, or that its diagnosis is about."""
    if isinstance(minimal, Probe):
        return [minimal.parameter] if minimal.parameter else []
    fields = {"alignment" if name == "padding" else name for name in necessary}
    if diagnosis in MISTAKES:
        fields.update(MISTAKES[diagnosis].fields)
    return [parameter_name(minimal, field) for field in Store._fields if field in fields]
