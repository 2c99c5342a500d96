"""The answer of `pixelstore layout`, for people and for scripts."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from cases.catalog.lookup import usual_internal
from cases.usage.call import shape
from cases.usage.modes import settings
from conformance.cli.layout.api_notes import missing_modes
from conformance.cli.layout.causes import whole_rows
from conformance.cli.layout.explanations import SizeExplanation, explanations, is_whole_frame
from conformance.cli.layout.frames import planes_of
from conformance.cli.layout.memory_map import memory_map
from conformance.cli.layout.notes import notes
from conformance.cli.layout.query import Query
from conformance.cli.layout.size_cause import Likelihood
from reference import BlockFormat, Layout
from reference.buffers import ends_with_last_row
from reports.text import counted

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
    if planes := _planes(query):
        answer["planes"] = planes
    if query.have is not None:
        answer |= _about_buffer(query, query.have)
    return json.dumps(answer, indent=2)


def _about_buffer(query: Query, have: int) -> dict[str, object]:
    required, found = query.layout().required_bytes, explanations(query, have)
    return {
        "have": have,
        "short_by": max(0, required - have),
        "fits": required <= have,
        "whole_rows": whole_rows(query),
        "suggestions": [
            {"modes": one.cause.changes, "exact": one.is_exact(have), **_figures(one.layout)}
            for one in found
            if one.cause.changes
        ],
        "explanations": [
            {
                "kind": one.cause.kind,
                "likelihood": one.cause.likelihood.name.lower(),
                "text": _words(query, one, have),
            }
            for one in found
        ],
    }


def as_text(query: Query) -> str:
    layout = query.layout()
    modes = settings({"alignment": query.store.alignment, **query.store.changed()})
    plane = " (the first plane)" if query.planar else ""
    paragraphs = (
        [f"{shape(query.size)} {query.pixels}{plane}, {modes}"],
        [f"For a stride of {query.stride:,} bytes, set {modes}."] if query.stride is not None else [],
        _figure_lines(layout),
        memory_map(layout),
        _level_lines(query),
        _plane_lines(query),
        [f"Note: {note}" for note in notes(query)],
        list(buffer_verdict(query)),
    )
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines)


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
    levels = []
    for number in range(query.levels):
        level = query.level(number)
        layout = level.layout()
        levels.append(
            {"level": number, "size": level.size, **_figures(layout), "row_padding": layout.padding}
        )
    return levels


def _level_lines(query: Query) -> list[str]:
    if not (levels := _levels(query)):
        return []
    rows = [("level", "size", "row stride", "bytes")]
    rows += [
        (str(one["level"]), shape(one["size"]), f"{one['row_stride']:,}", f"{one['required_bytes']:,}")
        for one in levels
    ]
    rows.append(("total", "", "", f"{sum(one['required_bytes'] for one in levels):,}"))
    lines = _table(rows)
    if padded := [str(one["level"]) for one in levels if one["row_padding"]]:
        lines.append(f"Levels with padded rows: {', '.join(padded)}. Tightly packed ones need ALIGNMENT 1.")
    return lines


def _planes(query: Query) -> list[dict[str, Any]]:
    return [
        {
            "name": one.plane.name,
            "size": one.size,
            "format": str(one.plane.pixels),
            "internal": usual_internal(one.plane.pixels).name,
            "row_stride": one.row_stride,
            "offset": one.offset,
            "bytes": one.end - one.offset,
        }
        for one in planes_of(query)
    ]


def _plane_lines(query: Query) -> list[str]:
    if not (planes := _planes(query)):
        return []
    rows = [("plane", "size", "texture", "row stride", "offset", "bytes")]
    for one in planes:
        figures = (f"{one['row_stride']:,}", f"{one['offset']:,}", f"{one['bytes']:,}")
        rows.append((one["name"], shape(one["size"]), one["internal"], *figures))
    rows.append(("total", "", "", "", "", f"{sum(one['bytes'] for one in planes):,}"))
    return [
        *_table(rows),
        "That is for planes that follow one another. A decoder may give each its own stride.",
    ]


def _table(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.rjust, row, widths)) for row in rows]


def buffer_verdict(query: Query) -> Iterator[str]:
    """What there is to say about the user's buffer, if its size was given."""
    if (have := query.have) is None:
        return
    yield f"Your buffer of {have:,} bytes {_fit(query, have)}"
    found = explanations(query, have)
    yield from (f"  {_LABELS[one.cause.likelihood]}: {_words(query, one, have)}" for one in found)
    is_short = have < query.layout().required_bytes
    if is_short and not found and have < query.tight().required_bytes:
        yield "Not even tightly packed pixels fit it: check the size, format and type."


def _fit(query: Query, have: int) -> str:
    """How the buffer compares with the image, as the end of a sentence."""
    layout = query.layout()
    spare = have - layout.required_bytes
    if is_whole_frame(query, have):
        return "is exactly the whole frame."
    if spare < 0:
        unit = "whole block row" if isinstance(query.pixels, BlockFormat) else "whole row"
        return f"is short by {-spare:,}. It holds {counted(whole_rows(query), unit)}."
    if ends_with_last_row(layout, have):
        return "fits exactly, its last row whole." if spare else "fits exactly."
    if isinstance(query.pixels, BlockFormat):
        return f"has {spare:,} too many to be the imageSize."
    if planes := planes_of(query):
        return f"holds the first plane. The whole frame, as listed, has {planes[-1].end:,}."
    return f"is long enough, with {spare:,} to spare."


def _words(query: Query, explanation: SizeExplanation, have: int) -> str:
    cause, layout = explanation
    sentences = [cause.text]
    if cause.changes and cause.kind != "planes":
        figures = f"row stride {layout.row_stride:,}, needs {layout.required_bytes:,} bytes"
        fit = " (exact fit)" if explanation.is_exact(have) else ""
        sentences.insert(0, f"{settings(cause.changes)}: {figures}{fit}.")
    needed = [field for field, value in (cause.changes or {}).items() if value]
    sentences += [f"But {note}" for note in missing_modes(query, needed)]
    return " ".join(filter(None, sentences))
