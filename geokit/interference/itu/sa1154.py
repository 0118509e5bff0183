"""Recommendation ITU-R SA.1154-0, Annex 1: many identical emitters in free space, in closed form.

`density` is one emitter's e.i.r.p. spread over the whole band, in dBW in some bandwidth. Each level
is in that bandwidth, at an antenna of 0 dBi.
"""

import math

from geokit.interference.budget import to_decibels, to_power
from geokit.orbits.views import Overhead
from geokit.propagation.p525 import free_space_loss_db


def cap_level(density: float, *, count: float, overhead: Overhead, frequency_ghz: float) -> float:
    """§5.1.1: at a spacecraft, from `count` emitters spread evenly over all that it sees."""
    altitude_km = float(overhead.altitude_km)
    spread = math.log(float(overhead.at_elevation(0).range_km) / altitude_km)
    spread *= count / (overhead.radius_km * altitude_km)
    return float(density - free_space_loss_db(1000, frequency_ghz) + to_decibels(spread))


def ring_level(
    density: float, *, per_km2: float, inner_km: float, outer_km: float, frequency_ghz: float
) -> float:
    """§5.2: at an earth station, from the emitters in a ring."""
    spread = 2 * math.pi * per_km2 * math.log(outer_km / inner_km)
    return float(density - free_space_loss_db(1000, frequency_ghz) + to_decibels(spread))


def ring_inner_km(
    density: float, *, per_km2: float, limit: float, outer_km: float, frequency_ghz: float
) -> float:
    """The inverse of §5.2: the inner radius at which the ring gives the limit."""
    ring = {"per_km2": per_km2, "frequency_ghz": frequency_ghz}
    per_neper = ring_level(density, inner_km=1, outer_km=math.e, **ring)
    return outer_km * math.exp(-float(to_power(limit - per_neper)))
