"""The guarantees of the levels, asserted on the plans themselves."""

from collections import defaultdict
from functools import cache
from itertools import combinations, islice, product
from math import prod
from typing import NamedTuple

import pytest

from cases.case import Probe, Transfer
from cases.catalog.entries import ENTRIES, Entry
from cases.catalog.internals import INTERNALS, Pixels, alike, holds_exactly
from cases.catalog.memories import MEMORIES
from cases.catalog.pairings import pairings
from cases.catalog.subject import PLACES
from cases.catalog.targets import TARGETS
from cases.layouts import image_layout, obeys_modes, transfer_layout
from cases.plan import Batch, Plan
from cases.plan.levels import GUARANTEES
from cases.rules.state_tests import PROBE_KINDS
from cases.rules.transfers import mode_fields, takes_memory, targets_for
from cases.scripts.obligations import ambiguity, refusal
from reference import APIS, BLOCK_FORMATS, PIXEL_FORMATS, BlockFormat, Store, pixel_format
from reference.parameters import ALIGNMENTS, BLOCK_MODES
from tests.cases.value_classes import relation, value_classes
from tests.support import ROOT

CLASSIC_ENTRIES = ("TexImage2D", "TexSubImage2D", "TexSubImage3D", "GetTexImage", "ReadPixels", "DrawPixels")
EVERYDAY = {
    *(pixel_format(name, "UNSIGNED_BYTE") for name in ("RGBA", "BGRA", "RGB", "RED", "ALPHA", "LUMINANCE")),
    pixel_format("BGRA", "UNSIGNED_INT_8_8_8_8_REV"),
    pixel_format("RGB", "UNSIGNED_SHORT_5_6_5"),
    pixel_format("RGBA", "FLOAT"),
}
RELATIONS = ("below", "equal", "above")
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
    """Those that have an effect at some value, on one of the targets."""
    modes = {"row_length", "skip_pixels"}
    layered = any(target.dimensions == 3 for target in targets)
    if layered:
        modes |= {"image_height", "skip_images"}
    if isinstance(pixels, BlockFormat):
        modes |= {"block_width", "block_size"}
        if layered:
            modes.add("block_depth")
        if any(target.dimensions > 1 for target in targets):
            modes |= {"skip_rows", "block_height"}
    else:
        modes |= {"skip_rows", "reverse_rows"}
        # The inversion of a bitmap is ambiguous.
        modes.add("lsb_first" if pixels.is_bitmap else "invert")
        if pixels.pixel_bytes % 8:
            modes.add("alignment")
        if pixels.type.size > 1:
            modes.add("swap_bytes")
    return modes & set(mode_fields(api, entry.family.direction))


def test_quick_is_sorted_and_free_of_repeats(quick):
    ids = [case_id for case_id, _ in quick]
    assert ids == sorted(set(ids))
    assert not [case_id for case_id in ids if "," in case_id or " " in case_id]


def judged(cases):
    """Those that can fail by misplacing a byte."""
    return (
        case
        for case in cases
        if obeys_modes(case.subject) and prod(case.subject.size) < 5000 and not refusal(case)
    )


def modes_met(cases, key):
    """For each key, the modes that move an address in some case that can fail."""
    met = defaultdict(set)
    for case in judged(cases):
        moving = modes_that_move(case.subject.size, alike(case.subject.pixels), case.store)
        # An ambiguous case cannot fail, so it counts only for the mode that is itself the open question.
        if rule := ambiguity(case):
            moving = moving & {"swap_bytes"} if rule == "two-word-swap" else set()
        met[key(case)] |= moving
    return met


class Cell(NamedTuple):
    """One combination that the plan must bring together with the modes."""

    api: str
    entry: Entry
    pixels: Pixels
    is_buffer: bool


def cells(apis=APIS):
    """Each legal cell, with the modes that can move its addresses."""
    for api, entry in ENTRIES_BY_API:
        # ES ignores the modes for compressed data, and no compressed format allows a 1D texture.
        is_inert = entry.family.compressed and (api.startswith("gles") or entry.targets == "1d")
        if api not in apis or is_inert or not entry.family.obeys_modes:
            continue
        for internal, pixels in pairings(api, entry):
            targets = targets_for(api, entry, internal)
            wanted = modes_that_can_move(api, entry, pixels, targets) if targets else set()
            for memory in ("client", "buffer"):
                if wanted and takes_memory(api, entry, MEMORIES[memory]):
                    yield Cell(api, entry, pixels, is_buffer=memory == "buffer"), wanted


def cell_of(case):
    return Cell(case.api, case.subject.entry, case.subject.pixels, case.memory.is_buffer)


def assert_none_lacking(lacks):
    """Takes pairs of a cell and what it lacks, and shows a few of those that lack anything."""
    lacking = [(str(cell), rest) for cell, rest in lacks if rest]
    assert not lacking, f"{len(lacking)} cells lack something, such as {lacking[:: len(lacking) // 6 + 1]}"


def test_in_an_api_alone_every_entry_format_and_memory_meets_every_mode_at_a_value_that_moves(
    lone_api_transfers,
):
    met = modes_met(lone_api_transfers, cell_of)
    assert_none_lacking((cell, wanted - met[cell]) for cell, wanted in cells())


def parts_of(cell):
    """What a cell counts for: itself on a classic entry point, or else its format and its type apart."""
    api, entry, pixels, is_buffer = cell
    if entry.name in CLASSIC_ENTRIES:
        return [cell]
    parts = [pixels.family] if isinstance(pixels, BlockFormat) else [pixels.format, pixels.type]
    return [(api, entry, part, is_buffer) for part in parts]


def test_in_an_api_alone_they_also_meet_each_mode_with_the_others_at_rest(lone_api_transfers):
    alone = (case for case in lone_api_transfers if len(case.store.changed().keys() - set(BLOCK_MODES)) == 1)
    met, common = defaultdict(set), {}
    for cell, modes in modes_met(alone, cell_of).items():
        for view in parts_of(cell):
            met[view] |= modes
    for cell, wanted in cells():
        for view in parts_of(cell):
            common[view] = common.get(view, wanted) & wanted
    # One row has no stride, so in 1D those modes show only through skipped rows.
    moot = {"1d": {"alignment", "row_length"}}
    assert_none_lacking(
        (view, wanted - met[view] - moot.get(view[1].targets, set())) for view, wanted in common.items()
    )


def test_beside_its_sibling_an_api_keeps_what_only_it_has_and_a_sample_of_the_rest(
    transfers, lone_api_transfers
):
    siblings = {"gl-compat": "gl-core", "gles2": "gles3"}
    assert {case.api for case in set(lone_api_transfers).difference(transfers)} == set(siblings)

    def is_only_here(cell):
        sibling = siblings[cell.api]
        if cell.entry.needs.on(sibling) is None:
            return True
        return all(row.pixels is not cell.pixels for row in pairings(sibling, cell.entry))

    moved = modes_met((case for case in transfers if case.api in siblings), cell_of)
    assert_none_lacking(
        (cell, wanted - moved[cell]) for cell, wanted in cells(siblings) if is_only_here(cell)
    )

    def sampled(cell):
        parts = []
        if cell.entry.name in CLASSIC_ENTRIES:
            parts += [cell.pixels.format, cell.pixels.type]
        if cell.pixels in EVERYDAY:
            parts.append(cell.pixels)
        return [(cell.api, cell.entry, part) for part in parts]

    met = {part for cell in set(map(cell_of, transfers)) for part in sampled(cell)}
    assert_none_lacking((part, part not in met) for cell, _ in cells(siblings) for part in sampled(cell))


def wanted_classes(api, entry):
    wanted = {f"{mode}-{word}" for mode in ("row_length", "image_height") for word in RELATIONS}
    wanted |= {f"alignment-{alignment}" for alignment in ALIGNMENTS}
    wanted |= {"skip_pixels-above", "skip_rows-above", "skip_images-above"}
    fields = mode_fields(api, entry.family.direction)
    return {word for word in wanted if word.partition("-")[0] in fields}


def test_every_class_of_value_meets_every_entry_and_memory_and_passes_through_block_codecs(
    lone_api_transfers,
):
    met = defaultdict(set)
    for case in lone_api_transfers:
        subject = case.subject
        # A clear takes one pixel, so nothing lies below its size.
        if not subject.entry.is_alias and prod(subject.size) > 1 and subject.target.name != "1d":
            is_converted = subject.internal.is_encoded and not subject.entry.family.compressed
            cell = (case.api, subject.entry, len(subject.size), case.memory.is_buffer, is_converted)
            met[cell] |= value_classes(subject.size, case.store)
    assert {api for api, *_ in met} == set(APIS)
    assert {entry.family.direction for _, entry, *_, is_converted in met if is_converted} == {
        "pack",
        "unpack",
    }
    assert_none_lacking(
        ((api, entry, *rest), wanted_classes(api, entry) - words)
        for (api, entry, *rest), words in met.items()
    )


def test_a_length_equal_to_the_width_meets_padding_on_every_entry_and_size_of_pixel(lone_api_transfers):
    def by_size(cell):
        return cell._replace(pixels=alike(cell.pixels))

    equal = (case for case in judged(lone_api_transfers) if case.store.row_length == case.subject.size[0])
    layouts = ((case, transfer_layout(case.subject, case.store)) for case in equal)
    met = {by_size(cell_of(case)) for case, image in layouts if image.row_stride > image.row_bytes}
    wanted = {by_size(cell) for cell, modes in cells() if "alignment" in modes}
    assert_none_lacking((cell, cell.entry.family.surface != "stipple") for cell in wanted - met)


def test_smoke_is_a_small_part_of_quick(smoke, quick):
    assert smoke.keys() < dict(quick).keys()
    assert len(smoke) < len(quick) / 8


def test_smoke_is_part_of_quick_for_an_api_alone(lone_api_transfers):
    plan = Plan("smoke", ("gl-compat",), include=r"^gl-compat\.(Tex|Read)")
    assert {case for batch in plan.batches() for _, case in plan.cases(batch)} < set(lone_api_transfers)


def client_class(pixels):
    if isinstance(pixels, BlockFormat):
        return pixels.family
    if pixels.format.aspect != "colour":
        return pixels.format.aspect, pixels.is_bitmap
    if "compat" in pixels.format.requires.split():
        return "legacy"
    return pixels.type.encoding, pixels.type.size, bool(pixels.type.fields)


def test_in_smoke_each_entry_format_class_and_memory_meets_each_mode(smoke):
    transfers = [case for case in smoke.values() if isinstance(case, Transfer)]

    def views(api, entry, pixels, is_buffer):
        side = api.startswith("gles"), is_buffer
        return (*side, entry.name), (*side, entry.family.direction, client_class(pixels))

    met, wanted = defaultdict(set), defaultdict(set)
    for cell, modes in modes_met(transfers, cell_of).items():
        for view in views(*cell):
            met[view] |= modes
    for cell, modes in cells():
        by_entry, by_class = views(*cell)
        # Only bitmaps have a bit order, and only some entry points get them.
        wanted[by_entry] |= modes - {"lsb_first"}
        wanted[by_class] |= modes
    assert_none_lacking((view, modes - met[view]) for view, modes in wanted.items())


def combinations_met(cases, count):
    """For each API, entry point and kind of target, the sets of so many modes that are set together."""
    met = defaultdict(set)
    distinct = {(case.api, case.subject.entry, case.subject.target.kind, case.store) for case in cases}
    for api, entry, target, store in distinct:
        met[api, entry, target].update(combinations(sorted(store.changed()), count))
    return met


def test_every_pair_of_modes_meets_on_every_entry_and_target(transfers):
    met = combinations_met(transfers, 2)
    for api, entry in ENTRIES_BY_API:
        wanted = set(combinations(sorted(mode_fields(api, entry.family.direction)), 2))
        targets = {one for row in pairings(api, entry) for one in targets_for(api, entry, row.internal)}
        for kind in {target.kind for target in targets}:
            assert not wanted - met[api, entry, kind], (api, entry.name, kind)


@pytest.mark.slow
@pytest.mark.parametrize(
    "prefix", ["gl-compat.PolygonStipple.", "gl-compat.GetPolygonStipple.", "gles2.ReadPixels."]
)
def test_full_holds_quick_and_every_three_modes(prefix):
    batch = Batch(prefix)
    quick, full = (dict(Plan(level, (batch.api,)).cases(batch)) for level in ("quick", "full"))
    assert quick.keys() <= full.keys()
    assert len(full) > 2 * len(quick)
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
    storages = {(subject.level > 0, subject.immutable) for subject in subjects}
    assert storages == set(product((False, True), repeat=2))
    assert {holds_exactly(subject.internal, subject.pixels) for subject in subjects} == {True, False}
    assert any(subject.listed for subject in subjects)
    assert {case.memory for case in transfers} == set(MEMORIES.values())
    assert {case.kind for _, case in quick if isinstance(case, Probe)} == set(PROBE_KINDS)


def test_quick_reaches_the_boundaries(transfers):
    volumes = [case for case in transfers if len(case.subject.size) == 3]
    relations = {
        (relation(c.store.row_length, c.subject.size[0]), relation(c.store.image_height, c.subject.size[1]))
        for c in volumes
    }
    assert len(relations) == 16
    widths = {*range(1, 10), 15, 16, 17, 31, 32, 33, 64, 129, 1025}
    assert {case.subject.size[0] for case in transfers} >= widths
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
    shards = [Plan("smoke", fraction=3, fraction_start=start).ids(batch) for start in (1, 2, 3)]
    assert sorted(case_id for shard in shards for case_id in shard) == Plan("smoke").ids(batch) != []
    assert max(map(len, shards)) - min(map(len, shards)) <= 1


def planned(plan):
    return [case_id for batch in plan.batches() for case_id in plan.ids(batch)]


def test_filters_add_up_and_exclusion_wins():
    parts = (r"^gles3\.ReadPixels", r"^gles3\.state\.initial")
    both = planned(Plan("smoke", include="\n".join(parts)))
    assert both == [*planned(Plan("smoke", include=parts[0])), "gles3.state.initial"]
    rest = planned(Plan("smoke", include="\n".join(parts), exclude="ALIGN\nstate"))
    assert rest == [case_id for case_id in both[:-1] if "align" not in case_id] != []


def test_shards_share_out_named_cases_evenly():
    ids = planned(Plan("smoke", include="^gles2"))
    shards = [planned(Plan(case_ids=tuple(ids[::-1]), fraction=7, fraction_start=k)) for k in range(1, 8)]
    assert shards == [ids[start::7] for start in range(7)]


def test_the_digest_and_the_selection_tell_of_every_filter():
    plans = [Plan(), Plan(include="a"), Plan(include="a\nb"), Plan(exclude="a"), Plan(case_ids=("x",))]
    assert len({plan.digest for plan in plans}) == len({plan.selection for plan in plans}) == len(plans)
    assert Plan(include="b\na", fraction=2).digest == plans[2].digest


def test_the_manual_lists_the_guarantees_of_the_levels():
    page = (ROOT / "docs/coverage.md").read_text(encoding="utf-8").partition("## Limits")[0].lower()
    listed = {
        line.removeprefix("- ").removesuffix(".") for line in page.splitlines() if line.startswith("- ")
    }
    assert listed == {guarantee.words.lower() for guarantee in GUARANTEES["full"]}
