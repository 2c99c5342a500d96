import re

import pytest

from reference import RULES, Strength
from tests.support import ROOT

PAGE = (ROOT / "docs" / "model.md").read_text(encoding="utf-8")


def test_the_examples_hold():
    examples = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
    assert examples
    for example in examples:
        assert "assert " in example
        exec(example, {})


@pytest.mark.parametrize("strength", Strength)
def test_the_rule_table_is_the_models(strength):
    section = PAGE.split(f"### {strength.capitalize()}\n")[1].split("\n#")[0]
    rules = [rule for rule in RULES.values() if rule.strength == strength]
    rows = [f"| `{rule.name}` | {rule.section} | {rule.text} |" for rule in rules]
    assert section.strip().splitlines()[2:] == rows, "the rows should be:\n" + "\n".join(rows)


def test_the_errata_cite_rules_that_exist():
    cited = re.findall(r"\| `([a-z-]+)` \|$", PAGE, re.MULTILINE)
    assert cited
    assert set(cited) <= RULES.keys()
