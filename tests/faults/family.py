"""The systematic family: each mode, wrong in each way, in one command, format class or kind of memory."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from tests.faults.commands import BLOCKS, COPIES, MAPS, PLAIN, TRANSFERS
from tests.faults.fault import (
    Fault,
    all_of,
    always,
    borrowing,
    has_whole_bytes,
    ignoring,
    in_buffer,
    in_client_memory,
    is_bitmap,
    is_flat,
    never_padding,
    reversed_in_groups,
    skipping_images,
    with_set,
)
from tests.faults.geometry import (
    BLOCK_MODES,
    COUNTS,
    Modes,
    element_bytes,
    enabled_by_blocks,
    is_packed,
    pixel_bytes,
    round_up,
)

_NO_IMAGES = dict.fromkeys(("image_height", "skip_images"), "a transfer with no images ignores the mode")
_NO_BITS = {"lsb_first": "only bitmaps have a bit order"}
_NO_WORDS = {"swap_bytes": "one-byte elements are never swapped"}
_NO_PADDING = {"alignment": "rows of such pixels are never padded"}
_BROKEN_INDICES = "llvmpipe itself hangs on stencil bitmaps and misplaces colour indices"
_OPEN_FOR_BITMAPS = {"invert": "MESA_pack_invert leaves bitmaps open"}
_ONLY_IN_ES = {"reverse_rows": "only ES has the mode, and ES has no such read-back"}
_NO_1D_BLOCKS = "llvmpipe has no one-dimensional compressed format"
_BITS_REVERSED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
_GL_NAMES = {"invert": "INVERT_MESA", "reverse_rows": "REVERSE_ROW_ORDER_ANGLE"}


class FaultScope(NamedTuple):
    name: str
    direction: str
    commands: str
    where: Callable = always
    idle: dict = {}  # noqa: RUF012 - never changed
    """The modes that can move nothing here, with the reason."""


def _typed(*names):
    return lambda call: call.type in names and "INTEGER" not in call.format


def _packed(size):
    return lambda call: is_packed(call.type) and pixel_bytes(call.format, call.type) == size


def _formats(*names):
    return lambda call: call.format in names and call.type != "BITMAP"


_PLAIN_CLASSES = {
    "bytes": (_typed("UNSIGNED_BYTE"), _NO_WORDS),
    "signed": (_typed("BYTE", "SHORT", "INT"), {}),
    "shorts": (_typed("UNSIGNED_SHORT"), {}),
    "half": (_typed("HALF_FLOAT"), {}),
    "float": (_typed("FLOAT"), {}),
    "integer": (lambda call: "INTEGER" in call.format, {}),
    "packed8": (_packed(1), _NO_WORDS),
    "packed16": (_packed(2), {}),
    "packed32": (_packed(4), {}),
    "wide": (lambda call: pixel_bytes(call.format, call.type) == 16, _NO_PADDING),
    "bgr": (_formats("BGR", "BGRA"), {}),
    "legacy": (_formats("ALPHA", "LUMINANCE", "LUMINANCE_ALPHA"), {}),
    "depth": (_formats("DEPTH_COMPONENT"), {}),
    "stencil": (_formats("STENCIL_INDEX"), {}),
    "depth-stencil": (_formats("DEPTH_STENCIL"), {}),
    "encoded": (lambda call: "COMPRESSED" in call.internal, {}),
}
_DESKTOP_READS = ("signed", "packed8", "legacy", "depth", "stencil", "depth-stencil", "encoded")


def _idle_in(command):
    idle = {} if "Read" in command else dict(_ONLY_IN_ES)
    if re.search(r"[12]D|Pixels|Bitmap|Stipple", command):
        idle |= _NO_IMAGES
    if re.search("Bitmap|Stipple", command):
        return idle | _NO_WORDS | _OPEN_FOR_BITMAPS
    return idle | {"lsb_first": _BROKEN_INDICES}


def _plain_scopes(direction):
    commands = PLAIN[direction]
    for command in filter(partial(re.fullmatch, commands), TRANSFERS):
        yield FaultScope(command, direction, command, idle=_idle_in(command))
    for name, (where, idle) in _PLAIN_CLASSES.items():
        yield FaultScope(
            f"{direction}-{name}",
            direction,
            commands,
            where,
            _NO_BITS | idle | (_ONLY_IN_ES if name in _DESKTOP_READS else {}),
        )
    idle = _NO_WORDS | _OPEN_FOR_BITMAPS | _ONLY_IN_ES | dict.fromkeys(_NO_IMAGES, _BROKEN_INDICES)
    yield FaultScope(f"{direction}-bitmap", direction, commands, is_bitmap, idle)
    yield FaultScope(f"{direction}-client", direction, commands, in_client_memory)
    yield FaultScope(f"{direction}-buffer", direction, commands, in_buffer)


def _block_scopes(direction):
    commands = BLOCKS[direction]
    for command in filter(partial(re.fullmatch, commands), TRANSFERS):
        idle = _NO_IMAGES | {"block_depth": _NO_IMAGES["skip_images"]} if "2D" in command else {}
        yield FaultScope(command, direction, command, idle=idle)
    for family in ("S3TC", "RGTC", "BPTC", "ETC2|EAC", "ASTC"):
        where = partial(lambda pattern, call: re.search(pattern, call.internal), family)
        yield FaultScope(f"{direction}-{family[:4].lower()}", direction, commands, where)
    yield FaultScope(f"{direction}-blocks-client", direction, commands, in_client_memory)
    yield FaultScope(f"{direction}-blocks-buffer", direction, commands, in_buffer)


def _off_by(mode, error, call):
    # A compressed transfer skips whole blocks, so there the least error is one block.
    across, down, _ = call.block or (1, 1, 1)
    step = {"skip_pixels": across, "skip_rows": down}.get(mode, 1)
    call.run_under({mode: max(0, getattr(call.modes, mode) + error * step)})


def _scale_alignment(factor, call):
    call.run_under({"alignment": min(8, max(1, int(call.modes.alignment * factor)))})


def _miscounts(mode, direction):
    """The ways to get a mode wrong where it does apply: a name, the action, its trigger, the diagnosis."""
    name, is_set = _GL_NAMES.get(mode, mode.upper()), with_set(mode)
    yield "ignored", ignoring(mode), is_set, f"{name} is ignored"
    if mode not in _GL_NAMES:
        other = "unpack" if direction == "pack" else "pack"
        yield "borrowed", borrowing(mode), always, f"{name} is taken from the {other} state"
    if mode in COUNTS + BLOCK_MODES:
        yield "high", partial(_off_by, mode, 1), is_set, f"{name} is one too high"
        yield "low", partial(_off_by, mode, -1), is_set, f"{name} is one too low"
    if mode == "alignment":
        yield "unpadded", never_padding, always, "ALIGNMENT is ignored: rows are never padded"
        yield "high", partial(_scale_alignment, 2), always, "ALIGNMENT is doubled"
        yield "low", partial(_scale_alignment, 0.5), always, "ALIGNMENT is halved"


def _with_equals(scope, diagnosis):
    """On pixels of whole words, only alignment 8 pads, and so three wrong rules are one."""
    equals = "ALIGNMENT is ignored|ALIGNMENT is ignored: rows are never padded|ALIGNMENT is halved"
    has_whole_words = scope.name.endswith(("-float", "-packed32", "-depth-stencil"))
    return equals if has_whole_words and re.fullmatch(equals, diagnosis) else diagnosis


def _hint(scope, mode, how):
    if (mode, how) == ("alignment", "high"):
        # Only the initial alignment is sure to move a row when it is doubled.
        return ""
    if (scope.name, mode, how) == ("unpack-depth-stencil", "swap_bytes", "borrowed"):
        # Where such a case sets SWAP_BYTES, llvmpipe has a bug of its own that gives the same bytes.
        return ""
    return mode


def _fault(scope, mode, how, act, when, diagnosis="", where=always, unobservable=""):
    if re.search("Compressed.*1D", scope.commands):
        unobservable = _NO_1D_BLOCKS
    return Fault(
        f"{scope.name}.{mode}.{how}",
        scope.commands,
        act,
        all_of(scope.where, where),
        when,
        hint=_hint(scope, mode, how),
        # A block parameter only enables other modes, so the bytes cannot single it out.
        diagnosis="" if mode in BLOCK_MODES else _with_equals(scope, diagnosis),
        unobservable=unobservable,
    )


def _miscounted(scope, modes):
    for mode in modes:
        for how, *rest in _miscounts(mode, scope.direction):
            yield _fault(scope, mode, how, *rest, unobservable=scope.idle.get(mode, ""))


def _rows_as_images(call):
    call.run_by_rows(call.shape._replace(row_stride=call.shape.row_stride * call.modes.image_height))


def _misapplied_to_plain(scope):
    """Only the faults that the scope has a transfer for."""
    only_bits = scope.where is is_bitmap or re.search("Bitmap|Stipple", scope.name)
    if "3D" not in scope.name:
        diagnosis = "SKIP_IMAGES is applied to a transfer that has no images"
        yield _fault(
            scope, "skip_images", "applied", skipping_images, with_set("skip_images"), diagnosis, is_flat
        )
    if only_bits:
        return
    if not re.search("[13]D", scope.name):
        diagnosis, where = (
            "IMAGE_HEIGHT spaces the rows, as if each were an image",
            all_of(is_flat, has_whole_bytes),
        )
        yield _fault(
            scope, "image_height", "applied", _rows_as_images, with_set("image_height"), diagnosis, where
        )
    yield _fault(
        scope,
        "lsb_first",
        "applied",
        lambda call: call.run_by_rows(convert=lambda row: row.translate(_BITS_REVERSED)),
        with_set("lsb_first"),
        where=has_whole_bytes,
    )
    if scope.commands == scope.name or re.search(
        "-(bytes|signed|integer|bgr|legacy|client|buffer)$", scope.name
    ):
        yield _fault(
            scope,
            "swap_bytes",
            "applied",
            lambda call: call.run_by_rows(convert=partial(reversed_in_groups, size=call.pixel_bytes)),
            with_set("swap_bytes"),
            where=lambda call: element_bytes(call.type) == 1 < pixel_bytes(call.format, call.type),
        )
    if scope.commands == scope.name or scope.where in (in_buffer, in_client_memory):
        fault = _fault(
            scope,
            "alignment",
            "applied",
            lambda call: call.run_moved(round_up(call.address, call.modes.alignment) - call.address),
            lambda call: call.address % call.modes.alignment,
            where=has_whole_bytes,
        )
        yield replace(fault, hint="shifted")


def _enable(mode, call):
    modes = enabled_by_blocks(call.modes)._replace(**{mode: getattr(call.modes, mode)})
    call.run_by_rows(call.shape_under(modes))


def _is_disabled(mode, call):
    return getattr(call.modes, mode) and not call.modes.block_size


def _misapplied_to_blocks(scope):
    for mode in COUNTS:
        if mode not in scope.idle:
            diagnosis = f"{mode.upper()} is applied where it must be ignored"
            fault = _fault(
                scope, mode, "applied", partial(_enable, mode), partial(_is_disabled, mode), diagnosis
            )
            yield replace(fault, hint=f"{mode} block_size-unset")
    yield _fault(
        scope,
        "alignment",
        "applied",
        lambda call: call.run_by_rows(
            call.shape._replace(row_stride=round_up(call.shape.row_stride, call.modes.alignment))
        ),
        with_set("alignment"),
        unobservable="a row of 8- or 16-byte blocks is never padded",
    )


def _skip_in_map(mode, call):
    call.run_moved(call.shape_under(Modes(1)._replace(**{mode: getattr(call.modes, mode)})).offset)


def _swap_in_map(call):
    call.run_by_rows(convert=partial(reversed_in_groups, size=call.pixel_bytes))


def _skip_in_copy(mode, call):
    corner = "left" if mode == "skip_pixels" else "bottom"
    call.run(**{corner: call.arguments[corner] + getattr(call.modes, mode)})


def _misapplied_to_the_unaffected():
    for command, (direction, *_) in TRANSFERS.items():
        scope = FaultScope(command, direction, command)
        for mode in ("skip_pixels", "skip_rows"):
            if re.fullmatch(MAPS, command):
                diagnosis = f"{mode.upper()} is applied where it must be ignored"
                yield _fault(scope, mode, "applied", partial(_skip_in_map, mode), with_set(mode), diagnosis)
            elif re.fullmatch(COPIES, command):
                yield _fault(scope, mode, "applied", partial(_skip_in_copy, mode), with_set(mode))
        if re.fullmatch(MAPS, command):
            yield _fault(scope, "swap_bytes", "applied", _swap_in_map, with_set("swap_bytes"))


def _family():
    for direction in ("unpack", "pack"):
        switches = ("swap_bytes", "lsb_first", *(_GL_NAMES if direction == "pack" else ()))
        for scope in _plain_scopes(direction):
            yield from _miscounted(scope, ("alignment", *COUNTS, *switches))
            yield from _misapplied_to_plain(scope)
        for scope in _block_scopes(direction):
            yield from _miscounted(scope, COUNTS + BLOCK_MODES)
            yield from _misapplied_to_blocks(scope)
    yield from _misapplied_to_the_unaffected()


FAMILY = tuple(_family())
