"""What maps, lists of places and single paths need of a propagation model."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Any, ClassVar, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Booleans, Floats
from geokit.errors import InputError, require_range
from geokit.propagation.checks import within
from geokit.propagation.elevations import far_elevation_deg, site_elevation_deg
from geokit.propagation.ray_paths import RayPaths
from geokit.result import Notice
from geokit.result.path_limits import PathLimit
from geokit.terrain.profile import Profile

LOWEST_HEIGHT_M = 0.01
HIGHEST_HEIGHT_M = 20_000.0
# No model's loss is this far under free space: P.452's focusing gives 12.2 dB at 0.001 %.
UNDER_FREE_SPACE_DB = 15.0
Range = tuple[float, float]


class NoSolutionError(InputError):
    """A single path on which a model fails. Among many paths it has a cautious loss and a limit."""


@dataclass(frozen=True)
class LossTable:
    """The loss at each time percentage (rows) on each path (columns), and the paths' horizons.

    A horizon is the elevation at which a path leaves its antenna. The far one is None unless asked.
    """

    loss_db: Floats
    site_horizon_mrad: Floats
    far_horizon_mrad: Floats | None


class Model(Protocol):
    """A propagation model at one frequency. Losses are basic transmission losses in dB.

    A new model is a frozen dataclass under this class, with `frequency_ghz`, an `edition` and
    `path_losses_db`. It then works everywhere, one profile at a time. A `ray_loss_db` of its own
    only makes it faster. `time_percent` is None for a model that has no statistics of time.

    Attributes:
        edition: Its name in results.
        note: The edition, and what it leaves out, as a sentence.
        clutter_note: How it treats clutter, if a reader would not expect that.
        frequencies_ghz, time_percents, transmitter_heights_m, receiver_heights_m: Its ranges.
        terrain_needs: Which of a profile's "heights", "zones" and "clutter" it uses.
        is_reciprocal: False if it is meant only for a transmitter above its receiver.
        has_gases: Whether its loss includes that by atmospheric gases.
        has_ducting: Whether it has a mechanism of ducting, which can reach far past the horizon.
        path_limits: The conditions that `ray_limits` looks for.
        can_gain_from_hills: Whether hills on a path can give far less loss than open ground.
        has_terminal_clutter: Whether its loss includes a correction for clutter at an antenna.
    """

    frequency_ghz: float

    edition: ClassVar[str]
    note: ClassVar[str] = ""
    clutter_note: ClassVar[str] = ""
    longest_km: ClassVar[float] = 10_000.0
    frequencies_ghz: ClassVar[Range] = (1e-6, 3000.0)
    time_percents: ClassVar[Range | None] = None
    transmitter_heights_m: ClassVar[Range] = (LOWEST_HEIGHT_M, HIGHEST_HEIGHT_M)
    receiver_heights_m: ClassVar[Range] = (LOWEST_HEIGHT_M, HIGHEST_HEIGHT_M)
    terrain_needs: ClassVar[frozenset[str]] = frozenset({"heights", "zones", "clutter"})
    is_reciprocal: ClassVar[bool] = True
    has_gases: ClassVar[bool] = False
    has_ducting: ClassVar[bool] = False
    path_limits: ClassVar[tuple[PathLimit, ...]] = ()
    can_gain_from_hills: ClassVar[bool] = False
    has_terminal_clutter: ClassVar[bool] = False

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if not cls.__module__.startswith("geokit."):
            _adopt(cls)

    def path_losses_db(
        self,
        profile: Profile,
        *,
        transmitter_height_m: float,
        receiver_height_m: float,
        time_percent: float | None = None,
    ) -> dict[str, float]:
        """One path's `loss_db`, and the loss by each of the model's mechanisms."""
        raise InputError(f"{type(self).__name__} needs a method path_losses_db.")

    @property
    def median_radius_km(self) -> float:
        """The effective radius of the Earth."""
        return 6370 * 4 / 3

    @property
    def percent_range(self) -> Range | None:
        """The time percentages that it covers on every path, with its own settings."""
        return self.time_percents

    @property
    def least_gas_db_per_km(self) -> float:
        """What every one of its mechanisms loses in the air, at least."""
        return 0.0

    @property
    def sight_gas_db_per_km(self) -> float:
        """What a path in line of sight over land loses in the air."""
        return 0.0

    def under_free_space_db(self, time_percent: float | None) -> float:
        """A bound on how far its loss may be under that of free space and those gases."""
        return UNDER_FREE_SPACE_DB

    @property
    def clutter_gain_db(self) -> float:
        """A bound on how far clutter at an antenna may lower its loss."""
        return 0.0

    def at_median(self) -> Self:
        """The same model for 50 % of locations and of situations, if it has such settings."""
        return self

    def assumptions(self) -> list[Notice]:
        """What a result must say of the model and its settings."""
        return [Notice("propagation-model", self.note or f"Losses follow {self.edition}.")]

    def warnings(self) -> list[Notice]:
        """What limits every result of the model with these settings."""
        return []

    def time_warnings(self, time_percent: float | None) -> list[Notice]:
        """What limits every loss for this percentage of the time."""
        return []

    def ray_limits(self, paths: RayPaths, time_percent: float | None) -> Booleans:
        """Which paths (columns) have each of `path_limits` (rows)."""
        return np.zeros((len(self.path_limits), len(paths.ray)), bool)

    def check(self, transmitter_m: ArrayLike, receiver_m: ArrayLike, percent: float | None) -> None:
        """Refuse antenna heights, or a time percentage, that the model does not cover."""
        within("transmitter_height_m", transmitter_m, *self.transmitter_heights_m)
        within("receiver_height_m", receiver_m, *self.receiver_heights_m)
        if self.percent_range is not None:
            require_range("time_percent", need_percent(self.edition, percent), *self.percent_range)

    def ray_loss_db(self, paths: RayPaths, time_percent: float | None) -> Floats:
        """The loss on many paths at once, for inputs that have passed `check`."""
        loss_db = np.empty(len(paths.ray))
        for index, (ray, end) in enumerate(zip(paths.ray, paths.end, strict=True)):
            profile = paths.profiles.profile(ray, end)
            transmitter_m, receiver_m = paths.site_height_m, float(paths.far_height_m[ray])
            if not paths.site_transmits:
                profile, transmitter_m, receiver_m = profile.reversed(), receiver_m, transmitter_m
            loss_db[index] = self.path_losses_db(
                profile,
                transmitter_height_m=transmitter_m,
                receiver_height_m=receiver_m,
                time_percent=time_percent,
            )["loss_db"]
        return loss_db

    def clear_loss_db(self, paths: RayPaths, time_percent: float | None) -> Floats:
        """The loss that each path would have with nothing in the way."""
        from geokit.propagation.p525 import free_space_loss_db  # That module needs this one.

        return free_space_loss_db(paths.distance_m, self.frequency_ghz)

    def ray_table(
        self, paths: RayPaths, time_percents: ArrayLike, *, far_horizon: bool = False
    ) -> LossTable:
        """For a simulation. A percentage beyond the model's range has the loss at that end of it.

        A result must then say so: see `clamping`.
        """
        percents = np.ravel(time_percents)
        if self.percent_range is None:
            loss_db = np.tile(self.ray_loss_db(paths, None), (len(percents), 1))
        else:
            covered, row = np.unique(np.clip(percents, *self.percent_range), return_inverse=True)
            loss_db = np.array([self.ray_loss_db(paths, float(each)) for each in covered])[row]
        site_mrad = 1000 * np.radians(site_elevation_deg(paths, self.median_radius_km))
        if not far_horizon:
            return LossTable(loss_db, site_mrad, None)
        far_mrad = 1000 * np.radians(far_elevation_deg(paths, self.median_radius_km))
        return LossTable(loss_db, site_mrad, far_mrad)


def _adopt(kind: Any) -> None:
    """Make a user's model safe: its losses are checked, and no parent's fast route skips them."""
    own = dict(vars(kind))
    if "path_losses_db" in own:
        kind.path_losses_db = _checked(own["path_losses_db"], _loss_of_path)
    if "ray_loss_db" in own:
        kind.ray_loss_db = _checked(own["ray_loss_db"], np.asarray)
    if "path_losses_db" in own or "ray_loss_db" in own:
        for name in ("ray_loss_db", "ray_table", "clear_loss_db"):
            if name not in own:
                setattr(kind, name, getattr(Model, name))
    if "ray_table" in own:
        kind.ray_table = _checked(own["ray_table"], lambda table: table.loss_db)


def _checked(method: Callable[..., Any], loss_of: Callable[[Any], ArrayLike]) -> Callable[..., Any]:
    @wraps(method)
    def checked(model: Model, *arguments: Any, **options: Any) -> Any:
        outcome = method(model, *arguments, **options)
        # A path with a loss of NaN or infinity would pass every criterion.
        if not np.isfinite(loss_of(outcome)).all():
            raise InputError(f"{type(model).__name__} gave a loss that is not a number.")
        return outcome

    return checked


def _loss_of_path(losses: Any) -> Any:
    if not isinstance(losses, dict) or "loss_db" not in losses:
        raise InputError('path_losses_db must return a dictionary, such as {"loss_db": 120.5}.')
    return losses["loss_db"]


def require_model(kind: object) -> None:
    """Refuse a class that cannot serve a study or a calculation."""
    if not (isinstance(kind, type) and Model in kind.__mro__ and hasattr(kind, "edition")):
        raise InputError(
            f"{getattr(kind, '__name__', repr(kind))} is no model. Give one of geokit.propagation, "
            "such as P452, or your own under geokit.propagation.Model, with an edition."
        )


def missing_propagation(model: Model, rarest_percent: float) -> list[str]:
    """In words, the rare conditions that a model cannot give, if there are any.

    A simulation with such a model is only an estimate, and never shows that a victim is protected.
    """
    if model.percent_range is None:
        return [f"enhanced propagation, which {model.edition} leaves out"]
    lowest = model.percent_range[0]
    if lowest > rarest_percent:
        return [f"propagation for under {lowest:g} % of the time, which {model.edition} leaves out"]
    return []


def no_time_statistics(edition: str) -> Notice:
    return Notice(
        "no-time-statistics",
        f"{edition} has no time statistics, so each path has one loss at all times. Enhanced "
        "propagation, such as ducting, is left out, which understates interference.",
        "Compare with P.452.",
    )


def clamping(model: Model, lowest_percent: float, highest_percent: float) -> list[Notice]:
    """The warning, if any, for a simulation that draws time percentages over a range."""
    if model.percent_range is None:
        return [no_time_statistics(model.edition)]
    low, high = model.percent_range
    if low <= lowest_percent and highest_percent <= high:
        return []
    sentence = (
        f"{model.edition} covers {low:g} to {high:g} % of the time. A percentage outside that "
        "range has the loss at the nearer end of the range"
    )
    if lowest_percent < low:
        sentence += ", which understates short-term interference"
    return [Notice("time-percent-clamped", f"{sentence}.", "Compare with P.452.")]


def check_height(name: str, height_m: ArrayLike) -> None:
    """Refuse an antenna height that no model can take, such as 0 m."""
    within(name, height_m, LOWEST_HEIGHT_M, HIGHEST_HEIGHT_M)


def need_percent(edition: str, time_percent: float | None) -> float:
    if time_percent is None:
        raise InputError(f"{edition} needs a time_percent.")
    return time_percent


def refuse_percent(edition: str, time_percent: float | None) -> None:
    if time_percent is not None:
        raise InputError(f"time_percent has no effect with {edition}. Leave it out.")
