"""Reading and writing case ids."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cases.ids import parse_case, read_case
from reference import InputError, Store

EXAMPLE = "gl-core.TexSubImage3D.2darray.rgb8.rgb-ubyte.3x2x2-inset-level1.buffer.plus3.align8.skipimgs1.swap"


def test_planned_ids_say_everything_about_their_cases(quick):
    for case_id, case in quick[::23]:
        assert parse_case(case_id) == read_case(case_id) == case


def test_so_do_those_of_smoke(smoke):
    for case_id, case in smoke.items():
        assert parse_case(case_id) == case
        assert case.id == case_id


def test_an_id_reads_as_it_looks():
    case = parse_case(EXAMPLE)
    assert (case.subject.size, case.subject.level, case.subject.place) == ((3, 2, 2), 1, "inset")
    assert (case.memory.name, case.shift) == ("buffer", 3)
    assert case.store == Store(alignment=8, skip_images=1, swap_bytes=True)
    assert case.id == EXAMPLE


def test_states_and_sequences_have_one_spelling():
    assert parse_case(EXAMPLE + ".calm.UNDER-BLENDING.under-scissor").id == (
        EXAMPLE + ".under-scissor.under-blending.calm"
    )
    assert parse_case(EXAMPLE + ".again-new-end").sequence == "again-new-end"


@pytest.mark.parametrize(
    ("typed", "canonical"),
    [
        ("glTexImage2D.TEXTURE_2D.RGB8.rgb-uint8.3x2.pbo", "TexImage2D.2d.rgb8.rgb-ubyte.3x2.buffer"),
        (
            "CompressedTexImage2D.2d.bc7.blocks.4x4.pbo",
            "CompressedTexImage2D.2d.rgba_bptc_unorm.blocks.4x4.buffer",
        ),
    ],
)
def test_the_usual_other_names_are_understood(typed, canonical):
    assert parse_case("gl-core." + typed).id == "gl-core." + canonical


def test_letter_case_and_the_order_of_modes_are_free():
    assert parse_case(EXAMPLE.upper().replace("ALIGN8.SKIPIMGS1", "SKIPIMGS1.ALIGN8")).id == EXAMPLE


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("gl-core", "gl-cor", "nearest valid choice is gl-core"),
        ("TexSubImage3D", "TexSubImag3D", "nearest valid choice is TexSubImage3D"),
        ("rgb-ubyte", "rgb-ubite", "nearest valid choice is rgb-ubyte"),
        ("swap", "swop", "nearest valid choice is swap"),
        ("gl-core", "gles3", "gles3 has no swap_bytes"),
        ("3x2x2", "3x2", "has 3 dimensions"),
        ("3x2x2", "3x0x2", "at least 1"),
        ("align8", "align3", "alignment is 1, 2, 4 or 8"),
        ("align8", "align8.align2", "given twice"),
        ("inset", "left", "only ReadPixels"),
        ("swap", "under-scisor", "nearest valid choice is under-scissor"),
        ("swap", "then-mapped.then-deleted", "one sequence, not both"),
        ("buffer.plus3", "bufsize-short", "cannot use memory"),
    ],
)
def test_a_bad_id_names_its_fault(old, new, complaint):
    with pytest.raises(InputError, match=complaint):
        parse_case(EXAMPLE.replace(old, new))


@settings(max_examples=300)
@given(
    st.sampled_from([EXAMPLE, "gl-compat.state.setf.PACK_ROW_LENGTH.2_7"]),
    st.integers(0, 100),
    st.integers(0, 6),
    st.text("0129.x-_a²é ", max_size=4),
)
def test_a_damaged_id_is_a_case_or_an_input_error(text, start, length, insert):
    try:
        case = parse_case(text[:start] + insert + text[start + length :])
    except InputError as error:
        message = str(error)
    else:
        assert parse_case(case.id) == case
        return
    assert message.startswith("bad case id")
