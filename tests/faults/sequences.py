"""Faults that need other state, or other calls around the transfer."""

from cases.catalog.tokens import GL
from tests.faults.commands import BLOCKS, PLAIN, QUERIES, READS, UPLOADS
from tests.faults.driver import MODE_TOKENS
from tests.faults.fault import Fault, all_of, ignoring, in_buffer, in_client_memory, of_format
from tests.faults.geometry import TIGHT

_CURRENT_PROGRAM, _ACTIVE_TEXTURE, _SAMPLER_BINDING = 0x8B8D, 0x84E0, 0x8919
_RGBA, _BGRA = of_format("RGBA", "UNSIGNED_BYTE"), of_format("BGRA", "UNSIGNED_BYTE")
_HARMLESS = {"BufferSubData", "PixelStorei"}


def _nothing(call):
    pass


def _on_es(call):
    return call.is_es


def _is_depth(call):
    return call.format == "DEPTH_COMPONENT"


def _enabled(name):
    return lambda call: bool(call.driver.glIsEnabled(GL[name]))


def _is_conditional(call):
    return call.driver.when("BeginConditionalRender") > call.driver.when("EndConditionalRender")


def _masks_colour(call):
    return call.driver.last.get("ColorMask", (0, (1, 1)))[1] != (1, 1)


def _asked(name, usual=0):
    return lambda call: call.driver.ask("glGetIntegerv", name) != usual


def _has_parameter(name, usual):
    return lambda call: call.driver.ask("glGetTexParameteriv", GL["TEXTURE_2D"], GL[name]) != usual


def _drawn(state, commands, where, is_set):
    """A transfer that is done by drawing, with one piece of the application's state left in force."""
    return Fault(f"{commands[0]} obeys {state}", commands[1], _nothing, where, is_set, f"under-{state}")


_UP, _DOWN, _READ = ("an upload", UPLOADS), ("a texture query", QUERIES), ("ReadPixels", READS)
_PLAIN_QUERY = ("GetTexImage", "GetTexImage")
_STATE = (
    _drawn("condition", _UP, in_buffer, _is_conditional),
    _drawn("condition", _READ, in_buffer, _is_conditional),
    _drawn("condition", ("a compressed upload", BLOCKS["unpack"]), in_buffer, _is_conditional),
    _drawn("condition", ("a copy", "CopyTexSubImage2D"), in_client_memory, _is_conditional),
    _drawn("scissor", _DOWN, all_of(in_buffer, _BGRA), _enabled("SCISSOR_TEST")),
    _drawn("scissor", _READ, all_of(in_client_memory, _on_es), _enabled("SCISSOR_TEST")),
    _drawn("colour-mask", _UP, all_of(in_buffer, _on_es), _masks_colour),
    _drawn("blending", ("TexSubImage3D", "TexSubImage3D"), in_buffer, _enabled("BLEND")),
    _drawn("depth-test", _UP, _is_depth, _enabled("DEPTH_TEST")),
    _drawn("stencil-test", ("GetTextureSubImage",) * 2, in_buffer, _enabled("STENCIL_TEST")),
    _drawn("discard", _READ, all_of(in_buffer, _on_es), _enabled("RASTERIZER_DISCARD")),
    _drawn("culling", ("DrawPixels",) * 2, in_client_memory, _enabled("CULL_FACE")),
    _drawn("program", _UP, all_of(in_buffer, _BGRA, lambda call: not call.is_es), _asked(_CURRENT_PROGRAM)),
    _drawn("sampler", _PLAIN_QUERY, in_buffer, _asked(_SAMPLER_BINDING)),
    _drawn("swizzle", _PLAIN_QUERY, in_buffer, _has_parameter("TEXTURE_SWIZZLE_R", GL["RED"])),
    _drawn("base-level", _PLAIN_QUERY, in_client_memory, _has_parameter("TEXTURE_BASE_LEVEL", 0)),
    _drawn("texture-unit", _PLAIN_QUERY, in_buffer, _asked(_ACTIVE_TEXTURE, GL["TEXTURE0"])),
)


def _later(*overtaken_by):
    return lambda call: call.driver.defer(call.run, overtaken_by)


def _unbound_by(command):
    """A thread that tracks the binding misses this way of undoing it."""

    def is_stale(call):
        clock, arguments = call.driver.last.get("BindBuffer", (0, ()))
        own = GL[f"PIXEL_{call.direction.upper()}_BUFFER"]
        return call.driver.when(command) > clock and arguments[:1] == (own,) and arguments[1]

    return is_stale


def _has_opposite_buffer(call):
    return call.driver.bound_buffer("pack" if call.direction == "unpack" else "unpack")


_THREADS = (
    *(
        Fault(
            f"a threaded {direction} returns early once the bound buffer is deleted",
            PLAIN[direction],
            _later(),
            in_client_memory,
            _unbound_by("DeleteBuffers"),
            "after-deleted-buffer",
        )
        for direction in PLAIN
    ),
    Fault(
        "a thread misses PopClientAttrib",
        "DrawPixels",
        _later(),
        in_client_memory,
        _unbound_by("PopClientAttrib"),
        "after-popped-buffer",
    ),
    Fault(
        "a thread looks at the wrong binding",
        BLOCKS["pack"],
        _later(),
        in_client_memory,
        _has_opposite_buffer,
        "after-opposite-buffer",
    ),
    Fault(
        "BGRA is read after the call returns",
        UPLOADS,
        _later(),
        all_of(in_client_memory, _BGRA),
        hint="then-overwritten",
    ),
    Fault(
        "GetTextureImage returns early", "GetTextureImage", _later(), in_client_memory, hint="then-inspected"
    ),
    Fault(
        "BufferSubData overtakes an upload",
        UPLOADS,
        _later("BufferSubData"),
        in_buffer,
        hint="then-overwritten",
    ),
    Fault(
        "a map overtakes an upload",
        UPLOADS,
        _later("MapBufferRange", "UnmapBuffer"),
        in_buffer,
        hint="then-mapped",
    ),
    Fault(
        "GetBufferSubData overtakes a read", READS, _later("GetBufferSubData"), in_buffer, hint="then-queried"
    ),
)


def _rows(call):
    return [call.read(start, call.shape.row_bytes) for start in call.shape.starts()]


def _caching(name, commands, where, hint, missed, is_same=lambda old, new: True):
    """Keeps the pixels of a call for the same call next time, and does not notice the `missed` commands."""

    def act(call):
        driver, key = call.driver, (call.command, call.arguments, call.modes)
        old_key, moment, rows = driver.notes.get(name, (None, 0, None))
        between = driver.called_since(moment) - {call.command}
        if key != old_key or not missed <= between <= missed | _HARMLESS:
            call.run()
            rows = _rows(call)
        elif call.direction == "pack":
            for start, row in zip(call.shape.starts(), rows, strict=True):
                call.write(start, row)
        elif is_same(b"".join(rows), b"".join(_rows(call))):
            call.run_on_copy(b"".join(rows), TIGHT)
        else:
            call.run()
        driver.notes[name] = key, driver.clock, rows

    return Fault(name, commands, act, where, hint=hint)


def _stale_source(commands, change, *missed):
    name = f"{commands} caches its source across {missed[0]}"
    return _caching(name, commands, _RGBA, f"again-after-{change}", set(missed))


def _stale_buffer(sequence, *missed):
    name = f"an upload caches its buffer across {missed[0]}"
    return _caching(name, "TexSubImage2D", all_of(in_buffer, _RGBA), sequence, set(missed))


_CACHES = (
    _stale_source("ReadPixels", "clear", "Clear"),
    _stale_source("ReadPixels", "indirect", "DrawArraysIndirect"),
    _stale_source("ReadPixels", "instances", "DrawArraysInstanced"),
    _stale_source("ReadPixels", "compute", "DispatchCompute", "UseProgram", "MemoryBarrier"),
    _stale_source("ReadPixels", "begin-end", "Begin", "Vertex2i", "End"),
    _stale_source("GetTexImage", "elements", "DrawElements"),
    _stale_source("GetTexImage", "image-copy", "CopyImageSubData"),
    _stale_source("GetTexImage", "upload", "TexSubImage2D"),
    _stale_buffer("again-mapped", "MapBufferRange", "UnmapBuffer"),
    _stale_buffer("again-copied", "CopyBufferSubData", "BindBuffer"),
    _stale_buffer("again-orphaned", "BufferData"),
    _caching(
        "an upload compares all but the last byte",
        "TexImage2D",
        all_of(in_client_memory, _RGBA),
        "again-new-end",
        set(),
        lambda old, new: old[:-1] == new[:-1],
    ),
    _caching(
        "DrawPixels compares only the ends",
        "DrawPixels",
        all_of(in_client_memory, _BGRA),
        "again-new-middle",
        set(),
        lambda old, new: (old[:4], old[-4:]) == (new[:4], new[-4:]),
    ),
)


def _unnoticed(commands, direction, mode, token):
    """A change of this mode alone does not mark the layout of the last call as out of date."""
    name = f"{commands} misses a change of {mode}"

    def act(call):
        driver = call.driver
        arguments, moment, old = driver.notes.get(name, (None, 0, 0))
        only_modes = driver.called_since(moment) - {call.command} == {"PixelStorei"}
        is_repeat = arguments == call.arguments and only_modes
        is_missed = is_repeat and driver.last["PixelStorei"][1][0] == MODE_TOKENS[direction][mode]
        call.run_under({mode: old} if is_missed else {})
        driver.notes[name] = call.arguments, driver.clock, getattr(call.modes, mode)

    return Fault(name, commands, act, _RGBA, hint=f"again-other-{token}")


def _reset_by(command, commands, sequence):
    """The driver builds a command from transfers of its own, and does not put the modes back."""
    return Fault(
        f"{command} resets the modes of {commands}",
        commands,
        ignoring("row_length", "skip_rows"),
        _RGBA,
        lambda call: call.driver.when(command) > call.driver.when("PixelStorei"),
        f"across-{sequence}",
    )


_MODES = (
    _unnoticed("TexSubImage2D", "unpack", "row_length", "rowlen"),
    _unnoticed("TexSubImage3D", "unpack", "skip_images", "skipimgs"),
    _unnoticed("ReadPixels", "pack", "skip_pixels", "skippx"),
    _reset_by("GenerateMipmap", "TexSubImage2D", "mipmaps"),
    _reset_by("TexStorage2D", "TexImage3D", "storage"),
    _reset_by("CopyTexImage2D", "ReadPixels", "copy"),
    _reset_by("CompressedTexImage2D", "TexImage2D", "etc"),
    _reset_by("CallList", "DrawPixels", "list"),
    Fault(
        "a deferred clear lands on top of an upload",
        "TexSubImage2D",
        _nothing,
        _on_es,
        lambda call: call.driver.when("ClearBufferfv") == call.driver.clock - 1 and call.is_buffer,
        "again-after-clear-buffer",
    ),
)

SEQUENCES = (*_STATE, *_THREADS, *_CACHES, *_MODES)
