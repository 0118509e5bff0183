"""An earth station's antenna, where it points, and its gain towards the horizon."""

from dataclasses import dataclass

import numpy as np

from geokit.antennas import Pattern
from geokit.antennas.earth_stations import Appendix7Dish
from geokit.arrays import Floats
from geokit.errors import InputError, blame
from geokit.interference.itu.appendix7 import horizon_gain
from geokit.methods.ap7.config import ORBITS
from geokit.methods.ap7.earth_stations import EarthStation
from geokit.methods.ap7.surroundings import Surroundings
from geokit.orbits.earth import Sight
from geokit.result.provenance import Provenance


@dataclass(frozen=True)
class Aiming:
    """`beams` are towards the geostationary orbit. An antenna that tracks has none."""

    pattern: Pattern
    pattern_name: str
    beams: Sight | None
    min_elevation_deg: float

    @property
    def nearest_azimuths_deg(self) -> Floats:
        """Those of the lowest beam and the outermost ones, where the gain may have a sharp peak."""
        if self.beams is None:
            return np.empty(0)
        lowest = int(self.beams.elevation_deg.argmin())
        return self.beams.azimuth_deg[[0, -1, lowest]].round(3) % 360

    def horizon_gain_dbi(self, around: Surroundings) -> Floats:
        """Refuses a beam that the horizon blocks."""
        if self.beams is not None:
            self._check_clear(self.beams, around)
        gain_dbi = self._gain_dbi(around.azimuth_deg, around.horizon_deg)
        if (around.highest_deg > around.horizon_deg).any():
            return np.maximum(gain_dbi, self._gain_dbi(around.azimuth_deg, around.highest_deg))
        return gain_dbi

    def _gain_dbi(self, azimuth_deg: Floats, horizon_deg: Floats) -> Floats:
        if self.beams is None:
            lowest_deg = self.min_elevation_deg
            return horizon_gain.time_invariant_gain_dbi(self.pattern, lowest_deg, horizon_deg)
        return horizon_gain.geostationary_gain_dbi(
            self.pattern, self.beams, azimuth_deg, horizon_deg
        )

    @staticmethod
    def _check_clear(beams: Sight, around: Surroundings) -> None:
        ground_deg = np.interp(
            beams.azimuth_deg, around.azimuth_deg, around.horizon_deg, period=360
        )
        worst = (beams.elevation_deg - ground_deg).argmin()
        if beams.elevation_deg[worst] <= ground_deg[worst]:
            raise InputError(
                f"The satellite is below the horizon: at an azimuth of "
                f"{beams.azimuth_deg[worst]:.1f}° its elevation is {beams.elevation_deg[worst]:.1f}"
                f"°, and the horizon's is {ground_deg[worst]:.1f}°. Check the satellite's "
                "longitude, its inclination and the horizon."
            )


def aim(station: EarthStation, provenance: Provenance) -> Aiming:
    dish = station.dish
    if not dish.given(*ORBITS):
        raise InputError(f"earth_station needs one of these keys: {', '.join(ORBITS)}.")
    pattern, name = _pattern(station, provenance)
    if dish.min_elevation_deg is not None:
        return Aiming(pattern, name, None, dish.min_elevation_deg)
    west_deg, east_deg = dish.satellite_arc_deg or [dish.satellite_longitude_deg or 0.0] * 2
    start_deg = west_deg - station.longitude
    end_deg = start_deg + (east_deg - west_deg) % 360
    beams = horizon_gain.pointings(station.latitude, start_deg, end_deg, dish.inclination_deg or 0)
    if (lowest_deg := float(beams.elevation_deg.min())) <= 0:
        advice = ", and an arc's western end comes first" if dish.satellite_arc_deg else ""
        raise InputError(
            f"The satellite is up to {-lowest_deg:.1f}° below the horizon. Check "
            f"earth_station.{dish.given(*ORBITS)[0]} and any inclination: west is negative{advice}."
        )
    return Aiming(pattern, name, beams, lowest_deg)


def _pattern(station: EarthStation, provenance: Provenance) -> tuple[Pattern, str]:
    dish = station.dish
    if dish.antenna:
        sizes = {key: getattr(dish, key) for key in dish.given("gain_dbi", "diameter_m")}
        with blame("earth_station.antenna"):
            antenna = dish.antenna.model_copy(update=sizes).steered(
                station.frequency_ghz, provenance
            )
        return antenna.pattern, antenna.name
    if dish.gain_dbi is None:
        raise InputError("earth_station.gain_dbi is missing. Add it.")
    try:
        pattern = Appendix7Dish(
            peak_gain_dbi=dish.gain_dbi,
            frequency_ghz=station.frequency_ghz,
            diameter_m=dish.diameter_m,
        )
    except InputError as error:
        raise InputError(
            f'earth_station: {error} For a smaller antenna, give its pattern, as antenna = "S.465".'
        ) from None
    return pattern, "Appendix 7's pattern"
