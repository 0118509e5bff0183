"""The study of the method `M.2101`."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from geokit.config.files import Features
from geokit.config.mitigation import MitigationSection
from geokit.config.monte_carlo import MonteCarloSection
from geokit.config.population import PeopleSection
from geokit.config.propagation import StationsPropagationSection
from geokit.config.quantities import Height, Level, Positive
from geokit.config.section import KeyProblem, Section, as_list, one_of
from geokit.config.station_list import StationSection
from geokit.config.terrain_study import TerrainStudy
from geokit.errors import InputError
from geokit.inputs.itu.imt_presets import ImtPreset, imt_preset, imt_preset_names
from geokit.interference.itu.m2101.aggregate import TimeRule
from geokit.interference.monte_carlo import Sampling
from geokit.methods.m2101.victim_config import VictimSection
from geokit.scenario.propagation import Propagation
from geokit.scenario.site import Site
from geokit.workers import Workers

Share = Annotated[float, Field(gt=0, le=100)]
_DENSITY_KEYS = (
    *("area", "population", "sectors_per_km2", "sectors_per_1000_people", "covered_percent"),
    *("built_up_percent", "block_km", "placement", "min_distance_km"),
)
_USER_KEYS = ("ue_aclr_db", "ue_unwanted_trp_dbw_per_mhz", "building")
_RESOLUTION_750_GHZ = (23.6, 24.0)


class NetworkSection(Section):
    """An IMT network: listed sectors, or a density of sectors. For both, give two networks."""

    name: str | None = None
    """The network's name. By default it is numbered."""
    preset: Annotated[str, one_of(imt_preset_names())]
    """The [preset](methods/M.2101.md#presets) that gives the antenna, the power, the cell, the
    users and the activity. A list's own columns come first."""
    parameters: dict[str, Any] = {}
    """Values that replace or complete the preset's, such as `{ network_load_percent = 50 }`."""
    frequency_ghz: Positive | None = None
    """The channel's centre frequency. A list needs it only for rows that have none."""
    stations: StationSection | None = None
    """The listed sectors. An e.i.r.p. is the nominal peak over the channel."""
    area: Features | None = None
    """The polygons of the licence area that a density covers. Left out, it covers all the land
    within the calculation radius."""
    sectors_per_km2: Positive | None = None
    """The density of sectors (not of sites), before `covered_percent` and `built_up_percent`. Left
    out, it is the preset's, and `covered_percent` is then required."""
    population: PeopleSection | None = None
    sectors_per_1000_people: Positive | None = None
    """With `population`: the number of sectors (not of sites) for each 1,000 people."""
    covered_percent: Share | None = None
    """Ra, the share of built-up land that the network covers. Left out, it is not applied."""
    built_up_percent: Share | None = None
    """Rb, the built-up share of all land. Left out, it is not applied. Leave it out if the area
    holds only built-up land."""
    min_distance_km: float = Field(default=0, ge=0, le=1000)
    """A separation distance to apply: the density has no site nearer to the victims than this."""
    block_km: float = Field(default=2, ge=0.05, le=50)
    """The side of the squares that each have one path for a density. Those near the victims are
    split."""
    placement: Literal["poisson", "regular"] = "poisson"
    """Whether the number of sites in a square is a Poisson count, or each square has its mean
    number at its centre, as on a planned grid."""
    clutter: bool = True
    """Whether P.2108's clutter loss is drawn for users, and for the sites that are below the roofs.
    It is never drawn if the terrain, the model or a sector's row already has clutter."""
    user_equipment: bool = True
    """Whether the uplink of the user equipment (UE) is included."""
    building: Literal["traditional", "thermally-efficient"] = "traditional"
    """P.2109's class of building, for indoor users."""
    aclr_db: float | None = Field(default=None, ge=0, le=200)
    """The base stations' adjacent-channel leakage ratio (ACLR), at every offset outside the
    channel. A row's own `aclr_db` comes first."""
    unwanted_trp_dbw_per_mhz: Level | None = None
    """A base station's unwanted emission in the victims' bands, as a total radiated power (TRP)."""
    unwanted_limit: Literal["resolution-750", "resolution-750-2027"] | None = None
    """Take the unwanted TRP of base stations and users from the preset: Resolution 750's limit in
    23.6 to 24 GHz, or its stricter one for stations first used after 1 September 2027."""
    unwanted_correlation: float = Field(default=0, ge=0, le=1)
    """The correlation ρ of a base station's elements for its unwanted emissions. With 0 they have
    one element's pattern, and with 1 they are beamformed."""
    normalise_trp: bool = True
    """Whether the pattern of an unwanted TRP is normalised, so that it radiates just that power."""
    ue_aclr_db: float | None = Field(default=None, ge=0, le=200)
    """The user equipment's ACLR, at every offset outside the channel."""
    ue_unwanted_trp_dbw_per_mhz: Level | None = None
    """One terminal's unwanted emission in the victims' bands, as a TRP."""

    @model_validator(mode="after")
    def _all_heeded(self) -> Self:
        try:
            self.equipment()
        except InputError as error:
            raise KeyProblem("parameters", f"has a mistake: {error}") from None
        self.require_one("aclr_db", "unwanted_trp_dbw_per_mhz", "unwanted_limit", optional=True)
        self.require_one(
            "ue_aclr_db", "ue_unwanted_trp_dbw_per_mhz", "unwanted_limit", optional=True
        )
        if self.stations is None:
            self._check_density()
        else:
            self._refuse_changed(
                _DENSITY_KEYS, "with stations. Give a density a network of its own"
            )
        if not self.user_equipment:
            self._refuse_changed(_USER_KEYS, "without user_equipment")
        if not self.has_unwanted_trp:
            self._refuse_changed(["normalise_trp"], "without an unwanted TRP")
        for key in self.parameters:
            if key == "sectors_per_km2":
                raise KeyProblem(f"parameters.{key}", "belongs in the network's own table.")
            if "unwanted" in key and not self.unwanted_limit:
                raise KeyProblem(f"parameters.{key}", "has no effect without unwanted_limit.")
        return self

    @property
    def has_unwanted_trp(self) -> bool:
        return bool(self.given("unwanted_trp_dbw_per_mhz", "unwanted_limit"))

    def equipment(self) -> ImtPreset:
        return imt_preset(self.preset, **self.parameters)

    def completed_list(self) -> StationSection:
        """`stations`, with the height and the channel of any row that has none as its defaults."""
        assert self.stations is not None
        equipment = self.equipment()
        usual = {
            "height_m": equipment.height_m,
            "bandwidth_mhz": equipment.bandwidth_mhz,
            "frequency_ghz": self.frequency_ghz,
        }
        known = {key: value for key, value in usual.items() if value is not None}
        return self.stations.model_copy(update={"defaults": known | self.stations.defaults})

    def _check_density(self) -> None:
        if len(self.given("population", "sectors_per_1000_people")) == 1:
            raise KeyProblem("population", "and sectors_per_1000_people go together.")
        if self.population is not None:
            self._refuse_changed(["sectors_per_km2", "built_up_percent"], "with population")
        elif not self.given("sectors_per_km2", "covered_percent"):
            raise ValueError(
                "needs stations, sectors_per_km2 or population. The preset's own density holds "
                "only where there is coverage, so it needs covered_percent."
            )
        if self.frequency_ghz is None:
            raise KeyProblem("frequency_ghz", "is missing. A density needs its channel.")

    def _refuse_changed(self, keys: Any, reason: str) -> None:
        for key in keys:
            value, default = getattr(self, key), type(self).model_fields[key].default
            if value is not None and (default is None or value != default):
                raise KeyProblem(key, f"has no effect {reason}.")


class ImtPropagationSection(StationsPropagationSection):
    """The [propagation model](models/README.md). Each victim has it at its own frequency."""

    time_percent: float | None = None  # type: ignore[assignment]
    """The time percentage of every path, only with `monte_carlo.time_rule = "fixed"`."""

    @property
    def percent(self) -> float | None:
        if self.entry.kind.time_percents is None:
            return None
        return 50.0 if self.time_percent is None else self.time_percent

    def build(self, method: str, *, all_percents: bool = False) -> Propagation:
        return super().build(method, all_percents=self.time_percent is None)


class ImtMonteCarloSection(MonteCarloSection):
    """The simulation. The batches are doubled until each criterion is decided with the required
    confidence, or `max_batches` are done. A rare criterion gets more draws in each batch."""

    min_batches: int = Field(default=20, ge=10)
    """The least number of batches before a verdict is given."""
    max_batches: int = Field(default=80, ge=10)
    """The greatest number of batches. A criterion that is still undecided then is not assessed."""
    time_rule: TimeRule = "shared"
    """How the time percentage of the path loss is drawn: one for all paths, as in F.1766; one for
    each path; or none, with every path at `propagation.time_percent`."""

    def sampling(self) -> Sampling:
        return Sampling(**self.model_dump(exclude={"time_rule"}))


class NewSiteSection(Section):
    """The map of the greatest e.i.r.p. density that a new site could have in each cell."""

    height_m: Height
    """The height of the new site's antenna. By default it is that of the first network's preset."""


class ImtStudy(TerrainStudy):
    """A [study of IMT networks](methods/M.2101.md) against the victims at one site."""

    propagation: ImtPropagationSection = ImtPropagationSection()
    victim: Annotated[list[VictimSection], BeforeValidator(as_list), Field(min_length=1)]
    network: Annotated[list[NetworkSection], BeforeValidator(as_list), Field(min_length=1)]
    monte_carlo: ImtMonteCarloSection = ImtMonteCarloSection()
    mitigation: MitigationSection = MitigationSection()
    new_site: NewSiteSection | None = None

    @model_validator(mode="after")
    def _fit_together(self) -> Self:
        is_fixed = self.monte_carlo.time_rule == "fixed"
        if self.propagation.time_percent is not None and not is_fixed:
            raise KeyProblem(
                "propagation.time_percent",
                'has no effect unless monte_carlo.time_rule is "fixed": every percentage is drawn.',
            )
        if is_fixed and self.propagation.time_percent is None:
            raise KeyProblem("monte_carlo.time_rule", 'of "fixed" needs propagation.time_percent.')
        for key, names in (("victim", self.victim_names), ("network", self.network_names)):
            if len(set(names)) < len(names):
                raise KeyProblem(key, "has the same name twice. Give each its own.")
        low, high = _RESOLUTION_750_GHZ
        outside = [each for each in self.victim if not low <= each.frequency_ghz <= high]
        for index, network in enumerate(self.network):
            if network.unwanted_limit and outside:
                raise KeyProblem(
                    f"network.{index}.unwanted_limit",
                    f"holds only from {low:g} to {high:g} GHz, and a victim is at "
                    f"{outside[0].frequency_ghz:g} GHz. Give unwanted_trp_dbw_per_mhz.",
                )
        return self

    @property
    def victim_names(self) -> list[str]:
        if len(self.victim) == 1:
            return [self.victim[0].name or self.site.name]
        return [
            each.name or f"{self.site.name} {number}" for number, each in enumerate(self.victim, 1)
        ]

    @property
    def network_names(self) -> list[str]:
        return [each.name or f"Network {number}" for number, each in enumerate(self.network, 1)]

    def far_end(self) -> tuple[float, bool]:
        if self.new_site is not None:
            return self.new_site.height_m, False
        return self.network[0].equipment().require("height_m"), False

    def listed_transmitters(self) -> list[tuple[StationSection, float]]:
        """Each sector has only its own height."""
        return [(each.completed_list(), math.nan) for each in self.network if each.stations]

    def make_site(self, workers: Workers, **options: Any) -> Site:
        """At the first victim's frequency."""
        return super().make_site(workers, frequency_ghz=self.victim[0].frequency_ghz, **options)
