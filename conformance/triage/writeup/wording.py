"""A reduced failure in words. Nothing reads them back."""

from cases.analysis.trait_rows import TRAITS
from cases.analysis.traits import condition
from cases.case import Case, Probe, Transfer
from cases.catalog.tokens import error_name
from cases.rules.state_tests import probe_value
from conformance import verdict
from conformance.outcomes import BREAKS_LATER_CALLS
from conformance.triage.reduction import Cause
from conformance.triage.writeup.format_limits import CLIENT, INTERNAL
from conformance.triage.writeup.surroundings import Surroundings
from conformance.verdict import Verdict
from reports.text import listed

CUT_SHORT = (
    "The search for this bug used up its budget. The case may not be minimal, and the bug may need "
    "more than the title says."
)
_SYMPTOMS = {
    verdict.WRONG_PIXELS: "wrong pixels",
    verdict.STRAY_WRITES: "writes outside the selected pixels",
    verdict.NO_ERROR_RAISED: "the required error is missing",
    verdict.REFUSED_BUT_WROTE: "a refused call has an effect",
    verdict.WRONG_STATE: "wrong state",
    verdict.CONTROL_FAILED: "wrong pixels",
    verdict.MISSING_FUNCTION: "the function is missing",
    verdict.CRASHED.symptom: "crashes",
    verdict.HUNG.symptom: "never returns",
    verdict.LOST_CONTEXT.symptom: "resets the GPU, and the context is lost",
    BREAKS_LATER_CALLS.symptom: "makes later, unrelated calls fail",
}
_PROBE_COMMANDS = {
    "setf": "glPixelStoref",
    "initial": "A new context",
    **dict.fromkeys(("attrib", "other-attrib", "attrib-buffers"), "glPopClientAttrib"),
}


def conditions(cause: Cause, around: Surroundings) -> list[str]:
    """What the bug needs, in the order in which a title lists it."""
    case = cause.minimal
    if isinstance(case, Probe):
        value = f"the value {probe_value(case):g}" if case.value else ""
        return [words for words in (case.parameter, value) if words]
    of_traits = {key: _of_trait(case, cause, key) for key in cause.necessary} | around.exact
    size = of_traits.pop("size", "")
    found = [*of_traits.values(), formats(around), size, *around.absent.values()]
    if cause.after:
        commands = dict.fromkeys(map(_command, cause.after))
        found.append(f"an earlier {' and '.join(commands)}")
    # Several traits may have the same words, or none.
    return [words for words in dict.fromkeys(found) if words]


def _of_trait(case: Transfer, cause: Cause, key: str) -> str:
    """The words for a necessary trait. Empty if the command, or another trait, already names it."""
    necessary = cause.necessary
    if key == "entry" or (key == "buffer" and "memory" in necessary):
        return ""
    blocks = [one.removeprefix("block_") for one in necessary if TRAITS[one].group == "blocks"]
    if TRAITS[key].group == "blocks" and len(blocks) > 1:
        return f"block {'/'.join(blocks)} set"
    return condition(case, key, necessary[key])


def formats(around: Surroundings) -> str:
    """The client formats and the internal formats as one condition, such as "RED/FLOAT on R16F"."""
    return " on ".join(around.formats[key] for key in (CLIENT, INTERNAL) if key in around.formats)


def title(cause: Cause, words: list[str], diagnosis: str) -> str:
    """The title of a new finding: the command at fault, the conditions in `words`, and what goes wrong.

    If the fault is in a control, the title names that call. It never uses the word "control".
    """
    seen, case = cause.verdict, cause.minimal
    command, other = _command(case), f"gl{seen.control}"
    circumstances = f" with {listed(words)}" if words else ""
    if cause.harm:
        return f"{command}{circumstances}: spoils a later, unrelated call ({_outcome(cause.harm)})"
    if not seen.control or (other == command and not seen.is_undecided):
        return f"{command}{circumstances}: {diagnosis or _outcome(seen)}"
    if isinstance(case, Probe):
        return f"{command}{circumstances}: {other} gives a wrong value"
    if seen.control_pixels:
        other += f" as {seen.control_pixels}"
    if seen.is_undecided:
        return f"{command}{circumstances}: disagrees with {other}, and either may be wrong"
    return f"{other}, on the image of a {command}{circumstances}: {_outcome(seen)}"


def _outcome(seen: Verdict) -> str:
    """What goes wrong. A symptom that has no words of its own is the name of a GL error."""
    if seen.error:
        return f"raises {error_name(seen.error)}"
    return _SYMPTOMS.get(seen.symptom) or f"raises {seen.symptom}"


def _command(case: Case) -> str:
    if isinstance(case, Transfer):
        return "gl" + case.subject.entry.name
    return _PROBE_COMMANDS.get(case.kind, "glPixelStorei")
