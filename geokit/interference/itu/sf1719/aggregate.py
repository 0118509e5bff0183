"""Many uplink terminals at fixed receivers: Recommendation ITU-R SF.1719-0, §4.2 and §5."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from geokit.antennas import Pattern
from geokit.arrays import Floats, Integers
from geokit.interference.budget import band_overlap_mhz, received_level, to_power
from geokit.interference.distributions import Distribution
from geokit.orbits import Constellation, Earth, Sight
from geokit.propagation.p838 import rain_attenuation_db_per_km

_POSITIONS_AT_ONCE = 300_000


@dataclass(frozen=True, kw_only=True)
class Rain:
    """One shower over all terminals, `extent_km` across and `height_km` deep.

    `amount` is of the rain rate in mm/h, or of the fade on the way to the satellite in dB.
    """

    amount: Distribution
    kind: Literal["rate", "fade"]
    height_km: float
    extent_km: float

    def attenuation(
        self, amount: Floats, frequency_ghz: float, elevation_deg: Floats
    ) -> tuple[Floats, Floats]:
        """The fade towards the satellite in dB, and the loss along the ground in dB/km."""
        up = np.radians(elevation_deg)
        slant_km = 1 / np.maximum(np.sin(up) / self.height_km, np.cos(up) / self.extent_km)
        if self.kind == "fade":
            return amount, amount / slant_km
        # In circular polarization, the elevation makes no difference.
        per_km = rain_attenuation_db_per_km(frequency_ghz, amount, elevation_deg=0, tilt_deg=45)
        return per_km * slant_km, per_km


@dataclass(frozen=True, kw_only=True)
class Victim:
    """A receiver's band, and its path from each terminal.

    Attributes:
        offset_mhz: Its channel's centre, from the middle of the terminals' band.
        azimuth_deg, elevation_deg: The direction in which each path leaves its terminal.
        gain_dbi: The receiver's, along each path.
        loss_db: In dry weather: a row for each of `Conditions.time_percents`.
    """

    offset_mhz: float
    bandwidth_mhz: float
    distance_km: Floats
    azimuth_deg: Floats
    elevation_deg: Floats
    gain_dbi: Floats
    loss_db: Floats


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """What all systems share in a sample: the moment, the rain and the time percentage.

    Attributes:
        time_percents: Ascending. One percentage, drawn for each sample, serves every path.
    """

    duration_s: float
    rain: Rain
    time_percents: Floats

    def draw(self, random: np.random.Generator, samples: int) -> "Samples":
        time_s = random.uniform(0, self.duration_s, samples)
        amount = self.rain.amount.quantile(random.random(samples))
        rows = np.arange(len(self.time_percents))
        row = np.interp(
            np.log(100 - 100 * random.random(samples)), np.log(self.time_percents), rows
        )
        return Samples(time_s, self.rain, amount, row)


@dataclass(frozen=True)
class Samples:
    """Each sample's moment, its amount of rain, and its place among the rows of a path's loss."""

    time_s: Floats
    rain: Rain
    amount: Floats
    row: Floats


@dataclass(frozen=True, kw_only=True)
class Uplinks:
    """Terminals of one kind, which share `channels` channels and track the nearest satellite.

    Attributes:
        power_dbw: Into each terminal's antenna, in a clear sky.
        active_percent: The range from which each sample draws the share that is in use.
    """

    latitude: Floats
    longitude: Floats
    pattern: Pattern
    power_dbw: Floats
    max_fade_compensation_db: float
    frequency_ghz: float
    bandwidth_mhz: float
    channels: int
    active_percent: tuple[float, float]
    satellites: Constellation
    earth: Earth
    min_elevation_deg: float

    @property
    def achieved_active_percent(self) -> float:
        """The mean share that transmits, if the terminals that find no free channel are silent."""
        low, high = self.active_percent
        most = 100 * self.channels / len(self.latitude)
        if most <= low:
            return most
        if most >= high:
            return (low + high) / 2
        return (low + high) / 2 - (high - most) ** 2 / (2 * (high - low))

    def overlap(self, victim: Victim) -> Floats:
        """The share of each channel's power that falls in a receiver's band."""
        centres_mhz = (np.arange(self.channels) - (self.channels - 1) / 2) * self.bandwidth_mhz
        widths_mhz = self.bandwidth_mhz, victim.bandwidth_mhz
        return band_overlap_mhz(centres_mhz - victim.offset_mhz, *widths_mhz) / self.bandwidth_mhz

    def interference_w(
        self, victims: Sequence[Victim], calls: Integers, samples: Samples
    ) -> tuple[Floats, float]:
        """Each receiver's (rows) interference, and the share of calls with no satellite."""
        overlaps = np.array([self.overlap(victim) for victim in victims])
        (sample, terminal, channel), count = calls, len(samples.time_s)
        in_band = overlaps.max(axis=0)[channel] > 0
        sample, terminal, channel = sample[in_band], terminal[in_band], channel[in_band]
        aim_azimuth_deg, aim_elevation_deg = self.track(samples.time_s, sample, terminal)
        served = np.isfinite(aim_elevation_deg)
        fade_db, rain_db_per_km = samples.rain.attenuation(
            samples.amount[sample], self.frequency_ghz, np.nan_to_num(aim_elevation_deg)
        )
        power_dbw = self.power_dbw[terminal] + np.minimum(fade_db, self.max_fade_compensation_db)

        watts = np.zeros((len(victims), count))
        for total, victim, overlap in zip(watts, victims, overlaps, strict=True):
            call = np.flatnonzero(served & (overlap > 0)[channel])
            who, when = terminal[call], sample[call]
            eirp_dbw = power_dbw[call] + self.pattern.gain_dbi(
                victim.azimuth_deg[who],
                victim.elevation_deg[who],
                pointing_azimuth_deg=aim_azimuth_deg[call],
                pointing_elevation_deg=aim_elevation_deg[call],
            )
            wet_km = np.minimum(victim.distance_km[who], samples.rain.extent_km)
            loss_db = _between_rows(victim.loss_db, samples.row[when], who)
            loss_db += rain_db_per_km[call] * wet_km
            level_dbw = received_level(eirp_dbw, loss_db=loss_db, gain_dbi=victim.gain_dbi[who])
            total += np.bincount(when, overlap[channel[call]] * to_power(level_dbw), count)
        return watts, float((~served).sum() / max(len(served), 1))

    def draw_calls(self, random: np.random.Generator, samples: int) -> Integers:
        """The sample, terminal and channel of each call. No sample uses either twice."""
        terminals = len(self.latitude)
        wanted = terminals * random.uniform(*self.active_percent, samples) / 100
        # Rounded at random, so that a few terminals keep their mean activity.
        counts = np.minimum((wanted + random.random(samples)).astype(int), self.channels)
        picks = [
            np.concatenate([random.choice(among, count, replace=False) for count in counts])
            for among in (terminals, self.channels)
        ]
        return np.array([np.repeat(np.arange(samples), counts), *picks])

    def track(self, time_s: Floats, sample: Integers, terminal: Integers) -> Floats:
        """The azimuth and elevation of each call's satellite, or NaN if none is high enough."""
        aim_deg = np.full((2, len(sample)), np.nan)
        places_km = self.earth.position_km(latitude=self.latitude, longitude=self.longitude)
        above_km = self.earth.position_km(
            latitude=self.latitude, longitude=self.longitude, altitude_m=1000
        )
        spread_km = np.linalg.norm(places_km - places_km[0], axis=1).max()
        step = max(1, _POSITIONS_AT_ONCE // len(self.satellites))
        for first in range(0, len(time_s), step):
            position_km = self.satellites.position_km(time_s[first : first + step])
            # Only satellites that are nearly high enough at one terminal can serve any of them.
            seen = self._sight(position_km, np.array(0))
            slack = np.arcsin(np.minimum(spread_km / seen.range_km, 1))
            slack += 1.01 * spread_km / self.earth.radius_km
            near = seen.elevation_deg + np.degrees(slack) >= self.min_elevation_deg
            candidates = np.argsort(~near, axis=1, kind="stable")[:, : near.sum(axis=1).max()]
            calls = slice(*np.searchsorted(sample, [first, first + step]))
            when, who = sample[calls] - first, terminal[calls]
            chosen = self._nearest(
                position_km, candidates, when, places_km[who], (above_km - places_km)[who]
            )
            seen = self._sight(position_km[when, chosen], who)
            np.copyto(aim_deg[:, calls], [seen.azimuth_deg, seen.elevation_deg], where=chosen >= 0)
        return aim_deg

    def _nearest(
        self, position_km: Floats, candidates: Integers, when: Integers, at_km: Floats, up: Floats
    ) -> Integers:
        """Each call's nearest satellite that is high enough, or -1. Angles would cost more."""
        chosen, nearest_km = np.full(len(when), -1), np.full(len(when), np.inf)
        least_sine = np.sin(np.radians(self.min_elevation_deg))
        for satellite in candidates.T:
            offset_km = position_km[np.arange(len(satellite)), satellite][when] - at_km
            range_km = np.sqrt(np.einsum("ij,ij->i", offset_km, offset_km))
            is_high = np.einsum("ij,ij->i", offset_km, up) >= least_sine * range_km
            better = is_high & (range_km < nearest_km)
            np.copyto(chosen, satellite[when], where=better)
            np.copyto(nearest_km, range_km, where=better)
        return chosen

    def _sight(self, position_km: Floats, terminal: Integers) -> Sight:
        return self.earth.sight(
            position_km, latitude=self.latitude[terminal], longitude=self.longitude[terminal]
        )


def simulate(
    systems: Sequence[tuple[Uplinks, Sequence[Victim]]],
    conditions: Conditions,
    random: np.random.Generator,
    count: int,
    time_s: Floats | None = None,
) -> tuple[Floats, Floats]:
    """The watts by [system, receiver, sample], and each system's share of calls with no satellite.

    Each system draws its own calls, so several may use one channel (§4.2.3, §7). `time_s` takes
    the place of the random moments.
    """
    calls = [uplinks.draw_calls(random, count) for uplinks, _ in systems]
    samples = conditions.draw(random, count)
    if time_s is not None:
        samples = replace(samples, time_s=time_s)
    found = [
        uplinks.interference_w(victims, own, samples)
        for (uplinks, victims), own in zip(systems, calls, strict=True)
    ]
    return np.array([watts for watts, _ in found]), np.array([share for _, share in found])


def _between_rows(table: Floats, row: Floats, column: Integers) -> Floats:
    low = row.astype(np.int64)
    below, above = table[low, column], table[np.minimum(low + 1, len(table) - 1), column]
    return below + (row - low) * (above - below)
