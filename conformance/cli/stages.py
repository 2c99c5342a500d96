"""What `pixelstore run` and `pixelstore triage` share: the triage and report stages of one driver."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager

from conformance.cli.progress import ProgressLine
from conformance.engine.entries import add_entries
from conformance.engine.output.journal import Journal
from conformance.engine.session import Session
from conformance.triage.stage import Triage


@contextmanager
def sigterm_as_ctrl_c() -> Iterator[None]:
    """Make SIGTERM raise `KeyboardInterrupt`, so that a cancelled CI job still saves its results."""
    earlier = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, earlier)


def triage_and_report(
    session: Session, journal: Journal, progress: ProgressLine, *, expected_too: bool = False
) -> None:
    """Explain the failures, unless the options turn triage off, and write the driver's files."""
    progress.describe = lambda: f"triage: {session.activity or 'reading the verdicts'}"
    triage = (
        session.triage(journal.batches, expected_too=expected_too) if session.options.triage else Triage()
    )
    add_entries(triage, session, journal.batches)
    session.pool.stop()
    progress.describe = lambda: "report: writing the files"
    journal.finish(triage)
