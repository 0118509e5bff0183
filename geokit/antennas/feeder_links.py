"""The envelopes that S.1340 and S.1341 take at 15 GHz. They are not public patterns."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from geokit.antennas.lobes import first_that_holds, log
from geokit.antennas.pattern import RoundPattern
from geokit.arrays import Floats


class SideLobes(RoundPattern):
    """S.1341's side-lobe envelope, 29 - 25 log φ, held level within 1° and beyond 36° (-10 dBi)."""

    peak_gain_dbi = 29.0

    def off_axis_gain_dbi(self, angle_deg: ArrayLike) -> Floats:
        return np.clip(29 - 25 * log(np.asarray(angle_deg, float)), -10, 29)


# The envelopes of S.1340 Annex 1, in dBi, by degrees of elevation or off the axis in azimuth.


def _sbr_elevation(phi: Floats) -> Floats:
    return first_that_holds(
        (phi < 4, 43),
        (phi < 9, 43 - 5 * (phi - 4)),
        (phi < 16, 18),
        (phi < 48, 43.2 - 21 * log(phi)),
        beyond=8,
    )


def _sbr_azimuth(phi: Floats) -> Floats:
    return first_that_holds(
        (phi < 0.4767, 43 - 110 * phi**2),
        (phi < 0.72, 18),
        (phi < 48, 17.07 - 6.5 * log(phi)),
        beyond=8,
    )


def _als_elevation(phi: Floats) -> Floats:
    return first_that_holds(
        (phi < 8, 33),
        (phi < 14, 33 - 0.833 * (phi - 8)),
        (phi < 32, 28),
        (phi < 34, 28 - 9 * (phi - 32)),
        (phi < 40, 10),
        beyond=10 - 0.2 * (phi - 40),
    )


def _als_elevation_antenna(phi: Floats) -> Floats:
    return first_that_holds((phi < 70, 28 - 0.0062 * phi**2), beyond=-2.37)


def _als_azimuth_antenna(phi: Floats) -> Floats:
    return first_that_holds(
        (phi < 3, 33 - 2 * phi**2), (phi < 5, 15), (phi < 48, 32.5 - 25 * log(phi)), beyond=-9.53
    )


def _mpr(phi: Floats) -> Floats:
    return first_that_holds(
        (phi < 20, 30),
        (phi < 25, 30 - 0.56 * (phi - 20) ** 2),
        (phi < 29, 16),
        (phi < 68, 39.86 - 25 * log(phi - 20)),
        beyond=-2.17,
    )


Envelope = Callable[[Floats], Floats]
ELEVATION_ENVELOPES: dict[str, Envelope] = {
    "SBR": _sbr_elevation,
    "ALS": _als_elevation,
    "MPR": _mpr,
}
AZIMUTH_ENVELOPES: dict[str, Envelope] = {
    "SBR": _sbr_azimuth,
    "ALS, elevation antenna": _als_elevation_antenna,
    "ALS, azimuth antenna": _als_azimuth_antenna,
    "MPR": _mpr,
}
