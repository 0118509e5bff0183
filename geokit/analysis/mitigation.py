"""The fewest interferers to turn off, so that the rest meet a victim's protection criteria."""

import numpy as np

from geokit.arrays import Booleans, Floats, Integers

# An exact search takes minutes for thousands, so it is kept to this many near the cut.
_SEARCHED = 40


def fewest_to_turn_off(shares: Floats) -> Booleans:
    """`shares` has each interferer's power (columns) as a share of one or two limits (rows).

    The rest always pass. With two limits and over 40 interferers, the count can be one too many.
    """
    low, high = 0.0, 1.0
    kept, best, most = -1, np.empty(0, int), shares.shape[1]
    for _ in range(40):
        # Whatever passes both limits passes any blend of them, of which the weakest do best.
        weight = (low + high) / 2
        blend = weight * shares[0] + (1 - weight) * shares[-1]
        order = np.argsort(blend, kind="stable")
        most = min(most, np.count_nonzero(np.cumsum(blend[order]) <= 1))
        fitting = np.count_nonzero(np.cumsum(shares[:, order], axis=1) <= 1, axis=1)
        if fitting.min() >= kept:
            kept, best = fitting.min(), order
        if kept >= most:
            break
        low, high = (weight, high) if fitting[0] < fitting[-1] else (low, weight)
    off = np.ones(shares.shape[1], bool)
    off[best[:kept] if kept >= most else _search_near_cut(shares, best, kept)] = False
    return off


def _search_near_cut(shares: Floats, order: Integers, kept: int) -> Integers:
    from scipy.optimize import Bounds, LinearConstraint, milp

    first = max(min(kept - _SEARCHED // 2, len(order) - _SEARCHED), 0)
    sure, near = order[:first], order[first : first + _SEARCHED]
    wanted = shares[:, near] / np.maximum(1 - shares[:, sure].sum(axis=1, keepdims=True), 1e-300)
    # The limits have a little room for the solver's tolerance.
    solved = milp(
        -np.ones(len(near)),
        integrality=1,
        bounds=Bounds(0, 1),
        constraints=LinearConstraint(1e4 * np.minimum(wanted, 2), ub=1e4 - 0.01),
        options={"node_limit": 2000, "mip_rel_gap": 0},
    )
    found = sure if solved.x is None else np.r_[sure, near[solved.x > 0.5]]
    return found if len(found) > kept and shares[:, found].sum(axis=1).max() <= 1 else order[:kept]
