"""P.452's settings, checked at the door, and its own equations: gases and troposcatter."""

import math
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats, Records
from geokit.errors import InputError, require_range
from geokit.propagation.model import Range, need_percent
from geokit.propagation.p452 import records
from geokit.propagation.p452.clear_air import DEFAULT_DELTA_N, DEFAULT_N0, ClearAir
from geokit.propagation.p676 import gas_attenuation_db_per_km

EDITION = "ITU-R P.452-18"
NO_RAIN_SCATTER = f"Losses follow {EDITION} in clear air. Rain scatter (its §5) is not included."
SCATTER_VAPOUR_G_PER_M3 = 3.0


@dataclass(frozen=True, kw_only=True)
class P452(ClearAir):
    """The clear-air model of Recommendation ITU-R P.452-18 at one frequency and climate.

    Attributes:
        frequency_ghz: 0.1 to 50.
        delta_n: ΔN, the lapse of refractivity through the lowest kilometre, as a positive number.
        n0: N₀, the refractivity at sea level.
        polarization: Affects diffraction only.
        pressure_hpa: Dry air pressure along the path.
        temperature_c: Air temperature along the path.
        summed_horizon_gain_dbi: Both antennas' gains along the path, added. They enter only
            troposcatter's coupling loss (45b); the result is a basic transmission loss.
        time_basis: Whether time percentages are of the average year or of the worst month.
    """

    frequency_ghz: float
    delta_n: float = DEFAULT_DELTA_N
    n0: float = DEFAULT_N0
    polarization: Literal["horizontal", "vertical"] = "horizontal"
    pressure_hpa: float = 1013.0
    temperature_c: float = 15.0
    summed_horizon_gain_dbi: float = 0.0
    time_basis: Literal["year", "worst-month"] = "year"

    edition: ClassVar[str] = EDITION
    note: ClassVar[str] = NO_RAIN_SCATTER
    frequencies_ghz: ClassVar[Range] = (0.1, 50)
    time_percents: ClassVar[Range] = (records.LOWEST_PERCENT, records.HIGHEST_PERCENT)
    has_gases: ClassVar[bool] = True

    def __post_init__(self) -> None:
        super().__post_init__()
        require_range("pressure_hpa", self.pressure_hpa, 300, 1100)
        require_range("temperature_c", self.temperature_c, -60, 60)
        require_range("summed_horizon_gain_dbi", self.summed_horizon_gain_dbi, -100, 150)
        if self.time_basis not in ("year", "worst-month"):
            raise InputError(f'time_basis is {self.time_basis!r}; use "year" or "worst-month".')

    @property
    def percent_range(self) -> Range:
        # The annual equivalent of a worst month is never under a twelfth of it.
        return self.time_percents if self.time_basis == "year" else (0.012, self.time_percents[1])

    @property
    def least_gas_db_per_km(self) -> float:
        return self._gas_db_per_km(self._scatter_vapour_g_per_m3)  # That air is the driest.

    @property
    def sight_gas_db_per_km(self) -> float:
        return self._gas_db_per_km(self._vapour_g_per_m3(0))

    def under_free_space_db(self, time_percent: float | None) -> float:
        """The focusing of (10a), and 3 dB for the blends of mechanisms in (60) and (64)."""
        annual = need_percent(EDITION, time_percent) / (1 if self.time_basis == "year" else 12)
        return 2.6 * math.log10(50 / annual) + 3

    def loss_table_db(self, terms: Records, time_percents: ArrayLike) -> Floats:
        """The loss for each percentage (rows) on each path (columns)."""
        return np.array([self.losses(terms, p)["loss_db"] for p in np.ravel(time_percents)])

    def _own_radio(self) -> dict[str, ArrayLike]:
        coupling_db = 0.051 * math.exp(0.055 * self.summed_horizon_gain_dbi)  # (45b)
        # Summing 79 lines for each path's own humidity would cost more than all the rest.
        # The sum is so smooth in ω that this polynomial matches it to 1e-11 dB/km.
        sea = np.linspace(0, 1, records.GAS_DEGREE + 1)
        gas = [self._gas_db_per_km(self._vapour_g_per_m3(share)) for share in sea]
        return {
            "scatter_fixed_db": 190 + self._scatter_frequency_db + coupling_db - 0.15 * self.n0,
            "scatter_time_db": 10.1,  # (45)
            "scatter_gas_db_per_km": self.least_gas_db_per_km,
            "gas_db_per_km": np.linalg.solve(np.vander(sea), gas),
            "worst_month": self.time_basis == "worst-month",
        }

    def _vapour_g_per_m3(self, sea_fraction: float) -> float:
        return 7.5 + 2.5 * sea_fraction  # (9a)

    @property
    def _scatter_vapour_g_per_m3(self) -> float:
        return SCATTER_VAPOUR_G_PER_M3

    def _gas_db_per_km(self, water_vapour_g_per_m3: float) -> float:
        return gas_attenuation_db_per_km(
            self.frequency_ghz,
            water_vapour_g_per_m3=water_vapour_g_per_m3,
            pressure_hpa=self.pressure_hpa,
            temperature_c=self.temperature_c,
        )
