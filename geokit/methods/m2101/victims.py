"""The victims at the site: their bands, protection criteria and gains."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from geokit.antennas import Isotropic, Pattern
from geokit.arrays import Floats, Integers
from geokit.config.data_loss import describe_criterion, describe_limit
from geokit.errors import InputError, blame
from geokit.geo import make_stations
from geokit.inputs.stations.satellites import look_angles_deg
from geokit.interference.budget import to_decibels, to_power
from geokit.interference.itu.m2101.aggregate import Limit
from geokit.interference.telescope import mean_gain_dbi
from geokit.methods.m2101.victim_config import VictimSection
from geokit.result import Notice
from geokit.result.phrases import say_level
from geokit.scenario.site import Site
from geokit.scenario.spectrum import Spectrum
from geokit.scenario.stations import Aimed, Stations
from geokit.scenario.victims import apportionment_notice, say_apportioned

# The steps at which the gain of an antenna that turns is tabulated.
_SCAN_STEPS, _SCAN_HORIZON_DEG = 3600, 0.05
_DISH_STEPS, _DISH_HORIZON_DEG = 360, 0.25
_HORIZONS_DEG = np.r_[np.arange(-10, 30, 0.05), np.arange(30, 90.1, 0.5)]


@dataclass(frozen=True)
class Criterion:
    """One protection criterion. `key` begins its columns, and `words` has its value and source."""

    key: str
    name: str
    limit: Limit
    words: str


class Gains(NamedTuple):
    """A victim's gain towards some places: a fixed part, and a row of a table by its pointing."""

    fixed_db: Floats
    by_pointing: Floats
    row: Integers


@dataclass(frozen=True)
class _BestGain:
    """The gain of an antenna that turns, while it faces a place."""

    gain_by_horizon_dbi: Floats

    def gain_dbi(self, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        return np.interp(elevation_deg, _HORIZONS_DEG, self.gain_by_horizon_dbi)


class Victim:
    """One receiver at the site.

    Attributes:
        judged_mhz: The part of its band in which it is judged.
        reference_dbw: The level in that band to which the simulation refers: its noise, or a
            telescope's threshold.
        shown_offset_db, quantity, unit: How such a level is reported: as I/N, or as a density.
        losses_db: All the losses between the paths and its input.
        facing: Its gain towards a place, at the worst azimuth if it turns.
        open_points: The warnings under which its interference may be understated.
    """

    def __init__(self, section: VictimSection, name: str, site: Site) -> None:
        self.section, self.name, self.site = section, name, site
        self.is_telescope = section.kind == "telescope"
        self.frequency_ghz = section.frequency_ghz
        self.losses_db = (
            section.feeder_loss_db + section.shielding_loss_db + section.polarization_loss_db
        )
        self.open_points: list[Notice] = []
        self.criteria: list[Criterion] = []
        self._turning: Pattern | None = None
        self.facing: Aimed | _BestGain = Aimed(Isotropic(), 0.0, 0.0)
        if self.is_telescope:
            self._read_telescope()
        else:
            self._read_receiver()
        self._add_criteria()
        site.provenance.settings[f"Victim: {name}"] = (
            f"{section.kind.replace('-', ' ').capitalize()} at {self.frequency_ghz:g} GHz, "
            f"{self.bandwidth_mhz:g} MHz wide. "
            + "; ".join(criterion.words for criterion in self.criteria)
        )

    @property
    def limits(self) -> list[Limit]:
        return [each.limit for each in self.criteria]

    @property
    def reference_dbw_per_mhz(self) -> float:
        return self.reference_dbw - float(to_decibels(self.judged_mhz))

    def leave_open(self, warning: Notice) -> None:
        self.open_points.append(warning)
        self.site.provenance.warn(warning)

    def gains(self, azimuth_deg: Floats, horizon_deg: Floats) -> Gains:
        if self._turning is None:
            fixed_db = self.facing.gain_dbi(azimuth_deg, horizon_deg) - self.losses_db
            return Gains(fixed_db, np.ones((1, 1)), np.zeros(len(azimuth_deg), np.int64))
        if self.is_telescope:
            # Rounding a horizon up brings it nearer to the beam.
            steps, horizons = (
                _DISH_STEPS,
                _DISH_HORIZON_DEG * np.ceil(horizon_deg / _DISH_HORIZON_DEG),
            )
        else:
            steps, horizons = (
                _SCAN_STEPS,
                _SCAN_HORIZON_DEG * np.rint(horizon_deg / _SCAN_HORIZON_DEG),
            )
        horizons, row = np.unique(horizons, return_inverse=True)
        offsets_deg = np.arange(steps) * 360 / steps
        table_dbi = np.array([self._turned_dbi(offsets_deg, each) for each in horizons])
        return Gains(np.full(len(row), -self.losses_db), to_power(table_dbi), row)

    def _turned_dbi(self, offset_deg: Floats, horizon_deg: float) -> Floats:
        dish, antenna = self.section.dish, self.section.antenna
        assert self._turning is not None
        if antenna is not None:
            tilt_deg = antenna.pointing_elevation_deg
            return self._turning.gain_dbi(offset_deg, horizon_deg, pointing_elevation_deg=tilt_deg)
        assert dish is not None
        assert self.section.protection is not None
        return mean_gain_dbi(
            self._turning,
            offset_deg,
            min_elevation_deg=dish.min_elevation_deg,
            integration_s=self.section.protection.integration_s,
            source_elevation_deg=horizon_deg,
        )

    def _turn(self, pattern: Pattern, offsets_deg: Floats) -> None:
        self._turning = pattern
        at_offsets = partial(self._turned_dbi, offsets_deg)
        self.facing = _BestGain(np.array([at_offsets(each).max() for each in _HORIZONS_DEG]))

    def _read_telescope(self) -> None:
        section, provenance = self.section, self.site.provenance
        protection = section.protection
        assert protection is not None
        threshold, reference_mhz = protection.threshold(self.frequency_ghz, provenance)
        del provenance.settings["Protection"]  # Each victim has a setting of its own.
        if not (bandwidth_mhz := section.bandwidth_mhz or reference_mhz):
            raise InputError("bandwidth_mhz is missing. Give the band that the threshold is for.")
        self.bandwidth_mhz = bandwidth_mhz
        self.judged_mhz = min(bandwidth_mhz, reference_mhz or bandwidth_mhz)
        self.reference_dbw = threshold + float(to_decibels(self.judged_mhz))
        self.shown_offset_db, self.quantity, self.unit = threshold, "level_dbw_per_mhz", "dB(W/MHz)"
        words = describe_criterion(protection, describe_limit(protection), threshold)
        self._add("threshold", "data loss", 0.0, protection.max_percent, words)
        if section.dish is not None:
            self._turn(section.dish.read(self.frequency_ghz, provenance).pattern, np.zeros(1))
        gain = "F.1766's mean gain at a random azimuth" if section.dish else "0 dBi, as in RA.769"
        provenance.assume(
            Notice(
                "imt-telescope-mean",
                f"{self.name} has {gain}. Beams and traffic are averaged in watts over each "
                "observation, in which the sites, their clutter and the propagation do not change.",
            )
        )

    def _read_receiver(self) -> None:
        section, provenance, plane = self.section, self.site.provenance, self.site.grid.plane
        antenna = section.antenna
        assert antenna is not None
        assert section.bandwidth_mhz is not None
        self.bandwidth_mhz = self.judged_mhz = section.bandwidth_mhz
        noise = np.array([section.noise_temperature_k, section.noise_figure_db], float)
        self.reference_dbw = float(Spectrum().noise_dbw(noise[0], noise[1], self.judged_mhz))
        self.shown_offset_db, self.quantity, self.unit = 0.0, "i_over_n_db", "dB"
        with blame("antenna"):
            pattern = antenna.steered(self.frequency_ghz, provenance).pattern
            if antenna.scanning:
                self._turn(pattern, np.arange(-180.0, 180))
                words = (
                    f"{self.name} scans, so each snapshot has a random azimuth. Its criteria's "
                    "percentages include the time for which it faces away from the interference."
                )
                provenance.assume(Notice("victim-scans", words))
                return
            azimuth_deg, elevation_deg = self._pointing_deg()
        frame = make_stations(
            latitude=plane.latitude,
            longitude=plane.longitude,
            name=self.name,
            pattern=[pattern],
            azimuth_deg=azimuth_deg,
            elevation_deg=elevation_deg,
        )
        # With no elevation, the beam is aimed along each path.
        stations = Stations(frame, provenance, "receiver", [Path()], aimed_at_paths=True)
        self.facing = stations.antenna(0)
        if np.isnan(elevation_deg) and not isinstance(pattern, Isotropic):
            words = f"{self.name} has no elevation, so its beam is at the elevation of each path."
            provenance.assume(Notice("victim-elevation-unknown", words))

    def _pointing_deg(self) -> tuple[float, float]:
        """NaN where it is not known."""
        antenna, plane = self.section.antenna, self.site.grid.plane
        assert antenna is not None
        if antenna.satellite_longitude_deg is None:
            is_tilted = antenna.given("elevation_deg", "downtilt_deg")
            return (
                np.nan if antenna.azimuth_deg is None else antenna.azimuth_deg,
                antenna.pointing_elevation_deg if is_tilted else np.nan,
            )
        place = np.array([[plane.latitude], [plane.longitude], [antenna.satellite_longitude_deg]])
        [azimuth_deg], [elevation_deg] = look_angles_deg(*place)
        if elevation_deg < 0:
            raise InputError(
                f"satellite_longitude_deg is {antenna.satellite_longitude_deg:g}, which is "
                f"{-elevation_deg:.1f}° below the site's horizon. West is negative."
            )
        self.site.provenance.settings[f"Pointing: {self.name}"] = (
            f"Azimuth {azimuth_deg:.1f}°, elevation {elevation_deg:.1f}°, towards the "
            f"geostationary orbit at {antenna.satellite_longitude_deg:g}° east"
        )
        return float(azimuth_deg), float(elevation_deg)

    def _add_criteria(self) -> None:
        for each in self.section.all_criteria():
            if each.max_level_dbw_per_mhz is None:
                assert each.max_i_over_n_db is not None
                level_db = each.max_i_over_n_db
                level = f"I/N of {say_level(level_db, 'dB')}"
            else:
                level_db = each.max_level_dbw_per_mhz - self.reference_dbw_per_mhz
                level = say_level(each.max_level_dbw_per_mhz, "dB(W/MHz)")
            words = f"{level} for {each.percent:g} % of the time (set in the study)"
            self._add(each.key, each.name, level_db, each.percent, words)

    def _add(self, key: str, name: str, level_db: float, percent: float, words: str) -> None:
        if lower_db := self.section.apportioned_db:
            words += f", {say_apportioned(lower_db)}"
            self.site.provenance.assume(apportionment_notice(lower_db).about(self.name))
        self.criteria.append(Criterion(key, name, Limit(level_db - lower_db, percent), words))
