"""What is safe on a driver and what to avoid, in a sentence or two."""

from typing import Literal, NamedTuple

from cases.analysis.trait_rows import Rarity
from reference import PARAMETERS
from reports.assessment.compatibility import ENTRY_AXIS, PARAMETER_AXIS, Table, Usability
from reports.assessment.conditions import Condition
from reports.assessment.severity import is_legacy, rarity
from reports.assessment.statuses import FAILING
from reports.records import Finding
from reports.text import counted, listed

MOST_TO_AVOID = 3
_MOST_NAMES = 4
_USABLE = (Usability.WORKS, Usability.EXCEPT)
_ORDINARY_COMMANDS = {
    "uploads": ("glTexImage2D", "glTexSubImage2D"),
    "read-backs": ("glReadPixels", "glGetTexImage"),
}


class Advice(NamedTuple):
    tone: Literal["safe", "mixed", "unsafe", "unknown"]
    statement: str
    avoid: list[tuple[str, Finding]]
    """What to avoid in words, with the finding that is the reason. The likeliest come first."""

    def __str__(self) -> str:
        named = [words for words, _ in self.avoid[:MOST_TO_AVOID]]
        if rest := len(self.avoid) - len(named):
            named.append(f"and {counted(rest, 'other combination')}")
        return f"{self.statement} Avoid {'; '.join(named)}." if named else self.statement


def advise(table: Table, is_whole: bool) -> Advice:
    """`is_whole` is false if the run left out cases, so that the advice holds only for those that ran."""
    if not any(table.matrix.values()) and not table.findings and table.is_narrowed:
        return Advice("unknown", "Not tested.", [])
    states = {row: table.support(PARAMETER_AXIS, row).state for row in PARAMETERS}
    broken = [row for row, state in states.items() if state is Usability.BROKEN]
    ordinary = [one for one in table.findings if rarity(one) is Rarity.ORDINARY]
    avoid = _to_avoid(table)
    scope = "" if is_whole else ", as far as the cases that ran show"
    subject = f"{_names(broken)} {'is' if len(broken) == 1 else 'are'}"
    verdict = f"{subject} broken in ordinary use." if broken else ""
    failing = sum(table.result.counts.get(status, 0) for status in FAILING)
    if table.result.untriaged or (failing and not table.result.findings):
        unknown = "Some failures were not analysed, so it is not known what is safe."
        return Advice("unsafe" if ordinary else "unknown", f"{verdict} {unknown}".strip(), avoid)
    if ordinary:
        is_confined = broken and all(set(one.parameters) & set(broken) for one in ordinary)
        has_usable = any(state in _USABLE for state in states.values())
        rest = f" The other parameters are safe{scope}." if has_usable else ""
        return Advice("unsafe", verdict + rest if is_confined else "Some ordinary calls go wrong.", avoid)
    cells = table.matrix.get(ENTRY_AXIS, {})
    tested = [
        kind
        for kind, commands in _ORDINARY_COMMANDS.items()
        if any(cells[command].passed for command in commands if command in cells)
    ]
    if not tested:
        return Advice(
            "unknown", f"{verdict} No ordinary upload or read-back was seen to work.".strip(), avoid
        )
    if not table.findings:
        return Advice("safe", "Everything that was tested is safe.", avoid)
    safe = f"Ordinary {listed(tested)} are safe{scope}"
    return (
        Advice("mixed", f"{safe}, but {subject} broken.", avoid)
        if broken
        else Advice("safe", f"{safe}.", avoid)
    )


def _names(rows: list[str]) -> str:
    rest = len(rows) - _MOST_NAMES
    return listed([*rows[:_MOST_NAMES], f"{rest} more"] if rest > 1 else rows)


def _to_avoid(table: Table) -> list[tuple[str, Finding]]:
    """What a correct program is likeliest to meet; among equals, the most harmful."""
    chosen: dict[str, Finding] = {}
    for finding in sorted(table.findings, key=lambda one: (is_legacy(one), rarity(one))):
        needed = table.conditions[finding.name]
        if not any(one.trait == "illegal" for one in needed):
            chosen.setdefault(_in_words(needed) or finding.title, finding)
    return list(chosen.items())


def _in_words(needed: tuple[Condition, ...]) -> str:
    # The name of a mode says whether uploads or read-backs are meant.
    has_mode = any(one.is_plain_mode for one in needed)
    kept = [one for one in needed if one.trait != "command" or one.rarity or not has_mode]
    kept = [one for one in kept if one.trait != "format" or one.rarity]
    if [one.trait for one in kept] == ["after"]:
        return ""
    kept.sort(key=lambda one: (one.trait != "command", not one.is_plain_mode))
    words = [one.words for one in kept]
    return " with ".join(filter(None, (*words[:1], listed(words[1:]))))
