"""The README, and the pages that quote the project's own data."""

import re
import shlex
import tomllib

import pytest

from cases.ids import parse_case
from tests.cli.commands import pixelstore
from tests.support import ROOT, require_driver

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_readmes_examples_run(tmp_path):
    require_driver("llvmpipe")
    commands = re.findall(r"^pixelstore (\w+.*)$", PAGES[0].read_text(encoding="utf-8"), re.MULTILINE)
    # Whole runs, and traces, have tests of their own.
    quick = [one for one in commands if not re.search("^run|--trace", one)]
    drivers, bug, call, layout = (pixelstore(tmp_path, *shlex.split(one, comments=True)) for one in quick)
    assert "llvmpipe" in drivers.stdout
    assert (bug.returncode, "SWAP_BYTES with a skip" in bug.stdout) == (1, True)
    assert call.returncode == 0
    assert "526,226" in layout.stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in _anchors(target)):
            broken.append(link)
    assert not broken


def _anchors(page):
    headings = re.findall(r"^#+ (.*)$", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_every_known_issue_is_listed_with_a_case():
    issues = tomllib.loads((ROOT / "conformance/triage/known/known_issues.toml").read_text(encoding="utf-8"))[
        "issue"
    ]
    rows = dict(
        re.findall(
            r"^\| (.+) \| .+ \| `(gl\S+)` \|$",
            (ROOT / "docs/driver-bugs.md").read_text(encoding="utf-8"),
            re.MULTILINE,
        )
    )
    assert rows == {issue["title"]: issue["example"] for issue in issues}
    assert f"found {len(issues)} [bugs" in PAGES[0].read_text(encoding="utf-8")
    assert all(parse_case(case_id).id == case_id for case_id in rows.values())
