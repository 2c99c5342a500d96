"""Plans kept on disk, since covering a level takes seconds. Any fault here only means planning again."""

import gzip
import os
import shutil
import tempfile
import zlib
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from time import time

from platformdirs import user_cache_path

import reference

FOLDER_VARIABLE = "PIXELSTORE_CACHE"
_KEPT_SECONDS = 14 * 24 * 3600


def _digest_of_code() -> str:
    """A hash of every module that a plan can depend on. Empty if they are not there as source."""
    packages = (Path(__file__).parent.parent, Path(reference.__file__).parent)
    digest = sha256()
    try:
        paths = [path for package in packages for path in sorted(package.rglob("*.py"))]
        for path in paths:
            digest.update(path.read_bytes())
    except OSError:
        return ""
    return digest.hexdigest()[:24] if paths else ""


# Taken on import, so that it describes the code that runs even if the files change afterwards.
_CODE = _digest_of_code()


def load(name: str) -> str | None:
    """The text stored under a name. None if there is none, or if it is damaged."""
    folder = _folder()
    if folder is None:
        return None
    try:
        return gzip.decompress((folder / f"{name}.gz").read_bytes()).decode() or None
    except (OSError, EOFError, zlib.error, UnicodeDecodeError):
        return None


def store(name: str, text: str) -> None:
    """Keep a text under a name. Its file appears whole or not at all, so runs may race."""
    folder = _folder()
    if folder is None:
        return
    with suppress(OSError):
        if not folder.is_dir():
            folder.mkdir(parents=True, exist_ok=True)
            _remove_old_plans(folder.parent)
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            path = Path(scratch, name)
            path.write_bytes(gzip.compress(text.encode(), compresslevel=1, mtime=0))
            path.replace(folder / f"{name}.gz")


def _folder() -> Path | None:
    """Where the plans of this very code are kept. None if the cache is off."""
    chosen = os.environ.get(FOLDER_VARIABLE)
    if not _CODE or chosen == "":
        return None
    return Path(chosen or user_cache_path("pixelstore", appauthor=False)) / f"plan-{_CODE}"


def _remove_old_plans(root: Path) -> None:
    for folder in root.glob("plan-" + "[0-9a-f]" * len(_CODE)):
        if time() - folder.stat().st_mtime > _KEPT_SECONDS:
            shutil.rmtree(folder, ignore_errors=True)
