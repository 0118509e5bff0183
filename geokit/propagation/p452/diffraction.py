"""P.452-18 §4.2: the delta-Bullington diffraction loss, given its knife edges."""

import math

from geokit.arrays import Record
from geokit.compiled import helper
from geokit.propagation.p452.scalars import log10, power, sine_of_a_third


@helper
def delta_bullington_db(
    path: Record, radio: Record, terrain_edge: float, smooth_edge: float, spherical_db: float
) -> float:
    """L_d of (40)."""
    terrain_db = _bullington_db(terrain_edge, path.distance_km, radio.wavelength_m)
    if spherical_db <= 0:
        return terrain_db
    smooth_db = _bullington_db(smooth_edge, path.distance_km, radio.wavelength_m)
    return terrain_db + max(spherical_db - smooth_db, 0.0)


@helper
def _bullington_db(edge: float, distance_km: float, wavelength_m: float) -> float:
    nu = edge / math.sqrt(wavelength_m)
    if nu <= -0.78:
        return 0.0
    knife_edge_db = 6.9 + 20 * log10(math.sqrt((nu - 0.1) ** 2 + 1) + nu - 0.1)  # (13)
    return knife_edge_db + (1 - math.exp(-knife_edge_db / 6)) * (10 + 0.02 * distance_km)  # (22)


@helper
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
def spherical_earth_db(path: Record, radio: Record, radius_km: float, cube_root: float) -> float:
    """L_dsph of §4.2.2. `cube_root` is that of `radius_km`."""
    d = path.distance_km
    h_t = path.transmitter_altitude_m - path.transmitter_surface_m  # (38)
    h_r = path.receiver_altitude_m - path.receiver_surface_m  # (39)
    grazing_radius_km = 500 * (d / (math.sqrt(h_t) + math.sqrt(h_r))) ** 2  # (27)
    if grazing_radius_km >= radius_km:  # The same as d ≥ d_los of (23).
        return _first_term_db(path, radio, h_t, h_r, cube_root)
    d_1 = d * reflection_fraction(d, h_t, h_r, radius_km)
    d_2 = d - d_1
    bulge = 500 / radius_km
    clearance = ((h_t - bulge * d_1 * d_1) * d_2 + (h_r - bulge * d_2 * d_2) * d_1) / d  # (24)
    required = 17.456 * math.sqrt(d_1 * d_2 * radio.wavelength_m / d)  # (26)
    if clearance > required:
        return 0.0
    first_term = _first_term_db(path, radio, h_t, h_r, power(grazing_radius_km, 1 / 3))
    return (1 - clearance / required) * max(first_term, 0.0)  # (28)


@helper
def _first_term_db(path: Record, radio: Record, h_t: float, h_r: float, a_root: float) -> float:
    """L_dft of (29), for the radius whose cube root is `a_root`."""
    f_root = radio.frequency_cube_root
    x = 21.88 * f_root / (a_root * a_root) * path.distance_km  # (32), less β
    y = 0.9575 * f_root * f_root / a_root  # (33), less β and the height
    sea = path.sea_fraction
    loss = 0.0
    if sea > 0:
        loss += sea * _surface_db(radio.sea_admittance / a_root, x, y * h_t, y * h_r)
    if sea < 1:
        loss += (1 - sea) * _surface_db(radio.land_admittance / a_root, x, y * h_t, y * h_r)
    return loss


@helper
def _surface_db(k: float, x: float, y_t: float, y_r: float) -> float:
    k2 = k * k
    beta = (1 + 1.6 * k2 + 0.67 * k2 * k2) / (1 + 4.5 * k2 + 1.53 * k2 * k2)  # (31)
    x *= beta
    if x >= 1.6:  # (34)
        distance_term = 11 + 10 * log10(x) - 17.6 * x
    else:
        distance_term = -20 * log10(x) - 5.6488 * power(x, 1.425)
    gains = _height_gain_db(beta * beta * y_t, k) + _height_gain_db(beta * beta * y_r, k)
    return -distance_term - gains  # (37)


@helper
def _height_gain_db(b: float, k: float) -> float:
    """G(Y) of (35), where b is B of (36), with its floor of 2 + 20 log K."""
    if b > 2:
        gain = 17.6 * math.sqrt(b - 1.1) - 5 * log10(b - 1.1) - 8
    else:
        gain = 20 * log10(b + 0.1 * b * b * b)
    if gain >= 2 and k <= 1:  # Above the floor, so spare the logarithm.
        return gain
    return max(gain, 2 + 20 * log10(k))
