"""C declarations for GL's functions, so that a reproducer needs no GL header."""

from cases.catalog.entries import ENTRIES

TYPES = """\
#include <stddef.h>

typedef unsigned GLenum, GLuint;
typedef int GLint;
typedef float GLfloat;
typedef unsigned char GLboolean;
#ifdef _WIN32
#define CALL __stdcall
#else
#define CALL
#endif
"""

_LETTERS = {
    "i": "GLint",
    "u": "GLuint",
    "f": "GLfloat",
    "z": "ptrdiff_t",
    "p": "const void *",
    "s": "const char *",
    "b": "GLboolean",
    "v": "void",
    "P": "void *",
}

# The result, then the arguments, for every function that does not simply take integers and perhaps
# a last pointer. Those are declared from the way that they are called.
_SIGNATURES = {
    "glAlphaFunc": "v uf",
    "glAttachShader": "v uu",
    "glBindAttribLocation": "v uus",
    "glBindImageTexture": "v uuibiuu",
    "glBitmap": "v iiffffp",
    "glBufferData": "v uzpu",
    "glBufferStorage": "v uzpu",
    "glBufferSubData": "v uzzp",
    "glCheckFramebufferStatus": "u u",
    "glClearBufferfi": "v uifi",
    "glClearBufferfv": "v uip",
    "glColor4f": "v ffff",
    "glColorMask": "v bbbb",
    "glCompileShader": "v u",
    "glCopyBufferSubData": "v uuzzz",
    "glCreateProgram": "u v",
    "glCreateShader": "u u",
    "glDeleteBuffers": "v ip",
    "glDeleteTextures": "v ip",
    "glDepthMask": "v b",
    "glDrawArraysIndirect": "v up",
    "glDrawBuffers": "v ip",
    "glDrawElements": "v uiup",
    "glDrawElementsBaseVertex": "v uiupi",
    "glDrawElementsIndirect": "v uup",
    "glDrawElementsInstanced": "v uiupi",
    "glDrawRangeElements": "v uuuiup",
    "glEGLImageTargetTexStorageEXT": "v uPp",
    "glEGLImageTargetTexture2DOES": "v uP",
    "glGenBuffers": "v iP",
    "glGenFramebuffers": "v iP",
    "glGenQueries": "v iP",
    "glGenRenderbuffers": "v iP",
    "glGenSamplers": "v iP",
    "glGenTextures": "v iP",
    "glGenVertexArrays": "v iP",
    "glGetBooleanv": "v uP",
    "glGetBufferSubData": "v uzzP",
    "glGetError": "u v",
    "glGetFloatv": "v uP",
    "glGetIntegerv": "v uP",
    "glGetProgramiv": "v uuP",
    "glGetQueryObjectuiv": "v uuP",
    "glGetString": "s u",
    "glGetUniformLocation": "i us",
    "glLinkProgram": "v u",
    "glMapBufferRange": "P uzzu",
    "glMultiDrawArrays": "v uppi",
    "glMultiDrawArraysIndirect": "v upii",
    "glMultiDrawElements": "v upupi",
    "glPixelStoref": "v uf",
    "glPixelTransferf": "v uf",
    "glPixelZoom": "v ff",
    "glPolygonOffset": "v ff",
    "glSampleCoverage": "v fb",
    "glShaderSource": "v uipp",
    "glTranslatef": "v fff",
    "glUniform1f": "v if",
    "glUniform4f": "v iffff",
    "glUnmapBuffer": "b u",
    "glVertexAttribIPointer": "v uiuip",
    "glVertexAttribPointer": "v uiubip",
    "glWindowRectanglesEXT": "v uip",
}


def _signature(name: str, argument_count: int) -> tuple[str, str]:
    """The letter of a function's result, and those of its arguments."""
    if name in _SIGNATURES:
        result, arguments = _SIGNATURES[name].split()
        return result, arguments
    entry = ENTRIES.get(name.removeprefix("gl"))
    if entry and "pointer" in entry.words:
        pointer = "P" if name.startswith(("glGet", "glRead")) else "p"
        return "v", "i" * (argument_count - 1) + pointer
    return "v", "i" * argument_count if argument_count else "v"


def pointer_arguments(name: str, argument_count: int) -> list[bool]:
    """For each argument of a GL function, whether it is an untyped pointer."""
    _, arguments = _signature(name, argument_count)
    return [letter in "pP" for letter in arguments[:argument_count]]


def prototype(name: str, argument_count: int) -> str:
    """The declaration of a pointer to a GL function."""
    result, arguments = _signature(name, argument_count)
    return f"static {_LETTERS[result]} (CALL *{name})({', '.join(_LETTERS[letter] for letter in arguments)});"
