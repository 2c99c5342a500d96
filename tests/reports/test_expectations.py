import codecs
import pickle

import pytest

from reference import InputError
from reports.inputs.caselists import read_caselists
from reports.inputs.expectations import Expectations, load_expectations
from reports.plain import from_plain, to_plain
from reports.records import FAILURES, UNEXPECTED, Status

BASELINE = "# Mesa 22.3, café\ngl-core.ReadPixels.a,Fail\n\ngles3.TexImage2D.b,Crash,0.25\n"
PATTERNS = "# slow\n^gles2\\.\n\nalign[48]{1,2}$\n"

ENCODINGS = {
    "utf-8": str.encode,
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16-le with a mark": lambda text: codecs.BOM_UTF16_LE + text.encode("utf-16-le"),
    "utf-16-be with a mark": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16-le": lambda text: text.encode("utf-16-le"),
    "utf-16-be": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "code page": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "stray spaces": lambda text: text.replace("\n", " \t\n\xa0 ").encode(),
    "trailing separators": lambda text: text.replace("\n", ";;\n").encode(),
    "trailing comments": lambda text: text.replace("\n", "  # why\n").encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "joined files": lambda text: text.replace("\n", "\n\ufeff").encode(),
}
SPELLINGS = {
    "semicolons": BASELINE.replace(",", ";"),
    "tabs": BASELINE.replace(",", "\t"),
    "spaces": BASELINE.replace(",", " , "),
    "upper case": BASELINE.upper(),
    "lower case": BASELINE.lower(),
    "quotes": '"gl-core.ReadPixels.a","Fail"\n"gles3.TexImage2D.b,Crash"\n',
    "titles": "sep=,\nid,Status\n" + BASELINE,
}
HEAD = "gl-core.TexImage2D.2d.rgb8.rgb-ubyte.3x2.client"
CASE, REORDERED = HEAD + ".align1.rowlen5", HEAD + ".rowlen5.align1"
EXPECTED = {"gl-core.readpixels.a": Status.FAIL, "gles3.teximage2d.b": Status.CRASH}


@pytest.fixture
def file(tmp_path):
    def write(content, name="list.txt"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.mark.parametrize("encode", ENCODINGS.values(), ids=ENCODINGS)
def test_every_way_of_saving_reads_the_same(file, encode):
    assert load_expectations(file(encode(BASELINE)), None, None).baseline == EXPECTED
    path = file(encode(PATTERNS))
    loaded = load_expectations(None, path, path)
    assert loaded.skips == loaded.flakes == ("^gles2\\.", "align[48]{1,2}$")


@pytest.mark.parametrize("text", SPELLINGS.values(), ids=SPELLINGS)
def test_every_spelling_of_a_baseline_reads_the_same(file, text):
    assert load_expectations(file(text), None, None).baseline == EXPECTED


def test_no_file_and_an_empty_file_expect_nothing(file):
    assert load_expectations(None, None, None) == load_expectations(*[file("")] * 3) == Expectations()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("a.b", "expected a case id, a comma and a status"),
        (",Fail", "expected a case id"),
        ("a b,Fail", "expected a case id"),
        ("a.b,Fial", "nearest valid choice is Fail"),
        ("a.b,Fail".encode("utf-16-le").decode(), "two encodings"),
        ("a" * 100_000, "characters long"),
    ],
    ids=range(6),
)
def test_a_bad_baseline_line_is_located(file, line, cause):
    with pytest.raises(InputError, match=rf"list\.txt:5: .*{cause}"):
        load_expectations(file(BASELINE + line), None, None)


@pytest.mark.parametrize("line", ["align(", "*.bitmap", "a.b,Fail", "two words", "a{99999999999999999999}"])
def test_a_bad_pattern_is_located(file, line):
    with pytest.raises(InputError, match=r"list\.txt:5: .*regular expression"):
        load_expectations(None, file(PATTERNS + line), None)


def test_an_absent_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.txt: cannot be read"):
        load_expectations(None, None, tmp_path / "absent.txt")


@pytest.mark.parametrize(
    ("listed", "observed", "recorded"),
    [
        (None, "Fail", "Fail"),
        (None, "Missing", "Missing"),
        (None, "Flake", "Flake"),
        ("Fail", "Fail", "ExpectedFail"),
        ("Timeout", "Timeout", "ExpectedFail"),
        ("ExpectedFail", "Crash", "ExpectedFail"),
        ("Fail", "Crash", "Crash"),
        ("Crash", "Fail", "Fail"),
        ("Crash", "Timeout", "Timeout"),
        ("Crash", "Missing", "ExpectedFail"),
        ("Missing", "Timeout", "ExpectedFail"),
        ("Fail", "Missing", "Missing"),
        ("Fail", "Pass", "UnexpectedImprovement(Pass)"),
        ("Missing", "Pass", "UnexpectedImprovement(Pass)"),
        ("Fail", "Skip", "Skip"),
        ("Fail", "Warn", "Warn"),
    ],
)
def test_the_baseline_decides_the_status(listed, observed, recorded):
    expectations = Expectations({"a.readpixels": Status(listed)} if listed else {})
    assert expectations.apply("a.ReadPixels", Status(observed), known=False) is Status(recorded)


def test_a_known_issue_covers_only_failures():
    covered = {status for status in Status if Expectations().apply("a", status, known=True) is not status}
    assert covered == FAILURES
    assert Expectations().apply("a", Status.CRASH, known=True) is Status.EXPECTED_FAIL


def test_a_listed_flake_is_never_unexpected():
    expectations = Expectations({"a.bitmap.listed": Status.FAIL}, flakes=("BITMAP",))
    for observed in (*FAILURES, Status.FLAKE):
        assert expectations.apply("a.Bitmap", observed, known=False) is Status.KNOWN_FLAKE
    assert expectations.apply("a.Bitmap.listed", Status.PASS, known=False) is Status.KNOWN_FLAKE
    assert expectations.apply("a.Bitmap.listed", Status.FAIL, known=False) is Status.EXPECTED_FAIL
    assert expectations.apply("a.Bitmap", Status.PASS, known=False) is Status.PASS
    assert expectations.apply("a.ReadPixels", Status.FAIL, known=False) is Status.FAIL


@pytest.mark.parametrize("appended", [False, True])
def test_failures_serve_as_the_next_baseline(file, appended):
    old = "fixed,Fail\nworse,Fail\n"
    observed = {
        "fixed": Status.PASS,
        "worse": Status.CRASH,
        **{f"New{status}": status for status in FAILURES},
    }

    def failures_csv(baseline):
        expectations = load_expectations(file(baseline), None, None)
        recorded = {case: expectations.apply(case, status, known=False) for case, status in observed.items()}
        return "".join(f"{case},{status}\n" for case, status in recorded.items() if status in UNEXPECTED)

    failures = failures_csv(old)
    assert failures.count("\n") == len(observed)
    assert failures_csv(old + failures if appended else failures) == ""


def test_files_of_a_kind_add_up(file):
    baselines = [file("a,Fail\nb,Fail", "1.csv"), file("b,Pass\nc,Crash", "2.csv")]
    patterns = [file("first", "1.txt"), file("second", "2.txt")]
    assert load_expectations(baselines, patterns, patterns[::-1]) == Expectations(
        {"a": Status.FAIL, "c": Status.CRASH}, ("first", "second"), ("second", "first")
    )


@pytest.mark.parametrize("spelling", [REORDERED, REORDERED.upper(), CASE + ".skippx0"])
def test_an_id_matches_however_it_is_spelt(file, spelling):
    listed = file(spelling, "ids.txt")
    expectations = load_expectations(file(f"{spelling},Fail"), listed, listed)
    assert expectations.apply(CASE, Status.FAIL, known=False) is Status.EXPECTED_FAIL
    assert expectations.apply(CASE, Status.CRASH, known=False) is Status.KNOWN_FLAKE
    assert expectations.is_skipped(CASE)
    assert not expectations.is_skipped(HEAD)
    assert read_caselists([listed]) == {CASE}


def test_an_improvement_to_skip_cancels_an_entry(file):
    text = f"{CASE},Fail\n{REORDERED},UnexpectedImprovement(Skip)\n"
    assert load_expectations(file(text), None, None).baseline == {}


@pytest.mark.parametrize(
    ("line", "skipped"),
    [
        (HEAD, [HEAD, HEAD + "-end", CASE]),
        (f"^{HEAD}$", [HEAD]),
        (HEAD.replace(".", r"\.").replace("-", r"\-") + "$", [HEAD]),
        (HEAD + ".align4", [HEAD]),
        (HEAD.replace("3x2", "3x.") + ".", [HEAD + "-end", CASE]),
        ("^(.*.*)*X$", []),
    ],
)
def test_an_id_in_a_skips_file_still_reads_as_an_expression(file, line, skipped):
    expectations = load_expectations(None, file(line), None)
    assert list(filter(expectations.is_skipped, [HEAD, HEAD + "-end", CASE])) == skipped


def test_expectations_that_were_used_can_be_sent_and_stored(file):
    expectations = load_expectations(file(f"{CASE},Fail"), file("align[12]", "skips.txt"), None)
    assert expectations.is_skipped(CASE)
    for copy in (pickle.loads(pickle.dumps(expectations)), from_plain(Expectations, to_plain(expectations))):
        assert copy == expectations
        assert copy.is_skipped(CASE)


@pytest.mark.parametrize("encode", ENCODINGS.values(), ids=ENCODINGS)
def test_a_case_list_reads_the_same_however_it_is_saved(file, encode):
    text = f'# café\nid,Status\n{REORDERED},Fail\n\n"{HEAD}"\ngles3.state.initial\n{CASE}\n'
    assert read_caselists([file(encode(text))]) == {CASE, HEAD, "gles3.state.initial"}


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (HEAD.replace("ubyte", "ubyet"), "nearest valid choice is rgb-ubyte"),
        (HEAD + ".align3", "the alignment is 1, 2, 4 or 8"),
        (f"{HEAD},{CASE}", "expected one case id"),
    ],
)
def test_a_bad_line_of_a_case_list_is_located(file, line, cause):
    with pytest.raises(InputError, match=rf"list\.txt:2: .*{cause}"):
        read_caselists([file(f"{CASE}\n{line}\n")])
