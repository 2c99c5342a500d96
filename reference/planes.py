"""Video frames whose components lie in separate planes. GL takes each plane as an image of its own."""

import re
from typing import NamedTuple

from reference.arithmetic import divide_rounding_up
from reference.formats import PixelFormat, pixel_format

# How many pixels share a chroma sample, across and down.
_SUBSAMPLING = {"444": (1, 1), "440": (1, 2), "422": (2, 1), "420": (2, 2), "411": (4, 1), "410": (4, 4)}
_SEMI_PLANAR = {"12": "420", "21": "420", "16": "422", "61": "422", "24": "444", "42": "444"}
_BY_DIGIT = {"0": "420", "2": "422", "4": "444"}
_FOURCCS = {"IYUV": "I420", "YU12": "I420", "Y42B": "I422"}
_V_BEFORE_U = {"YV12": "420", "YV16": "422", "YV24": "444"}
_DEPTH = "(?P<bits>9|10|12|14|16)?(?P<order>LE|BE)?"


class Plane(NamedTuple):
    """One image of a frame, such as its luma."""

    name: str
    pixels: PixelFormat
    across: int = 1
    down: int = 1
    """`across` by `down` pixels of the frame share one pixel of the plane."""

    def size(self, width: int, height: int) -> tuple[int, int]:
        """The plane's width and height in a frame of this size."""
        return divide_rounding_up(width, self.across), divide_rounding_up(height, self.down)


class PlanarFormat(NamedTuple):
    """The planes of a frame, in their order in memory."""

    planes: tuple[Plane, ...]
    bits: int = 8
    """The bits of a sample. A sample of more than 8 takes two bytes."""
    uses_high_bits: bool = False
    is_big_endian: bool = False


def frame_format(subsampling: str, bits: int = 8, *, interleaved: bool = False) -> PlanarFormat:
    """Y, U and V with a subsampling such as "420". With `interleaved`, U and V share a plane."""
    across, down = _SUBSAMPLING[subsampling]
    one, two = _samples("RED", bits), _samples("RG", bits)
    if interleaved:
        return PlanarFormat((Plane("Y", one), Plane("chroma", two, across, down)), bits, uses_high_bits=True)
    return PlanarFormat((Plane("Y", one), Plane("U", one, across, down), Plane("V", one, across, down)), bits)


def _samples(format_name: str, bits: int) -> PixelFormat:
    return pixel_format(format_name, "UNSIGNED_SHORT" if bits > 8 else "UNSIGNED_BYTE")


def planar_format(key: str) -> PlanarFormat | None:
    """The format with a name from FFmpeg, GStreamer, libyuv or V4L2, or None.

    `key` is the name in capitals, without its prefix and underscores.
    """
    key = _FOURCCS.get(key, key)
    sampling = "|".join(_SUBSAMPLING)
    # In I410 and Y410, the 10 counts bits.
    if match := re.fullmatch(f"(YUVJ?|YUV(?P<alpha>A)|[IY](?!41))(?P<sampling>{sampling})P?{_DEPTH}", key):
        return _with_details(frame_format(match["sampling"], int(match["bits"] or 8)), match)
    if match := re.fullmatch(f"GBR(?P<alpha>A)?P{_DEPTH}", key):
        bits = int(match["bits"] or 8)
        planes = tuple(Plane(name, _samples("RED", bits)) for name in "GBR")
        return _with_details(PlanarFormat(planes, bits), match)
    if match := re.fullmatch("(?P<kind>[PI])(?P<sampling>[024])(?P<bits>10|12|16)(?P<order>LE|BE)?", key):
        frame = frame_format(
            _BY_DIGIT[match["sampling"]], int(match["bits"]), interleaved=match["kind"] == "P"
        )
        return _with_details(frame, match)
    if key in _V_BEFORE_U:
        y, u, v = frame_format(_V_BEFORE_U[key]).planes
        return PlanarFormat((y, v, u))
    if key.startswith("NV") and key[2:] in _SEMI_PLANAR:
        return frame_format(_SEMI_PLANAR[key[2:]], interleaved=True)
    return None


def _with_details(frame: PlanarFormat, match: re.Match[str]) -> PlanarFormat:
    """The frame with the alpha plane and the byte order that its name asks for."""
    planes = frame.planes
    if match.groupdict().get("alpha"):
        planes += (Plane("A", planes[0].pixels),)
    return frame._replace(planes=planes, is_big_endian=match["order"] == "BE")
