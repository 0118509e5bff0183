"""P.526-10 as a model for paths and maps: free space, plus cascaded knife edges."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.errors import require_range
from geokit.propagation.model import Model, Range, refuse_percent
from geokit.propagation.p525 import free_space_loss_db, wavelength_m
from geokit.propagation.p526.cascades import cascaded_edges_loss_db, three_edges_loss_db
from geokit.propagation.p526.edges import EARTH_RADIUS_KM
from geokit.propagation.p526.sweep import find_edges
from geokit.propagation.ray_paths import RayPaths
from geokit.result import Notice
from geokit.terrain.profile import Profile


@dataclass(frozen=True, kw_only=True)
class P526(Model):
    """Free space plus the diffraction of Recommendation ITU-R P.526-10 §4.4.2.

    Attributes:
        frequency_ghz: 0.03 to 3000.
        effective_earth_radius_km: The effective radius.
    """

    frequency_ghz: float
    effective_earth_radius_km: float = EARTH_RADIUS_KM

    edition: ClassVar[str] = "ITU-R P.526-10"
    note: ClassVar[str] = (
        f"Losses are free space plus diffraction over up to three knife edges, by {edition} "
        "§4.4.2. Gases are left out. So are troposcatter and ducting, which can make the loss far "
        "beyond the horizon much lower."
    )
    clutter_note: ClassVar[str] = "It counts as solid ground at every point between the antennas."
    frequencies_ghz: ClassVar[Range] = (0.03, 3000)
    terrain_needs: ClassVar[frozenset[str]] = frozenset({"heights", "clutter"})

    def __post_init__(self) -> None:
        require_range("frequency_ghz", self.frequency_ghz, *self.frequencies_ghz)
        require_range("effective_earth_radius_km", self.effective_earth_radius_km, 1000, 1e9)

    @property
    def median_radius_km(self) -> float:
        return self.effective_earth_radius_km

    def assumptions(self) -> list[Notice]:
        radius = f"The Earth's effective radius is {self.effective_earth_radius_km:,.0f} km."
        smooth = "Far over sea or a plain, three edges give less loss than a smooth Earth does."
        return [
            *super().assumptions(),
            Notice("effective-earth-radius", radius),
            Notice("p526-three-edges", smooth),
        ]

    def check(self, transmitter_m: ArrayLike, receiver_m: ArrayLike, percent: float | None) -> None:
        super().check(transmitter_m, receiver_m, percent)
        if self.time_percents is None:
            refuse_percent(self.edition, percent)

    def ray_loss_db(self, paths: RayPaths, time_percent: float | None) -> Floats:
        edges = find_edges(
            paths, float(wavelength_m(self.frequency_ghz)), self.effective_earth_radius_km
        )
        distance_m = paths.distance_m
        clear_db = free_space_loss_db(np.hypot(distance_m, paths.rise_m), self.frequency_ghz)
        main, before, after = edges.T
        return clear_db + three_edges_loss_db(main, before, after, distance_m / 1000)

    def path_losses_db(
        self,
        profile: Profile,
        *,
        transmitter_height_m: float,
        receiver_height_m: float,
        time_percent: float | None = None,
    ) -> dict[str, float]:
        """`loss_db`, and `free_space_db` for the same path with nothing in the way."""
        self.check(transmitter_height_m, receiver_height_m, time_percent)
        excess_db = cascaded_edges_loss_db(
            profile,
            self.frequency_ghz,
            transmitter_height_m=transmitter_height_m,
            receiver_height_m=receiver_height_m,
            effective_earth_radius_km=self.effective_earth_radius_km,
        )
        rise_m = profile.ground_m[-1] + receiver_height_m - profile.ground_m[0]
        slant_m = math.hypot(1000 * profile.distance_km[-1], rise_m - transmitter_height_m)
        clear_db = float(free_space_loss_db(slant_m, self.frequency_ghz))
        return {"loss_db": clear_db + excess_db, "free_space_db": clear_db}
