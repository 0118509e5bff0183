"""The exact path between a site and one place, with its profile and its loss by mechanism."""

from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np
import pandas as pd

from geokit.errors import InputError, blame, require_range
from geokit.geo.grid import LARGEST_RADIUS_KM
from geokit.geo.plane import Plane, name_position
from geokit.propagation.p452.profile import analyse_profile
from geokit.result import Notice, PathResult
from geokit.result.notices import as_notice
from geokit.scenario.site import Site
from geokit.terrain.profile import Profile, Zone

_PERCENTS = np.append(
    np.outer(10.0 ** np.arange(-3, 2), [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8]).round(4),
    [90, 95, 99, 99.9],
)


def profile_path(
    site: Site, *, latitude: float, longitude: float, height_m: float, name: str = ""
) -> PathResult:
    """The path to an antenna `height_m` above a place, which the site's terrain must reach.

    It has no `inputs`, and only its own `warnings`: a `Result` that keeps it has the rest.
    """
    path = _by_own_model(site, latitude, longitude, height_m, name)
    propagation = site.scenario.propagation
    if not propagation.compared:
        return path
    compared, warnings = {propagation.name: path}, list(path.warnings)
    for label, each in propagation.compared.items():
        with blame(f"propagation.compare, {label}"):
            other = site.by_model(each)
            other.check_heights(height_m)
            compared[label] = _by_own_model(other, latitude, longitude, height_m, name)
        site.provenance.files += other.provenance.files
        own = [*other.provenance.warnings, *map(as_notice, compared[label].warnings)]
        warnings += [each.about(label) for each in own if each not in site.provenance.warnings]
    return replace(path, compared=compared, warnings=warnings)


def _by_own_model(
    site: Site, latitude: float, longitude: float, height_m: float, name: str
) -> PathResult:
    model, propagation = site.model, site.scenario.propagation
    place = name or name_position(latitude, longitude)
    azimuth_deg, distance_m = map(float, site.grid.plane.sight(longitude, latitude))
    if distance_m > model.longest_km * 1000:
        raise InputError(
            f"{place} is {distance_m / 1000:,.1f} km from the site, and {model.edition} reaches "
            f"{model.longest_km:g} km."
        )
    with blame("terrain"):
        profile = site.terrain.profile(
            latitude=latitude, longitude=longitude, step_m=site.path_step_m
        )
    ends = [(site.name, site.height_m), (place, height_m)]
    if not site.site_transmits:
        profile, ends = profile.reversed(), ends[::-1]
    (transmitter, transmitter_m), (receiver, receiver_m) = ends

    def losses_at(time_percent: float | None) -> dict[str, float]:
        heights = {"transmitter_height_m": transmitter_m, "receiver_height_m": receiver_m}
        losses = model.path_losses_db(profile, time_percent=time_percent, **heights)
        if np.isnan(losses["loss_db"]):
            raise InputError(f"{model.edition} gave a loss that is not a number.")
        return {mechanism: round(loss_db, 4) for mechanism, loss_db in losses.items()}

    losses = losses_at(site.percent)
    rows, loss = [losses], f"is {losses['loss_db']:.2f} dB"
    if model.percent_range is not None:
        lowest, highest = model.percent_range
        percents = _PERCENTS[np.logical_and(lowest <= _PERCENTS, highest >= _PERCENTS)]
        percents = np.union1d(percents, [site.percent or lowest])
        rows = [{"time_percent": each, **losses_at(each)} for each in percents]
        loss = f"is under {losses['loss_db']:.2f} dB for {propagation.time}"
    length_km, horizons_km, sight = float(profile.distance_km[-1]), None, ""
    if propagation.on_terrain:
        horizons_km = _horizons_km(profile, transmitter_m, receiver_m, model.median_radius_km)
        sight = ", beyond the horizon" if horizons_km else ", in line of sight"
    frequency = f"{model.frequency_ghz:g} GHz"
    return PathResult(
        title=f"From {transmitter} to {receiver}, at {frequency}",
        answer=(
            f"{place} is {length_km:,.2f} km from {site.name}, on a bearing of "
            f"{azimuth_deg:.1f}°{sight}. The loss at {frequency} {loss}."
        ),
        time_percent=site.percent,
        period=propagation.period,
        by_mechanism=losses,
        losses=pd.DataFrame(rows),
        profile=tabulate_profile(profile, transmitter_m, receiver_m, site),
        ends=(f"{transmitter}, {transmitter_m:g} m", f"{receiver}, {receiver_m:g} m"),
        horizons_km=horizons_km,
        effective_earth_radius_km=model.median_radius_km,
        note=model.note,
        warnings=list(_limits(site, azimuth_deg, distance_m, height_m, transmitter, receiver)),
        credits=[f"{credit.rstrip('.')}." for credit in site.provenance.credits],
        inputs={},
    )


def _limits(
    site: Site, azimuth_deg: float, distance_m: float, height_m: float, *ends: str
) -> list[Notice]:
    if not (limits := site.model.path_limits):
        return []
    measure = partial(site.model.ray_limits, time_percent=site.percent)
    found = site.measure_exactly(measure, np.array([azimuth_deg]), np.array([distance_m]), height_m)
    where = f"On the path from {ends[0]} to {ends[1]}"
    return [each.notice(where, f"{site.path_step_m:g}") for each in compress(limits, found[:, 0])]


def sight_place(plane: Plane, latitude: float, longitude: float) -> tuple[float, float]:
    """The azimuth of a place that the user typed, and the length in km of terrain that it needs."""
    require_range("latitude", latitude, -90, 90)
    require_range("longitude", longitude, -180, 180)
    azimuth_deg, distance_m = map(float, plane.sight(longitude, latitude))
    if distance_m > LARGEST_RADIUS_KM * 1000:
        raise InputError(
            f"{name_position(latitude, longitude)} is {distance_m / 1000:,.0f} km from the site, "
            f"and the limit is {LARGEST_RADIUS_KM:,.0f} km. Check that latitude and longitude are "
            "not swapped."
        )
    return azimuth_deg, max(distance_m / 1000, 0.01)


def _horizons_km(
    profile: Profile, transmitter_m: float, receiver_m: float, radius_km: float
) -> tuple[float, float] | None:
    path = analyse_profile(profile, transmitter_m, receiver_m, radius_km)[0]
    if path["slope_excess_m_per_km"] <= 0:
        return None
    far_km = path["distance_km"] - path["receiver_horizon_km"]
    return float(path["transmitter_horizon_km"]), float(far_km)


def tabulate_profile(
    profile: Profile, transmitter_m: float, receiver_m: float, site: Site
) -> pd.DataFrame:
    near_km, length_km = profile.distance_km, profile.distance_km[-1]
    product = near_km * (length_km - near_km)
    altitudes_m = profile.ground_m[0] + transmitter_m, profile.ground_m[-1] + receiver_m
    columns = {
        "distance_km": near_km,
        "ground_m": profile.ground_m,
        "clutter_m": profile.clutter_m,
        "zone": [Zone(int(zone)).name.lower() for zone in profile.zone],
        "earth_bulge_m": 500 * product / site.model.median_radius_km,
        "direct_ray_m": np.interp(near_km, [0, length_km], altitudes_m),
        "fresnel_radius_m": np.sqrt(299.8 / site.frequency_ghz * product / length_km),
    }
    return pd.DataFrame(columns).round(4)
