"""P.526-10 §4.4: diffraction over any profile of terrain. Inside, all lengths are in metres."""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.propagation.checks import positive
from geokit.propagation.model import check_height
from geokit.propagation.p526.edges import (
    CLEAR,
    EARTH_RADIUS_KM,
    edge_parameter,
    knife_edge_loss_db,
    rounded_obstacle_loss_db,
)
from geokit.terrain.profile import Profile

# §4.4.1: neighbouring points of the string are one obstacle if they are no further apart.
_SAME_OBSTACLE_M = 250.0 + 1e-6


def cascaded_edges_loss_db(
    profile: Profile,
    frequency_ghz: float,
    *,
    transmitter_height_m: float,
    receiver_height_m: float,
    effective_earth_radius_km: float = EARTH_RADIUS_KM,
    median_radius_km: float | None = None,
) -> float:
    """§4.4.2: the main knife edge, and one on each side of it. Clutter counts as ground.

    With `median_radius_km` the edges are chosen on that Earth, so that the loss does not jump as
    `effective_earth_radius_km` is varied.
    """
    d, h = _with_antennas(profile, transmitter_height_m, receiver_height_m)
    y, y_median = (
        _bent(d, h, effective_earth_radius_km),
        _bent(d, h, median_radius_km or effective_earth_radius_km),
    )

    def worst(a: int, b: int) -> tuple[int, float]:
        if b == a + 1:
            return a, CLEAR
        place = int(_parameters(d, y_median, a, b, frequency_ghz).argmax())
        return a + 1 + place, _parameters(d, y, a, b, frequency_ghz)[place]

    main, nu = worst(0, len(d) - 1)
    sides = worst(0, main)[1], worst(main, len(d) - 1)[1]
    return float(three_edges_loss_db(nu, *sides, profile.distance_km[-1]))


def three_edges_loss_db(
    nu_main: ArrayLike, nu_before: ArrayLike, nu_after: ArrayLike, distance_km: ArrayLike
) -> Floats:
    """(46) to (48)."""
    main_db = knife_edge_loss_db(nu_main)
    sides_db = knife_edge_loss_db(nu_before) + knife_edge_loss_db(nu_after)
    return main_db - np.expm1(-main_db / 6) * (sides_db + 10 + np.multiply(0.04, distance_km))


def cascaded_cylinders_loss_db(
    profile: Profile,
    frequency_ghz: float,
    *,
    transmitter_height_m: float,
    receiver_height_m: float,
    effective_earth_radius_km: float = EARTH_RADIUS_KM,
) -> float:
    """§4.4.1 with Appendices 1 and 2, for slopes under 5° and points 250 m apart or less."""
    d, h = _with_antennas(profile, transmitter_height_m, receiver_height_m)
    y = _bent(d, h, effective_earth_radius_km)
    string = [0]
    while (s := string[-1]) < len(d) - 1:  # (40). Of points in line, the furthest is taken.
        string.append(len(d) - 1 - int(((y[s + 1 :] - y[s]) / (d[s + 1 :] - d[s]))[::-1].argmax()))
    # The first and last point of each obstacle, between the two antennas.
    groups = [[0, 0]]
    for point in string[1:]:
        last = groups[-1][1]
        if 0 < last == point - 1 < len(d) - 2 and d[point] - d[last] <= _SAME_OBSTACLE_M:
            groups[-1][1] = point
        else:
            groups.append([point, point])
    loss_db = sum(_sub_path_db(d, h, y, u[1], v[0], frequency_ghz) for u, v in pairwise(groups))
    if len(groups) == 2:
        return loss_db

    trios = zip(groups, groups[1:], groups[2:], strict=False)
    vertices = [_vertex(d, y, before[1], own[0], own[1], after[0]) for before, own, after in trios]
    at, top = np.array([(d[0], y[0]), *vertices, (d[-1], y[-1])]).T
    s_1, s_2 = np.diff(at)[:-1], np.diff(at)[1:]
    height = top[1:-1] - (top[:-2] * s_2 + top[2:] * s_1) / (s_1 + s_2)
    first, final = np.array(groups[1:-1]).T
    h[[0, -1]] = profile.ground_m[[0, -1]]  # A crest's shape owes nothing to the antennas.
    width = d[final + 1] - d[first - 1]
    # (87) is printed less the Earth's term, which would give a smooth sea a negative radius.
    turn = (h[first] - h[first - 1]) / (d[first] - d[first - 1]) + width / (
        1000 * effective_earth_radius_km
    )
    turn += (h[final] - h[final + 1]) / (d[final + 1] - d[final])
    nu = np.maximum(edge_parameter(height, s_1, s_2, frequency_ghz), 0)
    radius = width / turn * (1 - np.exp(-4 * nu)) ** 3  # (88)
    loss_db += rounded_obstacle_loss_db(height, s_1, s_2, frequency_ghz, radius_m=radius).sum()
    spreading = np.log10(s_2 / (s_1 + s_2)).sum() + np.log10(d[-1] / s_2[-1])  # (42)-(44)
    return float(loss_db - 10 * spreading)  # (41)


def _with_antennas(
    profile: Profile, transmitter_m: float, receiver_m: float
) -> tuple[Floats, Floats]:
    check_height("transmitter_height_m", transmitter_m)
    check_height("receiver_height_m", receiver_m)
    h = profile.ground_m + profile.clutter_m
    h[[0, -1]] = profile.ground_m[[0, -1]] + [transmitter_m, receiver_m]
    return 1000 * profile.distance_km, h


def _bent(d: Floats, h: Floats, radius_km: float) -> Floats:
    """Heights less the Earth's drop, over which rays are straight."""
    return h - d * d / (2000 * positive("effective_earth_radius_km", radius_km))


def _parameters(d: Floats, y: Floats, a: int, b: int, frequency_ghz: float) -> Floats:
    """ν of each point between two others, (45)."""
    near, far = d[a + 1 : b] - d[a], d[b] - d[a + 1 : b]
    above = y[a + 1 : b] - (y[a] * far + y[b] * near) / (d[b] - d[a])
    return edge_parameter(above, near, far, frequency_ghz)


def _vertex(d: Floats, y: Floats, w: int, first: int, last: int, z: int) -> tuple[float, float]:
    """(76) to (80): where the rays that graze an obstacle from `w` and from `z` meet."""
    rising, falling = (y[first] - y[w]) / (d[first] - d[w]), (y[z] - y[last]) / (d[z] - d[last])
    width = d[last] - d[first]
    run = width / 2
    if rising - falling > 1e-12:
        run = min(max((y[last] - y[first] - falling * width) / (rising - falling), 0), width)
    return d[first] + run, y[first] + rising * run


def _sub_path_db(d: Floats, h: Floats, y: Floats, u: int, v: int, frequency_ghz: float) -> float:
    """Appendix 2, which finds the least clearance. Its loss is taken as a knife edge's."""
    p, q = u + 1, v - 1
    while p < v and h[p] > h[p + 1]:
        p += 1
    while q > u and h[q] > h[q - 1]:
        q -= 1
    if p >= q:
        return 0.0
    return float(
        knife_edge_loss_db(_parameters(d, y, u, v, frequency_ghz)[p - u - 1 : q - u].max())
    )
