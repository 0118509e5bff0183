"""P.452-18 §4.2: the delta-Bullington diffraction loss, given its knife edges."""

import math

from geokit.arrays import Floats, Record, Records
from geokit.compiled import formula, helper
from geokit.propagation.p452.scalars import exp, log, log10, power, sine_of_a_third

_TEN_LOG_E = 10 / math.log(10)


@formula
def delta_bullington_db(
    d: float, wavelength_m: float, terrain_edge: float, smooth_edge: float, spherical_db: float
) -> float:
    """L_d of (40)."""
    terrain_db = _bullington_db(terrain_edge, d, wavelength_m)
    return terrain_db + max(spherical_db - _bullington_db(smooth_edge, d, wavelength_m), 0.0)


@formula
def _bullington_db(edge: float, distance_km: float, wavelength_m: float) -> float:
    nu = edge / math.sqrt(wavelength_m)
    if nu <= -0.78:
        return 0.0
    knife_edge_db = 6.9 + 20 * log10(math.sqrt((nu - 0.1) ** 2 + 1) + nu - 0.1)  # (13)
    return knife_edge_db + (1 - exp(-knife_edge_db / 6)) * (10 + 0.02 * distance_km)  # (22)


@formula
def reflection_fraction(d: float, h_t: float, h_r: float, radius_km: float) -> float:
    """d_se1/d of (25): where the ray passes lowest, in Fresnel radii, over a smooth Earth."""
    c = (h_t - h_r) / (h_t + h_r)
    m = 250 * d * d / (radius_km * (h_t + h_r))
    root = math.sqrt((m + 1) / (3 * m))
    # cos(π/3 + arccos(x)/3) = sin(arcsin(x)/3), which keeps its precision on short paths.
    x = 1.5 * c / ((m + 1) * root)
    b = 2 * root * sine_of_a_third(x)
    return (1 + b) / 2


@helper
def fill_spherical_earth(paths: Records, radio: Record, radius_km: float, loss_db: Floats) -> None:
    """L_dsph of §4.2.2 for a run of paths. Near the site, whole runs are clear of the Earth."""
    shaded = False
    for index in range(len(paths)):
        loss_db[index] = _shade(paths[index], radio.wavelength_m, radius_km)
        shaded |= loss_db[index] > 0
    for index in range(len(paths) if shaded else 0):
        path = paths[index]
        h_t, h_r = _heights_m(path)
        grazing_radius_km = _grazing_radius_km(path.distance_km, h_t, h_r)
        first_term = _first_term_db(
            path, radio, h_t, h_r, power(min(grazing_radius_km, radius_km), 1 / 3)
        )
        within_sight_db = loss_db[index] * max(first_term, 0.0)  # (28)
        loss_db[index] = first_term if grazing_radius_km >= radius_km else within_sight_db


@formula
def _heights_m(path: Record) -> tuple[float, float]:
    """(38), (39)"""
    h_t = path.transmitter_altitude_m - path.transmitter_surface_m
    return h_t, path.receiver_altitude_m - path.receiver_surface_m


@formula
def _grazing_radius_km(d: float, h_t: float, h_r: float) -> float:
    """a_em of (27). Where it reaches the Earth's radius, d ≥ d_los of (23)."""
    return 500 * (d / (math.sqrt(h_t) + math.sqrt(h_r))) ** 2


@formula
def _shade(path: Record, wavelength_m: float, radius_km: float) -> float:
    """1 - h_se/h_req of (28), or 0 on a clear path. Beyond the line of sight it is 1."""
    d = path.distance_km
    h_t, h_r = _heights_m(path)
    d_1 = d * reflection_fraction(d, h_t, h_r, radius_km)
    d_2 = d - d_1
    bulge = 500 / radius_km
    clearance = ((h_t - bulge * d_1 * d_1) * d_2 + (h_r - bulge * d_2 * d_2) * d_1) / d  # (24)
    required = 17.456 * math.sqrt(d_1 * d_2 * wavelength_m / d)  # (26)
    beyond_sight = _grazing_radius_km(d, h_t, h_r) >= radius_km
    return 1.0 if beyond_sight else max(1 - clearance / required, 0.0)


@formula
def _first_term_db(path: Record, radio: Record, h_t: float, h_r: float, a_root: float) -> float:
    """L_dft of (29), for the radius whose cube root is `a_root`."""
    f_root = radio.frequency_cube_root
    x = 21.88 * f_root / (a_root * a_root) * path.distance_km  # (32), less β
    y = 0.9575 * f_root * f_root / a_root  # (33), less β and the height
    sea_db = _surface_db(radio.sea_admittance / a_root, x, y * h_t, y * h_r)
    land_db = _surface_db(radio.land_admittance / a_root, x, y * h_t, y * h_r)
    return path.sea_fraction * sea_db + (1 - path.sea_fraction) * land_db


@formula
def _surface_db(k: float, x: float, y_t: float, y_r: float) -> float:
    k2 = k * k
    beta = (1 + 1.6 * k2 + 0.67 * k2 * k2) / (1 + 4.5 * k2 + 1.53 * k2 * k2)  # (31)
    x *= beta
    log_x = log(x)
    if x >= 1.6:  # (34)
        distance_term = 11 + _TEN_LOG_E * log_x - 17.6 * x
    else:
        distance_term = -2 * _TEN_LOG_E * log_x - 5.6488 * exp(1.425 * log_x)
    gains = _height_gain_db(beta * beta * y_t, k) + _height_gain_db(beta * beta * y_r, k)
    return -distance_term - gains  # (37)


@formula
def _height_gain_db(b: float, k: float) -> float:
    """G(Y) of (35), where b is B of (36), with its floor of 2 + 20 log K."""
    logarithm = log10(b - 1.1 if b > 2 else b + 0.1 * b * b * b)
    gain = 17.6 * math.sqrt(b - 1.1) - 5 * logarithm - 8 if b > 2 else 20 * logarithm
    return max(gain, 2 + 20 * log10(k))
