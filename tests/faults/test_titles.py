"""A title names the call at fault, with every condition that the bug needs and no other."""

import pytest

from tests.faults.misnamed import MISNAMED


@pytest.mark.parametrize("row", MISNAMED, ids=lambda row: row.fault.name)
def test_a_fault_gets_its_title(bench, row):
    run = bench.run(row.case, row.fault)
    assert [finding.title for finding in run.findings.values()] == [row.title]
