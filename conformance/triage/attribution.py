"""Explaining one group of failures by as few causes as will do.

Investigating a failure takes hundreds of experiments, so only a few are investigated. Each cause that is
found becomes a pattern, which takes only an experiment or two to check on another failure.

Looking like a cause is not enough. The failure must go away when the cause's trigger is taken out of its
case, and if the cause has a diagnosis, that must explain the bytes. If the case still fails without the
trigger, this remainder is explained in its turn. A known bug therefore cannot hide a new one.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from cases.analysis.hypotheses import Trial
from cases.analysis.relatives import family_name, traits_of, without_trigger
from cases.analysis.traits import Traits
from cases.case import Case, Transfer
from conformance.outcomes import NOT_TRIED
from conformance.triage.experiments import Experiments, with_ample_memory
from conformance.triage.investigation import Investigator
from conformance.triage.known.issues import KnownIssue
from conformance.triage.reduction import Cause, as_found_in
from conformance.verdict import MISMATCHES, Verdict
from reports.records import Status

_MOST_INVESTIGATIONS = 150
"""How many transfers of one group are investigated. Further failures are reported with no finding."""


class Share(NamedTuple):
    """A cause that accounts for a failure, wholly or in part."""

    cause: Cause
    trigger: Traits
    """The traits of the failing case that the cause needs."""
    remainder: Case | None = None
    """The case without the trigger, if that fails too."""


class Pattern(NamedTuple):
    """How to recognise the failures that may be due to a cause."""

    cause: Cause
    symptoms: Sequence[str]
    diagnoses: Sequence[str]
    """One of them must explain the bytes, if there are any."""
    trigger_in: Callable[[Case, Traits], Traits | None]
    """Given a case and its traits, returns those that the cause needs, or None if it does not apply."""


class _Suspect(NamedTuple):
    """A pattern that one failure matches. Experiments have yet to confirm it."""

    pattern: Pattern
    trigger: Traits


@dataclass
class Group:
    """The failures of one family of commands on one class of format, and what is known of them."""

    failures: dict[Case, Verdict]
    """At first those of the run. Remainders are added, and cases that pass alone are taken out."""
    shares: dict[Case, Share] = field(default_factory=dict)
    """For each failure that has been explained, its first cause."""
    unrepeated: list[Case] = field(default_factory=list)
    """The cases that failed in the run, but pass alone."""

    def chain(self, case: Case) -> Iterator[Share | None]:
        """The share of a failure, then that of its remainder, and so on.

        The last item is None if the last remainder has no cause.
        """
        while case in self.failures:
            share = self.shares.get(case)
            yield share
            if share is None or share.remainder is None:
                return
            case = share.remainder


class Attribution:
    """Finds the causes of a group's failures, and records them in the group."""

    def __init__(
        self, group: Group, experiments: Experiments, issues: Mapping[KnownIssue, Cause | None]
    ) -> None:
        """Each of `issues` has a cause if its example fails on this driver."""
        self._group, self._experiments = group, experiments
        self._investigator = Investigator(experiments, list(issues))
        self._patterns = [_known_pattern(issue, cause) for issue, cause in issues.items() if cause]
        self._unexplained = dict.fromkeys(group.failures, 0)
        """For each failure that has no cause yet, how many of the patterns it has been checked against."""
        self._traits: dict[Case, Traits] = {}

    def explain(self) -> None:
        """Apply the known issues, then investigate the simplest failure that is left, until none is."""
        self._apply_patterns()
        investigations = 0
        while self._unexplained and investigations < _MOST_INVESTIGATIONS and not self._is_spent:
            case = min(self._unexplained, key=lambda one: len(self._traits_of(one)))
            if isinstance(case, Transfer):
                investigations += 1
            self._investigate(case)

    @property
    def _is_spent(self) -> bool:
        return self._experiments.budget.is_spent

    def _investigate(self, case: Case) -> None:
        """Find the cause of one failure, and apply it to the others."""
        cause = self._investigator.cause_of(case)
        if cause is None:
            # With no budget left, a case that is not seen to fail may simply not have run.
            if not self._is_spent:
                self._set_aside_the_unrepeated(case)
            return
        self._learn(case, cause)
        if case in self._unexplained and cause.diagnosis:
            # The diagnosis of the minimal case does not explain this one, so it may hold a second cause.
            second = self._investigator.cause_of(case, unexplained_by=cause.diagnosis)
            if second and not _is_variant(second, cause):
                cause = second
                self._learn(case, cause)
        if case in self._unexplained:
            # No pattern has taken it, but it did shrink to this cause.
            self._record(case, Share(cause, as_found_in(case, cause.necessary)))

    def _learn(self, case: Case, cause: Cause) -> None:
        """Make a pattern of the cause that a case shrank to, and check every failure against it."""
        self._patterns.append(_new_pattern(case, cause, self._group.failures))
        self._apply_patterns()

    def _set_aside_the_unrepeated(self, first: Case) -> None:
        """Move a case that passes alone to `unrepeated`, and those with its symptom that pass too.

        Where one failure depended on earlier calls, those that failed in the same way usually do.
        """
        failures = self._group.failures
        alike = [case for case in self._unexplained if failures[case].symptom == failures[first].symptom]
        # Sequences run last, since one of them may be what spoils a process.
        alike.sort(key=lambda case: "sequence" in self._traits_of(case))
        for case, verdict in zip(alike, self._experiments.verdicts(map(Trial, alike)), strict=True):
            if case == first or (verdict.status is not Status.FAIL and verdict != NOT_TRIED):
                self._group.unrepeated.append(case)
                del self._unexplained[case]
                del failures[case]

    def _apply_patterns(self) -> None:
        """Check each unexplained failure against the patterns that it has not met yet.

        A round checks one pattern for each failure, so that the round's experiments can run together.
        """
        while suspects := self._next_suspects():
            wholly_due = self._take_triggers_away(suspects)
            misfits = self._misfits(wholly_due)
            for case, suspect in wholly_due.items():
                if case not in misfits:
                    self._record(case, Share(suspect.pattern.cause, suspect.trigger))

    def _next_suspects(self) -> dict[Case, _Suspect]:
        return {case: suspect for case in self._unexplained if (suspect := self._next_suspect(case))}

    def _next_suspect(self, case: Case) -> _Suspect | None:
        """The next pattern that the failure matches. It and those before it count as checked."""
        symptom = self._group.failures[case].symptom
        for pattern in self._patterns[self._unexplained[case] :]:
            self._unexplained[case] += 1
            if symptom in pattern.symptoms:
                trigger = pattern.trigger_in(case, self._traits_of(case))
                if trigger is not None:
                    return _Suspect(pattern, trigger)
        return None

    def _take_triggers_away(self, suspects: dict[Case, _Suspect]) -> dict[Case, _Suspect]:
        """Run each case without its suspect's trigger, and return those that then no longer fail.

        So are those whose trigger cannot be taken away. A case that still fails is recorded as due to the
        suspect in part, and its remainder joins the unexplained failures.
        """
        remainders: dict[Case, Case] = {}
        for case, suspect in suspects.items():
            if remainder := without_trigger(case, suspect.trigger):
                remainders[case] = remainder
        answers = self._experiments.verdicts(map(Trial, remainders.values()))
        verdicts = dict(zip(remainders, answers, strict=True))
        wholly_due = {}
        for case, suspect in suspects.items():
            verdict = verdicts.get(case)
            if verdict == NOT_TRIED:
                continue
            if verdict is None or verdict.status is not Status.FAIL:
                wholly_due[case] = suspect
            elif not self._leads_to(remainders[case], case):
                self._record(case, Share(suspect.pattern.cause, suspect.trigger, remainders[case]))
                self._add_remainder(remainders[case], verdict)
        return wholly_due

    def _add_remainder(self, case: Case, verdict: Verdict) -> None:
        if case not in self._group.failures:
            self._group.failures[case] = verdict
            self._unexplained[case] = 0

    def _misfits(self, suspects: dict[Case, _Suspect]) -> set[Case]:
        """The cases whose bytes none of their suspect's diagnoses explains."""
        untried = {
            case: list(suspect.pattern.diagnoses)
            for case, suspect in suspects.items()
            if isinstance(case, Transfer) and suspect.pattern.diagnoses and self._can_diagnose(case)
        }
        misfits: set[Case] = set()
        while untried:
            trials = [Trial(with_ample_memory(case), diagnoses.pop(0)) for case, diagnoses in untried.items()]
            for case, verdict in zip(list(untried), self._experiments.verdicts(trials), strict=True):
                if verdict.status in (Status.PASS, Status.SKIP):
                    del untried[case]
                elif not untried[case]:
                    misfits.add(case)
                    del untried[case]
        return misfits

    def _can_diagnose(self, case: Case) -> bool:
        """Whether it has wrong bytes, all of which are compared. With a huge stride, only some are."""
        return self._group.failures[case].symptom in MISMATCHES and "stride" not in self._traits_of(case)

    def _leads_to(self, start: Case, end: Case) -> bool:
        """Whether `end` is a remainder of `start`. Linking them the other way too would make a circle."""
        return any(share and share.remainder == end for share in self._group.chain(start))

    def _record(self, case: Case, share: Share) -> None:
        self._group.shares[case] = share
        del self._unexplained[case]

    def _traits_of(self, case: Case) -> Traits:
        if (found := self._traits.get(case)) is None:
            found = self._traits[case] = traits_of(case)
        return found


def _is_variant(second: Cause, first: Cause) -> bool:
    """Whether the second cause is the first bug again, with more traits that keep its diagnosis from fitting.

    A known issue never takes such a case, since that could hide a new bug.
    """
    if first.issue or second.issue or second.diagnosis:
        return False
    return first.necessary.items() <= second.necessary.items()


def _has_same_control(case: Case, seen: Verdict, other: Transfer, other_seen: Verdict) -> bool:
    """Whether two failures come from the same control.

    If the first verdict names no control, the same kind of target and surface is taken to mean the same one.
    """
    if seen.control or not isinstance(case, Transfer):
        return (other_seen.control, other_seen.control_pixels) == (seen.control, seen.control_pixels)
    ours, theirs = case.subject, other.subject
    return (ours.target.kind, ours.surface) == (theirs.target.kind, theirs.surface)


def _new_pattern(case: Case, cause: Cause, failures: Mapping[Case, Verdict]) -> Pattern:
    """The pattern of the failures that are like `case`, which has shrunk to `cause`."""
    trigger, seen = as_found_in(case, cause.necessary), failures[case]
    is_in_control = bool(seen.control) or family_name(cause.minimal) != family_name(case)

    def is_covered(other: Case) -> bool:
        if not isinstance(other, Transfer):
            return False
        if is_in_control and not _has_same_control(case, seen, other, failures[other]):
            return False
        # An issue of a control's command says nothing about the commands that this control serves.
        is_other_family = family_name(cause.minimal) != family_name(other)
        return is_other_family or cause.issue is None or cause.issue.may_cover(other)

    def trigger_in(other: Case, present: Traits) -> Traits | None:
        return trigger if is_covered(other) and trigger.items() <= present.items() else None

    # A diagnosis describes the call under test, so it cannot be checked where a control is at fault.
    diagnoses = [cause.diagnosis] if cause.diagnosis and not is_in_control else []
    return Pattern(cause, [seen.symptom], diagnoses, trigger_in)


def _known_pattern(issue: KnownIssue, cause: Cause) -> Pattern:
    """The pattern of the failures that a known issue describes."""

    def trigger_in(case: Case, present: Traits) -> Traits | None:
        return issue.trigger_in(case, present) if issue.is_near(case) else None

    diagnoses = issue.diagnoses if issue.needs_a_diagnosis else []
    return Pattern(cause, issue.symptoms, diagnoses, trigger_in)
