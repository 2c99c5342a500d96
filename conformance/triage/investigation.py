"""From a failing case to its cause, known or new."""

from copy import deepcopy
from dataclasses import dataclass, field, replace

from cases.case import Case, Transfer
from cases.catalog.entries import ENTRIES, QUERY, READ, UPLOAD
from cases.hypotheses import diagnoses
from cases.ids import read_case
from cases.traits import PLAIN_CLASSES, Traits, format_class, traits, without
from conformance.comparison.verdict import MISMATCHES, Verdict
from conformance.triage.diagnosis import diagnose
from conformance.triage.known import KnownIssue
from conformance.triage.lab import Confirmation, Lab
from conformance.triage.patterns import HELD_BACK, SPOILS, Hold, Knowledge, Pattern, family_name, scope_of
from conformance.triage.reduction import MOST_DEATHS, Reduction, reduce
from conformance.triage.signatures import distinguishing_marks, finding_name
from conformance.triage.writeup import Reduced, write_up
from conformance.workers.worker import Worker
from reports.records import FAILURES, DriverInfo, Finding, Status

_MOST_HANGS = 5
_MOST_FRUITLESS_HUNTS = 4
_ENTRY_ORDER = list(ENTRIES.values())
_TOTALS = ("name", "apis", "entry_points", "formats", "cases", "held_back", "unexpected")
_FATAL = (Status.CRASH, Status.TIMEOUT)


@dataclass
class Cause:
    signature: str
    symptom: str
    finding: Finding


@dataclass
class Casebook:
    """All that triage has established. It is saved, so that a resumed run goes on from it."""

    causes: list[Cause] = field(default_factory=list)
    knowledge: Knowledge = field(default_factory=Knowledge)
    fruitless_hunts: int = 0


class Investigator:
    def __init__(self, worker: Worker, driver: DriverInfo, known: list[KnownIssue], book: Casebook) -> None:
        self.book, self._driver, self._known = book, driver, known
        self.lab = Lab(worker, book.knowledge)
        self.published = deepcopy(book.knowledge)
        """A copy that never changes, for other threads to give to their workers."""
        self.last_diagnosis = ""
        self._ends: dict[str, Reduction] = {}
        self._diagnoses: dict[str, str] = {}

    def failure(self, case: Case, unexplained_by: str = "") -> int | None:
        """The cause of a failure, or None if it does not repeat. Workers learn to look out for more."""
        lab = self.lab
        lab.forget(case)
        verdict = lab.verdict(case)
        if verdict == HELD_BACK:
            return self.book.knowledge.holder(case)
        if verdict.status is not Status.FAIL:
            # A death here may be the doing of an earlier trial, even of this same case.
            verdict = lab.confirm(case).verdict
        if verdict.status in _FATAL:
            return self.fatality(case, verdict)
        if verdict.status is not Status.FAIL:
            return None

        # Shrinking keeps to a rule that explains the case, or it may drift to another bug nearby.
        anchors = []
        if isinstance(case, Transfer) and verdict.symptom in MISMATCHES and "stride" not in traits(case):
            anchors = lab.fitting(case, diagnoses(case))

        def still_fails(other: Case) -> bool:
            seen = lab.verdict(other)
            if seen.status is not Status.FAIL or seen.symptom != verdict.symptom:
                return False
            if not isinstance(other, Transfer) or not (anchors or unexplained_by):
                return True
            fitting = lab.fitting(other, [*anchors, *[unexplained_by] * bool(unexplained_by)])
            return unexplained_by not in fitting and bool(fitting or not anchors)

        minimal, necessary = reduction = reduce(case, lab, still_fails, ends=self._ends)
        self._ends[minimal.id] = reduction
        if (
            isinstance(minimal, Transfer)
            and verdict.symptom in MISMATCHES
            and minimal.id not in self._diagnoses
        ):
            self._diagnoses[minimal.id] = diagnose(minimal, necessary, lab)
        diagnosis = self._diagnoses.get(minimal.id, "")
        self.last_diagnosis = diagnosis
        cause = self._file(case, Reduced(minimal, necessary, verdict, diagnosis))
        if cause is not None and isinstance(case, Transfer):
            kind = format_class(case.subject.internal, case.subject.pixels)
            pattern = Pattern(
                cause, family_name(case), kind, verdict.symptom, _as_found_in(case, necessary), diagnosis
            )
            if pattern not in self.book.knowledge.patterns:
                self.book.knowledge.patterns.append(pattern)
                self._publish()
        return cause

    def fatality(self, case: Case, verdict: Verdict) -> int | None:
        """The cause of a crash or hang, or None if it does not repeat. Its relatives are held back."""
        lab = self.lab
        lab.forget(case)
        if isinstance(case, Transfer) and (cause := self._failure_behind(case, verdict)) is not None:
            return cause
        if lab.verdict(case) != verdict and lab.confirm(case).verdict != verdict:
            return None
        for hold in self.book.knowledge.holds:
            is_alike = (
                hold.family == family_name(case) and self.book.causes[hold.cause].symptom == verdict.symptom
            )
            if is_alike and hold.has_trigger(case) and self._needs(case, hold, verdict):
                hold.widen(case)
                self._publish()
                return hold.cause

        def still_dies(other: Case) -> bool:
            seen = lab.verdict(other)
            holder = self.book.knowledge.holder(other) if seen == HELD_BACK else None
            return seen == verdict or (
                holder is not None and self.book.causes[holder].symptom == verdict.symptom
            )

        reduction = reduce(
            case, lab, still_dies, _MOST_HANGS if verdict.status is Status.TIMEOUT else MOST_DEATHS
        )
        return self._hold(case, reduction, self._file(case, Reduced(*reduction, verdict)))

    def spoiler(self, history: list[str], victim: Case) -> tuple[str, int] | None:
        """The earlier case, and its cause, that makes a case fail which passes alone."""
        lab = self.lab

        def fails_after(ids: list[str]) -> bool:
            return lab.run_afresh(victim.api, [*ids, victim.id]).status in FAILURES

        if not history or self.book.fruitless_hunts >= _MOST_FRUITLESS_HUNTS or self._is_unsound(victim):
            return None
        suspects = history if fails_after(history) else []
        while len(suspects) > 1:
            half = len(suspects) // 2
            suspects = suspects[:half] if fails_after(suspects[:half]) else suspects[half:]
        if not suspects or not fails_after(suspects) or fails_after([]):
            self.book.fruitless_hunts += 1
            return None
        culprit = read_case(suspects[0])

        def still_spoils(other: Case) -> bool:
            spoils = lab.run(victim.api, [other.id, victim.id]).status in FAILURES
            if spoils:
                lab.worker.stop()
            return spoils and fails_after([other.id])

        reduction = reduce(culprit, lab, still_spoils)
        if _is_ordinary(reduction):
            # Any call at all upsets the victim, so the fault is its own.
            self.book.fruitless_hunts += 1
            return None
        cause = self._file(culprit, Reduced(*reduction, SPOILS, victim=victim))
        held = self._hold(culprit, reduction, cause)
        return None if held is None else (suspects[0], held)

    def _is_unsound(self, case: Case) -> bool:
        """Whether the driver mishandles its special format. It may then read what other calls left behind."""
        kind = format_class(case.subject.internal, case.subject.pixels) if isinstance(case, Transfer) else ""
        return kind not in PLAIN_CLASSES and any(
            pattern.format_class == kind and pattern.symptom in MISMATCHES
            for pattern in self.book.knowledge.patterns
        )

    def _failure_behind(self, case: Transfer, verdict: Verdict) -> int | None:
        """A bug that takes wrong bytes from a small image may, by luck, run off the heap with a large one."""
        small = without(case, "size") if verdict.status is Status.CRASH and "size" in traits(case) else None
        if not small or self.lab.verdict(small).symptom not in MISMATCHES:
            return None
        cause = self.failure(small)
        triggers = (pattern.traits for pattern in self.book.knowledge.patterns if pattern.cause == cause)
        trigger = next((one for one in triggers if one and one.items() <= traits(case).items()), {})
        cured = next(filter(None, (without(case, trait) for trait in trigger)), None)
        if not cured or self.lab.verdict(cured).status in (*_FATAL, Status.MISSING):
            return None
        return self._hold(case, Reduction(case, traits(case)), cause)

    def _needs(self, case: Case, hold: Hold, verdict: Verdict) -> bool:
        """Whether the case survives without the hold's trigger. With no trigger, the format must be alike."""
        if not isinstance(case, Transfer):
            return True
        cured = next(filter(None, (without(case, trait) for trait in hold.traits)), None)
        if cured is None:
            return hold.scope.get("class") in (None, scope_of(case)["class"])
        return self.lab.verdict(cured) != verdict

    def _hold(self, case: Case, reduction: Reduction, cause: int | None) -> int | None:
        if cause is not None:
            necessary = _as_found_in(case, reduction.necessary) if isinstance(case, Transfer) else {}
            hold = Hold(cause, family_name(case), necessary, scope_of(case))
            hold.widen(reduction.minimal)
            self.book.knowledge.holds.append(hold)
            self._publish()
        return cause

    def _publish(self) -> None:
        knowledge = self.book.knowledge
        knowledge.revision += 1
        self.published = Knowledge(list(knowledge.patterns), deepcopy(knowledge.holds), knowledge.revision)

    def _file(self, original: Case, reduced: Reduced) -> int | None:
        """The index of the cause, which is new only if no earlier one has its signature."""
        minimal, necessary, verdict, diagnosis, victim = reduced
        causes = self.book.causes
        issue = next(
            (one.title for one in self._known if one.matches(minimal, necessary, verdict.symptom, diagnosis)),
            "",
        )
        # A known issue is one confirmed cause, and never takes in a failure that it does not match.
        marks = [issue] if issue else distinguishing_marks(minimal, necessary, verdict, diagnosis)
        signature = issue or repr((marks, diagnosis))
        index = next((index for index, cause in enumerate(causes) if cause.signature == signature), None)
        if index is not None and not _is_better_example(minimal, causes[index].finding):
            return index
        confirmed = Confirmation(SPOILS, _spoiling(victim), None, "") if victim else self.lab.confirm(minimal)
        if confirmed.verdict.symptom != verdict.symptom:
            if index is not None or minimal == original:
                return index
            # Shrinking went astray, as it can with a presumed hang.
            everything = traits(original) if isinstance(original, Transfer) else {}
            return self._file(original, Reduced(original, everything, verdict))
        finding = write_up(reduced, original, confirmed, self._driver, self.lab)
        finding.known_issue = issue
        if index is None:
            finding.name = finding_name(marks, signature)
            causes.append(Cause(signature, verdict.symptom, finding))
            return len(causes) - 1
        earlier = causes[index].finding
        causes[index].finding = replace(finding, **{name: getattr(earlier, name) for name in _TOTALS})
        return index


def _is_ordinary(reduction: Reduction) -> bool:
    minimal, necessary = reduction
    return (
        isinstance(minimal, Transfer)
        and not necessary
        and format_class(minimal.subject.internal, minimal.subject.pixels) in PLAIN_CLASSES
        and minimal.subject.entry.family in (UPLOAD, QUERY, READ)
    )


def _spoiling(victim: Case) -> str:
    return f"after this case, in the same process, {victim.id} fails; alone, it passes"


def _is_better_example(minimal: Case, finding: Finding) -> bool:
    """A cause is met in the order of the plan, but best shown on the most ordinary command."""
    shown = read_case(finding.case)
    if (
        finding.status is not Status.FAIL
        or not isinstance(minimal, Transfer)
        or not isinstance(shown, Transfer)
    ):
        return False
    return _ENTRY_ORDER.index(minimal.subject.entry) < _ENTRY_ORDER.index(shown.subject.entry)


def _as_found_in(case: Transfer, necessary: Traits) -> Traits:
    """The necessary traits, with the values that they have in the case from which the minimal one came."""
    names = {*necessary, *(("alignment", "padding") if {"alignment", "padding"} & necessary.keys() else ())}
    return {name: value for name, value in traits(case).items() if name in names}
