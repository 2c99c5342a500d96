"""Skipping what a context's version and extensions do not offer. No GL call is made."""

from typing import NamedTuple, get_args

from cases.case import Transfer
from cases.catalog.memories import MEMORIES
from cases.rules.states_and_sequences import circumstances_requirement
from cases.rules.transfers import mode_fields
from conformance.verdict import UNSUPPORTED, Verdict, skipped
from reference import Profile, Store
from reference.parameters import BY_FIELD, INITIAL, Direction


def skip_unless(profile: Profile, requirement: str) -> Verdict | None:
    """The Skip for a context that does not meet the requirement, or None."""
    clause = profile.lacks(requirement)
    if not clause:
        return None
    return skipped("needs " + clause.replace("|", " or "))._replace(rule=UNSUPPORTED)


class _AbsentMode(NamedTuple):
    position: int
    """In a `Store`."""
    skip: Verdict


class CaseSupport:
    """Checks what a case needs beyond its subject. Every case asks, so most is worked out beforehand."""

    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._absent_modes = {one: _absent_modes(profile, one) for one in get_args(Direction)}
        self._memory_skips = {
            memory: skip_unless(profile, memory.needs.on(profile.api) or "") for memory in MEMORIES.values()
        }

    def skip_for(self, case: Transfer) -> Verdict | None:
        """The Skip for a mode, a state, a sequence or a kind of memory that the context lacks, or None."""
        for position, skip in self._absent_modes[case.subject.entry.family.direction]:
            if case.store[position] != INITIAL[position]:
                return skip
        if case.state or case.sequence:
            unmet = skip_unless(self._profile, circumstances_requirement(case))
            if unmet:
                return unmet
        return self._memory_skips[case.memory]


def _absent_modes(profile: Profile, direction: Direction) -> list[_AbsentMode]:
    absent = []
    for field in mode_fields(profile.api, direction):
        if skip := skip_unless(profile, BY_FIELD[direction, field].requires):
            absent.append(_AbsentMode(Store._fields.index(field), skip))
    return absent
