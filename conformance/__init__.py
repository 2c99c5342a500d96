"""Meeting a driver: contexts, transfers, workers, diagnosis, the command line and the pytest suite."""

__version__ = "0.6.0"
