"""Matching users' regular expressions against ids."""

import pickle
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cases.plan.patterns import Matcher, check_expression
from reference import InputError

ID = "gl-core.TexSubImage3D.2darray.rgba8.rgba-ubyte.3x2x2-inset.buffer.align1.rowlen7.skippx2.skiprows1"
PIECES = st.sampled_from(["a", "B", "1", "-", r"\.", ".", "a*", "b{,2}", "(a|b1)", "(?!a)", r"\d", "[^a]"])
SOURCES = st.builds(
    lambda start, pieces, end: start + "".join(pieces) + end,
    st.sampled_from(["", "^", "^a"]),
    st.lists(PIECES, max_size=3),
    st.sampled_from(["", "$"]),
)


@settings(max_examples=200)
@given(st.lists(SOURCES, max_size=8), st.lists(st.text("aAb1.-", max_size=4), max_size=8), st.booleans())
def test_a_matcher_agrees_with_python(sources, texts, ignore_case):
    matcher = Matcher(sources, ignore_case=ignore_case)
    flags = re.IGNORECASE if ignore_case else re.NOFLAG
    for text in texts:
        assert matcher.matches(text) == any(re.search(one, text, flags) for one in sources)


def test_a_matcher_that_has_been_used_can_be_sent_to_a_worker():
    matcher = Matcher(["^a", "B"], ignore_case=False)
    assert matcher.matches("a")
    sent = pickle.loads(pickle.dumps(matcher))
    assert list(filter(sent.matches, ["a", "A", "b", "B"])) == ["a", "B"]


def test_a_longer_literal_does_not_hide_a_shorter_one():
    matcher = Matcher([r"^a\.b", "^a", r"^b\.c$", r"^b\.cd"])
    assert list(filter(matcher.matches, ["A.c", "b.c", "b.ce", "b.cde", "0", "c"])) == ["A.c", "b.c", "b.cde"]


@pytest.mark.parametrize("source", ["^(.*.*)*X$", "(.|.)*X$", ".*" * 12 + "X$", r"([\w.-]+)+!"])
def test_an_expression_that_defeats_backtracking_gets_an_answer(source):
    check_expression(source)
    assert not Matcher([source]).matches(ID)


@pytest.mark.parametrize(
    "source", ["^(?!x)(.*.*)*X$", r"(.*)*\1X$", "(?=(.|.)*X$)", "(?!x)" + ".*" * 6 + "X$", "(.{,9}){20}X$"]
)
def test_one_that_also_needs_backtracking_is_refused(source):
    with pytest.raises(InputError, match="could take too long"):
        check_expression(source)


@pytest.mark.parametrize(
    "source", ["^(?!.*swap)(?!.*lsb)(?=.*buffer)gl-core.*rowlen", r"(\d)x\1", "(?<!x)3D"]
)
def test_ordinary_look_arounds_and_back_references_work(source):
    check_expression(source)
    assert Matcher([source]).matches(ID)
