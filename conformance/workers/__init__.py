"""Worker processes: the only place where GL runs."""
