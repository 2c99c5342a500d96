"""Meeting a driver: contexts, transfers, workers, diagnosis, the command line and the pytest suite."""
