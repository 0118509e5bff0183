"""Where downloads are kept, and the clearing of what a killed run left there."""

import os
import re
import shutil
import time
from contextlib import suppress
from pathlib import Path

import platformdirs

from geokit.workers.scratch import SCRATCH_SUFFIX

# A download that is alive writes every few seconds. A day allows for a laptop that was asleep.
_STALE_S = 86_400
_SCRATCH_NAME = re.compile(rf"\.[0-9a-f]{{12}}{re.escape(SCRATCH_SUFFIX)}")


def cache_folder() -> Path:
    """GEOKIT_CACHE_DIR, or else the platform's own place for caches."""
    chosen = os.environ.get("GEOKIT_CACHE_DIR")
    folder = Path(chosen).expanduser() if chosen else platformdirs.user_cache_path("geokit", False)
    return folder.resolve()


def clear_partial_downloads(folder: Path, idle_s: float = _STALE_S) -> None:
    """Delete our own scratch files and folders, if nothing has written to them for `idle_s`."""
    for path in folder.glob(f".*{SCRATCH_SUFFIX}"):
        if not _SCRATCH_NAME.fullmatch(path.name):
            continue
        with suppress(OSError):  # Another run may be clearing it, or the cache may be read-only.
            written = max(each.stat().st_mtime for each in (path, *path.glob("*")))
            if idle_s and time.time() - written < idle_s:
                continue
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink()
