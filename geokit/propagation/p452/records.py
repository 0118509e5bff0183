"""The records that pass between P.452's three steps, with the Recommendation's symbols."""

import numpy as np

EARTH_RADIUS_KM = 6371.0
# (6b): the effective radius exceeded for β0 % of the time.
BETA_RADIUS_KM = 3 * EARTH_RADIUS_KM
# §3.2.1 step 4: clutter nearer than 50 m to a station is left out. A point at exactly 50 m keeps
# it, which needs an allowance for rounding.
CLUTTER_FREE_KM = 0.05 - 1e-9
LOWEST_PERCENT = 0.001
HIGHEST_PERCENT = 50.0


def _floats(*names: str) -> np.dtype[np.void]:
    return np.dtype([(name, np.float64) for name in names])


# What the terrain decides.
PATH = _floats(
    "distance_km",  # d
    "centre_latitude_deg",  # φ
    "sea_fraction",  # ω
    "longest_land_km",  # d_tm
    "longest_inland_km",  # d_lm
    "transmitter_coast_km",  # d_ct
    "receiver_coast_km",  # d_cr
    "transmitter_altitude_m",  # h_ts
    "receiver_altitude_m",  # h_rs
    "transmitter_horizon_mrad",  # θ_t
    "receiver_horizon_mrad",  # θ_r
    "transmitter_horizon_km",  # d_lt
    "receiver_horizon_km",  # d_lr
    "transmitter_surface_m",  # h_std
    "receiver_surface_m",  # h_srd
    "transmitter_effective_m",  # h_te of (170)
    "receiver_effective_m",  # h_re of (170)
    "roughness_m",  # h_m
    "slope_excess_m_per_km",  # S_tim - S_tr over bare terrain; positive beyond the horizon
    # Bullington's ν times √λ, which does not depend on frequency.
    "terrain_edge_median",
    "terrain_edge_beta",
    "smooth_edge_median",
    "smooth_edge_beta",
)

# What the frequency and the air decide, worked out once for all paths.
GAS_DEGREE = 5
RADIO = np.dtype(
    [
        *_floats(
            "frequency_ghz",
            "frequency_cube_root",
            "wavelength_m",
            "median_radius_km",  # a_e
            "frequency_db",  # 20 log f
            "scatter_fixed_db",  # 190 + L_f + L_c - 0.15 N_0
            "scatter_time_db",  # the factor of (log 50/p)^0.7 in (45)
            "scatter_gas_db_per_km",  # γ at 3 g/m³
            "duct_fixed_db",  # 102.45 + 20 log f + A_lf
            "land_admittance",  # K of (30) for a radius of 1 km
            "sea_admittance",
            "worst_month",  # 1 if percentages are of the worst month
            "blends_by_angle",  # 1 if F_j is that of P.1812-8 (57)
        ).descr,
        # γ at 7.5 + 2.5 ω g/m³ as a polynomial in ω, highest power first.
        ("gas_db_per_km", np.float64, (GAS_DEGREE + 1,)),
    ]
)

# All that a loss at any time percentage needs.
TERMS = _floats(
    "distance_km",  # d
    "centre_latitude_deg",  # φ
    "sea_fraction",  # ω
    "free_space_db",  # L_bfsg
    "focusing_db",  # the factor of log(p/50) in (10a)
    "log_anomalous_percent",  # log β0
    "spherical_earth_db",  # L_dsph at a_e, kept for reports
    "diffraction_median_db",  # L_d50
    "diffraction_beta_db",  # L_dβ
    "scatter_median_db",  # L_bs at 50 %
    "duct_fixed_db",  # L_ba less A(p)
    "log_duct_percent",  # log β
    "duct_exponent",  # Γ
    "slope_weight",  # F_j
    "distance_weight",  # F_k
)

LOSSES = _floats(
    "annual_percent",  # p
    "loss_db",  # L_b
    "line_of_sight_db",  # L_b0p
    "line_of_sight_beta_db",  # L_b0β
    "diffraction_excess_db",  # L_dp
    "troposcatter_db",  # L_bs
    "ducting_db",  # L_ba
)
