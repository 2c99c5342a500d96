"""Carrying out `pixelstore run`."""

import argparse
from contextlib import ExitStack, closing, suppress
from itertools import islice
from pathlib import Path

from conformance.cli.progress import ProgressLine
from conformance.cli.stages import sigterm_as_ctrl_c, triage_and_report
from conformance.cli.summary import summarise
from conformance.drivers.catalog import DRIVERS, DriverChoice
from conformance.drivers.remote.links import LinkError
from conformance.engine.discovery.choosing import choose_drivers
from conformance.engine.discovery.probing import DriverUnavailable
from conformance.engine.examination import details
from conformance.engine.options.checked import (
    Options,
    is_empty_shard,
    make_options,
    nothing_selected,
)
from conformance.engine.options.expected import expectations_from
from conformance.engine.output.folder import REPORT_FILE, check_not_overwritten, check_writable
from conformance.engine.output.journal import Journal
from conformance.engine.output.lock import exclusive_use
from conformance.engine.session import Session, check_something_to_run
from reference import InputError
from reports.html import write_report
from reports.records import Status
from reports.stored import RESULT_FILE
from reports.writers.terminal import introduction, plain

_MOST_DETAILED_CASES = 50


def run(arguments: argparse.Namespace) -> int:
    """Test each chosen driver in turn, write the report, and give the exit status."""
    options = make_options(arguments, expectations_from(arguments))
    named = choose_drivers(arguments)
    output: Path = arguments.output
    check_writable(output)
    if (output / REPORT_FILE).is_dir():
        raise InputError(f"cannot write to {output / REPORT_FILE}: it is a folder")
    with ExitStack() as stack:
        stack.enter_context(sigterm_as_ctrl_c())
        stack.enter_context(exclusive_use(output))
        # Every driver is opened and checked before any earlier result is touched.
        sessions = [stack.enter_context(Session(driver, options)) for driver in named]
        if arguments.all_drivers:
            _add_other_drivers(sessions, options, stack)
        for session in sessions[1:]:
            session.pool.stop()
        for session in sessions:
            check_something_to_run(session)
        journals = [Journal(output / session.driver.name, session) for session in sessions]
        for journal in journals:
            check_writable(journal.folder)
            check_not_overwritten(arguments.known_issues, journal.folder)
        if arguments.resume:
            _resume(journals, output)
        _run_drivers(sessions, journals, output)
    print(f"Report: {output / REPORT_FILE}")
    return 1 if any(journal.result.unexpected for journal in journals) else 0


def _add_other_drivers(sessions: list[Session], options: Options, stack: ExitStack) -> None:
    """Add to `sessions` each driver that starts, and whose renderer is not there yet."""

    def is_default(driver: DriverChoice) -> bool:
        return driver.name == "default"

    named = {session.driver.name for session in sessions}
    # `default` comes last, because it is usually one of the others under another name.
    others = [one for one in DRIVERS.values() if one.name not in named]
    for driver in sorted(others, key=is_default):
        try:
            session = stack.enter_context(Session(driver, options))
        except DriverUnavailable as error:
            if is_default(driver) and not sessions:
                raise
            print(plain(f"Leaving out {driver.name}: {error.reason}"))
            continue
        session.pool.stop()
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
    """Run each driver, and write the report of what was done even if the run is cut short."""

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
        if isinstance(error, LinkError):
            raise LinkError(f"{error}; once the device is back, --resume finishes the run") from None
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
    journal.start()
    with ProgressLine(session) as progress:
        _run_stage(session, journal, report, progress)
        if not journal.checkpoint.records and not is_empty_shard(session.plan):
            print("0 cases")
            return
        asked = _details(session, journal) if session.plan.case_ids else None
        triage_and_report(session, journal, progress)
    if journal.result.counts:
        summarise(journal.result, journal.folder, asked)
    else:
        print("0 cases: the whole selection falls to other shards")


def _run_stage(session: Session, journal: Journal, report: Path, progress: ProgressLine) -> None:
    suites = [suite.suite for suite in session.plan.suites()]
    done = 0
    progress.describe = lambda: (
        f"run: [{done}/{len(suites)}] {sum(journal.result.counts.values()):,} cases, "
        f"{journal.result.untriaged:,} failed"
    )
    remaining = islice(session.plan.batches(), journal.checkpoint.batches, None)
    with closing(session.run(remaining)) as batches:
        for raw in batches:
            if raw.ids and not journal.has_written:
                # If this run is killed, the last one's report must not pass for its own.
                report.unlink(missing_ok=True)
            journal.record(raw)
            done = suites.index(raw.batch.suite) + 1
    journal.save()


def _details(session: Session, journal: Journal) -> dict[str, str] | None:
    """The details of the named cases that did not pass, by id.

    None for a long list of cases, which is summed up like a level.
    """
    if len(session.plan.case_ids) > _MOST_DETAILED_CASES:
        return None
    places = []
    for raw in journal.batches():
        positions = [at for at, verdict in sorted(raw.verdicts.items()) if verdict.status is not Status.SKIP]
        places += [(raw, position) for position in positions]
    found = session.in_parallel("explaining cases", lambda one, at: details(one, session, *at), places)
    return {raw.ids[position]: text for (raw, position), text in zip(places, found, strict=True)}
