"""Python imports this at start-up in every process that has this folder on its PYTHONPATH."""

from tests.faults.layer import install

install()
