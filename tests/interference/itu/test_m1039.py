"""M.1039's statistics against plain simulations and closed forms."""

from dataclasses import replace

import numpy as np
import pytest

from geokit.interference.itu.m1039.channels import Band
from geokit.interference.itu.m1039.flux import Exceedance
from geokit.interference.itu.m1039.mobiles import uniform_probability
from geokit.interference.itu.m1039.scanning import Scanner
from geokit.interference.itu.m1039.uplink import Uplink
from geokit.propagation import m1039

BAND = Band(shared_khz=1000, spacing_khz=25, bandwidth_khz=16, bit_rate_kbps=9.6)
UPLINK = Uplink(
    band=BAND,
    frequency_ghz=0.149,
    eirp_dbw=7,
    altitude_km=950,
    g_over_t_db_per_k=-30.1,
    coverage_km2=12e6,
)


@pytest.mark.parametrize("seed", range(5))
def test_a_distance_inverts_the_loss(seed):
    random = np.random.default_rng(seed)
    law = {
        "frequency_ghz": random.uniform(0.02, 1),
        "height_product_m2": random.uniform(1, 300),
        "time_percent": random.uniform(1, 50),
    }
    for distance_km in np.geomspace(1, 600, 20):
        loss_db = float(m1039.loss_db(distance_km, **law))
        assert m1039.distance_km(loss_db, **law) == pytest.approx(distance_km, rel=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_the_convolution_agrees_with_adding_random_terminals(seed):
    random, trials, isolation_db = np.random.default_rng(seed), 200_000, [0, 3, 10]
    excess_db, weights = random.uniform(-12, 2, 300), random.dirichlet(np.ones(300))
    found = Exceedance(excess_db, weights, isolation_db=isolation_db, most=10)
    levels_db = random.choice(excess_db, (trials, 10), p=weights)
    powers = 10 ** ((levels_db - random.choice(isolation_db, (trials, 10))) / 10)
    assert found.by_count[1:] == pytest.approx((powers.cumsum(1) > 1).mean(0), abs=0.004)
    total = (powers * (np.arange(10) < random.poisson(1.5, trials)[:, None])).sum(1)
    assert found.probability(1.5) == pytest.approx((total > 1).mean(), abs=0.004)
    for one_db in (-20, -1, 4):
        one = 10 ** ((one_db - random.choice(isolation_db, trials)) / 10)
        given = found.given_one(np.array([one_db]), 1.5)
        assert given == pytest.approx((total + one > 1).mean(), abs=0.004)


def test_the_closed_form_agrees_with_equation_44():
    random, frames, radius_m = np.random.default_rng(1), 2_000_000, 150e3
    wanted = 6.307e-19 * 16e3 / random.random(frames) ** 2
    distance_m = radius_m * np.sqrt(random.random(frames))
    offset_khz = random.choice(BAND.channels_khz, frames) - random.choice(BAND.carriers_khz, frames)
    unwanted = 5.368e-20 * 16e3 + 23.33 * 7 * BAND.overlap(offset_khz) / distance_m**4
    expected = uniform_probability(
        BAND,
        active_per_m2=1 / (np.pi * radius_m**2),
        i_over_n_at_1_m_db=10 * np.log10(23.33 * 7 / (5.368e-20 * 16e3)),
    )
    assert (wanted / unwanted < 10**1.07).mean() == pytest.approx(expected, rel=0.1)


def test_equation_43_gives_the_constants_of_equation_45():
    found = [UPLINK.i_over_n_per_watt_db(width_khz) for width_khz in (15, 10, 5)]
    assert found == pytest.approx([21.28, 23.04, 26.05], abs=0.02)


def test_the_doppler_shift_reaches_its_limit_at_the_horizon():
    random = np.random.default_rng(1)
    wide = replace(UPLINK, coverage_km2=1e8, slant_range=True)
    sent, received, watts = wide.receive(wide.satellites(random, 1), np.zeros(50_000, int), random)
    speed_km_per_s, ratio = (398_600 / 7328) ** 0.5, 6378 / 7328
    assert (received - sent).max() == pytest.approx(
        149e3 * speed_km_per_s * ratio / 299_792, rel=2e-3
    )
    assert (watts > 0).mean() == pytest.approx(2 * np.pi * 6378**2 * (1 - ratio) / 1e8, rel=0.02)
    assert watts[watts > 0].min() == pytest.approx(5.01 * 950**2 / (7328**2 - 6378**2), rel=0.01)


@pytest.mark.parametrize(("blockage", "interval_s"), [(1, 5), (0.3, 0.5), (0, 5)])
def test_a_keen_scan_misses_only_hidden_calls_and_new_ones(blockage, interval_s):
    narrow = replace(UPLINK, band=replace(BAND, shared_khz=500, bit_rate_kbps=1.2))
    scanner = Scanner(
        uplink=narrow,
        load_erlang=5,
        call_s=20,
        interval_s=interval_s,
        burst_s=0.45,
        blockage_probability=blockage,
        threshold_db=-20,
        history_scans=0,
        assigned_channels=20,
    )
    tally = scanner.simulate(np.random.default_rng(1), 6000)
    # Of the calls that a burst meets, the share that was under way at the scan.
    old = 20 / interval_s * (1 - np.exp(-interval_s / 20)) / (1 + 0.45 / 20)
    assert tally.interference / tally.bursts == pytest.approx(1 - old * (1 - blockage), rel=0.06)
