"""The study tables that all methods on terrain share."""

from abc import abstractmethod
from pathlib import Path
from typing import Annotated, Any, Literal

import geopandas as gpd
from pydantic import BeforeValidator, Field, ValidationInfo, field_validator

from geokit.errors import InputError
from geokit.geo.grid import LARGEST_RADIUS_KM
from geokit.geo.plane import WGS84
from geokit.inputs.coordinates import parse_angle
from geokit.methods.keys import AS_TEXT, File, Study, Table, file_or
from geokit.propagation.p452.model import (
    DEFAULT_DELTA_N,
    DEFAULT_N0,
    HIGHEST_HEIGHT_M,
    LOWEST_HEIGHT_M,
)
from geokit.terrain.terrain import FIXED_ZONES, LONGEST_STEP_M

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

    @field_validator("latitude", "longitude", mode="before")
    @classmethod
    def _spelt_angle(cls, angle: Any, info: ValidationInfo) -> Any:
        try:
            return parse_angle(angle, str(info.field_name)) if isinstance(angle, str) else angle
        except InputError as error:
            raise ValueError(f'is "{angle}", which {error}.') from None


class TerrainTable(Table):
    source: Annotated[
        list[Annotated[Path | str, file_or("flat"), AS_TEXT]],
        BeforeValidator(as_list),
        Field(min_length=1),
    ]
    zones: Annotated[Path | str, file_or("auto", *FIXED_ZONES), AS_TEXT] = "auto"
    step_m: float | None = Field(default=None, ge=1, le=LONGEST_STEP_M)
    clutter: File | None = None

    @field_validator("source")
    @classmethod
    def _flat_alone(cls, sources: list[Path | str]) -> list[Path | str]:
        if "flat" in sources and len(sources) > 1:
            raise ValueError('mixes "flat" with files, which would hide any land that they lack.')
        return sources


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
    delta_n: float = DEFAULT_DELTA_N
    n0: float = DEFAULT_N0
    pressure_hpa: float = 1013
    temperature_c: float = 15
    horizon_gains_dbi: float = 0


class TerrainStudy(Study):
    """A study of the paths between one site and the cells around it."""

    site: SiteTable
    terrain: TerrainTable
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
