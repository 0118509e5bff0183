"""A folder in which files are made whole before they take their names."""

import re
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

SCRATCH_SUFFIX = ".part"
# Earlier files wait in this subfolder while they are replaced. While any is there, nothing goes.
SET_ASIDE = "old"
_OURS = re.compile(r"\.[0-9a-f]{12}" + re.escape(SCRATCH_SUFFIX))
_LOCK = ".lock"
# A folder with no lock is from release 0.1.0, or on a disk that cannot lock.
_UNLOCKED_STALE_S = 24 * 3600


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """It is removed afterwards or, if the run is killed, when the next one is made there.

    Not by `tempfile`: on Windows, a file moved out of its folders stays private to one user.
    """
    from filelock import FileLock

    clear_stale(parent)
    folder = parent / f".{secrets.token_hex(6)}{SCRATCH_SUFFIX}"
    folder.mkdir(parents=True)
    lock = FileLock(folder / _LOCK)
    try:
        try:
            lock.acquire()
        except (OSError, NotImplementedError):
            (folder / _LOCK).unlink(missing_ok=True)
        yield folder
    finally:
        lock.release()
        _remove(folder)


def clear_stale(parent: Path, unlocked_s: float = _UNLOCKED_STALE_S) -> None:
    """Remove the scratch folders of runs that have ended. A running one holds its lock.

    A folder with no lock goes once nothing has written to it for `unlocked_s`.
    """
    from filelock import FileLock

    for folder in parent.glob(f".*{SCRATCH_SUFFIX}"):
        if not _OURS.fullmatch(folder.name) or folder.is_symlink() or not folder.is_dir():
            continue
        # A lock that is held raises a TimeoutError, which is an OSError.
        with suppress(OSError, NotImplementedError):
            # A run makes nothing in its folder until it has the lock.
            if (folder / _LOCK).exists() and len(list(folder.iterdir())) > 1:
                with FileLock(folder / _LOCK, timeout=0):
                    pass
                _remove(folder)
            elif _idle_s(folder) >= unlocked_s:
                _remove(folder)


def _idle_s(folder: Path) -> float:
    written = max(each.stat().st_mtime for each in (folder, *folder.iterdir()))
    return max(time.time() - written, 0)


def _remove(folder: Path) -> None:
    """Windows may refuse, as while a virus scanner reads it."""
    if not ((folder / SET_ASIDE).is_dir() and any((folder / SET_ASIDE).iterdir())):
        shutil.rmtree(folder, ignore_errors=True)


def keep_either(new: Path, target: Path) -> None:
    """Move a file to a name that says what it holds, so another run's copy there will do too."""
    try:
        new.replace(target)
    except PermissionError:  # Windows will not replace a file that the other run has open.
        if not target.is_file():
            raise
