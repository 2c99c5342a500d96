"""What the run stage stores: a raw verdict for every case, a batch at a time."""

import gzip
import json
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cases.plan import Batch
from conformance.outcomes import Hold
from conformance.verdict import Verdict
from reference import InputError
from reports.plain import field_values, from_plain
from reports.records import Status

VERDICTS_FILE = "verdicts.jsonl.gz"


@dataclass
class RawBatch:
    """The verdicts of one batch, before triage and the baseline. Its lists have an item for each case."""

    prefix: str
    ids: list[str] = field(default_factory=list)
    masks: list[int] = field(default_factory=list)
    """The storage parameters that each case sets, as bits. They are rows of the matrix."""
    formats: list[str] = field(default_factory=list)
    """The format's row of the matrix."""
    microseconds: list[int] = field(default_factory=list)
    verdicts: dict[int, Verdict] = field(default_factory=dict)
    """By position. A case that is not here passed."""
    twins: dict[int, str] = field(default_factory=dict)
    """Where the verdict is that of a twin, its id."""
    hold_of: dict[int, int] = field(default_factory=dict)
    """Where a case ended a worker or was held back, the index of the hold among all those of the run."""
    holds: list[Hold] = field(default_factory=list)
    """The holds that this batch added."""

    @property
    def batch(self) -> Batch:
        return Batch(self.prefix)

    def failing_id(self, position: int) -> str:
        """The id of the case that the verdict is about: its twin, if that failed first."""
        return self.twins.get(position) or self.ids[position]


def encode(record: object) -> bytes:
    """One line of the file. Each is compressed by itself, so that the file can be cut after any."""
    return gzip.compress(json.dumps(record, default=field_values).encode() + b"\n", 1, mtime=0)


def read_records(path: Path, count: int) -> Iterator[Any]:
    """The first `count` lines of the file, as JSON data."""
    if not count:
        return
    try:
        with gzip.open(path) as file:
            for _ in range(count):
                yield json.loads(file.readline())
    except (OSError, EOFError, ValueError, zlib.error, RecursionError):
        raise InputError(f"{path} is missing, damaged or cut short") from None


def as_batch(record: dict[str, Any]) -> RawBatch:
    """The batch that a line of the file holds. It is faster than `from_plain`, and checks less."""
    raw = RawBatch(**record)
    rows: set[tuple[Any, ...]] = set(map(tuple, raw.verdicts.values()))
    distinct = {(status, *rest): Verdict(Status(status), *rest) for status, *rest in rows}
    raw.verdicts = {int(position): distinct[tuple(row)] for position, row in raw.verdicts.items()}
    raw.twins = {int(position): one for position, one in raw.twins.items()}
    raw.hold_of = {int(position): one for position, one in raw.hold_of.items()}
    raw.holds = [from_plain(Hold, one) for one in raw.holds]
    return raw
