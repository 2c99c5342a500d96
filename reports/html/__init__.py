"""The driver-compatibility report: one HTML file that needs nothing else."""

from pathlib import Path

from reference import InputError
from reports.assessment.naming import run_labels
from reports.files import write_atomically
from reports.html.content import RunPair
from reports.html.page import render_page
from reports.runs.changes import compare, successive_runs
from reports.runs.conclusion import missing_work
from reports.runs.merging import load_runs
from reports.text import one_line


def write_report(folders: list[Path], output: Path) -> list[str]:
    """Write the report on every run in or below the folders, and return warnings of one line each."""
    # Also keeps a slip of the hand from replacing a result file.
    if output.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{output}: the report's name must end in .html")
    runs, notices = load_runs(folders)
    labels = dict(zip(runs, run_labels([run.result for run in runs]), strict=True))
    comparisons = []
    for earlier, later in successive_runs(runs):
        try:
            comparisons.append(RunPair(earlier, later, compare(earlier, later)))
        except InputError as error:
            notices.append(f"{labels[earlier]} and {labels[later]} are not compared: {error}")
    try:
        output.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(output, render_page(runs, comparisons, notices))
    except OSError as error:
        raise InputError(f"{output}: cannot be written: {error.strerror}") from None
    gaps = [f"{labels[run]}: {gap}" for run in runs for gap in missing_work(run)]
    return [one_line(warning) for warning in notices + gaps]
