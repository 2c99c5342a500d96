"""What an application has done with the storage modes so far."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

from cases.usage.call import ApplicationCall
from reference import Parameter
from reference.parameters import BY_FIELD


class ModeUse(NamedTuple):
    """A transfer, and the texture level or framebuffer that it used."""

    call: ApplicationCall
    image: Hashable


@dataclass
class ModeHistory:
    """When each mode of a context was set, and which transfer it was set for. Modes go by GL's name."""

    set_by: dict[str, int] = field(default_factory=dict)
    """For each mode, the number of the call that set it last. A mode that was never set is absent."""
    first_uses: dict[str, ModeUse] = field(default_factory=dict)
    """For each mode that is not at its initial value, the first transfer that used its present value."""
    last_transfer: int = -1
    """The number of the call."""

    def note_setting(self, name: str, number: int) -> None:
        self.set_by[name] = number
        self.first_uses.pop(name, None)

    def note_transfer(self, call: ApplicationCall, image: Hashable, number: int) -> None:
        """Record a transfer. `image` identifies the texture level or framebuffer that it used."""
        self.last_transfer = number
        for name in call.store.changed():
            self.first_uses.setdefault(BY_FIELD[call.direction, name].name, ModeUse(call, image))

    def is_unused(self, parameter: Parameter) -> bool:
        """Whether the mode was set to a value that no transfer has used yet."""
        return parameter.name in self.set_by and parameter.name not in self.first_uses

    def is_just_set(self, parameter: Parameter) -> bool:
        """Whether the mode was set after the last transfer."""
        return self.set_by.get(parameter.name, -1) > self.last_transfer

    def copy(self) -> "ModeHistory":
        return ModeHistory(dict(self.set_by), dict(self.first_uses), self.last_transfer)
