"""The cases of the real `quick` plan that lie in a fault's scope."""

from functools import cache
from itertools import groupby, product
from typing import NamedTuple

from cases.catalog.entries import ENTRIES
from cases.plan import Plan
from reference import PixelFormat
from tests.faults.calls import LAYERED
from tests.faults.commands import COMMANDS, command_name
from tests.faults.geometry import element_bytes

_QUICK = Plan("quick")


class Facts(NamedTuple):
    """What `Fault.where` asks of a call, as a case would answer for its call under test."""

    is_es: bool
    target: str
    internal: str
    format: str
    type: str
    size: tuple
    level: int
    is_buffer: bool
    is_mask: bool


def _facts(case):
    subject = case.subject
    pixels, has_texture = subject.pixels, subject.entry.family.surface == "texture"
    names = (pixels.format.name, pixels.type.name) if isinstance(pixels, PixelFormat) else ("", "")
    return Facts(
        subject.api.startswith("gles"),
        subject.target.image_target * has_texture,
        subject.internal.name * has_texture,
        *names,
        (*subject.size, 1, 1)[:3],
        subject.level,
        case.memory.is_buffer,
        subject.entry.name == "Bitmap" or subject.entry.family.surface == "stipple",
    )


@cache
def _groups(batch):
    """Runs of cases with the same facts; each case is its id and the modes that it sets."""
    runs = groupby(_QUICK.cases(batch), lambda row: (row[1].subject, row[1].memory.is_buffer))
    runs = [list(rows) for _, rows in runs]
    return [(_facts(rows[0][1]), [(one, _set_modes(case.store)) for one, case in rows]) for rows in runs]


@cache
def _set_modes(store):
    return frozenset(store.changed())


@cache
def _batches(commands):
    return [
        batch
        for batch in _QUICK.batches()
        if batch.entry != "state"
        and command_name(batch.entry) in commands
        and not ENTRIES[batch.entry].is_alias
    ]


def _is_promising(facts, hint):
    # llvmpipe itself fails most transfers of indices, except those of Bitmap and the stipple.
    if "INDEX" in facts.format and not facts.is_mask:
        return False
    if "lsb_first" in hint and not facts.is_mask:
        return False
    # Swapping single bytes moves nothing, though it can lead llvmpipe around a bug of its own.
    if "swap_bytes" in hint and element_bytes(facts.type) == 1:
        return False
    if hint & {"image_height", "skip_images", "block_depth"}:
        return facts.target in LAYERED
    return facts.size[1] > 1 and facts.target != "TEXTURE_1D_ARRAY"


def in_scope(fault):
    """Case ids, the likeliest first. The state tests, which any fault might upset, come last."""
    batches = _batches(tuple(filter(fault.attaches_to, COMMANDS)))
    hint = frozenset(fault.hint.split())
    for has_modes, is_promising in product((True, False), repeat=2):
        for batch in batches:
            for facts, cases in _groups(batch):
                if _is_promising(facts, hint) == is_promising and fault.where(facts):
                    yield from (case_id for case_id, modes in cases if (hint <= modes) == has_modes)
    for batch in _QUICK.batches():
        if batch.entry == "state":
            yield from (case_id for case_id, _ in _QUICK.cases(batch))
