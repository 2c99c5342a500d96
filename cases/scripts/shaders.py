"""The programs that states and sequences bind and draw with, as vertex and fragment sources."""

from functools import cache

from cases.rules.states_and_sequences import WORD_COLUMNS
from reference import Profile

ZERO_IMAGE = """\
#version 430
layout(local_size_x = 1) in;
layout(rgba8, binding = 0) writeonly uniform image2D image;
void main() { imageStore(image, ivec2(gl_GlobalInvocationID.xy), vec4(0)); }
"""
"""A compute shader that writes zeros to an image."""
FEEDBACK = (
    "#version 440\nlayout(xfb_offset = 0) out vec4 kept;\nvoid main() { gl_Position = kept = vec4(1); }\n",
    "#version 440\nvoid main() {}\n",
)
"""A program that has an output for transform feedback."""


def _header(profile: Profile) -> str:
    return "#version 300 es\nprecision highp float;\n" if profile.is_es else "#version 150\n"


@cache
def zero_colour(profile: Profile) -> tuple[str, str]:
    """Draws fragments whose components are all zero."""
    position = "vec2 corner;\nvoid main() { gl_Position = vec4(corner, 0.0, 1.0); }\n"
    if profile.has("gl3.2|es3.0"):
        header = _header(profile)
        return f"{header}in {position}", header + "out vec4 colour;\nvoid main() { colour = vec4(0); }\n"
    header = "#version 100\n" if profile.is_es else "#version 110\n"
    return f"{header}attribute {position}", header + "void main() { gl_FragColor = vec4(0); }\n"


@cache
def word_copy(profile: Profile) -> tuple[str, str]:
    """Draws each vertex, unchanged, to the pixel that has its number."""
    header = _header(profile)
    vertex = f"""\
{header}in highp uvec4 corner;
flat out highp uvec4 words;
void main() {{
    vec2 pixel = vec2(gl_VertexID % {WORD_COLUMNS}, gl_VertexID / {WORD_COLUMNS}) + 0.5;
    gl_Position = vec4(pixel * 2.0 / {WORD_COLUMNS}.0 - 1.0, 0.0, 1.0);
    gl_PointSize = 1.0;
    words = corner;
}}
"""
    fragment = "flat in highp uvec4 words;\nout highp uvec4 texel;\nvoid main() { texel = words; }\n"
    return vertex, header + fragment
