"""What programmers call GL's formats and types: in language bindings, other libraries and file formats.

A word is listed only if its meaning is plain. Names of words in memory assume a little-endian machine.
"""

import re
from collections.abc import Iterable

from reference.blocks import ALL_BLOCK_FORMATS
from reference.formats import FORMATS, TYPES
from reference.planes import PlanarFormat, planar_format

_TYPES = {
    "UNSIGNED_BYTE": "uint8 uint8_t u8 uchar unsigned_char GLubyte Uint8Array Uint8ClampedArray CV_8U",
    "BYTE": "int8 int8_t i8 GLbyte Int8Array CV_8S",
    "UNSIGNED_SHORT": "uint16 uint16_t u16 GLushort Uint16Array CV_16U",
    "SHORT": "int16 int16_t i16 GLshort Int16Array CV_16S",
    "UNSIGNED_INT": "uint32 uint32_t u32 GLuint Uint32Array",
    "INT": "int32 int32_t i32 GLint Int32Array CV_32S",
    "FLOAT": "float32 f32 fp32 GLfloat Float32Array CV_32F",
    "HALF_FLOAT": "half float16 f16 fp16 GLhalf Float16Array CV_16F",
    "UNSIGNED_SHORT_5_6_5": "565",
    "UNSIGNED_SHORT_4_4_4_4": "4444",
    "UNSIGNED_SHORT_5_5_5_1": "5551",
}

# A format, a format and a type, or a compressed format without COMPRESSED_.
_FORMATS = {
    "RED": "R",
    "LUMINANCE_ALPHA": "LA",
    "DEPTH_COMPONENT": "depth",
    "STENCIL_INDEX": "stencil",
    "RED UNSIGNED_BYTE": "gray grey gray8 grey8 grayscale grayscale8 mono8 Y8 Y800 V4L2_PIX_FMT_GREY "
    "DRM_FORMAT_R8 STBI_grey FT_PIXEL_MODE_GRAY",
    "RED UNSIGNED_SHORT": "gray16 gray16le gray9le gray10 gray10le gray12 gray12le gray14le grayscale16 "
    "mono16 Y16 Z16 V4L2_PIX_FMT_Y16",
    "RED FLOAT": "grayf32 grayf32le",
    "LUMINANCE UNSIGNED_BYTE": "L8",
    "ALPHA UNSIGNED_BYTE": "A8 Format_Alpha8",
    "RG UNSIGNED_BYTE": "ya8 DRM_FORMAT_GR88 STBI_grey_alpha",
    "RGB UNSIGNED_BYTE": "RGB888 RGB24 V4L2_PIX_FMT_RGB24 SDL_PIXELFORMAT_RGB24 DRM_FORMAT_BGR888 STBI_rgb",
    "BGR UNSIGNED_BYTE": "BGR8 BGR888 BGR24 V4L2_PIX_FMT_BGR24 SDL_PIXELFORMAT_BGR24 DRM_FORMAT_RGB888",
    "RGBA UNSIGNED_BYTE": "RGBA8888 RGBX8888 RGBX RGB0 AV_PIX_FMT_RGBA SDL_PIXELFORMAT_RGBA32 STBI_rgb_alpha "
    "SDL_PIXELFORMAT_ABGR8888 DRM_FORMAT_ABGR8888 DRM_FORMAT_XBGR8888",
    "BGRA UNSIGNED_BYTE": "BGRA8 BGRA8888 BGRA32 BGRX BGR0 ARGB32 RGB32 XRGB8888 AV_PIX_FMT_BGRA "
    "CAIRO_FORMAT_ARGB32 CAIRO_FORMAT_RGB24 DRM_FORMAT_ARGB8888 DRM_FORMAT_XRGB8888 FT_PIXEL_MODE_BGRA "
    "SDL_PIXELFORMAT_ARGB8888 SDL_PIXELFORMAT_XRGB8888 SDL_PIXELFORMAT_BGRA32 kCVPixelFormatType_32BGRA",
    "BGRA UNSIGNED_INT_8_8_8_8": "AV_PIX_FMT_ARGB",
    "RGBA UNSIGNED_INT_8_8_8_8": "AV_PIX_FMT_ABGR SDL_PIXELFORMAT_RGBA8888 DRM_FORMAT_RGBA8888",
    "RGB UNSIGNED_SHORT": "RGB48 rgb48le",
    "RGBA UNSIGNED_SHORT": "RGBA64 RGBX64 rgba64le",
    "RGB UNSIGNED_SHORT_5_6_5": "rgb565le R5G6B5 VK_FORMAT_R5G6B5_UNORM_PACK16 DXGI_FORMAT_B5G6R5_UNORM "
    "Format_RGB16 AV_PIX_FMT_RGB565 V4L2_PIX_FMT_RGB565 DRM_FORMAT_RGB565 SDL_PIXELFORMAT_RGB565",
    "RGBA UNSIGNED_SHORT_4_4_4_4": "RGBA4444",
    "RGBA UNSIGNED_SHORT_5_5_5_1": "RGBA5551",
    "RGBA UNSIGNED_INT_2_10_10_10_REV": "R10G10B10A2_UNORM A2B10G10R10_UNORM_PACK32",
    "RGBA_S3TC_DXT1_EXT": "DXT1 DXT1A BC1 BC1_RGBA",
    "RGB_S3TC_DXT1_EXT": "BC1_RGB",
    "RGBA_S3TC_DXT3_EXT": "DXT3 BC2",
    "RGBA_S3TC_DXT5_EXT": "DXT5 BC3",
    "SRGB_S3TC_DXT1_EXT": "BC1_RGB_SRGB",
    "SRGB_ALPHA_S3TC_DXT1_EXT": "BC1_SRGB BC1_RGBA_SRGB",
    "SRGB_ALPHA_S3TC_DXT3_EXT": "BC2_SRGB",
    "SRGB_ALPHA_S3TC_DXT5_EXT": "BC3_SRGB",
    "RED_RGTC1": "BC4 BC4U RGTC1 ATI1",
    "SIGNED_RED_RGTC1": "BC4S BC4_SNORM",
    "RG_RGTC2": "BC5 BC5U RGTC2 ATI2",
    "SIGNED_RG_RGTC2": "BC5S BC5_SNORM",
    "RGB_BPTC_UNSIGNED_FLOAT": "BC6 BC6H BC6H_UF16 BC6H_UFLOAT",
    "RGB_BPTC_SIGNED_FLOAT": "BC6H_SF16 BC6H_SFLOAT",
    "RGBA_BPTC_UNORM": "BC7 BPTC",
    "SRGB_ALPHA_BPTC_UNORM": "BC7_SRGB",
    "ETC1_RGB8_OES": "ETC1 ETC1_RGB RGB_ETC1",
    "RGB8_ETC2": "ETC2_RGB ETC2_RGB8 ETC2_R8G8B8",
    "SRGB8_ETC2": "ETC2_SRGB8 ETC2_R8G8B8_SRGB",
    "RGB8_PUNCHTHROUGH_ALPHA1_ETC2": "ETC2_RGB8A1 ETC2_R8G8B8A1",
    "RGBA8_ETC2_EAC": "ETC2_RGBA ETC2_RGBA8 ETC2_EAC ETC2_R8G8B8A8",
    "SRGB8_ALPHA8_ETC2_EAC": "ETC2_R8G8B8A8_SRGB",
    "R11_EAC": "EAC_R11",
    "RG11_EAC": "EAC_RG11 EAC_R11G11",
    "RGB_PVRTC_4BPPV1_IMG": "PVRTC_RGB4 PVRTC_RGB_4BPP PVRTC1_4_RGB",
    "RGB_PVRTC_2BPPV1_IMG": "PVRTC_RGB2 PVRTC_RGB_2BPP PVRTC1_2_RGB",
    "RGBA_PVRTC_4BPPV1_IMG": "PVRTC4 PVRTC_4BPP PVRTC1_4BPP PVRTC_RGBA4 PVRTC_RGBA_4BPP PVRTC1_4_RGBA",
    "RGBA_PVRTC_2BPPV1_IMG": "PVRTC_2BPP PVRTC1_2BPP PVRTC_RGBA2 PVRTC_RGBA_2BPP PVRTC1_2_RGBA",
    "RGBA_PVRTC_4BPPV2_IMG": "PVRTC2_4BPP",
    "RGBA_PVRTC_2BPPV2_IMG": "PVRTC2_2BPP",
}

# Words that are known, but name no one format of GL's.
_ADVICE = (
    (r"YUV|YCBCR", "is a family: say which, such as yuv420p, NV12 or P010"),
    (r"Y21[026](LE)?", "has four bytes a pixel and no GL format: ask about RG, UNSIGNED_SHORT"),
    (r"PVRTC[12]?", "has 2 or 4 bits a pixel: say PVRTC_2BPP or PVRTC_4BPP"),
    (r"(YUYV|UYVY|YVYU)(422)?|YUY2", "has two bytes a pixel and no GL format: ask about RG, UNSIGNED_BYTE"),
    (
        r"[AX](RGB|BGR)|ARGB8888",
        "has its bytes in another order in each library: give the order in memory, such as BGRA",
    ),
    (r"ETC2?", "has blocks of 8 or 16 bytes: say ETC2_RGB or ETC2_RGBA"),
    (r"ASTC", "needs its block size, as in ASTC_8x5"),
    (r"DXT|S3TC|BCN?|RGTC", "is a family: say which of BC1 to BC7"),
    (r"(FTPIXELMODE)?MONO", "may have one bit a pixel (COLOR_INDEX, BITMAP) or one byte (RED)"),
)

# Types that programs have and GL's transfers do not.
_TYPE_ADVICE = (
    (
        r"(GL|CV)?(DOUBLE|(FLOAT|FP?)64(ARRAY)?|64F)",
        "GL has no doubles in transfers: convert the data to float32",
    ),
    (
        r"(GL|BIG)?(U?INT|[UI])64(T|ARRAY)?",
        "GL has no 64-bit integers in transfers: convert the data to 32 bits",
    ),
    (r"BOOL(EAN)?", "GL has no booleans in transfers: convert the data to uint8, as 0 and 255"),
    (r"BF(LOAT)?16", "GL has no bfloat16: convert the data to float16 or float32"),
)

# Their names mean the same without the prefix, unless the table says otherwise.
_LIBRARY_PREFIX = re.compile("^(AVPIXFMT|VKFORMAT|DXGIFORMAT|MTLPIXELFORMAT|FORMAT)")
_DECORATION = re.compile("(UNORM|BLOCK|PREMULTIPLIED)")
_VENDOR = re.compile("_(EXT|OES|ARB|KHR|NV|APPLE|ANGLE|IMG|MESA|WEBGL)$", re.IGNORECASE)

_UNSIGNED = {"8": "UNSIGNED_BYTE", "16": "UNSIGNED_SHORT", "32": "UNSIGNED_INT"}
_SIGNED = {"8": "BYTE", "16": "SHORT", "32": "INT"}
_FLOATS = {"16": "HALF_FLOAT", "32": "FLOAT"}
# The endings of Vulkan, Direct3D, Metal and WebGPU: the types by bits, and the ending of GL's format.
_ENCODINGS = {
    "UNORM": (_UNSIGNED, ""),
    "SRGB": (_UNSIGNED, ""),
    "SNORM": (_SIGNED, ""),
    "UINT": (_UNSIGNED, "_INTEGER"),
    "SINT": (_SIGNED, "_INTEGER"),
    "FLOAT": (_FLOATS, ""),
    "SFLOAT": (_FLOATS, ""),
}
_OPENCV_CHANNELS = ("RED", "RG", "BGR", "BGRA")


def bare(text: str) -> str:
    """A name without what a language binding puts in front: GL_, gl., GLES30.GL_, QImage:: and so on."""
    return re.sub("^GL_", "", re.split(r"\.|::", text.strip())[-1], flags=re.IGNORECASE)


def _key(text: str) -> str:
    """A name in the form in which names are compared: bare, in capitals, and without separators."""
    return re.sub(r"[\s_-]", "", bare(text)).upper()


def _short_keys(name: str) -> list[str]:
    """The keys of the usual abbreviations of a GL name."""
    plain = _key(_VENDOR.sub("", name))
    return [plain, plain.removeprefix("COMPRESSED"), plain.replace("UNSIGNED", "U")]


def gl_name(text: str, names: Iterable[str]) -> str:
    """The name that `text` spells, or an empty string. Letter case, underscores and vendors do not count."""
    listed = list(names)
    key = _key(text)
    for name in listed:
        if _key(name) == key:
            return name
    short = _key(_VENDOR.sub("", text.strip()))
    return next((name for name in listed if short in _short_keys(name)), "")


def _by_key(table: dict[str, str]) -> dict[str, str]:
    return {_key(word): meaning for meaning, words in table.items() for word in words.split()}


_TYPE_WORDS, _FORMAT_WORDS = _by_key(_TYPES), _by_key(_FORMATS)


def type_name(text: str) -> str:
    """GL's name for a type, or an empty string."""
    return gl_name(text, TYPES) or _TYPE_WORDS.get(_key(text), "")


def format_names(text: str) -> tuple[str, ...]:
    """GL's name for a format or compressed format, then that of the type if the word implies one.

    Empty if the word is not understood.
    """
    if name := gl_name(text, [*FORMATS, *ALL_BLOCK_FORMATS]):
        return (name,)
    meaning = _foreign_meaning(_key(_VENDOR.sub("", text.strip())))
    if not meaning:
        return ()
    format_word, *type_names = meaning.split()
    name = gl_name(format_word, [*FORMATS, *ALL_BLOCK_FORMATS])
    return (name, *type_names) if name else ()


def _foreign_meaning(key: str) -> str:
    """What another library's name means, written like the keys of `_FORMATS`; or an empty string."""
    unprefixed = _LIBRARY_PREFIX.sub("", key)
    undecorated = _DECORATION.sub("", unprefixed)
    for word in (key, unprefixed, undecorated):
        if word in _FORMAT_WORDS:
            return _FORMAT_WORDS[word]
    return _astc(undecorated) or _channels(unprefixed) or _opencv(key)


def _unprefixed(text: str) -> str:
    return re.sub(
        "^(V4L2PIXFMT|DRMFORMAT|GSTVIDEOFORMAT|SDLPIXELFORMAT)", "", _LIBRARY_PREFIX.sub("", _key(text))
    )


def planar_format_named(text: str) -> PlanarFormat | None:
    """The planar format that a name from a video library means, or None."""
    return planar_format(_unprefixed(text))


def advice(text: str) -> str:
    """Why a well-known word is not taken for a format, and what to say; or an empty string."""
    if planar := planar_format_named(text):
        formats = dict.fromkeys(str(plane.pixels) for plane in planar.planes)
        return f"has planes, which GL takes one at a time, as {' and '.join(formats)}"
    if name := type_name(text):
        example = " with --format COLOR_INDEX" if name == "BITMAP" else ", and the channels as --format"
        return f"is a type, not a format: give it as --type{example}"
    if words := type_advice(text):
        return f"is a type, not a format, and {words}"
    return next((words for pattern, words in _ADVICE if re.fullmatch(pattern, _unprefixed(text))), "")


def type_advice(text: str) -> str:
    """Why a well-known type is none of GL's, and what to do; or an empty string."""
    key = re.sub("C[1-4]$", "", _key(text))
    return next((words for pattern, words in _TYPE_ADVICE if re.fullmatch(pattern, key)), "")


def _astc(key: str) -> str:
    match = re.fullmatch(r"ASTC(\d+X\d+)(SRGB|LDR)?", key)
    if not match:
        return ""
    texels = "SRGB8_ALPHA8" if match[2] == "SRGB" else "RGBA"
    return f"{texels}_ASTC_{match[1]}"


def _channels(key: str) -> str:
    """The meaning of a name such as R16G16_SFLOAT or rgba8unorm."""
    match = re.fullmatch(r"([RGBA]+(8|16|32)(?:[RGBA]\2)*)([A-Z]*?)(?:(?<=UNORM)SRGB)?", key)
    if not match:
        return ""
    channels, bits, encoding = match.groups()
    # With no ending, R8G8B8 is plain, but RGB8 means different things in different libraries.
    if not encoding and key.count(bits) > 1:
        encoding = "UNORM"
    types, ending = _ENCODINGS.get(encoding, ({}, ""))
    if bits not in types:
        return ""
    letters = channels.replace(bits, "")
    name = "RED" if letters == "R" else letters
    return f"{name}{ending} {types[bits]}"


def _opencv(key: str) -> str:
    """The meaning of a name such as CV_8UC3."""
    match = re.fullmatch(r"(CV\d+[USF])C([1-4])", key)
    if not match or match[1] not in _TYPE_WORDS:
        return ""
    return f"{_OPENCV_CHANNELS[int(match[2]) - 1]} {_TYPE_WORDS[match[1]]}"
