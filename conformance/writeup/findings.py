"""Writing causes up as findings."""

from collections.abc import Sequence

from cases.analysis.hypotheses import NO_EFFECT, in_words
from cases.analysis.relatives import Relatives
from cases.analysis.shrinking import complexity, is_costly
from cases.analysis.traits import Traits, parameter_name
from cases.case import Case, Probe, Transfer
from conformance.triage.experiments import Driver, Experiments, InParallel
from conformance.triage.reduction import Cause
from conformance.verdict import MISMATCHES
from conformance.writeup import wording
from conformance.writeup.surroundings import (
    failing_formats,
    has_simplest_format,
    irrelevant_modes,
    needs_client_memory,
)
from conformance.writeup.workarounds import workaround
from reference import Store
from reference.mistakes import MISTAKES
from reports.records import DriverInfo, Finding, Status
from reports.reproducer import c_source
from reports.severity import severity
from reports.terminal import rerun_command


def write_findings(
    causes: dict[str, list[Cause]], driver: DriverInfo, held: Sequence[Relatives], in_parallel: InParallel
) -> dict[str, Finding]:
    def write(running: Driver, name: str) -> Finding:
        return _write_up(name, sorted(causes[name], key=_complexity), driver, Experiments(running, held))

    return dict(zip(causes, in_parallel("writing findings", write, list(causes)), strict=True))


def _complexity(cause: Cause) -> tuple[int, ...]:
    return complexity(cause.minimal) if isinstance(cause.minimal, Transfer) else ()


def _write_up(name: str, causes: list[Cause], driver: DriverInfo, experiments: Experiments) -> Finding:
    """The finding of causes that are one bug, the simplest first. It has no cases yet."""
    cause = causes[0]
    minimal, necessary, verdict, issue = cause.minimal, cause.necessary, cause.verdict, cause.issue
    # Each further crash is costly, and the neighbours of a sequence would need a process each.
    is_cheap = verdict.status is Status.FAIL and not cause.after
    formats, irrelevant, way_around, is_client_only = "", [], "", False
    if isinstance(minimal, Transfer) and not cause.after:
        way_around = workaround(minimal, necessary, verdict, experiments)
        formats = wording.special_format(minimal)
        if is_cheap:
            if verdict.symptom in MISMATCHES and cause.diagnosis != NO_EFFECT and not is_costly(minimal):
                irrelevant = irrelevant_modes(minimal, verdict, necessary, experiments)
            is_client_only = needs_client_memory(minimal, necessary, experiments)
            # A known issue that shows in the simplest format, and names none, is in all of them.
            if not (issue and has_simplest_format(minimal)) or issue.formats or issue.case:
                formats = _formats(causes[:1] if issue else causes, experiments)
    diagnosis = (
        in_words(cause.diagnosis, minimal) if cause.diagnosis and isinstance(minimal, Transfer) else ""
    )
    conditions = wording.conditions(minimal, necessary, formats, is_client_only, cause.after)
    title = issue.title if issue else wording.title(minimal, conditions, cause.explanation, diagnosis)
    rule = "memory-bounds" if verdict.status is Status.CRASH and "memory" in necessary else verdict.rule
    cases = [minimal, cause.victim] if cause.victim else [*cause.after, minimal]
    finding = Finding(
        name=name,
        title=title,
        status=verdict.status,
        rule=rule,
        case=minimal.id,
        detail=cause.explanation.detail,
        rerun=rerun_command(driver, cases[-1].id, [one.id for one in cases[:-1]]),
        c_source=c_source(cases, driver, title, rule, verdict.status),
        necessary=conditions,
        irrelevant=irrelevant,
        parameters=_parameters(minimal, necessary, cause.diagnosis),
        diagnosis=diagnosis,
        diagnosis_key=cause.diagnosis,
        workaround=way_around,
        evidence=cause.explanation.evidence,
        driver_output=cause.explanation.output,
        known_issue=issue.title if issue else "",
        known_issue_note=issue.note if issue else "",
        symptom=verdict.symptom,
        traits=necessary | ({"format": formats} if formats else {}),
        after=[one.id for one in cause.after],
    )
    finding.severity = severity(finding)
    return finding


def _formats(causes: list[Cause], experiments: Experiments) -> str:
    """The formats in which one of the causes shows, unless that is most."""
    minimal = {cause.minimal: cause.necessary for cause in causes}
    words: dict[str, None] = {}
    for case, necessary in minimal.items():
        assert isinstance(case, Transfer)
        words[failing_formats(case, necessary, experiments) or wording.special_format(case)] = None
        if "" in words:
            return ""
    return " or ".join(words)


def _parameters(minimal: Case, necessary: Traits, diagnosis: str) -> list[str]:
    if isinstance(minimal, Probe):
        return [minimal.parameter] if minimal.parameter else []
    fields = {"alignment" if name == "padding" else name for name in necessary}
    fields |= set(MISTAKES[diagnosis].fields if diagnosis in MISTAKES else ())
    return [parameter_name(minimal, field) for field in Store._fields if field in fields]
