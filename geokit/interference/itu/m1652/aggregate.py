"""M.1652-0, Annex 6: the aggregate I/N at a radar from a city's devices, as its beam moves."""

from dataclasses import dataclass

import numpy as np

from geokit.antennas.pattern import Pattern, RoundPattern, own_frame
from geokit.antennas.radars import M1652Device
from geokit.arrays import Booleans, Floats, Integers
from geokit.geo.scatter import Scatter
from geokit.interference.budget import to_decibels, to_power
from geokit.interference.itu.m1652.link import MOST_EIRP_MW, Link
from geokit.interference.itu.m1652.model_paths import ModelPaths
from geokit.interference.monte_carlo import random_stream
from geokit.propagation.elevations import horizon_m
from geokit.propagation.p525 import free_space_loss_db

# Devices taken at once: their gains at every step of the beam then stay in the processor's cache.
_GROUP = 128
_NEAREST_M = 1.0
_STREAM = 6


@dataclass(frozen=True)
class Devices:
    """One deployment. Each device detects the radar after `chances` steps over its threshold."""

    east_m: Floats
    north_m: Floats
    height_m: Floats
    eirp_mw: Floats
    threshold_dbm: Floats
    slope_db_per_decade: Floats
    clutter_loss_db: Floats
    chances: Integers


@dataclass(frozen=True)
class Paths:
    """The devices that count, their directions from the radar, and their losses.

    A loss includes how far the device's antenna is below its peak. That serves both ways, since
    the threshold rises with the peak gain (Annex 2, §3.1.2).
    """

    device: Integers
    azimuth_deg: Floats
    elevation_deg: Floats
    loss_db: Floats
    in_sight: Booleans


@dataclass(frozen=True, kw_only=True)
class Aggregate:
    """A radar among devices: on a smooth Earth or, with `model_paths`, on terrain.

    Attributes:
        building_heights_m: For each area of `scatter`.
        eirp_mw, eirp_shares, thresholds_dbm: For each class of device.
        slope_db_per_decade, clutter_loss_db: The ranges of the uniform draws. The slope holds
            beyond `reference_distance_m` of free space.
        stops_m: A row of metres east and north for each place where the radar makes one turn.
        elevations_deg: The beam makes a turn at each, at every stop. One that tracks has one.
        warm_up_turns: Whole scans that are not counted. Devices that they silence stay so.
        tracking: The beam goes overhead from a random horizon, and does not turn.
    """

    seed: int
    link: Link
    pattern: Pattern
    radar_height_m: float
    elevations_deg: tuple[float, ...]
    tracking: bool
    stops_m: Floats
    warm_up_turns: int
    scatter: Scatter
    building_heights_m: Floats
    devices: int
    eirp_mw: Floats
    eirp_shares: Floats
    thresholds_dbm: Floats
    detection_probability: float
    frequency_ghz: float
    slope_db_per_decade: tuple[float, ...]
    clutter_loss_db: tuple[float, ...]
    reference_distance_m: float
    effective_earth_radius_km: float
    model_paths: ModelPaths | None = None

    @property
    def angles_deg(self) -> Floats:
        """The beam's azimuths or, if it tracks, its angles up from the horizon where it starts."""
        if self.tracking:
            return np.arange(self.elevations_deg[0], 180 - self.elevations_deg[0] + 1e-9)
        return np.arange(360.0)

    def trial(self, number: int) -> tuple[Floats, float, float]:
        """I/N by [without or with DFS, turn, angle]; the shares ever in sight, and silenced."""
        random = random_stream(self.seed, _STREAM, number)
        devices, start_deg = self.deploy(random), int(random.integers(360))
        angles, order = self.angles_deg, np.arange(len(self.angles_deg))
        if self.tracking:
            if self.model_paths:  # Terrain differs by azimuth, so none is left to chance.
                start_deg = number % 360
            beams = [(start_deg + 180.0 * (angles > 90), np.minimum(angles, 180 - angles))]
        else:
            order = np.roll(order, -start_deg)
            beams = [(angles[order], np.full(len(order), each)) for each in self.elevations_deg]
        power = np.zeros((2, len(self.stops_m), len(beams), len(order)))
        chances, seen = devices.chances.copy(), np.zeros(self.devices, bool)
        for stop, place_m in enumerate(self.stops_m):
            paths = self.paths(devices, *place_m)
            seen[paths.device[paths.in_sight]] = True
            for _ in range(self.warm_up_turns + 1):  # Only the last scan is kept.
                for turn, beam in enumerate(beams):
                    power[:, stop, turn, order] = self._turn(devices, paths, beam, chances)
        levels_db = to_decibels(power.reshape(2, -1, len(order)))
        return levels_db, float(seen.mean()), float(np.mean(chances <= 0))

    def _turn(
        self, devices: Devices, paths: Paths, beam: tuple[Floats, Floats], chances: Integers
    ) -> Floats:
        """I/N as a ratio, without DFS and with it, at each step. It uses up `chances`."""
        near, power = paths.device, np.zeros((2, len(beam[0])))
        # Each device's I/N and level with the radar's gain at 0 dBi.
        eirp_dbm = to_decibels(devices.eirp_mw[near])
        single_entry = to_power(self.link.interference_over_noise_db(eirp_dbm, paths.loss_db))
        needed_dbi = devices.threshold_dbm[near] - self.link.radar_level_dbm(paths.loss_db)
        for first in range(0, len(near), _GROUP):
            group = slice(first, first + _GROUP)
            gain_dbi = self._gain_dbi(paths.azimuth_deg[group], paths.elevation_deg[group], *beam)
            steps_over = np.cumsum(gain_dbi > needed_dbi[group, None], axis=1)
            transmitting = steps_over < chances[near[group], None]
            chances[near[group]] -= steps_over[:, -1]
            each = to_power(gain_dbi) * single_entry[group, None]
            power += each.sum(axis=0), each.sum(axis=0, where=transmitting)
        return power

    def deploy(self, random: np.random.Generator) -> Devices:
        count = self.devices
        area, east_m, north_m = self.scatter.draw(random, count)
        kind = random.choice(len(self.eirp_mw), count, p=self.eirp_shares)
        return Devices(
            east_m,
            north_m,
            random.uniform(0, self.building_heights_m[area]),
            self.eirp_mw[kind],
            self.thresholds_dbm[kind],
            random.uniform(self.slope_db_per_decade[0], self.slope_db_per_decade[-1], count),
            random.uniform(self.clutter_loss_db[0], self.clutter_loss_db[-1], count),
            random.geometric(max(self.detection_probability, 1e-15), count),
        )

    def paths(self, devices: Devices, east_m: float, north_m: float) -> Paths:
        """From a radar at one of its stops."""
        east, north = devices.east_m - east_m, devices.north_m - north_m
        azimuth_deg, ground_m = np.degrees(np.arctan2(east, north)), np.hypot(east, north)
        if self.model_paths:
            near: Integers = np.arange(len(ground_m))
            found = self.model_paths.trace(azimuth_deg, ground_m, devices.height_m)
            loss_db, at_radar_deg, at_device_deg, in_sight = found
        else:
            near, loss_db, at_radar_deg, at_device_deg = self._over_smooth_earth(devices, ground_m)
            in_sight = np.ones(len(near))
        device_db = np.where(
            devices.eirp_mw[near] >= MOST_EIRP_MW,
            M1652Device(peak_gain_dbi=0, one_watt=True).elevation_gain_dbi(at_device_deg),
            M1652Device(peak_gain_dbi=0).elevation_gain_dbi(at_device_deg),
        )
        loss_db = loss_db + devices.clutter_loss_db[near] - device_db
        return Paths(near, azimuth_deg[near], at_radar_deg, loss_db, in_sight > 0)

    def _over_smooth_earth(
        self, devices: Devices, ground_m: Floats
    ) -> tuple[Integers, Floats, Floats, Floats]:
        """The devices within the horizon, their losses, and the elevations at both ends."""
        radius_km = self.effective_earth_radius_km
        sight_m = horizon_m(self.radar_height_m, radius_km) + horizon_m(devices.height_m, radius_km)
        near = np.flatnonzero(ground_m <= sight_m)
        ground_m, rise_m = ground_m[near], devices.height_m[near] - self.radar_height_m
        drop_m = ground_m**2 / (2000 * radius_km)
        at_radar_deg, at_device_deg = np.degrees(
            np.arctan2([rise_m - drop_m, -rise_m - drop_m], ground_m)
        )
        distance_m = np.maximum(np.hypot(ground_m, rise_m), _NEAREST_M)
        free_m = np.minimum(distance_m, self.reference_distance_m)
        loss_db = free_space_loss_db(free_m, self.frequency_ghz)
        loss_db += devices.slope_db_per_decade[near] * np.log10(distance_m / free_m)
        return near, loss_db, at_radar_deg, at_device_deg

    def _gain_dbi(
        self, azimuth_deg: Floats, elevation_deg: Floats, beam_azimuth: Floats, beam_tilt: Floats
    ) -> Floats:
        """A row for each device, and a column for each step."""
        if isinstance(self.pattern, RoundPattern):  # Saves most of the trigonometry.
            towards = np.array(own_frame(azimuth_deg, elevation_deg, 0, 0))
            cosine = np.einsum("ij,ik->jk", towards, own_frame(beam_azimuth, beam_tilt, 0, 0))
            return self.pattern.off_axis_gain_dbi(np.degrees(np.arccos(cosine.clip(-1, 1))))
        return self.pattern.gain_dbi(
            azimuth_deg[:, None],
            elevation_deg[:, None],
            pointing_azimuth_deg=beam_azimuth,
            pointing_elevation_deg=beam_tilt,
        )
