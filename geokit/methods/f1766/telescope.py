"""The telescope of an F.1766 study: its threshold, and its mean gain towards each block."""

import numpy as np

from geokit.arrays import Floats, Integers
from geokit.interference.itu.f1766 import GAIN_OFFSETS_DEG
from geokit.interference.telescope import mean_gain_dbi
from geokit.methods.f1766.config import ZoneStudy
from geokit.result import Notice
from geokit.scenario.site import Site

_HORIZON_STEP_DEG = 0.1
# Above the top of the largest steerable dishes.
_TALLEST_M = 150.0


class Telescope:
    def __init__(self, study: ZoneStudy, site: Site) -> None:
        self._section = study.telescope
        self._integration_s = study.protection.integration_s
        self.level = study.telescope.source_elevation == "level"
        self.max_percent = study.protection.max_percent
        # The observed band's width is known only where the threshold is RA.769's.
        self.threshold_dbw_per_mhz, self.bandwidth_mhz = study.protection.threshold(
            site.frequency_ghz, site.provenance
        )
        self._antenna = study.telescope.read(site.frequency_ghz, site.provenance)
        if study.site.height_m > _TALLEST_M:
            site.provenance.warn(
                Notice(
                    "telescope-height-implausible",
                    f"The antenna is {study.site.height_m:g} m above the ground, which is very "
                    "high for a telescope.",
                    "Check that site.height_m is the height above the ground, not above the sea.",
                )
            )
        self._tables_dbi: dict[float, Floats] = {}
        self.level_gain_dbi = self._mean_gain_dbi(0)
        site.provenance.settings["Telescope"] = (
            f"{self._antenna.name} pattern, lowest elevation {self._section.min_elevation_deg:g}°, "
            f"{self._integration_s:g} s integration"
        )

    def gains_towards(self, horizon_mrad: Floats) -> tuple[Floats, Integers]:
        """Tables of mean gain, and the one that serves each block, given the horizon in its way."""
        if self.level:
            return self.level_gain_dbi[None], np.zeros(len(horizon_mrad), np.int64)
        return self.horizon_gains(horizon_mrad)

    def horizon_gains(self, horizon_mrad: Floats) -> tuple[Floats, Integers]:
        """The same with each block on the horizon, whatever the study says."""
        steps = np.rint(np.degrees(horizon_mrad / 1000) / _HORIZON_STEP_DEG)
        steps, rows = np.unique(steps, return_inverse=True)
        return np.array([self._mean_gain_dbi(step * _HORIZON_STEP_DEG) for step in steps]), rows

    def _mean_gain_dbi(self, source_elevation_deg: float) -> Floats:
        """Each table is worked out once, since all networks meet the same horizon."""
        if source_elevation_deg not in self._tables_dbi:
            self._tables_dbi[source_elevation_deg] = mean_gain_dbi(
                self._antenna.pattern,
                GAIN_OFFSETS_DEG,
                min_elevation_deg=self._section.min_elevation_deg,
                integration_s=self._integration_s,
                source_elevation_deg=source_elevation_deg,
            )
        return self._tables_dbi[source_elevation_deg]
