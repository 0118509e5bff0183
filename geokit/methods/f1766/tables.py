"""The study tables of F.1766."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from geokit.methods.antenna_table import PatternTable, TiltedAntennaTable
from geokit.methods.keys import Features, File, KeyProblem, Table
from geokit.methods.observatory import DishTable, ProtectionTable
from geokit.methods.people import PeopleTable
from geokit.methods.tables import Height, Level, MonteCarloTable, TerrainStudy, as_list


class TelescopeTable(DishTable):
    source_elevation: Literal["level", "horizon"] = "level"


class SimulationTable(Table):
    """A block after F.1760. The defaults are stand-ins."""

    kind: Literal["point-to-multipoint", "mesh"] = "point-to-multipoint"
    direction: Literal["uplink", "downlink"] = "uplink"
    cells_per_side: int = Field(default=2, ge=1, le=16)
    sectors: int = Field(default=4, ge=3, le=12)
    base_height_m: Height = 20
    user_height_m: Height = 5
    base_gain_dbi: float = Field(default=15, ge=5, le=40)
    user_gain_dbi: float = Field(default=33.1, ge=8, le=80)
    base_antenna: TiltedAntennaTable | None = None
    user_antenna: PatternTable | None = None
    nodes: int = Field(default=32, ge=2, le=500)
    active_links: int = Field(default=16, ge=1, le=250)
    range_km: float = Field(default=1, gt=0, le=100)
    power_control: bool = True
    min_power_dbw_per_mhz: Level = -70
    max_power_dbw_per_mhz: Level = -30
    wanted_dbw_per_mhz: Level = -124.1
    other_losses_db: float = Field(default=1, ge=0, le=100)
    clutter_loss_db: float = Field(default=0, ge=0, le=100)
    channel_ratio: float = Field(default=1, gt=0, le=10_000)
    avoid_deg: float = Field(default=0, ge=0, le=180)
    trials: int = Field(default=20_000, ge=1000, le=1_000_000)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        mesh_keys = ("nodes", "active_links", "range_km")
        cell_keys = ("direction", "cells_per_side", "sectors", "base_height_m", "base_gain_dbi")
        for end in ("base", "user"):
            key, antenna = f"{end}_gain_dbi", f"{end}_antenna"
            if self.given(antenna) and getattr(self, key) != type(self).model_fields[key].default:
                raise KeyProblem(key, f"has no effect beside {antenna}. Give gain_dbi there.")
        for key in (*cell_keys, "base_antenna") if self.kind == "mesh" else mesh_keys:
            if getattr(self, key) != type(self).model_fields[key].default:
                raise KeyProblem(key, f'has no effect where kind is "{self.kind}".')
        if self.power_control and self.min_power_dbw_per_mhz > self.max_power_dbw_per_mhz:
            raise KeyProblem("min_power_dbw_per_mhz", "is above max_power_dbw_per_mhz.")
        if self.kind == "mesh" and 2 * self.active_links > self.nodes:
            raise KeyProblem("active_links", f"needs {2 * self.active_links} nodes or more.")
        return self


class EmissionTable(Table):
    """A block's a.e.i.r.p., in one of three ways."""

    aeirp_dbw_per_mhz: Level | None = None
    aeirp_spread_db: float | None = Field(default=None, ge=0, le=20)
    aeirp_distribution: File | None = None
    simulation: SimulationTable | None = None

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        self.require_one("aeirp_dbw_per_mhz", "aeirp_distribution", "simulation")
        if self.aeirp_spread_db is not None and self.aeirp_dbw_per_mhz is None:
            raise KeyProblem("aeirp_spread_db", "needs aeirp_dbw_per_mhz as its median.")
        return self


class NetworkTable(EmissionTable):
    name: str = ""
    height_m: Height
    block_km: float = Field(default=4, ge=0.05, le=100)
    split: int = Field(default=1, ge=1, le=32)
    """How many points to a side stand for each block. F.1766 has one."""
    out_of_band_db: float = Field(default=0, ge=0, le=200)
    access: Literal["FDMA", "TDMA"] = "FDMA"
    time_slots: int | None = Field(default=None, ge=1, le=256)
    channel: str = Field(default="", coerce_numbers_to_str=True)
    """Networks on one channel are added together. Each channel gets a zone of its own."""
    deployed: Literal["land", "everywhere", "populated", "urban", "rural"] = "land"
    area: Features | None = None
    blocks: Features | None = None
    restricted: EmissionTable | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_one("area", "blocks", optional=True)
        if self.split > 1 and self.blocks is not None:
            raise KeyProblem("split", "applies to tiled blocks, and not to your own `blocks`.")
        if (self.access == "TDMA") != (self.time_slots is not None):
            raise KeyProblem("time_slots", 'and access = "TDMA" go together: give both or neither.')
        return self


class PopulationTable(PeopleTable):
    urban_per_km2: float = Field(default=300, gt=0)
    rural_per_km2: float = Field(default=10, gt=0)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.rural_per_km2 > self.urban_per_km2:
            raise KeyProblem("rural_per_km2", "is above urban_per_km2.")
        return self


class BoundaryTable(Table):
    """A zone's boundary, fixed in one of three ways or else left to the search."""

    source: Features | None = None
    loss_db: float | None = Field(default=None, ge=0, le=2000)
    radius_km: float | None = Field(default=None, ge=0, le=2000)

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        self.require_one("source", "loss_db", "radius_km", optional=True)
        return self

    @property
    def fixed(self) -> bool:
        return bool(self.given("source", "loss_db", "radius_km"))


class ZoneTable(BoundaryTable):
    in_band: bool = False
    """Whether to find a second zone, for the same networks with no out-of-band attenuation."""
    equal_circle: bool = True
    outline_step_deg: float = Field(default=5, ge=0.5, le=30)


class SearchTable(Table):
    start_db: float = Field(default=200, ge=0, le=1000)
    step_db: float = Field(default=16, ge=0.1, le=100)
    resolution_db: float = Field(default=1, ge=0.1, le=10)


class ZoneStudy(TerrainStudy):
    telescope: TelescopeTable = TelescopeTable()
    protection: ProtectionTable
    network: Annotated[list[NetworkTable], BeforeValidator(as_list), Field(min_length=1)]
    population: PopulationTable | None = None
    zone: ZoneTable = ZoneTable()
    restricted_zone: BoundaryTable | None = None
    search: SearchTable = SearchTable()
    monte_carlo: MonteCarloTable = MonteCarloTable()

    def far_end(self) -> tuple[float, bool]:
        return max(network.height_m for network in self.network), False

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        by_people = [each.deployed in ("populated", "urban", "rural") for each in self.network]
        if any(by_people) and self.population is None:
            key = f"network.{by_people.index(True)}.deployed"
            raise KeyProblem(key, "needs a [population] table, with its source.")
        if self.population is not None and not any(by_people):
            raise KeyProblem(
                "population",
                'is not used. Give a network deployed = "urban", "rural" or "populated".',
            )
        for index, network in enumerate(self.network):
            if (network.restricted is None) != (self.restricted_zone is None):
                raise KeyProblem(
                    f"network.{index}.restricted",
                    "and [restricted_zone] go together: the zone needs each network's a.e.i.r.p. "
                    "on restricted terms.",
                )
        if self.restricted_zone is not None and not (self.zone.fixed or self.restricted_zone.fixed):
            raise KeyProblem(
                "restricted_zone",
                "and [zone] cannot both be searched for. Fix one by loss_db, radius_km or source.",
            )
        if self.zone.in_band and not any(each.out_of_band_db for each in self.network):
            raise KeyProblem(
                "zone.in_band", "would repeat the zone: no network has out_of_band_db."
            )
        return self
