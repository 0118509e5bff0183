"""Trials of an observation in every cell of the sky, and the share of them that is lost."""

from dataclasses import dataclass

import numpy as np

from geokit.arrays import Floats
from geokit.interference.budget import to_decibels
from geokit.interference.epfd import Emission, Receiver
from geokit.interference.itu.m1583.beam import fluence_j_per_m2
from geokit.interference.itu.m1583.cells import Cells, directions
from geokit.interference.itu.m1583.tracks import arcs_in_view
from geokit.interference.monte_carlo import Sampling, random_stream, student_margin
from geokit.orbits import Constellation


@dataclass(frozen=True, kw_only=True)
class Observer:
    """A telescope under a constellation.

    Attributes:
        gains: Its pattern, from `beam.tabulate`.
        horizon_deg: The terrain's, at even azimuths from north. By default, the horizontal.
    """

    satellites: Constellation
    eirp: Emission
    site: Receiver
    gains: Floats
    integration_s: float
    horizon_deg: Floats | None = None

    def mean_epfd(self, start_s: float, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        """Equation (2), averaged as a power over one integration, for each fixed pointing."""
        pointings = directions(azimuth_deg, elevation_deg)
        lots = arcs_in_view(
            self.satellites, self.eirp, self.site, start_s, self.integration_s, self.horizon_deg
        )
        total = sum(fluence_j_per_m2(arcs, self.gains, pointings) for arcs in lots)
        return to_decibels(total / self.integration_s)


@dataclass(frozen=True, kw_only=True)
class Survey:
    """The trials of M.1583-0, Annex 3, §2. A trial's cells share its start, within `span_s`."""

    observer: Observer
    cells: Cells
    span_s: float
    seed: int

    def draw(self, trial: int) -> tuple[float, Floats, Floats]:
        """A trial's start, and its azimuth and elevation in each cell."""
        random = random_stream(self.seed, trial)
        return random.uniform(0, self.span_s), *self.cells.draw(random)

    def __call__(self, trial: int) -> Floats:
        return self.observer.mean_epfd(*self.draw(trial)).astype(np.float32)


class Losses:
    """The data loss, from mean epfds of shape (trials, cells), weighted by solid angle."""

    def __init__(self, epfd: Floats, solid_angle: Floats, confidence_percent: float) -> None:
        self.epfd, self.confidence_percent = epfd, confidence_percent
        self._weights = solid_angle / solid_angle.sum()

    def level_exceeded(self, percent: Floats | float) -> Floats:
        """The lowest level that no more than this share of the observations exceed."""
        weights = np.broadcast_to(self._weights, self.epfd.shape).ravel()
        share = 1 - np.asarray(percent) / 100
        return np.quantile(self.epfd.ravel(), share, weights=weights, method="inverted_cdf")

    def percent_over(self, levels: Floats) -> tuple[Floats, Floats, Floats]:
        """The share over each of some rising levels, and the two ends of its interval.

        The cells of a trial see the same satellites, so only whole trials are independent, and
        Student's interval is taken over them. It vanishes when they agree, as when nothing is lost,
        so it is widened to the binomial interval of all the observations.
        """
        cells = self.epfd.shape[1]
        passed = (np.searchsorted(levels, trial) for trial in self.epfd)
        bins = np.array([np.bincount(each, self._weights, len(levels) + 1) for each in passed])
        shares = bins[:, :0:-1].cumsum(axis=1)[:, ::-1].clip(max=1)
        percent = 100 * shares.mean(axis=0)
        error = 100 * student_margin(shares, self.confidence_percent)
        sampling = Sampling(batch_samples=cells, confidence_percent=self.confidence_percent)
        # The driver counts whole observations, so the weighted ones are rounded as they add up.
        counts = np.diff((shares * cells).cumsum(axis=0).round(), axis=0, prepend=0)
        estimates = [sampling.estimate(each) for each in counts.T]
        low, high = np.transpose([(each.low_percent, each.high_percent) for each in estimates])
        return percent, np.clip(percent - error, 0, low), np.clip(percent + error, high, 100)

    def cell_percent_over(self, level: float, *, together: bool = False) -> Floats:
        """Each cell's share over a level, and the two ends of its binomial interval.

        Among thousands of cells, some will miss their intervals by chance. With `together`, the
        intervals are widened until all hold at once (Bonferroni).
        """
        trials, cells = self.epfd.shape
        risk_percent = (100 - self.confidence_percent) / (cells if together else 1)
        sampling = Sampling(batch_samples=1, confidence_percent=100 - risk_percent)
        counts, of_cell = np.unique(
            (self.epfd > np.float64(level)).sum(axis=0), return_inverse=True
        )
        estimates = [sampling.estimate(np.arange(trials) < count) for count in counts]
        found = [(each.percent, each.low_percent, each.high_percent) for each in estimates]
        return np.transpose(found)[:, of_cell]
