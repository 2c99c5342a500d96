"""Running `pytest conformance` in a process of its own."""

import sys

from tests.cli.commands import execute
from tests.support import ROOT, require_driver


def run_pytest(folder, *arguments, **variables):
    """As in the checkout, but with `folder` as the working folder. The word `conformance` is its path."""
    require_driver("llvmpipe")
    words = [str(ROOT / word if word == "conformance" else word) for word in arguments]
    command = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", "-p", "no:hypothesispytest", *words]
    return execute(command, folder, **{"PYTEST_ADDOPTS": "", **variables})
