"""The confirmed driver bugs that ship with the project, in known_issues.toml."""

import re
import tomllib
from dataclasses import dataclass, field
from importlib.resources import files

from cases.case import Case, Transfer
from cases.traits import Traits, format_class
from conformance.triage.patterns import family_name
from reports.records import DriverInfo

Version = tuple[int, ...]


@dataclass(frozen=True)
class KnownDriver:
    renderer: str
    version: str
    """An expression whose first group finds the version in GL_VERSION."""
    first: str
    last: str
    build: str = ""
    """An expression for GL_VERSION, where the version number does not tell builds apart."""

    def matches(self, driver: DriverInfo) -> bool:
        strings = [context.version_string for context in driver.contexts.values()]
        found = (re.search(self.version, text) for text in strings if re.search(self.build, text))
        versions = [_version(match[1]) for match in found if match]
        in_range = any(_version(self.first) <= version <= _version(self.last) for version in versions)
        return in_range and re.search(self.renderer, driver.renderer) is not None


@dataclass(frozen=True)
class KnownIssue:
    """It is matched against a finding's minimal case, so a new bug nearby still fails the run."""

    title: str
    drivers: list[str]
    families: list[str]
    symptoms: list[str]
    needs: list[str] = field(default_factory=list)
    """Traits that must all be necessary, each as a regular expression for "name=value"."""
    formats: str = ""
    """An expression for the class of the format."""
    case: str = ""
    """An expression for the id."""
    diagnoses: list[str] | None = None

    def matches(self, minimal: Case, necessary: Traits, symptom: str, diagnosis: str) -> bool:
        kind = (
            format_class(minimal.subject.internal, minimal.subject.pixels)
            if isinstance(minimal, Transfer)
            else ""
        )
        spelt = [f"{name}={value}" for name, value in necessary.items()]
        return (
            family_name(minimal) in self.families
            and symptom in self.symptoms
            and all(any(re.match(need, trait) for trait in spelt) for need in self.needs)
            and re.search(self.formats, kind) is not None
            and re.search(self.case, minimal.id) is not None
            and any(re.fullmatch(allowed, diagnosis) for allowed in self.diagnoses or [""])
        )


def _version(text: str) -> Version:
    return tuple(map(int, text.split(".")))


def known_issues(driver: DriverInfo) -> list[KnownIssue]:
    """Those of this driver at this version."""
    data = tomllib.loads(files(__package__).joinpath("known_issues.toml").read_text(encoding="utf-8"))
    names = {name for name, row in data["drivers"].items() if KnownDriver(**row).matches(driver)}
    return [
        issue for issue in (KnownIssue(**row) for row in data["issue"]) if names.intersection(issue.drivers)
    ]
