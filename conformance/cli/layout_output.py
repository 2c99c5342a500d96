"""The answer of `pixelstore layout`, for people and for scripts."""

import json
from collections.abc import Iterator

from conformance.cli.layout_advice import Suggestion, is_exact, suggestions
from conformance.cli.layout_map import memory_map
from conformance.cli.layout_query import Query
from reference import BlockFormat, Layout, Store
from reference.addressing import skips_whole_blocks
from reference.parameters import BY_FIELD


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
        "notes": list(_notes(query)),
    }
    if query.have is not None:
        answer["have"] = query.have
        answer["short_by"] = max(0, layout.required_bytes - query.have)
        answer["fits"] = layout.required_bytes <= query.have
        answer["suggestions"] = [
            {"modes": suggestion.changes, "exact": suggestion.exact, **_figures(suggestion.layout)}
            for suggestion in suggestions(query, query.have)
        ]
    return json.dumps(answer, indent=2)


def as_text(query: Query) -> str:
    layout = query.layout()
    modes = _settings({"alignment": query.store.alignment, **query.store.changed()})
    title = f"{'x'.join(map(str, query.size))} {query.pixels}, {modes}"
    verdict = [] if query.have is None else list(_verdict(query, query.have))
    notes = [f"Note: {note}" for note in _notes(query)]
    paragraphs = ([title], _figure_lines(layout), memory_map(layout), notes, verdict)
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


def _mode_name(field: str) -> str:
    return BY_FIELD["pack", field].name.removeprefix("PACK_")


def _settings(modes: dict[str, int]) -> str:
    return ", ".join(f"{_mode_name(field)} {value:d}" for field, value in modes.items())


def _notes(query: Query) -> Iterator[str]:
    layout = query.layout()
    if layout.height > 1 and layout.row_stride < layout.row_bytes:
        yield "rows overlap, because they are longer than the row stride."
    if layout.depth > 1 and layout.image_stride < layout.height * layout.row_stride:
        yield "images overlap, because IMAGE_HEIGHT is below the height."
    if layout.swap_size > 1:
        yield f"the bytes of each {layout.swap_size}-byte element are reversed."
    is_compressed = isinstance(query.pixels, BlockFormat)
    if is_compressed:
        yield "rows are rows of blocks. The modes count only on desktop GL, once the block modes are set."
        if not skips_whole_blocks(len(query.size), query.store):
            yield "a skip ends inside a block, so an upload gives INVALID_OPERATION."
    for field in query.store.changed():
        enables_others = is_compressed and field.startswith("block_")
        if field != "alignment" and not enables_others and _has_no_effect(query, field):
            yield f"{_mode_name(field)} changes nothing here."


def _has_no_effect(query: Query, field: str) -> bool:
    return query.layout(**{field: getattr(Store(), field)}) == query.layout()


def _verdict(query: Query, have: int) -> Iterator[str]:
    layout = query.layout()
    spare = have - layout.required_bytes
    if spare < 0:
        yield f"Your buffer of {have:,} bytes is short by {-spare:,}."
    elif is_exact(layout, have):
        yield f"Your buffer of {have:,} bytes fits exactly" + (", its last row whole." if spare else ".")
    else:
        yield f"Your buffer of {have:,} bytes is long enough, with {spare:,} to spare."
    if found := suggestions(query, have):
        yield "These settings would fit it:" if spare < 0 else "If the image is sheared, try:"
        yield from map(_suggestion_line, found)
    elif spare < 0:
        yield "Not even tightly packed pixels fit it: check the size, format and type."


def _suggestion_line(suggestion: Suggestion) -> str:
    layout = suggestion.layout
    figures = f"row stride {layout.row_stride:,}, needs {layout.required_bytes:,} bytes"
    return f"  {_settings(suggestion.changes)}: {figures}" + (" (exact fit)" if suggestion.exact else "")
