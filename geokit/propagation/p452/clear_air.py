"""The steps from terrain to loss that P.452 and P.1812 share."""

import math
from functools import cached_property, partial
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats, Records
from geokit.errors import InputError, require_range
from geokit.propagation.model import LossTable, Model, need_percent
from geokit.propagation.p452 import records
from geokit.propagation.p452.prediction import fill_losses
from geokit.propagation.p452.profile import analyse_profile
from geokit.propagation.p452.sweep import sweep_rays
from geokit.propagation.p452.terms import fill_terms
from geokit.propagation.ray_paths import RayPaths
from geokit.terrain.profile import Profile

DEFAULT_DELTA_N = 45.0
DEFAULT_N0 = 325.0


class ClearAir(Model):
    """Line of sight, diffraction, troposcatter and ducting. Equations are numbered as in P.452-18.

    Attributes:
        clutter_free_km: Clutter that is nearer than this to either antenna is left out.
    """

    delta_n: float
    n0: float
    polarization: Literal["horizontal", "vertical"]

    has_ducting: ClassVar[bool] = True
    clutter_free_km: ClassVar[float] = records.CLUTTER_FREE_KM

    def __post_init__(self) -> None:
        require_range("frequency_ghz", self.frequency_ghz, *self.frequencies_ghz)
        require_range("delta_n", self.delta_n, 1, 150)
        require_range("n0", self.n0, 200, 450)
        if self.polarization not in ("horizontal", "vertical"):
            raise InputError(
                f'polarization is {self.polarization!r}; use "horizontal" or "vertical".'
            )

    @property
    def median_radius_km(self) -> float:
        """The median effective Earth radius, (5) and (6a)."""
        return records.EARTH_RADIUS_KM * 157 / (157 - self.delta_n)

    def ray_paths(self, paths: RayPaths) -> Records:
        """The PATH record of each path, which is the same at every frequency."""
        sweep = partial(
            sweep_rays,
            paths.profiles,
            paths.ray,
            paths.end,
            paths.site_height_m,
            paths.far_height_m,
            self.median_radius_km,
            site_transmits=paths.site_transmits,
            clutter_free_km=self.clutter_free_km,
        )
        return paths.once((sweep_rays, self.median_radius_km, self.clutter_free_km), sweep)

    def profile_path(
        self, profile: Profile, transmitter_height_m: float, receiver_height_m: float
    ) -> Records:
        """One profile's PATH record, in an array of one."""
        heights_m = transmitter_height_m, receiver_height_m
        return analyse_profile(profile, *heights_m, self.median_radius_km, self.clutter_free_km)

    def ray_loss_db(self, paths: RayPaths, time_percent: float | None) -> Floats:
        terms = self.terms(self.ray_paths(paths))
        return self._ray_loss_db(paths, terms, need_percent(self.edition, time_percent))

    def clear_loss_db(self, paths: RayPaths, time_percent: float | None) -> Floats:
        terms = self.terms(self.ray_paths(paths))
        return self.losses(terms, need_percent(self.edition, time_percent))["line_of_sight_db"]

    def ray_table(
        self, paths: RayPaths, time_percents: ArrayLike, *, far_horizon: bool = False
    ) -> LossTable:
        """The sweep finds both horizons anyway, and all percentages share each path's terms."""
        found = self.ray_paths(paths)
        loss_db = self._ray_table_db(paths, self.terms(found), np.ravel(time_percents))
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
        terms = self.terms(self.profile_path(profile, *heights_m))
        losses = self.losses(terms, need_percent(self.edition, time_percent))
        return {
            "loss_db": self.final_loss_db(losses, profile, *heights_m),
            "line_of_sight_db": float(losses["line_of_sight_db"][0]),
            "diffraction_db": float(
                losses["line_of_sight_db"][0] + losses["diffraction_excess_db"][0]
            ),
            "troposcatter_db": float(losses["troposcatter_db"][0]),
            "ducting_db": float(losses["ducting_db"][0]),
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

    def final_loss_db(
        self, losses: Records, profile: Profile, transmitter_m: float, receiver_m: float
    ) -> float:
        """One path's basic transmission loss, from its LOSSES."""
        return float(losses["loss_db"][0])

    def _ray_loss_db(self, paths: RayPaths, terms: Records, time_percent: float) -> Floats:
        return self.losses(terms, time_percent)["loss_db"]

    def _ray_table_db(self, paths: RayPaths, terms: Records, time_percents: Floats) -> Floats:
        return np.array([self._ray_loss_db(paths, terms, each) for each in time_percents])

    @property
    def _scatter_frequency_db(self) -> float:
        """L_f of (45a)."""
        f = self.frequency_ghz
        return 25 * math.log10(f) - 2.5 * math.log10(f / 2) ** 2

    def _own_radio(self) -> dict[str, ArrayLike]:
        """The fields of RADIO in which the Recommendations differ. Those left out are 0."""
        raise NotImplementedError

    @cached_property
    def _radio(self) -> Records:
        f = self.frequency_ghz
        radio = np.zeros(1, records.RADIO)
        radio["frequency_ghz"] = f
        radio["frequency_cube_root"] = math.cbrt(f)
        radio["wavelength_m"] = 0.2998 / f  # The Recommendation's rounded speed of light.
        radio["median_radius_km"] = self.median_radius_km
        radio["frequency_db"] = 20 * math.log10(f)
        long_wave_loss = 45.375 - 137.0 * f + 92.5 * f**2 if f < 0.5 else 0  # (47a)
        radio["duct_fixed_db"] = 102.45 + 20 * math.log10(f) + long_wave_loss
        radio["land_admittance"] = self._admittance(permittivity=22, conductivity=0.003)
        radio["sea_admittance"] = self._admittance(permittivity=80, conductivity=5)
        for name, value in self._own_radio().items():
            radio[name] = value
        return radio

    def _admittance(self, permittivity: float, conductivity: float) -> float:
        """(30a), (30b), less the factor a^(-1/3)."""
        loss_term = 18 * conductivity / self.frequency_ghz
        horizontal = 0.036 / math.cbrt(self.frequency_ghz)
        horizontal /= math.sqrt(math.hypot(permittivity - 1, loss_term))
        if self.polarization == "horizontal":
            return horizontal
        return horizontal * math.hypot(permittivity, loss_term)
