"""Writing a file so that a reader sees the old contents or the new, never a part."""

import os
import time
from contextlib import suppress
from pathlib import Path

# Access denied, sharing violation and lock violation: Windows gives each for a file that is open.
_FILE_IN_USE = (5, 32, 33)
_PAUSES_IN_SECONDS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 1, 2)


def replace_file(source: Path, target: Path) -> None:
    """`os.replace`, tried again while a virus scanner or an indexer on Windows holds either file."""
    for pause in _PAUSES_IN_SECONDS:
        try:
            source.replace(target)
        except OSError as error:
            if getattr(error, "winerror", None) not in _FILE_IN_USE:
                raise
            time.sleep(pause)
        else:
            return
    source.replace(target)


def write_atomically(path: Path, text: str) -> None:
    """Replace `path` with `text` in UTF-8. On OSError the old file is as it was."""
    temporary = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        temporary.write_bytes(text.encode("utf-8", "backslashreplace"))
        replace_file(temporary, path)
    except BaseException:
        with suppress(OSError):
            temporary.unlink()
        raise
