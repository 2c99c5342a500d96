"""The README, and the pages that quote the project's own data."""

import re
import shlex
import tomllib

import pytest

from cases.ids import parse_case
from tests.cli.commands import pixelstore
from tests.support import ROOT, require_driver

README = ROOT / "README.md"
PAGES = [README, ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
_SOURCE_PATH = re.compile(
    r"(?<![\w/.=-])(?:reference|cases|reports|conformance|tests|tools|benchmarks|\.ci)/[\w/.-]*[\w/]"
)


def test_the_readmes_examples_run(tmp_path):
    require_driver("llvmpipe")
    commands = re.findall(r"^pixelstore (\w+.*)$", README.read_text(encoding="utf-8"), re.MULTILINE)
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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_source_path_that_a_page_names_exists(page):
    paths = _SOURCE_PATH.findall(page.read_text(encoding="utf-8"))
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_the_layout_shows_every_folder_of_the_packages_and_nothing_that_is_gone():
    shown = _paths_in_the_layout()
    assert [path for path in shown if not (ROOT / path).exists()] == []
    for package in ("reference", "cases", "reports", "conformance"):
        folders = {f"{package}/{path.parent.name}/" for path in (ROOT / package).glob("*/__init__.py")}
        assert folders <= set(shown)


def _paths_in_the_layout():
    """Those of the tree on the architecture page, where an indented name lies in the package above it."""
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    tree = re.search("```text\n(.*?)```", page, re.DOTALL)[1]
    paths, package = [], ""
    for indent, names in re.findall(r"^( *)(\S.*?)  ", tree, re.MULTILINE):
        if indent:
            paths += [package + name for name in names.split(", ")]
        else:
            package = names
            paths.append(package)
    return paths


def test_the_example_of_why_a_case_is_planned_is_what_show_prints(tmp_path):
    page = (ROOT / "docs/coverage.md").read_text(encoding="utf-8")
    case_id, heading = re.search(
        r"^\$ pixelstore show (\S+)\n(.*?)```", page, re.MULTILINE | re.DOTALL
    ).groups()
    assert pixelstore(tmp_path, "show", case_id).stdout.startswith(heading)


def test_every_known_issue_is_listed_with_a_case():
    shipped = ROOT / "conformance/triage/known/known_issues.toml"
    issues = tomllib.loads(shipped.read_text(encoding="utf-8"))["issue"]
    rows = dict(
        re.findall(
            r"^\| (.+) \| .+ \| `(gl\S+)` \|$",
            (ROOT / "docs/driver-bugs.md").read_text(encoding="utf-8"),
            re.MULTILINE,
        )
    )
    assert rows == {issue["title"]: issue["example"] for issue in issues}
    assert f"found {len(issues)} [bugs" in README.read_text(encoding="utf-8")
    assert all(parse_case(case_id).id == case_id for case_id in rows.values())
