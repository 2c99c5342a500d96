"""What a row of the catalog needs from desktop GL and from ES."""

from functools import cache
from typing import NamedTuple


class Needs(NamedTuple):
    """Requirements as `Profile.has` reads them; None where the API has no such thing."""

    gl: str | None = ""
    es: str | None = None

    def on(self, api: str) -> str | None:
        """The requirement on an API, or None if no context of that API can meet it."""
        return _on(self, api)


@cache
def _on(needs: Needs, api: str) -> str | None:
    requirement = needs.es if is_es(api) else needs.gl
    if requirement is None:
        return None
    if api != "gl-compat" and "compat" in requirement.split():
        return None
    if api == "gles2" and any(map(_needs_es3, requirement.split())):
        return None
    return requirement


def _needs_es3(clause: str) -> bool:
    """Whether every alternative of a clause is a version of ES 3."""
    return all(term.startswith("es3.") for term in clause.split("|"))


def is_es(api: str) -> bool:
    return api.startswith("gles")


EVERYWHERE = Needs("", "")
FRAMEBUFFERS = "gl3.0|es2.0|ARB_framebuffer_object|EXT_framebuffer_object"
