import math

import numpy as np
import pandas as pd
import pytest

import geokit
from geokit import examples
from geokit.geo import make_stations
from geokit.geo.plane import Plane
from tests.support import LOSS_STUDY, PRAGUE, SARDINIA, changed, raster_around


def place(site, azimuth_deg, distance_m):
    longitude, latitude = map(float, Plane(**site).travel(azimuth_deg, distance_m))
    return {"latitude": latitude, "longitude": longitude}


def test_a_path_does_not_depend_on_the_cells():
    studies = [changed(LOSS_STUDY, grid={"cell_m": cell_m}) for cell_m in (100, 2000)]
    fine, coarse = (geokit.trace_path(each, **place(SARDINIA, 0, 15_000)) for each in studies)
    assert fine.by_mechanism == coarse.by_mechanism


@pytest.mark.parametrize("site_transmits", [False, True])
def test_a_path_agrees_with_the_maps_cell(site_transmits):
    study = changed(LOSS_STUDY, loss={"site_transmits": site_transmits}, terrain={"step_m": 500})
    path = geokit.trace_path(study, **place(SARDINIA, 0, 15_000))
    loss_db = geokit.run(study).rasters["path_loss"].values[10, 40]
    assert path.by_mechanism["loss_db"] == pytest.approx(loss_db, abs=0.01)
    assert path.ends[not site_transmits] == "Dish, 35 m"
    assert path.losses.set_index("time_percent").loc[10].to_dict() == path.by_mechanism


def test_the_horizons_and_fresnel_zone_over_a_smooth_earth():
    study = changed(LOSS_STUDY, site=PRAGUE, terrain={"source": "flat", "step_m": 50})
    path = geokit.trace_path(study, height_m=10, **place(PRAGUE, 90, 60_000))
    near_km, far_km = (
        math.sqrt(2 * path.effective_earth_radius_km * each / 1000) for each in (10, 35)
    )
    assert path.horizons_km == pytest.approx((near_km, 60 - far_km), abs=0.05)
    middle = path.profile.iloc[600]
    assert middle["fresnel_radius_m"] == pytest.approx(
        math.sqrt(0.2998 / 43 * 60_000) / 2, abs=1e-3
    )
    assert middle["earth_bulge_m"] == pytest.approx(
        30**2 / (2 * path.effective_earth_radius_km) * 1000, abs=1e-3
    )


def test_a_path_needs_terrain_only_along_itself(tmp_path):
    strip = raster_around(
        tmp_path / "strip.tif", PRAGUE, lambda _, y: np.where(abs(y - 50.05) < 0.02, 300, np.nan)
    )
    study = changed(LOSS_STUDY, site=PRAGUE, terrain={"source": strip})
    assert (geokit.trace_path(study, **place(PRAGUE, 90, 30_000)).profile["ground_m"] == 300).all()
    with pytest.raises(geokit.InputError, match="no heights for land"):
        geokit.trace_path(study, **place(PRAGUE, 0, 30_000))
    with pytest.raises(geokit.InputError, match="at the site itself"):
        geokit.trace_path(study, **PRAGUE)


def test_a_listed_station_of_f1766_has_the_path_of_its_place():
    where = place(SARDINIA, 0, 15_000)
    stations = make_stations(name="Mast", height_m=8, eirp_dbw=0, bandwidth_mhz=28, **where)
    study = {key: LOSS_STUDY[key] for key in ("site", "terrain", "grid", "propagation")} | {
        "method": "F.1766",
        "protection": {"threshold_dbw_per_mhz": -220},
        "network": {"height_m": 20, "stations": {"source": stations}},
    }
    named = geokit.trace_path(study, transmitter="Mast")
    typed = [geokit.trace_path(study, height_m=each, **where) for each in (8, 20)]
    assert named.by_mechanism["loss_db"] == min(each.by_mechanism["loss_db"] for each in typed)
    with pytest.raises(geokit.InputError, match="is its site"):
        geokit.trace_path(study, transmitter="Mast", receiver="Mast")


def test_a_listed_receiver_of_sf1719_ends_a_path():
    example, model = examples.find_example("SF.1719"), {"propagation.model": "P.452"}
    receiver = pd.read_csv(example.with_name("cagliari_receivers.csv")).iloc[1]
    where = place(receiver[["latitude", "longitude"]].to_dict(), 0, 3000)
    path = geokit.trace_path(example, receiver=receiver["name"], overrides=model, **where)
    assert path.ends[1] == f"{receiver['name']}, {receiver['height_m']:g} m"
    assert path.profile["distance_km"].iloc[-1] == pytest.approx(3)
