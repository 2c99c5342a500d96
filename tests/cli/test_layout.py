import argparse
import json
import re

import pytest

from conformance.cli import layout
from reference import InputError, Store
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


@pytest.mark.parametrize(("size", "format", "modes", "row_stride", "required", "had"), KNOWN_LAYOUTS)
def test_layouts_that_broke_applications(text, answer, size, format, modes, row_stride, required, had):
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
        (f"--size 4 {RGTC} --type BYTE", "has no type"),
        (f"--size 1 {RGB} --alignment 7", "choice is 8"),
        (f"--size 1 {RGB} --alignment -1", "choice is 1"),
        (f"--size 1 {RGB} --skip-rows -1", "choice is 0"),
        (f"--size 1 {RGB} --have 1.5", "whole number"),
        (f"--size 1 {RGB} --set UNPACK_ALIGNMENT", "NAME=VALUE"),
        (f"--size 1 {RGB} --set UNPACK_ALINGMENT=1", "choice is UNPACK_ALIGNMENT"),
        (f"--size 1 {RGB} --alignment 2 --set UNPACK_ALIGNMENT=1", "both 2 and 1"),
    ],
)
def test_bad_input(text, command, message):
    with pytest.raises(InputError, match=message):
        text(command)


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
