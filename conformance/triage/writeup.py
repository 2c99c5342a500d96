"""Writing a confirmed, reduced failure up as a finding."""

from typing import NamedTuple

from cases.case import Case, Probe, Transfer
from cases.hypotheses import in_words
from cases.trait_words import parameter_name
from cases.traits import Traits
from conformance.comparison.verdict import Verdict
from conformance.triage import wording
from conformance.triage.lab import Confirmation, Lab
from conformance.triage.surroundings import irrelevant_modes, workaround
from reference import Store
from reference.mistakes import MISTAKES
from reports.records import DriverInfo, Finding, Status
from reports.reproducer import c_source


class Reduced(NamedTuple):
    minimal: Case
    necessary: Traits
    verdict: Verdict
    diagnosis: str = ""
    victim: Case | None = None
    """The later case that fails, if the minimal one only spoils the process."""


def write_up(
    reduced: Reduced, original: Case, confirmed: Confirmation, driver: DriverInfo, lab: Lab
) -> Finding:
    """The finding, as yet with no name and no cases."""
    minimal, necessary, verdict, diagnosis, victim = reduced
    words = in_words(diagnosis, minimal) if isinstance(minimal, Transfer) else ""
    title = wording.title(minimal, necessary, verdict.symptom, words)
    touched_guard = verdict.status is Status.CRASH and "memory" in necessary
    rule = "memory-bounds" if touched_guard else confirmed.verdict.rule
    finding = Finding(
        name="",
        title=title,
        status=verdict.status,
        rule=rule,
        case=minimal.id,
        detail=confirmed.detail,
        rerun=f"pixelstore run --driver {driver.name} --strict --case {minimal.id}",
        c_source=c_source([minimal, victim] if victim else [minimal], driver, title, rule, verdict.status),
        necessary=wording.conditions(minimal, necessary),
        irrelevant=[],
        parameters=_charged(minimal, necessary, diagnosis),
        diagnosis=words,
        evidence=confirmed.evidence,
        driver_output=confirmed.output,
        symptom=verdict.symptom,
        traits=necessary,
    )
    if isinstance(minimal, Transfer) and isinstance(original, Transfer):
        finding.irrelevant = irrelevant_modes(minimal, original, verdict, lab)
        finding.workaround = workaround(minimal, necessary, confirmed.verdict, lab)
    return finding


def _charged(minimal: Case, necessary: Traits, diagnosis: str) -> list[str]:
    if isinstance(minimal, Probe):
        return [minimal.parameter] if minimal.parameter else []
    fields = {"alignment" if name == "padding" else name for name in necessary}
    fields |= set(MISTAKES[diagnosis].fields if diagnosis in MISTAKES else ())
    return [parameter_name(minimal, field) for field in Store._fields if field in fields]
