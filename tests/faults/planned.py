"""The cases of the real plan that lie in a fault's scope."""

from functools import cache
from itertools import groupby, product
from math import prod
from typing import NamedTuple

from cases.catalog.entries import ENTRIES
from cases.catalog.subject import CLIPPED_EDGES
from cases.plan import Plan
from reference import PixelFormat
from tests.cases.value_classes import value_classes
from tests.faults.calls import LAYERED
from tests.faults.commands import COMMANDS, command_name
from tests.faults.geometry import element_bytes

_FAR = 256
_SLOW_PIXELS = 50_000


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
        subject.target.image_target if has_texture else "",
        subject.internal.name if has_texture else "",
        *names,
        (*subject.size, 1, 1)[:3],
        subject.level,
        case.memory.is_buffer,
        subject.entry.name == "Bitmap" or subject.entry.family.surface == "stipple",
    )


@cache
def _groups(level, batch):
    """Runs of cases with the same facts; each case is its id and the words by which a hint can name it."""
    runs = groupby(Plan(level).cases(batch), lambda row: (row[1].subject, row[1].memory.is_buffer))
    runs = [list(rows) for _, rows in runs]
    return [(_facts(rows[0][1]), [(one, _words(case)) for one, case in rows]) for rows in runs]


def _words(case):
    words = _mode_words(case.subject.size, case.store)
    others = (*case.state, case.sequence, *case.subject.surface, "shifted" if case.shift else "")
    if any(others) or case.subject.place in CLIPPED_EDGES:
        return words.union(others, [case.subject.place])
    return words


@cache
def _mode_words(size, store):
    modes = store.changed()
    far = [f"{mode}-far" for mode, value in modes.items() if value >= _FAR]
    blocks = {"skip_pixels": store.block_width, "skip_rows": store.block_height}
    inside = [f"{mode}-inside" for mode, side in blocks.items() if side and getattr(store, mode) % side]
    unset = [] if store.block_size else ["block_size-unset"]
    return frozenset((*unset, *modes, *value_classes(size, store), *far, *inside))


@cache
def _suites():
    """The APIs that hold every transfer come first."""
    return sorted(Plan().suites(), key=lambda suite: suite.api in ("gl-compat", "gles2"))


@cache
def _batches(commands):
    return [
        batch
        for batch in _suites()
        if batch.entry != "state"
        and command_name(batch.entry) in commands
        and not ENTRIES[batch.entry].is_alias
    ]


def _is_promising(facts, hint):
    if prod(facts.size) > _SLOW_PIXELS:
        return False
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


def in_scope(fault, level="quick"):
    """Case ids, the likeliest first. The state tests, which any fault might upset, come last."""
    batches = _batches(tuple(filter(fault.attaches_to, COMMANDS)))
    hint = frozenset(fault.hint.split())
    for has_words, is_promising in product((True, False), repeat=2):
        for batch in batches:
            for facts, cases in _groups(level, batch):
                if _is_promising(facts, hint) == is_promising and fault.where(facts):
                    yield from (case_id for case_id, words in cases if (hint <= words) == has_words)
    for batch in _suites():
        if batch.entry == "state":
            yield from Plan(level).ids(batch)
