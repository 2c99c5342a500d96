"""Which cases make sense, and what a context needs to run them."""

from functools import cache, lru_cache
from math import prod

from cases.case import Transfer
from cases.catalog.availability import is_es
from cases.catalog.entries import BITMAP, CLEAR_BUFFER, CLEAR_TEXTURE, DRAW, QUERY, READ, Entry, Family
from cases.catalog.internals import Internal
from cases.catalog.legal_pairings import pairing_requirement
from cases.catalog.memories import Memory
from cases.catalog.subject import CLIPPED_EDGES, Subject
from cases.catalog.targets import TARGETS, Target
from cases.layouts import element_bytes
from cases.rules.states_and_sequences import circumstances_problem
from cases.rules.surfaces import surface_memory_problem, surface_problem, surface_requirement
from reference import BLOCK_FORMATS, BlockFormat, PixelFormat, Store
from reference.arithmetic import divide_rounding_up
from reference.parameters import ALIGNMENTS, BY_FIELD, Direction

MAX_PIXELS = 8192 * 4320
MAX_BYTES = 512 << 20
"""An image may exceed one of these two limits, but not both."""
MAX_ROWS = 1 << 20
MAX_SHIFT = 255
ONE_DIMENSIONAL_BLOCKS = "a-compressed-format-for-1D-textures"
"""A requirement that nothing meets: no format in the catalog allows 1D textures."""

_LAST_LEVEL = 3
_MIB = 1 << 20
_COLOUR_ASPECTS = ("colour", "integer")
_ES_FIELDS = ("alignment", "row_length", "skip_pixels", "skip_rows")
_ANY_SIZE = "gl2.0|es2.0|ARB_texture_non_power_of_two"


@cache
def mode_fields(api: str, direction: Direction) -> tuple[str, ...]:
    """The modes that some context of an API may have."""
    if not is_es(api):
        fields = (field for field in Store._fields if (direction, field) in BY_FIELD)
        return tuple(field for field in fields if field != "reverse_rows")
    if direction == "pack":
        return (*_ES_FIELDS, "reverse_rows")
    return _ES_FIELDS if api == "gles2" else (*_ES_FIELDS, "image_height", "skip_images")


def takes_target(api: str, entry: Entry, target: Target, internal: Internal) -> bool:
    return target in targets_for(api, entry, internal)


def targets_for(api: str, entry: Entry, internal: Internal) -> tuple[Target, ...]:
    """The targets on which an entry point can work with an internal format."""
    if internal.aspect in _COLOUR_ASPECTS and not internal.is_encoded:
        # Every target holds these formats. They are most of the catalog, so they share one cached answer.
        return _targets_of_kinds(api, entry.targets)
    return _targets_holding(api, entry.family, entry.targets, internal)


@cache
def _targets_of_kinds(api: str, kinds: str) -> tuple[Target, ...]:
    return tuple(
        row for row in TARGETS.values() if row.kind in kinds.split() and row.needs.on(api) is not None
    )


@cache
def _targets_holding(api: str, family: Family, kinds: str, internal: Internal) -> tuple[Target, ...]:
    return tuple([row for row in _targets_of_kinds(api, kinds) if _holds(api, family, row, internal)])


def _holds(api: str, family: Family, target: Target, internal: Internal) -> bool:
    is_es_extension_depth = is_es(api) and internal.is_unsized and internal.aspect != "colour"
    if internal.is_generic or is_es_extension_depth or internal.name.startswith("ETC1"):
        return target.kind in ("2d", "face")
    if isinstance(internal.native, BlockFormat):
        return _holds_blocks(api, family, target, internal.native)
    return target.name != "3d" or internal.aspect in _COLOUR_ASPECTS


def _holds_blocks(api: str, family: Family, target: Target, block: BlockFormat) -> bool:
    if target.name == "3d":
        return api != "gles2" and block.family in ("BPTC", "ASTC")
    if target.name in ("cube", "cubearray"):
        # Versions of the specifications differ on the other families.
        is_s3tc_read_back = block.family == "S3TC" and target.name == "cube" and family.direction == "pack"
        return block.family in ("BPTC", "ASTC") or is_s3tc_read_back
    if target.name == "1d":
        # One format stands for all, so that the report shows these calls as unsupported.
        return family.compressed and block is next(iter(BLOCK_FORMATS.values()))
    return target.kind in ("2d", "face", "2darray")


def is_s3tc_on_a_cube(subject: Subject) -> bool:
    """Whether the subject has S3TC blocks on a cube target that the extension forbids.

    Drivers take these all the same, so an id may name them, but no level has any.
    """
    api, entry, target, internal = subject.api, subject.entry, subject.target, subject.internal
    return (
        target.is_cube
        and "S3TC" in internal.name
        and not is_es(api)
        and target.kind in entry.targets.split()
        and not takes_target(api, entry, target, internal)
    )


@lru_cache(maxsize=64)
def subject_problem(subject: Subject) -> str:
    """Why a subject makes no sense, or an empty string."""
    api, entry, target = subject.api, subject.entry, subject.target
    if entry.needs.on(api) is None:
        return f"{api} has no {entry.name}"
    if pairing_requirement(api, entry, subject.internal, subject.pixels) is None:
        verb = "is not tested with" if entry.only else "does not allow"
        return f"{entry.name} {verb} {subject.pixels} on {subject.internal.name} in {api}"
    if not takes_target(api, entry, target, subject.internal) and not is_s3tc_on_a_cube(subject):
        return f"{entry.name} cannot use a {target.name} texture of {subject.internal.name} in {api}"
    if len(subject.size) != target.dimensions:
        return f"the size for target {target.name} has {target.dimensions} dimensions"
    return (
        _size_problem(subject)
        or _option_problem(subject)
        or _storage_problem(subject)
        or _shape_problem(subject)
        or (surface_problem(subject) if subject.surface else "")
    )


def _size_problem(subject: Subject) -> str:
    size = subject.size
    if min(size) < 1:
        return "a size is at least 1; the options nowidth, noheight and nodepth make a transfer empty"
    if max(size[0], prod(size[1:])) > MAX_ROWS:
        return f"an image has at most {MAX_ROWS} rows, and at most as many pixels in each"
    pixels = _allocated_pixels(subject)
    if pixels > MAX_PIXELS and prod(size) > MAX_ROWS:
        formats = (subject.pixels, subject.internal.native)
        needed = pixels * max(one.pixel_bytes if isinstance(one, PixelFormat) else 1 for one in formats)
        if needed > MAX_BYTES:
            limit = f"8K video (8192x4320) or {MAX_BYTES // _MIB} MiB"
            return f"the image takes {divide_rounding_up(needed, _MIB)} MiB, and the limit is {limit}"
    return ""


def _allocated_pixels(subject: Subject) -> int:
    """The size of level 0 with all its faces, which is allocated whichever image is under test."""
    doublings = min(subject.level, _LAST_LEVEL) * subject.target.mipmapped_dimensions
    faces = 1 if subject.target.face is None else 6
    return (prod(subject.extent) << doublings) * faces


def _option_problem(subject: Subject) -> str:
    entry = subject.entry
    if subject.place != "whole" and not entry.takes_region:
        return f"{entry.name} takes no region"
    if subject.place in CLIPPED_EDGES and entry.family not in (READ, DRAW, BITMAP):
        return "only ReadPixels, DrawPixels and Bitmap can cross an edge"
    if subject.listed and not (subject.api == "gl-compat" and entry.is_listable):
        return f"{entry.name} cannot be compiled into a display list in {subject.api}"
    return ""


def _storage_problem(subject: Subject) -> str:
    entry, internal = subject.entry, subject.internal
    needs_texture = subject.immutable or (subject.level and entry.family is not READ)
    lacks_texture = needs_texture and entry.family.surface != "texture"
    is_beyond_es2 = subject.api == "gles2" and (subject.level or subject.immutable)
    if lacks_texture or is_beyond_es2:
        return f"{entry.name} takes neither a level nor immutable storage in {subject.api}"
    if subject.level > _LAST_LEVEL or (subject.level and not subject.target.mipmapped_dimensions):
        return f"level {subject.level} is not available for target {subject.target.name}"
    if internal.name == "BGRA8_EXT":
        if not subject.immutable:
            return f"{internal.name} needs immutable storage"
    elif subject.immutable and (
        entry.defines_storage or internal.is_unsized or internal.needs.on("gl-core") is None
    ):
        return f"{entry.name} with {internal.name} needs mutable storage"
    if internal.is_generic and subject.place != "whole":
        return f"the blocks of {internal.name} are the driver's choice, so no region is sure to be legal"
    return ""


def _shape_problem(subject: Subject) -> str:
    family, size, extent = subject.entry.family, subject.size, subject.extent
    if min(extent) < 1:
        return "the region lies wholly outside the framebuffer"
    if family.surface == "stipple" and size != (32, 32):
        return "a stipple is 32x32"
    if family.surface == "pixel map" and size[0] > 32:
        return "a pixel map has at most 32 entries"
    if family in (CLEAR_TEXTURE, CLEAR_BUFFER) and prod(size) > 1:
        return "a clear takes one pixel"
    if family.copies and prod(size[2:]) > 1:
        return "a copy fills one image"
    if subject.target.is_cube and not _is_made_of_cubes(subject):
        return "a cube has six square faces"
    if isinstance(subject.internal.native, BlockFormat) and _ends_inside_a_block(subject):
        return "a compressed region ends at a block or with the texture"
    return ""


def _is_made_of_cubes(subject: Subject) -> bool:
    extent = subject.extent
    if extent[0] != extent[1]:
        return False
    if len(extent) == 2:
        return True
    faces = extent[2]
    return faces == 6 if subject.target.name == "cube" else faces % 6 == 0


def _ends_inside_a_block(subject: Subject) -> bool:
    """Whether the region does, other than at the edge of the texture."""
    axes = zip(subject.origin, subject.size, subject.extent, subject.block, strict=True)
    return any(length % block and start + length != whole for start, length, whole, block in axes)


@cache
def takes_memory(api: str, entry: Entry, memory: Memory, *, listed: bool = False) -> bool:
    """Whether an entry point can use a kind of memory. `listed` is for a call in a display list."""
    if memory.needs.on(api) is None or (memory.argument and memory.argument not in entry.words):
        return False
    if listed and (memory.fit == "short" or memory.argument):
        return False
    return entry.family.uses_buffers or not (memory.twin or memory.is_mapped)


def transfer_problem(case: Transfer) -> str:
    """Why a transfer makes no sense, or an empty string."""
    problem = subject_problem(case.subject) or _memory_problem(case)
    if problem:
        return problem
    fields = mode_fields(case.api, case.subject.entry.family.direction)
    if problem := _mode_problem(case, fields):
        return problem
    return circumstances_problem(case, fields) if case.state or case.sequence else ""


def _memory_problem(case: Transfer) -> str:
    subject, memory = case.subject, case.memory
    if not takes_memory(subject.api, subject.entry, memory, listed=subject.listed):
        return f"{subject.entry.name} cannot use memory of kind {memory.name} in {subject.api}"
    if subject.surface and (problem := surface_memory_problem(case)):
        return problem
    if not case.shift:
        return ""
    is_against_guard_page = memory.fit != "ample" and not memory.is_buffer
    if is_against_guard_page or memory.argument or not 0 <= case.shift <= MAX_SHIFT:
        return f"memory of kind {memory.name} cannot be shifted by {case.shift}"
    # A misaligned buffer offset must give an error, which is worth a test. A misaligned pointer is undefined.
    tests_the_error = memory.is_buffer and subject.entry.family.uses_buffers and not subject.listed
    element = element_bytes(subject.pixels)
    if case.shift % element and not tests_the_error:
        return f"the shift must be a multiple of {element}, the size of an element"
    return ""


def _mode_problem(case: Transfer, fields: tuple[str, ...]) -> str:
    """`fields` are the modes that the API has in the case's direction."""
    subject, store = case.subject, case.store
    for field in store.changed():
        if field not in fields:
            return f"{subject.api} has no {field} for {subject.entry.name}"
    if store.alignment not in ALIGNMENTS or min(store) < 0 or max(store) >= 2**31:
        return "the alignment is 1, 2, 4 or 8, and other modes fit a signed 32-bit integer"
    if isinstance(subject.pixels, BlockFormat) and not _block_modes_match(store, subject.pixels):
        return f"the block parameters are not those of {subject.pixels}"
    return ""


def _block_modes_match(store: Store, block: BlockFormat) -> bool:
    return (
        store.block_width in (0, block.width)
        and store.block_height in (0, block.height)
        and store.block_depth in (0, 1)
        and store.block_size in (0, block.size)
    )


def subject_requirement(subject: Subject) -> str:
    """What a context needs for a subject; see `Profile.has`."""
    clauses = [needs.on(subject.api) or "" for needs in (subject.entry.needs, subject.target.needs)]
    clauses += _format_clauses(subject)
    if subject.surface:
        clauses.append(surface_requirement(subject))
    if subject.level:
        clauses.append("gl1.2|es3.0")
    if subject.immutable:
        clauses.append("gl4.2|es3.0|ARB_texture_storage")
    clauses += _combination_clauses(subject)
    is_image = subject.entry.family.surface in ("texture", "framebuffer")
    if is_image and not _are_powers_of_two(subject.extent):
        clauses.append(_ANY_SIZE)
    return " ".join(clauses)


def _format_clauses(subject: Subject) -> list[str]:
    """What the internal format and the client format need."""
    api, internal, surface = subject.api, subject.internal, subject.entry.family.surface
    clauses = []
    if surface in ("texture", "framebuffer"):
        clauses.append(internal.needs.on(api) or "")
    if is_es(api):
        clauses.append(pairing_requirement(api, subject.entry, internal, subject.pixels) or "")
    elif surface != "pixel map":
        clauses += [subject.pixels.requires, internal.native.requires]
    return clauses


def _combination_clauses(subject: Subject) -> list[str]:
    """What a format needs only with certain targets or commands."""
    internal, pixels, target, family = subject.internal, subject.pixels, subject.target, subject.entry.family
    clauses = []
    if target.is_cube and internal.aspect not in _COLOUR_ASPECTS:
        clauses.append("gl3.0|es3.0")
        if internal.is_unsized:
            clauses.append("gl|OES_depth_texture_cube_map")
    if subject.entry.takes_region and internal.name.startswith("ETC1"):
        clauses.append("EXT_compressed_ETC1_RGB8_sub_texture")
    if family is QUERY and isinstance(pixels, PixelFormat) and pixels.format.aspect == "stencil":
        clauses.append("gl4.4|ARB_texture_stencil8")
    if target.name == "3d" and "ASTC" in internal.name:
        clauses.append("KHR_texture_compression_astc_sliced_3d|KHR_texture_compression_astc_hdr")
    if family.compressed and target.name == "1d":
        clauses.append(ONE_DIMENSIONAL_BLOCKS)
    return clauses


def _are_powers_of_two(sides: tuple[int, ...]) -> bool:
    return max(map(int.bit_count, sides)) <= 1


def subject_ambiguity(subject: Subject) -> str:
    """The AMBIGUOUS rule under which any outcome for a subject is defensible, or an empty string."""
    pixels = subject.pixels
    reads_luminance = (
        subject.entry.family is QUERY and isinstance(pixels, PixelFormat) and "L" in pixels.format.components
    )
    # Elsewhere the data has no green or blue, so that the two readings agree.
    return "luminance-sum" if reads_luminance and subject.internal.is_encoded else ""
