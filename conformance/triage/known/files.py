"""Reading files of known issues, and checking that each entry means something."""

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from importlib.resources import files
from pathlib import Path

from cases.analysis.hypotheses import NO_EFFECT
from cases.analysis.relatives import class_of, traits_of
from cases.case import Case
from cases.catalog.entries import ENTRIES
from cases.catalog.internals import INTERNALS
from cases.catalog.targets import TARGETS
from cases.catalog.tokens import error_name
from cases.ids import parse_case
from cases.plan.patterns import check_expression
from cases.rules.state_tests import PROBE_KINDS
from conformance import verdict
from conformance.outcomes import FATAL
from conformance.triage.known.issues import (
    PROPERTIES,
    KnownIssue,
    command_of,
    issues_in,
    names_command,
    traits_meeting,
)
from reference import APIS, PIXEL_FORMATS, InputError, choose
from reference.errors import choose_gl_name, hint
from reference.mistakes import MISTAKES
from reports.inputs.edited import read_text
from reports.inputs.issue_files import CodeBase, IssueFile, about_entry, parse_issue_files
from reports.plain import field_values
from reports.records import DriverInfo, IssueEntry

_ERROR_CODES = (*range(0x500, 0x508), 0x8031)
"""From INVALID_ENUM to CONTEXT_LOST, and TABLE_TOO_LARGE."""
SYMPTOMS = (
    *verdict.MISMATCHES,
    verdict.NO_ERROR_RAISED,
    verdict.REFUSED_BUT_WROTE,
    verdict.WRONG_STATE,
    verdict.CONTROL_FAILED,
    verdict.MISSING_FUNCTION,
    *FATAL,
    *map(error_name, _ERROR_CODES),
)
DIAGNOSES = ("", NO_EFFECT, *MISTAKES)
"""The empty one stands for a failure that no wrong rule explains."""
PROPERTY_VALUES = {
    "api": list(APIS),
    "memory": ["client", "buffer"],
    "target": list(dict.fromkeys(target.kind for target in TARGETS.values())),
    "format": [*dict.fromkeys(pixels.format.name for pixels in PIXEL_FORMATS.values()), ""],
    "type": [*dict.fromkeys(pixels.type.name for pixels in PIXEL_FORMATS.values()), ""],
    "internal_format": [internal.name for internal in INTERNALS.values()],
}
_COMMANDS = (*ENTRIES, *(f"state.{kind}" for kind in PROBE_KINDS))
_NAME = re.compile(r"[a-z0-9][a-z0-9-]{0,99}")


@cache
def shipped_file() -> IssueFile:
    """The file that ships with the project. A test checks its entries, so that a run need not."""
    text = files(__package__).joinpath("known_issues.toml").read_text(encoding="utf-8")
    (file,) = parse_issue_files(text, "")
    return file


def known_issues(driver: DriverInfo) -> list[KnownIssue]:
    """The shipped issues that apply to a driver."""
    return issues_in(shipped_file(), driver)


def load_issue_files(paths: Iterable[Path]) -> tuple[IssueFile, ...]:
    """Read and check the user's files. Raises InputError, which names the file, the entry and the key."""
    found: list[IssueFile] = []
    for path in dict.fromkeys(paths):
        text = read_text(path)
        try:
            found += map(checked_file, parse_issue_files(text, str(path)))
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    return tuple(found)


def checked_file(file: IssueFile) -> IssueFile:
    """The file with every word in its usual spelling. Raises InputError."""
    for name, base in file.drivers.items():
        try:
            _check_code_base(base)
        except InputError as error:
            raise InputError(f"the driver {name!r}: {error}") from None
    issues = []
    for entry in file.issues:
        try:
            issues.append(_checked_entry(entry, file.drivers))
        except InputError as error:
            raise InputError(f"{about_entry(entry.title)}: {error}") from None
    return replace(file, issues=issues)


def _check_code_base(base: CodeBase) -> None:
    _check_expressions("renderer", [base.renderer])
    _check_expressions("version", [base.version])
    if not base.renderer and not base.version:
        raise InputError("give a renderer or a version; renderer = '.' stands for every driver")
    if base.version and not re.compile(base.version).groups:
        raise InputError(r"version needs a group around the number, as in 'NVIDIA ([\d.]+)'")


def _checked_entry(entry: IssueEntry, drivers: dict[str, CodeBase]) -> IssueEntry:
    """The entry with every word in its usual spelling. Raises InputError."""
    for key in ("title", "drivers", "commands", "symptoms", "diagnoses"):
        if not getattr(entry, key):
            raise InputError(f"{key} is empty")
    if not drivers:
        raise InputError(f"the file has no table [drivers.{entry.drivers[0]}]")
    example = parse_case(entry.example)
    entry = replace(
        entry,
        drivers=[choose("driver", name, drivers) for name in entry.drivers],
        example=example.id,
        commands=" ".join(map(_checked_command, entry.commands.split())),
        symptoms=list(map(_checked_symptom, entry.symptoms)),
        diagnoses=[choose("diagnosis", name, DIAGNOSES) for name in entry.diagnoses],
        only=_checked_properties(entry.only),
        excluding=_checked_properties(entry.excluding),
        after=[parse_case(case_id).id for case_id in entry.after],
        victim=parse_case(entry.victim).id if entry.victim else "",
    )
    if entry.name and not _NAME.fullmatch(entry.name):
        raise InputError("name becomes a file name, so it takes up to 100 small letters, digits and hyphens")
    if entry.fixed_in and not re.match(r"\d", entry.fixed_in):
        raise InputError(f'fixed_in should be a version such as "24.1.0", not {entry.fixed_in!r}')
    _check_expressions("needs", [f"(?:{need})" for need in entry.needs])
    _check_expressions("formats", [entry.formats])
    _check_expressions("case", [entry.case])
    _check_covers(KnownIssue(**field_values(entry)), example)
    return entry


def _check_expressions(key: str, expressions: list[str]) -> None:
    try:
        for expression in expressions:
            check_expression(expression)
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def _checked_command(word: str) -> str:
    """One word of `commands`, without the "gl" or the comma that a user may have typed."""
    expression = word.removeprefix("gl").removesuffix(",")
    _check_expressions("commands", [expression, f"(?:{expression})"])
    if not any(names_command(expression, command) for command in _COMMANDS):
        raise InputError(f"commands: {word!r} matches no command{hint(expression, _COMMANDS)}")
    return expression


def _checked_symptom(symptom: str) -> str:
    # These go on to say which error the driver gave.
    if symptom.startswith((f"{verdict.CONTROL_FAILED} with ", f"{verdict.CONTROL_FAILED}: ", "error 0x")):
        return symptom
    return choose_gl_name("symptom", symptom, SYMPTOMS)


def _checked_properties(table: dict[str, list[str]]) -> dict[str, list[str]]:
    checked = {}
    for word, values in table.items():
        key = choose("property", word, PROPERTIES)
        checked[key] = [choose_gl_name(key, value, PROPERTY_VALUES[key]) for value in values]
    return checked


def _check_covers(issue: KnownIssue, example: Case) -> None:
    """Raise InputError if an entry leaves out its own example, which is always a mistake."""
    if not names_command(issue.commands, command_of(example)):
        raise InputError(f"commands leaves out {command_of(example)}, the command of its example")
    if not replace(issue, only={}, excluding={}).is_near(example):
        raise InputError(f"formats does not match {class_of(example)!r}, the class of its example")
    if not issue.is_near(example):
        raise InputError("only or excluding leaves out its example")
    if not issue.may_cover(example):
        raise InputError("case does not match its example")
    traits = traits_of(example)
    for need in issue.needs:
        if not traits_meeting(need, traits):
            present = ", ".join(f"{name}={value}" for name, value in traits.items()) or "it has none"
            raise InputError(f"needs: {need!r} matches no trait of its example ({present})")
