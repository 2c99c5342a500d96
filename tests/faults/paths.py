"""Faults in one of a driver's paths, which a queue could hide by taking that path twice, or another one."""

import numpy as np

from tests.faults.commands import QUERIES, READS, UPLOADS
from tests.faults.fault import (
    Fault,
    all_of,
    has_whole_bytes,
    ignoring,
    in_buffer,
    in_client_memory,
    of_format,
    with_set,
)

_SAMPLES = 0x80A9
_PACKS = f"{QUERIES}|{READS}"


def _zeros(call):
    call.run_by_rows(convert=lambda row: bytes(len(row)))


def _without_alpha(call):
    def cleared(row):
        pixels = np.frombuffer(row, np.uint8).reshape(-1, 4, call.pixel_bytes // 4).copy()
        pixels[:, 3] = 0
        return pixels.tobytes()

    call.run_by_rows(convert=cleared)


def _is_multisampled(call):
    return call.driver.ask("glGetIntegerv", _SAMPLES) > 0


def _is_first_after_finish(call):
    """Whether no call of its command has been made since the last glFinish."""
    notes, finish = call.driver.notes, call.driver.when("Finish")
    is_first = notes.get("finish", 0) != finish
    notes["finish"] = finish
    return is_first


def _after_finish(act):
    return lambda call: act(call) if _is_first_after_finish(call) else call.run()


def _unless_after_finish(act):
    return lambda call: call.run() if _is_first_after_finish(call) else act(call)


def _is_converted(call):
    return call.format == "RGBA" and call.type in ("FLOAT", "HALF_FLOAT") and call.internal == "RGBA8"


def _is_rgb_read_with_alpha(call):
    return call.internal == "RGB8" and call.format == "RGBA" and call.type in ("FLOAT", "UNSIGNED_BYTE")


def _is_decoded(call):
    return "COMPRESSED" in call.internal and call.format == "RGBA"


def _is_encoded(call):
    return "DXT" in call.internal and has_whole_bytes(call)


_KINDS_OF_MEMORY = {"a-buffer": in_buffer, "client-memory": in_client_memory}

PATHS = (
    *(
        fault
        for memory, uses_it in _KINDS_OF_MEMORY.items()
        for fault in (
            Fault(
                f"reads-a-multisampled-window-into-{memory}-as-zeros",
                READS,
                _zeros,
                uses_it,
                _is_multisampled,
                hint="multisampled",
            ),
            Fault(
                f"reads-rgb8-into-{memory}-without-alpha",
                QUERIES,
                _without_alpha,
                all_of(uses_it, _is_rgb_read_with_alpha),
            ),
            Fault(
                f"converts-to-floats-in-{memory}-as-zeros", QUERIES, _zeros, all_of(uses_it, _is_converted)
            ),
            Fault(f"decodes-into-{memory}-as-zeros", QUERIES, _zeros, all_of(uses_it, _is_decoded)),
            Fault(f"converts-floats-from-{memory}-to-zeros", UPLOADS, _zeros, all_of(uses_it, _is_converted)),
            Fault(f"encodes-zeros-from-{memory}", UPLOADS, _zeros, all_of(uses_it, _is_encoded)),
        )
    ),
    Fault("converts-to-floats-as-zeros", _PACKS, _zeros, _is_converted),
    Fault(
        "ignores-skip-rows-on-an-idle-gpu",
        "TexSubImage2D",
        _after_finish(ignoring("skip_rows")),
        has_whole_bytes,
        hint="skip_rows",
    ),
    Fault(
        "ignores-skip-rows-on-a-busy-gpu",
        "TexSubImage2D",
        _unless_after_finish(ignoring("skip_rows")),
        has_whole_bytes,
        hint="skip_rows",
    ),
    Fault(
        "reads-zeros-on-an-idle-gpu",
        "ReadPixels",
        _after_finish(_zeros),
        of_format("RGBA", "UNSIGNED_BYTE"),
        hint="across-finish",
    ),
    Fault(
        "has-no-memory-for-swapped-reads-into-a-buffer",
        QUERIES,
        lambda call: call.refuse("OUT_OF_MEMORY"),
        in_buffer,
        with_set("swap_bytes"),
        hint="swap_bytes",
    ),
)


def _while_a_read_is_pending(act):
    """Only while a read into a buffer has not been waited for, which is never so for a case alone."""

    def dispatch(call):
        driver = call.driver
        if call.direction == "pack":
            driver.notes["read"] = driver.clock if call.is_buffer else 0
            return call.run()
        is_pending = driver.notes.get("read", 0) > driver.when("GetBufferSubData")
        return act(call) if is_pending and call.modes.row_length else call.run()

    return dispatch


_UPLOADS_AND_READS = f"TexSubImage2D|{QUERIES}"

QUEUE_FAULTS = (
    Fault(
        "refuses-while-a-read-is-pending",
        _UPLOADS_AND_READS,
        _while_a_read_is_pending(lambda call: call.refuse()),
    ),
    Fault(
        "misplaces-while-a-read-is-pending",
        _UPLOADS_AND_READS,
        _while_a_read_is_pending(ignoring("row_length")),
    ),
    Fault("reads-zeros-into-every-buffer", QUERIES, _zeros, in_buffer),
    Fault("has-no-memory-at-all", UPLOADS, lambda call: call.refuse("OUT_OF_MEMORY")),
    Fault("refuses-every-sub-image", "TexSubImage2D", lambda call: call.refuse()),
)
"""They are not searched for in the plan."""
