"""`pixelstore triage`. `triaging` does the work."""

import argparse
from pathlib import Path

from conformance.engine.options.arguments import OPTION_GROUPS


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", type=Path, metavar="DIR", help="the output folder of a run, or one driver's folder in it"
    )
    for flag in ("--jobs", "--timeout"):
        parser.add_argument(flag, **OPTION_GROUPS["how to run it"][flag])


def execute(arguments: argparse.Namespace) -> int:
    from conformance.cli.triaging import triage_later

    return triage_later(arguments)
