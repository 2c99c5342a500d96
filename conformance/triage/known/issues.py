"""Known issues: which of them a driver has, and which failures each covers.

A case is *near* an issue if the entry names its command, and allows its target, format and memory. The
issue *covers* a failure if the case is near, has the traits that the entry needs, and fails with one of the
entry's symptoms and diagnoses.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, lru_cache
from zlib import crc32

from cases.analysis.relatives import class_of, traits_of
from cases.analysis.traits import Traits
from cases.case import Case, Probe, Transfer
from cases.catalog.availability import is_es
from cases.catalog.sequences import SEQUENCES
from cases.ids import parse_case, read_case
from cases.plan.patterns import Matcher
from conformance.verdict import MISMATCHES
from reference import InputError, PixelFormat
from reports.inputs.issue_files import CodeBase, IssueFile
from reports.plain import field_values
from reports.records import DriverInfo, IssueEntry


def _format_name(case: Transfer) -> str:
    pixels = case.subject.pixels
    return pixels.format.name if isinstance(pixels, PixelFormat) else ""


def _type_name(case: Transfer) -> str:
    pixels = case.subject.pixels
    return pixels.type.name if isinstance(pixels, PixelFormat) else ""


PROPERTIES: dict[str, Callable[[Transfer], str]] = {
    "api": lambda case: case.api,
    "memory": lambda case: "buffer" if case.memory.is_buffer else "client",
    "target": lambda case: case.subject.target.kind,
    "format": _format_name,
    "type": _type_name,
    "internal_format": lambda case: case.subject.internal.name,
}
"""What `only` and `excluding` can restrict. Compressed blocks have no format or type."""


@dataclass(eq=False, kw_only=True)
class KnownIssue(IssueEntry):
    """An entry, as it applies to one driver."""

    user_file: str = ""
    """The file that it came from, unless it ships with the project."""
    note: str = ""
    """Says so if the driver's version is not among those that were run."""

    # Two entries that read the same are still two issues.
    __eq__ = object.__eq__
    __hash__ = object.__hash__

    @property
    def needs_a_diagnosis(self) -> bool:
        """Whether it covers wrong bytes only if one of its diagnoses explains them."""
        return "" not in self.diagnoses

    @property
    def is_race(self) -> bool:
        """Whether it depends on earlier calls, but no list of them is known to bring it about."""
        return self.depends_on_history and not self.after

    def is_near(self, case: Case) -> bool:
        """Whether the issue was confirmed for the case's command, target and format."""
        if self._takes_call(case):
            return True
        # A crash or an error may come from another call of the sequence. Wrong bytes cannot.
        other = _other_transfer(case)
        if other is None or any(symptom in MISMATCHES for symptom in self.symptoms):
            return False
        return self._takes_call(other)

    def may_cover(self, case: Case) -> bool:
        """Whether the case is near and its id matches the entry's `case`, whatever its traits."""
        return self.is_near(case) and _matches(self.case, case.id)

    def may_show_in(self, case: Case) -> bool:
        """Whether the case is near and has the traits that the issue needs."""
        return self.is_near(case) and self.trigger_in(case, traits_of(case)) is not None

    def resembles(self, case: Case, symptom: str) -> bool:
        """Whether the case is near and failed with one of the issue's symptoms."""
        return symptom in self.symptoms and self.is_near(case)

    def trigger_in(self, case: Case, present: Traits) -> Traits | None:
        """The traits among `present` that the issue needs.

        None if a need is not met, or if the case's id does not match. The case need not be near.
        """
        trigger: Traits = {}
        for need in self.needs:
            found = traits_meeting(need, present)
            if not found:
                return None
            trigger |= found
        return trigger if _matches(self.case, case.id) else None

    def covers(self, case: Case, necessary: Traits, symptom: str, diagnosis: str = "") -> bool:
        """Whether a reduced failure is this issue. Its necessary traits must meet every need."""
        return (
            symptom in self.symptoms
            and diagnosis in self.diagnoses
            and self.is_near(case)
            and self.trigger_in(case, necessary) is not None
        )

    def example_on(self, apis: Iterable[str]) -> Case | None:
        """The example in one of these APIs, or None if it is legal in none.

        Its own API is preferred, and then one that is likewise desktop GL or ES.
        """
        own, _, rest = self.example.partition(".")
        for api in sorted(apis, key=lambda api: (api != own, is_es(api) != is_es(own))):
            try:
                return parse_case(f"{api}.{rest}")
            except InputError:
                continue
        return None

    def _takes_call(self, case: Case) -> bool:
        """Whether `commands`, `formats`, `only` and `excluding` all allow the call under test."""
        if not _takes_command_and_class(self, command_of(case), class_of(case)):
            return False
        if isinstance(case, Probe):
            return True
        if any(PROPERTIES[key](case) not in values for key, values in self.only.items()):
            return False
        return not any(PROPERTIES[key](case) in values for key, values in self.excluding.items())


def issue_covering(
    issues: Iterable[KnownIssue], case: Case, necessary: Traits, symptom: str, diagnosis: str = ""
) -> KnownIssue | None:
    """The first of the issues that covers a reduced failure."""
    return next((one for one in issues if one.covers(case, necessary, symptom, diagnosis)), None)


def command_of(case: Case) -> str:
    """A case's command as the `commands` of an entry name it."""
    return f"state.{case.kind}" if isinstance(case, Probe) else case.subject.entry.name


def traits_meeting(need: str, traits: Traits) -> Traits:
    """The traits that meet a need, which is a regular expression for the start of "key=value"."""
    return {name: value for name, value in traits.items() if _matches(f"^(?:{need})", f"{name}={value}")}


def names_command(commands: str, command: str) -> bool:
    """Whether one of the regular expressions in `commands`, which spaces separate, is the whole command."""
    return _matches(f"^(?:{'|'.join(commands.split())})$", command)


def issues_in(file: IssueFile, driver: DriverInfo) -> list[KnownIssue]:
    """The entries of a file that apply to a driver.

    An entry applies if the driver is built from code that it names, in a version before its `fixed_in`.
    """
    versions: dict[str, str] = {}
    for name, base in file.drivers.items():
        if (version := _version_of(base, driver)) is not None:
            versions[name] = version
    found = []
    for entry in file.issues:
        base_name = next((name for name in entry.drivers if name in versions), None)
        if base_name is None:
            continue
        version = versions[base_name]
        if entry.fixed_in and _version_numbers(version) >= _version_numbers(entry.fixed_in):
            continue
        note = _note(version, entry.tested or file.drivers[base_name].tested)
        issue = KnownIssue(**field_values(entry), user_file=file.path, note=note)
        # The example, and not the title, so that rewording an entry keeps the name of its finding.
        issue.name = entry.name or f"known-{crc32(entry.example.encode()):08x}"
        found.append(issue)
    return found


def _other_transfer(case: Case) -> Case | None:
    """The transfer that the case's sequence makes besides the call under test, if there is one."""
    if isinstance(case, Probe) or not case.sequence:
        return None
    subject = SEQUENCES[case.sequence].other_transfer
    return read_case(f"{case.api}.{subject}.client") if subject else None


@lru_cache(maxsize=4096)
def _takes_command_and_class(issue: KnownIssue, command: str, format_class: str) -> bool:
    return names_command(issue.commands, command) and _matches(issue.formats, format_class)


def _matches(expression: str, text: str) -> bool:
    """Whether a regular expression is found in the text. An empty one always is."""
    return not expression or _matcher(expression).matches(text)


@cache
def _matcher(expression: str) -> Matcher:
    return Matcher([expression], ignore_case=False)


def _version_of(base: CodeBase, driver: DriverInfo) -> str | None:
    """The driver's version of some code. None if it is not built from it; empty if that has no version."""
    if not _matches(base.renderer, driver.renderer):
        return None
    if not base.version:
        return ""
    found = (re.search(base.version, context.version_string) for context in driver.contexts.values())
    return next((match[1] for match in found if match), None)


def _version_numbers(version: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d{1,18}", version.partition(" ")[0])))


def _note(version: str, tested: list[str]) -> str:
    """A caution for a version outside the range of the tested ones, which are in rising order."""
    if not version or not tested or version in tested:
        return ""
    if _version_numbers(tested[0]) < _version_numbers(version) < _version_numbers(tested[-1]):
        return ""
    return f"{version} is beyond the versions on which this was confirmed ({', '.join(tested)})"
