"""What a fault is, and the conditions and actions that many share."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from tests.faults.calls import LAYERED
from tests.faults.geometry import Modes


def always(_):
    return True


@dataclass(frozen=True)
class Fault:
    name: str
    commands: str
    """A regular expression for whole names."""
    act: Callable
    """Carries out a `Call` in the driver's place."""
    where: Callable = always
    """A condition on target, formats, size, level, API and kind of memory, which a case can answer too."""
    when: Callable = always
    """Any further condition on the call."""
    hint: str = ""
    """Cases that set these modes are tried first. It changes only how soon the fault is found."""
    diagnosis: str = ""
    """For a plain layout fault, the right diagnosis, as a regular expression."""
    unobservable: str = ""
    """Why no case can catch it, if none can."""
    sees_illegal_calls: bool = False
    sees_allocations: bool = False

    def attaches_to(self, command):
        return bool(re.fullmatch(self.commands, command))

    def is_triggered_by(self, call):
        return self.where(call) and self.when(call) and (self.sees_illegal_calls or call.is_legal)


def in_buffer(call):
    return call.is_buffer


def in_client_memory(call):
    return not call.is_buffer


def is_layered(call):
    return call.target in LAYERED


def is_flat(call):
    return call.target not in LAYERED


def is_bitmap(call):
    return call.type == "BITMAP"


def has_whole_bytes(call):
    return call.type != "BITMAP"


def of_format(format_name, type_name):
    return lambda call: (call.format, call.type) == (format_name, type_name)


def all_of(*conditions):
    return lambda call: all(condition(call) for condition in conditions)


def with_set(*modes):
    return lambda call: all(getattr(call.modes, mode) != getattr(Modes(), mode) for mode in modes)


def with_only(*modes):
    """The condition of a fast path: these modes are set, and all others are at rest."""
    initial = {mode: getattr(Modes(), mode) for mode in modes}
    return all_of(with_set(*modes), lambda call: call.modes._replace(**initial) == Modes())


def ignoring(*modes):
    return lambda call: call.run_under({mode: getattr(Modes(), mode) for mode in modes})


def borrowing(*modes):
    return lambda call: call.run_under({mode: getattr(call.opposite, mode) for mode in modes})


def never_padding(call):
    call.run_under({"alignment": 1})


def skipping_images(call):
    rows = call.modes.image_height or call.size[1]
    if call.block:
        rows = -(-rows // call.block[1])
    call.run_moved(call.modes.skip_images * rows * call.shape.row_stride)


def reversed_in_groups(data, size):
    whole = len(data) - len(data) % size
    return b"".join(data[start : start + size][::-1] for start in range(0, whole, size)) + data[whole:]
