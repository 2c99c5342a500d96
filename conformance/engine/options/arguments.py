"""The options of a run, declared for argparse. Importing this is cheap, for the sake of --help."""

from pathlib import Path
from typing import Any


def _value(metavar: str, text: str, kind: type = str, default: object = None) -> dict[str, Any]:
    return {"metavar": metavar, "help": text, "type": kind, "default": default}


def _repeatable(metavar: str, text: str, kind: type = str) -> dict[str, Any]:
    return _value(metavar, text, kind, []) | {"action": "append"}


def _switch(text: str) -> dict[str, Any]:
    return {"action": "store_true", "help": text}


OPTION_GROUPS = {
    "what to run": {
        "--driver": _repeatable("NAME", "as `pixelstore drivers` lists them (default: default)"),
        "--all-drivers": _switch("every driver that works here"),
        "--device": _value(
            "DEVICE", "an EGL device, by number or name as `pixelstore drivers` lists them", default=""
        ),
        "--egl-library": _value("PATH", "test the driver behind this EGL library", default=""),
        "--angle-backend": _value("NAME", "the back end of the angle driver", default=""),
        "--adb": _value("SERIAL", "test the device behind adb; name it if there are several")
        | {"nargs": "?", "const": ""},
        "--ssh": _value("HOST", "test the board that ssh reaches as HOST or USER@HOST"),
        "--api": _repeatable(
            "API", "gl-compat, gl-core, gles2 or gles3 (default: all that the driver offers)"
        ),
        "--level": _value("LEVEL", "smoke, quick (the default), full or exhaustive", default="quick"),
        "--case": _repeatable("ID", "run this case, planned or not, instead of a level"),
        "--caselist": _repeatable("FILE", "run the cases that this file lists, one id a line", Path),
        "--after": _repeatable("ID", "run this case first, unjudged, for a bug that needs earlier calls"),
        "--include-tests": _repeatable("REGEX", "only the cases whose id matches"),
        "--exclude-tests": _repeatable("REGEX", "leave out the cases whose id matches"),
        "--fraction": _value("N", "split the plan into N shards", int, 1),
        "--fraction-start": _value("K", "run shard K, counting from 1", int, 1),
    },
    "how to run it": {
        "--output": _value("DIR", "default: pixelstore-results", Path, Path("pixelstore-results")),
        "--jobs": _value("N", "worker processes (default: one for each core, up to 8)", int),
        "--timeout": _value("SECONDS", "the time limit for one case (default: 10)", float),
        "--resume": _switch("finish the interrupted run in the output folder"),
        "--no-triage": _switch("only give verdicts; `pixelstore triage` can explain the failures later"),
        "--renderer-check": _value("REGEX", "stop unless GL_RENDERER matches", default=""),
    },
    "what to expect": {
        "--strict": _switch("ignore the known issues that ship with pixelstore"),
        "--known-issues": _repeatable("FILE", "bugs to accept, such as an earlier known-issues.toml", Path),
        "--baseline": _repeatable("FILE", "expected failures, such as an earlier failures.csv", Path),
        "--skips": _repeatable("FILE", "regular expressions for cases not to run", Path),
        "--flakes": _repeatable("FILE", "regular expressions for cases that may go either way", Path),
    },
}
