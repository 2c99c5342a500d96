"""What a GL_RENDERER string tells."""

import re

_SOFTWARE_RENDERER = re.compile(
    r"llvmpipe|softpipe|lavapipe|swiftshader|swrast|software (rasterizer|renderer)"
    r"|gdi generic|basic render driver|mesa offscreen|^swr\b",
    re.IGNORECASE,
)


def is_software(renderer: str) -> bool:
    """Whether a GL_RENDERER string names a driver that draws on the CPU."""
    return _SOFTWARE_RENDERER.search(renderer) is not None
