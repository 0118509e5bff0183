"""The stations' polarizations, and the discrimination between two of them."""

import re

import numpy as np

from geokit.arrays import Floats
from geokit.errors import InputError
from geokit.interference.budget import to_decibels, to_power
from geokit.scenario.stations import Stations

POLARIZATIONS = "H, V, RHCP, LHCP, mixed or a blank"
# Opposite signs are orthogonal. 0 is unknown, or both at once.
_SENSES = {
    **dict.fromkeys(["", "m", "mixed", "d", "dual", "x", "hv", "vh"], 0),
    **dict.fromkeys(["h", "horizontal"], 1),
    **dict.fromkeys(["v", "vertical"], -1),
    **dict.fromkeys(["r", "rhc", "rhcp", "cr"], 2),
    **dict.fromkeys(["l", "lhc", "lhcp", "cl"], -2),
}


def senses(stations: Stations) -> Floats:
    cells = stations.text("polarization", "polarisation", "pol")
    known = {cell: sense_of(cell) for cell in set(cells)}
    for name, cell in zip(stations.names, cells, strict=True):
        if known[cell] is None:
            raise InputError(f'{name} has the polarization "{cell}". Use {POLARIZATIONS}.')
    return np.array([known[cell] for cell in cells], float)


def sense_of(cell: str) -> int | None:
    """None if the cell names no polarization."""
    return _SENSES.get(re.sub(r"\W", "", cell.lower()))


def polarization_loss_db(interferer: Floats, victim: Floats, cross_polar_db: float) -> Floats:
    """All of the discrimination if orthogonal; half the power between linear and circular."""
    mismatch_db = np.where(interferer == -victim, cross_polar_db, min(cross_polar_db, 3.0))
    return np.where((interferer != victim) & (interferer * victim != 0), mismatch_db, 0.0)


def joint_discrimination_db(transmitter_db: Floats, receiver_db: Floats) -> Floats:
    """Between orthogonal antennas, each with its own cross-polar discrimination on the path.

    The transmitter leaks into the receiver's polarization, and the receiver takes in some of the
    transmitter's. The two add in watts.
    """
    return np.maximum(-to_decibels(to_power(-transmitter_db) + to_power(-receiver_db)), 0)
