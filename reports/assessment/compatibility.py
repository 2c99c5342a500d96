"""Whether a program can use a parameter, an entry point or a format, and if not, when not."""

import re
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

from cases.analysis.trait_rows import Rarity
from cases.catalog.entries import ENTRIES
from reference import BLOCK_FORMATS, PARAMETERS
from reference.parameters import BLOCK_MODES
from reports.assessment.conditions import COMPRESSED_COMMAND, Condition, conditions
from reports.assessment.severity import is_legacy, ranked
from reports.records import AXES, Cell, Finding, RunResult

Matrix = dict[str, dict[str, Cell]]

PARAMETER_AXIS, ENTRY_AXIS, FORMAT_AXIS = AXES
_MOST_CONDITIONS = 2
_STRIDES_AND_SKIPS = {"row_length", "image_height", "skip_pixels", "skip_rows", "skip_images"}
_VOLUMES = {"3d", "2darray"}
_COMPRESSED = {COMPRESSED_COMMAND}
_BITMAP_COMMANDS = {"glBitmap", "glDrawPixels", "glPolygonStipple", "glGetPolygonStipple"}
_IMPLIED = {
    "alignment": {"padding", "RGB/UNSIGNED_BYTE", "RED/UNSIGNED_BYTE"},
    "skip_pixels": {"row_length"},
    "skip_rows": {"row_length"},
    "image_height": _VOLUMES,
    "skip_images": {"image_height", *_VOLUMES},
    "swap_bytes": {"RGBA/UNSIGNED_SHORT"},
    "lsb_first": {"COLOR_INDEX/BITMAP", *_BITMAP_COMMANDS},
    **dict.fromkeys(BLOCK_MODES, frozenset({*_STRIDES_AND_SKIPS, *_COMPRESSED})),
}
"""For each mode, the traits and the values of the conditions that go with any ordinary use of it."""


class Usability(StrEnum):
    """Whether a program can use one row of the matrix."""

    WORKS = "works"
    EXCEPT = "except"
    """It works, except under the conditions of its caveats."""
    BROKEN = "broken"
    """An ordinary use of it fails."""
    FAILS = "fails"
    """Nothing shows when it would work: a failure has no finding, or no case passed."""
    UNCLEAR = "unclear"
    """Every case met an ambiguous rule."""
    UNSUPPORTED = "unsupported"
    ABSENT = "absent"
    """No case of it was run."""


class Caveat(NamedTuple):
    """What one finding means for one row."""

    finding: Finding
    words: str
    """The conditions under which it shows, without those that the row implies."""
    rarity: Rarity
    breaks: bool
    """Whether an ordinary use of the row is enough to meet it."""
    needs_illegal_call: bool


class Support(NamedTuple):
    """How far one row of the matrix works."""

    state: Usability
    caveats: list[Caveat]
    """Those that a program is likeliest to meet come first."""


class Table:
    """How far each row of one run's matrix works, over all its APIs or on one."""

    def __init__(self, result: RunResult, api: str = "") -> None:
        self.result = result
        self.is_narrowed = bool(api) and (bool(result.matrix_by_api) or api not in _tested_apis(result))
        """Whether the table is about one API. An old result has only one matrix, which serves for all."""
        self.matrix: Matrix = result.matrix_by_api.get(api, {}) if self.is_narrowed else result.matrix
        self.findings = [one for one in ranked(result.findings) if not self.is_narrowed or api in one.apis]
        self._apis = [api] if self.is_narrowed else list(result.driver.contexts)
        self.conditions = {one.name: self._widened(one) for one in self.findings}
        self._legacy = {one.name for one in self.findings if is_legacy(one)}

    def _widened(self, finding: Finding) -> tuple[Condition, ...]:
        """The finding's conditions, with "UNPACK_SKIP_*" for a skip if several skips cause the failure.

        The minimal case sets only one of them, and naming that one would make the others look safe.
        """
        needed = conditions(finding)
        skips = [one for one in needed if one.is_plain_mode and one.trait.startswith("skip_")]
        if len(skips) == 1:
            (skip,) = skips
            stem = skip.words.rpartition("_")[0]
            cells = self.matrix.get(PARAMETER_AXIS, {})
            blamed = [row for row in cells if row.startswith(stem) and finding.name in cells[row].findings]
            if len(blamed) > 1:
                needed[needed.index(skip)] = skip._replace(words=f"{stem}_*")
        return tuple(needed)

    def support(self, axis: str, row: str) -> Support:
        """The state of one row, with a caveat for each finding that counts against it."""
        cell = self.matrix.get(axis, {}).get(row, Cell())
        names = set(cell.findings)
        caveats = [self._caveat(one, axis, row) for one in self.findings if one.name in names]
        caveats.sort(
            key=lambda one: (
                not one.breaks,
                one.needs_illegal_call,
                one.finding.name in self._legacy,
                one.rarity,
            )
        )
        state = self._state(cell, caveats)
        if state is Usability.ABSENT and axis == ENTRY_AXIS and self._lacks_command(row):
            state = Usability.UNSUPPORTED
        return Support(state, caveats)

    def _caveat(self, finding: Finding, axis: str, row: str) -> Caveat:
        needed = self.conditions[finding.name]
        remaining = _remaining(needed, _implied_by(axis, row), is_blamed=row in finding.parameters)
        rarity = max((one.rarity for one in remaining), default=Rarity.ORDINARY)
        if illegal := [one for one in remaining if one.trait == "illegal"]:
            words = f"{illegal[0].words} (not properly refused)"
            return Caveat(finding, words, rarity, breaks=False, needs_illegal_call=True)
        narrowing = tuple(one for one in remaining if _narrows(one))
        words = _in_few_words(narrowing or remaining)
        return Caveat(finding, words, rarity, breaks=not narrowing, needs_illegal_call=False)

    def _lacks_command(self, name: str) -> bool:
        """Whether none of the table's APIs has the command. No case is then planned for it."""
        entry = ENTRIES.get(name.removeprefix("gl"))
        return entry is not None and all(entry.needs.on(api) is None for api in self._apis)

    def _is_about_lacked_name(self, caveat: Caveat) -> bool:
        """Whether the bug is only that the driver accepts a parameter which its API does not have."""
        return any(one.value == "absent" for one in self.conditions[caveat.finding.name])

    def _state(self, cell: Cell, caveats: list[Caveat]) -> Usability:
        if any(caveat.breaks for caveat in caveats):
            return Usability.BROKEN
        if cell.failed:
            return self._state_with_failures(cell, caveats)
        if cell.passed:
            return Usability.WORKS
        if cell.warned:
            return Usability.UNCLEAR
        return Usability.UNSUPPORTED if cell.unsupported else Usability.ABSENT

    def _state_with_failures(self, cell: Cell, caveats: list[Caveat]) -> Usability:
        # The counts do not say which cells hold the failures that have no finding, so any cell may.
        if self.result.untriaged or not caveats:
            return Usability.FAILS
        if cell.passed:
            return Usability.EXCEPT
        if all(self._is_about_lacked_name(one) for one in caveats):
            return Usability.UNSUPPORTED
        return Usability.FAILS


def _tested_apis(result: RunResult) -> list[str]:
    return [api for api in result.plan.apis if api in result.driver.contexts]


class _Implied(NamedTuple):
    """What using a row brings with it."""

    conditions: frozenset[str]
    """Traits, and the values of conditions."""
    mode: str = ""
    """The trait of the row's own mode, if it is a parameter."""


@lru_cache(maxsize=1024)
def _implied_by(axis: str, row: str) -> _Implied:
    if axis == ENTRY_AXIS:
        targets = _VOLUMES if row.endswith("3D") else ()
        return _Implied(frozenset({"command", *targets}))
    if axis == FORMAT_AXIS:
        commands = _COMPRESSED if row in BLOCK_FORMATS else ()
        return _Implied(frozenset({"format", *commands}))
    field = PARAMETERS[row].field if row in PARAMETERS else row
    mode = "blocks" if field in BLOCK_MODES else field
    return _Implied(frozenset({mode, *_IMPLIED.get(field, ())}), mode)


@lru_cache(maxsize=4096)
def _remaining(needed: tuple[Condition, ...], row: _Implied, *, is_blamed: bool) -> tuple[Condition, ...]:
    """The conditions of a finding that are left for a program which uses the row.

    `is_blamed` says that triage names the row among the finding's parameters.
    """
    remaining = tuple(one for one in needed if not _is_implied(one, row.conditions))
    own_traits = {"alignment", "padding"} if row.mode == "alignment" else {row.mode}
    if not row.mode or any(one.trait in own_traits for one in needed):
        return remaining
    # The minimal case sets another mode. The bug may need either, or the row may only have been nearby.
    stand_ins = _stand_ins(needed)
    remaining = tuple(one for one in remaining if not _is_implied(one, stand_ins))
    are_skips = all(mode.startswith("skip_") for mode in (row.mode, *stand_ins))
    if is_blamed or are_skips or any(map(_narrows, remaining)):
        return remaining
    return needed


def _stand_ins(needed: tuple[Condition, ...]) -> frozenset[str]:
    """The modes of a minimal case that another mode may replace: those that move rows, or its only one."""
    modes = frozenset(one.trait for one in needed if one.is_plain_mode or one.trait == "padding")
    if moving_rows := modes & {*_STRIDES_AND_SKIPS, "padding", "alignment"}:
        return moving_rows
    return modes if len(modes) == 1 else frozenset()


def _is_implied(one: Condition, implied: frozenset[str]) -> bool:
    if one.value in implied:
        return True
    return one.trait in implied and (one.is_plain_mode or one.trait in ("command", "format", "padding"))


def _narrows(one: Condition) -> bool:
    """Whether a condition spares some ordinary uses of a row. A second mode does, however ordinary it is."""
    return one.rarity is not Rarity.ORDINARY or one.is_plain_mode or one.trait == "padding"


@lru_cache(maxsize=4096)
def _in_few_words(needed: tuple[Condition, ...]) -> str:
    """The rarest conditions. Each is necessary, so leaving some out never makes a bad call look safe."""
    if any(one.trait == "blocks" for one in needed):
        needed = tuple(one for one in needed if one.value not in _COMPRESSED)
    rarest = sorted(needed, key=lambda one: -one.rarity)[:_MOST_CONDITIONS]
    words = ("compressed data" if one.value in _COMPRESSED else one.words for one in needed if one in rarest)
    # The row already tells the reader the direction.
    return re.sub(r"\b(UN)?PACK_(COMPRESSED_)?", "", " and ".join(words))


def is_legacy_row(axis: str, row: str) -> bool:
    """Whether only the features of the compatibility profile make use of it."""
    if axis == ENTRY_AXIS:
        entry = ENTRIES.get(row.removeprefix("gl"))
        return entry is not None and entry.needs.on("gl-core") is None and entry.needs.es is None
    return row.endswith(("_LSB_FIRST", "/BITMAP")) or row.startswith("COLOR_INDEX/")
