"""What a sequence is, and the calls that several share. The notation is that of `scripts.notation`."""

from typing import Literal, NamedTuple

from cases.catalog import scopes
from cases.catalog.availability import EVERYWHERE, Needs
from cases.catalog.scopes import Scope


class Sequence(NamedTuple):
    """Calls around the call under test, and the cases that can have them."""

    name: str
    """Its token in an id, and its value as a trait."""
    words: str
    """As a condition in the title of a finding."""
    before: str = ""
    """Between the setting of the modes and the call under test."""
    after: str = ""
    """Straight after the call."""
    prepare: str = ""
    """First of all, with the modes at rest and no pixel buffer bound."""
    finish: str = ""
    """Last of all, likewise."""
    fetch: str = ""
    """Observes a pack buffer in place of the usual read, with the modes at rest."""
    first_data: str = "data"
    """The operand that memory holds at the start."""
    leaves: Literal["same", "other", "corner", "layer"] = "same"
    """The surface when the call comes: as filled, filled anew, or with a corner or a whole layer zeroed."""
    mode: str = ""
    """The one mode in which an earlier call differs."""
    other_memory: bool = False
    """Whether an earlier call uses the other kind of memory."""
    direction: Literal["pack", "unpack", ""] = ""
    """The direction that the call under test must have, if it matters."""
    memory: Literal["client", "buffer", ""] = ""
    """The kind of memory that it must use, if that matters."""
    needs: Needs = EVERYWHERE
    scope: Scope = scopes.ANY
    rule: str = "call-order"
    is_costly: bool = False
    """Whether it takes so long that the plan leaves it out of the pairs and triples."""
    other_transfer: str = ""
    """The subject of another transfer that it makes under the case's modes: an id's part after the API."""
    draw: str = ""
    """Those of its calls that draw zeros. If they fail with no transfer near, the case is skipped."""

    @property
    def kind(self) -> str:
        """What it changes, or else the first word of its name. One kind tends to show the same bugs."""
        if self.leaves != "same":
            return "surface"
        if self.mode:
            return "mode"
        return self.name.partition("-")[0]


LEGACY = Needs("compat gl3.0")
GL3_ES3 = Needs("gl3.0", "es3.0")


def on_spare_unit(calls: str) -> str:
    """The calls, made on texture unit 1, so that the texture under test stays bound to unit 0."""
    return f"ActiveTexture TEXTURE1; {calls}; ActiveTexture TEXTURE0"


def new_texture(name: str, image: str = "RGBA8 4 4 0 RGBA UNSIGNED_BYTE $zeros") -> str:
    """Calls that make a 2D texture. `image` is the arguments of glTexImage2D after the level."""
    return on_spare_unit(
        f"BindTexture TEXTURE_2D {name}; TexParameteri TEXTURE_2D TEXTURE_MIN_FILTER NEAREST; "
        f"TexImage2D TEXTURE_2D 0 {image}"
    )


REBIND_FRAMEBUFFER = "BindFramebuffer FRAMEBUFFER 0; restore BindFramebuffer"
BIND_SPARE = "BindFramebuffer FRAMEBUFFER $spare_framebuffer"
ATTACH_SPARE = (
    f"{BIND_SPARE}; FramebufferTexture2D FRAMEBUFFER COLOR_ATTACHMENT0 TEXTURE_2D $spare_texture 0; "
    + REBIND_FRAMEBUFFER
)
SPARE = f"{new_texture('$spare_texture')}; {ATTACH_SPARE}"
"""A framebuffer of zeros."""
WORD_TEXTURE = "RGBA32UI $word_columns $word_rows 0 RGBA_INTEGER UNSIGNED_INT"
"""Holds the bytes that a case checks, exactly and on every API."""
READ_WORDS = "ReadPixels 0 0 $word_columns $word_rows RGBA_INTEGER UNSIGNED_INT"
BEGIN_DRAWING = (
    "BindVertexArray $vertices; BindBuffer ARRAY_BUFFER $corners; "
    "BufferData ARRAY_BUFFER 24 $triangle STATIC_DRAW; VertexAttribPointer 0 2 FLOAT 0 0 NULL; "
    "EnableVertexAttribArray 0; UseProgram $program; Viewport 0 0 $corner"
)
END_DRAWING = "BindVertexArray 0; UseProgram 0; restore BindVertexArray; restore UseProgram; restore Viewport"
