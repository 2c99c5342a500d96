"""The GL commands that a fault can attach to, and the names of their arguments."""

from typing import NamedTuple


class Command(NamedTuple):
    direction: str
    """Pack, unpack, or empty for a command that transfers nothing."""
    arguments: str
    implied: str = ""
    """The format and type, where no argument gives them."""


_BITS = "COLOR_INDEX BITMAP"


def _sized(dimensions):
    size = " ".join(("width", "height", "depth")[:dimensions])
    region = f"level {' '.join('xyz'[:dimensions])} {size}"
    image = f"target level internal {size} border"
    source = "left bottom width height" if dimensions > 1 else "left bottom width"
    rows = {
        "TexImage": f"{image} format type pointer",
        "TexSubImage": f"target {region} format type pointer",
        "TextureSubImage": f"texture {region} format type pointer",
        "CompressedTexImage": f"{image} imageSize pointer",
        "CompressedTexSubImage": f"target {region} internal imageSize pointer",
        "CompressedTextureSubImage": f"texture {region} internal imageSize pointer",
        "CopyTexSubImage": f"target level {' '.join('xyz'[:dimensions])} {source}",
    }
    if dimensions < 3:
        rows["CopyTexImage"] = f"target level internal {source} border"
    return {f"{stem}{dimensions}D": Command("unpack", arguments) for stem, arguments in rows.items()}


def _maps(suffix, type_name):
    return {
        f"PixelMap{suffix}": Command("unpack", "map width pointer", f"RED {type_name}"),
        f"GetPixelMap{suffix}": Command("pack", "map pointer", f"RED {type_name}"),
        f"GetnPixelMap{suffix}": Command("pack", "map bufSize pointer", f"RED {type_name}"),
    }


_BOX = "texture level x y z width height depth"

TRANSFERS = {
    **_sized(1),
    **_sized(2),
    **_sized(3),
    "GetTexImage": Command("pack", "target level format type pointer"),
    "GetnTexImage": Command("pack", "target level format type bufSize pointer"),
    "GetTextureImage": Command("pack", "texture level format type bufSize pointer"),
    "GetTextureSubImage": Command("pack", f"{_BOX} format type bufSize pointer"),
    "GetCompressedTexImage": Command("pack", "target level pointer"),
    "GetnCompressedTexImage": Command("pack", "target level bufSize pointer"),
    "GetCompressedTextureImage": Command("pack", "texture level bufSize pointer"),
    "GetCompressedTextureSubImage": Command("pack", f"{_BOX} bufSize pointer"),
    "ReadPixels": Command("pack", "x y width height format type pointer"),
    "ReadnPixels": Command("pack", "x y width height format type bufSize pointer"),
    "DrawPixels": Command("unpack", "width height format type pointer"),
    "Bitmap": Command("unpack", "width height xorig yorig xmove ymove pointer", _BITS),
    "PolygonStipple": Command("unpack", "pointer", _BITS),
    "GetPolygonStipple": Command("pack", "pointer", _BITS),
    "GetnPolygonStipple": Command("pack", "bufSize pointer", _BITS),
    "CopyPixels": Command("unpack", "left bottom width height buffer"),
    **_maps("fv", "FLOAT"),
    **_maps("uiv", "UNSIGNED_INT"),
    **_maps("usv", "UNSIGNED_SHORT"),
}
COMMANDS = TRANSFERS | {
    "PixelStorei": Command("", "name value"),
    "PixelStoref": Command("", "name value"),
    "DeleteBuffers": Command("", "count names"),
    "CallList": Command("", "list"),
    "PopClientAttrib": Command("", ""),
    "GetBooleanv": Command("", "name pointer"),
    "GetString": Command("", "name"),
}

# Regular expressions over the names above.
UPLOADS = r"Tex(ture)?(Sub)?Image\dD"
QUERIES = r"Getn?Tex(ture)?(Sub)?Image"
READS = r"Readn?Pixels"
COMPRESSED = r".*Compressed.*"
MAPS = r".*PixelMap.*"
COPIES = r"Copy.*"
PLAIN = {
    "pack": f"{QUERIES}|{READS}|Getn?PolygonStipple",
    "unpack": f"{UPLOADS}|DrawPixels|Bitmap|PolygonStipple",
}
BLOCKS = {"pack": r"Getn?Compressed.*", "unpack": r"Compressed.*"}


def command_name(function):
    """The two names of a robust command are one command."""
    return function.removeprefix("gl").removesuffix("ARB")
