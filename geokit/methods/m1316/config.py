"""The study sections of M.1316. [system] and [traffic] are the operator's data of its Annex 4."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from geokit.config.antenna import AntennaSection, PatternSource
from geokit.config.monte_carlo import MonteCarloSection
from geokit.config.observatory import DishSection, ProtectionSection
from geokit.config.population import PeopleSection
from geokit.config.propagation import TwoWayPropagationSection
from geokit.config.quantities import Height, Level
from geokit.config.section import KeyProblem, Section, as_list
from geokit.config.terrain_study import TerrainStudy
from geokit.interference.telescope import SkyArea
from geokit.scenario.base_station import site_is_base

EDITION = "ITU-R M.1316-1"
ALLOWED_PERCENT = 10
Megahertz = Annotated[list[Annotated[float, Field(ge=100, le=50_000)]], BeforeValidator(as_list)]
Elevations = Annotated[list[Annotated[float, Field(ge=0, le=90)]], BeforeValidator(as_list)]
Azimuths = Annotated[list[Annotated[float, Field(ge=0, le=360)]], BeforeValidator(as_list)]
Decibels = Annotated[float, Field(ge=0, le=200)]


def _require_whole(key: str, percents: list[float]) -> None:
    """Rounded figures may miss 100 by a little. A greater gap is a part that was left out."""
    if abs(sum(percents) - 100) > 0.5:
        raise KeyProblem(key, f"has shares that add up to {sum(percents):g} %. Make them 100 %.")


class PointingSection(Section):
    """A part of the sky over which the telescope points evenly, and its share of the
    observations."""

    time_percent: float = Field(gt=0, le=100)
    """The share of the observations in this part. All the parts must add up to 100."""
    elevation_deg: Elevations = Field(min_length=1, max_length=2)
    """The lowest and the highest elevation, or one fixed elevation."""
    azimuth_deg: Azimuths = Field(default=[0, 360], min_length=1, max_length=2)
    """The first and the last azimuth, clockwise from true north. `[350, 10]` is 20° wide, and one
    number is a fixed azimuth."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.elevation_deg[0] > self.elevation_deg[-1]:
            raise KeyProblem("elevation_deg", "must give the lowest elevation first.")
        if self.azimuth_deg == [360, 0]:
            raise KeyProblem("azimuth_deg", "runs clockwise. For all azimuths, write [0, 360].")
        return self


class TelescopeSection(DishSection):
    """The radio telescope's antenna. It points evenly over the sky between two elevations, or as
    `pointings` says."""

    pattern: PatternSource = "SA.509 original"
    """The antenna pattern: a [name or a file](antennas.md). The default is M.1316's equation
    (11)."""
    max_elevation_deg: float = Field(default=90, ge=0, le=90)
    """The highest elevation at which the telescope observes."""
    horizon_elevation_deg: float = Field(default=1, ge=0, le=10)
    """The elevation of the telescope's horizon, for the prescribed loss only. Each degree adds
    10 dB of troposcatter loss."""
    pointings: list[PointingSection] | None = Field(default=None, min_length=1, max_length=500)
    """The telescope's own [distribution of pointings](methods/M.1316.md#the-telescopes-pointings),
    as parts of the sky between `min_elevation_deg` and `max_elevation_deg`."""

    def sky_areas(self) -> tuple[SkyArea, ...]:
        parts = self.pointings or []
        total_percent, areas = sum(part.time_percent for part in parts), []
        for part in parts:
            first_deg, last_deg = part.azimuth_deg[0], part.azimuth_deg[-1]
            width_deg = last_deg - first_deg
            areas.append(
                SkyArea(
                    share=part.time_percent / total_percent,
                    azimuth_deg=first_deg,
                    width_deg=width_deg + 360 if width_deg < 0 else width_deg,
                    elevations_deg=(part.elevation_deg[0], part.elevation_deg[-1]),
                )
            )
        return tuple(areas)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.min_elevation_deg > self.max_elevation_deg:
            raise KeyProblem("min_elevation_deg", "is above max_elevation_deg.")
        if self.pointings is None:
            return self
        _require_whole("pointings", [part.time_percent for part in self.pointings])
        for part in self.pointings:
            low_deg, high_deg = part.elevation_deg[0], part.elevation_deg[-1]
            if low_deg < self.min_elevation_deg or high_deg > self.max_elevation_deg:
                raise KeyProblem(
                    "pointings",
                    f"has elevations of {low_deg:g}° to {high_deg:g}°, but min_elevation_deg and "
                    f"max_elevation_deg allow {self.min_elevation_deg:g}° to "
                    f"{self.max_elevation_deg:g}°. Make them agree.",
                )
        return self


class BandProtectionSection(ProtectionSection):
    """The telescope's protection criterion. Give `threshold_dbw_per_mhz` or `observation`."""

    max_percent: float = Field(default=ALLOWED_PERCENT, gt=0, le=50)
    """The data loss allowed: the share of observations that may exceed the threshold. The default
    is M.1316's. RA.1513 allows 2 % for one network."""
    band_mhz: Megahertz | None = Field(default=None, min_length=2, max_length=2)
    """The two edges of the band to protect, whose worst frequency decides. Left out, it is one
    channel at `propagation.frequency_ghz`, with a warning if calls are stronger elsewhere in the
    hydroxyl bands."""


class SystemSection(Section):
    """The MSS system's channels and terminals: the operator's data of Annex 4."""

    access: Literal["CDMA", "TDMA", "FDMA"] = "CDMA"
    """The access method. `"FDMA"` has one call on a channel, and only `"TDMA"` has
    `tdma_averaging_db`."""
    channels_mhz: Megahertz = Field(min_length=1, max_length=2000)
    """The centre frequencies of the channels."""
    channel_traffic_percent: list[Annotated[float, Field(ge=0, le=100)]] | None = None
    """The operator's [use of the channels](methods/M.1316.md#the-operators-use-of-channels): the
    share of the calls on each of `channels_mhz`, in the same order. They must add up to 100. Left
    out, all channels are used alike."""
    bandwidth_mhz: float = Field(gt=0, le=100)
    """Each channel's width."""
    calls_per_channel: int = Field(default=1, ge=1, le=10_000)
    """The number of codes or time slots on each channel."""
    reuse_factor: int = Field(default=1, ge=1, le=100)
    """The frequency reuse factor n. The beam has every n-th channel, including the one that
    interferes most."""
    height_m: Height = 1.5
    """The height of a terminal above the ground."""
    eirp_dbw_per_mhz: Level
    """One call's peak e.i.r.p. density: towards the horizon, or on the axis of `antenna`. It may be
    written as `eirp_dbw_per_4khz`."""
    tdma_averaging_db: Decibels = 0
    """The mean reduction from the peak e.i.r.p., as a TDMA call transmits only in its slot."""
    power_control_db: Decibels = 0
    """The mean reduction from the peak e.i.r.p. by power control."""
    reductions_apply_to_mask: bool = False
    """Whether TDMA averaging and power control also lower the emissions outside the channel."""
    mask_offset_mhz: list[float] | None = None
    """The emission mask's offsets from the carrier. One given twice makes a step."""
    mask_db: list[float] | None = None
    """The emission mask's attenuation below the peak at each offset, joined by straight lines. Left
    out, the mask is the generic limit of 47 CFR 25.202(f)."""
    antenna: AntennaSection | None = None
    """The terminal's [antenna](antennas.md#in-a-study), pointed at random unless it has
    `azimuth_deg`. Left out, it is omnidirectional."""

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
        if (percents := self.channel_traffic_percent) is not None:
            key = "channel_traffic_percent"
            if len(percents) != len(self.channels_mhz):
                raise KeyProblem(
                    key,
                    f"needs one value for each of channels_mhz: {len(self.channels_mhz)}, "
                    f"not {len(percents)}.",
                )
            _require_whole(key, percents)
            if self.reuse_factor > 1:
                raise KeyProblem(
                    key, "describes one beam. Remove reuse_factor, and list that beam's channels."
                )
        return self

    def used_channels(self) -> dict[float, float]:
        """Each channel that carries calls, from the lowest frequency, with its relative use."""
        uses = self.channel_traffic_percent or [1.0] * len(self.channels_mhz)
        return {mhz: use for mhz, use in sorted(zip(self.channels_mhz, uses, strict=True)) if use}


class TrafficSection(Section):
    """The busy hour's traffic in one beam, as in Annex 4. Give one of the first five keys."""

    erlang: float | None = Field(default=None, gt=0, le=100_000)
    """The traffic offered in the beam."""
    terminals: float | None = Field(default=None, gt=0)
    """The number of terminals in the beam, each making `calls_per_hour`."""
    terminals_per_km2: float | None = Field(default=None, gt=0)
    """The density of terminals, each making `calls_per_hour`."""
    active_per_km2: float | None = Field(default=None, gt=0)
    """Calls in progress on each km²."""
    blocking_percent: float | None = Field(default=None, ge=0.0001, le=50)
    """The blocking probability, from which Erlang B gives the traffic."""
    calls_per_hour: float | None = Field(default=None, gt=0)
    """The call rate of each terminal. It goes with `terminals` or `terminals_per_km2`."""
    call_s: float = Field(ge=1, le=100_000)
    """The mean length of a call."""
    beam_radius_km: float = Field(default=500, ge=10, le=2000)
    """The radius of the spot beam, which is centred on the telescope. The default is M.1316's."""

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


class RestrictionSection(Section):
    """The restriction zone of step 2: the contour of path loss within which calls are limited."""

    erlang: float | None = Field(default=None, gt=0, le=100_000)
    """The traffic on the map itself. The rest of the beam's is spread evenly beyond the map. Left
    out, all the beam's traffic is on the map, and within the beam."""
    population: PeopleSection | None = None
    """The population data, which says where calls come from. Left out, callers are spread evenly
    over land and sea."""
    speed_km_per_h: float = Field(default=0, ge=0, le=400)
    """The speed of callers. They move in a straight line, and are dropped in a blocked zone."""
    power_control_range_db: Decibels = 0
    """The range of power control: every 30 s, a call's power is reduced at random by up to this."""


class ExclusionSection(Section):
    """The exclusion zone of step 3: where calls must still be blocked, if the rest of the
    restriction zone keeps to agreed terms. Give either term or both."""

    reduction_db: Decibels = 0
    """The reduction of power for calls in the restriction zone."""
    channels_mhz: Megahertz | None = Field(default=None, min_length=1)
    """Those of `system.channels_mhz` that calls in the restriction zone may use."""

    @model_validator(mode="after")
    def _some_terms(self) -> Self:
        if not self.reduction_db and self.channels_mhz is None:
            raise ValueError("needs the agreed terms: reduction_db, channels_mhz or both.")
        return self


class CallMonteCarloSection(MonteCarloSection):
    """How many observations are simulated for each size tried."""

    max_batches: int = Field(default=10, ge=2)
    """The most batches for each size. One that is still undecided does not meet the criterion."""


class CallStudy(TerrainStudy):
    """The [separation distance](methods/M.1316.md) between satellite phones (MSS) and a radio
    astronomy (RAS) station."""

    propagation: TwoWayPropagationSection
    telescope: TelescopeSection = TelescopeSection()
    protection: BandProtectionSection
    system: SystemSection
    traffic: TrafficSection
    restriction: RestrictionSection | None = None
    exclusion: ExclusionSection | None = None
    monte_carlo: CallMonteCarloSection = CallMonteCarloSection()

    def far_end(self) -> tuple[float, bool]:
        height_m = self.system.height_m
        return height_m, site_is_base(self.propagation.entry.kind, self.site.height_m, height_m)

    def beyond_terrain_percent(self) -> float:
        """The share of the beam's area for which the model has assumed ground, not the terrain."""
        if not self.propagation.on_terrain:
            return 0.0
        return 100 * max(0.0, 1 - (self.grid.radius_km / self.traffic.beam_radius_km) ** 2)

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
            if channel not in self.system.used_channels():
                raise KeyProblem(
                    "exclusion.channels_mhz",
                    f"has {channel:g}, to which system.channel_traffic_percent gives no calls.",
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
        if self.propagation.time_basis != "year" and self.propagation.is_prescribed:
            raise KeyProblem("propagation.time_basis", 'must be "year" for the prescribed loss.')
        beam_km, longest_km = self.traffic.beam_radius_km, self.propagation.entry.kind.longest_km
        if beam_km > longest_km:
            raise KeyProblem(
                "traffic.beam_radius_km",
                f"is {beam_km:g}, and {self.propagation.model} reaches {longest_km:g} km. Make it "
                "that or less, or choose another model.",
            )
        return self
