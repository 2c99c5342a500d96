"""The versioned result file of one driver's run."""

import json
import re
from pathlib import Path

from reference import InputError
from reports.assessment.severity import severity
from reports.files import write_atomically
from reports.plain import field_values, from_plain, to_plain
from reports.records import Evidence, RunResult

__all__ = ["FORMAT_VERSION", "RESULT_FILE", "from_plain", "load_result", "save_result", "to_plain"]

FORMAT_VERSION = 1
RESULT_FILE = "result.json"
MAX_RESULT_BYTES = 32 << 20
"""A run with thirty findings needs under 1 MiB."""


def save_result(result: RunResult, folder: Path) -> None:
    """Write result.json into the folder."""
    document = {"format_version": FORMAT_VERSION, **field_values(result)}
    write_atomically(folder / RESULT_FILE, json.dumps(document, default=field_values) + "\n")


def load_result(folder: Path) -> RunResult:
    """Read the folder's result.json. Raises InputError if it is missing, damaged or from a newer format."""
    path = folder / RESULT_FILE
    try:
        document = _read_json(path)
        _check_version(document)
        result = from_plain(RunResult, document)
        _check_values(result)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    for finding in result.findings:
        finding.severity = severity(finding)
    return result


def _read_json(path: Path) -> object:
    try:
        with path.open("rb") as file:
            # The size on disk says nothing of a pipe or a device.
            content = file.read(MAX_RESULT_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if len(content) > MAX_RESULT_BYTES:
        raise InputError(f"too large for a result file (the limit is {MAX_RESULT_BYTES >> 20} MiB)")
    try:
        return json.loads(content)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"truncated or damaged: the JSON breaks off at {place}") from None
    except (ValueError, RecursionError):
        raise InputError("truncated or damaged: it is not readable JSON") from None


def _check_version(document: object) -> None:
    version = document.get("format_version") if isinstance(document, dict) else None
    if type(version) is not int or version < 1:
        raise InputError("not a pixelstore result: it has no format_version")
    if version > FORMAT_VERSION:
        raise InputError(
            f"format version {version} is newer than this pixelstore reads ({FORMAT_VERSION}); "
            "upgrade pixelstore"
        )


def _check_values(result: RunResult) -> None:
    plan = result.plan
    if not 1 <= plan.fraction_start <= plan.fraction:
        raise InputError(f"there is no shard {plan.fraction_start} of {plan.fraction}")
    if min(_all_counts(result)) < 0:
        raise InputError("a count of cases is negative")
    for index, finding in enumerate(result.findings):
        if finding.evidence and not _is_consistent(finding.evidence):
            raise InputError(f"findings[{index}].evidence should describe the same bytes in every field")


def _all_counts(result: RunResult) -> list[int]:
    counts = [result.untriaged, *result.counts.values(), *(note.cases for note in result.notes)]
    for matrix in (result.matrix, *result.matrix_by_api.values()):
        for rows in matrix.values():
            for cell in rows.values():
                counts += (cell.passed, cell.failed, cell.warned, cell.unsupported)
    for finding in result.findings:
        counts += (finding.cases, finding.held_back, finding.unexpected)
    return counts


def _is_consistent(evidence: Evidence) -> bool:
    size = len(evidence.roles)
    return (
        len(evidence.meanings) == size
        and len(evidence.expected) == len(evidence.actual) == 2 * size
        and re.fullmatch("[0-9a-fA-F]*", evidence.expected + evidence.actual) is not None
        and all(0 <= index < size for index in evidence.wrong)
    )
