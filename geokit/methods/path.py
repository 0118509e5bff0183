"""One path of any study on terrain, between its site and a place."""

import numpy as np
import pandas as pd

from geokit.errors import InputError, blame, require_range
from geokit.geo.grid import LARGEST_RADIUS_KM
from geokit.geo.plane import Plane, name_position
from geokit.methods.scene import Scene
from geokit.methods.tables import TerrainStudy
from geokit.propagation.p452.model import check_height
from geokit.propagation.p452.single import PathLoss, path_loss
from geokit.result import PathResult
from geokit.terrain.profile import Profile, Zone
from geokit.workers import Workers

_MECHANISMS = ("loss_db", "line_of_sight_db", "diffraction_db", "troposcatter_db", "ducting_db")


def trace(
    study: TerrainStudy, latitude: float, longitude: float, height_m: float | None
) -> PathResult:
    if not study.propagation.on_terrain:
        raise InputError("A path is traced over terrain. Add --set propagation.model=P.452.")
    usual_height_m, site_transmits = study.far_end()
    height_m = usual_height_m if height_m is None else height_m
    require_range("latitude", latitude, -90, 90)
    require_range("longitude", longitude, -180, 180)
    check_height("height_m", height_m)
    site, place = study.site, name_position(latitude, longitude)
    plane = Plane(latitude=site.latitude, longitude=site.longitude)
    azimuth_deg, distance_m = map(float, plane.sight(longitude, latitude))
    if distance_m > LARGEST_RADIUS_KM * 1000:
        raise InputError(
            f"{place} is {distance_m / 1000:,.0f} km from the site, and the limit is "
            f"{LARGEST_RADIUS_KM:,.0f} km. Check that latitude and longitude are not swapped."
        )
    # The place may lie beyond the study's map, and only this path needs terrain.
    scene = Scene(study, Workers(), path=(azimuth_deg, max(distance_m / 1000, 0.01)))
    with blame("terrain"):
        profile = scene.terrain.profile(latitude=latitude, longitude=longitude, step_m=scene.step_m)
    ends = [(site.name, site.height_m), (place, height_m)]
    if not site_transmits:
        profile, ends = profile.reversed(), ends[::-1]
    (sender, sending_m), (receiver, receiving_m) = ends

    def loss_at(percent: float) -> PathLoss:
        heights = {"transmitter_height_m": sending_m, "receiver_height_m": receiving_m}
        return path_loss(profile, scene.model, time_percent=percent, **heights)

    def by_mechanism(loss: PathLoss) -> dict[str, float]:
        return {name: round(getattr(loss, name), 4) for name in _MECHANISMS}

    loss = loss_at(study.propagation.time_percent)
    percents = (
        np.outer(10.0 ** np.arange(-3, 2), [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8]).round(4).ravel()
    )
    percents = percents[(percents >= scene.model.lowest_percent) & (percents <= 50)]
    length_km, details = float(profile.distance_km[-1]), loss.details
    horizons_km = details["transmitter_horizon_km"], length_km - details["receiver_horizon_km"]
    frequency = f"{scene.model.frequency_ghz:g} GHz"
    return PathResult(
        title=f"From {sender} to {receiver}, at {frequency}",
        answer=(
            f"{place} is {length_km:,.2f} km from {site.name}, on a bearing of {azimuth_deg:.1f}°"
            f", {'beyond the horizon' if loss.trans_horizon else 'in line of sight'}. The loss at "
            f"{frequency} is under {loss.loss_db:.2f} dB for {study.propagation.time}."
        ),
        time_percent=study.propagation.time_percent,
        period=study.propagation.period,
        by_mechanism=by_mechanism(loss),
        losses=pd.DataFrame(
            {"time_percent": each, **by_mechanism(loss_at(each))} for each in percents
        ),
        profile=_tabulate(profile, loss, scene),
        ends=(f"{sender}, {sending_m:g} m", f"{receiver}, {receiving_m:g} m"),
        horizons_km=horizons_km if loss.trans_horizon else None,
        earth_radius_km=scene.model.median_radius_km,
        note=loss.note,
        warnings=scene.warnings,
        credits=[f"{credit.rstrip('.')}." for credit in scene.credits],
        inputs=scene.digests(),
    )


def _tabulate(profile: Profile, loss: PathLoss, scene: Scene) -> pd.DataFrame:
    near_km, length_km = profile.distance_km, profile.distance_km[-1]
    product = near_km * (length_km - near_km)
    altitudes_m = loss.details["transmitter_altitude_m"], loss.details["receiver_altitude_m"]
    columns = {
        "distance_km": near_km,
        "ground_m": profile.height_m,
        "clutter_m": profile.clutter_m,
        "zone": [Zone(int(zone)).name.lower() for zone in profile.zone],
        "earth_bulge_m": 500 * product / scene.model.median_radius_km,
        "direct_ray_m": np.interp(near_km, [0, length_km], altitudes_m),
        "fresnel_radius_m": np.sqrt(299.8 / scene.model.frequency_ghz * product / length_km),
    }
    return pd.DataFrame(columns).round(4)
