"""P.452-18 Attachment 2: the analysis of one terrain profile, point by point."""

import math

import numpy as np

from geokit.arrays import Booleans, Floats, Record, Records
from geokit.propagation.p452 import geometry
from geokit.propagation.p452.records import BETA_RADIUS_KM, CLUTTER_FREE_KM, PATH
from geokit.terrain.profile import Profile, Zone


def analyse_profile(
    profile: Profile,
    transmitter_height_m: float,
    receiver_height_m: float,
    radius_km: float,
    clutter_free_km: float = CLUTTER_FREE_KM,
) -> Records:
    """The profile's PATH record, in an array of one. `radius_km` is the median effective radius."""
    paths = np.zeros(1, PATH)
    path = paths.view(np.recarray)[0]
    d, h = profile.distance_km, profile.ground_m
    path.distance_km = d[-1]
    latitude, azimuth = math.radians(profile.latitude), math.radians(profile.azimuth_deg)
    path.centre_latitude_deg = geometry.centre_latitude_deg(
        math.sin(latitude), math.cos(latitude) * math.cos(azimuth), d[-1]
    )
    path.transmitter_altitude_m = h[0] + transmitter_height_m
    path.receiver_altitude_m = h[-1] + receiver_height_m
    _set_zones(path, profile)
    horizon_t, horizon_r = _set_horizons(path, d, h, radius_km)
    surface_m, slope = _set_surfaces(path, d, h)
    between = slice(min(horizon_t, horizon_r), max(horizon_t, horizon_r) + 1)
    path.roughness_m = np.max(h[between] - (surface_m + slope * d[between]))  # (171)

    g = h + np.where(np.minimum(d, d[-1] - d) < clutter_free_km, 0, profile.clutter_m)
    h_ts, h_rs = path.transmitter_altitude_m, path.receiver_altitude_m
    u_t, u_r = h_ts - path.transmitter_surface_m, h_rs - path.receiver_surface_m  # (38), (39)
    path.terrain_edge_median = _bullington_edge(d, g, h_ts, h_rs, radius_km)
    path.terrain_edge_beta = _bullington_edge(d, g, h_ts, h_rs, BETA_RADIUS_KM)
    path.smooth_edge_median = _bullington_edge(d, 0 * h, u_t, u_r, radius_km)
    path.smooth_edge_beta = _bullington_edge(d, 0 * h, u_t, u_r, BETA_RADIUS_KM)
    return paths


def _set_zones(path: Record, profile: Profile) -> None:
    d = profile.distance_km
    # A zone changes half-way between two points, so point i spans edges[i] to edges[i + 1].
    edges = np.concatenate([[0], (d[1:] + d[:-1]) / 2, d[-1:]])
    sea = profile.zone == Zone.SEA
    path.sea_fraction = min(np.diff(edges)[sea].sum() / d[-1], 1)  # (7)
    path.longest_land_km = _longest_run_km(edges, ~sea)
    path.longest_inland_km = _longest_run_km(edges, profile.zone == Zone.INLAND)
    path.transmitter_coast_km = edges[:-1][sea].min(initial=d[-1])
    path.receiver_coast_km = d[-1] - edges[1:][sea].max(initial=0)


def _longest_run_km(edges: Floats, inside: Booleans) -> float:
    changes = np.flatnonzero(np.diff(inside, prepend=False, append=False))
    return float(np.max(edges[changes[1::2]] - edges[changes[::2]], initial=0))


def _set_horizons(path: Record, d: Floats, h: Floats, radius_km: float) -> tuple[int, int]:
    """(150)-(158). Returns the points that form the two horizons."""

    def elevation_mrad(rise_m: Floats, distance_km: Floats) -> Floats:
        return 1000 * np.arctan(rise_m / (1000 * distance_km) - distance_km / (2 * radius_km))

    h_ts, h_rs = path.transmitter_altitude_m, path.receiver_altitude_m
    from_t = elevation_mrad(h[1:-1] - h_ts, d[1:-1])
    direct = elevation_mrad(h_rs - h_ts, d[-1])
    above_ray = _above_ray_m(d, h, h_ts, h_rs, radius_km)
    path.slope_excess_m_per_km = np.max(above_ray / d[1:-1])  # (14), (15)
    if from_t.max() > direct:
        from_r = elevation_mrad(h[1:-1] - h_rs, d[-1] - d[1:-1])
        horizon_t, horizon_r = 1 + int(from_t.argmax()), 1 + _last_maximum(from_r)
        path.transmitter_horizon_mrad = from_t.max()
        path.receiver_horizon_mrad = from_r.max()
    else:
        horizon_t = horizon_r = 1 + _last_maximum(_point_edges(d, above_ray))
        path.transmitter_horizon_mrad = direct
        path.receiver_horizon_mrad = elevation_mrad(h_ts - h_rs, d[-1])
    path.transmitter_horizon_km = d[horizon_t]
    path.receiver_horizon_km = d[-1] - d[horizon_r]
    return horizon_t, horizon_r


def _last_maximum(values: Floats) -> int:
    return len(values) - 1 - int(values[::-1].argmax())


def _set_surfaces(path: Record, d: Floats, h: Floats) -> tuple[float, float]:
    step = np.diff(d)
    v_1 = np.sum(step * (h[1:] + h[:-1]))  # (161)
    v_2 = np.sum(step * (h[1:] * (2 * d[1:] + d[:-1]) + h[:-1] * (d[1:] + 2 * d[:-1])))  # (162)
    obstacle = _above_ray_m(d, h, path.transmitter_altitude_m, path.receiver_altitude_m, math.inf)
    h_obs, share = max(obstacle.max(), 0.0), 0.0  # (165)
    if h_obs > 0:
        alpha_t, alpha_r = np.max(obstacle / d[1:-1]), np.max(obstacle / (d[-1] - d[1:-1]))
        share = alpha_t / (alpha_t + alpha_r)
    return geometry.set_surfaces(path, h[0], h[-1], v_1, v_2, h_obs, share)


def _above_ray_m(d: Floats, y: Floats, y_t: float, y_r: float, radius_km: float) -> Floats:
    """How far each interior point, raised by the Earth's bulge, stands above the direct ray."""
    near, far = d[1:-1], d[-1] - d[1:-1]
    return y[1:-1] + 500 * near * far / radius_km - (y_t * far + y_r * near) / d[-1]


def _point_edges(d: Floats, above_ray_m: Floats) -> Floats:
    """ν√λ of each interior point, (16)."""
    return above_ray_m * np.sqrt(0.002 * d[-1] / (d[1:-1] * (d[-1] - d[1:-1])))


def _bullington_edge(d: Floats, y: Floats, y_t: float, y_r: float, radius_km: float) -> float:
    """ν√λ of §4.2.1."""
    above_ray = _above_ray_m(d, y, y_t, y_r, radius_km)
    if above_ray.max() < 0:
        return float(_point_edges(d, above_ray).max())
    excess_t, excess_r = np.max(above_ray / d[1:-1]), np.max(above_ray / (d[-1] - d[1:-1]))
    return geometry.blocked_edge(d[-1], excess_t, excess_r)
