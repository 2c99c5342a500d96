"""What the API that `layout --api` names lacks for an upload of the image."""

from collections.abc import Iterable, Iterator

from cases.catalog.internals import INTERNALS
from cases.catalog.legal_pairings import pairing_requirement
from cases.usage.driver_checks import LEAST_VERSIONS, requirement_words
from cases.usage.modes import missing_mode
from conformance.cli.layout.query import Query
from reference import BlockFormat, Profile
from reference.parameters import BY_FIELD

_LATEST_DESKTOP_VERSION = (4, 6)


def api_notes(query: Query) -> Iterator[str]:
    if query.api:
        yield from missing_modes(query, query.store.changed())
        yield from _missing_format(query)


def _plain_profile(api: str) -> Profile:
    """A context with no extensions: the oldest version of ES, or the latest of desktop GL."""
    return Profile(api, LEAST_VERSIONS[api] if api.startswith("gles") else _LATEST_DESKTOP_VERSION)


def missing_modes(query: Query, fields: Iterable[str]) -> Iterator[str]:
    """A sentence for each of the modes that the query's API lacks."""
    if not query.api:
        return
    for field in fields:
        parameter = BY_FIELD.get(("unpack", field)) or BY_FIELD["pack", field]
        if mistake := missing_mode(parameter, _plain_profile(query.api)):
            yield f"{mistake}. {mistake.cure}"


def _missing_format(query: Query) -> Iterator[str]:
    profile, pixels, entry = _plain_profile(query.api), query.pixels, query.as_call().entry
    if isinstance(pixels, BlockFormat):
        requirements = [pixels.requires]
    else:
        # Any internal format that takes the pixels will do.
        requirements = []
        for internal in INTERNALS.values():
            pairing = pairing_requirement(query.api, entry, internal, pixels)
            if pairing is not None:
                requirements.append(f"{internal.needs.on(query.api)} {pairing}")
    lacks = [profile.lacks(requirement) for requirement in requirements]
    if "" in lacks:
        return
    needs_other_api = not lacks or lacks[0] in ("es", "gl")
    if needs_other_api:
        yield f"{query.api} cannot upload {pixels}. Convert the data to a format that it has."
        return
    note = f"plain {query.api} cannot upload {pixels}: it needs {requirement_words(lacks[0])}."
    if "EXT_texture_rg" in lacks[0]:
        note += " LUMINANCE and LUMINANCE_ALPHA have the same layout as RED and RG."
    yield note
