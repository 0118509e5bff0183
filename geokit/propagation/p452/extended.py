"""P.452's equations above 50 GHz, where the Recommendation itself does not apply."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from geokit.arrays import Booleans
from geokit.errors import require_range
from geokit.propagation.model import Range
from geokit.propagation.p452.model import EDITION, P452, SCATTER_VAPOUR_G_PER_M3
from geokit.propagation.ray_paths import RayPaths
from geokit.result import Notice
from geokit.result.path_limits import PathLimit

# The pressure falls by a factor of e over this height, in the lower atmosphere.
_SCALE_HEIGHT_M, _SEA_LEVEL_HPA = 8400.0, 1013.0
# Oxygen's attenuation between its lines goes as the square of the pressure.
_MOST_PRESSURE_RATIO = 1.1
_THIN_AIR = PathLimit(
    "pressure-above-altitude",
    "the air is at least a tenth thinner than the pressure that is used, so the loss by gases is "
    "overstated",
    "Set propagation.pressure_hpa to the pressure at the height of the paths.",
)


@dataclass(frozen=True, kw_only=True)
class ExtendedP452(P452):
    """P.452-18 as far as 105 GHz, with the site's own air. That is outside its range of validity.

    Attributes:
        water_vapour_g_per_m3: On every path, over land and sea. Troposcatter takes P.452's 3 g/m³
            if that is less.
    """

    water_vapour_g_per_m3: float

    extend_to_105_ghz: ClassVar[bool] = True
    edition: ClassVar[str] = f"{EDITION} (extended beyond its range)"
    note: ClassVar[str] = (
        f"Losses follow the clear-air equations of {EDITION}, extended beyond its range of 0.1 to "
        "50 GHz, with the gases of P.676-11. Rain, cloud and scatter from the ground are not "
        "included."
    )
    frequencies_ghz: ClassVar[Range] = (0.1, 105)
    path_limits: ClassVar[tuple[PathLimit, ...]] = (_THIN_AIR,)

    def __post_init__(self) -> None:
        super().__post_init__()
        require_range("water_vapour_g_per_m3", self.water_vapour_g_per_m3, 0, 30)

    def assumptions(self) -> list[Notice]:
        air = (
            f"The air has {self.water_vapour_g_per_m3:g} g/m³ of water vapour, at "
            f"{self.pressure_hpa:g} hPa and {self.temperature_c:g} °C, on every path and at all "
            "times. Drier or thinner air gives less loss."
        )
        return [*super().assumptions(), Notice("site-water-vapour", air)]

    def warnings(self) -> list[Notice]:
        if self.frequency_ghz <= P452.frequencies_ghz[1]:
            return self._damp_air_warnings()
        return [
            Notice(
                "model-beyond-range",
                f"This result is outside the range of {EDITION}, which ends at 50 GHz.",
                "Its equations were extended by propagation.extend_to_105_ghz. Agree that with "
                "the other party.",
            )
        ]

    def ray_limits(self, paths: RayPaths, time_percent: float | None) -> Booleans:
        middle_m = paths.profiles.height_m[paths.ray, 0] + paths.site_height_m + paths.rise_m / 2
        usual_hpa = _SEA_LEVEL_HPA * np.exp(-middle_m / _SCALE_HEIGHT_M)
        return np.array([self.pressure_hpa > _MOST_PRESSURE_RATIO * usual_hpa])

    def _damp_air_warnings(self) -> list[Notice]:
        usual = super()._vapour_g_per_m3(sea_fraction=0)
        if self.water_vapour_g_per_m3 <= usual:
            return []
        return [
            Notice(
                "air-damper-than-p452",
                f"At 50 GHz and below, {EDITION} takes {usual:g} g/m³ of water vapour over land. "
                f"With {self.water_vapour_g_per_m3:g} g/m³, the loss is more than it gives.",
                "Study those frequencies without propagation.extend_to_105_ghz.",
            )
        ]

    def _vapour_g_per_m3(self, sea_fraction: float) -> float:
        return self.water_vapour_g_per_m3

    @property
    def _scatter_vapour_g_per_m3(self) -> float:
        return min(self.water_vapour_g_per_m3, SCATTER_VAPOUR_G_PER_M3)
