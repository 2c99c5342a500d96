"""A driver's output folder while the stages write it. At every moment it is readable and resumable."""

import json
import os
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from time import monotonic
from typing import BinaryIO

from conformance.drivers.selection import ADB, SSH
from conformance.engine.output.folder import CHECKPOINT_FILE, TABLES, clear, table_rows, write_derived_files
from conformance.engine.session import Session
from conformance.engine.verdicts import VERDICTS_FILE, RawBatch, as_batch, encode, read_records
from conformance.triage.stage import Triage
from reference import InputError
from reports.files import replace_file, write_atomically
from reports.inputs.expectations import Expectations
from reports.plain import field_values, from_plain, to_plain
from reports.records import DriverInfo, RunResult
from reports.stored import RESULT_FILE, load_result, save_result
from reports.writers.junit import write_junit

_LEAST_SECONDS_BETWEEN_CHECKPOINTS = 0.5
_CHECKPOINTS_SHARE_OF_TIME = 0.01


@dataclass
class StatusSettings:
    """What changes statuses, besides the plan. It is the first record of the verdicts file."""

    strict: bool
    expectations: Expectations
    after: list[str]


@dataclass
class Checkpoint:
    """How far a run has come, so that --resume can go on from there."""

    batches: int = 0
    """How many batches of the plan are done."""
    records: int = 0
    """The lines of the verdicts file: the settings, and one for each batch that has a case."""
    verdicts_size: int = 0
    """In bytes, like `results_size`. What lies beyond was written after the checkpoint."""
    results_size: int = 0


class Journal:
    """Writes one driver's output folder, a batch at a time. Nothing changes before the first case."""

    def __init__(self, folder: Path, session: Session) -> None:
        self.folder = folder
        self._session = session
        self.checkpoint = Checkpoint()
        self._blank = session.blank_result
        self._report = session.report()
        self._tables: list[BinaryIO] = []
        """The open files that `record` appends to: those of `TABLES`, and then the verdicts."""
        self._files = ExitStack()
        self.has_written = False
        self._is_finished = False
        self._next_checkpoint = self._clock = monotonic()

    @property
    def result(self) -> RunResult:
        return self._report.result

    def resume(self) -> None:
        """Pick up an earlier run of the same driver and plan. With none there, start afresh."""
        if not (self.folder / RESULT_FILE).exists():
            return
        earlier = load_result(self.folder)
        self._check_same_run(earlier)
        if not earlier.complete and not (self.folder / CHECKPOINT_FILE).exists():
            return
        checkpoint, settings = read_checkpoint(self.folder)
        if to_plain(settings) != to_plain(self._settings):
            raise InputError(
                f"cannot resume {self.folder}: "
                "--strict, --after, the known issues, the baseline, skips or flakes differ"
            )
        self.adopt(earlier, checkpoint)

    def adopt(self, earlier: RunResult, checkpoint: Checkpoint) -> None:
        """Go on from the verdicts that are in the folder."""
        check_same_driver(self.folder, earlier.driver, self._session.driver)
        self.checkpoint = checkpoint
        self._session.start_from(hold for raw in self.batches() for hold in raw.holds)
        self._blank = replace(
            self._blank, started=earlier.started, seconds=earlier.seconds, plan=earlier.plan
        )

    def start(self) -> None:
        """Start the clock and the report. Time that has passed before belongs to other drivers."""
        self._clock = monotonic()
        self._report = self._session.report(self._blank)

    def batches(self) -> Iterator[RawBatch]:
        """Read the stored batches, up to the checkpoint."""
        records = read_records(self.folder / VERDICTS_FILE, self.checkpoint.records)
        after_the_settings = islice(records, 1, None)
        return map(as_batch, after_the_settings)

    def record(self, raw: RawBatch) -> None:
        """Store a batch. Until `finish` rewrites them, the tables hold what follows from raw verdicts."""
        if not raw.ids:
            self.checkpoint.batches += 1
            return
        is_first = not self._tables
        if is_first:
            self._open()
        rows = table_rows(self._report.add(raw, Triage()))
        for file, data in zip(self._tables, [*rows, encode(raw)], strict=True):
            _append(file, data)
        self.checkpoint.batches += 1
        self.checkpoint.records += 1
        if is_first or monotonic() >= self._next_checkpoint:
            self.save()
        if is_first:
            # If the run is killed, CI finds a file that says so.
            write_junit(self.result, self.folder)

    def finish(self, triage: Triage) -> None:
        """The report stage: write the final statuses and every other file."""
        if not self.checkpoint.records:
            self._open()
        self._write_tables(triage)
        self.result.complete = True
        write_derived_files(self.result, self.folder)
        self.save()
        self._is_finished = True

    def close(self) -> None:
        """Close the files. An unfinished run still gets its JUnit file and findings."""
        self._files.close()
        if self.has_written and not self._is_finished:
            # The report may be in the middle of a batch, so only the saved result is sound.
            with suppress(OSError, InputError):
                write_derived_files(load_result(self.folder), self.folder)

    def save(self) -> None:
        """Write the checkpoint and the result so far, and decide when to do so next."""
        if not self._tables:
            return
        now = monotonic()
        self.result.seconds += now - self._clock
        self._clock = now
        results, *_, verdicts = self._tables
        self.checkpoint.results_size = _size(results)
        self.checkpoint.verdicts_size = _size(verdicts)
        self._save_checkpoint()
        save_result(self.result, self.folder)
        cost = monotonic() - now
        self._next_checkpoint = now + max(
            _LEAST_SECONDS_BETWEEN_CHECKPOINTS, cost / _CHECKPOINTS_SHARE_OF_TIME
        )

    @property
    def _settings(self) -> StatusSettings:
        options = self._session.options
        return StatusSettings(options.strict, options.expectations, [case.id for case in options.after])

    def _save_checkpoint(self) -> None:
        write_atomically(self.folder / CHECKPOINT_FILE, json.dumps(self.checkpoint, default=field_values))

    def _open(self) -> None:
        if not self.checkpoint.records:
            clear(self.folder)
            self.checkpoint.records = 1
            settings = encode(to_plain(self._settings))
            (self.folder / VERDICTS_FILE).write_bytes(settings)
            self.checkpoint.verdicts_size = len(settings)
        self._write_tables(Triage())

    def _write_tables(self, triage: Triage) -> None:
        """Replace the tables with the rows of all stored verdicts, and leave them open for more."""
        self.save()
        self._files.close()
        self._tables = []
        report = self._session.report(self._blank)
        report.result.seconds = self.result.seconds
        drafts = [self.folder / f".{name}.tmp" for name in TABLES]
        try:
            with ExitStack() as stack:
                files = [stack.enter_context(draft.open("wb")) for draft in drafts]
                for raw in self.batches():
                    for file, rows in zip(files, table_rows(report.add(raw, triage)), strict=True):
                        file.write(rows)
            self.has_written = True
            # The new results may be shorter than the old, and must not look cut short to --resume.
            self.checkpoint.results_size = 0
            self._save_checkpoint()
            for draft, name in zip(drafts, TABLES, strict=True):
                replace_file(draft, self.folder / name)
        finally:
            for draft in drafts:
                draft.unlink(missing_ok=True)
        self._report = report
        self._tables = [
            self._files.enter_context((self.folder / name).open("ab", buffering=0))
            for name in (*TABLES, VERDICTS_FILE)
        ]
        self._tables[-1].truncate(self.checkpoint.verdicts_size)

    def _check_same_run(self, earlier: RunResult) -> None:
        now, plan = self._session.blank_result, earlier.plan
        if (plan, earlier.tool_version) != (now.plan, now.tool_version):
            raise InputError(
                f"cannot resume {self.folder}: it has a different plan (level {plan.level}, "
                f"{plan.selection or 'no filter'}, APIs {' '.join(plan.apis)}, shard "
                f"{plan.fraction_start} of {plan.fraction}, pixelstore {earlier.tool_version})"
            )
        check_same_driver(self.folder, earlier.driver, now.driver)


def read_checkpoint(folder: Path) -> tuple[Checkpoint, StatusSettings]:
    """The checkpoint and the settings of a stored run. Raises InputError if it cannot be continued."""
    path = folder / CHECKPOINT_FILE
    try:
        checkpoint = from_plain(Checkpoint, json.loads(path.read_bytes()))
    except (ValueError, OSError, RecursionError) as error:
        raise InputError(f"cannot go on from {path}: {error}") from None
    if checkpoint.records < 1 or min(field_values(checkpoint).values()) < 0:
        raise InputError(f"cannot go on from {path}: it is damaged")
    for name, size in ((TABLES[0], checkpoint.results_size), (VERDICTS_FILE, checkpoint.verdicts_size)):
        if not (folder / name).is_file() or (folder / name).stat().st_size < size:
            raise InputError(f"cannot go on from {folder}: {name} is missing or cut short")
    (record,) = read_records(folder / VERDICTS_FILE, 1)
    return checkpoint, from_plain(StatusSettings, record)


def check_same_driver(folder: Path, earlier: DriverInfo, now: DriverInfo) -> None:
    """Raise InputError unless the run in the folder was made on the driver that is open now."""
    if _lasting_part(earlier) != _lasting_part(now):
        raise InputError(
            f"cannot go on from {folder}: it was run on a different driver, "
            f"{_identity(earlier)}, and this is {_identity(now)}"
        )


def _lasting_part(driver: DriverInfo) -> DriverInfo:
    """What identifies a driver across runs. A device may come back at another address."""
    selection = {name: value for name, value in driver.selection.items() if name not in (ADB, SSH)}
    return replace(driver, remarks=[], selection=selection)


def _identity(driver: DriverInfo) -> str:
    versions = [context.version_string for context in driver.contexts.values()]
    return f"{driver.renderer} ({', '.join([*versions[:1], driver.route])})"


def _append(table: BinaryIO, data: bytes) -> None:
    """Write all of the data or none, so that a full disk leaves no partial row."""
    size = _size(table)
    try:
        view = memoryview(data)
        while view:
            view = view[table.write(view) :]
    except BaseException:
        table.truncate(size)
        raise


def _size(file: BinaryIO) -> int:
    return os.fstat(file.fileno()).st_size
