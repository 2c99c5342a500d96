"""Behaviour that looks wrong, but that the specification allows or leaves open."""

import re

import numpy as np

from cases.catalog.tokens import GL
from tests.faults.commands import QUERIES, READS, UPLOADS
from tests.faults.fault import (
    Fault,
    all_of,
    has_whole_bytes,
    in_buffer,
    in_client_memory,
    of_format,
    skipping_images,
    with_set,
)
from tests.faults.geometry import TIGHT, Modes

_PACKS = f"{QUERIES}|{READS}"
_COLOURS = ("RED", "RG", "RGB", "RGBA", "BGR", "BGRA")
_SCRIBBLE = b"\xee"


def _padding(call):
    return call.shape.row_stride - (call.modes.row_length or call.size[0]) * call.pixel_bytes


def _overlaps(call):
    starts = sorted(call.shape.starts())
    return bool((np.diff(starts) < call.shape.row_bytes).any())


def _has_plain_padding(call):
    fits = call.modes.skip_pixels + call.size[0] <= (call.modes.row_length or call.size[0])
    return all(call.size) and _padding(call) and fits and not _overlaps(call) and not call.modes.invert


def _scribble_after_pixels(call):
    call.run()
    for start in call.shape.starts()[:-1]:
        call.write(start + call.shape.row_bytes, _SCRIBBLE * _padding(call))


def _scribble_before_next_row(call):
    call.run()
    distance = call.shape.row_stride - _padding(call) - call.modes.skip_pixels * call.pixel_bytes
    for start in call.shape.starts()[:-1]:
        call.write(start + distance, _SCRIBBLE * _padding(call))


def _scribble_after_last_row(call):
    call.run()
    call.write(call.shape.end, _SCRIBBLE * _padding(call))


def _rewriting(dtype, change):
    """Change the elements of every row, in the byte order in which they lie."""

    def act(call):
        order = np.dtype(dtype).newbyteorder("S" if call.modes.swap_bytes else "=")
        call.run_by_rows(convert=lambda row: change(np.frombuffer(row, order)).astype(order).tobytes())

    return act


def _other_shared_exponent(words):
    """The same values with mantissas twice as large, where they fit."""
    top_bits = 0x100 | 0x100 << 9 | 0x100 << 18
    exponents, mantissas = words >> 27, words & (1 << 27) - 1
    return np.where((exponents > 0) & (words & top_bits == 0), (exponents - 1) << 27 | mantissas << 1, words)


def _fill_unused_bits(words):
    return words | np.resize(np.array([0, 0xABCDEF00], np.uint32), words.size)


def _flip_neighbouring_bits(call):
    call.run()
    first, shape = call.modes.skip_pixels % 8, call.shape
    order = "little" if call.modes.lsb_first else "big"
    for start in shape.starts():
        bits = np.unpackbits(np.frombuffer(call.read(start, shape.row_bytes), np.uint8), bitorder=order)
        bits[:first] ^= 1
        bits[first + call.size[0] :] ^= 1
        call.write(start, np.packbits(bits, bitorder=order).tobytes())


def _lacks_padded_size(call):
    skipped = call.modes.skip_pixels * call.pixel_bytes
    return call.arguments["bufSize"] < call.shape.last_row - skipped + call.shape.row_stride


def _refuse(call):
    call.refuse()


def _narrows(call):
    is_wide = call.internal in ("RGBA16", "RGBA32F") or "COMPRESSED" in call.internal
    return call.format in _COLOURS and call.type == "UNSIGNED_BYTE" and is_wide


def _is_strided(call):
    return call.modes != Modes(1)


def _is_stored_in_bytes(call):
    return call.format in _COLOURS and bool(re.fullmatch(r"RGBA?8|.*DXT.*|.*_RE?[DG]_RGTC.*", call.internal))


def _is_not_the_chosen_format(call):
    return call.arguments["format"] != call.driver.ask(
        "glGetIntegerv", GL["IMPLEMENTATION_COLOR_READ_FORMAT"]
    )


def _sum_into_luminance(call):
    width, height, depth = call.size
    texels = np.zeros((depth * height, width, 4), np.uint8)
    with call.driver.without_buffer("pack"):
        call.run_under(TIGHT, format=GL["RGBA"], pointer=texels.ctypes.data)
    sums = texels[:, :, :3].sum(2).clip(0, 255).astype(np.uint8)
    for start, row in zip(call.shape.starts(), sums, strict=True):
        call.write(start, row.tobytes())


def _fill_with_garbage(call):
    with call.driver.without_buffer("unpack"):
        call.run_under(TIGHT, pointer=_SCRIBBLE * (call.shape.tight_bytes + 1))


def _pulled_towards_grey(values):
    """As encoders do that inset the ends of a block's line."""
    return np.round(values * (7 / 8) + 16)


def _is_encoded_from_bytes(call):
    return "COMPRESSED" in call.internal and call.type == "UNSIGNED_BYTE" and call.format in _COLOURS


def _upload_uncompressed(call):
    call.run(internal=GL["RGBA8" if call.internal == "COMPRESSED_RGBA" else "RGB8"])


def _has_unused_texels(call):
    is_plain = call.size[2] == 1 and call.size[0] % 4
    return is_plain and call.internal.endswith(("_RED_RGTC1", "BPTC_UNORM", "BPTC_SIGNED_FLOAT"))


def _flip_an_unused_texel(call):
    """Both families keep the choice of a block's last texel in the top bits of its last byte."""
    call.run_by_rows(convert=lambda row: row[:-1] + bytes([row[-1] ^ 0xE0]))


def _is_bgra_in_3d(call):
    return call.is_es and call.format == "BGRA"


ODDITIES = (
    Fault(
        "has-another-encoder-on-the-strided-path",
        UPLOADS,
        _rewriting("u1", _pulled_towards_grey),
        _is_encoded_from_bytes,
        _is_strided,
    ),
    Fault(
        "compresses-generic-formats-only-on-the-plain-path",
        "TexImage2D",
        _upload_uncompressed,
        lambda call: call.internal in ("COMPRESSED_RGBA", "COMPRESSED_RGB") and "TIVE_" not in call.target,
        lambda call: _is_strided(call) and not call.level,
    ),
    Fault(
        "changes-unused-texels",
        "Getn?CompressedTexImage",
        _flip_an_unused_texel,
        _has_unused_texels,
        lambda call: not (_overlaps(call) or call.modes.invert),
    ),
    Fault(
        "decodes-floats-one-step-apart-on-the-strided-path",
        QUERIES,
        _rewriting("f4", lambda values: values * np.float32(1 + 2**-10)),
        lambda call: call.type == "FLOAT" and call.internal.endswith("_FLOAT"),
        _is_strided,
    ),
    Fault("refuses-bgra-in-3d", "Tex(Sub)?Image3D", _refuse, _is_bgra_in_3d, sees_allocations=True),
    Fault(
        "writes-padding-after-the-pixels", _PACKS, _scribble_after_pixels, has_whole_bytes, _has_plain_padding
    ),
    Fault(
        "writes-padding-before-the-next-row",
        _PACKS,
        _scribble_before_next_row,
        has_whole_bytes,
        _has_plain_padding,
    ),
    Fault(
        "writes-padding-of-the-last-row",
        "ReadPixels|GetTexImage",
        _scribble_after_last_row,
        all_of(in_client_memory, has_whole_bytes),
        _has_plain_padding,
    ),
    Fault(
        "packs-overlapping-rows-last-to-first",
        _PACKS,
        lambda call: call.run_by_rows(order=reversed),
        has_whole_bytes,
        _overlaps,
        hint="row_length",
    ),
    # The staging copy starts as garbage, and the driver leaves clipped pixels alone.
    Fault(
        "writes-garbage-outside-the-framebuffer",
        READS,
        lambda call: call.run_by_rows(),
        lambda call: has_whole_bytes(call) and call.size[0] > 9,
    ),
    Fault("uploads-through-a-staging-copy", UPLOADS, lambda call: call.run_by_rows(), has_whole_bytes),
    Fault(
        "re-encodes-shared-exponents",
        QUERIES,
        _rewriting("u4", _other_shared_exponent),
        of_format("RGB", "UNSIGNED_INT_5_9_9_9_REV"),
    ),
    Fault(
        "raises-the-least-signed-value",
        UPLOADS,
        _rewriting("i1", lambda values: np.maximum(values, -127)),
        lambda call: call.type == "BYTE" and call.format in _COLOURS,
    ),
    Fault(
        "rounds-down-on-the-slow-path",
        QUERIES,
        _rewriting("u1", lambda values: np.maximum(values, 1) - 1),
        _narrows,
        _is_strided,
    ),
    Fault(
        "returns-inexact-bytes",
        QUERIES,
        _rewriting("u1", lambda values: values & 0xFE),
        lambda call: call.format in _COLOURS and call.type == "UNSIGNED_BYTE",
    ),
    Fault(
        "fills-unused-stencil-bits",
        _PACKS,
        _rewriting("u4", _fill_unused_bits),
        of_format("DEPTH_STENCIL", "FLOAT_32_UNSIGNED_INT_24_8_REV"),
        _is_strided,
    ),
    Fault(
        "flips-neighbouring-bits",
        "Getn?PolygonStipple",
        _flip_neighbouring_bits,
        when=lambda call: call.modes.skip_pixels % 8 and not _overlaps(call),
        hint="skip_pixels",
    ),
    Fault(
        "refuses-an-unpadded-buf-size",
        "ReadnPixels|GetnTexImage|GetTexture(Sub)?Image",
        _refuse,
        all_of(in_client_memory, has_whole_bytes),
        _lacks_padded_size,
    ),
    Fault(
        "checks-buf-size-with-a-buffer",
        "ReadnPixels|GetnTexImage|GetTexture(Sub)?Image",
        _refuse,
        all_of(in_buffer, of_format("RGBA", "UNSIGNED_BYTE")),
        lambda call: call.arguments["bufSize"] < call.shape.end,
    ),
    Fault(
        "skips-images-on-a-cube-face",
        "Getn?TexImage",
        skipping_images,
        lambda call: "TIVE_" in call.target and has_whole_bytes(call),
        with_set("skip_images"),
        hint="skip_images",
    ),
    *(
        Fault(
            f"{name}-floats-on-the-strided-path",
            UPLOADS,
            _rewriting("f4", lambda values, to_whole=to_whole: to_whole(values * 255) / 255),
            lambda call: call.type == "FLOAT" and _is_stored_in_bytes(call),
            _is_strided,
        )
        for name, to_whole in (("truncates", np.floor), ("rounds-up", np.ceil))
    ),
    Fault(
        "keeps-the-high-byte-of-shorts-on-the-strided-path",
        UPLOADS,
        _rewriting("u2", lambda values: (values >> 8) * 257),
        lambda call: call.type == "UNSIGNED_SHORT" and _is_stored_in_bytes(call),
        _is_strided,
    ),
    Fault(
        "keeps-four-bits-on-the-strided-path",
        UPLOADS,
        _rewriting("u2", lambda values: (values >> 12) * 0x1111),
        lambda call: call.type == "UNSIGNED_SHORT" and call.internal in ("RGB4", "ALPHA4", "INTENSITY4"),
        _is_strided,
    ),
    Fault(
        "reads-bgra-only-as-its-own-format",
        READS,
        _refuse,
        lambda call: call.is_es and call.format == "BGRA",
        _is_not_the_chosen_format,
    ),
    Fault("refuses-to-read-depth", READS, _refuse, lambda call: call.is_es and "DEPTH" in call.format),
    Fault(
        "sums-luminance-on-the-slow-path",
        "GetTexImage",
        _sum_into_luminance,
        of_format("LUMINANCE", "UNSIGNED_BYTE"),
        lambda call: _is_strided(call) and not (call.modes.invert or _overlaps(call)),
    ),
    Fault(
        "allocates-garbage",
        "TexImage2D",
        _fill_with_garbage,
        of_format("RGBA", "UNSIGNED_BYTE"),
        lambda call: call.arguments["pointer"] is None,
        sees_allocations=True,
    ),
)
