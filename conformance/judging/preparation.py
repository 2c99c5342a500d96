"""Getting a context ready for a case: is it supported, and are the objects of its subject there?"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from math import prod
from typing import NamedTuple, get_args

from cases.case import Transfer
from cases.catalog.memories import MEMORIES
from cases.catalog.subject import Subject
from cases.rules.states_and_sequences import circumstances_requirement
from cases.rules.transfers import mode_fields, subject_requirement
from cases.scripts.controls import TIGHT
from cases.scripts.fixture import Fixture
from cases.scripts.modes import change_alignments
from cases.scripts.steps import GET_ERROR, Precondition, Step
from cases.scripts.surfaces.choice import has_second_reading
from conformance.judging.comparison.transfers import judge_control_error
from conformance.judging.executor import Executor, Names
from conformance.judging.memory.heap import scribble_on_heap
from conformance.judging.other_calls import blaming, first_refused
from conformance.judging.window import is_spoilt_by_srgb, window_encodes_srgb
from conformance.verdict import LOST_CONTEXT, PASS, UNSUPPORTED, Verdict, skipped
from reference import Profile, Store
from reference.parameters import BY_FIELD, INITIAL, Direction

_MOST_PIXELS_KEPT = 1 << 12
_MOST_PIXELS_SCRIBBLED = 1 << 15


class _Kept(NamedTuple):
    """The objects of a subject that has had its first turn."""

    fixture: Fixture
    bindings: list[Step]
    names: Names


class Preparation:
    """It keeps the fixture of the last subject, which the next case usually shares."""

    def __init__(self, executor: Executor, profile: Profile) -> None:
        self._executor, self.profile = executor, profile
        self._absent_modes = {one: self._find_absent_modes(one) for one in get_args(Direction)}
        self._memory_support = {
            one: self.support(one.needs.on(profile.api) or "") for one in MEMORIES.values()
        }
        self._subject: Subject | None = None
        self._fixture: Fixture | None = None
        self._obstacle = PASS
        """The verdict that the subject's set-up imposes on all its cases."""
        self._wanted_again: set[Subject] = set()
        self._set_aside: dict[Subject, _Kept] = {}

    def fixture_for(self, case: Transfer) -> Fixture | Verdict:
        """The fixture, set up, or the verdict of a case that cannot run."""
        subject = case.subject
        if subject.surface and is_spoilt_by_srgb(case) and self._has_srgb_window:
            return skipped("the window is sRGB, so it does not hold the bytes that are drawn to it")
        if subject is not self._subject and subject != self._subject:
            self._leave()
            scribble_on_heap(prod(subject.size) <= _MOST_PIXELS_SCRIBBLED)
            self._obstacle = self._take_up(subject) if subject in self._set_aside else self._set_up(subject)
            self._subject = subject
        if self._obstacle is not PASS or self._fixture is None:
            return self._obstacle
        for position, lacking in self._absent_modes[subject.entry.family.direction]:
            if case.store[position] != INITIAL[position]:
                return lacking
        if (case.state or case.sequence) and (
            lacking := self.support(circumstances_requirement(case))
        ) is not PASS:
            return lacking
        support = self._memory_support[case.memory]
        return self._fixture if support is PASS else support

    @cached_property
    def _has_srgb_window(self) -> bool:
        self._leave()
        return window_encodes_srgb(self._executor, self.profile)

    @contextmanager
    def keeping(self, subjects: Iterable[Subject]) -> Iterator[None]:
        """Meanwhile, the objects of these subjects outlive their first turn, to be used in a second."""
        self._wanted_again = {one for one in subjects if prod(one.size) <= _MOST_PIXELS_KEPT}
        yield
        self._wanted_again = set()
        while self._set_aside:
            self._executor.delete(self._set_aside.popitem()[1].names)

    def _leave(self) -> None:
        fixture = self._fixture if self._obstacle is PASS else None
        if fixture and fixture.subject in self._wanted_again and (bindings := fixture.bindings):
            self._wanted_again.remove(fixture.subject)
            self._executor.run([(name, (target, 0)) for name, (target, _) in bindings])
            self._set_aside[fixture.subject] = _Kept(fixture, bindings, self._executor.names)
            self._executor.names = []
        self.tear_down()

    def _take_up(self, subject: Subject) -> Verdict:
        self._fixture, bindings, self._executor.names = self._set_aside.pop(subject)
        self._executor.run([change_alignments(INITIAL.alignment, TIGHT), *bindings])
        return PASS

    @contextmanager
    def second_reading(self, subject: Subject) -> Iterator[Fixture | None]:
        """A fixture that reads the surface back with another command, if there is one."""
        self.tear_down()
        is_set_up = has_second_reading(subject, self.profile) and self._set_up(subject, True) is PASS
        yield self._fixture if is_set_up else None
        self.tear_down()

    def tear_down(self) -> None:
        """Return the context to its initial state."""
        if self._fixture:
            self._executor.run(self._fixture.teardown)
        self._executor.release()
        self._subject = self._fixture = None

    def discard(self, subject: Subject) -> None:
        """Have the subject's next case start from new objects."""
        self.tear_down()
        if kept := self._set_aside.pop(subject, None):
            self._executor.delete(kept.names)

    def support(self, requirement: str) -> Verdict:
        clause = self.profile.lacks(requirement)
        if not clause:
            return PASS
        return skipped("needs " + clause.replace("|", " or "))._replace(rule=UNSUPPORTED)

    def _find_absent_modes(self, direction: Direction) -> list[tuple[int, Verdict]]:
        """The place in a `Store` of each mode that the context lacks, and the verdict for using it."""
        verdicts = (
            (Store._fields.index(field), self.support(BY_FIELD[direction, field].requires))
            for field in mode_fields(self.profile.api, direction)
        )
        return [(position, lacking) for position, lacking in verdicts if lacking is not PASS]

    def _set_up(self, subject: Subject, second_reading: bool = False) -> Verdict:
        if (lacking := self.support(subject_requirement(subject))) is not PASS:
            return lacking
        executor = self._executor
        executor.drain_errors()
        fixture = Fixture(subject, self.profile, executor, second_reading)
        if reason := self._first_unmet(fixture.surface.limits):
            return skipped(reason)
        self._fixture = fixture
        (error,) = executor.run([*fixture.setup, GET_ERROR])
        if error:
            return self._naming_the_refused_call(judge_control_error(error), subject, second_reading)
        reason = self._first_unmet(fixture.surface.preconditions)
        return skipped(reason) if reason else PASS

    def _naming_the_refused_call(self, failure: Verdict, subject: Subject, second_reading: bool) -> Verdict:
        """Set the subject up again, with a check after each call."""
        if failure == LOST_CONTEXT:
            return failure
        self.tear_down()
        self._executor.drain_errors()
        self._fixture = Fixture(subject, self.profile, self._executor, second_reading)
        refused = first_refused(self._executor, self._fixture.setup)
        return blaming(failure, refused) if refused else failure

    def _first_unmet(self, preconditions: list[Precondition]) -> str:
        unmet = (one.reason for one in preconditions if not one.accepts(*self._executor.run([one.step])))
        return next(unmet, "")
