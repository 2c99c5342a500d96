"""Asking a driver whether it takes an application's formats."""

from cases.catalog.tokens import error_name
from cases.scripts.steps import GET_ERROR
from cases.usage.trial import FormatTrial, trial_steps
from conformance.drivers.functions import MissingFunction
from conformance.judging.judge import Judge


def error_for(judge: Judge, trial: FormatTrial) -> str:
    """The name of the error that the trial's call raises. Empty if there is none, or if it cannot be made."""
    executor = judge.executor
    judge.preparation.tear_down()
    executor.drain_errors()
    try:
        steps = trial_steps(trial, executor)
        (error_in_setup,) = executor.run([*steps.setup, GET_ERROR])
        if error_in_setup:
            return ""
        (error,) = executor.run([steps.call, GET_ERROR])
        return error_name(error) if error else ""
    except MissingFunction:
        return ""
    finally:
        executor.release()
        executor.drain_errors()
