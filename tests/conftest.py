import pytest
from hypothesis import HealthCheck, settings

from tests.marking import needs_a_driver

# The same examples every time, and no verdict from the clock.
settings.register_profile(
    "steady", derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("steady")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if needs_a_driver(item):
            item.add_marker(pytest.mark.driver)
