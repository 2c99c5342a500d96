"""How far a bug reaches: the commands, formats and traits with which it shows, found by trying them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

from cases.analysis.hypotheses import Trial
from cases.analysis.relatives import class_of, family_name, traits_of
from cases.analysis.trait_rows import TRAITS
from cases.analysis.traits import Traits, without
from cases.case import Case, Probe, Transfer
from cases.catalog.pairings import pairings
from cases.rules.state_tests import probes
from conformance.outcomes import FATAL, HELD_BACK, NOT_TRIED
from conformance.triage.experiments import Experiments, with_ample_memory
from conformance.triage.known.issues import KnownIssue
from conformance.triage.new_entries.neighbours import (
    LAYOUT_TRAITS,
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
"""An ordered set of traits. A case must have one of them."""


class Sight(Enum):
    """What a case shows of the bug."""

    FAILS = auto()
    PASSES = auto()
    UNCLEAR = auto()
    """It cannot run here, or another bug is in the way."""


@dataclass
class Reach:
    needs: list[Need]
    symptoms: list[str]
    failing: list[Case]
    passing: list[Transfer] = field(default_factory=list)

    @classmethod
    def of(cls, cause: Cause) -> "Reach":
        present = traits_of(cause.minimal).items()
        needs = [{trait: None} for trait in _needed(cause.necessary) if trait in present]
        # Where a wrong layout puts the bytes decides which of the two mismatches is seen.
        symptoms = list(MISMATCHES) if cause.diagnosis else [cause.verdict.symptom]
        return cls(needs, symptoms, [cause.minimal])

    def take_in(self, case: Case, necessary: Traits, symptom: str) -> None:
        """Widen it to a failure that is known to have this cause."""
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
    """Those that could be taken for the bug at hand, or that would do harm. Their cases are not tried."""

    is_skipped: Callable[[str], bool]
    """A skips file may keep out a case that resets the GPU."""
    issues: Sequence[KnownIssue]
    causes: Sequence[Cause] = ()

    def may_show_in(self, case: Case) -> bool:
        if self.is_skipped(case.id):
            return True
        present = traits_of(case)
        if any(one.is_near(case) and one.trigger_in(case, present) is not None for one in self.issues):
            return True
        return any(_resembles(case, present, cause) for cause in self.causes)


class ReachSearch:
    """It widens the reach of one cause by experiments."""

    def __init__(self, cause: Cause, reach: Reach, others: OtherBugs, experiments: Experiments) -> None:
        self._cause, self._reach, self._others, self._experiments = cause, reach, others, experiments
        self._is_fatal = cause.verdict.symptom in FATAL

    def run(self, apis: Sequence[str]) -> None:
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
        for case, sight in zip(cases, self._sights(list(map(self._forms, cases))), strict=True):
            if sight is Sight.FAILS:
                self._reach.failing.append(case)
            elif sight is Sight.PASSES:
                self._reach.passing.append(case)

    def _format_may_matter(self, minimal: Transfer) -> bool:
        """If it did not, shrinking would have reached the simplest one, and no other would pass."""
        subject = minimal.subject
        is_simplest = pairings(minimal.api, subject.entry)[0] == (subject.internal, subject.pixels)
        return not is_simplest or any(
            case.subject.entry is subject.entry and case.subject.pixels is not subject.pixels
            for case in self._reach.passing
        )

    def _try_probes(self, minimal: Probe, apis: Sequence[str]) -> None:
        """The same parameter with other values, and the same value in other parameters."""
        alike = [
            probe
            for api in apis
            for probe in probes(api)
            if probe.kind == minimal.kind
            and (probe.parameter == minimal.parameter or probe.value == minimal.value)
            and not self._others.may_show_in(probe)
        ]
        for probe, sight in zip(alike, self._sights([[probe] for probe in alike]), strict=True):
            if sight is Sight.FAILS:
                self._reach.failing.append(probe)
            elif sight is Sight.UNCLEAR and probe.parameter == minimal.parameter:
                # A value that is converted wrongly may also be refused wrongly.
                verdict = self._experiments.verdict(probe)
                if verdict.status is Status.FAIL:
                    self._reach.take_in(probe, {}, verdict.symptom)

    def _try_other_traits(self, minimal: Transfer, need: Need) -> None:
        name, value = next(iter(need))
        plain = without_trait(minimal, name)
        if plain is None or name in BLOCK_MODES:
            return
        # With a diagnosis or a second need, a failure under any other mode is likely to be this bug.
        is_distinct = not self._is_fatal and (bool(self._cause.diagnosis) or len(self._reach.needs) > 1)
        if not self._is_fatal and self._sights([[plain]]) == [Sight.FAILS]:
            # Only the smallest image needs the trait.
            if is_distinct:
                self._reach.needs.remove(need)
            return
        takes_any = is_distinct if name in LAYOUT_TRAITS else not self._is_fatal
        choices = [
            (case, gained)
            for case, gained in with_traits_like(name, plain)
            if (takes_any or _are_related_modes((name, value), gained)) and not self._others.may_show_in(case)
        ]
        sights = self._sights([[case] for case, _ in choices])
        for (_, gained), sight in zip(choices, sights, strict=True):
            if sight is Sight.FAILS:
                need[gained] = None

    def _forms(self, case: Transfer) -> list[Case]:
        """Those forms of a case that meet every need, and that no other bug would spoil."""
        needed = {name for need in self._reach.needs for name, _ in need}
        is_about_alignment, minimal = bool(needed & {"alignment", "padding"}), self._cause.minimal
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

    def _sights(self, choices: Sequence[Sequence[Case]]) -> list[Sight]:
        """For each list of forms: FAILS if one of them does, and PASSES if all do."""
        if self._is_fatal:
            return self._sights_up_to_a_death(choices)
        sights = [Sight.PASSES if forms else Sight.UNCLEAR for forms in choices]
        for turn in range(max(map(len, choices), default=0)):
            due = [
                at for at, forms in enumerate(choices) if turn < len(forms) and sights[at] is not Sight.FAILS
            ]
            for at, sight in zip(due, self._look_at([choices[at][turn] for at in due]), strict=True):
                if sight is not Sight.PASSES:
                    sights[at] = sight
        return sights

    def _sights_up_to_a_death(self, choices: Sequence[Sequence[Case]]) -> list[Sight]:
        """Each death costs a process, so those that come after the first are taken to fail too."""
        sights, has_died = [], False
        for forms in choices:
            if not forms:
                sights.append(Sight.UNCLEAR)
            elif has_died:
                sights.append(Sight.FAILS)
            else:
                verdict = self._experiments.verdict(forms[0])
                has_died = verdict.symptom in FATAL
                is_kin = family_name(forms[0]) == family_name(self._cause.minimal)
                is_presumed = is_kin and verdict in (HELD_BACK, NOT_TRIED)
                sights.append(Sight.FAILS if is_presumed else self._sight(verdict))
        return sights

    def _look_at(self, cases: list[Case]) -> list[Sight]:
        sights = list(map(self._sight, self._experiments.verdicts(map(Trial, cases))))
        checks = {at: self._checks(cases[at]) for at, sight in enumerate(sights) if sight is Sight.FAILS}
        # Asked for together, they share their waits for the GPU.
        self._experiments.verdicts(trial for trials in checks.values() for trial in trials)
        for at, trials in checks.items():
            if any(verdict.status is Status.FAIL for verdict in self._experiments.verdicts(trials)):
                sights[at] = Sight.UNCLEAR
        return sights

    def _sight(self, verdict: Verdict) -> Sight:
        if verdict.status is Status.PASS:
            return Sight.PASSES
        has_failed = verdict.status not in (Status.SKIP, Status.WARN, Status.FLAKE)
        return Sight.FAILS if has_failed and verdict.symptom in self._reach.symptoms else Sight.UNCLEAR

    def _checks(self, case: Case) -> list[Trial]:
        """Trials that must not fail if the case's failure has this cause."""
        if isinstance(case, Probe):
            return []
        if self._cause.diagnosis:
            return [Trial(with_ample_memory(case), self._cause.diagnosis)]
        return list(map(Trial, _without_each(case, self._reach.needs)))


def _needed(necessary: Traits) -> list[TraitValue]:
    """An entry lists its commands and targets apart, and a kind of memory says whether it is a buffer."""
    implied = {"entry", "target", "buffer"} if "memory" in necessary else {"entry", "target"}
    return [(name, value) for name, value in necessary.items() if name not in implied]


def _are_related_modes(one: TraitValue, other: TraitValue) -> bool:
    (name, value), (other_name, other_value) = one, other
    if name not in LAYOUT_TRAITS:
        return False
    both_overlap = value == other_value == "below"
    return both_overlap or (TRAITS[name].group or name) == (TRAITS[other_name].group or other_name)


def _without_each(case: Transfer, needs: Iterable[Need]) -> list[Transfer]:
    """The case without each need that it meets in just one way."""
    present = traits_of(case).items()
    ways = [[name for name, value in need if (name, value) in present] for need in needs]
    others = (without(case, names[0]) for names in ways if len(names) == 1)
    return [other for other in others if other]


def _resembles(case: Case, present: Traits, cause: Cause) -> bool:
    if isinstance(case, Probe) or isinstance(cause.minimal, Probe):
        return case.id.partition(".")[2] == cause.minimal.id.partition(".")[2]
    is_near = (family_name(case), class_of(case)) == (family_name(cause.minimal), class_of(cause.minimal))
    has_format = bool(cause.necessary) or case.subject.pixels is cause.minimal.subject.pixels
    return is_near and has_format and cause.necessary.items() <= present.items()
