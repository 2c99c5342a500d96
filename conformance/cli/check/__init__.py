"""`pixelstore check`: does my call, or every transfer of my application, work on this driver?"""

import argparse
from pathlib import Path

from conformance.cli.layout import add_image_options
from conformance.cli.options import DRIVER_OPTIONS, borrow

WORKS, FAILS, NO_ANSWER = 0, 1, 2


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("call", nargs="?", metavar="FUNCTION", help="such as glTexSubImage2D; or a case id")
    add_image_options(parser, required=False)
    call = parser.add_argument_group("the rest of the call")
    call.add_argument("--internal", metavar="FORMAT", help="default: the usual one for the pixels")
    call.add_argument("--buffer", "--pbo", action="store_true", help="through a pixel buffer")
    call.add_argument("--offset", metavar="BYTES", help="into the pixel buffer")
    call.add_argument("--image-size", metavar="BYTES", help="the imageSize of a compressed upload")
    call.add_argument("--mip-level", metavar="N", help="the mipmap level; --size is that of the level")
    call.add_argument("--inset", action="store_true", help="the region is part of a larger image")
    call.add_argument("--immutable", action="store_true", help="the texture comes from glTexStorage")
    call.add_argument(
        "--extension",
        action="append",
        default=[],
        metavar="NAME",
        help="with --api gles2: one that your program checks for, such as EXT_unpack_subimage",
    )
    parser.add_argument("--strict", action="store_true", help="exit with status 1 if there is a warning")
    trace = parser.add_argument_group("a whole application")
    trace.add_argument(
        "--trace", type=Path, metavar="FILE", help="check every transfer in an apitrace capture"
    )
    trace.add_argument(
        "--write-caselist", type=Path, metavar="FILE", help="save their ids for `run --caselist`"
    )
    borrow(parser, "where to run it", *DRIVER_OPTIONS, "--timeout")
    parser.add_argument(
        "--api",
        dest="only_api",
        metavar="API",
        help="gl-core, gl-compat, gles3 or gles2 (default: the first that will do, or the trace's own)",
    )


def exit_status(status: str) -> int:
    """The exit status for the verdict of one case, or for an illegal call."""
    if status in ("Pass", "Warn"):
        return WORKS
    return NO_ANSWER if status == "Skip" else FAILS


def execute(arguments: argparse.Namespace) -> int:
    from conformance.cli.check.question import refuse_stray_options

    refuse_stray_options(arguments)
    if arguments.trace:
        from conformance.cli.check.trace import check_trace

        return check_trace(arguments)
    from conformance.cli.check.single import check_single

    return check_single(arguments)
