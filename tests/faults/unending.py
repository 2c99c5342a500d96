"""Faults that tempt a search into costing far more than the run."""

import ctypes

from tests.faults.commands import READS, UPLOADS
from tests.faults.fault import Fault, is_layered, with_set
from tests.faults.misbehaviour import logged_hang


def _deletes_a_bound_buffer(call):
    names = ctypes.cast(call.arguments["names"], ctypes.POINTER(ctypes.c_uint))[: call.arguments["count"]]
    return any(call.driver.bound_buffer(direction) in names for direction in ("pack", "unpack"))


def _reads_into_a_busy_buffer(call):
    """Only a queue reads into one buffer again and again, with no wait in between."""
    notes, waited = (
        call.driver.notes,
        max(map(call.driver.when, ("MapBufferRange", "GetBufferSubData", "Finish"))),
    )
    notes["reads"] = notes.get("reads", 0) + 1 if notes.get("last read", 0) > waited else 0
    notes["last read"] = call.driver.clock
    return call.is_buffer and call.modes.skip_rows and notes["reads"] > 1


UNENDING = (
    Fault("deleted-buffer-stays-bound", "DeleteBuffers", lambda call: None, when=_deletes_a_bound_buffer),
    Fault("hangs-on-three-targets", UPLOADS, logged_hang, is_layered, with_set("image_height")),
    Fault("busy-read-is-refused", READS, lambda call: call.refuse(), when=_reads_into_a_busy_buffer),
)
