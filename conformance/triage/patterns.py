"""What triage has learnt about a driver, in a form that workers can apply."""

from dataclasses import dataclass, field
from typing import NamedTuple

from cases.case import Case, Probe, Transfer, format_token
from cases.traits import Traits, format_class, traits
from conformance.comparison.verdict import Verdict
from reports.records import Status


@dataclass
class Pattern:
    """Failures that may be due to a cause. Each one still has to prove it; see `attribution`."""

    cause: int
    family: str
    format_class: str
    symptom: str
    traits: Traits
    """Those without which the minimal case passes."""
    diagnosis: str


@dataclass
class Hold:
    """Cases that are not run, because they would repeat a crash or a hang."""

    cause: int
    family: str
    traits: Traits
    scope: dict[str, str]
    """What all the cases seen to crash have in common. Each further crash can only widen it."""

    @property
    def outcome(self) -> "Outcome":
        return Outcome(HELD_BACK, (self.cause,), "", tuple(self.traits))

    def has_trigger(self, case: Case) -> bool:
        if isinstance(case, Probe):
            return True
        # Most cases lack one of the modes, which is much quicker to see than their traits.
        has_modes = all(getattr(case.store, name, True) for name in self.traits)
        return has_modes and self.traits.items() <= traits(case).items()

    def is_near(self, case: Case) -> bool:
        """The same for all the cases of a subject."""
        # Few subjects are listed, and this spares the cases of all others the cost of their traits.
        if isinstance(case, Transfer) and "listed" in self.traits and not case.subject.listed:
            return False
        return family_name(case) == self.family and self.scope.items() <= scope_of(case).items()

    def widen(self, case: Case) -> None:
        self.scope = dict(self.scope.items() & scope_of(case).items())


@dataclass
class Knowledge:
    patterns: list[Pattern] = field(default_factory=list)
    """Only ever appended to, so a worker with an older list finds the same first match or none."""
    holds: list[Hold] = field(default_factory=list)
    revision: int = 0

    def holder(self, case: Case) -> int | None:
        """The cause for which a case is held back, if it is."""
        hold = self.hold_on(case)
        return hold.cause if hold else None

    def hold_on(self, case: Case) -> Hold | None:
        return next((hold for hold in self.holds if hold.is_near(case) and hold.has_trigger(case)), None)


class Outcome(NamedTuple):
    """A verdict other than Pass, with what accounts for it."""

    verdict: Verdict
    causes: tuple[int, ...] = ()
    remainder: str = ""
    """The id of a case, this one or one made from it, whose failure no known cause accounts for."""
    triggers: tuple[str, ...] = ()
    """The traits of the case that the causes need."""


HELD_BACK = Verdict(Status.MISSING, "legal-call", "held back")
FLAKE = Outcome(Verdict(Status.FLAKE, symptom="failed once, and passed in a fresh process"))
SPOILS = Verdict(Status.CRASH, "memory-bounds", "spoils later calls")


def family_name(case: Case) -> str:
    return f"state: {case.kind}" if isinstance(case, Probe) else case.subject.entry.family.name


def scope_of(case: Case) -> dict[str, str]:
    if not isinstance(case, Transfer):
        return {"api": case.api, "parameter": case.parameter, "value": case.value}
    subject = case.subject
    return {
        "es": str(subject.api.startswith("gles")),
        "entry": subject.entry.name,
        "target": subject.target.kind,
        "class": format_class(subject.internal, subject.pixels),
        "format": format_token(subject.internal, subject.pixels),
    }
