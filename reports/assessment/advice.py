"""What is safe on a driver and what to avoid, in a sentence or two."""

from typing import Literal, NamedTuple

from cases.analysis.trait_rows import Rarity
from reference import PARAMETERS
from reports.assessment.compatibility import ENTRY_AXIS, PARAMETER_AXIS, Table, Usability
from reports.assessment.conditions import Condition
from reports.assessment.severity import is_legacy, rarity
from reports.assessment.statuses import FAILING
from reports.records import Finding, RunResult
from reports.text import counted, listed, with_conditions

Tone = Literal["safe", "mixed", "unsafe", "unknown"]

MOST_TO_AVOID = 3
_MOST_NAMES = 4
_USABLE = (Usability.WORKS, Usability.EXCEPT)
_ORDINARY_COMMANDS = {
    "uploads": ("glTexImage2D", "glTexSubImage2D"),
    "read-backs": ("glReadPixels", "glGetTexImage"),
}


class Advice(NamedTuple):
    """The summary of one driver for an application's developer."""

    tone: Tone
    statement: str
    avoid: list[tuple[str, Finding]]
    """What to avoid in words, with the finding that is the reason. The likeliest come first."""

    def __str__(self) -> str:
        named = [words for words, _ in self.avoid[:MOST_TO_AVOID]]
        if rest := len(self.avoid) - len(named):
            named.append(f"and {counted(rest, 'other combination')}")
        return f"{self.statement} Avoid {'; '.join(named)}." if named else self.statement


def advise(table: Table, *, is_whole: bool) -> Advice:
    """Sum up a table. `is_whole` is false if the run left out cases; the advice then says so."""
    if not any(table.matrix.values()) and not table.findings and table.is_narrowed:
        return Advice("unknown", "Not tested.", [])
    scope = "" if is_whole else ", as far as the cases that ran show"
    tone, statement = _tone_and_statement(table, scope)
    return Advice(tone, statement.strip(), _to_avoid(table))


def _tone_and_statement(table: Table, scope: str) -> tuple[Tone, str]:
    """`scope` ends each claim that something is safe."""
    states = {row: table.support(PARAMETER_AXIS, row).state for row in PARAMETERS}
    broken = [row for row, state in states.items() if state is Usability.BROKEN]
    about_broken = f"{_are_broken(broken)} in ordinary use." if broken else ""
    ordinary_bugs = [one for one in table.findings if rarity(one) is Rarity.ORDINARY]
    if _has_unexplained_failures(table.result):
        unknown = "Some failures were not analysed, so it is not known what is safe."
        return "unsafe" if ordinary_bugs else "unknown", f"{about_broken} {unknown}"
    if ordinary_bugs:
        if not all(set(one.parameters) & set(broken) for one in ordinary_bugs):
            return "unsafe", "Some ordinary calls go wrong."
        has_usable = any(state in _USABLE for state in states.values())
        about_others = f"The other parameters are safe{scope}." if has_usable else ""
        return "unsafe", f"{about_broken} {about_others}"
    working = _working_transfers(table)
    if not working:
        return "unknown", f"{about_broken} No ordinary upload or read-back was seen to work."
    if not table.findings:
        return "safe", "Everything that was tested is safe."
    safe = f"Ordinary {listed(working)} are safe{scope}"
    if broken:
        return "mixed", f"{safe}, but {_are_broken(broken)}."
    return "safe", f"{safe}."


def _has_unexplained_failures(result: RunResult) -> bool:
    has_failures = any(result.counts.get(status) for status in FAILING)
    return bool(result.untriaged) or (has_failures and not result.findings)


def _working_transfers(table: Table) -> list[str]:
    """Those of "uploads" and "read-backs" for which some ordinary command passed a case."""
    cells = table.matrix.get(ENTRY_AXIS, {})
    return [
        kind
        for kind, commands in _ORDINARY_COMMANDS.items()
        if any(cells[command].passed for command in commands if command in cells)
    ]


def _are_broken(rows: list[str]) -> str:
    """Such as "A, B, C, D and 3 more are broken"."""
    rest = len(rows) - _MOST_NAMES
    names = [*rows[:_MOST_NAMES], f"{rest} more"] if rest > 1 else rows
    verb = "is" if len(rows) == 1 else "are"
    return f"{listed(names)} {verb} broken"


def _to_avoid(table: Table) -> list[tuple[str, Finding]]:
    """The bugs that a correct program can meet: the likeliest first, and among equals the most harmful."""
    chosen: dict[str, Finding] = {}
    for finding in sorted(table.findings, key=lambda one: (is_legacy(one), rarity(one))):
        needed = table.conditions[finding.name]
        if not any(one.trait == "illegal" for one in needed):
            chosen.setdefault(_in_words(needed) or finding.title, finding)
    return list(chosen.items())


def _in_words(needed: tuple[Condition, ...]) -> str:
    """Such as "glBitmap with UNPACK_LSB_FIRST". Empty if the conditions name nothing to avoid."""
    # An ordinary format goes without saying. So does an ordinary command beside a mode, whose name says
    # whether uploads or read-backs are meant.
    has_mode = any(one.is_plain_mode for one in needed)
    obvious = ("format", "command") if has_mode else ("format",)
    kept = [one for one in needed if one.trait not in obvious or one.rarity is not Rarity.ORDINARY]
    if [one.trait for one in kept] == ["after"]:
        return ""
    kept.sort(key=lambda one: (one.trait != "command", not one.is_plain_mode))
    return with_conditions(kept[0].words, [one.words for one in kept[1:]]) if kept else ""
