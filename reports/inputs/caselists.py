"""Case ids in files that users write."""

from collections.abc import Iterable
from pathlib import Path

from cases.ids import parse_case, read_case
from reference import APIS, InputError
from reports.inputs.edited import cells, content_lines

_COLUMN_TITLES = {"id", "case", "case id", "test", "name"}
_PARTS_OF_A_TRANSFER = 7
_LONGEST_ID = 1000


def read_caselists(paths: Iterable[Path]) -> set[str]:
    """The canonical ids in the files. What follows an id is ignored, so a failures.csv is a case list."""
    places: dict[str, str] = {}
    for path in paths:
        for place, line in content_lines(path):
            text, *rest = cells(line)
            if rest and any(cell.partition(".")[0].lower() in APIS for cell in rest):
                raise InputError(f"{place}: expected one case id, at the start of the line")
            if text.lower() not in _COLUMN_TITLES:
                places.setdefault(text, place)
    # In sorted order, neighbours share most of the work of reading them.
    return {_checked_id(text, places[text]) for text in sorted(places)}


def _checked_id(text: str, place: str) -> str:
    try:
        return parse_case(text[:_LONGEST_ID]).id
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def transfer_id(text: str) -> str:
    """The canonical spelling of a transfer's id, or an empty string if the text is none."""
    api, _, rest = text.partition(".")
    has_enough_parts = text.count(".") + 1 >= _PARTS_OF_A_TRANSFER
    if api.lower() not in APIS or not has_enough_parts or rest.lower().startswith("state."):
        return ""
    try:
        return read_case(f"{api.lower()}.{rest}").id
    except InputError:
        return ""
