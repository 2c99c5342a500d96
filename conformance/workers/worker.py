"""The parent's handle on a worker. The process starts on demand, and again after it dies."""

import contextlib
import os
import pickle
import threading
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from math import inf, prod
from typing import Any

from cases.case import Transfer
from cases.ids import read_case
from conformance.drivers.context import ContextError
from conformance.drivers.remote.links import LinkError
from conformance.judging.messages import NO_CASE
from conformance.verdict import CRASHED, HUNG, LOST_CONTEXT, Verdict
from conformance.workers.exits import describe_exit
from conformance.workers.launching import Launcher
from conformance.workers.processes import Process
from conformance.workers.progress import INNOCENT_RESET_STATUS, RESET_STATUS, SUSPECTED_RESET_STATUS, Progress
from conformance.workers.stopwatch import Stopwatch

OUTPUT_CAP = 4096
"""Bytes kept of what the driver prints."""
FLOODED = "did not return, and flooded its output"
_ENDLESS_REPEATS = 20
_START_SECONDS = 30.0
_TICK_SECONDS = 0.01
_PIXELS_PER_SECOND = 1 << 21
_FEWEST_CASES, _MOST_CASES = 1_000, 40_000


@dataclass(frozen=True)
class Limits:
    """What one case may do before it counts as hung."""

    seconds: float
    """By the `Stopwatch`."""
    _: KW_ONLY
    output_bytes: float = 1 << 20
    """To print so much is the mark of an endless loop."""
    endless_outputs: Sequence[str] = ()
    """What the driver is known to print in a loop that never ends."""

    def is_endless(self, output: str) -> bool:
        return any(output.count(one) > _ENDLESS_REPEATS for one in self.endless_outputs)


class WorkerDied(Exception):
    def __init__(self, verdict: Verdict, case_id: str, how: str, output: str, status: int = 0) -> None:
        super().__init__(f"{how}: {output.strip()[-300:]}" if output.strip() else how)
        self.verdict, self.case_id, self.how, self.output = verdict, case_id, how, output
        self.status = status
        # A loop that floods its output is noticed at once, and so costs no more than a crash.
        self.is_costly = verdict != CRASHED and how != FLOODED


class HarnessError(Exception):
    """A fault of ours, not of the driver."""


class Worker:
    def __init__(self, launcher: Launcher, route: str, limits: Limits) -> None:
        self._launcher, self._route, self.limits = launcher, route, limits
        self._running: _WatchedProcess | None = None
        self._is_closed = False
        self.api = ""

    @property
    def output(self) -> str:
        return self._running.output() if self._running else ""

    @property
    def cases_started(self) -> int:
        """By the present process."""
        return self._running.progress.count if self._running else 0

    def restart_if_large(self, most_growth: int) -> None:
        """Drivers keep what they compile and seldom give memory back, so no process lives for long."""
        started, growth = self.cases_started, self._running.progress.growth if self._running else 0
        if started > _MOST_CASES or (started > _FEWEST_CASES and growth > most_growth):
            self.stop()

    def open(self, api: str) -> Any:
        """Make the API current and describe it. Raises ContextError if that fails in any way."""
        limits = Limits(max(self.limits.seconds, _START_SECONDS), output_bytes=inf)
        try:
            identity = self.call("open", api, limits=limits)
        except WorkerDied as death:
            raise ContextError(f"the driver {death} while starting") from None
        self.api = api
        return identity

    def use(self, api: str) -> "Worker":
        if api != self.api:
            try:
                self.open(api)
            except ContextError:
                # A process that a driver has damaged may be unable to; a fresh one must.
                self.stop()
                self.open(api)
        return self

    def call(self, method: str, *arguments: Any, limits: Limits | None = None) -> Any:
        """Run a method of `Service`. The limits are for each case, not for the call."""
        if self._is_closed:
            raise KeyboardInterrupt
        running = self._running = self._running or _WatchedProcess(self._launcher.launch(self._route))
        try:
            kind, value = running.exchange((method, arguments), limits or self.limits)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise self._death_of(running) from None
        if kind == "no context":
            raise ContextError(value)
        if kind == "driver ended":
            raise self._death_of(running, how=value)
        if kind == "no link":
            case_id = running.progress.case_id.removeprefix(NO_CASE)
            self.stop()
            raise LinkError(f"{value}, during {case_id}" if case_id else value)
        if kind == "bug":
            raise HarnessError(f"while running {running.progress.case_id or method}:\n{value}")
        return value

    def _death_of(self, running: "_WatchedProcess", how: str = "") -> WorkerDied:
        """`how` is what an agent said of the driver's end. Otherwise the worker's own end tells."""
        case_id = running.progress.case_id.removeprefix(NO_CASE)
        status = self.stop()
        if running.hang:
            return WorkerDied(HUNG, case_id, running.hang, running.output())
        if status in (RESET_STATUS, INNOCENT_RESET_STATUS, SUSPECTED_RESET_STATUS):
            return WorkerDied(
                LOST_CONTEXT, case_id, "reset the GPU, and lost its context", running.output(), status
            )
        return WorkerDied(CRASHED, case_id, how or describe_exit(status), running.output())

    def stop(self) -> int:
        """End the process, if there is one. The next call starts a fresh one."""
        running, self._running, self.api = self._running, None, ""
        return running.end() if running else 0

    def abort(self) -> None:
        """From another thread: make the call in progress fail, and refuse further ones."""
        self._is_closed = True
        if running := self._running:
            running.process.kill()


class _WatchedProcess:
    """One process, with the threads that read its output and watch its progress."""

    def __init__(self, process: Process) -> None:
        self.process = process
        self.progress = Progress(process.progress_descriptor)
        os.close(process.progress_descriptor)
        self.hang = ""
        self._kept = b""
        self._printed = 0
        self._call: Limits | None = None
        self._has_ended = threading.Event()
        self._threads = [threading.Thread(target=job, daemon=True) for job in (self._drain, self._watch)]
        for thread in self._threads:
            thread.start()

    def exchange(self, request: object, limits: Limits) -> Any:
        self.progress.announce("")
        self._call = limits
        try:
            pickle.dump(request, self.process.requests, pickle.HIGHEST_PROTOCOL)
            self.process.requests.flush()
            return pickle.load(self.process.replies)
        finally:
            self._call = None

    def output(self) -> str:
        return self._kept.decode(errors="replace")

    def end(self) -> int:
        self._has_ended.set()
        self.process.kill()
        self._threads[1].join()
        status = self.process.reap()
        # A process that the driver started may keep the pipe open.
        self._threads[0].join(1)
        for stream in (self.process.requests, self.process.replies):
            with contextlib.suppress(OSError):
                stream.close()
        self.progress.close()
        return status

    def _drain(self) -> None:
        with self.process.output as output:
            while data := os.read(output.fileno(), 1 << 16):
                self._printed += len(data)
                self._kept = (self._kept + data)[-OUTPUT_CAP:]

    def _watch(self) -> None:
        count = -1
        while not self._has_ended.wait(_TICK_SECONDS):
            limits = self._call
            if limits and self.progress.count == count:
                self.hang = self._wait_for_progress(count, limits)
            if self.hang:
                self.process.kill()
                return
            count = self.progress.count

    def _wait_for_progress(self, count: int, limits: Limits) -> str:
        """How the running case hangs, or "" once the worker has gone on."""
        stopwatch, printed_before = Stopwatch(self.process.pid), self._printed
        case_id, delay_before = self.progress.case_id, self.progress.link_delay
        # With no case, the worker is planning or opening a context, which a short timeout must not cut off.
        timeout = limits.seconds if case_id else max(limits.seconds, _START_SECONDS)
        while not self._has_ended.wait(_TICK_SECONDS):
            allowed = timeout + self.progress.link_delay - delay_before
            is_late = stopwatch.has_passed(allowed) and stopwatch.has_passed(
                allowed + _seconds_for_size(case_id)
            )
            printed = self._printed - printed_before
            if self._call is None or self.progress.count != count:
                break
            if is_late:
                return f"did not return within {timeout:g} s"
            if printed > limits.output_bytes or (printed > OUTPUT_CAP and limits.is_endless(self.output())):
                return FLOODED
        return ""


def _seconds_for_size(case_id: str) -> int:
    """What a very large image gets on top of the timeout."""
    try:
        case = read_case(case_id)
    except (ValueError, LookupError, TypeError):
        # No case is running, or the worker is just writing its name.
        return 0
    return prod(case.subject.size) // _PIXELS_PER_SECOND if isinstance(case, Transfer) else 0
