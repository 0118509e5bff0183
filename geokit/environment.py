"""Keeps another program's settings from breaking the libraries that geokit uses."""

import os
import sys
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path

# In the order in which rasterio reads them.
_PROJ_VARIABLES = ("PROJ_DATA", "PROJ_LIB")


def drop_unusable_proj_data() -> None:
    """PostGIS and QGIS name their own PROJ database, which rasterio's PROJ may be unable to read.

    rasterio then knows no CRS. So such a variable is removed from this process, and rasterio uses
    the database in its wheel. A folder that it can read stays, since it may hold the user's grids.
    """
    named = [name for name in _PROJ_VARIABLES if name in os.environ]
    spec = find_spec("rasterio") if named else None
    if spec is None or spec.origin is None:
        return
    own = Path(spec.origin).parent / "proj_data"
    if (needed := _layout(own)) is None:  # Not a wheel: conda's builds rely on the variables.
        return
    for name in named:
        found = _layout(Path(os.environ[name]))
        if found is None or found[0] != needed[0] or found[1] < needed[1]:
            del os.environ[name]
    if "rasterio" in sys.modules and not os.environ.keys() & _PROJ_VARIABLES:
        sys.modules["rasterio"].env.set_proj_data_search_path(str(own))


def _layout(folder: Path) -> tuple[int, int] | None:
    """The major and minor version of a folder's database, or None if it has none."""
    import sqlite3

    address = (folder / "proj.db").absolute().as_uri() + "?mode=ro&immutable=1"
    try:
        with closing(sqlite3.connect(address, uri=True)) as database:
            facts = dict(database.execute("SELECT key, value FROM metadata"))
        major, minor = (facts[f"DATABASE.LAYOUT.VERSION.{each}"] for each in ("MAJOR", "MINOR"))
        return int(major), int(minor)
    except (sqlite3.Error, KeyError, ValueError):
        return None
