"""What `quick` promises about conversions, sizes and surfaces. The lists are the tests' own."""

from collections import defaultdict
from functools import cache
from itertools import product
from math import prod

import pytest

from cases.catalog.entries import ENTRIES
from cases.catalog.legal_pairings import legal_pairings
from cases.catalog.surfaces import SURFACE_OPTIONS
from cases.ids import parse_case
from cases.plan import Batch, Plan
from cases.rules.surfaces import takes_option
from reference import InputError

pytestmark = pytest.mark.slow

COMMON = ("TexImage2D", "TexSubImage2D", "GetTexImage", "ReadPixels")
ROW_MODES = {"alignment", "row_length", "skip_pixels", "skip_rows"}
CONVERSIONS = {
    "rgba8": "rgb-ubyte bgr-ubyte rgba-float rgb-float red-ubyte rg-ubyte luminance-ubyte alpha-ubyte "
    "rgb-ushort_5_6_5 rgba-ushort",
    "rgb8": "rgba-ubyte bgra-ubyte bgr-ubyte bgra-uint_8_8_8_8_rev rgb-float",
    "r8": "rgba-ubyte rgb-ubyte red-float",
    "rg8": "rgba-ubyte",
    "rgba": "rgb-ubyte bgra-ubyte rgba-float",
    "rgb": "rgba-ubyte bgr-ubyte",
    "srgb8_alpha8": "rgba-ubyte rgb-ubyte bgra-ubyte",
    "srgb8": "rgba-ubyte",
    "rgba16f": "rgba-float rgb-float rgb-half_float rgba-ubyte",
    "rgb16f": "rgb-float rgba-float",
    "rg16f": "rg-float",
    "r16f": "red-float",
    "rgba32f": "rgb-float rgba-half_float rgba-ubyte rgb-ubyte",
    "rgb32f": "rgba-float",
    "r32f": "rgba-float red-ushort",
    "r11f_g11f_b10f": "rgb-float",
    "rgb10_a2": "rgba-ubyte",
    "rgba16": "rgba-ubyte rgb-ushort",
    "rgb565": "rgb-ubyte rgba-ubyte",
    "rgba4": "rgba-ubyte",
    "luminance8": "rgb-ubyte",
    "alpha8": "rgba-ubyte",
    "r8ui": "rgba_integer-uint",
    "rgba8ui": "rgb_integer-ubyte",
    "r32ui": "red_integer-ubyte",
    "depth24_stencil8": "depth_component-float depth_component-uint depth_component-ushort "
    "stencil_index-ubyte",
    "depth32f_stencil8": "depth_component-float depth_component-ushort stencil_index-ubyte",
    "depth_component16": "depth_component-float",
}


@cache
def planned(api, name):
    return [case for _, case in Plan().cases(Batch(f"{api}.{name}."))]


def legal_conversions(api, name, options=""):
    """The everyday conversions that a command takes, each as an internal and a client format."""
    for internal, rows in CONVERSIONS.items():
        for pixels in rows.split():
            try:
                subject = parse_case(f"{api}.{name}.2d.{internal}.{pixels}.3x2{options}.client").subject
            except InputError:
                continue
            yield subject.internal, subject.pixels


def modes_alone(cases, key):
    """For each key and kind of memory, the modes that some case sets with no other."""
    met = defaultdict(set)
    for case in cases:
        if len(changed := case.store.changed()) == 1:
            met[key(case.subject), case.memory.is_buffer] |= set(changed)
    return met


@pytest.mark.parametrize("name", COMMON)
def test_every_everyday_conversion_meets_each_mode_alone_in_each_memory(name):
    met = modes_alone(
        [*planned("gl-core", name), *planned("gl-compat", name)], lambda one: (one.internal, one.pixels)
    )
    legal = list(legal_conversions("gl-compat", name))
    assert len(legal) > 50
    for internal, pixels in legal:
        # No alignment pads a row of such pixels.
        wanted = ROW_MODES if pixels.pixel_bytes % 8 else ROW_MODES - {"alignment"}
        assert met[(internal, pixels), False] & met[(internal, pixels), True] >= wanted, (internal, pixels)


@pytest.mark.parametrize("option", ["window", "multisampled", "windowdepth"])
def test_every_everyday_conversion_is_read_from_the_window_in_each_memory(option):
    cases = [*planned("gl-core", "ReadPixels"), *planned("gl-compat", "ReadPixels")]
    met = {
        (case.subject.internal, case.subject.pixels, case.memory.name)
        for case in cases
        if option in case.subject.surface
    }
    legal = list(legal_conversions("gl-compat", "ReadPixels", f"-{option}"))
    assert len(legal) >= 4
    assert met >= {(*row, memory) for row in legal for memory in ("client", "buffer")}


@pytest.mark.parametrize("api", ["gl-core", "gles3"])
@pytest.mark.parametrize("name", ["TexImage2D", "TexSubImage2D", "ReadPixels"])
def test_quick_has_frames_and_the_longest_sides_in_each_memory(api, name):
    cases = planned(api, name)
    assert {case.memory.is_buffer for case in cases if prod(case.subject.size) > 1 << 20} == {False, True}
    sides = {(axis, case.subject.size[axis], case.memory.is_buffer) for case in cases for axis in (0, 1)}
    longest = (2048, 4096, 8192, 16384, 32768)
    assert sides >= set(product((0, 1), longest, (False, True)))


def test_full_has_4k_frames_and_every_legal_pairing():
    cases = [case for _, case in Plan("full", ("gles2",)).cases(Batch("gles2.ReadPixels."))]
    assert (3840, 2160) in {case.subject.size for case in cases}
    met = {(case.subject.internal, case.subject.pixels) for case in cases}
    assert met >= set(legal_pairings("gles2", ENTRIES["ReadPixels"]))


@pytest.mark.parametrize(("api", "sibling"), [("gl-compat", "gl-core"), ("gl-core", ""), ("gles3", "")])
def test_every_surface_option_meets_every_command_that_takes_it(api, sibling):
    for entry in ENTRIES.values():
        # No compressed format allows a 1D texture.
        is_never_run = entry.family.compressed and entry.targets == "1d"
        if entry.is_alias or entry.needs.on(api) is None or is_never_run:
            continue
        cases = planned(api, entry.name)
        if sibling and entry.needs.on(sibling) is not None:
            cases = [*cases, *planned(sibling, entry.name)]
        kinds = set(entry.targets.split())
        wanted = {
            name
            for name, row in SURFACE_OPTIONS.items()
            if takes_option(api, entry, row) and kinds & set(row.targets.split())
        }
        with_modes = [case for case in cases if case.store.changed().keys() >= {"skip_pixels", "skip_rows"}]
        assert {name for case in with_modes for name in case.subject.surface} == wanted, entry.name


@pytest.mark.parametrize("api", ["gl-core", "gles3"])
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("ReadPixels", ("window",)),
        ("ReadPixels", ("window", "split")),
        ("ReadPixels", ("renderbuffer", "wide")),
        ("TexSubImage2D", ("unwritten",)),
        ("TexImage2D", ("mipmapped", "belowbase")),
    ],
)
def test_a_classic_command_meets_each_mode_alone_on_a_surface(api, name, options):
    met = modes_alone(planned(api, name), lambda one: one.surface)
    assert met[options, False] & met[options, True] >= ROW_MODES


@pytest.mark.parametrize("stem", ["TexImage", "TexSubImage"])
def test_a_border_is_on_every_target_that_has_one(stem):
    cases = [case for suffix in ("1D", "2D", "3D") for case in planned("gl-compat", stem + suffix)]
    targets = {case.subject.target.kind for case in cases if "border" in case.subject.surface}
    assert targets == {"1d", "2d", "1darray", "face", "3d", "2darray", "cubearray"}


@pytest.mark.parametrize("api", ["gl-core", "gles3"])
@pytest.mark.parametrize("name", ["CompressedTexImage2D", "CompressedTexSubImage2D"])
def test_each_family_of_compression_meets_partial_blocks_and_an_odd_offset(api, name):
    met = defaultdict(set)
    for case in planned(api, name):
        block = case.subject.pixels
        width, height = case.subject.size
        if width % block.width:
            met[block.family].add("a partial column")
        if height % block.height:
            met[block.family].add("a partial row")
        if case.shift % 2:
            met[block.family].add("an odd offset")
    for family in ("S3TC", "RGTC", "BPTC", "ETC2", "ASTC"):
        assert met[family] == {"a partial column", "a partial row", "an odd offset"}, family
