"""The records that pass between the model's steps, and the constants that the steps share."""

import numpy as np

# A position along a profile that is this near to a point is on it. NTIA's software leaves that to
# rounding errors, which can change a loss by 3 dB.
WHOLE_STEP_ALLOWANCE = 1e-6
# NTIA's software refuses a path whose surface refractivity is outside this range.
LEAST_REFRACTIVITY, GREATEST_REFRACTIVITY = 150.0, 400.0

LINE_OF_SIGHT, DIFFRACTION, SCATTER = 1, 2, 3


def _floats(*names: str) -> list[tuple[str, type]]:
    return [(name, np.float64) for name in names]


RADIO = np.dtype(
    [
        *_floats("frequency_mhz", "frequency_cube_root", "wave_number_per_m"),
        ("ground_impedance", np.complex128),
    ]
)

# End 1 is the profile's first point. The model is reciprocal, so either end may transmit.
PATH = np.dtype(
    _floats(
        "distance_m",
        "surface_refractivity",  # N_s, as the path's mean height gives it
        "used_refractivity",  # the same, unless that is out of range
        "earth_radius_m",
        "irregularity_m",  # Δh
        "is_clear",
        "height_1_m",
        "height_2_m",
        "effective_height_1_m",
        "effective_height_2_m",
        # On a clear path these four are estimates, from the effective heights and Δh.
        "horizon_1_m",
        "horizon_2_m",
        "horizon_1_rad",
        "horizon_2_rad",
        # The true slopes at which the path leaves its antennas.
        "slope_1",
        "slope_2",
    )
)

# The values on the way to one path's reference attenuation. `ITMPath` describes them.
WORKING = np.dtype(
    _floats(
        "mode",
        "smooth_horizons_m",
        "angular_distance_rad",
        "d3_m",
        "knife_edges_db",
        "rounded_earth_db",
        "ground_cover_db",
        "rounded_earth_weight",
        "a3_db",
        "a4_db",
        "diffraction_db_per_m",
        "diffraction_intercept_db",
        "d0_m",
        "d1_m",
        "a0_db",
        "a1_db",
        "k1_db_per_m",
        "k2_db",
        "a5_db",
        "a6_db",
        "scatter_from_m",
    )
)
