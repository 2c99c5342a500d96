"""The guarantees of the levels, asserted on the plans themselves."""

from collections import defaultdict
from functools import cache
from itertools import combinations, islice
from math import prod

import pytest

from cases.case import PLACES, Probe
from cases.catalog.entries import ENTRIES
from cases.catalog.internals import INTERNALS, alike, holds_exactly
from cases.catalog.memories import MEMORIES
from cases.catalog.pairings import pairings
from cases.catalog.targets import TARGETS
from cases.legality import mode_fields, takes_memory, targets_for
from cases.plan import Batch, Plan
from cases.probes import PROBE_KINDS
from cases.scripts.geometry import image_layout, obeys_modes, transfer_layout
from cases.scripts.obligations import doubt, refusal
from reference import APIS, BLOCK_FORMATS, PIXEL_FORMATS, BlockFormat, Store

ENTRIES_BY_API = [
    (api, entry)
    for api in APIS
    for entry in ENTRIES.values()
    if entry.needs.on(api) is not None and not entry.is_alias
]


@cache
def addresses(size, pixels, store):
    image = image_layout(size, pixels, store)
    return image.row_addresses(), image.first_bit, image.swap_size, image.lsb_first


@cache
def modes_that_move(size, pixels, store):
    """Those whose value matters: with the initial one instead, some byte would be elsewhere."""
    initial = Store()
    return {
        field
        for field in store.changed()
        if addresses(size, pixels, store.updated(**{field: getattr(initial, field)}))
        != addresses(size, pixels, store)
    }


def modes_that_can_move(api, entry, pixels, targets):
    modes = {"row_length", "skip_pixels"}
    layered = any(target.dimensions == 3 for target in targets)
    if layered:
        modes |= {"image_height", "skip_images"}
    if isinstance(pixels, BlockFormat):
        modes |= {"block_width", "block_size"} | ({"block_depth"} if layered else set())
        if any(target.dimensions > 1 for target in targets):
            modes |= {"skip_rows", "block_height"}
    else:
        modes |= {"skip_rows", "invert", "reverse_rows"}
        modes |= {"alignment"} if pixels.pixel_bytes % 8 else set()
        modes |= {"swap_bytes"} if pixels.type.size > 1 else set()
        modes |= {"lsb_first"} if pixels.is_bitmap else set()
    return modes & set(mode_fields(api, entry.family.direction))


def test_quick_is_sorted_and_free_of_repeats(quick):
    ids = [case_id for case_id, _ in quick]
    assert ids == sorted(set(ids))
    assert not [case_id for case_id in ids if "," in case_id or " " in case_id]


def test_every_entry_format_and_memory_meets_every_mode_at_a_value_that_moves_an_address(unaided):
    met = defaultdict(set)
    for case in unaided:
        subject = case.subject
        if obeys_modes(subject) and prod(subject.size) < 5000 and not refusal(case):
            moving = modes_that_move(subject.size, alike(subject.pixels), case.store)
            # An ambiguous case cannot fail, so it counts only for the mode that is itself the open question.
            moving = (
                moving & {"swap_bytes"}
                if doubt(case) == "two-word-swap"
                else set()
                if doubt(case)
                else moving
            )
            met[subject.api, subject.entry, subject.pixels, case.memory.is_buffer] |= moving
    missing = []
    for api, entry in ENTRIES_BY_API:
        # ES ignores the modes for compressed data, and no compressed format allows a 1D texture.
        is_inert = entry.family.compressed and (api.startswith("gles") or entry.targets == "1d")
        if is_inert or not entry.family.obeys_modes:
            continue
        for internal, pixels in pairings(api, entry):
            targets = targets_for(api, entry, internal)
            wanted = modes_that_can_move(api, entry, pixels, targets) if targets else set()
            wanted -= {"invert"} if getattr(pixels, "is_bitmap", False) else set()
            for memory in ("client", "buffer"):
                if takes_memory(api, entry, MEMORIES[memory]) and (
                    rest := wanted - met[api, entry, pixels, memory == "buffer"]
                ):
                    missing.append((api, entry.name, str(pixels), memory, rest))
    assert not missing, f"{len(missing)} cells lack modes, such as {missing[:: len(missing) // 12 + 1]}"


def combinations_met(cases, count):
    met = defaultdict(set)
    for key, store in {((c.api, c.subject.entry, c.subject.target.kind), c.store) for c in cases}:
        met[key].update(combinations(sorted(store.changed()), count))
    return met


def test_every_pair_of_modes_meets_on_every_entry_and_target(transfers):
    met = combinations_met(transfers, 2)
    for api, entry in ENTRIES_BY_API:
        wanted = set(combinations(sorted(mode_fields(api, entry.family.direction)), 2))
        for kind in {
            t.kind for internal, _ in pairings(api, entry) for t in targets_for(api, entry, internal)
        }:
            assert not wanted - met[api, entry, kind], (api, entry.name, kind)


@pytest.mark.parametrize("prefix", ["gl-core.TexSubImage3D.", "gles3.ReadPixels.", "gl-compat.Bitmap."])
def test_full_holds_quick_and_every_three_modes(prefix):
    batch = Batch(prefix)
    quick, full = (dict(Plan(level).cases(batch)) for level in ("quick", "full"))
    assert quick.keys() <= full.keys()
    assert len(full) > 7 * len(quick)
    wanted = set(combinations(sorted(mode_fields(batch.api, ENTRIES[batch.entry].family.direction)), 3))
    for met in combinations_met(full.values(), 3).values():
        assert not wanted - met


def test_exhaustive_streams_sorted_batches():
    plan = Plan("exhaustive", ("gl-core",), include=r"^gl-core\.TexImage2D\.")
    batches = list(islice(plan.batches(), 3))
    ids = [case_id for batch in batches for case_id, _ in plan.cases(batch)]
    assert ids == sorted(set(ids))
    assert len(ids) > 3 * 2000


def test_quick_reaches_every_row_of_the_catalog(quick, transfers):
    subjects = {case.subject for case in transfers}
    assert {subject.entry for subject in subjects} == set(ENTRIES.values())
    assert {subject.target for subject in subjects} == set(TARGETS.values())
    assert {subject.internal for subject in subjects} == set(INTERNALS.values())
    assert {subject.pixels for subject in subjects} == {*PIXEL_FORMATS.values(), *BLOCK_FORMATS.values()}
    assert {subject.place for subject in subjects} == set(PLACES)
    assert {(subject.level > 0, subject.immutable) for subject in subjects} == {
        (a, b) for a in (0, 1) for b in (0, 1)
    }
    assert {holds_exactly(subject.internal, subject.pixels) for subject in subjects} == {True, False}
    assert any(subject.listed for subject in subjects)
    assert {case.memory for case in transfers} == set(MEMORIES.values())
    assert {case.kind for _, case in quick if isinstance(case, Probe)} == set(PROBE_KINDS)


def test_quick_reaches_the_boundaries(transfers):
    def relation(value, length):
        return (
            "unset" if not value else "below" if value < length else "equal" if value == length else "above"
        )

    volumes = [case for case in transfers if len(case.subject.size) == 3]
    relations = {
        (relation(c.store.row_length, c.subject.size[0]), relation(c.store.image_height, c.subject.size[1]))
        for c in volumes
    }
    assert len(relations) == 16
    assert {case.subject.size[0] for case in transfers} >= {
        *range(1, 10),
        15,
        16,
        17,
        31,
        32,
        33,
        64,
        129,
        1025,
    }
    bitmaps = [case for case in transfers if getattr(case.subject.pixels, "is_bitmap", False)]
    assert {case.store.skip_pixels for case in bitmaps} >= {1, 7, 8, 9, 16}
    huge = {
        (transfer_layout(c.subject, c.store).row_stride.bit_length(), c.memory.is_buffer)
        for c in transfers
        if c.store.row_length > 10**6
    }
    assert huge >= {(29, False), (29, True), (32, False)}
    assert {refusal(case).rule for case in transfers if refusal(case)} == {
        "buffer-size",
        "buffer-offset",
        "buf-size",
        "compressed-errors",
    }


def test_shards_partition_a_batch():
    batch = Batch("gles3.TexImage2D.")
    shards = [[case_id for case_id, _ in Plan(fraction=3, fraction_start=k).cases(batch)] for k in (1, 2, 3)]
    assert sorted(case_id for shard in shards for case_id in shard) == [
        case_id for case_id, _ in Plan().cases(batch)
    ]
    assert max(map(len, shards)) - min(map(len, shards)) <= 1
