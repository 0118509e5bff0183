"""The epfd sum against closed forms."""

import numpy as np
import pytest

from geokit.interference.epfd import Emission, Receiver, epfd, epfd_of_each
from geokit.orbits import Earth
from geokit.orbits.views import Overhead

SPHERE = Earth(radius_km=6378)
ONE_WATT = Emission((0,), (0,))


def above(longitude, altitude_km):
    return SPHERE.position_km(latitude=0, longitude=longitude, altitude_m=1000 * altitude_km)


def test_each_term_follows_the_triangle():
    view = Overhead(altitude_km=1200).at_elevation([90, 40, 5])
    receiver = Receiver(latitude=0, longitude=0, earth=SPHERE, gain_db=lambda _, up: up / 10)
    positions_km, emission = above(view.central_deg, 1200), Emission((0, 90), (3, -6))
    expected = 3 - view.nadir_deg / 10 + view.elevation_deg / 10
    expected -= 10 * np.log10(4 * np.pi * (1000 * view.range_km) ** 2)
    assert epfd_of_each(positions_km, emission, receiver) == pytest.approx(expected)
    total = 10 * np.log10(np.sum(10 ** (expected / 10)))
    assert epfd(positions_km, emission, receiver) == pytest.approx(total)


def test_an_aircraft_sees_down_to_the_horizon_of_m1642():
    view = Overhead(altitude_km=20_000, low_km=12.192).at_central(np.arange(75, 85, 0.01))
    receiver = Receiver(latitude=0, longitude=0, altitude_m=12_192, earth=SPHERE)
    seen = np.isfinite(epfd_of_each(above(view.central_deg, 20_000), ONE_WATT, receiver))
    assert view.elevation_deg[seen].min() == pytest.approx(-3.54, abs=0.011)


def test_from_the_geostationary_orbit_the_far_side_and_the_lost_are_left_out():
    receiver = Receiver(latitude=0, longitude=0, altitude_m=35_786e3, earth=SPHERE)
    positions_km = above([0, 180, np.nan], 1414)
    assert epfd(positions_km, ONE_WATT, receiver) == pytest.approx(-161.72, abs=0.005)
    assert epfd(positions_km[1:], ONE_WATT, receiver) == -np.inf


def test_places_broadcast_against_times():
    receiver = Receiver(latitude=0, longitude=np.array([0, 90])[:, None, None], horizon_deg=0)
    levels = epfd(above(np.array([[0], [90], [180]]), 1000), ONE_WATT, receiver)
    assert np.isfinite(levels).tolist() == [[True, False, False], [False, True, False]]
