"""`pixelstore run`: its options. `running` does the work."""

import argparse
from pathlib import Path


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("what to run").add_argument
    add(
        "--driver",
        action="append",
        default=[],
        metavar="NAME",
        help="as `pixelstore drivers` lists them (default: default)",
    )
    add("--all-drivers", action="store_true", help="every driver that works here")
    add(
        "--api",
        action="append",
        default=[],
        help="gl-compat, gl-core, gles2 or gles3 (default: all that the driver offers)",
    )
    add("--level", default="quick", help="quick (the default), full or exhaustive")
    add(
        "--case",
        action="append",
        default=[],
        metavar="ID",
        help="run this case, planned or not, instead of a level",
    )
    add("--include-tests", default="", metavar="REGEX", help="only the cases whose id matches")
    add("--fraction", type=int, default=1, metavar="N", help="split the plan into N shards")
    add("--fraction-start", type=int, default=1, metavar="K", help="run shard K, counting from 1")
    add = parser.add_argument_group("how to run it").add_argument
    add(
        "--output",
        type=Path,
        default=Path("pixelstore-results"),
        metavar="DIR",
        help="default: pixelstore-results",
    )
    add("--jobs", type=int, metavar="N", help="worker processes (default: one for each core, up to 8)")
    add("--timeout", type=float, metavar="SECONDS", help="for one case (default: 10)")
    add("--resume", action="store_true", help="finish the interrupted run in the output folder")
    add("--renderer-check", default="", metavar="REGEX", help="stop unless GL_RENDERER matches")
    add = parser.add_argument_group("what to expect").add_argument
    add("--strict", action="store_true", help="ignore the known issues that ship with pixelstore")
    add("--baseline", type=Path, metavar="FILE", help="expected failures, such as an earlier failures.csv")
    add("--skips", type=Path, metavar="FILE", help="regular expressions for cases not to run")
    add("--flakes", type=Path, metavar="FILE", help="regular expressions for cases that may go either way")


def execute(arguments: argparse.Namespace) -> int:
    from conformance.cli.running import run

    return run(arguments)
