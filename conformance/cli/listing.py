"""`pixelstore list`: the ids that `run` would try. Needs no driver."""

import argparse
import sys

from conformance.cli.options import borrow

_SELECTION = ("--api", "--level", "--case", "--caselist", "--include-tests", "--exclude-tests")


def configure(parser: argparse.ArgumentParser) -> None:
    borrow(parser, "what to list", *_SELECTION, "--fraction", "--fraction-start")


def execute(arguments: argparse.Namespace) -> int:
    from conformance.engine.options.checked import is_empty_shard, nothing_selected, plan_from

    plan = plan_from(arguments)
    count = 0
    for ids in map(plan.ids, plan.batches()):
        sys.stdout.writelines(f"{case_id}\n" for case_id in ids)
        count += len(ids)
    if not count and not is_empty_shard(plan):
        raise nothing_selected(plan, plan.apis)
    return 0
