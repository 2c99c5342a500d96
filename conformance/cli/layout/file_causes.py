"""Recognising the contents of an image file from the size of its buffer."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

from cases.catalog.targets import CUBE_FACES
from conformance.cli.layout.query import Query
from conformance.cli.layout.size_cause import Likelihood, SizeCause
from reference import BlockFormat, Store
from reference.buffers import whole_rows_bytes

# By the alignment of a file's rows: the size of each header, and the kind of file that has it.
_BLOCK_HEADERS = {1: {128: "a DDS", 148: "a DDS (DX10)", 16: "an ASTC or PKM", 68: "a KTX"}}
_PIXEL_HEADERS = {1: {128: "a DDS", 148: "a DDS (DX10)", 18: "a TGA"}, 4: {54: "a BMP", 68: "a KTX"}}


class _Contents(NamedTuple):
    """The images that a file holds, and their bytes in all."""

    levels: int
    faces: int
    size: int


def whole_file(query: Query, have: int) -> Iterator[SizeCause]:
    """More than the one image: its mipmaps, the other faces of a cube, or the header of its file."""
    by_alignment = _BLOCK_HEADERS if isinstance(query.pixels, BlockFormat) else _PIXEL_HEADERS
    for alignment, headers in by_alignment.items():
        for contents in _possible_contents(replace(query, store=Store(alignment=alignment))):
            header = have - contents.size
            is_one_image = contents.levels == 1 and contents.faces == 1
            fits = header in headers or (header == 0 and not is_one_image)
            if fits:
                is_usual = is_one_image or contents.levels == query.most_levels
                text = _file_text(contents, header, headers.get(header, ""))
                yield SizeCause("file", Likelihood.LIKELY if is_usual else Likelihood.POSSIBLE, text)


def _possible_contents(query: Query) -> Iterator[_Contents]:
    is_square = len(query.size) == 2 and query.size[0] == query.size[1]
    level_sizes = (whole_rows_bytes(query.level(number).layout()) for number in range(query.most_levels))
    for levels, chain_size in enumerate(accumulate(level_sizes), 1):
        yield _Contents(levels, faces=1, size=chain_size)
        if is_square:
            yield _Contents(levels, faces=len(CUBE_FACES), size=len(CUBE_FACES) * chain_size)


def _file_text(contents: _Contents, header: int, kind_of_file: str) -> str:
    text = f"a mipmap chain of {contents.levels} levels" if contents.levels > 1 else "the image"
    if contents.faces > 1:
        text += " for each of a cube's six faces"
    if header:
        text = f"{kind_of_file} file's header of {header} bytes, then {text}"
    ending = "; --mipmaps lists their sizes." if contents.levels > 1 else "."
    return f"That is {text}. Give each call the bytes of one image{ending}"
