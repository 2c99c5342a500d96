"""GL's constants, as integers that remember their names."""

from cases.scripts.image_tokens import IMAGE_TOKENS
from reference import PARAMETERS


class Token(int):
    name: str

    def __repr__(self) -> str:
        return f"GL_{self.name}"


def _token(name: str, value: int) -> Token:
    token = Token(value)
    token.name = name
    return token


# NAME=hexadecimal. A test compares every value with PyOpenGL's.
_TABLE = """
ALWAYS=207 ARRAY_BUFFER=8892 CLAMP_TO_EDGE=812F CLIENT_PIXEL_STORE_BIT=1 CLIENT_VERTEX_ARRAY_BIT=2
COLOR=1800 COMPILE=1300 CONTEXT_LOST=507 DEPTH=1801 DEPTH_TEST=B71 DITHER=BD0 DYNAMIC_STORAGE_BIT=100
FRAGMENT_SHADER=8B30 INVALID_ENUM=500 INVALID_OPERATION=502 INVALID_VALUE=501 LINK_STATUS=8B82 MAP_COLOR=D10
MAP_PERSISTENT_BIT=40 MAP_READ_BIT=1 NEAREST=2600 NEAREST_MIPMAP_NEAREST=2700 NONE=0 NO_ERROR=0
OUT_OF_MEMORY=505 PIXEL_MAP_I_TO_A=C75 PIXEL_MAP_I_TO_B=C74 PIXEL_MAP_I_TO_G=C73 PIXEL_MAP_I_TO_R=C72
PIXEL_MAP_R_TO_R=C76 PIXEL_PACK_BUFFER=88EB PIXEL_PACK_BUFFER_BINDING=88ED PIXEL_UNPACK_BUFFER=88EC
PIXEL_UNPACK_BUFFER_BINDING=88EF POINTS=0 RENDERER=1F01 STACK_OVERFLOW=503 STACK_UNDERFLOW=504
STATIC_DRAW=88E4 STREAM_DRAW=88E0 STREAM_READ=88E1 TRIANGLES=4 TYPE=92FA VERSION=1F02 VERTEX_SHADER=8B31
COPY_WRITE_BUFFER=8F37 INVALID_FRAMEBUFFER_OPERATION=506
"""

GL = {
    name: _token(name, int(value, 16))
    for name, value in (item.split("=") for item in (_TABLE + IMAGE_TOKENS).split())
}
GL |= {name: _token(name, parameter.token) for name, parameter in PARAMETERS.items()}

_ERRORS = (
    "NO_ERROR INVALID_ENUM INVALID_VALUE INVALID_OPERATION STACK_OVERFLOW STACK_UNDERFLOW OUT_OF_MEMORY "
    "INVALID_FRAMEBUFFER_OPERATION CONTEXT_LOST"
)


def error_name(code: float) -> str:
    return next((name for name in _ERRORS.split() if GL[name] == code), f"error {int(code):#x}")
