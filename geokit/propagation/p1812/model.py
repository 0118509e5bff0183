"""P.1812's settings, and the equations in which it differs from P.452."""

import math
from dataclasses import dataclass, replace
from typing import ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Booleans, Floats, Records
from geokit.errors import InputError, require_range
from geokit.propagation.model import Range, need_percent
from geokit.propagation.p452.clear_air import DEFAULT_DELTA_N, DEFAULT_N0, ClearAir
from geokit.propagation.p1812 import locations
from geokit.propagation.ray_paths import RayPaths
from geokit.result import Notice
from geokit.result.path_limits import PathLimit
from geokit.terrain.profile import Profile, Zone

EDITION = "ITU-R P.1812-8"
_HIGHEST_LATITUDE_DEG = 80.0
_LIMITS = (
    PathLimit(
        "antenna-below-clutter",
        "an antenna is below the clutter beside it, so the loss depends on the step of {step_m} m, "
        "by up to 13 dB",
        "Agree terrain.step_m with the other party. A longer step gives less loss.",
    ),
    PathLimit(
        "location-percent-idle",
        "the percentage of locations has no effect, since the antenna is at sea or 10 m or more "
        "above its clutter",
        "Give terrain.clutter, or check propagation.uncertain_end.",
    ),
    PathLimit("latitude-beyond-range", f"the site is nearer to a pole than {EDITION} covers (80°)"),
)


@dataclass(frozen=True, kw_only=True)
class P1812(ClearAir):
    """The point-to-area model of Recommendation ITU-R P.1812-8 at one frequency and climate.

    Attributes:
        frequency_ghz: 0.03 to 6.
        delta_n, n0, polarization: As for `P452`.
        location_percent: The share of places, from 1 to 99, at which the loss is not exceeded.
        area_width_m: The side of the square that holds those places.
        location_sigma_db: Their standard deviation, in place of that of equation (64).
        building_entry_loss_db, building_entry_sigma_db: Its median and standard deviation, for an
            antenna indoors.
        uncertain_end: The end to which the locations and the building apply.
    """

    frequency_ghz: float
    delta_n: float = DEFAULT_DELTA_N
    n0: float = DEFAULT_N0
    polarization: Literal["horizontal", "vertical"] = "horizontal"
    location_percent: float = 50.0
    area_width_m: float = 500.0
    location_sigma_db: float | None = None
    building_entry_loss_db: float | None = None
    building_entry_sigma_db: float | None = None
    uncertain_end: Literal["receiver", "transmitter"] = "receiver"

    edition: ClassVar[str] = EDITION
    note: ClassVar[str] = (
        f"Losses follow {EDITION}, which has no gases or rain. Its equations also serve paths "
        "under 250 m, which it does not cover."
    )
    clutter_note: ClassVar[str] = "It counts at every point between the antennas, however near."
    longest_km: ClassVar[float] = 3000.0
    frequencies_ghz: ClassVar[Range] = (0.03, 6)
    time_percents: ClassVar[Range] = (1.0, 50.0)
    transmitter_heights_m: ClassVar[Range] = (1.0, 3000.0)
    receiver_heights_m: ClassVar[Range] = (1.0, 3000.0)
    path_limits: ClassVar[tuple[PathLimit, ...]] = _LIMITS
    clutter_free_km: ClassVar[float] = 1e-9  # (1d) leaves only the two ends bare.

    def __post_init__(self) -> None:
        super().__post_init__()
        require_range("location_percent", self.location_percent, 1, 99)
        require_range("area_width_m", self.area_width_m, 1, 10_000)
        require_range("location_sigma_db", self.location_sigma_db or 0, 0, 30)
        require_range("building_entry_loss_db", self.building_entry_loss_db or 0, 0, 100)
        require_range("building_entry_sigma_db", self.building_entry_sigma_db or 0, 0, 30)
        if self.uncertain_end not in ("receiver", "transmitter"):
            raise InputError(
                f'uncertain_end is {self.uncertain_end!r}; use "receiver" or "transmitter".'
            )
        if not self.is_indoors and self.building_entry_sigma_db is not None:
            raise InputError("building_entry_sigma_db needs building_entry_loss_db.")
        if self.is_indoors and self.location_percent != 50 and self.building_entry_sigma_db is None:
            raise InputError(
                "building_entry_sigma_db is missing. It decides the loss indoors, unless "
                "location_percent is 50."
            )

    @property
    def is_indoors(self) -> bool:
        return self.building_entry_loss_db is not None

    def check(self, transmitter_m: ArrayLike, receiver_m: ArrayLike, percent: float | None) -> None:
        if percent is not None and 0 < percent < self.time_percents[0]:
            raise InputError(
                f"time_percent is {percent:g}, and {EDITION} starts at 1. Use P.452 for rarer "
                "conditions."
            )
        super().check(transmitter_m, receiver_m, percent)

    def under_free_space_db(self, time_percent: float | None) -> float:
        """The focusing of (9a), by the floor of (69); and the rounding of the 92.4 dB in (8)."""
        return 2.6 * math.log10(50 / need_percent(EDITION, time_percent)) + 0.1

    @property
    def clutter_gain_db(self) -> float:
        """Clutter restores the spread of locations that (65) takes from an antenna in the open."""
        if self.is_indoors or self.location_percent >= 50:
            return 0.0
        return locations.deviate(self.location_percent) * self._sigma_db

    def at_median(self) -> Self:
        return replace(self, location_percent=50.0)

    def assumptions(self) -> list[Notice]:
        words = f"The loss is for {self.location_percent:g} % of locations"
        if self.location_percent != 50:
            words += f" of the {self.uncertain_end}, with a spread of {self._sigma_db:.1f} dB"
            if self.location_sigma_db is None:
                words += f" in a square {self.area_width_m:g} m wide"
        if self.is_indoors:
            words += (
                f". The {self.uncertain_end} is indoors, with a median building entry loss of "
                f"{self.building_entry_loss_db:g} dB"
            )
            if self.location_percent != 50:
                words += f" and a further spread of {self.building_entry_sigma_db:g} dB"
        return [*super().assumptions(), Notice("p1812-locations", f"{words}.")]

    def ray_limits(self, paths: RayPaths, time_percent: float | None) -> Booleans:
        limits, ray = np.zeros((len(_LIMITS), len(paths.ray)), bool), paths.ray
        if (clutter_m := paths.profiles.clutter_m) is not None:
            limits[0] = paths.site_height_m < clutter_m[ray, 1]
            limits[0] |= paths.far_height_m[ray] < clutter_m[ray, paths.end - 1]
        if self.location_percent != 50 and not self.is_indoors:
            limits[1] = self._ray_factors(paths) == 0
        limits[2] = abs(paths.profiles.rays.latitude) > _HIGHEST_LATITUDE_DEG
        return limits

    def final_loss_db(
        self, losses: Records, profile: Profile, transmitter_m: float, receiver_m: float
    ) -> float:
        end, height_m = (-1, receiver_m) if self.uncertain_end == "receiver" else (0, transmitter_m)
        at_sea = profile.zone[end] == Zone.SEA
        factor = locations.height_factor(height_m, profile.clutter_m[end], at_sea)
        return float(self._at_locations_db(losses, factor)[0])

    def _own_radio(self) -> dict[str, ArrayLike]:
        return {
            "scatter_fixed_db": 190.1 + self._scatter_frequency_db - 0.15 * self.n0,  # (44)
            "scatter_time_db": 10.125,  # (44)
            "blends_by_angle": True,  # (57)
        }

    def _ray_loss_db(self, paths: RayPaths, terms: Records, time_percent: float) -> Floats:
        factor = 0.0 if self.location_percent == 50 else self._ray_factors(paths)
        return self._at_locations_db(self.losses(terms, time_percent), factor)

    def _ray_table_db(self, paths: RayPaths, terms: Records, time_percents: Floats) -> Floats:
        covered, row = np.unique(np.clip(time_percents, *self.time_percents), return_inverse=True)
        return super()._ray_table_db(paths, terms, covered)[row]

    def _ray_factors(self, paths: RayPaths) -> Floats:
        """u of (65) at each path's uncertain end."""
        profiles, at_far_end = (
            paths.profiles,
            (self.uncertain_end == "receiver") == paths.site_transmits,
        )
        point = paths.ray, paths.end if at_far_end else 0
        height_m = paths.far_height_m[paths.ray] if at_far_end else paths.site_height_m
        clutter_m = 0.0 if profiles.clutter_m is None else profiles.clutter_m[point]
        return locations.height_factor(height_m, clutter_m, profiles.zone[point] == Zone.SEA)

    def _at_locations_db(self, losses: Records, height_factor: Floats | float) -> Floats:
        """(66) to (69). The `loss_db` of LOSSES is L_bc of (63)."""
        sigma_db = height_factor * self._sigma_db
        if self.is_indoors:
            sigma_db = math.hypot(self._sigma_db, self.building_entry_sigma_db or 0)
        spread_db = locations.deviate(self.location_percent) * sigma_db
        added_db = (self.building_entry_loss_db or 0) - spread_db
        return np.asarray(np.maximum(losses["line_of_sight_db"], losses["loss_db"] + added_db))

    @property
    def _sigma_db(self) -> float:
        if self.location_sigma_db is not None:
            return self.location_sigma_db
        return locations.location_sigma_db(self.frequency_ghz, self.area_width_m)
