"""Transfers under other state, and among other calls.

Each state and each sequence meets every core entry point that it suits, both kinds of memory, and other
formats and modes in turn. The classic entry points run each on the formats of fast paths.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import chain

from cases.analysis.traits import format_class
from cases.case import Subject, Transfer
from cases.catalog.pairings import Pairing
from cases.catalog.sequences import SEQUENCES, Sequence
from cases.catalog.states import STATES
from cases.circumstances import circumstances_problem
from cases.plan.modes import IMAGE_MODES, REVERSALS, ROW_MODES
from cases.plan.sampler import Sampler
from reference import BlockFormat, PixelFormat, Profile, Store
from reference.parameters import INITIAL

_FAST_PATHS = ("RGBA8 RGBA UNSIGNED_BYTE", "RGBA8 BGRA UNSIGNED_BYTE", "RGB8 RGB UNSIGNED_BYTE")
_STATES_AT_ONCE = 7
_USUAL_VERSIONS = {
    "gl-compat": ((2, 1), (3, 3)),
    "gl-core": ((3, 3),),
    "gles2": ((2, 0),),
    "gles3": ((3, 0),),
}
_LARGE = (132, 66, 2)
_USUAL_CHANGES = ("again-after-upload", "again-after-clear", "again-after-draw")
_ORDERS = ("swap_bytes", "lsb_first", *REVERSALS)
_ADDRESSING = (*ROW_MODES, *IMAGE_MODES)


def _spelling(pairing: Pairing) -> str:
    internal, pixels = pairing
    if isinstance(pixels, BlockFormat):
        return internal.name
    return f"{internal.name} {pixels.format.name} {pixels.type.name}"


def _fast_pairings(sampler: Sampler) -> list[Pairing]:
    """The commonest, then BGRA bytes and RGB bytes, whose rows are padded, where the entry point has them."""
    rows = sampler.pairings_for(sampler.all_targets[0])
    by_client_format = {_spelling(row).partition(" ")[2]: row for row in reversed(rows)}
    by_spelling = {_spelling(row): row for row in rows}
    found = (by_spelling.get(name) or by_client_format.get(name.partition(" ")[2]) for name in _FAST_PATHS)
    return list(dict.fromkeys([rows[0], *filter(None, found)]))


def _class_of(pairing: Pairing) -> str:
    internal, pixels = pairing
    if isinstance(pixels, BlockFormat):
        return pixels.family
    if internal.aspect == "colour" and not internal.is_encoded:
        is_packed = bool(pixels.type.fields)
        return "sRGB" if internal.is_srgb else "packed" if is_packed else f"{pixels.type.encoding} colour"
    return internal.aspect if not internal.is_encoded else "encoded"


def _other_pairings(sampler: Sampler) -> list[Pairing]:
    """One of each class. The first round takes the simplest, as each format may cost the driver a shader."""
    classes: dict[str, list[Pairing]] = {}
    for row in sampler.pairings:
        is_index = isinstance(row.pixels, PixelFormat) and row.pixels.format.aspect == "index"
        is_stencil_bitmap = format_class(*row) == "stencil bitmap"
        if sampler.entry.only or not (is_index or is_stencil_bitmap):
            classes.setdefault(_class_of(row), []).append(row)
    return [sampler.pick(rows) if sampler.round else rows[0] for rows in classes.values()]


def _subjects(sampler: Sampler) -> tuple[list[Subject], list[Subject]]:
    """Those on fast paths, the commonest first; and one for each other class of format or kind of target."""
    first = sampler.all_targets[0]
    fast = [sampler.subject(row, first, level=0, immutable=False) for row in _fast_pairings(sampler)]
    others = [sampler.subject(row, sampler.pick(sampler.targets(row))) for row in _other_pairings(sampler)]
    others += [sampler.subject(sampler.pairings_for(target)[0], target) for target in sampler.all_targets[1:]]
    return fast, others


def _modes(sampler: Sampler, subject: Subject, share: float) -> Store:
    """About that share of the addressing modes, or now and then an order of bytes, bits or rows."""
    family, pixels = subject.entry.family, subject.pixels
    if share < 1 and not family.compressed and sampler.chance(0.15):
        return sampler.store(subject, [sampler.pick(_ORDERS), "alignment"])
    is_ambiguous = subject.target.face is not None and family.direction == "pack"
    modes = [
        mode for mode in _ADDRESSING if sampler.chance(share) and not (is_ambiguous and mode == "skip_images")
    ]
    store = sampler.store(subject, modes)
    # Skips inside a byte have a family of their own, and here would only hide what this one looks for.
    is_bitmap = isinstance(pixels, PixelFormat) and pixels.is_bitmap
    return store.updated(skip_pixels=8) if is_bitmap and store.skip_pixels else store


def _legal(sampler: Sampler, cases: Iterable[Transfer]) -> list[Transfer]:
    return [case for case in cases if not circumstances_problem(case, sampler.fields)]


def _one_of(sampler: Sampler, cases: list[Transfer]) -> list[Transfer]:
    """Of a case with a buffer and one without. A read-back into client memory makes a GPU wait."""
    client_share = 0.25 if sampler.entry.family.direction == "pack" else 0.5
    return cases[-1:] if sampler.chance(client_share) else cases[:1]


@cache
def _usual_version(api: str, name: str) -> tuple[int, int] | None:
    """The first of the API's usual versions that has a state, if any has."""
    requirement = STATES[name].needs.on(api) or ""
    return next((one for one in _USUAL_VERSIONS[api] if Profile(api, one).has(requirement)), None)


def _groups(api: str, names: list[str]) -> Iterator[tuple[str, ...]]:
    """A context that lacks one state skips the case, so only those of one version go together."""
    for version in _USUAL_VERSIONS[api]:
        alike = [name for name in names if _usual_version(api, name) == version]
        count = -(-len(alike) // _STATES_AT_ONCE)
        yield from (tuple(alike[start::count]) for start in range(count))


def states(sampler: Sampler) -> Iterator[Transfer]:
    """Each state alone on the commonest format, and several at once elsewhere."""
    fast, others = _subjects(sampler)
    # A driver is likeliest to draw when it has a buffer to draw from, or to.
    memories = sampler.memories("buffer", "client")
    if not sampler.is_classic:
        # Some states suit only a depth-stencil texture.
        depths = [one for one in others if one.internal.aspect == "depth-stencil"]
        fast, others = fast[:1], [sampler.pick(others), *depths[:1]]
    met: set[str] = set()
    for subject in dict.fromkeys((*fast, *others)):
        alone = _legal(sampler, (Transfer(subject, INITIAL, memories[0], state=(name,)) for name in STATES))
        names = [case.state[0] for case in alone]
        has_all_alone = sampler.is_classic and subject is fast[0]
        for name, case in zip(names, alone, strict=True):
            if has_all_alone or not (name in met or _usual_version(sampler.api, name)):
                yield case
        met.update(names)
        for state in _groups(sampler.api, names):
            store = INITIAL if subject in fast and not has_all_alone else _modes(sampler, subject, 0.5)
            cases = [Transfer(subject, store, memory, state=state) for memory in memories]
            yield from cases if subject in fast or sampler.chance(0.25) else cases[:1]


def _in_each_memory(sampler: Sampler, subject: Subject, row: Sequence, has_modes: bool) -> list[Transfer]:
    if not row.scope.holds(subject):
        return []
    if row.kind == "across":
        # Only a mode that is set can be lost.
        store = _modes(sampler, subject, 1)
    elif row.mode:
        store = sampler.store(subject, [row.mode] * has_modes)
    else:
        store = _modes(sampler, subject, 0.5) if has_modes else INITIAL
    memories = sampler.memories(*([row.memory] if row.memory else ["buffer", "client"]))
    return _legal(sampler, (Transfer(subject, store, memory, sequence=row.name) for memory in memories))


def _on_next(sampler: Sampler, subjects: deque[Subject], row: Sequence) -> list[Transfer]:
    """The subjects take turns."""
    for _ in range(len(subjects)):
        subjects.rotate()
        if cases := _in_each_memory(sampler, subjects[0], row, True):
            return _one_of(sampler, cases)
    return []


def _in_depth(
    sampler: Sampler, fast: list[Subject], others: deque[Subject], row: Sequence
) -> Iterator[Transfer]:
    yield from _in_each_memory(sampler, fast[0], row, False)
    if row.kind != "across":
        yield from _one_of(sampler, _in_each_memory(sampler, fast[0], row, True))
    for subject in fast[1:]:
        cases = _in_each_memory(sampler, subject, row, False)
        yield from cases if row.kind in ("again", "then", "mode") else _one_of(sampler, cases)
    yield from _on_next(sampler, others, row)


def _in_brief(sampler: Sampler, fast: list[Subject], others: deque[Subject], row: Sequence) -> list[Transfer]:
    entry = sampler.entry
    is_rare = entry.needs.on("gl-core") is None and entry.family.surface in ("texture", "pixel map")
    if is_rare and sampler.api == "gl-compat" and row.rule != "memory-at-return" and sampler.chance(0.6):
        # These have many names each, which between them still meet every sequence.
        return []
    cases = _in_each_memory(sampler, fast[0], row, sampler.chance(0.5))
    # A threaded driver decides for each entry point, and each kind of memory, whether to return early.
    return (cases if row.rule == "memory-at-return" else _one_of(sampler, cases)) or _on_next(
        sampler, others, row
    )


def sequences(sampler: Sampler) -> Iterator[Transfer]:
    fast, others = _subjects(sampler)
    family, turns = sampler.entry.family, deque(others)
    by_subject: dict[Subject, list[Transfer]] = {subject: [] for subject in (*fast, *others)}
    for row in SEQUENCES.values() if family.uses_buffers else ():
        suits = row.direction in ("", family.direction) and row.needs.on(sampler.api) is not None
        if suits and (sampler.is_classic or not row.is_costly):
            choose = _in_depth if sampler.is_classic and not row.is_costly else _in_brief
            for case in choose(sampler, fast, turns, row):
                by_subject[case.subject].append(case)
    return chain.from_iterable(by_subject.values())


def large(sampler: Sampler) -> Iterator[Transfer]:
    """A driver may copy a small image at once and put off a large one, or cache only a large one."""
    if sampler.is_classic:
        subject = sampler.subject(_fast_pairings(sampler)[0], sampler.all_targets[0], _LARGE)
        for row in SEQUENCES.values():
            if row.kind in ("then", "after", "again") or row.name in _USUAL_CHANGES:
                cases = _in_each_memory(sampler, subject, row, False)
                yield from cases if row.rule == "memory-at-return" else _one_of(sampler, cases)


FAMILIES: tuple[Callable[[Sampler], Iterator[Transfer]], ...] = (states, sequences, large)
