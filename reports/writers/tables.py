"""Streaming a run's CSV files, which are sorted by id and may hold millions of rows."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from reference import InputError
from reports.records import Status

RESULTS_FILE = "results.csv"
FAILURES_FILE = "failures.csv"
DETAILS_FILE = "details.csv"

_BLOCK_BYTES = 1 << 18
_STATUSES = {status.value: status for status in Status}
_SUITE_PREFIX = re.compile(rb"(?P<suite>[^.,\n]*(?:\.[^.,\n]*)?)[.,\n]")
"""The API and the entry point at the start of a row, and the character that ends them."""


class Detail(NamedTuple):
    """A case that is not Pass."""

    case: str
    status: Status
    note: str
    """The finding's name, the rule of a warning, or a reason."""


def suite_of(case_id: str) -> str:
    """The API and the entry point."""
    return ".".join(case_id.split(".", 2)[:2])


def read_details(folder: Path, *, complete: bool) -> Iterator[Detail]:
    """The rows of details.csv. Unless the run is `complete`, the file may be missing or cut short."""
    path = folder / DETAILS_FILE
    number = 0
    for block in _blocks(path, complete=complete):
        for line in block.decode("utf-8", "replace").split("\n")[:-1]:
            number += 1
            case, _, rest = line.rstrip("\r").partition(",")
            word, _, note = rest.partition(",")
            if word not in _STATUSES:
                raise InputError(f"{path}:{number}: expected id,Status,note but found {line[:200]!r}")
            yield Detail(case, _STATUSES[word], note)


def passes_by_suite(folder: Path, *, complete: bool) -> Counter[str]:
    """Count the rows that are Pass. A suite's rows are adjacent, so they are counted as one slice."""
    passes: Counter[str] = Counter()
    for block in _blocks(folder / RESULTS_FILE, complete=complete):
        start = 0
        while prefix := _SUITE_PREFIX.match(block, start):
            last_row = max(start, block.rfind(b"\n" + prefix[0], start) + 1)
            end = block.index(b"\n", last_row) + 1
            if count := block.count(b",Pass,", start, end):
                passes[prefix["suite"].decode("utf-8", "replace")] += count
            start = end
    return passes


class StatusCursor:
    """Looks up cases in results.csv in ascending order of id, reading the file once."""

    def __init__(self, folder: Path, *, complete: bool) -> None:
        self._blocks = _blocks(folder / RESULTS_FILE, complete=complete)
        self._rows: list[bytes] = []
        self._last_id = b""

    def status(self, case_id: str) -> Status | None:
        """The status of a case, or None if the run does not hold it."""
        wanted = case_id.encode()
        while self._last_id < wanted:
            block = next(self._blocks, None)
            if block is None:
                return None
            last_row_start = block.rfind(b"\n", 0, -1) + 1
            self._last_id = _id_of(block[last_row_start:])
            # A block that ends before the case is passed over, and need not be split.
            self._rows = block.splitlines() if self._last_id >= wanted else []
        index = bisect_left(self._rows, wanted, key=_id_of)
        if index == len(self._rows) or not self._rows[index].startswith(wanted + b","):
            return None
        return _STATUSES.get(self._rows[index].split(b",")[1].decode("utf-8", "replace"))


def _id_of(row: bytes) -> bytes:
    return row.partition(b",")[0]


def _blocks(path: Path, *, complete: bool) -> Iterator[bytes]:
    """Yield whole lines, many at a time. A killed run may lack the file, or end in half a line."""
    if not complete and not path.exists():
        return
    partial_line = b""
    try:
        with path.open("rb") as file:
            while fresh := file.read(_BLOCK_BYTES):
                lines, newline, partial_line = (partial_line + fresh).rpartition(b"\n")
                if len(partial_line) > _BLOCK_BYTES:
                    raise InputError(f"{path}: damaged: a line is over {_BLOCK_BYTES} bytes long")
                if newline:
                    yield lines + newline
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if partial_line and complete:
        raise InputError(f"{path}: truncated: the last line is cut short")
