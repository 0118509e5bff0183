"""The fewest interferers to turn off, so that the rest keep within a receiver's limits."""

import numpy as np

from geokit.arrays import Booleans, Floats


def fewest_to_turn_off(shares: Floats) -> Booleans:
    """`shares` has each interferer's power (columns) as a share of each limit (rows)."""
    alone = [_strongest(row) for row in shares]
    # No set can be smaller than one limit needs by itself.
    for off in sorted(alone, key=np.sum, reverse=True):
        if _passes(shares, off):
            return off
    from scipy.optimize import Bounds, LinearConstraint, milp

    either = np.any(alone, axis=0)
    # Keep as many as possible. The limits have a little room for the solver's tolerance.
    solved = milp(
        -np.ones(shares.shape[1]),
        integrality=1,
        bounds=Bounds(0, (shares <= 1).all(axis=0)),
        constraints=LinearConstraint(1e4 * np.minimum(shares, 2), ub=1e4 - 0.01),
        options={"node_limit": 2000, "mip_rel_gap": 0},
    )
    off = either if solved.x is None else solved.x < 0.5
    return off if _passes(shares, off) and off.sum() < either.sum() else either


def _strongest(shares: Floats) -> Booleans:
    order = np.argsort(shares, kind="stable")
    off = np.zeros(len(shares), bool)
    off[order] = np.cumsum(shares[order]) > 1
    return off


def _passes(shares: Floats, off: Booleans) -> bool:
    return bool((shares[:, ~off].sum(axis=1) <= 1).all())
