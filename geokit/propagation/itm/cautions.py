"""NTIA's warnings, and the few sentences in which a result passes them on."""

from enum import IntFlag

import numpy as np

from geokit.arrays import Booleans, Floats, Integers, Records
from geokit.propagation.itm.records import GREATEST_REFRACTIVITY, LEAST_REFRACTIVITY
from geokit.propagation.ray_paths import RayPaths
from geokit.result.path_limits import PathLimit
from geokit.terrain.profile import Zone

USUAL_FREQUENCIES_GHZ = (0.04, 10.0)
GREATEST_USUAL_DEVIATE = 3.1


class Caution(IntFlag):
    """The warnings of NTIA's software, with its own bits. None of them changes the loss."""

    TRANSMITTER_HEIGHT = 1  # under 1 m or over 1000 m
    RECEIVER_HEIGHT = 2
    FREQUENCY = 4  # under 40 MHz or over 10 GHz
    OVER_1000_KM = 8
    OVER_2000_KM = 16
    STEEP_PATH = 32  # shorter than five times the difference of the effective heights
    UNDER_1_KM = 64
    TRANSMITTER_HORIZON_STEEP = 128  # over 200 mrad
    RECEIVER_HORIZON_STEEP = 256
    TRANSMITTER_HORIZON_NEAR = 512  # under a tenth of the distance on a smooth Earth
    RECEIVER_HORIZON_NEAR = 1024
    TRANSMITTER_HORIZON_FAR = 2048  # over three times that distance
    RECEIVER_HORIZON_FAR = 4096
    EXTREME_PERCENTAGE = 8192  # under about 0.1 % or over 99.9 %
    LOW_REFRACTIVITY = 16384  # under 250 N-units at the path's height


def path_cautions(paths: Records) -> Integers:
    """The bits that depend on the PATH, with end 1 as the transmitter."""
    distance_m = paths["distance_m"]
    rise_m = np.abs(paths["effective_height_1_m"] - paths["effective_height_2_m"])
    raised = {
        Caution.OVER_1000_KM: distance_m > 1e6,
        Caution.OVER_2000_KM: distance_m > 2e6,
        Caution.STEEP_PATH: distance_m < 5 * rise_m,
        Caution.UNDER_1_KM: distance_m < 1000,
        Caution.LOW_REFRACTIVITY: paths["surface_refractivity"] < 250,
    }
    for end, role in enumerate(("TRANSMITTER", "RECEIVER"), 1):
        height_m, horizon_m = paths[f"height_{end}_m"], paths[f"horizon_{end}_m"]
        smooth_m = np.sqrt(2 * paths["earth_radius_m"] * paths[f"effective_height_{end}_m"])
        raised[Caution[f"{role}_HEIGHT"]] = (height_m < 1) | (height_m > 1000)
        raised[Caution[f"{role}_HORIZON_STEEP"]] = np.abs(paths[f"horizon_{end}_rad"]) > 0.2
        raised[Caution[f"{role}_HORIZON_NEAR"]] = horizon_m < 0.1 * smooth_m
        raised[Caution[f"{role}_HORIZON_FAR"]] = horizon_m > 3 * smooth_m
    return np.asarray(sum(int(bit) * is_raised for bit, is_raised in raised.items()))


def has_refractivity_out_of_range(paths: Records) -> Booleans:
    refractivity = paths["surface_refractivity"]
    return np.asarray((refractivity < LEAST_REFRACTIVITY) | (refractivity > GREATEST_REFRACTIVITY))


_COMPARE = "Compare with P.452."
_NO_SOLUTION = PathLimit(
    "itm-no-solution",
    "ITM has no solution for diffraction, so the terrain is taken to cause no loss",
    "This happens with sea water and vertical polarization at low frequencies. Use the constants "
    "of land, or another model.",
)
_REFRACTIVITY = PathLimit(
    "itm-refractivity-out-of-range",
    "the refractivity at the ground's height is outside ITM's 150 to 400 N-units. The greater of "
    "that value and the nearer limit is used, which errs towards less loss",
    "Check propagation.n0, which is for sea level.",
)
_OVER_SEA = PathLimit(
    "itm-over-sea",
    "most of the path is over the sea, where ducting can give much less loss than ITM predicts",
    _COMPARE,
)
_LIMITS_OF_BITS = {
    PathLimit(
        "itm-horizon",
        "a horizon is nearer, further or steeper than ITM is meant for, so the loss is less sure",
        _COMPARE,
    ): sum(bit for bit in Caution if "HORIZON" in str(bit.name)),
    PathLimit("itm-short-path", "the path is under 1 km long, or too steep for ITM", _COMPARE): (
        Caution.UNDER_1_KM | Caution.STEEP_PATH
    ),
    PathLimit("itm-long-path", "the path is longer than the 1000 km that ITM is meant for"): (
        Caution.OVER_1000_KM
    ),
    PathLimit(
        "itm-antenna-height", "an antenna is outside the 1 to 1000 m that ITM is meant for"
    ): (Caution.TRANSMITTER_HEIGHT | Caution.RECEIVER_HEIGHT),
    PathLimit(
        "itm-low-refractivity",
        "the refractivity at the ground's height is under the 250 N-units that ITM is meant for",
    ): Caution.LOW_REFRACTIVITY,
}
PATH_LIMITS = (_NO_SOLUTION, _REFRACTIVITY, _OVER_SEA, *_LIMITS_OF_BITS)


def find_limits(rays: RayPaths, paths: Records, reference_db: Floats) -> Booleans:
    """Which paths (columns) have each of `PATH_LIMITS` (rows)."""
    sea_points = np.cumsum(rays.profiles.zone == Zone.SEA, axis=1)[rays.ray, rays.end]
    bits = path_cautions(paths)
    return np.array(
        [
            np.isnan(reference_db),
            has_refractivity_out_of_range(paths),
            2 * sea_points > rays.end + 1,
            *(bits & int(group) > 0 for group in _LIMITS_OF_BITS.values()),
        ]
    )
