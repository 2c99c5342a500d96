"""Wording shared by the writers, and cleaning of strings that came from a driver."""

import re
from itertools import groupby

from cases.catalog.entries import ENTRIES
from reports.records import Finding

# Controls, lone surrogates and non-characters are illegal in XML; direction overrides disguise text.
_UNPRINTABLE = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Spell out, as Python would, each control character other than newline and tab."""
    if text.replace("\n", "").isprintable():
        return text
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text.replace("\r\n", "\n"))


def one_line(text: str) -> str:
    """Printable text with single spaces and no line break."""
    return " ".join(printable(text).split())


def counted(number: int, noun: str) -> str:
    """Such as "1 case" or "1,024 cases"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(words: list[str]) -> str:
    """Such as "a, b and c"."""
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} and {words[-1]}"


def with_conditions(subject: str, conditions: list[str]) -> str:
    """Such as "glBitmap with a and b". Either part may be missing."""
    parts = [subject, listed(conditions)]
    return " with ".join(part for part in parts if part)


def abridged(names: list[str], limit: int) -> str:
    """The first `limit` names, and how many more there are."""
    rest = f" and {len(names) - limit:,} more" if len(names) > limit else ""
    return ", ".join(names[:limit]) + rest


def title(finding: Finding) -> str:
    """The title to show: that of the finding's known issue, which names the cause, or else its own."""
    return finding.known_issue or finding.title


def trigger(finding: Finding) -> str:
    """The command of the minimal case, and the conditions that the failure needs."""
    _, _, after_api = finding.case.partition(".")
    entry, _, _ = after_api.partition(".")
    command = "gl" + entry if entry in ENTRIES else ""
    return with_conditions(command, finding.necessary)


def workaround(finding: Finding) -> tuple[str, str]:
    """The advice, and the id of the case that passed with it."""
    if finding.workaround_case:
        return one_line(finding.workaround_advice) + ".", one_line(finding.workaround_case)
    # Earlier releases stored only the sentence.
    text = one_line(finding.workaround)
    parts = re.fullmatch(r"(.*): (\S+) passes\.", text)
    return (parts[1] + ".", parts[2]) if parts else (text, "")


def without_repeats(output: str) -> str:
    """A driver's output with each repeated line given once. One that loops may print thousands."""
    runs = ((line, len(list(run))) for line, run in groupby(output.splitlines()))
    return "\n".join(f"{line}  [{count} times]" if count > 1 and line else line for line, count in runs)


def extent(finding: Finding) -> str:
    """How many cases a finding accounts for."""
    held_back = f", {finding.held_back:,} of them held back" if finding.held_back else ""
    return counted(finding.cases, "case") + held_back
