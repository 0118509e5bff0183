"""Recommendation ITU-R P.525-2: free space, and the ways to state the level of a wave.

The constants are exact where the text rounds them, by up to 0.05 dB. Arrays broadcast. A received
power is that of an isotropic antenna. A level in some bandwidth stays in that bandwidth.
"""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from geokit.antennas.pattern import SPEED_OF_LIGHT_M_PER_S
from geokit.arrays import Floats
from geokit.errors import require_range
from geokit.propagation.model import Model, refuse_percent
from geokit.propagation.ray_paths import RayPaths
from geokit.result import Notice
from geokit.terrain.profile import Profile

__all__ = [
    "eirp_from_field",
    "eirp_from_pfd",
    "field_from_eirp",
    "field_from_pfd",
    "field_from_power",
    "free_space_distance_m",
    "free_space_loss_db",
    "pfd_from_eirp",
    "pfd_from_field",
    "pfd_from_power",
    "power_from_field",
    "power_from_pfd",
    "radar_loss_db",
]

EDITION = "ITU-R P.525-2"

# (5): 120π ohms, and from volts to microvolts.
_FIELD_OVER_PFD_DB = 10 * math.log10(120 * math.pi) + 120


@dataclass(frozen=True, kw_only=True)
class P525(Model):
    """Free space as a model for paths and maps. It reads no terrain: the ground is level."""

    frequency_ghz: float

    edition: ClassVar[str] = EDITION
    note: ClassVar[str] = (
        f"Losses are those of free space, by {EDITION}. The terrain, the Earth's curve and the "
        "air are all left out."
    )
    terrain_needs: ClassVar[frozenset[str]] = frozenset()

    def __post_init__(self) -> None:
        require_range("frequency_ghz", self.frequency_ghz, *self.frequencies_ghz)

    @property
    def median_radius_km(self) -> float:
        return math.inf

    def assumptions(self) -> list[Notice]:
        distance = "Distance is between the antennas, with the ground taken as level."
        return [*super().assumptions(), Notice("level-ground", distance)]

    def check(self, transmitter_m: ArrayLike, receiver_m: ArrayLike, percent: float | None) -> None:
        super().check(transmitter_m, receiver_m, percent)
        if self.time_percents is None:
            refuse_percent(self.edition, percent)

    def loss_db(self, distance_m: ArrayLike, rise_m: ArrayLike) -> Floats:
        """Between antennas `distance_m` apart on the map, one `rise_m` higher than the other."""
        return free_space_loss_db(np.hypot(distance_m, rise_m), self.frequency_ghz)

    def ray_loss_db(self, paths: RayPaths, time_percent: float | None) -> Floats:
        return self.loss_db(paths.distance_m, paths.far_height_m[paths.ray] - paths.site_height_m)

    def path_losses_db(
        self,
        profile: Profile,
        *,
        transmitter_height_m: float,
        receiver_height_m: float,
        time_percent: float | None = None,
    ) -> dict[str, float]:
        self.check(transmitter_height_m, receiver_height_m, time_percent)
        rise_m = receiver_height_m - transmitter_height_m
        return {"loss_db": float(self.loss_db(1000 * profile.distance_km[-1], rise_m))}


def wavelength_m(frequency_ghz: ArrayLike) -> Floats:
    return np.divide(SPEED_OF_LIGHT_M_PER_S / 1e9, frequency_ghz)


def free_space_loss_db(distance_m: ArrayLike, frequency_ghz: ArrayLike) -> Floats:
    """Equation (3)."""
    per_metre = 4 * math.pi / wavelength_m(frequency_ghz)
    # A plain number leaves distances of 32 bits as they are.
    return 20 * np.log10(np.multiply(distance_m, per_metre if per_metre.ndim else float(per_metre)))


def free_space_distance_m(loss_db: ArrayLike, frequency_ghz: ArrayLike) -> Floats:
    """The distance at which free space gives a loss."""
    return wavelength_m(frequency_ghz) / (4 * math.pi) * 10 ** np.divide(loss_db, 20)


def radar_loss_db(
    distance_m: ArrayLike, frequency_ghz: ArrayLike, *, cross_section_m2: ArrayLike
) -> Floats:
    """Equation (6): to a target and back."""
    target_db = 10 * np.log10(cross_section_m2) - _isotropic_area_db(frequency_ghz)
    return 2 * free_space_loss_db(distance_m, frequency_ghz) - target_db


def pfd_from_eirp(eirp_dbw: ArrayLike, distance_m: ArrayLike) -> Floats:
    """The power flux-density in free space, in dB(W/m²)."""
    return np.subtract(eirp_dbw, _sphere_area_db(distance_m))


def eirp_from_pfd(pfd_dbw_per_m2: ArrayLike, distance_m: ArrayLike) -> Floats:
    """The e.i.r.p. in dBW that gives a power flux-density in free space."""
    return np.add(pfd_dbw_per_m2, _sphere_area_db(distance_m))


def field_from_eirp(eirp_dbw: ArrayLike, distance_m: ArrayLike) -> Floats:
    """Equation (7): the field strength in free space, in dB(µV/m)."""
    return field_from_pfd(pfd_from_eirp(eirp_dbw, distance_m))


def eirp_from_field(field_dbuv_per_m: ArrayLike, distance_m: ArrayLike) -> Floats:
    """The e.i.r.p. in dBW that gives a field strength in free space."""
    return eirp_from_pfd(pfd_from_field(field_dbuv_per_m), distance_m)


def pfd_from_field(field_dbuv_per_m: ArrayLike) -> Floats:
    """Equation (10), in dB(W/m²)."""
    return np.subtract(field_dbuv_per_m, _FIELD_OVER_PFD_DB)


def field_from_pfd(pfd_dbw_per_m2: ArrayLike) -> Floats:
    """In dB(µV/m)."""
    return np.add(pfd_dbw_per_m2, _FIELD_OVER_PFD_DB)


def power_from_pfd(pfd_dbw_per_m2: ArrayLike, frequency_ghz: ArrayLike) -> Floats:
    """Equation (5): the received power in dBW."""
    return np.add(pfd_dbw_per_m2, _isotropic_area_db(frequency_ghz))


def pfd_from_power(power_dbw: ArrayLike, frequency_ghz: ArrayLike) -> Floats:
    """In dB(W/m²). With an e.i.r.p. less any model's loss as the power, it serves any model."""
    return np.subtract(power_dbw, _isotropic_area_db(frequency_ghz))


def power_from_field(field_dbuv_per_m: ArrayLike, frequency_ghz: ArrayLike) -> Floats:
    """Equation (8): the received power in dBW."""
    return power_from_pfd(pfd_from_field(field_dbuv_per_m), frequency_ghz)


def field_from_power(power_dbw: ArrayLike, frequency_ghz: ArrayLike) -> Floats:
    """In dB(µV/m). With an e.i.r.p. less any model's loss as the power, it is equation (9)."""
    return field_from_pfd(pfd_from_power(power_dbw, frequency_ghz))


def _sphere_area_db(radius_m: ArrayLike) -> Floats:
    return 10 * math.log10(4 * math.pi) + 20 * np.log10(radius_m)


def _isotropic_area_db(frequency_ghz: ArrayLike) -> Floats:
    return 10 * np.log10(wavelength_m(frequency_ghz) ** 2 / (4 * math.pi))
