import argparse
import json
import re

import pytest

from cases.layouts import image_layout
from cases.usage.modes import modes_for_stride
from conformance.cli import layout
from reference import InputError, Store, pixel_format
from tests.reference.known_layouts import KNOWN_LAYOUTS
from tests.support import ROOT, run_python

RGB = "--format RGB --type UNSIGNED_BYTE"
RGTC = "--format gl_compressed_red_rgtc1 --block-size 8 --block-width 4 --block-height 4"


@pytest.fixture
def text(capsys):
    def run(command):
        parser = argparse.ArgumentParser()
        layout.configure(parser)
        assert layout.execute(parser.parse_args(command.split())) == 0
        return capsys.readouterr().out

    return run


@pytest.fixture
def answer(text):
    return lambda command: json.loads(text(command + " --json"))


def options(modes):
    return " ".join(f"--{mode.replace('_', '-')} {value}" for mode, value in modes.items())


@pytest.mark.parametrize("known", KNOWN_LAYOUTS)
def test_layouts_that_broke_applications(text, answer, known):
    size, format, modes, row_stride, required, had = known
    command = f"--size {'x'.join(map(str, size))} --format {format} --type UNSIGNED_BYTE --have {had} "
    found = answer(command + options(modes))
    assert (found["row_stride"], found["required_bytes"], found["fits"]) == (row_stride, required, False)
    assert f"short by {required - had:,}" in text(command + options(modes))
    assert found["suggestions"][0]["modes"] == ({"row_length": 0} if modes else {"alignment": 1})
    for suggestion in found["suggestions"]:
        assert answer(command + options(modes | suggestion["modes"]))["fits"]


def test_every_mode_of_the_model_is_an_option():
    assert (*layout.COUNTS, *layout.SWITCHES) == tuple(
        sorted(Store._fields, key=lambda field: isinstance(getattr(Store(), field), bool))
    )


def test_spellings(answer):
    plain = answer(f"--size 5x3 {RGB} --row-length 1000 --swap-bytes")
    spelled = "--size 5X3 --format gl_rgb --type Gl_Unsigned_Byte"
    assert answer(f"{spelled} --set gl_unpack_row_length=1,000 --set PACK_SWAP_BYTES=GL_TRUE") == plain


def test_a_decoders_padded_rows_are_recognised(answer):
    found = answer(f"--size 1366x768 --format RGBA --type UNSIGNED_BYTE --have {1376 * 4 * 768}")
    assert found["fits"]
    assert [suggestion["modes"] for suggestion in found["suggestions"]] == [{"row_length": 1376}]


@pytest.mark.parametrize(
    ("have", "verdict"),
    [(21, "fits exactly."), (24, "its last row whole"), (22, "1 to spare"), (17, "Not even tightly packed")],
)
def test_verdicts(text, have, verdict):
    assert verdict in text(f"--size 3x2 {RGB} --have {have}")


@pytest.mark.parametrize(
    ("image", "have", "modes"),
    [
        ("424x240 --format LUMINANCE --type uint8", 107_520, {"row_length": 448}),
        ("1366x768 --format rgb24", 4160 * 768, {"row_length": 1386}),
        ("1440x1080 --format Y8", 1472 * 1079 + 1440, {"row_length": 1472}),
        ("854x480 --format CV_8UC3", 854 * 480 * 3, {"alignment": 1}),
        ("1000x600 --format RGBA8 --row-length 4096", 4096 * 600, {"row_length": 1024}),
        ("10x4x3 --format RGB888", 32 * 12 + 16 * 12, {"row_length": 16}),
    ],
)
def test_the_one_likely_setting(answer, image, have, modes):
    found = answer(f"--size {image} --have {have}")["suggestions"]
    assert [(one["modes"], one["exact"]) for one in found] == [(modes, True)]


@pytest.mark.parametrize(
    ("image", "have", "words"),
    [
        ("174x100 --format R8", 26_100, "4:2:0 frame. Upload the planes one by one, at alignment 1"),
        ("175x101 --format R8", 175 * 101 + 2 * 88 * 51, "two of 88x51"),
        ("1920x1080 --format R16", 1920 * 1088 * 3, "4:2:0 frame, padded to 1920x1088"),
        ("424x240 --format R8 --stride 448", 448 * 360, "4:2:0"),
        ("640x480 --format RGBA8", 460_800, "4:2:0"),
        ("640x480 --format RGB8", 1_228_800, "Four bytes a pixel: the data may be RGBA."),
        ("641x480 --format RGBA8", 641 * 480 * 3, "may be RGB, at ALIGNMENT 1"),
        ("641x480 --format RGBA8", 1924 * 480, "may be RGB, with rows padded to 4 bytes"),
        ("640x480 --format RGB8", 614_400, "YUYV"),
        ("64x48 --format RGBA32F", 64 * 48 * 4, "RGBA/UNSIGNED_BYTE, unless you counted elements"),
        ("13x17 --format FT_PIXEL_MODE_GRAY", 34, "One bit a pixel"),
        ("1920x1080 --format R8", 1920 * 1088, "1,088 rows"),
        ("256x256 --format DXT1", 43_832, "header of 128 bytes, then a mipmap chain of 9 levels"),
        ("16x16 --format BC7", 6 * 256, "six faces"),
        ("512x512 --format BC1", 262_144, "blocks of 16 bytes"),
        ("256x256 --format ASTC_8x5", 29_584, "6x6 blocks"),
        ("30x30 --format BC3", 900, "not rounded up to whole blocks"),
        ("1001x600 --format RGB32F", 12_032 * 600, "no modes give a stride of 12,032"),
    ],
)
def test_causes_that_no_row_length_mends(answer, image, have, words):
    found = answer(f"--size {image} --have {have}")
    assert words in found["explanations"][0]["text"]
    assert not [one for one in found["suggestions"] if one["exact"] or "row_length" in one["modes"]]


@pytest.mark.parametrize(
    ("image", "have", "rivals"),
    [
        ("480x200 --format R16", 576_000, ["may be RGB", "three planes of 480x200"]),
        ("1000x1400 --format RGBA8", 2_800_000, ["Two bytes a pixel", "exactly 700 of the 1,400 rows"]),
        ("64x48 --format R8", 64 * 48 * 2, ["Two bytes a pixel", "4:2:2 frame. Upload"]),
        ("64x48 --format R8", 64 * 48 * 3, ["may be RGB", "three planes", "10 to 16 bits"]),
        ("30x20 --format R32F", 30 * 20 * 8, ["doubles", "may be RG"]),
    ],
)
def test_nothing_is_likely_when_another_explanation_fits(answer, image, have, rivals):
    found = answer(f"--size {image} --have {have}")["explanations"]
    assert {one["likelihood"] for one in found} == {"possible"}
    assert all(any(words in one["text"] for one in found) for words in rivals)


@pytest.mark.parametrize(
    ("image", "have", "rows", "likely"),
    [
        ("512x512 --format RGBA8", 557_056, 272, "exactly 272 of the 512 rows"),
        ("512x512 --format RGBA8", 557_055, 271, None),
        ("5x90 --format RGB8 --skip-rows 2", 16 * 8 + 15, 7, "exactly 7 of the 90 rows"),
        ("8x6x7 --format RGBA8", 8 * 6 * 5 * 4, 30, "exactly 5 of the 7 images"),
        ("8x8 --format RGBA8", 31, 0, None),
    ],
)
def test_the_whole_rows_of_a_short_buffer(answer, image, have, rows, likely):
    found = answer(f"--size {image} --have {have}")
    assert found["whole_rows"] == rows
    texts = [one["text"] for one in found["explanations"] if one["likelihood"] == "likely"]
    assert [likely in text for text in texts] == ([True] if likely else [])


@pytest.mark.parametrize(
    ("name", "planes"),
    [
        ("yuv444p10le", [("R16", 480, 200)] * 3),
        ("AV_PIX_FMT_YUV420P16BE", [("R16", 480, 200), ("R16", 240, 100), ("R16", 240, 100)]),
        ("I422_12LE", [("R16", 480, 200), ("R16", 240, 200), ("R16", 240, 200)]),
        ("P010", [("R16", 480, 200), ("RG16", 240, 100)]),
        ("I410", [("R16", 480, 200)] * 3),
        ("gbrap12le", [("R16", 480, 200)] * 4),
        ("V4L2_PIX_FMT_NV12", [("R8", 480, 200), ("RG8", 240, 100)]),
        ("yuv410p", [("R8", 480, 200), ("R8", 120, 50), ("R8", 120, 50)]),
    ],
)
def test_planar_video(answer, name, planes):
    found = answer(f"--size 480x200 --format {name} --stride 960")
    assert [(one["internal"], *one["size"]) for one in found["planes"]] == planes
    assert found["modes"]["row_length"] == (0 if planes[0][0] == "R16" else 960)


def test_a_whole_frame_needs_no_explanation(text):
    assert text("--size 175x101 --format I420 --have 26651").endswith("is exactly the whole frame.\n")


@pytest.mark.parametrize(
    ("image", "size"),
    [
        ("4x4 --format COMPRESSED_RGB_PVRTC_4BPPV1_IMG", 32),
        ("64x1 --format GL_COMPRESSED_RGBA_PVRTC_4BPPV1_IMG", 64 * 8 * 4 // 8),
        ("8x32 --format PVRTC_2BPP", 16 * 32 * 2 // 8),
        ("256x256 --format PVRTC_RGB2", 256 * 256 * 2 // 8),
        ("4x4 --format PVRTC2_4BPP", 8),
    ],
)
def test_pvrtc(answer, image, size):
    assert answer(f"--size {image}")["image_size"] == size


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("--format L8 --stride 736 --api gles2", "no UNPACK_ROW_LENGTH: it needs EXT_unpack_subimage"),
        ("--format L8 --have 418,048 --api gles2", "But plain OpenGL ES 2.0 has no UNPACK_ROW_LENGTH"),
        ("--format gray --api gles2", "it needs EXT_texture_rg"),
        ("--format BGR8 --api gles3", "gles3 cannot upload BGR"),
        ("--format L8 --api gl-core", "gl-core cannot upload LUMINANCE"),
        ("--format R16 --swap-bytes --api gles3", "has no UNPACK_SWAP_BYTES"),
    ],
)
def test_what_an_api_lacks(text, command, words):
    assert words in text(f"--size 720x568 {command}")
    assert words not in text(f"--size 720x568 {command.partition(' --api')[0]} --api gl-compat")


def test_a_buffer_that_is_long_enough_is_not_also_called_too_short(text):
    assert "Not even" not in text("--size 8x8x4 --format RGBA8 --image-height 2 --have 600")


def test_a_guess_is_not_called_exact(text, answer):
    command = "--size 100x100 --format RGBA8 --have 43600"
    assert [(one["modes"], one["exact"]) for one in answer(command)["suggestions"]] == [
        ({"row_length": 109}, False)
    ]
    assert "A guess: ROW_LENGTH 109" in text(command)
    assert "exact" not in text(command)


@pytest.mark.parametrize(
    ("image", "stride", "modes"),
    [
        ("424x240 --format L8", 448, {"row_length": 448}),
        ("390x449 --format RGB8", 1170, {"alignment": 1}),
        ("390x449 --format RGB8", 1172, {}),
        ("390x449 --format RGB8", 1184, {"row_length": 394}),
        ("390x449 --format RGB8 --alignment 8", 1200, {"row_length": 400, "alignment": 8}),
        ("9x2 --format COLOR_INDEX --type BITMAP", 5, {"row_length": 40, "alignment": 1}),
        ("8x8 --format BC1", 32, {"row_length": 16, "block_width": 4, "block_height": 4, "block_size": 8}),
    ],
)
def test_the_modes_for_a_stride(answer, image, stride, modes):
    found = answer(f"--size {image} --stride {stride}")
    assert (found["row_stride"], Store(**found["modes"]).changed()) == (stride, modes)


@pytest.mark.parametrize("format", ["RED", "RG", "RGB", "RGBA"])
@pytest.mark.parametrize("type", ["UNSIGNED_BYTE", "SHORT", "FLOAT"])
def test_a_stride_is_refused_only_if_no_modes_give_it(format, type):
    pixels = pixel_format(format, type)
    stores = (Store(alignment, length) for alignment in (1, 2, 4, 8) for length in range(5, 130))
    possible = {image_layout((5, 2), pixels, store).row_stride for store in stores}
    for stride in range(128):
        changes = modes_for_stride((5, 2), pixels, Store(), stride)
        assert (changes is not None) == (stride in possible)
        assert changes is None or image_layout((5, 2), pixels, Store(**changes)).row_stride == stride


@pytest.mark.parametrize(
    ("image", "sizes"),
    [
        ("10x4 --format DXT5", [48, 32, 16, 16]),
        ("6x2 --format RGB8", [38, 9, 3]),
        ("4x4x4 --format R32F", [256, 32, 4]),
        ("4x4x4 --format R32F --target 2darray", [256, 64, 16]),
    ],
)
def test_mipmap_chains(answer, image, sizes):
    found = answer(f"--size {image} --mipmaps")
    assert [level["required_bytes"] for level in found["levels"]] == sizes
    assert found["total_bytes"] == sum(sizes)
    assert answer(f"--size {image} --mipmaps 2")["levels"] == found["levels"][:2]


def test_the_largest_sizes_are_not_allocated(text, answer):
    side = 2**31 - 1
    command = f"--size {side}x{side}x{side} --format RGBA --type FLOAT --have {2**100}"
    assert answer(command)["required_bytes"] == 16 * side**3
    assert len(text(command).splitlines()) < 30


def test_the_map(text):
    lines = text(f"--size 2x2 {RGB} --row-length 5 --skip-pixels 1 --skip-rows 2 --invert").splitlines()
    assert [line.split() for line in lines[-3:]] == [
        ["0", "(32", "bytes", "skipped)"],
        ["32", "row", "1", "...######......p", "3", "+", "6", "+", "6", "+", "1"],
        ["48", "row", "0", "...######", "3", "+", "6"],
    ]


def test_bitmaps_and_blocks(answer):
    bitmap = answer("--size 9x2 --format COLOR_INDEX --type BITMAP --skip-pixels 11 --row-length 40")
    assert [bitmap[name] for name in ("row_stride", "offset", "first_bit", "required_bytes")] == [8, 1, 3, 11]
    blocks = answer(f"--size 8x8 {RGTC} --row-length 13 --skip-rows 4")
    assert [blocks[name] for name in ("row_stride", "offset", "required_bytes")] == [32, 32, 80]


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        (f"--size 4x2 {RGB} --row-length 2", "rows overlap"),
        (f"--size 4x2x2 {RGB} --image-height 1", "images overlap"),
        (f"--size 4x2 {RGB} --skip-images 1", "SKIP_IMAGES changes nothing"),
        (f"--size 8x8 {RGTC} --skip-pixels 5", "INVALID_OPERATION"),
        ("--size 256x256 --format ASTC_8x5 --have 34592", "exactly 26,624; any other gives INVALID_VALUE"),
        ("--size 1920x1080 --format BGRA8 --row-length 7680", "bytes apart, use ROW_LENGTH 1920"),
        (f"--size 8x2 {RGB} --row-length 10 --skip-pixels 3", "SKIP_PIXELS runs past the end of the row"),
        (f"--size 8x2x2 {RGB} --skip-rows 1", "SKIP_ROWS runs past the end of the image"),
        (f"--size 0x2 {RGB} --have 0", "fits exactly"),
    ],
)
def test_notes(text, command, expected):
    assert expected in text(command)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (f"--size 3x {RGB}", "--size is W, WxH or WxHxD"),
        (f"--size 1x1x1x1 {RGB}", "--size is W, WxH or WxHxD"),
        (f"--size 3000000000 {RGB}", "nearest valid choice is 2147483647"),
        ("--size 1 --format RBGA --type BYTE", "unknown format 'RBGA'; the nearest"),
        ("--size 1 --format RGB --type UNSIGNED_BITE", "choice is UNSIGNED_BYTE"),
        ("--size 1 --format RGB", "needs a --type"),
        ("--size 1 --format RGB --type float64", "GL has no doubles .* convert"),
        ("--size 1 --format CV_64FC3", "GL has no doubles"),
        ("--size 1 --format RGB --type int64", "no 64-bit integers"),
        ("--size 1 --format uint8", "is a type, not a format"),
        ("--size 1 --format GL_BITMAP", "is a type, .* COLOR_INDEX"),
        ("--size 1 --format RGB --type GL_RGBA", "is a format, not a type"),
        ("--size 4x4 --format P010 --type uint8", "are UNSIGNED_SHORT"),
        (f"--size 4 {RGTC} --type BYTE", "has no type"),
        (f"--size 1 {RGB} --alignment 7", "choice is 8"),
        (f"--size 1 {RGB} --alignment -1", "choice is 1"),
        (f"--size 1 {RGB} --skip-rows -1", "choice is 0"),
        (f"--size 9x2 {RGB} --stride 9", "if it counts pixels, give it as --row-length"),
        (f"--size 9x2 {RGB} --stride 31", "no modes give a stride of 31 .* one row at a time"),
        (f"--size 9x2 {RGB} --stride -32", "no negative stride"),
        (f"--size 9x2 {RGB} --stride 27 --alignment 4", "needs ALIGNMENT 1"),
        (f"--size 9x2 {RGB} --mipmaps 5", "choice is 4"),
        (f"--size 9x2 {RGB} --target 3d", "is WxHxD"),
        (f"--size 1 {RGB} --have 1.5", "whole number"),
        (f"--size 1 {RGB} --set UNPACK_ALIGNMENT", "NAME=VALUE"),
        (f"--size 1 {RGB} --set UNPACK_ALINGMENT=1", "choice is UNPACK_ALIGNMENT"),
        (f"--size 1 {RGB} --alignment 2 --set UNPACK_ALIGNMENT=1", "both 2 and 1"),
    ],
)
def test_bad_input(text, command, message):
    with pytest.raises(InputError, match=message):
        text(command)


def test_an_ordinary_part_of_a_wider_image_gets_no_note(answer):
    assert answer("--size 36x40 --format RGBA8 --row-length 512 --skip-pixels 476")["notes"] == []


def test_options_load_no_numpy_and_the_answer_no_gl():
    script = f"""
import argparse, sys
from conformance.cli import layout
parser = argparse.ArgumentParser()
layout.configure(parser)
assert "numpy" not in sys.modules
layout.execute(parser.parse_args("--size 1x1 {RGB}".split()))
assert not {{"OpenGL", "glfw"}} & set(sys.modules)
"""
    done = run_python("-c", script)
    assert done.returncode == 0, done.stderr


def test_the_examples_in_the_docs(text):
    page = (ROOT / "docs" / "layout.md").read_text(encoding="utf-8")
    examples = re.findall(r"\$ pixelstore layout (.*?)\n(.*?)```", page, re.DOTALL)
    assert examples
    for command, output in examples:
        assert text(command) == output
