"""A failure that a worker has seen is reported, whatever happens while it is looked into."""

import os
from contextlib import closing
from pathlib import Path

from conformance.drivers.catalog import DRIVERS
from conformance.judging.messages import Request
from conformance.workers.launching import make_launcher
from conformance.workers.worker import Limits, Worker
from reports.records import Status
from tests.support import ROOT, STUCK_SECONDS, require_driver


def verdicts_on_a_driver_that(way, *case_ids):
    """Those other than Pass, by position."""
    require_driver("llvmpipe")
    variables = {
        "PYTHONPATH": os.pathsep.join([str(Path(__file__).with_name("unreliable")), str(ROOT)]),
        "PIXELSTORE_TEST_UNRELIABLE": way,
    }
    with closing(make_launcher(DRIVERS["llvmpipe"].environment() | variables)) as launcher:
        worker = Worker(launcher, "egl-surfaceless", Limits(STUCK_SECONDS))
        try:
            return worker.use("gles3").call("run", Request(list(case_ids), checks_context=False)).verdicts
        finally:
            worker.stop()


def test_a_set_up_that_was_refused_only_in_the_queue_is_a_flake():
    case_ids = [f"gles3.TexSubImage2D.2d.rgba8.rgba-ubyte.{size}.client" for size in ("5x3", "6x3")]
    verdicts = verdicts_on_a_driver_that("refuses-one-set-up", *case_ids)
    assert list(verdicts) == [0]
    assert (verdicts[0].status, verdicts[0].symptom) == (Status.FLAKE, "control failed with INVALID_ENUM")


def test_a_failure_stays_one_when_the_second_way_of_reading_has_no_shader():
    case_id = "gles3.TexSubImage2D.2d.rgba8.rgba-ubyte.5x3.client"
    verdicts = verdicts_on_a_driver_that("reads-nothing-and-links-nothing", case_id)
    assert (verdicts[0].status, verdicts[0].is_undecided) == (Status.FAIL, True)
