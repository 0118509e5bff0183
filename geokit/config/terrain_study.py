"""The study tables that all methods on terrain share."""

from abc import abstractmethod
from typing import Any, Literal

import geopandas as gpd
from pydantic import (
    Field,
    field_validator,
)

from geokit.config.propagation import PropagationSection
from geokit.config.quantities import Height, Latitude, Longitude
from geokit.config.section import Section
from geokit.config.study import Study
from geokit.config.terrain import TerrainSection
from geokit.geo.grid import LARGEST_RADIUS_KM, Grid
from geokit.geo.plane import WGS84


class SiteSection(Section):
    """The station in the middle of the map. From Python, a GeoDataFrame of one point will do."""

    name: str = "Site"
    """Shown on the maps."""
    latitude: Latitude
    """Degrees north on WGS 84, or text such as `"53 14 1.2 N"`."""
    longitude: Longitude
    """Degrees east, so west is negative; or text such as `"2 18 9 W"`."""
    height_m: Height
    """The antenna's centre above the ground."""


class GridSection(Section):
    """The map is a disc round the site or, for a list, round each station."""

    radius_km: float = Field(ge=0.01, le=LARGEST_RADIUS_KM)
    """The disc's radius."""
    cell_m: float = Field(ge=1, le=100_000)
    """The side of a cell."""
    crs: str | None = Field(default=None, coerce_numbers_to_str=True)
    """Any projected CRS, such as `"EPSG:32632"`. By default, azimuthal equidistant on the site."""
    cell_value: Literal["centre", "worst"] = "centre"
    """A cell has the value at its centre, or [the worst within it](zones.md), at the terrain's
    resolution. Use `"worst"` for a zone that goes into a licence. It takes longer."""

    def around(self, latitude: float, longitude: float) -> Grid:
        size = self.model_dump(include={"radius_km", "cell_m", "crs"})
        return Grid(latitude=latitude, longitude=longitude, **size)


class RegionStudy(Study):
    """A study of the cells around each of several stations. `grid.radius_km` is from each."""

    terrain: TerrainSection = TerrainSection()
    grid: GridSection
    propagation: PropagationSection


class TerrainStudy(Study):
    """A study of the paths between one site and the cells around it."""

    site: SiteSection
    terrain: TerrainSection = TerrainSection()
    grid: GridSection
    propagation: PropagationSection

    @abstractmethod
    def far_end(self) -> tuple[float, bool]:
        """The height of the antennas round the site, and whether the site transmits to them."""

    @field_validator("site", mode="before")
    @classmethod
    def _station_as_site(cls, site: Any) -> Any:
        if not isinstance(site, gpd.GeoDataFrame):
            return site
        if len(site) != 1 or site.crs is None or site.geom_type.iloc[0] != "Point":
            raise ValueError("must be a GeoDataFrame of one point, with a CRS.")
        point = site.to_crs(WGS84).geometry.iloc[0]
        columns = {key: site[key].iloc[0] for key in ("name", "height_m") if key in site}
        return {"latitude": point.y, "longitude": point.x, **columns}
