"""Carrying out `pixelstore run`."""

import argparse
import signal
from contextlib import ExitStack, closing, suppress
from itertools import islice
from pathlib import Path

from conformance.cli.summary import ProgressLine, introduction, plain, summarise
from conformance.contexts.catalog import DRIVERS, Driver
from conformance.engine.discovery import DriverUnavailable, choose_drivers
from conformance.engine.folder import REPORT_FILE, check_writable
from conformance.engine.journal import Journal
from conformance.engine.options import Options, is_empty_shard, make_options, nothing_selected
from conformance.engine.session import Session
from reference import InputError
from reports.expectations import load_expectations
from reports.html import write_report
from reports.stored import RESULT_FILE


def run(arguments: argparse.Namespace) -> int:
    options = make_options(
        arguments, load_expectations(arguments.baseline, arguments.skips, arguments.flakes)
    )
    named = choose_drivers(arguments) if arguments.driver or not arguments.all_drivers else []
    output: Path = arguments.output
    check_writable(output)
    if (output / REPORT_FILE).is_dir():
        raise InputError(f"cannot write to {output / REPORT_FILE}: it is a folder")
    with ExitStack() as stack:
        stack.callback(
            signal.signal, signal.SIGTERM, signal.signal(signal.SIGTERM, signal.default_int_handler)
        )
        # Every driver is opened and checked before any earlier result is touched.
        sessions = [stack.enter_context(Session(driver, options)) for driver in named]
        if arguments.all_drivers:
            _add_other_drivers(sessions, options, stack)
        for session in sessions[1:]:
            session.rest()
        journals = [Journal(output / session.driver.name, session) for session in sessions]
        for journal in journals:
            check_writable(journal.folder)
        if arguments.resume:
            _resume(journals, output)
        _run_drivers(sessions, journals, output)
    print(f"Report: {output / REPORT_FILE}")
    return 1 if any(session.result.unexpected for session in sessions) else 0


def _add_other_drivers(sessions: list[Session], options: Options, stack: ExitStack) -> None:
    def is_default(driver: Driver) -> bool:
        return driver.name == "default"

    named = {session.driver.name for session in sessions}
    # `default` comes last, because it is usually one of the others under another name.
    for driver in sorted((one for one in DRIVERS.values() if one.name not in named), key=is_default):
        try:
            session = stack.enter_context(Session(driver, options))
        except DriverUnavailable as error:
            if is_default(driver) and not sessions:
                raise
            print(plain(f"Leaving out {driver.name}: {error.reason}"))
            continue
        session.rest()
        if same := [one.driver.name for one in sessions if one.driver.renderer == session.driver.renderer]:
            print(f"Leaving out {driver.name}: it is the same as {same[0]}")
        else:
            sessions.append(session)


def _resume(journals: list[Journal], output: Path) -> None:
    earlier = sorted(path.parent.name for path in output.glob(f"*/{RESULT_FILE}"))
    if earlier and not any(journal.folder.name in earlier for journal in journals):
        raise InputError(f"cannot resume {output}: it was run on a different driver, {', '.join(earlier)}")
    for journal in journals:
        journal.resume()


def _run_drivers(sessions: list[Session], journals: list[Journal], output: Path) -> None:
    def report() -> None:
        write_report([one.folder for one in journals if one.has_written], output / REPORT_FILE)

    try:
        for session, journal in zip(sessions, journals, strict=True):
            with closing(journal):
                _run_driver(session, journal, output / REPORT_FILE)
    except BaseException as error:
        if any(journal.has_written for journal in journals):
            with suppress(InputError):
                report()
        if isinstance(error, OSError) and not isinstance(error, BrokenPipeError):
            raise InputError(
                f"cannot write to {output}: {error.strerror or error}; "
                "once that is mended, --resume finishes the run"
            ) from None
        raise
    if not any(journal.has_written for journal in journals):
        raise nothing_selected(sessions[0].options.plan, sessions[0].plan.apis)
    report()


def _run_driver(session: Session, journal: Journal, report: Path) -> None:
    print(introduction(session.driver), flush=True)
    journal.start_clock()
    remaining = islice(session.plan.batches(), journal.batches, None)
    with ProgressLine(session) as progress, closing(session.run(remaining)) as batches:
        for batch in batches:
            if batch.ids and not journal.has_written:
                # If this run is killed, the last one's report must not pass for its own.
                report.unlink(missing_ok=True)
            journal.record(batch)
            progress.show(batch.suite)
    session.rest()
    if session.result.counts:
        journal.finish()
        summarise(session.result, journal.folder, show_details=bool(session.plan.case_ids))
    elif is_empty_shard(session.plan):
        journal.finish()
        print("0 cases: the whole selection falls to other shards")
    else:
        print("0 cases")
