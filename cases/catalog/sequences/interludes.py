"""Modes that are set once and relied on across other commands, which drivers often build from transfers."""

from functools import partial

from cases.catalog import scopes
from cases.catalog.availability import Needs
from cases.catalog.sequences.row import (
    BEGIN_DRAWING,
    BIND_SPARE,
    END_DRAWING,
    GL3_ES3,
    LEGACY,
    REBIND_FRAMEBUFFER,
    SPARE,
    Sequence,
    new_texture,
    on_spare_unit,
)

_ALLOCATION = new_texture("$new_texture", "RGBA 4 4 0 RGBA UNSIGNED_BYTE NULL")
_OWN_IMAGE = "$texture $binding $level 0 0 0"
_SPARE_IMAGE = "$spare_texture TEXTURE_2D 0 0 0 0"


def _on_spare(calls: str) -> str:
    return f"{BIND_SPARE}; {calls}; {REBIND_FRAMEBUFFER}"


def _on_new_texture(calls: str) -> str:
    return on_spare_unit(f"BindTexture TEXTURE_2D $new_texture; {calls}")


def _across_compressed(family: str, internal: str, needs: Needs) -> Sequence:
    upload = _on_new_texture(f"CompressedTexImage2D TEXTURE_2D 0 {internal} 4 4 0 8 $zeros")
    return _across(
        f"across-{family}",
        "a compressed upload after the modes were set",
        f"unbind; {upload}; rebind",
        needs=needs,
        scope=scopes.UNCOMPRESSED,
    )


_across = partial(Sequence, needs=Needs("gl1.3", ""), rule="modes-persist")
_with_spare = partial(_across, prepare=SPARE, needs=GL3_ES3)

ROWS = (
    _across("across-flush", "glFlush after the modes were set", "Flush"),
    _across("across-finish", "an idle GPU", "Finish"),
    _across(
        "across-refused-modes",
        "refused values after the modes were set",
        "PixelStorei $alignment 3; PixelStorei $row_length -1; PixelStorei $skip_rows -1; discard_errors",
    ),
    _across("across-allocation", "an allocation after the modes were set", f"unbind; {_ALLOCATION}; rebind"),
    _across(
        "across-storage",
        "glTexStorage2D after the modes were set",
        _on_new_texture("TexStorage2D TEXTURE_2D 2 RGBA8 4 4"),
        needs=Needs("gl4.2|ARB_texture_storage", "es3.0"),
    ),
    _across(
        "across-upload",
        "another upload after the modes were set",
        f"unbind; {_ALLOCATION}; "
        + on_spare_unit("TexSubImage2D TEXTURE_2D 0 1 1 1 1 RGBA UNSIGNED_BYTE $spare_memory")
        + "; rebind",
        other_transfer="TexSubImage2D.2d.rgba.rgba-ubyte.1x1-inset",
    ),
    _with_spare(
        "across-read",
        "another read-back after the modes were set",
        f"unbind; {_on_spare('ReadPixels 0 0 1 1 RGBA UNSIGNED_BYTE $spare_memory')}; rebind; write $data",
        other_transfer="ReadPixels.2d.rgba8.rgba-ubyte.1x1",
    ),
    _across_compressed("rgtc", "COMPRESSED_RED_RGTC1", Needs("gl3.0")),
    _across_compressed("etc", "COMPRESSED_RGB8_ETC2", Needs(None, "es3.0")),
    _with_spare(
        "across-mipmaps",
        "glGenerateMipmap after the modes were set",
        on_spare_unit("GenerateMipmap TEXTURE_2D"),
        is_costly=True,
    ),
    _with_spare(
        "across-copy",
        "glCopyTexImage2D after the modes were set",
        # The copy reaches beyond its source, which some drivers clear with an upload.
        _on_spare(_on_new_texture("CopyTexImage2D TEXTURE_2D 0 RGB -1 -1 4 4 0")),
    ),
    _with_spare("across-clear", "glClear after the modes were set", _on_spare("Clear COLOR_BUFFER_BIT")),
    _with_spare(
        "across-texture-clear",
        "glClearTexImage after the modes were set",
        "ClearTexImage $spare_texture 0 RGBA UNSIGNED_BYTE NULL",
        needs=Needs("gl4.4|ARB_clear_texture"),
    ),
    _with_spare(
        "across-blit",
        "glBlitFramebuffer after the modes were set",
        _on_spare("BlitFramebuffer 0 0 2 2 2 2 4 4 COLOR_BUFFER_BIT NEAREST"),
        needs=Needs("gl3.0"),
    ),
    _with_spare(
        "across-draw",
        "a draw after the modes were set",
        _on_spare(f"{BEGIN_DRAWING}; DrawArrays TRIANGLES 0 3; {END_DRAWING}"),
    ),
    _with_spare(
        "across-list",
        "a display list of images after the modes were set",
        _on_spare("CallList 2"),
        prepare=f"{SPARE}; NewList 2 COMPILE; Bitmap 1 1 0.0 0.0 0.0 0.0 [-1]; "
        "DrawPixels 1 1 RGBA UNSIGNED_BYTE [0]; EndList",
        finish="DeleteLists 2 1",
        needs=LEGACY,
    ),
    _across(
        "across-attrib",
        "glPopAttrib after the modes were set",
        "rest; PushAttrib PIXEL_MODE_BIT|ENABLE_BIT; resume; PopAttrib",
        needs=LEGACY,
    ),
    _across(
        "across-client-attrib",
        "the modes restored by glPopClientAttrib",
        "PushClientAttrib CLIENT_PIXEL_STORE_BIT; rest; PopClientAttrib",
        needs=LEGACY,
        scope=scopes.UNCOMPRESSED,
        rule="client-attrib",
    ),
    _across(
        "across-context",
        "another context current after the modes were set",
        "enter_new_context; PixelStorei $alignment 2; leave_new_context",
        is_costly=True,
    ),
    Sequence(
        "across-image-copy",
        "glCopyImageSubData into the texture",
        f"CopyImageSubData {_OWN_IMAGE} {_SPARE_IMAGE} $block 1; "
        f"CopyImageSubData {_SPARE_IMAGE} {_OWN_IMAGE} $block 1",
        prepare=on_spare_unit(
            "BindTexture TEXTURE_2D $spare_texture; TexParameteri TEXTURE_2D TEXTURE_MIN_FILTER NEAREST; "
            "TexParameteri TEXTURE_2D TEXTURE_MAG_FILTER NEAREST; define_one_block"
        ),
        needs=Needs("gl4.3"),
        scope=scopes.NEVER_DRAWN,
    ),
)
