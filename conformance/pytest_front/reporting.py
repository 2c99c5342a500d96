"""The hooks of the process that reports: pytest's only one, or xdist's controller."""

import re
from dataclasses import replace
from html import escape
from typing import Any

import pytest

from conformance.engine.options.checked import is_empty_shard, nothing_selected
from conformance.pytest_front.merging import Merger
from conformance.pytest_front.messages import ATTRIBUTE, Message
from conformance.pytest_front.settings import WORKER_INPUT, PytestSettings
from reference import APIS, InputError
from reports.text import one_line


class Reporter:
    """Collects the messages of all tests, and writes the summary and the output folder."""

    def __init__(self, settings: PytestSettings) -> None:
        self._settings = settings
        self._merger = Merger(settings.output, is_each=settings.is_each) if settings.output else None
        self._introductions: set[str] = set()
        self._stale_entries: set[str] = set()
        self._offered: set[str] = set()
        self._has_cases = False
        self._closing_lines: list[str] = []

    def close(self) -> None:
        if self._merger:
            self._merger.close()

    @pytest.hookimpl(optionalhook=True)
    def pytest_configure_node(self, node: Any) -> None:
        node.workerinput[WORKER_INPUT] = self._settings.for_worker()

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if not hasattr(report, ATTRIBUTE):
            return
        # pytest keeps every report to the end, and other plugins write them out.
        message: Message | None = vars(report).pop(ATTRIBUTE)
        node = re.sub(r"[^\w-]", "-", getattr(report, "worker_id", ""))
        if self._settings.is_each:
            # pytest-html tells reports apart by this alone, and would mix up the hosts.
            report.nodeid += f"@{node}"
        if message:
            self._receive(message, node)

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        try:
            has_result = self._has_cases or (self._offered and self._may_be_empty(session))
            if has_result and self._merger:
                self._closing_lines = self._merger.write()
        except InputError as error:
            self._end_with_error(session, str(error))
        except OSError as error:
            self._end_with_error(session, f"cannot write to {self._settings.output}: {error}")

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        if self._introductions:
            terminalreporter.write_sep("=", "pixelstore")
            terminalreporter.write_line("\n".join([*self._about_drivers(), *self._closing_lines]))

    @pytest.hookimpl(optionalhook=True)
    def pytest_html_results_summary(self, prefix: list[str]) -> None:
        prefix += (f"<pre>{escape(text)}</pre>" for text in self._about_drivers())

    def _receive(self, message: Message, node: str) -> None:
        label = f"[{node}] " if self._settings.is_each else ""
        self._introductions.add(label + message["introduction"])
        self._stale_entries.update(f"{message['driver']}: {line}" for line in message["stale_entries"])
        self._offered.update(message["apis"])
        if message["cases"]:
            self._has_cases = True
        if self._merger and "results" in message:
            self._merger.add(node, message["driver"], message["results"])

    def _end_with_error(self, session: pytest.Session, cause: str) -> None:
        self._closing_lines = [f"ERROR: {one_line(cause)}"]
        session.exitstatus = pytest.ExitCode.USAGE_ERROR

    def _about_drivers(self) -> list[str]:
        return [*sorted(self._introductions), *sorted(self._stale_entries)]

    def _may_be_empty(self, session: pytest.Session) -> bool:
        """Whether a run with no case is an empty shard. Raises InputError if it is not, and would pass."""
        if session.exitstatus != pytest.ExitCode.OK:
            return False
        plan = self._settings.options.plan
        offered = tuple(api for api in APIS if api in self._offered)
        if is_empty_shard(replace(plan, apis=offered)):
            return True
        if not (plan.include or plan.exclude):
            raise InputError("no case selected: the driver offers none of the APIs of the chosen tests")
        raise nothing_selected(plan, offered)
