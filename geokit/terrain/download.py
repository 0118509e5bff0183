"""The one download routine: a file arrives whole, or not at all."""

import errno
import os
import re
import time
from collections.abc import Callable
from pathlib import Path

from geokit.workers.scratch import keep_either, scratch_folder

# The waits before each further try.
RETRY_WAITS_S = (0.5, 1.0, 2.0, 4.0)
_MOST_BYTES = 300_000_000


class DownloadError(Exception):
    """A failed download. Its message never holds a password.

    Attributes:
        remedy: A sentence on what would correct it, if that is known.
        transient: Whether another try may succeed.
    """

    def __init__(self, reason: str, remedy: str = "", *, transient: bool = False) -> None:
        super().__init__(reason)
        self.remedy, self.transient = remedy, transient

    def explain(self) -> str:
        return f"{self}. {self.remedy}".rstrip()


class NotOnServerError(DownloadError):
    """A download of a file that the server says it does not have."""


class StorageError(DownloadError):
    """A download whose file could not be written."""


def without_password(address: str) -> str:
    """An address that is fit for a message or a summary: with no user, password or query."""
    start = re.match(r"(\w+:/+)?", address)
    scheme = start[0] if start else ""
    # A password may hold a slash, so a colon that no port number follows also marks one.
    rest = re.sub(r"^([^/:]*:(?!\d+/).*|[^/]*)@", "", address.removeprefix(scheme))
    return scheme + rest.partition("?")[0]


def is_web_address(address: str) -> bool:
    return address.lower().startswith(("http://", "https://"))


def download(
    address: str,
    target: Path,
    find_fault: Callable[[Path], str | None],
    *,
    retry: bool = True,
    replace: bool = False,
) -> None:
    """Fetch a file, trying again after a transient failure. `find_fault` says why one is unfit.

    Each try writes to a name of its own, and only a file with no fault takes the target's. So
    runs at the same time cannot disturb each other, and no failure is kept as data. A target that
    exists is left alone, unless it is to be replaced.
    """
    waits_s = (0, *RETRY_WAITS_S) if retry else (0,)
    for wait_s in waits_s:
        time.sleep(wait_s)
        if target.exists() and not replace:  # Another run has fetched it.
            return
        try:
            _try_once(address, target, find_fault)
        except DownloadError as error:
            if not (retry and error.transient):
                raise
            failure = error
        except OSError as error:
            raise _storage_error(error, target.parent) from None
        else:
            return
    raise DownloadError(f"{failure}, in each of {len(waits_s)} tries", failure.remedy)


def _try_once(address: str, target: Path, find_fault: Callable[[Path], str | None]) -> None:
    from geokit.terrain.connection import receive

    with scratch_folder(target.parent) as scratch:
        partial = scratch / target.name
        with partial.open("wb") as file:
            for piece in receive(address):
                file.write(piece)
                if file.tell() > _MOST_BYTES:
                    raise DownloadError(f"the server sent over {_MOST_BYTES / 1e6:.0f} MB")
            file.flush()
            os.fsync(file.fileno())
        if fault := find_fault(partial):
            raise DownloadError(fault, transient=True)
        keep_either(partial, target)


def _storage_error(error: OSError, folder: Path) -> StorageError:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return StorageError(f"the disk that holds {folder} is full", "Free some space on it.")
    return StorageError(f"{folder} cannot be written to ({error.strerror})")
