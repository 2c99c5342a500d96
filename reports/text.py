"""Wording shared by the writers, and cleaning of strings that came from a driver."""

import re

from reports.records import Finding

NO_DIAGNOSIS = "No simple rule fits the bytes observed."

# Controls, lone surrogates and non-characters are illegal in XML; direction overrides disguise text.
_UNPRINTABLE = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Spell out, as Python would, each control character other than newline and tab."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text.replace("\r\n", "\n"))


def one_line(text: str) -> str:
    return " ".join(printable(text).split())


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def abridged(names: list[str], limit: int) -> str:
    rest = f" and {len(names) - limit:,} more" if len(names) > limit else ""
    return ", ".join(names[:limit]) + rest


def extent(finding: Finding) -> str:
    """How many cases a finding accounts for."""
    held_back = f", {finding.held_back:,} of them held back" if finding.held_back else ""
    return counted(finding.cases, "case") + held_back
