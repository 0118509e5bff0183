"""From the reference attenuation to that for percentages of time, locations and situations."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geokit.arrays import Floats, Records
from geokit.propagation.itm.climates import Climate

# The last digit of mdvar. Adding 10 leaves out the variability of locations, and 20 of situations.
SINGLE_MESSAGE, ACCIDENTAL, MOBILE, BROADCAST = range(4)
MDVARS = tuple(tens + units for tens in (0, 10, 20, 30) for units in range(4))
_GREATEST_LOCATION_SPREAD_DB = 10


def has_location_variability(mdvar: int) -> bool:
    return mdvar // 10 in (0, 2)


def has_situation_variability(mdvar: int) -> bool:
    return mdvar < 20


def uses_location_percent(mdvar: int) -> bool:
    return mdvar % 10 == BROADCAST and has_location_variability(mdvar)


def deviate(percent: float) -> float:
    """The normal deviate that is exceeded so often, by NTIA's approximation."""
    t = math.sqrt(-2 * math.log(min(percent, 100 - percent) / 100))
    above = 2.515516 + t * (0.802853 + t * 0.010328)
    below = 1 + t * (1.432788 + t * (0.189269 + t * 0.001308))
    return t - above / below if percent <= 50 else above / below - t


class Spreads(NamedTuple):
    """For each path, all of its variability that does not depend on the percentages."""

    effective_distance_m: Floats
    median_db: Floats
    fading_db: Floats
    enhancement_db: Floats
    location_db: Floats
    situation_db: Floats


@dataclass(frozen=True)
class Variability:
    """The statistics of a model's settings, for any percentage of time."""

    climate: Climate
    mdvar: int
    wave_number_per_m: float
    location_percent: float
    situation_percent: float

    def deviates(self, time_percent: float) -> tuple[float, float, float]:
        """Of time, locations and situations, once `mdvar` has tied them together."""
        kind, situation = self.mdvar % 10, deviate(self.situation_percent)
        time = situation if kind == SINGLE_MESSAGE else deviate(time_percent)
        if kind == BROADCAST:
            return time, deviate(self.location_percent), situation
        return time, time if kind == MOBILE else situation, situation

    def spreads(self, paths: Records) -> Spreads:
        distance_m, wave_number = paths["distance_m"].copy(), self.wave_number_per_m
        reach_m = np.sqrt(18e6 * paths["effective_height_1_m"]) + math.cbrt(575.7e12 / wave_number)
        reach_m += np.sqrt(18e6 * paths["effective_height_2_m"])
        effective_m = 130e3 * np.minimum(distance_m / reach_m, 1)
        effective_m += np.maximum(distance_m - reach_m, 0)
        location_db = np.zeros(len(paths))
        if has_location_variability(self.mdvar):
            rough = wave_number * paths["irregularity_m"] * (1 - 0.8 * np.exp(-distance_m / 50e3))
            location_db = _GREATEST_LOCATION_SPREAD_DB * rough / (rough + 13)
        return self._spreads_at(effective_m, location_db)

    def time_spread_db(self, spreads: Spreads, time_percent: float) -> Floats:
        time, climate = self.deviates(time_percent)[0], self.climate
        if time < 0:
            return spreads.fading_db
        if time <= climate.tail_deviate:
            return spreads.enhancement_db
        ratio = climate.tail_ratio + (1 - climate.tail_ratio) * climate.tail_deviate / time
        return spreads.enhancement_db * ratio

    def attenuation_db(
        self, reference_db: Floats | float, spreads: Spreads, time_percent: float
    ) -> Floats:
        """The loss over free space that is not exceeded at the percentages."""
        time, location, situation = self.deviates(time_percent)
        time_db, location_db = self.time_spread_db(spreads, time_percent), spreads.location_db
        variance = spreads.situation_db**2 + time_db**2 * (time**2 / (7.8 + situation**2))
        variance += location_db**2 * (location**2 / (24 + situation**2))
        kind = self.mdvar % 10
        if kind == SINGLE_MESSAGE:
            gain_db = situation * np.sqrt(time_db**2 + location_db**2 + variance)
        elif kind == ACCIDENTAL:
            gain_db = time * time_db + situation * np.sqrt(location_db**2 + variance)
        elif kind == MOBILE:
            gain_db = time * np.sqrt(time_db**2 + location_db**2) + situation * np.sqrt(variance)
        else:
            gain_db = time * time_db + location * location_db + situation * np.sqrt(variance)
        excess_db = reference_db - spreads.median_db - gain_db
        # A signal is seldom much stronger than in free space, so a gain is softened.
        under_db = np.minimum(excess_db, 0)
        return np.asarray(excess_db * (29 - under_db) / (29 - 10 * under_db))

    def greatest_gain_db(self, time_percent: float) -> float:
        """Over free space, on any path: with no reference attenuation, at the worst distance."""
        most_db = _GREATEST_LOCATION_SPREAD_DB * has_location_variability(self.mdvar)
        effective_m, location_db = np.meshgrid(
            np.append(0, np.geomspace(1e4, 1e7, 200)), np.unique(np.linspace(0, most_db, 11))
        )
        spreads = self._spreads_at(effective_m, location_db)
        between_points_db = 0.1
        return between_points_db - float(self.attenuation_db(0, spreads, time_percent).min())

    def _spreads_at(self, effective_m: Floats, location_db: Floats) -> Spreads:
        climate, effective_km, wave_number = (
            self.climate,
            effective_m / 1000,
            self.wave_number_per_m,
        )
        return Spreads(
            effective_m,
            climate.median.at(effective_km),
            climate.fading.at(effective_km) * climate.fading_factor.at(wave_number),
            climate.enhancement.at(effective_km) * climate.enhancement_factor.at(wave_number),
            location_db,
            (5 + 3 * np.exp(-effective_km / 100)) * has_situation_variability(self.mdvar),
        )
