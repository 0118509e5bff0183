"""The kernels' own elementary functions, compiled, against the C library's."""

import numba
import numpy as np
import pytest

from geokit.propagation.p452 import scalars

RANDOM = np.random.default_rng(1)
SPREAD = np.append(10 ** RANDOM.uniform(-300, 300, 5000), RANDOM.uniform(0.4, 3, 5000))
NEAR_ONE = 1 - 10.0 ** -np.arange(17)


def compiled(function, values):
    return numba.vectorize(lambda x: function(x))(np.asarray(values, float))


@pytest.mark.parametrize(
    ("function", "exact", "values", "tolerance"),
    [
        (scalars.exp, np.exp, RANDOM.uniform(-700, 700, 10_000), 1e-13),
        (scalars.log, np.log, SPREAD, 1e-14),
        (scalars.arctan, np.arctan, np.append(SPREAD, -SPREAD).clip(-1e150, 1e150), 1e-14),
        (scalars.sine, np.sin, RANDOM.uniform(-0.8, 0.8, 10_000), 1e-13),
        (
            scalars.sine_of_a_third,
            lambda x: np.sin(np.arcsin(x) / 3),
            [*RANDOM.uniform(-1, 1, 10_000), *NEAR_ONE, *-NEAR_ONE, 1, -1],
            1e-8,  # At ±1 the function itself turns one rounding into that much.
        ),
    ],
)
def test_agrees_with_the_library(function, exact, values, tolerance):
    np.testing.assert_allclose(compiled(function, values), exact(values), rtol=tolerance)
    np.testing.assert_allclose([function(x) for x in values[:50]], exact(values[:50]), tolerance)


def test_nonsense_never_becomes_a_number():
    with np.errstate(invalid="ignore"):
        assert np.isnan(compiled(scalars.log, [np.nan, 0, -1])).all()
        assert np.isnan(compiled(scalars.exp, [np.nan])).all()


def test_the_ends_of_the_range():
    assert compiled(scalars.exp, [-1e9]) == pytest.approx(0, abs=1e-300)
    assert compiled(scalars.arctan, [np.inf, -np.inf]) == pytest.approx([np.pi / 2, -np.pi / 2])
