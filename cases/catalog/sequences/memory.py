"""Memory and pixel buffers that are rewritten, used, unbound or deleted around a transfer."""

from functools import partial

from cases.catalog import scopes
from cases.catalog.availability import Needs
from cases.catalog.memories import BUFFER
from cases.catalog.sequences.row import (
    ATTACH_SPARE,
    BIND_SPARE,
    END_DRAWING,
    GL3_ES3,
    LEGACY,
    READ_WORDS,
    REBIND_FRAMEBUFFER,
    WORD_TEXTURE,
    Sequence,
    new_texture,
    on_spare_unit,
)

ALLOCATE = "BufferData $target $buffer_size NULL STREAM_DRAW"
NEW_BUFFER = f"bind_new_buffer $target; {ALLOCATE}"
WORD_FRAMEBUFFER = f"{new_texture('$spare_texture', WORD_TEXTURE + ' NULL')}; {ATTACH_SPARE}"

_FETCH_WORDS = (
    f"BindBuffer PIXEL_PACK_BUFFER 0; {READ_WORDS} $spare_memory; read $spare_memory $length; "
    + REBIND_FRAMEBUFFER
)

_from_buffer = partial(Sequence, direction="unpack", memory="buffer")
_into_buffer = partial(Sequence, direction="pack", memory="buffer")
_client = partial(Sequence, memory="client", needs=BUFFER.needs, rule="memory-at-return")

ROWS = (
    Sequence(
        "then-overwritten",
        "the source overwritten at once",
        after="write $other",
        direction="unpack",
        rule="memory-at-return",
    ),
    Sequence(
        "then-inspected",
        "the result inspected at once",
        after="keep",
        direction="pack",
        rule="memory-at-return",
    ),
    _into_buffer(
        "then-queried",
        "glGetBufferSubData at once",
        after="keep_buffer $target $start $length",
        needs=Needs(),
    ),
    Sequence("then-unbound", "the buffer unbound at once", after="unbind; Flush; rebind", memory="buffer"),
    _from_buffer("then-orphaned", "the buffer orphaned at once", after=f"{ALLOCATE}; write $other"),
    _from_buffer(
        "then-mapped",
        "the buffer mapped and rewritten at once",
        after="write_mapped $target $start $length $other MAP_WRITE_BIT",
        needs=GL3_ES3,
    ),
    _from_buffer(
        "then-invalidated",
        "the buffer invalidated by a map at once",
        after="write_mapped $target $start $length $other MAP_WRITE_BIT|MAP_INVALIDATE_BUFFER_BIT",
        needs=GL3_ES3,
    ),
    _from_buffer(
        "then-deleted",
        "the buffer deleted at once",
        before=f"{NEW_BUFFER}; write $data",
        after=f"delete_new_buffer; {NEW_BUFFER}; write $other; delete_new_buffer",
        first_data="other",
    ),
    _into_buffer(
        "then-source-replaced", "the source replaced at once", after="rest; fill $other_image; resume"
    ),
    _into_buffer("then-repeated", "a second read into the buffer", after="call_at $further"),
    _into_buffer(
        "then-uploaded",
        "the buffer used at once by an upload",
        prepare=WORD_FRAMEBUFFER,
        fetch="BindBuffer PIXEL_UNPACK_BUFFER $buffer; "
        + on_spare_unit(
            "TexSubImage2D TEXTURE_2D 0 0 0 $word_columns $word_rows RGBA_INTEGER UNSIGNED_INT $start"
        )
        + f"; BindBuffer PIXEL_UNPACK_BUFFER 0; {BIND_SPARE}; {_FETCH_WORDS}",
        needs=GL3_ES3,
    ),
    _into_buffer(
        "then-drawn",
        "the buffer used at once by a draw",
        prepare=WORD_FRAMEBUFFER,
        fetch="BindVertexArray $vertices; BindBuffer ARRAY_BUFFER $buffer; "
        "VertexAttribIPointer 0 4 UNSIGNED_INT 0 $start; EnableVertexAttribArray 0; "
        "UseProgram $word_program; "
        f"{BIND_SPARE}; Viewport 0 0 $word_columns $word_columns; DrawArrays POINTS 0 $word_count; "
        f"{END_DRAWING}; {_FETCH_WORDS}",
        needs=Needs("gl3.2", "es3.0"),
    ),
    _client(
        "after-deleted-buffer",
        "the bound pixel buffer deleted before",
        before=f"{NEW_BUFFER}; delete_new_buffer",
        finish="BindBuffer $target 0",
    ),
    _client(
        "after-buffer-transfer",
        "a transfer through a buffer before",
        before=f"BindBuffer $target $buffer; {ALLOCATE}; earlier_at $buffer_base; BindBuffer $target 0",
        other_memory=True,
    ),
    _client(
        "after-opposite-buffer",
        "a buffer bound for the other direction",
        before="BindBuffer $opposite_target $buffer; "
        "BufferData $opposite_target $buffer_size NULL STREAM_DRAW",
        finish="BindBuffer $opposite_target 0",
    ),
    _client(
        "after-popped-buffer",
        "a buffer unbound by glPopClientAttrib",
        before="PushClientAttrib CLIENT_PIXEL_STORE_BIT; BindBuffer $target $buffer; PopClientAttrib",
        finish="BindBuffer $target 0",
        needs=LEGACY,
        scope=scopes.UNCOMPRESSED,
    ),
    Sequence(
        "after-client-transfer",
        "a transfer through client memory before",
        before="unbind; earlier_at $spare_memory; rebind",
        other_memory=True,
        memory="buffer",
    ),
    Sequence(
        "after-other-buffers",
        "other buffers bound and deleted before",
        before="bind_new_buffer $opposite_target; delete_new_buffer; bind_new_buffer ARRAY_BUFFER; "
        "delete_new_buffer",
        memory="buffer",
    ),
)
