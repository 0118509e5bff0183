"""The method `M.1187`: the region that a mobile-satellite network may affect."""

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
from geokit.result import Layer, Notice, Result
from geokit.result.builder import build_result
from geokit.scenario.loading import load_countries, load_shape
from geokit.workers import Workers

EDITION = "ITU-R M.1187-1"

Names = Annotated[list[str], BeforeValidator(as_list), Field(min_length=1)]


class SatelliteSection(Section):
    """The network's satellites, in circular orbits."""

    altitude_km: float = Field(ge=100, le=40_000)
    """Above the sphere."""
    earth_radius_km: float = Field(default=6367, ge=6000, le=7000)
    """The default is that of the example in Annex 1, §2.2."""
    affected_elevation_deg: float = Field(default=0, ge=0, le=60)
    """The region ends where an active satellite is seen this high. Any value but 0 departs from the
    text."""


class ServiceSection(Section):
    """Where the satellites are active. Give `active_area`, or else a service area and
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
    """A satellite is active while some of the service area sees it this high. At 90, it is active
    only above the area."""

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
                f"{satellite.earth_radius_km:g} km, with no refraction. The region rests on sight "
                "alone, and is no coordination area.",
            ),
            Notice(
                "natural-earth-countries",
                "Countries are Natural Earth's land, with no waters. They are not the ITU's list "
                "of administrations, and no legal reference.",
            ),
        ]
        if (lowest_deg := service.min_elevation_deg) is not None:
            self.serving_deg = round(float(overhead.at_elevation(lowest_deg).central_deg), 6)
            provenance.assume(
                Notice(
                    "m1187-active-area",
                    "A satellite is taken as active wherever some of the service area sees it at "
                    f"{lowest_deg:g}° or higher. The text leaves the active area to the operator.",
                )
            )
        if satellite.affected_elevation_deg:
            provenance.assume(
                Notice(
                    "zone-ends-above-horizon",
                    f"The region ends at an elevation of {satellite.affected_elevation_deg:g}°, "
                    "so it is smaller than the text's, which ends at 0°.",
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
                features=countries, title="Land in the region", kind="outline", visible=False
            ),
        }
        served = self.area if self.study.service.active_area is None else shapely.MultiPolygon()
        layers["service_area"] = self._layer(served, "Service area", kind="zone")
        return build_result(
            self.provenance,
            f"The affected region reaches {results['distance_km']:,.0f} km beyond the active "
            f"sub-satellite area. Countries and territories with land in it: {len(countries)}.",
            results,
            layers=layers,
            tables={"countries": pd.DataFrame(countries.drop(columns="geometry"))},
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
