"""The confirmed driver bugs that ship with the project. known_issues.toml explains the fields."""

import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from importlib.resources import files

from cases.analysis.relatives import class_of
from cases.analysis.traits import Traits
from cases.case import Case, Probe
from cases.ids import parse_case
from reference import InputError
from reports.records import DriverInfo


@dataclass(frozen=True)
class CodeBase:
    """Code that several drivers share, or one driver's own."""

    version: str
    tested: list[str]
    renderer: str = ""

    def version_of(self, driver: DriverInfo) -> str:
        """Empty if the driver is not built from it."""
        found = (re.search(self.version, context.version_string) for context in driver.contexts.values())
        return next((match[1] for match in found if match and re.search(self.renderer, driver.renderer)), "")


@dataclass(frozen=True, eq=False)
class KnownIssue:
    title: str
    drivers: list[str]
    example: str
    commands: str
    symptoms: list[str]
    needs: list[str] = field(default_factory=list)
    formats: str = ""
    case: str = ""
    diagnoses: list[str] = field(default_factory=lambda: [""])
    depends_on_history: bool = False
    endless_output: str = ""
    after: list[str] = field(default_factory=list)
    tested: list[str] = field(default_factory=list)
    fixed_in: str = ""
    note: str = ""
    """Set for one driver: says so if its version is not among those that were run."""

    def is_near(self, case: Case) -> bool:
        """Whether it was confirmed for this command and class of format."""
        return _is_near(self, command_of(case), class_of(case))

    def may_cover(self, case: Case) -> bool:
        """Whatever the case's traits."""
        return self.is_near(case) and bool(re.search(self.case, case.id))

    def resembles(self, case: Case, symptom: str) -> bool:
        return (symptom in self.symptoms or self.depends_on_history) and self.is_near(case)

    def trigger_in(self, case: Case, present: Traits) -> Traits | None:
        """Those of a nearby case's traits that the issue needs, or None if one is missing."""
        trigger: Traits = {}
        for need in self.needs:
            found = {name: value for name, value in present.items() if re.match(need, f"{name}={value}")}
            if not found:
                return None
            trigger |= found
        return trigger if not self.case or re.search(self.case, case.id) else None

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


def issue_covering(
    issues: Iterable[KnownIssue], case: Case, necessary: Traits, symptom: str, diagnosis: str = ""
) -> KnownIssue | None:
    return next((one for one in issues if one.covers(case, necessary, symptom, diagnosis)), None)


def command_of(case: Case) -> str:
    return f"state.{case.kind}" if isinstance(case, Probe) else case.subject.entry.name


@lru_cache(maxsize=4096)
def _is_near(issue: KnownIssue, command: str, format_class: str) -> bool:
    commands = "|".join(issue.commands.split())
    return bool(re.fullmatch(commands, command) and re.search(issue.formats, format_class))


def _number(version: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", version.partition(" ")[0])))


def _note(version: str, tested: list[str]) -> str:
    is_between = _number(tested[0]) < _number(version) < _number(tested[-1])
    if version in tested or is_between:
        return ""
    return f"{version} is beyond the versions on which this was confirmed ({', '.join(tested)})"


def known_issues(driver: DriverInfo) -> list[KnownIssue]:
    """Those of the code that this driver is built from, unless its version is recorded as mending them."""
    data = tomllib.loads(files(__package__).joinpath("known_issues.toml").read_text(encoding="utf-8"))
    bases = {name: CodeBase(**row) for name, row in data["drivers"].items()}
    versions = {name: version for name, base in bases.items() if (version := base.version_of(driver))}
    found = []
    for issue in (KnownIssue(**row) for row in data["issue"]):
        name = next((one for one in issue.drivers if one in versions), None)
        if name and not (issue.fixed_in and _number(versions[name]) >= _number(issue.fixed_in)):
            found.append(replace(issue, note=_note(versions[name], issue.tested or bases[name].tested)))
    return found
