"""The sensor's time in operation, and the time for which it exceeds Table 3's levels."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geokit.arrays import Booleans, Floats
from geokit.errors import InputError, blame
from geokit.interference.budget import power_sum, to_decibels, to_power
from geokit.interference.epfd import Emission, Receiver, epfd_of_each
from geokit.interference.itu.rs1260 import CRITERIA, off_axis_deg
from geokit.interference.monte_carlo import student_margin
from geokit.methods.rs1260.config import BeamSection, SensorSection, SensorStudy, VictimSection
from geokit.orbits import Constellation
from geokit.orbits.constellation import State
from geokit.result import Notice
from geokit.result.provenance import Provenance
from geokit.scenario.loading import load_countries, load_shape

FEWEST_DAYS = 5
_CONFIDENCE_PERCENT = 95
_POSITIONS_AT_ONCE, _MOST_TERMS = 20_000, 200_000_000
# An antenna with no losses has a mean gain of 0 dBi over the sphere.
_LEAST_MEAN_GAIN_DBI = -3.0
# An aperture's first side lobe is at least this many times as far off axis as its 3 dB point.
_NEAREST_SIDE_LOBE = 3


@dataclass(frozen=True)
class Share:
    """A percentage of the time, and the range within which it is known."""

    percent: float
    low_percent: float
    high_percent: float

    def against(self, limit_percent: float) -> str:
        if self.low_percent > limit_percent:
            return "fails"
        return "passes" if self.high_percent <= limit_percent else "undecided"


@dataclass(frozen=True)
class Timing:
    """The time in operation, if the study gives it, and a row for each station."""

    operation: Share | None
    stations: pd.DataFrame
    days: int


class TimeShares:
    """The limits on time of Annex 1, over the same moments as the exclusion zones."""

    def __init__(
        self, study: SensorStudy, satellites: Constellation, time_s: Floats, provenance: Provenance
    ) -> None:
        self.study, self.satellites, self.time_s = study, satellites, time_s
        self.provenance, self.days = provenance, int(time_s[-1] // 86_400)
        if len(time_s) * len(satellites) * len(study.station) > _MOST_TERMS:
            raise InputError("There are too many stations for so many orbits. Lower zone.orbits.")
        operation = study.operation
        self.declared_percent = operation.time_percent if operation else None
        self.area: shapely.Geometry | None = None
        with blame("operation"):
            if operation and operation.countries:
                self.area = load_countries(operation.countries, provenance)
            elif operation and operation.area is not None:
                self.area = load_shape(operation.area, provenance)
        shapely.prepare(self.area)
        self._enter_assumptions()
        if beam := study.sensor.beam:
            provenance.warnings += _check_beam(beam, study.sensor.gain_dbi)
            provenance.warnings += _check_side_lobe(beam, study.sensor)

    def _enter_assumptions(self) -> None:
        study, assume = self.study, self.provenance.assume
        if self.area is not None:
            words = "The sensor transmits whenever it is above the area of operation"
        elif self.declared_percent:
            words = (
                f"Each satellite transmits for the declared {self.declared_percent:g} % of the "
                "time, all of which may fall within a station's view"
            )
        else:
            words = "The sensor may transmit at any time"
        assume(Notice("rs1260-operation", f"{words}, but not in an exclusion zone that applies."))
        if not study.station:
            return
        assume(
            Notice(
                "rs1260-time-over-level",
                "Table 3's percentages are of all the time, at the listed stations only, over "
                f"{self.time_s[-1] / 86_400:,.1f} days. The pfd of the study's satellites is "
                "added, in free space. Table 3 also counts any other sensor in the band.",
            )
        )
        if study.sensor.beam is None:
            assume(
                Notice(
                    "rs1260-peak-gain-everywhere",
                    "The sensor's pattern is not given, so each station is taken to receive its "
                    "peak gain. The time over Table 3's level is an upper bound.",
                    "Give sensor.beam.",
                )
            )

    def run(self, silent: Booleans) -> Timing:
        """`silent` says, by time and satellite, where an exclusion zone stops the sensor."""
        study, satellites = self.study, self.satellites
        transmits = ~silent
        pfd = np.full((len(study.station), len(self.time_s)), -np.inf, np.float32)
        parts = 1 + silent.size // _POSITIONS_AT_ONCE
        for steps in np.array_split(np.arange(len(self.time_s)), parts):
            state = satellites.state(self.time_s[steps])
            if self.area is not None:
                below = study.orbit.earth.beneath(state.position_km)
                transmits[steps] &= shapely.intersects_xy(
                    self.area, below.longitude, below.latitude
                )
            on = transmits[steps]
            active = State(state.position_km[on], state.velocity_km_per_s[on])
            each = np.full(on.shape, -np.inf)
            for number, station in enumerate(study.station):
                each[on] = self._mean_pfd(station, active)
                pfd[number, steps] = power_sum(each, axis=1)
        rows = [self._row(*pair) for pair in zip(study.station, pfd, strict=True)]
        return Timing(self._operation(transmits), pd.DataFrame(rows), self.days)

    def _mean_pfd(self, station: VictimSection, state: State) -> Floats:
        """Equation (1a) for each satellite, or minus infinity where it is below the horizon."""
        sensor = self.study.sensor
        place = Receiver(
            latitude=station.latitude,
            longitude=station.longitude,
            altitude_m=station.altitude_m,
            earth=self.study.orbit.earth,
        )
        density = sensor.pulses.power_dbw(peak=False) - 10 * math.log10(1e6 * sensor.bandwidth_mhz)
        pfd = epfd_of_each(state.position_km, Emission((0,), (density + sensor.gain_dbi,)), place)
        if beam := sensor.beam:
            tilt_deg = sensor.off_nadir_deg if beam.side == "right" else -sensor.off_nadir_deg
            angle_deg = off_axis_deg(state, place.position_km, tilt_deg)
            gain_db = np.interp(angle_deg, beam.off_axis_deg, beam.relative_gain_db)
            # A satellite with no position has no angle, and must not blank the others' sum.
            pfd += np.nan_to_num(gain_db)
        return pfd

    def _share(self, counted: Booleans) -> Share:
        """The passes of one day are alike, so the interval is Student's over whole days."""
        percent = 100 * float(counted.mean())
        if self.days < FEWEST_DAYS:
            return Share(percent, 0, 100)
        daily = np.array([100 * day.mean() for day in np.array_split(counted, self.days)])
        margin = float(student_margin(daily, _CONFIDENCE_PERCENT))
        return Share(percent, max(percent - margin, 0), min(percent + margin, 100))

    def _operation(self, transmits: Booleans) -> Share | None:
        if percent := self.declared_percent:
            return Share(percent, percent, percent)
        if self.area is None:
            return None
        if not transmits.any():
            self.provenance.warn(
                Notice(
                    "rs1260-never-transmits",
                    "The sensor is never above its area of operation outside the exclusion zones, "
                    "so the limits on time are not tested.",
                    "Check the area of operation and the orbit, or raise zone.orbits.",
                )
            )
        return max(map(self._share, transmits.T), key=lambda share: share.high_percent)

    def _row(self, station: VictimSection, mean_pfd: Floats) -> dict[str, Any]:
        sensor, criterion = self.study.sensor, CRITERIA[station.service]
        pulse_db = sensor.pulses.power_dbw(peak=True) - sensor.pulses.power_dbw(peak=False)
        mean = self._share(mean_pfd > criterion.pfd_dbw_per_m2_hz)
        peak = self._share(mean_pfd + pulse_db > criterion.pfd_dbw_per_m2_hz)
        # Without the pattern and the places of operation, the time may be as low as nothing.
        is_known = sensor.beam is not None and self.area is not None
        low_percent = (peak if station.level == "peak" else mean).low_percent if is_known else 0
        high_percent = (mean if station.level == "mean" else peak).high_percent
        most_percent = min((self.declared_percent or 100) * len(self.satellites), 100)
        judged = Share(mean.percent, low_percent, min(high_percent, most_percent))
        return {
            **station.model_dump(include={"name", "service", "latitude", "longitude"}),
            "threshold_dbw_per_m2_hz": criterion.pfd_dbw_per_m2_hz,
            "limit_percent": criterion.time_percent,
            "in_view_percent": 100 * np.isfinite(mean_pfd).mean(),
            "mean_over_percent": min(mean.percent, most_percent),
            "peak_over_percent": min(peak.percent, most_percent),
            "over_low_percent": judged.low_percent,
            "over_high_percent": judged.high_percent,
            "verdict": judged.against(criterion.time_percent),
        }


def _check_beam(beam: BeamSection, peak_gain_dbi: float) -> list[Notice]:
    """A pattern that radiates only a small part of the power has left out side lobes."""
    angle_deg = np.union1d(np.linspace(0, 180, 18_001), beam.off_axis_deg)
    gain = to_power(peak_gain_dbi + np.interp(angle_deg, beam.off_axis_deg, beam.relative_gain_db))
    caps = np.diff(-np.cos(np.radians(angle_deg))) / 2
    mean_dbi = float(to_decibels((caps * (gain[1:] + gain[:-1]) / 2).sum()))
    if mean_dbi >= _LEAST_MEAN_GAIN_DBI:
        return []
    return [
        Notice(
            "rs1260-pattern-loses-power",
            f"The sensor's pattern has a mean gain of {mean_dbi:.1f} dBi over all directions, so "
            "it leaves out much of the power and may understate the pfd.",
            "Give the envelope of the whole pattern as sensor.beam.",
        )
    ]


def _check_side_lobe(beam: BeamSection, sensor: SensorSection) -> list[Notice]:
    """A main lobe can hold nearly all the power, so the mean gain does not show this omission."""
    if sensor.side_lobe_off_nadir_deg is not None:  # The study is then refused if it is left out.
        return []
    angle_deg = np.linspace(0, 180, 18_001)
    gain_db = np.interp(angle_deg, beam.off_axis_deg, beam.relative_gain_db)
    nearest_deg = min(_NEAREST_SIDE_LOBE * angle_deg[(gain_db < -3).argmax()], 180)
    highest_db = gain_db[angle_deg >= nearest_deg].max()
    if highest_db >= sensor.side_lobe_db - 0.05:
        return []
    return [
        Notice(
            "rs1260-pattern-without-side-lobe",
            f"The sensor's pattern has at most {highest_db:.1f} dB outside its main lobe, but the "
            f"first side lobe has {sensor.side_lobe_db:g} dB. So it may understate the pfd.",
            "Give an envelope that includes the side lobes as sensor.beam.",
        )
    ]
