"""When a control fails, the finding is about its call. This gives cases that make the same call."""

from collections.abc import Iterator

from cases.analysis.variations import changed
from cases.case import Case, Subject, Transfer
from cases.catalog.entries import ENTRIES, READ
from cases.catalog.targets import TARGETS
from cases.legality import transfer_problem
from conformance.verdict import Verdict
from reference import PIXEL_FORMATS

_ATTACHMENTS = {"face": ("face",), "3d": ("slice",), "2darray": ("layer",), "cubearray": ("layer",)}
"""For a kind of target, the surface options with which ReadPixels reads such a texture."""
_PIXELS_BY_NAME = {str(pixels): pixels for pixels in PIXEL_FORMATS.values()}


def cases_of_control(case: Case, verdict: Verdict) -> list[Transfer]:
    """Legal cases whose call under test is the control that a verdict names, the closest first."""
    if not isinstance(case, Transfer) or verdict.control not in ENTRIES:
        return []
    found = dict.fromkeys(_variants(case.subject, verdict))
    return [one for one in found if one.subject != case.subject and not transfer_problem(one)]


def _variants(subject: Subject, verdict: Verdict) -> Iterator[Transfer]:
    entry = ENTRIES[verdict.control]
    pixels = _PIXELS_BY_NAME.get(verdict.control_pixels, subject.internal.native)
    same = subject._replace(entry=entry, pixels=pixels, size=subject.extent, place="whole", listed=False)
    case = Transfer(same, calm=True)
    if entry.family is READ and subject.entry.family.surface == "texture":
        case = changed(case, target=TARGETS["2d"], size=(*subject.extent, 1)[:2])
        yield changed(case, surface=_ATTACHMENTS.get(subject.target.kind, ()))
    yield case
    yield changed(case, surface=(), immutable=False)
