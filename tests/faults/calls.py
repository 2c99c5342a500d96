"""One intercepted GL call: what a fault can know about it, and the ways to carry it out."""

import ctypes
from functools import cached_property

from cases.catalog.tokens import GL
from tests.faults import geometry
from tests.faults.commands import COMMANDS
from tests.faults.geometry import TIGHT, Modes

LAYERED = ("TEXTURE_3D", "TEXTURE_2D_ARRAY", "TEXTURE_CUBE_MAP_ARRAY", "TEXTURE_CUBE_MAP")

_NAMES = {int(token): name for name, token in GL.items()}
_WIDTH, _HEIGHT, _DEPTH, _INTERNAL_FORMAT = 0x1000, 0x1001, 0x8071, 0x1003
_R_TO_R_SIZE = 0xCB6
_AMPLE = 2**31 - 1
_MARGIN = 4096
_GARBAGE = b"\x5a"


class Call:
    def __init__(self, driver, function, command, arguments, faults):
        self.driver, self._function, self.command = driver, function, command
        self.direction, names, self._implied = COMMANDS[command]
        self.arguments = dict(zip(names.split(), arguments, strict=True))
        self._faults = faults

    @property
    def is_es(self):
        return self.driver.is_es

    @property
    def level(self):
        return self.arguments.get("level", 0)

    @cached_property
    def format(self):
        return _NAMES.get(self.arguments.get("format", -1)) or self._implied.partition(" ")[0]

    @cached_property
    def type(self):
        return _NAMES.get(self.arguments.get("type", -1)) or self._implied.partition(" ")[2]

    @cached_property
    def target(self):
        """Empty for a command that has no texture."""
        texture = self.arguments.get("texture")
        return _NAMES.get(self.arguments.get("target") or self.driver.texture_targets.get(texture), "")

    @cached_property
    def internal(self):
        if not self.target:
            return ""
        return _NAMES.get(self.arguments.get("internal") or self._of_level(_INTERNAL_FORMAT), "")

    @cached_property
    def size(self):
        if "width" in self.arguments:
            return tuple(self.arguments.get(name, 1) for name in ("width", "height", "depth"))
        if "Stipple" in self.command:
            return 32, 32, 1
        if "map" in self.arguments:
            return self.driver.ask("glGetIntegerv", _R_TO_R_SIZE), 1, 1
        width, height, depth = map(self._of_level, (_WIDTH, _HEIGHT, _DEPTH))
        return width, height, 6 if self.target == "TEXTURE_CUBE_MAP" else depth

    def _of_level(self, name):
        if texture := self.arguments.get("texture"):
            return self.driver.ask("glGetTextureLevelParameteriv", texture, self.level, name)
        return self.driver.ask("glGetTexLevelParameteriv", self.arguments["target"], self.level, name)

    @cached_property
    def is_buffer(self):
        return bool(self.driver.bound_buffer(self.direction))

    @cached_property
    def modes(self):
        return self.driver.modes(self.direction)

    @cached_property
    def opposite(self):
        return self.driver.modes("pack" if self.direction == "unpack" else "unpack")

    @property
    def block(self):
        return geometry.block_of(self.internal) if "Compressed" in self.command else None

    @property
    def pixel_bytes(self):
        return geometry.pixel_bytes(self.format, self.type)

    @cached_property
    def shape(self):
        """The right layout."""
        if "map" in self.arguments:
            return self.shape_under(Modes(1))
        return self.shape_under(geometry.enabled_by_blocks(self.modes) if self.block else self.modes)

    def shape_under(self, modes):
        if self.block:
            return geometry.block_shape(self.size, self.block, modes, self.target in LAYERED)
        bits = 1 if self.type == "BITMAP" else 8 * self.pixel_bytes
        return geometry.plain_shape(self.size, bits, modes, self.target in LAYERED)

    @cached_property
    def address(self):
        pointer = self.arguments["pointer"]
        return ctypes.cast(pointer, ctypes.c_void_p).value if isinstance(pointer, bytes) else pointer or 0

    @cached_property
    def is_legal(self):
        """A driver validates before it moves anything, so most faults never see a refused call."""
        if "pointer" not in self.arguments:
            return True
        if self.block and not self._has_legal_blocks():
            return False
        if not self.is_buffer:
            return "bufSize" not in self.arguments or self.arguments["bufSize"] >= self.shape.end
        needed = max(self.shape.end, self.arguments.get("imageSize", 0))
        is_aligned = self.address % geometry.element_bytes(self.type) == 0
        return is_aligned and self.address + needed <= self.driver.buffer_size(self.direction)

    def _has_legal_blocks(self):
        modes, (across, down, _) = geometry.enabled_by_blocks(self.modes), self.block
        is_whole = not (modes.skip_pixels % across or modes.skip_rows % down)
        return is_whole and self.arguments.get("imageSize") in (None, self.shape.tight_bytes)

    def dispatch(self):
        """Hand the call to the first fault that it triggers; the others see what that one passes on."""
        is_allocation = self.arguments.get("pointer", 0) is None
        while self._faults:
            fault, *self._faults = self._faults
            if (fault.sees_allocations or not is_allocation) and fault.is_triggered_by(self):
                self.driver.switch.count_trigger()
                fault.act(self)
                return None
        return self._function(*self.arguments.values())

    def run(self, **arguments):
        values = (self.arguments | arguments).values()
        Call(self.driver, self._function, self.command, values, self._faults).dispatch()

    def run_under(self, modes, **arguments):
        """Run with other storage modes, and put the application's back."""
        if self.command == "PolygonStipple" and modes.get("skip_pixels", 0) % 8:
            self._run_on_shifted_bits(self.modes._replace(**modes))
            return
        if "bufSize" in self.arguments:
            arguments.setdefault("bufSize", _AMPLE)
        changed = {mode: value for mode, value in modes.items() if value != getattr(self.modes, mode)}
        self.driver.store(self.direction, changed)
        self.run(**arguments)
        self.driver.store(self.direction, {mode: getattr(self.modes, mode) for mode in changed})

    def _run_on_shifted_bits(self, modes):
        """llvmpipe crashes on a stipple that starts inside a byte, which would hide the fault's layout."""
        shape, first = self.shape_under(modes), modes.skip_pixels % 8
        order, shift = ("little", first) if modes.lsb_first else ("big", 8 - first)
        rows = (int.from_bytes(self.read(start, shape.row_bytes), order) for start in shape.starts())
        self.run_on_copy(b"".join((row >> shift & 0xFFFFFFFF).to_bytes(4, order) for row in rows), TIGHT)

    def run_moved(self, distance):
        self.run(pointer=self.address + distance)

    def run_on_copy(self, data, modes):
        """Run on private client memory that starts as `data`, and return what it then holds."""
        # The driver's own bugs may stray, and must not spoil the heap.
        margin = bytes(len(data) + _MARGIN)
        copy = ctypes.create_string_buffer(margin + data + margin)
        start = ctypes.addressof(copy) + len(margin)
        with self.driver.without_buffer(self.direction):
            self.run_under(modes, pointer=start)
        return ctypes.string_at(start, len(data))

    def run_by_rows(self, shape=None, convert=bytes, order=iter, modes=()):
        """Run through a tight staging copy, whose rows are converted and lie where `shape` says."""
        shape = shape or self.shape
        modes, length = TIGHT | dict(modes), shape.row_bytes
        if self.direction == "unpack":
            self.run_on_copy(b"".join(convert(self.read(start, length)) for start in shape.starts()), modes)
            return
        staged = self.run_on_copy(_GARBAGE * shape.tight_bytes, modes)
        for index, start in order(list(enumerate(shape.starts()))):
            self.write(start, convert(staged[index * length : (index + 1) * length]))

    def refuse(self, error="INVALID_OPERATION"):
        self.driver.errors.append(int(GL[error]))

    def read(self, offset, length):
        if self.is_buffer:
            return self.driver.read_buffer(self.direction, self.address + offset, length)
        return ctypes.string_at(self.address + offset, length)

    def write(self, offset, data):
        if self.is_buffer:
            self.driver.write_buffer(self.direction, self.address + offset, data)
        else:
            ctypes.memmove(self.address + offset, data, len(data))
