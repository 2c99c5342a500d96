"""A finding as a bug report for a driver's tracker."""

import re
import sys

from reference import RULES
from reports.assessment.conditions import parsed
from reports.assessment.severity import harm
from reports.records import DriverInfo, Finding
from reports.reproducer import build_line
from reports.text import abridged, extent, one_line, printable, title, trigger, without_repeats, workaround
from reports.writers.calls import key_calls, profile_of

_MOST_EARLIER_CASES = 2
_MOST_NAMES = 12
# An underscore between two letters or digits, as in ROW_LENGTH, is never emphasis.
_MARKUP = re.compile(r"[\\`*\[\]<>&|~#$!]|(?<![A-Za-z0-9])_|_(?![A-Za-z0-9])")
# Trackers turn these into links and notifications even when they are escaped.
_AUTOLINK = re.compile(r"@|://|www\.|[#!]\d")


def finding_markdown(finding: Finding, driver: DriverInfo, platform: str = sys.platform) -> str:
    """The bug report. `platform` is that of the run, as `sys.platform` names it."""
    sections = [f"# {_text(title(finding))}", _opening(finding, driver)]
    if calls := calls_that_matter(finding, driver):
        sections.append(_block(calls, "c"))
    sections.append(_block(finding.detail, "text"))
    if finding.driver_output.strip():
        sections += ["The driver printed:", _block(without_repeats(finding.driver_output), "text")]
    sections += [_bullets(_analysis(finding)), "## Where it was seen"]
    sections += [_bullets(_identity(driver) | _reach(finding)), "## To reproduce"]
    if finding.c_source:
        sections += [
            f"Save this as {_code(finding.name + '.c')}. It exits with 1, crashes or hangs where the bug is, "
            "exits with 0 on a correct driver, and with 2 if it gets no suitable context.",
            _block(build_line(driver, f"{finding.name}.c", platform), "sh"),
            _block(finding.c_source, "c"),
        ]
    sections += ["With pixelstore installed:", _block(finding.rerun, "sh")]
    return "\n\n".join(sections) + "\n"


def calls_that_matter(finding: Finding, driver: DriverInfo) -> str:
    """The key calls of the minimal case, after those of the cases it needs. Empty if an id cannot be read."""
    earlier = finding.after[-_MOST_EARLIER_CASES:]
    parts = []
    if unshown := len(finding.after) - len(earlier):
        parts.append(f"// first the calls of {unshown} more, which are in the program")
    for case in map(parsed, [*earlier, finding.case]):
        if case is None or case.api not in driver.contexts:
            return ""
        calls = key_calls(case, profile_of(driver, case.api), shows_wait="gpu" in finding.limits)
        parts.append("\n".join(calls))
    return "\n\n// and then, in the same context:\n".join(parts)


def _opening(finding: Finding, driver: DriverInfo) -> str:
    context = driver.contexts.get(finding.case.partition(".")[0])
    renderer = context.renderer if context and context.renderer else driver.renderer
    version = f", {_code(context.version_string)}" if context else ""
    return f"On {_code(renderer)}{version}:"


def _analysis(finding: Finding) -> dict[str, str]:
    rule = RULES.get(finding.rule)
    advice, passing_case = workaround(finding)
    proof = f" {_code(passing_case)} passes." if passing_case else ""
    return {
        "Severity": harm(finding),
        "Specification": f"{rule.text} ({_sections(rule.section)})" if rule else _code(finding.rule),
        "Diagnosis": _text(finding.diagnosis),
        "Needs": _text(trigger(finding)),
        "Makes no difference": _text(", ".join(finding.irrelevant)),
        "Workaround": _text(advice) + proof,
        "Note": _text(finding.known_issue_note),
    }


def _sections(sections: str) -> str:
    """A rule's sections, with the name of the specification that the table of rules takes for granted."""
    if sections.startswith(("§", "table")):
        return f"OpenGL 4.6 Compatibility {sections}"
    return sections


def _identity(driver: DriverInfo) -> dict[str, str]:
    options = " ".join(f"--{option} {value}" for option, value in driver.selection.items())
    return {
        "Vendor": _code(driver.vendor),
        "Renderer": _code(driver.renderer) + (" (software)" if driver.software else ""),
        "Route": f"{_code(driver.route)} {_code(options)}".strip(),
    }


def _reach(finding: Finding) -> dict[str, str]:
    return {
        "APIs": _text(abridged(finding.apis, _MOST_NAMES)),
        "Entry points": _text(abridged(finding.entry_points, _MOST_NAMES)),
        "Formats": _text(abridged(finding.formats, _MOST_NAMES)),
        "Extent": f"{extent(finding)}; the simplest is {_code(finding.case)}",
        "Runs after": ", ".join(map(_code, finding.after[-_MOST_NAMES:])),
    }


def _bullets(facts: dict[str, str]) -> str:
    return "\n".join(f"- **{label}:** {value}" for label, value in facts.items() if value)


def _text(text: str) -> str:
    """Text that Markdown shows as it is, with no markup and no link."""
    words = one_line(text).split(" ")
    return " ".join(
        _code(word) if _AUTOLINK.search(word) else _MARKUP.sub(r"\\\g<0>", word) for word in words
    )


def _code(text: str) -> str:
    text = one_line(text)
    if "`" not in text:
        return f"`{text}`" if text else ""
    fence = _fence(text, 1)
    return f"{fence} {text} {fence}"


def _block(text: str, language: str) -> str:
    fence = _fence(text, 3)
    return f"{fence}{language}\n{printable(text).rstrip()}\n{fence}"


def _fence(text: str, least: int) -> str:
    """More backticks than any run inside the text, which therefore cannot close it."""
    return "`" * max([least, *(len(run) + 1 for run in re.findall("`+", text))])
