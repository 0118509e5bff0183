"""The method `M.1187`: the region that a mobile-satellite service (MSS) network may affect."""

import math
from typing import Annotated, Self

import geopandas as gpd
import pandas as pd
import shapely
from pydantic import BeforeValidator, Field, model_validator

from geokit import shipped
from geokit.analysis.layers import shape_layer
from geokit.config.files import Features
from geokit.config.method import Method
from geokit.config.section import KeyProblem, Section, as_list
from geokit.config.study import Study
from geokit.errors import blame
from geokit.geo import sphere
from geokit.geo.countries import shipped_countries
from geokit.geo.plane import WGS84
from geokit.geo.polygons import repair
from geokit.orbits.views import Overhead
from geokit.result import Conclusion, Layer, Notice, Result
from geokit.result.builder import build_result
from geokit.scenario.loading import load_countries, load_shape
from geokit.workers import Workers

EDITION = "ITU-R M.1187-1"

Names = Annotated[list[str], BeforeValidator(as_list), Field(min_length=1)]


class SatelliteSection(Section):
    """The network's satellites, in circular orbits."""

    altitude_km: float = Field(ge=100, le=40_000)
    """Altitude of the orbit above a spherical Earth."""
    earth_radius_km: float = Field(default=6367, ge=6000, le=7000)
    """Radius of the Earth. The default is that of the example in Annex 1, §2.2."""
    affected_elevation_deg: float = Field(default=0, ge=0, le=60)
    """Elevation of an active satellite at the edge of the affected region. Any value other than 0
    departs from M.1187."""


class ServiceSection(Section):
    """The area in which the satellites are active. Give `active_area`, or a service area and
    `min_elevation_deg`.
    """

    active_area: Features | None = None
    """[Polygons](stations.md#areas-zones-blocks-and-population) of the active sub-satellite area,
    as the operator gives it."""
    area: Features | None = None
    """The service area, as polygons."""
    countries: Names | None = None
    """The service area, by names in Natural Earth. A name may include distant territories."""
    min_elevation_deg: float | None = Field(default=None, ge=0, le=90)
    """Lowest elevation, seen from any part of the service area, at which a satellite is active. At
    90, it is active only directly above the area."""

    @model_validator(mode="after")
    def _one_area(self) -> Self:
        self.require_one("active_area", "area", "countries")
        self.require_one("active_area", "min_elevation_deg", optional=True)
        if not self.given("active_area", "min_elevation_deg"):
            raise KeyProblem(
                "min_elevation_deg",
                "is missing. Give the lowest elevation at which a satellite serves the area, or 90 "
                "if satellites are active only above it.",
            )
        return self


class RegionStudy(Study):
    satellite: SatelliteSection
    service: ServiceSection


class AffectedRegion(Method):
    study_type = RegionStudy

    def __init__(self, study: RegionStudy, workers: Workers) -> None:
        self.study, self.provenance = study, study.provenance()
        provenance, satellite, service = self.provenance, study.satellite, study.service
        with blame("service"):
            self.area = self._read_area()
        overhead = Overhead(altitude_km=satellite.altitude_km, radius_km=satellite.earth_radius_km)
        # Annex 1, equation (1).
        self.beta_deg = float(overhead.at_elevation(satellite.affected_elevation_deg).central_deg)
        self.serving_deg = 0.0
        provenance.credits.append(shipped.NATURAL_EARTH_CREDIT)
        provenance.settings |= {"Method": EDITION, "Orbit": f"{satellite.altitude_km:,g} km high"}
        provenance.assumptions += [
            Notice(
                "m1187-geometry",
                f"By {EDITION}, for circular orbits over a sphere of "
                f"{satellite.earth_radius_km:g} km, with no refraction. The region depends only on "
                "line of sight, and is not a coordination area.",
            ),
            Notice(
                "natural-earth-countries",
                "Countries are Natural Earth's land, with no waters. They are not the ITU's list "
                "of administrations, and have no legal standing.",
            ),
        ]
        if (lowest_deg := service.min_elevation_deg) is not None:
            self.serving_deg = round(float(overhead.at_elevation(lowest_deg).central_deg), 6)
            provenance.assume(
                Notice(
                    "m1187-active-area",
                    "A satellite is taken as active wherever some of the service area sees it at "
                    f"{lowest_deg:g}° or higher. M.1187 leaves the active area to the operator.",
                )
            )
        if satellite.affected_elevation_deg:
            provenance.assume(
                Notice(
                    "zone-ends-above-horizon",
                    f"The region ends at an elevation of {satellite.affected_elevation_deg:g}°, "
                    "so it is smaller than that of M.1187, which ends at 0°.",
                )
            )

    def describe(self) -> Result:
        return build_result(
            self.provenance,
            f"A run would widen the area by {self._km(self.serving_deg + self.beta_deg):,.0f} km, "
            "and list the countries within.",
            {},
        )

    def run(self) -> Result:
        with blame("service (a lower min_elevation_deg widens it by more, and 90 not at all)"):
            active = sphere.buffer(self.area, self.serving_deg)
        with blame("service"):
            # One step from the first shape adds the buffer's small excess only once.
            region = sphere.buffer(self.area, self.serving_deg + self.beta_deg)
        countries = self._countries_in(region, active)
        results = {
            "edition": EDITION,
            "beta_deg": round(self.beta_deg, 3),
            "distance_km": round(self._km(self.beta_deg), 1),
            "active_area_km2": self._km2(active),
            "region_area_km2": self._km2(region),
            "countries": countries["name"].tolist(),
        }
        layers = {
            "affected_region": self._layer(region, "Affected region", kind="zone"),
            "active_area": self._layer(active, "Active sub-satellite area", kind="outline"),
            "countries": Layer(
                features=countries, title="Affected countries", kind="outline", visible=False
            ),
        }
        served = self.area if self.study.service.active_area is None else shapely.MultiPolygon()
        layers["service_area"] = self._layer(served, "Service area", kind="zone")
        affected = (
            "1 country or territory"
            if len(countries) == 1
            else f"{len(countries)} countries and territories"
        )
        return build_result(
            self.provenance,
            f"The MSS network may affect {affected}. The affected region "
            f"extends {results['distance_km']:,.0f} km beyond the active sub-satellite area "
            f"({EDITION}). No interference level is calculated.",
            results,
            conclusion=self._conclusion(),
            layers=layers,
            tables={"countries": pd.DataFrame(countries.drop(columns="geometry"))},
        )

    def _conclusion(self) -> Conclusion:
        criterion = f"Line of sight to an active satellite ({EDITION}, Annex 1)"
        if elevation_deg := self.study.satellite.affected_elevation_deg:
            criterion = f"An active satellite above {elevation_deg:g}° elevation (set in the study)"
        return Conclusion(
            verdict="no-criterion",
            headline="Screening only",
            criterion=criterion,
            next_step="Examine the co-frequency assignments of the countries in the region, to "
            "find the administrations with which the network must be coordinated.",
        )

    def _read_area(self) -> shapely.Geometry:
        service = self.study.service
        if service.countries:
            self.provenance.settings["Service area"] = ", ".join(service.countries)
            return load_countries(service.countries, self.provenance)
        source = service.area if service.active_area is None else service.active_area
        return load_shape(source, self.provenance)

    def _countries_in(self, region: shapely.Geometry, active: shapely.Geometry) -> gpd.GeoDataFrame:
        """Each country's land in the region."""
        world = shipped_countries()
        met = world.iloc[world.sindex.query(region, "intersects")]
        inside = [repair(repair(each).intersection(region)) for each in met.geometry]
        shares = [
            sphere.area_km2(part, 1) / sphere.area_km2(whole, 1)
            for part, whole in zip(inside, met.geometry, strict=True)
        ]
        columns = {
            "name": met["name"].to_numpy(),
            "area_km2": list(map(self._km2, inside)),
            "share_percent": [float(f"{100 * share:.4g}") for share in shares],
            "under_active_area": met.intersects(active).to_numpy(),
        }
        countries = gpd.GeoDataFrame(columns, geometry=inside, crs=WGS84)
        return countries[~countries.is_empty].sort_values("name", ignore_index=True)

    def _layer(self, shape: shapely.Geometry, title: str, kind: str) -> Layer:
        return shape_layer(shape, title, kind, columns={"area_km2": self._km2(shape)})[0]

    def _km(self, angle_deg: float) -> float:
        """Annex 1, equation (2)."""
        return self.study.satellite.earth_radius_km * math.radians(angle_deg)

    def _km2(self, shape: shapely.Geometry) -> float:
        return float(f"{sphere.area_km2(shape, self.study.satellite.earth_radius_km):.6g}")
