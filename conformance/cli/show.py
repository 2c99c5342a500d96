"""`pixelstore show`: the GL calls of a case. `showing` does the work."""

import argparse

from conformance.cli.options import DRIVER_OPTIONS, borrow


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("id", metavar="ID", help="any case, planned or not")
    parser.add_argument("--c", action="store_true", help="print a C program that runs and judges it")
    parser.add_argument(
        "--level",
        dest="highest_level",
        choices=("smoke", "quick", "full"),
        default="quick",
        help="the highest level in which to look for the guarantee that the case serves (default: quick)",
    )
    borrow(parser, "to show exactly what one driver gets (by default, none is needed)", *DRIVER_OPTIONS)


def execute(arguments: argparse.Namespace) -> int:
    from conformance.cli.showing import show

    print(show(arguments).rstrip("\n"))
    return 0
