"""The compatibility table and the advice, as data for the page's script."""

from typing import Any

from cases.catalog.entries import ENTRIES
from reference import BLOCK_FORMATS, PARAMETERS, PIXEL_FORMATS
from reports.assessment.advice import advise
from reports.assessment.compatibility import PARAMETER_AXIS, Caveat, Table, Usability
from reports.records import AXES, Cell
from reports.runs.conclusion import is_whole
from reports.runs.merging import Run
from reports.text import one_line

ALL_APIS = ""
_ORDER = (*(f"gl{name}" for name in ENTRIES), *map(str, PIXEL_FORMATS.values()), *BLOCK_FORMATS)
"""The order of rows. It is that of the catalogs, which begin with what most programs use."""


def row_names(runs: list[Run]) -> dict[str, list[str]]:
    """The rows of each axis: every parameter, and the commands and formats that some run tried."""
    rows = {}
    for axis in AXES:
        names = {row for run in runs for row in run.result.matrix.get(axis, {})}
        first = list(PARAMETERS) if axis == PARAMETER_AXIS else [row for row in _ORDER if row in names]
        rows[axis] = first + sorted(names.difference(first))
    return rows


class ColumnTables:
    """One run's cells and advice for each choice of API. Cells share their caveats, which repeat a lot."""

    def __init__(
        self, run: Run, rows: dict[str, list[str]], apis: list[str], numbers: dict[str, int]
    ) -> None:
        """`numbers` gives the index of each finding in the column, by its name."""
        self._run = run
        self._rows = rows
        self._numbers = numbers
        self.caveats: dict[tuple[int, str, int, bool], int] = {}
        """The index of each distinct caveat. Its key is the list that the page's script reads."""
        self.views = {ALL_APIS: self._view(Table(run.result))}
        for api in apis:
            table = Table(run.result, api)
            if table.is_narrowed:
                self.views[one_line(api)] = self._view(table)

    def _view(self, table: Table) -> dict[str, Any]:
        advice = advise(table, is_whole=is_whole(self._run))
        return {
            "cells": {
                axis: [self._cell(table, axis, row) for row in names] for axis, names in self._rows.items()
            },
            "tone": advice.tone,
            "statement": advice.statement,
            "avoid": [[one_line(words), self._numbers[finding.name]] for words, finding in advice.avoid],
        }

    def _cell(self, table: Table, axis: str, row: str) -> list[Any] | None:
        """A cell as a list, since names for its fields would make the page much larger."""
        state, caveats = table.support(axis, row)
        if state is Usability.ABSENT:
            return None
        cell = table.matrix.get(axis, {}).get(row, Cell())
        return [state, cell.passed, cell.failed, cell.warned, cell.unsupported, [*map(self._number, caveats)]]

    def _number(self, caveat: Caveat) -> int:
        key = self._numbers[caveat.finding.name], one_line(caveat.words), caveat.rarity, caveat.breaks
        return self.caveats.setdefault(key, len(self.caveats))
