"""The telescope of an F.1766 study: its threshold, and its mean gain towards each block."""

import numpy as np

from geokit.antennas import RA1631
from geokit.arrays import Floats, Integers
from geokit.errors import blame
from geokit.inputs.antenna_names import parse_name
from geokit.inputs.antennas import Antenna
from geokit.interference.observations import GAIN_OFFSETS_DEG
from geokit.interference.ra769 import ra769_threshold
from geokit.interference.telescope import mean_gain_dbi
from geokit.methods.f1766.tables import ZoneStudy
from geokit.methods.scene import Scene

_HORIZON_STEP_DEG = 0.1
# The patterns for which a typical dish may stand in, and the keys that say a dish's size.
_TELESCOPES = ("S.1428", "RA.1631", "SA.509")
_SIZES = ("diameter_m", "gain_dbi", "beamwidth_deg")


class Telescope:
    def __init__(self, study: ZoneStudy, scene: Scene) -> None:
        self._table = study.telescope
        self._integration_s = study.protection.integration_s
        self.max_percent = study.protection.max_percent
        with blame("protection"):
            self.threshold_dbw_per_mhz = _threshold(study, scene)
        with blame("telescope"):
            self._antenna = self._read_antenna(scene)
        self.level_gain_dbi = self._mean_gain_dbi(0)
        scene.settings["Telescope"] = (
            f"{self._antenna.name} pattern, from {self._table.min_elevation_deg:g}° of "
            f"elevation, for {self._integration_s:g} s"
        )
        scene.settings["Protection"] = (
            f"{self.threshold_dbw_per_mhz:.1f} dB(W/MHz), exceeded in {self.max_percent:g} % of "
            "observations at most"
        )

    def gains_towards(self, horizon_mrad: Floats) -> tuple[Floats, Integers]:
        """Tables of mean gain, and the one that serves each block, given the horizon in its way."""
        if self._table.source_elevation == "level":
            return self.level_gain_dbi[None], np.zeros(len(horizon_mrad), np.int64)
        steps = np.rint(np.degrees(horizon_mrad / 1000) / _HORIZON_STEP_DEG)
        steps, rows = np.unique(steps, return_inverse=True)
        return np.array([self._mean_gain_dbi(step * _HORIZON_STEP_DEG) for step in steps]), rows

    def _mean_gain_dbi(self, source_elevation_deg: float) -> Floats:
        return mean_gain_dbi(
            self._antenna.pattern,
            GAIN_OFFSETS_DEG,
            min_elevation_deg=self._table.min_elevation_deg,
            integration_s=self._integration_s,
            source_elevation_deg=source_elevation_deg,
        )

    def _read_antenna(self, scene: Scene) -> Antenna:
        table, frequency_ghz = self._table, scene.model.frequency_ghz
        diameter_m = table.diameter_m
        named = parse_name(table.pattern) if isinstance(table.pattern, str) else None
        sized = table.given(*_SIZES) or (named and named[2].keys() & _SIZES)
        if named and named[0].startswith(_TELESCOPES) and not sized:
            with blame("diameter_m is missing"):
                diameter_m = RA1631.typical(frequency_ghz).diameter_m
            scene.assumptions.append(
                f"The dish is {diameter_m:.0f} m wide, which gives RA.1631's typical gain."
            )
        # A telescope has its diameter whatever pattern is tried on it.
        antenna = table.model_copy(update={"diameter_m": None}).antenna(
            frequency_ghz, diameter_m=diameter_m
        )
        scene.files += antenna.files
        scene.assumptions += antenna.assumptions
        return antenna


def _threshold(study: ZoneStudy, scene: Scene) -> float:
    table = study.protection
    if table.threshold_dbw_per_mhz is not None:
        return table.threshold_dbw_per_mhz
    given = table.model_dump(exclude={"threshold_dbw_per_mhz", "max_percent"})
    threshold = ra769_threshold(scene.model.frequency_ghz, **given)
    band = "" if threshold.bandwidth_mhz is None else f", in {threshold.bandwidth_mhz:g} MHz"
    scene.assumptions.append(
        f"The threshold is that of ITU-R RA.769-2 for {table.observation} observations, with "
        f"{threshold.antenna_temperature_k:g} K from the antenna and "
        f"{threshold.receiver_temperature_k:g} K from the receiver{band}."
    )
    return threshold.level_dbw_per_mhz
