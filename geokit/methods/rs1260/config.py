"""The sections of an RS.1260 study."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from geokit.config.constellation import SphereOrbitSection
from geokit.config.section import KeyProblem, Section, as_list
from geokit.config.station_list import StationSection
from geokit.config.study import Study
from geokit.interference.itu.rs1260 import Pulses


class SensorSection(Section):
    """The spaceborne radar."""

    peak_power_kw: float = Field(gt=0, le=1e4)
    """P_t, into the antenna during a pulse."""
    pulse_width_us: float = Field(ge=0.001, le=1e6)
    """τ, the length of one pulse."""
    pulses_per_s: float = Field(ge=1, le=1e7)
    """The pulse repetition frequency, PRF."""
    bandwidth_mhz: float = Field(ge=0.001, le=50)
    """B, of the emission or its chirp."""
    gain_dbi: float = Field(ge=-50, le=80)
    """G_t, at the main lobe's peak."""
    off_nadir_deg: float = Field(ge=0, lt=90)
    """Where the main lobe points."""
    side_lobe_db: float = Field(ge=-100, le=0)
    """The first side lobe, relative to the peak."""
    side_lobe_off_nadir_deg: float | None = Field(default=None, ge=0, lt=90)
    """Where that side lobe points. Left out, it is the main lobe's angle, as in Table 5, with a
    warning if it would fail at nadir."""
    frequency_ghz: float = Field(default=0.435, ge=0.42, le=0.47)
    """The centre, for the receivers' levels. Wholly above 450 MHz, a warning says that the zones do
    not bind."""
    chirp: bool = True
    """Whether a pulse sweeps its bandwidth. It chooses the equation for a receiver's rejection of
    peaks."""

    @model_validator(mode="after")
    def _pulses_apart(self) -> Self:
        if self.pulse_width_us * self.pulses_per_s > 1e6:
            raise KeyProblem("pulse_width_us", "is longer than the time between pulses.")
        return self

    @property
    def pulses(self) -> Pulses:
        return Pulses(**self.model_dump(include=set(Pulses.__dataclass_fields__)))


class ZoneSection(Section):
    """The zones in which the sensor must be silent."""

    min_elevation_deg: float = Field(default=0, ge=-5, le=60)
    """A zone ends where its radar sees the sensor this high. Go under 0 to allow for refraction.
    Over 0 departs from the text."""
    orbits: int = Field(default=150, ge=1, le=10_000)
    """Over which lost time is counted, in steps of 0.5°. Follow a day at least."""
    add_listed_radars: bool = False
    """Keep the ten radars of Annex 1, Table 2, beside your own."""


class ReceiverSection(Section):
    """A receiver on the ground, which is put in the main lobe and on tune."""

    name: str
    """For its row."""
    kind: Literal["radar", "surveillance", "tracking", "fixed"] = "radar"
    """It chooses [the criterion](methods/RS.1260.md#how-it-works)."""
    bandwidth_mhz: float = Field(gt=0, le=50)
    """B_r, for its noise and its rejection."""
    gain_dbi: float = Field(ge=-50, le=80)
    """G_r, towards the sensor."""
    processing_gain_db: float = Field(default=0, ge=0, le=100)
    """PG, its rejection of the pulses by signal processing."""
    noise_temperature_k: float | None = Field(default=None, gt=0, le=1e6)
    """Needed by every kind but a tracking radar."""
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
    """Usually of one satellite."""
    sensor: SensorSection
    radars: StationSection | None = None
    """Up to 1,000, in place of the ten of Annex 1, Table 2. A column `altitude_m`, plus any
    `height_m`, widens a radar's zone to its own horizon."""
    zone: ZoneSection = ZoneSection()
    receiver: Annotated[list[ReceiverSection], BeforeValidator(as_list)] = []

    @model_validator(mode="after")
    def _own_radars(self) -> Self:
        if self.zone.add_listed_radars and self.radars is None:
            raise KeyProblem("zone.add_listed_radars", "has no effect without [radars].")
        return self
