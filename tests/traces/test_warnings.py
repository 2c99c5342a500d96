"""Legal calls that shear a picture get a warning, and the habits of correct programs get none."""

import pytest

from tests.traces.recording import from_text

START = "wglCreateContext(0x9) = 0x10\nwglMakeCurrent(0x9, 0x10) = TRUE"


def mode(name, value):
    return f"glPixelStorei(GL_{name if 'PACK' in name else 'UNPACK_' + name}, {value})"


def image(size, format="RGBA", name=1, level=0, data="blob(9)"):
    width, height = size
    arguments = f"{level}, GL_RGBA8, {width}, {height}, 0, GL_{format}, GL_UNSIGNED_BYTE, {data}"
    return f"glBindTexture(GL_TEXTURE_2D, {name})\nglTexImage2D(GL_TEXTURE_2D, {arguments})"


def region(size, format="RGBA", x=0, data="blob(9)"):
    width, height = size
    return (
        f"glTexSubImage2D(GL_TEXTURE_2D, 0, {x}, 0, {width}, {height}, GL_{format}, GL_UNSIGNED_BYTE, {data})"
    )


def read(size, format="RGB"):
    width, height = size
    return f"glReadPixels(0, 0, {width}, {height}, GL_{format}, GL_UNSIGNED_BYTE, 0x80000)"


def warnings(*calls):
    """For each, its kind, its cure, and the text of the call that set the state."""
    lines = "\n".join((START, *calls, "wglSwapBuffers(0x9) = TRUE")).splitlines()
    found = from_text("\n".join(lines))
    assert not found.misuses
    return [
        (one.kind, one.cure, where.origin and lines[where.origin.number])
        for one, where in found.suspects.items()
    ]


ATLAS = image((1024, 1024), data="NULL")
SAVED = ("glPushClientAttrib(GL_CLIENT_PIXEL_STORE_BIT)", mode("ALIGNMENT", 1), "glPopClientAttrib()")


@pytest.mark.parametrize(
    ("calls", "kind", "cure", "culprit"),
    [
        ([image((333, 200), "RGB")], "padded-rows", "UNPACK_ALIGNMENT, 1", None),
        ([image((2, 2), "RGB")], "padded-rows", "UNPACK_ALIGNMENT, 1", None),
        ([read((333, 200))], "padded-rows", "GL_PACK_ALIGNMENT, 1", None),
        ([*SAVED, image((5, 5), "RED")], "padded-rows", "UNPACK_ALIGNMENT, 1", None),
        ([mode("PACK_ALIGNMENT", 1), image((13, 17), "RED")], "other-direction", "UNPACK_ALIGNMENT, 1", 0),
        ([mode("ALIGNMENT", 1), image((5, 5)), read((13, 17))], "other-direction", "GL_PACK_ALIGNMENT, 1", 0),
        ([mode("PACK_ROW_LENGTH", 80), image((64, 8))], "other-direction", "UNPACK_ROW_LENGTH, 80", 0),
        (
            [mode("ALIGNMENT", 4), image((4, 4)), mode("PACK_ALIGNMENT", 1), image((13, 17), "RED")],
            *("other-direction", "UNPACK_ALIGNMENT, 1", 2),
        ),
        ([mode("ROW_LENGTH", 64), image((32, 8)), image((256, 8), name=2)], "overlap", "ROW_LENGTH, 0", 0),
        ([mode("ROW_LENGTH", 640), image((600, 8)), image((64, 8), name=2)], "left-over", "ROW_LENGTH, 0", 0),
        (
            [mode("ROW_LENGTH", 64), image((64, 64)), image((32, 32), level=1)],
            "left-over",
            "ROW_LENGTH, 0",
            0,
        ),
        ([mode("SKIP_ROWS", 8), image((16, 16)), image((16, 16), name=2)], "left-over", "SKIP_ROWS, 0", 0),
        (
            [
                mode("SKIP_PIXELS", 8),
                mode("ROW_LENGTH", 99),
                image((16, 8)),
                mode("ROW_LENGTH", 0),
                image((16, 8)),
            ],
            *("long-skip", "SKIP_PIXELS, 0", 0),
        ),
        ([mode("ROW_LENGTH", 1280), image((320, 200))], "length-in-bytes", "ROW_LENGTH, 320", 0),
        ([mode("ROW_LENGTH", 1344), image((320, 200))], "length-in-bytes", "ROW_LENGTH, 336", 0),
        ([ATLAS, mode("ROW_LENGTH", 4096), region((30, 9))], "length-in-bytes", "ROW_LENGTH, 1024", 1),
        ([ATLAS, mode("ROW_LENGTH", 120), region((30, 9))], "length-in-bytes", "ROW_LENGTH, 30", 1),
        ([ATLAS, region((4, 4), data="NULL")], "null-pointer", "bind the buffer", None),
    ],
)
def test_a_silent_mistake(calls, kind, cure, culprit):
    ((found_kind, found_cure, setter),) = warnings(*calls)
    assert (found_kind, setter) == (kind, None if culprit is None else calls[culprit])
    assert cure in found_cure


QUIET = {
    "rows that need no padding": [image((332, 200), "RGB")],
    "one row": [image((333, 1), "RGB")],
    "an alignment of 4 on purpose": [mode("ALIGNMENT", 4), image((333, 200), "RGB")],
    "both alignments set": [
        mode("ALIGNMENT", 1),
        mode("PACK_ALIGNMENT", 1),
        image((3, 3), "RGB"),
        read((3, 3)),
    ],
    "the smallest mipmap": [image((4, 4), "RGB"), image((2, 2), "RGB", level=1)],
    "a strip": [ATLAS, region((1, 30), "RED")],
    "an allocation": [image((333, 200), "RGB", data="NULL")],
    "a length that a read-back used": [mode("PACK_ROW_LENGTH", 80), read((64, 8)), image((64, 8))],
    "changed rectangles": [ATLAS, mode("ROW_LENGTH", 1024), region((256, 9)), region((30, 9), x=7)],
    "changed rectangles of a smaller source": [
        ATLAS,
        mode("ROW_LENGTH", 800),
        region((9, 9)),
        region((200, 9)),
    ],
    "tiles": [mode("ROW_LENGTH", 600), image((256, 9)), image((256, 9), name=2), image((88, 9), name=3)],
    "a sheet of four sprites": [
        *(mode("ROW_LENGTH", 256), image((64, 64))),
        *(mode("SKIP_PIXELS", 64), image((64, 64), name=2)),
        *(mode("SKIP_PIXELS", 128), image((32, 32), name=3)),
    ],
    "cropped chroma planes": [
        *(mode("ROW_LENGTH", 64), mode("SKIP_ROWS", 4)),
        *(image((48, 32), "RED"), image((48, 32), "RED", name=2)),
    ],
    "a buffer that fits the padded rows": [
        "glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 1)",
        "glBufferData(GL_PIXEL_UNPACK_BUFFER, 200000, NULL, GL_STREAM_DRAW)",
        image((333, 200), "RGB", data="NULL"),
    ],
}


@pytest.mark.parametrize("habit", QUIET)
def test_a_habit_of_correct_programs(habit):
    assert warnings(*QUIET[habit]) == []
