"""The loss and the contours round one station, either way."""

import math
from typing import Any

import numpy as np

from geokit.arrays import Floats
from geokit.errors import blame
from geokit.geo.polygons import area_km2, circle
from geokit.methods.beyond_rim import note_reach
from geokit.methods.m1039.parts import rounded
from geokit.methods.m1039.tables import SharingStudy
from geokit.methods.region import Region
from geokit.propagation import m1039
from geokit.propagation.p452.model import EDITION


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
        self.scene = region.scene(index, site_transmits=False)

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

    def loss_map_db(self, height_m: float, far_height_m: float | None = None) -> Floats:
        far_height_m = far_height_m or self.study.terminal.height_m
        if not self.study.propagation.on_terrain:
            return self.law_db(self.scene.polar()[1], height_m, far_height_m)
        with blame(self.name):
            return self.scene.loss_map_db(far_height_m, site_height_m=height_m)

    def contour(
        self, name: str, required_db: float, height_m: float, far_height_m: float | None = None
    ) -> dict[str, Any]:
        """Where the loss is under a level. `max_distance_km` is to its farthest point."""
        scene, warnings = self.scene, self.region.station_warnings
        cut_off = False
        if self.study.propagation.on_terrain:
            cells = self.loss_map_db(height_m, far_height_m) < np.float64(required_db)
            shape = scene.trace(cells)
            distance_km = float(scene.polar()[1][cells].max(initial=0)) / 1000
            area = area_km2(shape)
            note_reach(self.region, scene, required_db)
            if cut_off := scene.rim_share(cells) > 0:
                warnings.append(
                    f"{self.name}: a contour reaches the map's rim and is cut off, so its distance "
                    "and probability are too low. Raise grid.radius_km."
                )
            if cells.sum() < 20:
                warnings.append(
                    f"{self.name}: a contour has under 20 cells, so its area is rough. Lower "
                    "grid.cell_m."
                )
        else:
            law = self._law(height_m, far_height_m or self.study.terminal.height_m)
            distance_km = m1039.distance_km(required_db, **law)
            shape = circle(scene.grid.plane, 1000 * distance_km)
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
