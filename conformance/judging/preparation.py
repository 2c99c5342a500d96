"""Getting a context ready for a case: is it supported, and are the objects of its subject there?"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from math import prod
from typing import NamedTuple

from cases.case import Transfer
from cases.catalog.subject import Subject
from cases.rules.transfers import subject_requirement
from cases.scripts.controls import TIGHT
from cases.scripts.fixture import Fixture
from cases.scripts.modes import change_alignments
from cases.scripts.steps import GET_ERROR, Precondition, Step
from cases.scripts.surfaces.choice import has_second_reading
from conformance.judging.comparison.errors import judge_control_error
from conformance.judging.executor import Executor, GlObject
from conformance.judging.memory.heap import scribble_on_heap
from conformance.judging.other_calls import blaming, first_refused
from conformance.judging.support import CaseSupport, skip_unless
from conformance.judging.window import is_spoilt_by_srgb, window_encodes_srgb
from conformance.verdict import LOST_CONTEXT, Verdict, skipped
from reference import Profile
from reference.parameters import INITIAL

_MOST_PIXELS_KEPT = 1 << 12
_MOST_PIXELS_SCRIBBLED = 1 << 15
_SRGB_WINDOW = skipped("the window is sRGB, so it does not hold the bytes that are drawn to it")


class _SetAside(NamedTuple):
    """The objects of a subject that will be needed again, and the steps that bind them."""

    fixture: Fixture
    bindings: list[Step]
    objects: list[GlObject]


class Preparation:
    """Sets up the objects of one subject at a time. They stay, since the next case usually shares them."""

    def __init__(self, executor: Executor, profile: Profile) -> None:
        self._executor, self.profile = executor, profile
        self._support = CaseSupport(profile)
        self._subject: Subject | None = None
        self._fixture: Fixture | None = None
        self._obstacle: Verdict | None = None
        """The verdict of all the subject's cases, if it could not be set up."""
        self._wanted_again: set[Subject] = set()
        self._set_aside: dict[Subject, _SetAside] = {}

    def fixture_for(self, case: Transfer) -> Fixture | Verdict:
        """The fixture, set up, or the verdict of a case that cannot run."""
        subject = case.subject
        if subject.surface and is_spoilt_by_srgb(case) and self._has_srgb_window:
            return _SRGB_WINDOW
        # The test for identity only saves time.
        if subject is not self._subject and subject != self._subject:
            self._change_subject(subject)
        if self._obstacle:
            return self._obstacle
        assert self._fixture
        return self._support.skip_for(case) or self._fixture

    @contextmanager
    def keeping(self, subjects: Iterable[Subject]) -> Iterator[None]:
        """In this block, the objects of these subjects are set aside after their first use, not deleted.

        A case runs in a later round of the queue than its twin. This way it finds the twin's objects, as
        it does when it is run alone, and needs no second set-up.
        """
        self._wanted_again = {one for one in subjects if prod(one.size) <= _MOST_PIXELS_KEPT}
        yield
        self._wanted_again = set()
        while self._set_aside:
            _, unused = self._set_aside.popitem()
            self._executor.delete(unused.objects)

    @contextmanager
    def second_reading(self, subject: Subject) -> Iterator[Fixture | None]:
        """A fixture that reads the surface back with another command, if there is one."""
        self.tear_down()
        if has_second_reading(subject, self.profile):
            obstacle = self._set_up(subject, second_reading=True)
            yield None if obstacle else self._fixture
        else:
            yield None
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
        if unused := self._set_aside.pop(subject, None):
            self._executor.delete(unused.objects)

    @cached_property
    def _has_srgb_window(self) -> bool:
        self._leave_subject()
        return window_encodes_srgb(self._executor, self.profile)

    def _change_subject(self, subject: Subject) -> None:
        self._leave_subject()
        scribble_on_heap(is_on=prod(subject.size) <= _MOST_PIXELS_SCRIBBLED)
        if subject in self._set_aside:
            self._bring_back(self._set_aside.pop(subject))
            self._obstacle = None
        else:
            self._obstacle = self._set_up(subject, second_reading=False)
        self._subject = subject

    def _leave_subject(self) -> None:
        fixture = self._fixture
        if fixture and not self._obstacle and fixture.subject in self._wanted_again:
            self._put_aside(fixture)
        self.tear_down()

    def _put_aside(self, fixture: Fixture) -> None:
        """Unbind its objects and keep them, unless binding them again would not restore its set-up."""
        bindings = fixture.bindings
        if not bindings:
            return
        self._wanted_again.remove(fixture.subject)
        self._executor.run([(command, (target, 0)) for command, (target, _) in bindings])
        self._set_aside[fixture.subject] = _SetAside(fixture, bindings, self._executor.objects)
        self._executor.objects = []

    def _bring_back(self, kept: _SetAside) -> None:
        self._fixture = kept.fixture
        self._executor.objects = kept.objects
        self._executor.run([change_alignments(INITIAL.alignment, TIGHT), *kept.bindings])

    def _set_up(self, subject: Subject, *, second_reading: bool) -> Verdict | None:
        """Make the subject's objects. If that fails, returns the verdict of all its cases."""
        if skip := skip_unless(self.profile, subject_requirement(subject)):
            return skip
        fixture = self._new_fixture(subject, second_reading=second_reading)
        if skip := self._skip_if_unmet(fixture.surface.limits):
            return skip
        self._fixture = fixture
        (error,) = self._executor.run([*fixture.setup, GET_ERROR])
        if not error:
            return self._skip_if_unmet(fixture.surface.preconditions)
        failure = judge_control_error(error)
        if failure == LOST_CONTEXT:
            return failure
        # Set it up once more, with a check after each call, to name the one that is refused.
        self.tear_down()
        self._fixture = self._new_fixture(subject, second_reading=second_reading)
        refused = first_refused(self._executor, self._fixture.setup)
        return blaming(failure, refused) if refused else failure

    def _new_fixture(self, subject: Subject, *, second_reading: bool) -> Fixture:
        self._executor.drain_errors()
        return Fixture(subject, self.profile, self._executor, second_reading=second_reading)

    def _skip_if_unmet(self, preconditions: list[Precondition]) -> Verdict | None:
        for precondition in preconditions:
            # A step that only prepares for the next one gives no answer.
            answers = self._executor.run([precondition.step])
            if not precondition.accepts(*answers):
                return skipped(precondition.reason)
        return None
