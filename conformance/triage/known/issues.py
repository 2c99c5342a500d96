"""Known issues: which of them a driver has, and which failures each covers."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from zlib import crc32

from cases.analysis.relatives import class_of, traits_of
from cases.analysis.traits import Traits
from cases.case import Case, Probe, Transfer
from cases.catalog.sequences import SEQUENCES
from cases.ids import parse_case, read_case
from cases.plan.patterns import Matcher
from conformance.verdict import MISMATCHES
from reference import InputError, PixelFormat
from reports.inputs.issue_files import CodeBase, IssueFile
from reports.plain import field_values
from reports.records import DriverInfo, IssueEntry


def _pixels_name(part: str, case: Transfer) -> str:
    pixels = case.subject.pixels
    return getattr(pixels, part).name if isinstance(pixels, PixelFormat) else ""


PROPERTIES: dict[str, Callable[[Transfer], str]] = {
    "api": lambda case: case.api,
    "memory": lambda case: "buffer" if case.memory.is_buffer else "client",
    "target": lambda case: case.subject.target.kind,
    "format": partial(_pixels_name, "format"),
    "type": partial(_pixels_name, "type"),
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

    def is_near(self, case: Case) -> bool:
        """Whether it was confirmed for this command, target and format."""
        if self._takes_call(case):
            return True
        # A crash or an error may come from another call of the sequence. Wrong bytes cannot.
        other = _other_transfer(case)
        return other is not None and not set(MISMATCHES) & set(self.symptoms) and self._takes_call(other)

    def may_cover(self, case: Case) -> bool:
        """Whether the case is near and its id fits, whatever its traits."""
        return self.is_near(case) and _matches(self.case, case.id)

    def may_show_in(self, case: Case) -> bool:
        return self.is_near(case) and self.trigger_in(case, traits_of(case)) is not None

    def resembles(self, case: Case, symptom: str) -> bool:
        return symptom in self.symptoms and self.is_near(case)

    def trigger_in(self, case: Case, present: Traits) -> Traits | None:
        """Those of a nearby case's traits that the issue needs, or None if one is missing."""
        trigger: Traits = {}
        for need in self.needs:
            found = traits_meeting(need, present)
            if not found:
                return None
            trigger |= found
        return trigger if _matches(self.case, case.id) else None

    def covers(self, case: Case, necessary: Traits, symptom: str, diagnosis: str = "") -> bool:
        return (
            symptom in self.symptoms
            and diagnosis in self.diagnoses
            and self.is_near(case)
            and self.trigger_in(case, necessary) is not None
        )

    def example_on(self, apis: Iterable[str]) -> Case | None:
        """Its minimal case, in its own API if that is among these."""
        own, _, rest = self.example.partition(".")
        for api in sorted(
            apis, key=lambda api: (api != own, api.startswith("gles") != own.startswith("gles"))
        ):
            try:
                return parse_case(f"{api}.{rest}")
            except InputError:
                continue
        return None

    def _takes_call(self, case: Case) -> bool:
        if not _is_near(self, command_of(case), class_of(case)):
            return False
        if isinstance(case, Probe):
            return True
        if any(PROPERTIES[key](case) not in values for key, values in self.only.items()):
            return False
        return not any(PROPERTIES[key](case) in values for key, values in self.excluding.items())


def issue_covering(
    issues: Iterable[KnownIssue], case: Case, necessary: Traits, symptom: str, diagnosis: str = ""
) -> KnownIssue | None:
    return next((one for one in issues if one.covers(case, necessary, symptom, diagnosis)), None)


def command_of(case: Case) -> str:
    return f"state.{case.kind}" if isinstance(case, Probe) else case.subject.entry.name


def traits_meeting(need: str, traits: Traits) -> Traits:
    return {name: value for name, value in traits.items() if _matches(f"^(?:{need})", f"{name}={value}")}


def names_command(commands: str, command: str) -> bool:
    return _matches(f"^(?:{'|'.join(commands.split())})$", command)


def issues_in(file: IssueFile, driver: DriverInfo) -> list[KnownIssue]:
    """Those of the code that this driver is built from, unless its version is recorded as mending them."""
    versions = {name: _version_of(base, driver) for name, base in file.drivers.items()}
    found = []
    for entry in file.issues:
        name = next((one for one in entry.drivers if versions[one] is not None), None)
        if name is None:
            continue
        version = versions[name] or ""
        if entry.fixed_in and _number(version) >= _number(entry.fixed_in):
            continue
        note = _note(version, entry.tested or file.drivers[name].tested)
        issue = KnownIssue(**field_values(entry), user_file=file.path, note=note)
        issue.name = entry.name or f"known-{crc32(entry.example.encode()):08x}"
        found.append(issue)
    return found


def _other_transfer(case: Case) -> Case | None:
    if isinstance(case, Probe) or not case.sequence:
        return None
    subject = SEQUENCES[case.sequence].other_transfer
    return read_case(f"{case.api}.{subject}.client") if subject else None


@lru_cache(maxsize=4096)
def _is_near(issue: KnownIssue, command: str, format_class: str) -> bool:
    return names_command(issue.commands, command) and _matches(issue.formats, format_class)


def _matches(expression: str, text: str) -> bool:
    return not expression or _matcher(expression).matches(text)


@cache
def _matcher(expression: str) -> Matcher:
    return Matcher([expression], ignore_case=False)


def _version_of(base: CodeBase, driver: DriverInfo) -> str | None:
    """None if the driver is not built from that code, and empty if the code has no version."""
    if not _matches(base.renderer, driver.renderer):
        return None
    if not base.version:
        return ""
    found = (re.search(base.version, context.version_string) for context in driver.contexts.values())
    return next((match[1] for match in found if match), None)


def _number(version: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d{1,18}", version.partition(" ")[0])))


def _note(version: str, tested: list[str]) -> str:
    if not version or not tested or version in tested:
        return ""
    if _number(tested[0]) < _number(version) < _number(tested[-1]):
        return ""
    return f"{version} is beyond the versions on which this was confirmed ({', '.join(tested)})"
