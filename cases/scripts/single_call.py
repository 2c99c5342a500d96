"""The steps of a case that has no sequence, from the first fill up to the control read-back."""

from cases.case import Transfer
from cases.catalog.tokens import GL
from cases.scripts.call import call_step
from cases.scripts.case_data import CaseData, other_memory
from cases.scripts.controls import Controls
from cases.scripts.fixture import Fixture
from cases.scripts.modes import change_modes, decoys, every_mode
from cases.scripts.other_images import fill_other_images
from cases.scripts.staging import rewritten, stage
from cases.scripts.states import state_steps
from cases.scripts.steps import DISPLAY_LIST, GET_ERROR, WAIT_FOR_IDLE_GPU, Phases, Step

_IDLE_ONE_IN = 32


def single_call_phases(case: Transfer, fixture: Fixture, data: CaseData, controls: Controls) -> Phases:
    modes = fixture.mode_steps(case, controls.alignment)
    staged = stage(case, fixture, data.footprint, data.memory)
    enter, leave = staged.enter, staged.leave
    if case.state:
        enter_state, leave_state = state_steps(case, fixture)
        enter, leave = enter_state + enter, leave_state + leave
    if fixture.family.copies:
        bind_source, unbind_source = fixture.copy_from(data.footprint.places.read(data.memory))
        enter, leave = bind_source + enter, unbind_source + leave

    before = [*_earlier_use(case, fixture), *_fill_surface(fixture, data, controls)]
    if waits_for_idle_gpu(case, fixture, data.seed):
        before.append(WAIT_FOR_IDLE_GPU)
    before += (*enter, modes.enter, GET_ERROR)

    command = call_step(case, fixture, data.footprint, staged.pointer)
    if fixture.subject.listed:
        overwrite = rewritten(enter, other_memory(case, data))
        call = [*_through_list(case, fixture, command, overwrite), GET_ERROR]
    else:
        call = [command, GET_ERROR]

    after: list[Step] = []
    # Queries are slow, so only some cases check that the call has left the modes as they were.
    # Shrunk cases are calm.
    if case.calm:
        settings = every_mode(fixture.profile, fixture.direction, case.store, controls.alignment)
        after.append(("check_modes", (settings,)))
    elif case.memory.fit == "end":
        after.append(("check_modes", (modes.settings,)))
    after += (modes.leave, *leave)
    return Phases(before, call, after, other_images=[], control=[], refilled=[])


def waits_for_idle_gpu(case: Transfer, fixture: Fixture, seed: int) -> bool:
    """Whether a case starts with glFinish: every calm upload does, and one in 32 of the others.

    Drivers upload to an idle texture by another path than to a busy one.
    """
    return not fixture.is_pack and (case.calm or seed % _IDLE_ONE_IN == 0)


def _earlier_use(case: Transfer, fixture: Fixture) -> list[Step]:
    """Steps that have the GPU use a texture before an upload from a buffer.

    A driver may copy from a buffer on the GPU only into a texture that the GPU has already used.
    """
    is_upload = not fixture.is_pack and fixture.family.surface == "texture" and fixture.family.uses_buffers
    if is_upload and case.memory.is_buffer and not fixture.surface.is_blank:
        return fixture.surface.use()
    return []


def _fill_surface(fixture: Fixture, data: CaseData, controls: Controls) -> list[Step]:
    own = controls.fill(data.image)
    if not controls.others:
        return own
    others = fill_other_images(fixture, controls, data.seed)
    if fixture.surface.is_blank:
        # Its fill redefines the level, and the others are to be written while all the levels match.
        return others + own
    # If the image's own fill spoils the others, the call under test must not get the blame.
    return own + others


def _through_list(case: Transfer, fixture: Fixture, call: Step, overwrite: list[Step]) -> list[Step]:
    """Compile the call, then change the modes and the memory before calling the list."""
    later = decoys("unpack", fixture.profile, fixture.block).against(case.store)
    return [
        ("glNewList", (DISPLAY_LIST, GL["COMPILE"])),
        call,
        ("glEndList", ()),
        *overwrite,
        change_modes("unpack", case.store, later),
        ("glCallList", (DISPLAY_LIST,)),
        change_modes("unpack", later, case.store),
        # What a driver did wrong while compiling may show only when the list is freed.
        ("glDeleteLists", (DISPLAY_LIST, 1)),
    ]
