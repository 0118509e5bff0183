"""Elementary functions for the kernels, in plain arithmetic.

A map takes some fifty million logarithms and exponentials. A loop that calls the C library for
them does one path at a time. With these, the compiler does four or more at once.
"""

import math

import numpy as np

from geokit.compiled import bits_of, float_of, formula

_LN_2, _LN_10 = math.log(2), math.log(10)
# A float64 is a sign, an exponent with this added, and a fraction of this many bits.
_BIAS, _FRACTION_BITS = np.uint64(1023), np.uint64(52)
# Adding this rounds a number, and leaves it in the last bits as a biased exponent.
_ROUNDER = 2.0**52 + 1023
_BITS_OF_2_TO_52 = bits_of(2.0**52)
_ROOT_HALF_TO_ONE = bits_of(1.0) - bits_of(math.sqrt(0.5))


@formula
def exp(x: float) -> float:
    """2^k exp(r), with r within ±ln(2)/2 and its Taylor series. It is held within e^±700."""
    x = -700.0 if x < -700 else 700.0 if x > 700 else x
    rounded = x * (1 / _LN_2) + _ROUNDER
    r = x - (rounded - _ROUNDER) * _LN_2
    r2 = r * r
    r4 = r2 * r2
    low = 1 + r + r2 * (1 / 2 + r * (1 / 6))
    middle = 1 / 24 + r * (1 / 120) + r2 * (1 / 720 + r * (1 / 5040))
    high = 1 / 40320 + r * (1 / 362880) + r2 * (1 / 3628800 + r * (1 / 39916800))
    return (low + r4 * (middle + r4 * high)) * float_of(bits_of(rounded) << _FRACTION_BITS)


@formula
def log(x: float) -> float:
    """k ln 2 + 2 artanh((m - 1)/(m + 1)), where x = 2^k m and m is near 1. NaN unless x > 0."""
    exponent = (bits_of(x) + _ROOT_HALF_TO_ONE) >> _FRACTION_BITS
    m = float_of(bits_of(x) + (_BIAS << _FRACTION_BITS) - (exponent << _FRACTION_BITS))
    k = float_of(exponent | _BITS_OF_2_TO_52) - _ROUNDER
    s = (m - 1) / (m + 1)
    s2 = s * s
    s4 = s2 * s2
    low = 2 + s2 * (2 / 3) + s4 * (2 / 5 + s2 * (2 / 7))
    high = 2 / 9 + s2 * (2 / 11) + s4 * (2 / 13 + s2 * (2 / 15) + s4 * (2 / 17))
    return k * _LN_2 + s * (low + s4 * s4 * high) if x > 0 else math.nan


@formula
def log10(x: float) -> float:
    return log(x) * (1 / _LN_10)


@formula
def exp10(x: float) -> float:
    return exp(x * _LN_10)


@formula
def power(x: float, exponent: float) -> float:
    """For x ≥ 0, and a positive exponent where x is 0."""
    return exp(exponent * log(x)) if x > 0 else 0.0


@formula
def arctan(x: float) -> float:
    """Twice the series for half the angle, once that is turned to within ±π/8."""
    size = abs(x)
    steep, middling = size > 1 + math.sqrt(2), size > math.sqrt(2) - 1
    turn = math.pi / 2 if steep else math.pi / 4 if middling else 0.0
    rise = -1.0 if steep else size - 1 if middling else size
    run = size if steep else size + 1 if middling else 1.0
    t = rise / (run + math.sqrt(run * run + rise * rise))
    t2 = t * t
    t4 = t2 * t2
    low = 1 - t2 * (1 / 3) + t4 * (1 / 5 - t2 * (1 / 7))
    high = 1 / 9 - t2 * (1 / 11) + t4 * (1 / 13 - t2 * (1 / 15) + t4 * (1 / 17 - t2 * (1 / 19)))
    return math.copysign(turn + 2 * t * (low + t4 * t4 * high), x)


@formula
def sine(x: float) -> float:
    """By its series, for x within ±0.8."""
    x2 = x * x
    high = 1 / 362880 - x2 * (1 / 39916800 - x2 * (1 / 6227020800))
    return x * (1 - x2 * (1 / 6 - x2 * (1 / 120 - x2 * (1 / 5040 - x2 * high))))


@formula
def sine_of_a_third(x: float) -> float:
    """sin(arcsin(x)/3), for x from -1 to 1. It solves 3t - 4t³ = x by a fit and Newton's step."""
    x = max(-1.0, min(x, 1.0))
    u = math.sqrt(1 - x * x)
    tail = 0.15350899 + u * (-0.10788211 + u * (0.05128809 - u * 0.01140968))
    t = x * (0.5 + u * (-0.28867592 + u * (0.22216655 + u * (-0.18566345 + u * tail))))
    return t - (t * (3 - 4 * t * t) - x) / max(3 - 12 * t * t, 1e-9)


@formula
def fade(x: float) -> float:
    """1 - (1 + tanh x)/2, which falls from 1 to 0."""
    return 1 / (1 + exp(2 * x)) if x < 20 else 0.0


@formula
def soft_maximum(a: float, b: float, scale: float) -> float:
    """scale · ln(exp(a/scale) + exp(b/scale)), without overflow."""
    return max(a, b) + scale * log(1 + exp(-abs(a - b) * (1 / scale)))
