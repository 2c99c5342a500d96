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
from cases.rules.states_and_sequences import circumstances_problem
from cases.rules.surfaces import surface_memory_problem, surface_problem, surface_requirement
from reference import BLOCK_FORMATS, BlockFormat, PixelFormat, Store
from reference.parameters import ALIGNMENTS, BY_FIELD, Direction

MAX_PIXELS = 8192 * 4320
MAX_BYTES = 512 << 20
"""An image may exceed one of these two limits, but not both."""
MAX_ROWS = 1 << 20
MAX_SHIFT = 255
ONE_DIMENSIONAL_BLOCKS = "a-compressed-format-for-1D-textures"
"""A requirement that nothing meets: no format in the catalog allows 1D textures."""

_LAST_LEVEL = 3
_ES_FIELDS = ("alignment", "row_length", "skip_pixels", "skip_rows")
_ANY_SIZE = "gl2.0|es2.0|ARB_texture_non_power_of_two"


@cache
def mode_fields(api: str, direction: Direction) -> tuple[str, ...]:
    """The modes that some context of an API may have."""
    if not is_es(api):
        return tuple(f for f in Store._fields if (direction, f) in BY_FIELD and f != "reverse_rows")
    if direction == "pack":
        return (*_ES_FIELDS, "reverse_rows")
    return _ES_FIELDS if api == "gles2" else (*_ES_FIELDS, "image_height", "skip_images")


def takes_target(api: str, entry: Entry, target: Target, internal: Internal) -> bool:
    return target in targets_for(api, entry, internal)


def targets_for(api: str, entry: Entry, internal: Internal) -> tuple[Target, ...]:
    # Colour formats that are not compressed all take the same targets, and they are most of the catalog.
    is_plain = internal.aspect in ("colour", "integer") and not internal.is_encoded
    return _targets_for(api, entry.family, entry.targets, None if is_plain else internal)


@cache
def _targets_for(api: str, family: Family, kinds: str, internal: Internal | None) -> tuple[Target, ...]:
    if internal is None:
        return tuple(
            row for row in TARGETS.values() if row.kind in kinds.split() and row.needs.on(api) is not None
        )
    return tuple(
        [row for row in _targets_for(api, family, kinds, None) if _holds(api, family, row, internal)]
    )


def _holds(api: str, family: Family, target: Target, internal: Internal) -> bool:
    native = internal.native
    is_es_extension_depth = is_es(api) and internal.is_unsized and internal.aspect != "colour"
    if internal.is_generic or is_es_extension_depth or internal.name.startswith("ETC1"):
        return target.kind in ("2d", "face")
    if api == "gles2" and target.name == "3d" and isinstance(native, BlockFormat):
        return False
    if not isinstance(native, BlockFormat):
        return target.name != "3d" or internal.aspect in ("colour", "integer")
    if target.name in ("cube", "cubearray"):
        # Versions of the specifications differ on the other families.
        return native.family in ("BPTC", "ASTC") or (
            native.family == "S3TC" and target.name == "cube" and family.direction == "pack"
        )
    if target.name == "1d":
        # One format stands for all, so that the report shows these calls as unsupported.
        return family.compressed and native is next(iter(BLOCK_FORMATS.values()))
    return target.kind in ("2d", "face", "2darray") or (
        target.name == "3d" and native.family in ("BPTC", "ASTC")
    )


def is_s3tc_on_a_cube(subject: Subject) -> bool:
    """The extension forbids these, though drivers take them. Ids may name them, but no level has any."""
    api, entry, target, internal = subject[:4]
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
    problem = _size_problem(subject) or _option_problem(subject) or _shape_problem(subject)
    return problem or (surface_problem(subject) if subject.surface else "")


def _size_problem(subject: Subject) -> str:
    size = subject.size
    if min(size) < 1:
        return "a size is at least 1; the options nowidth, noheight and nodepth make a transfer empty"
    if max(size[0], prod(size[1:])) > MAX_ROWS:
        return f"an image has at most {MAX_ROWS} rows, and at most as many pixels in each"
    # The levels below the one under test are allocated too, and so are all faces of a cube.
    pixels = prod(subject.extent) << min(subject.level, _LAST_LEVEL) * subject.target.mipmapped_dimensions
    pixels *= 1 if subject.target.face is None else 6
    if pixels > MAX_PIXELS and prod(size) > MAX_ROWS:
        formats = (subject.pixels, subject.internal.native)
        needed = pixels * max(one.pixel_bytes if isinstance(one, PixelFormat) else 1 for one in formats)
        if needed > MAX_BYTES:
            limit = f"8K video (8192x4320) or {MAX_BYTES >> 20} MiB"
            return f"the image takes {-(-needed >> 20)} MiB, and the limit is {limit}"
    return ""


def _option_problem(subject: Subject) -> str:
    entry = subject.entry
    if subject.place != "whole" and not entry.takes_region:
        return f"{entry.name} takes no region"
    if subject.place in CLIPPED_EDGES and entry.family not in (READ, DRAW, BITMAP):
        return "only ReadPixels, DrawPixels and Bitmap can cross an edge"
    if subject.listed and not (subject.api == "gl-compat" and entry.is_listable):
        return f"{entry.name} cannot be compiled into a display list in {subject.api}"
    wants_texture = subject.immutable or (subject.level and entry.family is not READ)
    if (wants_texture and entry.family.surface != "texture") or (
        (subject.level or subject.immutable) and subject.api == "gles2"
    ):
        return f"{entry.name} takes neither a level nor immutable storage in {subject.api}"
    if subject.level > _LAST_LEVEL or (subject.level and not subject.target.mipmapped_dimensions):
        return f"level {subject.level} is not available for target {subject.target.name}"
    internal = subject.internal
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
    if subject.target.is_cube:
        whole_cubes = all(d == 6 or (d % 6 == 0 and subject.target.name != "cube") for d in extent[2:])
        if extent[0] != extent[1] or not whole_cubes:
            return "a cube has six square faces"
    if isinstance(subject.internal.native, BlockFormat):
        ends = zip(subject.origin, size, extent, subject.block, strict=True)
        if any(length % block and start + length != whole for start, length, whole, block in ends):
            return "a compressed region ends at a block or with the texture"
    return ""


@cache
def takes_memory(api: str, entry: Entry, memory: Memory, listed: bool = False) -> bool:
    if memory.needs.on(api) is None or (memory.argument and memory.argument not in entry.words):
        return False
    if listed and (memory.fit == "short" or memory.argument):
        return False
    return entry.family.uses_buffers or not (memory.twin or memory.is_mapped)


def transfer_problem(case: Transfer) -> str:
    """Why a transfer makes no sense, or an empty string."""
    subject, store = case.subject, case.store
    if problem := subject_problem(subject):
        return problem
    if not takes_memory(subject.api, subject.entry, case.memory, subject.listed):
        return f"{subject.entry.name} cannot use memory of kind {case.memory.name} in {subject.api}"
    if subject.surface and (problem := surface_memory_problem(case)):
        return problem
    flush = case.memory.fit != "ample" and not case.memory.is_buffer
    if not 0 <= case.shift <= MAX_SHIFT or (case.shift and (flush or case.memory.argument)):
        return f"memory of kind {case.memory.name} cannot be shifted by {case.shift}"
    element = subject.pixels.type.size if isinstance(subject.pixels, PixelFormat) else 1
    if case.shift % element and (
        subject.listed or not (case.memory.is_buffer and subject.entry.family.uses_buffers)
    ):
        return f"the shift must be a multiple of {element}, the size of an element"
    fields = mode_fields(subject.api, subject.entry.family.direction)
    for field in store.changed():
        if field not in fields:
            return f"{subject.api} has no {field} for {subject.entry.name}"
    if store.alignment not in ALIGNMENTS or not 0 <= min(store) <= max(store) < 2**31:
        return "the alignment is 1, 2, 4 or 8, and other modes fit a signed 32-bit integer"
    if isinstance(block := subject.pixels, BlockFormat):
        given = (store.block_width, store.block_height, store.block_depth, store.block_size)
        if any(
            value not in (0, right)
            for value, right in zip(given, (block.width, block.height, 1, block.size), strict=True)
        ):
            return f"the block parameters are not those of {block}"
    return circumstances_problem(case, fields) if case.state or case.sequence else ""


def subject_requirement(subject: Subject) -> str:
    """What a context needs for a subject; see `Profile.has`."""
    api, internal, family = subject.api, subject.internal, subject.entry.family
    clauses = [needs.on(api) or "" for needs in (subject.entry.needs, subject.target.needs)]
    if family.surface in ("texture", "framebuffer"):
        clauses.append(internal.needs.on(api) or "")
    if is_es(api):
        clauses.append(pairing_requirement(api, subject.entry, internal, subject.pixels) or "")
    else:
        clauses += [
            pixels.requires for pixels in (subject.pixels, internal.native) if family.surface != "pixel map"
        ]
    if subject.surface:
        clauses.append(surface_requirement(subject))
    if subject.level:
        clauses.append("gl1.2|es3.0")
    if subject.immutable:
        clauses.append("gl4.2|es3.0|ARB_texture_storage")
    if subject.target.is_cube and internal.aspect not in ("colour", "integer"):
        clauses += ["gl3.0|es3.0", "gl|OES_depth_texture_cube_map" * internal.is_unsized]
    if subject.entry.takes_region and internal.name.startswith("ETC1"):
        clauses.append("EXT_compressed_ETC1_RGB8_sub_texture")
    if (
        family is QUERY
        and isinstance(subject.pixels, PixelFormat)
        and subject.pixels.format.aspect == "stencil"
    ):
        clauses.append("gl4.4|ARB_texture_stencil8")
    if subject.target.name == "3d" and "ASTC" in internal.name:
        clauses.append("KHR_texture_compression_astc_sliced_3d|KHR_texture_compression_astc_hdr")
    if family.compressed and subject.target.name == "1d":
        clauses.append(ONE_DIMENSIONAL_BLOCKS)
    if family.surface in ("texture", "framebuffer") and max(map(int.bit_count, subject.extent)) > 1:
        clauses.append(_ANY_SIZE)
    return " ".join(clauses)


def subject_ambiguity(subject: Subject) -> str:
    """The AMBIGUOUS rule under which any outcome for a subject is defensible, or an empty string."""
    pixels = subject.pixels
    reads_luminance = (
        subject.entry.family is QUERY and isinstance(pixels, PixelFormat) and "L" in pixels.format.components
    )
    # Elsewhere the data has no green or blue, so that the two readings agree.
    return "luminance-sum" if reads_luminance and subject.internal.is_encoded else ""
