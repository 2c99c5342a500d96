"""Counting cases towards the rows of the compatibility matrix."""

from collections import Counter

import numpy as np

from cases.catalog.entries import ENTRIES
from cases.labels import PARAMETER_BITS, entry_label
from conformance.engine.sweep import Sweep
from reference import PARAMETERS
from reference.parameters import BY_FIELD
from reports.records import AXES, Cell, Finding, Status

_PARAMETERS, _ENTRY_POINTS, _FORMATS = AXES
_COLUMNS = {Status.SKIP: "unsupported", Status.WARN: "warned", Status.FLAKE: "warned"}
_WARNING_MODES = {
    "padding": "alignment",
    "cube-face-skip-images": "skip_images",
    "two-word-swap": "swap_bytes",
    "invert-combinations": "invert",
    "compressed-image-stride": "image_height",
    "compressed-corners": "block_size",
}
"""A warning counts towards the mode that its rule is about, not towards all that were set."""


class Matrix:
    def __init__(self, cells: dict[str, dict[str, Cell]]) -> None:
        self._cells = cells
        for axis in AXES:
            cells.setdefault(axis, {})

    def count_failure(self, sweep: Sweep, position: int, finding: Finding | None) -> None:
        format_ = sweep.planned.formats[position]
        rows = [(_ENTRY_POINTS, entry_label(sweep.batch.prefix)), *[(_FORMATS, format_)] * bool(format_)]
        rows += [(_PARAMETERS, name) for name in _charged(sweep, position, finding)]
        for cell in (self._cell(*row) for row in rows):
            cell.failed += 1
            if finding and finding.name not in cell.findings:
                cell.findings.append(finding.name)

    def count_the_rest(self, sweep: Sweep) -> None:
        """Every case of the batch that did not fail."""
        masks = np.array(sweep.planned.masks)
        groups: dict[str, list[int]] = {"unsupported": [], "warned": []}
        for position, outcome in sweep.outcomes.items():
            if column := _COLUMNS.get(outcome.verdict.status):
                groups[column].append(position)
            if column == "warned":
                about = _names(sweep, (_WARNING_MODES.get(outcome.verdict.rule, ""),))
                masks[position] = sum(PARAMETER_BITS[name] for name in about)
        groups["passed"] = [position for position in range(len(sweep.ids)) if position not in sweep.outcomes]
        for column, positions in groups.items():
            chosen = masks[positions]
            for name, bit in PARAMETER_BITS.items() if positions else ():
                self._add(_PARAMETERS, name, column, int(np.count_nonzero(chosen & bit)))
            self._add(_ENTRY_POINTS, entry_label(sweep.batch.prefix), column, len(positions))
            for name, count in Counter(map(sweep.planned.formats.__getitem__, positions)).items():
                self._add(_FORMATS, name, column, count * bool(name))
        for position in groups["passed"] if sweep.batch.entry == "state" else ():
            # A name that is rightly refused is one that the context does not have.
            if (name := sweep.ids[position].partition(".absent.")[2]) in PARAMETERS:
                self._add(_PARAMETERS, name, "unsupported", 1)

    def _add(self, axis: str, name: str, column: str, count: int) -> None:
        if count:
            cell = self._cell(axis, name)
            setattr(cell, column, getattr(cell, column) + count)

    def _cell(self, axis: str, name: str) -> Cell:
        rows = self._cells[axis]
        return rows.get(name) or rows.setdefault(name, Cell())


def _charged(sweep: Sweep, position: int, finding: Finding | None) -> list[str]:
    """The parameters that make this case fail, which are not all that it sets."""
    if sweep.batch.entry == "state":
        return [part for part in sweep.ids[position].split(".") if part in PARAMETERS]
    triggers = sweep.outcomes[position].triggers
    own = _names(sweep, tuple("alignment" if name == "padding" else name for name in triggers))
    # With no trigger on record, or one in the other direction's modes, the minimal case speaks for it.
    return own or (finding.parameters if finding and (not triggers or "opposite" in triggers) else [])


def _names(sweep: Sweep, fields: tuple[str, ...]) -> list[str]:
    entry = ENTRIES.get(sweep.batch.entry)
    keys = ((entry.family.direction, field) for field in dict.fromkeys(fields) if entry)
    return [BY_FIELD[key].name for key in keys if key in BY_FIELD]
