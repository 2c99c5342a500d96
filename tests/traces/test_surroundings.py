"""What a trace does not show, or shows of another driver, is never held against the application."""

import pytest

from conformance.traces import read_trace
from conformance.traces.dump import Dump
from tests.traces import oracle
from tests.traces.recording import calls_in, from_text

ES = """eglCreateContext(0x1, NULL, NULL, {EGL_CONTEXT_CLIENT_VERSION, 2}) = 0x2
eglMakeCurrent(0x1, 0x3, 0x3, 0x2) = EGL_TRUE
glGenTextures(1, &1)
glBindTexture(GL_TEXTURE_2D, 1)
"""
UPDATE = "glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 4, 4, GL_RGBA, GL_UNSIGNED_BYTE, blob(64))"
TALL = "glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 4, 20000, 0, GL_RGBA, GL_UNSIGNED_BYTE, blob(9))"
READ_RGB = "glReadPixels(0, 0, 4, 4, GL_RGB, GL_UNSIGNED_BYTE, 0x80000)"
READ_MULTISAMPLED = """glBindFramebuffer(GL_FRAMEBUFFER, 1)
glBindRenderbuffer(GL_RENDERBUFFER, 1)
glRenderbufferStorageMultisample{}(GL_RENDERBUFFER, 4, GL_RGBA8, 4, 4)
glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, 1)
glReadPixels(0, 0, 4, 4, GL_RGBA, GL_UNSIGNED_BYTE, 0x80000)"""


@pytest.fixture(scope="module")
def llvmpipe():
    with oracle.asked_driver("llvmpipe") as driver:
        yield driver


@pytest.mark.parametrize(
    ("excuse", "call", "rule"),
    [
        ("glEGLImageTargetTexture2DOES(GL_TEXTURE_2D, 0x77)", UPDATE, "levels"),
        ("eglBindTexImage(0x1, 0x4, EGL_BACK_BUFFER) = EGL_TRUE", UPDATE, "levels"),
        ("glTexStorageSparseAMD(GL_TEXTURE_2D, GL_RGBA8, 4, 4, 1, 1, 0)", UPDATE, "levels"),
        ("glBindTexture(GL_TEXTURE_2D, 77)", UPDATE, "levels"),
        ("glGetIntegerv(GL_MAX_TEXTURE_SIZE, &32768)", TALL, "limits"),
        (
            "glGetIntegerv(GL_IMPLEMENTATION_COLOR_READ_FORMAT, &GL_RGB)\n"
            "glGetIntegerv(GL_IMPLEMENTATION_COLOR_READ_TYPE, &GL_UNSIGNED_BYTE)",
            READ_RGB,
            "read-formats",
        ),
    ],
)
def test_an_excuse(llvmpipe, excuse, call, rule):
    assert [one.rule for one in from_text(ES + call, driver=llvmpipe).misuses] == [rule]
    assert not from_text(f"{ES}{excuse}\n{call}", driver=llvmpipe).misuses


@pytest.mark.parametrize("unit", ["GL_TEXTURE0", "GL_TEXTURE1"])
def test_calling_a_list_does_not_unbind_textures(unit):
    found = from_text(f"""wglCreateContext(0x9) = 0x10
        wglMakeCurrent(0x9, 0x10) = TRUE
        glNewList(1, GL_COMPILE)
        glBindTexture(GL_TEXTURE_2D, 9)
        glEndList()
        glActiveTexture({unit})
        glBindTexture(GL_TEXTURE_RECTANGLE, 1)
        glTexStorage2D(GL_TEXTURE_RECTANGLE, 1, GL_RGBA8, 4, 4)
        glActiveTexture(GL_TEXTURE0)
        glCallList(1)
        glActiveTexture({unit})
        {UPDATE.replace("TEXTURE_2D", "TEXTURE_RECTANGLE")}""")
    assert (found.misuses, len(found.cases)) == ({}, 1)


def test_a_renderbuffer_that_resolves_itself():
    assert [one.rule for one in from_text(ES + READ_MULTISAMPLED.format("")).misuses] == ["multisampled"]
    assert not from_text(ES + READ_MULTISAMPLED.format("EXT")).misuses


def test_a_vendors_format_is_not_called_illegal():
    found = from_text(
        ES + "glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB, 2, 2, 0, GL_RGB_422_APPLE, GL_BYTE, blob(8))"
    )
    assert not found.misuses
    assert [one.reason for one in found.unchecked] == ["no case has the pixel format GL_RGB_422_APPLE"]


def test_a_vendors_format_does_not_hide_a_wrong_target():
    found = from_text(
        ES + "glTexImage2D(GL_TEXTURE_CUBE_MAP, 0, GL_RGB, 2, 2, 0, GL_RGB_422_APPLE, GL_BYTE, NULL)"
    )
    assert [one.error for one in found.misuses] == ["INVALID_ENUM"]


@pytest.mark.parametrize(("alignment", "warnings"), [(1, 0), (8, 1)])
def test_a_program_that_is_killed_while_loading(monkeypatch, tmp_path, alignment, warnings):
    text = f"{ES}glPixelStorei(GL_UNPACK_ALIGNMENT, {alignment})"
    monkeypatch.setattr(Dump, "__iter__", lambda _: calls_in(text))
    # The file ends with a full chunk, as it does when the last calls were never written.
    (tmp_path / "killed").write_bytes(b"at\x03\0\0\0\x80\x80\x40")
    found = read_trace(tmp_path / "killed")
    assert found.is_unfinished
    assert found.crash
    assert len(found.suspects) == warnings


def test_es2_is_judged_as_es2_on_request():
    text = f"""{ES}glGetString(GL_VERSION) = "OpenGL ES 3.2"
    glPixelStorei(GL_UNPACK_ROW_LENGTH, 8)
    glTexImage2D(GL_TEXTURE_2D, 0, GL_R8, 4, 4, 0, GL_RED, GL_UNSIGNED_BYTE, blob(28))"""
    assert not from_text(text).misuses
    mode, format = from_text(text, "gles2").misuses
    assert "needs EXT_unpack_subimage" in mode.message
    assert "no internal format R8" in format.message


@pytest.mark.parametrize(
    ("last", "has_crashed"),
    [
        ("glGetError() = GL_NO_ERROR", False),
        ("glBindTexture(GL_TEXTURE_2D, 1)", False),
        ("glPixelStorei(GL_UNPACK_ROW_LENGTH, 0)", False),
        ("glPixelStorei(GL_UNPACK_SKIP_ROWS, 9)", True),
        ("glGenTextures(1, &2)\nglBindTexture(GL_TEXTURE_2D, 2)", True),
    ],
)
def test_only_an_upload_that_never_comes_is_taken_for_a_crash(last, has_crashed):
    upload = "glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 4, 4, 0, GL_RGBA, GL_UNSIGNED_BYTE, blob(64))"
    found = from_text(f'{ES}glGetString(GL_VERSION) = "OpenGL ES 3.0"\n{upload}\n{last}')
    assert bool(found.crash) == has_crashed
