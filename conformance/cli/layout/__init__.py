"""`pixelstore layout`: where GL looks for an image's bytes. Needs no driver."""

import argparse

# One option for each field of `reference.Store`. Spelled out, so that --help need not import numpy.
COUNTS = {
    "alignment": "pad each row to a multiple of 1, 2, 4 or 8 bytes (default 4)",
    "row_length": "pixels from one row to the next (default 0: the width)",
    "image_height": "rows from one image to the next (default 0: the height)",
    "skip_pixels": "pixels before the first of each row",
    "skip_rows": "rows before the first of each image",
    "skip_images": "images before the first",
    "block_width": "COMPRESSED_BLOCK_WIDTH",
    "block_height": "COMPRESSED_BLOCK_HEIGHT",
    "block_depth": "COMPRESSED_BLOCK_DEPTH",
    "block_size": "COMPRESSED_BLOCK_SIZE",
}
SWITCHES = {
    "swap_bytes": "reverse the bytes of each element",
    "lsb_first": "start each byte of a bitmap at its lowest bit",
    "invert": "PACK_INVERT_MESA",
    "reverse_rows": "PACK_REVERSE_ROW_ORDER_ANGLE",
}


def configure(parser: argparse.ArgumentParser) -> None:
    add_image_options(parser, required=True)
    parser.add_argument(
        "--mipmaps", nargs="?", const="all", metavar="LEVELS", help="also list the sizes of a mipmap chain"
    )
    parser.add_argument("--api", help="gl-core, gl-compat, gles3 or gles2: say what it lacks for this image")


def add_image_options(parser: argparse.ArgumentParser, *, required: bool) -> None:
    """The options that `check` shares."""
    parser.add_argument("--size", required=required, metavar="WxH[xD]", help="in pixels; W alone is 1D")
    parser.add_argument("--format", required=required, help="such as RGB, GL_BGRA_EXT, RGB565 or BC7")
    parser.add_argument("--type", help="such as UNSIGNED_BYTE or float32, unless the format implies it")
    parser.add_argument("--target", help="such as 2d, 3d, 2darray or TEXTURE_CUBE_MAP_POSITIVE_X")
    parser.add_argument("--stride", metavar="BYTES", help="from one row to the next; finds the modes for it")
    parser.add_argument("--have", metavar="BYTES", help="the size of your buffer, to check and explain")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    modes = parser.add_argument_group("storage modes")
    for field, meaning in COUNTS.items():
        modes.add_argument("--" + field.replace("_", "-"), metavar="N", help=meaning)
    for field, meaning in SWITCHES.items():
        modes.add_argument("--" + field.replace("_", "-"), nargs="?", const="1", metavar="0|1", help=meaning)
    modes.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="a mode by its GL name, such as GL_UNPACK_ROW_LENGTH=512",
    )


def execute(arguments: argparse.Namespace) -> int:
    from conformance.cli.layout.output import as_json, as_text
    from conformance.cli.layout.query import layout_query

    query = layout_query(arguments)
    print(as_json(query) if arguments.json else as_text(query))
    return 0
