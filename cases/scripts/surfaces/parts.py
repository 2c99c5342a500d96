"""The parts of which a surface is put together, and what each needs made in GL."""

from abc import ABC, abstractmethod

from cases.catalog.internals import Pixels
from cases.scripts.steps import Precondition, Step


class SurfacePart:
    """Something that is set up once for all the cases of a subject."""

    def __init__(self) -> None:
        self.limits: list[Precondition] = []
        """Checked before the set-up."""
        self.setup: list[Step] = []
        self.preconditions: list[Precondition] = []
        """Checked after the set-up."""
        self.teardown: list[Step] = []

    def include(self, part: "SurfacePart") -> None:
        """Add what another part needs, after what this one has so far."""
        self.limits += part.limits
        self.setup += part.setup
        self.preconditions += part.preconditions
        self.teardown += part.teardown


class Reader(SurfacePart, ABC):
    """One way in which the controls read an image back."""

    @abstractmethod
    def read(self, pointer: int, pixels: Pixels, alignment: int) -> list[Step]:
        """Steps that read the whole image."""
