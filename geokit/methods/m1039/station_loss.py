"""The loss and the contours around one station, as prescribed or by a model."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from geokit.analysis.beyond_radius import note_reach
from geokit.analysis.radials import Radials, with_cells_over
from geokit.analysis.zones import edge_share
from geokit.arrays import Floats
from geokit.errors import blame
from geokit.geo.polygons import area_km2, circle
from geokit.methods.m1039.config import SharingStudy
from geokit.methods.m1039.reporting import rounded
from geokit.propagation import m1039
from geokit.result import Notice
from geokit.scenario.base_station import check_ends, site_is_base
from geokit.scenario.region import Region
from geokit.scenario.site import Site

_AZIMUTHS_DEG = np.arange(0, 360, 0.5)
_CONTOUR_AT_RADIUS = Notice(
    "zone-at-radius",
    "a contour extends beyond the calculation radius, so its distance and probability are too low.",
    "Raise grid.radius_km.",
)


def name_model(study: SharingStudy) -> str:
    propagation = study.propagation
    if propagation.is_prescribed:
        return f"equation (31), with no terrain, for {propagation.time_percent:g} % of the time"
    ground = " on terrain" if propagation.on_terrain else ", with no terrain"
    time = "" if propagation.percent is None else f", for {propagation.time}"
    return f"{propagation.edition}{ground}{time}"


class Surroundings:
    """The paths to a station's site, at any height there. The far end is a terminal unless told."""

    def __init__(self, study: SharingStudy, region: Region, index: int) -> None:
        self.study, self.region = study, region
        self.station = region.stations.iloc[index]
        self.name, self.height_m = str(self.station["name"]), float(self.station["height_m"])
        self.site = region.site(index, site_transmits=False)
        self._index, self._is_prescribed = index, study.propagation.is_prescribed
        self._radials = Radials(self.site, _AZIMUTHS_DEG, self.site.grid.radius_m)
        self._radial_losses: dict[tuple[float, float], Floats] = {}

    def check_heights(self) -> None:
        """Refuse a pair of antennas that the model does not cover, in any annex that is run."""
        study = self.study
        station = "the station's height_m", self.height_m
        mobile = "land_mobile.height_m", study.land_mobile.height_m
        terminal = "terminal.height_m", study.terminal.height_m
        pairs = []
        if study.coordination:
            pairs += [(station, terminal), (mobile, terminal), (station, mobile)]
        if study.pfd and study.pfd.height_m:
            pairs.append((("pfd.height_m", study.pfd.height_m), terminal))
        elif study.pfd:
            pairs.append((station, terminal))
        if study.reception:
            pairs.append((mobile, terminal))
        with blame(self.name):
            for near, far in pairs:
                check_ends(self.site, near, far, self.region.provenance)

    def own(self, column: str, otherwise: Any) -> Any:
        """The station's value in its list, if it has one."""
        value = self.station.get(column)
        return otherwise if value is None or math.isnan(value) else float(value)

    def law_db(
        self, distance_m: Floats, height_m: float, far_height_m: float | None = None
    ) -> Floats:
        """The prescribed loss."""
        law = self._law(height_m, far_height_m or self.study.terminal.height_m)
        return m1039.loss_db(distance_m / 1000, **law)

    def loss_db(self, azimuth_deg: Floats, distance_m: Floats, height_m: float) -> Floats:
        """From terminals at some places, whatever cells hold them."""
        if self._is_prescribed:
            return self.law_db(np.maximum(distance_m, 1), height_m)
        return self._radial_loss_db(height_m)[self._radials.nearest(azimuth_deg, distance_m)]

    def least_loss_db(self, distance_m: Floats, height_m: float) -> Floats:
        """From a terminal on any azimuth, at each distance or further out on the map."""
        if self._is_prescribed:
            return self.law_db(distance_m, height_m)
        by_distance_db = self._radial_loss_db(height_m).min(axis=0)
        beyond_db = np.minimum.accumulate(by_distance_db[::-1])[::-1]
        return np.interp(distance_m, self._radials.distance_m, beyond_db)

    def loss_map_db(self, height_m: float, far_height_m: float | None = None) -> Floats:
        far_height_m = far_height_m or self.study.terminal.height_m
        if self._is_prescribed:
            return self.law_db(self.site.polar()[1], height_m, far_height_m)
        with blame(self.name):
            return self._site_for(height_m, far_height_m).loss_map_db(far_height_m, height_m)

    def contour(
        self, name: str, required_db: float, height_m: float, far_height_m: float | None = None
    ) -> dict[str, Any]:
        """Where the loss is under a level. `max_distance_km` is to its farthest point."""
        far_height_m = far_height_m or self.study.terminal.height_m
        cut_off = False
        if self._is_prescribed:
            distance_km = m1039.distance_km(required_db, **self._law(height_m, far_height_m))
            shape = circle(self.site.grid.plane, 1000 * distance_km)
            area = math.pi * distance_km**2
            self._check_law_range(name, distance_km)
        else:
            site = self._site_for(height_m, far_height_m)
            excess_db = required_db - self._radial_loss_db(height_m, far_height_m)
            exact = self._radials.contour(excess_db)
            cells = self.loss_map_db(height_m, far_height_m) < np.float64(required_db)
            shape, area = with_cells_over(site, exact, cells), area_km2(exact)
            site.check_loss_leak(name, shape, required_db, far_height_m, height_m)
            # A cell may lie on a hill between two radials.
            reaches_m = np.r_[self._radials.farthest_m(excess_db), site.polar()[1][cells]]
            distance_km = float(reaches_m.max()) / 1000
            note_reach(self.region.provenance, site, required_db)
            cut_off = bool((excess_db[:, -1] > 0).any()) or edge_share(site.grid, cells) > 0
        if cut_off:
            self.region.station_warnings.append(_CONTOUR_AT_RADIUS.about(self.name))
        return {
            "station": self.name,
            "name": name,
            "loss_db": round(required_db, 2),
            "max_distance_km": round(distance_km, 3),
            "area_km2": round(area, 4),
            "cut_off": cut_off,
            "geometry": shape,
        }

    def _site_for(self, height_m: float, far_height_m: float) -> Site:
        """The site, with its paths in the direction that the model needs for these antennas."""
        if site_is_base(type(self.site.model), height_m, far_height_m):
            return self._site_as_base
        return self.site

    @cached_property
    def _site_as_base(self) -> Site:
        return self.region.site(self._index, site_transmits=True)

    def _radial_loss_db(self, height_m: float, far_height_m: float | None = None) -> Floats:
        far_height_m = far_height_m or self.study.terminal.height_m
        heights_m = far_height_m, height_m
        if heights_m not in self._radial_losses:
            model, percent = self.site.model, self.study.propagation.percent
            radials = replace(self._radials, site=self._site_for(height_m, far_height_m))
            with blame(self.name):
                self._radial_losses[heights_m] = radials.measure(
                    lambda paths: model.ray_loss_db(paths, percent), *heights_m
                )
        return self._radial_losses[heights_m]

    def _check_law_range(self, name: str, distance_km: float) -> None:
        if not m1039.NEAREST_KM <= distance_km <= m1039.FARTHEST_KM:
            self.region.station_warnings.append(
                Notice(
                    "prescribed-loss-out-of-range",
                    f'{self.name}: "{name}" is at {distance_km:,.2f} km, outside the 1 to 600 km '
                    "for which equation (31) holds.",
                )
            )

    def _law(self, height_m: float, far_height_m: float) -> dict[str, float]:
        product_m2 = max(height_m, 1) * far_height_m
        if product_m2 > m1039.LARGEST_HEIGHT_PRODUCT_M2:
            self.region.station_warnings.append(
                Notice(
                    "m1039-height-product-held",
                    f"{self.name}: the heights multiply to {rounded(product_m2):g} m², and are "
                    "held to the 300 m² of equation (31), which understates the distances.",
                    'Try model = "P.452".',
                )
            )
        return {
            "frequency_ghz": self.study.propagation.frequency_ghz,
            "height_product_m2": min(product_m2, m1039.LARGEST_HEIGHT_PRODUCT_M2),
            "time_percent": self.study.propagation.time_percent,
        }
