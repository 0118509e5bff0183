"""The study sections of F.1766."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from geokit.config.antenna import PatternSection, TiltedAntennaSection
from geokit.config.beams import BeamsSection
from geokit.config.files import Features, File
from geokit.config.monte_carlo import MonteCarloSection
from geokit.config.observatory import DishSection, ProtectionSection
from geokit.config.population import PeopleSection
from geokit.config.quantities import Height, Level
from geokit.config.section import KeyProblem, Section, as_list
from geokit.config.station_list import StationSection
from geokit.config.terrain_study import TerrainStudy


class TelescopeSection(DishSection):
    """The radio telescope's antenna. In each observation it starts at `min_elevation_deg` and
    climbs as the Earth turns, and its gain is averaged over that time."""

    source_elevation: Literal["level", "horizon"] = "level"
    """The elevation at which interference arrives. `"level"` is 0°, as in F.1766. `"horizon"` is
    that of the true horizon towards each block, which in a valley gives a larger zone."""


class SimulationSection(Section):
    """A simulation of a block's aggregate e.i.r.p. (a.e.i.r.p.), after the outline of F.1760 that
    F.1766 gives. **The defaults are illustrative values.**"""

    kind: Literal["point-to-multipoint", "mesh"] = "point-to-multipoint"
    """The network's topology: users around base stations, or nodes that link to one another."""
    direction: Literal["uplink", "downlink"] = "uplink"
    """Which end transmits: one user in each sector (uplink), or each sector (downlink)."""
    cells_per_side: int = Field(default=2, ge=1, le=16)
    """The number of square cells along a block's side. Each has a base station in its middle."""
    sectors: int = Field(default=4, ge=3, le=12)
    """The number of sectors of each base station."""
    base_height_m: Height = 20
    """A base station's antenna height above the ground. In the downlink it may not be above the
    network's `height_m`."""
    user_height_m: Height = 5
    """A user's antenna height above the ground. Where users transmit, it may not be above the
    network's `height_m`."""
    base_gain_dbi: float = Field(default=15, ge=5, le=40)
    """The peak gain of a sector, which follows F.1336. Power control assumes both ends' peaks."""
    user_gain_dbi: float = Field(default=33.1, ge=8, le=80)
    """The peak gain of a user's dish, which follows F.1245."""
    base_antenna: TiltedAntennaSection | None = None
    """A base station's [antenna](antennas.md#in-a-study), in place of `base_gain_dbi`. The
    simulation aims it, but it may have `downtilt_deg`. An F.1336 sector is by default as wide as
    its share of the cell, and an M.2101 beam follows its user."""
    user_antenna: PatternSection | None = None
    """A user's [antenna](antennas.md#in-a-study), in place of `user_gain_dbi`. The simulation aims
    it. At either end, an antenna that receives counts only by its peak gain."""
    nodes: int = Field(default=32, ge=2, le=500)
    """The number of nodes in each block of a mesh."""
    active_links: int = Field(default=16, ge=1, le=250)
    """How many of a mesh's links transmit at once."""
    range_km: float = Field(default=1, gt=0, le=100)
    """The range of a mesh's links. A node aims at any neighbour this near, or else the nearest."""
    power_control: bool = True
    """Whether transmitters use power control. Without it, all use the maximum power."""
    min_power_dbw_per_mhz: Level = -70
    """The minimum power density that power control sets, at the antenna's input."""
    max_power_dbw_per_mhz: Level = -30
    """The maximum power density of a transmitter, at the antenna's input."""
    wanted_dbw_per_mhz: Level = -124.1
    """The received level that power control aims for."""
    other_losses_db: float = Field(default=1, ge=0, le=100)
    """The link's losses that power control allows for, besides free space and gases."""
    clutter_loss_db: float = Field(default=0, ge=0, le=100)
    """The clutter loss at the transmitters, which is taken off the e.i.r.p. to the horizon."""
    channel_ratio: float = Field(default=1, gt=0, le=10_000)
    """A factor on the power, where more or fewer transmitters share the band than are simulated."""
    avoid_deg: float = Field(default=0, ge=0, le=180)
    """Antennas that point within this angle of the telescope's azimuth do not transmit."""
    trials: int = Field(default=20_000, ge=1000, le=1_000_000)
    """How many blocks are simulated to make the distribution."""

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


class EmissionSection(Section):
    """A block's a.e.i.r.p. on the terms agreed for the restricted zone. It is given in the same
    ways as a network's."""

    POWER_KEYS: ClassVar[tuple[str, ...]] = (
        "eirp_dbw_per_mhz",
        "peak_eirp_dbw_per_mhz",
        "aeirp_dbw_per_mhz",
        "aeirp_distribution",
        "simulation",
    )

    eirp_dbw_per_mhz: Level | None = None
    """One station's mean e.i.r.p. towards the horizon, with all its sectors, less any clutter loss.
    It needs `stations_per_km2`. For 58 dBm in 5 MHz, write `eirp_dbm_per_5mhz = 58`."""
    peak_eirp_dbw_per_mhz: Level | None = None
    """One IMT sector's peak e.i.r.p., less any clutter loss. It needs `beams.preset`, which gives
    the array, and `stations_per_km2`, which then counts sectors."""
    aeirp_dbw_per_mhz: Level | None = None
    """A whole block's aggregate e.i.r.p. (a.e.i.r.p.) towards the horizon, less the clutter loss at
    its transmitters."""
    aeirp_standard_deviation_db: float | None = Field(default=None, ge=0, le=20)
    """The standard deviation of a normal distribution whose median is `aeirp_dbw_per_mhz`. Left
    out, the a.e.i.r.p. is constant."""
    aeirp_distribution: File | None = None
    """The CDF of a block's a.e.i.r.p.: a table with the columns `aeirp_dbw_per_mhz` and
    `cumulative_percent`, ending at 100. With only the first column, each row is an equally likely
    sample."""
    simulation: SimulationSection | None = None

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        self.require_one(*self.POWER_KEYS)
        if self.aeirp_standard_deviation_db is not None and self.aeirp_dbw_per_mhz is None:
            raise KeyProblem(
                "aeirp_standard_deviation_db", "needs aeirp_dbw_per_mhz as its median."
            )
        return self


class NetworkSection(EmissionSection):
    """A kind of deployment, cut into building blocks: one of F.1766's reference models. Give its
    power by one of `eirp_dbw_per_mhz`, `peak_eirp_dbw_per_mhz`, `aeirp_dbw_per_mhz`,
    `aeirp_distribution`, `simulation` and `stations`."""

    POWER_KEYS = (*EmissionSection.POWER_KEYS, "stations")

    stations_per_km2: float | None = Field(default=None, gt=0, le=1e6)
    """The density of stations that transmit at once. It goes with `eirp_dbw_per_mhz` or
    `peak_eirp_dbw_per_mhz`."""
    stations: StationSection | None = None
    """Planned sites, in place of blocks. Each needs an e.i.r.p. and a bandwidth."""
    name: str = ""
    """The network's name. Left out, it is `Network 1` and so on."""
    height_m: Height
    """The maximum height of the network's antennas above the ground."""
    block_km: float = Field(default=4, ge=0.05, le=100)
    """The side of the block that the a.e.i.r.p. describes. The default is that of F.1766's
    example."""
    points_per_side: int = Field(default=1, ge=1, le=32)
    """The number of points along each side of a block. They share its power and its draw. F.1766
    has one."""
    out_of_band_db: float = Field(default=0, ge=0, le=200)
    """The out-of-band attenuation A_OoB of a network in an adjacent band: how far its power per MHz
    in the telescope's band is below that in its own."""
    access: Literal["FDMA", "TDMA"] = "FDMA"
    """The access method. With `"TDMA"`, a block's power is the mean of `time_slots` draws."""
    time_slots: int | None = Field(default=None, ge=1, le=256)
    """The number of time slots, which `access = "TDMA"` needs."""
    channel: str = Field(default="", coerce_numbers_to_str=True)
    """A label for the network's channel. Networks on one channel are added, and so are those of all
    channels that have `out_of_band_db`. Each channel gets its own zone. See
    `zone.judge_channels_separately`."""
    deployed: Literal["land", "everywhere", "populated", "urban", "rural"] = "land"
    """Where the network is deployed. `"urban"`, `"rural"` and `"populated"`, which is both, need
    `[population]`."""
    area: Features | None = None
    """The deployment area: polygons that are filled with blocks, in place of all the land."""
    blocks: Features | None = None
    """Your own blocks, as points, lines or polygons, with optional columns `name` and `weight`. A
    block's power is spread along its line or over its polygon. None may have a `height_m` above the
    network's. For sites with their own powers, use `stations`."""
    restricted: EmissionSection | None = None

    @property
    def has_sectors(self) -> bool:
        """Whether its blocks are made of IMT sectors, on any terms."""
        return any(each and each.given("peak_eirp_dbw_per_mhz") for each in (self, self.restricted))

    @property
    def tiled(self) -> bool:
        return not self.given("blocks", "stations")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_one("area", "blocks", "stations", optional=True)
        if self.points_per_side > 1 and not self.tiled:
            raise KeyProblem(
                "points_per_side",
                "applies to tiled blocks, and not to your own `blocks` or `stations`.",
            )
        by_station = any(
            each and each.given("eirp_dbw_per_mhz", "peak_eirp_dbw_per_mhz")
            for each in (self, self.restricted)
        )
        if by_station != (self.stations_per_km2 is not None):
            raise KeyProblem(
                "stations_per_km2",
                "and eirp_dbw_per_mhz, which is one station's, go together. So does a sector's "
                "peak_eirp_dbw_per_mhz. The power of a whole block is aeirp_dbw_per_mhz.",
            )
        if self.stations is not None:
            for key in ("block_km", "deployed", "access", "restricted"):
                if getattr(self, key) != type(self).model_fields[key].default:
                    raise KeyProblem(key, "applies to blocks, and not to a list of `stations`.")
        if (self.access == "TDMA") != (self.time_slots is not None):
            raise KeyProblem("time_slots", 'and access = "TDMA" go together: give both or neither.')
        return self


class PopulationSection(PeopleSection):
    """The population data, which makes each block urban, rural or empty."""

    urban_per_km2: float = Field(default=300, gt=0)
    """People per km² of land from which a block is urban. F.1766 gives no figure: the default is
    an assumed value."""
    rural_per_km2: float = Field(default=10, gt=0)
    """People per km² of land from which a block is rural. The default is an assumed value."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.rural_per_km2 > self.urban_per_km2:
            raise KeyProblem("rural_per_km2", "is above urban_per_km2.")
        return self


class BoundarySection(Section):
    """A zone outside the exclusion zone, where networks keep to their `restricted` terms. Fix its
    boundary or that of `[zone]`, and the other is searched for."""

    source: Features | None = None
    """Polygons that fix the zone's boundary."""
    loss_db: float | None = Field(default=None, ge=0, le=2000)
    """The path loss whose contour fixes the zone's boundary."""
    radius_km: float | None = Field(default=None, ge=0, le=2000)
    """The radius of a circle that fixes the zone's boundary."""

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        self.require_one("source", "loss_db", "radius_km", optional=True)
        return self

    @property
    def fixed(self) -> bool:
        return bool(self.given("source", "loss_db", "radius_km"))


class ZoneSection(BoundarySection):
    """The exclusion zone. It is searched for by Annex 2, unless one key fixes it: then it is only
    judged, by Annex 1."""

    in_band: bool = False
    """Whether to find also the larger zone that the networks need with no `out_of_band_db`."""
    judge_channels_separately: bool = False
    """Whether each `channel` is a separately judged network, which may cause all the data loss that
    is allowed. Otherwise the unwanted emissions of all channels are added."""
    equal_circle: bool = True
    """Whether to find also the separation distance: the least circle that meets the criterion."""
    outline_step_deg: float = Field(default=5, ge=0.5, le=30)
    """The azimuth between the corners of the outline for a licence."""


class SearchSection(Section):
    """The search of Annex 2 §2, which steps until the criterion is bracketed, and then bisects."""

    start_db: float = Field(default=200, ge=0, le=1000)
    """X, the first contour of path loss that is tried. The default is F.1766's."""
    step_db: float = Field(default=16, ge=0.1, le=100)
    """The search's first step. The default is that of F.1766's text. Its Table 8 uses 20 dB."""
    resolution_db: float = Field(default=1, ge=0.1, le=10)
    """The search ends when the bracket is this narrow."""


class ZoneStudy(TerrainStudy):
    """The [exclusion zone](methods/F.1766.md) that protects a radio astronomy (RAS) station from a
    high-density network of the fixed service (FS)."""

    telescope: TelescopeSection = TelescopeSection()
    protection: ProtectionSection
    network: Annotated[list[NetworkSection], BeforeValidator(as_list), Field(min_length=1)]
    beams: BeamsSection | None = None
    population: PopulationSection | None = None
    zone: ZoneSection = ZoneSection()
    restricted_zone: BoundarySection | None = None
    search: SearchSection = SearchSection()
    monte_carlo: MonteCarloSection = MonteCarloSection()

    def far_end(self) -> tuple[float, bool]:
        return max(network.height_m for network in self.network), False

    def listed_transmitters(self) -> list[tuple[StationSection, float]]:
        return [(each.stations, each.height_m) for each in self.network if each.stations]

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
            if network.has_sectors and not (self.beams and self.beams.preset):
                key = f"network.{index}.peak_eirp_dbw_per_mhz"
                raise KeyProblem(key, "needs beams.preset, which gives the sectors' array.")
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
        if self.zone.judge_channels_separately and len({x.channel for x in self.network}) == 1:
            raise KeyProblem(
                "zone.judge_channels_separately",
                "has no effect with one channel. Give each separately judged network its own "
                "`channel`.",
            )
        return self
