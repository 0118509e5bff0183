"""The study table of a map in latitude and longitude, and what methods on one share."""

from collections.abc import Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from pydantic import Field

from geokit import shipped
from geokit.arrays import Booleans, Floats
from geokit.errors import InputError, blame, suggest
from geokit.geo import sphere
from geokit.geo.countries import shipped_countries
from geokit.geo.plane import WGS84
from geokit.geo.world import WHOLE_WORLD, WorldGrid
from geokit.methods.keys import Table
from geokit.methods.ledger import Ledger
from geokit.result import Layer

_MEAN_RADIUS_KM = 6371.0
_ALSO_CALLED = dict.fromkeys(["us", "usa", "united states"], "United States of America") | {
    "uk": "United Kingdom"
}


class WorldGridTable(Table):
    cell_deg: float | None = Field(default=None, ge=0.001, le=10)
    bounds: list[float] | None = Field(default=None, min_length=4, max_length=4)
    """West, south, east and north. East is less than west across the antimeridian."""

    def make(
        self, ledger: Ledger, cell_deg: float = 0.5, bounds: Sequence[float] = WHOLE_WORLD
    ) -> WorldGrid:
        """The grid, entered in the ledger. The arguments are the method's own defaults."""
        with blame("grid"):
            grid = WorldGrid(cell_deg=self.cell_deg or cell_deg, bounds=self.bounds or bounds)
        ledger.settings["Map"] = (
            f"{grid.shape[1]:,} × {grid.shape[0]:,} cells of {grid.cell_deg:g}°"
        )
        return grid


def zone_of_cells(
    grid: WorldGrid, chosen: Booleans, ledger: Ledger, title: str, **labels: Any
) -> tuple[Layer, float]:
    """Exactly the chosen cells, and their area in km², with a warning if the bounds cut them."""
    if (chosen & grid.rim()).any():
        ledger.warnings.append(f'"{title}" reaches the edge of the map. Widen grid.bounds.')
    shape = grid.trace(chosen)
    area_km2 = float(f"{sphere.area_km2(shape, _MEAN_RADIUS_KM):.6g}")
    features = gpd.GeoDataFrame(
        {"name": [title], "area_km2": area_km2}, geometry=[shape], crs=WGS84
    )
    features = features[~shapely.is_empty(features.geometry)]
    return Layer(features=features, title=title, kind="zone", **labels), area_km2


def peak_view(
    grid: WorldGrid, values: Floats, radius_deg: float, title: str
) -> tuple[Layer, dict[str, float]]:
    """The circle round the cell with the highest value, and its `latitude` and `longitude`."""
    row, column = np.unravel_index(np.nanargmax(values), grid.shape)
    place = {
        "latitude": round(float(grid.latitude[row, 0]), 6),
        "longitude": round(float(grid.longitude[column]), 6),
    }
    circle = sphere.cap(**place, radius_deg=radius_deg)
    features = gpd.GeoDataFrame([{"name": title, **place}], geometry=[circle], crs=WGS84)
    return Layer(features=features, title=title, kind="outline"), place


def named_countries(names: list[str], ledger: Ledger) -> gpd.GeoDataFrame:
    countries = shipped_countries()
    known = countries["name"].str.casefold()
    names = [_ALSO_CALLED.get(name.casefold(), name) for name in names]
    for name in names:
        if not known.eq(name.casefold()).any():
            raise InputError(f'There is no country "{name}". {suggest(name, countries["name"])}')
    ledger.credits.append(shipped.NATURAL_EARTH_CREDIT)
    ledger.assumptions.append(
        "The territory is Natural Earth's land: good to about a kilometre, with no territorial "
        "waters, and no legal reference."
    )
    return countries[known.isin([name.casefold() for name in names])]
