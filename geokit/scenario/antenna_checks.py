"""Finds the rows of a list whose antenna cannot be made, so that they count as bad rows."""

from pathlib import Path

import geopandas as gpd
import pandas as pd

from geokit.errors import InputError
from geokit.scenario.columns import Columns
from geokit.scenario.stations import listed_antennas


def check_antennas(frame: pd.DataFrame, folder: Path, decimal_mark: str | None) -> dict[int, str]:
    """A `RowCheck`."""
    columns = Columns(gpd.GeoDataFrame(frame, geometry=[None] * len(frame)), decimal_mark)
    found: dict[int, str] = {}
    faults = {}
    antennas = listed_antennas(columns, [folder] * len(frame))
    for row, listed in zip(frame.index, antennas, strict=True):
        if id(listed) not in found:
            try:
                listed.fit()
                found[id(listed)] = ""
            except InputError as error:
                found[id(listed)] = str(error).removesuffix(".")
        if found[id(listed)]:
            faults[row] = f"has an antenna that cannot be used ({found[id(listed)]})"
    return faults
