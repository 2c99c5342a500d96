"""Counting cases towards the rows of the compatibility matrix."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache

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


class BatchCounts:
    """The cases of one batch, by the column of a cell, the name of a finding and the row."""

    def __init__(self, raw: RawBatch) -> None:
        self._raw = raw
        self._entry = ENTRIES.get(raw.batch.entry)
        self._masks: Counter[tuple[str, str, int]] = Counter()
        self._formats: Counter[tuple[str, str, str]] = Counter()
        self._passed_masks, self._passed_formats = Counter(raw.masks), Counter(raw.formats)

    def count(self, position: int, verdict: Verdict, finding: Finding | None, triggers: Traits) -> None:
        """A case that did not pass."""
        raw = self._raw
        column, mask = _COLUMNS.get(verdict.status, "failed"), raw.masks[position]
        self._passed_masks[mask] -= 1
        self._passed_formats[raw.formats[position]] -= 1
        if column == "warned":
            mask = self._mask([_WARNING_MODES.get(verdict.rule, "")])
        elif verdict.status in FAILURES and not self._entry:
            mask = sum(PARAMETER_BITS.get(part, 0) for part in raw.ids[position].split("."))
        elif finding:
            # With no trigger, or one in the other direction's modes, the minimal case speaks for it.
            needed = sum(map(PARAMETER_BITS.__getitem__, finding.parameters))
            mask = self._mask(triggers) | (mask & needed) or needed * (not triggers or "opposite" in triggers)
        name = finding.name if finding else ""
        self._masks[column, name, mask] += 1
        self._formats[column, name, raw.formats[position]] += 1

    def add_to(self, result: RunResult) -> None:
        rows = list(self._rows())
        for matrix in (result.matrix, result.matrix_by_api.setdefault(self._raw.batch.api, {})):
            cells = {axis: matrix.setdefault(axis, {}) for axis in AXES}
            for axis, row, column, name, count in rows:
                cell = cells[axis].get(row) or cells[axis].setdefault(row, Cell())
                setattr(cell, column, getattr(cell, column) + count)
                if name and name not in cell.findings:
                    cell.findings.append(name)

    def _rows(self) -> Iterator[tuple[str, str, str, str, int]]:
        raw = self._raw
        masks = self._masks + Counter({("passed", "", mask): n for mask, n in self._passed_masks.items()})
        formats = self._formats + Counter({("passed", "", row): n for row, n in self._passed_formats.items()})
        totals: Counter[tuple[str, str, str, str]] = Counter()
        for (column, name, mask), count in masks.items():
            totals[_ENTRY_POINTS, entry_label(raw.prefix), column, name] += count
            for parameter in _parameters(mask):
                totals[_PARAMETERS, parameter, column, name] += count
        totals.update({(_FORMATS, row, column, name): n for (column, name, row), n in formats.items() if row})
        for position, case_id in enumerate(raw.ids) if not self._entry else ():
            # A name that is rightly refused is one that the context does not have.
            if position not in raw.verdicts and (name := case_id.partition(".absent.")[2]) in PARAMETERS:
                totals[_PARAMETERS, name, "unsupported", ""] += 1
        return ((*key, count) for key, count in totals.items())

    def _mask(self, traits: Iterable[str]) -> int:
        direction = self._entry and self._entry.family.direction
        keys = {(direction, "alignment" if name == "padding" else name) for name in traits}
        return sum(PARAMETER_BITS[parameter.name] for key, parameter in BY_FIELD.items() if key in keys)


@lru_cache(maxsize=4096)
def _parameters(mask: int) -> list[str]:
    return [name for name, bit in PARAMETER_BITS.items() if mask & bit]
