"""A reduced failure in words."""

from cases.case import Case, Probe, Transfer
from cases.probes import probe_value
from cases.traits import PLAIN_CLASSES, Traits, format_class
from conformance.comparison import verdict
from conformance.triage.patterns import SPOILS
from reference.parameters import BY_FIELD, opposite

_SYMPTOMS = {
    verdict.WRONG_PIXELS: "wrong pixels",
    verdict.STRAY_WRITES: "writes outside the selected pixels",
    verdict.NO_ERROR_RAISED: "the required error is missing",
    verdict.REFUSED_BUT_WROTE: "a refused call has an effect",
    verdict.WRONG_STATE: "wrong state",
    verdict.CONTROL_FAILED: "a tightly packed control transfer fails",
    verdict.CRASHED.symptom: "crashes",
    verdict.HUNG.symptom: "never returns",
    verdict.LOST_CONTEXT.symptom: "loses the context",
    SPOILS.symptom: "makes later, unrelated calls fail",
}
_MEMORIES = {
    "client-end": "memory that ends at the last pixel",
    "client-start": "memory that starts at the pointer",
    "buffer-exact": "a buffer that ends at the last pixel",
    "buffer-short": "a buffer one byte short",
    "buffer-mapped": "a persistently mapped buffer",
    "bufsize-short": "a bufSize one byte short",
    "bufsize-negative": "a negative bufSize",
    "buffer-bufsize-short": "a short bufSize beside a buffer",
    "imagesize-wrong": "a wrong imageSize",
}
_TRAITS = {
    "padding": "padded rows",
    "buffer": "a pixel buffer",
    "stride": "a huge stride",
    "listed": "a display list",
    "level": "a level above 0",
    "immutable": "immutable storage",
    "size": "a large image",
}
_TARGETS = {
    "1darray": "1D array",
    "2darray": "2D array",
    "cubearray": "cube array",
    "face": "cube face",
    "rect": "rectangle",
    "cube": "whole cube",
}


def parameter_name(case: Transfer, field: str) -> str:
    return BY_FIELD[case.subject.entry.family.direction, field].name


def condition(case: Transfer, trait: str, value: str) -> str:
    subject = case.subject
    if trait in case.store._fields:
        number = getattr(case.store, trait)
        if value == "lsb first":
            return f"{parameter_name(case, trait)} {number} under {parameter_name(case, 'lsb_first')}"
        if value == "below":
            return f"{parameter_name(case, trait)} below the {'width' if trait == 'row_length' else 'height'}"
        return parameter_name(case, trait) + ("" if isinstance(number, bool) else f" {number}")
    particular = {
        "shift": f"an offset of {case.shift}",
        "memory": _MEMORIES.get(value, value),
        "opposite": f"{opposite(subject.entry.family.direction)} modes set",
        "place": "a region inside the image" if value == "inset" else "a region over the framebuffer's edge",
        "entry": "gl" + value,
        "target": f"a {_TARGETS.get(value, value.upper())} texture",
    }
    return particular.get(trait) or _TRAITS[trait]


def conditions(case: Case, necessary: Traits) -> list[str]:
    if isinstance(case, Probe):
        return [case.parameter] * bool(case.parameter) + [
            f"the value {probe_value(case):g}" for _ in case.value[:1]
        ]
    shown = {
        name: value
        for name, value in necessary.items()
        if name != "entry" and (name, "memory" in necessary) != ("buffer", True)
    }
    words = [condition(case, name, value) for name, value in shown.items()]
    blocks = [word for word in words if "_COMPRESSED_BLOCK_" in word]
    if len(blocks) > 1:
        names = [word.split()[0].rpartition("_")[2].lower() for word in blocks]
        words = [word for word in words if word not in blocks] + [f"block {'/'.join(names)} set"]
    subject = case.subject
    if not subject.entry.only and format_class(subject.internal, subject.pixels) not in PLAIN_CLASSES:
        converts = "conversion" in format_class(subject.internal, subject.pixels)
        words.append(f"{subject.pixels}" + f" on {subject.internal.name}" * converts)
    return words


def command(case: Case) -> str:
    if isinstance(case, Transfer):
        return "gl" + case.subject.entry.name
    kinds = {
        "setf": "glPixelStoref",
        "attrib": "glPopClientAttrib",
        "other-attrib": "glPopClientAttrib",
        "initial": "A new context",
    }
    return kinds.get(case.kind, "glPopClientAttrib" if case.kind == "attrib-buffers" else "glPixelStorei")


def title(case: Case, necessary: Traits, symptom: str, diagnosis: str) -> str:
    words = conditions(case, necessary)
    circumstances = " with " + " and ".join(filter(None, (", ".join(words[:-1]), words[-1]))) if words else ""
    outcome = diagnosis or _SYMPTOMS.get(symptom) or (f"raises {symptom}" if symptom.isupper() else symptom)
    return f"{command(case)}{circumstances}: {outcome}"
