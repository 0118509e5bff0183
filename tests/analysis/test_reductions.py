"""The power reductions, against closed forms and against trying every vertex."""

from itertools import combinations

import numpy as np
import pytest
from scipy.sparse import random_array

from geokit.analysis.reductions import find_reductions, iterate_reductions
from geokit.analysis.sharing_rules import equal_shares, least_loss
from geokit.errors import InputError

RULES = ["equal-shares", "least-loss"]


def kept(found):
    return 10 ** (-found.reduction_db / 10)


def drawn(seed, criteria, transmitters, density=0.8, decades=(-3, 2)):
    random = np.random.default_rng(seed)
    shares = random_array((criteria, transmitters), density=density, rng=random).tocsr()
    shares.data = 10 ** random.uniform(*decades, shares.nnz)
    return shares[np.flatnonzero(shares.sum(axis=1) > 1)], random.uniform(0, 50, transmitters)


def test_equal_shares_pass_on_what_the_weak_do_not_use():
    found = find_reductions([[0.1, 0.3, 3, 3e9, 0]], "equal-shares")
    assert found.reduction_db == pytest.approx([0, 0.1, 10.1, 100.1, 0])
    assert not found.switched_off.any()


def test_equal_shares_pass_on_what_another_criterion_forbids():
    # The second criterion holds the first transmitter to 0.5 / 50, so it takes 0.1 of the first.
    found = find_reductions([[10, 9, 0], [50, 0, 5]], "equal-shares")
    assert found.reduction_db == pytest.approx([20, 10, 10], abs=0.11)


def test_least_loss_keeps_the_most_watts_for_each_share():
    found = find_reductions([[0.5, 5, 2, 1e-12]], "least-loss", [0, 0, -10, -100])
    assert found.reduction_db == pytest.approx([0, 10.1, 100, 0])
    assert found.switched_off.tolist() == [False, False, True, False]


def test_least_loss_keeps_a_faint_transmitter_that_costs_nothing():
    found = find_reductions([[10, 0, 1e-3], [0, 10, 0]], "least-loss", [100, -100, 100])
    assert found.reduction_db == pytest.approx([10.1, 10.1, 0])


@pytest.mark.parametrize("rule", RULES)
def test_criteria_that_are_met_need_no_reduction(rule):
    assert not find_reductions([[0.5, 0.4999], [0, 0]], rule).reduction_db.any()


@pytest.mark.parametrize("share", [np.nan, np.inf, -1])
def test_a_share_that_is_no_power_ratio_is_refused(share):
    with pytest.raises(InputError):
        find_reductions([[2, share]], "equal-shares")


@pytest.mark.parametrize("seed", range(25))
def test_least_loss_is_the_best_vertex(seed):
    shares, power_dbw = drawn(seed, 3, 4, density=1, decades=(-1, 5))
    power_w = 10 ** (power_dbw / 10)
    sides = np.vstack([shares.toarray(), np.eye(4), -np.eye(4)])
    limits, best = np.r_[np.ones(len(sides) - 4), np.zeros(4)], 0
    for rows in map(list, combinations(range(len(sides)), 4)):
        if np.linalg.det(sides[rows]):
            vertex = np.linalg.solve(sides[rows], limits[rows])
            if (sides @ vertex <= limits + 1e-11).all():
                best = max(best, power_w @ vertex)
    assert power_w @ least_loss(shares, power_w) == pytest.approx(best, rel=1e-4)


@pytest.mark.parametrize("seed", range(25))
def test_with_equal_shares_each_reduced_one_has_the_greatest_share_of_a_full_criterion(seed):
    shares, _ = drawn(seed, 5, 12)
    fraction = equal_shares(shares)
    left = shares.toarray() * fraction
    is_full = left.sum(axis=1, keepdims=True) > 0.97
    is_greatest = left > 0.97 * left.max(axis=1, keepdims=True)
    assert (is_full & is_greatest).any(axis=0)[fraction < 0.97].all()


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(("seed", "size"), [*((each, 30) for each in range(15)), (0, 5000)])
def test_shares_that_span_200_db_are_met_with_little_to_spare(rule, seed, size):
    shares, power_dbw = drawn(seed, 8, size, decades=(-10, 10))
    found = find_reductions(shares, rule, power_dbw)
    assert 10**-0.03 < (shares @ kept(found)).max() <= 1
    assert (found.reduction_db >= 0).all()
    assert (found.reduction_db[found.switched_off] >= 100).all()
    assert (find_reductions(shares, rule, power_dbw).reduction_db == found.reduction_db).all()


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("floor", [0, 0.9])
@pytest.mark.parametrize("seed", range(4))
def test_percentiles_are_met_by_iteration(rule, floor, seed):
    random = np.random.default_rng(seed)
    draws = 10 ** (random.uniform(-3, 2, 40) + random.normal(0, 0.8, (2000, 40)))

    def margins_db(reduction_db):
        levels = np.percentile(draws @ 10 ** (-reduction_db / 10), [80, 99.9]) / [1, 8]
        return -10 * np.log10(levels + floor)

    found = iterate_reductions(np.tile(draws.mean(axis=0), (2, 1)), margins_db, rule)
    assert 0 <= margins_db(found.reduction_db).min() < 0.6


def test_what_no_reduction_lowers_is_not_met():
    def margins_db(reduction_db):
        return -10 * np.log10([1.1 + (10 ** (-reduction_db / 10)).sum()])

    assert not iterate_reductions([[1, 1]], margins_db, "equal-shares").is_met
    assert not iterate_reductions([[0, 0]], margins_db, "equal-shares").is_met
