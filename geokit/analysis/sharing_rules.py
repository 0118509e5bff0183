"""The rules by which transmitters share the budgets of aggregate criteria.

Each takes a sparse array of positive shares, by criterion (rows) and transmitter (columns), in
which every row adds up to more than 1. It gives the fraction of its power that each one keeps.
"""

from itertools import pairwise
from typing import Any, Literal, TypeAlias

import numpy as np

from geokit.arrays import Floats

Rule: TypeAlias = Literal["equal-shares", "least-loss"]
_MOST_ROUNDS, _SETTLED = 200, 1e-3
# HiGHS drops coefficients under 1e-9, and takes a gain under 1e-7 for none.
_LEAST_COEFFICIENT, _GREATEST_GAIN = 2e-9, 1e6


def greatest_shares(shares: Any) -> Floats:
    """Each transmitter's, of any criterion."""
    return np.asarray(shares.max(axis=0).toarray()).ravel()


def equal_shares(shares: Any) -> Floats:
    """Each criterion has one cap on the share of any transmitter, as high as its budget allows.

    What a transmitter leaves unused, because it is weak or another criterion holds it lower, raises
    the cap for the others.
    """
    by_transmitter = shares.tocsc()
    caps = lowest = _caps(shares)
    for _ in range(_MOST_ROUNDS):
        kept = _kept_under(by_transmitter, caps)
        earlier, caps = caps, np.clip(caps / (shares @ kept), lowest, 1)
        if np.abs(caps / earlier - 1).max() < _SETTLED:
            break
    return _made_to_fit(shares, kept)


def least_loss(shares: Any, power_w: Floats) -> Floats:
    """The greatest total power, by linear programming. Most keep all of their power or none."""
    from scipy.optimize import linprog

    # In units of the most that each could keep alone, no coefficient is over 1.
    most = 1 / np.maximum(greatest_shares(shares), 1)
    scaled = shares.multiply(most).tocsr()
    unseen = scaled.copy()
    unseen.data[unseen.data >= _LEAST_COEFFICIENT] = 0
    seen = scaled - unseen
    chosen = np.unique(seen.indices)
    gain = (power_w * most)[chosen]
    solved = linprog(
        -_GREATEST_GAIN * gain / gain.max(),
        A_ub=seen[:, chosen],
        b_ub=1 - unseen.sum(axis=1),
        bounds=(0, 1),
        method="highs-ds",
        options={"presolve": False},  # It takes minutes over many columns with few rows.
    )
    if not solved.success:
        raise ArithmeticError(f"The least loss of power was not found: {solved.message}")
    used = np.ones(len(most))
    used[chosen] = solved.x.clip(0, 1)
    _give_back(scaled, used, power_w * most)
    return _made_to_fit(shares, most * used)


def _give_back(scaled: Any, used: Floats, gain: Floats) -> None:
    """The solver may leave off a transmitter whose power is too small for it to see."""
    columns, room = scaled.tocsc(), 1 - scaled @ used
    faint = np.flatnonzero((used < 1) & (gain < 1e-9 * gain.max()))
    for each in faint[np.argsort(-gain[faint], kind="stable")].tolist():
        own = slice(columns.indptr[each], columns.indptr[each + 1])
        rows, shares = columns.indices[own], columns.data[own]
        # An excess as small as the solver's own tolerance is taken from the strongest later.
        limits = np.where(shares < _LEAST_COEFFICIENT, 1, room[rows] / shares)
        if (more := min(1 - used[each], limits.min())) > 1e-6:
            used[each] += more
            room[rows] -= more * shares


def _caps(shares: Any) -> Floats:
    """For each row, the level to which its shares must be clipped to add up to 1."""
    caps = np.full(shares.shape[0], np.inf)
    for row, (start, end) in enumerate(pairwise(shares.indptr)):
        own = np.sort(shares.data[start:end])
        if own.sum() > 1:
            weaker = np.r_[0, np.cumsum(own[:-1])]
            caps[row] = ((1 - weaker) / np.arange(len(own), 0, -1)).max()
    return caps


def _kept_under(by_transmitter: Any, caps: Floats) -> Floats:
    kept, starts = np.ones(by_transmitter.shape[1]), by_transmitter.indptr
    filled = np.flatnonzero(np.diff(starts))
    excess = by_transmitter.data / caps[by_transmitter.indices]
    kept[filled] = 1 / np.maximum(np.maximum.reduceat(excess, starts[filled]), 1)
    return kept


def _made_to_fit(shares: Any, kept: Floats) -> Floats:
    """Whatever excess an iteration or a solver has left is taken from the strongest."""
    left = shares.multiply(kept).tocsr()
    return kept * _kept_under(left.tocsc(), _caps(left))
