"""What `quick` promises about states and sequences, and the shape of their scripts."""

from itertools import product

import pytest

from cases.analysis.traits import condition, traits, without
from cases.catalog.entries import ENTRIES
from cases.catalog.sequences import SEQUENCES
from cases.catalog.states import STATES
from cases.ids import parse_case
from cases.rules.states_and_sequences import circumstances_requirement
from cases.rules.transfers import transfer_problem
from cases.scripts.fixture import Fixture
from cases.scripts.steps import GET_ERROR
from cases.scripts.transfer import build
from reference import InputError, Profile
from reference.parameters import INITIAL
from reports.reproducer.symbols import Declarations
from tests.cases.test_shrinking import shrunk

NAMES = (*STATES, *SEQUENCES)
CHEAP = [name for name in NAMES if name not in ("across-context", "across-mipmaps")]
CLASSIC = ("TexImage2D", "TexSubImage2D", "TexSubImage3D", "GetTexImage", "ReadPixels", "DrawPixels")
OLDEST = {"gl-core": Profile("gl-core", (3, 3)), "gles3": Profile("gles3", (3, 0))}
USUAL = {
    name
    for name, row in STATES.items()
    if all(one.has(row.needs.on(api) or "") for api, one in OLDEST.items())
}
"""The others need a later version or an extension, and are tried alone and in a buffer."""
UPLOAD = "gl-core.TexSubImage2D.2d.rgba8.rgba-ubyte.3x2."


def names_of(case):
    return case.state or (case.sequence,)


def having(case, name):
    """The case with only this state or sequence."""
    if name in STATES:
        return case._replace(state=(name,), sequence="")
    return case._replace(state=(), sequence=name)


@pytest.fixture(scope="module")
def planned(transfers):
    """In the two usual kinds of memory. `test_pairs` looks at the others."""
    usual = (case for case in transfers if case.memory.name in ("client", "buffer"))
    return [case for case in usual if case.state or case.sequence]


def missing(cases, key, names=NAMES):
    """The names that suit some case, but that no case with its key has."""
    met = {(key(case), name) for case in cases for name in names_of(case)}
    examples = {key(case): case._replace(store=INITIAL) for case in reversed(cases)}
    wanted = product(examples.items(), names)
    return {
        (one, name)
        for (one, case), name in wanted
        if (one, name) not in met and not transfer_problem(having(case, name))
    }


def test_they_are_legal_and_all_planned(planned):
    assert [case.id for case in planned if transfer_problem(case)] == []
    assert {name for case in planned for name in names_of(case)} == set(NAMES)


@pytest.mark.parametrize("api", ["gl-core", "gles3"])
def test_each_meets_every_entry_point(planned, api):
    cases = [case for case in planned if case.api == api]
    entries = {row for row in ENTRIES.values() if row.needs.on(api) is not None and not row.is_alias}
    assert {case.subject.entry for case in cases} == entries
    assert missing(cases, lambda case: case.subject.entry.name, CHEAP) == set()
    colours = [case for case in cases if case.subject.internal.aspect == "colour"]
    assert missing(colours, lambda case: (case.subject.entry.name, case.memory.name), USUAL) == set()


def test_a_context_that_lacks_one_state_loses_no_other(planned):
    several = [case for case in planned if len(case.state) > 1 and case.api in OLDEST]
    assert len(several) > 1000
    assert [case.id for case in several if not OLDEST[case.api].has(circumstances_requirement(case))] == []


def test_each_state_meets_every_class_of_format_in_a_buffer(planned):
    def key(case):
        return case.api, case.subject.entry.name, case.subject.internal.aspect, case.subject.internal.is_srgb

    classic = [case for case in planned if case.subject.entry.name in CLASSIC and case.api == "gl-core"]
    cases = [case for case in classic if case.memory.is_buffer]
    assert {key(case)[2] for case in cases} >= {"colour", "integer", "depth", "depth-stencil"}
    # A base level suits only some targets.
    assert missing(cases, key, USUAL - {"under-base-level"}) == set()


def test_classic_entry_points_run_each_on_their_fast_paths(planned):
    def key(case):
        return case.api, case.subject.entry.name, str(case.subject.pixels), case.memory.name

    def is_classic(case):
        name = case.subject.entry.name
        apis = ("gl-compat",) if name == "DrawPixels" else ("gl-core", "gles3")
        return name in CLASSIC and case.api in apis

    classic = list(filter(is_classic, planned))
    rewrites = [name for name in CHEAP if name.startswith(("again-new", "then"))]
    rgba = [case for case in classic if ".rgba8.rgba-ubyte." in case.id]
    assert missing(rgba, key, set(CHEAP) - (STATES.keys() - USUAL)) == set()
    for pixels in ("rgba-ubyte", "bgra-ubyte", "rgb-ubyte"):
        at_rest = [case for case in classic if f".{pixels}." in case.id and case.store == INITIAL]
        assert len(at_rest) > 300
        assert missing(at_rest, lambda case: key(case)[:2], USUAL) == set()
        assert missing(at_rest, key, rewrites) == set()


@pytest.mark.parametrize("mode", ["alignment", "row_length", "skip_pixels", "skip_rows"])
def test_each_meets_every_mode_of_a_row(planned, mode):
    met = {name for case in planned if mode in case.store.changed() for name in names_of(case)}
    # A repeat under another mode sets that one alone, and the rest suit too few subjects.
    rare = {"under-comparison", "under-no-draw-buffer", "again-after-depth-clear"}
    assert {name for name in {*USUAL, *SEQUENCES} - met - rare if not name.startswith("again-other")} == set()


def test_each_is_a_trait_with_words_that_can_be_taken_away(planned):
    examples = {name: case for case in planned for name in names_of(case)}
    for name, case in examples.items():
        trait, value = ("sequence", name) if case.sequence else (name, "set")
        assert traits(case)[trait] == value
        assert condition(case, trait, value) == (STATES.get(name) or SEQUENCES[name]).words
        assert name not in names_of(without(case, trait))
        assert parse_case(case.id) == case


def test_nothing_comes_between_a_call_and_the_touching_of_client_memory(planned):
    cases = {
        (one.sequence, one.subject.entry.family.direction): one
        for one in planned
        if one.sequence and not one.memory.is_buffer
    }
    assert len(cases) > 60
    for case in cases.values():
        fixture = Fixture(case.subject, Profile(case.api, (4, 6)), Declarations())
        steps = build(case, case.id, fixture, None).steps
        second_check = steps.index(GET_ERROR, steps.index(GET_ERROR) + 1)
        last = [name for name, _ in steps[second_check - 2 : second_check]]
        assert last == [fixture.call.name, "keep_memory" if fixture.is_pack else "write"], case.id


@pytest.mark.parametrize(
    ("case_id", "complaint"),
    [
        ("gl-compat.DrawPixels.2d.rgba8.rgba-ubyte.3x2.client.under-scissor", "makes no fragments"),
        ("gl-compat.Bitmap.2d.rgba8.color_index-bitmap.3x2.client.under-condition", "makes no fragments"),
        (UPLOAD + "client.under-fog", "gl-core cannot run under-fog"),
        (UPLOAD + "client.then-orphaned", "memory of kind buffer"),
        (UPLOAD + "client.then-inspected", "a command that packs"),
        (UPLOAD + "buffer-short.under-scissor", "not refused"),
        (UPLOAD + "client.rowlen99999999.across-flush", "a smaller layout"),
        (UPLOAD + "client.under-scissor.across-flush", "either states or a sequence"),
    ],
)
def test_what_makes_no_sense_is_refused(case_id, complaint):
    with pytest.raises(InputError, match=complaint):
        parse_case(case_id)


@pytest.mark.parametrize(
    ("start", "fails", "end"),
    [
        (
            "buffer.under-scissor.under-blending.under-discard",
            lambda case: "under-blending" in case.state,
            "client.under-blending",
        ),
        ("client.rowlen5.again-new-end", lambda case: case.sequence, "client.then-overwritten"),
        ("client.rowlen5.again-new-end", lambda case: case.store.row_length, "client.rowlen2"),
        ("client.after-buffer-transfer", lambda case: "buffer" in case.id, "buffer"),
    ],
)
def test_shrinking_keeps_only_the_state_or_sequence_that_matters(start, fails, end):
    assert (
        shrunk(parse_case(UPLOAD + start), fails).id
        == f"gl-core.TexImage2D.2d.rgba8.rgba-ubyte.1x1.{end}.calm"
    )
