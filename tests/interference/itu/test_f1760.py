import math

import numpy as np
import pytest

from geokit.antennas import F1245, F1336Sector
from geokit.interference import power_sum
from geokit.interference.itu.f1760 import Equipment, mesh_links, point_to_multipoint_links

DISH = F1245(peak_gain_dbi=33.1, frequency_ghz=43)
TRIALS = 40_000


def equipment(**changes):
    usual = {
        "frequency_ghz": 43,
        "sending": DISH,
        "receiving_gain_dbi": 15,
        "min_power_dbw_per_mhz": -70,
        "max_power_dbw_per_mhz": -30,
        "wanted_dbw_per_mhz": -124.1,
        "other_losses_db": 1,
        "clutter_loss_db": 0,
        "avoid_deg": 0,
    }
    return Equipment(**usual | changes)


def cells(random, **changes):
    layout = {
        "block_m": 4000,
        "cells_per_side": 2,
        "sectors": 4,
        "base_above_user_m": 15,
        "uplink": True,
    }
    return point_to_multipoint_links(random, TRIALS, **layout | changes)


def mean_db(levels):
    return power_sum(levels) - 10 * math.log10(np.size(levels))


def test_the_stand_in_block_matches_a_separate_simulation():
    random = np.random.default_rng(1)
    levels = equipment().aeirp_dbw_per_mhz(cells(random), random)
    expected = [-45.1, -43.1, -36.0, -17.3, -12.2]
    assert np.percentile(levels, [1, 10, 50, 90, 99]) == pytest.approx(expected, abs=0.5)
    assert mean_db(levels) == pytest.approx(-22.8, abs=0.5)


@pytest.mark.parametrize("sectors", [3, 4, 6])
def test_users_stay_in_their_own_sector_of_a_square_cell(sectors):
    links = cells(np.random.default_rng(2), sectors=sectors, uplink=False)
    assert np.abs(links.azimuth_deg - links.boresight_deg).max() <= 180 / sectors
    east = links.length_m * np.sin(np.radians(links.azimuth_deg))
    assert 995 < np.abs(east).max() <= 1000
    if sectors == 4:
        assert np.mean(links.length_m**2) == pytest.approx(2 / 3 * 1000**2, rel=0.005)


@pytest.mark.parametrize("kind", ["mesh", "downlink"])
def test_without_power_control_the_mean_is_the_antennas_mean_round_the_horizon(kind):
    random = np.random.default_rng(3)
    if kind == "mesh":
        antenna = DISH
        links = mesh_links(random, TRIALS, block_m=4000, nodes=32, active_links=16, range_m=1000)
    else:
        antenna = F1336Sector(peak_gain_dbi=15, frequency_ghz=43, azimuth_beamwidth_deg=90)
        links = cells(random, uplink=False)
    radios = equipment(sending=antenna, wanted_dbw_per_mhz=None, clutter_loss_db=4)
    expected = -30 - 4 + 10 * math.log10(16) + mean_db(antenna.gain_dbi(np.arange(0, 360, 0.01)))
    assert mean_db(radios.aeirp_dbw_per_mhz(links, random)) == pytest.approx(expected, abs=0.15)


def test_mesh_links_keep_within_range_where_they_can():
    links = mesh_links(
        np.random.default_rng(4), 500, block_m=4000, nodes=200, active_links=8, range_m=900
    )
    assert links.length_m.max() <= 900
    assert links.length_m.mean() == pytest.approx(600, rel=0.05)


def test_not_pointing_at_the_telescope_removes_the_main_beam():
    random = np.random.default_rng(5)
    links = cells(random)
    levels = equipment(avoid_deg=30, wanted_dbw_per_mhz=None).aeirp_dbw_per_mhz(links, random)
    assert levels.max() < -30 + DISH.gain_dbi(30) + 10 * math.log10(16)
