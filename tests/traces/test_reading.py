import re
import subprocess

import pytest

from cases.ids import parse_case
from conformance.traces import read_trace, summary
from reference import InputError
from tests.support import require_tool, run_python
from tests.traces.recording import application_trace, from_text, glx_trace, mpv_trace


def counts(found):
    assert all(parse_case(case.id) == case for case in found.cases)
    return {case.id: where.count for case, where in found.cases.items()}


def test_a_video_player():
    found = read_trace(mpv_trace())
    planes = {(case.subject.size, case.memory.is_buffer) for case in found.cases}
    assert planes == {((854, 480), True), ((427, 240), True)}
    assert all(case.store.row_length > case.subject.size[0] for case in found.cases)
    assert sum(counts(found).values()) == found.transfers >= 3
    assert (found.misuses, found.suspects, found.unchecked, found.is_truncated) == ({}, {}, {}, False)


def test_contexts_threads_and_shared_objects():
    found = read_trace(application_trace("correct"))
    assert counts(found) == {
        "gl-core.TexSubImage2D.2d.rgb8.rgb-ubyte.5x3-level2-immutable.client.calm": 1,
        "gl-core.TexSubImage2D.2d.r16.red-ushort.4x2-inset-unwritten.client.rowlen9.calm": 1,
        "gl-core.TexSubImage2D.2d.r16.red-ushort.4x2-inset.client.rowlen9.calm": 1,
        "gl-core.TextureSubImage2D.2d.r16.red-ushort.3x1-inset.buffer-exact.plus4.calm": 1,
        "gl-core.TextureSubImage2D.2d.r16.red-ushort.64x64.client.calm": 1,
        "gl-core.ReadPixels.2d.r16.rgba-ubyte.8x8-left.client.calm": 1,
        "gl-core.ReadPixels.2d.rgb10_a2.rgba-ubyte.8x8-renderbuffer-split.client.calm": 1,
        "gl-compat.MultiTexImage2DEXT.2d.rg8.rgb-ubyte.4x4.client.calm": 1,
        "gl-compat.GetTextureImageEXT.2d.rg8.rgb-ubyte.4x4.client.calm": 1,
        "gl-compat.GetTexImage.2d.rgba8.rgb-ubyte.7x7.client.calm": 1,
        "gl-compat.TexImage2D.2d.rgb.rgb-ubyte.2x2-listed.client.calm": 1,
        "gles2.TexImage2D.2d.luminance.luminance-ubyte.3x3.client.rowlen8.calm": 1,
        "gles3.TexImage2D.2d.r8.red-ubyte.3x3.client.rowlen8.calm": 1,
    }
    assert found.misuses == found.unchecked == {}


def test_glx():
    read, query = read_trace(glx_trace()).cases
    assert read.id == "gl-compat.ReadPixels.2d.rgba8.rgb-ubyte.3x2-window.client.align1.calm"
    assert query.id == "gl-core.GetTexImage.2d.rgb8.rgb-ubyte.8x8.client.calm"


def test_the_applications_own_mistakes():
    path = application_trace("mistaken")
    found = read_trace(path)
    assert [(one.error, one.rule, where.count) for one, where in found.misuses.items()] == [
        ("INVALID_VALUE", "bad-value", 1),
        ("INVALID_VALUE", "regions", 1),
        ("INVALID_VALUE", "compressed-errors", 1),
        ("INVALID_OPERATION", "formats", 1),
        ("INVALID_OPERATION", "buffer-size", 2),
        ("INVALID_OPERATION", "buffer-offset", 1),
        ("INVALID_OPERATION", "buffer-size", 1),
        ("INVALID_OPERATION", "mapped-buffer", 1),
        ("INVALID_ENUM", "unknown-name", 1),
        ("INVALID_OPERATION", "formats", 1),
        ("INVALID_OPERATION", "levels", 1),
        ("INVALID_ENUM", "unknown-name", 1),
    ]
    assert not found.unchecked
    assert not found.cases
    dump = subprocess.check_output([require_tool("apitrace"), "dump", path], text=True)
    functions = dict(re.findall(r"^(\d+) (\w+)", dump, re.MULTILINE))
    assert all(
        functions[str(n)] == one.function for one, where in found.misuses.items() for n in where.numbers
    )


def test_memory_does_not_grow_with_a_million_calls():
    script = """
import pathlib, resource, sys
from conformance.traces import read_trace
for path in sys.argv[1:]:
    found = read_trace(pathlib.Path(path))
    print(found.calls, found.transfers, len(found.cases), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""
    done = run_python("-c", script, *(application_trace("long_running", n) for n in ("2000", "20000")))
    short_line, long_line = done.stdout.splitlines()
    *_, short_peak = map(int, short_line.split())
    calls, transfers, cases, peak = map(int, long_line.split())
    assert calls > 1_000_000
    assert (transfers, cases) == (20_000, 1)
    assert peak < 1.05 * short_peak


def test_a_truncated_trace_gives_what_it_has(tmp_path):
    whole = application_trace("long_running", "2000").read_bytes()
    (tmp_path / "cut").write_bytes(whole[: len(whole) // 2])
    found = read_trace(tmp_path / "cut")
    assert found.is_truncated
    assert 0 < found.transfers < 2000


@pytest.mark.parametrize("content", [b"", b"at", b"not a trace at all, but long enough" * 9])
def test_what_is_no_trace(tmp_path, content):
    require_tool("apitrace")
    (tmp_path / "-x").write_bytes(content)
    with pytest.raises(InputError, match="not a trace"):
        read_trace(tmp_path / "-x")


STORAGE = "glBindTexture(GL_TEXTURE_2D, 1)\nglTexStorage2D(GL_TEXTURE_2D, 1, GL_RG8, 4, 4)"
QUERY = "glBindTexture(GL_TEXTURE_2D, 1)\nglGetTexImage(GL_TEXTURE_2D, 0, GL_RG, GL_UNSIGNED_BYTE, 0x80000)"


@pytest.mark.parametrize(
    "text",
    [
        f"""wglCreateContext(0x9) = 0x10000
        wglMakeCurrent(0x9, 0x10000) = TRUE
        {STORAGE}
        wglCreateContextAttribsARB(0x9, NULL, {{WGL_CONTEXT_MAJOR_VERSION_ARB, 4, 0}}) = 0x10001
        wglShareLists(0x10000, 0x10001) = TRUE
        wglMakeCurrent(0x9, 0x10001) = TRUE
        wglMakeCurrent(0x9, 0x10000) = FALSE
        {QUERY}""",
        f"""CGLChoosePixelFormat({{kCGLPFAOpenGLProfile, kCGLOGLPVersion_GL4_Core, 0}}, &0x70, &1)
        CGLCreateContext(0x70, NULL, &0x100) = kCGLNoError
        CGLCreateContext(0x70, 0x100, &0x200) = kCGLNoError
        CGLSetCurrentContext(0x100) = kCGLNoError
        {STORAGE}
        CGLSetCurrentContext(0x200) = kCGLNoError
        {QUERY}""",
    ],
    ids=["wgl", "cgl"],
)
def test_other_window_systems(text):
    assert counts(from_text(text)) == {"gl-core.GetTexImage.2d.rg8.rg-ubyte.4x4-immutable.client.calm": 1}


def test_what_cannot_be_followed_is_listed(monkeypatch):
    monkeypatch.setattr(summary, "MOST_CASES", 1)
    found = from_text("""
        glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, 0x80000)
        wglMakeCurrent(0x9, 0x10000) = TRUE
        glPixelStorei(GL_UNPACK_CLIENT_STORAGE_APPLE, 1)
        glColorTable(GL_COLOR_TABLE, GL_RGB, 2, GL_RGB, GL_UNSIGNED_BYTE, blob(6))
        glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, 0x80000)
        glReadPixels(0, 0, 2, 1, GL_RGBA, GL_UNSIGNED_BYTE, 0x80000)
        glReadPixels(0, 0, ?, ?) // incomplete
    """)
    expected = ["no current context", "vendor's mode", "no case has", "first 1 cases", "cannot be read"]
    assert all(words in one.reason for words, one in zip(expected, found.unchecked, strict=True))
    assert not found.misuses
