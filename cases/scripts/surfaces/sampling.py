"""Drawing a texture with a shader: to read back what no other command can, and to fill a window."""

import struct
from math import prod

from cases.catalog.internals import Internal, Pixels
from cases.catalog.tokens import GL
from cases.geometry import Size, size_2d, size_3d
from cases.scripts.steps import Step
from cases.scripts.surfaces.attachments import COMPLETE, attach_colour
from cases.scripts.surfaces.parts import Reader
from cases.scripts.surfaces.storage import Storage, at_most, format_and_type, plain_texture
from cases.scripts.surfaces.surface import Surface
from reference import PixelFormat, Profile, pixel_format

RGBA_BYTES = pixel_format("RGBA", "UNSIGNED_BYTE")
_RGBA_WORDS = pixel_format("RGBA_INTEGER", "UNSIGNED_INT")
_TRIANGLE = struct.pack("6f", -1, -1, 3, -1, -1, 3)

_VERTEX = """\
{header}
{input} vec2 corner;
void main() {{ gl_Position = vec4(corner, 0.0, 1.0); }}
"""
# The images of a texture are drawn one above the other. `shape` is its size and level, and `part` the
# first texel to draw and the height of what is drawn of each image.
_FRAGMENT = """\
{header}
uniform {precision}{sampler} image;
uniform vec4 shape, part;
{output}
vec3 toward(vec2 st, float face) {{
    vec2 p = 2.0 * st - 1.0;
    return face < 0.5 ? vec3(1, -p.y, -p.x) : face < 1.5 ? vec3(-1, -p.y, p.x)
         : face < 2.5 ? vec3(p.x, 1, p.y) : face < 3.5 ? vec3(p.x, -1, -p.y)
         : face < 4.5 ? vec3(p.x, -p.y, 1) : vec3(-p.x, -p.y, -1);
}}
void main() {{
    float drawn = floor(gl_FragCoord.y / part.w), z = part.z + drawn, cube = floor((z + 0.5) / 6.0);
    vec2 st = (part.xy + gl_FragCoord.xy - vec2(0, drawn * part.w)) / shape.xy;
    {assignment};
}}
"""
_LOOKUPS = {
    "1d": ("1D", "st.x"),
    "1darray": ("1DArray", "vec2(st.x, floor(gl_FragCoord.y))"),
    "2d": ("2D", "st"),
    "face": ("Cube", "toward(st, z)"),
    "3d": ("3D", "vec3(st, (z + 0.5) / shape.z)"),
    "2darray": ("2DArray", "vec3(st, z)"),
    "cubearray": ("CubeArray", "vec4(toward(st, z - 6.0 * cube), cube)"),
}
"""For each kind of target: the end of its sampler's name, and the coordinates of a lookup."""

_COMPATIBILITY_VERSIONS = {"1darray": "130", "2darray": "130", "cubearray": "400 compatibility"}
# The fragment shaders of ES 2 need not have highp.
_BEST_PRECISION = """\
#ifdef GL_FRAGMENT_PRECISION_HIGH
#define BEST highp
#else
#define BEST mediump
#endif
precision BEST float;"""
_MOST_TEXELS_IN_MEDIUM_PRECISION = 128
"""With ten bits, a coordinate stays well inside one of this many texels."""


def _version(profile: Profile, kind: str) -> str:
    """The directives that begin a shader which samples a kind of target."""
    if profile.api == "gl-core":
        return "#version 150"
    if profile.api == "gl-compat":
        return f"#version {_COMPATIBILITY_VERSIONS.get(kind, '110')}"
    if not profile.has("es3.0"):
        return "#version 100\n#extension GL_OES_texture_3D : require" if kind == "3d" else "#version 100"
    if kind != "cubearray":
        return "#version 300 es"
    if profile.has("es3.2"):
        return "#version 320 es"
    return "#version 310 es\n#extension GL_EXT_texture_cube_map_array : require"


def _sources(profile: Profile, storage: Storage, internal: Internal, *, as_words: bool) -> tuple[str, str]:
    """The vertex and fragment shaders. With `as_words`, the output is the bits of each component."""
    kind = storage.target.kind
    shape, coordinates = _LOOKUPS[kind]
    version, prefix = _version(profile, kind), integer_prefix(internal)
    # Desktop GLSL has no precision before 1.30, and none for samplers before 4.20.
    header, precision = version, ""
    if profile.is_es:
        header, precision = f"{version}\nprecision highp float;", "highp "
    if profile.is_es and not profile.has("es3.0") and _fits_medium_precision(storage.size):
        header, precision = f"{version}\n{_BEST_PRECISION}", "BEST "
    lookup = f"textureLod(image, {coordinates}, shape.w)"
    lacks_texture_lod = (
        profile.api != "gl-core" and not profile.has("es3.0") and kind not in _COMPATIBILITY_VERSIONS
    )
    if lacks_texture_lod:
        output, assignment = "", f"gl_FragColor = texture{shape}(image, {coordinates})"
    elif as_words:
        conversion = "uvec4" if prefix else "floatBitsToUint"
        output, assignment = f"out {precision}uvec4 texel;", f"texel = {conversion}({lookup})"
    else:
        output, assignment = "out vec4 texel;", f"texel = {lookup}"
    vertex = _VERTEX.format(header=version, input="attribute" if lacks_texture_lod else "in")
    fragment = _FRAGMENT.format(
        header=header,
        precision=precision,
        sampler=f"{prefix}sampler{shape}",
        output=output,
        assignment=assignment,
    )
    return vertex, fragment


def _fits_medium_precision(size: Size) -> bool:
    return max(size[0], prod(size[1:])) <= _MOST_TEXELS_IN_MEDIUM_PRECISION


def integer_prefix(internal: Internal) -> str:
    """The "i" or "u" that GLSL puts before the sampler of an integer format, or an empty string."""
    native = internal.native
    if isinstance(native, PixelFormat) and native.format.aspect in ("integer", "stencil"):
        return "i" if native.type.encoding == "signed" else "u"
    return ""


class TextureDrawing:
    """Draws a part of the bound texture to the corner of the bound framebuffer, texel for pixel."""

    def __init__(
        self, surface: Surface, storage: Storage, origin: Size, size: Size, *, as_words: bool
    ) -> None:
        profile, resources, subject = surface.profile, surface.resources, surface.subject
        program = resources.program(*_sources(profile, storage, subject.internal, as_words=as_words))
        self.size = (size[0], prod(size[1:]))
        shape = (*size_3d(storage.size), subject.level)
        _, height = size_2d(size)
        part = (*storage.with_face(origin), height)
        vertices: list[Step] = []
        if profile.api == "gl-core":
            vertices.append(("glBindVertexArray", (resources.name("VertexArrays", "triangle_array"),)))
        use: Step = ("glUseProgram", (program,))
        # On desktop GL a program would also process the fragments of DrawPixels.
        stop: list[Step] = [] if profile.is_es else [("glUseProgram", (0,))]
        self.setup: list[Step] = [
            *(
                ("glTexParameteri", (storage.binding, GL[f"TEXTURE_WRAP_{axis}"], GL["CLAMP_TO_EDGE"]))
                for axis in "ST"
            ),
            *vertices,
            ("glBindBuffer", (GL["ARRAY_BUFFER"], resources.name("Buffers", "triangle"))),
            ("glBufferData", (GL["ARRAY_BUFFER"], len(_TRIANGLE), _TRIANGLE, GL["STATIC_DRAW"])),
            ("glVertexAttribPointer", (0, 2, GL["FLOAT"], 0, 0, None)),
            ("glEnableVertexAttribArray", (0,)),
            use,
            *stop,
            ("glDisable", (GL["DITHER"],)),
        ]
        # The drawings of a texture's several images share the program.
        uniforms: list[Step] = [
            ("glUniform4f", (resources.uniform(program, "shape"), *map(float, shape))),
            ("glUniform4f", (resources.uniform(program, "part"), *map(float, part))),
        ]
        self._start, self._stop = [*vertices, use, *uniforms], stop
        self.teardown: list[Step] = [] if vertices else [("glDisableVertexAttribArray", (0,))]

    def steps(self, origin: Size, size: Size) -> list[Step]:
        """Draw only the pixels in this rectangle."""
        draw: Step = ("glDrawArrays", (GL["TRIANGLES"], 0, 3))
        return [*self._start, ("glViewport", (*origin, *size)), draw, *self._stop]


class ShaderReader(Reader):
    """Reads a texture back by drawing it."""

    def __init__(self, surface: Surface, storage: Storage) -> None:
        super().__init__()
        resources = surface.resources
        # ES 3 cannot always render floats, so their bits travel as integers.
        as_words = surface.read_format is not RGBA_BYTES
        self._output_format = _RGBA_WORDS if as_words else RGBA_BYTES
        drawing = TextureDrawing(surface, storage, storage.offset, surface.extent, as_words=as_words)
        self._drawing = drawing
        output = resources.name("Textures", "sampled")
        framebuffer = resources.name("Framebuffers", "sampling")
        self._bind: Step = ("glBindFramebuffer", (GL["FRAMEBUFFER"], framebuffer))
        self.limits += at_most("MAX_TEXTURE_SIZE", max(drawing.size))
        self.setup += [
            *plain_texture(output, "RGBA32UI" if as_words else "RGBA", self._output_format, drawing.size),
            *attach_colour(framebuffer, output),
            storage.bind,
            *drawing.setup,
        ]
        self.preconditions.append(COMPLETE)
        self.teardown += drawing.teardown

    def read(self, pointer: int, pixels: Pixels, alignment: int) -> list[Step]:
        reading: Step = (
            "glReadPixels",
            (0, 0, *self._drawing.size, *format_and_type(self._output_format), pointer),
        )
        return [*self.draw(), reading]

    def draw(self) -> list[Step]:
        return [self._bind, *self._drawing.steps((0, 0), self._drawing.size)]
