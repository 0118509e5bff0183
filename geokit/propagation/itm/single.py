"""The record of one path, with every value on the way to its loss."""

from dataclasses import dataclass

from geokit.propagation.itm.cautions import Caution


@dataclass(frozen=True, kw_only=True)
class ITMPath:
    """One path by the Irregular Terrain Model. End 1 is the transmitter.

    A value that the path does not need is NaN.

    Attributes:
        loss_db: The basic transmission loss that is not exceeded at the percentages.
        reference_attenuation_db: The median loss over `free_space_db`, before the climate counts.
        is_clear: Whether the antennas see each other. If not, the path is obstructed.
        mode: NTIA's number of the formula: 1 within the smooth-Earth horizon, even if a hill
            obstructs the path; 2 diffraction; 3 troposcatter.
        warnings: NTIA's bits.
        surface_refractivity: N_s, at the mean height of the path.
        ground_impedance: Z_g, the surface transfer impedance.
        irregularity_m: Δh, the interdecile range of the terrain.
        horizon_1_m, horizon_2_m, horizon_1_rad, horizon_2_rad: The distances and elevations of the
            horizons. On a clear path they are estimated from the effective heights and Δh.
        smooth_horizons_m: The sum of the distances to the horizons of a smooth Earth.
        angular_distance_rad: θ_e, the sum of the horizons' elevations, with a lower limit.
        d3_m, a3_db, a4_db: The nearer distance at which diffraction is worked out, and the
            attenuation there and at the further one.
        knife_edges_db, rounded_earth_db, rounded_earth_weight, ground_cover_db: Parts of `a3_db`.
        diffraction_db_per_m, diffraction_intercept_db: The line through those two.
        d0_m, d1_m, a0_db, a1_db: The distances at which mode 1 takes two rays, and the results.
        k1_db_per_m, k2_db: The coefficients of distance and of its logarithm in mode 1.
        a5_db, a6_db: The attenuation by scatter, 200 and 400 km beyond the horizons.
        scatter_from_m: The distance at which mode 3 begins.
        effective_distance_m: The distance at which the climate's curves are read.
        climate_gain_db: V_med, by which the climate lowers the median loss.
        time_spread_db, location_spread_db, situation_spread_db: The standard deviations.
    """

    loss_db: float
    free_space_db: float
    reference_attenuation_db: float
    is_clear: bool
    mode: int
    warnings: Caution

    distance_m: float
    surface_refractivity: float
    earth_radius_m: float
    ground_impedance: complex
    irregularity_m: float
    effective_height_1_m: float
    effective_height_2_m: float
    horizon_1_m: float
    horizon_2_m: float
    horizon_1_rad: float
    horizon_2_rad: float
    smooth_horizons_m: float
    angular_distance_rad: float

    d3_m: float
    knife_edges_db: float
    rounded_earth_db: float
    rounded_earth_weight: float
    ground_cover_db: float
    a3_db: float
    a4_db: float
    diffraction_db_per_m: float
    diffraction_intercept_db: float

    d0_m: float
    d1_m: float
    a0_db: float
    a1_db: float
    k1_db_per_m: float
    k2_db: float

    a5_db: float
    a6_db: float
    scatter_from_m: float

    effective_distance_m: float
    climate_gain_db: float
    time_spread_db: float
    location_spread_db: float
    situation_spread_db: float
