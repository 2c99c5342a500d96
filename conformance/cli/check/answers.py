"""A driver's verdict, a mistake or a warning, as JSON and in words."""

from textwrap import indent
from typing import Any

from cases.usage.rules import MISUSE_RULES
from conformance.engine.examination import Examination
from reports.records import DriverInfo

Answer = dict[str, Any]
"""An object of the JSON that `check` prints. The text is made from the same object."""

ILLEGAL = "Illegal"


def about_driver(driver: DriverInfo) -> Answer:
    return {
        "name": driver.name,
        "renderer": driver.renderer,
        "software": driver.software,
        "apis": {api: one.version_string for api, one in driver.contexts.items()},
    }


def about_rule(name: str) -> Answer:
    rule = MISUSE_RULES.get(name)
    return {"rule": name, "section": rule.section if rule else "", "rule_text": rule.text if rule else ""}


def about_examination(examination: Examination) -> Answer:
    verdict, finding = examination.verdict, examination.finding
    return {
        "status": verdict.status,
        "case": examination.case.id,
        "symptom": verdict.symptom,
        **about_rule(verdict.rule),
        "detail": examination.detail,
        "workaround": examination.workaround,
        "finding": finding.title if finding else "",
        "known_issue": bool(finding and finding.known_issue),
    }


def about_misuse(error: str, rule: str, message: str, cure: str) -> Answer:
    return {"status": ILLEGAL, "error": error, "message": message, "cure": cure, **about_rule(rule)}


def about_warning(kind: str, message: str, cure: str) -> Answer:
    return {"kind": kind, "message": message, "cure": cure}


def renderer_words(driver: Answer) -> str:
    if driver["software"]:
        return f"{driver['renderer']} (a software renderer, not a GPU)"
    return str(driver["renderer"])


def misuse_words(answer: Answer) -> str:
    """The cure, then an indented line for what is wrong and one for the rule."""
    outcome = f"GL_{answer['error']}" if answer["error"] else "Undefined behaviour"
    return f"{answer['cure']}\n  {outcome}: {answer['message']}\n{particulars(answer)}"


def warning_words(answer: Answer) -> str:
    """The cure, then an indented line for the reason."""
    return f"{answer['cure']}\n  Reason: {answer['message']}\n"


def particulars(answer: Answer, *, with_diff: bool = True) -> str:
    """Indented lines for the rule, the cause, the wrong bytes and the workaround, as far as known."""
    lines = []
    if answer["rule"]:
        lines.append(f"Rule {answer['rule']} ({answer['section']}): {answer['rule_text']}")
    if answer.get("finding"):
        label = "Known issue" if answer["known_issue"] else "Cause"
        lines.append(f"{label}: {answer['finding']}")
    if with_diff and answer.get("detail") and answer["rule"]:
        lines.append(answer["detail"])
    if answer.get("workaround"):
        lines.append(f"Workaround, seen to pass: {answer['workaround']}")
    return indent("".join(f"{line}\n" for line in lines), "  ")
