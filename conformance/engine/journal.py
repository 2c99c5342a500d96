"""A driver's output folder while a run writes it. At every moment it is readable and resumable."""

import json
import os
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from hashlib import sha256
from pathlib import Path
from time import monotonic
from typing import BinaryIO

from conformance.engine.folder import CHECKPOINT_FILE, TABLES, clear, table_rows, write_derived_files
from conformance.engine.ledger import BatchResult
from conformance.engine.session import Session
from conformance.triage.investigation import Casebook
from reference import InputError
from reports.files import write_atomically
from reports.junit import write_junit
from reports.plain import field_values, from_plain
from reports.records import DriverInfo, RunResult
from reports.stored import RESULT_FILE, load_result, save_result

_LEAST_SECONDS_BETWEEN_CHECKPOINTS = 0.5
_CHECKPOINTS_SHARE_OF_TIME = 0.01


@dataclass
class Checkpoint:
    settings: str
    """A digest of the options that change verdicts, besides the plan."""
    batches: int
    table_sizes: list[int]
    result: RunResult
    """Without its findings, which are in the casebook."""
    casebook: Casebook


class Journal:
    """Nothing on disk changes before the first case is recorded."""

    def __init__(self, folder: Path, session: Session) -> None:
        self.folder, self._session = folder, session
        self.batches = 0
        """How many batches of the plan are done."""
        self._resumed_sizes: list[int] | None = None
        self._tables: list[BinaryIO] = []
        self._files = ExitStack()
        self._is_finished = False
        self._next_checkpoint = self._clock = monotonic()

    @property
    def has_written(self) -> bool:
        return bool(self._tables)

    @property
    def _settings(self) -> str:
        options = self._session.options
        return sha256(repr((options.strict, options.expectations)).encode()).hexdigest()[:16]

    def resume(self) -> None:
        """Pick up an earlier run of the same driver and plan. With none there, start afresh."""
        path = self.folder / CHECKPOINT_FILE
        if not path.exists():
            if (self.folder / RESULT_FILE).exists():
                self._check_same_run(earlier := load_result(self.folder))
                if earlier.complete:
                    raise InputError(f"cannot resume {self.folder}: {CHECKPOINT_FILE} is missing")
            return
        try:
            saved = from_plain(Checkpoint, json.loads(path.read_bytes()))
        except (ValueError, OSError, RecursionError) as error:
            raise InputError(f"cannot resume from {path}: {error}") from None
        self._check_same_run(saved.result)
        if saved.settings != self._settings:
            raise InputError(
                f"cannot resume {self.folder}: --strict, the baseline, the skips or the flakes differ"
            )
        if len(saved.table_sizes) != len(TABLES) or min(saved.batches, *saved.table_sizes) < 0:
            raise InputError(f"cannot resume from {path}: it is damaged")
        for name, size in zip(TABLES, saved.table_sizes, strict=True):
            if not (self.folder / name).is_file() or (self.folder / name).stat().st_size < size:
                raise InputError(f"cannot resume {self.folder}: {name} is missing or cut short")
        self._session.restore(saved.result, saved.casebook)
        self.batches, self._resumed_sizes = saved.batches, saved.table_sizes

    def _check_same_run(self, earlier: RunResult) -> None:
        now, plan = self._session.result, earlier.plan
        if (plan, earlier.tool_version) != (now.plan, now.tool_version):
            raise InputError(
                f"cannot resume {self.folder}: it has a different plan (level {plan.level}, "
                f"{plan.selection or 'no filter'}, APIs {' '.join(plan.apis)}, shard "
                f"{plan.fraction_start} of {plan.fraction}, pixelstore {earlier.tool_version})"
            )
        if earlier.driver != now.driver:
            raise InputError(
                f"cannot resume {self.folder}: it was run on a different driver, "
                f"{_identity(earlier.driver)}, and this is {_identity(now.driver)}"
            )

    def start_clock(self) -> None:
        """The time before this belongs to other drivers."""
        self._clock = monotonic()

    def record(self, batch: BatchResult) -> None:
        self.batches += 1
        if not batch.ids:
            return
        is_first = not self._tables
        if is_first:
            self._open()
        for table, rows in zip(self._tables, table_rows(batch), strict=True):
            _append(table, rows)
        if monotonic() >= self._next_checkpoint:
            self._save()
        if is_first:
            # If the run is killed, CI finds a file that says so.
            write_junit(self._session.result, self.folder)

    def finish(self) -> None:
        if not self._tables:
            self._open()
        self._session.result.complete = True
        write_derived_files(self._session.result, self.folder)
        self._save()
        self._is_finished = True

    def close(self) -> None:
        self._files.close()
        if self._tables and not self._is_finished:
            # The session may be in the middle of a batch, so only the saved result is sound.
            with suppress(OSError, InputError):
                write_derived_files(load_result(self.folder), self.folder)

    def _open(self) -> None:
        if self._resumed_sizes is None:
            clear(self.folder)
        for name, size in zip(TABLES, self._resumed_sizes or [0] * len(TABLES), strict=True):
            table = self._files.enter_context((self.folder / name).open("ab", buffering=0))
            table.truncate(size)
            self._tables.append(table)

    def _save(self) -> None:
        result, now = self._session.result, monotonic()
        result.seconds += now - self._clock
        self._clock = now
        sizes = [os.fstat(table.fileno()).st_size for table in self._tables]
        totals = replace(result, findings=[])
        checkpoint = Checkpoint(self._settings, self.batches, sizes, totals, self._session.casebook)
        write_atomically(self.folder / CHECKPOINT_FILE, json.dumps(checkpoint, default=field_values))
        save_result(result, self.folder)
        cost = monotonic() - now
        self._next_checkpoint = now + max(
            _LEAST_SECONDS_BETWEEN_CHECKPOINTS, cost / _CHECKPOINTS_SHARE_OF_TIME
        )


def _identity(driver: DriverInfo) -> str:
    versions = [context.version_string for context in driver.contexts.values()]
    return f"{driver.renderer} ({', '.join([*versions[:1], driver.route])})"


def _append(table: BinaryIO, data: bytes) -> None:
    """All of it or none, so that a full disk leaves no torn row."""
    size = os.fstat(table.fileno()).st_size
    try:
        view = memoryview(data)
        while view:
            view = view[table.write(view) :]
    except BaseException:
        table.truncate(size)
        raise
