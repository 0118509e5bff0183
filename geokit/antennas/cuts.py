"""A pattern known only by its horizontal and vertical cuts, as makers and registers give it."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geokit.antennas.pattern import Pattern, own_angles_deg
from geokit.antennas.two_cuts import TwoCuts, is_pencil_beam
from geokit.arrays import Floats
from geokit.errors import InputError, require_range


class Planar(Pattern):
    """A pattern made from a horizontal cut and, if there is one, a vertical cut.

    Each cut is joined linearly in dB. Without a vertical cut, the gain is the same at every
    elevation. One that stops within ±90° holds at every azimuth, so the two losses add, unless the
    beam is a dish's. Otherwise the gain between the cuts is estimated as `TwoCuts` says.

    Attributes:
        azimuth_deg: Angles clockwise from the boresight, in any order. They wrap around.
        azimuth_loss_db: How far the gain lies below the peak at each, in positive dB.
        elevation_deg: Angles up from the horizontal. Within ±90, the end values hold beyond them.
            A cut that goes on to ±180, behind the antenna, wraps around.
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

    def arguments(self) -> dict[str, Any]:
        cuts = ("azimuth_deg", "azimuth_loss_db", "elevation_deg", "elevation_loss_db")
        given = {name: getattr(self, name) for name in cuts}
        lists = {name: each.tolist() for name, each in given.items() if each is not None}
        return {"peak_gain_dbi": self.peak_gain_dbi, **lists}

    @cached_property
    def is_dish(self) -> bool:
        if self.elevation_deg is None or self.elevation_loss_db is None:
            return False
        return is_pencil_beam(
            (self.azimuth_deg, self.azimuth_loss_db), (self.elevation_deg, self.elevation_loss_db)
        )

    @cached_property
    def two_cuts(self) -> TwoCuts | None:
        """How the cuts are joined, unless there is only one or their losses simply add."""
        angles, losses = self.elevation_deg, self.elevation_loss_db
        if angles is None or losses is None or (np.abs(angles).max() <= 90 and not self.is_dish):
            return None
        return TwoCuts((self.azimuth_deg, self.azimuth_loss_db), (angles, losses))

    def _gain_dbi(self, ahead: Floats, right: Floats, up: Floats) -> Floats:
        if self.elevation_deg is None or self.elevation_loss_db is None:
            return self.peak_gain_dbi - self._across_db(np.degrees(np.arctan2(right, ahead)))
        azimuth, elevation = own_angles_deg(ahead, right, up)
        if self.two_cuts:
            return self.peak_gain_dbi - self.two_cuts.loss_db(azimuth, elevation)
        upward_db = np.interp(elevation, self.elevation_deg, self.elevation_loss_db)
        return self.peak_gain_dbi - self._across_db(azimuth) - upward_db

    def _across_db(self, azimuth_deg: Floats) -> Floats:
        return np.interp(azimuth_deg, self.azimuth_deg, self.azimuth_loss_db, period=360)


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
