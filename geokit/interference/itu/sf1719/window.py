"""The search for a receiver's worst window: Recommendation ITU-R SF.1719-0, §4.2.3.

The text centres its window on the lowest elevation. That moment is the worst only for a receiver
on the satellite's azimuth, so this search follows the interference itself.
"""

from collections.abc import Sequence

import numpy as np

from geokit.arrays import Floats
from geokit.interference.budget import received_level, to_power
from geokit.interference.itu.sf1719.aggregate import Uplinks, Victim


class MeanInterference:
    """One system's interference in a clear sky, as a mean over its activity and channels.

    It counts each receiver's `most` best-coupled terminals, at the median loss.

    Attributes:
        all_w, followed_w: At each receiver, from all terminals and from those that are counted,
            if each had 0 dBi towards it.
    """

    def __init__(self, uplinks: Uplinks, victims: Sequence[Victim], most: int) -> None:
        self._uplinks, self._victims = uplinks, victims
        isotropic_w = np.array([self._isotropic_w(each) for each in victims])
        self._chosen = np.argsort(-isotropic_w, axis=1, kind="stable")[:, :most]
        self._chosen_w = np.take_along_axis(isotropic_w, self._chosen, axis=1)
        self.all_w, self.followed_w = isotropic_w.sum(axis=1), self._chosen_w.sum(axis=1)
        self.terminals = np.unique(self._chosen)

    def watts(self, time_s: Floats) -> Floats:
        """A row for each receiver, and a column for each moment."""
        moment, terminal = np.meshgrid(np.arange(len(time_s)), self.terminals, indexing="ij")
        aim_deg = self._uplinks.track(time_s, moment.ravel(), terminal.ravel())
        aim_deg = aim_deg.reshape(2, *moment.shape)
        rows = []
        for victim, chosen, watts in zip(self._victims, self._chosen, self._chosen_w, strict=True):
            azimuth_deg, elevation_deg = aim_deg[..., np.searchsorted(self.terminals, chosen)]
            gain_dbi = self._uplinks.pattern.gain_dbi(
                victim.azimuth_deg[chosen],
                victim.elevation_deg[chosen],
                pointing_azimuth_deg=np.nan_to_num(azimuth_deg),
                pointing_elevation_deg=np.nan_to_num(elevation_deg),
            )
            is_served = np.isfinite(elevation_deg)
            rows.append((to_power(gain_dbi) * watts * is_served).sum(axis=1))
        return np.array(rows)

    def _isotropic_w(self, victim: Victim) -> Floats:
        uplinks = self._uplinks
        share = uplinks.achieved_active_percent / 100 * uplinks.overlap(victim).mean()
        level_dbw = received_level(
            uplinks.power_dbw, loss_db=victim.loss_db[-1], gain_dbi=victim.gain_dbi
        )
        return np.asarray(share * to_power(level_dbw))


def worst_start_s(watts: Floats, step_s: float, duration_s: float) -> float:
    """The start of the window with the greatest mean. `watts` is at the middle of each step."""
    edges_s = np.arange(len(watts) + 1) * step_s
    energy = np.r_[0, np.cumsum(watts)]
    # The mean is linear between the starts at which either end of the window meets an edge.
    starts_s = np.r_[edges_s, edges_s - duration_s].clip(0, max(edges_s[-1] - duration_s, 0))
    within = np.interp(starts_s + duration_s, edges_s, energy)
    within -= np.interp(starts_s, edges_s, energy)
    return float(starts_s[within.argmax()])
