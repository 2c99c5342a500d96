"""The answer of `pixelstore check --trace` in words."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from pathlib import Path
from textwrap import indent

from conformance.cli.check import FAILS, answers, exit_status
from conformance.cli.check.answers import Answer
from reports.records import Status
from reports.text import counted
from reports.writers.terminal import tally

_MOST_DIFFS = 3
_MOST_LISTED = 20
_MOST_NUMBERS = 5


def trace_lines(path: Path, answer: Answer) -> Iterator[str]:
    cases = answer["cases"]
    yield f"{path}: {_totals(answer)}"
    if answer["unfinished"]:
        yield "The last calls are missing: the program was killed, or crashed as apitrace copied its data."
    statuses = Counter(case["status"] for case in cases)
    if cases:
        yield f"{answers.renderer_words(answer['driver'])}: {tally(statuses)}"
    if statuses[Status.PASS]:
        yield "A Pass shows that this driver does the call right, not that the program's data fits the call."
    failures = [case for case in cases if exit_status(case["status"]) == FAILS]
    yield from _section("The driver gets these wrong", _verdicts(failures))
    yield from _section("Mistakes of the application", _remarks(answer["mistakes"], answers.misuse_words))
    yield from _section("Warnings", _remarks(answer["warnings"], answers.warning_words))
    open_points = [case for case in cases if case["status"] is Status.WARN]
    yield from _section("Points that the specification leaves open", _verdicts(open_points))
    yield from _section("Not checked", _not_checked(answer))


def _totals(answer: Answer) -> str:
    totals = [
        counted(answer["calls"], "call"),
        counted(answer["transfers"], "transfer"),
        counted(len(answer["cases"]), "distinct case"),
    ]
    for noun, remarks in (("mistake", answer["mistakes"]), ("warning", answer["warnings"])):
        if remarks:
            totals.append(counted(sum(one["count"] for one in remarks), noun))
    return ", ".join(totals)


def _numbers(rows: list[Answer]) -> str:
    """The first call numbers of some entries, as in "calls 3, 8 and 12 more"."""
    count = sum(row["count"] for row in rows)
    shown = sorted(number for row in rows for number in row["call_numbers"])[:_MOST_NUMBERS]
    noun = "calls" if count > 1 else "call"
    more = f" and {count - len(shown):,} more" if count > len(shown) else ""
    return f"{noun} {', '.join(map(str, shown))}{more}"


def _grouped(rows: list[Answer], *keys: str) -> list[list[Answer]]:
    groups: dict[Hashable, list[Answer]] = {}
    for row in rows:
        groups.setdefault(tuple(row.get(key) for key in keys), []).append(row)
    return list(groups.values())


def _remarks(rows: list[Answer], words: Callable[[Answer], str]) -> list[str]:
    """An entry for each group of calls with one cause and one cure. It describes the first of them."""
    return [
        f"{_numbers(group)}, {group[0]['function']}: {words(group[0])}"
        for group in _grouped(rows, "function", "kind", "rule", "cure", "set_by")
    ]


def _verdicts(cases: list[Answer]) -> list[str]:
    return [
        f"{_numbers([case])}: {case['status']}, {case['symptom']}\n"
        f"  Case: {case['case']}\n{answers.particulars(case, with_diff=position < _MOST_DIFFS)}"
        for position, case in enumerate(cases)
    ]


def _not_checked(answer: Answer) -> list[str]:
    entries = [f"{_numbers([one])}, {one['function']}: {one['reason']}" for one in answer["not_checked"]]
    skips = [case for case in answer["cases"] if case["status"] is Status.SKIP]
    return entries + [f"{_numbers(group)}: {group[0]['symptom']}" for group in _grouped(skips, "symptom")]


def _section(heading: str, entries: list[str]) -> Iterator[str]:
    if entries:
        yield f"\n{heading} ({len(entries):,}):"
        yield from (indent(entry.rstrip(), "  ") for entry in entries[:_MOST_LISTED])
    if len(entries) > _MOST_LISTED:
        yield f"  and {len(entries) - _MOST_LISTED:,} more, which --json lists"
