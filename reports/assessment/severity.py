"""How much a finding matters: the harm that it does, and how likely a program is to meet it."""

from collections.abc import Iterable

from cases.analysis.trait_rows import Rarity
from cases.case import Transfer
from cases.scripts.obligations import refusal
from reports.assessment.conditions import conditions, parsed
from reports.records import Finding, Severity, Status

SEVERITY_WORDS = {
    Severity.MEMORY: "crash, hang or stray memory access",
    Severity.WRONG_DATA: "wrong data in silence",
    Severity.REFUSED: "legal call refused",
    Severity.ERROR_OR_STATE: "missing error or wrong state",
}
_MEMORY_RULES = ("memory-bounds", "untouched-memory")
_ERROR_RULES = ("bad-value", "unknown-name")
_MEMORIES = ("client memory", "pixel buffer")
_CALLERS_BYTES = ("outside", "skipped")
"""The roles of the bytes that a driver must leave alone."""


def severity(finding: Finding) -> Severity:
    """The stored severity, or else the one that the other fields imply."""
    if finding.severity:
        return finding.severity
    if finding.status is not Status.FAIL or finding.rule in _MEMORY_RULES or _writes_astray(finding):
        return Severity.MEMORY
    case = parsed(finding.case)
    if finding.rule in _ERROR_RULES or (isinstance(case, Transfer) and refusal(case)):
        return Severity.ERROR_OR_STATE
    # Results without a symptom have it at the end of the title.
    symptom = finding.symptom or finding.title.rpartition(": ")[2]
    if symptom in ("wrong state", "no error", "the required error is missing"):
        return Severity.ERROR_OR_STATE
    if any(word.startswith(("INVALID_", "STACK_", "0x")) for word in symptom.split()):
        return Severity.REFUSED
    return Severity.WRONG_DATA


def harm(finding: Finding) -> str:
    """Its severity in words, as exact as the status allows."""
    if severity(finding) is not Severity.MEMORY:
        return SEVERITY_WORDS[severity(finding)]
    return {Status.CRASH: "crash", Status.TIMEOUT: "hang"}.get(finding.status, "stray memory access")


def _writes_astray(finding: Finding) -> bool:
    """Whether the evidence shows a changed byte of memory that is no part of the image."""
    found = finding.evidence
    if not found or found.subject not in _MEMORIES:
        return False
    return any(found.roles[index] in _CALLERS_BYTES for index in found.wrong)


def rarity(finding: Finding) -> Rarity:
    """How seldom programs meet a finding: the rarity of its rarest condition."""
    return max((one.rarity for one in conditions(finding)), default=Rarity.ORDINARY)


def is_legacy(finding: Finding) -> bool:
    """Whether it needs a feature that only the compatibility profile has."""
    api, _, rest = finding.case.partition(".")
    if {api, *finding.apis} != {"gl-compat"}:
        return False
    return parsed(finding.case) is not None and parsed(f"gl-core.{rest}") is None


def rank(finding: Finding) -> tuple[int, bool, int, int, str]:
    """A sort key: the worst harm first, and within it what programs are likeliest to meet."""
    rarities = [one.rarity for one in conditions(finding)]
    harm = list(Severity).index(severity(finding))
    return harm, is_legacy(finding), max(rarities, default=0), sum(rarities), finding.name


def ranked(findings: Iterable[Finding]) -> list[Finding]:
    return sorted(findings, key=rank)
