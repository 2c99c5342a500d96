"""The `pixelstore` command.

Each subcommand is a module with `configure` and `execute`. They import most of what they need inside
`execute`, so that --help and the quick commands do not wait for numpy or the engine.
"""

import argparse
import atexit
import gc
import os
import re
import sys
from collections.abc import Sequence
from typing import NoReturn

from conformance import __version__
from conformance.cli import check, debug, drivers, layout, listing, report, run, show, triage

BAD_USAGE = 2
_INTERRUPTED = 130

_COMMANDS = {
    "run": (run, "test drivers and write the report"),
    "check": (check, "test one call, or every transfer in an application's trace"),
    "layout": (layout, "show where the pixels of an image lie in memory"),
    "drivers": (drivers, "list the drivers that work here, and why the others do not"),
    "report": (report, "write one HTML report from saved runs"),
    "triage": (triage, "explain the failures of a saved run"),
    "list": (listing, "print the ids of the selected cases"),
    "show": (show, "print the GL calls of a case, or its C program"),
    "debug": (debug, "run one case in this process, for gdb or valgrind"),
}


class _Parser(argparse.ArgumentParser):
    """A parser whose errors are one line, without the usage."""

    def error(self, message: str) -> NoReturn:
        self.exit(BAD_USAGE, f"pixelstore: error: {' '.join(message.split())}\n")


def _parse(argv: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="pixelstore", description="Does an OpenGL driver put every byte where glPixelStore says?"
    )
    parser.add_argument("--version", action="version", version=f"pixelstore {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (module, summary) in _COMMANDS.items():
        sentence = f"{summary[0].upper()}{summary[1:]}."
        module.configure(commands.add_parser(name, help=summary, description=sentence))
    if not argv:
        parser.error(f"name a command: {', '.join(_COMMANDS)}")
    if not argv[0].startswith("-") and argv[0] not in _COMMANDS:
        parser.error(f"unknown command {argv[0]!r}{_nearest(argv[0], list(_COMMANDS))}")
    arguments, unknown = parser.parse_known_args(argv)
    if unknown:
        flags = re.findall(r"--[\w-]+", commands.choices[arguments.command].format_usage())
        parser.error(f"unknown argument {unknown[0]!r}{_nearest(unknown[0], flags)}")
    return arguments


def _nearest(word: str, choices: list[str]) -> str:
    from reference.errors import hint

    return hint(word.partition("=")[0], choices)


def main(argv: Sequence[str] | None = None) -> int:
    # The model's arrays are tiny, and starting a thread for each core takes longer than `layout` does.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports and verdicts make many objects and few cycles, which are not worth collecting at the end.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    return _execute(_parse(sys.argv[1:] if argv is None else argv))


def _execute(arguments: argparse.Namespace) -> int:
    """Run the subcommand, and turn the errors that a user can cause into a message and an exit status."""
    from reference import InputError
    from reports.text import one_line

    module, _ = _COMMANDS[arguments.command]
    try:
        status: int = module.execute(arguments)
        sys.stdout.flush()
    except InputError as error:
        print(f"pixelstore: error: {one_line(str(error))}", file=sys.stderr)
        return BAD_USAGE
    except KeyboardInterrupt:
        hint = "; add --resume to finish the run" if arguments.command == "run" else ""
        print(f"\npixelstore: interrupted{hint}", file=sys.stderr)
        return _INTERRUPTED
    except BrokenPipeError as error:
        # A reader such as `head` that has left gives an errno. A broken launcher of workers gives none.
        if error.errno is None:
            print(f"pixelstore: error: {error}", file=sys.stderr)
        # Otherwise Python's last flush of the output would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BAD_USAGE
    return status
