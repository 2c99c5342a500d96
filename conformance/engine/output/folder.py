"""The files in one driver's output folder. Both fronts write them through this."""

import shutil
import tempfile
from pathlib import Path

from conformance.engine.report import BatchResult
from conformance.engine.verdicts import VERDICTS_FILE
from reference import InputError
from reports.files import write_atomically
from reports.records import UNEXPECTED, RunResult
from reports.stored import RESULT_FILE
from reports.writers.junit import JUNIT_FILE, write_junit
from reports.writers.known_issues import known_issues_text
from reports.writers.markdown import finding_markdown
from reports.writers.tables import DETAILS_FILE, FAILURES_FILE, RESULTS_FILE

REPORT_FILE = "report.html"
CHECKPOINT_FILE = "checkpoint.json"
KNOWN_ISSUES_FILE = "known-issues.toml"
FINDINGS_FOLDER = "findings"
TABLES = (RESULTS_FILE, FAILURES_FILE, DETAILS_FILE)


def check_writable(folder: Path) -> None:
    """Raise InputError unless the folder can be made and written to. It changes nothing."""
    existing = folder
    try:
        existing = next(
            one for one in (folder, *folder.absolute().parents) if one.exists() or one.is_symlink()
        )
        tempfile.TemporaryFile(dir=existing).close()
    except OSError as error:
        place = "" if existing == folder else f"{existing}: "
        raise InputError(
            f"cannot write to {folder}: {place}{error.strerror}; name another folder with --output"
        ) from None


def check_not_overwritten(known_issues: list[Path], folder: Path) -> None:
    """Raise InputError if a file that the user has accepted, and perhaps edited, would be lost."""
    for path in known_issues:
        if path.resolve() == (folder / KNOWN_ISSUES_FILE).resolve():
            raise InputError(f"this run would overwrite {path}; copy it elsewhere, or give another --output")


def clear(folder: Path) -> None:
    """Make the folder, and remove what an earlier run wrote there besides the tables."""
    folder.mkdir(parents=True, exist_ok=True)
    for name in (CHECKPOINT_FILE, VERDICTS_FILE, RESULT_FILE, JUNIT_FILE, KNOWN_ISSUES_FILE):
        (folder / name).unlink(missing_ok=True)
    shutil.rmtree(folder / FINDINGS_FOLDER, ignore_errors=True)


def table_rows(batch: BatchResult) -> list[bytes]:
    """What the batch adds to each of `TABLES`."""
    statuses = ["Pass"] * len(batch.ids)
    for position, row in batch.rows.items():
        statuses[position] = row.status.value
    results = [
        f"{case_id},{status},{microseconds / 1e6:.6f}\n"
        for case_id, status, microseconds in zip(batch.ids, statuses, batch.microseconds, strict=True)
    ]
    rows = [(batch.ids[position], row) for position, row in batch.rows.items()]
    failures = [f"{case_id},{row.status}\n" for case_id, row in rows if row.status in UNEXPECTED]
    details = [f"{case_id},{row.status},{row.note}\n" for case_id, row in rows]
    return ["".join(lines).encode(errors="replace") for lines in (results, failures, details)]


def write_derived_files(result: RunResult, folder: Path) -> None:
    """Write what follows from the result and the tables: the findings, their known issues, and JUnit."""
    findings = folder / FINDINGS_FOLDER
    shutil.rmtree(findings, ignore_errors=True)
    findings.mkdir(exist_ok=True)
    for finding in result.findings:
        write_atomically(findings / f"{finding.name}.c", finding.c_source)
        write_atomically(findings / f"{finding.name}.md", finding_markdown(finding, result.driver))
    write_atomically(folder / KNOWN_ISSUES_FILE, known_issues_text(result))
    write_junit(result, folder)
