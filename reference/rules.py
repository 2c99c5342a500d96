"""The rules that checks cite. Names are stable. Bare sections are those of OpenGL 4.6 Compatibility."""

from dataclasses import dataclass
from enum import StrEnum


class Strength(StrEnum):
    """How firmly the specification demands a rule."""

    REQUIRED = "REQUIRED"
    """Breaking it is a failure."""
    AMBIGUOUS = "AMBIGUOUS"
    """The specification can be read both ways: a warning at most."""
    UNDEFINED = "UNDEFINED"
    """Never asserted."""


@dataclass(frozen=True)
class Rule:
    """One statement about GL's behaviour, with the sections of the specification that make it."""

    name: str
    strength: Strength
    section: str
    text: str


_REQUIRED = (
    (
        "initial-state",
        "§8.4.1, tables 8.1 and 18.1; ES 3.2 §8.4.1, §16.1",
        "ALIGNMENT starts at 4 and every other mode at zero or false.",
    ),
    (
        "set-and-get",
        "§8.4.1, §2.2.2; ES 3.2 §8.4.1, §2.2.2",
        "A legal value is stored as given, and nothing else changes a mode of any context.",
    ),
    (
        "boolean-state",
        "§2.2.1, §8.4.1; ES 3.2 §2.2.1",
        "A boolean mode becomes true for any nonzero value, and then reads back as 1.",
    ),
    (
        "state-queries",
        "§2.2.2; ES 3.2 §2.2.2",
        "GetFloatv gives the number that GetIntegerv does, and GetBooleanv gives TRUE if it is not zero.",
    ),
    (
        "unknown-name",
        "§8.4.1; ES 3.2 §8.4.1",
        "A name that the API lacks gives INVALID_ENUM and changes nothing.",
    ),
    (
        "bad-value",
        "§8.4.1, §2.3.1; ES 3.2 §8.4.1",
        "A negative count, or an alignment other than 1, 2, 4 or 8, gives INVALID_VALUE and changes nothing.",
    ),
    (
        "float-conversion",
        "§2.2.1",
        "PixelStoref rounds a count to the nearest integer before checking it, and takes any nonzero value "
        "as true.",
    ),
    (
        "display-list",
        "§8.4.1, §21.4.1",
        "PixelStore is never compiled into a list, and a compiled image is decoded with the modes and data "
        "in force at compilation.",
    ),
    (
        "client-attrib",
        "§21.6, tables 23.34 and 23.35",
        "CLIENT_PIXEL_STORE_BIT saves the sixteen classic modes and both pixel buffer bindings, but no "
        "block parameter.",
    ),
    (
        "takes-effect",
        "§2.3.1, §8.5, §8.11.4, §18.2; ES 3.2 §8.5, §16.1",
        "A transfer that raises no error moves its pixels.",
    ),
    (
        "image-contents",
        "§8.4.4, §8.7, §8.11.4, §18.2.9; ES 3.2 §8.4.4, §8.7, §16.1",
        "A transfer moves the pixels of the region that it names, each as the elements that its format and "
        "type prescribe.",
    ),
    (
        "addressing",
        "§8.4.4.1, §8.5, §18.2.9; ES 3.2 §8.4.4.1, §8.5, §16.1",
        "Each pixel lies where the row length, alignment, image height and skips of its own direction put "
        "it.",
    ),
    (
        "dimensions",
        "§8.5, §8.11.4; ES 3.2 §8.5",
        "IMAGE_HEIGHT and SKIP_IMAGES count in three-dimensional transfers only; the other modes count in "
        "all.",
    ),
    (
        "swap-bytes",
        "§8.4.4.1, §8.4.4.2",
        "SWAP_BYTES reverses each two- or four-byte element, packed words included, and moves nothing.",
    ),
    (
        "bitmap-addressing",
        "§8.4.4.1, §18.2.9",
        "Bitmap rows are padded to the alignment, SKIP_PIXELS counts bits, and LSB_FIRST orders the bits of "
        "each byte.",
    ),
    (
        "untouched-memory",
        "§18.2.9; ES 3.2 §16.1",
        "A read-back writes the selected pixels only: skipped areas and memory outside the layout keep "
        "their contents.",
    ),
    ("untouched-texels", "§8.6; ES 3.2 §8.6", "A sub-image upload changes no texel outside its region."),
    (
        "untouched-images",
        "§8.5, §8.6, §8.7, §8.11.4; ES 3.2 §8.5, §8.6, §8.7",
        "A command changes no level or face of a texture other than those that it names, whatever the base "
        "level.",
    ),
    (
        "memory-bounds",
        "§8.4.4.1, §18.2.9; ES 3.2 §8.4.4.1, §16.1",
        "A transfer touches nothing before the pointer or after the last pixel.",
    ),
    (
        "row-reversal",
        "MESA_pack_invert, ANGLE_pack_reverse_row_order",
        "Row y is packed in the place of row height-1-y.",
    ),
    (
        "legal-call",
        "§2.3.1; ES 3.2 §2.3.1",
        "A legal transfer returns and raises no error, even where rows overlap or skips run past a row.",
    ),
    (
        "buffer-size",
        "§8.4.4.1, §18.2.9; ES 3.2 §8.4.4.1, §16.1",
        "A pixel buffer that ends at the last pixel is enough; a shorter one gives INVALID_OPERATION and "
        "nothing changes.",
    ),
    (
        "buffer-offset",
        "§8.4.4.1, §18.2.9; ES 3.2 §8.4.4.1, §16.1",
        "A buffer offset gives INVALID_OPERATION if, and only if, the element size does not divide it.",
    ),
    (
        "buf-size",
        "§18.2.2, §8.11.4; ES 3.2 §16.1.2",
        "A bufSize that ends before the last pixel gives an error and nothing is written.",
    ),
    (
        "compressed-ignores-modes",
        "§8.7; ES 3.2 §8.7",
        "Compressed transfers ignore the modes on ES, and on desktop GL until the block size and width are "
        "set.",
    ),
    (
        "compressed-addressing",
        "§8.7, §8.11.4",
        "Block size and width enable ROW_LENGTH and SKIP_PIXELS, block height SKIP_ROWS and IMAGE_HEIGHT, "
        "block depth SKIP_IMAGES; all address whole blocks.",
    ),
    (
        "compressed-errors",
        "§8.7; ES 3.2 §8.7",
        "On upload, a skip inside a block gives INVALID_OPERATION, and an imageSize other than that of the "
        "selected blocks INVALID_VALUE.",
    ),
    (
        "unaffected-commands",
        "§8.4.3, §8.6, §18.3.1",
        "Pixel maps ignore the modes but use pixel buffers; copy commands ignore both.",
    ),
    (
        "clear-reads-client-memory",
        "§8.21, §6.2.1",
        "Clear commands read their value from client memory even when an unpack buffer is bound.",
    ),
    (
        "ignored-state",
        "§2.4, §8.5, §8.11.4, §10.9, §18.2; ES 3.2 §8.5, §16.1",
        "Only DrawPixels, Bitmap and CopyPixels are rendering commands. No other transfer obeys the state of "
        "drawing or sampling, or counts in a query.",
    ),
    (
        "memory-at-return",
        "§2.1, §6.3; ES 3.2 §2.1",
        "When a transfer returns, its source may be overwritten and its result may be read.",
    ),
    (
        "call-order",
        "§2.1; ES 3.2 §2.1",
        "A transfer uses the memory, the modes and the image as the calls before it left them, and no later "
        "call changes its result.",
    ),
    (
        "modes-persist",
        "§8.4.1; ES 3.2 §8.4.1",
        "The modes and the pixel buffer bindings stay in force across every command that does not set them.",
    ),
    (
        "control-transfer",
        "§8.5, §8.11.4, §18.2; ES 3.2 §8.5, §16.1",
        "A tightly packed image survives an upload and a read-back in its own format.",
    ),
)
_AMBIGUOUS = (
    ("padding", "§18.2.9", "Whether a read-back may write to alignment padding."),
    (
        "partial-bytes",
        "§18.2.9",
        "Whether the other bits of a partly packed bitmap byte survive. They are not compared.",
    ),
    (
        "overlapping-writes",
        "§18.2.9",
        "Which pixel wins where packed rows overlap. Such bytes are not compared.",
    ),
    (
        "cube-face-skip-images",
        "§8.11.4; GL 3.3 §6.1.4",
        "Whether PACK_SKIP_IMAGES counts when one cube face is read.",
    ),
    (
        "two-word-swap",
        "table 8.9",
        "How SWAP_BYTES treats FLOAT_32_UNSIGNED_INT_24_8_REV. The model swaps each word in place.",
    ),
    (
        "two-word-pack-offset",
        "§18.2.9, table 8.7",
        "Whether a pack buffer offset for FLOAT_32_UNSIGNED_INT_24_8_REV must divide by 4 or by 8.",
    ),
    (
        "invert-combinations",
        "MESA_pack_invert",
        "What PACK_INVERT_MESA does with SKIP_ROWS, bitmaps or several images.",
    ),
    (
        "buf-size-padding",
        "§18.2.2",
        "Whether a bufSize that covers the last pixel, but not the rest of its row or image, may be refused.",
    ),
    (
        "clipped-size",
        "§18.2.2, §18.2.9",
        "Whether a buffer or bufSize must have room for last pixels that lie outside the framebuffer.",
    ),
    (
        "buf-size-with-buffer",
        "§8.11.4, ARB_robustness",
        "Whether bufSize counts while a pack buffer is bound.",
    ),
    (
        "compressed-image-stride",
        "§8.7",
        "The image stride of blocks when the height is not a multiple of the block height.",
    ),
    (
        "compressed-corners",
        "§8.7, §8.11.4",
        "Compressed transfers with SWAP_BYTES, a needed block dimension at zero, a read-back skip inside a "
        "block, or strides that leave the buffer.",
    ),
    (
        "partial-block-parameters",
        "§8.7",
        "What a block height without a width, or a block depth without both, enables. In the model, no mode.",
    ),
    (
        "huge-layout",
        "§2.3.1",
        "Whether a driver may refuse, to guard against overflow, a layout whose whole rows and images take "
        "2 GiB or more.",
    ),
    (
        "optional-read-format",
        "ES 3.2 §16.1.2; EXT_read_format_bgra",
        "Whether ES must accept a format that an extension adds to ReadPixels when it is not the "
        "implementation's read format.",
    ),
    (
        "luminance-sum",
        "§8.11.4, §18.2.7",
        "Whether a compressed texture read as LUMINANCE gives R or R+G+B.",
    ),
    (
        "s3tc-on-cubes",
        "EXT_texture_compression_s3tc",
        "Whether S3TC may be used in the 3D commands on a cube map or a cube map array.",
    ),
    (
        "block-encoder",
        "§8.5",
        "How an encoder renders a block of more than two colours. Two calls need not use the same one.",
    ),
    (
        "extension-format-in-3d",
        "EXT_texture_format_BGRA8888, EXT_texture_rg, EXT_sRGB, OES_texture_float",
        "Whether the 3D commands of ES 3 must take an unsized format that an extension to ES 2 adds.",
    ),
    (
        "other-call-at-fault",
        "§8.5, §8.11.4, §18.2; ES 3.2 §8.5, §16.1",
        "The call under test was right, but a call that filled or read its image was not. That call has "
        "cases of its own.",
    ),
    ("clear-modes", "§8.21, §6.2.1", "Whether the unpack modes apply to the value given to a clear command."),
    (
        "conversion",
        "§2.3.5.2, §2.3.4.1",
        "A converted value may round either way, so a difference of one step is no storage fault.",
    ),
)
_UNDEFINED = (
    (
        "float-extremes",
        "§2.2.1, §2.3.4.1",
        "PixelStoref with NaN, an infinity, a tie or a value too large to store.",
    ),
    (
        "begin-end",
        "§10.7.5",
        "PixelStore between Begin and End need not raise an error. If it does, it must change nothing.",
    ),
    ("mapped-buffer", "§6.3.2", "Transfers through a buffer that is mapped, unless persistently."),
    ("outside-framebuffer", "§18.2.3", "The values of pixels read from outside the framebuffer."),
    ("unused-bits", "§8.4.4.2", "The 24 unused bits of FLOAT_32_UNSIGNED_INT_24_8_REV on read-back."),
    ("unused-texels", "appendix D", "The texels of a partial block that lie outside the image."),
    (
        "wrong-block-parameters",
        "§8.7",
        "Compressed transfers whose block parameters are not those of the format.",
    ),
)

_BY_STRENGTH = {Strength.REQUIRED: _REQUIRED, Strength.AMBIGUOUS: _AMBIGUOUS, Strength.UNDEFINED: _UNDEFINED}

RULES = {
    name: Rule(name, strength, section, text)
    for strength, rows in _BY_STRENGTH.items()
    for name, section, text in rows
}
