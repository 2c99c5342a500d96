"""How far a bug reaches: the commands, formats and traits with which it shows, found by trying them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

from cases.analysis.hypotheses import Trial
from cases.analysis.relatives import class_of, family_name, traits_of
from cases.analysis.trait_rows import LAYOUT_TRAITS
from cases.analysis.traits import Traits, group_of, without
from cases.case import Case, Probe, Transfer
from cases.catalog.pairings import pairings
from cases.rules.state_tests import probes
from conformance.outcomes import FATAL, HELD_BACK, NOT_TRIED
from conformance.triage.experiments import Experiments, with_ample_memory
from conformance.triage.known.issues import KnownIssue
from conformance.triage.new_entries.neighbours import (
    TraitValue,
    in_other_commands,
    in_other_internal_formats,
    in_other_settings,
    is_padded,
    larger_forms,
    with_traits_like,
    without_trait,
)
from conformance.triage.reduction import Cause
from conformance.verdict import MISMATCHES, Verdict
from reference.parameters import BLOCK_MODES
from reports.records import Status

Need = dict[TraitValue, None]
"""Traits of which a case must have at least one. The dict serves as an ordered set."""


class TrialResult(Enum):
    """Whether a case shows the bug."""

    FAILS = auto()
    PASSES = auto()
    UNCLEAR = auto()
    """It cannot run here, or another bug is in the way."""


@dataclass
class Reach:
    """Where one bug is known to show, and where it is known not to."""

    needs: list[Need]
    """A case must meet every one."""
    symptoms: list[str]
    failing: list[Case]
    passing: list[Transfer] = field(default_factory=list)
    """Cases that meet the needs and pass all the same."""

    @classmethod
    def of(cls, cause: Cause) -> "Reach":
        """The reach that the minimal case alone proves."""
        present = traits_of(cause.minimal).items()
        needs = [{trait: None} for trait in _needed(cause.necessary) if trait in present]
        # Where a wrong layout puts the bytes decides which of the two mismatches is seen.
        symptoms = list(MISMATCHES) if cause.diagnosis else [cause.verdict.symptom]
        return cls(needs, symptoms, [cause.minimal])

    def widen_to(self, case: Case, necessary: Traits, symptom: str) -> None:
        """Widen the reach to a failure that is known to have this cause.

        A need that the failure does not meet gains one of its traits as an alternative. If it has no trait
        to spare, the need is dropped.
        """
        self.failing.append(case)
        if symptom not in self.symptoms:
            self.symptoms.append(symptom)
        unmet = [need for need in self.needs if not need.keys() & necessary.items()]
        spare = [trait for trait in _needed(necessary) if not any(trait in need for need in self.needs)]
        for need in unmet:
            if spare:
                need[spare.pop(0)] = None
            else:
                self.needs.remove(need)


@dataclass
class OtherBugs:
    """The bugs that could be taken for the one at hand, or that would do harm. Their cases are not tried."""

    is_skipped: Callable[[str], bool]
    """A skips file may keep out a case that resets the GPU."""
    issues: Sequence[KnownIssue]
    causes: Sequence[Cause] = ()

    def may_show_in(self, case: Case) -> bool:
        if self.is_skipped(case.id):
            return True
        if any(issue.may_show_in(case) for issue in self.issues):
            return True
        present = traits_of(case)
        return any(_resembles(case, present, cause) for cause in self.causes)


class ReachSearch:
    """Widens the reach of one cause by experiments on the neighbours of its minimal case."""

    def __init__(self, cause: Cause, reach: Reach, others: OtherBugs, experiments: Experiments) -> None:
        self._cause, self._reach, self._others, self._experiments = cause, reach, others, experiments
        self._is_fatal = cause.verdict.symptom in FATAL

    def run(self, apis: Sequence[str]) -> None:
        """Try other traits in place of each need, and then other commands, APIs, targets and formats."""
        minimal = self._cause.minimal
        if isinstance(minimal, Probe):
            self._try_probes(minimal, apis)
            return
        for need in list(self._reach.needs):
            self._try_other_traits(minimal, need)
        for cases in (*in_other_commands(minimal, apis), *in_other_settings(minimal, apis)):
            self._try_cases(cases)
        # There are hundreds, so they are tried only if there is a sign that the format matters.
        if self._format_may_matter(minimal):
            self._try_cases(in_other_internal_formats(minimal))

    def _try_cases(self, cases: list[Transfer]) -> None:
        """Add each case to the failing or the passing ones, unless its result is unclear."""
        for case, result in zip(cases, self._results(list(map(self._forms, cases))), strict=True):
            if result is TrialResult.FAILS:
                self._reach.failing.append(case)
            elif result is TrialResult.PASSES:
                self._reach.passing.append(case)

    def _format_may_matter(self, minimal: Transfer) -> bool:
        """Whether shrinking stopped short of the simplest format, or the command passes with other pixels."""
        subject = minimal.subject
        is_simplest = pairings(minimal.api, subject.entry)[0] == (subject.internal, subject.pixels)
        return not is_simplest or any(
            case.subject.entry is subject.entry and case.subject.pixels is not subject.pixels
            for case in self._reach.passing
        )

    def _try_probes(self, minimal: Probe, apis: Sequence[str]) -> None:
        """Try the same parameter with other values, and the same value in other parameters."""

        def is_alike(probe: Probe) -> bool:
            shares_one = probe.parameter == minimal.parameter or probe.value == minimal.value
            return probe.kind == minimal.kind and shares_one and not self._others.may_show_in(probe)

        alike = [probe for api in apis for probe in filter(is_alike, probes(api))]
        for probe, result in zip(alike, self._results([[probe] for probe in alike]), strict=True):
            if result is TrialResult.FAILS:
                self._reach.failing.append(probe)
            elif result is TrialResult.UNCLEAR and probe.parameter == minimal.parameter:
                # A value that is converted wrongly may also be refused wrongly.
                verdict = self._experiments.verdict(probe)
                if verdict.status is Status.FAIL:
                    self._reach.widen_to(probe, {}, verdict.symptom)

    def _try_other_traits(self, minimal: Transfer, need: Need) -> None:
        """Add to a need the other traits that bring the bug about, or drop it if the bug shows without it."""
        name, value = next(iter(need))
        plain = without_trait(minimal, name)
        if plain is None or name in BLOCK_MODES:
            return
        # With a diagnosis or a second need, a failure under any other mode is likely to be this bug.
        is_distinct = not self._is_fatal and (bool(self._cause.diagnosis) or len(self._reach.needs) > 1)
        if not self._is_fatal and self._results([[plain]]) == [TrialResult.FAILS]:
            # Only the smallest image needs the trait.
            if is_distinct:
                self._reach.needs.remove(need)
            return
        tries_unrelated = is_distinct if name in LAYOUT_TRAITS else not self._is_fatal
        choices = []
        for case, gained in with_traits_like(name, plain):
            is_wanted = tries_unrelated or _are_related_modes((name, value), gained)
            if is_wanted and not self._others.may_show_in(case):
                choices.append((case, gained))
        results = self._results([[case] for case, _ in choices])
        for (_, gained), result in zip(choices, results, strict=True):
            if result is TrialResult.FAILS:
                need[gained] = None

    def _forms(self, case: Transfer) -> list[Case]:
        """The forms of a case that are worth running: they meet every need, and show no other bug."""
        needed = {name for need in self._reach.needs for name, _ in need}
        is_about_alignment = "alignment" in needed or "padding" in needed
        minimal = self._cause.minimal
        forms = larger_forms(
            case, varies_alignment=is_about_alignment, sets_every_count=bool(self._cause.diagnosis)
        )
        if is_about_alignment and isinstance(minimal, Transfer) and is_padded(minimal):
            # Rows that happen to need no padding cannot show the bug, so their passing means nothing.
            forms = list(filter(is_padded, forms))
        return [one for one in forms if self._meets_needs(one) and not self._others.may_show_in(one)]

    def _meets_needs(self, case: Case) -> bool:
        present = traits_of(case).items()
        return all(need.keys() & present for need in self._reach.needs)

    def _results(self, choices: Sequence[Sequence[Case]]) -> list[TrialResult]:
        """One result for each list of forms of a case: FAILS if one form does, and PASSES if all do."""
        if self._is_fatal:
            return self._results_up_to_a_death(choices)
        results = [TrialResult.PASSES if forms else TrialResult.UNCLEAR for forms in choices]
        # Each round runs the next form of every case that has not failed yet.
        for number in range(max(map(len, choices), default=0)):
            due = {
                index: forms[number]
                for index, forms in enumerate(choices)
                if number < len(forms) and results[index] is not TrialResult.FAILS
            }
            for index, result in zip(due, self._checked_results(list(due.values())), strict=True):
                if result is not TrialResult.PASSES:
                    results[index] = result
        return results

    def _results_up_to_a_death(self, choices: Sequence[Sequence[Case]]) -> list[TrialResult]:
        """Run the first form of each case until one dies. The rest are taken to fail, to save processes."""
        results = []
        has_died = False
        for forms in choices:
            if not forms:
                results.append(TrialResult.UNCLEAR)
            elif has_died:
                results.append(TrialResult.FAILS)
            else:
                verdict = self._experiments.verdict(forms[0])
                has_died = verdict.symptom in FATAL
                is_same_family = family_name(forms[0]) == family_name(self._cause.minimal)
                is_taken_to_fail = is_same_family and verdict in (HELD_BACK, NOT_TRIED)
                results.append(TrialResult.FAILS if is_taken_to_fail else self._result_of(verdict))
        return results

    def _checked_results(self, cases: list[Case]) -> list[TrialResult]:
        """The result of each case. A failure counts only if `_checks` show that it has this cause."""
        results = [self._result_of(verdict) for verdict in self._experiments.verdicts(map(Trial, cases))]
        failed = [index for index, result in enumerate(results) if result is TrialResult.FAILS]
        checks = {index: self._checks(cases[index]) for index in failed}
        # Run all at once, so that they share their waits for the GPU. The loop then reads them from memory.
        self._experiments.verdicts(trial for trials in checks.values() for trial in trials)
        for index, trials in checks.items():
            if any(verdict.status is Status.FAIL for verdict in self._experiments.verdicts(trials)):
                results[index] = TrialResult.UNCLEAR
        return results

    def _result_of(self, verdict: Verdict) -> TrialResult:
        if verdict.status is Status.PASS:
            return TrialResult.PASSES
        has_failed = verdict.status not in (Status.SKIP, Status.WARN, Status.FLAKE)
        return (
            TrialResult.FAILS
            if has_failed and verdict.symptom in self._reach.symptoms
            else TrialResult.UNCLEAR
        )

    def _checks(self, case: Case) -> list[Trial]:
        """Trials that must not fail if the case's failure has this cause."""
        if isinstance(case, Probe):
            return []
        if self._cause.diagnosis:
            return [Trial(with_ample_memory(case), self._cause.diagnosis)]
        return list(map(Trial, _without_each(case, self._reach.needs)))


def _needed(necessary: Traits) -> list[TraitValue]:
    """The necessary traits that become needs.

    An entry has other keys for its commands and targets, and a kind of memory says whether it is a buffer.
    """
    implied = {"entry", "target", "buffer"} if "memory" in necessary else {"entry", "target"}
    return [(name, value) for name, value in necessary.items() if name not in implied]


def _are_related_modes(one: TraitValue, other: TraitValue) -> bool:
    """Whether the first is a mode, and both are of one group or both make rows or images overlap."""
    key, value = one
    other_key, other_value = other
    if key not in LAYOUT_TRAITS:
        return False
    return value == other_value == "below" or group_of(key) == group_of(other_key)


def _without_each(case: Transfer, needs: Iterable[Need]) -> list[Transfer]:
    """For each need that just one of the case's traits meets, the case without that trait."""
    present = traits_of(case).items()
    found = []
    for need in needs:
        keys = [key for key, value in need if (key, value) in present]
        if len(keys) == 1 and (other := without(case, keys[0])):
            found.append(other)
    return found


def _resembles(case: Case, present: Traits, cause: Cause) -> bool:
    """Whether another new cause may make the case fail. `present` are the case's traits."""
    minimal = cause.minimal
    if isinstance(case, Probe) or isinstance(minimal, Probe):
        # The same test, in whichever API.
        return isinstance(case, Probe) and case._replace(api=minimal.api) == minimal
    if family_name(case) != family_name(minimal) or class_of(case) != class_of(minimal):
        return False
    if not cause.necessary:
        # Only its format sets such a cause apart.
        return case.subject.pixels is minimal.subject.pixels
    return cause.necessary.items() <= present.items()
