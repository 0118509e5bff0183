"""The antennas of fixed links. In the formulas, r is the diameter in wavelengths."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geokit.antennas.lobes import RatedDish, first_that_holds, log, main_lobe
from geokit.arrays import Floats


@dataclass(frozen=True, kw_only=True)
class F699(RatedDish):
    """Recommendation ITU-R F.699-8: the peak envelope of a fixed link's antenna, 0.1 to 86 GHz.

    Without `diameter_m`, the size follows from 20 log r = peak gain - 7.7.
    """

    def __post_init__(self) -> None:
        self._require("F.699", (0.1, 86), 0.63 if self.frequency_ghz < 1 else 1)

    def off_axis_gain_dbi(self, angle_deg: ArrayLike) -> Floats:
        phi, r = np.asarray(angle_deg, float), self._size
        large = r > 100 and self.frequency_ghz >= 1
        raised = 0 if large else 20 - 10 * math.log10(r)
        if self.frequency_ghz < 1:
            back_deg, back_dbi = 144.5 * r**-0.2, -2 - 5 * math.log10(r)
        elif self.frequency_ghz <= 70:
            back_deg, back_dbi = 48, raised - 10
        else:
            back_deg, back_dbi = 120, raised - 20
        return first_that_holds(
            main_lobe(phi, r, self.peak_gain_dbi, self._first_side_lobe_dbi),
            (phi < (15.85 * r**-0.6 if large else 100 / r), self._first_side_lobe_dbi),
            (phi < back_deg, 32 + raised - 25 * log(phi)),
            beyond=back_dbi,
        )


@dataclass(frozen=True, kw_only=True)
class F1245(RatedDish):
    """Recommendation ITU-R F.1245-3: the average pattern of a fixed link's dish, 1 to 86 GHz.

    Without `diameter_m`, the size follows from 20 log r = peak gain - 7.7.
    """

    def __post_init__(self) -> None:
        self._require("F.1245", (1, 86), 1)

    def off_axis_gain_dbi(self, angle_deg: ArrayLike) -> Floats:
        phi, r = np.asarray(angle_deg, float), self._size
        raised = 0 if r > 100 else 10 - 5 * math.log10(r)
        back_deg, back_dbi = (48, -13) if self.frequency_ghz <= 70 else (120, -23)
        return first_that_holds(
            main_lobe(phi, r, self.peak_gain_dbi, self._first_side_lobe_dbi),
            (phi < (12.02 * r**-0.6 if r > 100 else 0), self._first_side_lobe_dbi),
            (phi < back_deg, 29 + raised - 25 * log(phi)),
            beyond=back_dbi + raised,
        )
