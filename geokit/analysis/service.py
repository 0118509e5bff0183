"""The wanted signal of one transmitter. Unlike interference, it is worst where it is weakest."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geokit.analysis.site_levels import SiteLevels, places_at
from geokit.analysis.station_map import Station
from geokit.antennas import Isotropic
from geokit.arrays import Booleans, Floats
from geokit.errors import blame
from geokit.propagation.p525 import field_from_power
from geokit.result.leaks import PLACES, draw_places, places_per_km2
from geokit.scenario.site import Site
from geokit.scenario.stations import Aimed
from geokit.terrain.coast import LAND, SHORE_LAND

# A map holds 32 bits.
_ROUNDING_DB = 0.01


@dataclass(frozen=True, kw_only=True)
class Service:
    """A transmitter at a site, and the receivers that it serves.

    Attributes:
        antenna_name: Empty if the antenna is isotropic.
        is_aimed_by_file: Whether the pattern's file turns or tilts it, before `antenna`'s pointing.
        eirp_dbw: In the main beam.
        quantity: "field_dbuv_per_m" or "power_dbw", which is that of the levels and `thresholds`.
    """

    site: Site
    antenna: Aimed
    antenna_name: str
    is_aimed_by_file: bool = False
    eirp_dbw: float
    quantity: str
    receiver_height_m: float
    receiver_gain_dbi: float
    thresholds: list[float]

    @cached_property
    def level_map(self) -> Floats:
        """At each cell's centre or, if the site's cells have their worst values, the lowest."""
        site, levels = self.site, self._levels
        sweep = site.sweep(self.receiver_height_m)
        if site.subcells:
            with blame("terrain"):
                return -sweep.highest_of(lambda paths: -levels.on_paths(paths))
        level = np.float32(self._offset_db) - site.loss_map_db(self.receiver_height_m)
        if isinstance(self.antenna.pattern, Isotropic):
            return level + np.float32(self.antenna.pattern.peak_gain_dbi)
        # The site keeps its loss map, so the model need not run again for the gains.
        gains = replace(levels, isotropic_db=lambda paths: np.zeros(len(paths.ray)))
        return level + sweep.map_of(gains.on_paths)

    def covered(self, threshold: float) -> Booleans:
        """The cells that reach a level, whether a reader compares in 32 bits or 64."""
        return self.level_map >= np.float64(threshold)

    def land_share(self, cells: Booleans) -> float:
        """How much of some cells is land, by the shipped mask."""
        grid, on_land = self.site.grid, 0
        # Row by row, as the offsets of a large map would take much memory.
        for row in np.flatnonzero(cells.any(axis=1)):
            columns = np.flatnonzero(cells[row])
            offsets_m = grid.offsets_m(np.full(len(columns), row), columns)
            cover = self.site.terrain.coast.cover_at(*offsets_m)
            on_land += int(np.count_nonzero((cover == LAND) | (cover == SHORE_LAND)))
        return on_land / max(int(np.count_nonzero(cells)), 1)

    def shortfall(self, threshold: float) -> tuple[float, int]:
        """The share of the covered area that its own exact paths put below the threshold.

        It is an estimate from random places. Also gives how many of those are in the area.
        """
        mapped, exact, area_km2 = self._samples
        inside = mapped >= np.float64(threshold)
        if not inside.any():
            return 0.0, 0
        below = inside & (exact < threshold - _ROUNDING_DB)
        return float(area_km2[below].sum() / area_km2[inside].sum()), int(inside.sum())

    def budget(self, latitude: float, longitude: float, loss_db: float) -> dict[str, float]:
        """Each term on the exact path to a place, whose loss is known."""
        east_m, north_m = self.site.grid.plane.to_metres([longitude], [latitude])
        level, isotropic, _ = self._levels.terms_at(east_m + 1j * north_m)[:, 0]
        towards_dbw = self.eirp_dbw - self.antenna.pattern.peak_gain_dbi + level - isotropic
        last_term = "receiver_gain_dbi" if self.quantity == "power_dbw" else "conversion_db"
        budget = {
            "transmitter_eirp_dbw": self.eirp_dbw,
            "eirp_towards_place_dbw": towards_dbw,
            "loss_db": loss_db,
            last_term: self._conversion_db,
            self.quantity: towards_dbw - loss_db + self._conversion_db,
        }
        return {name: round(float(each), 3) for name, each in budget.items()}

    @property
    def _conversion_db(self) -> float:
        """From the power that an isotropic antenna receives to the quantity."""
        if self.quantity == "power_dbw":
            return self.receiver_gain_dbi
        return float(field_from_power(0.0, self.site.frequency_ghz))

    @property
    def _offset_db(self) -> float:
        """The level on a path with no loss, if the transmitting antenna had 0 dBi."""
        return self.eirp_dbw - self.antenna.pattern.peak_gain_dbi + self._conversion_db

    @cached_property
    def _levels(self) -> SiteLevels:
        site, height_m = self.site, self.receiver_height_m
        station = Station.at(
            site, self.antenna, height_m, [site.percent], [self._offset_db], np.nan
        )
        return station.levels()

    @cached_property
    def _samples(self) -> tuple[Floats, Floats, Floats]:
        """At random places: the map's level, the exact one, and the area that each stands for."""
        site, grid = self.site, self.site.grid
        azimuth_deg, distance_m = draw_places(site.scenario.seed, grid.inner_radius_m, PLACES)
        mapped = self.level_map[grid.cells_at(*grid.plane.travel(azimuth_deg, distance_m))]
        with blame("terrain"):
            exact = self._levels.at(places_at(azimuth_deg, distance_m))
        return mapped, exact, 1 / places_per_km2(distance_m, grid.inner_radius_m, PLACES)
