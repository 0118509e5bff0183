"""The tables of an RS.1260 study."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from geokit.interference.rs1260 import Pulses
from geokit.methods.keys import KeyProblem, Study, Table
from geokit.methods.orbit_table import SphereOrbitTable
from geokit.methods.station_table import StationTable
from geokit.methods.tables import as_list


class SensorTable(Table):
    peak_power_w: float = Field(gt=0, le=1e7)
    pulse_width_us: float = Field(ge=0.001, le=1e6)
    prf_hz: float = Field(ge=1, le=1e7)
    bandwidth_mhz: float = Field(ge=0.001, le=50)
    gain_dbi: float = Field(ge=-50, le=80)
    off_nadir_deg: float = Field(ge=0, lt=90)
    side_lobe_db: float = Field(ge=-100, le=0)
    """The first side lobe, relative to the peak."""
    side_lobe_off_nadir_deg: float | None = Field(default=None, ge=0, lt=90)
    frequency_mhz: float = Field(default=435, ge=420, le=470)
    chirp: bool = True

    @model_validator(mode="after")
    def _pulses_apart(self) -> Self:
        if self.pulse_width_us * self.prf_hz > 1e6:
            raise KeyProblem("pulse_width_us", "is longer than the time between pulses, 1/prf_hz.")
        return self

    @property
    def pulses(self) -> Pulses:
        return Pulses(**self.model_dump(include=set(Pulses.__dataclass_fields__)))


class ZonesTable(Table):
    min_elevation_deg: float = Field(default=0, ge=-5, le=60)
    orbits: int = Field(default=150, ge=1, le=10_000)
    add_listed_radars: bool = False


class ReceiverTable(Table):
    name: str
    kind: Literal["radar", "surveillance", "tracking", "fixed"] = "radar"
    bandwidth_mhz: float = Field(gt=0, le=50)
    gain_dbi: float = Field(ge=-50, le=80)
    processing_gain_db: float = Field(default=0, ge=0, le=100)
    noise_temperature_k: float | None = Field(default=None, gt=0, le=1e6)
    signal_dbw: float | None = Field(default=None, ge=-300, le=0)
    gate_us: float | None = Field(default=None, gt=0, le=1e6)
    prf_hz: float | None = Field(default=None, ge=1, le=1e7)

    @model_validator(mode="after")
    def _keys_of_its_kind(self) -> Self:
        for key in ("noise_temperature_k", "signal_dbw", "gate_us", "prf_hz"):
            needed = (self.kind == "tracking") != (key == "noise_temperature_k")
            if needed != bool(self.given(key)):
                fault = "is missing" if needed else "has no effect"
                raise KeyProblem(key, f'{fault} for a receiver of kind "{self.kind}".')
        return self


class SensorStudy(Study):
    orbit: SphereOrbitTable
    sensor: SensorTable
    radars: StationTable | None = None
    zones: ZonesTable = ZonesTable()
    receiver: Annotated[list[ReceiverTable], BeforeValidator(as_list)] = []

    @model_validator(mode="after")
    def _own_radars(self) -> Self:
        if self.zones.add_listed_radars and self.radars is None:
            raise KeyProblem("zones.add_listed_radars", "has no effect without [radars].")
        return self
