"""A finding as a bug report for a driver's tracker."""

import re

from reference import RULES
from reports.records import DriverInfo, Finding
from reports.text import NO_DIAGNOSIS, abridged, extent, one_line, printable

_MOST_NAMES = 12
# An underscore between two letters or digits, as in ROW_LENGTH, is never emphasis.
_MARKUP = re.compile(r"[\\`*\[\]<>&|~#$!]|(?<![A-Za-z0-9])_|_(?![A-Za-z0-9])")
# Trackers turn these into links and notifications even when they are escaped.
_AUTOLINK = re.compile(r"@|://|www\.|[#!]\d")


def finding_markdown(finding: Finding, driver: DriverInfo) -> str:
    sections = [
        f"# {_text(finding.title)}",
        _bullets(_summary(finding)),
        "## Driver",
        _bullets(_identity(driver)),
        "## Minimal case",
        _code(finding.case),
        _block(finding.detail, "text"),
    ]
    if finding.driver_output.strip():
        sections += ["The driver printed:", _block(finding.driver_output, "text")]
    sections += ["## Extent", _bullets(_reach(finding)), "## To reproduce"]
    if finding.c_source:
        sections += [
            f"Save this as {_code(finding.name + '.c')}. It exits with 1, crashes or hangs where the bug is, "
            "exits with 0 on a correct driver, and with 2 if it gets no context.",
            _block(f"cc {finding.name}.c -lEGL && ./a.out", "sh"),
            _block(finding.c_source, "c"),
        ]
    sections += ["With pixelstore installed:", _block(finding.rerun, "sh")]
    return "\n\n".join(sections) + "\n"


def _summary(finding: Finding) -> dict[str, str]:
    rule = RULES.get(finding.rule)
    return {
        "Result": finding.status.value,
        "Diagnosis": _text(finding.diagnosis or NO_DIAGNOSIS),
        "Rule": _code(finding.rule) + (f": {rule.text} ({rule.section})" if rule else ""),
        "Needs": _text("; ".join(finding.necessary)),
        "Makes no difference": _text(", ".join(finding.irrelevant)),
        "Workaround": _text(finding.workaround),
        "Known issue": _text(finding.known_issue),
    }


def _identity(driver: DriverInfo) -> dict[str, str]:
    return {
        "Vendor": _code(driver.vendor),
        "Renderer": _code(driver.renderer) + (" (software)" if driver.software else ""),
        **{_text(api): _code(context.version_string) for api, context in driver.contexts.items()},
        "Route": _code(driver.route),
    }


def _reach(finding: Finding) -> dict[str, str]:
    return {
        "Accounts for": extent(finding),
        "APIs": _text(abridged(finding.apis, _MOST_NAMES)),
        "Entry points": _text(abridged(finding.entry_points, _MOST_NAMES)),
        "Formats": _text(abridged(finding.formats, _MOST_NAMES)),
    }


def _bullets(facts: dict[str, str]) -> str:
    return "\n".join(f"- **{label}:** {value}" for label, value in facts.items() if value)


def _text(text: str) -> str:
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
