"""The bytes that one case starts from. They are seeded by its id."""

from dataclasses import dataclass

from cases.case import Transfer
from cases.layouts import Footprint
from cases.scripts.data.legible import legible_window, repeating
from cases.scripts.data.patterns import pool, value_mask_for
from cases.scripts.fixture import Fixture
from reference import PixelFormat

_IMAGE_SEED_SHIFT = 11
"""The surface is seeded by higher bits than the memory, so that the two vary apart."""


@dataclass(slots=True)
class CaseData:
    """What the memory and the surface hold before the call under test."""

    seed: int
    footprint: Footprint
    memory: bytes
    """The contents of the window."""
    image: bytes
    """The contents of the surface."""
    is_legible: bool = False

    def make_legible(self) -> None:
        self.memory = legible_window(self.memory, self.footprint)
        self.image = repeating(self.image)
        self.is_legible = True


def seeded_data(fixture: Fixture, footprint: Footprint, seed: int) -> CaseData:
    contents = fixture.contents
    is_swapped = footprint.layout.swap_size > 1
    memory_pool = contents.memory_pools.swapped if is_swapped else contents.memory_pools.plain
    memory = memory_pool.take(seed, footprint.window.size)
    image = contents.fill_pool.take(seed >> _IMAGE_SEED_SHIFT, contents.fill_size)
    return CaseData(seed, footprint, memory, image)


def other_memory(case: Transfer, data: CaseData) -> bytes:
    """Other contents for the window, which show if the driver reads it at the wrong time."""
    pixels = case.subject.pixels
    swap_size = pixels.type.size if isinstance(pixels, PixelFormat) and case.store.swap_bytes else 1
    return pool(value_mask_for(pixels), prefill=True, swap_size=swap_size).take(data.seed, len(data.memory))


def other_image(fixture: Fixture, data: CaseData) -> bytes:
    """Other contents for the surface."""
    return fixture.contents.fill_pool.take((data.seed >> _IMAGE_SEED_SHIFT) + 1, fixture.contents.fill_size)
