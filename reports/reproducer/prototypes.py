"""C declarations for GL's functions, so that a reproducer needs no GL header."""

import re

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
}
_LETTERS |= {"b": "GLboolean", "v": "void", "P": "void *"}

# The result, then the arguments, for every function that does not simply take integers and perhaps
# a last pointer. Those are declared from the way that they are called.
_SIGNATURES = {
    "glBindAttribLocation": "v uus",
    "glBitmap": "v iiffffp",
    "glBufferData": "v uzpu",
    "glBufferStorage": "v uzpu",
    "glBufferSubData": "v uzzp",
    "glCheckFramebufferStatus": "u u",
    "glAttachShader": "v uu",
    "glCompileShader": "v u",
    "glCreateProgram": "u v",
    "glCreateShader": "u u",
    "glGenBuffers": "v iP",
    "glGenFramebuffers": "v iP",
    "glGenTextures": "v iP",
    "glGetBooleanv": "v uP",
    "glGetBufferSubData": "v uzzP",
    "glGetError": "u v",
    "glGetFloatv": "v uP",
    "glGetIntegerv": "v uP",
    "glGetString": "s u",
    "glGetUniformLocation": "i us",
    "glLinkProgram": "v u",
    "glMapBufferRange": "P uzzu",
    "glPixelStoref": "v uf",
    "glShaderSource": "v uipp",
    "glUniform1f": "v if",
    "glUniform4f": "v iffff",
    "glUnmapBuffer": "b u",
    "glVertexAttribPointer": "v uiubip",
}


def prototype(name: str, argument_count: int) -> str:
    entry = ENTRIES.get(name.removeprefix("gl"))
    pointer = ("P" if re.match("gl(Get|Read)", name) else "p") if entry and "pointer" in entry.words else ""
    result, arguments = _SIGNATURES.get(
        name, f"v {'i' * (argument_count - len(pointer)) + pointer or 'v'}"
    ).split()
    return f"static {_LETTERS[result]} (CALL *{name})({', '.join(_LETTERS[letter] for letter in arguments)});"
