"""What every place that holds an image in GL has in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from cases.case import Size, Subject
from cases.catalog.internals import Pixels, holds_exactly
from cases.scripts.geometry import Region
from cases.scripts.steps import Precondition, Resources, Step
from reference import Profile

Upload = Callable[[bytes], list[Step]]
"""Gives a new list of the steps that upload some data."""


class Surface(ABC):
    """The GL side of a transfer, with the control transfers that fill it and read it back."""

    has_control = True
    """Whether another call can do the transfer under test, with plain modes, for comparison."""
    reads_into_buffers = True
    """Whether `get` also works with a pack buffer bound and an offset for its pointer."""
    doubt_about_error = ""
    """The AMBIGUOUS rule under which a driver may refuse transfers on this surface."""

    def __init__(self, subject: Subject, profile: Profile, resources: Resources) -> None:
        self.subject = subject
        self.profile = profile
        self.resources = resources
        self.extent = subject.extent
        self.is_exact = holds_exactly(subject.internal, subject.pixels)
        """Whether the model can predict values, and not only addresses."""
        self.fill_format: Pixels = subject.pixels if self.is_exact else subject.internal.native
        self.read_format: Pixels = self.fill_format
        self.texture = 0
        self.framebuffer = 0
        self.setup: list[Step] = []
        self.limits: list[Precondition] = []
        self.preconditions: list[Precondition] = []
        """Limits are checked before the set-up, and these after it."""
        self.teardown: list[Step] = []

    @abstractmethod
    def fill(self) -> Upload:
        """Replace the whole image with data in `fill_format`."""

    @abstractmethod
    def get(self, pointer: int, pixels: Pixels, alignment: int) -> list[Step]:
        """Read the whole image into client memory."""

    def put(self, pixels: Pixels, origin: Size, size: Size) -> Upload:
        """Upload a region from client memory. Only surfaces that have a control for uploads can."""
        raise NotImplementedError

    def painted(self, image: bytes, region: Region, values: bytes) -> bytes:
        """The image after an exact upload."""
        return region.places.write(image, values)

    def values(self, image: bytes, region: Region) -> bytes:
        """What an exact read-back returns."""
        return region.places.read(image)


def upload(command: str, *arguments: int) -> Upload:
    """By a command whose last argument is the data."""
    return lambda data: [(command, (*arguments, data))]
