"""A reduced failure in words."""

from cases.case import Case, Probe, Transfer
from cases.probes import probe_value
from cases.trait_words import condition
from cases.traits import PLAIN_CLASSES, Traits, format_class
from conformance.comparison import verdict
from conformance.triage.patterns import SPOILS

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
