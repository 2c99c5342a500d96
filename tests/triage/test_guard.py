"""The guard holds back what would die again, and little else, within the deaths that a cause may cost."""

import pytest

from cases.analysis.hypotheses import Trial
from cases.analysis.relatives import memberships
from conformance.budget import MOST_DEATHS
from conformance.engine.guard import Guard
from conformance.triage.writeup.findings import write_findings
from conformance.verdict import CRASHED, HUNG, LOST_CONTEXT, PASS
from conformance.workers.worker import WorkerDied
from tests.triage.scripted import INFO, ScriptedDriver, cases, triaged

_MODES = ("client", "client.imgheight9", "buffer.skippx2", "client.skiprows1", "buffer.imgheight8.skipimgs1")
PLAN = [
    case
    for place in ("TexImage2D.2d", "TexImage3D.2darray", "TexImage3D.3d", "TexSubImage3D.cubearray")
    for pairing in ("rg16f.rg-half_float", "rgba8.bgra-ubyte", "rgba8.rgba-ubyte")
    for case in cases(*_MODES, start=f"gl-core.{place}.{pairing}.{'5x5' if '2D' in place else '5x5x6'}")
]


def died(verdict, case):
    return WorkerDied(verdict, case.id, "died", "")


def run(death, is_deadly):
    """Run the plan under a guard. Returns the guard, the driver, and the cases that were held back."""
    guard, driver = Guard(), ScriptedDriver(lambda case, _: death if is_deadly(case) else PASS)

    def verdict_of(case):
        return driver.run([Trial(case)])[0]

    held = []
    for case in PLAN:
        if memberships([case], guard.held):
            held.append(case)
        elif verdict_of(case) == death:
            assert guard.look_into(case, died(death, case), verdict_of)
    return guard, driver, held


def on_three_targets(case):
    return case.store.image_height and len(case.subject.size) == 3


def with_any_skip(case):
    return case.store.skip_pixels or case.store.skip_rows or case.store.skip_images


def in_bgra(case):
    return case.subject.pixels.format.name == "BGRA" and case.memory.is_buffer


@pytest.mark.parametrize("death", [CRASHED, HUNG, LOST_CONTEXT], ids=lambda death: death.symptom)
@pytest.mark.parametrize("is_deadly", [on_three_targets, in_bgra])
def test_one_cause_has_one_budget_from_the_run_to_the_write_up(death, is_deadly):
    guard, driver, _ = run(death, is_deadly)
    assert {hold.cause for hold in guard.holds} == {0}
    causes = triaged(driver, holds=guard.holds).causes
    assert len(write_findings(causes, INFO, guard.held, driver.in_parallel)) == 1
    assert driver.deaths[death] <= MOST_DEATHS[death]


def test_a_hang_with_any_skip_is_one_cause():
    guard, driver, _ = run(HUNG, with_any_skip)
    assert {hold.cause for hold in guard.holds} == {0}
    assert driver.deaths[HUNG] <= MOST_DEATHS[HUNG]


@pytest.mark.parametrize("death", [CRASHED, HUNG], ids=lambda death: death.symptom)
@pytest.mark.parametrize("is_deadly", [on_three_targets, with_any_skip, in_bgra])
def test_only_deadly_cases_are_held_back(death, is_deadly):
    _, _, held = run(death, is_deadly)
    assert held
    assert all(map(is_deadly, held))


def test_a_case_that_survives_alone_is_not_held_back_until_such_deaths_add_up():
    guard = Guard()
    victims = cases("client.skippx1", "buffer.skippx2.skiprows1", "client.align8.skippx3")
    assert guard.look_into(victims[0], died(HUNG, victims[0]), lambda _: PASS) is None
    *firsts, last = (guard.note_unrepeated(case, died(HUNG, case)) for case in victims)
    assert firsts == [None, None]
    assert (last.dies_alone, last.relatives.trigger["skip_pixels"]) == (False, "set")
    assert list(memberships(cases("client", "buffer.skippx7"), guard.held)) == [1]


def test_a_crash_does_not_shrink_to_a_case_that_dies_only_after_other_experiments():
    def is_half_float(case):
        return case.subject.internal.name == "RG16F"

    class SpoiltByEarlierCases(ScriptedDriver):
        def run(self, trials):
            return [CRASHED if trial.case.store.skip_rows else PASS for trial in trials]

    def verdict_alone(case, _):
        return CRASHED if case.store.skip_rows and is_half_float(case) else PASS

    guard, _, _ = run(CRASHED, lambda case: case.store.skip_rows and is_half_float(case))
    ((cause,),) = triaged(SpoiltByEarlierCases(verdict_alone), holds=guard.holds).causes.values()
    assert is_half_float(cause.minimal)


def test_a_crash_that_no_new_process_repeats_is_said_to_need_other_cases():
    guard, _, _ = run(CRASHED, with_any_skip)
    causes = triaged(ScriptedDriver(lambda *_: PASS), holds=guard.holds).causes
    assert causes
    assert all(cause.needs_other_cases for same in causes.values() for cause in same)
