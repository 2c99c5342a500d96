"""`pixelstore check --trace`."""

import argparse
import json
import sys
from pathlib import Path

from conformance.cli.check import FAILS, NO_ANSWER, WORKS, answers, exit_status
from conformance.cli.check.answers import Answer
from conformance.cli.check.driver import AskedDriver
from conformance.cli.check.trace_text import trace_lines
from conformance.cli.sessions import one_driver
from conformance.engine.examination import examine
from conformance.traces import Occurrences, TraceSummary, read_trace
from reference import APIS, InputError, choose
from reports.files import write_atomically
from reports.text import counted, one_line, printable


def check_trace(arguments: argparse.Namespace) -> int:
    path: Path = arguments.trace
    one_driver(arguments)
    if arguments.write_caselist and arguments.write_caselist.resolve() == path.resolve():
        raise InputError("--write-caselist would overwrite the trace")
    api = choose("API", arguments.only_api, APIS) if arguments.only_api else ""
    with AskedDriver(arguments, APIS) as driver:
        summary = read_trace(path, api, driver)
        if arguments.write_caselist and summary.cases:
            _write_caselist(arguments.write_caselist, summary)
        answer = _answer(summary, driver)
    if arguments.json:
        print(json.dumps(answer, indent=2))
    else:
        print(printable("\n".join(trace_lines(path, answer))))
    statuses = {exit_status(case["status"]) for case in answer["cases"]}
    has_failed = bool(summary.misuses) or FAILS in statuses
    complaint = _why_incomplete(path, summary)
    if not complaint and not has_failed and WORKS not in statuses:
        complaint = _why_nothing_ran(path, summary, answer)
    if complaint:
        print(f"pixelstore: error: {one_line(complaint)}", file=sys.stderr)
    if has_failed or (arguments.strict and summary.suspects):
        return FAILS
    return NO_ANSWER if complaint else WORKS


def _why_incomplete(path: Path, summary: TraceSummary) -> str:
    """Why the trace does not show all that the program did, or an empty string."""
    if summary.is_truncated:
        return f"{path} is truncated: only its first {counted(summary.calls, 'call')} could be read"
    if summary.crash and summary.is_unfinished:
        return f"the program crashed in a transfer, or was killed during one: {summary.crash}"
    if summary.crash:
        return f"the program seems to have crashed in a transfer: {summary.crash}"
    if summary.lacks_contexts:
        return (
            f"{path} has GL calls, but never makes a context current, so it was recorded with the wrong API: "
            "record again with `apitrace trace --api egl` for EGL, or `--api gl` for GLX, WGL or CGL"
        )
    return ""


def _why_nothing_ran(path: Path, summary: TraceSummary, answer: Answer) -> str:
    if not summary.transfers:
        return f"{path} has no transfer"
    complaint = f"no transfer in {path} could be checked"
    if any(case.api not in answer["driver"]["apis"] for case in summary.cases):
        return f"{complaint}; --api runs them on an API that the driver has"
    return complaint


def _write_caselist(path: Path, summary: TraceSummary) -> None:
    try:
        write_atomically(path, "".join(sorted(f"{case.id}\n" for case in summary.cases)))
    except OSError as error:
        raise InputError(f"cannot write to {path}: {error.strerror}") from None


def _answer(summary: TraceSummary, driver: AskedDriver) -> Answer:
    examined = examine(driver.session(), list(summary.cases)) if summary.cases else []
    return {
        "calls": summary.calls,
        "transfers": summary.transfers,
        "truncated": summary.is_truncated,
        "unfinished": summary.is_unfinished,
        "driver": answers.about_driver(driver.session().driver) if driver.has_started else None,
        "cases": [
            {**answers.about_examination(one), **_calls(where)}
            for one, where in zip(examined, summary.cases.values(), strict=True)
        ],
        "mistakes": [
            _remark(one.function, answers.about_misuse(one.error, one.rule, one.message, one.cure), where)
            for one, where in summary.misuses.items()
        ],
        "warnings": [
            _remark(one.function, answers.about_warning(one.kind, one.message, one.cure), where)
            for one, where in summary.suspects.items()
        ],
        "not_checked": [{**one._asdict(), **_calls(where)} for one, where in summary.unchecked.items()],
    }


def _calls(where: Occurrences) -> Answer:
    return {"count": where.count, "call_numbers": where.numbers}


def _remark(function: str, about: Answer, where: Occurrences) -> Answer:
    """A mistake or a warning, with its calls and the call that set up the state to blame."""
    remark = {"function": function, **about, "set_by": None, **_calls(where)}
    if origin := where.origin:
        remark["set_by"] = origin.number
        remark["message"] += f"; call {origin.number} {origin.action}"
    return remark
