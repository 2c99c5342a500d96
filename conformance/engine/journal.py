"""A driver's output folder while a run writes it. At every moment it is readable and resumable."""

import json
import os
import shutil
from contextlib import ExitStack
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from time import monotonic
from typing import BinaryIO

from conformance.engine.ledger import BatchResult
from conformance.engine.session import Session
from conformance.triage.investigation import Casebook
from reference import InputError
from reports.files import write_atomically
from reports.junit import write_junit
from reports.markdown import finding_markdown
from reports.plain import field_values, from_plain
from reports.records import UNEXPECTED, RunResult
from reports.stored import RESULT_FILE, load_result, save_result

CHECKPOINT_FILE = "checkpoint.json"
_TABLES = ("results.csv", "failures.csv", "details.csv")
_SECONDS_BETWEEN_CHECKPOINTS = 0.5


@dataclass
class Checkpoint:
    settings: str
    """A digest of the options that change verdicts, besides the plan."""
    batches: int
    table_sizes: list[int]
    result: RunResult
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
        self._saved = self._clock = monotonic()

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
        except (ValueError, OSError) as error:
            raise InputError(f"cannot resume from {path}: {error}") from None
        self._check_same_run(saved.result)
        if saved.settings != self._settings:
            raise InputError(
                f"cannot resume {self.folder}: --strict, the baseline, the skips or the flakes differ"
            )
        for name, size in zip(_TABLES, saved.table_sizes, strict=False):
            if not (self.folder / name).is_file() or (self.folder / name).stat().st_size < size:
                raise InputError(f"cannot resume {self.folder}: {name} is missing or cut short")
        self._session.restore(saved.result, saved.casebook)
        self.batches, self._resumed_sizes = saved.batches, saved.table_sizes

    def _check_same_run(self, earlier: RunResult) -> None:
        now = self._session.result
        if earlier.driver != now.driver:
            was, has = (
                f"{run.driver.renderer} ({next(iter(run.driver.contexts.values())).version_string}, {run.driver.route})"
                for run in (earlier, now)
            )
            if earlier.plan == now.plan:
                raise InputError(
                    f"cannot resume {self.folder}: it was run on a different driver, {was}, and this is {has}"
                )
        if (earlier.plan, earlier.tool_version) != (now.plan, now.tool_version):
            raise InputError(
                f"cannot resume {self.folder}: it has a different plan (level {earlier.plan.level}, "
                f"{earlier.plan.selection or 'no filter'}, APIs {' '.join(earlier.plan.apis)}, shard "
                f"{earlier.plan.fraction_start} of {earlier.plan.fraction}, pixelstore {earlier.tool_version})"
            )

    def record(self, batch: BatchResult) -> None:
        self.batches += 1
        if not batch.ids:
            return
        is_first = not self._tables
        if is_first:
            self._open()
        statuses = ["Pass"] * len(batch.ids)
        for position, row in batch.rows.items():
            statuses[position] = row.status.value
        rows = [(batch.ids[position], row) for position, row in batch.rows.items()]
        texts = (
            "".join(map("%s,%s,%.6f\n".__mod__, zip(batch.ids, statuses, batch.seconds, strict=True))),
            "".join(f"{case_id},{row.status}\n" for case_id, row in rows if row.status in UNEXPECTED),
            "".join(f"{case_id},{row.status},{row.note}\n" for case_id, row in rows),
        )
        for table, text in zip(self._tables, texts, strict=True):
            _append(table, text.encode(errors="replace"))
        if is_first or monotonic() - self._saved > _SECONDS_BETWEEN_CHECKPOINTS:
            self._save()

    def finish(self) -> None:
        if not self._tables:
            self._open()
        result = self._session.result
        findings = self.folder / "findings"
        findings.mkdir(exist_ok=True)
        for finding in result.findings:
            write_atomically(findings / f"{finding.name}.c", finding.c_source)
            write_atomically(findings / f"{finding.name}.md", finding_markdown(finding, result.driver))
        result.complete = True
        write_junit(result, self.folder)
        self._save()

    def close(self) -> None:
        self._files.close()

    def _open(self) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        if self._resumed_sizes is None:
            for name in (CHECKPOINT_FILE, RESULT_FILE, "junit.xml"):
                (self.folder / name).unlink(missing_ok=True)
            shutil.rmtree(self.folder / "findings", ignore_errors=True)
        for name, size in zip(_TABLES, self._resumed_sizes or (0, 0, 0), strict=True):
            table = self._files.enter_context((self.folder / name).open("ab", buffering=0))
            table.truncate(size)
            self._tables.append(table)

    def _save(self) -> None:
        result, now = self._session.result, monotonic()
        result.seconds += now - self._clock
        self._saved = self._clock = now
        sizes = [os.fstat(table.fileno()).st_size for table in self._tables]
        checkpoint = Checkpoint(self._settings, self.batches, sizes, result, self._session.casebook)
        write_atomically(self.folder / CHECKPOINT_FILE, json.dumps(checkpoint, default=field_values))
        save_result(result, self.folder)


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
