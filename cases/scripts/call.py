"""The call under test: the subject's command, with the arguments that depend on the case's memory."""

from cases.case import Transfer
from cases.layouts import Footprint
from cases.scripts.fixture import Fixture
from cases.scripts.steps import LARGEST_SIZE, Step
from reference.buffers import padded_bytes


def call_step(case: Transfer, fixture: Fixture, footprint: Footprint, pointer: int) -> Step:
    """The call, given its last argument: an address, or an offset into a pixel buffer."""
    command = fixture.call
    if command.size_argument == "bufSize":
        size = min(_buf_size(case, fixture, footprint), LARGEST_SIZE)
        return command.name, (*command.arguments, size, pointer)
    if command.size_argument == "imageSize":
        return command.name, (*command.arguments, _image_size(case, fixture), pointer)
    if command.takes_pointer:
        return command.name, (*command.arguments, pointer)
    return command.name, command.arguments


def _image_size(case: Transfer, fixture: Fixture) -> int:
    assert fixture.block
    if case.memory.argument:
        # One block too many, which the driver must refuse.
        return fixture.image_size + fixture.block.size
    return fixture.image_size


def _buf_size(case: Transfer, fixture: Fixture, footprint: Footprint) -> int:
    memory = case.memory
    if memory.name == "bufsize-negative":
        return -1
    if memory.argument:
        # One byte too few, however the driver counts.
        least = min(footprint.required, fixture.image_size) if fixture.block else footprint.required
        return least - 1
    if memory.name == "client-end":
        return footprint.required
    return max(padded_bytes(footprint.true_layout), fixture.image_size)
