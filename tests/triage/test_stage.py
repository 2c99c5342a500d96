"""Attribution, the search for earlier cases and the budget, through the triage stage."""

import pytest

from cases.analysis.histories import shortest_history
from cases.analysis.relatives import traits_of
from conformance.budget import MOST_DEATHS, MOST_WORK, Budget
from conformance.outcomes import BREAKS_LATER_CALLS, Explanation, as_flake
from conformance.triage.reduction import Cause
from conformance.triage.writeup.findings import write_findings
from conformance.triage.writeup.wording import CUT_SHORT
from conformance.verdict import CRASHED, HUNG, PASS, broken
from tests.triage.scripted import INFO, UPLOAD, WRONG, ScriptedDriver, cases, triaged

REFUSED = broken("legal-call", "INVALID_OPERATION")


def findings_of(driver, triage):
    return list(write_findings(triage.causes, INFO, [], driver.in_parallel).values())


@pytest.mark.parametrize("needed", [[999], [3], [3, 500], [10, 11, 998]])
def test_a_history_shrinks_to_the_cases_that_are_needed(needed):
    assert shortest_history(range(1000), lambda kept: set(needed) <= set(kept)) == needed


def test_a_harmless_history_shrinks_to_nothing():
    assert shortest_history(range(1000), lambda _: False) == []


def test_a_budget_charges_the_one_that_it_lies_within():
    whole = Budget()
    half = whole.half()
    for _ in range(MOST_DEATHS[HUNG] // 2):
        half.charge(1, HUNG)
    assert half.is_spent
    assert not whole.is_spent
    whole.charge(MOST_WORK)
    assert Budget(within=whole).is_spent


def test_a_failure_with_two_causes_belongs_to_both_and_neither_hides_the_other():
    def verdict_of(case, _):
        return WRONG if case.store.skip_rows or (case.store.row_length and case.memory.is_buffer) else PASS

    first, second, both = failing = cases("client.skiprows2", "buffer.rowlen9", "buffer.rowlen9.skiprows2")
    triage = triaged(ScriptedDriver(verdict_of), dict.fromkeys(failing, WRONG))
    names = {case: set(triage.of_cases[case.id].findings) for case in failing}
    assert len(triage.causes) == 2
    assert names[first] != names[second]
    assert names[both] == names[first] | names[second]


def test_a_failure_that_never_repeats_is_a_flake_with_its_symptom():
    (case,) = cases("client.skiprows2")
    triage = triaged(ScriptedDriver(lambda *_: PASS), {case: REFUSED}, history=cases("client"))
    assert (triage.causes, triage.of_cases[case.id].verdict) == ({}, as_flake(REFUSED))


@pytest.mark.parametrize(
    ("seen", "outcome"),
    [(WRONG, "wrong pixels"), (REFUSED, "raises INVALID_OPERATION"), (HUNG, "never returns")],
)
def test_a_failure_of_the_queue_keeps_the_symptom_that_was_seen(seen, outcome):
    def verdict_of(case, earlier):
        if not (earlier and case.store.skip_rows):
            return PASS
        return seen if seen == HUNG else as_flake(seen)

    driver, (victim,) = ScriptedDriver(verdict_of), cases("client.skiprows2")
    triage = triaged(driver, {victim: as_flake(seen)}, history=cases("client", "buffer"))
    (finding,) = findings_of(driver, triage)
    assert triage.of_cases[victim.id].verdict == seen
    assert finding.title.endswith(f": {outcome}")
    assert driver.deaths[HUNG] < MOST_DEATHS[HUNG]
    assert (CUT_SHORT in finding.detail) == (seen == HUNG)


@pytest.mark.parametrize("harm", [WRONG, CRASHED])
def test_the_case_that_spoils_the_process_takes_the_blame(harm):
    def verdict_of(case, earlier):
        return harm if case.store.skip_pixels and any(one.store.row_length for one in earlier) else PASS

    victim, culprit, *harmless = cases("client.skippx1", "client.rowlen9", "client", "buffer", "client.swap")
    triage = triaged(ScriptedDriver(verdict_of), {victim: as_flake(harm)}, history=[culprit, *harmless])
    assert triage.of_cases[culprit.id].verdict == BREAKS_LATER_CALLS
    assert triage.of_cases[victim.id].verdict == PASS


def test_a_search_through_long_histories_ends_when_its_work_is_spent():
    driver = ScriptedDriver(lambda _, earlier: WRONG if len(earlier) > 20_000 else PASS)
    victims = cases("client.skiprows2", "buffer.rowlen9", "client.swap")
    triage = triaged(driver, dict.fromkeys(victims, as_flake(WRONG)), history=cases("client") * 30_000)
    assert all(causes[0].is_cut_short for causes in triage.causes.values())
    assert MOST_WORK / 2 < driver.cases_run < MOST_WORK + 30_000


def test_two_calls_that_disagree_are_both_named_and_get_no_workaround():
    undecided = WRONG._replace(control="GetTexImage", control_pixels="RGBA/FLOAT", is_undecided=True)

    def verdict_of(case, _):
        return undecided if case.store.skip_rows else PASS

    driver = ScriptedDriver(verdict_of)
    (finding,) = findings_of(driver, triaged(driver, dict.fromkeys(cases("client.skiprows2"), undecided)))
    assert finding.title.endswith(": disagrees with glGetTexImage as RGBA/FLOAT, and either may be wrong")
    assert finding.workaround == ""


@pytest.mark.parametrize("hangs_left", [0, 2])
def test_the_search_for_a_workaround_draws_on_the_budget_of_its_cause(hangs_left):
    (case,) = cases("buffer.rowlen9.skippx1.skiprows2.swap")
    cause = Cause(case, traits_of(case), Explanation(HUNG, ""), budget=Budget({HUNG: hangs_left}))
    driver = ScriptedDriver(lambda *_: HUNG)
    write_findings({"hang": [cause]}, INFO, [], driver.in_parallel)
    assert driver.deaths[HUNG] <= max(1, hangs_left)


def test_a_cause_whose_budget_is_spent_still_gets_a_workaround():
    (case,) = cases("client.skiprows2")
    cause = Cause(case, {"skip_rows": "set"}, Explanation(HUNG, ""), budget=Budget({HUNG: 0}))
    driver = ScriptedDriver(lambda one, _: HUNG if one.store.skip_rows else PASS)
    (finding,) = write_findings({"hang": [cause]}, INFO, [], driver.in_parallel).values()
    assert finding.workaround_case == f"{UPLOAD}.client"


def test_a_sequence_that_stays_too_long_is_left_out_of_its_finding():
    driver = ScriptedDriver(lambda _, earlier: WRONG if len(earlier) > 300 else PASS)
    (victim,) = cases("client.skiprows2")
    triage = triaged(driver, {victim: as_flake(WRONG)}, history=cases("client") * 400)
    (finding,) = findings_of(driver, triage)
    assert (triage.of_cases[victim.id].verdict, finding.after) == (WRONG, [])
    assert "of the cases before it are replayed" in finding.detail
    assert len(finding.c_source) < 100_000


def test_a_bug_that_needs_fewer_earlier_cases_with_one_more_trait_is_one_finding():
    def verdict_of(case, earlier):
        needed = 2 if case.memory.is_buffer else 3
        return WRONG if case.store.skip_rows and len(earlier) >= needed else PASS

    victims = cases("buffer.skiprows2", "client.skiprows2")
    triage = triaged(
        ScriptedDriver(verdict_of), dict.fromkeys(victims, as_flake(WRONG)), history=cases("client") * 8
    )
    (name,) = triage.causes
    assert [list(triage.of_cases[case.id].findings) for case in victims] == [[name], [name]]


def test_neighbours_that_pass_are_no_conditions_once_the_minimal_case_passes_too():
    (case,) = cases("client.skiprows2")
    cause = Cause(case, {"skip_rows": "set"}, Explanation(WRONG, ""))
    driver = ScriptedDriver(lambda *_: PASS)
    (finding,) = write_findings({"race": [cause]}, INFO, [], driver.in_parallel).values()
    assert finding.necessary == ["UNPACK_SKIP_ROWS 2"]


def test_one_bug_in_several_families_of_compression_is_one_finding():
    def verdict_of(case, _):
        return WRONG if case.subject.internal.is_encoded and case.subject.level else PASS

    failing = [
        case
        for internal in ("rgb8_etc2", "rgba_astc_4x4")
        for case in cases("client", start=f"gl-core.GetTexImage.2d.{internal}.rgba-ubyte.4x4-level1")
    ]
    assert len(triaged(ScriptedDriver(verdict_of), dict.fromkeys(failing, WRONG)).causes) == 1
