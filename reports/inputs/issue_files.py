"""The syntax of a file of known issues, which is TOML. The shipped file and users' own share it."""

import json
import re
import tomllib
from collections.abc import Iterable, Iterator
from dataclasses import MISSING, dataclass, field, fields
from itertools import pairwise
from typing import Any, TypeVar, get_origin, get_type_hints

from reference import InputError
from reference.errors import hint
from reports.plain import field_values, from_plain
from reports.records import IssueEntry

T = TypeVar("T")

FORMAT_VERSION = 1
_VERSION_LINE = re.compile(r"^[ \t]*format_version[ \t]*=", re.MULTILINE)
_TOP_KEYS = ("format_version", "drivers", "issue")


@dataclass
class CodeBase:
    """Code that several drivers share, or one driver's own."""

    renderer: str = ""
    """A regular expression for GL_RENDERER."""
    version: str = ""
    """A regular expression whose group finds the version in GL_VERSION."""
    tested: list[str] = field(default_factory=list)
    """The versions on which its issues were confirmed."""


@dataclass
class IssueFile:
    """The contents of one file of known issues."""

    path: str
    """Empty for the file that ships with the project."""
    drivers: dict[str, CodeBase]
    issues: list[IssueEntry]


def parse_issue_files(text: str, path: str) -> list[IssueFile]:
    """The files in a text. There are several if one was appended to another. Raises InputError."""
    return [_issue_file(document, path) for document in _documents(text)]


def issue_file_text(comment: str, drivers: dict[str, CodeBase], issues: Iterable[IssueEntry]) -> str:
    """The TOML text of a file with these drivers and issues."""
    parts = [f"# {comment}\nformat_version = {FORMAT_VERSION}\n"]
    parts += (f"[drivers.{name}]\n{_table_text(base)}" for name, base in drivers.items())
    parts += (f"[[issue]]\n{_table_text(issue)}" for issue in issues)
    return "\n".join(parts) + "\n"


def about_entry(title: object) -> str:
    """How a message names an entry."""
    return f"the issue {title!r:.90}"


def _documents(text: str) -> Iterator[dict[str, Any]]:
    """The TOML documents in a text. Each `format_version` after the first begins another."""
    version_lines = [match.start() for match in _VERSION_LINE.finditer(text)]
    for start, end in pairwise([0, *version_lines[1:], len(text)]):
        # Blank lines keep the line numbers of errors true.
        padding = "\n" * text.count("\n", 0, start)
        try:
            yield tomllib.loads(padding + text[start:end])
        except (ValueError, RecursionError) as error:
            raise InputError(f"not valid TOML: {error}{_syntax_advice(text)}") from None


def _syntax_advice(text: str) -> str:
    if re.search("[=[,] *[\u201c\u201d\u2018\u2019]", text):
        return "; TOML takes only straight quotes"
    if re.search(r'= *\[?"[^"\n]*\\[.dw]', text):
        return "; a regular expression with a backslash goes in 'single quotes'"
    return ""


def _issue_file(document: dict[str, Any], path: str) -> IssueFile:
    if not document:
        return IssueFile(path, {}, [])
    _check_version(document.get("format_version"))
    _check_keys(document, _TOP_KEYS)
    drivers, issues = document.get("drivers", {}), document.get("issue", [])
    if not isinstance(drivers, dict) or not all(isinstance(table, dict) for table in drivers.values()):
        raise InputError("each driver should begin with a line such as [drivers.mine]")
    if not isinstance(issues, list) or not all(isinstance(table, dict) for table in issues):
        raise InputError("each issue should begin with the line [[issue]], in double brackets")
    return IssueFile(
        path,
        {name: _record(CodeBase, table, f"the driver {name!r}") for name, table in drivers.items()},
        [_record(IssueEntry, table, _place(table, number)) for number, table in enumerate(issues, 1)],
    )


def _place(table: dict[str, Any], number: int) -> str:
    return about_entry(table["title"]) if "title" in table else f"issue number {number}"


def _check_version(version: object) -> None:
    if version is None:
        raise InputError(f"a file of known issues begins with the line format_version = {FORMAT_VERSION}")
    if type(version) is not int or version < 1:
        raise InputError(f"format_version should be a whole number such as {FORMAT_VERSION}, not {version!r}")
    if version > FORMAT_VERSION:
        raise InputError(
            f"format version {version} is newer than this pixelstore reads ({FORMAT_VERSION}); upgrade it"
        )


def _check_keys(table: dict[str, Any], keys: Iterable[str]) -> None:
    for key in table:
        if key not in keys:
            raise InputError(f"unknown key {key!r}{hint(key, keys)}")


def _record(kind: type[T], table: dict[str, Any], place: str) -> T:
    """A TOML table as a dataclass. Errors begin with `place`."""
    types = get_type_hints(kind)
    # One string may stand for a list of one.
    listed = {
        key: [value] if isinstance(value, str) and get_origin(types.get(key)) is list else value
        for key, value in table.items()
    }
    try:
        _check_keys(table, types)
        return from_plain(kind, listed)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _table_text(record: CodeBase | IssueEntry) -> str:
    """A line for each value that is not the default."""
    defaults = {
        one.name: one.default if one.default_factory is MISSING else one.default_factory()
        for one in fields(record)
    }
    lines: list[str] = []
    for key, value in field_values(record).items():
        if isinstance(value, dict):
            lines += (f"{key}.{inner} = {_value_text(item)}\n" for inner, item in value.items())
        elif value != defaults[key]:
            lines.append(f"{key} = {_value_text(value)}\n")
    return "".join(lines)


def _value_text(value: object) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_value_text, value))}]"
    if isinstance(value, str) and "\\" in value and "'" not in value and value.isprintable():
        # In single quotes, a regular expression needs no doubled backslashes.
        return f"'{value}'"
    # JSON's strings and booleans are TOML's too, except that TOML forbids a bare DEL.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")
