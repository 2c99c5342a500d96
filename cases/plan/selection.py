"""A plan: a level, filters and a shard. It yields batches, whose ids in turn are in sorted order."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from hashlib import sha256
from typing import NamedTuple
from zlib import crc32

from cases.case import Case, Transfer
from cases.catalog.entries import ENTRIES
from cases.ids import parse_case
from cases.plan import exhaustive, levels, smoke
from cases.probes import probes
from reference import APIS

LEVELS = ("smoke", "quick", "full", "exhaustive")
_COVERING_APIS = {"gl-compat": "gl-core", "gles2": "gles3"}
"""Drivers run both APIs of a pair through the same code, so `quick` need not try everything twice."""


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
    level: str = "quick"
    apis: tuple[str, ...] = APIS
    case_ids: tuple[str, ...] = ()
    """Canonical ids. If there are any, they replace the level."""
    include: str = ""
    fraction: int = 1
    fraction_start: int = 1

    @property
    def digest(self) -> str:
        """The same for every shard."""
        return sha256(
            repr((self.level, sorted(self.apis), sorted(self.case_ids), self.include)).encode()
        ).hexdigest()[:16]

    def suites(self) -> list[Batch]:
        """One for each API and entry point."""
        if self.case_ids:
            names = {Batch(case_id).suite for case_id in self.case_ids}
        else:
            names = {
                f"{api}.{name}"
                for api in self.apis
                for name, row in ENTRIES.items()
                if row.needs.on(api) is not None
            }
            names |= {f"{api}.state" for api in self.apis}
        suites = (Batch(prefix) for prefix in sorted(name + "." for name in names))
        return [suite for suite in suites if suite.api in self.apis and self._may_match(suite.prefix)]

    def batches_of(self, suite: Batch) -> Iterator[Batch]:
        if self.level != "exhaustive" or self.case_ids or suite.entry == "state":
            yield suite
            return
        batches = (
            Batch(subject.id + ".") for subject in exhaustive.subjects(suite.api, ENTRIES[suite.entry])
        )
        yield from (batch for batch in batches if self._may_match(batch.prefix))

    def batches(self) -> Iterator[Batch]:
        for suite in self.suites():
            yield from self.batches_of(suite)

    def cases(self, batch: Batch) -> list[tuple[str, Case]]:
        """The selected cases of a batch with their ids, sorted."""
        by_id = {case.id: case for case in self._generate(batch)}
        return [(case_id, by_id[case_id]) for case_id in self._selected(by_id, batch)]

    def ids(self, batch: Batch) -> list[str]:
        """The ids alone, which take a fraction of the memory."""
        return self._selected({case.id for case in self._generate(batch)}, batch)

    def _selected(self, ids: Iterable[str], batch: Batch) -> list[str]:
        matching = filter(re.compile(self.include, re.IGNORECASE).search, ids) if self.include else ids
        # Each batch starts at a shard of its own, or small ones would all fall to the first.
        first = (self.fraction_start - 1 - self._rotation(batch)) % self.fraction
        return sorted(matching)[first :: self.fraction]

    def _rotation(self, batch: Batch) -> int:
        if self.case_ids:
            return sum(case_id < batch.prefix for case_id in self.case_ids)
        return crc32(batch.prefix.encode())

    def _generate(self, batch: Batch) -> Iterator[Case]:
        if self.case_ids:
            yield from (parse_case(case_id) for case_id in self.case_ids if case_id.startswith(batch.prefix))
        elif batch.entry == "state":
            yield from smoke.probes_for_smoke(batch.api) if self.level == "smoke" else probes(batch.api)
        elif self.level == "exhaustive":
            example = parse_case(batch.prefix + "client")
            assert isinstance(example, Transfer)
            yield from exhaustive.transfers(example.subject)
        elif self.level == "full":
            yield from levels.full(batch.api, ENTRIES[batch.entry])
        else:
            covering = _COVERING_APIS.get(batch.api, "")
            level = smoke.smoke if self.level == "smoke" else levels.quick
            yield from level(batch.api, ENTRIES[batch.entry], covering * (covering in self.apis))

    def _may_match(self, prefix: str) -> bool:
        """False only if the filter is anchored to other text, which spares planning the batch."""
        anchored = (
            None if "|" in self.include else re.match(r"\^((?:(?:[\w-]|\\\.)(?![*?{]))*)", self.include)
        )
        text = anchored[1].replace("\\", "").lower() if anchored else ""
        return prefix.lower().startswith(text) or text.startswith(prefix.lower())
