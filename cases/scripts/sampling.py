"""Reading back, through a shader, the ES textures that no framebuffer can hold."""

import struct
from math import prod

from cases.case import Subject
from cases.catalog.internals import Pixels
from cases.scripts.framebuffers import COMPLETE, attach_colour
from cases.scripts.steps import Resources, Step
from cases.scripts.textures import Texture, pair, plain_texture
from cases.scripts.tokens import GL
from reference import PixelFormat, Profile, pixel_format

_TRIANGLE = struct.pack("6f", -1, -1, 3, -1, -1, 3)

_VERTEX = """\
{header}
{input} vec2 corner;
void main() {{ gl_Position = vec4(corner, 0.0, 1.0); }}
"""
# The images of a texture are drawn one above the other. `shape` is its size, level and face.
_FRAGMENT = """\
{header}
precision highp float;
uniform highp {sampler} image;
uniform vec4 shape;
uniform float first_face;
{output}
vec3 toward(vec2 st, float face) {{
    vec2 p = 2.0 * st - 1.0;
    return face < 0.5 ? vec3(1, -p.y, -p.x) : face < 1.5 ? vec3(-1, -p.y, p.x)
         : face < 2.5 ? vec3(p.x, 1, p.y) : face < 3.5 ? vec3(p.x, -1, -p.y)
         : face < 4.5 ? vec3(p.x, -p.y, 1) : vec3(-p.x, -p.y, -1);
}}
void main() {{
    float z = floor(gl_FragCoord.y / shape.y), cube = floor((z + 0.5) / 6.0);
    vec2 st = (gl_FragCoord.xy - vec2(0, z * shape.y)) / shape.xy;
    {assignment};
}}
"""
_LOOKUPS = {
    "2d": ("sampler2D", "st"),
    "face": ("samplerCube", "toward(st, first_face)"),
    "3d": ("sampler3D", "vec3(st, (z + 0.5) / shape.z)"),
    "2darray": ("sampler2DArray", "vec3(st, z)"),
    "cubearray": ("samplerCubeArray", "vec4(toward(st, z - 6.0 * cube), cube)"),
}


def _sources(subject: Subject, profile: Profile) -> tuple[str, str]:
    sampler, coordinates = _LOOKUPS[subject.target.kind]
    if not profile.has("es3.0"):
        lookup = "texture2D" if sampler == "sampler2D" else "textureCube"
        assignment = f"gl_FragColor = {lookup}(image, {coordinates})"
        fragment = _FRAGMENT.format(header="#version 100", sampler=sampler, output="", assignment=assignment)
        return _VERTEX.format(header="#version 100", input="attribute"), fragment
    header = "#version 300 es"
    if subject.target.name == "cubearray":
        extension = "#version 310 es\n#extension GL_EXT_texture_cube_map_array : require"
        header = "#version 320 es" if profile.has("es3.2") else extension
    prefix = _integer_prefix(subject)
    assignment = (
        f"texel = {'uvec4' if prefix else 'floatBitsToUint'}(textureLod(image, {coordinates}, shape.w))"
    )
    fragment = _FRAGMENT.format(
        header=header, sampler=prefix + sampler, output="out highp uvec4 texel;", assignment=assignment
    )
    return _VERTEX.format(header=header, input="in"), fragment


def _integer_prefix(subject: Subject) -> str:
    native = subject.internal.native
    if isinstance(native, PixelFormat) and native.format.aspect in ("integer", "stencil"):
        return "i" if native.type.encoding == "signed" else "u"
    return ""


class Sampled(Texture):
    def __init__(self, subject: Subject, profile: Profile, resources: Resources) -> None:
        super().__init__(subject, profile, resources)
        self.is_exact = False
        if profile.has("es3.0"):
            # ES 3 cannot always render floats, so their bits travel as integers.
            internal, self._carrier = "RGBA32UI", pixel_format("RGBA_INTEGER", "UNSIGNED_INT")
            self.read_format = self._carrier if _integer_prefix(subject) else pixel_format("RGBA", "FLOAT")
        else:
            internal, self._carrier = "RGBA", pixel_format("RGBA", "UNSIGNED_BYTE")
            self.read_format = self._carrier
        self._drawn = (self.extent[0], prod(self.extent[1:]))
        output = resources.name("Textures", "sampled")
        self.framebuffer = resources.name("Framebuffers", "framebuffer")
        program = resources.program(*_sources(subject, profile))
        shape = map(float, (*(*self.extent, 1)[:3], subject.level))
        self.setup = [
            *plain_texture(output, internal, self._carrier, self._drawn),
            *attach_colour(self.framebuffer, output),
            *self.setup,
            *(
                ("glTexParameteri", (self.binding, GL[f"TEXTURE_WRAP_{axis}"], GL["CLAMP_TO_EDGE"]))
                for axis in "ST"
            ),
            ("glBindBuffer", (GL["ARRAY_BUFFER"], resources.name("Buffers", "triangle"))),
            ("glBufferData", (GL["ARRAY_BUFFER"], len(_TRIANGLE), _TRIANGLE, GL["STATIC_DRAW"])),
            ("glVertexAttribPointer", (0, 2, GL["FLOAT"], 0, 0, None)),
            ("glEnableVertexAttribArray", (0,)),
            ("glUseProgram", (program,)),
            ("glUniform4f", (resources.uniform(program, "shape"), *shape)),
            ("glUniform1f", (resources.uniform(program, "first_face"), float(subject.target.face or 0))),
            ("glViewport", (0, 0, *self._drawn)),
            ("glDisable", (GL["DITHER"],)),
        ]
        self.preconditions.append(COMPLETE)

    def get(self, pointer: int, pixels: Pixels, alignment: int) -> list[Step]:
        return [
            ("glDrawArrays", (GL["TRIANGLES"], 0, 3)),
            ("glReadPixels", (0, 0, *self._drawn, *pair(self._carrier), pointer)),
        ]
