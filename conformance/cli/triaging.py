"""Carrying out `pixelstore triage`."""

import argparse
from contextlib import closing
from pathlib import Path

from cases.ids import parse_case
from conformance.cli.progress import ProgressLine
from conformance.cli.stages import sigterm_as_ctrl_c, triage_and_report
from conformance.cli.summary import summarise
from conformance.engine.discovery.choosing import recorded_driver
from conformance.engine.options.checked import DEFAULT_TIMEOUT, Options, make_plan
from conformance.engine.output.folder import REPORT_FILE, check_writable
from conformance.engine.output.journal import Journal, read_checkpoint
from conformance.engine.output.lock import exclusive_use
from conformance.engine.session import Session
from conformance.engine.verdicts import VERDICTS_FILE
from reference import InputError
from reports.html import write_report
from reports.stored import RESULT_FILE, load_result
from reports.writers.terminal import introduction


def triage_later(arguments: argparse.Namespace) -> int:
    """Triage one driver's folder, or every one in an output folder, and write the report again."""
    given: Path = arguments.folder
    is_one_driver = (given / RESULT_FILE).is_file()
    output = given.absolute().parent if is_one_driver else given
    all_folders = sorted(path.parent for path in output.glob(f"*/{RESULT_FILE}"))
    if not all_folders:
        raise InputError(f"{given}: holds no {RESULT_FILE}; give the --output folder of `pixelstore run`")
    check_writable(output)
    chosen_folders = [given] if is_one_driver else all_folders
    unexpected = 0
    with exclusive_use(output), sigterm_as_ctrl_c():
        for folder in chosen_folders:
            try:
                unexpected += _triage_folder(folder, arguments.jobs, arguments.timeout)
            except OSError as error:
                raise InputError(f"cannot write to {folder}: {error.strerror or error}") from None
        write_report(all_folders, output / REPORT_FILE)
    print(f"Report: {output / REPORT_FILE}")
    return 1 if unexpected else 0


def _triage_folder(folder: Path, jobs: int | None, timeout: float | None) -> int:
    """Triage one driver's saved run on that driver, and give the number of unexpected results."""
    earlier = load_result(folder)
    if not (folder / VERDICTS_FILE).is_file():
        raise InputError(f"cannot triage {folder}: it needs the verdicts that `pixelstore run` stores")
    if not earlier.complete:
        raise InputError(
            f"cannot triage {folder}: the run was stopped; `pixelstore run --resume` finishes it"
        )
    checkpoint, settings = read_checkpoint(folder)
    options = Options(
        plan=make_plan(apis=earlier.plan.apis),
        expectations=settings.expectations,
        jobs=jobs,
        timeout=DEFAULT_TIMEOUT if timeout is None else timeout,
        strict=settings.strict,
        after=tuple(map(parse_case, settings.after)),
    )
    with (
        Session(recorded_driver(earlier.driver), options) as session,
        closing(Journal(folder, session)) as journal,
    ):
        journal.adopt(earlier, checkpoint)
        print(introduction(session.driver), flush=True)
        journal.start()
        with ProgressLine(session) as progress:
            triage_and_report(session, journal, progress, expected_too=True)
    summarise(journal.result, folder)
    return journal.result.unexpected
