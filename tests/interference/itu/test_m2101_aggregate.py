"""The sampler of IMT networks, against closed forms and against plain brute force."""

import numpy as np
import pytest
from scipy import stats

from geokit.interference.itu.m2101.aggregate import Aggregate, Limit
from geokit.interference.itu.m2101.summing import Emissions, Link, Places
from geokit.interference.monte_carlo import Sampling
from geokit.propagation.p452.percentages import TIME_PERCENTS
from geokit.workers import Workers

SAMPLING = Sampling(min_batches=20, max_batches=20)


def places(powers, coupling, *, load=1.0, beams=1, sites=1.0, is_poisson=False, clutter=(1.0,)):
    """One sector at each place. `coupling` has a row for each."""
    count, powers = len(coupling), np.array([powers], np.float32)
    zeros, ones = np.zeros(count, np.int64), np.ones(count)

    def link(draws):
        columns = np.arange(powers.size, dtype=np.int32)[None]
        mean, peak = (ones * float(each) * bool(draws) for each in (powers.mean(), powers.max()))
        emissions = Emissions(powers, columns, zeros, zeros, zeros + draws, mean, peak, 1)
        most = coupling.max(axis=1)
        scaled = np.ascontiguousarray(coupling / most[:, None], np.float32)
        return Link(emissions, ones, scaled, most, zeros, ones / 2, zeros)

    first, gains = np.arange(count + 1), np.ones((1, 1))
    clutters = np.array([clutter])
    return Places(
        ones * sites, is_poisson, first, load, clutters, gains, zeros, link(beams), link(0)
    )


def simulate(network, percent, rule="shared", percents=TIME_PERCENTS, threads=1):
    aggregate = Aggregate(networks=[network], percents=percents, rule=rule, seed=1)
    return aggregate.simulate([Limit(0, percent)], SAMPLING, Workers(threads))


def ducting(percent, slopes):
    return (50 / np.clip(percent, 0.001, 50)) ** slopes


@pytest.mark.parametrize("percent", [20, 2, 0.005])
def test_one_steady_path_has_its_own_percentile(percent):
    found = simulate(places([1.0], ducting(TIME_PERCENTS[None], 1.5)), percent).level_db(percent)
    # Interpolation in watts and the bins both err upwards.
    assert 0 <= found.value - 15 * np.log10(50 / percent) < 0.1


def test_counts_follow_poisson_and_load_thins_them():
    network = places([1.0], np.ones((5, 1)), sites=4.0, is_poisson=True, load=0.25)
    found = simulate(network, 2, "fixed", np.array([2.0]))
    for count in (0, 5, 9):
        over = found.percent_over(10 * np.log10(count + 0.5))
        assert over.value == pytest.approx(
            100 * stats.poisson.sf(count, 5), abs=over.high - over.low
        )


def test_a_rare_coincidence_is_resolved_with_no_help_from_the_time_percentage():
    network = places([1.0], np.ones((4, len(TIME_PERCENTS))), load=0.1)
    over = simulate(network, 0.01).percent_over(10 * np.log10(3.5))
    assert over.low < 100 * 0.1**4 < over.high < 1.5 * over.low + 0.003


@pytest.mark.parametrize("rule", ["shared", "independent"])
def test_the_strata_and_the_pool_agree_with_brute_force(rule):
    random, count, draws, percent = np.random.default_rng(2), 30, 400_000, 0.1
    powers, clutter = 10 ** random.normal(0, 0.8, (2, 64))
    strength, slopes = np.geomspace(1, 1e-5, count), np.linspace(0.05, 0.8, count)
    coupling = strength[:, None] * ducting(TIME_PERCENTS, slopes[:, None])
    clutter = clutter / clutter.max()
    network = places(powers, coupling, load=0.2, beams=2, clutter=clutter)
    total, shared = np.zeros(draws), 100 * random.random(draws)
    for each in range(count):
        on = np.flatnonzero(random.random(draws) < 0.2)
        time = shared[on] if rule == "shared" else 100 * random.random(len(on))
        through = np.where(random.random(len(on)) < 0.5, random.choice(clutter, len(on)), 1)
        sent = random.choice(powers, (2, len(on))).mean(axis=0) * through
        total[on] += sent * strength[each] * ducting(time, slopes[each])
    found = simulate(network, percent, rule)
    for each, bar_db in ((20, 0.15), (2, 0.15), (percent, 0.3)):
        expected_db = 10 * np.log10(np.percentile(total, 100 - each))
        assert found.level_db(each).value == pytest.approx(expected_db, abs=bar_db)
    assert np.array_equal(simulate(network, percent, rule, threads=2).percent, found.percent)
