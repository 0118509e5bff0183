"""P.526-10 §§2, 4.1 to 4.3 and 5: isolated obstacles and thin screens. Arrays broadcast.

An obstacle's height is above the straight line between the antennas, and negative below it.
`distance_1_m` and `distance_2_m` run from it to each antenna.
"""

from typing import Any

import numpy as np
import scipy  # Its parts load when first used.
from numpy.typing import ArrayLike, NDArray

from geokit.arrays import Floats
from geokit.errors import InputError
from geokit.propagation.checks import positive, within
from geokit.propagation.p525 import wavelength_m

EARTH_RADIUS_KM = 8500.0
# At or under this ν, an edge costs nothing.
CLEAR = -0.78


def fresnel_radius_m(
    distance_1_m: ArrayLike, distance_2_m: ArrayLike, frequency_ghz: ArrayLike, *, zone: int = 1
) -> Floats:
    """(2). A path that clears 0.6 of the first zone has no diffraction loss."""
    near, far = positive("distance_1_m", distance_1_m), positive("distance_2_m", distance_2_m)
    return np.sqrt(zone * _wavelength_m(frequency_ghz) * near * far / (near + far))


def penumbra_width_m(
    frequency_ghz: ArrayLike, *, effective_earth_radius_km: ArrayLike = EARTH_RADIUS_KM
) -> Floats:
    """§2.2: how wide the change from light to shadow is over a smooth Earth."""
    radius_m = 1000 * positive("effective_earth_radius_km", effective_earth_radius_km)
    return np.cbrt(_wavelength_m(frequency_ghz) * radius_m**2 / np.pi)


def smoothness_limit_m(radius_m: ArrayLike, frequency_ghz: ArrayLike) -> Floats:
    """§2.4: the greatest roughness at which an obstacle of this radius counts as smooth."""
    return 0.04 * np.cbrt(positive("radius_m", radius_m) * _wavelength_m(frequency_ghz) ** 2)


def edge_parameter(
    height_m: ArrayLike, distance_1_m: ArrayLike, distance_2_m: ArrayLike, frequency_ghz: ArrayLike
) -> Floats:
    """ν of (22), for angles of diffraction under about 12°."""
    zone_m = fresnel_radius_m(distance_1_m, distance_2_m, frequency_ghz)
    return np.sqrt(2) * np.asarray(height_m) / zone_m


def knife_edge_loss_db(nu: ArrayLike, *, exact: bool = False) -> Floats:
    """J(ν) by (27), or if `exact` by the Fresnel integrals of (26)."""
    if exact:
        sine, cosine = scipy.special.fresnel(nu)
        return -20 * np.log10(np.hypot(1 - cosine - sine, cosine - sine) / 2)
    loss_db = 6.9 + 20 / np.log(10) * np.arcsinh(np.subtract(nu, 0.1))
    return np.where(np.less_equal(nu, CLEAR), 0.0, loss_db)[()]


def rounded_obstacle_loss_db(
    height_m: ArrayLike,
    distance_1_m: ArrayLike,
    distance_2_m: ArrayLike,
    frequency_ghz: ArrayLike,
    *,
    radius_m: ArrayLike,
) -> Floats:
    """§4.2. The height and distances are those of the vertex, where the two tangent rays meet."""
    nu = edge_parameter(height_m, distance_1_m, distance_2_m, frequency_ghz)
    radius = np.cbrt(within("radius_m", radius_m, 0))
    wave = np.cbrt(np.pi / wavelength_m(frequency_ghz))
    nearness = np.divide(1, distance_1_m) + np.divide(1, distance_2_m)
    # The product m n stays finite as the radius goes to 0, where n does not.
    m, mn = radius**2 / wave * nearness, np.multiply(height_m, radius * wave) * nearness
    curvature_db = 7.2 * m**0.5 - 2 * m + 3.6 * m**1.5 - 0.8 * m**2
    # (30b) is printed with log(mm). Only log(mn) lets the two branches meet.
    deep_db = 17 * mn - 6 - 20 * np.log10(np.maximum(mn, 4))
    return knife_edge_loss_db(nu) + curvature_db + np.where(mn > 4, deep_db, 12.5 * mn)


def obstacle_radius_m(offset_m: ArrayLike, depth_m: ArrayLike) -> float:
    """§4.2: a crest's radius, from samples beside and below it, down to about a Fresnel radius."""
    return float(np.mean(np.square(offset_m) / (2 * positive("depth_m", depth_m))))


def two_edges_loss_db(
    heights_m: tuple[ArrayLike, ArrayLike],
    spacings_m: tuple[ArrayLike, ArrayLike, ArrayLike],
    frequency_ghz: ArrayLike,
    *,
    method: str,
) -> Floats:
    """§4.3, for two edges or a flat roof. The spacings run from antenna to edge to edge to antenna.

    `method` is "similar", where each edge costs over 15 dB, or "dominant", where one edge does
    most of the work. Both must then reach the direct ray.
    """
    a, b, c = (positive("spacings_m", each) for each in spacings_m)
    h_1, h_2 = (within("heights_m", each) for each in heights_m)
    whole = a + b + c
    first_db = knife_edge_loss_db(edge_parameter(h_1 - h_2 * a / (a + b), a, b, frequency_ghz))
    second_db = knife_edge_loss_db(edge_parameter(h_2 - h_1 * c / (b + c), b, c, frequency_ghz))
    if method == "similar":
        return first_db + second_db + 10 * np.log10((a + b) * (b + c) / (b * whole))
    if method != "dominant":
        raise InputError(f'method is "{method}"; use "similar" or "dominant".')
    nu_1 = edge_parameter(positive("heights_m", h_1), a, b + c, frequency_ghz)
    nu_2 = edge_parameter(positive("heights_m", h_2), a + b, c, frequency_ghz)
    p, q = np.maximum(nu_1, nu_2), np.minimum(nu_1, nu_2)
    alpha = np.arctan(np.sqrt(b * whole / (a * c)))
    overlap_db = (12 - 20 * np.log10(2 / (1 - alpha / np.pi))) * (q / p) ** (2 * p)  # (37)
    return knife_edge_loss_db(p) + np.where(nu_1 >= nu_2, second_db, first_db) - overlap_db


def finite_screen_loss_db(
    nu_top: ArrayLike, nu_left: ArrayLike, nu_right: ArrayLike, *, average: bool = False
) -> Floats:
    """§5.1: the least loss behind a screen (49), which suits interference, or the average (50)."""
    decibels = 10 if average else 20
    leaks = (10 ** (-knife_edge_loss_db(nu) / decibels) for nu in (nu_top, nu_left, nu_right))
    return -decibels * np.log10(sum(leaks))


def aperture_field(
    nu_x: tuple[ArrayLike, ArrayLike], nu_y: tuple[ArrayLike, ArrayLike]
) -> NDArray[np.complexfloating[Any, Any]]:
    """§5.2: the complex field behind a rectangular opening, as a share of that in free space.

    Each pair is the ν of two opposite sides, ascending, and may be infinite. The fields of several
    openings add, a screen of the same shape gives 1 less this, and the loss is -20 log |field|.
    This is (51) times -j: as printed, an endless opening gives j in place of 1.
    """

    def span(sides: tuple[ArrayLike, ArrayLike]) -> Any:
        (sine_1, cosine_1), (sine_2, cosine_2) = map(scipy.special.fresnel, sides)
        return cosine_2 - cosine_1 + 1j * (sine_2 - sine_1)

    return -0.5j * span(nu_x) * span(nu_y)


def _wavelength_m(frequency_ghz: ArrayLike) -> Floats:
    return wavelength_m(positive("frequency_ghz", frequency_ghz))
