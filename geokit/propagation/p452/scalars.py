"""Elementary functions for the kernels, in terms of `log` and `exp`.

Those two are several times as fast as `log10`, `pow` and `tanh`, and a map calls them by the
ten million.
"""

import math

from geokit.compiled import helper

_LN_10 = math.log(10)


@helper
def log10(x: float) -> float:
    return math.log(x) * (1 / _LN_10)


@helper
def exp10(x: float) -> float:
    return math.exp(x * _LN_10)


@helper
def power(x: float, exponent: float) -> float:
    """For x ≥ 0, and a positive exponent where x is 0."""
    return math.exp(exponent * math.log(x)) if x > 0 else 0.0


@helper
def sine_of_a_third(x: float) -> float:
    """sin(arcsin(x)/3), for x from -1 to 1. It solves 3t - 4t³ = x by a fit and Newton's step."""
    if abs(x) > 0.999:
        return math.sin(math.asin(max(-1.0, min(x, 1.0))) / 3)
    u = math.sqrt(1 - x * x)
    tail = -0.17359446 + u * (0.1180634 + u * (-0.05474315 + u * 0.01194414))
    t = x * (0.49999891 + u * (-0.2885604 + u * (0.22022571 + u * tail)))
    return t - (t * (3 - 4 * t * t) - x) / (3 - 12 * t * t)


@helper
def fade(x: float) -> float:
    """1 - (1 + tanh x)/2, which falls from 1 to 0."""
    return 1 / (1 + math.exp(2 * x)) if x < 20 else 0.0


@helper
def soft_maximum(a: float, b: float, scale: float) -> float:
    """scale · ln(exp(a/scale) + exp(b/scale)), without overflow."""
    gap = abs(a - b) / scale
    return max(a, b) + (scale * math.log(1 + math.exp(-gap)) if gap < 36 else 0.0)
