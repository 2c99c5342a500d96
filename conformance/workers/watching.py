"""Watching a worker's process for a case that hangs or floods its output."""

import contextlib
import os
import pickle
import threading
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from math import prod

from cases.case import Transfer
from cases.ids import read_case
from conformance.workers.processes import Process
from conformance.workers.progress import Progress
from conformance.workers.protocol import MethodCall, WorkerReply
from conformance.workers.stopwatch import Stopwatch

FLOODED = "did not return, and flooded its output"
START_SECONDS = 30.0
"""The least time that a worker gets for work outside a case, such as opening a context."""
_KEPT_OUTPUT_BYTES = 4096
_ENDLESS_REPEATS = 20
_TICK_SECONDS = 0.01
_PIXELS_PER_SECOND = 1 << 21


@dataclass(frozen=True)
class Limits:
    """What one case may do before it counts as hung."""

    seconds: float
    """By the `Stopwatch`."""
    _: KW_ONLY
    output_bytes: float = 1 << 20
    """A case that prints more is taken to be in an endless loop."""
    endless_outputs: Sequence[str] = ()
    """What the driver is known to print in a loop that never ends."""

    def is_endless(self, output: str) -> bool:
        """Whether the output shows one of those loops."""
        return any(output.count(one) > _ENDLESS_REPEATS for one in self.endless_outputs)


class WatchedProcess:
    """One process, with a thread that reads its output and a thread that kills it if it hangs."""

    def __init__(self, process: Process) -> None:
        self.process = process
        self.progress = Progress(process.progress_descriptor)
        os.close(process.progress_descriptor)
        self.hang = ""
        """How it hung, once it has been killed for that."""
        self._last_output = b""
        self._printed_bytes = 0
        self._limits: Limits | None = None
        """Those of the call in progress, or None between calls."""
        self._has_ended = threading.Event()
        self._output_reader = threading.Thread(target=self._read_output, daemon=True)
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        self._output_reader.start()
        self._watcher.start()

    def exchange(self, call: MethodCall, limits: Limits) -> WorkerReply:
        """Send a call and wait for its reply. If the process ends, reading or writing the pipe raises."""
        self.progress.announce("")
        self._limits = limits
        try:
            pickle.dump(call, self.process.requests, pickle.HIGHEST_PROTOCOL)
            self.process.requests.flush()
            reply: WorkerReply = pickle.load(self.process.replies)
            return reply
        finally:
            self._limits = None

    def output(self) -> str:
        """The end of what the driver has printed."""
        return self._last_output.decode(errors="replace")

    def end(self) -> int:
        """Kill the process if it still runs, and give its exit status."""
        self._has_ended.set()
        self.process.kill()
        self._watcher.join()
        status = self.process.reap()
        # A process that the driver started may keep the pipe open.
        self._output_reader.join(timeout=1)
        for stream in (self.process.requests, self.process.replies):
            with contextlib.suppress(OSError):
                stream.close()
        self.progress.close()
        return status

    def _read_output(self) -> None:
        with self.process.output as output:
            while data := os.read(output.fileno(), 1 << 16):
                self._printed_bytes += len(data)
                self._last_output = (self._last_output + data)[-_KEPT_OUTPUT_BYTES:]

    def _watch(self) -> None:
        count_at_last_tick = -1
        while not self._has_ended.wait(_TICK_SECONDS):
            limits = self._limits
            if limits and self.progress.count == count_at_last_tick:
                self.hang = self._wait_for_progress(count_at_last_tick, limits)
            if self.hang:
                self.process.kill()
                return
            count_at_last_tick = self.progress.count

    def _wait_for_progress(self, count: int, limits: Limits) -> str:
        """How the running case hangs, or "" once the worker has gone on."""
        stopwatch = Stopwatch(self.process.pid)
        case_id = self.progress.case_id
        printed_before, delay_before = self._printed_bytes, self.progress.link_delay
        # With no case, the worker is planning or opening a context, which a short timeout must not cut off.
        timeout = limits.seconds if case_id else max(limits.seconds, START_SECONDS)
        while not self._has_ended.wait(_TICK_SECONDS):
            is_late = _is_late(stopwatch, timeout + self.progress.link_delay - delay_before, case_id)
            is_flooding = self._is_flooding(self._printed_bytes - printed_before, limits)
            # Asked last, so that what was just measured is known to belong to this case.
            if self._limits is None or self.progress.count != count:
                break
            if is_late:
                return f"did not return within {timeout:g} s"
            if is_flooding:
                return FLOODED
        return ""

    def _is_flooding(self, printed_bytes: int, limits: Limits) -> bool:
        if printed_bytes > limits.output_bytes:
            return True
        # Until then, the output that is kept may be that of earlier cases.
        return printed_bytes > _KEPT_OUTPUT_BYTES and limits.is_endless(self.output())


def _is_late(stopwatch: Stopwatch, seconds: float, case_id: str) -> bool:
    # The first test spares nearly every case the parsing of its id.
    return stopwatch.has_passed(seconds) and stopwatch.has_passed(seconds + _seconds_for_size(case_id))


def _seconds_for_size(case_id: str) -> int:
    """The seconds that a very large image gets on top of the timeout."""
    try:
        case = read_case(case_id)
    except (ValueError, LookupError, TypeError):
        # No case is running, or the worker is just writing its name.
        return 0
    return prod(case.subject.size) // _PIXELS_PER_SECOND if isinstance(case, Transfer) else 0
