"""A generic scheme after M.1039, Annex 4: scan the band, and give terminals the quiet channels."""

from dataclasses import dataclass

import numpy as np

from geokit.interference.budget import to_power
from geokit.interference.itu.m1039.channels import STEP_KHZ
from geokit.interference.itu.m1039.uplink import Uplink


@dataclass(frozen=True)
class Tally:
    """Sums over some scans.

    Attributes:
        bursts: One for each channel assigned.
        silent: Scans that left no channel.
        collisions: Bursts within a land channel on which there was a call.
        interference: To calls, where a burst that is sent with no scanning gives 1 on average.
    """

    scans: int
    bursts: int
    silent: int
    collisions: int
    interference: float


@dataclass(frozen=True, kw_only=True)
class Scanner:
    """Calls arrive at random on random channels, and last for exponential times.

    A call is hidden from the satellite, for all its length, with `blockage_probability`.
    """

    uplink: Uplink
    load_erlang: float
    call_s: float
    interval_s: float
    burst_s: float
    blockage_probability: float
    threshold_db: float
    history_scans: int
    assigned_channels: int

    def simulate(self, random: np.random.Generator, scans: int) -> Tally:
        """Independent scans, each at time 0, and a burst at a random time before the next."""
        uplink, band = self.uplink, self.uplink.band
        first_s, last_s = -self.history_scans * self.interval_s, self.interval_s + self.burst_s
        arriving = (last_s - first_s) / self.call_s
        trial = np.repeat(
            np.arange(scans), random.poisson(self.load_erlang * (1 + arriving), scans)
        )
        # The rest of the calls are already under way at the first scan.
        late = random.random(len(trial)) < arriving / (1 + arriving)
        start_s = np.where(late, random.uniform(first_s, last_s, len(trial)), first_s)
        end_s = start_s + random.exponential(self.call_s, len(trial))
        channel_khz, received_khz, power_w = uplink.receive(
            uplink.satellites(random, scans), trial, random
        )
        power_w = power_w * (random.random(len(trial)) >= self.blockage_probability)

        busy = []
        for time_s in -self.interval_s * np.arange(self.history_scans + 1):
            on = (start_s <= time_s) & (time_s < end_s)
            # The shift centres each step of the scan on a carrier.
            level = uplink.i_over_n(
                received_khz[on] + STEP_KHZ / 2, power_w[on], trial[on], scans, STEP_KHZ
            )
            busy.append(level > to_power(self.threshold_db))
        steps_khz = band.multiples_khz(STEP_KHZ)
        rank = np.sum(busy, axis=0) + random.random(busy[0].shape)
        if band.interstitial:
            from_centre_khz = np.abs(steps_khz % band.spacing_khz - band.spacing_khz / 2)
            rank += (len(busy) + 1) * (from_centre_khz < (band.spacing_khz - STEP_KHZ) / 2)
        rank[busy[0]] = np.inf
        best = np.argsort(rank, axis=1)[:, : self.assigned_channels]
        sent = np.isfinite(np.take_along_axis(rank, best, axis=1))

        burst_s = random.uniform(0, self.interval_s, scans)[trial]
        on = (start_s < burst_s + self.burst_s) & (end_s > burst_s)
        offset_khz = steps_khz[best[trial[on]]] - channel_khz[on, None]
        interference = (np.sqrt(band.overlap(offset_khz)) * sent[trial[on]]).sum()
        blind = self.load_erlang * (1 + self.burst_s / self.call_s) * band.mean_root_overlap
        hit = np.zeros(sent.shape, bool)
        inside = (-band.spacing_khz / 2 <= offset_khz) & (offset_khz < band.spacing_khz / 2)
        np.logical_or.at(hit, trial[on], inside)
        silent = int((~sent.any(axis=1)).sum())
        return Tally(
            scans, int(sent.sum()), silent, int((hit & sent).sum()), float(interference / blind)
        )
