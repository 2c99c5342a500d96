"""State that a transfer must ignore. Each row would spoil a draw, and so a transfer that is done by one.

The calls are written in the notation of `scripts.notation`.
"""

from typing import NamedTuple

from cases.catalog import scopes
from cases.catalog.availability import EVERYWHERE, Needs
from cases.catalog.scopes import Scope


class State(NamedTuple):
    """A piece of GL state that is set during the call under test, and must not change its result."""

    name: str
    """Its token in an id, and its name as a trait."""
    words: str
    """As a condition in the title of a finding."""
    enter: str
    """The calls that set it."""
    leave: str
    """The calls that undo it."""
    needs: Needs = EVERYWHERE
    scope: Scope = scopes.NO_FRAGMENTS
    follows_use: bool = False
    """The image is read once beforehand: a driver may give it storage only then."""


_GL, _LEGACY = Needs(), Needs("compat")
_GL3, _GL3_ES3 = Needs("gl3.0"), Needs("gl3.0", "es3.0")


# Each of these helpers gives a row its `enter` and `leave`.


def _switch(*names: str, on: str = "", off: str = "") -> tuple[str, str]:
    """Enable some capabilities and make the calls `on`; then disable them and make the calls `off`."""
    enable = "".join(f"Enable {name}; " for name in names)
    disable = "".join(f"Disable {name}; " for name in names)
    return enable + on, disable + off


def _setting(call: str, value: str, usual: str) -> tuple[str, str]:
    """Make a call with a value; then make it with the usual one."""
    return f"{call} {value}", f"{call} {usual}"


def _parameter(name: str, value: str, usual: str) -> tuple[str, str]:
    return _setting(f"TexParameteri $binding {name}", value, usual)


def _counting(target: str) -> tuple[str, str]:
    """Begin a query; then end it, and check that it counted nothing."""
    return f"BeginQuery {target} $query", f"EndQuery {target}; check_query $query"


def _condition(target: str, suffix: str = "") -> tuple[str, str]:
    """Begin conditional rendering that discards every draw; then end it."""
    nothing_drawn = f"BeginQuery {target} $query; EndQuery {target}"
    return (
        f"{nothing_drawn}; BeginConditionalRender{suffix} $query QUERY_WAIT",
        f"EndConditionalRender{suffix}",
    )


_FRAGMENT_OPERATIONS = (
    State("under-scissor", "a scissor test", *_switch("SCISSOR_TEST", on="Scissor 1 1 1 1")),
    State("under-colour-mask", "colour writes masked", *_setting("ColorMask", "0 0 0 0", "1 1 1 1")),
    State("under-depth-mask", "depth writes masked", *_setting("DepthMask", "0", "1")),
    State("under-stencil-mask", "stencil writes masked", *_setting("StencilMask", "0", "-1")),
    State("under-blending", "blending", *_switch("BLEND", on="BlendFunc ZERO ONE", off="BlendFunc ONE ZERO")),
    State(
        "under-depth-test", "a depth test", *_switch("DEPTH_TEST", on="DepthFunc NEVER", off="DepthFunc LESS")
    ),
    State(
        "under-stencil-test",
        "a stencil test",
        *_switch("STENCIL_TEST", on="StencilFunc NEVER 0 -1", off="StencilFunc ALWAYS 0 -1"),
    ),
    State(
        "under-coverage",
        "sample coverage",
        *_switch(
            "SAMPLE_COVERAGE",
            "SAMPLE_ALPHA_TO_COVERAGE",
            on="SampleCoverage 0.0 0",
            off="SampleCoverage 1.0 0",
        ),
        Needs("gl1.3", ""),
    ),
    State(
        "under-sample-mask",
        "a sample mask",
        *_switch("SAMPLE_MASK", on="SampleMaski 0 0", off="SampleMaski 0 -1"),
        Needs("gl3.2", "es3.1"),
    ),
    State(
        "under-logic-op",
        "a logic op",
        *_switch("COLOR_LOGIC_OP", on="LogicOp INVERT", off="LogicOp COPY"),
        _GL,
    ),
    State("under-srgb", "FRAMEBUFFER_SRGB", *_switch("FRAMEBUFFER_SRGB"), _GL3, scopes.NOT_DECODED),
    State(
        "under-window-rectangles",
        "window rectangles",
        *_setting("WindowRectanglesEXT", "INCLUSIVE_EXT 0 NULL", "EXCLUSIVE_EXT 0 NULL"),
        Needs("EXT_window_rectangles", "es3.0 EXT_window_rectangles"),
    ),
)
_DRAWING = (
    State("under-discard", "rasteriser discard", *_switch("RASTERIZER_DISCARD"), _GL3_ES3),
    State("under-condition", "conditional rendering", *_condition("SAMPLES_PASSED"), _GL3),
    State(
        "under-nv-condition",
        "conditional rendering",
        *_condition("ANY_SAMPLES_PASSED", "NV"),
        Needs(None, "es3.0 NV_conditional_render"),
    ),
    State(
        "under-occlusion-query",
        "an active occlusion query",
        *_counting("ANY_SAMPLES_PASSED"),
        Needs("gl3.3", "es3.0"),
    ),
    State(
        "under-primitive-query",
        "an active primitive query",
        *_counting("PRIMITIVES_GENERATED"),
        Needs("gl3.0", "es3.2"),
    ),
    State(
        "under-program",
        "a bound program",
        *_setting("UseProgram", "$program", "0; restore UseProgram"),
        Needs("gl2.0", ""),
    ),
    State(
        "under-feedback",
        "active transform feedback",
        "BindBufferBase TRANSFORM_FEEDBACK_BUFFER 0 $spare_buffer; "
        "BufferData TRANSFORM_FEEDBACK_BUFFER 4096 NULL STREAM_READ; UseProgram $feedback_program; "
        "BeginQuery TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN $query; BeginTransformFeedback TRIANGLES",
        "EndTransformFeedback; EndQuery TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN; check_query $query; "
        "BindBufferBase TRANSFORM_FEEDBACK_BUFFER 0 0; UseProgram 0; restore UseProgram",
        Needs("gl4.4"),
    ),
    State(
        "under-incomplete-framebuffer",
        "an incomplete draw framebuffer",
        *_setting("BindFramebuffer DRAW_FRAMEBUFFER", "$empty_framebuffer", "0; restore BindFramebuffer"),
        _GL3_ES3,
    ),
    State(
        "under-no-draw-buffer",
        "no draw buffer",
        *_setting("DrawBuffers 1", "[NONE]", "[COLOR_ATTACHMENT0]"),
        _GL3_ES3,
        scopes.COLOUR_READ,
    ),
    State(
        "under-clip-control",
        "an upper left clip origin",
        *_setting("ClipControl", "UPPER_LEFT ZERO_TO_ONE", "LOWER_LEFT NEGATIVE_ONE_TO_ONE"),
        Needs("gl4.5|ARB_clip_control"),
    ),
    State("under-clip-distance", "a clip distance", *_switch("CLIP_DISTANCE0"), _GL),
)
# The raster position is set by now, so even the commands that make fragments ignore these.
_GEOMETRY = (
    State(
        "under-viewport",
        "a small viewport",
        *_setting("Viewport", "1 1 1 1", "0 0 64 64; restore Viewport"),
        scope=scopes.ANY,
    ),
    State(
        "under-culling",
        "face culling",
        *_switch("CULL_FACE", on="CullFace FRONT_AND_BACK", off="CullFace BACK"),
        scope=scopes.ANY,
    ),
    State(
        "under-polygon-offset",
        "a polygon offset",
        *_switch("POLYGON_OFFSET_FILL", on="PolygonOffset 1.0 65536.0", off="PolygonOffset 0.0 0.0"),
        scope=scopes.ANY,
    ),
    State(
        "under-polygon-mode",
        "polygons drawn as points",
        *_setting("PolygonMode FRONT_AND_BACK", "POINT", "FILL"),
        _GL,
        scopes.ANY,
    ),
    State("under-lighting", "lighting", *_switch("LIGHTING"), _LEGACY, scopes.ANY),
    State(
        "under-matrix", "a model-view matrix", "Translatef 9.0 9.0 9.0", "LoadIdentity", _LEGACY, scopes.ANY
    ),
    State(
        "under-stipple",
        "an empty polygon stipple",
        *_switch("POLYGON_STIPPLE", on="PolygonStipple $zeros"),
        _LEGACY,
        scopes.NO_STIPPLE,
    ),
)
_FIXED_FUNCTION = (
    State(
        "under-alpha-test",
        "an alpha test",
        *_switch("ALPHA_TEST", on="AlphaFunc NEVER 0.0", off="AlphaFunc ALWAYS 0.0"),
        _LEGACY,
    ),
    State("under-fog", "fog", *_switch("FOG"), _LEGACY),
    State("under-texturing", "fixed-function texturing", *_switch("TEXTURE_2D"), _LEGACY, scopes.TEXTURABLE),
    State(
        "under-zoom", "a pixel zoom", *_setting("PixelZoom", "2.0 -1.0", "1.0 1.0"), _LEGACY, scopes.UNZOOMED
    ),
    State(
        "under-scale",
        "RED_SCALE",
        *_setting("PixelTransferf RED_SCALE", "0.5", "1.0"),
        _LEGACY,
        scopes.UNCONVERTED,
    ),
    State(
        "under-index-offset",
        "INDEX_OFFSET",
        *_setting("PixelTransferf INDEX_OFFSET", "1.0", "0.0"),
        _LEGACY,
        scopes.UNCONVERTED,
    ),
)
_SAMPLING = (
    State(
        "under-filter",
        "linear filtering",
        *_parameter("TEXTURE_MAG_FILTER", "LINEAR", "NEAREST"),
        scope=scopes.TEXTURE,
    ),
    State(
        "under-swizzle",
        "a texture swizzle",
        *_parameter("TEXTURE_SWIZZLE_R", "ONE", "RED"),
        Needs("gl3.3|ARB_texture_swizzle", "es3.0"),
        scopes.TEXTURE,
    ),
    State(
        "under-base-level",
        "a base level above the image",
        *_parameter("TEXTURE_BASE_LEVEL", "$next_level", "0"),
        Needs("gl2.1", "es3.0"),
        scopes.MIPMAPPED_TEXTURE,
        follows_use=True,
    ),
    State(
        "under-generate-mipmap",
        "GENERATE_MIPMAP",
        *_parameter("GENERATE_MIPMAP", "1", "0"),
        Needs("compat gl1.4"),
        scopes.FILTERED_UPLOAD,
    ),
    State(
        "under-comparison",
        "depth comparison",
        *_parameter("TEXTURE_COMPARE_MODE", "COMPARE_REF_TO_TEXTURE", "NONE"),
        Needs("gl1.4", "es3.0"),
        scopes.DEPTH_TEXTURE,
    ),
    State(
        "under-stencil-texturing",
        "stencil texturing",
        *_parameter("DEPTH_STENCIL_TEXTURE_MODE", "STENCIL_INDEX", "DEPTH_COMPONENT"),
        Needs("gl4.3|ARB_stencil_texturing", "es3.1"),
        scopes.DEPTH_STENCIL_TEXTURE,
    ),
    State(
        "under-sampler",
        "a bound sampler object",
        "SamplerParameteri $sampler TEXTURE_MIN_LOD 2; "
        "SamplerParameteri $sampler TEXTURE_COMPARE_MODE COMPARE_REF_TO_TEXTURE; BindSampler 0 $sampler",
        "BindSampler 0 0",
        Needs("gl3.3|ARB_sampler_objects", "es3.0"),
        scopes.ANY,
    ),
    State(
        "under-texture-unit",
        "a texture unit other than 0",
        "BindTexture $binding $on_first_unit; ActiveTexture TEXTURE3; BindTexture $binding $on_active_unit",
        "BindTexture $binding 0; ActiveTexture TEXTURE0; BindTexture $binding $texture",
        Needs("gl1.3", ""),
        scopes.TEXTURE,
    ),
)

STATES = {
    row.name: row for row in (*_FRAGMENT_OPERATIONS, *_DRAWING, *_GEOMETRY, *_FIXED_FUNCTION, *_SAMPLING)
}
"""States are entered in this order, and left in the opposite one."""
