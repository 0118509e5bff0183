"""The reference attenuation: a path's median loss over free space, before the climate counts.

No mechanism is worked out at the path's own length. The horizons are held fixed, each mechanism is
taken at two chosen distances, and a curve through those is read at the length.
"""

import math

import numpy as np

from geokit.arrays import Floats, Records
from geokit.compiled import kernel
from geokit.propagation.itm.diffraction import cube_root, fit_diffraction
from geokit.propagation.itm.line_of_sight import line_of_sight_db
from geokit.propagation.itm.records import LINE_OF_SIGHT, WORKING
from geokit.propagation.itm.scatter import beyond_horizon_db


def reference_attenuation(paths: Records, radio: Records) -> tuple[Floats, Records]:
    """In dB for each PATH, with NaN where the model has no solution; and a WORKING.

    That is of use only for a single path, and has NaN for the values that it did not need.
    """
    attenuation_db, working = np.empty(len(paths)), np.full(1, np.nan, WORKING)
    _attenuate(paths, radio, working, attenuation_db)
    return attenuation_db, working


@kernel
def _attenuate(paths: Records, radios: Records, workings: Records, attenuation_db: Floats) -> None:
    radio, working = radios[0], workings[0]
    for index in range(len(paths)):
        path = paths[index]
        radius_m = path.earth_radius_m
        working.smooth_horizons_m = math.sqrt(2 * radius_m * path.effective_height_1_m)
        working.smooth_horizons_m += math.sqrt(2 * radius_m * path.effective_height_2_m)
        working.angular_distance_rad = max(
            path.horizon_1_rad + path.horizon_2_rad,
            -(path.horizon_1_m + path.horizon_2_m) / radius_m,
        )
        scale_m = cube_root(radius_m**2 / radio.frequency_mhz)
        fit_diffraction(path, radio, scale_m, working)
        if math.isnan(working.diffraction_intercept_db):
            found_db = math.nan
        elif path.distance_m < working.smooth_horizons_m:
            working.mode = LINE_OF_SIGHT
            found_db = line_of_sight_db(path, radio, working)
        else:
            found_db = beyond_horizon_db(path, radio, scale_m, working)
        attenuation_db[index] = max(found_db, 0.0) if math.isfinite(found_db) else math.nan
