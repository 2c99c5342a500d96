"""One driver's session, handed out a suite at a time."""

import json
import zlib
from collections import deque
from collections.abc import Generator
from time import monotonic

from cases.plan import Batch
from conformance.cli.summary import introduction
from conformance.contexts.catalog import Driver
from conformance.engine.folder import table_rows
from conformance.engine.ledger import BatchResult
from conformance.engine.session import Session
from conformance.pytest_front.outcomes import Outcome
from conformance.pytest_front.parcels import Parcel, Results
from conformance.pytest_front.settings import Settings
from reports.plain import field_values


class DriverRun:
    def __init__(self, driver: Driver, settings: Settings, collected: list[Batch]) -> None:
        """`collected` are the suites of this driver's tests, in their order. Raises InputError."""
        self._session = Session(driver, settings.options)
        self._settings = settings
        self._wanted = [suite for suite in dict.fromkeys(collected) if suite.api in self._session.plan.apis]
        self._outcomes: dict[Batch, Outcome] = {}
        self._queue: deque[Batch] = deque()
        """The suites whose batches `_batches` has yet to yield."""
        self._batches: Generator[BatchResult, None, None] = self._session.run([])
        self._tables: dict[str, list[list[bytes]]] = {}
        self.breakage = ""
        """Why the session cannot go on."""
        self._note_deselection()

    def outcome(self, suite: Batch) -> Outcome:
        result = self._session.result
        if suite.api in result.driver.unavailable:
            return Outcome(result, f"{suite.api} is not offered: {result.driver.unavailable[suite.api]}")
        while suite not in self._outcomes:
            started = monotonic()
            try:
                if not self._queue:
                    self._start(suite)
                self._finish_suite(self._queue.popleft())
            except BaseException as error:
                self.breakage = f"the run on {result.driver.name} was cut short by {type(error).__name__}"
                raise
            result.seconds += monotonic() - started
        return self._outcomes[suite]

    def take_parcel(self) -> Parcel:
        result = self._session.result
        parcel = Parcel(
            driver=result.driver.name,
            introduction=introduction(result.driver),
            apis=list(result.driver.contexts),
            cases=sum(result.counts.values()),
        )
        if self._tables and not self.breakage:
            text = json.dumps(result, default=field_values)
            parcel["results"] = Results(result=text, suites_wanted=len(self._wanted), tables=self._tables)
            self._tables = {}
        return parcel

    def close(self) -> None:
        self._batches.close()
        self._session.close()

    def _start(self, first: Batch) -> None:
        """Give the engine the later tests' suites too, so that its jobs run ahead as in the command."""
        later = self._wanted[self._wanted.index(first) + 1 :] if self._settings.knows_its_tests else []
        suites = [first, *(suite for suite in later if suite not in self._outcomes)]
        self._queue.extend(suites)
        plan = self._session.plan
        self._batches = self._session.run(batch for suite in suites for batch in plan.batches_of(suite))

    def _finish_suite(self, suite: Batch) -> None:
        outcome, tables = Outcome(self._session.result), []
        for _ in self._session.plan.batches_of(suite):
            batch = next(self._batches)
            outcome.add(batch)
            if self._settings.output:
                tables.append([zlib.compress(rows, 1) for rows in table_rows(batch)])
        self._outcomes[suite] = outcome
        if self._settings.output:
            self._tables[suite.prefix] = tables
        if not self._queue:
            # Closing it early would abort the workers for good.
            next(self._batches, None)
            if self._settings.knows_its_tests:
                self._session.rest()

    def _note_deselection(self) -> None:
        """A report must not take the tests that -k or --lf left for the whole level."""
        info, total = self._session.result.plan, len(self._session.plan.suites())
        if len(self._wanted) < total:
            chosen = f"{len(self._wanted)} of {total} suites, chosen in pytest"
            info.selection = "; ".join(filter(None, [info.selection, chosen]))
            info.digest += f"-{zlib.crc32(repr(sorted(self._wanted)).encode()):08x}"
