"""Cases that put a failed control under test, so that the finding is about the call that is wrong."""

from collections.abc import Iterator

from cases.analysis.simpler_formats import other_formats
from cases.analysis.variations import changed, in_three_dimensions
from cases.case import Case, Transfer
from cases.catalog.availability import is_es
from cases.catalog.entries import ENTRIES, READ, UPLOAD, Entry
from cases.catalog.subject import Subject
from cases.catalog.surfaces import EMPTY_OPTIONS
from cases.catalog.targets import TARGETS
from cases.rules.transfers import transfer_problem
from conformance.verdict import MISMATCHES, Verdict
from reference import PIXEL_FORMATS

_ATTACHMENTS = {"face": ("face",), "3d": ("slice",), "2darray": ("layer",), "cubearray": ("layer",)}
"""For a kind of target, the surface options with which ReadPixels reads such a texture."""
_PIXELS_BY_NAME = {str(pixels): pixels for pixels in PIXEL_FORMATS.values()}


def clearer_cases(case: Case, verdict: Verdict) -> list[Transfer]:
    """Legal cases that may show the same fault and also say which call has it. The closest come first."""
    if not isinstance(case, Transfer):
        return []
    subject = case.subject
    found: list[Transfer] = []
    if verdict.control in ENTRIES:
        found += _with_call(subject, ENTRIES[verdict.control], verdict.control_pixels)
    elif verdict.symptom in MISMATCHES and EMPTY_OPTIONS.intersection(subject.surface):
        # A call that moves no pixel has no control, so nothing has checked the read-back.
        reading = ENTRIES["ReadPixels" if is_es(subject.api) else "GetTexImage"]
        if subject.entry.family is UPLOAD:
            found += _with_call(subject, reading, "")
    if verdict.is_undecided:
        # In a simpler format, the model or a third call may decide.
        found += other_formats(case)
    return [one for one in dict.fromkeys(found) if one.subject != subject and not transfer_problem(one)]


def _with_call(subject: Subject, entry: Entry, pixels_name: str) -> Iterator[Transfer]:
    """Cases that test the command `entry` on the subject's whole image, in the client format of that name."""
    pixels = _PIXELS_BY_NAME.get(pixels_name, subject.internal.native)
    same = subject._replace(entry=entry, pixels=pixels, size=subject.extent, place="whole", listed=False)
    case = Transfer(same, calm=True)
    if entry.family is READ and subject.entry.family.surface == "texture":
        # ReadPixels reads one 2D image of the texture, which is attached to a framebuffer.
        case = changed(case, target=TARGETS["2d"], size=in_three_dimensions(subject.extent)[:2])
        yield changed(case, surface=_ATTACHMENTS.get(subject.target.kind, ()))
    yield case
    yield changed(case, surface=(), immutable=False)
