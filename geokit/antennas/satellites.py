"""Recommendation ITU-R S.672-4: the gain envelopes of geostationary satellites' antennas."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from geokit.antennas.lobes import first_that_holds, log
from geokit.arrays import Floats
from geokit.errors import InputError

# Annex 1, §1.1: where the main lobe ends, in half beamwidths, by the level of the side lobes.
ANNEX_1_ENDS = {-20: 2.58, -25: 2.88, -30: 3.16}
# Table 1: the weight of log z in the same. It has none for -30 dB.
TABLE_1_WEIGHTS = {-20: 1.0, -25: 0.8}
# A shaped beam's equivalent peak is this far over its gain at the edge of the coverage.
PEAK_OVER_EDGE_DB = 3.0
# Annex 1, §2.4.2: model 2's B for a single feed, and its K2 for a shaped reflector.
SINGLE_FEED_STEEPNESS = 3.25
SHAPED_REFLECTOR_K2 = 1.25
# Equation (14). Equation (13) is to end there, though its printed limit falls at 0 dBi.
MODEL_2_FLOOR_DBI = 3.0
_B = 6.32


def single_feed_gain_dbi(
    off_axis_deg: ArrayLike,
    *,
    half_width_deg: ArrayLike,
    peak_gain_dbi: float,
    side_lobe_db: int = -20,
    axis_ratio: float = 1.0,
    annex_1: bool = False,
) -> Floats:
    """Recommends 1, or Annex 1, §1.1, for circular beams. The parabola runs on to the axis.

    `half_width_deg` is half of the 3 dB width, in the plane of each direction.
    """
    x, log_z = np.divide(off_axis_deg, half_width_deg), math.log10(axis_ratio)
    near_dbi = peak_gain_dbi + side_lobe_db
    if annex_1:
        a, far_db, back_dbi = ANNEX_1_ENDS[side_lobe_db], 20.0, 0.0
    else:
        a = 2.58 * math.sqrt(1 - TABLE_1_WEIGHTS[side_lobe_db] * log_z)
        far_db = 25 * math.log10(_B)
        back_dbi = max(0, 15 + side_lobe_db + 0.25 * peak_gain_dbi + 5 * log_z)
    return first_that_holds(
        (x <= a, peak_gain_dbi - 3 * x**2),
        (x <= _B / 2, near_dbi + 20 * log_z),
        (x <= _B, near_dbi),
        (np.less_equal(off_axis_deg, 90), np.maximum(near_dbi + far_db - 25 * log(x), 0)),
        beyond=back_dbi,
    )


def single_feed_model_2_dbi(
    off_axis_deg: ArrayLike, *, half_width_deg: ArrayLike, peak_gain_dbi: float, side_lobe_db: int
) -> Floats:
    """Annex 1, §2.4.2, for a beam that is its own beamlet. Its edge is its 3 dB contour."""
    x = np.divide(off_axis_deg, half_width_deg)
    outside_db = model_2_db(x - 1, SINGLE_FEED_STEEPNESS, k2=-side_lobe_db / 20)
    relative_db = np.where(x <= 1, -3 * x**2, outside_db - PEAK_OVER_EDGE_DB)
    return np.maximum(peak_gain_dbi + relative_db, MODEL_2_FLOOR_DBI)


def model_2_db(outside_radii: ArrayLike, steepness: ArrayLike, k2: float = 1.0) -> Floats:
    """Annex 1, §2.4.2, equations (10) to (13), relative to the gain at the coverage's edge.

    `outside_radii` is Δψ/ψb, and `steepness` is K1·B.
    """
    w, b = np.asarray(outside_radii, float), np.asarray(steepness, float)
    near_db = PEAK_OVER_EDGE_DB - 20 * k2
    c = np.sqrt(1 - near_db / b) - 1
    return first_that_holds(
        (w < c, -b * ((1 + w) ** 2 - 1)),
        (w < c + 0.5, near_db),
        (w < c + 4.5, near_db + 2.5 * (c + 0.5 - w)),
        beyond=near_db - 10 - 20 * log(w / (c + 4.5)),
    )


def _steepness(scan: ArrayLike, wavelengths: float, focal_ratio: float) -> Floats:
    """B. Recommends 2 prints the exponent of -0.55 as a term, and Annex 1 has it right."""
    level = 2.05 + 0.5 * (focal_ratio - 1) + 0.0025 * wavelengths
    slope = 1.65 * wavelengths**-0.55
    if (np.asarray(steepness := level - np.subtract(scan, 1.25) * slope) <= 0).any():
        raise InputError(
            f"The coverage's edge is {np.max(scan):.1f} beamlet widths from the boresight, "
            f"and for this reflector S.672's roll-off ends at {1.25 + level / slope:.1f}. "
            "Give a smaller coverage or reflector, or a longer focal length."
        )
    return np.asarray(steepness)


@dataclass(frozen=True, kw_only=True)
class Model2Reflector:
    """The antenna of a shaped beam, by Annex 1, §2.4.2. Its methods are as `Reflector`'s.

    Attributes:
        focal_ratio: F/D of a reflector with several feeds, or None for a shaped reflector.
        k1, k2: The improvement factors, which steepen the main lobe and lower the side lobes.
    """

    floor_dbi: ClassVar[float] = MODEL_2_FLOOR_DBI

    wavelengths: float
    focal_ratio: float | None
    k1: float = 1.0
    k2: float = 1.0

    @property
    def beamlet_deg(self) -> float:
        """The full half-power width, 2ψb."""
        return (80 if self.focal_ratio is None else 64) / self.wavelengths

    def class_a_db(self, outside_deg: Floats, delta: Floats, scan: Floats) -> Floats:
        if self.focal_ratio is None:
            # Its S is measured from the coverage's centre, as δ is.
            b = first_that_holds(
                (delta <= 0.75, 1.3), (delta <= 2.75, 1.56 - 0.34 * delta), beyond=0.62
            )
        else:
            b = _steepness(np.maximum(scan, 1.25), self.wavelengths, self.focal_ratio)
        return model_2_db(outside_deg / (self.beamlet_deg / 2), self.k1 * b, self.k2)


@dataclass(frozen=True, kw_only=True)
class Reflector:
    """The antenna of a shaped beam, by recommends 2. Its gains are relative to the edge's.

    `outside_deg` is the angle beyond the coverage, up to 18°. The scan ratios are the angles, in
    beamlet widths, to the edge from the coverage's centre (δ) and from the boresight (S).

    Attributes:
        wavelengths, focal_ratio, parent_focal_ratio: D/λ, F/D and F/Dp.
    """

    floor_dbi: ClassVar[float] = 0.0  # Annex 1, §2.4.1.

    wavelengths: float
    focal_ratio: float
    parent_focal_ratio: float

    @property
    def beamlet_deg(self) -> float:
        """The full half-power width, ψ0."""
        return 72 / self.wavelengths

    def broadening(self, delta: ArrayLike) -> Floats:
        """Q. The text prints this exponent as a factor."""
        return 10 ** (7.5e-5 * (np.subtract(delta, 0.5) / (self.parent_focal_ratio**2 + 0.02)) ** 2)

    def steepness(self, scan: ArrayLike) -> Floats:
        return _steepness(scan, self.wavelengths, self.focal_ratio)

    def class_a_db(self, outside_deg: Floats, delta: Floats, scan: Floats) -> Floats:
        """Recommends 2.1 and 2.2. Between them there is no objective, but Annex 1, §2.6."""
        wide = (delta > 3.5) & (scan >= 5)
        delta = np.minimum(delta, 5)
        q, between = self.broadening(delta), ~wide & (delta > 3.5)
        c = np.sqrt(1 + 22 / self.steepness(delta[between])) - 1
        q[between] += (c / 1.7808 - q[between]) * (delta[between] - 3.5) / 1.5
        gain_db = self.little_scanned_db(outside_deg, q)
        gain_db[wide] = self.scanned_db(outside_deg[wide], scan[wide], class_b=False)
        return gain_db

    def little_scanned_db(self, outside_deg: ArrayLike, broadening: ArrayLike) -> Floats:
        """Recommends 2.1."""
        u = np.divide(outside_deg, broadening) / self.beamlet_deg
        return PEAK_OVER_EDGE_DB + first_that_holds(
            (u <= 0.8904, 0.256 - 13.065 * (u + 0.5) ** 2),
            (u <= 1.9244, -25),
            beyond=-25 - 20 * log(u / 1.9244),
        )

    def scanned_db(self, outside_deg: ArrayLike, scan: ArrayLike, *, class_b: bool) -> Floats:
        """Recommends 2.2, or for class B, whose boresight is outside the coverage, 2.3."""
        w, b = np.divide(outside_deg, self.beamlet_deg / 2), self.steepness(scan)
        c = np.sqrt(1 + (17 if class_b else 22) / b) - 1
        return first_that_holds(
            (w <= c, -b * ((1 + w) ** 2 - 1)),
            ((w <= c + 1) & class_b, -17 + 18.7012 * log(np.cos(w - c))),
            (w <= c + 4.5, -22),
            beyond=-22 - 20 * log(w / (c + 4.5)),
        )
