"""The Irregular Terrain Model's settings, checked at the door, and the steps to its losses."""

import cmath
import math
from dataclasses import dataclass, fields, replace
from functools import cached_property, lru_cache
from typing import Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Booleans, Floats, Records
from geokit.errors import InputError, require_range, suggest
from geokit.propagation.checks import positive, within
from geokit.propagation.itm import cautions, ground, notices
from geokit.propagation.itm.attenuation import reference_attenuation
from geokit.propagation.itm.cautions import Caution
from geokit.propagation.itm.climates import CLIMATES
from geokit.propagation.itm.profile import analyse_profile, even_step_m
from geokit.propagation.itm.records import RADIO
from geokit.propagation.itm.single import ITMPath
from geokit.propagation.itm.sweep import sweep_rays
from geokit.propagation.itm.variability import MDVARS, SINGLE_MESSAGE, Variability
from geokit.propagation.model import (
    UNDER_FREE_SPACE_DB,
    LossTable,
    Model,
    NoSolutionError,
    Range,
    need_percent,
)
from geokit.propagation.ray_paths import RayPaths
from geokit.result import Notice
from geokit.result.path_limits import PathLimit
from geokit.terrain.profile import Profile

DEFAULT_N0 = 301.0

# `check` asks for it on every call.
_greatest_gain_db = lru_cache(maxsize=256)(Variability.greatest_gain_db)


@dataclass(frozen=True, kw_only=True)
class ITM(Model):
    """The Irregular Terrain Model (Longley-Rice), point to point, as NTIA's version 1.4.

    Its loss is that which is not exceeded, so small percentages give strong interference.

    Attributes:
        frequency_ghz: 0.02 to 20.
        n0: N₀, the refractivity at sea level: 250 to 400.
        climate: "equatorial", "continental subtropical", "maritime subtropical", "desert",
            "continental temperate", "maritime temperate over land" or "maritime temperate over
            sea".
        ground_permittivity, ground_conductivity_s_per_m: One pair serves the whole path.
        mdvar: The mode of variability: 0 single message, 1 accidental, 2 mobile or 3 broadcast;
            plus 10 to leave out the variability of locations, and 20 that of situations.
        location_percent: It counts only if `mdvar` is 3 or 23.
        situation_percent: The confidence that the loss is not exceeded.
    """

    frequency_ghz: float
    n0: float = DEFAULT_N0
    polarization: Literal["horizontal", "vertical"] = "horizontal"
    climate: str = "continental temperate"
    ground_permittivity: float = 15.0
    ground_conductivity_s_per_m: float = 0.005
    mdvar: int = 12
    location_percent: float = 50.0
    situation_percent: float = 50.0

    edition: ClassVar[str] = "ITM 1.4"
    note: ClassVar[str] = (
        "Losses follow version 1.4 of NTIA's Irregular Terrain Model (Longley-Rice), point to "
        "point. It has no terms for ducting, gases or rain, and takes no clutter heights."
    )
    longest_km: ClassVar[float] = 2000.0
    frequencies_ghz: ClassVar[Range] = (0.02, 20)
    # NTIA warns beyond these, so no verdict may rest on such a loss. `path` goes further.
    time_percents: ClassVar[Range] = (0.1, 99.9)
    transmitter_heights_m: ClassVar[Range] = (0.5, 3000)
    receiver_heights_m: ClassVar[Range] = (0.5, 3000)
    terrain_needs: ClassVar[frozenset[str]] = frozenset({"heights"})
    path_limits: ClassVar[tuple[PathLimit, ...]] = cautions.PATH_LIMITS
    # Its effective heights and Δh come from fits to the whole profile.
    can_gain_from_hills: ClassVar[bool] = True

    def __post_init__(self) -> None:
        require_range("frequency_ghz", self.frequency_ghz, *self.frequencies_ghz)
        require_range("n0", self.n0, 250, 400)
        within("ground_permittivity", self.ground_permittivity, 1)
        positive("ground_conductivity_s_per_m", self.ground_conductivity_s_per_m)
        within("location_percent", self.location_percent, 0, 100, ends=False)
        within("situation_percent", self.situation_percent, 0, 100, ends=False)
        for key, words in (("polarization", ("horizontal", "vertical")), ("climate", CLIMATES)):
            if (word := getattr(self, key)) not in words:
                raise InputError(f"{key} is {word!r}. {suggest(str(word), words)}")
        if self.mdvar not in MDVARS:
            raise InputError(f"mdvar is {self.mdvar!r}; it must be 0 to 3, plus 0, 10, 20 or 30.")
        # Rounding must not decide for a permittivity of 1, where the two parts are equal.
        if self._impedance.real <= abs(self._impedance.imag) * (1 + 1e-12):
            raise InputError(
                f"ground_permittivity of {self.ground_permittivity:g} gives a ground impedance "
                "that ITM cannot use. Average ground has 15."
            )

    @property
    def median_radius_km(self) -> float:
        """At sea level. Each path has a radius of its own, which is less over high ground."""
        return ground.earth_radius_m(self.n0) / 1000

    @property
    def percent_range(self) -> Range:
        if self.mdvar % 10 != SINGLE_MESSAGE:
            return self.time_percents
        only = float(np.clip(self.situation_percent, *self.time_percents))
        return only, only

    def under_free_space_db(self, time_percent: float | None) -> float:
        return _greatest_gain_db(self._variability, float(need_percent(self.edition, time_percent)))

    def at_median(self) -> Self:
        return replace(self, location_percent=50.0, situation_percent=50.0)

    def assumptions(self) -> list[Notice]:
        ground_words = (
            f"The radio climate is {self.climate}. All the ground has a relative permittivity of "
            f"{self.ground_permittivity:g} and a conductivity of "
            f"{self.ground_conductivity_s_per_m:g} S/m."
        )
        return [
            *super().assumptions(),
            Notice("itm-climate-and-ground", ground_words),
            notices.variability_assumption(self._variability),
        ]

    def warnings(self) -> list[Notice]:
        return [
            *notices.frequency_warnings(self.frequency_ghz),
            *notices.percentage_warnings(self._variability),
        ]

    def time_warnings(self, time_percent: float | None) -> list[Notice]:
        return [] if time_percent is None else notices.time_warnings(time_percent)

    def check(self, transmitter_m: ArrayLike, receiver_m: ArrayLike, percent: float | None) -> None:
        percent = need_percent(self.edition, percent)
        if self.mdvar % 10 == SINGLE_MESSAGE and percent != self.situation_percent:
            raise InputError(
                f"mdvar = {self.mdvar} takes situation_percent, which is "
                f"{self.situation_percent:g}, for time as well, so it has no loss for a "
                f"time_percent of {percent:g}. Make the two equal, "
                f"or use mdvar = {self.mdvar + 2}."
            )
        super().check(transmitter_m, receiver_m, percent)
        # Screening leaves out pairs by this bound.
        if self.under_free_space_db(percent) > UNDER_FREE_SPACE_DB:
            raise InputError(
                f"time_percent of {percent:g}, with so small a situation_percent or "
                f"location_percent, can give a loss over {UNDER_FREE_SPACE_DB:g} dB under that of "
                "free space. Bring one of them nearer to 50."
            )

    def path(
        self,
        profile: Profile,
        *,
        transmitter_height_m: float,
        receiver_height_m: float,
        time_percent: float,
    ) -> ITMPath:
        """One path as NTIA's software gives it, with its intermediate values and warnings.

        The profile's points must be evenly spaced, and only its ground counts. As in that
        software, `time_percent` is anything between 0 and 100, and a single message ignores it.
        """
        within("transmitter_height_m", transmitter_height_m, *self.transmitter_heights_m)
        within("receiver_height_m", receiver_height_m, *self.receiver_heights_m)
        within("time_percent", time_percent, 0, 100, ends=False)
        heights_m = transmitter_height_m, receiver_height_m
        found = analyse_profile(profile.ground_m, even_step_m(profile), *heights_m, self.n0)
        reference_db, working = reference_attenuation(found, self._radio)
        self._refuse_unsolved(found, reference_db)
        variability = self._variability
        spreads, free_space_db = variability.spreads(found), self._free_space_db(found)
        arrays = {name: each[name] for each in (found, working) for name in each.dtype.names or ()}
        arrays |= {
            "loss_db": free_space_db
            + variability.attenuation_db(reference_db, spreads, time_percent),
            "free_space_db": free_space_db,
            "reference_attenuation_db": reference_db,
            "effective_distance_m": spreads.effective_distance_m,
            "climate_gain_db": spreads.median_db,
            "time_spread_db": variability.time_spread_db(spreads, time_percent),
            "location_spread_db": spreads.location_db,
            "situation_spread_db": spreads.situation_db,
        }
        values: dict[str, Any] = {name: float(each[0]) for name, each in arrays.items()}
        values |= {
            "is_clear": bool(values["is_clear"]),
            "mode": int(values["mode"]),
            "warnings": self._cautions(found, time_percent),
            "ground_impedance": self._impedance,
        }
        return ITMPath(**{field.name: values[field.name] for field in fields(ITMPath)})

    def path_losses_db(
        self,
        profile: Profile,
        *,
        transmitter_height_m: float,
        receiver_height_m: float,
        time_percent: float | None = None,
    ) -> dict[str, float]:
        """`loss_db` and `free_space_db`. `path` gives every intermediate value."""
        self.check(transmitter_height_m, receiver_height_m, time_percent)
        found = self.path(
            profile,
            transmitter_height_m=transmitter_height_m,
            receiver_height_m=receiver_height_m,
            time_percent=need_percent(self.edition, time_percent),
        )
        return {"loss_db": found.loss_db, "free_space_db": found.free_space_db}

    def ray_loss_db(self, paths: RayPaths, time_percent: float | None) -> Floats:
        percent = need_percent(self.edition, time_percent)
        found = paths.once((sweep_rays, self.n0), lambda: sweep_rays(paths, self.n0))
        return np.asarray(self._loss_table_db(found, [percent])[0])

    def clear_loss_db(self, paths: RayPaths, time_percent: float | None) -> Floats:
        found, percent = sweep_rays(paths, self.n0), need_percent(self.edition, time_percent)
        spreads = self._variability.spreads(found)
        return self._free_space_db(found) + self._variability.attenuation_db(0, spreads, percent)

    def ray_table(
        self, paths: RayPaths, time_percents: ArrayLike, *, far_horizon: bool = False
    ) -> LossTable:
        """The sweep finds both horizons anyway, and all percentages share each path's terms."""
        found = sweep_rays(paths, self.n0)
        percents = np.clip(np.ravel(time_percents), *self.percent_range)
        covered, row = np.unique(percents, return_inverse=True)
        site_mrad, far_mrad = (1000 * np.arctan(found[name]) for name in ("slope_1", "slope_2"))
        return LossTable(self._loss_table_db(found, covered.tolist())[row], site_mrad, far_mrad)

    def ray_limits(self, paths: RayPaths, time_percent: float | None) -> Booleans:
        found = sweep_rays(paths, self.n0)
        return cautions.find_limits(paths, found, reference_attenuation(found, self._radio)[0])

    def _loss_table_db(self, paths: Records, time_percents: list[float]) -> Floats:
        # Where there is no solution the terrain causes no loss, which errs towards interference.
        reference_db = np.fmax(reference_attenuation(paths, self._radio)[0], 0)
        variability = self._variability
        spreads = variability.spreads(paths)
        rows = [variability.attenuation_db(reference_db, spreads, each) for each in time_percents]
        return self._free_space_db(paths) + np.array(rows)

    def _free_space_db(self, paths: Records) -> Floats:
        """Over the horizontal distance, with NTIA's rounded constant."""
        return np.asarray(32.45 + 20 * np.log10(self.frequency_ghz * paths["distance_m"]))

    def _refuse_unsolved(self, path: Records, reference_db: Floats) -> None:
        if cautions.has_refractivity_out_of_range(path)[0]:
            raise NoSolutionError(
                f"At the mean height of this path, n0 = {self.n0:g} gives a surface refractivity "
                f"of {path['surface_refractivity'][0]:.1f} N-units, and ITM takes 150 to 400."
            )
        if np.isnan(reference_db[0]):
            raise NoSolutionError(
                "ITM has no solution for diffraction on this path: a horizon is too near for so "
                "conductive a ground at this frequency. Use the ground_permittivity and "
                "ground_conductivity_s_per_m of land, or another model."
            )

    def _cautions(self, path: Records, time_percent: float) -> Caution:
        found = Caution(int(cautions.path_cautions(path)[0]))
        if notices.frequency_warnings(self.frequency_ghz):
            found |= Caution.FREQUENCY
        if (
            max(map(abs, self._variability.deviates(time_percent)))
            > cautions.GREATEST_USUAL_DEVIATE
        ):
            found |= Caution.EXTREME_PERCENTAGE
        return found

    @property
    def _wave_number_per_m(self) -> float:
        return 1000 * self.frequency_ghz / 47.7

    @property
    def _impedance(self) -> complex:
        loss_term = 18 * self.ground_conductivity_s_per_m / self.frequency_ghz
        permittivity = complex(self.ground_permittivity, loss_term)
        horizontal = cmath.sqrt(permittivity - 1)
        return horizontal if self.polarization == "horizontal" else horizontal / permittivity

    @property
    def _variability(self) -> Variability:
        percents = self.location_percent, self.situation_percent
        return Variability(CLIMATES[self.climate], self.mdvar, self._wave_number_per_m, *percents)

    @cached_property
    def _radio(self) -> Records:
        mhz = 1000 * self.frequency_ghz
        return np.array([(mhz, math.cbrt(mhz), self._wave_number_per_m, self._impedance)], RADIO)
