"""What the height and the roughness of the ground mean for a path."""

import math

from geokit.compiled import helper
from geokit.propagation.itm.records import LEAST_REFRACTIVITY

# The radius is infinite at 550 N-units. No land is low enough to reach this.
_REFRACTIVITY_CEILING = 450.0


@helper
def surface_refractivity(n0: float, mean_ground_m: float) -> float:
    return n0 * math.exp(-mean_ground_m / 9460)


@helper
def usable_refractivity(refractivity: float) -> float:
    """Beyond NTIA's range, the greater of the path's own value and the end of the range.

    More refraction flattens the Earth, so this errs towards less loss.
    """
    return min(max(refractivity, LEAST_REFRACTIVITY), _REFRACTIVITY_CEILING)


@helper
def earth_radius_m(refractivity: float) -> float:
    return 1 / (157e-9 * (1 - 0.04665 * math.exp(refractivity / 179.3)))


@helper
def share_seen(distance_m: float) -> float:
    """The share of the terrain irregularity Δh that shows over a distance."""
    return 1 - 0.8 * math.exp(-distance_m / 50_000)


@helper
def roughness_m(irregularity_m: float, distance_m: float) -> float:
    """σ_h, the r.m.s. roughness of the ground over a distance."""
    seen_m = irregularity_m * share_seen(distance_m)
    return 0.78 * seen_m * math.exp(-0.5 * math.sqrt(math.sqrt(seen_m)))
