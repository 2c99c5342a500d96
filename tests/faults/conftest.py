from contextlib import closing

import pytest

from tests.faults.bench import Bench
from tests.faults.clock import skip_waits_for_hangs
from tests.support import require_driver


@pytest.fixture(scope="session")
def bench(tmp_path_factory):
    require_driver("llvmpipe")
    with closing(Bench(tmp_path_factory.mktemp("faults"))) as bench, pytest.MonkeyPatch.context() as patch:
        skip_waits_for_hangs(bench.switch, patch.setattr)
        yield bench
