"""The study tables that all methods on terrain share."""

from abc import abstractmethod
from typing import Annotated, Any, Literal

import geopandas as gpd
from pydantic import Field, field_validator

from geokit.geo.grid import LARGEST_RADIUS_KM
from geokit.geo.plane import WGS84
from geokit.methods.keys import File, Study, Table
from geokit.methods.terrain_table import TerrainTable
from geokit.propagation.p452.model import (
    HIGHEST_HEIGHT_M,
    LOWEST_HEIGHT_M,
)

Height = Annotated[float, Field(ge=LOWEST_HEIGHT_M, le=HIGHEST_HEIGHT_M)]
Level = Annotated[float, Field(ge=-400, le=200)]


def as_list(value: Any) -> Any:
    """Lets one value stand for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


class SiteTable(Table):
    name: str = "Site"
    latitude: float = Field(ge=-90, le=90)
    longitude: float = Field(ge=-180, le=180)
    height_m: Height
    """The antenna's centre above the ground."""


class GridTable(Table):
    radius_km: float = Field(ge=0.01, le=LARGEST_RADIUS_KM)
    cell_m: float = Field(ge=1, le=100_000)
    crs: str | None = Field(default=None, coerce_numbers_to_str=True)


class PropagationTable(Table):
    model: Literal["P.452"] = "P.452"
    frequency_ghz: float
    time_percent: float = 10
    time_basis: Literal["year", "worst-month"] = "year"
    polarization: Literal["horizontal", "vertical"] = "horizontal"
    delta_n: float | None = None
    n0: float | None = None
    refractivity_maps: File | None = None
    """The ITU's maps, as a folder or a zip, in place of those registered with `geokit data`."""
    pressure_hpa: float = 1013
    temperature_c: float = 15
    horizon_gains_dbi: float = 0

    @property
    def period(self) -> str:
        return "an average year" if self.time_basis == "year" else "the worst month"

    @property
    def time(self) -> str:
        """The maps' time percentage in words."""
        return f"{self.time_percent:g} % of {self.period}"


class TerrainStudy(Study):
    """A study of the paths between one site and the cells around it."""

    site: SiteTable
    terrain: TerrainTable = TerrainTable()
    grid: GridTable
    propagation: PropagationTable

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
