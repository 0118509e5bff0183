"""A pattern known only by its horizontal and vertical cuts, as makers and registers give it."""

import math

import numpy as np
from numpy.typing import ArrayLike

from geokit.antennas.pattern import Pattern, own_angles_deg
from geokit.arrays import Floats
from geokit.errors import InputError, require_range

# Keeps the ripple of a round antenna from counting as its back.
_LEAST_FRONT_TO_BACK_DB = 3.0


class Planar(Pattern):
    """A pattern made from a horizontal cut and, if there is one, a vertical cut.

    The two losses add, and each cut is joined linearly in dB. Without a vertical cut, the gain is
    the same at every elevation. Where the vertical cut goes all round and shows less loss behind
    than that sum, it is blended in as the horizontal loss nears its value at 180°.

    Attributes:
        azimuth_deg: Angles clockwise from the boresight, in any order. They wrap round.
        azimuth_loss_db: How far the gain lies below the peak at each, in positive dB.
        elevation_deg: Angles up from the horizontal. Within ±90, the end values hold beyond them.
            A cut that goes on to ±180, behind the antenna, wraps round.
        elevation_loss_db: How far the gain lies below the peak at each, in positive dB.
    """

    peak_gain_dbi: float

    def __init__(
        self,
        *,
        azimuth_deg: ArrayLike,
        azimuth_loss_db: ArrayLike,
        peak_gain_dbi: float = 0.0,
        elevation_deg: ArrayLike | None = None,
        elevation_loss_db: ArrayLike | None = None,
    ) -> None:
        require_range("peak_gain_dbi", peak_gain_dbi, -50, 100)
        self.peak_gain_dbi = float(peak_gain_dbi)
        self.azimuth_deg, self.azimuth_loss_db = _cut("azimuth", azimuth_deg, azimuth_loss_db, 360)
        self.elevation_deg: Floats | None = None
        self.elevation_loss_db: Floats | None = None
        if elevation_deg is not None or elevation_loss_db is not None:
            self.elevation_deg, self.elevation_loss_db = _cut(
                "elevation", elevation_deg, elevation_loss_db, 180
            )

    def __repr__(self) -> str:
        vertical = "" if self.elevation_deg is None else f", {len(self.elevation_deg)} elevations"
        return f"Planar({len(self.azimuth_deg)} azimuths{vertical}, {self.peak_gain_dbi:g} dBi)"

    def _gain_dbi(self, ahead: Floats, right: Floats, up: Floats) -> Floats:
        azimuth, elevation = own_angles_deg(ahead, right, up)
        across = np.interp(azimuth, self.azimuth_deg, self.azimuth_loss_db, period=360)
        angles, losses = self.elevation_deg, self.elevation_loss_db
        if angles is None or losses is None:
            return self.peak_gain_dbi - across - np.zeros(np.shape(elevation))
        if angles[0] >= -90 and angles[-1] <= 90:
            return self.peak_gain_dbi - across - np.interp(elevation, angles, losses)
        front = np.interp(elevation, angles, losses, period=360)
        rear = np.interp(180 - elevation, angles, losses, period=360)
        # Back lobes are broad, so the plain sum would promise far more loss there than is real.
        behind = np.interp(180, self.azimuth_deg, self.azimuth_loss_db, period=360)
        share = np.minimum(across / max(behind, _LEAST_FRONT_TO_BACK_DB), 1)
        return self.peak_gain_dbi - across - front + share * np.maximum(behind + front - rear, 0)


def _cut(
    name: str, angle_deg: ArrayLike | None, loss_db: ArrayLike | None, limit_deg: float
) -> tuple[Floats, Floats]:
    """A cut's own copy, checked and in order of angle."""
    angles, losses = np.array(angle_deg, float), np.array(loss_db, float)
    if angles.ndim != 1 or angles.shape != losses.shape or not len(angles):
        raise InputError(f"A pattern needs one {name}_loss_db for each {name}_deg.")
    order = angles.argsort(kind="stable")
    angles, losses = angles[order], losses[order]
    if not -limit_deg <= angles[0] <= angles[-1] <= limit_deg:
        raise InputError(f"A pattern's {name}_deg must lie between -{limit_deg} and {limit_deg}.")
    if not 0 <= losses.min() <= losses.max() < math.inf:
        raise InputError(
            f"A pattern's {name}_loss_db must be finite and 0 or more: it is the loss from the "
            f"peak, not a gain. It runs from {losses.min():g} to {losses.max():g}."
        )
    return angles, losses
