"""`pixelstore drivers`."""

import argparse
import json
from typing import Any


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON")


def execute(arguments: argparse.Namespace) -> int:
    from concurrent.futures import ThreadPoolExecutor

    from conformance.contexts.catalog import DRIVERS

    with ThreadPoolExecutor() as pool:
        rows = list(pool.map(_describe, DRIVERS))
    print(json.dumps(rows, indent=2) if arguments.json else "\n".join(map(in_words, rows)))
    return 0 if any(row["available"] for row in rows) else 2


def _describe(name: str) -> dict[str, Any]:
    from dataclasses import asdict

    from conformance.contexts.catalog import DRIVERS
    from conformance.engine.discovery import DriverUnavailable
    from conformance.engine.options import Options, make_plan
    from conformance.engine.session import Session

    try:
        with Session(DRIVERS[name], Options(make_plan())) as session:
            return {"name": name, "available": True, **asdict(session.driver)}
    except DriverUnavailable as error:
        return {"name": name, "available": False, "reason": error.reason, "install": error.hint}


def in_words(row: dict[str, Any]) -> str:
    from conformance.cli.summary import plain

    if row["available"]:
        lines = [f"{row['name']}: {row['renderer']}", f"{row['vendor']}; through {row['route']}"]
        lines += ["a software renderer, not a GPU"] * row["software"]
        lines += [f"{api}: {context['version_string']}" for api, context in row["contexts"].items()]
        lines += [f"{api}: not offered ({reason})" for api, reason in row["unavailable"].items()]
    else:
        lines = [f"{row['name']}: not available", row["reason"], f"to get it: {row['install']}"]
    return "\n    ".join(map(plain, lines))
