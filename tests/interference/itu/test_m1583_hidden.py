"""M.1583 with a terrain's horizon and with boresight avoidance, against brute force."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from geokit.antennas import S1428, Isotropic
from geokit.interference.budget import power_sum
from geokit.interference.epfd import Emission, Receiver, epfd
from geokit.interference.itu.m1583.beam import tabulate
from geokit.interference.itu.m1583.cells import sky_cells
from geokit.interference.itu.m1583.survey import Observer
from geokit.orbits import Keplerian, walker

PLACE = {"latitude": 50.5, "longitude": 6.9, "altitude_m": 3000}
ONE_WATT = Emission((0,), (0,))
WATCHING = Observer(
    satellites=walker(planes=6, satellites_per_plane=8, altitude_km=1200, inclination_deg=80),
    eirp=ONE_WATT,
    site=Receiver(**PLACE),
    gains=tabulate(Isotropic()),
    integration_s=1000,
)
AZIMUTHS_DEG = np.arange(0, 360, 0.5)
ZENITH = np.array([0.0]), np.array([90.0])


@pytest.mark.parametrize(
    "horizon_deg",
    [
        np.full(720, -1.5),
        10 + 11.5 * np.sin(np.radians(3 * AZIMUTHS_DEG + 20)),
        np.where(AZIMUTHS_DEG % 10 < 2.5, 0, 35.0),
    ],
    ids=["summit", "hills", "gaps"],
)
def test_only_satellites_above_the_horizon_count(horizon_deg):
    def mask_db(azimuth_deg, elevation_deg):
        ground_deg = np.interp(azimuth_deg, AZIMUTHS_DEG, horizon_deg, period=360)
        return np.where(elevation_deg > ground_deg, 0, -np.inf)

    position_km = WATCHING.satellites.position_km(np.arange(0.05, 1000, 0.1))
    levels = epfd(position_km, ONE_WATT, Receiver(**PLACE, horizon_deg=-5, gain_db=mask_db))
    found = replace(WATCHING, horizon_deg=horizon_deg).mean_epfd(0, *ZENITH)
    assert found == pytest.approx(power_sum(levels) - 40, abs=0.005)
    assert abs(found - WATCHING.mean_epfd(0, *ZENITH)) > 0.1


@pytest.mark.parametrize("cone_deg", [0.1, 1, 10])
def test_a_satellite_emits_less_inside_the_cone(cone_deg):
    dish = S1428(diameter_m=25, frequency_ghz=10.65)
    satellite = Keplerian(semi_major_axis_km=7578, inclination_deg=88, node_longitude_deg=9)
    time_s = np.arange(800.001, 1000, 0.002)
    sight = satellite.sight(time_s, **PLACE)
    azimuth, elevation = (
        each[len(time_s) // 2] for each in (sight.azimuth_deg, sight.elevation_deg)
    )
    gain = partial(dish.gain_dbi, pointing_azimuth_deg=azimuth, pointing_elevation_deg=elevation)
    levels = epfd(satellite.position_km(time_s), ONE_WATT, Receiver(**PLACE, gain_db=gain))
    up, axis = np.radians(sight.elevation_deg[:, 0]), np.radians(elevation)
    turn = np.radians(sight.azimuth_deg[:, 0] - azimuth)
    cosine = np.sin(up) * np.sin(axis) + np.cos(up) * np.cos(axis) * np.cos(turn)
    levels -= 50 * (cosine > np.cos(np.radians(cone_deg)))

    gains = tabulate(dish, cone_deg, 50)
    watching = replace(WATCHING, satellites=satellite, gains=gains, integration_s=200)
    found = watching.mean_epfd(800, azimuth, elevation)
    assert found == pytest.approx(power_sum(levels) - 50, abs=0.1)


def test_the_cells_keep_all_the_open_sky():
    assert sky_cells().above(np.full(720, 10.0)).solid_angle_deg2.sum() == pytest.approx(
        20_626.48 * (1 - np.sin(np.radians(10)))
    )
    # A gap to the north opens the cells on both sides of it.
    cells = sky_cells().above(np.where(AZIMUTHS_DEG == 0, -1, 10.0))
    assert cells.azimuth_deg[0, cells.elevation_deg[0] == 0].tolist() == [0, 357]
