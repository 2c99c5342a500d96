"""Faults that tempt a search into going on and on end as few findings, with the symptom that was seen."""

from reports.records import Status
from tests.faults.catalog import BY_NAME
from tests.faults.misbehaviour import log_path


def test_a_deleted_buffer_that_stays_bound_is_no_gpu_reset(bench):
    case_id = "gles3.TexSubImage2D.2d.rgba8.rgba-ubyte.5x3.client.after-deleted-buffer"
    (finding,) = bench.run(case_id, BY_NAME["deleted-buffer-stays-bound"]).findings.values()
    assert (finding.status, finding.traits["sequence"]) == (Status.FAIL, "after-deleted-buffer")


def test_a_hang_on_three_targets_is_one_cause(bench):
    log_path(bench.switch).write_text("")
    run = bench.run(r"^gles3\.Tex(Sub)?Image3D\.\w+\.rgba8\..*imgheight", BY_NAME["hangs-on-three-targets"])
    (finding,) = [one for one in run.findings.values() if one.status is Status.TIMEOUT]
    assert len(log_path(bench.switch).read_text().split()) <= 5
    assert finding.parameters == ["UNPACK_IMAGE_HEIGHT"]
    assert "texture" not in finding.title


def test_an_error_that_only_a_queue_meets_is_reported_as_that_error(bench):
    include = r"^gles3\.ReadPixels\.2d\.rgba8\.rgba-ubyte\..x.\.buffer(\.\w+\d)*$"
    run = bench.run(include, BY_NAME["busy-read-is-refused"])
    assert {finding.symptom for finding in run.findings.values()} == {"INVALID_OPERATION"}
