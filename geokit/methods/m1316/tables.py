"""The study tables of M.1316. [system] and [traffic] are the operator's data of its Annex 4."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from geokit.methods.antenna_table import AntennaTable, PatternSource
from geokit.methods.keys import KeyProblem, Table
from geokit.methods.observatory import DishTable, ProtectionTable
from geokit.methods.people import PeopleTable
from geokit.methods.tables import (
    Height,
    Level,
    MonteCarloTable,
    TerrainStudy,
    TwoWayPropagationTable,
    as_list,
)

Megahertz = Annotated[list[Annotated[float, Field(ge=100, le=50_000)]], BeforeValidator(as_list)]
Decibels = Annotated[float, Field(ge=0, le=200)]


class TelescopeTable(DishTable):
    pattern: PatternSource = "SA.509 original"
    max_elevation_deg: float = Field(default=90, ge=0, le=90)
    horizon_deg: float = Field(default=1, ge=0, le=10)
    """The elevation of its horizon, for the prescribed loss."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min_elevation_deg > self.max_elevation_deg:
            raise KeyProblem("min_elevation_deg", "is above max_elevation_deg.")
        return self


class BandProtectionTable(ProtectionTable):
    max_percent: float = Field(default=10, gt=0, le=50)
    band_mhz: Megahertz | None = Field(default=None, min_length=2, max_length=2)
    """The edges of the band to protect. The worst frequency in it decides."""


class SystemTable(Table):
    access: Literal["CDMA", "TDMA", "FDMA"] = "CDMA"
    channels_mhz: Megahertz = Field(min_length=1, max_length=2000)
    bandwidth_mhz: float = Field(gt=0, le=100)
    calls_per_channel: int = Field(default=1, ge=1, le=10_000)
    reuse_factor: int = Field(default=1, ge=1, le=100)
    height_m: Height = 1.5
    eirp_dbw_per_mhz: Level
    """One call's peak density: towards the horizon, or on the axis of `antenna`."""
    tdma_averaging_db: Decibels = 0
    power_control_db: Decibels = 0
    reductions_apply_to_mask: bool = False
    mask_offset_mhz: list[float] | None = None
    mask_db: list[float] | None = None
    antenna: AntennaTable | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(self.given("mask_offset_mhz", "mask_db")) == 1:
            raise KeyProblem("mask_offset_mhz", "and mask_db go together: give both or neither.")
        if self.tdma_averaging_db and self.access != "TDMA":
            raise KeyProblem("tdma_averaging_db", 'needs access = "TDMA".')
        if self.access == "FDMA" and self.calls_per_channel > 1:
            raise KeyProblem("calls_per_channel", "must be 1 for FDMA.")
        if len(set(self.channels_mhz)) < len(self.channels_mhz):
            raise KeyProblem("channels_mhz", "lists a channel twice.")
        if self.reuse_factor > len(self.channels_mhz):
            raise KeyProblem("reuse_factor", "is more than there are channels.")
        return self


class TrafficTable(Table):
    """The busy hour's traffic in one beam, in one of five ways."""

    erlang: float | None = Field(default=None, gt=0, le=100_000)
    terminals: float | None = Field(default=None, gt=0)
    terminals_per_km2: float | None = Field(default=None, gt=0)
    active_per_km2: float | None = Field(default=None, gt=0)
    blocking_percent: float | None = Field(default=None, ge=0.0001, le=50)
    calls_per_hour: float | None = Field(default=None, gt=0)
    call_s: float = Field(ge=1, le=100_000)
    beam_radius_km: float = Field(default=500, ge=10, le=2000)

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        self.require_one(
            "erlang", "terminals", "terminals_per_km2", "active_per_km2", "blocking_percent"
        )
        if bool(self.given("terminals", "terminals_per_km2")) != (self.calls_per_hour is not None):
            raise KeyProblem(
                "calls_per_hour", "goes with terminals or terminals_per_km2, and only so."
            )
        return self


class RestrictionTable(Table):
    """Step 2. Without `population`, callers are spread evenly."""

    erlang: float | None = Field(default=None, gt=0, le=100_000)
    """The traffic on the map itself."""
    population: PeopleTable | None = None
    speed_km_per_h: float = Field(default=0, ge=0, le=400)
    power_control_range_db: Decibels = 0


class ExclusionTable(Table):
    """Step 3: the terms on which calls may be made in the restriction zone."""

    reduction_db: Decibels = 0
    channels_mhz: Megahertz | None = Field(default=None, min_length=1)

    @model_validator(mode="after")
    def _some_terms(self) -> Self:
        if not self.reduction_db and self.channels_mhz is None:
            raise ValueError("needs the agreed terms: reduction_db, channels_mhz or both.")
        return self


class CallMonteCarloTable(MonteCarloTable):
    max_batches: int = Field(default=10, ge=2)


class CallStudy(TerrainStudy):
    propagation: TwoWayPropagationTable
    telescope: TelescopeTable = TelescopeTable()
    protection: BandProtectionTable
    system: SystemTable
    traffic: TrafficTable
    restriction: RestrictionTable | None = None
    exclusion: ExclusionTable | None = None
    monte_carlo: CallMonteCarloTable = CallMonteCarloTable()

    def far_end(self) -> tuple[float, bool]:
        return self.system.height_m, False

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.exclusion is not None and self.restriction is None:
            raise KeyProblem("exclusion", "lies inside a restriction zone. Add [restriction].")
        for channel in (self.exclusion and self.exclusion.channels_mhz) or ():
            if channel not in self.system.channels_mhz:
                raise KeyProblem(
                    "exclusion.channels_mhz",
                    f"has {channel:g}, which is not in system.channels_mhz.",
                )
        if (
            self.restriction
            and self.restriction.power_control_range_db
            and self.system.power_control_db
        ):
            raise KeyProblem(
                "restriction.power_control_range_db",
                "and system.power_control_db would count power control twice. Keep one.",
            )
        if self.propagation.time_basis != "year" and not self.propagation.on_terrain:
            raise KeyProblem("propagation.time_basis", 'must be "year" for the prescribed loss.')
        return self
