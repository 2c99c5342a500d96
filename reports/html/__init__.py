"""The driver-compatibility report: one HTML file that needs nothing else."""

from html import escape
from pathlib import Path

from reference import InputError
from reports.files import write_atomically
from reports.runs import load_runs
from reports.text import one_line
from reports.verdicts import judge, missing_work


def write_report(folders: list[Path], output: Path) -> list[str]:
    """Write the report on every run in or below the folders, and return warnings of one line each."""
    runs, warnings = load_runs(folders)
    warnings += (f"{run.result.driver.name}: {gap}" for run in runs for gap in missing_work(run))
    page = '<!doctype html><meta charset="utf-8"><title>pixelstore</title>'
    for run in runs:
        page += f"<h2>{escape(run.result.driver.renderer)}: {judge(run).headline}</h2>"
        page += "".join(f"<p>{escape(finding.title)}</p>" for finding in run.result.findings)
    try:
        output.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(output, page)
    except OSError as error:
        raise InputError(f"{output}: cannot be written: {error.strerror}") from None
    return [one_line(warning) for warning in warnings]
