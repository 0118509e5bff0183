"""The loss and the contours round one station, either way."""

import math
from typing import Any

import numpy as np

from geokit.analysis.beyond_radius import note_reach
from geokit.analysis.radials import Radials, with_cells_over
from geokit.arrays import Floats
from geokit.errors import blame
from geokit.geo.polygons import area_km2, circle
from geokit.methods.m1039.config import SharingStudy
from geokit.methods.m1039.parts import rounded
from geokit.propagation import m1039
from geokit.propagation.p452.model import EDITION
from geokit.scenario.region import Region

_AZIMUTHS_DEG = np.arange(0, 360, 0.5)


def name_model(study: SharingStudy) -> str:
    propagation = study.propagation
    if propagation.on_terrain:
        return f"{EDITION} on terrain, for {propagation.time}"
    return f"equation (31), with no terrain, for {propagation.time_percent:g} % of the time"


class Surroundings:
    """Paths to a station's site, at any height there. The far end is a terminal unless told."""

    def __init__(self, study: SharingStudy, region: Region, index: int) -> None:
        self.study, self.region = study, region
        self.station = region.stations.iloc[index]
        self.name, self.height_m = str(self.station["name"]), float(self.station["height_m"])
        self.site = region.site(index, site_transmits=False)
        self._radials = Radials(self.site, _AZIMUTHS_DEG, self.site.grid.radius_m)
        self._radial_losses: dict[tuple[float, float], Floats] = {}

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
        if not self.study.propagation.on_terrain:
            return self.law_db(np.maximum(distance_m, 1), height_m)
        return self._radial_loss_db(height_m)[self._radials.nearest(azimuth_deg, distance_m)]

    def loss_map_db(self, height_m: float, far_height_m: float | None = None) -> Floats:
        far_height_m = far_height_m or self.study.terminal.height_m
        if not self.study.propagation.on_terrain:
            return self.law_db(self.site.polar()[1], height_m, far_height_m)
        with blame(self.name):
            return self.site.loss_map_db(far_height_m, site_height_m=height_m)

    def contour(
        self, name: str, required_db: float, height_m: float, far_height_m: float | None = None
    ) -> dict[str, Any]:
        """Where the loss is under a level. `max_distance_km` is to its farthest point."""
        site, warnings = self.site, self.region.station_warnings
        cut_off = False
        if self.study.propagation.on_terrain:
            excess_db = required_db - self._radial_loss_db(height_m, far_height_m)
            exact = self._radials.contour(excess_db)
            cells = self.loss_map_db(height_m, far_height_m) < np.float64(required_db)
            shape, area = with_cells_over(site, exact, cells), area_km2(exact)
            terminal_m = far_height_m or self.study.terminal.height_m
            site.check_loss_leak(name, shape, required_db, terminal_m, height_m)
            # A cell may lie on a hill between two radials.
            reaches_m = np.r_[self._radials.farthest_m(excess_db), site.polar()[1][cells]]
            distance_km = float(reaches_m.max()) / 1000
            note_reach(self.region.provenance, site, required_db)
            if cut_off := bool((excess_db[:, -1] > 0).any()) or site.rim_share(cells) > 0:
                warnings.append(
                    f"{self.name}: a contour extends beyond the calculation radius, so its "
                    "distance and probability are too low. Raise grid.radius_km."
                )
        else:
            law = self._law(height_m, far_height_m or self.study.terminal.height_m)
            distance_km = m1039.distance_km(required_db, **law)
            shape = circle(site.grid.plane, 1000 * distance_km)
            area = math.pi * distance_km**2
            if not m1039.NEAREST_KM <= distance_km <= m1039.FARTHEST_KM:
                warnings.append(
                    f'{self.name}: "{name}" is at {distance_km:,.2f} km, outside the 1 to 600 km '
                    "for which equation (31) holds."
                )
        return {
            "station": self.name,
            "name": name,
            "loss_db": round(required_db, 2),
            "max_distance_km": round(distance_km, 3),
            "area_km2": round(area, 4),
            "cut_off": cut_off,
            "geometry": shape,
        }

    def _radial_loss_db(self, height_m: float, far_height_m: float | None = None) -> Floats:
        heights_m = far_height_m or self.study.terminal.height_m, height_m
        if heights_m not in self._radial_losses:
            model, percent = self.site.model, self.study.propagation.percent
            with blame(self.name):
                self._radial_losses[heights_m] = self._radials.measure(
                    lambda paths: model.ray_loss_db(paths, percent), *heights_m
                )
        return self._radial_losses[heights_m]

    def _law(self, height_m: float, far_height_m: float) -> dict[str, float]:
        product_m2 = max(height_m, 1) * far_height_m
        if product_m2 > m1039.LARGEST_HEIGHT_PRODUCT_M2:
            self.region.station_warnings.append(
                f"{self.name}: the heights multiply to {rounded(product_m2):g} m², and are held to "
                'the 300 m² of equation (31), which understates its reach. Try model = "P.452".'
            )
        return {
            "frequency_ghz": self.study.propagation.frequency_ghz,
            "height_product_m2": min(product_m2, m1039.LARGEST_HEIGHT_PRODUCT_M2),
            "time_percent": self.study.propagation.time_percent,
        }
