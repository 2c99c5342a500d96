import re

from cases.case import MODE_TOKENS, PLACES
from cases.catalog.memories import MEMORIES
from cases.catalog.targets import TARGETS
from cases.ids import parse_case
from cases.probes import PROBE_KINDS
from conformance.engine.arguments import OPTION_GROUPS
from tests.cli.commands import documented_commands, pixelstore
from tests.support import ROOT, require_driver

PAGE = (ROOT / "docs/command-line.md").read_text(encoding="utf-8")


def test_the_examples_run(tmp_path):
    require_driver("softpipe")
    for _, *arguments in documented_commands("command-line.md"):
        assert pixelstore(tmp_path, *arguments).returncode == 0
    assert "softpipe" in (tmp_path / "both.html").read_text(encoding="utf-8")


def test_the_example_ids_are_canonical():
    ids = re.findall(r"^gl\S+$", PAGE, re.MULTILINE)
    assert len(ids) >= 6
    assert [parse_case(case_id).id for case_id in ids] == ids


def test_every_option_and_word_of_an_id_is_documented():
    targets = [name for name, target in TARGETS.items() if not target.face]
    options = [flag for group in OPTION_GROUPS.values() for flag in group]
    words = [*options, *targets, *PLACES, *MEMORIES, *MODE_TOKENS.values(), *PROBE_KINDS]
    assert [word for word in words if not re.search(f"`{word}[N` ]", PAGE)] == []
