"""The fewest interferers to turn off, against brute force and a linear programme."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

from geokit.analysis.mitigation import fewest_to_turn_off


def test_the_fewest_to_turn_off_against_every_choice():
    random, choices = np.random.default_rng(1), np.array(list(product([0, 1], repeat=9)))
    for _ in range(200):
        shares = random.lognormal(-1.8, 1.1, (2, 9))
        off = fewest_to_turn_off(shares)
        assert (shares[:, ~off].sum(axis=1) <= 1).all()
        assert off.sum() == 9 - choices[(choices @ shares.T <= 1).all(axis=1)].sum(axis=1).max()


@pytest.mark.parametrize("seed", range(6))
def test_among_thousands_it_is_within_one_of_the_bound_of_a_linear_programme(seed):
    random = np.random.default_rng(seed)
    shares = random.lognormal(-7, 2, 3000) * random.lognormal(0, 0.3 * seed, (2, 3000))
    off = fewest_to_turn_off(shares)
    most = -linprog(-np.ones(3000), shares, [1, 1], bounds=(0, 1)).fun
    assert (shares[:, ~off].sum(axis=1) <= 1).all()
    assert int(most) - (~off).sum() in (0, 1)
