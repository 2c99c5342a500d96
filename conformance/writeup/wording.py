"""A reduced failure in words."""

import re

from cases.analysis.traits import PLAIN_CLASSES, Traits, condition, format_class
from cases.case import Case, Probe, Transfer
from cases.probes import probe_value
from conformance import verdict
from conformance.outcomes import BREAKS_LATER_CALLS, Explanation

_SYMPTOMS = {
    verdict.WRONG_PIXELS: "wrong pixels",
    verdict.STRAY_WRITES: "writes outside the selected pixels",
    verdict.NO_ERROR_RAISED: "the required error is missing",
    verdict.REFUSED_BUT_WROTE: "a refused call has an effect",
    verdict.WRONG_STATE: "wrong state",
    verdict.CONTROL_FAILED: "a tightly packed control transfer fails",
    verdict.CRASHED.symptom: "crashes",
    verdict.HUNG.symptom: "never returns",
    verdict.LOST_CONTEXT.symptom: "resets the GPU, and the context is lost",
    BREAKS_LATER_CALLS.symptom: "makes later, unrelated calls fail",
}


def conditions(
    case: Case, necessary: Traits, formats: str, is_client_only: bool, after: list[Case]
) -> list[str]:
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
    earlier = " and ".join(dict.fromkeys(map(command, after)))
    return [
        *words,
        *filter(None, (formats, "client memory" * is_client_only, earlier and f"an earlier {earlier}")),
    ]


def special_format(case: Transfer) -> str:
    """Its format, if that is of a class with code of its own."""
    subject = case.subject
    kind = format_class(subject.internal, subject.pixels)
    if subject.entry.only or kind in PLAIN_CLASSES:
        return ""
    return f"{subject.pixels}" + f" on {subject.internal.name}" * ("conversion" in kind)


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


def title(case: Case, words: list[str], explanation: Explanation, diagnosis: str) -> str:
    """`words` are the conditions."""
    symptom = explanation.verdict.symptom
    if query := re.search(r"from (glGet[BF]\w+)", explanation.detail):
        diagnosis = f"{query[1]} gives a wrong value"
    circumstances = " with " + " and ".join(filter(None, (", ".join(words[:-1]), words[-1]))) if words else ""
    outcome = diagnosis or _SYMPTOMS.get(symptom) or (f"raises {symptom}" if symptom.isupper() else symptom)
    return f"{command(case)}{circumstances}: {outcome}"
