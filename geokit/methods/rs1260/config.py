"""The sections of an RS.1260 study."""

from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from geokit.config.constellation import SphereOrbitSection
from geokit.config.files import Features
from geokit.config.quantities import Latitude, Longitude
from geokit.config.section import KeyProblem, Section, as_list
from geokit.config.station_list import StationSection
from geokit.config.study import Study
from geokit.interference.itu.rs1260 import CRITERIA, Pulses


class BeamSection(Section):
    """The sensor's antenna pattern, for the time over Table 3's levels. It is rotationally
    symmetric, so give the envelope of an oblong beam."""

    side: Literal["left", "right"]
    """The side of the ground track to which the beam looks, at `sensor.off_nadir_deg`."""
    off_axis_deg: list[float] = Field(min_length=2)
    """Angles from the beam's axis, which rise from 0 to 180."""
    relative_gain_db: list[Annotated[float, Field(ge=-100, le=0)]]
    """The gain at each of those angles, relative to the peak. It is interpolated linearly in dB."""

    @model_validator(mode="after")
    def _one_gain_an_angle(self) -> Self:
        angles = self.off_axis_deg
        if (angles[0], angles[-1]) != (0, 180) or any(a >= b for a, b in pairwise(angles)):
            raise KeyProblem("off_axis_deg", "must be angles that rise from 0 to 180.")
        if len(self.relative_gain_db) != len(angles) or self.relative_gain_db[0] != 0:
            raise KeyProblem(
                "relative_gain_db", "must have one value for each of off_axis_deg, the first 0."
            )
        return self


class SensorSection(Section):
    """The interferer: a spaceborne radar of the EESS (active)."""

    peak_power_kw: float = Field(gt=0, le=1e4)
    """Peak power P_t into the antenna during a pulse."""
    pulse_width_us: float = Field(ge=0.001, le=1e6)
    """Length τ of one pulse."""
    pulses_per_s: float = Field(ge=1, le=1e7)
    """The pulse repetition frequency, PRF."""
    bandwidth_mhz: float = Field(ge=0.001, le=50)
    """Bandwidth B of the emission, or of its chirp."""
    gain_dbi: float = Field(ge=-50, le=80)
    """Antenna gain G_t at the peak of the main lobe."""
    off_nadir_deg: float = Field(ge=0, lt=90)
    """Angle of the main lobe from nadir."""
    side_lobe_db: float = Field(ge=-100, le=0)
    """Gain of the first side lobe, relative to the peak."""
    side_lobe_off_nadir_deg: float | None = Field(default=None, ge=0, lt=90)
    """Angle of the first side lobe from nadir. By default, it is the main lobe's angle, as in
    Table 5, with a warning if the side lobe would exceed its limit at nadir."""
    frequency_ghz: float = Field(default=0.435, ge=0.42, le=0.47)
    """Centre frequency of the sensor, for the levels at the receivers. The exclusion zones do not
    apply to an emission that is wholly above 450 MHz."""
    chirp: bool = True
    """Whether a pulse sweeps its bandwidth. It selects the equation for a receiver's on-tune
    rejection (OTR) of the peak power."""
    beam: BeamSection | None = None
    """The antenna pattern. With none, each `station` is taken to receive the peak gain."""

    @model_validator(mode="after")
    def _pulses_apart(self) -> Self:
        if self.pulse_width_us * self.pulses_per_s > 1e6:
            raise KeyProblem("pulse_width_us", "is longer than the time between pulses.")
        return self

    @model_validator(mode="after")
    def _beam_has_the_side_lobe(self) -> Self:
        if self.beam and self.side_lobe_off_nadir_deg is not None:
            angle_deg = abs(self.off_nadir_deg - self.side_lobe_off_nadir_deg)
            gain_db = np.interp(angle_deg, self.beam.off_axis_deg, self.beam.relative_gain_db)
            if gain_db < self.side_lobe_db - 0.05:
                raise KeyProblem(
                    "beam",
                    f"has {gain_db:.1f} dB at {angle_deg:g}° off axis, where the first side lobe "
                    f"has {self.side_lobe_db:g} dB. Give an envelope that includes the side lobes.",
                )
        return self

    @property
    def pulses(self) -> Pulses:
        return Pulses(**self.model_dump(include=set(Pulses.__dataclass_fields__)))


class ZoneSection(Section):
    """The exclusion zones, in which the sensor must not transmit."""

    min_elevation_deg: float = Field(default=0, ge=-5, le=60)
    """Elevation of the sensor, seen from a radar, at the edge of that radar's zone. A value below 0
    allows for refraction. A value above 0 departs from RS.1260."""
    orbits: int = Field(default=150, ge=1, le=10_000)
    """Number of orbits over which the time in the zones is counted. Cover at least one day."""
    add_listed_radars: bool = False
    """Whether to keep the ten radars of Annex 1, Table 2, in addition to those of `radars`."""


class ReceiverSection(Section):
    """A victim receiver on the ground, taken as co-channel and in the main lobe."""

    name: str
    """Name of the receiver, for its table row."""
    kind: Literal["radar", "surveillance", "tracking", "fixed"] = "radar"
    """Type of receiver, which sets [the protection criterion](methods/RS.1260.md#how-it-works)."""
    bandwidth_mhz: float = Field(gt=0, le=50)
    """Bandwidth B_r of the receiver, for its noise and its on-tune rejection."""
    gain_dbi: float = Field(ge=-50, le=80)
    """Gain G_r of the receiver's antenna towards the sensor."""
    processing_gain_db: float = Field(default=0, ge=0, le=100)
    """Processing gain PG, by which the receiver's signal processing rejects the pulses."""
    noise_temperature_k: float | None = Field(default=None, gt=0, le=1e6)
    """Noise temperature of the receiver. Every kind except a tracking radar needs it."""
    signal_dbw: float | None = Field(default=None, ge=-300, le=0)
    """A tracking radar's wanted signal, S."""
    gate_us: float | None = Field(default=None, gt=0, le=1e6)
    """The width of a tracking radar's range gate."""
    pulses_per_s: float | None = Field(default=None, ge=1, le=1e7)
    """A tracking radar's own PRF."""

    @model_validator(mode="after")
    def _keys_of_its_kind(self) -> Self:
        noise_keys = ["noise_temperature_k"]
        tracking_keys = ["signal_dbw", "gate_us", "pulses_per_s"]
        own_keys = tracking_keys if self.kind == "tracking" else noise_keys
        for key in noise_keys + tracking_keys:
            needed = key in own_keys
            if needed != bool(self.given(key)):
                fault = "is missing" if needed else "has no effect"
                raise KeyProblem(key, f'{fault} for a receiver of kind "{self.kind}".')
        return self


class OperationSection(Section):
    """When the sensor transmits. Give one of `area`, `countries` and `time_percent`."""

    area: Features | None = None
    """Polygons of the sub-satellite points at which the sensor transmits, on every pass."""
    countries: Annotated[list[str], BeforeValidator(as_list), Field(min_length=1)] | None = None
    """The countries above which the sensor transmits on every pass, by names in Natural Earth."""
    time_percent: float | None = Field(default=None, gt=0, le=100)
    """The percentage of the time for which each satellite transmits, as the operator declares it.
    All of it may fall within a station's view."""

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        self.require_one("area", "countries", "time_percent")
        return self


class VictimSection(Section):
    """A victim station on the ground, for which Table 3 gives a pfd and a percentage of time."""

    name: str
    """Name of the station, for its table row."""
    service: Literal["amateur", "amateur-satellite", "mobile"]
    """The station's service, which sets [the criterion](methods/RS.1260.md#limits-on-time)."""
    latitude: Latitude
    """The station's latitude in degrees north."""
    longitude: Longitude
    """The station's longitude in degrees east."""
    altitude_m: float = Field(default=0, ge=0, le=20_000)
    """Altitude of the antenna above sea level. A higher station sees the sensor for longer."""
    level: Literal["mean", "peak"] | None = None
    """Which pfd is set against the criterion. Table 3 does not say, so by default the station
    passes only by the peak, and fails only by the mean."""


class SensorStudy(Study):
    orbit: SphereOrbitSection
    """The sensor's orbit, usually with one satellite."""
    sensor: SensorSection
    radars: StationSection | None = None
    """A list of up to 1,000 tracking radars, in place of the ten of Annex 1, Table 2. A column
    `altitude_m`, plus any `height_m`, widens a radar's zone to its own horizon."""
    zone: ZoneSection = ZoneSection()
    receiver: Annotated[list[ReceiverSection], BeforeValidator(as_list)] = []
    operation: OperationSection | None = None
    """When the sensor transmits. With no such table, the limit of 15 % is not assessed."""
    station: Annotated[list[VictimSection], BeforeValidator(as_list)] = Field([], max_length=200)
    """Up to 200 amateur and mobile stations, at which the time over Table 3's level is found."""

    @model_validator(mode="after")
    def _stations_in_the_band(self) -> Self:
        sensor = self.sensor
        if sensor.beam and not self.station:
            raise KeyProblem("sensor.beam", "has no effect without a [[station]].")
        if sensor.beam and any(each.geostationary_longitude for each in self.orbit.shells):
            raise KeyProblem("sensor.beam", "needs a ground track, but the orbit is geostationary.")
        for each in self.station:
            low_mhz, high_mhz = CRITERIA[each.service].band_mhz
            apart_mhz = abs(1000 * sensor.frequency_ghz - (low_mhz + high_mhz) / 2)
            if apart_mhz > (sensor.bandwidth_mhz + high_mhz - low_mhz) / 2:
                raise KeyProblem(
                    "station",
                    f'"{each.name}" has its criterion at {low_mhz}-{high_mhz} MHz, where the '
                    "sensor does not transmit. Remove it, or check sensor.frequency_ghz.",
                )
        return self

    @model_validator(mode="after")
    def _own_radars(self) -> Self:
        if self.zone.add_listed_radars and self.radars is None:
            raise KeyProblem("zone.add_listed_radars", "has no effect without [radars].")
        return self
