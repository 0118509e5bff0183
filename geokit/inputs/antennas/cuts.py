"""What every antenna file comes to: patterns by name, each with its checked cuts."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from geokit.antennas import Pattern, Planar, Tabulated
from geokit.antennas.pattern import Mounted
from geokit.antennas.two_cuts import SLACK_DB, Cut, full_circle, signed_deg
from geokit.arrays import Floats
from geokit.errors import InputError
from geokit.result import Notice

DIPOLE_DBI = 2.15
# A field of nought is written where a null is too deep to measure.
LEAST_FIELD = 1e-5
AS_IN_MSI = Notice(
    "antenna-angle-convention",
    "Its angles run clockwise from the boresight and down from the horizon, and any tilt is "
    "already in its cuts.",
)
_WIDEST_GAP_DEG = 120


@dataclass(kw_only=True)
class PatternFile:
    """One pattern as its file gives it. Cuts are angles and losses, as `Planar` takes them.

    Attributes:
        round: The first cut is off the axis in every plane, not along the horizon.
        may_be_round: It becomes `round` if its cuts prove to be one curve.
        tilt: A mechanical tilt's azimuth and elevation.
        aimed: The file itself turns or tilts the antenna.
        downtilt_deg: The electrical tilt that the file says is in its cuts.
        cross_polar: The same antenna's pattern for the orthogonal polarization.
    """

    files: list[Path]
    horizontal: Cut
    vertical: Cut | None = None
    peak_gain_dbi: float | None = None
    frequency_ghz: float | None = None
    round: bool = False
    may_be_round: bool = False
    tilt: tuple[float, float] | None = None
    aimed: bool = False
    downtilt_deg: float = 0.0
    cross_polar: "PatternFile | None" = None
    assumptions: list[Notice] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)

    def assume_peak(self, best_db: float) -> None:
        """Record that the cuts, which never reach 0 dB, are counted from their best value."""
        sentence = f"Its best value, {best_db:.3g} dB, is taken as its peak gain."
        self.assumptions.append(Notice("antenna-pattern-normalized", sentence))

    def pattern(self, peak_gain_dbi: float) -> Pattern:
        if self.round:
            angles, losses = self.horizontal
            return Tabulated(angle_deg=angles, gain_dbi=peak_gain_dbi - losses)
        planar = self.planar(peak_gain_dbi)
        if self.tilt is None:
            return planar
        return Mounted(pattern=planar, azimuth_deg=self.tilt[0], elevation_deg=self.tilt[1])

    def planar(self, peak_gain_dbi: float) -> Planar:
        angles, losses = self.horizontal
        towards_deg, _ = self.tilt or (0, 0)
        elevation_deg, elevation_loss_db = self.vertical or (None, None)
        return Planar(
            azimuth_deg=(angles - towards_deg) % 360,
            azimuth_loss_db=losses,
            peak_gain_dbi=peak_gain_dbi,
            elevation_deg=elevation_deg,
            elevation_loss_db=elevation_loss_db,
        )

    def set_vertical(self, elevation_deg: Floats, loss_db: Floats) -> None:
        """The cut in the vertical plane through the boresight, with or without its back."""
        self.vertical = full_circle(self.horizontal, (signed_deg(elevation_deg), loss_db))
        if len(self.vertical[0]) > len(elevation_deg):
            self.assumptions.append(
                Notice(
                    "antenna-back-estimated",
                    "Its vertical cut has no back, which is estimated from the horizontal cut.",
                )
            )


@dataclass(frozen=True, kw_only=True)
class Entry:
    """One of a file's patterns. It is read only if it is chosen.

    Attributes:
        band_mhz: The frequencies for which it is meant.
        setting: Entries that share one differ only in their polarization.
    """

    name: str
    read: Callable[[], PatternFile]
    frequency_mhz: float | None = None
    band_mhz: tuple[float, float] | None = None
    setting: Hashable = None
    cross_polar: bool = False


def require_full_circle(name: str, angles: Floats) -> None:
    require_distinct(name, angles)
    around = np.sort(angles % 360)
    gaps = np.diff(around, append=around[0] + 360)
    if gaps.max() > _WIDEST_GAP_DEG:
        raise InputError(
            f"{name} must cover 360°, but has nothing for {gaps.max():g}° after "
            f"{around[gaps.argmax()]:g}°."
        )


def require_distinct(name: str, angles: Floats) -> None:
    if np.abs(angles).max() > 360:
        raise InputError(f"{name} has an angle of {np.abs(angles).max():g}°, beyond 360°.")
    distinct, counts = np.unique(angles, return_counts=True)
    if counts.max() > 1:
        raise InputError(
            f"{name} has {distinct[counts.argmax()]:g}° more than once. Correct the angle, or "
            "keep the value with the greater gain."
        )


def as_losses(name: str, values: Floats) -> Floats:
    """Decibels from the peak, which files write with either sign."""
    if values.min() < -SLACK_DB and values.max() > SLACK_DB:
        raise InputError(
            f"{name} has values of both signs. They must be losses from the peak: the peak gain "
            "less the gain at each angle."
        )
    return -values if values.min() < -SLACK_DB else values


def field_losses(fields: Floats) -> Floats:
    if fields.min() < 0 or not 0 < fields.max() <= 1.001:
        raise InputError(
            f"Its values run from {fields.min():g} to {fields.max():g}, but must be field ratios "
            "from 0 to 1, which are 10^(dB/20) for gains in dB relative to the peak."
        )
    return -20 * np.log10(np.maximum(fields, LEAST_FIELD))
