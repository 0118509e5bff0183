"""The study tables of the method `coordination`."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from geokit.geo.grid import LARGEST_RADIUS_KM
from geokit.methods.keys import Features, KeyProblem, Table
from geokit.methods.station_table import StationTable
from geokit.methods.tables import AnyModelTable, GridTable, Height, Level, RegionStudy, as_list

# Each way to state a threshold: what it is called, and its unit.
QUANTITIES = {
    "field_dbuv_per_m": ("Field strength", "dB(µV/m)"),
    "pfd_dbw_per_m2": ("Power flux-density", "dB(W/m²)"),
    "power_dbw": ("Received power", "dBW"),
    "i_over_n_db": ("I/N", "dB"),
}
Positive = Annotated[float, Field(gt=0, le=1e6)]


class StationsPropagationTable(AnyModelTable):
    frequency_ghz: Any = None

    @field_validator("frequency_ghz")
    @classmethod
    def _from_the_stations(cls, _: Any) -> None:
        raise ValueError("comes from each station. Where a list has none, set it in its defaults.")


class NoiseTable(Table):
    noise_temperature_k: Positive | None = None
    noise_figure_db: float | None = Field(default=None, ge=0, le=60)

    @model_validator(mode="after")
    def _one_noise(self) -> Self:
        self.require_one("noise_temperature_k", "noise_figure_db", optional=True)
        return self


class EmissionTable(Table):
    """The shape of every transmitter's spectrum. With no keys, it is flat and ends at its edges."""

    mask_offset_percent: list[float] | None = None
    mask_db: list[float] | None = None
    roll_off: float | None = Field(default=None, ge=0, le=1)
    side_lobes_db: list[Annotated[float, Field(le=0)]] = Field(default=[], max_length=2)

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        self.require_one("mask_db", "roll_off", optional=True)
        if len(self.given("mask_offset_percent", "mask_db")) == 1:
            raise KeyProblem("mask_offset_percent", "and mask_db go together.")
        if self.side_lobes_db and self.roll_off is None:
            raise KeyProblem("side_lobes_db", "has no effect without roll_off.")
        return self


class DeploymentTable(Table):
    """Transmitters whose sites are not yet known."""

    name: str = "Deployment"
    area: Features
    block_km: float = Field(ge=0.05, le=200)
    transmitters_per_km2: Positive
    eirp_dbw: Level
    """Each one's mean towards the horizon."""
    height_m: Height
    frequency_ghz: Positive
    bandwidth_mhz: Positive


class CriteriaTable(NoiseTable):
    """What the receivers can bear. A column of the same name in their list comes first."""

    long_term_i_over_n_db: Level = -10
    short_term_i_over_n_db: Level | None = None
    short_term_percent: float | None = Field(default=None, gt=0, le=50)
    cross_polar_db: float = Field(default=0, ge=0, le=60)
    max_distance_km: float = Field(default=LARGEST_RADIUS_KM, ge=0.01, le=LARGEST_RADIUS_KM)

    @model_validator(mode="after")
    def _short_term_whole(self) -> Self:
        if len(self.given("short_term_i_over_n_db", "short_term_percent")) == 1:
            raise KeyProblem("short_term_i_over_n_db", "and short_term_percent go together.")
        return self


class ThresholdTable(NoiseTable):
    """The level that maps, protected areas and borders are judged by, and how it is measured."""

    field_dbuv_per_m: Level | None = None
    pfd_dbw_per_m2: Level | None = None
    power_dbw: Level | None = None
    i_over_n_db: Level | None = None
    height_m: Height
    frequency_ghz: Positive | None = None
    bandwidth_mhz: Positive | None = None
    gain_dbi: float | None = Field(default=None, ge=-100, le=100)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_one(*QUANTITIES)
        noise = self.given("noise_temperature_k", "noise_figure_db")
        if self.i_over_n_db is not None and not (noise and self.bandwidth_mhz):
            raise KeyProblem(
                "i_over_n_db", "needs bandwidth_mhz, and noise_temperature_k or noise_figure_db."
            )
        if noise and self.i_over_n_db is None:
            raise KeyProblem(noise[0], "has no effect without i_over_n_db.")
        if self.gain_dbi is not None and self.given("field_dbuv_per_m", "pfd_dbw_per_m2"):
            raise KeyProblem("gain_dbi", "has no effect on a field strength or a pfd.")
        if self.frequency_ghz and not self.bandwidth_mhz:
            raise KeyProblem("frequency_ghz", "needs bandwidth_mhz.")
        return self

    @property
    def quantity(self) -> str:
        return self.given(*QUANTITIES)[0]

    @property
    def level(self) -> float:
        return float(getattr(self, self.quantity))


class AreasTable(Table):
    source: Features
    name_column: str | None = None


class BordersTable(Table):
    countries: Features | None = None
    name_column: str | None = None
    home: str | None = None
    inside_km: float | None = Field(default=None, gt=0, le=200)
    inside_lower_db: float = Field(default=0, ge=0, le=200)
    """How much lower the threshold is on the line inside."""

    @model_validator(mode="after")
    def _heeded(self) -> Self:
        if self.inside_lower_db and self.inside_km is None:
            raise KeyProblem("inside_lower_db", "has no effect without inside_km.")
        if self.name_column and self.countries is None:
            raise KeyProblem("name_column", "has no effect without countries.")
        return self


class NewTransmitterTable(Table):
    """One on each receiver's own channel, with this e.i.r.p. towards it."""

    eirp_dbw: Level
    height_m: Height
    bandwidth_mhz: Positive | None = None


class CoordinationStudy(RegionStudy):
    grid: GridTable = GridTable(radius_km=50, cell_m=200)
    propagation: StationsPropagationTable = StationsPropagationTable()
    transmitters: StationTable | None = None
    deployments: Annotated[list[DeploymentTable], BeforeValidator(as_list)] = []
    emission: EmissionTable = EmissionTable()
    receivers: StationTable | None = None
    criteria: CriteriaTable | None = None
    threshold: ThresholdTable | None = None
    protected_areas: AreasTable | None = None
    borders: BordersTable | None = None
    new_transmitter: NewTransmitterTable | None = None

    @model_validator(mode="after")
    def _asks_something(self) -> Self:
        needs = {"protected_areas": "threshold", "borders": "threshold"}
        for key, needed in (
            needs | {"criteria": "receivers", "new_transmitter": "receivers"}
        ).items():
            if self.given(key) and not self.given(needed):
                raise KeyProblem(key, f"needs [{needed}]. Add it.")
        if not self.given("receivers", "threshold"):
            raise ValueError("needs [receivers], [threshold] or both: nothing else is protected.")
        sending = self.transmitters or self.deployments
        if not sending and (self.threshold or not self.new_transmitter):
            raise KeyProblem("transmitters", "is missing. Add it, or [[deployments]].")
        measured = self.receivers or (self.threshold and self.threshold.bandwidth_mhz)
        if self.emission != EmissionTable() and not measured:
            raise KeyProblem("emission", "has no effect without threshold.bandwidth_mhz.")
        for key in ("cross_polar_db", "max_distance_km"):
            if (
                self.criteria
                and not sending
                and getattr(self.criteria, key) != getattr(CriteriaTable(), key)
            ):
                raise KeyProblem(f"criteria.{key}", "has no effect without [transmitters].")
        if self.criteria and (short := self.criteria.short_term_percent):
            if self.propagation.percent is None:
                raise KeyProblem(
                    "criteria.short_term_percent", f"has no effect with {self.propagation.model}."
                )
            if short >= self.propagation.percent:
                raise KeyProblem(
                    "criteria.short_term_percent",
                    "must be under propagation.time_percent, which is the long term's.",
                )
        return self
