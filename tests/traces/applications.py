"""Small GL programs, some with deliberate mistakes, for apitrace to record. Run one by its name."""

import ctypes
import mmap
import sys
from threading import Thread

from cases.catalog.tokens import GL

CONSTANTS = {
    **GL,
    "TEXTURE1": 0x84C1,
    "TEXTURE0": 0x84C0,
    "RENDERBUFFER": 0x8D41,
    "PROXY_TEXTURE_2D": 0x8064,
    "GENERATE_MIPMAP": 0x8191,
}
MEMORY = ctypes.create_string_buffer(1 << 20)
RGBA, RGB = "RGBA UNSIGNED_BYTE", "RGB UNSIGNED_BYTE"
_SURFACELESS, _NONE, _MAJOR_VERSION, _MINOR_VERSION = 0x31DD, 0x3038, 0x3098, 0x30FB


class Library:
    """Calls any function of EGL or GL. A string stands for the constants that it names."""

    def __init__(self):
        self._egl = ctypes.CDLL("libEGL.so.1")
        self._egl.eglGetProcAddress.restype = ctypes.c_void_p
        self.display = self.eglGetPlatformDisplay(_SURFACELESS, None, None)
        self.eglInitialize(self.display, None, None)

    def __getattr__(self, name):
        full_name = name if name.startswith("egl") else f"gl{name}"
        function = ctypes.CFUNCTYPE(ctypes.c_ssize_t)(self._egl.eglGetProcAddress(full_name.encode()))
        setattr(self, name, lambda *arguments: function(*_converted(arguments)))
        return getattr(self, name)

    def context(self, *, es=False, version=(1, 0), share=None):
        self.eglBindAPI(0x30A0 if es else 0x30A2)
        attributes = (ctypes.c_int * 5)(_MAJOR_VERSION, version[0], _MINOR_VERSION, version[1], _NONE)
        context = self.eglCreateContext(self.display, None, share, attributes)
        assert context
        return self.use(context)

    def use(self, context):
        assert self.eglMakeCurrent(self.display, None, None, context)
        return context

    def new(self, kind, target):
        name = ctypes.c_uint()
        getattr(self, f"Gen{kind}s")(1, ctypes.byref(name))
        getattr(self, f"Bind{kind}")(target, name.value)
        return name.value

    def delete(self, kind, name):
        getattr(self, f"Delete{kind}s")(1, ctypes.byref(ctypes.c_uint(name)))

    def texture(self, internal, width, height, pixels=RGBA):
        name = self.new("Texture", "TEXTURE_2D")
        self.TexImage2D("TEXTURE_2D", 0, internal, width, height, 0, pixels, None)
        return name

    def buffer(self, target, size):
        name = self.new("Buffer", target)
        self.BufferData(target, size, None, "STREAM_DRAW")
        return name

    def upload(self, size, pixels=RGBA, source=MEMORY, *, at=(0, 0), level=0):
        self.TexSubImage2D("TEXTURE_2D", level, *at, *size, pixels, source)

    def expect(self, error):
        """The driver confirms what the tests take for right and wrong."""
        assert self.GetError() & 0xFFFF == GL[error], error


def _converted(arguments):
    for argument in arguments:
        if isinstance(argument, str):
            yield from (ctypes.c_ssize_t(CONSTANTS[name]) for name in argument.split())
        else:
            yield ctypes.c_ssize_t(argument) if isinstance(argument, int) else argument


def correct(gl):
    first = gl.context(version=(3, 3))
    atlas = gl.texture("R16", 64, 64)
    gl.ActiveTexture("TEXTURE1")
    gl.new("Texture", "TEXTURE_2D")
    gl.TexStorage2D("TEXTURE_2D", 3, "RGB8", 20, 12)
    gl.upload((5, 3), RGB, level=2)
    gl.ActiveTexture("TEXTURE0")
    gl.PixelStorei("UNPACK_ROW_LENGTH", 9)
    gl.upload((4, 2), "RED UNSIGNED_SHORT", at=(8, 8))
    gl.TexImage2D("PROXY_TEXTURE_2D", 0, "RGBA8", 1, 1, 0, RGBA, None)
    buffer = gl.buffer("COPY_WRITE_BUFFER", 1028 + 6)

    def loader():
        gl.context(version=(3, 3), share=first)
        gl.BindBuffer("PIXEL_UNPACK_BUFFER", buffer)
        gl.TextureSubImage2D(atlas, 0, 0, 0, 3, 1, "RED UNSIGNED_SHORT", 1028)
        gl.delete("Buffer", buffer)
        gl.TextureSubImage2D(atlas, 0, 0, 0, 64, 64, "RED UNSIGNED_SHORT", MEMORY)

    thread = Thread(target=loader)
    thread.start()
    thread.join()
    gl.upload((4, 2), "RED UNSIGNED_SHORT", at=(16, 8))
    gl.PixelStorei("UNPACK_ROW_LENGTH", 0)
    gl.new("Framebuffer", "FRAMEBUFFER")
    gl.FramebufferTexture2D("FRAMEBUFFER COLOR_ATTACHMENT0 TEXTURE_2D", atlas, 0)
    gl.ReadPixels(-1, 0, 8, 8, RGBA, MEMORY)
    gl.new("Framebuffer", "READ_FRAMEBUFFER")
    renderbuffer = gl.new("Renderbuffer", "RENDERBUFFER")
    gl.RenderbufferStorage("RENDERBUFFER RGB10_A2", 8, 8)
    gl.FramebufferRenderbuffer("READ_FRAMEBUFFER COLOR_ATTACHMENT0 RENDERBUFFER", renderbuffer)
    gl.ReadPixels(0, 0, 8, 8, RGBA, MEMORY)
    gl.expect("NO_ERROR")

    gl.context()
    assert gl.texture("RGBA8", 7, 7) == atlas
    gl.PushClientAttrib("CLIENT_PIXEL_STORE_BIT")
    gl.PixelStorei("PACK_SKIP_ROWS", 5)
    gl.buffer("PIXEL_PACK_BUFFER", 1)
    gl.PopClientAttrib()
    gl.GetTexImage("TEXTURE_2D", 0, RGB, MEMORY)
    gl.MultiTexImage2DEXT("TEXTURE1 TEXTURE_2D", 0, "RG8", 4, 4, 0, RGB, MEMORY)
    gl.GetTextureImageEXT(0, "TEXTURE_2D", 0, RGB, MEMORY)
    gl.NewList(1, "COMPILE")
    gl.TexImage2D("TEXTURE_2D", 0, 3, 2, 2, 0, RGB, MEMORY)
    gl.EndList()
    gl.expect("NO_ERROR")

    gl.context(es=True, version=(2, 0))
    gl.GetString("VERSION")
    gl.PixelStorei("UNPACK_ROW_LENGTH", 8)
    gl.TexImage2D("TEXTURE_2D", 0, "LUMINANCE", 3, 3, 0, "LUMINANCE UNSIGNED_BYTE", MEMORY)
    gl.TexImage2D("TEXTURE_2D", 0, "R8", 3, 3, 0, "RED UNSIGNED_BYTE", MEMORY)
    gl.expect("NO_ERROR")


def mistaken(gl):
    gl.context(version=(3, 3))
    gl.texture("RGB8", 5, 5)
    gl.PixelStorei("UNPACK_ALIGNMENT", 3)
    gl.expect("INVALID_VALUE")
    gl.upload((5, 5), RGB, at=(1, 0))
    gl.expect("INVALID_VALUE")
    gl.CompressedTexImage2D("TEXTURE_2D", 0, "COMPRESSED_RED_RGTC1", 6, 6, 0, 18, MEMORY)
    gl.expect("INVALID_VALUE")
    gl.upload((5, 5), "RGB_INTEGER UNSIGNED_BYTE")
    gl.expect("INVALID_OPERATION")
    gl.buffer("PIXEL_UNPACK_BUFFER", 75)
    for _ in range(2):
        gl.upload((5, 5), RGB, None)
        gl.expect("INVALID_OPERATION")
    gl.upload((1, 1), "RGB FLOAT", 2)
    gl.expect("INVALID_OPERATION")
    gl.upload((1, 1), RGB)
    gl.expect("INVALID_OPERATION")
    gl.MapBufferRange("PIXEL_UNPACK_BUFFER", 0, 4, "MAP_READ_BIT")
    gl.upload((1, 1), RGB, None)
    gl.expect("INVALID_OPERATION")

    gl.context(es=True, version=(3, 0))
    gl.PixelStorei("UNPACK_SWAP_BYTES", 1)
    gl.expect("INVALID_ENUM")
    gl.TexImage2D("TEXTURE_2D", 0, "RGBA8", 2, 2, 0, RGB, MEMORY)
    gl.expect("INVALID_OPERATION")
    gl.upload((1, 1))
    gl.context(es=True, version=(2, 0))
    gl.PixelStorei("PACK_ROW_LENGTH", 8)


def refused(gl):
    """Each transfer is wrong in a way that only its constants, or the state of its objects, show."""
    gl.context(version=(3, 3))
    gl.new("Texture", "TEXTURE_2D")
    gl.TexImage2D("TEXTURE_2D", 0, "BGR", 4, 4, 0, "BGR UNSIGNED_BYTE", MEMORY)
    gl.TexImage2D("TEXTURE_2D", 0, "RGBA8", 4, 4, 0, "RGBA8 UNSIGNED_BYTE", MEMORY)
    gl.TexImage2D("TEXTURE_2D", 0, "R16UI", 4, 4, 0, "RED UNSIGNED_SHORT", None)
    gl.TexImage2D("TEXTURE_2D", 0, "RGBA8", 4, 1 << 17, 0, RGBA, None)
    gl.upload((4, 4))
    gl.TexStorage2D("TEXTURE_2D", 1, "RGBA", 8, 8)
    gl.TexStorage2D("TEXTURE_2D", 1, "RGBA8", 8, 8)
    gl.upload((4, 4), level=1)
    gl.ReadPixels(0, 0, 4, 4, RGBA, MEMORY)
    _attach_renderbuffer(gl, samples=4)
    gl.ReadPixels(0, 0, 4, 4, RGBA, MEMORY)
    gl.context(es=True, version=(3, 0))
    _attach_renderbuffer(gl, samples=0)
    gl.ReadPixels(0, 0, 4, 4, RGB, MEMORY)
    gl.ReadPixels(0, 0, 4, 4, RGBA, MEMORY)


def _attach_renderbuffer(gl, samples):
    gl.new("Framebuffer", "FRAMEBUFFER")
    name = gl.new("Renderbuffer", "RENDERBUFFER")
    gl.RenderbufferStorageMultisample("RENDERBUFFER", samples, "RGBA8", 8, 8)
    gl.FramebufferRenderbuffer("FRAMEBUFFER COLOR_ATTACHMENT0 RENDERBUFFER", name)


def regenerated(gl):
    """Correct: GL makes level 1 anew when level 0 grows."""
    gl.context()
    gl.texture("RGBA8", 4, 4)
    gl.TexImage2D("TEXTURE_2D", 1, "RGBA8", 2, 2, 0, RGBA, MEMORY)
    gl.TexParameteri("TEXTURE_2D GENERATE_MIPMAP", 1)
    gl.TexImage2D("TEXTURE_2D", 0, "RGBA8", 16, 16, 0, RGBA, MEMORY)
    gl.upload((8, 8), level=1)
    gl.expect("NO_ERROR")


def sheared(gl):
    gl.context(version=(3, 3))
    gl.TexImage2D("TEXTURE_2D", 0, "RGB8", 333, 200, 0, RGB, MEMORY)
    gl.PixelStorei("UNPACK_ROW_LENGTH", 64)
    gl.TexImage2D("TEXTURE_2D", 0, "RGBA8", 32, 32, 0, RGBA, MEMORY)
    gl.TexImage2D("TEXTURE_2D", 0, "RGBA8", 256, 32, 0, RGBA, MEMORY)
    gl.expect("NO_ERROR")


def crashing(gl, direction):
    """Gives its row length in bytes, and so runs into memory that it may not touch."""
    size = 1920 * 256 * 4
    memory = mmap.mmap(-1, 5 * size)
    address = ctypes.addressof(ctypes.c_char.from_buffer(memory))
    ctypes.CDLL(None).mprotect(ctypes.c_void_p(address + size), ctypes.c_size_t(4 * size), 0)
    gl.context(version=(3, 3))
    gl.texture("RGBA8", 1920, 256)
    gl.PixelStorei(f"{direction}_ROW_LENGTH", 1920 * 4)
    if direction == "PACK":
        gl.GetTexImage("TEXTURE_2D", 0, RGBA, address)
    gl.upload((1920, 256), source=address)


def unlucky(gl):
    """Correct, but Mesa has got its second upload wrong."""
    gl.context(version=(3, 3))
    gl.TexImage2D("TEXTURE_2D", 0, "R16", 20, 10, 0, "RED UNSIGNED_SHORT", MEMORY)
    gl.PixelStorei("UNPACK_SWAP_BYTES", 1)
    gl.PixelStorei("UNPACK_ROW_LENGTH", 32)
    gl.PixelStorei("UNPACK_SKIP_PIXELS", 4)
    gl.TexImage2D("TEXTURE_2D", 0, "R16", 20, 10, 0, "RED UNSIGNED_SHORT", MEMORY)


def through_glx():
    library = ctypes.CDLL("libGL.so.1")
    library.glXGetProcAddress.restype = ctypes.c_void_p

    def call(name, *arguments):
        address = library.glXGetProcAddress(f"gl{name}".encode())
        return ctypes.CFUNCTYPE(ctypes.c_ssize_t)(address)(*_converted(arguments))

    def listed(*values):
        return (ctypes.c_int * (len(values) + 1))(*values)

    display = ctypes.CFUNCTYPE(ctypes.c_ssize_t, ctypes.c_char_p)(
        ("XOpenDisplay", ctypes.CDLL("libX11.so.6"))
    )(None)
    config = ctypes.c_ssize_t.from_address(call("XChooseFBConfig", display, 0, listed(), listed())).value
    pbuffer = call("XCreatePbuffer", display, config, listed(0x8040, 8, 0x8041, 8))
    first = call("XCreateNewContext", display, config, 0x8014, None, 1)
    call("XMakeContextCurrent", display, pbuffer, pbuffer, first)
    call("BindTexture", "TEXTURE_2D", 1)
    call("TexImage2D", "TEXTURE_2D", 0, "RGB8", 8, 8, 0, RGB, None)
    call("PixelStorei", "PACK_ALIGNMENT", 1)
    call("ReadPixels", 0, 0, 3, 2, RGB, MEMORY)
    core = call("XCreateContextAttribsARB", display, config, first, 1, listed(0x2091, 3, 0x2092, 3))
    call("XMakeCurrent", display, pbuffer, core)
    call("BindTexture", "TEXTURE_2D", 1)
    call("GetTexImage", "TEXTURE_2D", 0, RGB, MEMORY)


def long_running(gl, frames):
    """Fifty calls a frame. Each frame has objects of its own, and another offset."""
    gl.context(version=(3, 3))
    gl.buffer("PIXEL_UNPACK_BUFFER", 1 << 24)
    disable = ctypes.CFUNCTYPE(None, ctypes.c_uint)(gl.eglGetProcAddress(b"glDisable"))
    for frame in range(int(frames)):
        name = gl.new("Texture", "TEXTURE_2D")
        gl.TexImage2D("TEXTURE_2D", 0, "RGBA8", 1, 1, 0, RGBA, 256 * frame)
        gl.delete("Texture", name)
        for _ in range(46):
            disable(0xBD0)


if __name__ == "__main__":
    if sys.argv[1] == "through_glx":
        through_glx()
    else:
        globals()[sys.argv[1]](Library(), *sys.argv[2:])
