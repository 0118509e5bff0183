"""Recommendation ITU-R M.2101-0, Annex 1, §5: the beam-forming arrays of IMT."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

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
    "sub_array_elements": (1, 32),
    "sub_array_spacing_wavelengths": (0.1, 10),
    "sub_array_downtilt_deg": (-60, 60),
    "element_factor": (1, 24),
}
# The settings that leave the Recommendation's plain array as it is, until they are given.
EXTENSIONS = (
    "sub_array_elements",
    "sub_array_spacing_wavelengths",
    "sub_array_downtilt_deg",
    "element_factor",
    "normalised",
)
# η is tabulated at this many steps for each unit of a beam's direction cosines.
_TOTAL_STEPS = 400


@dataclass(frozen=True, kw_only=True)
class M2101(Pattern):
    """A flat array of like elements. Pointing it turns and tilts the panel.

    `peak_gain_dbi` is that of a beam straight ahead; a steered one has less. With tilted
    sub-arrays it is the nominal peak, which no beam quite reaches. Ohmic loss is not included.

    Attributes:
        rows, columns: The ports, each of which feeds one element or one sub-array. Their spacings
            are between ports.
        azimuth_beamwidth_deg, elevation_beamwidth_deg: The full 3 dB widths of one element.
        front_to_back_db, vertical_side_lobe_loss_db: An element's A_m and SLA_v.
        correlation: 1 in the operating band. 0 leaves one element, as for unwanted emissions.
        beam_azimuth_deg, beam_elevation_deg: The beam's direction from the panel's axis, to the
            right and up. The Recommendation's tilt is positive downwards, and this is not.
        sub_array_elements, sub_array_spacing_wavelengths: The vertical line that each port feeds.
        sub_array_downtilt_deg: That line's fixed electrical tilt. It does not follow the beam.
        element_factor: The 12 of the element's pattern.
        normalised: Whether each beam's gain is divided by its `total_gain_db`, so that the power
            which it multiplies is the total radiated power (TRP).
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
    sub_array_elements: int = 1
    sub_array_spacing_wavelengths: float = 0.7
    sub_array_downtilt_deg: float = 0.0
    element_factor: float = 12.0
    normalised: bool = False

    def __post_init__(self) -> None:
        for name, limits in _RANGES.items():
            require_range(name, getattr(self, name), *limits)
        if self.rows % 1 or self.columns % 1:
            raise InputError("rows and columns must be whole numbers.")
        if self.sub_array_elements % 1:
            raise InputError("sub_array_elements must be a whole number.")
        if self.sub_array_elements == 1 and self.sub_array_downtilt_deg:
            raise InputError("sub_array_downtilt_deg needs sub_array_elements of 2 or more.")
        if self.normalised not in (True, False):
            raise InputError(f'normalised is "{self.normalised}"; it must be true or false.')

    @property
    def elements(self) -> int:
        """How many elements the whole panel has."""
        return self.rows * self.columns * self.sub_array_elements

    @property
    def peak_gain_dbi(self) -> float:
        array_db = 10 * math.log10(1 + self.correlation * (self.elements - 1))
        return self.element_gain_dbi + array_db - float(self.normalisation_db(0.0, 0.0))

    def arguments(self) -> dict[str, Any]:
        return {
            name: value
            for name, value in super().arguments().items()
            if name not in EXTENSIONS or value != getattr(M2101, name)
        }

    def total_gain_db(
        self, beam_azimuth_deg: ArrayLike = 0.0, beam_elevation_deg: ArrayLike = 0.0
    ) -> Floats:
        """η, the mean gain over the sphere before any normalisation: TRP less conducted power.

        The beam's direction is from the panel's axis.
        """
        _, right, up = own_frame(beam_azimuth_deg, beam_elevation_deg, 0, 0)
        return self._total_db(right, up)

    def normalisation_db(self, beam_right: Floats | float, beam_up: Floats | float) -> Floats:
        """What is taken off the gain of a beam along a unit vector: η if normalised, or else 0."""
        if self.normalised:
            return self._total_db(beam_right, beam_up)
        return np.zeros(np.broadcast(beam_right, beam_up).shape)

    def _total_db(self, beam_right: Floats | float, beam_up: Floats | float) -> Floats:
        from scipy.ndimage import map_coordinates

        table = _total_gains_db(
            replace(self, beam_azimuth_deg=0.0, beam_elevation_deg=0.0, normalised=False)
        )
        places = np.array(np.broadcast_arrays(np.abs(beam_right), np.add(beam_up, 1)))
        found = map_coordinates(
            table, _TOTAL_STEPS * places.reshape(2, -1), order=1, mode="nearest"
        )
        return found.reshape(places.shape[1:])[()]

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
        gain_dbi = self.composite_dbi(ahead, right, up, across * upward)
        return gain_dbi - self.normalisation_db(beam_right, beam_up)

    def composite_dbi(self, ahead: Floats, right: Floats, up: Floats, factor: Floats) -> Floats:
        """An element's gain along a unit vector, with the ports' factor given as a power ratio.

        The sub-array's factor is included here, and the normalisation is not.
        """
        azimuth, elevation = own_angles_deg(ahead, right, up)
        across_db = self.element_factor * (azimuth / self.azimuth_beamwidth_deg) ** 2
        upward_db = self.element_factor * (elevation / self.elevation_beamwidth_deg) ** 2
        loss_db = across_db + np.minimum(upward_db, self.vertical_side_lobe_loss_db)
        element_dbi = self.element_gain_dbi - np.minimum(loss_db, self.front_to_back_db)
        if self.sub_array_elements > 1:
            off_tilt = up + math.sin(math.radians(self.sub_array_downtilt_deg))
            turns = self.sub_array_spacing_wavelengths * off_tilt
            factor = factor * line_gain(self.sub_array_elements, turns)
        array = 1 + self.correlation * (factor - 1)
        return element_dbi + 10 * np.log10(np.maximum(array, _NULL))


def line_gain(count: int, turns: Floats) -> Floats:
    """The power gain of a line of elements, each so many turns of phase from the last."""
    # Whole turns are dropped, so that grating lobes do not divide nought by nought.
    rest = turns - np.rint(turns)
    return count * (np.sinc(count * rest) / np.sinc(rest)) ** 2


@lru_cache(maxsize=32)
def _total_gains_db(array: M2101) -> Floats:
    """η for beams from 0 to 1 to the right (rows), and from -1 to 1 upwards (columns).

    A line's gain is a short Fourier series, so the sphere is integrated once for each pair of
    terms, and not once for each beam. einsum, unlike BLAS, sums alike on any number of threads.
    """
    across_lags, upward_lags = np.arange(array.columns), np.arange(array.rows)
    across_phase = 2 * np.pi * array.column_spacing_wavelengths * across_lags
    upward_phase = 2 * np.pi * array.row_spacing_wavelengths * upward_lags
    steps = max(360, math.ceil(2 * max(across_phase[-1], upward_phase[-1])))
    middles_deg = (np.arange(steps) + 0.5) * 180 / steps
    # The right half of the sphere, with a row for each elevation. The left half mirrors it.
    ahead, right, up = own_frame(middles_deg, middles_deg[:, None] - 90, 0, 0)
    area = np.sqrt(1 - up**2) * np.pi / (2 * steps**2)
    # The gain is linear in the ports' factor.
    fixed, whole = (
        area * 10 ** (array.composite_dbi(ahead, right, up, np.full((1, 1), factor)) / 10)
        for factor in (0.0, 1.0)
    )
    rings = np.array([((whole - fixed) * np.cos(k * right)).sum(axis=1) for k in across_phase])
    terms = np.einsum("me,en->mn", rings, np.exp(1j * up[:, :1] * upward_phase))
    terms *= np.where(across_lags, 2 - 2 * across_lags / array.columns, 1)[:, None]
    terms *= np.where(upward_lags, 2 - 2 * upward_lags / array.rows, 1)
    beam_right = np.linspace(0, 1, _TOTAL_STEPS + 1)[:, None]
    beam_up = np.linspace(-1, 1, 2 * _TOTAL_STEPS + 1)[:, None]
    by_up = np.einsum("mn,un->mu", terms, np.exp(-1j * beam_up * upward_phase)).real
    total = fixed.sum() + np.einsum("rm,mu->ru", np.cos(beam_right * across_phase), by_up)
    return 10 * np.log10(np.maximum(total, _NULL))
