"""The answer of `pixelstore layout`, for people and for scripts."""

import json
from collections.abc import Iterator
from typing import Any

from conformance.cli.layout.causes import Likelihood, is_exact
from conformance.cli.layout.explanations import Explanation, explanations
from conformance.cli.layout.memory_map import memory_map
from conformance.cli.layout.notes import notes
from conformance.cli.layout.query import Query
from conformance.cli.layout.strides import settings
from reference import BlockFormat, Layout

_LABELS = {Likelihood.LIKELY: "Likely", Likelihood.POSSIBLE: "Possible", Likelihood.GUESS: "A guess"}


def as_json(query: Query) -> str:
    layout = query.layout()
    answer: dict[str, object] = {
        "size": query.size,
        "format": str(query.pixels),
        "modes": query.store._asdict(),
        **_figures(layout),
        "row_bytes": layout.row_bytes,
        "row_padding": layout.padding,
        "first_bit": layout.first_bit,
        "notes": notes(query),
    }
    if isinstance(query.pixels, BlockFormat):
        answer["image_size"] = query.tight().required_bytes
    if levels := _levels(query):
        answer["levels"] = levels
        answer["total_bytes"] = sum(level["required_bytes"] for level in levels)
    if query.have is not None:
        found = explanations(query, query.have)
        answer["have"] = query.have
        answer["short_by"] = max(0, layout.required_bytes - query.have)
        answer["fits"] = layout.required_bytes <= query.have
        answer["suggestions"] = [
            {"modes": one.cause.changes, "exact": one.exact, **_figures(one.layout)}
            for one in found
            if one.cause.changes
        ]
        answer["explanations"] = [
            {"kind": one.cause.kind, "likelihood": one.cause.likelihood.name.lower(), "text": _words(one)}
            for one in found
        ]
    return json.dumps(answer, indent=2)


def as_text(query: Query) -> str:
    layout = query.layout()
    modes = settings({"alignment": query.store.alignment, **query.store.changed()})
    paragraphs = (
        [f"{_shape(query.size)} {query.pixels}, {modes}"],
        [f"For a stride of {query.stride:,} bytes, set {modes}."] if query.stride is not None else [],
        _figure_lines(layout),
        memory_map(layout),
        _level_lines(query),
        [f"Note: {note}" for note in notes(query)],
        list(buffer_verdict(query)),
    )
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines)


def _shape(size: tuple[int, ...]) -> str:
    return "x".join(map(str, size))


def _figures(layout: Layout) -> dict[str, int]:
    return {
        name: getattr(layout, name) for name in ("row_stride", "image_stride", "offset", "required_bytes")
    }


def _figure_lines(layout: Layout) -> list[str]:
    remarks = {
        "row_stride": f"  ({layout.padding} of padding)" if layout.padding else "",
        "offset": f"  (and {layout.first_bit} bits)" if layout.first_bit else "",
    }
    figures = _figures(layout)
    width = len(f"{max(figures.values()):,}")
    return [
        f"{name.replace('_', ' '):<14}  {value:>{width},}{remarks.get(name, '')}"
        for name, value in figures.items()
    ]


def _levels(query: Query) -> list[dict[str, Any]]:
    levels = [(level.size, level.layout()) for level in map(query.level, range(query.levels))]
    return [
        {"level": number, "size": size, **_figures(layout), "row_padding": layout.padding}
        for number, (size, layout) in enumerate(levels)
    ]


def _level_lines(query: Query) -> list[str]:
    if not (levels := _levels(query)):
        return []
    rows = [("level", "size", "row stride", "bytes")]
    rows += [
        (str(one["level"]), _shape(one["size"]), f"{one['row_stride']:,}", f"{one['required_bytes']:,}")
        for one in levels
    ]
    rows.append(("total", "", "", f"{sum(one['required_bytes'] for one in levels):,}"))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.rjust, row, widths)) for row in rows]
    if padded := [str(one["level"]) for one in levels if one["row_padding"]]:
        lines.append(f"Levels with padded rows: {', '.join(padded)}. Tightly packed ones need ALIGNMENT 1.")
    return lines


def buffer_verdict(query: Query) -> Iterator[str]:
    """What there is to say about the user's buffer, if its size was given."""
    layout, have = query.layout(), query.have
    if have is None:
        return
    spare = have - layout.required_bytes
    if spare < 0:
        yield f"Your buffer of {have:,} bytes is short by {-spare:,}."
    elif is_exact(layout, have):
        yield f"Your buffer of {have:,} bytes fits exactly" + (", its last row whole." if spare else ".")
    elif isinstance(query.pixels, BlockFormat):
        yield f"Your buffer of {have:,} bytes has {spare:,} too many to be the imageSize."
    else:
        yield f"Your buffer of {have:,} bytes is long enough, with {spare:,} to spare."
    found = explanations(query, have)
    yield from (f"  {_LABELS[one.cause.likelihood]}: {_words(one)}" for one in found)
    if not found and have < query.tight().required_bytes:
        yield "Not even tightly packed pixels fit it: check the size, format and type."


def _words(explanation: Explanation) -> str:
    cause, layout, exact = explanation
    if not cause.changes or cause.kind == "planes":
        return cause.text
    figures = f"row stride {layout.row_stride:,}, needs {layout.required_bytes:,} bytes"
    return f"{settings(cause.changes)}: {figures}{' (exact fit)' * exact}. {cause.text}".rstrip()
