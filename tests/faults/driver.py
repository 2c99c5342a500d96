"""The real driver behind one context, as a fault reaches it."""

import ctypes
from contextlib import contextmanager
from functools import cached_property

from cases.catalog.tokens import GL
from tests.faults.geometry import BLOCK_MODES, Modes

# In the order of `Modes`.
_TOKENS = {
    "unpack": (0xCF5, 0xCF2, 0x806E, 0xCF4, 0xCF3, 0x806D, 0xCF0, 0xCF1, 0, 0, *range(0x9127, 0x912B)),
    "pack": (
        0xD05,
        0xD02,
        0x806C,
        0xD04,
        0xD03,
        0x806B,
        0xD00,
        0xD01,
        0x8758,
        0x93A4,
        *range(0x912B, 0x912F),
    ),
}
MODE_TOKENS = {
    direction: {mode: token for mode, token in zip(Modes._fields, tokens, strict=True) if token}
    for direction, tokens in _TOKENS.items()
}
_EXTENSIONS = {"invert": "GL_MESA_pack_invert", "reverse_rows": "GL_ANGLE_pack_reverse_row_order"}
_BUFFER_SIZE = 0x8764


class Driver:
    def __init__(self, functions, switch):
        self._functions, self.switch = functions, switch
        self.texture_targets = {}
        self.errors = []
        """Raised by faults, and not yet fetched."""
        self.notes = {}
        """What a fault remembers from one call to the next."""
        self.clock = 0
        self.last = {}
        """For each command, when it was last called, and its first two arguments."""
        self.last_arguments = {}
        """For each command, all the arguments of that call."""
        self._queued = None

    def called_since(self, moment):
        return {command for command, (clock, _) in self.last.items() if clock > moment}

    def when(self, command):
        return self.last.get(command, (0,))[0]

    def defer(self, work, overtaken_by=()):
        """Do the work at the next GL call, but let these commands go first."""
        self._queued = work, overtaken_by

    def before_call(self, command, arguments):
        if self._queued and command not in self._queued[1]:
            (work, _), self._queued = self._queued, None
            work()
        self.clock += 1
        self.last[command] = self.clock, arguments[:2]
        self.last_arguments[command] = arguments

    def __getattr__(self, name):
        """A GL function with no fault in it."""
        function = self._functions[name]
        setattr(self, name, getattr(function, "__wrapped__", function))
        return getattr(self, name)

    @cached_property
    def is_es(self):
        return self._functions.identity.version_string.startswith("OpenGL ES")

    @cached_property
    def _tokens(self):
        offered = self._functions.identity.extensions
        absent = [mode for mode, extension in _EXTENSIONS.items() if extension not in offered]
        absent += ("swap_bytes", "lsb_first", *BLOCK_MODES) * self.is_es
        lacking = {"unpack": absent, "pack": absent + ["image_height", "skip_images"] * self.is_es}
        return {
            direction: {mode: token for mode, token in tokens.items() if mode not in lacking[direction]}
            for direction, tokens in MODE_TOKENS.items()
        }

    def ask(self, function, *arguments):
        answer = ctypes.c_int()
        getattr(self, function)(*arguments, ctypes.addressof(answer))
        return answer.value

    def modes(self, direction):
        tokens = self._tokens[direction]
        return Modes(**{mode: self.ask("glGetIntegerv", token) for mode, token in tokens.items()})

    def store(self, direction, modes):
        for mode, value in modes.items():
            if token := self._tokens[direction].get(mode):
                self.glPixelStorei(token, int(value))

    def bound_buffer(self, direction):
        return self.ask("glGetIntegerv", GL[f"PIXEL_{direction.upper()}_BUFFER_BINDING"])

    def buffer_size(self, direction):
        return self.ask("glGetBufferParameteriv", _buffer_target(direction), _BUFFER_SIZE)

    @contextmanager
    def without_buffer(self, direction):
        bound = self.bound_buffer(direction)
        self.glBindBuffer(_buffer_target(direction), 0)
        yield
        self.glBindBuffer(_buffer_target(direction), bound)

    def read_buffer(self, direction, start, length):
        """Bytes outside the buffer read as zero, as on hardware with robust access."""
        target = _buffer_target(direction)
        if start < 0 or not (inside := max(0, min(length, self.buffer_size(direction) - start))):
            return bytes(length)
        data = ctypes.create_string_buffer(length)
        if self.is_es:
            ctypes.memmove(data, self.glMapBufferRange(target, start, inside, GL["MAP_READ_BIT"]), inside)
            self.glUnmapBuffer(target)
        else:
            self.glGetBufferSubData(target, start, inside, ctypes.addressof(data))
        return data.raw

    def write_buffer(self, direction, start, data):
        inside = min(len(data), self.buffer_size(direction) - start)
        if start >= 0 and inside > 0:
            self.glBufferSubData(_buffer_target(direction), start, inside, data)


def _buffer_target(direction):
    return GL[f"PIXEL_{direction.upper()}_BUFFER"]
