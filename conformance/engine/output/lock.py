"""One run at a time in an output folder."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from reference import InputError

_LOCK_FILE = ".lock"


@contextmanager
def exclusive_use(folder: Path) -> Iterator[None]:
    """Lock the folder, making it if need be. Raises InputError if another run has it.

    The system frees the lock however the process ends. After a normal end the lock file is removed, and so
    are the folders that were made for it, if they are still empty.
    """
    made = [one for one in (folder, *folder.absolute().parents) if not one.exists()]
    path = folder / _LOCK_FILE
    descriptor = _open_locked(path)
    try:
        yield
    finally:
        # Windows cannot remove an open file, and elsewhere it must be removed while the lock is held.
        with suppress(OSError):
            path.unlink()
        os.close(descriptor)
        with suppress(OSError):
            if sys.platform == "win32":
                path.unlink()
            for empty in made:
                empty.rmdir()


def _open_locked(path: Path) -> int:
    """A descriptor that holds the lock on the file."""
    folder = path.parent
    while True:
        folder.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        if not _try_to_lock(descriptor):
            os.close(descriptor)
            raise InputError(
                f"{folder} is in use by another run; wait for it, or name another folder with --output"
            )
        # The last holder may have removed the file in between.
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(descriptor), path.stat()):
                return descriptor
        os.close(descriptor)


def _try_to_lock(descriptor: int) -> bool:
    """False if another process holds the lock. A file system that has no locks gives True."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:
        pass
    return True
