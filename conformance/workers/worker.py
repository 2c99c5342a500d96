"""The parent's handle on a worker. The process starts on demand, and again after it dies."""

import pickle
from math import inf
from typing import Any

from conformance.drivers.context import ContextError
from conformance.drivers.remote.links import LinkError
from conformance.judging.messages import NO_CASE
from conformance.verdict import CRASHED, HUNG, LOST_CONTEXT, Verdict
from conformance.workers.exits import describe_exit
from conformance.workers.launching import Launcher
from conformance.workers.protocol import RESET_STATUSES, MethodCall, ReplyKind
from conformance.workers.watching import FLOODED, START_SECONDS, Limits, WatchedProcess

__all__ = ["FLOODED", "HarnessError", "Limits", "Worker", "WorkerDied"]

_FEWEST_CASES, _MOST_CASES = 1_000, 40_000
"""A process is not replaced for its size before the first number, and always after the second."""
_OUTPUT_IN_MESSAGE = 300


class WorkerDied(Exception):
    """The driver crashed, hung or reset the GPU, and its process has been ended."""

    def __init__(self, verdict: Verdict, case_id: str, how: str, output: str, status: int = 0) -> None:
        last_words = output.strip()[-_OUTPUT_IN_MESSAGE:]
        super().__init__(f"{how}: {last_words}" if last_words else how)
        self.verdict = verdict
        self.case_id = case_id
        """The case that was running, or "" if no single one was."""
        self.how = how
        """Words that follow "the driver", such as "crashed with SIGSEGV"."""
        self.output = output
        self.status = status
        """After a reset, the exit status that tells its kind."""
        self.is_costly = verdict != CRASHED and how != FLOODED
        """Whether it took a whole timeout or a reset. A crash or a flood is noticed at once."""


class HarnessError(Exception):
    """A fault of ours, not of the driver."""


class Worker:
    """Calls the methods of a `Service` in another process. One thread at a time may use it."""

    def __init__(self, launcher: Launcher, route: str, limits: Limits) -> None:
        self._launcher, self._route, self.limits = launcher, route, limits
        self._running: WatchedProcess | None = None
        self._is_aborted = False
        self.api = ""
        """The one that the present process opened last."""

    @property
    def output(self) -> str:
        """The end of what the driver has printed in the present process."""
        return self._running.output() if self._running else ""

    @property
    def cases_started(self) -> int:
        """Roughly how many cases the present process has started."""
        return self._running.progress.count if self._running else 0

    def restart_if_large(self, most_growth: int) -> None:
        """End the process if it has run many cases, or has grown by more than so many bytes.

        Drivers keep what they compile, and seldom give memory back.
        """
        if not self._running:
            return
        started, growth = self.cases_started, self._running.progress.growth
        if started > _MOST_CASES or (started > _FEWEST_CASES and growth > most_growth):
            self.stop()

    def open(self, api: str) -> Any:
        """Make the API current and give its `Identity`. Raises ContextError if that fails in any way."""
        limits = Limits(max(self.limits.seconds, START_SECONDS), output_bytes=inf)
        try:
            identity = self.call("open", api, limits=limits)
        except WorkerDied as death:
            raise ContextError(f"the driver {death} while starting") from None
        self.api = api
        return identity

    def use(self, api: str) -> "Worker":
        """Open the API unless it is open already. Raises ContextError."""
        if api != self.api:
            try:
                self.open(api)
            except ContextError:
                # The driver may have damaged this process, so a fresh one gets a try.
                self.stop()
                self.open(api)
        return self

    def call(self, method: str, *arguments: Any, limits: Limits | None = None) -> Any:
        """Run a method of `Service`. The limits are for each case, not for the call."""
        if self._is_aborted:
            raise KeyboardInterrupt
        if self._running is None:
            self._running = WatchedProcess(self._launcher.launch(self._route))
        running = self._running
        try:
            reply = running.exchange(MethodCall(method, arguments), limits or self.limits)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise self._death_of(running) from None
        match reply.kind:
            case ReplyKind.RESULT:
                return reply.value
            case ReplyKind.NO_CONTEXT:
                raise ContextError(reply.value)
            case ReplyKind.DRIVER_ENDED:
                raise self._death_of(running, how=reply.value)
            case ReplyKind.NO_LINK:
                case_id = _running_case(running)
                self.stop()
                raise LinkError(f"{reply.value}, during {case_id}" if case_id else reply.value)
            case ReplyKind.HARNESS_ERROR:
                raise HarnessError(f"while running {running.progress.case_id or method}:\n{reply.value}")

    def stop(self) -> int:
        """End the process, if there is one, and give its exit status. The next call starts a fresh one."""
        running = self._running
        self._running, self.api = None, ""
        return running.end() if running else 0

    def abort(self) -> None:
        """From another thread: make the call in progress fail, and refuse further ones."""
        self._is_aborted = True
        if running := self._running:
            running.process.kill()

    def _death_of(self, running: WatchedProcess, how: str = "") -> WorkerDied:
        """End the process and describe its death. `how` is what an agent said of it, if there is one."""
        case_id = _running_case(running)
        status = self.stop()
        output = running.output()
        if running.hang:
            return WorkerDied(HUNG, case_id, running.hang, output)
        if status in RESET_STATUSES:
            return WorkerDied(LOST_CONTEXT, case_id, "reset the GPU, and lost its context", output, status)
        return WorkerDied(CRASHED, case_id, how or describe_exit(status), output)


def _running_case(running: WatchedProcess) -> str:
    case_id = running.progress.case_id
    return "" if case_id == NO_CASE else case_id
