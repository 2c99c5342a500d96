"""Legal behaviour, however odd, fails nothing."""

import re

import pytest

from tests.faults.oddities import ODDITIES
from tests.faults.planned import in_scope

_CASES = 600
# State tests transfer nothing; llvmpipe itself fails or hangs on these indices.
_LEFT_OUT = re.compile(r"\.state\.|stencil_index-bitmap|(Image\dD|Pixels)\..*color_index")


@pytest.mark.parametrize("oddity", ODDITIES, ids=lambda fault: fault.name)
def test_an_oddity_fails_nothing(bench, oddity):
    ids = [one for one in in_scope(oddity) if not _LEFT_OUT.search(one)]
    spread = ids[:: max(1, len(ids) // _CASES)]
    before = bench.switch.triggers
    assert bench.first_broken(oddity, spread) is None
    assert bench.switch.triggers > before, "no case met the oddity"
