"""A polynomial that stands for a change of coordinates, at a twentieth of PROJ's cost."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.compiled import kernel

Change = Callable[[Floats, Floats], tuple[Floats, Floats]]
_DEGREES = (5, 9)
# Work in runs of points that stay in the processor's cache.
_RUN = 256


def smooth_map(change: Change, half_side: float, tolerance: float) -> Change:
    """For points within `half_side` of the origin on both axes.

    It is `change` itself unless a polynomial agrees with it within `tolerance` at points between
    those that it was fitted to. None does near a pole, or through a datum's grid of shifts.
    """
    for degree in _DEGREES:
        nodes, between, inverse = _nodes(degree)
        with np.errstate(invalid="ignore"):  # A place that a CRS cannot hold is infinite.
            fitted = np.array(change(*np.meshgrid(*[half_side * nodes] * 2, indexing="ij")))
            # The middle is taken out first, so that large coordinates lose no precision.
            middle = fitted.mean(axis=(1, 2))
            coefficients = inverse @ (fitted - middle[:, None, None]) @ inverse.T
            coefficients[:, 0, 0] += middle
            polynomial = _Polynomial(coefficients, half_side)
            x, y = np.meshgrid(*[half_side * between] * 2)
            if np.abs(np.subtract(polynomial(x, y), change(x, y))).max() <= tolerance:
                return polynomial
    return change


@cache
def _nodes(degree: int) -> tuple[Floats, Floats, Floats]:
    """Chebyshev's nodes, the points of greatest error, and what turns values into coefficients."""
    nodes = np.cos(np.pi * (np.arange(degree + 1) + 0.5) / (degree + 1))
    between = np.cos(np.pi * np.arange(degree + 2) / (degree + 1))
    return nodes, between, np.linalg.inv(np.vander(nodes, increasing=True))


class _Polynomial:
    def __init__(self, coefficients: Floats, half_side: float) -> None:
        self._coefficients, self._half_side = coefficients, half_side

    def __call__(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        x, y = np.broadcast_arrays(x, y)
        values = np.empty((2, x.size))
        _evaluate(
            self._coefficients, x.ravel() / self._half_side, y.ravel() / self._half_side, values
        )
        return values[0].reshape(x.shape), values[1].reshape(x.shape)


@kernel
def _evaluate(coefficients: Floats, x: Floats, y: Floats, values: Floats) -> None:
    """By Horner's rule on both axes. The points are the innermost loop, which then vectorises."""
    size, inner = coefficients.shape[1], np.empty(_RUN)
    for start in range(0, len(x), _RUN):
        across, up = x[start : start + _RUN], y[start : start + _RUN]
        for axis in range(2):
            outer = values[axis, start : start + _RUN]
            for i in range(size - 1, -1, -1):
                for j in range(size - 1, -1, -1):
                    term = coefficients[axis, i, j]
                    for k in range(len(up)):
                        inner[k] = term if j == size - 1 else inner[k] * up[k] + term
                for k in range(len(across)):
                    outer[k] = inner[k] if i == size - 1 else outer[k] * across[k] + inner[k]
