"""The study tables that all methods on terrain share."""

from abc import abstractmethod
from typing import Any, Literal, Protocol

import geopandas as gpd
from pydantic import (
    Field,
    field_validator,
)

from geokit.config.propagation import PropagationSection
from geokit.config.quantities import Height, Latitude, Longitude
from geokit.config.section import Section
from geokit.config.station_list import StationSection
from geokit.config.study import Study
from geokit.config.terrain import TerrainSection
from geokit.errors import blame
from geokit.geo import make_stations
from geokit.geo.grid import LARGEST_RADIUS_KM
from geokit.geo.plane import WGS84
from geokit.result import Layer, PathResult
from geokit.result.provenance import Provenance
from geokit.scenario.refractivity import DEFAULT_REFRACTIVITY
from geokit.scenario.scenario import Cells, Scenario
from geokit.scenario.site import Site
from geokit.workers import Workers


class SiteSection(Section):
    """The station in the middle of the map. From Python, a GeoDataFrame of one point will do."""

    name: str = "Site"
    """The site's name on the maps."""
    latitude: Latitude
    """The site's latitude in degrees north on WGS 84, or as text such as `"53 14 1.2 N"`."""
    longitude: Longitude
    """The site's longitude in degrees east, so west is negative; or as text such as `"2 18 9
    W"`."""
    height_m: Height
    """The height of the antenna's centre above the ground."""


class GridSection(Section):
    """The map's cells, which fill a disc around the site or, for a list, around each station."""

    radius_km: float = Field(ge=0.01, le=LARGEST_RADIUS_KM)
    """The calculation radius, from the site or from each station."""
    cell_m: float = Field(ge=1, le=100_000)
    """The side of a map cell."""
    crs: str | None = Field(default=None, coerce_numbers_to_str=True)
    """The map's CRS, which may be any projected one, such as `"EPSG:32632"`. By default, azimuthal
    equidistant on the site."""
    cell_value: Literal["centre", "worst"] = "centre"
    """Whether a cell has the value at its centre, or [the worst within it](zones.md) at the
    terrain's resolution. Use `"worst"` for a zone that goes into a licence. It takes longer."""

    def build(self) -> Cells:
        return Cells(
            radius_km=self.radius_km, cell_m=self.cell_m, crs=self.crs, cell_value=self.cell_value
        )


class RegionStudy(Study):
    """A study of the cells around each of several stations. `grid.radius_km` is from each."""

    terrain: TerrainSection = TerrainSection()
    grid: GridSection
    propagation: PropagationSection

    def scenario(self, workers: Workers, provenance: Provenance) -> Scenario:
        return build_scenario(self, self.grid.build(), workers, provenance)


class TerrainStudy(Study):
    """A study of the paths between one site and the cells around it."""

    site: SiteSection
    terrain: TerrainSection = TerrainSection()
    grid: GridSection
    propagation: PropagationSection

    @abstractmethod
    def far_end(self) -> tuple[float, bool]:
        """The height of the antennas around the site, and whether the site transmits to them."""

    def scenario(self, workers: Workers, provenance: Provenance) -> Scenario:
        return build_scenario(self, self.grid.build(), workers, provenance)

    def listed_transmitters(self) -> list[tuple[StationSection, float]]:
        """Any lists of stations around the site, each with the height that its stations take."""
        return []

    def with_budget(
        self, path: PathResult, site: Site, latitude: float, longitude: float, height_m: float
    ) -> PathResult:
        """A path to a place, with its link budget if the study gives the site a transmitter."""
        return path

    def make_site(self, workers: Workers, **options: Any) -> Site:
        """The study's site, with a new provenance. The options are those of `Site`."""
        provenance, stated = self.provenance(), self.site
        site = Site(
            build_scenario(self, self.grid.build(), workers, provenance),
            provenance,
            name=stated.name,
            latitude=stated.latitude,
            longitude=stated.longitude,
            height_m=stated.height_m,
            **options,
        )
        provenance.title = self.title or f"{stated.name}: {self.method} study"
        features = make_stations(**stated.model_dump(), frequency_ghz=site.frequency_ghz)
        provenance.layers["site"] = Layer(features=features, title="Site", kind="station")
        provenance.relief = site.relief
        # A step that the study states serves both, so it cannot record two.
        if self.propagation.on_terrain and site.step_m == site.path_step_m:
            provenance.study["terrain"]["step_m"] = site.step_m
        # A repeat then needs none of the ITU's maps.
        if not self.propagation.is_prescribed and "delta_n" in self.propagation.entry.key_names:
            refractivity = {key: getattr(site.model, key) for key in DEFAULT_REFRACTIVITY}
            provenance.study["propagation"] |= refractivity
        return site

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


class _OnTerrain(Protocol):
    """The keys that any study of paths has."""

    @property
    def method(self) -> str: ...
    @property
    def seed(self) -> int: ...
    @property
    def terrain(self) -> TerrainSection: ...
    @property
    def propagation(self) -> PropagationSection: ...


def build_scenario(
    study: _OnTerrain, cells: Cells, workers: Workers, provenance: Provenance
) -> Scenario:
    if not study.propagation.is_prescribed:
        study.terrain.refuse_unused(study.propagation.model, study.propagation.entry)
    with blame("terrain"):
        terrain = study.terrain.build(provenance)
    return Scenario(
        terrain=terrain,
        propagation=study.propagation.build(study.method),
        cells=cells,
        workers=workers,
        seed=study.seed,
    )
