"""Recommendation ITU-R M.2101-0, Annex 1, §5: the beam-forming arrays of IMT."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geokit.antennas.pattern import Pattern, own_angles_deg, own_frame
from geokit.arrays import Floats
from geokit.errors import InputError, require_range

# The array's exact nulls are taken to be 100 dB under one element.
_NULL = 1e-10
_RANGES = {
    "rows": (1, 256),
    "columns": (1, 256),
    "element_gain_dbi": (-10, 20),
    "azimuth_beamwidth_deg": (1, 360),
    "elevation_beamwidth_deg": (1, 180),
    "front_to_back_db": (0, 100),
    "vertical_side_lobe_loss_db": (0, 100),
    "row_spacing_wavelengths": (0.1, 10),
    "column_spacing_wavelengths": (0.1, 10),
    "correlation": (0, 1),
    "beam_azimuth_deg": (-90, 90),
    "beam_elevation_deg": (-90, 90),
}


@dataclass(frozen=True, kw_only=True)
class M2101(Pattern):
    """A flat array of like elements. Pointing it turns and tilts the panel.

    `peak_gain_dbi` is that of a beam straight ahead; a steered one has less. Ohmic loss and
    sub-arrays are not included.

    Attributes:
        azimuth_beamwidth_deg, elevation_beamwidth_deg: The full 3 dB widths of one element.
        front_to_back_db, vertical_side_lobe_loss_db: An element's A_m and SLA_v.
        correlation: 1 in the operating band. 0 leaves one element, as for unwanted emissions.
        beam_azimuth_deg, beam_elevation_deg: The beam's direction from the panel's axis, to the
            right and up. The Recommendation's tilt is positive downwards, and this is not.
    """

    rows: int
    columns: int
    element_gain_dbi: float = 5.0
    azimuth_beamwidth_deg: float = 65.0
    elevation_beamwidth_deg: float = 65.0
    front_to_back_db: float = 30.0
    vertical_side_lobe_loss_db: float = 30.0
    row_spacing_wavelengths: float = 0.5
    column_spacing_wavelengths: float = 0.5
    correlation: float = 1.0
    beam_azimuth_deg: float = 0.0
    beam_elevation_deg: float = 0.0

    def __post_init__(self) -> None:
        for name, limits in _RANGES.items():
            require_range(name, getattr(self, name), *limits)
        if self.rows % 1 or self.columns % 1:
            raise InputError("rows and columns must be whole numbers.")

    @property
    def peak_gain_dbi(self) -> float:
        elements = self.rows * self.columns
        return self.element_gain_dbi + 10 * math.log10(1 + self.correlation * (elements - 1))

    def tracking_gain_dbi(
        self,
        azimuth_deg: ArrayLike,
        elevation_deg: ArrayLike = 0.0,
        *,
        user_azimuth_deg: ArrayLike,
        user_elevation_deg: ArrayLike,
        pointing_azimuth_deg: ArrayLike = 0.0,
        pointing_elevation_deg: ArrayLike = 0.0,
    ) -> Floats:
        """As `gain_dbi`, with the beam on a user at a true azimuth and elevation."""
        pointing = pointing_azimuth_deg, pointing_elevation_deg
        _, *beam = own_frame(user_azimuth_deg, user_elevation_deg, *pointing)
        return self._steered_dbi(*own_frame(azimuth_deg, elevation_deg, *pointing), *beam)

    def _gain_dbi(self, ahead: Floats, right: Floats, up: Floats) -> Floats:
        _, *beam = own_frame(self.beam_azimuth_deg, self.beam_elevation_deg, 0, 0)
        return self._steered_dbi(ahead, right, up, *beam)

    def _steered_dbi(
        self, ahead: Floats, right: Floats, up: Floats, beam_right: Floats, beam_up: Floats
    ) -> Floats:
        across = line_gain(self.columns, self.column_spacing_wavelengths * (right - beam_right))
        upward = line_gain(self.rows, self.row_spacing_wavelengths * (up - beam_up))
        return self.composite_dbi(ahead, right, up, across * upward)

    def composite_dbi(self, ahead: Floats, right: Floats, up: Floats, factor: Floats) -> Floats:
        """An element's gain along a unit vector, with an array factor given as a power ratio."""
        azimuth, elevation = own_angles_deg(ahead, right, up)
        across_db = 12 * (azimuth / self.azimuth_beamwidth_deg) ** 2
        upward_db = 12 * (elevation / self.elevation_beamwidth_deg) ** 2
        loss_db = across_db + np.minimum(upward_db, self.vertical_side_lobe_loss_db)
        element_dbi = self.element_gain_dbi - np.minimum(loss_db, self.front_to_back_db)
        array = 1 + self.correlation * (factor - 1)
        return element_dbi + 10 * np.log10(np.maximum(array, _NULL))


def line_gain(count: int, turns: Floats) -> Floats:
    """The power gain of a line of elements, each so many turns of phase from the last."""
    # Whole turns are dropped, so that grating lobes do not divide nought by nought.
    rest = turns - np.rint(turns)
    return count * (np.sinc(count * rest) / np.sinc(rest)) ** 2
