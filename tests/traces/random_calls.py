"""Seeded random transfers, right and wrong, made on a real driver and written down as apitrace would.

Each episode makes its own objects, and so can be judged by itself.
"""

import ctypes
import json
import sys
from random import Random

from cases.catalog.entries import ENTRIES
from cases.catalog.internals import INTERNALS
from cases.catalog.legal_pairings import legal_pixels
from cases.catalog.tokens import GL, error_name
from cases.layouts import image_layout
from conformance.drivers.catalog import DRIVERS
from conformance.drivers.functions import Functions, MissingFunction
from conformance.drivers.opening import open_context
from reference import BlockFormat, PixelFormat, Store
from reference.formats import FORMATS, TYPES
from tests.support import require_driver, run_python

CONSTANTS = {**GL, "DOUBLE": 0x140A, "PROXY_TEXTURE_2D": 0x8064, "COLOR_ATTACHMENT1": 0x8CE1}
MEMORY = ctypes.create_string_buffer(1 << 22)
CLIENT = ctypes.addressof(MEMORY)
_COMMON = "RGBA8 RGB8 R8 R16UI RGBA32F RGBA16F RGB565 RGBA RGB LUMINANCE DEPTH_COMPONENT16 DEPTH24_STENCIL8"
_TARGETS = {
    2: ["TEXTURE_2D"] * 8 + ["TEXTURE_CUBE_MAP_POSITIVE_Y", "TEXTURE_RECTANGLE", "TEXTURE_1D_ARRAY"],
    3: ["TEXTURE_3D", "TEXTURE_2D_ARRAY", "TEXTURE_CUBE_MAP_ARRAY"],
}
_MODES = ("ALIGNMENT", "ROW_LENGTH", "SKIP_ROWS", "SKIP_PIXELS")


def episodes(driver, api, seed, count):
    """For each episode, its calls as [function, arguments in apitrace's words, error].

    Drivers crash on a few calls, legal ones too. Such an episode is left out.
    """
    require_driver(driver)
    route = DRIVERS[driver].own_route or "egl-surfaceless"
    played, first = [], 0
    while first < count:
        done = run_python("-m", __name__, route, api, seed, first, count, **DRIVERS[driver].environment())
        assert "Traceback" not in done.stderr, done.stderr
        lines = done.stdout.splitlines()
        played += map(json.loads, lines)
        first += len(lines) + 1
    return played


def _play(route, api, seed, first, count):
    gl = Functions(open_context(route, api))
    for number in range(int(first), int(count)):
        print(json.dumps(Episode(gl, api, Random(f"{seed}.{number}")).play()), flush=True)


class Episode:
    """One texture, and a few random calls on it. Each argument has a small chance of being wrong."""

    def __init__(self, gl, api, random):
        self.gl, self.api, self.random = gl, api, random
        self.calls, self.names, self.buffers = [], [], set()
        dimensions = random.choice((2, 2, 2, 3))
        offered = [name for name in _TARGETS[dimensions] if self.has_target(name)]
        self.target = random.choice(offered)
        self.binding = "TEXTURE_CUBE_MAP" if self.target.endswith("_Y") else self.target
        side = random.choice((4, 8, 12, 5))
        height = side if "CUBE" in self.target else random.choice((4, 8, 3))
        self.size = (side, height, 6)[:dimensions]
        rows = [row for row in INTERNALS.values() if row.needs.on(api) is not None or self.slips()]
        self.internal = (
            random.choice(rows) if random.random() < 0.6 else INTERNALS[random.choice(_COMMON.split())]
        )

    def has_target(self, name):
        if not self.api.startswith("gles"):
            return True
        return name != "TEXTURE_RECTANGLE" and "1D" not in name and "CUBE_MAP_ARRAY" not in name

    def slips(self, chance=0.06):
        """Whether to make a slip this time."""
        return self.random.random() < chance

    def either(self, right, *wrong):
        """The right value, or now and then a wrong one."""
        return self.random.choice(wrong) if self.slips() else right

    def call(self, function, *arguments):
        """Make a call, and write it down with its error. A string stands for the constant that it names."""
        values = [CONSTANTS[one] if isinstance(one, str) else one for one in arguments]
        try:
            self.gl[function](*values)
        except MissingFunction:
            return
        words = [f"GL_{one}" if isinstance(one, str) else str(one) for one in arguments]
        if function[2:] in ENTRIES or "BufferData" in function:
            place = -2 if "BufferData" in function else -1
            words[place] = hex(arguments[place]) if arguments[place] else "NULL"
        error = self.gl["glGetError"]()
        self.calls.append([function, ", ".join(words) + ")", error_name(error) if error else ""])

    def new(self, kind, target):
        name = ctypes.c_uint()
        self.gl[f"glGen{kind}s"](1, ctypes.addressof(name))
        self.calls.append([f"glGen{kind}s", f"1, &{name.value})", ""])
        self.names.append((kind, name))
        self.call(f"glBind{kind}", target, name.value)
        return name.value

    def play(self):
        self.texture = self.new("Texture", self.binding)
        self.random.choice((self.define, self.define, self.allocate))()
        steps = (
            self.update,
            self.update,
            self.define,
            self.query,
            self.read,
            self.set_mode,
            self.bind_buffer,
        )
        for _ in range(5):
            self.random.choice(steps)()
        for direction in ("PACK", "UNPACK"):
            for mode in _MODES:
                self.gl["glPixelStorei"](GL[f"{direction}_{mode}"], 4 if mode == "ALIGNMENT" else 0)
        for kind, name in self.names:
            self.gl[f"glDelete{kind}s"](1, ctypes.addressof(name))
        return self.calls

    def pair(self, entry):
        legal = legal_pixels(self.api, ENTRIES[entry], self.internal)
        native = self.internal.native
        if isinstance(native, PixelFormat) and (not legal or self.slips(0.4)):
            legal = [native]
        pixels = self.random.choice(legal) if legal else None
        # Mesa hangs or crashes on some legal bitmaps and colour indices.
        if pixels is None or pixels.is_bitmap or pixels.format.aspect == "index":
            pixels = INTERNALS["RGBA8"].native
        formats = [name for name in FORMATS if name != "COLOR_INDEX"]
        types = [name for name in TYPES if name != "BITMAP"]
        return (
            self.either(pixels.format.name, *formats, "RGBA8", "R8", "FLOAT"),
            self.either(pixels.type.name, *types, "DOUBLE", "RGBA"),
        )

    def pointer(self, direction, *, may_be_null=False):
        if direction in self.buffers:
            return self.either(self.random.choice((0, 0, 8, 64)), 1, 2, CLIENT)
        return 0 if may_be_null and self.slips(0.4) else CLIENT

    def blocks(self, size):
        right = image_layout(tuple(map(abs, size)), self.internal.native, Store()).required_bytes
        return self.either(right, right + 8, right // 2)

    def is_compressed(self):
        return isinstance(self.internal.native, BlockFormat) and not self.slips(0.15)

    def level(self):
        return self.either(self.random.choice((0, 0, 0, 0, 1)), -1, 2, 30)

    def define(self):
        size = (self.either(self.size[0], -1, 0, 40000, 7), *self.size[1:])
        target = self.either(self.target, self.binding, "PROXY_TEXTURE_2D", "RENDERBUFFER")
        internal = self.either(self.internal.name, "BGR", "RGBA_INTEGER", "UNSIGNED_BYTE", "BGRA", 3)
        # A legal border is left out: drivers strip it, and then judge regions by what is left.
        start = (target, self.level(), internal, *size, self.either(0, 2, -1))
        pointer = self.pointer("UNPACK", may_be_null=True)
        if self.is_compressed():
            self.call(f"glCompressedTexImage{len(size)}D", *start, self.blocks(size), pointer)
        else:
            self.call(f"glTexImage{len(size)}D", *start, *self.pair("TexImage2D"), pointer)

    def allocate(self):
        levels = self.either(self.random.choice((1, 2)), 0, 9)
        self.call(f"glTexStorage{len(self.size)}D", self.binding, levels, self.internal.name, *self.size)

    def update(self):
        size = (self.either(self.random.choice((4, self.size[0])), -1, 0, 3, 99), *self.size[1:])
        origin = (self.either(0, -1, 1, 4), 0, 0)[: len(size)]
        start, name = (self.target, self.level(), *origin, *size), "Tex"
        if self.slips(0.2) and not self.api.startswith("gles"):
            start, name = (self.texture, *start[1:]), "Texture"
        if self.is_compressed():
            internal = self.either(self.internal.name, "COMPRESSED_RG_RGTC2", "RGBA8")
            data = (internal, self.blocks(size), self.pointer("UNPACK"))
            self.call(f"glCompressed{name}SubImage{len(size)}D", *start, *data)
        else:
            self.call(
                f"gl{name}SubImage{len(size)}D", *start, *self.pair("TexSubImage2D"), self.pointer("UNPACK")
            )

    def query(self):
        if self.api.startswith("gles"):
            self.read()
        elif self.is_compressed() or self.slips():
            self.call("glGetCompressedTexImage", self.target, self.level(), self.pointer("PACK"))
        elif self.slips(0.3):
            data = (
                *self.pair("GetTexImage"),
                self.random.choice((16, 200, len(MEMORY))),
                self.pointer("PACK"),
            )
            self.call("glGetTextureImage", self.texture, self.level(), *data)
        else:
            self.call(
                "glGetTexImage", self.target, self.level(), *self.pair("GetTexImage"), self.pointer("PACK")
            )

    def read(self):
        self.new("Framebuffer", "FRAMEBUFFER")
        points = {"depth": "DEPTH_ATTACHMENT", "stencil": "STENCIL_ATTACHMENT"}
        point = points.get(self.internal.aspect.removesuffix("-stencil"), "COLOR_ATTACHMENT0")
        point = self.either(point, "COLOR_ATTACHMENT1", "DEPTH_ATTACHMENT")
        if self.target == "TEXTURE_2D" and self.slips(0.7):
            self.call("glFramebufferTexture2D", "FRAMEBUFFER", point, self.target, self.texture, 0)
        elif not self.slips():
            self.attach_renderbuffer(point)
        # Mesa 22 crashes in ES if the read buffer is missing.
        if self.slips() and not self.api.startswith("gles"):
            self.call("glReadBuffer", self.random.choice(("NONE", "COLOR_ATTACHMENT1")))
        size = (self.either(3, -1, 0, 40), 2)
        self.call(
            "glReadPixels", self.either(0, -1, 5), 0, *size, *self.pair("ReadPixels"), self.pointer("PACK")
        )

    def attach_renderbuffer(self, point):
        name = self.new("Renderbuffer", "RENDERBUFFER")
        samples = 4 if self.slips(0.2) else 0
        self.call("glRenderbufferStorageMultisample", "RENDERBUFFER", samples, self.internal.name, 8, 8)
        if self.calls[-1][2]:
            # Whether a renderbuffer can be made is no question about a transfer.
            self.calls.pop()
        self.call("glFramebufferRenderbuffer", "FRAMEBUFFER", point, "RENDERBUFFER", name)

    def set_mode(self):
        mode = self.random.choice(_MODES)
        value = self.random.choice((1, 2, 8) if mode == "ALIGNMENT" else (1, 4, 16))
        self.call(
            "glPixelStorei", f"{self.random.choice(('PACK', 'UNPACK'))}_{mode}", self.either(value, -1, 3)
        )

    def bind_buffer(self):
        direction = self.random.choice(("PACK", "UNPACK"))
        target = f"PIXEL_{direction}_BUFFER"
        self.new("Buffer", target)
        self.buffers.add(direction)
        self.call("glBufferData", target, self.random.choice((32, 128, 512, 8192)), None, "STREAM_DRAW")
        if self.slips():
            self.call("glMapBufferRange", target, 0, 4, 1)


if __name__ == "__main__":
    _play(*sys.argv[1:])
