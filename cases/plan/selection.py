"""A plan: a level, filters and a shard. It yields batches, whose ids in turn are in sorted order."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from itertools import filterfalse
from typing import NamedTuple
from zlib import crc32

from cases.case import Case, Probe, Transfer
from cases.catalog.entries import ENTRIES
from cases.ids import parse_case, read_case
from cases.plan import exhaustive
from cases.plan.levels import GUARANTEES, state_tests
from cases.plan.patterns import Matcher
from cases.plan.planning import planned
from reference import APIS

LEVELS = ("smoke", "quick", "full", "exhaustive")
_AFTER_ANY_ID = "\x7f"
_ANCHORED_TEXT = re.compile(
    r"""
    \^(
        (?:
            (?:[\w-]|\\\.)  # A plain character or an escaped dot,
            (?![*?{])       # unless it may be left out.
        )*
    )
    """,
    re.VERBOSE,
)


class Batch(NamedTuple):
    """The cases whose ids begin with a prefix: an API and an entry point, or in `exhaustive` a subject."""

    prefix: str

    @property
    def api(self) -> str:
        return self.prefix.split(".")[0]

    @property
    def entry(self) -> str:
        return self.prefix.split(".")[1]

    @property
    def suite(self) -> str:
        return f"{self.api}.{self.entry}"


@dataclass(frozen=True)
class Plan:
    """The cases of a run. It plans a batch only when asked for its ids."""

    level: str = "quick"
    apis: tuple[str, ...] = APIS
    case_ids: tuple[str, ...] = ()
    """Canonical ids. If there are any, they replace the level."""
    include: str = ""
    """Regular expressions, one a line. If there are any, an id must match one."""
    fraction: int = 1
    """Into how many shards the cases are divided."""
    fraction_start: int = 1
    """Which shard this is, counted from 1."""
    exclude: str = ""
    """Regular expressions, one a line, for ids to leave out."""

    @property
    def digest(self) -> str:
        """A hash of what is selected. It is the same for every shard."""
        filters = [sorted(set(text.splitlines())) for text in (self.include, self.exclude)]
        chosen = (self.level, sorted(self.apis), self._sorted_ids, *filters)
        return sha256(repr(chosen).encode()).hexdigest()[:16]

    @property
    def selection(self) -> str:
        """What narrows or replaces the level, in words; empty if nothing does."""
        parts = []
        if len(self.case_ids) == 1:
            parts.append("1 named case")
        elif self.case_ids:
            parts.append(f"{len(self.case_ids):,} named cases")
        if self.include:
            parts.append("ids matching " + " or ".join(self.include.splitlines()))
        if self.exclude:
            parts.append("without ids matching " + " or ".join(self.exclude.splitlines()))
        return "; ".join(parts)

    def suites(self) -> list[Batch]:
        """A batch for each API and entry point that may have selected cases."""
        prefixes = sorted(f"{api}.{name}." for api in self.apis for name in (*ENTRIES, "state"))
        return [suite for suite in map(Batch, prefixes) if self._has(suite) and self._may_match(suite)]

    def batches_of(self, suite: Batch) -> Iterator[Batch]:
        """The suite itself, or in `exhaustive` a batch for each of its subjects."""
        if self.level != "exhaustive" or self.case_ids or suite.entry == "state":
            yield suite
            return
        subjects = exhaustive.subjects(suite.api, ENTRIES[suite.entry])
        yield from filter(self._may_match, (Batch(subject.id + ".") for subject in subjects))

    def batches(self) -> Iterator[Batch]:
        for suite in self.suites():
            yield from self.batches_of(suite)

    def cases(self, batch: Batch) -> list[tuple[str, Case]]:
        """The selected cases of a batch with their ids, sorted."""
        return [(case_id, read_case(case_id)) for case_id in self.ids(batch)]

    def ids(self, batch: Batch) -> list[str]:
        """The selected ids of a batch, sorted. They take far less memory than their cases."""
        if self.case_ids:
            return self._selected(self._sorted_ids[self._named(batch)], batch)
        return self._selected(self._ids_of_level(batch), batch)

    def guarantee_of(self, case: Case) -> str:
        """The words of the first guarantee that asks for the case. Empty if the level lacks it."""
        if isinstance(case, Probe):
            return "each parameter is set and read back" if case in state_tests(self.level, case.api) else ""
        position = planned(self.level, case.api, case.subject.entry, self.apis).get(case.id)
        return "" if position is None else GUARANTEES[self.level][position].words

    @cached_property
    def _sorted_ids(self) -> list[str]:
        return sorted(self.case_ids)

    @cached_property
    def _filters(self) -> tuple[Matcher, Matcher]:
        return Matcher(self.include.splitlines()), Matcher(self.exclude.splitlines())

    def _named(self, batch: Batch) -> slice:
        """Where the ids of a batch lie in `_sorted_ids`."""
        ids = self._sorted_ids
        return slice(bisect_left(ids, batch.prefix), bisect_left(ids, batch.prefix + _AFTER_ANY_ID))

    def _has(self, suite: Batch) -> bool:
        if self.case_ids:
            named = self._named(suite)
            return bool(named.start < named.stop)
        return suite.entry == "state" or ENTRIES[suite.entry].needs.on(suite.api) is not None

    def _selected(self, ids: Iterable[str], batch: Batch) -> list[str]:
        included, excluded = self._filters
        if self.include:
            ids = filter(included.matches, ids)
        if self.exclude:
            ids = filterfalse(excluded.matches, ids)
        # Each batch starts at a shard of its own, or small ones would all fall to the first.
        rotation = self._named(batch).start if self.case_ids else crc32(batch.prefix.encode())
        first = (self.fraction_start - 1 - rotation) % self.fraction
        return sorted(ids)[first :: self.fraction]

    def _ids_of_level(self, batch: Batch) -> Iterable[str]:
        if batch.entry == "state":
            return [probe.id for probe in state_tests(self.level, batch.api)]
        if self.level == "exhaustive":
            example = parse_case(batch.prefix + "client")
            assert isinstance(example, Transfer)
            return {case.id for case in exhaustive.transfers(example.subject)}
        return planned(self.level, batch.api, ENTRIES[batch.entry], self.apis)

    def _may_match(self, batch: Batch) -> bool:
        """Whether an id of the batch could match `include`. If none could, it need not be planned."""
        prefix = batch.prefix.lower()
        anchors = map(_anchor, self.include.splitlines() or [""])
        return any(prefix.startswith(anchor) or anchor.startswith(prefix) for anchor in anchors)


def _anchor(source: str) -> str:
    """The text with which every match must begin."""
    anchored = None if "|" in source else _ANCHORED_TEXT.match(source)
    return anchored[1].replace("\\", "").lower() if anchored else ""
