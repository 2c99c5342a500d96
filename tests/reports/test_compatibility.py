"""The rule that turns findings into "works", "works except" and "broken", and the advice."""

import pytest

from reports.assessment.advice import advise
from reports.assessment.compatibility import Table, Usability, is_legacy_row
from reports.records import Cell, Status
from reports.stored import load_result
from tests.reports import samples
from tests.reports.samples import UPLOAD, bug, result_with

ROW_LENGTH = "UNPACK_ROW_LENGTH"
BROKEN, EXCEPT = Usability.BROKEN, Usability.EXCEPT


def upload(modes, old="", new="", **fields):
    return bug(f"{UPLOAD.replace(old, new)}.{modes}", **fields)


IGNORED = upload("rowlen3", row_length="set", parameters=[ROW_LENGTH])
BGRA = {"old": "rgba-ubyte", "new": "bgra-ubyte", "format": "BGRA", "limits": {"pixels": "BGRA"}}
VOLUME = {"old": "2D.2d.rgba8.rgba-ubyte.2x2", "new": "3D.3d.rgba8.rgba-ubyte.2x2x2", "target": "3d"}
BLOCKS = "gl-core.CompressedTexImage2D.2d.rgba_bptc_unorm.blocks.4x4.client.skippx{}.blockw4.blocksize16"
BLOCK_TRAITS = dict.fromkeys(("skip_pixels", "block_width", "block_size"), "set")


@pytest.mark.parametrize(
    ("row", "finding", "state", "words"),
    [
        (ROW_LENGTH, IGNORED, BROKEN, "texture uploads"),
        (ROW_LENGTH, upload("rowlen3", row_length="set", format="RGBA"), BROKEN, "texture uploads and RGBA8"),
        (
            ROW_LENGTH,
            upload("rowlen3", "TexImage", "TexSubImage", row_length="set", entry="TexSubImage2D"),
            BROKEN,
            "glTexSubImage2D",
        ),
        (ROW_LENGTH, upload("rowlen3", row_length="set", **BGRA), EXCEPT, "BGRA"),
        (
            ROW_LENGTH,
            upload(
                "rowlen3",
                row_length="set",
                formats=["BGRA/FLOAT", "BGRA/UNSIGNED_BYTE"],
                **BGRA | {"format": "", "limits": {}},
            ),
            EXCEPT,
            "BGRA",
        ),
        (
            ROW_LENGTH,
            upload("rowlen3", "client", "buffer", row_length="set", buffer="set"),
            EXCEPT,
            "a pixel buffer",
        ),
        (ROW_LENGTH, upload("rowlen1", row_length="below"), EXCEPT, "overlapping rows"),
        (ROW_LENGTH, upload("rowlen4097", row_length="set"), EXCEPT, "ROW_LENGTH 4097"),
        (ROW_LENGTH, upload("rowlen3", row_length="set", cold_cache="set"), EXCEPT, "cold cache"),
        (ROW_LENGTH, upload("rowlen3", row_length="set", after=[UPLOAD]), EXCEPT, "an earlier glTexImage2D"),
        (
            ROW_LENGTH,
            upload("rowlen3.under-scissor", row_length="set", **{"under-scissor": "set"}),
            EXCEPT,
            "a scissor test",
        ),
        (ROW_LENGTH, bug("a later id", necessary=["a new thing"]), EXCEPT, "a new thing"),
        (ROW_LENGTH, bug("gl-core.state.seti.UNPACK_ROW_LENGTH.3"), BROKEN, ""),
        (ROW_LENGTH, bug("gl-core.state.seti.UNPACK_ROW_LENGTH.65536"), EXCEPT, "a value like 65536"),
        (ROW_LENGTH, upload("rowlen3.skippx1", row_length="set", skip_pixels="set"), EXCEPT, "SKIP_PIXELS"),
        (
            "UNPACK_SKIP_PIXELS",
            upload("rowlen3.skippx1", row_length="set", skip_pixels="set"),
            BROKEN,
            "texture uploads",
        ),
        ("UNPACK_SKIP_ROWS", upload("skippx1", skip_pixels="set"), BROKEN, "texture uploads"),
        (
            "UNPACK_SKIP_ROWS",
            upload("skippx1.swap", skip_pixels="set", swap_bytes="set"),
            EXCEPT,
            "SWAP_BYTES",
        ),
        ("UNPACK_SKIP_IMAGES", upload("skipimgs1", skip_images="set", **VOLUME), BROKEN, "texture uploads"),
        (
            "UNPACK_ALIGNMENT",
            upload("calm", "rgba8.rgba", "rgb8.rgb", padding="set", format="RGB on RGB8"),
            BROKEN,
            "texture uploads",
        ),
        (
            "UNPACK_SWAP_BYTES",
            upload(
                "swap",
                "rgba8.rgba-ubyte",
                "rgba16.rgba-ushort",
                swap_bytes="set",
                format="UNSIGNED_SHORT or SHORT",
            ),
            BROKEN,
            "texture uploads",
        ),
        ("UNPACK_COMPRESSED_BLOCK_WIDTH", bug(BLOCKS.format(4), **BLOCK_TRAITS), BROKEN, ""),
        ("UNPACK_SKIP_PIXELS", bug(BLOCKS.format(4), **BLOCK_TRAITS), EXCEPT, "block parameters"),
        (
            "UNPACK_COMPRESSED_BLOCK_WIDTH",
            bug(BLOCKS.format(1), **BLOCK_TRAITS),
            EXCEPT,
            "a skip inside a block (not properly refused)",
        ),
        ("UNPACK_SKIP_ROWS", IGNORED, EXCEPT, "ROW_LENGTH"),
        ("UNPACK_SWAP_BYTES", IGNORED, EXCEPT, "ROW_LENGTH"),
        (
            "UNPACK_SKIP_ROWS",
            upload("rowlen3", row_length="set", parameters=["UNPACK_SKIP_ROWS"]),
            BROKEN,
            "texture uploads",
        ),
        (
            "UNPACK_SKIP_IMAGES",
            upload("skipimgs1", skip_images="set", rule="dimensions"),
            EXCEPT,
            "a call that is not 3D",
        ),
        (
            "glTexImage2D",
            upload("calm", "rgba8.rgba-ubyte", "rgba16.rgba-ushort", status=Status.CRASH),
            EXCEPT,
            "RGBA/UNSIGNED_SHORT",
        ),
        (
            "glTexImage2D",
            upload(
                "swap",
                "rgba8.rgba-ubyte",
                "rgba16.rgba-ushort",
                swap_bytes="set",
                format="a type other than INT",
                formats=[f"RGBA/{name}" for name in ("UNSIGNED_SHORT", "SHORT", "UNSIGNED_INT", "FLOAT")],
            ),
            EXCEPT,
            "SWAP_BYTES",
        ),
        ("glTexImage2D", IGNORED, EXCEPT, "ROW_LENGTH"),
        ("glTexImage2D", bug(UPLOAD), BROKEN, ""),
        ("BGRA/UNSIGNED_BYTE", upload("calm", **BGRA), BROKEN, "texture uploads"),
        (
            "RGBA/UNSIGNED_BYTE",
            upload("calm", "rgba8", "srgb8_alpha8", format="SRGB8_ALPHA8"),
            EXCEPT,
            "an image in SRGB8_ALPHA8",
        ),
    ],
)
def test_a_cell_follows_from_the_necessary_conditions(row, finding, state, words):
    support = Table(result_with({row: finding})).support(samples.axis_of(row), row)
    assert (support.state, [caveat.words for caveat in support.caveats]) == (state, [words])


@pytest.mark.parametrize(
    ("cell", "untriaged", "state"),
    [
        (Cell(passed=5, warned=1), 0, Usability.WORKS),
        (Cell(passed=5), 3, Usability.WORKS),
        (Cell(passed=5, failed=1), 0, Usability.FAILS),
        (Cell(passed=5, failed=2, findings=["rare"]), 0, Usability.EXCEPT),
        (Cell(passed=5, failed=2, findings=["rare"]), 1, Usability.FAILS),
        (Cell(failed=2, findings=["rare"]), 0, Usability.FAILS),
        (Cell(warned=1), 0, Usability.UNCLEAR),
        (Cell(unsupported=1), 0, Usability.UNSUPPORTED),
    ],
)
def test_a_cell_works_only_on_evidence(cell, untriaged, state):
    findings = [upload("rowlen1", row_length="below", name="rare")]
    result = samples.result(matrix={"parameters": {ROW_LENGTH: cell}}, findings=findings, untriaged=untriaged)
    assert Table(result).support("parameters", ROW_LENGTH).state is state


def test_a_bug_in_several_skips_is_not_pinned_on_one():
    found = upload("skiprows1.swap", skip_rows="set", swap_bytes="set")
    table = Table(
        result_with(dict.fromkeys(("UNPACK_SKIP_ROWS", "UNPACK_SKIP_PIXELS", "UNPACK_SWAP_BYTES"), found))
    )
    assert table.support("parameters", "UNPACK_SWAP_BYTES").caveats[0].words == "SKIP_*"
    assert str(advise(table, is_whole=True)).endswith("Avoid UNPACK_SKIP_* with UNPACK_SWAP_BYTES.")


def test_a_name_that_the_api_lacks_is_unsupported_even_if_it_is_accepted():
    found = samples.bug("gles3.state.absent.PACK_IMAGE_HEIGHT")
    cell = Cell(failed=1, unsupported=1, findings=[found.name])
    table = Table(samples.result(matrix={"parameters": {"PACK_IMAGE_HEIGHT": cell}}, findings=[found]))
    assert table.support("parameters", "PACK_IMAGE_HEIGHT").state is Usability.UNSUPPORTED


def test_each_api_has_its_own_cells():
    result = result_with({ROW_LENGTH: IGNORED})
    states = {
        api: Table(result, api).support("parameters", ROW_LENGTH).state
        for api in ("gl-core", "gles3", "gles2")
    }
    assert states == {"gl-core": Usability.BROKEN, "gles3": Usability.WORKS, "gles2": Usability.ABSENT}


def test_a_command_that_an_api_never_has_is_unsupported_there():
    states = [Table(result_with({}), api).support("entry points", "glBitmap").state for api in ("gles3", "")]
    assert states == [Usability.UNSUPPORTED, Usability.ABSENT]


def test_what_the_last_release_stored_gets_a_table_and_advice():
    result = load_result(samples.RELEASED)
    table = Table(result, "gles3")
    state, (caveat,) = table.support("parameters", "UNPACK_SKIP_ROWS")
    assert (table.is_narrowed, state, caveat.words) == (False, Usability.EXCEPT, "SWAP_BYTES")
    assert table.support("parameters", "UNPACK_ALIGNMENT").state is Usability.EXCEPT
    assert Table(result, "gles2").support("parameters", "UNPACK_ALIGNMENT").state is Usability.ABSENT
    assert str(advise(table, is_whole=False)).startswith(
        "Ordinary uploads and read-backs are safe, as far as the cases that ran show. "
        "Avoid UNPACK_SKIP_ROWS with UNPACK_SWAP_BYTES; "
    )


@pytest.mark.parametrize(
    ("result", "tone", "text"),
    [
        (result_with({}), "safe", "Everything that was tested is safe."),
        (
            result_with({ROW_LENGTH: IGNORED}),
            "unsafe",
            "UNPACK_ROW_LENGTH is broken in ordinary use. The other parameters are safe. "
            "Avoid UNPACK_ROW_LENGTH.",
        ),
        (
            result_with({"glTexImage2D": bug(UPLOAD)}),
            "unsafe",
            "Some ordinary calls go wrong. Avoid texture uploads.",
        ),
        (
            result_with({ROW_LENGTH: upload("rowlen3", row_length="set", **BGRA)}),
            "safe",
            "Ordinary uploads and read-backs are safe. Avoid UNPACK_ROW_LENGTH with BGRA.",
        ),
        (
            result_with({"glTexImage2D": upload("calm", "client", "buffer-short", memory="buffer-short")}),
            "safe",
            "Ordinary uploads and read-backs are safe.",
        ),
        (
            result_with({}, counts={Status.EXPECTED_FAIL: 1}, untriaged=1),
            "unknown",
            "Some failures were not analysed, so it is not known what is safe.",
        ),
        (
            result_with({"UNPACK_SKIP_IMAGES": upload("skipimgs1", skip_images="set", **VOLUME)}),
            "mixed",
            "Ordinary uploads and read-backs are safe, but UNPACK_SKIP_IMAGES is broken. "
            "Avoid UNPACK_SKIP_IMAGES with a 3D texture.",
        ),
        (samples.result(), "unknown", "No ordinary upload or read-back was seen to work."),
    ],
)
def test_the_advice_says_what_is_safe_and_what_to_avoid(result, tone, text):
    advice = advise(Table(result), is_whole=True)
    assert (advice.tone, str(advice)) == (tone, text)


def test_legacy_rows():
    rows = ["PACK_LSB_FIRST", "glBitmap", "COLOR_INDEX/FLOAT", "PACK_SWAP_BYTES", "glReadPixels", "RGB/FLOAT"]
    assert [row for row in rows if is_legacy_row(samples.axis_of(row), row)] == rows[:3]
