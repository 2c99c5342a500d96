"""`pixelstore report`: one HTML page from saved results."""

import argparse
import sys
from pathlib import Path


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folders",
        nargs="+",
        type=Path,
        metavar="DIR",
        help="the output folder of a run, one driver's folder in it, or a folder of such folders",
    )
    parser.add_argument(
        "--output",
        type=Path,
        default=Path("report.html"),
        metavar="FILE.html",
        help="the page to write (default: %(default)s)",
    )


def execute(arguments: argparse.Namespace) -> int:
    from reports.html import write_report

    for warning in write_report(arguments.folders, arguments.output):
        print(f"warning: {warning}", file=sys.stderr)
    print(f"Wrote {arguments.output}")
    return 0
