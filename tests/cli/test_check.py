import json

import pytest

from conformance.cli.main import main
from tests.cli.commands import FAILING, pixelstore, require_the_bug, run_llvmpipe, verdicts
from tests.support import require_driver
from tests.traces.recording import application_trace, mpv_trace

UNLUCKY = "glTexImage2D --size 20x10 --format R16 --row-length 32 --skip-pixels 4 --swap-bytes"


def check(folder, words, driver="llvmpipe", **variables):
    require_driver(driver)
    return pixelstore(folder, "check", *words.split(), f"--driver={driver}", **variables)


@pytest.fixture
def without_driver(capsys):
    """For questions that are answered before any driver starts."""

    def ask(words):
        status = main(["check", *words.split()])
        return status, *capsys.readouterr()

    return ask


@pytest.mark.parametrize(
    ("words", "driver", "case_id"),
    [
        (
            "glTexSubImage2D --size 1920x1080 --format BGRA --type UNSIGNED_BYTE --row-length 2048 --buffer",
            "llvmpipe",
            "gl-core.TexSubImage2D.2d.rgba8.bgra-ubyte.1920x1080.buffer.rowlen2048.calm",
        ),
        (
            "glTexImage2D --size 5x3 --format LUMINANCE --stride 7 --have 19",
            "llvmpipe",
            "gl-compat.TexImage2D.2d.luminance8.luminance-ubyte.5x3.client-end.align1.rowlen7.calm",
        ),
        (
            "glReadPixels --size 5x3 --format RGB --pbo --offset 1027 --inset",
            "llvmpipe",
            "gl-core.ReadPixels.2d.rgba8.rgb-ubyte.5x3-inset.buffer.plus3.calm",
        ),
        (
            "gl.texImage2D --size 5x3 --format BGRA8",
            "angle",
            "gles3.TexImage2D.2d.bgra.bgra-ubyte.5x3.client.calm",
        ),
    ],
)
def test_the_defaults_that_a_programmer_assumes(tmp_path, words, driver, case_id):
    done = check(tmp_path, words + " --json", driver)
    answer = json.loads(done.stdout)
    assert (done.returncode, answer["status"], answer["case"]) == (0, "Pass", case_id)
    assert not list(tmp_path.iterdir())


def test_a_known_issue_fails_and_its_workaround_passes(tmp_path):
    require_the_bug()
    done = check(tmp_path, UNLUCKY + " --json")
    answer = json.loads(done.stdout)
    assert (done.returncode, answer["status"], answer["known_issue"]) == (1, "Fail", True)
    assert "expected" in answer["detail"]
    (alternative,) = [word for word in answer["workaround"].split() if word.startswith("gl-core.")]
    assert "20x10" in alternative
    assert check(tmp_path, alternative).returncode == 0


def test_what_the_driver_lacks_is_no_pass(tmp_path):
    done = check(
        tmp_path,
        "glTextureSubImage2D --size 2x2",
        MESA_EXTENSION_OVERRIDE="-GL_ARB_direct_state_access",
        MESA_GL_VERSION_OVERRIDE="3.3",
    )
    assert (done.returncode, done.stdout[:11]) == (2, "Skip: needs")


@pytest.mark.parametrize(
    ("words", "error", "rule"),
    [
        ("glTexImage2D --size 3x2 --alignment 3", "INVALID_VALUE", "bad-value"),
        ("glTexImage2D --size 3x2 --skip-rows -1", "INVALID_VALUE", "bad-value"),
        ("glTexImage2D --size 3x2 --format RGBA --type 565", "INVALID_OPERATION", "formats"),
        ("glTexImage2D --size 3x2 --format RGBA --internal RGBA8UI", "INVALID_OPERATION", "formats"),
        ("glTexImage2D --size 3x2 --format RGB --internal RGBA8 --api gles3", "INVALID_OPERATION", "formats"),
        ("glTexImage2D --size 3x2 --format LUMINANCE --api gl-core", "INVALID_ENUM", "commands"),
        ("glTexImage2D --size 3x2 --swap-bytes --api gles3", "INVALID_ENUM", "unknown-name"),
        ("glTexImage2D --size 3x2 --target face2", "INVALID_VALUE", "regions"),
        ("glTexImage3D --size 3x2 --target rect", "INVALID_ENUM", "commands"),
        ("glTexImage2D --size 3x2 --format RGB --have 18 --buffer", "INVALID_OPERATION", "buffer-size"),
        ("glTexImage2D --size 3x2 --format LUMINANCE --have 6", "", "client-memory"),
        ("glReadPixels --size 3x2 --type float --buffer --offset 2", "INVALID_OPERATION", "buffer-offset"),
        ("glGetTexImage --size 3x2 --api gles3", "", "commands"),
        (
            "glCompressedTexImage2D --size 256x256 --format ASTC_8x5 --have 34592",
            "INVALID_VALUE",
            "compressed-errors",
        ),
        (
            "glCompressedTexImage2D --size 8x8 --format BC1 --stride 32 --skip-pixels 2",
            "INVALID_OPERATION",
            "compressed-errors",
        ),
    ],
)
def test_an_illegal_call_gets_its_error_and_rule(without_driver, words, error, rule):
    status, output, _ = without_driver(words + " --json")
    answer = json.loads(output)
    assert (status, answer["status"], answer["error"], answer["rule"]) == (1, "Illegal", error, rule)
    text = without_driver(words)[1]
    assert error in text
    assert answer["rule_text"] in text


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "either a function"),
        ("glTexImage2D", "needs a --size"),
        ("glTexImage2D --size 2x2x2", "is WxH"),
        ("glTexImage2D --size 40000x40000", "the limit is"),
        ("glTexImage2D --size 4x4 --format BC7", "as --internal"),
        ("glTexImage2D --size 2x2 --set PACK_ALIGNMENT=1", "it obeys UNPACK_ALIGNMENT"),
        ("glTexImage2D --size 2x2 --offset 4", "needs --buffer"),
        ("glTexImage2D --size 2x2 --driver zink --driver softpipe", "one driver"),
        (f"{FAILING} --alignment 1", "--alignment does not go with"),
        ("--trace x --size 2x2", "--size does not go with --trace"),
        ("--trace nowhere.trace", "cannot read nowhere.trace"),
        ("--trace x --write-caselist x", "would overwrite the trace"),
    ],
)
def test_bad_input(without_driver, words, message):
    status, output, complaint = without_driver(words)
    assert (status, output, complaint.count("\n")) == (2, "", 1)
    assert message in complaint


def test_a_missing_apitrace(without_driver, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "app.trace").touch()
    status, _, complaint = without_driver("--trace app.trace")
    assert (status, complaint.count("\n")) == (2, 1)
    assert "needs apitrace" in complaint


def test_a_players_transfers_run_again_without_it(tmp_path):
    done = check(tmp_path, f"--trace {mpv_trace()} --write-caselist mpv.txt --json")
    answered = sorted((one["case"], one["status"]) for one in json.loads(done.stdout)["cases"])
    assert done.returncode == 0
    assert {status for _, status in answered} == {"Pass"}
    assert run_llvmpipe(tmp_path, "--caselist=mpv.txt").returncode == 0
    assert verdicts(tmp_path / "out/llvmpipe") == answered


def test_a_trace_that_meets_a_bug(tmp_path):
    require_the_bug()
    done = check(tmp_path, f"--trace {application_trace('unlucky')}")
    assert done.returncode == 1
    for words in ("1 Pass, 1 Fail", "call 16: Fail, wrong pixels", "rowlen32.skippx4.swap", "seen to pass"):
        assert words in done.stdout


def test_a_trace_with_mistakes(without_driver):
    status, output, _ = without_driver(f"--trace {application_trace('mistaken')}")
    assert status == 1
    assert "needs 79 bytes, but the pixel buffer has 75 (enough at ALIGNMENT 1)" in output
    assert "Not checked (1)" in output


def test_a_truncated_trace_is_no_pass(tmp_path):
    whole = application_trace("long_running", "2000").read_bytes()
    (tmp_path / "cut.trace").write_bytes(whole[: len(whole) // 2])
    done = check(tmp_path, "--trace cut.trace")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "cut.trace is truncated" in done.stderr
    assert "1 Pass" in done.stdout
