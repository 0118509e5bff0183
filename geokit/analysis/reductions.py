"""A power reduction for each transmitter, so that every aggregate criterion is met.

`shares` has a row for each criterion of each victim and a column for each transmitter, and may be a
SciPy sparse array. A share is a power ratio: the transmitter's interference over the criterion.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geokit.analysis.sharing_rules import Rule, equal_shares, greatest_shares, least_loss
from geokit.arrays import Booleans, Floats
from geokit.errors import InputError
from geokit.interference.budget import to_decibels, to_power

STEPS_PER_DB = 10
# A switched-off transmitter has at least this reduction, so that its list can still be run.
SWITCHED_OFF_DB = 100.0
# It is also this far under every criterion, so that 100,000 of them take a thousandth of one.
_NEGLIGIBLE_DB = 80.0
# The margin that a linear sum is given, for the rounding of lists and for pairs that are skipped.
_SPARE_DB = 0.02
# An iteration aims at the middle of these margins, and stops between them.
_LEAST_SPARE_DB, _MOST_SPARE_DB = 0.05, 0.55
_CORRECTIONS, _MOST_TRIALS = 6, 24


@dataclass(frozen=True)
class Reductions:
    """The power reductions of some transmitters, and the margins that they leave.

    Attributes:
        reduction_db: Each transmitter's, rounded up to 0.1 dB. It is always finite.
        switched_off: Those to which the rule leaves no power. Their reduction is 100 dB or more.
        margin_db: Each criterion's, with the reductions as they are rounded.
    """

    reduction_db: Floats
    switched_off: Booleans
    margin_db: Floats

    @property
    def is_met(self) -> bool:
        return bool((self.margin_db >= 0).all())


def find_reductions(shares: Any, rule: Rule, power_dbw: ArrayLike = 0.0) -> Reductions:
    """For criteria whose aggregate is the sum of their shares. The result meets them all.

    `power_dbw` is each transmitter's e.i.r.p. "least-loss" keeps the greatest sum of it, in watts.
    """
    matrix = _as_matrix(shares)
    exceeded = matrix[np.flatnonzero(matrix.sum(axis=1) > 1)]
    reduction_db, off = _apply(exceeded * float(to_power(_SPARE_DB)), rule, power_dbw)
    found = Reductions(reduction_db, off, _margins_db(matrix, reduction_db))
    if not found.is_met:
        raise ArithmeticError("The power reductions do not meet the criteria.")
    return found


def iterate_reductions(
    shares: Any, margins_db: Callable[[Floats], Floats], rule: Rule, power_dbw: ArrayLike = 0.0
) -> Reductions:
    """For criteria that are no plain sum, such as a percentile or the worst point of an area.

    `margins_db` gives each criterion's true margin for the transmitters' reductions, and must use
    the same random draws in each call. It is called about 4 times, and 25 at most. Only the
    proportions within a row of `shares` matter. Check `is_met`: it is false if the criteria are
    exceeded by something that no reduction lowers.
    """
    matrix, size = _as_matrix(shares), np.shape(shares)[1]
    latest = Reductions(np.zeros(size), np.zeros(size, bool), margins_db(np.zeros(size)))
    rows = np.flatnonzero((latest.margin_db < 0) & (matrix.sum(axis=1) > 0))
    if not len(rows):
        return latest
    matrix, aim_db = matrix[rows], (_LEAST_SPARE_DB + _MOST_SPARE_DB) / 2
    best, least_spare_db = None, np.inf
    scale_db, low_db, high_db, offset_db = np.zeros(len(rows)), -np.inf, np.inf, 0.0
    for trial in range(_MOST_TRIALS):
        if trial < _CORRECTIONS:
            # Each row is scaled so that its sum gives the true margin of the latest trial.
            error_db = _margins_db(matrix, latest.reduction_db) - latest.margin_db[rows]
            scale_db = np.where(np.isfinite(error_db), error_db + aim_db, scale_db)
        scaled = matrix.multiply(to_power(np.minimum(scale_db + offset_db, 300))[:, None]).tocsr()
        reduction_db, off = _apply(scaled, rule, power_dbw)
        latest = replace(latest, reduction_db=reduction_db, switched_off=off)
        latest = replace(latest, margin_db=margins_db(reduction_db))
        spare_db = latest.margin_db[rows].min()
        if _LEAST_SPARE_DB <= spare_db < least_spare_db:
            best, least_spare_db = latest, spare_db
        if least_spare_db <= _MOST_SPARE_DB:
            break
        if trial >= _CORRECTIONS - 1:
            # The corrections have not settled, so one offset for all the rows is bisected.
            is_enough = spare_db >= _LEAST_SPARE_DB
            low_db, high_db = (low_db, offset_db) if is_enough else (offset_db, high_db)
            offset_db = (low_db + high_db) / 2
            if np.isinf(offset_db):
                offset_db = 2 * high_db - 1 if is_enough else 2 * low_db + 1
            if abs(offset_db) > SWITCHED_OFF_DB:
                break
    return best or latest


def _as_matrix(shares: Any) -> Any:
    from scipy.sparse import csr_array

    matrix = csr_array(shares, dtype=float, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    if not (np.isfinite(matrix.data) & (matrix.data > 0)).all():
        raise InputError("Each share of a criterion must be a finite power ratio, from 0 up.")
    return matrix


def _margins_db(matrix: Any, reduction_db: Floats) -> Floats:
    return -to_decibels(matrix @ to_power(-reduction_db))


def _apply(matrix: Any, rule: Rule, power_dbw: ArrayLike) -> tuple[Floats, Booleans]:
    """The rounded reductions under a rule, and which transmitters it switches off."""
    size = matrix.shape[1]
    matrix = matrix[np.flatnonzero(matrix.sum(axis=1) > 1)]
    if not matrix.shape[0]:
        return np.zeros(size), np.zeros(size, bool)
    if rule == "equal-shares":
        kept = equal_shares(matrix)
    elif rule == "least-loss":
        kept = least_loss(matrix, np.broadcast_to(to_power(power_dbw), size))
    else:
        raise InputError(f'rule is "{rule}". Choose "equal-shares" or "least-loss".')
    off_db = np.maximum(to_decibels(greatest_shares(matrix)) + _NEGLIGIBLE_DB, SWITCHED_OFF_DB)
    # A trace of arithmetic noise must not cost a whole step.
    steps = np.ceil(-to_decibels(kept) * STEPS_PER_DB - 1e-6)
    off = steps / STEPS_PER_DB >= off_db
    return np.where(off, np.ceil(off_db), steps / STEPS_PER_DB) + 0.0, off
