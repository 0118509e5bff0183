"""Where downloads are kept."""

import os
from pathlib import Path

import platformdirs


def cache_folder() -> Path:
    """GEOKIT_CACHE_DIR, or else the platform's own place for caches."""
    chosen = os.environ.get("GEOKIT_CACHE_DIR")
    folder = Path(chosen).expanduser() if chosen else platformdirs.user_cache_path("geokit", False)
    return folder.resolve()
