"""Python imports this at start-up in every process that has this folder on its PYTHONPATH."""

from benchmarks.waits import install

install()
