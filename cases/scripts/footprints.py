"""How much memory a case gets around its layout, for each kind of memory."""

from cases.case import Transfer
from cases.catalog.memories import Memory
from cases.layouts import CANARY_BYTES, Footprint, footprint, image_layout, transfer_layout
from cases.scripts.controls import TIGHT
from cases.scripts.fixture import Fixture
from reference import Layout, Store
from reference.buffers import trailing_padding

_MOST_EXTRA_ROOM = 1 << 20
"""How far a window may grow to take in the layout of a hypothesis."""
_TIGHT_STORE = Store(alignment=TIGHT)


def footprint_of(case: Transfer, fixture: Fixture, extra_room: int = 0) -> Footprint:
    """The case's layout in its window, which has canaries wherever the kind of memory leaves room."""
    memory = case.memory
    store = case.store if fixture.obeys_modes else _TIGHT_STORE
    if memory.fit == "ample":
        before, after = CANARY_BYTES, CANARY_BYTES
    elif memory.fit == "start":
        before, after = 0, CANARY_BYTES
    else:
        before = 0 if memory.is_buffer else CANARY_BYTES
        after = _least_room_after(memory, fixture, store)
        if memory.fit == "short":
            after -= 1
    return footprint(fixture.size, fixture.alike_pixels, store, before, after + extra_room)


def _least_room_after(memory: Memory, fixture: Fixture, store: Store) -> int:
    """Where memory that just fits ends, counted from the end of the last pixel."""
    if fixture.block and memory.is_buffer:
        required = image_layout(fixture.size, fixture.alike_pixels, store).required_bytes
        beyond_layout = fixture.image_size - required
        if memory.fit == "end":
            # The buffer must hold both the layout and imageSize bytes.
            return max(0, beyond_layout)
        # A short buffer must miss the size that is sure to be checked. For an upload that is imageSize.
        return min(0, beyond_layout) if fixture.is_pack else beyond_layout
    if fixture.is_pack and not memory.is_buffer and fixture.call.size_argument != "bufSize":
        # Nothing tells the driver that the last row's padding is not there, so it may write to it.
        return trailing_padding(image_layout(fixture.size, fixture.alike_pixels, store))
    return 0


def assumed_footprint(case: Transfer, fixture: Fixture, hypothesis: Layout) -> Footprint:
    """The footprint with a wrong layout in place of the model's.

    Raises IndexError if that layout reaches memory that the case cannot observe.
    """
    extra_room = 0
    if case.memory.fit == "ample":
        beyond = hypothesis.required_bytes - transfer_layout(fixture.subject, case.store).required_bytes
        extra_room = min(max(0, beyond), _MOST_EXTRA_ROOM)
    true = footprint_of(case, fixture, extra_room)
    assumed = Footprint(hypothesis, true.window, true.layout)
    if not assumed.places.lies_within(true.window.size):
        raise IndexError("the hypothesis leaves the window")
    return assumed
