"""What a run found, as plain data."""

from dataclasses import dataclass, field
from enum import StrEnum


class Status(StrEnum):
    """The statuses of deqp-runner."""

    PASS = "Pass"
    SKIP = "Skip"
    WARN = "Warn"
    EXPECTED_FAIL = "ExpectedFail"
    FLAKE = "Flake"
    KNOWN_FLAKE = "KnownFlake"
    FAIL = "Fail"
    CRASH = "Crash"
    TIMEOUT = "Timeout"
    MISSING = "Missing"
    """Planned but not run, because it would only repeat a crash or hang."""
    UNEXPECTED_IMPROVEMENT = "UnexpectedImprovement(Pass)"


FAILURES = frozenset({Status.FAIL, Status.CRASH, Status.TIMEOUT, Status.MISSING})
UNEXPECTED = FAILURES | {Status.UNEXPECTED_IMPROVEMENT}
"""The statuses that make the exit status 1."""


class Severity(StrEnum):
    """The harm that a bug does, worst first."""

    MEMORY = "memory"
    """Touches memory that it must not, crashes or hangs."""
    WRONG_DATA = "wrong-data"
    REFUSED = "refused"
    """A legal call raises an error."""
    ERROR_OR_STATE = "error-or-state"
    """An error is missing or wrong, or a mode has the wrong value."""


@dataclass
class ContextInfo:
    """What the context of one API reports about itself."""

    version_string: str
    version: tuple[int, int]
    extensions: list[str]
    renderer: str = ""
    """Empty in results that record only the driver's."""


@dataclass
class DeviceInfo:
    """A phone or a board that was reached through adb or ssh."""

    model: str
    system: str
    target: str
    """The triple for which its programs are compiled, such as aarch64-linux-gnu."""


@dataclass
class DriverInfo:
    """The driver that a run tested, and how it was reached."""

    name: str
    route: str
    vendor: str
    renderer: str
    software: bool
    contexts: dict[str, ContextInfo]
    """By API."""
    unavailable: dict[str, str] = field(default_factory=dict)
    """Why each other API has no context."""
    selection: dict[str, str] = field(default_factory=dict)
    """The options besides --driver that chose it, such as {"device": "1"}."""
    remarks: list[str] = field(default_factory=list)
    """What the user should know about how it was reached, such as a route that failed first."""
    device: DeviceInfo | None = None
    """None for a driver on the machine that ran pixelstore."""


@dataclass
class PlanInfo:
    """Which cases a run was to try."""

    level: str
    apis: list[str]
    selection: str
    """The filters in words; empty for the whole level."""
    digest: str
    """Equal for the shards of one plan, and for nothing else."""
    fraction: int = 1
    fraction_start: int = 1


@dataclass
class Evidence:
    """The part of the memory, or of the texels, that came out wrong."""

    subject: str
    """What the bytes are, such as "client memory"."""
    start: int
    """The offset of the first byte from the pointer; negative for canaries before it."""
    row_bytes: int
    """The row stride, for drawing."""
    expected: str
    actual: str
    """Both in hex, two digits to a byte."""
    roles: list[str]
    """For each byte: pixel, padding, skipped, outside or unchecked."""
    meanings: list[str]
    """For each byte, in words, what it holds."""
    wrong: list[int]
    """Indices of the wrong bytes."""


@dataclass(kw_only=True)
class IssueEntry:
    """One entry of a file of known issues. docs/known-issues.md explains the fields."""

    title: str
    name: str = ""
    drivers: list[str]
    example: str
    after: list[str] = field(default_factory=list)
    victim: str = ""
    commands: str
    symptoms: list[str]
    needs: list[str] = field(default_factory=list)
    diagnoses: list[str] = field(default_factory=lambda: [""])
    formats: str = ""
    only: dict[str, list[str]] = field(default_factory=dict)
    excluding: dict[str, list[str]] = field(default_factory=dict)
    case: str = ""
    depends_on_history: bool = False
    endless_output: str = ""
    tested: list[str] = field(default_factory=list)
    fixed_in: str = ""


@dataclass(frozen=True)
class StaleEntry:
    """One of the user's known issues that no longer reproduces."""

    file: str
    title: str
    example: str
    symptom: str
    """Empty if the example passes; otherwise the other way in which it now fails."""


@dataclass
class Finding:
    """One cause of failures, reduced to a minimal case."""

    name: str
    """Lower-case letters, digits and hyphens; also the name of its files."""
    title: str
    status: Status
    """Fail, Crash or Timeout."""
    rule: str
    """A key of `reference.RULES`."""
    case: str
    """The id of the minimal case."""
    detail: str
    """What went wrong in the minimal case, with the hex diff if there is one."""
    rerun: str
    c_source: str
    necessary: list[str]
    """The conditions without which the minimal case passes, in words."""
    irrelevant: list[str]
    """The parameters that make no difference."""
    parameters: list[str]
    """The GL names of the parameters that the failures count against."""
    diagnosis: str
    """The wrong rule that explains every byte; empty if no simple rule fits."""
    workaround: str = ""
    evidence: Evidence | None = None
    driver_output: str = ""
    known_issue: str = ""
    """The title of the known issue that it matches."""
    apis: list[str] = field(default_factory=list)
    entry_points: list[str] = field(default_factory=list)
    formats: list[str] = field(default_factory=list)
    cases: int = 0
    """How many cases it accounts for, those held back included."""
    held_back: int = 0
    unexpected: int = 0
    """How many of its cases neither a known issue nor the baseline expects."""
    symptom: str = ""
    """What kind of thing went wrong, in the comparator's fixed words. Empty in older results."""
    traits: dict[str, str] = field(default_factory=dict)
    """The keys and values of the necessary traits, with "format" if only some formats fail."""
    after: list[str] = field(default_factory=list)
    """The ids of the cases that must run before the minimal one, if it passes alone."""
    known_issue_note: str = ""
    """Says so if the driver is of a version on which the known issue was never confirmed."""
    diagnosis_key: str = ""
    """The diagnosis as known issues name it. Empty in older results."""
    workaround_advice: str = ""
    workaround_case: str = ""
    """The two halves of `workaround`: what to do, and the id of the case that passed with it."""
    limits: dict[str, str] = field(default_factory=dict)
    """The formats, sizes, targets, regions and offsets to which the bug is confined, in words."""
    severity: Severity | None = field(default=None, compare=False)
    """It follows from the other fields, and `load_result` derives it for results that lack it."""
    issue_entry: IssueEntry | None = None
    """The entry that would accept it as a known issue. None if it is one already."""


@dataclass
class Cell:
    """The cases that count towards one row of the compatibility matrix."""

    passed: int = 0
    failed: int = 0
    """Expected or not. For a parameter, only the failures that it causes."""
    warned: int = 0
    unsupported: int = 0
    findings: list[str] = field(default_factory=list)


@dataclass
class Note:
    """Cases that ended as Warn, Skip or Flake for one reason."""

    status: Status
    reason: str
    """For Warn, a key of `reference.RULES`."""
    cases: int
    example: str


AXES = ("parameters", "entry points", "formats")


@dataclass
class RunResult:
    """One driver's run. The status of each case is in results.csv, beside it."""

    tool_version: str
    started: str
    """ISO 8601, UTC."""
    host: str
    system: str
    driver: DriverInfo
    plan: PlanInfo
    complete: bool = False
    seconds: float = 0.0
    counts: dict[Status, int] = field(default_factory=dict)
    matrix: dict[str, dict[str, Cell]] = field(default_factory=dict)
    """By axis, then by row. A row that is absent was not run."""
    findings: list[Finding] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    matrix_by_api: dict[str, dict[str, dict[str, Cell]]] = field(default_factory=dict)
    """The matrix of each API alone. Empty in older results."""
    untriaged: int = 0
    """Failures with no finding. Each counts against every parameter that its case sets."""
    stale_entries: list[StaleEntry] = field(default_factory=list)

    @property
    def unexpected(self) -> int:
        return sum(count for status, count in self.counts.items() if status in UNEXPECTED)
