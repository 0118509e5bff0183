"""What P.1546-6 needs to know of a path, and how it is read from one profile."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.terrain.profile import Profile, Zone

# §3: the ground is averaged between these distances from the transmitter. On a shorter path it is
# averaged from this share of the way to the end.
MEAN_FROM_KM, MEAN_TO_KM, SHORT_MEAN_FROM = 3.0, 15.0, 0.2
# §§11 and 13: how far each antenna looks for its clearance angle.
TRANSMITTER_VIEW_KM, RECEIVER_VIEW_KM = 15.0, 16.0
ROUNDING_KM = 1e-9


@dataclass(frozen=True, kw_only=True)
class Paths:
    """One path or many: arrays broadcast. The transmitter is the text's "transmitting/base" end.

    Attributes:
        distance_km: d.
        effective_height_m: h₁, above the average terrain or the sea. It may be negative.
        transmitter_height_m, receiver_height_m: hₐ and h₂, above the ground.
        sea_fraction: The share of the distance that is over sea.
        receiver_at_sea: Where true, the receiver's environment is the sea, whatever the model's.
        ground_rise_m: The ground at the receiver, less that at the transmitter.
        transmitter_clearance_deg, receiver_clearance_deg: θ_eff1 and θ_tca. Without the second
            there is no correction for it, and without both there is no troposcatter.
    """

    distance_km: ArrayLike
    effective_height_m: ArrayLike
    transmitter_height_m: ArrayLike
    receiver_height_m: ArrayLike
    sea_fraction: ArrayLike = 0.0
    receiver_at_sea: ArrayLike = False
    ground_rise_m: ArrayLike = 0.0
    transmitter_clearance_deg: ArrayLike | None = None
    receiver_clearance_deg: ArrayLike | None = None


def base_height_m(
    distance_km: ArrayLike, height_m: ArrayLike, effective_height_m: ArrayLike
) -> Floats:
    """h₁ where there is no profile, (4), (5) and (7): from the mast's height to the effective."""
    share = np.interp(np.asarray(distance_km, float), [MEAN_FROM_KM, MEAN_TO_KM], [0, 1])
    return np.add(height_m, np.subtract(effective_height_m, height_m) * share)


def analyse_profile(
    profile: Profile, *, transmitter_height_m: float, receiver_height_m: float
) -> Paths:
    """§§3, 11 and 13, as ITU-R Study Group 3's examples apply them. Coastal land is land."""
    x, y = profile.distance_km, profile.ground_m
    d, sea = x[-1], profile.zone == Zone.SEA
    short = d < MEAN_TO_KM - ROUNDING_KM
    start, stop = (SHORT_MEAN_FROM * d, d) if short else (MEAN_FROM_KM, MEAN_TO_KM)
    at = x[(x >= start - ROUNDING_KM) & (x <= stop + ROUNDING_KM)]
    at = at if len(at) > 1 else np.union1d(at, [start, stop])
    mean_m = np.trapezoid(np.interp(at, x, y), at) / (at[-1] - at[0])

    def clearance_deg(away_km: Floats, antenna_m: float, view_km: float) -> float:
        seen = (away_km > 0) & (away_km <= view_km + ROUNDING_KM)
        slopes = (y[seen] - antenna_m) / (1000 * away_km[seen])
        return float(np.degrees(np.arctan(slopes.max()))) if seen.any() else 0.0

    sending_m, receiving_m = y[0] + transmitter_height_m, y[-1] + receiver_height_m
    return Paths(
        distance_km=d,
        effective_height_m=sending_m - mean_m,
        transmitter_height_m=transmitter_height_m,
        receiver_height_m=receiver_height_m,
        sea_fraction=1.0 if sea.all() else min(np.trapezoid(sea.astype(float), x) / d, 1),
        receiver_at_sea=sea[-1],
        ground_rise_m=y[-1] - y[0],
        transmitter_clearance_deg=clearance_deg(x, sending_m, TRANSMITTER_VIEW_KM),
        receiver_clearance_deg=clearance_deg(d - x, receiving_m, RECEIVER_VIEW_KM),
    )
