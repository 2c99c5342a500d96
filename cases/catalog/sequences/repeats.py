"""The same call again, after its memory or one of its modes has changed."""

from functools import partial

from cases.catalog.availability import Needs
from cases.catalog.mode_tokens import MODE_TOKENS
from cases.catalog.sequences.memory import ALLOCATE, NEW_BUFFER
from cases.catalog.sequences.row import (
    ATTACH_SPARE,
    BIND_SPARE,
    GL3_ES3,
    READ_WORDS,
    REBIND_FRAMEBUFFER,
    WORD_TEXTURE,
    Sequence,
    new_texture,
)

_rewritten = partial(Sequence, first_data="other", direction="unpack")
_in_buffer = partial(_rewritten, memory="buffer")


def _partly_rewritten(place: str, words: str) -> Sequence:
    return _rewritten(
        f"again-new-{place}",
        f"a repeat on data that differs in its {words}",
        "earlier 1; write $data",
        first_data=f"other_{place}",
    )


ROWS = (
    Sequence("again-unchanged", "a repeated call", "earlier 1"),
    _rewritten("again-new-data", "a repeat on other data", "earlier 1; write $data"),
    _partly_rewritten("end", "last element"),
    _partly_rewritten("middle", "middle"),
    _partly_rewritten("start", "first element"),
    _in_buffer(
        "again-orphaned", "a repeat after the buffer was orphaned", f"earlier 1; {ALLOCATE}; write $data"
    ),
    _in_buffer(
        "again-mapped",
        "a repeat after the buffer was written through a map",
        "earlier 1; write_mapped $target $start $length $data MAP_WRITE_BIT",
        needs=GL3_ES3,
    ),
    _in_buffer(
        "again-copied",
        "a repeat after a copy into the buffer",
        "earlier 1; CopyBufferSubData COPY_READ_BUFFER $target 0 $start $length; "
        "BindBuffer COPY_READ_BUFFER 0",
        prepare="BindBuffer COPY_READ_BUFFER $spare_buffer; "
        "BufferData COPY_READ_BUFFER $length $data STREAM_DRAW",
        needs=Needs("gl3.1", "es3.0"),
    ),
    _in_buffer(
        "again-packed",
        "a repeat after glReadPixels wrote the buffer",
        f"earlier 1; rest; {BIND_SPARE}; BindBuffer PIXEL_PACK_BUFFER $buffer; {READ_WORDS} $start; "
        f"BindBuffer PIXEL_PACK_BUFFER 0; {REBIND_FRAMEBUFFER}; resume",
        prepare=f"{new_texture('$spare_texture', WORD_TEXTURE + ' $words')}; {ATTACH_SPARE}",
        needs=GL3_ES3,
    ),
    Sequence(
        "again-other-buffer",
        "a repeat with another buffer",
        f"{NEW_BUFFER}; write $other; earlier 1; rebind",
        finish="delete_new_buffer",
        memory="buffer",
    ),
    _in_buffer(
        "again-recreated",
        "a repeat after the buffer was deleted and made anew",
        f"{NEW_BUFFER}; write $other; earlier 1; delete_new_buffer; {NEW_BUFFER}; write $data",
        finish="delete_new_buffer",
    ),
    *(
        Sequence(
            f"again-other-{token}",
            f"a repeat under another {field.upper()}",
            "earlier_mode",
            mode=field,
        )
        for field, token in MODE_TOKENS.items()
        if field not in ("block_width", "block_height", "block_depth")
    ),
)
