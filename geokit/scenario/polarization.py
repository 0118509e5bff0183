"""The stations' polarizations, and the discrimination between two of them."""

import re

import numpy as np

from geokit.arrays import Floats
from geokit.errors import InputError
from geokit.scenario.stations import Stations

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
    words = [re.sub(r"\W", "", cell.lower()) for cell in cells]
    for name, cell, word in zip(stations.names, cells, words, strict=True):
        if word not in _SENSES:
            raise InputError(
                f'{name} has the polarization "{cell}". Use H, V, RHCP, LHCP, mixed or a blank.'
            )
    return np.array([_SENSES[word] for word in words], float)


def polarization_loss_db(interferer: Floats, victim: float, cross_polar_db: float) -> Floats:
    """All of the discrimination if orthogonal; half the power between linear and circular."""
    mismatch_db = np.where(interferer == -victim, cross_polar_db, min(cross_polar_db, 3.0))
    return np.where((interferer != victim) & (interferer * victim != 0), mismatch_db, 0.0)
