"""Triage turns each fault into a finding, with the right diagnosis, and keeps two faults apart."""

import os
import re

import pytest

from reports.records import FAILURES
from tests.faults.catalog import BY_NAME
from tests.faults.family import FAMILY
from tests.faults.images import IMAGES
from tests.faults.paths import PATHS
from tests.faults.relatives import RELATIVES, REMEMBERS_THE_LAST_CALL
from tests.faults.sequences import SEQUENCES
from tests.faults.shipped import SHIPPED
from tests.faults.storage import STORAGE
from tests.faults.values import VALUES

_OBSERVABLE = tuple(fault for fault in FAMILY if not fault.unobservable)
_SPREAD = int(os.environ.get("PIXELSTORE_TEST_FAULT_SPREAD", "67"))
"""Triage takes every fault of the family at this distance; 1 takes them all."""
_SHRINKING_TO_MESAS_OWN = "refused-block"
"""Only known issues keep those apart from Mesa's bug in CompressedTexImage; see test_known_issues.py."""
_WIDER = tuple(
    one
    for one in (*IMAGES, *SEQUENCES, *VALUES, *STORAGE, *PATHS)
    if not one.name.startswith(_SHRINKING_TO_MESAS_OWN)
)
_LISTED = (
    *SHIPPED,
    *(one for one in RELATIVES if one is not REMEMBERS_THE_LAST_CALL),
    *_WIDER[:: min(_SPREAD, 7)],
)
_HARD = (
    # Rules about ALIGNMENT that agree on most widths, or that upset the controls too.
    "ReadPixels.alignment.borrowed",
    "pack-float.alignment.borrowed",
    "pack-bgr.alignment.low",
    "pack-encoded.alignment.unpadded",
    "GetTexImage.alignment.high",
    "unpack-signed.alignment.high",
    "pack-signed.alignment.low",
    "pack-signed.alignment.unpadded",
    # Taken from the other direction, where ES lacks the mode, or where an encoder's two levels hide it.
    "unpack-legacy.image_height.borrowed",
    "unpack-legacy.skip_images.borrowed",
    "unpack-encoded.swap_bytes.borrowed",
    # It fails in a fresh process, and crashes when it runs there again.
    "unpack-astc.block_height.low",
)
_TRIAGED = {fault.name: fault for fault in (*_LISTED, *_OBSERVABLE[::_SPREAD], *map(BY_NAME.get, _HARD))}


def _is_due_to(fault, finding, bench):
    """Shrinking may have drifted to a bug of llvmpipe's own."""
    names_it = fault.diagnosis and re.fullmatch(fault.diagnosis, finding.diagnosis)
    return names_it or bench.passes_clean(finding.case)


def _diagnosis_in(case_id, fault):
    """ES has no pack modes for images, so there a driver that takes them from the pack state ignores them."""
    borrowed = re.fullmatch("(IMAGE_HEIGHT|SKIP_IMAGES) is taken from the pack state", fault.diagnosis)
    return f"{borrowed[1]} is ignored" if borrowed and case_id.startswith("gles") else fault.diagnosis


@pytest.mark.parametrize("fault", _TRIAGED.values(), ids=_TRIAGED)
def test_a_fault_yields_its_finding(bench, fault):
    assert bench.witness(fault)
    findings = bench.findings(fault)
    own = [finding for finding in findings if _is_due_to(fault, finding, bench)]
    assert own, f"{bench.witness(fault)} is put down only to {[finding.case for finding in findings]}"
    if fault.diagnosis:
        assert re.fullmatch(_diagnosis_in(own[0].case, fault), own[0].diagnosis), own[0].case


def _blame(run, clean):
    """For each case that the faults broke, the name of its finding."""
    return {
        case_id: row.note.removesuffix(" (held back)")
        for case_id, row in run.rows.items()
        if row.status in FAILURES and case_id not in clean.rows
    }


@pytest.mark.parametrize(
    ("include", "first", "second"),
    [
        (
            r"^gles3\.TexSubImage2D\.2d\.rgba?8\.",
            "TexSubImage2D.skip_rows.ignored",
            "TexSubImage2D.row_length.high",
        ),
        (r"^gles3\.ReadPixels\.2d\.rgba8\.", "pack-client.skip_rows.ignored", "pack-buffer.skip_rows.high"),
        (
            r"^gles3\.TexImage3D\.3d\.rgba8\.rgba-ubyte\..x",
            "3d-upload-ignores-skip-images",
            "image-stride-rounded-once",
        ),
    ],
)
def test_two_faults_give_separate_findings(bench, include, first, second):
    faults = BY_NAME[first], BY_NAME[second]
    clean, both = bench.run(include), bench.run(include, *faults)
    blame = _blame(both, clean)
    by_first, by_second = (_blame(bench.run(include, fault), clean).keys() for fault in faults)
    names = [
        {blame[one] for one in own & blame.keys()} for own in (by_first - by_second, by_second - by_first)
    ]
    for fault, own in zip(faults, names, strict=True):
        assert fault.diagnosis in {both.findings[name].diagnosis for name in own}
    assert not names[0] & names[1], "a case that only one fault breaks is put down to the other"


@pytest.mark.parametrize(
    ("include", "name"),
    [
        # Mesa 22.3 has a bug of its own in each: 1D arrays, swapped skips, and inverted clipped reads.
        (r"^gl-core\.GetTexImage\.1darray\.rgba8\.", "1d-array-query-ignores-skip-pixels"),
        (r"^gl-compat\.TexSubImage2D\.2d\.rg?b?a?16\.[^.]+\.\dx\d\b", "TexSubImage2D.swap_bytes.ignored"),
        (r"^gl-core\.ReadPixels\.2d\.rgba8\.rgba-ubyte", "read-stride-from-clipped-width"),
    ],
)
def test_a_real_bug_does_not_hide_a_fault_beside_it(bench, include, name):
    clean, faulty = bench.run(include), bench.run(include, BY_NAME[name])
    blamed = set(_blame(faulty, clean).values())
    assert blamed
    assert not blamed & clean.findings.keys()
    assert BY_NAME[name].diagnosis in {faulty.findings[one].diagnosis for one in blamed}


@pytest.mark.parametrize(
    ("include", "name"),
    [
        (r"^gles3\.TexSubImage3D\.3d\.", "3d-upload-ignores-skip-images"),
        (r"^gles3\.ReadPixels\.", "read-ignores-both-skips"),
        (r"^gles3\.TexImage2D\.2d\.r", "row-length-taken-as-bytes"),
        (r"^gles3\.TexSubImage2D\.", "upload-demands-last-padding"),
    ],
)
def test_one_fault_gives_few_findings(bench, include, name):
    clean, faulty = bench.run(include), bench.run(include, BY_NAME[name])
    blame = _blame(faulty, clean)
    assert len(blame) >= 10
    assert set(blame.values()) <= faulty.findings.keys()
    assert len(set(blame.values())) <= 3, [faulty.findings[one].title for one in set(blame.values())]


def test_a_fault_that_needs_an_earlier_call_yields_a_finding(bench):
    include = r"^gles3\.ReadPixels\.2d\.rgba8\.rgba-ubyte\..x.\.buffer"
    clean, faulty = bench.run(include), bench.run(include, REMEMBERS_THE_LAST_CALL)
    assert set(_blame(faulty, clean).values()) & faulty.findings.keys()


@pytest.mark.parametrize(
    ("case_id", "name", "words"),
    [
        ("gl-core.TexSubImage2D.2d.rgba8.bgra-ubyte.5x3.buffer.skiprows1", "bgra-ignores-skips", "and BGRA:"),
        ("gl-core.ReadPixels.2d.rg32f.rg-float.5x3.client.skippx2", "floats-ignore-skips", "and FLOAT:"),
        (
            "gles3.ReadPixels.2d.rgba8.rgba-ubyte.5x3.client.skiprows1",
            "client-reads-ignore-skips",
            "1 and client memory:",
        ),
        (
            "gles3.ReadPixels.2d.rgba8.rgba-ubyte.5x3.client.skiprows1",
            "read-ignores-both-skips",
            "PACK_SKIP_ROWS 1:",
        ),
        (
            "gl-core.TexImage2D.2d.rgb8.rgb-ubyte.3x3.client.align8",
            "TexImage2D.alignment.ignored",
            "ALIGNMENT 8:",
        ),
    ],
)
def test_a_title_holds_every_necessary_condition_and_no_other(bench, case_id, name, words):
    (finding,) = bench.run(case_id, BY_NAME[name]).findings.values()
    assert words in finding.title


def test_one_cause_in_every_format_gives_one_finding(bench):
    include = r"^gl-core\.TexSubImage3D\.(?!.*(skip|rowlen|imgheight)).*\.swap"
    clean, faulty = bench.run(include), bench.run(include, BY_NAME["swaps-the-first-image-only"])
    blame = _blame(faulty, clean)
    assert len({one.split(".")[4].partition("-")[0] for one in blame}) > 10
    assert len(set(blame.values())) <= 2, [faulty.findings[one].title for one in set(blame.values())]


def test_a_read_back_that_spoils_the_control_of_an_upload_is_blamed_itself(bench):
    include = r"^gles3\.(TexImage3D\.3d|ReadPixels\.2d)\.rgba8\.rgba-ubyte\.(.x.x.|.*-slice)\.(?!.*reverse)"
    run = bench.run(include, BY_NAME["always-reads-slice-0"])
    assert {entry for one in run.findings.values() for entry in one.entry_points} == {"glReadPixels"}
    assert all("slice" in one.title for one in run.findings.values())


def test_a_state_test_names_the_query_that_disagrees(bench):
    (finding,) = bench.run(
        "gl-core.state.seti.PACK_SWAP_BYTES.1", BY_NAME["true-reads-as-2"]
    ).findings.values()
    assert "glGetBooleanv" in finding.title
