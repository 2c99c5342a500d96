"""Every legal pair of classes occurs in `quick`, and every triple in `full`. The classes are the tests' own.

A tuple is known to be legal when putting its classes into a plain case gives a legal one.
"""

from collections import defaultdict
from itertools import combinations, product

import pytest

from cases.catalog.entries import ENTRIES
from cases.catalog.internals import INTERNALS
from cases.catalog.memories import MEMORIES
from cases.catalog.sequences import SEQUENCES
from cases.catalog.states import STATES
from cases.catalog.targets import TARGETS
from cases.ids import parse_case
from cases.plan import Batch, Plan
from cases.rules.transfers import transfer_problem
from reference import BlockFormat

# For each kind of command, a plain case or two. Its other commands and targets are put into the first.
KINDS = {
    "image": ("TexImage2D.2d.rgba8.rgba-ubyte.12x12", "TexImage3D.2darray.rgba8.rgba-ubyte.12x12x3"),
    "sub-image": ("TexSubImage2D.2d.rgba8.rgba-ubyte.12x12", "TexSubImage3D.3d.rgba8.rgba-ubyte.12x12x3"),
    "compressed image": (
        "CompressedTexImage2D.2d.rgb_s3tc_dxt1.blocks.12x12",
        "CompressedTexImage3D.2darray.rgb_s3tc_dxt1.blocks.12x12x3",
    ),
    "compressed sub-image": (
        "CompressedTexSubImage2D.2d.rgb_s3tc_dxt1.blocks.12x12",
        "CompressedTexSubImage3D.2darray.rgb_s3tc_dxt1.blocks.12x12x3",
    ),
    "ReadPixels": ("ReadPixels.2d.rgba8.rgba-ubyte.12x12", "ReadnPixels.2d.rgba8.rgba-ubyte.12x12"),
}
DESKTOP_KINDS = {
    "read-back": ("GetTexImage.2d.rgba8.rgba-ubyte.12x12", "GetTextureSubImage.3d.rgba8.rgba-ubyte.12x12x3"),
    "compressed read-back": (
        "GetCompressedTexImage.2d.rgb_s3tc_dxt1.blocks.12x12",
        "GetCompressedTextureSubImage.2darray.rgb_s3tc_dxt1.blocks.12x12x3",
    ),
}
RASTER = ("DrawPixels.2d.rgba8.rgba-ubyte.12x12",)
FORMATS = (
    "RGBA8",
    "RGB8",
    "R8",
    "RGBA32F",
    "RGBA16F",
    "RGB565",
    "R16UI",
    "DEPTH_COMPONENT16",
    "DEPTH24_STENCIL8",
)
FAMILIES = {
    "S3TC": "COMPRESSED_RGB_S3TC_DXT1_EXT",
    "RGTC": "COMPRESSED_RED_RGTC1",
    "BPTC": "COMPRESSED_RGBA_BPTC_UNORM",
    "ETC2": "COMPRESSED_RGB8_ETC2",
    "ASTC": "COMPRESSED_RGBA_ASTC_4x4_KHR",
}
MODES = {
    "alignment": 8,
    "row_length": 16,
    "image_height": 16,
    "skip_pixels": 4,
    "skip_rows": 4,
    "skip_images": 1,
}
SWITCHES = ("swap_bytes", "lsb_first", "invert", "reverse_rows")
SIDES = {"one pixel": 1, "powers of two": 16, "other sides": 12}
TARGET_NAMES = ("1d", "2d", "rect", "1darray", "face0", "3d", "2darray", "cubearray", "cube")
SURFACES = """
window multisampled windowdepth renderbuffer renderbuffer-flipped resolving secondbuffer slice layer face wide
widest tall split besidewindow view view-recast eglimage shared unwritten resized reformatted incomplete
border null nowidth noheight nodepth extremes mipmapped mipmapped-belowbase mipmapped-atbase window-split
multisampled-split renderbuffer-wide renderbuffer-besidewindow unwritten-mipmapped resized-mipmapped
reformatted-mipmapped
"""
FORBIDDEN = {(("target", name), ("format", "S3TC")) for name in ("cube", "cubearray")}
"""An id may name these pairs, but the S3TC extension forbids them, so no level need have them."""
COSTLY_SEQUENCES = ("across-context", "across-mipmaps")


def classes_of(case):
    """The classes of a case, each as a dimension and a value."""
    subject, native = case.subject, case.subject.internal.native
    found = {
        ("command", subject.entry.name),
        ("target", subject.target.kind),
        ("format", native.family if isinstance(native, BlockFormat) else subject.internal.name),
        ("place", subject.place),
        ("level", min(subject.level, 1)),
        ("immutable", subject.immutable),
        ("surface", subject.surface),
        ("memory", case.memory.name),
        ("offset", case.shift == _least_offset(subject)),
        ("calm", case.calm),
        ("sequence", case.sequence),
        *(("state", name) for name in case.state),
        *((mode, True) for mode in case.store.changed()),
    }
    sides = subject.size[:2]
    if max(sides) == 1:
        found.add(("size", "one pixel"))
    elif all(side > 1 and side.bit_count() == 1 for side in sides):
        found.add(("size", "powers of two"))
    elif any(side.bit_count() > 1 for side in sides):
        found.add(("size", "other sides"))
    return found


def _least_offset(subject):
    return 1 if isinstance(subject.pixels, BlockFormat) else subject.pixels.type.size


def having(case, dimension, value):
    """The case with one more class."""
    if dimension in ("format", "size", *case.subject._fields):
        return case._replace(subject=_subject_having(case.subject, dimension, value))
    if dimension in case.store._fields:
        return case._replace(store=case.store.updated(**{dimension: MODES.get(dimension, True)}))
    if dimension == "offset":
        return case._replace(shift=_least_offset(case.subject))
    if dimension == "memory":
        return case._replace(memory=MEMORIES[value])
    if dimension == "state":
        return case._replace(state=(value,))
    return case._replace(**{dimension: value})


def _subject_having(subject, dimension, value):
    if dimension == "format":
        internal = INTERNALS[FAMILIES.get(value, value)]
        keeps_pixels = value in FAMILIES and not subject.entry.family.compressed
        return subject._replace(internal=internal, pixels=subject.pixels if keeps_pixels else internal.native)
    if dimension == "size":
        return subject._replace(size=(SIDES[value], SIDES[value], 1)[: len(subject.size)])
    return subject._replace(**{dimension: value})


def is_same_kind(entry, other):
    return entry.family is other.family and entry.defines_storage == other.defines_storage


def on_each_command_and_target(plain):
    """The legal cases that differ from a plain one in their command and target."""
    subject = plain.subject
    entries = [row for row in ENTRIES.values() if is_same_kind(row, subject.entry) and not row.is_alias]
    for entry, name in product(entries, TARGET_NAMES):
        target = TARGETS[name]
        size = (12, 12, 6)[: target.dimensions]
        case = plain._replace(subject=subject._replace(entry=entry, target=target, size=size))
        if not transfer_problem(case):
            yield case


DIMENSIONS = {
    "format": (*FORMATS, *FAMILIES),
    "size": tuple(SIDES),
    "place": ("whole", "inset", "left", "top"),
    "level": (0, 1),
    "immutable": (False, True),
    "surface": [tuple(options.split("-")) for options in SURFACES.split()],
    "memory": tuple(MEMORIES),
    "offset": (True,),
    "calm": (True,),
    "state": tuple(STATES),
    "sequence": tuple(name for name in SEQUENCES if name not in COSTLY_SEQUENCES),
    **dict.fromkeys((*MODES, *SWITCHES), (True,)),
}


def is_legal(plain, classes):
    case = plain
    for dimension, value in classes:
        case = having(case, dimension, value)
    return not transfer_problem(case)


def legal_tuples(plain, size, dimensions):
    """Every tuple of so many classes that is legal in a plain case."""
    rows = [
        [(name, value) for value in values if is_legal(plain, [(name, value)])]
        for name, values in dimensions.items()
    ]
    for chosen in combinations(rows, size):
        yield from (classes for classes in product(*chosen) if is_legal(plain, classes))


def lacking(wanted, cases):
    """The wanted tuples that no case has."""
    having_class = defaultdict(set)
    for index, case in enumerate(cases):
        for one in classes_of(case):
            having_class[one].add(index)
    return [classes for classes in wanted if not set.intersection(*(having_class[one] for one in classes))]


@pytest.mark.parametrize(
    ("api", "ids"),
    [
        *(
            pytest.param("gl-core", ids, id=f"gl-core {name}")
            for name, ids in (KINDS | DESKTOP_KINDS).items()
        ),
        *(pytest.param("gles3", ids, id=f"gles3 {name}") for name, ids in KINDS.items()),
        pytest.param("gl-compat", RASTER, id="gl-compat raster"),
    ],
)
def test_quick_has_every_legal_pair(transfers, api, ids):
    plain_cases = [parse_case(f"{api}.{one}.client") for one in ids]
    first = plain_cases[0].subject.entry
    dimensions = DIMENSIONS
    if ids is RASTER:
        # Its classes of format are those of the pixels, as applications draw to few internal formats.
        dimensions = DIMENSIONS | {"format": ("RGBA8", "RGBA32F", "DEPTH_COMPONENT16", "DEPTH24_STENCIL8")}
    wanted = set(legal_tuples(plain_cases[0], 2, dimensions))
    for plain in {*plain_cases, *on_each_command_and_target(plain_cases[0])}:
        command, target = ("command", plain.subject.entry.name), ("target", plain.subject.target.kind)
        wanted.add((command, target))
        for (one,) in legal_tuples(plain, 1, dimensions):
            wanted |= {(command, one), (target, one)}
    of_kind = [case for case in transfers if case.api == api and is_same_kind(case.subject.entry, first)]
    assert len(wanted) > 1500
    assert set(lacking(wanted, of_kind)) <= FORBIDDEN


@pytest.mark.slow
def test_full_has_every_legal_triple():
    plain = parse_case("gl-compat.PolygonStipple.2d.rgba8.color_index-bitmap.32x32.client")
    dimensions = {
        name: DIMENSIONS[name] for name in ("memory", "offset", "state", "sequence", *MODES, "lsb_first")
    }
    wanted = list(legal_tuples(plain, 3, dimensions))
    cases = [case for _, case in Plan("full").cases(Batch("gl-compat.PolygonStipple."))]
    assert len(wanted) > 3000
    assert lacking(wanted, cases) == []
