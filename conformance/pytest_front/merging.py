"""Putting the results of several pytest processes together, as the files of `pixelstore run`."""

import json
import zlib
from collections import defaultdict
from dataclasses import dataclass, field, replace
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
    """Of deflated rows in the spool."""

    start: int
    size: int


@dataclass
class _Share:
    """What one process ran on one driver."""

    node: str
    text: str = ""
    suites_wanted: int = 0
    tables: dict[str, list[list[_Place]]] = field(default_factory=dict)


class Merger:
    """Suites arrive in any order, so their rows wait in a temporary file until the end."""

    def __init__(self, output: Path, is_each: bool) -> None:
        self._output, self._is_each = output, is_each
        self._shares: dict[tuple[str, str], _Share] = {}
        self._spool: IO[bytes] = TemporaryFile()  # noqa: SIM115 - `close` does

    def add(self, node: str, driver: str, results: SuiteResults) -> None:
        share = self._shares.setdefault((node, driver), _Share(node))
        share.text, share.suites_wanted = results["result"], results["suites_wanted"]
        for suite, batches in results["tables"].items():
            share.tables[suite] = [
                [_Place(self._spool.tell(), self._spool.write(rows)) for rows in batch] for batch in batches
            ]

    def write(self) -> list[str]:
        """Returns lines for the terminal."""
        columns: defaultdict[tuple[str, str, str], list[tuple[_Share, RunResult]]] = defaultdict(list)
        for (node, name), share in sorted(self._shares.items()):
            result = from_plain(RunResult, json.loads(share.text))
            # Workers that shared out the tests make one column only if they met the same driver.
            columns[name, repr(result.driver), node if self._is_each else ""].append((share, result))
        names = [name for name, _, _ in columns]
        folders = []
        for (name, _, _), parts in columns.items():
            node = parts[0][0].node if self._is_each or names.count(name) > 1 else ""
            folders.append(self._output / node / name)
            self._write_column(parts, folders[-1], node)
        if not folders:
            return []
        return [*write_report(folders, self._output / REPORT_FILE), f"Report: {self._output / REPORT_FILE}"]

    def close(self) -> None:
        self._spool.close()

    def _write_column(self, parts: list[tuple[_Share, RunResult]], folder: Path, node: str) -> None:
        suites = {suite: batches for share, _ in parts for suite, batches in share.tables.items()}
        clear(folder)
        for index, name in enumerate(TABLES):
            with (folder / name).open("wb") as table:
                for start, size in (batch[index] for suite in sorted(suites) for batch in suites[suite]):
                    self._spool.seek(start)
                    table.write(zlib.decompress(self._spool.read(size)))
        result = merge_results([result for _, result in parts])
        result = replace(
            result,
            complete=len(suites) == parts[0][0].suites_wanted,
            host=f"{result.host} ({node})" if node else result.host,
        )
        write_derived_files(result, folder)
        save_result(result, folder)
