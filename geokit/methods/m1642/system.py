"""One RNSS system's highest epfd on a map."""

import math
from functools import partial

import numpy as np

from geokit.analysis.world_peak import cells_of, on_map
from geokit.arrays import Floats
from geokit.errors import InputError
from geokit.geo.world import WorldGrid
from geokit.interference.budget import power_sum
from geokit.interference.itu import m1642
from geokit.methods.m1642.config import SystemSection
from geokit.orbits.earth import ROTATION_RAD_PER_S
from geokit.orbits.views import limb_deg
from geokit.result import Notice
from geokit.result.provenance import Provenance
from geokit.workers import Workers

_MOST_POSITIONS = 5_000_000
# A peak between the cells is put on the map if it is this much over all of them.
_MISSED_DB = 0.1


class System:
    """One system, ready to simulate as Annex 1, Appendix 1 has it."""

    def __init__(
        self, section: SystemSection, step_deg: float, grid: WorldGrid, provenance: Provenance
    ) -> None:
        self.section, self.grid = section, grid
        earth = section.orbit.earth
        self.satellites = satellites = section.orbit.constellation(provenance)
        period_s, shells = satellites.period_s, section.orbit.shells
        synchronous = np.abs(period_s * ROTATION_RAD_PER_S / (2 * np.pi) - 1) < 0.01
        # Positions by whether they drift in longitude. Section 2.2 adds the two kinds' maxima.
        self.groups: dict[bool, Floats] = {}
        for drifting in map(bool, np.unique(~synchronous)):
            chosen = ~synchronous if drifting else synchronous
            own_s = period_s[chosen]
            steps = math.ceil(360 / step_deg * own_s.max() / own_s.min())
            steps = 1 if section.orbit.stands_still else steps
            if steps * len(period_s) > _MOST_POSITIONS:
                raise InputError(
                    "There are too many satellites for this search.step_deg. Raise it."
                )
            if np.ptp(own_s) > 0.01 * own_s.max():
                provenance.warn(
                    Notice(
                        "orbit-periods-differ",
                        f'The satellites of "{section.name}" have different periods, so one orbit '
                        "does not show their worst pattern.",
                        "For an upper bound, give each shell as a separate [[system]].",
                    )
                )
            elif drifting and sum(not each.geostationary_longitude for each in shells) > 1:
                provenance.warn(
                    Notice(
                        "shells-drift",
                        f'The shells of "{section.name}" drift past each other, so one orbit does '
                        "not show their worst pattern.",
                        "For an upper bound, give each shell as a separate [[system]].",
                    )
                )
            time_s = np.linspace(0, own_s.max(), steps, endpoint=False)
            provenance.warnings += satellites.warnings(time_s)
            self.groups[drifting] = satellites.position_km(time_s)[:, chosen]
        out_km = np.concatenate(
            [np.linalg.norm(each, axis=-1) for each in self.groups.values()], None
        )
        out_km = out_km[np.isfinite(out_km)]
        if not len(out_km):
            raise InputError("No satellite is in orbit. Check start.")
        widest_deg = limb_deg(earth.radius_km + m1642.ALTITUDE_M / 1000, out_km.min())
        self.emission = section.emission.emission(provenance, widest_deg)
        one = m1642.highest_of_one(out_km.min() - earth.radius_km, self.emission, earth)
        in_beam = section.satellites_in_beam or section.orbit.planes or math.nan
        self.estimate = {
            "one_satellite_dbw_per_m2_mhz": one,
            "quick_estimate_dbw_per_m2_mhz": one + 10 * math.log10(in_beam),
        }
        self.terms = sum(
            each[..., 0].size * grid.shape[0] * len(self._longitudes(drifting))
            for drifting, each in self.groups.items()
        )

    def _longitudes(self, drifting: bool) -> Floats:
        """What drifts is worst at any longitude in time, whatever the map's bounds."""
        return (WorldGrid(cell_deg=self.grid.cell_deg) if drifting else self.grid).longitude

    def highest(self, provenance: Provenance, workers: Workers) -> Floats:
        maps = []
        for drifting, position_km in self.groups.items():
            along = partial(
                m1642.highest_along,
                longitude=self._longitudes(drifting),
                position_km=position_km,
                emission=self.emission,
                earth=self.section.orbit.earth,
            )
            rows = np.array(
                [*workers.map(along, self.grid.latitude[:, 0].tolist(), self.section.name)]
            )
            rows = rows.max(axis=1, keepdims=True) if drifting else rows
            self._add_lobes(rows, drifting, provenance)
            maps.append(np.broadcast_to(rows, self.grid.shape))
        return power_sum(maps, axis=0)

    def _add_lobes(self, rows: Floats, drifting: bool, provenance: Provenance) -> None:
        """Where the cells' centres miss the peak of a lobe, its cells take that peak."""
        earth, grid = self.section.orbit.earth, self.grid
        latitude, longitude, level = m1642.highest_in_lobes(
            self.groups[drifting], self.emission, earth
        )
        if drifting:  # It has one column, for every longitude.
            longitude = np.full_like(longitude, grid.longitude[0])
        held = on_map(grid, latitude, longitude)
        if level[held].max(initial=-np.inf) > rows.max() + _MISSED_DB:
            np.maximum.at(rows, cells_of(grid, latitude[held], longitude[held]), level[held])
            provenance.assume(
                Notice(
                    "m1642-lobe-between-cells",
                    f'A lobe of "{self.section.name}" has its peak between the centres of cells. '
                    "Those cells take that peak, so the area above the limit may be overstated.",
                )
            )
