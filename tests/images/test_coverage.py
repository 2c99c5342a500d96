"""What the plan promises about conversions, sizes and surfaces."""

from collections import defaultdict
from functools import cache
from math import prod

import pytest

from cases.catalog.entries import ENTRIES
from cases.catalog.legal_pairings import legal_pairings, pairing_requirement
from cases.catalog.surfaces import SURFACE_OPTIONS
from cases.legality import targets_for, transfer_problem
from cases.plan import conversions, sizes, surfaces
from cases.plan.levels import family_cases
from cases.plan.modes import ROW_MODES
from cases.plan.sampler import Sampler
from cases.surface_legality import takes_option

_COMMON = ("TexImage2D", "TexSubImage2D", "GetTexImage", "ReadPixels")


@cache
def planned(family, api, name, round_number=0):
    return list(family_cases(Sampler(api, ENTRIES[name], round_number), family))


def modes_alone(cases, key):
    """For each key and kind of memory, the modes that some case sets with no other."""
    met = defaultdict(set)
    for case in cases:
        if len(changed := case.store.changed()) == 1:
            met[key(case.subject), case.memory.is_buffer] |= set(changed)
    return met


@pytest.mark.parametrize("name", _COMMON)
def test_every_everyday_conversion_meets_each_mode_alone_in_each_memory(name):
    met = modes_alone(planned(conversions.everyday, "gl-core", name), lambda one: (one.internal, one.pixels))
    legal = [
        row
        for row in conversions.EVERYDAY_CONVERSIONS
        if pairing_requirement("gl-core", ENTRIES[name], *row) is not None
    ]
    assert len(legal) > 50
    assert not [
        row for row in legal for in_buffer in (False, True) if not met[row, in_buffer] >= {*ROW_MODES}
    ]


@pytest.mark.parametrize(("api", "name"), [("gl-core", "ReadPixels"), ("gles3", "TexSubImage3D")])
def test_full_has_every_legal_pairing(api, name):
    cases = [case for number in range(8) for case in planned(conversions.every_pairing, api, name, number)]
    entry = ENTRIES[name]
    assert {(case.subject.internal, case.subject.pixels) for case in cases} == {
        row for row in legal_pairings(api, entry) if targets_for(api, entry, row.internal)
    }


@pytest.mark.parametrize("api", ["gl-core", "gles3"])
@pytest.mark.parametrize("name", ["TexImage2D", "TexSubImage2D", "ReadPixels"])
def test_quick_has_frames_and_the_longest_sides_in_each_memory(api, name):
    frames = [case for case in planned(sizes.frames, api, name) if prod(case.subject.size) > 1 << 20]
    assert {case.memory.is_buffer for case in frames} == {False, True}
    thin = {
        (axis, case.subject.size[axis], case.memory.is_buffer)
        for case in planned(sizes.thin, api, name)
        for axis in (0, 1)
    }
    assert thin >= {
        (axis, side, one) for axis in (0, 1) for side in sizes.LONG_SIDES for one in (False, True)
    }


@pytest.mark.parametrize("api", ["gl-compat", "gl-core", "gles3"])
def test_every_surface_option_meets_every_command_that_takes_it(api):
    for entry in ENTRIES.values():
        if entry.is_alias or entry.needs.on(api) is None:
            continue
        cases = planned(surfaces.each_option, api, entry.name)
        assert not [case.id for case in cases if transfer_problem(case)]
        kinds = set(entry.targets.split())
        wanted = {
            name
            for name, row in SURFACE_OPTIONS.items()
            if takes_option(api, entry, row) and not row.requires and kinds & set(row.targets.split())
        }
        with_every_mode = {
            name
            for case in cases
            if case.store.changed().keys() >= {"skip_pixels", "skip_rows"}
            for name in case.subject.surface
        }
        assert with_every_mode == wanted, entry.name


@pytest.mark.parametrize("api", ["gl-core", "gles3"])
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("ReadPixels", ("window",)),
        ("ReadPixels", ("window", "split")),
        ("ReadPixels", ("renderbuffer", "wide")),
        ("TexSubImage2D", ("unwritten",)),
    ],
)
def test_a_classic_command_meets_each_mode_alone_on_a_surface(api, name, options):
    met = modes_alone(planned(surfaces.each_option, api, name), lambda one: one.surface)
    assert met[options, False] & met[options, True] >= {*ROW_MODES}
