"""The name of a cause's finding. Causes with the same name are one finding.

Two causes get one name if they go wrong in the same way, in the same direction, under the same necessary
conditions. The command and the format count only where nothing else tells them apart. These facts make up
a cause's signature. It holds stored keys only, so rewording a title changes no name.
"""

import re
from zlib import crc32

from cases.analysis.hypotheses import NO_EFFECT
from cases.analysis.trait_rows import LAYOUT_TRAITS, SET, TRAITS
from cases.analysis.traits import COLOUR_CLASSES, PLAIN_CLASSES, Traits, format_class, group_of
from cases.case import Probe, Transfer
from conformance.triage.reduction import Cause
from conformance.verdict import MISMATCHES, Verdict
from reference import PARAMETERS, BlockFormat
from reference.mistakes import MISTAKES
from reports.records import Status

_LONGEST_NAME = 64
_ROW_MODES = ("alignment", "padding", "row_length", "skip_pixels", "skip_rows")
_VENDOR_SUFFIX = re.compile("(ARB|EXT|KHR|OES|NV)$")
_CORE_NAME = "core name"
"""Stands for the vendor suffix of an alias that has none."""


def finding_name(cause: Cause) -> str:
    """A readable name with a checksum of the signature.

    It is the same for one cause in every run, so that shards and runs can be compared.
    """
    if cause.issue:
        return cause.issue.name
    if isinstance(cause.minimal, Probe):
        signature = _probe_signature(cause.minimal, cause.verdict)
    else:
        signature = _transfer_signature(cause.minimal, cause)
    if cause.after:
        signature.append("after other calls")
    checksum = crc32(repr((signature, cause.diagnosis)).encode()) & 0xFFFFFF
    # A plain colour format tells a reader nothing.
    text = " ".join(part for part in signature if part not in COLOUR_CLASSES)
    words = dict.fromkeys(re.findall("[a-z0-9]+", text.lower()))
    return f"{'-'.join(words)[:_LONGEST_NAME].rstrip('-')}-{checksum:06x}"


def _probe_signature(probe: Probe, verdict: Verdict) -> list[str]:
    parameter = PARAMETERS.get(probe.parameter)
    is_reversal = parameter and TRAITS[parameter.field].group == "reversal"
    name = "reversal" if is_reversal else probe.parameter
    return [probe.kind, name, probe.value, verdict.symptom]


def _transfer_signature(minimal: Transfer, cause: Cause) -> list[str]:
    entry, diagnosis = minimal.subject.entry, cause.diagnosis
    if diagnosis == NO_EFFECT and entry.is_alias:
        return [_CORE_NAME, "does nothing"]
    traits = _distinguishing_traits(minimal, cause)
    conditions = sorted({_trait_part(key, value) for key, value in traits.items()})
    fields = MISTAKES[diagnosis].fields if diagnosis in MISTAKES else ()
    formats = _format_part(minimal, cause, traits.get("memory", ""))
    is_distinctive = conditions or fields or formats not in ("", *PLAIN_CLASSES)
    scope = entry.family.direction if is_distinctive else entry.family.name
    return [scope, *fields, *conditions, formats, cause.verdict.symptom]


def _distinguishing_traits(minimal: Transfer, cause: Cause) -> Traits:
    """The necessary traits, without the details in which two failures of one bug tend to differ."""
    entry, necessary = minimal.subject.entry, cause.necessary
    kept = dict(necessary)
    if cause.diagnosis:
        # One wrong rule can show through several modes.
        kept = {key: value for key, value in kept.items() if key not in LAYOUT_TRAITS}
    if entry.is_alias and "entry" in kept:
        # The commands of one extension tend to share their faults.
        suffix = _VENDOR_SUFFIX.search(entry.name)
        kept["entry"] = suffix[0] if suffix else _CORE_NAME
    if kept.get("target") in ("3d", "2darray") and necessary.keys() & {"image_height", "skip_images"}:
        # These modes act only on such targets.
        del kept["target"]
    if _is_about_an_error(cause.verdict) and "memory" in kept:
        # A size argument implies a command that takes one, and a short buffer implies a buffer.
        # Which modes of a row put the end of the data on a given byte is mere arithmetic.
        kept = {key: value for key, value in kept.items() if key not in ("entry", "buffer", *_ROW_MODES)}
    if cause.verdict.symptom not in MISMATCHES and kept.get("skip_pixels") == "lsb first":
        # The order of the bits matters only to the bytes.
        kept["skip_pixels"] = SET
    return kept


def _is_about_an_error(verdict: Verdict) -> bool:
    """Whether the failure is neither wrong bytes nor a death."""
    return verdict.status is Status.FAIL and verdict.symptom not in MISMATCHES


def _format_part(minimal: Transfer, cause: Cause, memory: str) -> str:
    """As much of the class of the format as tells bugs apart. `memory` is the kind that the bug needs."""
    subject = minimal.subject
    if cause.diagnosis in MISTAKES:
        return _unit_of_layout(minimal)
    if memory == "bufsize-negative":
        return _unit_of_layout(minimal) if cause.diagnosis else ""
    if memory == "buffer-exact" and _is_about_an_error(cause.verdict):
        # One size check serves every format of whole bytes.
        return _unit_of_layout(minimal)
    if subject.internal.is_encoded and not isinstance(subject.pixels, BlockFormat) and cause.necessary:
        # Shrinking never moves to another family of compression, although they share most of their code.
        return "compressed conversion"
    name = format_class(subject.internal, subject.pixels)
    return "index" if name == "index bitmap" else name


def _unit_of_layout(case: Transfer) -> str:
    """What addresses are computed in, unless that is whole pixels. Each unit has its own code in a driver."""
    pixels = case.subject.pixels
    if isinstance(pixels, BlockFormat):
        return "blocks"
    # A bitmap of colour indices is converted by the same code as other indices.
    return "bitmap" if pixels.is_bitmap and pixels.format.aspect != "index" else ""


def _trait_part(key: str, value: str) -> str:
    """A trait as a part of a signature. The traits of one group give the same part."""
    if key in ("entry", "target", "memory"):
        return value
    if value == "below":
        return "overlap"
    if value in (SET, "out of turn"):
        return group_of(key)
    return f"{group_of(key)} {value}"
