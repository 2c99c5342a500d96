"""`pixelstore check --trace`."""

import argparse
import json
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from textwrap import indent

from conformance.cli.check import FAILS, NO_ANSWER, WORKS, answers, exit_status
from conformance.cli.check.answers import Answer
from conformance.cli.sessions import one_driver, open_session
from conformance.engine.examination import examine
from conformance.traces import Occurrences, TraceSummary, read_trace
from reference import APIS, InputError, choose
from reports.files import write_atomically
from reports.records import Status
from reports.terminal import tally
from reports.text import counted, one_line, printable

_MOST_DIFFS = 3
_MOST_LISTED = 20


def check_trace(arguments: argparse.Namespace) -> int:
    path: Path = arguments.trace
    one_driver(arguments)
    if arguments.write_caselist and arguments.write_caselist.resolve() == path.resolve():
        raise InputError("--write-caselist would overwrite the trace")
    summary = read_trace(path, choose("API", arguments.only_api, APIS) if arguments.only_api else "")
    if arguments.write_caselist and summary.cases:
        _write_caselist(arguments.write_caselist, summary)
    answer = {
        "calls": summary.calls,
        "transfers": summary.transfers,
        "truncated": summary.is_truncated,
        **_ask_driver(summary, arguments),
        "mistakes": [
            {
                "function": one.function,
                **answers.about_misuse(one.error, one.rule, one.message),
                **_calls(where),
            }
            for one, where in summary.misuses.items()
        ],
        "not_checked": [{**one._asdict(), **_calls(where)} for one, where in summary.unchecked.items()],
    }
    print(json.dumps(answer, indent=2) if arguments.json else printable("\n".join(_in_words(path, answer))))
    statuses = {exit_status(case["status"]) for case in answer["cases"]}
    has_failed = bool(summary.misuses) or FAILS in statuses
    complaint = ""
    if summary.is_truncated:
        complaint = f"{path} is truncated: only its first {counted(summary.calls, 'call')} could be read"
    elif not has_failed and WORKS not in statuses:
        complaint = (
            f"no transfer in {path} could be checked" if summary.transfers else f"{path} has no transfer"
        )
        if any(case.api not in answer["driver"]["apis"] for case in summary.cases):
            complaint += "; --api runs them on an API that the driver has"
    if complaint:
        print(f"pixelstore: error: {one_line(complaint)}", file=sys.stderr)
    return FAILS if has_failed else NO_ANSWER if complaint else WORKS


def _write_caselist(path: Path, summary: TraceSummary) -> None:
    try:
        write_atomically(path, "".join(sorted(f"{case.id}\n" for case in summary.cases)))
    except OSError as error:
        raise InputError(f"cannot write to {path}: {error.strerror}") from None


def _calls(where: Occurrences) -> Answer:
    return {"count": where.count, "call_numbers": where.numbers}


def _ask_driver(summary: TraceSummary, arguments: argparse.Namespace) -> Answer:
    if not summary.cases:
        return {"driver": None, "cases": []}
    with open_session(arguments, APIS) as session:
        driver = session.driver
        examined = examine(session, list(summary.cases))
    cases = [
        {**answers.about_examination(one), **_calls(where)}
        for one, where in zip(examined, summary.cases.values(), strict=True)
    ]
    return {"driver": answers.about_driver(driver), "cases": cases}


def _numbers(*rows: Answer) -> str:
    count = sum(row["count"] for row in rows)
    shown = sorted(number for row in rows for number in row["call_numbers"])[:5]
    more = f" and {count - len(shown):,} more" if count > len(shown) else ""
    return f"call{'s' * (count > 1)} {', '.join(map(str, shown))}{more}"


def _in_words(path: Path, answer: Answer) -> Iterator[str]:
    cases, driver = answer["cases"], answer["driver"]
    counts = (counted(answer["calls"], "call"), counted(answer["transfers"], "transfer"))
    yield f"{path}: {', '.join(counts)}, {counted(len(cases), 'distinct case')}"
    if driver:
        software = " (a software renderer, not a GPU)" * driver["software"]
        yield f"{driver['renderer']}{software}: {tally(Counter(case['status'] for case in cases))}"
    failures = [case for case in cases if exit_status(case["status"]) == FAILS]
    yield from _section("The driver gets these wrong", _verdicts(failures))
    yield from _section(
        "Mistakes of the application",
        [
            f"{_numbers(one)}, {one['function']}: {answers.headline(one)}\n{answers.particulars(one)}"
            for one in answer["mistakes"]
        ],
    )
    warnings = [case for case in cases if case["status"] is Status.WARN]
    yield from _section("Warnings", _verdicts(warnings))
    skips: dict[str, list[Answer]] = {}
    for case in cases:
        if case["status"] is Status.SKIP:
            skips.setdefault(case["symptom"], []).append(case)
    unchecked = [f"{_numbers(one)}, {one['function']}: {one['reason']}" for one in answer["not_checked"]]
    yield from _section(
        "Not checked", unchecked + [f"{_numbers(*rows)}: {why}" for why, rows in skips.items()]
    )


def _verdicts(cases: list[Answer]) -> list[str]:
    return [
        f"{_numbers(case)}: {case['status']}, {answers.headline(case)}\n"
        f"  Case: {case['case']}\n{answers.particulars(case, with_diff=position < _MOST_DIFFS)}"
        for position, case in enumerate(cases)
    ]


def _section(heading: str, entries: list[str]) -> Iterator[str]:
    if entries:
        yield f"\n{heading} ({len(entries):,}):"
        yield from (indent(entry.rstrip(), "  ") for entry in entries[:_MOST_LISTED])
    if len(entries) > _MOST_LISTED:
        yield f"  and {len(entries) - _MOST_LISTED:,} more, which --json lists"
