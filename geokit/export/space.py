"""Tells a full disk from other faults. GDAL reports one in many ways, and sometimes not at all."""

import errno
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from geokit.errors import InputError

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
# For headers, indexes and SQLite's journal.
_SPARE_BYTES = 256 * 1024


def require_space(path: Path, more_bytes: int) -> None:
    """Raise the system's own error unless a file can be made, or grow, by so many bytes."""
    needed = more_bytes + _SPARE_BYTES
    if shutil.disk_usage(path.parent).free < needed:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    if hasattr(os, "posix_fallocate"):  # Only this sees a user's quota.
        probe, size = path.with_name(".space"), path.stat().st_size if path.exists() else 0
        try:
            with probe.open("wb") as file:
                os.posix_fallocate(file.fileno(), size, needed)
        except OSError as error:
            if error.errno in _NO_ROOM:
                raise
        finally:
            probe.unlink(missing_ok=True)


@contextmanager
def blame_full_disk(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno not in _NO_ROOM:
            raise
        raise InputError(
            f"There is not enough space to write to {folder}: {error.strerror}. Its earlier files "
            "are unchanged. Free some space, or write to another disk."
        ) from None
