"""The sections of an RS.1260 study."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from geokit.config.constellation import SphereOrbitSection
from geokit.config.section import KeyProblem, Section, as_list
from geokit.config.station_list import StationSection
from geokit.config.study import Study
from geokit.interference.itu.rs1260 import Pulses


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

    @model_validator(mode="after")
    def _pulses_apart(self) -> Self:
        if self.pulse_width_us * self.pulses_per_s > 1e6:
            raise KeyProblem("pulse_width_us", "is longer than the time between pulses.")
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


class SensorStudy(Study):
    orbit: SphereOrbitSection
    """The sensor's orbit, usually with one satellite."""
    sensor: SensorSection
    radars: StationSection | None = None
    """A list of up to 1,000 tracking radars, in place of the ten of Annex 1, Table 2. A column
    `altitude_m`, plus any `height_m`, widens a radar's zone to its own horizon."""
    zone: ZoneSection = ZoneSection()
    receiver: Annotated[list[ReceiverSection], BeforeValidator(as_list)] = []

    @model_validator(mode="after")
    def _own_radars(self) -> Self:
        if self.zone.add_listed_radars and self.radars is None:
            raise KeyProblem("zone.add_listed_radars", "has no effect without [radars].")
        return self
