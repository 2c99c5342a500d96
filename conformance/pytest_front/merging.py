"""Putting the results of several pytest processes together, as the files of `pixelstore run`."""

import json
import zlib
from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, NamedTuple

from conformance.engine.output.folder import REPORT_FILE, TABLES, clear, write_derived_files
from conformance.pytest_front.messages import SuiteResults
from reports.html import write_report
from reports.plain import from_plain
from reports.records import RunResult
from reports.runs.merging import merge_results
from reports.stored import save_result


class _Place(NamedTuple):
    """Where some compressed rows of a table lie in the spool file."""

    start: int
    size: int


@dataclass
class _Share:
    """What one process ran on one driver."""

    node: str
    result_json: str = ""
    suites_wanted: int = 0
    tables: dict[str, list[list[_Place]]] = field(default_factory=dict)
    """For each suite and each of its batches, the rows of each of `TABLES`."""

    @cached_property
    def result(self) -> RunResult:
        """The result so far. It is parsed once, so read it only after the last suite has arrived."""
        return from_plain(RunResult, json.loads(self.result_json))


class _Column(NamedTuple):
    """What the shares have in common that are merged into one column of the report."""

    driver_name: str
    driver_details: str
    """Workers that shared out the tests make one column only if they met the same driver."""
    node: str
    """Empty unless every worker ran every test."""


class Merger:
    """Collects the results of suites, and writes the output folder at the end.

    Suites arrive in any order, so their rows wait in a temporary file, the spool.
    """

    def __init__(self, output: Path, *, is_each: bool) -> None:
        self._output = output
        self._is_each = is_each
        self._shares: dict[tuple[str, str], _Share] = {}
        self._spool: IO[bytes] = TemporaryFile()  # noqa: SIM115 - `close` closes it

    def add(self, node: str, driver: str, results: SuiteResults) -> None:
        """Take what one process has reported. `node` is the id of its xdist worker, if it is one."""
        share = self._shares.setdefault((node, driver), _Share(node))
        share.result_json = results["result"]
        share.suites_wanted = results["suites_wanted"]
        for suite, batches in results["tables"].items():
            share.tables[suite] = [[self._put(rows) for rows in batch] for batch in batches]

    def write(self) -> list[str]:
        """Write a folder for each column, and the report. Returns lines for the terminal."""
        columns: defaultdict[_Column, list[_Share]] = defaultdict(list)
        for (node, name), share in sorted(self._shares.items()):
            columns[_Column(name, repr(share.result.driver), node if self._is_each else "")].append(share)
        names = [column.driver_name for column in columns]
        folders = []
        for column, shares in columns.items():
            needs_own_folder = self._is_each or names.count(column.driver_name) > 1
            node = shares[0].node if needs_own_folder else ""
            folder = self._output / node / column.driver_name
            self._write_column(shares, folder, node)
            folders.append(folder)
        if not folders:
            return []
        report = self._output / REPORT_FILE
        return [*write_report(folders, report), f"Report: {report}"]

    def close(self) -> None:
        self._spool.close()

    def _put(self, compressed_rows: bytes) -> _Place:
        start = self._spool.tell()
        self._spool.write(compressed_rows)
        return _Place(start, len(compressed_rows))

    def _rows_at(self, place: _Place) -> bytes:
        self._spool.seek(place.start)
        return zlib.decompress(self._spool.read(place.size))

    def _write_column(self, shares: list[_Share], folder: Path, node: str) -> None:
        suites = {suite: batches for share in shares for suite, batches in share.tables.items()}
        batches = [batch for suite in sorted(suites) for batch in suites[suite]]
        clear(folder)
        for index, name in enumerate(TABLES):
            with (folder / name).open("wb") as table:
                for batch in batches:
                    table.write(self._rows_at(batch[index]))
        result = merge_results([share.result for share in shares])
        result = replace(
            result,
            complete=len(suites) == shares[0].suites_wanted,
            host=f"{result.host} ({node})" if node else result.host,
        )
        write_derived_files(result, folder)
        save_result(result, folder)
