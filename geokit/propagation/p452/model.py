"""P.452's settings, checked at the door, and the steps from path records to losses."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats, Records
from geokit.errors import InputError, require_range
from geokit.propagation.model import LossTable, Model, Range, need_percent
from geokit.propagation.p452 import records
from geokit.propagation.p452.prediction import fill_losses
from geokit.propagation.p452.profile import analyse_profile
from geokit.propagation.p452.sweep import sweep_rays
from geokit.propagation.p452.terms import fill_terms
from geokit.propagation.p676 import gas_attenuation_db_per_km
from geokit.propagation.ray_paths import RayPaths
from geokit.terrain.profile import Profile

EDITION = "ITU-R P.452-18"
NO_RAIN_SCATTER = f"Losses follow {EDITION} in clear air. Rain scatter (its §5) is not included."
DEFAULT_DELTA_N = 45.0
DEFAULT_N0 = 325.0


@dataclass(frozen=True, kw_only=True)
class P452(Model):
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
    has_ducting: ClassVar[bool] = True

    def __post_init__(self) -> None:
        require_range("frequency_ghz", self.frequency_ghz, *self.frequencies_ghz)
        require_range("delta_n", self.delta_n, 1, 150)
        require_range("n0", self.n0, 200, 450)
        require_range("pressure_hpa", self.pressure_hpa, 300, 1100)
        require_range("temperature_c", self.temperature_c, -60, 60)
        require_range("summed_horizon_gain_dbi", self.summed_horizon_gain_dbi, -100, 150)
        if self.polarization not in ("horizontal", "vertical"):
            raise InputError(
                f'polarization is {self.polarization!r}; use "horizontal" or "vertical".'
            )
        if self.time_basis not in ("year", "worst-month"):
            raise InputError(f'time_basis is {self.time_basis!r}; use "year" or "worst-month".')

    @property
    def median_radius_km(self) -> float:
        """The median effective Earth radius, (5) and (6a)."""
        return records.EARTH_RADIUS_KM * 157 / (157 - self.delta_n)

    @property
    def percent_range(self) -> Range:
        # The annual equivalent of a worst month is never under a twelfth of it.
        return self.time_percents if self.time_basis == "year" else (0.012, self.time_percents[1])

    @property
    def least_gas_db_per_km(self) -> float:
        return self._gas_db_per_km(3)  # Troposcatter's air is the driest.

    def under_free_space_db(self, time_percent: float | None) -> float:
        """The focusing of (10a), and 3 dB for the blends of mechanisms in (60) and (64)."""
        annual = need_percent(EDITION, time_percent) / (1 if self.time_basis == "year" else 12)
        return 2.6 * math.log10(50 / annual) + 3

    def ray_paths(self, paths: RayPaths) -> Records:
        """The PATH record of each path."""
        return sweep_rays(
            paths.profiles,
            paths.ray,
            paths.end,
            paths.site_height_m,
            paths.far_height_m,
            self.median_radius_km,
            site_transmits=paths.site_transmits,
        )

    def ray_loss_db(self, paths: RayPaths, time_percent: float | None) -> Floats:
        terms = self.terms(self.ray_paths(paths))
        return self.losses(terms, need_percent(EDITION, time_percent))["loss_db"]

    def clear_loss_db(self, paths: RayPaths, time_percent: float | None) -> Floats:
        terms = self.terms(self.ray_paths(paths))
        return self.losses(terms, need_percent(EDITION, time_percent))["line_of_sight_db"]

    def ray_table(
        self, paths: RayPaths, time_percents: ArrayLike, *, far_horizon: bool = False
    ) -> LossTable:
        """The sweep finds both horizons anyway, and all percentages share each path's terms."""
        found = self.ray_paths(paths)
        loss_db = self.loss_table_db(self.terms(found), time_percents)
        # The sweep puts the site in the transmitter's fields, whichever end transmits.
        return LossTable(loss_db, found["transmitter_horizon_mrad"], found["receiver_horizon_mrad"])

    def path_losses_db(
        self,
        profile: Profile,
        *,
        transmitter_height_m: float,
        receiver_height_m: float,
        time_percent: float | None = None,
    ) -> dict[str, float]:
        """`loss_db` and the loss by each mechanism. `path_loss` gives every intermediate value."""
        self.check(transmitter_height_m, receiver_height_m, time_percent)
        heights_m = transmitter_height_m, receiver_height_m
        terms = self.terms(analyse_profile(profile, *heights_m, self.median_radius_km))
        losses = self.losses(terms, need_percent(EDITION, time_percent))[0]
        return {
            "loss_db": float(losses["loss_db"]),
            "line_of_sight_db": float(losses["line_of_sight_db"]),
            "diffraction_db": float(losses["line_of_sight_db"] + losses["diffraction_excess_db"]),
            "troposcatter_db": float(losses["troposcatter_db"]),
            "ducting_db": float(losses["ducting_db"]),
        }

    def terms(self, paths: Records) -> Records:
        """The TERMS of each PATH."""
        terms = np.empty(len(paths), records.TERMS)
        fill_terms(paths, self._radio, terms)
        return terms

    def losses(self, terms: Records, time_percent: float) -> Records:
        """The LOSSES, by mechanism, of each path."""
        losses = np.empty(len(terms), records.LOSSES)
        fill_losses(terms, self._radio, float(time_percent), losses)
        return losses

    def loss_table_db(self, terms: Records, time_percents: ArrayLike) -> Floats:
        """The loss for each percentage (rows) on each path (columns)."""
        return np.array([self.losses(terms, p)["loss_db"] for p in np.ravel(time_percents)])

    @cached_property
    def _radio(self) -> Records:
        f = self.frequency_ghz
        radio = np.zeros(1, records.RADIO)
        radio["frequency_ghz"] = f
        radio["frequency_cube_root"] = math.cbrt(f)
        radio["wavelength_m"] = 0.2998 / f  # The Recommendation's rounded speed of light.
        radio["median_radius_km"] = self.median_radius_km
        radio["frequency_db"] = 20 * math.log10(f)
        frequency_loss = 25 * math.log10(f) - 2.5 * math.log10(f / 2) ** 2  # (45a)
        coupling_loss = 0.051 * math.exp(0.055 * self.summed_horizon_gain_dbi)  # (45b)
        radio["scatter_fixed_db"] = 190 + frequency_loss + coupling_loss - 0.15 * self.n0
        radio["scatter_gas_db_per_km"] = self._gas_db_per_km(3)
        long_wave_loss = 45.375 - 137.0 * f + 92.5 * f**2 if f < 0.5 else 0  # (47a)
        radio["duct_fixed_db"] = 102.45 + 20 * math.log10(f) + long_wave_loss
        radio["land_admittance"] = self._admittance(permittivity=22, conductivity=0.003)
        radio["sea_admittance"] = self._admittance(permittivity=80, conductivity=5)
        radio["worst_month"] = self.time_basis == "worst-month"
        # Summing 79 lines for each path's own humidity (9a) would cost more than all the rest.
        # The sum is so smooth in ω that this polynomial matches it to 1e-11 dB/km.
        sea = np.linspace(0, 1, records.GAS_DEGREE + 1)
        gas = [self._gas_db_per_km(7.5 + 2.5 * share) for share in sea]
        radio["gas_db_per_km"] = np.linalg.solve(np.vander(sea), gas)
        return radio

    def _gas_db_per_km(self, water_vapour_g_per_m3: float) -> float:
        return gas_attenuation_db_per_km(
            self.frequency_ghz,
            water_vapour_g_per_m3=water_vapour_g_per_m3,
            pressure_hpa=self.pressure_hpa,
            temperature_c=self.temperature_c,
        )

    def _admittance(self, permittivity: float, conductivity: float) -> float:
        """(30a), (30b), less the factor a^(-1/3)."""
        loss_term = 18 * conductivity / self.frequency_ghz
        horizontal = 0.036 / math.cbrt(self.frequency_ghz)
        horizontal /= math.sqrt(math.hypot(permittivity - 1, loss_term))
        if self.polarization == "horizontal":
            return horizontal
        return horizontal * math.hypot(permittivity, loss_term)
