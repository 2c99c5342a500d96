"""A known issue hides no new bug beside it."""

import re

import pytest

from reports.records import Status
from tests.faults.catalog import BY_NAME
from tests.faults.misleading import MESA_EXAMPLES, beside

_HUGE = r"rowlen\d{9}"
"""A driver may refuse such a stride."""


@pytest.mark.parametrize("example", [one for one in MESA_EXAMPLES if not re.search(_HUGE, one)])
def test_another_wrong_behaviour_on_its_very_case_is_new(bench, example):
    run = bench.run(example, BY_NAME[beside(example)], strict=False)
    assert run.rows[example].status is Status.FAIL
    assert not run.findings[run.rows[example].note].known_issue


@pytest.mark.parametrize(
    ("include", "name"),
    [
        # Part of the trigger of a known issue, or another rule under the same trigger.
        (r"^gl-core\.TexSubImage2D\.2d\.rg?b?a?16\.", "TexSubImage2D.swap_bytes.ignored"),
        (r"^gl-core\.TexImage2D\.2d\.rg?b?a?16\.", "TexImage2D.skip_pixels.high"),
        (r"^gl-core\.GetTexImage\.1darray\.rgba8\.", "1d-array-query-ignores-skip-pixels"),
        (r"^gl-core\.GetTextureImage\.cube\.rgba8\.", "whole-cube-ignores-image-height"),
        (r"^gl-core\.ReadPixels\.2d\.rgba8\.rgba-ubyte", "read-stride-from-clipped-width"),
        (r"^gl-core\.GetTextureSubImage\.2d.*bufsize-short", "buf-size-check-off-by-one"),
        (r"^gl-compat\.Bitmap\.", "Bitmap.skip_pixels.high"),
        (r"^gles3\.ReadPixels\.2d\.rgba8\.", "ReadPixels.reverse_rows.ignored"),
    ],
)
def test_a_fault_among_its_cases_is_new(bench, include, name):
    clean, faulty = bench.run(include, strict=False), bench.run(include, BY_NAME[name], strict=False)
    assert not any(finding.unexpected for finding in clean.findings.values())
    assert any(finding.unexpected and not finding.known_issue for finding in faulty.findings.values())


@pytest.mark.parametrize("name", ["refused-block-subimage-is-uploaded", "refused-block-layers-are-uploaded"])
def test_mesas_bug_in_another_command_is_new(bench, name):
    witness = bench.witness(BY_NAME[name])
    run = bench.run(witness, BY_NAME[name], strict=False)
    finding = run.findings[run.rows[witness].note]
    assert (run.rows[witness].status, finding.known_issue) == (Status.FAIL, "")
    assert "SubImage" in finding.case
