"""Reading files that were edited by hand, saved by a spreadsheet or redirected in PowerShell."""

import codecs
import io
import re
from collections.abc import Iterator
from pathlib import Path

from reference import InputError

_LONGEST_LINE = 1 << 16
_LARGEST_TEXT = 4 << 20
_SAMPLE_BYTES = 256
"""How much of a file's start its encoding is guessed from."""
_NOT_TEXT = "not text, or text in two encodings; save the file as UTF-8"
# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Joining files leaves byte-order marks in the middle; 0x1A is the end-of-file mark of `copy`.
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\x1a]")
_COMMENT = re.compile(r"""(?:^["']?|\s)#.*""")
_SEPARATOR_HINT = re.compile(r'"?sep=.?"?', re.IGNORECASE)
_SEPARATOR = re.compile(r"[,;\t]")
_QUOTES = "\"'\u201c\u201d\u2018\u2019"


def content_lines(path: Path) -> Iterator[tuple[str, str]]:
    """Yield ("file:line", text) for each line that holds more than comments and empty cells."""
    try:
        with path.open("rb") as binary:
            # Ids are ASCII, so a legacy code page can matter only inside a comment.
            text = io.TextIOWrapper(binary, _encoding(binary.peek(_SAMPLE_BYTES)), errors="replace")
            number = 0
            while line := text.readline(_LONGEST_LINE):
                number += 1
                place = f"{path}:{number}"
                if len(line) == _LONGEST_LINE:
                    raise InputError(f"{place}: the line is over {_LONGEST_LINE} characters long")
                if content := _content(line, place):
                    yield place, content
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def read_text(path: Path) -> str:
    """The whole of a small file, with LF line ends and no invisible marks."""
    try:
        with path.open("rb") as binary:
            data = binary.read(_LARGEST_TEXT + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(data) > _LARGEST_TEXT:
        raise InputError(f"{path}: the file is over {_LARGEST_TEXT >> 20} MiB")
    text = io.TextIOWrapper(io.BytesIO(data), _encoding(data), errors="replace").read()
    if "\0" in text:
        raise InputError(f"{path}: {_NOT_TEXT}")
    return _INVISIBLE.sub("", text).replace("\N{NO-BREAK SPACE}", " ")


def cells(line: str) -> list[str]:
    """The cells of a line, which commas, semicolons or tabs may separate."""
    return [unquoted(cell) for cell in _SEPARATOR.split(line)]


def unquoted(cell: str) -> str:
    return cell.strip().strip(_QUOTES).strip()


def _content(line: str, place: str) -> str:
    """A line without its comment and invisible marks. Empty if nothing of use is left."""
    if "\0" in line:
        raise InputError(f"{place}: {_NOT_TEXT}")
    # Nearly all lines have no mark and no comment, and a file may have millions.
    if not line.isascii() or "\x1a" in line:
        line = _INVISIBLE.sub("", line)
    line = line.strip()
    if "#" in line:
        line = _COMMENT.sub("", line).strip()
    if not line.strip(_QUOTES + ",; \t") or _SEPARATOR_HINT.fullmatch(line):
        return ""
    return line


def _encoding(data: bytes) -> str:
    """The encoding of a file that begins with the data."""
    start = data[:_SAMPLE_BYTES]
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    # In UTF-16 without a mark, every other byte of ASCII text is zero.
    even_zeros, odd_zeros = start[::2].count(0), start[1::2].count(0)
    if abs(even_zeros - odd_zeros) > len(start) // 4 and 0 in start[:16]:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    return "utf-8"
