"""The main loop of a worker process."""

import pickle
import sys
import traceback
from collections.abc import Callable
from typing import BinaryIO, NoReturn

from conformance.drivers.context import ContextError
from conformance.drivers.current_process import current_agent
from conformance.drivers.remote.channel import DriverEnded
from conformance.drivers.remote.links import LinkError
from conformance.judging.memory.usage import private_bytes
from conformance.judging.resets import ContextLost
from conformance.workers.exits import exit_at_once, exit_status_for
from conformance.workers.progress import Progress
from conformance.workers.protocol import (
    INNOCENT_RESET_STATUS,
    RESET_STATUS,
    SUSPECTED_RESET_STATUS,
    MethodCall,
    ReplyKind,
    WorkerReply,
)
from conformance.workers.service import Service


def serve(route: str, next_call: Callable[[], MethodCall], replies: BinaryIO, progress: Progress) -> NoReturn:
    """Answer calls until the parent goes away."""
    answerer = _Answerer(route, progress)
    try:
        while True:
            pickle.dump(answerer.answer(next_call()), replies, pickle.HIGHEST_PROTOCOL)
            replies.flush()
    finally:
        # A driver's exit handlers can hang or crash, and have nothing left to tell us.
        exit_at_once(0)


class _Answerer:
    """Makes the calls on a `Service`, and keeps track of the memory that they add to the worker."""

    def __init__(self, route: str, progress: Progress) -> None:
        self._service = Service(route, progress.announce)
        self._progress = progress
        self._size = private_bytes()

    def answer(self, call: MethodCall) -> WorkerReply:
        """The reply to a call. If that has lost the context or crashed the driver, the process ends."""
        try:
            return WorkerReply(ReplyKind.RESULT, self._make(call))
        except DriverEnded as ended:
            return WorkerReply(ReplyKind.DRIVER_ENDED, str(ended))
        except LinkError as error:
            return WorkerReply(ReplyKind.NO_LINK, str(error))
        except ContextError as error:
            return WorkerReply(ReplyKind.NO_CONTEXT, str(error))
        except ContextLost as lost:
            exit_at_once(_status_after(lost))
        except OSError as error:
            # On Windows, ctypes turns an access violation into this.
            print(error, file=sys.stderr, flush=True)
            exit_at_once(exit_status_for(error))
        except Exception:
            return WorkerReply(ReplyKind.HARNESS_ERROR, traceback.format_exc())

    def _make(self, call: MethodCall) -> object:
        agent = current_agent()
        if agent:
            agent.channel.on_delay = self._progress.add_link_delay
        result = getattr(self._service, call.method)(*call.arguments)
        size = private_bytes()
        if agent:
            # This also waits for the calls that the agent has yet to make, so a crash in them is reported.
            size += agent.private_bytes()
        if call.method != "open":
            self._progress.add_growth(size - self._size)
        self._size = size
        return result


def _status_after(lost: ContextLost) -> int:
    if lost.is_suspected:
        return SUSPECTED_RESET_STATUS
    return INNOCENT_RESET_STATUS if lost.is_innocent else RESET_STATUS
