"""All that a context needs to run a transfer."""

from cases.case import Transfer
from cases.rules.states_and_sequences import circumstances_requirement
from cases.rules.transfers import subject_requirement
from reference.parameters import BY_FIELD


def transfer_requirement(case: Transfer) -> str:
    """The versions and extensions that a transfer needs, in the notation of `Profile.has`."""
    direction = case.subject.entry.family.direction
    modes = (BY_FIELD[direction, field].requires for field in case.store.changed())
    memory = case.memory.needs.on(case.api) or ""
    return " ".join([subject_requirement(case.subject), circumstances_requirement(case), memory, *modes])
