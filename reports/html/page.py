"""Putting markup, styles, script and data into one file."""

import base64
import hashlib
import json
import zlib
from html import escape
from importlib.resources import files
from string import Template

from reports.assessment.advice import advise
from reports.assessment.compatibility import Table
from reports.assessment.naming import run_labels
from reports.assessment.severity import harm
from reports.html.content import RunPair, attachments, overview
from reports.runs.conclusion import is_whole, judge
from reports.runs.merging import Run
from reports.text import extent, one_line, title

_STYLES = ("base.css", "summary.css", "sections.css", "matrix.css", "dialog.css", "memory.css")
# They share one scope, so a file may use at load time only what those before it define.
_SCRIPTS = (
    "dom.js",
    "data.js",
    "view.js",
    "verdicts.js",
    "cells.js",
    "matrix.js",
    "changes.js",
    "memory.js",
    "findings.js",
    "finding.js",
    "drivers.js",
    "main.js",
)


def render_page(runs: list[Run], comparisons: list[RunPair], notices: list[str]) -> str:
    """The whole HTML document."""
    style = "\n".join(map(_asset, _STYLES))
    script = "\n".join(map(_asset, _SCRIPTS))
    # The C files and memory of hundreds of findings would be most of the page if not deflated.
    packed = zlib.compress(_json(attachments(runs)).encode())
    return Template(_asset("page.html")).substitute(
        policy=f"default-src 'none'; img-src data:; style-src {_digest(style)}; script-src {_digest(script)}",
        style=style,
        script=script,
        fallback="".join(map(_without_script, runs, run_labels([run.result for run in runs]))),
        # With no "<" left, no string can end the element that holds it.
        overview=_json(overview(runs, comparisons, notices)).replace("<", "\\u003c"),
        attachments=base64.b64encode(packed).decode(),
    )


def _without_script(run: Run, label: str) -> str:
    """The verdict as plain HTML, for viewers that block scripts, as some CI servers do."""
    driver = run.result.driver
    verdict = judge(run)
    table = Table(run.result)
    renderer = f"{driver.renderer} (a software renderer)" if driver.software else driver.renderer
    advice = str(advise(table, is_whole=is_whole(run)))
    findings = [f"{title(one)} ({harm(one)}; {extent(one)})" for one in table.findings]
    items = "".join(f"<li>{escape(one_line(item))}</li>" for item in (*verdict.limits, *findings))
    return (
        f"<h2>{escape(label)}: {verdict.headline}</h2><p>{escape(one_line(renderer))}</p>"
        f"<p>{escape(one_line(advice))}</p><ul>{items}</ul>\n"
    )


def _asset(name: str) -> str:
    return (files("reports.html") / "assets" / name).read_text(encoding="utf-8")


def _json(data: object) -> str:
    return json.dumps(data, separators=(",", ":"))


def _digest(source: str) -> str:
    """The hash by which the content security policy allows an inline style or script."""
    digest = hashlib.sha256(source.encode()).digest()
    return f"'sha256-{base64.b64encode(digest).decode()}'"
