"""M.1039, Annex 3, §3: land stations as a satellite receives them, and the channels left clear."""

import math
from dataclasses import dataclass

import numpy as np

from geokit.antennas.pattern import SPEED_OF_LIGHT_M_PER_S
from geokit.arrays import Floats, Integers
from geokit.interference.budget import noise_dbw, received_level, to_power
from geokit.interference.itu.m1039.channels import Band
from geokit.orbits import Constellation, Earth, State
from geokit.orbits.earth import EQUATORIAL_RADIUS_KM, GRAVITY_KM3_PER_S2
from geokit.propagation.p525 import free_space_loss_db

EARTH = Earth(radius_km=EQUATORIAL_RADIUS_KM)
# A Gaussian spectrum is assumed for Figure 13. This many deviations hold 99 % of its power.
_DEVIATIONS_ACROSS = 5.1517
_MOST_PER_CHANNEL = 100
_MONTH_S = 30 * 86_400.0


@dataclass(frozen=True, kw_only=True)
class Uplink:
    """Stations spread evenly over a circular footprint, whose centre is at `latitude`.

    With no `constellation`, one satellite is over the centre. With one, the satellite that is
    highest there receives. Equation (43) puts every station at the altitude's distance, unless
    `slant_range` is set.
    """

    band: Band
    frequency_ghz: float
    eirp_dbw: float
    altitude_km: float
    g_over_t_db_per_k: float
    coverage_km2: float
    slant_range: bool = False
    constellation: Constellation | None = None
    latitude: float = 0.0

    def i_over_n_per_watt_db(self, bandwidth_khz: float) -> float:
        """Equation (43)."""
        loss_db = free_space_loss_db(1000 * self.altitude_km, self.frequency_ghz)
        level_db = received_level(0.0, loss_db=loss_db, gain_dbi=self.g_over_t_db_per_k)
        return float(level_db - noise_dbw(1, bandwidth_khz / 1000))  # G/T holds the kelvins.

    def detectable_mw(self, bandwidth_khz: float, i_over_n_db: float) -> float:
        """The e.i.r.p. of a signal that stands this far over the noise in its own bandwidth."""
        return 1000 * float(to_power(i_over_n_db - self.i_over_n_per_watt_db(bandwidth_khz)))

    def satellites(self, random: np.random.Generator, trials: int) -> State:
        """One for each trial, on axes that run east, north and up at the footprint's centre."""
        if self.constellation is None:
            radius_km = EARTH.radius_km + self.altitude_km
            speed = math.sqrt(GRAVITY_KM3_PER_S2 / radius_km)
            return State(
                np.tile([0, 0, radius_km], (trials, 1)), np.tile([speed, 0, 0], (trials, 1))
            )
        state = self.constellation.state(random.uniform(0, _MONTH_S, trials))
        position_km, velocity = (
            EARTH.local(each, latitude=self.latitude, longitude=0)
            for each in (state.position_km, state.velocity_km_per_s)
        )
        highest = np.arange(trials), position_km[..., 2].argmax(axis=1)
        return State(position_km[highest], velocity[highest])

    def receive(
        self, satellites: State, trial: Integers, random: np.random.Generator
    ) -> tuple[Floats, Floats, Floats]:
        """Random stations in the given trials: their channels, received frequencies, and watts."""
        depth = self.coverage_km2 / (2 * math.pi * EARTH.radius_km**2)
        station_km = EARTH.position_km(
            latitude=np.degrees(np.arcsin(1 - depth * random.random(len(trial)))),
            longitude=random.uniform(0, 360, len(trial)),
        )
        path_km = satellites.position_km[trial] - station_km
        range_km = np.linalg.norm(path_km, axis=1)
        receding = (path_km * satellites.velocity_km_per_s[trial]).sum(axis=1) / range_km
        shift_khz = -receding * 1e9 * self.frequency_ghz / SPEED_OF_LIGHT_M_PER_S  # (41)
        power_w = to_power(self.eirp_dbw) * ((path_km * station_km).sum(axis=1) > 0)
        if self.slant_range:
            power_w = power_w * (self.altitude_km / range_km) ** 2
        channel_khz = random.choice(self.band.channels_khz, len(trial))
        return channel_khz, channel_khz + shift_khz, power_w

    def i_over_n(
        self, received_khz: Floats, power_w: Floats, trial: Integers, trials: int, width_khz: float
    ) -> Floats:
        """Equation (42), as a ratio, by trial and by contiguous channel from the band's edge."""
        from scipy.special import ndtr

        count = len(self.band.multiples_khz(width_khz))
        deviation_khz = self.band.bandwidth_khz / _DEVIATIONS_ACROSS
        reach = math.ceil(6 * deviation_khz / width_khz)
        edges = np.floor(received_khz / width_khz).astype(int)[:, None] + np.arange(
            -reach, reach + 2
        )
        shares = np.diff(ndtr((edges * width_khz - received_khz[:, None]) / deviation_khz))
        channel = edges[:, :-1]
        inside = (channel >= 0) & (channel < count)
        cells = (trial[:, None] * count + channel)[inside]
        watts = np.bincount(cells, (power_w[:, None] * shares)[inside], trials * count)
        return watts.reshape(trials, count) * to_power(self.i_over_n_per_watt_db(width_khz))

    def loads(self, width_khz: float) -> Integers:
        """Counts of active stations to try, from none up, in steps of about a twentieth."""
        count, active = len(self.band.multiples_khz(width_khz)), [0]
        while active[-1] < _MOST_PER_CHANNEL * count:
            active.append(active[-1] + max(1, count // 20, active[-1] // 20))
        return np.array(active)

    def clear_channels(
        self,
        random: np.random.Generator,
        *,
        trials: int,
        width_khz: float,
        limit_db: float,
        negligible: float,
    ) -> Floats:
        """The mean number of clear channels at each of the `loads`; 0 once it is `negligible`.

        Stations are added to the same trials, so the mean can only fall.
        """
        satellites, count = self.satellites(random, trials), len(self.band.multiples_khz(width_khz))
        loads, level = self.loads(width_khz), np.zeros((trials, count))
        clear = np.zeros(len(loads))
        for index, more in enumerate(np.diff(loads, prepend=0)):
            trial = np.repeat(np.arange(trials), more)
            _, received_khz, power_w = self.receive(satellites, trial, random)
            level += self.i_over_n(received_khz, power_w, trial, trials, width_khz)
            clear[index] = (level <= to_power(limit_db)).sum() / trials
            if clear[index] <= negligible:
                break
        return clear
