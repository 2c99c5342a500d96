"""Everything about a subject that its cases share."""

from functools import cached_property

from cases.case import Transfer
from cases.catalog.internals import Pixels, alike
from cases.catalog.subject import Subject
from cases.geometry import Size
from cases.layouts import control_layout, obeys_modes
from cases.scripts.command import command_on
from cases.scripts.controls import TIGHT, Controls
from cases.scripts.data.contents import contents
from cases.scripts.data.encoded import is_encoded_upload
from cases.scripts.modes import ModeSteps, block_of, change_alignments, decoys, mode_steps
from cases.scripts.steps import Resources, Step
from cases.scripts.surfaces.choice import make_surface
from cases.scripts.surfaces.copy_source import CopySource
from reference import PixelFormat, Profile
from reference.parameters import ALIGNMENTS, INITIAL, opposite

_BINDINGS = ("glBindTexture", "glBindFramebuffer")
_OBJECT_STATE = ("glTex", "glCompressedTex", "glFramebufferTexture", "glDrawBuffer", "glReadBuffer")


class Fixture:
    """Joins the parts of a subject's scripts: the surface, its contents, the call and the controls."""

    def __init__(
        self, subject: Subject, profile: Profile, resources: Resources, *, second_reading: bool = False
    ) -> None:
        """With `second_reading`, the controls read by another command; see `has_second_reading`."""
        self.subject, self.profile, self.resources = subject, profile, resources
        self.surface = surface = make_surface(subject, profile, resources, second_reading=second_reading)
        self.contents = contents(surface)
        self.call = command_on(surface)
        self.controls = self.controls_at(TIGHT)
        self._copy_source = CopySource(surface) if subject.entry.family.copies else None
        # Every case asks for these, so they are worked out once.
        self.family = subject.entry.family
        self.direction = self.family.direction
        self.is_pack = self.direction == "pack"
        self.block = block_of(subject.pixels)
        self.alike_pixels = alike(subject.pixels)
        self.obeys_modes = obeys_modes(subject)
        self.decoys = decoys(opposite(self.direction), profile, self.block)
        self.region = surface.region
        self.is_plain_copy = surface.is_plain_copy
        self.encodes = is_encoded_upload(subject)
        self.needs_control = surface.has_control and not surface.is_exact

    @property
    def setup(self) -> list[Step]:
        source = self._copy_source.setup if self._copy_source else []
        return [change_alignments(INITIAL.alignment, TIGHT), *source, *self.surface.setup]

    @property
    def teardown(self) -> list[Step]:
        return [*self.surface.teardown, change_alignments(TIGHT, INITIAL.alignment)]

    @property
    def bindings(self) -> list[Step] | None:
        """The steps of the set-up that bind its objects. None if it sets other state of the context."""
        if not all(name.startswith(_BINDINGS + _OBJECT_STATE) for name, _ in self.surface.setup):
            return None
        return [(name, arguments) for name, arguments in self.setup if name in _BINDINGS]

    @cached_property
    def buffer(self) -> int:
        """The pixel buffer that the cases share."""
        return self.resources.name("Buffers", "buffer")

    @property
    def size(self) -> Size:
        return self.subject.size

    @property
    def is_bitmap(self) -> bool:
        pixels = self.subject.pixels
        return isinstance(pixels, PixelFormat) and pixels.is_bitmap

    @cached_property
    def image_size(self) -> int:
        """The bytes in the transfer's image, tightly packed."""
        return control_layout(self.size, self.subject.pixels).required_bytes

    @property
    def control_format(self) -> Pixels:
        return self.surface.control_format

    @property
    def observed_format(self) -> Pixels:
        return self.surface.observed_format

    @property
    def observed_size(self) -> int:
        """The bytes in a control read-back of the whole surface."""
        return control_layout(self.surface.extent, self.observed_format).required_bytes

    @cached_property
    def padding_alignments(self) -> list[int]:
        """Of the initial alignment and the largest, those at which some control transfer is padded."""
        extent = self.surface.extent
        images = (
            (extent, self.surface.fill_format),
            (extent, self.observed_format),
            (self.size, self.control_format),
        )
        return [
            alignment
            for alignment in (INITIAL.alignment, max(ALIGNMENTS))
            if any(control_layout(size, pixels, alignment).padding for size, pixels in images)
        ]

    def controls_at(self, alignment: int) -> Controls:
        return Controls(self.surface, self.control_format, self.observed_format, alignment)

    def mode_steps(self, case: Transfer, resting_alignment: int) -> ModeSteps:
        """The steps that set the modes of both directions for a case, and put them back."""
        return mode_steps(self.direction, case.store, None if case.calm else self.decoys, resting_alignment)

    def copy_from(self, values: bytes) -> tuple[list[Step], list[Step]]:
        """Steps that give a copy command its source pixels, and those that undo the binding."""
        assert self._copy_source
        return self._copy_source.holding(values)
