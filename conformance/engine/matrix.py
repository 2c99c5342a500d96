"""Counting cases towards the rows of the compatibility matrix."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from cases.analysis.matrix_rows import PARAMETER_BITS, entry_label
from cases.analysis.traits import Traits
from cases.catalog.entries import ENTRIES
from conformance.engine.verdicts import RawBatch
from conformance.verdict import Verdict
from reference import PARAMETERS
from reference.parameters import BY_FIELD
from reports.records import AXES, FAILURES, Cell, Finding, RunResult, Status

_PARAMETERS, _ENTRY_POINTS, _FORMATS = AXES
_COLUMNS = {Status.SKIP: "unsupported", Status.WARN: "warned", Status.FLAKE: "warned"}
_WARNING_MODES = {
    "padding": "alignment",
    "cube-face-skip-images": "skip_images",
    "two-word-swap": "swap_bytes",
    "invert-combinations": "invert",
    "compressed-image-stride": "image_height",
    "compressed-corners": "block_size",
    "partial-block-parameters": "block_size",
}
"""A warning counts towards the mode that its rule is about, not towards all that were set."""


class _Outcome(NamedTuple):
    """How a case is counted in a cell."""

    column: str
    """The field of `Cell` that counts it."""
    finding: str = ""


_PASSED = _Outcome("passed")
_UNSUPPORTED = _Outcome("unsupported")


class BatchCounts:
    """The cases of one batch, counted for the matrix. Each passed, unless `count` is called for it.

    A mask is a set of storage parameters, as the sum of their `PARAMETER_BITS`.
    """

    def __init__(self, raw: RawBatch) -> None:
        self._raw = raw
        self._entry = ENTRIES.get(raw.batch.entry)
        """None for a batch that tests the parameters themselves, with no transfer."""
        self._masks: Counter[tuple[_Outcome, int]] = Counter()
        self._formats: Counter[tuple[_Outcome, str]] = Counter()
        self._passed_masks = Counter(raw.masks)
        self._passed_formats = Counter(raw.formats)

    def count(self, position: int, verdict: Verdict, finding: Finding | None, triggers: Traits) -> None:
        """Count a case that did not pass."""
        raw = self._raw
        outcome = _Outcome(_COLUMNS.get(verdict.status, "failed"), finding.name if finding else "")
        self._passed_masks[raw.masks[position]] -= 1
        self._passed_formats[raw.formats[position]] -= 1
        self._masks[outcome, self._blamed_mask(position, verdict, finding, triggers)] += 1
        self._formats[outcome, raw.formats[position]] += 1

    def add_to(self, result: RunResult) -> None:
        """Add the counts to the result's whole matrix, and to that of the batch's API."""
        totals = self._totals()
        for matrix in (result.matrix, result.matrix_by_api.setdefault(self._raw.batch.api, {})):
            for axis in AXES:
                matrix.setdefault(axis, {})
            for (axis, row, outcome), count in totals.items():
                if row not in matrix[axis]:
                    matrix[axis][row] = Cell()
                cell = matrix[axis][row]
                setattr(cell, outcome.column, getattr(cell, outcome.column) + count)
                if outcome.finding and outcome.finding not in cell.findings:
                    cell.findings.append(outcome.finding)

    def _blamed_mask(self, position: int, verdict: Verdict, finding: Finding | None, triggers: Traits) -> int:
        """The parameters that a case which did not pass counts against."""
        if _COLUMNS.get(verdict.status) == "warned":
            return self._mask_of_traits([_WARNING_MODES.get(verdict.rule, "")])
        if verdict.status in FAILURES and not self._entry:
            return sum(PARAMETER_BITS.get(part, 0) for part in self._raw.ids[position].split("."))
        of_case = self._raw.masks[position]
        if not finding:
            return of_case
        of_finding = sum(PARAMETER_BITS[name] for name in finding.parameters)
        blamed = self._mask_of_traits(triggers) | (of_case & of_finding)
        if not blamed and (not triggers or "opposite" in triggers):
            # The trigger is empty or lies in the other direction's modes, so the minimal case decides.
            return of_finding
        return blamed

    def _totals(self) -> Counter[tuple[str, str, _Outcome]]:
        """The number of cases by axis, row and outcome."""
        raw = self._raw
        # Adding counters drops the masks and formats that no case passed with.
        masks = self._masks + Counter({(_PASSED, mask): n for mask, n in self._passed_masks.items()})
        formats = self._formats + Counter({(_PASSED, row): n for row, n in self._passed_formats.items()})
        totals: Counter[tuple[str, str, _Outcome]] = Counter()
        for (outcome, mask), count in masks.items():
            totals[_ENTRY_POINTS, entry_label(raw.prefix), outcome] += count
            for parameter in _parameters(mask):
                totals[_PARAMETERS, parameter, outcome] += count
        for (outcome, row), count in formats.items():
            if row:
                totals[_FORMATS, row, outcome] += count
        if not self._entry:
            for parameter in self._absent_parameters():
                totals[_PARAMETERS, parameter, _UNSUPPORTED] += 1
        return totals

    def _absent_parameters(self) -> Iterator[str]:
        """The parameters that the context does not have, and rightly refused."""
        for position, case_id in enumerate(self._raw.ids):
            _, _, name = case_id.partition(".absent.")
            if name in PARAMETERS and position not in self._raw.verdicts:
                yield name

    def _mask_of_traits(self, traits: Iterable[str]) -> int:
        """The parameters of the batch's direction that the traits are about."""
        direction = self._entry.family.direction if self._entry else None
        keys = {(direction, "alignment" if name == "padding" else name) for name in traits}
        return sum(PARAMETER_BITS[parameter.name] for key, parameter in BY_FIELD.items() if key in keys)


@lru_cache(maxsize=4096)
def _parameters(mask: int) -> list[str]:
    return [name for name, bit in PARAMETER_BITS.items() if mask & bit]
