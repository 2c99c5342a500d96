"""When two reduced failures are one finding.

They are if they go wrong in the same way, in the same direction, under the same necessary conditions.
The command and the format count only where nothing else tells causes apart.
"""

import re
from zlib import crc32

from cases.analysis.hypotheses import NO_EFFECT
from cases.analysis.trait_rows import TRAITS
from cases.analysis.traits import PLAIN_CLASSES, Traits, format_class, group_of
from cases.case import Case, Probe
from conformance.triage.reduction import Cause
from conformance.verdict import MISMATCHES, Verdict
from reference import PARAMETERS, Store
from reference.mistakes import MISTAKES
from reports.records import Status

_LONGEST_NAME = 64
_ROW_MODES = ("alignment", "padding", "row_length", "skip_pixels", "skip_rows")
_MODES = (*Store._fields, "padding", "opposite")


def _marks(minimal: Case, necessary: Traits, verdict: Verdict, diagnosis: str) -> list[str]:
    if isinstance(minimal, Probe):
        parameter = PARAMETERS.get(minimal.parameter)
        is_reversal = parameter and TRAITS[parameter.field].group == "reversal"
        name = "reversal" if is_reversal else minimal.parameter
        return [minimal.kind, name, minimal.value, verdict.symptom]
    subject = minimal.subject
    family = subject.entry.family
    if diagnosis == NO_EFFECT and subject.entry.is_alias:
        return ["core name", "does nothing"]
    # One wrong rule can show through several modes, so with a diagnosis they are not marks.
    kept = {name: value for name, value in necessary.items() if not (diagnosis and name in _MODES)}
    if subject.entry.is_alias and "entry" in kept:
        # The commands of one extension tend to share their faults.
        kept["entry"] = "".join(re.findall("ARB$|EXT$|KHR$|OES$|NV$", subject.entry.name)) or "core name"
    if kept.get("target") in ("3d", "2darray") and necessary.keys() & {"image_height", "skip_images"}:
        del kept["target"]
    is_about_bytes = verdict.symptom in MISMATCHES or verdict.status is not Status.FAIL
    if not is_about_bytes and "memory" in kept:
        # A size argument implies a command that takes one, and a short buffer implies a buffer.
        # Which modes of a row put the end of the data on a given byte is mere arithmetic.
        kept = {name: value for name, value in kept.items() if name not in ("entry", "buffer", *_ROW_MODES)}
    if verdict.symptom not in MISMATCHES and kept.get("skip_pixels") == "lsb first":
        kept["skip_pixels"] = "set"
    marks = sorted({_mark(name, value) for name, value in kept.items()})
    fields = MISTAKES[diagnosis].fields if diagnosis in MISTAKES else ()
    kind = format_class(subject.internal, subject.pixels).replace("index bitmap", "index")
    if diagnosis in MISTAKES or kept.get("memory") == "bufsize-negative":
        kind = next((word for word in ("bitmap", "blocks") if word in kind and diagnosis), "")
    elif not is_about_bytes and kept.get("memory") == "buffer-exact":
        # One size check serves every format of whole bytes.
        kind = next((word for word in ("bitmap", "blocks") if word in kind), "")
    scope = family.direction if marks or fields or kind not in ("", *PLAIN_CLASSES) else family.name
    return [scope, *fields, *marks, kind, verdict.symptom]


def _mark(name: str, value: str) -> str:
    if name in ("entry", "target", "memory"):
        return value
    if value == "below":
        return "overlap"
    value = "set" if value == "out of turn" else value
    group = group_of(name)
    return group if value == "set" else f"{group} {value}"


def finding_name(cause: Cause) -> str:
    """The same for one cause in every run, so that shards and runs can be compared."""
    if cause.issue:
        return cause.issue.name
    marks = _marks(cause.minimal, cause.necessary, cause.verdict, cause.diagnosis)
    marks += ["after other calls"] * bool(cause.after)
    signature = repr((marks, cause.diagnosis))
    words = dict.fromkeys(
        re.findall("[a-z0-9]+", " ".join(mark for mark in marks if not mark.startswith("colour")).lower())
    )
    checksum = crc32(signature.encode()) & 0xFFFFFF
    return f"{'-'.join(words)[:_LONGEST_NAME].rstrip('-')}-{checksum:06x}"
