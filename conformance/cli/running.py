"""Carrying out `pixelstore run`."""

import argparse
import signal
import tempfile
from contextlib import ExitStack, closing
from difflib import get_close_matches
from itertools import islice
from pathlib import Path

from cases.catalog.entries import ENTRIES
from cases.plan import Plan
from conformance.cli.summary import ProgressLine, introduce, plain, summarise
from conformance.contexts.catalog import DRIVERS
from conformance.engine.discovery import DriverUnavailable
from conformance.engine.journal import Journal
from conformance.engine.options import DEFAULT_TIMEOUT, Options, choose_drivers, default_jobs, make_plan
from conformance.engine.session import Session
from reference import InputError
from reports.expectations import load_expectations
from reports.html import write_report


def run(arguments: argparse.Namespace) -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    options = Options(
        make_plan(
            arguments.level,
            arguments.api,
            arguments.case,
            arguments.include_tests,
            arguments.fraction,
            arguments.fraction_start,
        ),
        load_expectations(arguments.baseline, arguments.skips, arguments.flakes),
        default_jobs() if arguments.jobs is None else arguments.jobs,
        DEFAULT_TIMEOUT if arguments.timeout is None else arguments.timeout,
        arguments.strict,
        arguments.renderer_check,
    )
    output: Path = arguments.output
    choose_drivers(arguments.driver)
    _check_writable(output)
    with ExitStack() as stack:
        # Every driver is opened and checked before any earlier result is touched.
        sessions = _open_sessions(arguments, options, stack)
        journals = [stack.enter_context(closing(Journal(output / one.driver.name, one))) for one in sessions]
        for journal in journals if arguments.resume else []:
            journal.resume()
        try:
            folders = [
                journal.folder
                for one, journal in zip(sessions, journals, strict=True)
                if _run_driver(one, journal)
            ]
            if not folders:
                raise InputError(_nothing_selected(options.plan))
            write_report(folders, output / "report.html")
        except OSError as error:
            if isinstance(error, BrokenPipeError):
                raise
            raise InputError(
                f"cannot write to {output}: {error.strerror or error}; once that is mended, --resume finishes the run"
            ) from None
    print(f"Report: {output / 'report.html'}")
    return 1 if any(session.result.unexpected for session in sessions) else 0


def _open_sessions(arguments: argparse.Namespace, options: Options, stack: ExitStack) -> list[Session]:
    named = choose_drivers(arguments.driver) if arguments.driver or not arguments.all_drivers else []
    sessions = [stack.enter_context(Session(driver, options)) for driver in named]
    problems = []
    # `default` comes last, because it is usually one of the others under another name.
    for driver in (
        sorted(DRIVERS.values(), key=lambda one: one.name == "default") if arguments.all_drivers else []
    ):
        if driver in named:
            continue
        try:
            session = stack.enter_context(Session(driver, options))
        except DriverUnavailable as error:
            problems.append(error)
            print(plain(f"Leaving out {driver.name}: {error.reason}"))
        else:
            if all(session.driver.renderer != other.driver.renderer for other in sessions):
                sessions.append(session)
    if not sessions:
        raise problems[-1]
    for session in sessions[1:]:
        session.rest()
    return sessions


def _run_driver(session: Session, journal: Journal) -> bool:
    """Returns whether any case was selected."""
    introduce(session.driver)
    with (
        ProgressLine(session) as progress,
        closing(session.run(islice(session.plan.batches(), journal.batches, None))) as batches,
    ):
        for batch in batches:
            journal.record(batch)
            progress.show(batch.suite)
    session.rest()
    if not session.result.counts:
        return False
    journal.finish()
    summarise(session.result, journal.folder, show_details=bool(session.plan.case_ids))
    return True


def _check_writable(output: Path) -> None:
    existing = next(
        path for path in (output, *output.absolute().parents) if path.exists() or path.is_symlink()
    )
    try:
        with tempfile.TemporaryFile(dir=existing):
            pass
    except OSError as error:
        raise InputError(
            f"cannot write to {output}: {existing}: {error.strerror}; name another folder with --output"
        ) from None


def _nothing_selected(plan: Plan) -> str:
    if not plan.include:
        return f"no case selected: shard {plan.fraction_start} of {plan.fraction} is empty"
    (nearest,) = get_close_matches(plan.include, [*ENTRIES, "state"], 1, 0)
    return f"no case selected: no id matches --include-tests {plan.include!r}; the nearest valid choice is {nearest}"
