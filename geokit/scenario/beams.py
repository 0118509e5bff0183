"""Which statistic of its moving beam gives a transmitting IMT array its gain."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from geokit.antennas import Pattern
from geokit.antennas.cells import Cell
from geokit.antennas.envelopes import SteeredEnvelope
from geokit.antennas.panels import Panel
from geokit.arrays import Floats
from geokit.result import Notice

# One sector can be several dB above its mean for 10 % of the time.
_LEAST_LONG_TERM_PERCENT = 20

OUT_OF_CHANNEL = Notice(
    "beam-statistic-out-of-channel",
    "Unwanted emissions are given the beam statistic of the channel. A real array forms them into "
    "no clear beam, so the interference outside the channel may be higher.",
    'For a victim in another channel, set beams.statistic to "envelope", or use the method M.2101.',
)


@dataclass(frozen=True, kw_only=True)
class NotBelowMean(Pattern):
    """A percentile of an array's gain, raised to the mean where that is higher.

    Many sectors add up to the sum of their means, which a few strong beams can put far above the
    sum of their percentiles.
    """

    percentile: Pattern
    mean: Pattern

    @property
    def peak_gain_dbi(self) -> float:
        return self.mean.peak_gain_dbi

    def _gain_dbi(self, ahead: Floats, right: Floats, up: Floats) -> Floats:
        direction = ahead, right, up
        return np.maximum(self.percentile._gain_dbi(*direction), self.mean._gain_dbi(*direction))


@dataclass(frozen=True, kw_only=True)
class Beams:
    """The statistic over users that an M.2101 array takes, if its beam is free to move.

    Attributes:
        cell: How the users are spread. The envelope needs none.
        limits: Any of `STEERING_COLUMNS`, for a row that leaves it blank.
    """

    statistic: Literal["envelope", "mean", "percentile"] = "envelope"
    percent: float | None = None
    cell: Cell | None = None
    limits: Mapping[str, float] = field(default_factory=dict)

    @property
    def is_envelope(self) -> bool:
        return self.statistic == "envelope"

    @property
    def words(self) -> str:
        """The statistic, as it follows "its"."""
        if self.statistic == "percentile":
            return f"gain that is not exceeded for {self.percent:g} % of its users"
        return "envelope" if self.is_envelope else "mean gain over its users"

    def as_envelope(self) -> "Beams":
        return replace(self, statistic="envelope", percent=None, cell=None)

    def pattern(self, envelope: SteeredEnvelope, height_m: float) -> Pattern:
        """The statistic of an array at this height, within the envelope's steering range."""
        if self.cell is None:
            return envelope
        panel = Panel(
            antenna=envelope.array,
            cell=self.cell,
            height_m=height_m,
            downtilt_deg=-envelope.tilt_deg,
            steering=envelope.steering,
        )
        if self.percent is None:
            return panel.mean_pattern()
        return NotBelowMean(
            percentile=panel.percentile_pattern(self.percent), mean=panel.mean_pattern()
        )

    def assumption(self) -> Notice:
        """For a mean or a percentile."""
        cell = self.cell
        assert cell is not None
        floor = "" if self.percent is None else ", or its mean gain where that is higher"
        return Notice(
            "beam-statistic",
            f"A transmitting M.2101 array takes its {self.words}{floor}, so one beam can give more "
            f"for a moment. Its cell is a flat {cell.layout} of {cell.radius_m:g} m, with users "
            f"{cell.user_height_m:g} m high and at least {cell.min_distance_m:g} m away. It is "
            "fully loaded.",
        )

    def time_warnings(self, time_percent: float | None) -> list[Notice]:
        """If a beam exceeds the statistic for longer than a criterion at this percentage allows."""
        if self.is_envelope or time_percent is None:
            return []
        least_percent = _LEAST_LONG_TERM_PERCENT if self.percent is None else 100 - self.percent
        if time_percent >= round(least_percent, 9):
            return []
        return [
            Notice(
                "beam-statistic-too-low",
                f"An array's {self.words} cannot show that a level is exceeded for under "
                f"{time_percent:g} % of the time.",
                'Set beams.statistic to "envelope", or to "percentile" with a percent of '
                f"{100 - time_percent:g} or more.",
            )
        ]
