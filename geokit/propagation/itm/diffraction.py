"""The diffraction line: a blend of two knife edges and a rounded Earth, taken at two distances."""

import math

from geokit.arrays import Record
from geokit.compiled import helper
from geokit.propagation.itm.ground import roughness_m, share_seen

_STANDARD_RADIUS_M = 6_370_000 * 4 / 3
_TO_LOG10 = 1 / math.log(10)


@helper
def log10(value: float) -> float:
    """The C library's own takes twice as long."""
    return math.log(value) * _TO_LOG10


@helper
def cube_root(value: float) -> float:
    return math.exp(math.log(value) * (1 / 3))


@helper
def fit_diffraction(path: Record, radio: Record, scale_m: float, working: Record) -> None:
    """Enter the line's slope and intercept, which are NaN if the rounded Earth has no solution."""
    cover = 1e-5 * path.height_1_m * path.height_2_m * radio.frequency_mhz
    cover *= roughness_m(path.irregularity_m, working.smooth_horizons_m)
    working.ground_cover_db = min(15.0, 5 * log10(1 + cover))

    # The arcs from the antennas to their horizons are the same at both distances.
    impedance = radio.ground_impedance
    unit_admittance = 0.017778 / math.sqrt(impedance.real**2 + impedance.imag**2)
    unit_admittance /= radio.frequency_cube_root
    arcs = gains_db = 0.0
    for length_m, height_m in (
        (path.horizon_1_m, path.effective_height_1_m),
        (path.horizon_2_m, path.effective_height_2_m),
    ):
        arc, admittance = _arc(radio, unit_admittance, length_m, 2 * height_m / length_m)
        arcs, gains_db = arcs + arc, gains_db + _height_gain_db(arc, admittance)

    horizons_m = path.horizon_1_m + path.horizon_2_m
    heights = path.effective_height_1_m * path.effective_height_2_m + 10
    heights = math.sqrt(heights / (path.height_1_m * path.height_2_m + 10))
    offset_m = horizons_m + path.earth_radius_m * working.angular_distance_rad
    working.d3_m = max(working.smooth_horizons_m, horizons_m + 5 * scale_m)
    working.a3_db = math.nan
    # The nearer distance comes last, so that its terms stay in the record.
    for distance_m in (working.d3_m + 10 * scale_m, working.d3_m):
        angle_rad = working.angular_distance_rad + distance_m / path.earth_radius_m
        between_m = distance_m - horizons_m
        edge = 0.0795775 * radio.wave_number_per_m * angle_rad**2 * between_m
        edges_db = _knife_edge_db(edge * path.horizon_1_m / (between_m + path.horizon_1_m))
        edges_db += _knife_edge_db(edge * path.horizon_2_m / (between_m + path.horizon_2_m))
        whole = arcs + _arc(radio, unit_admittance, between_m, angle_rad)[0]
        earth_db = 0.05751 * whole - 10 * log10(whole) - gains_db - 20 if whole > 0 else math.nan
        rough = min(radio.wave_number_per_m * path.irregularity_m * share_seen(distance_m), 6283.2)
        weight = 25.1 / (25.1 + math.sqrt((heights + offset_m / distance_m) * rough))
        working.knife_edges_db, working.rounded_earth_db = edges_db, earth_db
        working.rounded_earth_weight, working.a4_db = weight, working.a3_db
        working.a3_db = (1 - weight) * edges_db + weight * earth_db + working.ground_cover_db
    working.diffraction_db_per_m = (working.a4_db - working.a3_db) / (10 * scale_m)
    working.diffraction_intercept_db = working.a3_db - working.diffraction_db_per_m * working.d3_m


@helper
def diffraction_db(working: Record, distance_m: float) -> float:
    return float(working.diffraction_intercept_db + working.diffraction_db_per_m * distance_m)


@helper
def _knife_edge_db(squared_parameter: float) -> float:
    if squared_parameter < 5.76:
        return 6.02 + 9.11 * math.sqrt(squared_parameter) - 1.27 * squared_parameter
    return 12.953 + 10 * log10(squared_parameter)


@helper
def _arc(
    radio: Record, unit_admittance: float, length_m: float, angle_rad: float
) -> tuple[float, float]:
    """An arc's normalised length, and its surface admittance K, in Vogler's three-radii method."""
    curvature = cube_root(_STANDARD_RADIUS_M * angle_rad / length_m)
    admittance = unit_admittance * curvature
    scale = curvature**2 * radio.frequency_cube_root / 1000
    return (1.607 - admittance) * scale * length_m, admittance


@helper
def _height_gain_db(arc: float, admittance: float) -> float:
    log_arc = math.log(max(arc, 1.0))
    low_db = 17.372 * log_arc - 117
    if arc < 200:
        nepers = -math.log(admittance)
        if admittance < 1e-5 or arc * nepers**3 > 5495:
            return low_db
        return 2.5e-5 * arc**2 / admittance - 8.686 * nepers - 15
    high_db = 0.05751 * arc - 4.343 * log_arc
    if arc < 2000:
        return high_db + 0.0134 * arc * math.exp(-0.005 * arc) * (low_db - high_db)
    return high_db
