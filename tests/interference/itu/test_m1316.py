"""M.1316's traffic, geometry and masks, against Erlang's formulas and closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad

from geokit import InputError
from geokit.inputs import make_antenna
from geokit.interference.itu.m1316.calls import Callers, Ring
from geokit.interference.itu.m1316.traffic import (
    draw_calls,
    erlang_b,
    occupancy_shares,
    offered_erlang,
)
from geokit.interference.masks import Mask, generic_mask
from geokit.interference.telescope import draw_elevations_deg, mean_horizon_gain_dbi
from geokit.propagation.m1316 import M1316Loss

DISH = make_antenna("SA.509 original", frequency_ghz=1.612, diameter_m=64).pattern
BLOCKING = [(1, 1, 0.5), (5, 10, 0.018385), (10, 10, 0.214582), (20, 30, 0.008457)]
BLOCKING += [(100, 120, 0.005690)]


def calls(erlang, circuits, observations=3000):
    options = {"erlang": erlang, "circuits": circuits, "call_s": 120, "integration_s": 2000}
    return draw_calls(np.random.default_rng(1), observations, **options)


def occupancy(drawn):
    return np.bincount(drawn.observation, drawn.length_s) / 2000


@pytest.mark.parametrize(("erlang", "circuits", "blocked"), BLOCKING)
def test_erlang_b_and_the_simulated_occupancy(erlang, circuits, blocked):
    assert erlang_b(erlang, circuits) == pytest.approx(blocked, abs=1e-6)
    assert offered_erlang(blocked, circuits) == pytest.approx(erlang, rel=1e-4)
    mean = occupancy(calls(erlang, circuits)).mean()
    assert mean == pytest.approx(erlang * (1 - blocked), rel=0.015)


def test_equation_1():
    assert np.cumsum(occupancy_shares(5, 10))[[0, 4, 5]] == pytest.approx(
        [0.00683, 0.44661, 0.62451], abs=1e-5
    )


def test_the_variance_of_an_observations_occupancy():
    assert occupancy(calls(20, 200)).var() == pytest.approx(2.256, rel=0.1)


def test_a_circuit_carries_one_call_at_a_time_and_all_are_used_alike():
    drawn = calls(10, 12, 500)
    order = np.lexsort((drawn.start_s, drawn.circuit, drawn.observation))
    same = np.diff((drawn.observation * 12 + drawn.circuit)[order]) == 0
    gap_s = drawn.start_s[order][1:] - (drawn.start_s + drawn.length_s)[order][:-1]
    assert gap_s[same].min() > -1e-6
    counts = np.bincount(drawn.circuit)
    assert np.abs(counts - counts.mean()).max() < 4 * math.sqrt(counts.mean())


def test_callers_fill_a_ring_evenly_and_the_dish_a_band_of_sky():
    random = np.random.default_rng(2)
    places = Ring(np.array([100.0]), 500).place(random.random((4, 400_000)), np.zeros(400_000, int))
    distance = np.hypot(*places)
    assert (np.median(distance), distance.mean()) == pytest.approx((360.56, 344.44), abs=1)
    assert (distance**-2).mean() == pytest.approx(1.3412e-5, rel=0.01)
    assert np.median(draw_elevations_deg(random, 400_000, 5, 90)) == pytest.approx(32.93, abs=0.2)


def test_the_dishs_gain_towards_the_horizon():
    assert DISH.gain_dbi(20, pointing_elevation_deg=30) == pytest.approx(-6.77, abs=0.01)
    spans = [(5, 5), (10, 10), (30, 30), (48, 48), (5, 90)]
    assert [mean_horizon_gain_dbi(DISH, *span) for span in spans] == pytest.approx(
        [0, -4.08, -9.03, -10, -7.27], abs=0.05
    )


def spreading(east_m, north_m, percent):
    return 20 * np.log10(np.hypot(east_m, north_m))


# A dish at the zenith has -10 dBi all round.
CALLERS = Callers(
    seed=3,
    erlang=5,
    call_s=120,
    channels=2,
    calls_per_channel=5,
    integration_s=2000,
    telescope=DISH,
    elevations_deg=(90, 90),
    paths=lambda *place: (spreading(*place), 0.0),
)
RING = Ring(np.array([100.0, 100.0]), 500)


def test_the_mean_power_is_the_occupancy_times_one_calls_power():
    power = CALLERS.coupling(0, 4000, RING).sum(axis=1)
    error = power.std() / math.sqrt(len(power))
    assert power.mean() == pytest.approx(4.9081 * 1.3412e-5 * 0.1, abs=4 * error)


def test_power_control_lowers_the_mean_as_its_closed_form_says():
    plain, controlled = (
        replace(CALLERS, power_range_db=range_db).coupling(0, 4000, RING).mean()
        for range_db in (0, 10)
    )
    assert controlled / plain == pytest.approx(0.9 / math.log(10), rel=0.02)


def test_half_of_the_calls_have_the_median_time_percentage():
    seen = []

    def spy(east_m, north_m, percent):
        seen.extend(percent)
        return 0 * percent, 0.0

    replace(CALLERS, paths=spy).coupling(0, 500, RING)
    assert np.mean(np.array(seen) == 50) == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize(
    ("distance_km", "expected_db"),
    [
        (30, [156.50, 151.57, 147.49]),
        (50, [179.92, 170.53, 162.53]),
        (100, [205.68, 197.82, 191.05]),
        (200, [221.32, 213.46, 206.68]),
        (500, [258.12, 250.26, 243.48]),
    ],
)
def test_the_prescribed_loss(distance_km, expected_db):
    """M.1316 prints no figures. These were worked out from its equations, apart from this code."""
    model = M1316Loss(
        frequency_ghz=1.612,
        telescope_height_m=30,
        terminal_height_m=1.5,
        horizon_deg=1,
        latitude=50,
        delta_n=45,
        n0=325,
    )
    assert model.loss_db(distance_km, [50, 10, 1]) == pytest.approx(expected_db, abs=0.2)


def test_a_mask_is_integrated_in_watts():
    random = np.random.default_rng(4)
    for _ in range(30):
        offsets, levels = np.sort(random.uniform(0, 5, 4)), random.uniform(0, 60, 4)
        centre, width = random.uniform(-6, 6), random.uniform(0.01, 4)
        power, _ = quad(
            lambda f, x=offsets, y=levels: 10 ** (-np.interp(abs(f), x, y) / 10),
            centre - width / 2,
            centre + width / 2,
            points=np.r_[-offsets, offsets],
            epsabs=0,
        )
        found = Mask(offsets, levels).mean_below_db(centre, width)
        assert found == pytest.approx(-10 * math.log10(power / width), abs=1e-6)


def test_the_generic_mask_follows_the_rule():
    # 1 W in 40 kHz has -10 dBW in 4 kHz, and the rule allows -25, -35 and -43 dBW there.
    mask = generic_mask(0.04, 10 * math.log10(25))
    assert mask.mean_below_db([0, 0.03, 0.07, 1], 0.004) == pytest.approx([0, 15, 25, 33])


@pytest.mark.parametrize(
    ("offsets", "levels", "cause"),
    [([1, 2], [3], "one level"), ([2, 1], [3, 4], "rise from 0"), ([1], [-3], "negative")],
)
def test_a_bad_mask_is_refused(offsets, levels, cause):
    with pytest.raises(InputError, match=cause):
        Mask(np.array(offsets), np.array(levels))
