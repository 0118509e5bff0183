"""Appendix 7, §1.5.1 and §4.3: the radio-climatic zones on each azimuth, and their lengths."""

import numpy as np

from geokit.arrays import Booleans, Floats, Integers

COASTAL, INLAND, COLD_SEA, WARM_SEA = range(4)  # A1, A2, B and C.
# Table 3, in that order.
_LIMITS_KM = np.array([500, 375, 900, 1200], np.int16)
FURTHEST_KM = 1200


def is_warm(longitude: Floats, latitude: Floats) -> Booleans:
    """Whether water would be zone C: within 30° of the equator, the Mediterranean or Black Sea."""
    enclosed = (latitude >= 30) & (latitude <= 47.5) & (longitude >= -5.6) & (longitude <= 42)
    biscay = (latitude > 43) & (longitude < 0)
    return (np.abs(latitude) < 30) | (enclosed & ~biscay)


class ZonedRays:
    """From `zones`, which has a row for each azimuth, and the zone of each of 1200 kilometres.

    Each method takes some rows, and distances that all of them share. It measures only the stretch
    from the station to each distance.

    Attributes:
        max_distance_km: d_max1 of each row, up to 60 GHz.
    """

    def __init__(self, zones: Integers) -> None:
        self._zones, self._land, self._inland = zones, zones <= INLAND, zones == INLAND
        self._land_km = _from_zero(np.cumsum(self._land, axis=1, dtype=np.int16))
        self._land_runs, self._inland_runs = _runs_km(self._land), _runs_km(self._inland)
        along_km = np.arange(1, FURTHEST_KM + 1)
        ended = along_km >= np.maximum.accumulate(_LIMITS_KM[zones], axis=1)
        for zone, limit_km in enumerate(_LIMITS_KM):
            ended |= np.cumsum(zones == zone, axis=1, dtype=np.int16) >= limit_km
        self.max_distance_km: Floats = ended.argmax(axis=1) + 1.0

    def first_km(self, *zones: int) -> Floats:
        """How far each row runs before it meets one of some zones; infinite if it never does."""
        met = np.isin(self._zones, zones)
        return np.where(met.any(axis=1), met.argmax(axis=1), np.inf)

    def land_km(self, rows: Integers, distance_km: Floats) -> Floats:
        """d_t: all the land."""
        at, part_km = _cells(rows, distance_km)
        return np.asarray(self._land_km[at] + part_km * self._land[at])

    def longest_land_km(self, rows: Integers, distance_km: Floats) -> Floats:
        """d_tm: the longest unbroken land."""
        return _longest_km(self._land, *self._land_runs, rows, distance_km)

    def longest_inland_km(self, rows: Integers, distance_km: Floats) -> Floats:
        """d_lm: the longest unbroken zone A2."""
        return _longest_km(self._inland, *self._inland_runs, rows, distance_km)


def _cells(rows: Integers, distance_km: Floats) -> tuple[tuple[Integers, Integers], Floats]:
    whole_km = np.minimum(distance_km.astype(np.int64), FURTHEST_KM - 1)
    return (rows[:, None], whole_km), distance_km - whole_km


def _from_zero(lengths_km: Integers) -> Integers:
    return np.pad(lengths_km, ((0, 0), (1, 0)))


def _runs_km(chosen: Booleans) -> tuple[Integers, Integers]:
    """At each whole kilometre, the run that ends there, and the longest so far."""
    along_km = np.arange(1, chosen.shape[1] + 1, dtype=np.int16)
    run_km = _from_zero(along_km - np.maximum.accumulate(along_km * ~chosen, axis=1))
    return run_km, np.maximum.accumulate(run_km, axis=1)


def _longest_km(
    chosen: Booleans, run_km: Integers, longest_km: Integers, rows: Integers, distance_km: Floats
) -> Floats:
    at, part_km = _cells(rows, distance_km)
    return np.maximum(longest_km[at], run_km[at] + part_km * chosen[at])
