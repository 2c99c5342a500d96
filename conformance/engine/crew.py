"""What settling a batch may ask of the session's workers."""

from collections.abc import Callable
from typing import NamedTuple

from conformance.workers.worker import Worker


class Crew(NamedTuple):
    worker: Worker
    """Runs what is left of the batch, and what has to be run again."""
    distrust: Callable[[], None]
    """Retires every worker."""
    be_patient: Callable[[], bool]
    """Stops taking a flood of output for a hang. Returns whether that is a change."""
    catch_up: Callable[[], None]
    """Lets later batches profit from a new hold."""
