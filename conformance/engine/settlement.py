"""Finishing a batch: every crash investigated, every failure charged to a cause.

Batches are settled one at a time in the order of the plan, whatever order they were swept in.
That makes the findings the same for any number of jobs.
"""

from conformance.contexts.context import ContextError
from conformance.engine.charging import Charging
from conformance.engine.crew import Crew
from conformance.engine.deaths import finish_sweep
from conformance.engine.sweep import Sweep
from conformance.triage.investigation import Investigator


def settle(sweep: Sweep, investigator: Investigator, crew: Crew) -> None:
    try:
        finish_sweep(sweep, investigator, crew)
        Charging(sweep, investigator, crew).explain_failures()
    except ContextError:
        # The driver no longer starts. What it failed stays failed, and the rest is not run.
        sweep.give_up("not run: the driver no longer starts")
