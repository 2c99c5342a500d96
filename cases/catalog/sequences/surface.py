"""The same call again, after the texture or framebuffer has changed by an upload, a clear or a draw.

All but the upload write zeros, which every format holds exactly. A driver may start to cache a source only
once it has been read twice.
"""

from typing import Literal, NamedTuple

from cases.catalog import scopes
from cases.catalog.availability import Needs
from cases.catalog.scopes import Scope
from cases.catalog.sequences.row import (
    BEGIN_DRAWING,
    END_DRAWING,
    GL3_ES3,
    LEGACY,
    REBIND_FRAMEBUFFER,
    SPARE,
    Sequence,
)

_ELEMENTS = "BindBuffer ELEMENT_ARRAY_BUFFER $indices; BufferData ELEMENT_ARRAY_BUFFER 12 [0,1,2] STATIC_DRAW"
_INDIRECT = (
    f"{_ELEMENTS}; BindBuffer DRAW_INDIRECT_BUFFER $commands; "
    "BufferData DRAW_INDIRECT_BUFFER 20 [3,1,0,0,0] STATIC_DRAW"
)
_BLACK = "Color4f 0.0 0.0 0.0 0.0"
_WHITE = "Color4f 1.0 1.0 1.0 1.0"
_RASTER_POSITION = f"{_WHITE}; restore WindowPos2i"
_READ_SPARE = "BindFramebuffer READ_FRAMEBUFFER $spare_framebuffer"
_READ_OWN = "BindFramebuffer READ_FRAMEBUFFER $framebuffer"
_BARRIER = "MemoryBarrier SHADER_IMAGE_ACCESS_BARRIER_BIT|TEXTURE_UPDATE_BARRIER_BIT|FRAMEBUFFER_BARRIER_BIT"


class _Change(NamedTuple):
    """Calls that change the surface. The fields are those of `Sequence`."""

    name: str
    words: str
    calls: str
    needs: Needs = GL3_ES3
    scope: Scope = scopes.COLOUR_BUFFER
    prepare: str = ""
    finish: str = ""
    leaves: Literal["corner", "layer"] = "corner"
    is_draw: bool = False

    def sequence(self) -> Sequence:
        """The sequence that repeats the call under test after this change.

        It also makes the change once at the very start, with the surface as a render target. That shows a
        driver which loses the state of the change in a transfer.
        """
        return Sequence(
            f"again-after-{self.name}",
            f"a repeat after {self.words}",
            before=f"earlier 2; {self.calls}",
            prepare=f"{self.prepare}; attach; Clear COLOR_BUFFER_BIT; {self.calls}",
            finish=f"{self.finish}; {REBIND_FRAMEBUFFER}",
            leaves=self.leaves,
            needs=self.needs,
            scope=self.scope,
            draw=self.calls if self.is_draw else "",
        )


def _draw(name: str, call: str, needs: Needs = GL3_ES3, buffers: str = "") -> _Change:
    words = "gl" + call.split(maxsplit=1)[0]
    calls = f"for_fragments UseProgram $program; {call}; for_fragments UseProgram 0"
    prepare = f"{BEGIN_DRAWING}; {buffers}"
    return _Change(name, words, calls, needs, prepare=prepare, finish=END_DRAWING, is_draw=True)


def _legacy_draw(name: str, words: str, calls: str, prepare: str = "", finish: str = "") -> _Change:
    return _Change(
        name,
        words,
        calls,
        LEGACY,
        prepare=f"Viewport 0 0 $corner; {_BLACK}; {prepare}",
        finish=f"{_WHITE}; restore Viewport; {finish}",
        is_draw=True,
    )


def _raster(
    name: str, words: str, call: str, scope: Scope = scopes.COLOUR_BUFFER, prepare: str = ""
) -> _Change:
    calls = f"rest; {_BLACK}; WindowPos2i 0 0; {call}; {_RASTER_POSITION}; resume"
    return _Change(name, words, calls, LEGACY, scope, prepare=prepare)


_CHANGES = (
    _Change("clear", "glClear", "Clear COLOR_BUFFER_BIT", leaves="layer"),
    _Change("clear-buffer", "glClearBufferfv", "ClearBufferfv COLOR 0 [0,0,0,0]", leaves="layer"),
    _Change(
        "scissored-clear",
        "a scissored glClear",
        "Enable SCISSOR_TEST; Scissor 0 0 $corner; Clear COLOR_BUFFER_BIT; Disable SCISSOR_TEST",
    ),
    _Change(
        "depth-clear",
        "glClearBufferfi",
        "ClearBufferfi DEPTH_STENCIL 0 0.0 0",
        scope=scopes.DEPTH_BUFFER,
        leaves="layer",
    ),
    _Change(
        "texture-clear",
        "glClearTexSubImage",
        "ClearTexSubImage $texture $level 0 0 0 $corner 1 RGBA UNSIGNED_BYTE NULL",
        Needs("gl4.4|ARB_clear_texture"),
        scopes.RGBA8_PLANE,
    ),
    _draw("draw", "DrawArrays TRIANGLES 0 3"),
    _draw("elements", "DrawElements TRIANGLES 3 UNSIGNED_INT NULL", buffers=_ELEMENTS),
    _draw("range", "DrawRangeElements TRIANGLES 0 2 3 UNSIGNED_INT NULL", buffers=_ELEMENTS),
    _draw("instances", "DrawArraysInstanced TRIANGLES 0 3 2", Needs("gl3.1", "es3.0")),
    _draw(
        "base-vertex",
        "DrawElementsBaseVertex TRIANGLES 3 UNSIGNED_INT NULL 0",
        Needs("gl3.2", "es3.2"),
        _ELEMENTS,
    ),
    _draw(
        "instanced-elements",
        "DrawElementsInstanced TRIANGLES 3 UNSIGNED_INT NULL 2",
        Needs("gl3.1", "es3.0"),
        _ELEMENTS,
    ),
    _draw("base-instance", "DrawArraysInstancedBaseInstance TRIANGLES 0 3 1 1", Needs("gl4.2")),
    _draw(
        "multi-elements", "MultiDrawElements TRIANGLES [3] UNSIGNED_INT [0,0] 1", Needs("gl3.0"), _ELEMENTS
    ),
    _draw("multi-draw", "MultiDrawArrays TRIANGLES [0,0] [3,3] 2", Needs("gl3.0")),
    _draw("indirect", "DrawArraysIndirect TRIANGLES NULL", Needs("gl4.0", "es3.1"), _INDIRECT),
    _draw(
        "indirect-elements",
        "DrawElementsIndirect TRIANGLES UNSIGNED_INT NULL",
        Needs("gl4.0", "es3.1"),
        _INDIRECT,
    ),
    _draw("multi-indirect", "MultiDrawArraysIndirect TRIANGLES NULL 1 0", Needs("gl4.3"), _INDIRECT),
    _Change(
        "compute",
        "a compute shader",
        f"{_BARRIER}; UseProgram $compute_program; DispatchCompute $corner 1; UseProgram 0; {_BARRIER}",
        Needs("gl4.3"),
        scopes.RGBA8_PLANE,
        prepare="BindImageTexture 0 $texture $level 0 0 WRITE_ONLY RGBA8",
        finish="BindImageTexture 0 0 0 0 0 READ_ONLY RGBA8",
    ),
    _Change(
        "blit",
        "glBlitFramebuffer",
        f"{_READ_SPARE}; BlitFramebuffer 0 0 $corner 0 0 $corner COLOR_BUFFER_BIT NEAREST; {_READ_OWN}",
        scope=scopes.RGBA8_PLANE,
        prepare=SPARE,
    ),
    _Change(
        "texture-copy",
        "glCopyTexSubImage2D",
        f"{_READ_SPARE}; CopyTexSubImage2D TEXTURE_2D $level 0 0 0 0 $corner; {_READ_OWN}",
        scope=scopes.RGBA8_PLANE,
        prepare=SPARE,
    ),
    _Change(
        "image-copy",
        "glCopyImageSubData",
        "CopyImageSubData $spare_texture TEXTURE_2D 0 0 0 0 $texture TEXTURE_2D $level 0 0 0 $corner 1",
        Needs("gl4.3", "es3.2"),
        scopes.RGBA8_PLANE,
        prepare=SPARE,
    ),
    _legacy_draw(
        "begin-end", "glBegin and glEnd", "Begin TRIANGLES; Vertex2i -1 -1; Vertex2i 3 -1; Vertex2i -1 3; End"
    ),
    _legacy_draw(
        "list",
        "a display list",
        "CallList 2",
        prepare="NewList 2 COMPILE; Recti -1 -1 1 1; EndList",
        finish="DeleteLists 2 1",
    ),
    _raster("draw-pixels", "glDrawPixels", "DrawPixels $corner RGBA UNSIGNED_BYTE $zeros"),
    _raster("bitmap", "glBitmap", "Bitmap $corner 0.0 0.0 0.0 0.0 [-1,-1,-1]"),
    _raster(
        "copy-pixels",
        "glCopyPixels",
        f"{_READ_SPARE}; CopyPixels 0 0 $corner COLOR; {_READ_OWN}",
        scopes.RGBA8_PLANE,
        prepare=SPARE,
    ),
)

ROWS = (
    Sequence(
        "again-after-upload",
        "a repeat after an upload",
        "earlier 2; rest; fill $other_image; resume",
        leaves="other",
    ),
    *(change.sequence() for change in _CHANGES),
)
