"""What runs in a worker: the execution of scripts, guarded memory, and the comparison."""
