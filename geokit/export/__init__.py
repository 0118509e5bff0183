"""Writes a Result as files, knowing nothing of the method that made it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from geokit.export.folder import Written, write, write_path
    from geokit.export.web import web_map

__all__ = ["Written", "web_map", "write", "write_path"]


def __getattr__(name: str) -> Any:
    """Import on first use: the command line needs only the names of the formats to start."""
    if name in __all__:
        return getattr(
            import_module(f"geokit.export.{'web' if name == 'web_map' else 'folder'}"), name
        )
    raise AttributeError(f"module 'geokit.export' has no attribute {name!r}")
