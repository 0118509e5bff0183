"""Where downloads are kept, and how one gets there whole or not at all."""

import os
import time
from collections.abc import Callable
from pathlib import Path

import platformdirs

from geokit.version import __version__
from geokit.workers.scratch import keep_either, scratch_folder

# The waits before each further try.
RETRY_WAITS_S = (0.5, 1.0, 2.0, 4.0)
_TIMEOUTS_S = (10, 30)  # To connect, and between one piece of data and the next.
_MOST_BYTES = 300_000_000


class DownloadError(Exception):
    """A file could not be had, for the reason given."""


class NotOnServerError(DownloadError):
    """The server says that there is no such file."""


def cache_folder() -> Path:
    """GEOKIT_CACHE_DIR, or else the platform's own place for caches."""
    chosen = os.environ.get("GEOKIT_CACHE_DIR")
    folder = Path(chosen).expanduser() if chosen else platformdirs.user_cache_path("geokit", False)
    return folder.resolve()


def download(address: str, target: Path, find_fault: Callable[[Path], str | None]) -> None:
    """Fetch a file, trying again after a passing failure. `find_fault` says why one is unfit.

    Each try writes to a name of its own, and only a file with no fault takes the target's. So
    runs at the same time cannot harm each other, and no failure is kept as data.
    """
    import requests

    reason = None
    for wait_s in (0, *RETRY_WAITS_S):
        time.sleep(wait_s)
        if target.exists():  # Another run has fetched it.
            return
        with scratch_folder(target.parent) as scratch:
            partial = scratch / target.name
            try:
                reason = _fetch(address, partial) or find_fault(partial)
            except requests.exceptions.SSLError:
                raise DownloadError("the server's certificate was not accepted") from None
            except requests.Timeout:
                reason = "the server did not answer in time"
            except requests.exceptions.ChunkedEncodingError:
                reason = "the connection was cut"
            except requests.RequestException:
                reason = "the server could not be reached"
            if reason is None:
                keep_either(partial, target)
                return
    raise DownloadError(f"{reason}, in each of {len(RETRY_WAITS_S) + 1} tries")


def _fetch(address: str, partial: Path) -> str | None:
    """Returns the reason for a failure that may pass."""
    import requests

    headers = {"User-Agent": f"geokit/{__version__}"}
    with requests.get(address, headers=headers, stream=True, timeout=_TIMEOUTS_S) as reply:
        reason = f"the server answered {reply.status_code}"
        # S3 answers 403 for a missing file, where listing is not allowed.
        if reply.status_code in (403, 404, 410):
            raise NotOnServerError(reason)
        if reply.status_code in (408, 429) or reply.status_code >= 500:
            return reason
        if reply.status_code != 200:
            raise DownloadError(reason)
        with partial.open("wb") as file:
            for piece in reply.iter_content(1 << 18):
                file.write(piece)
                if file.tell() > _MOST_BYTES:
                    raise DownloadError(f"the server sent over {_MOST_BYTES / 1e6:.0f} MB")
            file.flush()
            os.fsync(file.fileno())
    return None
