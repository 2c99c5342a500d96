import gc

import pytest
from hypothesis import HealthCheck, settings

from tests.marking import needs_a_driver, needs_all_of_quick

# The same examples every time, and no verdict from the clock.
settings.register_profile(
    "steady", derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("steady")

# As the command line does. A plan is many small objects, which the collector would scan again and again.
gc.set_threshold(50_000)


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: needs no driver, but plans much of `quick` or `full`")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if needs_a_driver(item):
            item.add_marker(pytest.mark.driver)
        if needs_all_of_quick(item):
            item.add_marker(pytest.mark.slow)
