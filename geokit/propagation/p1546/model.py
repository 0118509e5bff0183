"""P.1546-6's settings, and its corrections to the curves in the order of Annex 6."""

import math
from dataclasses import dataclass, fields, replace
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats
from geokit.errors import InputError, require_range, suggest
from geokit.propagation.checks import positive, within
from geokit.propagation.model import (
    LOWEST_HEIGHT_M,
    Model,
    Range,
    check_height,
    need_percent,
)
from geokit.propagation.p526.edges import knife_edge_loss_db
from geokit.propagation.p1546.curves import (
    Curves,
    clear_distance_km,
    deviate,
    greatest_field,
    log_between,
    mixed_field,
)
from geokit.propagation.p1546.paths import Paths, analyse_profile
from geokit.propagation.p1546.sweep import analyse_rays
from geokit.propagation.ray_paths import RayPaths
from geokit.result import Notice
from geokit.terrain.profile import Profile

HIGHEST_EFFECTIVE_M = 3000.0
# Each one's usual clutter height, and its spread over locations in dB where terrain is unknown.
ENVIRONMENTS = {
    "rural": (10.0, 12.0),
    "suburban": (10.0, 10.0),
    "urban": (15.0, 8.0),
    "dense-urban": (20.0, 8.0),
    "sea": (10.0, 0.0),
}
OPEN_ENVIRONMENTS = ("rural", "sea")


@dataclass(frozen=True)
class Field:
    """A prediction and its steps. Fields are for 1 kW e.r.p., which is 32.15 dBW e.i.r.p.

    Attributes:
        field_dbuv_per_m: Exceeded for the percentages of time and of locations.
        loss_db: The equivalent basic transmission loss, (40).
        max_dbuv_per_m, curves_dbuv_per_m, troposcatter_dbuv_per_m: E_max, the curves' field
            before any correction, and E_ts.
        clearance_db, receiver_db, transmitter_db, slope_db: The corrections of §§11, 9, 10 and 14.
    """

    field_dbuv_per_m: Floats
    loss_db: Floats
    max_dbuv_per_m: Floats
    curves_dbuv_per_m: Floats
    troposcatter_dbuv_per_m: Floats
    clearance_db: Floats
    receiver_db: Floats
    transmitter_db: Floats
    slope_db: Floats


@dataclass(frozen=True, kw_only=True)
class P1546(Model):
    """Recommendation ITU-R P.1546-6 at one frequency.

    Attributes:
        curves: The ITU's curves, from `geokit.inputs.read_p1546_curves`.
        frequency_ghz: 0.03 to 4.
        location_percent: The share of places where the field is exceeded, 1 to 99.
        environment: At the receiver: "rural", "suburban", "urban", "dense-urban" or "sea".
        receiver_clutter_m: R₂ in a built-up environment. By default 10, 15 or 20 m.
        transmitter_clutter_m: R₁, or None for a transmitter in the clear.
        area_width_m: The side of the square that `location_percent` is of. None takes the spread
            that §12 gives for predictions without terrain.
        sea: "cold" or "warm".
    """

    curves: Curves
    frequency_ghz: float
    location_percent: float = 50.0
    environment: str = "rural"
    receiver_clutter_m: float | None = None
    transmitter_clutter_m: float | None = None
    area_width_m: float | None = 500.0
    sea: str = "cold"

    edition: ClassVar[str] = "ITU-R P.1546-6"
    note: ClassVar[str] = (
        f"Losses follow {edition}, with the transmitter as its base station. Its curves are for "
        "temperate climates: the adjustment of its Annex 7 is not included."
    )
    has_terminal_clutter: ClassVar[bool] = True
    longest_km: ClassVar[float] = 1000.0
    frequencies_ghz: ClassVar[Range] = (0.03, 4)
    time_percents: ClassVar[Range] = (1.0, 50.0)
    transmitter_heights_m: ClassVar[Range] = (LOWEST_HEIGHT_M, HIGHEST_EFFECTIVE_M)
    receiver_heights_m: ClassVar[Range] = (1.0, HIGHEST_EFFECTIVE_M)
    terrain_needs: ClassVar[frozenset[str]] = frozenset({"heights", "zones"})
    is_reciprocal: ClassVar[bool] = False

    def __post_init__(self) -> None:
        require_range("frequency_ghz", self.frequency_ghz, *self.frequencies_ghz)
        require_range("location_percent", self.location_percent, 1, 99)
        for name, known in (("environment", ENVIRONMENTS), ("sea", ("cold", "warm"))):
            if (word := getattr(self, name)) not in known:
                raise InputError(f'{name} is "{word}". {suggest(word, known)}')
        for name in ("receiver_clutter_m", "transmitter_clutter_m"):
            require_range(name, getattr(self, name) or 0, 0, 1000)
        if self.area_width_m is not None:
            require_range("area_width_m", self.area_width_m, 1, 10_000)

    def at_median(self) -> Self:
        return replace(self, location_percent=50.0)

    def assumptions(self) -> list[Notice]:
        around = f"A receiver on land is in {self.environment} surroundings"
        if self.environment == "sea":
            around = "Every receiver is at sea, or beside it with nothing in the way"
        elif self.environment not in OPEN_ENVIRONMENTS:
            given_m = self.receiver_clutter_m
            clutter_m = ENVIRONMENTS[self.environment][0] if given_m is None else given_m
            around += f", among clutter {clutter_m:g} m high"
        siting = "clear of clutter"
        if self.transmitter_clutter_m is not None:
            siting = f"among clutter {self.transmitter_clutter_m:g} m high"
        places = f"{self.location_percent:g} % of locations"
        if self.location_percent != 50 and self.area_width_m is not None:
            places += f" in a square {self.area_width_m:g} m wide, on land"
        return [
            *super().assumptions(),
            Notice(
                "p1546-environment",
                f"{around}. The transmitter is {siting}. Losses are not exceeded at {places}.",
            ),
            Notice(
                "p1546-sea",
                f"The sea is {self.sea}, and coastal land counts as land. A receiver in the sea "
                "zone has the sea's height correction, even below the 3 m from which that is meant "
                "to hold.",
            ),
            Notice(
                "p1546-effective-height",
                "The transmitter's effective height and both clearance angles come from each "
                "path's terrain. The height is held to 3000 m at most, and over sea to 3 m at "
                "least.",
            ),
        ]

    def check(self, transmitter_m: ArrayLike, receiver_m: ArrayLike, percent: float | None) -> None:
        """As for any model, but each limit that is the Recommendation's own is named as such."""
        check_height("transmitter_height_m", transmitter_m)
        check_height("receiver_height_m", receiver_m)
        within("For P.1546, the transmitter's height_m", transmitter_m, highest=HIGHEST_EFFECTIVE_M)
        lowest_m = 3 if self.environment == "sea" else self.receiver_heights_m[0]
        within("For P.1546, the receiver's height_m", receiver_m, lowest_m, HIGHEST_EFFECTIVE_M)
        require_range("time_percent", need_percent(self.edition, percent), *self.time_percents)

    def field(self, paths: Paths, *, time_percent: float) -> Field:
        """The field and the loss on each path. An effective height over 3000 m counts as 3000."""
        self.check(paths.transmitter_height_m, paths.receiver_height_m, time_percent)
        for name, values in vars(paths).items():
            within(name, 0 if values is None else values)
        within("distance_km", positive("distance_km", paths.distance_km), highest=self.longest_km)
        within("sea_fraction", paths.sea_fraction, 0, 1)
        return self._predict(paths, time_percent)

    def ray_loss_db(self, paths: RayPaths, time_percent: float | None) -> Floats:
        return self._predict(analyse_rays(paths), need_percent(self.edition, time_percent)).loss_db

    def path_losses_db(
        self,
        profile: Profile,
        *,
        transmitter_height_m: float,
        receiver_height_m: float,
        time_percent: float | None = None,
    ) -> dict[str, float]:
        """`loss_db`; and free space, the bare curves and troposcatter, before any correction."""
        path = analyse_profile(
            profile, transmitter_height_m=transmitter_height_m, receiver_height_m=receiver_height_m
        )
        field = self.field(path, time_percent=need_percent(self.edition, time_percent))
        parts = {
            "loss_db": field.field_dbuv_per_m,
            "free_space_db": greatest_field(path.distance_km),
        }
        if profile.distance_km[-1] >= 1:  # A shorter path only starts from these, at 1 km.
            parts["curves_db"] = field.curves_dbuv_per_m
            parts["troposcatter_db"] = field.troposcatter_dbuv_per_m
        return {name: float(self._loss_db(each)) for name, each in parts.items()}

    def _predict(self, paths: Paths, t: float) -> Field:
        given = {name: each for name, each in vars(paths).items() if each is not None}
        shape = np.broadcast_shapes(*map(np.shape, given.values()))
        of = {
            name: np.broadcast_to(each, shape).astype(float).ravel() for name, each in given.items()
        }
        f, d, sea_share = 1000 * self.frequency_ghz, of["distance_km"], of["sea_fraction"]
        h_1 = np.minimum(of["effective_height_m"], HIGHEST_EFFECTIVE_M)
        h_a, h_2 = of["transmitter_height_m"], of["receiver_height_m"]
        at_sea = (of["receiver_at_sea"] > 0) | (self.environment == "sea")
        x, rise_km = np.maximum(d, 1), (of["ground_rise_m"] + h_2 - h_a) / 1000
        slant = np.hypot(d, rise_km)  # (37a)
        # As in Study Group 3's examples, the limit has the slope correction in it.
        limit = greatest_field(d, sea_share, t) + 20 * np.log10(d / slant)
        curves = mixed_field(self.curves, self.sea, f, t, x, h_1, sea_share, limit)

        clearance: Floats = np.zeros(d.shape)
        scatter: Floats = np.full(d.shape, -np.inf)
        if (angle := of.get("receiver_clearance_deg")) is not None:  # (32)
            nu = 0.065 * np.clip(angle, 0.55, 40) * math.sqrt(f)
            clearance = knife_edge_loss_db(0.036 * math.sqrt(f)) - knife_edge_loss_db(nu)
            if "transmitter_clearance_deg" in of:
                scatter = self._troposcatter(x, angle + of["transmitter_clearance_deg"], t)
        receiver = self._receiver_db(x, h_1, h_2, at_sea)
        transmitter: Floats = np.zeros(d.shape)
        if self.transmitter_clutter_m is not None:  # (30)
            transmitter = -self._clutter_db(self.transmitter_clutter_m - h_a)
        slope = 20 * np.log10(x / np.hypot(x, rise_km))  # (37)
        e = np.maximum(curves + clearance, scatter) + receiver + transmitter + slope

        if (d < 1).any():  # (38)
            nearest = np.hypot(0.04, rise_km)
            short = log_between(slant, nearest, greatest_field(nearest), np.hypot(1, rise_km), e)
            e = np.select([d <= 0.04, d < 1], [greatest_field(slant), short], e)
        if self.location_percent != 50:  # (33), (34)
            spread_db = ENVIRONMENTS[self.environment][1]
            if self.area_width_m is not None:
                spread_db = (0.024 * self.frequency_ghz + 0.52) * self.area_width_m**0.28
            e = e + np.where(at_sea, 0, deviate(self.location_percent) * spread_db)
        e = np.minimum(e, limit)
        steps = e, self._loss_db(e), limit, curves, scatter, clearance, receiver, transmitter, slope
        named = zip(fields(Field), steps, strict=True)
        return Field(**{each.name: values.reshape(shape)[()] for each, values in named})

    def _loss_db(self, field_dbuv_per_m: Floats) -> Floats:
        return 139.3 - field_dbuv_per_m + 20 * math.log10(1000 * self.frequency_ghz)  # (40)

    def _troposcatter(self, x: Floats, clearances_deg: Floats, t: float) -> Floats:
        """(35), (36)."""
        log_f = math.log10(1000 * self.frequency_ghz)
        angle_deg = np.maximum(np.degrees(x / self.median_radius_km) + clearances_deg, 0)
        fixed_db = 24.4 - 5 * log_f + 2.5 * (log_f - 3.3) ** 2 + 0.15 * 325
        return fixed_db + 10.1 * math.log10(50 / t) ** 0.7 - 20 * np.log10(x) - 10 * angle_deg

    def _receiver_db(self, x: Floats, h_1: Floats, h_2: Floats, at_sea: ArrayLike) -> Floats:
        """§9."""
        f = 1000 * self.frequency_ghz
        k_h2 = 3.2 + 6.2 * math.log10(f)
        gain_db = open_db = k_h2 * np.log10(h_2 / 10)
        if self.environment not in OPEN_ENVIRONMENTS:
            usual_m = ENVIRONMENTS[self.environment][0]
            r_2 = usual_m if self.receiver_clutter_m is None else self.receiver_clutter_m
            r = np.maximum((1000 * x * r_2 - 15 * h_1) / (1000 * x - 15), 1)  # (27)
            gain_db = np.where(h_2 < r, 6.03 - self._clutter_db(r - h_2), k_h2 * np.log10(h_2 / r))
            gain_db -= k_h2 * np.log10(np.maximum(10 / r, 1))  # (28)
        if not np.any(at_sea):
            return gain_db
        d_10, d_h2 = clear_distance_km(f, h_1, 10), clear_distance_km(f, h_1, h_2)  # (29)
        share = np.clip(np.log(x / d_h2) / np.maximum(np.log(d_10 / d_h2), 1e-12), 0, 1)
        return np.where(at_sea, open_db * np.where(h_2 < 10, share, 1), gain_db)

    def _clutter_db(self, depth_m: Floats) -> Floats:
        """The loss over clutter 27 m away, whose top is `depth_m` above the antenna."""
        product = 1000 * self.frequency_ghz * depth_m * np.degrees(np.arctan(depth_m / 27))
        return knife_edge_loss_db(np.copysign(0.0108 * np.sqrt(product), depth_m))
