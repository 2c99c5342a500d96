"""Explaining one group of failures by as few causes as will do.

Looking like a cause is not enough. A failure must go away when the cause's trigger is taken out of its
case, and where the cause has a diagnosis, that must explain the bytes. Whatever is left over is
investigated in its turn, so a known bug cannot hide a new one.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from cases.analysis.hypotheses import Trial
from cases.analysis.relatives import family_name, traits_of, without_trigger
from cases.analysis.traits import Traits
from cases.case import Case, Probe, Transfer
from conformance.outcomes import NOT_TRIED
from conformance.triage.experiments import Experiments, with_ample_memory
from conformance.triage.investigation import Investigator
from conformance.triage.known.issues import KnownIssue
from conformance.triage.reduction import Cause, as_found_in
from conformance.verdict import MISMATCHES, Verdict
from reports.records import Status

_MOST_INVESTIGATIONS = 150
"""For one group. Beyond it, failures are still reported, but with no finding."""


class Share(NamedTuple):
    """A cause that accounts for a failure, wholly or in part."""

    cause: Cause
    trigger: Traits
    remainder: Case | None = None
    """The case without the trigger, if that fails too."""


class Pattern(NamedTuple):
    """The failures that may be due to a cause."""

    cause: Cause
    symptoms: Sequence[str]
    diagnoses: Sequence[str]
    """One of them must fit, if there are any."""
    trigger_in: Callable[[Case, Traits], Traits | None]


@dataclass
class Group:
    """The failures of one family of commands on one class of format, and what is known of them."""

    failures: dict[Case, Verdict]
    """It grows by the remainders."""
    links: dict[Case, Share] = field(default_factory=dict)
    unrepeated: list[Case] = field(default_factory=list)

    def chain(self, case: Case | None) -> Iterator[Share | None]:
        """The links from a failure to its last remainder. It ends with None if that has no cause."""
        while case is not None and case in self.failures:
            link = self.links.get(case)
            yield link
            case = link and link.remainder


class Attribution:
    def __init__(
        self, group: Group, experiments: Experiments, issues: Mapping[KnownIssue, Cause | None]
    ) -> None:
        """`issues` have a cause if their minimal cases fail on this driver."""
        self._group, self._experiments = group, experiments
        self._investigator = Investigator(experiments, list(issues))
        self._patterns = [_known_pattern(issue, cause) for issue, cause in issues.items() if cause]
        self._untried = dict.fromkeys(group.failures, 0)
        """For each failure with no link, how many patterns have been ruled out."""
        self._traits: dict[Case, Traits] = {}

    def explain(self) -> None:
        self._apply_patterns()
        investigations = 0
        while self._untried and investigations < _MOST_INVESTIGATIONS and not self._is_spent:
            case = min(self._untried, key=lambda one: len(self._traits_of(one)))
            if isinstance(case, Transfer):
                investigations += 1
            self._investigate(case)

    @property
    def _is_spent(self) -> bool:
        return self._experiments.budget.is_spent

    def _investigate(self, case: Case) -> None:
        cause = self._investigator.cause_of(case)
        if cause is None:
            if not self._is_spent:
                self._set_aside_the_unrepeated(case)
            return
        self._learn(case, cause)
        if case in self._untried and cause.diagnosis:
            # The diagnosis of the minimal case does not explain this one, so it may hold a second cause.
            second = self._investigator.cause_of(case, unexplained_by=cause.diagnosis)
            if second and not _is_variant(second, cause):
                cause = second
                self._learn(case, cause)
        if case in self._untried:
            self._link(case, Share(cause, as_found_in(case, cause.necessary)))

    def _learn(self, case: Case, cause: Cause) -> None:
        failures = self._group.failures
        trigger, seen = as_found_in(case, cause.necessary), failures[case]
        is_in_control = bool(seen.control) or family_name(cause.minimal) != family_name(case)

        def is_covered(other: Case) -> bool:
            if not isinstance(other, Transfer):
                return False
            if is_in_control and not _has_same_control(case, seen, other, failures[other]):
                return False
            is_elsewhere = family_name(cause.minimal) != family_name(other)
            return is_elsewhere or cause.issue is None or cause.issue.may_cover(other)

        def trigger_in(other: Case, present: Traits) -> Traits | None:
            return trigger if is_covered(other) and trigger.items() <= present.items() else None

        diagnoses = [cause.diagnosis] if cause.diagnosis and not is_in_control else []
        self._patterns.append(Pattern(cause, [seen.symptom], diagnoses, trigger_in))
        self._apply_patterns()

    def _set_aside_the_unrepeated(self, first: Case) -> None:
        """Where one failure depended on earlier calls, those that failed in the same way usually do.

        The others are not run here, and sequences come last, since one of them may be what spoils a process.
        """
        failures = self._group.failures
        alike = [case for case in self._untried if failures[case].symptom == failures[first].symptom]
        cases = sorted(alike, key=lambda case: "sequence" in self._traits_of(case))
        for case, verdict in zip(cases, self._experiments.verdicts(map(Trial, cases)), strict=True):
            if case == first or (verdict.status is not Status.FAIL and verdict != NOT_TRIED):
                self._group.unrepeated.append(case)
                del self._untried[case], self._group.failures[case]

    def _apply_patterns(self) -> None:
        """A round tries one pattern on each failure, so that its experiments can run together."""
        while candidates := {case: found for case in self._untried if (found := self._next_pattern(case))}:
            remainders = {
                case: other
                for case, (_, trigger) in candidates.items()
                if (other := without_trigger(case, trigger))
            }
            verdicts = dict(
                zip(remainders, self._experiments.verdicts(map(Trial, remainders.values())), strict=True)
            )
            gone = []
            for case, (pattern, trigger) in candidates.items():
                if verdicts.get(case) == NOT_TRIED:
                    continue
                if case not in verdicts or verdicts[case].status is not Status.FAIL:
                    gone.append(case)
                elif not self._leads_to(remainders[case], case):
                    self._link(case, Share(pattern.cause, trigger, remainders[case]))
                    if remainders[case] not in self._group.failures:
                        self._group.failures[remainders[case]] = verdicts[case]
                        self._untried[remainders[case]] = 0
            for case in self._fitting({case: candidates[case][0] for case in gone}):
                self._link(case, Share(candidates[case][0].cause, candidates[case][1]))

    def _next_pattern(self, case: Case) -> tuple[Pattern, Traits] | None:
        symptom = self._group.failures[case].symptom
        for pattern in self._patterns[self._untried[case] :]:
            self._untried[case] += 1
            if symptom in pattern.symptoms:
                trigger = pattern.trigger_in(case, self._traits_of(case))
                if trigger is not None:
                    return pattern, trigger
        return None

    def _fitting(self, patterns: dict[Case, Pattern]) -> list[Case]:
        """The cases whose bytes a diagnosis of their pattern explains, or that cannot tell."""
        left = {
            case: list(pattern.diagnoses)
            for case, pattern in patterns.items()
            if pattern.diagnoses
            and self._group.failures[case].symptom in MISMATCHES
            and "stride" not in self._traits_of(case)
        }
        misfits: set[Case] = set()
        while left:
            trials = [
                Trial(with_ample_memory(case), names.pop(0))
                for case, names in left.items()
                if not isinstance(case, Probe)
            ]
            verdicts = zip(left, self._experiments.verdicts(trials), strict=True)
            wrong = [case for case, verdict in verdicts if verdict.status not in (Status.PASS, Status.SKIP)]
            misfits.update(case for case in wrong if not left[case])
            left = {case: left[case] for case in wrong if left[case]}
        return [case for case in patterns if case not in misfits]

    def _leads_to(self, start: Case, end: Case) -> bool:
        return any(link and link.remainder == end for link in self._group.chain(start))

    def _link(self, case: Case, link: Share) -> None:
        self._group.links[case] = link
        del self._untried[case]

    def _traits_of(self, case: Case) -> Traits:
        if (found := self._traits.get(case)) is None:
            found = self._traits[case] = traits_of(case)
        return found


def _is_variant(second: Cause, first: Cause) -> bool:
    """Whether it is the first bug again, with more traits that blur its bytes.

    A known issue never takes such a case, since that could hide a new bug.
    """
    if first.issue or second.issue or second.diagnosis:
        return False
    return first.necessary.items() <= second.necessary.items()


def _has_same_control(case: Case, seen: Verdict, other: Transfer, other_seen: Verdict) -> bool:
    """Where no verdict names the control, the same kind of image has to stand for it."""
    if seen.control or not isinstance(case, Transfer):
        return (other_seen.control, other_seen.control_pixels) == (seen.control, seen.control_pixels)
    ours, theirs = case.subject, other.subject
    return (ours.target.kind, ours.surface) == (theirs.target.kind, theirs.surface)


def _known_pattern(issue: KnownIssue, cause: Cause) -> Pattern:
    def trigger_in(case: Case, present: Traits) -> Traits | None:
        return issue.trigger_in(case, present) if issue.is_near(case) else None

    return Pattern(cause, issue.symptoms, [] if "" in issue.diagnoses else issue.diagnoses, trigger_in)
