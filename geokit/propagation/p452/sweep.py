"""P.452-18 Attachment 2 for every path along a ray, carrying state outwards from the site.

The outcome is that of `profile` on the same points. The loss is the same in both directions but
for (58), which measures slopes from the transmitter. So whichever end transmits, the site fills
the PATH record's "transmitter" fields, and only `slope_excess_m_per_km` uses the direction.
"""

import math

import numpy as np

from geokit.arrays import Floats, Integers, Record, Records
from geokit.compiled import allocating_helper, formula, helper, kernel
from geokit.propagation.p452 import geometry
from geokit.propagation.p452.diffraction import reflection_fraction
from geokit.propagation.p452.horizons import (
    VIEW,
    find_corners,
    find_horizons,
    find_tangent,
    push_hull,
)
from geokit.propagation.p452.records import BETA_RADIUS_KM, CLUTTER_FREE_KM, PATH
from geokit.propagation.p452.scalars import arctan
from geokit.terrain.profile import RayProfiles, Zone

_SEA, _INLAND = int(Zone.SEA), int(Zone.INLAND)


def sweep_rays(
    profiles: RayProfiles,
    ray: Integers,
    end: Integers,
    site_height_m: float,
    far_height_m: float | Floats,
    radius_km: float,
    *,
    site_transmits: bool,
    clutter_free_km: float = CLUTTER_FREE_KM,
) -> Records:
    """The PATH to point `end` of each `ray`, sorted by ray and then end. No end is under 2."""
    rays = profiles.rays
    paths = np.empty(len(end), PATH)
    latitude = math.radians(rays.latitude)
    _sweep(
        profiles.height_m,
        np.empty((0, 0)) if profiles.clutter_m is None else profiles.clutter_m,
        profiles.zone,
        rays.step_m / 1000,
        math.sin(latitude),
        math.cos(latitude) * np.cos(np.radians(rays.azimuth_deg)),
        np.searchsorted(ray, np.arange(len(rays.step_m) + 1)),
        np.ascontiguousarray(end, np.int64),
        float(site_height_m),
        np.full(len(rays.step_m), far_height_m, float),
        radius_km,
        site_transmits,
        clutter_free_km,
        np.empty(len(end), VIEW),
        paths,
    )
    return paths


@kernel
def _sweep(
    heights: Floats,
    clutter: Floats,
    zones: Integers,
    steps_km: Floats,
    latitude_sine: float,
    northward: Floats,
    starts: Integers,
    all_ends: Integers,
    site_height: float,
    far_heights: Floats,
    radius_km: float,
    site_transmits: bool,
    clutter_free_km: float,
    views: Records,
    all_paths: Records,
) -> None:
    for ray in range(len(heights)):
        ends, paths = all_ends[starts[ray] : starts[ray + 1]], all_paths[starts[ray] :]
        if len(ends) == 0:
            continue
        ground, step, far_height = heights[ray], steps_km[ray], far_heights[ray]
        antenna = ground[0] + site_height
        for index in range(len(ends)):
            path = paths[index]
            path.distance_km = ends[index] * step
            path.transmitter_altitude_m = antenna
            path.receiver_altitude_m = ground[ends[index]] + far_height
        _set_zones(zones[ray], step, ends, paths)

        median_curve, beta_curve = 500 * step**2 / radius_km, 500 * step**2 / BETA_RADIUS_KM
        surface, bare_steps = ground, min(len(ends), 1)  # A literal 1 would be compiled for apart.
        corners = find_corners(surface, bare_steps, median_curve, ends)
        corners = find_horizons(
            ground, surface, bare_steps, median_curve, antenna, far_height, ends, corners, views
        )
        _set_horizons(views, step, radius_km, site_transmits, ends, paths)
        _set_angles(latitude_sine, northward[ray], paths[: len(ends)])
        _set_surfaces(ground, corners, views, step, ends, paths)

        if len(clutter):
            bare_steps = math.ceil(clutter_free_km / step)
            surface = np.empty(len(ground))
            for i in range(ends[-1] + 1):
                surface[i] = ground[i] + (clutter[ray, i] if i >= bare_steps else 0.0)
            corners = find_corners(surface, bare_steps, median_curve, ends)
            corners = find_horizons(
                ground, surface, bare_steps, median_curve, antenna, far_height, ends, corners, views
            )
        for index in range(len(ends)):
            path = paths[index]
            path.terrain_edge_median = _terrain_edge(views[index], path.distance_km, step)
        if beta_curve > median_curve:  # Only where ΔN is over 104.
            corners = find_corners(surface, bare_steps, beta_curve, ends)
        find_horizons(
            ground, surface, bare_steps, beta_curve, antenna, far_height, ends, corners, views
        )
        for index in range(len(ends)):
            path = paths[index]
            path.terrain_edge_beta = _terrain_edge(views[index], path.distance_km, step)
        _set_smooth_edges(step, radius_km, ends, paths)


@helper
def _set_zones(zone: Integers, step: float, ends: Integers, paths: Records) -> None:
    """§3.2.1 step 3, one run of a zone at a time, in half steps: a point spans two, an end one."""
    sea = land = inland = longest_land = longest_inland = 0
    first_sea, last_sea, index, start = -1, -1, 0, 0
    while index < len(ends):
        stop, edge = start + 1, max(2 * start - 1, 0)
        while stop <= ends[-1] and zone[stop] == zone[start]:
            stop += 1
        at_sea, is_inland = zone[start] == _SEA, zone[start] == _INLAND
        if at_sea and first_sea < 0:
            first_sea = start
        while index < len(ends) and ends[index] < stop:
            n, path = ends[index], paths[index]
            span, last_sea = 2 * n - edge, n if at_sea else last_sea
            path.sea_fraction = (sea + span * at_sea) / (2 * n)  # (7)
            path.longest_land_km = max(longest_land, 0 if at_sea else land + span) * step / 2
            path.longest_inland_km = max(longest_inland, (inland + span) * is_inland) * step / 2
            path.transmitter_coast_km = (max(first_sea - 0.5, 0.0) if first_sea >= 0 else n) * step
            path.receiver_coast_km = (max(n - last_sea - 0.5, 0.0) if first_sea >= 0 else n) * step
            index += 1
        span, last_sea, start = 2 * stop - 1 - edge, stop - 1 if at_sea else last_sea, stop
        sea += span * at_sea
        land, inland = 0 if at_sea else land + span, (inland + span) * is_inland
        longest_land, longest_inland = max(longest_land, land), max(longest_inland, inland)


@helper
def _set_horizons(
    views: Records,
    step: float,
    radius_km: float,
    site_transmits: bool,
    ends: Integers,
    paths: Records,
) -> None:
    """(150)-(158). The angles are left as tangents, for `_set_angles`."""
    for index in range(len(ends)):
        view, path = views[index], paths[index]
        if view.near_slope > view.direct:
            near_slope, far_slope, near_point = view.near_slope, view.far_slope, view.near_point
        else:
            near_slope, far_slope, near_point = view.direct, -view.direct, view.far_point
        # The far end's horizontal is tilted from the site's by the angle between them.
        tilt = path.distance_km / radius_km
        path.transmitter_horizon_mrad = near_slope / (1000 * step)
        path.receiver_horizon_mrad = far_slope / (1000 * step) - tilt
        path.transmitter_horizon_km = near_point * step
        path.receiver_horizon_km = (ends[index] - view.far_point) * step
        excess = view.near_slope - view.direct if site_transmits else view.far_slope + view.direct
        path.slope_excess_m_per_km = excess / step  # (14), (15)


@helper
def _set_angles(latitude_sine: float, northward: float, paths: Records) -> None:
    for index in range(len(paths)):
        path = paths[index]
        path.transmitter_horizon_mrad = 1000 * arctan(path.transmitter_horizon_mrad)
        path.receiver_horizon_mrad = 1000 * arctan(path.receiver_horizon_mrad)
        path.centre_latitude_deg = geometry.centre_latitude_deg(
            latitude_sine, northward, path.distance_km
        )


@allocating_helper
def _set_surfaces(
    h: Floats, corners: Integers, views: Records, step: float, ends: Integers, paths: Records
) -> None:
    """(161)-(171), from running sums and the flat-Earth hull of the points since the horizon.

    No earlier point matters: it is lower than the horizon as seen from the site, and nearer.
    `previous` keeps the hull as it stood at each point, for the roughness between the horizons.
    """
    size = ends[-1] + 1
    hull, previous = np.empty(size, np.int64), np.empty(size, np.int64)
    antenna = paths[0].transmitter_altitude_m
    v_1, v_2 = np.zeros(size), np.zeros(size)
    sum_1, sum_2, steepest = 0.0, 0.0, -math.inf
    for i in range(1, size):
        sum_1 += h[i] + h[i - 1]  # (161)
        sum_2 += h[i] * (3 * i - 1) + h[i - 1] * (3 * i - 2)  # (162)
        v_1[i], v_2[i] = sum_1 * step, sum_2 * step * step
    reached, taken, top, tangent, summit = 0, 0, -1, 0, 0
    for index in range(len(ends)):
        n, view, path = ends[index], views[index], paths[index]
        if view.near_point >= reached:
            top = -1
            while corners[taken] < view.near_point:
                taken += 1
        while taken < len(corners) and corners[taken] < n:
            i, taken = corners[taken], taken + 1
            if h[i] - antenna > steepest * i:
                steepest = (h[i] - antenna) / i
            top = push_hull(hull, top, h, i)
            previous[i] = hull[max(top - 1, 0)]
        reached = n

        far = path.receiver_altitude_m
        direct = (far - antenna) / n
        h_obs, share = 0.0, 0.0
        if steepest > direct:  # (165)
            summit = _find_summit(hull, top, h, summit, direct)
            tangent = find_tangent(hull, top, h, tangent, n, far)
            h_obs = h[hull[summit]] - antenna - direct * hull[summit]
            far_slope = (h[hull[tangent]] - far) / (n - hull[tangent])
            share = (steepest - direct) / max(steepest + far_slope, steepest - direct)
        base, slope = geometry.set_surfaces(path, h[0], h[n], v_1[n], v_2[n], h_obs, share)

        peak, slope = view.far_point, slope * step
        if view.near_slope > view.direct:
            while h[previous[peak]] - slope * previous[peak] > h[peak] - slope * peak:
                peak = previous[peak]
        path.roughness_m = h[peak] - (base + slope * peak)  # (171)


@helper
def _find_summit(hull: Integers, top: int, h: Floats, start: int, slope: float) -> int:
    """The place in the hull that stands highest above a line of this slope."""
    place = min(start, top)
    while place < top and h[hull[place + 1]] - h[hull[place]] > slope * (
        hull[place + 1] - hull[place]
    ):
        place += 1
    while place > 0 and h[hull[place]] - h[hull[place - 1]] < slope * (
        hull[place] - hull[place - 1]
    ):
        place -= 1
    return place


@helper
def _terrain_edge(view: Record, distance_km: float, step: float) -> float:
    """ν√λ of §4.2.1 for the actual profile."""
    if view.near_slope > view.direct:
        excess_t, excess_r = view.near_slope - view.direct, view.far_slope + view.direct
        return geometry.blocked_edge(distance_km, excess_t / step, excess_r / step)
    return -math.sqrt(0.002 * distance_km * view.clearance) / step  # (16)


@helper
def _set_smooth_edges(step: float, radius_km: float, ends: Integers, paths: Records) -> None:
    median_curve, beta_curve = 500 * step**2 / radius_km, 500 * step**2 / BETA_RADIUS_KM
    for index in range(len(ends)):
        path, n = paths[index], float(ends[index])
        d = path.distance_km
        u_t = path.transmitter_altitude_m - path.transmitter_surface_m  # (38)
        u_r = path.receiver_altitude_m - path.receiver_surface_m  # (39)
        median = reflection_fraction(d, u_t, u_r, radius_km)
        beta = reflection_fraction(d, u_t, u_r, BETA_RADIUS_KM)
        path.smooth_edge_median = _smooth_edge(d, u_t, u_r, n, step, median_curve, median)
        path.smooth_edge_beta = _smooth_edge(d, u_t, u_r, n, step, beta_curve, beta)


@formula
def _smooth_edge(
    d: float, u_t: float, u_r: float, n: float, step: float, curve: float, reflection: float
) -> float:
    """ν√λ of §4.2.1 for the smooth profile.

    Each maximum over the points has a single peak, at a place known in closed form. So it lies
    at one of the two points beside that place.
    """
    direct = (u_r - u_t) / n
    excess_t = _smooth_horizon_slope(u_t, curve, n) - direct
    if excess_t > 0:
        excess_r = _smooth_horizon_slope(u_r, curve, n) + direct
        return geometry.blocked_edge(d, excess_t / step, excess_r / step)
    i = min(max(np.floor(n * reflection), 1.0), n - 1)
    j = min(i + 1, n - 1)
    below_i = u_t + direct * i - curve * i * (n - i)
    below_j = u_t + direct * j - curve * j * (n - j)
    least = min(below_i * below_i / (i * (n - i)), below_j * below_j / (j * (n - j)))
    return -math.sqrt(0.002 * d * least) / step  # (16)


@formula
def _smooth_horizon_slope(height: float, curve: float, n: float) -> float:
    """(14) or (18) over a smooth Earth, in metres for each step."""
    before = min(max(np.floor(math.sqrt(height / curve)), 1.0), n - 1)
    after = min(before + 1, n - 1)
    return max(curve * (n - before) - height / before, curve * (n - after) - height / after)
