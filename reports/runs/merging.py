"""Finding saved results, and putting the shards of each run back together."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from reference import InputError
from reports.assessment.severity import severity
from reports.records import Cell, Finding, Note, RunResult, Severity, Status
from reports.stored import RESULT_FILE, load_result

_DEEPEST_NESTING = 3
"""As in artifacts/<job>/<host>/<driver>/."""


class Shard(NamedTuple):
    """One stored result. It is the whole run unless --fraction split it."""

    folder: Path
    result: RunResult


@dataclass(eq=False)
class Run:
    """One driver's run: a column of the report."""

    shards: list[Shard]
    result: RunResult
    """The sum of the shards."""

    @property
    def missing_shards(self) -> str:
        """Their numbers, such as "2, 5-7"; empty if there are none."""
        present = sorted(shard.result.plan.fraction_start for shard in self.shards)
        gaps = []
        for before, after in pairwise([0, *present, self.result.plan.fraction + 1]):
            first, last = before + 1, after - 1
            if first == last:
                gaps.append(str(first))
            elif first < last:
                gaps.append(f"{first}-{last}")
        return ", ".join(gaps)


def load_runs(folders: list[Path]) -> tuple[list[Run], list[str]]:
    """Return the runs in and below the folders, and warnings about results that were left out."""
    warnings: list[str] = []
    plans: defaultdict[Hashable, list[Shard]] = defaultdict(list)
    for folder in (found for given in folders for found in _result_folders(given)):
        shard = Shard(folder, load_result(folder))
        siblings = plans[_identity(shard.result)]
        if any(shard.result == other.result for other in siblings):
            warnings.append(f"{folder} repeats a result that was already given; it is counted once")
        else:
            siblings.append(shard)
    groups = [group for shards in plans.values() for group in _separate_runs(shards, warnings)]
    return [Run(group, merge_results([shard.result for shard in group])) for group in groups], warnings


def _result_folders(given: Path) -> list[Path]:
    try:
        if given.name == RESULT_FILE and given.is_file():
            return [given.parent]
        if not given.is_dir():
            raise InputError(f"{given}: {'not a folder' if given.exists() else 'no such folder'}")
        patterns = ("*/" * depth + RESULT_FILE for depth in range(_DEEPEST_NESTING + 1))
        found = sorted(path.parent for pattern in patterns for path in given.glob(pattern) if path.is_file())
    except OSError as error:
        raise InputError(f"{given}: cannot be read: {error.strerror}") from None
    if not found:
        raise InputError(f"{given}: holds no {RESULT_FILE}; give the --output folder of `pixelstore run`")
    return found


def _identity(result: RunResult) -> Hashable:
    """A key that the shards of one run share."""
    driver = result.driver
    versions = frozenset((api, context.version_string) for api, context in driver.contexts.items())
    # Another release may plan other cases, and so divide them differently.
    plan = result.tool_version, result.plan.digest, result.plan.fraction
    model = driver.device.model if driver.device else ""
    return plan, driver.name, driver.vendor, driver.renderer, versions, model


def _separate_runs(shards: list[Shard], warnings: list[str]) -> list[list[Shard]]:
    """Group the results of one plan into runs, and add a warning for each that is left out.

    If every shard has equally many results, that many runs were made. Otherwise the extra ones are retries,
    and the latest complete one of each shard is kept.
    """
    attempts: defaultdict[int, list[Shard]] = defaultdict(list)
    for shard in sorted(shards, key=lambda shard: shard.result.started):
        attempts[shard.result.plan.fraction_start].append(shard)
    by_number = [attempts[number] for number in sorted(attempts)]
    has_every_shard = len(by_number) == shards[0].result.plan.fraction
    if has_every_shard and len({len(tries) for tries in by_number}) == 1:
        return [list(run) for run in zip(*by_number, strict=True)]
    kept = []
    for tries in by_number:
        *others, best = sorted(tries, key=lambda shard: shard.result.complete)
        kept.append(best)
        warnings += (f"{other.folder} is left out: {best.folder} holds the same shard" for other in others)
    return [kept]


def merge_results(results: list[RunResult]) -> RunResult:
    """The sum of the results of a run's shards."""
    counts: Counter[Status] = Counter()
    findings: defaultdict[str, list[Finding]] = defaultdict(list)
    notes: defaultdict[tuple[Status, str], list[Note]] = defaultdict(list)
    for result in results:
        counts.update(result.counts)
        for finding in result.findings:
            findings[finding.name].append(finding)
        for note in result.notes:
            notes[note.status, note.reason].append(note)
    return replace(
        results[0],
        started=min(result.started for result in results),
        host=", ".join(_union([result.host] for result in results)),
        system=", ".join(_union([result.system] for result in results)),
        complete=all(result.complete for result in results),
        seconds=sum(result.seconds for result in results),
        counts=dict(counts),
        driver=replace(results[0].driver, remarks=_union(result.driver.remarks for result in results)),
        stale_entries=list(dict.fromkeys(one for result in results for one in result.stale_entries)),
        untriaged=sum(result.untriaged for result in results),
        matrix=_merge_matrices([result.matrix for result in results]),
        matrix_by_api={
            api: _merge_matrices([result.matrix_by_api.get(api, {}) for result in results])
            for api in _union(result.matrix_by_api for result in results)
        },
        findings=[_merge_findings(same) for same in findings.values()],
        notes=[replace(same[0], cases=sum(note.cases for note in same)) for same in notes.values()],
    )


def _merge_matrices(matrices: list[dict[str, dict[str, Cell]]]) -> dict[str, dict[str, Cell]]:
    cells: defaultdict[str, defaultdict[str, list[Cell]]] = defaultdict(lambda: defaultdict(list))
    for matrix in matrices:
        for axis, rows in matrix.items():
            for row, cell in rows.items():
                cells[axis][row].append(cell)
    return {axis: {row: _merge_cells(same) for row, same in rows.items()} for axis, rows in cells.items()}


def _merge_cells(cells: list[Cell]) -> Cell:
    return Cell(
        passed=sum(cell.passed for cell in cells),
        failed=sum(cell.failed for cell in cells),
        warned=sum(cell.warned for cell in cells),
        unsupported=sum(cell.unsupported for cell in cells),
        findings=_union(cell.findings for cell in cells),
    )


def _merge_findings(findings: list[Finding]) -> Finding:
    # An id grows with each mode that is set, so the shortest was reduced furthest.
    simplest = min(findings, key=lambda finding: (len(finding.case), finding.case))
    return replace(
        simplest,
        severity=min(map(severity, findings), key=list(Severity).index),
        apis=_union(finding.apis for finding in findings),
        entry_points=_union(finding.entry_points for finding in findings),
        formats=_union(finding.formats for finding in findings),
        parameters=_union(finding.parameters for finding in findings),
        cases=sum(finding.cases for finding in findings),
        held_back=sum(finding.held_back for finding in findings),
        unexpected=sum(finding.unexpected for finding in findings),
    )


def _union(lists: Iterable[Iterable[str]]) -> list[str]:
    """The distinct names, in the order of their first appearance."""
    return list(dict.fromkeys(name for names in lists for name in names))
