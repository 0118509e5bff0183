"""Recommendation ITU-R P.2108-1: the extra loss from clutter around one end of a path.

Arrays broadcast. `location_percent` is the share of places where the loss is smaller.
"""

import numpy as np
import scipy  # Its parts load when first used.
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.errors import InputError, suggest
from geokit.propagation.checks import positive, within
from geokit.propagation.p526.edges import knife_edge_loss_db

__all__ = ["height_gain_loss_db", "slant_clutter_loss_db", "terrestrial_clutter_loss_db"]

EDITION = "ITU-R P.2108-1"

_CLUTTER_HEIGHTS_M = {
    "sea": 10.0,
    "rural": 10.0,
    "suburban": 10.0,
    "urban": 15.0,
    "forest": 15.0,
    "dense-urban": 20.0,
}


def height_gain_loss_db(
    frequency_ghz: ArrayLike,
    height_m: ArrayLike,
    *,
    environment: str,
    clutter_height_m: ArrayLike | None = None,
    street_width_m: ArrayLike = 27.0,
) -> Floats:
    """§3.1, from 0.03 to 3 GHz: what to add to the loss of a path that ends at the clutter's top.

    `environment` is "sea", "rural", "suburban", "urban", "forest" or "dense-urban". It sets the
    formula, and the clutter's height unless that is given.
    """
    if environment not in _CLUTTER_HEIGHTS_M:
        hint = suggest(environment, _CLUTTER_HEIGHTS_M)
        raise InputError(f'environment is "{environment}". {hint}')
    if clutter_height_m is None:
        clutter_height_m = _CLUTTER_HEIGHTS_M[environment]
    f = within("frequency_ghz", frequency_ghz, 0.03, 3)
    height, top = positive("height_m", height_m), positive("clutter_height_m", clutter_height_m)
    width = positive("street_width_m", street_width_m)
    loss_db: Floats
    if environment in ("sea", "rural"):
        loss_db = -(21.8 + 6.2 * np.log10(f)) * np.log10(height / top)  # (2b), (2f)
    else:
        depth = top - height
        nu = 0.342 * np.sqrt(f * depth * np.degrees(np.arctan(depth / width)))  # (2c)-(2g)
        loss_db = knife_edge_loss_db(nu) - 6.03  # (2a)
    return np.where(height < top, loss_db, 0.0)[()]


def terrestrial_clutter_loss_db(
    frequency_ghz: ArrayLike, distance_km: ArrayLike, location_percent: ArrayLike
) -> Floats:
    """§3.2, from 0.5 to 67 GHz: one end among urban or suburban buildings, from 0.25 km.

    To apply it at both ends, the path must be 1 km long or more.
    """
    log_f = np.log10(within("frequency_ghz", frequency_ghz, 0.5, 67))
    deviate = scipy.special.ndtri(
        within("location_percent", location_percent, 0, 100, ends=False) / 100
    )
    long = (10 ** (-5 * log_f - 12.5) + 10**-16.5) ** 0.4  # (4a), as 10^(-0.2 L)

    def loss_db(length_km: ArrayLike) -> Floats:
        short = 10 ** (-0.2 * (32.98 + 23.9 * np.log10(length_km) + 3 * log_f))  # (5a)
        spread_db = np.sqrt((4**2 * long + 6**2 * short) / (long + short))  # (3b)
        return -5 * np.log10(long + short) + spread_db * deviate  # (3a)

    return np.minimum(loss_db(within("distance_km", distance_km, 0.25)), loss_db(2.0))  # (6)


def slant_clutter_loss_db(
    frequency_ghz: ArrayLike, elevation_deg: ArrayLike, location_percent: ArrayLike
) -> Floats:
    """§3.3, from 10 to 100 GHz: from the ground to an aircraft or a satellite.

    Small negative losses are part of the model.
    """
    k_1 = 93 * within("frequency_ghz", frequency_ghz, 10, 100) ** 0.175
    zenith = 1 - within("elevation_deg", elevation_deg, 0, 90) / 90
    share = within("location_percent", location_percent, 0, 100, ends=False) / 100
    # The text's cotangent as a tangent, which is exactly 0 overhead.
    base = -k_1 * np.log1p(-share) * np.tan(zenith * (np.pi / 2 - 0.05))
    return base ** (zenith / 2) - 1 + 0.6 * scipy.special.ndtri(share)
