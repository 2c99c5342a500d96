"""`pixelstore debug`: one case in this very process, for gdb, lldb or valgrind."""

import argparse
import os

from conformance.cli.options import DRIVER_OPTIONS, borrow


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("id", metavar="ID", help="any case, planned or not")
    borrow(parser, "how to run it", *DRIVER_OPTIONS, "--after")


def execute(arguments: argparse.Namespace) -> int:
    from cases.ids import parse_case
    from conformance.cli.check import exit_status
    from conformance.cli.sessions import one_driver, open_session
    from conformance.drivers.context import ContextError
    from conformance.drivers.remote.channel import DriverEnded
    from conformance.judging.messages import Request
    from conformance.judging.resets import ContextLost
    from conformance.outcomes import Explanation
    from conformance.verdict import CRASHED, LOST_CONTEXT
    from conformance.workers.service import Service
    from reference import InputError
    from reports.writers.terminal import introduction, plain

    cases = [parse_case(text) for text in (*arguments.after, arguments.id)]
    # A worker finds the route, as one that does not work may crash.
    with open_session(arguments, {case.api for case in cases}) as session:
        driver = session.driver
    print(introduction(driver), flush=True)
    os.environ.update(one_driver(arguments).environment())
    service = Service(driver.route, lambda _: None)
    try:
        for case in cases:
            print(f"Running {case.id}", flush=True)
            outcome = service.explain(Request([case.id]))
    except ContextError as error:
        raise InputError(f"no context: {error}") from None
    except ContextLost:
        outcome = Explanation(LOST_CONTEXT, "")
    except DriverEnded as ended:
        outcome = Explanation(CRASHED, f"the driver {ended}")
    status, symptom = outcome.verdict.status, outcome.verdict.symptom
    print(plain(f"{status}: {symptom}" if symptom else status))
    if outcome.detail not in ("", symptom):
        print(plain(outcome.detail))
    return exit_status(status)
