"""BO.1293's rejection."""

import numpy as np
import pytest

from geokit.interference.itu.bo1293 import Carrier, received_share, relative_interference_db

PLAIN = Carrier(symbol_rate_mbaud=27.5, roll_off=0.35)


def test_the_example_of_bo1293_annex_3():
    regrown = Carrier(symbol_rate_mbaud=27.5, roll_off=0.35, side_lobes_db=(-17 - 12, -27.5 - 12))
    assert received_share(PLAIN, PLAIN, 0) == pytest.approx(0.9125)
    assert received_share(PLAIN, PLAIN, 38.36) == pytest.approx(0, abs=1e-15)
    assert received_share(PLAIN, regrown, 38.36) == pytest.approx(7.618e-4 + 4.431e-5, rel=2e-4)
    assert relative_interference_db(PLAIN, regrown, -38.36) == pytest.approx(-30.54, abs=0.005)


@pytest.mark.parametrize("seed", range(5))
def test_filters_a_symbol_rate_apart_take_in_all_of_any_carrier(seed):
    """Nyquist's criterion: their responses add up to one."""
    rate, other_rate, roll_off, other_roll_off, offset = np.random.default_rng(seed).random(5)
    wanted = Carrier(symbol_rate_mbaud=1 + rate, roll_off=roll_off * (seed > 0))
    other = Carrier(symbol_rate_mbaud=0.1 + 9 * other_rate, roll_off=other_roll_off)
    offsets = offset + (1 + rate) * np.arange(-15, 16)
    assert received_share(wanted, other, offsets).sum() == pytest.approx(1, abs=1e-9)
