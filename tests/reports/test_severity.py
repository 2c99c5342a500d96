import random

import pytest

from cases.analysis.trait_rows import Rarity
from reports.assessment.severity import is_legacy, ranked, rarity, severity
from reports.records import Severity, Status
from reports.stored import load_result
from tests.reports import samples
from tests.reports.samples import READ, UPLOAD, bug

GETN = "gl-core.GetnTexImage.2d.rgba8.rgba-ubyte.1x1.client"
INDEX = "gl-compat.TexImage2D.2d.rgba8.color_index-ubyte.1x2.client"


def wrong_byte(role, subject="client memory"):
    return samples.evidence(subject=subject, wrong=[samples.evidence().roles.index(role)])


@pytest.mark.parametrize(
    ("case", "changes", "expected"),
    [
        (UPLOAD, {"status": Status.CRASH, "symptom": "crash"}, Severity.MEMORY),
        (UPLOAD, {"status": Status.TIMEOUT, "symptom": "hang"}, Severity.MEMORY),
        (READ, {"evidence": wrong_byte("outside")}, Severity.MEMORY),
        (READ, {"evidence": wrong_byte("skipped", "pixel buffer")}, Severity.MEMORY),
        (READ, {"evidence": wrong_byte("pixel")}, Severity.WRONG_DATA),
        (UPLOAD, {"evidence": wrong_byte("outside", "texture")}, Severity.WRONG_DATA),
        (UPLOAD, {"symptom": "INVALID_OPERATION"}, Severity.REFUSED),
        (UPLOAD, {"symptom": "error 0x9999"}, Severity.REFUSED),
        (UPLOAD, {"symptom": "control failed with INVALID_ENUM"}, Severity.REFUSED),
        (UPLOAD, {"symptom": "", "title": "glTexImage2D: raises INVALID_VALUE"}, Severity.REFUSED),
        (UPLOAD.replace("client", "buffer-short"), {"symptom": "no error"}, Severity.ERROR_OR_STATE),
        (UPLOAD.replace("client", "buffer-short"), {"symptom": "INVALID_ENUM"}, Severity.ERROR_OR_STATE),
        ("gles3.state.seti.PACK_ALIGNMENT.8", {"symptom": "wrong state"}, Severity.ERROR_OR_STATE),
        ("gles3.state.seti.PACK_ALIGNMENT.8", {"symptom": "INVALID_VALUE"}, Severity.REFUSED),
    ],
)
def test_severity_follows_the_harm(case, changes, expected):
    assert severity(bug(case, **changes)) is expected


@pytest.mark.parametrize(
    ("finding", "expected"),
    [
        (bug(UPLOAD + ".rowlen3", row_length="set"), Rarity.ORDINARY),
        (bug(UPLOAD + ".rowlen4097", row_length="set"), Rarity.OCCASIONAL),
        (bug(UPLOAD + ".rowlen1", row_length="below"), Rarity.RARE),
        (bug(UPLOAD.replace("client", "buffer"), buffer="set"), Rarity.OCCASIONAL),
        (bug(UPLOAD, never_seen="set"), Rarity.OCCASIONAL),
        (bug(UPLOAD, after=[READ]), Rarity.OCCASIONAL),
        (bug("an id of a later version"), Rarity.OCCASIONAL),
        (bug(INDEX), Rarity.RARE),
        (bug(GETN), Rarity.RARE),
        (bug(GETN, entry_points=["glGetnTexImage", "glGetTexImage"]), Rarity.ORDINARY),
        (bug("gles3.state.seti.PACK_ROW_LENGTH.3"), Rarity.ORDINARY),
        (bug("gles3.state.seti.PACK_ROW_LENGTH.minus1"), Rarity.RARE),
    ],
)
def test_a_trigger_is_as_rare_as_its_rarest_condition(finding, expected):
    assert rarity(finding) is expected


@pytest.mark.parametrize(
    ("case", "apis", "expected"),
    [
        (INDEX, ["gl-compat"], True),
        ("gl-compat.TexImage2D.2d.rgba8.rgba-ubyte.2x2-listed.client", ["gl-compat"], True),
        ("gl-compat.state.attrib.PACK_ALIGNMENT", ["gl-compat"], True),
        ("gl-compat.TexImage2D.2d.rgba8.rgba-ubyte.2x2.client", ["gl-compat"], False),
        (INDEX, ["gl-compat", "gles2"], False),
        ("gl-compat.unreadable", ["gl-compat"], False),
    ],
)
def test_a_finding_is_legacy_if_no_other_profile_can_meet_it(case, apis, expected):
    assert is_legacy(bug(case, apis=apis)) is expected


def test_harm_comes_before_likelihood_and_the_number_of_cases_counts_for_nothing():
    findings = [
        bug(UPLOAD + ".rowlen1", row_length="below", status=Status.CRASH),
        bug(INDEX, status=Status.TIMEOUT, cases=9000),
        bug(UPLOAD + ".rowlen3", row_length="set"),
        bug(UPLOAD + ".rowlen3.swap", row_length="set", swap_bytes="set", cases=9000),
        bug(UPLOAD, symptom="INVALID_VALUE"),
        bug("gles3.state.initial", symptom="wrong state"),
    ]
    assert ranked(random.Random(1).sample(findings, len(findings))) == findings


def test_severity_is_derived_for_what_the_last_release_stored():
    found = ranked(load_result(samples.RELEASED).findings)
    assert [(one.case.split(".")[1], one.severity, is_legacy(one)) for one in found] == [
        ("ReadPixels", Severity.MEMORY, False),
        ("TexImage2D", Severity.WRONG_DATA, False),
        ("TexImage2D", Severity.WRONG_DATA, True),
        ("state", Severity.ERROR_OR_STATE, False),
    ]
