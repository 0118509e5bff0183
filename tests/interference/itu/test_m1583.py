"""M.1583's printed figures; and, as it prints no epfd, closed forms and brute force."""

import pickle
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from geokit.antennas import RA1631, S1428, Isotropic, Tabulated
from geokit.inputs.orbits.element_sets import read_element_sets
from geokit.interference.budget import power_sum
from geokit.interference.epfd import Emission, Receiver, epfd
from geokit.interference.itu.m1583 import tracks
from geokit.interference.itu.m1583.beam import tabulate
from geokit.interference.itu.m1583.cells import sky_cells
from geokit.interference.itu.m1583.survey import Losses, Observer
from geokit.orbits import Earth, Geostationary, Keplerian, walker

PLACE = {"latitude": 50.5, "longitude": 6.9, "altitude_m": 320}
SITE = Receiver(**PLACE, horizon_deg=0)
DISH = {"diameter_m": 100, "frequency_ghz": 10.65}
ONE_WATT = Emission((0,), (0,))
SHAPED = Emission((0, 20, 21, 45, 70), (0, 0, -15, -3, -10))


def observer(satellites, pattern, eirp=ONE_WATT, site=SITE, integration_s=2000):
    return Observer(
        satellites=satellites,
        eirp=eirp,
        site=site,
        gains=tabulate(pattern),
        integration_s=integration_s,
    )


def test_every_row_of_table_1():
    printed = pd.read_csv(Path(__file__).with_name("m1583_table1.csv"))
    cells = sky_cells()
    rings = pd.Series(cells.solid_angle_deg2).groupby(cells.elevation_deg[0])
    steps = pd.Series(np.diff(cells.azimuth_deg, axis=0)[0]).groupby(cells.elevation_deg[0]).max()
    area, count, percent = rings.sum(), rings.count(), rings.sum() / 206.2648
    found = [area.index, area, area.cumsum(), steps, count, rings.max(), count.cumsum()]
    found += [percent, percent.cumsum()]
    assert np.transpose(found) == pytest.approx(printed.to_numpy(), abs=0.005)
    assert len(cells) == 2334
    assert area.sum() == pytest.approx(20_626.48, abs=0.005)


def test_the_dish_of_annex_2_whose_figures_are_truncated():
    dish = RA1631(diameter_m=100, frequency_ghz=0.299792458 / 0.03, detailed_main_beam=True)
    assert dish.peak_gain_dbi == pytest.approx(80.4, abs=0.005)
    assert 1.09e8 <= tabulate(dish)[0, 0] < 1.1e8
    null = optimize.minimize_scalar(dish.off_axis_gain_dbi, bounds=(0.01, 0.025))
    assert 0.0209 <= null.x < 0.021


def test_pointings_are_even_over_a_cell_and_above_the_lowest_elevation():
    cells, random = sky_cells(5), np.random.default_rng(1)
    azimuth, elevation = np.transpose([cells.draw(random) for _ in range(300)], (1, 0, 2))
    for drawn, (low, high) in ((azimuth, cells.azimuth_deg), (elevation, cells.elevation_deg)):
        assert ((low <= drawn) & (drawn <= high)).all()
    assert cells.solid_angle_deg2.sum() == pytest.approx(20_626.48 * (1 - np.sin(np.radians(5))))
    # The inner half of the top ring's radius is a quarter of its area.
    assert (elevation[:, -3:] > 88.5).mean() == pytest.approx(0.25, abs=0.05)


def test_one_fixed_satellite_on_boresight_and_off_it():
    dish, off_deg = S1428(**DISH), np.array([0, 0.003, 0.01, 0.05, 1, 20, 79.9, 80.1])
    site = Receiver(latitude=0, longitude=30)
    found = observer(Geostationary(longitude=30), dish, site=site).mean_epfd(
        0, 0 * off_deg, 90 - off_deg
    )
    pfd = -10 * np.log10(4 * np.pi * (42_164_170 - 6_378_137) ** 2)
    assert found[0] == pytest.approx(pfd + 20 * np.log10(100 * 10.65 / 0.299792458) + 8.4, abs=1e-3)
    assert found == pytest.approx(pfd + dish.off_axis_gain_dbi(off_deg), abs=0.005)


def test_the_sky_average_for_an_isotropic_antenna():
    """N satellites even over a sphere give N ln(horizon / height) / (8π a R) for each watt."""
    count, earth_m, orbit_m = 600, 6378e3, 7578e3
    shell = Keplerian(
        semi_major_axis_km=orbit_m / 1000,
        inclination_deg=np.degrees(np.arccos((np.arange(count) + 0.5) / count)),
    )
    pole = Receiver(latitude=90, longitude=0, earth=Earth(radius_km=earth_m / 1000))
    watching = observer(shell, Isotropic(), site=pole, integration_s=shell.period_s[0])
    ratio = np.sqrt(orbit_m**2 - earth_m**2) / (orbit_m - earth_m)
    expected = 10 * np.log10(count * np.log(ratio) / (8 * np.pi * orbit_m * earth_m))
    found = watching.mean_epfd(123, np.array([0.0, 200]), np.array([1.0, 80]))
    assert found == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize(
    ("pattern", "eirp", "altitude_km", "eccentricity"),
    [
        (S1428(**DISH), ONE_WATT, 1200, 0),
        (RA1631(**DISH, detailed_main_beam=True), SHAPED, 550, 0),
        (
            Tabulated(angle_deg=[0, 1, 40, 40.5, 41, 180], gain_dbi=[50, 0, 0, 35, 0, 0]),
            SHAPED,
            3000,
            0.2,
        ),
    ],
    ids=["S.1428", "ripples", "far lobe"],
)
def test_brute_force_agrees_within_a_fifth_of_a_decibel(pattern, eirp, altitude_km, eccentricity):
    """One satellite is the hardest case, as no errors cancel. It rises, and passes high."""
    satellite = Keplerian(
        semi_major_axis_km=6378 + altitude_km,
        eccentricity=eccentricity,
        inclination_deg=88,
        node_longitude_deg=9,
    )
    sight = satellite.sight(np.arange(1100.0), **PLACE)
    rise, top = np.argmax(sight.elevation_deg > 0), sight.elevation_deg.argmax()
    moments, random = [rise + 3, top, top, top], np.random.default_rng(1)
    azimuth = np.r_[sight.azimuth_deg[moments, 0] + [0, 0, 0.05, 1], random.uniform(0, 360, 3)]
    elevation = np.r_[sight.elevation_deg[moments, 0], random.uniform(0, 90, 3)]
    duration_s = top - rise + 40
    found = observer(satellite, pattern, eirp, integration_s=duration_s).mean_epfd(
        rise - 20, azimuth, elevation
    )
    position_km = satellite.position_km(rise - 20 + np.arange(0.0025, duration_s, 0.005))
    expected = []
    for turn, tilt in zip(azimuth, elevation, strict=True):
        gain = partial(pattern.gain_dbi, pointing_azimuth_deg=turn, pointing_elevation_deg=tilt)
        levels = epfd(position_km, eirp, replace(SITE, gain_db=gain))
        expected.append(power_sum(levels) - 10 * np.log10(len(levels)))
        if len(expected) <= 2:  # These cross the main beam.
            assert gain(sight.azimuth_deg, sight.elevation_deg).max() > pattern.peak_gain_dbi - 0.1
    assert found == pytest.approx(expected, abs=0.2)


def test_element_sets_agree_with_brute_force_after_pickling(reference):
    satellites = read_element_sets(reference / "tle" / "iridium_next.tle", ut1_minus_utc_s=0.5)
    sight = satellites.sight(5030.0, **PLACE)
    top = [sight.elevation_deg.argmax()]
    turn, tilt, dish = sight.azimuth_deg[top], sight.elevation_deg[top], S1428(**DISH)
    sent = pickle.loads(pickle.dumps(observer(satellites, dish, integration_s=50)))
    gain = partial(dish.gain_dbi, pointing_azimuth_deg=turn, pointing_elevation_deg=tilt)
    position_km = satellites.position_km(np.arange(5000.005, 5050, 0.01))
    levels = epfd(position_km, ONE_WATT, replace(SITE, gain_db=gain))
    expected = power_sum(levels) - 10 * np.log10(len(levels))
    assert sent.mean_epfd(5000, turn, tilt) == pytest.approx(expected, abs=0.2)
    assert (sent.satellites.position_km(0) == satellites.position_km(0)).all()


def test_the_size_of_a_lot_changes_nothing(monkeypatch):
    shell = walker(planes=6, satellites_per_plane=8, altitude_km=1400, inclination_deg=52)
    watching, aims = observer(shell, S1428(**DISH)), sky_cells(80).draw(np.random.default_rng(1))
    whole = watching.mean_epfd(0, *aims)
    monkeypatch.setattr(tracks, "_STATES_AT_ONCE", 7 * len(shell))
    assert watching.mean_epfd(0, *aims) == pytest.approx(whole, abs=1e-9)


def test_the_interval_holds_when_the_cells_of_a_trial_move_together():
    random, level, held = np.random.default_rng(1), np.array([1.5]), 0
    truth = 100 * stats.norm.sf(level[0], scale=np.hypot(1, 0.5))
    for _ in range(100):
        levels = random.normal(size=(60, 200)) + random.normal(scale=0.5, size=(60, 1))
        _, low, high = Losses(levels, np.ones(200), 95).percent_over(level)
        held += low[0] < truth < high[0]
    assert 88 <= held < 100


def test_cells_count_by_solid_angle_and_no_loss_still_has_an_interval():
    losses = Losses(np.tile([0.0, 10.0], (50, 1)), np.array([3.0, 1.0]), 95)
    percent, _, high = losses.percent_over(np.array([-1.0, 0.0, 10.0]))
    assert percent == pytest.approx([100, 25, 0])
    assert high[2] == pytest.approx(100 * (1 - 0.025**0.01))
    assert (losses.level_exceeded(26), losses.level_exceeded(24)) == (0, 10)
