"""One driver's session, handed out a suite at a time."""

import json
import zlib
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic

from cases.plan import Batch
from conformance.drivers.catalog import DriverChoice
from conformance.drivers.remote.links import LinkError
from conformance.engine.entries import add_entries
from conformance.engine.failures import RawBatches
from conformance.engine.output.folder import table_rows
from conformance.engine.session import Session, check_something_to_run
from conformance.engine.verdicts import RawBatch, as_batch, encode, read_records
from conformance.pytest_front.messages import Message, SuiteResults
from conformance.pytest_front.outcomes import SuiteOutcome
from conformance.pytest_front.settings import PytestSettings
from conformance.triage.stage import Triage
from reports.plain import field_values
from reports.text import one_line
from reports.writers.terminal import about_stale_entry, introduction


class DriverRun:
    """Runs one driver's suites when their tests ask for them, and keeps the verdicts until then."""

    def __init__(self, driver: DriverChoice, settings: PytestSettings, collected: list[Batch]) -> None:
        """`collected` are the suites of this driver's tests, in their order. Raises InputError."""
        self._session = Session(driver, settings.options)
        self._settings = settings
        self._spool = TemporaryDirectory(prefix="pixelstore-")
        try:
            check_something_to_run(self._session)
        except BaseException:
            self.close()
            raise
        self._triage = Triage()
        self._stored: dict[Batch, int] = {}
        """For each suite that has been run, the number of its batches."""
        self._wanted = [suite for suite in dict.fromkeys(collected) if suite.api in self._session.plan.apis]
        self._outcomes: dict[Batch, SuiteOutcome] = {}
        self._tables: dict[str, list[list[bytes]]] = {}
        """The rows that the next message will carry."""
        self.breakage = ""
        """Why the session cannot go on."""
        self._report = self._session.report()
        self._note_deselection()

    def outcome(self, suite: Batch) -> SuiteOutcome:
        """The statuses of a suite's cases. The suite is run first, if it has not been."""
        result = self._report.result
        if suite.api in result.driver.unavailable:
            return SuiteOutcome(result, f"{suite.api} is not offered: {result.driver.unavailable[suite.api]}")
        if suite not in self._outcomes:
            started = monotonic()
            try:
                if suite not in self._stored:
                    self._run_and_triage(self._wanted if self._settings.knows_its_tests else [suite])
                self._report_suite(suite)
            except LinkError as error:
                self.breakage = one_line(str(error))
                raise
            except BaseException as error:
                self.breakage = f"the run on {result.driver.name} was cut short by {type(error).__name__}"
                raise
            result.seconds += monotonic() - started
        return self._outcomes[suite]

    def take_message(self) -> Message:
        """What the reporting process needs to know now. Each suite's rows are sent only once."""
        result = self._report.result
        message = Message(
            driver=result.driver.name,
            introduction=introduction(result.driver),
            apis=list(result.driver.contexts),
            cases=sum(result.counts.values()),
            stale_entries=list(map(about_stale_entry, result.stale_entries)),
        )
        if self._tables and not self.breakage:
            text = json.dumps(result, default=field_values)
            message["results"] = SuiteResults(
                result=text, suites_wanted=len(self._wanted), tables=self._tables
            )
            self._tables = {}
        return message

    def close(self) -> None:
        self._session.close()
        self._spool.cleanup()

    def _run_and_triage(self, suites: list[Batch]) -> None:
        """Run the suites, store their verdicts, and explain their failures.

        Given all suites at once, this keeps every job busy, and finds what `pixelstore run` would.
        """
        session = self._session
        stored = dict.fromkeys(suites, 0)
        planned = (batch for one in suites for batch in session.plan.batches_of(one))
        with closing(session.run(planned)) as batches:
            for raw in batches:
                suite = Batch(raw.batch.suite + ".")
                with self._path(suite).open("ab") as file:
                    file.write(encode(raw))
                stored[suite] += 1
        self._stored |= stored
        if session.options.triage:
            self._run_triage(lambda: (raw for one in suites for raw in self._batches(one)))
        if self._settings.knows_its_tests:
            session.pool.stop()

    def _run_triage(self, batches: RawBatches) -> None:
        self._triage = self._session.triage(batches)
        if self._settings.output:
            add_entries(self._triage, self._session, batches)

    def _path(self, suite: Batch) -> Path:
        return Path(self._spool.name, suite.suite)

    def _batches(self, suite: Batch) -> Iterator[RawBatch]:
        return map(as_batch, read_records(self._path(suite), self._stored[suite]))

    def _report_suite(self, suite: Batch) -> None:
        outcome = SuiteOutcome(self._report.result)
        tables = []
        for raw in self._batches(suite):
            batch = self._report.add(raw, self._triage)
            outcome.add(batch)
            if self._settings.output:
                tables.append([zlib.compress(rows, 1) for rows in table_rows(batch)])
        self._outcomes[suite] = outcome
        if self._settings.output:
            self._tables[suite.prefix] = tables

    def _note_deselection(self) -> None:
        """Record in the result that -k or --lf chose the suites, lest they pass for the whole level."""
        info = self._report.result.plan
        total = len(self._session.plan.suites())
        if len(self._wanted) < total:
            chosen = f"{len(self._wanted)} of {total} suites, chosen in pytest"
            info.selection = "; ".join(filter(None, [info.selection, chosen]))
            info.digest += f"-{zlib.crc32(repr(sorted(self._wanted)).encode()):08x}"
