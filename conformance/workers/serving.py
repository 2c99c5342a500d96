"""The main loop of a worker process."""

import gc
import pickle
import sys
import traceback
from collections.abc import Callable, Iterator
from importlib import import_module
from typing import Any, BinaryIO, NoReturn

from cases.scripts.data.patterns import pool, value_mask_for
from conformance.drivers.context import ContextError
from conformance.drivers.current_process import current_agent
from conformance.drivers.remote.channel import DriverEnded
from conformance.drivers.remote.links import LinkError
from conformance.judging.memory.usage import private_bytes
from conformance.judging.queue import queue_prefill
from conformance.judging.resets import ContextLost
from conformance.workers.exits import exit_at_once, exit_status_for
from conformance.workers.progress import INNOCENT_RESET_STATUS, RESET_STATUS, SUSPECTED_RESET_STATUS, Progress
from conformance.workers.service import Service
from reference.formats import PIXEL_FORMATS, TYPES

Request = tuple[str, tuple[Any, ...]]


def warm_up() -> Iterator[object]:
    """Fill the caches of test data, a little with each step."""
    # Some functions of numpy import this on their first call.
    yield queue_prefill(), import_module("numpy.ma")
    for type_name in TYPES:
        pixels = next(row for (_, name), row in PIXEL_FORMATS.items() if name == type_name)
        yield pool(value_mask_for(pixels), False, pixels.type.size), pool(value_mask_for(pixels), True)


def _status_after(lost: ContextLost) -> int:
    if lost.is_suspected:
        return SUSPECTED_RESET_STATUS
    return INNOCENT_RESET_STATUS if lost.is_innocent else RESET_STATUS


def _finish_with_agent() -> int:
    """Wait for the calls that an agent has yet to make, and give its size. It is 0 without an agent."""
    agent = current_agent()
    return agent.private_bytes() if agent else 0


def serve(route: str, next_request: Callable[[], Request], replies: BinaryIO, progress: Progress) -> NoReturn:
    """Answer requests until the parent goes away. A reply is its kind and a value."""
    service = Service(route, progress.announce)
    # Scripts make many objects and few cycles, and the pool replaces a worker before those add up.
    gc.disable()
    size = private_bytes()
    try:
        while True:
            method, arguments = next_request()
            try:
                if agent := current_agent():
                    agent.channel.on_delay = progress.add_link_delay
                reply = "result", getattr(service, method)(*arguments)
                before, size = size, private_bytes() + _finish_with_agent()
                if method != "open":
                    progress.add_growth(size - before)
            except DriverEnded as ended:
                reply = "driver ended", str(ended)
            except LinkError as error:
                reply = "no link", str(error)
            except ContextError as error:
                reply = "no context", str(error)
            except ContextLost as lost:
                exit_at_once(_status_after(lost))
            except OSError as error:
                # On Windows, ctypes turns an access violation into this.
                print(error, file=sys.stderr, flush=True)
                exit_at_once(exit_status_for(error))
            except Exception:
                reply = "bug", traceback.format_exc()
            pickle.dump(reply, replies, pickle.HIGHEST_PROTOCOL)
            replies.flush()
    finally:
        # A driver's exit handlers can hang or crash, and have nothing left to tell us.
        exit_at_once(0)
