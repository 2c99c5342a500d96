"""Crossing one subject with the modes and the kinds of memory, in full or in brief."""

from collections.abc import Iterator

from cases.case import Subject, Transfer
from cases.plan.modes import ADDRESSING, REVERSALS, ROW_MODES, Shape
from cases.plan.sampler import Sampler
from reference import PixelFormat, Store


def all_together(sampler: Sampler, subject: Subject) -> Store:
    return sampler.telling_store(Shape.of(subject), _addressing(subject))


def thoroughly(sampler: Sampler, subject: Subject) -> Iterator[Transfer]:
    """In each kind of memory: no mode, each mode alone, and all together. A fast path may need any one."""
    for memory in sampler.roomy_memories:
        yield Transfer(subject, Store(), memory)
        yield from (
            Transfer(subject, sampler.store(subject, [one]), memory) for one in _modes(sampler, subject)
        )
    yield from (
        Transfer(subject, all_together(sampler, subject), memory) for memory in sampler.tight_memories
    )


def briefly(sampler: Sampler, subject: Subject) -> Iterator[Transfer]:
    """In each kind of memory: all modes together, and either none or one."""
    for memory in sampler.roomy_memories:
        alone = [sampler.pick(_modes(sampler, subject))] if sampler.chance(0.6) else []
        yield Transfer(subject, sampler.store(subject, alone), memory)
        yield Transfer(subject, all_together(sampler, subject), memory)


def _addressing(subject: Subject) -> tuple[str, ...]:
    return ADDRESSING if len(subject.size) == 3 else ROW_MODES


def _modes(sampler: Sampler, subject: Subject) -> list[str]:
    """Those that can move a byte of this subject, where the specification says how."""
    pixels, modes = subject.pixels, list(_addressing(subject))
    if isinstance(pixels, PixelFormat):
        modes += ["swap_bytes"] * (pixels.type.size > 1 and not pixels.has_unused_bytes)
        modes += ["lsb_first"] * pixels.is_bitmap
        modes += REVERSALS * (len(subject.size) == 2)
    return [mode for mode in modes if mode in sampler.fields]
