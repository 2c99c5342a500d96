import json
import re

import pytest

from conformance.cli.main import main
from conformance.traces.dump import Dump, TracedCall
from tests.cli.commands import FAILING, pixelstore, require_the_bug, run_llvmpipe, verdicts
from tests.support import require_driver
from tests.traces.recording import application_trace, crash_trace, mpv_trace

UNLUCKY = "glTexImage2D --size 20x10 --format R16 --row-length 32 --skip-pixels 4 --swap-bytes"
PADDED_FOR_ES2 = "glTexSubImage2D --size 720x568 --format LUMINANCE --stride 736 --api gles2"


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
        ("glTexImage2D --size 4x2 --format BGR --internal GL_BGR", "INVALID_VALUE", "commands"),
        ("glTexImage2D --size 4x2 --internal rgba_integer", "INVALID_VALUE", "commands"),
        ("glTexImage2D --size 4x2 --internal 0x1401", "INVALID_VALUE", "commands"),
        ("glTexImage2D --size 4x2 --internal 4 --api gl-core", "INVALID_VALUE", "commands"),
        ("glTexImage2D --size 4x2 --format GL_RGBA8 --type GL_UNSIGNED_BYTE", "INVALID_ENUM", "commands"),
        ("glTexImage2D --size 4x2 --format RGB --type GL_DOUBLE", "INVALID_ENUM", "commands"),
        ("glCompressedTexImage2D --size 4x4 --internal GL_COMPRESSED_RGBA", "INVALID_ENUM", "commands"),
        ("glTexImage2D --size 4x4 --target GL_TEXTURE_CUBE_MAP", "INVALID_ENUM", "commands"),
        ("glTexImage2D --size 4x4 --target rect --mip-level 1", "INVALID_VALUE", "levels"),
        ("glTexImage3D --size 4x4x4 --format depth --type float", "INVALID_OPERATION", "formats"),
        ("glTexImage2D --size 4x2 --internal R8 --api gles2", "INVALID_VALUE", "commands"),
        (PADDED_FOR_ES2, "INVALID_ENUM", "unknown-name"),
        (
            "glTexImage2D --size 4x4 --buffer --have 64 --offset 0x55e3a0001000",
            "INVALID_OPERATION",
            "buffer-size",
        ),
        ("glCompressedTexImage2D --size 4x4 --format PVRTC4 --have 8", "INVALID_VALUE", "compressed-errors"),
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
    assert text.startswith(f"Illegal: {answer['cure']}")
    assert answer["cure"]


@pytest.mark.parametrize(
    ("words", "driver", "error", "message"),
    [
        ("glTexImage2D --size 64x20650", "llvmpipe", "INVALID_VALUE", "MAX_TEXTURE_SIZE, which is 16,384"),
        ("glTexSubImage2D --size 64x20650", "llvmpipe", "INVALID_VALUE", "which is 16,384"),
        ("glTexSubImage2D --size 4x4 --mip-level 20", "llvmpipe", "INVALID_VALUE", "at level 20 exceeds"),
        (
            "glReadPixels --size 4x4 --format RGB --api gles3",
            "llvmpipe",
            "INVALID_OPERATION",
            "does not read",
        ),
        ("glTexImage2D --size 4x4 --format BGR", "angle", "INVALID_ENUM", "does not take BGR"),
    ],
)
def test_what_depends_on_the_driver_is_tried_on_it(tmp_path, words, driver, error, message):
    done = check(tmp_path, words + " --json", driver)
    answer = json.loads(done.stdout)
    assert (done.returncode, answer["status"], answer["error"]) == (1, "Illegal", error)
    assert message in answer["message"]


def test_es2_with_an_extension_that_the_program_checks_for(tmp_path):
    done = check(tmp_path, f"{PADDED_FOR_ES2} --extension GL_EXT_unpack_subimage --strict")
    assert done.returncode == 0
    assert "does not show that your data fits" in done.stdout


def test_es2_mipmaps_of_an_odd_size_need_an_extension(tmp_path):
    assert "OES_texture_npot" in check(tmp_path, "glTexImage2D --size 5x4 --mip-level 1 --api gles2").stdout


def test_a_buffer_is_not_said_to_fit_from_another_offset(without_driver):
    status, output, _ = without_driver("glTexImage2D --size 4x4 --buffer --have 64 --offset 16")
    assert status == 1
    assert "fits exactly" not in output


def test_a_call_that_only_es_allows(tmp_path):
    answer = json.loads(check(tmp_path, "glTexImage2D --size 4x4 --internal GL_BGRA --json").stdout)
    assert answer["case"].startswith("gles3.")
    assert [one["kind"] for one in answer["warnings"]] == ["only-in-es"]


def test_a_warning_fails_only_with_strict(tmp_path):
    words = "glTexImage2D --size 13x17 --format RED --set PACK_ALIGNMENT=1"
    done = check(tmp_path, f"{words} --json")
    (warning,) = json.loads(done.stdout)["warnings"]
    assert (done.returncode, warning["kind"]) == (0, "other-direction")
    done = check(tmp_path, f"{words} --strict")
    assert done.returncode == 1
    assert (
        "Warning: If the rows are tightly packed, call glPixelStorei(GL_UNPACK_ALIGNMENT, 1)" in done.stdout
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "either a function"),
        ("glTexImage2D", "needs a --size"),
        ("glTexImage2D --size 2x2x2", "is WxH"),
        ("glTexImage2D --size 2x2 --extension EXT_unpack_subimage", "needs --api gles2"),
        ("glTexImage2D --size 2x2 --internal GL_RGB888", "GL has no constant"),
        ("glTexImage2D --size 4x4 --format BC7", "as --internal"),
        ("glTexImage2D --size 2x2 --set PACK_ALIGNMENT=1", "it obeys UNPACK_ALIGNMENT"),
        ("glTexImage2D --size 2x2 --offset 4", "needs --buffer"),
        ("glTexImage2D --size 2x2 --driver zink --driver softpipe", "one driver"),
        (f"{FAILING} --alignment 1", "--alignment does not go with"),
        ("--trace x --size 2x2", "--size does not go with --trace"),
        ("--trace nowhere.trace", "cannot read nowhere.trace"),
        ("--trace nowhere.trace", "apitrace writes no file if its --api"),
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
    assert re.search(r"still bound to PIXEL_UNPACK_BUFFER; call \d+ bound the buffer", output)
    assert "Not checked" not in output


def test_a_sheared_picture(tmp_path):
    words = f"--trace {application_trace('sheared')}"
    done = check(tmp_path, f"{words} --json")
    padded, overlap = json.loads(done.stdout)["warnings"]
    assert (done.returncode, padded["kind"], padded["set_by"]) == (0, "padded-rows", None)
    assert overlap["call_numbers"] == [overlap["set_by"] + 2]
    assert f"call {overlap['set_by']} set UNPACK_ROW_LENGTH" in overlap["message"]
    assert check(tmp_path, f"{words} --strict").returncode == 1


@pytest.mark.parametrize(
    ("direction", "where"), [("UNPACK", "ends after call"), ("PACK", "ends inside call")]
)
def test_a_trace_that_ends_in_a_crash(tmp_path, direction, where):
    done = check(tmp_path, f"--trace {crash_trace(direction)}")
    assert done.returncode == 2
    assert where in done.stderr
    assert ("The last calls are missing" in done.stdout) == (direction == "UNPACK")
    assert f"with {direction}_ROW_LENGTH 7680 in force" in done.stderr


def test_a_trace_of_the_wrong_window_system(without_driver, monkeypatch, tmp_path):
    # This is what apitrace sees of an EGL program that is linked against libGL.
    calls = [TracedCall(0, "0", "glReadPixels", "0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, 0x80000)")]
    monkeypatch.setattr(Dump, "__iter__", lambda _: iter(calls))
    (tmp_path / "app.trace").touch()
    status, _, complaint = without_driver(f"--trace {tmp_path / 'app.trace'}")
    assert status == 2
    assert "record again with `apitrace trace --api egl`" in complaint


def test_a_truncated_trace_is_no_pass(tmp_path):
    whole = application_trace("long_running", "2000").read_bytes()
    (tmp_path / "cut.trace").write_bytes(whole[: len(whole) // 2])
    done = check(tmp_path, "--trace cut.trace")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "cut.trace is truncated" in done.stderr
    assert "1 Pass" in done.stdout
