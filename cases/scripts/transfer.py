"""The script of a transfer, and what the model says that it must observe."""

from dataclasses import dataclass
from typing import TypedDict, Unpack
from zlib import crc32

from cases.case import Transfer
from cases.catalog.internals import alike
from cases.layouts import Footprint, region
from cases.scripts.case_data import CaseData, seeded_data
from cases.scripts.controls import TIGHT, Controls
from cases.scripts.data.encoded import with_two_colours
from cases.scripts.fixture import Fixture
from cases.scripts.footprints import assumed_footprint, footprint_of
from cases.scripts.modes import change_alignments
from cases.scripts.obligations import Refusal
from cases.scripts.other_images import fill_other_images, read_other_images
from cases.scripts.sequences import SequenceWriter
from cases.scripts.single_call import single_call_phases, waits_for_idle_gpu
from cases.scripts.steps import GET_ERROR, WAIT_FOR_IDLE_GPU, Phases, Step
from reference import Layout
from reference.addressing import Addresses
from reference.transfer import scatter


@dataclass(slots=True)
class Script:
    """The calls of a case, and the data that they work on."""

    case: Transfer
    fixture: Fixture
    phases: Phases
    footprint: Footprint
    refusal: Refusal | None
    """How the call must be refused, if it must."""
    is_controlled: bool
    """Whether the expected values come from a control transfer, and not from the model."""
    memory: bytes
    """The window before the call."""
    image: bytes
    """The surface before the call."""
    values: bytes
    """For an upload that is not refused, the pixels that the model takes from memory."""

    @property
    def steps(self) -> list[Step]:
        return self.phases.steps()

    def modelled_surface(self) -> bytes:
        """What an exact control read-back must return."""
        fixture = self.fixture
        if fixture.is_pack or self.refusal:
            return fixture.surface.observed(self.image)
        if fixture.is_plain_copy:
            return self.values
        return fixture.surface.painted(fixture.surface.observed(self.image), fixture.region, self.values)

    def expected(self, surface: bytes) -> bytes:
        """The bytes that the case must observe, given the surface from the model or from the control."""
        fixture = self.fixture
        if not fixture.is_pack:
            return surface
        if self.refusal:
            return self.memory
        values = surface if fixture.is_plain_copy else fixture.surface.values(surface, fixture.region)
        if fixture.region.visible is None:
            return self.footprint.places.write(self.memory, values)
        return scatter(self.memory, self.written(), values, is_bitmap=fixture.is_bitmap)

    def written(self) -> Addresses:
        """Where in the window a read-back puts the pixels that have a defined value."""
        visible, indices = self.fixture.region.visible, self.footprint.indices()
        return indices if visible is None else indices[visible]


class ScriptOptions(TypedDict, total=False):
    """The ways in which a script may depart from the usual one of its case."""

    controlled: bool
    """Take the values from a control transfer, even where the model knows them."""
    controls: Controls
    """Use these in place of the fixture's tightly packed ones."""
    hypothesis: Layout | None
    """Expect this layout in place of the model's."""
    legible: bool
    """Use data that is short to write down."""


def build(
    case: Transfer, case_id: str, fixture: Fixture, refusal: Refusal | None, **options: Unpack[ScriptOptions]
) -> Script:
    """Write the script of a case. Up to the call under test, only a control's alignment changes its calls.

    Raises IndexError if a hypothesis reaches memory that the case cannot observe.
    """
    controls = options.get("controls", fixture.controls)
    hypothesis = options.get("hypothesis")
    footprint = assumed_footprint(case, fixture, hypothesis) if hypothesis else footprint_of(case, fixture)

    data = seeded_data(fixture, footprint, seed=crc32(case_id.encode()))
    if fixture.encodes and not refusal:
        data.memory = with_two_colours(data.memory, case.subject, footprint, data.seed)
    if options.get("legible"):
        data.make_legible()
    values = b""
    if not fixture.is_pack and (not refusal or fixture.family.copies):
        values = footprint.places.read(data.memory)

    phases, image = _main_phases(case, fixture, data, controls)
    is_controlled = fixture.needs_control or (
        options.get("controlled", False) and fixture.surface.has_control
    )
    script = Script(case, fixture, phases, footprint, refusal, is_controlled, data.memory, image, values)
    if is_controlled:
        phases.control.extend(_control_steps(script, controls))
    if controls.others:
        phases.other_images.extend(read_other_images(controls))
        phases.refilled.extend(fill_other_images(fixture, controls, data.seed) + read_other_images(controls))
    if controls.alignment != TIGHT:
        _rest_at_alignment(phases, controls.alignment)
    return script


def draw_alone(case: Transfer, fixture: Fixture) -> list[Step]:
    """The steps that show whether the draw of the case's sequence works."""
    footprint = footprint_of(case, fixture)
    data = seeded_data(fixture, footprint, seed=0)
    data.memory = bytes(footprint.window.size)
    return SequenceWriter(case, fixture, data, fixture.controls).draw_alone()


def _main_phases(
    case: Transfer, fixture: Fixture, data: CaseData, controls: Controls
) -> tuple[Phases, bytes]:
    """The phases up to the reading of the result, and what the surface holds when the call comes."""
    if case.sequence:
        writer = SequenceWriter(case, fixture, data, controls)
        phases, image = writer.phases(), writer.final_image()
        if waits_for_idle_gpu(case, fixture, data.seed):
            # Any later, it would end the races that sequences are there to cause.
            phases.before.insert(0, WAIT_FOR_IDLE_GPU)
    else:
        phases, image = single_call_phases(case, fixture, data, controls), data.image
    if not fixture.is_pack:
        phases.after.extend(controls.read_back)
    phases.after.append(GET_ERROR)
    return phases, image


def _rest_at_alignment(phases: Phases, alignment: int) -> None:
    """Set the alignment of padded controls first of all, and put it back before the last glGetError."""
    phases.before.insert(0, change_alignments(TIGHT, alignment))
    last_phase = phases.refilled or phases.control or phases.after
    last_phase.insert(-1, change_alignments(alignment, TIGHT))


def _control_steps(script: Script, controls: Controls) -> list[Step]:
    """Steps that do the work of the call under test with the modes at rest, and read the surface."""
    fixture = script.fixture
    if fixture.is_pack and not script.case.sequence:
        # The surface still holds its image.
        writes = []
    elif fixture.is_pack or script.refusal:
        writes = controls.fill(script.image)
    else:
        writes = _control_upload(fixture, controls, script.image, script.values)
    return [*writes, *controls.read_back, GET_ERROR]


def _control_upload(fixture: Fixture, controls: Controls, image: bytes, values: bytes) -> list[Step]:
    """Steps that give the surface what it should hold after the upload under test."""
    subject, surface = fixture.subject, fixture.surface
    is_sub_image = fixture.family.surface == "texture" and subject.place == "inset"
    is_converted = subject.pixels is not surface.fill_format
    if not is_sub_image or is_converted or surface.is_exact or surface.is_blank:
        return controls.fill(image) + controls.put(values)
    # The model places the region, since a driver that misplaces it would do so in a control too.
    pixels = alike(subject.pixels)
    part = region(surface.extent, surface.origin, subject.size, pixels, pixels)
    return controls.fill(part.places.write(image, values))
