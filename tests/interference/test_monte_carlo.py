"""The search, the stopping test and the sampled sum, against F.1766's tables and closed forms."""

import math

import numpy as np
import pytest

from geokit import InputError
from geokit.antennas import S1428
from geokit.interference import power_sum
from geokit.interference.distributions import Cumulative, Normal, Samples
from geokit.interference.itu.f1766 import GAIN_OFFSETS_DEG, Emitters, Observations, Switch
from geokit.interference.monte_carlo import Sampling
from geokit.interference.search import find_least
from geokit.interference.telescope import mean_gain_dbi
from geokit.propagation.p452.percentages import TIME_PERCENTS
from geokit.workers import Workers

SAMPLES = 100_000
DISH_DBI = mean_gain_dbi(
    S1428(diameter_m=76, frequency_ghz=43), GAIN_OFFSETS_DEG, min_elevation_deg=5
)


def blocks(count, aeirp, *, loss_db=100.0, gain_dbi=0.0, azimuth_deg=0.0, slots=1):
    return Emitters(
        stream=0,
        azimuth_deg=np.zeros(count) + azimuth_deg,
        loss_db=np.zeros((len(TIME_PERCENTS), count)) + loss_db,
        gain_dbi=np.zeros((1, len(GAIN_OFFSETS_DEG))) + gain_dbi,
        gain_row=np.zeros(count, int),
        rejection_db=np.zeros(count),
        aeirp=aeirp,
        slots=slots,
    )


def levels(emitters):
    everyone = np.ones(len(emitters.azimuth_deg), bool)
    return Observations([emitters], 1, SAMPLES).tally(0, everyone, 2).level_dbw_per_mhz


def assert_share(over, percent):
    share = percent / 100
    assert abs(over.mean() - share) < 4 * math.sqrt(share * (1 - share) / len(over))


def test_the_search_retraces_table_8():
    table = {200: 0.0, 180: 0.0, 160: 4.3, 170: 0.1, 165: 0.3, 162: 1.0, 161: 4.0}
    search = find_least(lambda level: table[level] <= 2, start=200, step=20, lowest=0, highest=400)
    assert (search.answer, search.visited) == (162, list(table))


def test_the_search_finds_any_edge_or_says_there_is_none():
    for edge in range(95, 306):
        search = find_least(
            lambda level, edge=edge: level >= edge, start=200, step=16, lowest=100, highest=300
        )
        assert search.answer == (None if edge > 300 else max(edge, 100))
        assert len(set(search.visited)) == len(search.visited)


@pytest.mark.parametrize(
    ("counts", "student_t", "decided"),
    [([36, 44, 39, 43, 38], 13.188, True), ([16, 23, 19, 22, 15], -0.632, False)],
)
def test_the_stopping_test(counts, student_t, decided):
    verdict = Sampling().judge(counts, 2)
    assert verdict.student_t == pytest.approx(student_t, abs=0.001)
    assert (verdict.decided, verdict.passes) == (decided, False)


def test_batches_that_agree_exactly_decide_only_if_the_samples_are_enough():
    assert Sampling().judge([0] * 5, 2).passes
    assert not Sampling().judge([20] * 5, 2).decided
    assert not Sampling().judge([19] * 5, 2).decided
    assert not Sampling().judge([0] * 5, 0.01).decided


def test_the_confidence_interval():
    verdict = Sampling().judge([43] * 10, 2)
    assert (verdict.low_percent, verdict.high_percent) == pytest.approx((3.9, 4.7), abs=0.02)
    assert Sampling().judge([0] * 10, 2).high_percent == pytest.approx(100 * (1 - 0.025**1e-4))


@pytest.mark.parametrize(("enough", "drawn"), [(1, 5), (7, 7), (99, 50)])
def test_batches_are_added_until_settled_or_capped(enough, drawn):
    batches = Sampling().run(lambda n: n, lambda so_far: len(so_far) >= enough, Workers(2), "")
    assert batches == list(range(drawn))


@pytest.mark.parametrize("azimuth_deg", [0, 100, 359.5])
def test_one_block_is_heard_on_twelve_degrees_of_azimuth(azimuth_deg):
    found = levels(blocks(1, Normal(0), gain_dbi=DISH_DBI, azimuth_deg=azimuth_deg))
    assert_share(found > -100 + 3.411, 100 * 12 / 360)


@pytest.mark.parametrize("count", [1, 25])
@pytest.mark.parametrize("percent", [0.1, 2, 30])
def test_all_paths_share_one_time_percentage(count, percent):
    loss_db = 150 + 10 * np.log10(TIME_PERCENTS)[:, None]
    found = levels(blocks(count, Normal(-10 * math.log10(count)), loss_db=loss_db))
    assert_share(found > -150 - 10 * math.log10(percent), percent)
    assert_share(found < found.min() + 1e-9, 50)


def test_equal_blocks_add_as_powers():
    assert levels(blocks(7, Normal(0))) == pytest.approx(-100 + 10 * math.log10(7), abs=1e-6)
    assert power_sum([-100] * 7) == pytest.approx(-100 + 10 * math.log10(7))


def test_blocks_draw_independently():
    found = levels(blocks(2, Samples([0, -200])))
    assert_share(found > -98, 25)


def test_tdma_keeps_the_mean_power_and_divides_its_variance():
    fdma, tdma = (10 ** (levels(blocks(1, Normal(100, 3), slots=slots)) / 10) for slots in (1, 8))
    assert tdma.mean() == pytest.approx(10 ** ((Normal(100, 3).mean - 100) / 10), rel=0.01)
    assert tdma.var() == pytest.approx(fdma.var() / 8, rel=0.1)


def test_a_cumulative_table_is_linear_in_decibels():
    table = Cumulative([0, -20, -10], [100, 0, 90])
    assert_share(levels(blocks(1, table)) > -105, 5)
    with pytest.raises(InputError, match="must rise"):
        Cumulative([-20, 0], [100, 0])
    with pytest.raises(InputError, match="ends at 1,"):
        Cumulative([-20, 0], [0, 1])


@pytest.mark.parametrize("inside", [False, True])
def test_counting_all_zone_sizes_at_once_equals_judging_each(inside):
    random = np.random.default_rng(5)
    emitters = blocks(40, Normal(0, 6), loss_db=random.uniform(95, 110, 40), gain_dbi=DISH_DBI)
    allowed, last_outside = random.random(40) < 0.8, random.integers(0, 9, 40)
    observations = Observations([emitters], 7, 2000)
    counts = observations.count_lost(3, [Switch(allowed, last_outside, inside)], 10, -95)
    for level, count in enumerate(counts):
        transmitting = allowed & ((level > last_outside) == inside)
        assert count == (observations.tally(3, transmitting, 2).level_dbw_per_mhz > -95).sum()
    assert len(set(counts)) > 5
