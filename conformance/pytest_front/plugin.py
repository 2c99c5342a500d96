"""The plugin. It has no entry point: a conftest.py or `-p conformance.pytest_front.plugin` loads it."""

import pytest

from conformance.pytest_front.reporting import Reporter
from conformance.pytest_front.settings import SETTINGS, add_options, is_xdist_worker, read_settings
from conformance.pytest_front.testing import TESTER, Tester
from reference import InputError
from reports.text import one_line


def pytest_addoption(parser: pytest.Parser) -> None:
    add_options(parser)


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "driver: needs an OpenGL driver or a system tool")
    try:
        settings = config.stash[SETTINGS] = read_settings(config)
    except InputError as error:
        raise pytest.UsageError(one_line(str(error))) from None
    tester = config.stash[TESTER] = Tester(settings)
    config.pluginmanager.register(tester, "pixelstore-tester")
    config.add_cleanup(tester.close)
    if not is_xdist_worker(config):
        reporter = Reporter(settings)
        config.pluginmanager.register(reporter, "pixelstore-reporter")
        config.add_cleanup(reporter.close)
