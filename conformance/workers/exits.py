"""How a worker's process ended, in words."""

import signal


def describe_exit(status: int) -> str:
    names = {-number.value: number.name for number in signal.Signals}
    return f"crashed with {names[status]}" if status in names else f"exited with status {status}"


def exit_status_for(error: OSError) -> int:
    """On Windows, ctypes turns a crash inside a call into an OSError."""
    return 1
