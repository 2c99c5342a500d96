import argparse
import re

from cases.catalog.memories import MEMORIES
from cases.catalog.mode_tokens import MODE_TOKENS
from cases.catalog.sequences import SEQUENCES
from cases.catalog.states import STATES
from cases.catalog.subject import PLACES
from cases.catalog.surfaces import SURFACE_OPTIONS
from cases.catalog.targets import TARGETS
from cases.ids import parse_case
from cases.rules.state_tests import PROBE_KINDS
from conformance.cli import check
from conformance.engine.options.arguments import OPTION_GROUPS
from tests.cli.commands import documented_commands, pixelstore
from tests.support import ROOT, require_driver

PAGE = (ROOT / "docs/command-line.md").read_text(encoding="utf-8")


def test_the_examples_run(tmp_path):
    require_driver("softpipe")
    for _, *arguments in (
        words for words in documented_commands("command-line.md") if words[0] == "pixelstore"
    ):
        assert pixelstore(tmp_path, *arguments).returncode == 0
    assert "softpipe" in (tmp_path / "both.html").read_text(encoding="utf-8")


def test_the_example_ids_are_canonical():
    ids = re.findall(r"^gl\S+$", PAGE, re.MULTILINE)
    assert len(ids) >= 6
    assert [parse_case(case_id).id for case_id in ids] == ids


def test_the_states_and_sequences_named_exist_and_cover_every_kind():
    named = set(re.findall(r"`((?:under|then|after|again|across)-[a-z-]+)`", PAGE))
    assert named <= {*STATES, *SEQUENCES}
    assert {name.split("-")[0] for name in named} == {name.split("-")[0] for name in (*STATES, *SEQUENCES)}


def test_every_option_of_check_and_layout_is_documented():
    parser = argparse.ArgumentParser(add_help=False)
    check.configure(parser)
    page = (ROOT / "docs/layout.md").read_text(encoding="utf-8")
    flags = [*re.findall(r"--[\w-]+", parser.format_usage()), "--mipmaps"]
    assert [flag for flag in flags if not re.search(f"`{flag}[` ]", page)] == []


def test_every_option_and_word_of_an_id_is_documented():
    targets = [name for name, target in TARGETS.items() if not target.face]
    options = [flag for group in OPTION_GROUPS.values() for flag in group]
    words = [*options, *targets, *PLACES, *MEMORIES, *MODE_TOKENS.values(), *PROBE_KINDS, *SURFACE_OPTIONS]
    assert [word for word in words if not re.search(f"`{word}[N` ]", PAGE)] == []
