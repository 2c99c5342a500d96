"""Running scripts on a driver. All of this runs inside a worker process."""
