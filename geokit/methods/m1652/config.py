"""The study sections of M.1652."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from geokit.config.antenna import PatternSection, PatternSource
from geokit.config.files import Features
from geokit.config.idle_keys import changed_keys
from geokit.config.population import PeopleSection
from geokit.config.propagation import PropagationSection
from geokit.config.quantities import Height
from geokit.config.section import KeyProblem, Section, as_list
from geokit.config.terrain_study import SiteSection, TerrainStudy
from geokit.errors import InputError
from geokit.inputs.itu.m1638 import CRITERION_I_OVER_N_DB, RADARS, Radar, find_radar
from geokit.interference.itu.m1652.link import MOST_EIRP_MW
from geokit.propagation.p526.edges import EARTH_RADIUS_KM

LONGEST_DWELL_MS = 2000.0
FURTHEST_KM = 1000.0
DBM_PER_DBW = 30.0

Milliwatts = Annotated[float, Field(ge=0.001, le=1e6)]
Percent = Annotated[float, Field(gt=0, le=100)]
# One value, or the ends of a uniform draw.
Span = Annotated[list[Annotated[float, Field(ge=0, le=100)]], BeforeValidator(as_list)]
Elevations = Annotated[
    list[Annotated[float, Field(ge=-90, le=90)]],
    BeforeValidator(as_list),
    Field(min_length=1, max_length=30),
]
# The keys of [aggregate] that serve only Annex 6's own loss.
_OF_SMOOTH_EARTH = (
    "radar_height_m",
    "slope_db_per_decade",
    "reference_distance_m",
    "effective_earth_radius_km",
)


class RadarSection(PatternSection):
    """The radar: a preset, with any of its values replaced, or else all the values. It takes the
    keys of any [antenna](antennas.md) too."""

    ALONE = "preset"

    preset: str | None = None
    """A [radar of M.1638](methods/M.1652.md#the-radar), from `"M.1638 A"` to `"M.1638 S"`."""
    pattern: PatternSource = "M.1652 radar"
    """The radar antenna's pattern, by name or file. The default is Annex 6's statistical one."""
    peak_power_kw: float | None = Field(default=None, ge=0.0001, le=100_000)
    """The peak power of a pulse, into the antenna. Left out, it is the preset's."""
    if_bandwidth_mhz: float | None = Field(default=None, ge=0.001, le=1000)
    """The IF bandwidth of the radar's receiver. Left out, it is the preset's."""
    noise_figure_db: float | None = Field(default=None, ge=0, le=40)
    """The receiver's noise figure, which gives the noise at 290 K. Left out, it is the preset's."""
    max_i_over_n_db: float = Field(default=CRITERION_I_OVER_N_DB, ge=-40, le=40)
    """The radar's protection criterion. The default is M.1638's, which also suggests −10 dB for
    safety of life but leaves that unconfirmed."""
    min_elevation_deg: float | None = Field(default=None, ge=-90, le=89)
    """The lowest elevation of the radar's beam. Left out, the maps give every cell the main beam,
    and the aggregate takes 0°."""
    platform: Literal["ground", "ship", "airborne"] | None = None
    """What carries the radar. It sets the aggregate's losses, and whether the radar approaches from
    the horizon. Left out, it is the preset's, or else `"ground"`."""
    tracking: bool = False
    """Whether it is a tracking radar, whose beam passes overhead in the aggregate and does not
    rotate. A preset gives its own value."""

    @model_validator(mode="before")
    @classmethod
    def _from_preset(cls, given: Any) -> Any:
        """Whether it tracks is the preset's to say, unless given."""
        if not (radar := _preset_of(given, "preset")):
            return given
        keys = given if isinstance(given, Mapping) else {}
        return {"tracking": radar.tracking, **keys, "preset": radar.name}

    @model_validator(mode="after")
    def _complete(self) -> Self:
        for key in ("peak_power_kw", "if_bandwidth_mhz", "noise_figure_db"):
            if self.value(key) is None:
                raise KeyProblem(key, 'is missing. Add it, or a preset such as "M.1638 C".')
        return self

    def value(self, key: str) -> Any:
        """The study's, or else the preset's."""
        own = getattr(self, key)
        return getattr(RADARS[self.preset], key) if own is None and self.preset else own

    @property
    def moves(self) -> bool:
        return self.value("platform") in ("ship", "airborne")


def _preset_of(section: Any, key: str) -> Radar | None:
    """For a section that is not yet checked."""
    name = section.get("preset") if isinstance(section, Mapping) else section
    try:
        return find_radar(name) if isinstance(name, str) else None
    except InputError as error:
        raise KeyProblem(key, f"cannot be used: {error}") from None


class DeviceSection(Section):
    """The single RLAN device of the maps. Its bandwidth and any threshold serve the aggregate
    too."""

    height_m: Height
    """The height of the device's antenna above the ground."""
    eirp_mw: Milliwatts = 1000
    """The device's e.i.r.p. The default is the highest class of Annex 1."""
    bandwidth_mhz: float = Field(default=18, ge=0.1, le=1000)
    """The device's bandwidth, over which its spectrum is flat. The default is that of Annex 5."""
    detection_threshold_dbw: float | None = Field(default=None, ge=-160, le=-30)
    """The DFS detection threshold, at a 0 dBi antenna. Left out, it is that of Annex 1: −92
    (−62 dBm) under 200 mW, and −94 (−64 dBm) up to 1 W."""

    @property
    def threshold_dbm(self) -> float | None:
        """The budget is worked in dBm, as the Recommendation prints it."""
        level_dbw = self.detection_threshold_dbw
        return None if level_dbw is None else level_dbw + DBM_PER_DBW


class DetectionSection(Section):
    """The radar's pulses, for the probability that a busy device detects them (Annex 4). Without
    it, presets C, K, P and S have Annex 4's."""

    pulse_width_us: float = Field(ge=0.001, le=1000)
    """The length of a pulse."""
    pulses_per_s: float = Field(ge=1, le=100_000)
    """The pulse repetition rate."""
    dwell_ms: float | None = Field(default=None, gt=0, le=LONGEST_DWELL_MS)
    """How long the beam is on a device in each sweep. Give this, or else `beamwidth_deg` and
    `scan_deg_per_s`."""
    beamwidth_deg: float | None = Field(default=None, gt=0, le=360)
    """The beam's width in the direction of its scan."""
    scan_deg_per_s: float | None = Field(default=None, gt=0, le=10_000)
    """The scan rate of the radar's beam."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_one("dwell_ms", "scan_deg_per_s")
        if len(self.given("beamwidth_deg", "scan_deg_per_s")) == 1:
            raise KeyProblem("beamwidth_deg", "and scan_deg_per_s go together.")
        if self.pulse_width_us * self.pulses_per_s >= 1e6:
            raise KeyProblem("pulse_width_us", "is longer than the time between pulses.")
        return self


class ZoneSection(Section):
    """A part of the deployment. Its devices are spread uniformly, or as its people are."""

    name: str
    """The zone's name on the map."""
    radii_km: list[Annotated[float, Field(ge=0, le=FURTHEST_KM)]] | None = None
    """The inner and outer radius of a zone that is a ring."""
    area: Features | None = None
    """The zone's polygons, in place of a ring."""
    lines: Features | None = None
    """Lines along which the zone's devices are spread, such as roads, in place of a ring."""
    population: PeopleSection | None = None
    """The people, in proportion to whom the devices are spread within the ring or the polygons."""
    block_km: float = Field(default=0.5, ge=0.01, le=100)
    """The side of the squares in which `population` is counted."""
    share_percent: Percent
    """The zone's share of the devices. The zones' shares add to 100."""
    building_height_m: float = Field(gt=0, le=1000)
    """The height of the zone's buildings. Devices are at any height up to this."""

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        self.require_one("radii_km", "area", "lines")
        self.require_one("lines", "population", optional=True)
        if not self.population and changed_keys(self, "block_km"):
            raise KeyProblem("block_km", "has no effect without population. Remove it.")
        if (radii := self.radii_km) is not None and (len(radii) != 2 or radii[0] >= radii[1]):
            raise KeyProblem("radii_km", "must be the inner radius and the outer, as [4, 12].")
        return self


# Annex 6, Table 6.
STANDARD_ZONES = [
    ZoneSection(name="Urban", radii_km=[0, 4], share_percent=60, building_height_m=30),
    ZoneSection(name="Suburban", radii_km=[4, 12], share_percent=30, building_height_m=6),
    ZoneSection(name="Rural", radii_km=[12, 25], share_percent=10, building_height_m=6),
]


class AggregateSection(Section):
    """The aggregate of Annex 6: the interference from a city's RLAN devices, over a smooth Earth
    or on terrain. An empty table gives the standard case."""

    path_loss: Literal["prescribed", "model"] = "prescribed"
    """The aggregate's loss: Annex 6's over a smooth Earth, or that of `[propagation]` on the
    [exact path](methods/M.1652.md#the-aggregate-on-terrain) to each device."""
    beam_elevations_deg: Elevations | None = None
    """The elevations of a ground radar's scan, which makes one turn at each, in this order. Left
    out, it is `radar.min_elevation_deg`, or 0°. The path loss `"model"` requires it."""
    devices: int = Field(default=2753, ge=1, le=1_000_000)
    """The number of devices that transmit on the radar's channel. Devices × trials × turns may be
    100 million at most."""
    trials: int = Field(default=100, ge=10, le=10_000)
    """The number of Monte Carlo trials, each with a new deployment of the devices."""
    latitude: float | None = Field(default=None, ge=-90, le=90)
    """The latitude of the rings' centre. Left out, it is the site's."""
    longitude: float | None = Field(default=None, ge=-180, le=180)
    """The longitude of the rings' centre. Left out, it is the site's."""
    zone: Annotated[list[ZoneSection], BeforeValidator(as_list)] = Field(
        default=STANDARD_ZONES, min_length=1, max_length=100
    )
    """The zones in which the devices are deployed. Left out, they are the rings of Table 6."""
    eirp_mw: Annotated[list[Milliwatts], BeforeValidator(as_list)] = [1000, 200, 100, 50]
    """The e.i.r.p. of each class of device, by default those of Table 7. From 1 W up, a device has
    the 6 dBi antenna."""
    eirp_share_percent: Annotated[list[Percent], BeforeValidator(as_list)] = [5, 25, 40, 30]
    """Each class's share of the devices. They add to 100."""
    detection_percent: float | None = Field(default=None, ge=0, le=100)
    """The probability that a device over its threshold detects the radar, at each step. Left out,
    it is found by Annex 4, or else is 100."""
    radar_height_m: Height | None = None
    """The radar antenna's height above the ground on which the devices stand. Give it for a radar
    on a hill. Left out, it is the site's `height_m`."""
    slope_db_per_decade: Span | None = None
    """The loss for a tenfold distance: one value, or the ends of a uniform draw. Left out, 20 to 35
    for a ground radar, and else 20."""
    clutter_loss_db: Span | None = None
    """The clutter loss of each path: one value, or the ends of a uniform draw. Left out, it is 0 to
    20, or 17 for an aircraft. The path loss `"model"` requires it."""
    reference_distance_m: float | None = Field(default=None, ge=1, le=100_000)
    """The distance up to which the loss is that of free space, before it follows the slope. Left
    out, it is 1,000. M.1652 gives no value, and 1 m adds up to 45 dB."""
    effective_earth_radius_km: float = Field(default=EARTH_RADIUS_KM, ge=3000, le=100_000)
    """The effective Earth radius. It sets the radio horizon, beyond which devices are left out."""
    warm_up_turns: int = Field(default=0, ge=0, le=100)
    """The turns that a ground radar makes at each elevation before I/N is counted. With 0, it has
    just started among devices that are all transmitting."""
    approach_azimuth_deg: float | None = Field(default=None, ge=0, le=360)
    """The azimuth from which a ship or an aircraft approaches. Left out, it is the north."""
    stops: int | None = Field(default=None, ge=2, le=100)
    """The number of places on a moving radar's track where its beam turns. Left out, it is 10."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(centre := self.given("latitude", "longitude")) == 1:
            raise KeyProblem("latitude", "and longitude go together: give both or neither.")
        if centre and not any(zone.radii_km for zone in self.zone):
            raise KeyProblem("latitude", "has no effect, since no zone is a ring. Remove it.")
        if len(self.eirp_mw) != len(self.eirp_share_percent):
            raise KeyProblem("eirp_share_percent", "must have one share for each of eirp_mw.")
        shares = {
            "eirp_share_percent": self.eirp_share_percent,
            "zone": [each.share_percent for each in self.zone],
        }
        for key, percents in shares.items():
            if not math.isclose(sum(percents), 100, abs_tol=0.11):
                raise KeyProblem(key, f"has shares that add to {sum(percents):g} %, and not 100.")
        for key in self.given("slope_db_per_decade", "clutter_loss_db"):
            if len(span := getattr(self, key)) not in (1, 2) or span[0] > span[-1]:
                raise KeyProblem(key, "must be one value, or the lowest and the highest.")
        if self.by_model:
            if idle := changed_keys(self, *_OF_SMOOTH_EARTH):
                raise KeyProblem(idle[0], 'has no effect with path_loss = "model". Remove it.')
            # More loss also hides the radar from a device, so no value is on the safe side.
            if self.clutter_loss_db is None:
                raise KeyProblem(
                    "clutter_loss_db",
                    'is missing, and path_loss = "model" needs it. Give 0 for devices in the '
                    "open, or a range for the loss by buildings, such as Annex 6's [0, 20].",
                )
        return self

    @property
    def by_model(self) -> bool:
        return self.path_loss == "model"


class RadarSiteSection(SiteSection):
    """The radar's site."""

    # The study fills this from the radar's preset, or else refuses it.
    height_m: Height = None  # type: ignore[assignment]
    """The antenna's centre above the ground. Left out, the preset's; B and D have none."""


class RadarStudy(TerrainStudy):
    """RLAN devices with DFS around a 5 GHz radar: [M.1652](methods/M.1652.md)."""

    site: RadarSiteSection
    radar: RadarSection
    propagation: PropagationSection
    """The propagation model for the maps, and for an aggregate whose `path_loss` is `"model"`."""
    device: DeviceSection
    detection: DetectionSection | None = None
    aggregate: AggregateSection | None = None

    def far_end(self) -> tuple[float, bool]:
        return self.device.height_m, False

    @model_validator(mode="before")
    @classmethod
    def _height_of_preset(cls, given: Any) -> Any:
        if isinstance(given, Mapping) and isinstance(given.get("site"), Mapping):
            radar = _preset_of(given.get("radar"), "radar.preset")
            if radar and radar.height_m:
                return {**given, "site": {"height_m": radar.height_m, **given["site"]}}
        return given

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.site.given("height_m"):
            raise KeyProblem("site.height_m", "is missing, and no preset gives one. Add it.")
        strongest_mw = max(
            [self.device.eirp_mw, *(self.aggregate.eirp_mw if self.aggregate else [])]
        )
        if strongest_mw > MOST_EIRP_MW and self.device.threshold_dbm is None:
            raise KeyProblem(
                "device.detection_threshold_dbw",
                "is missing, and M.1652 has none above 1 W. Add it.",
            )
        preset = RADARS.get(self.radar.preset or "")
        if not self.aggregate and self.radar.tracking != bool(preset and preset.tracking):
            raise KeyProblem("radar.tracking", "has no effect without [aggregate]. Remove it.")
        if self.aggregate and not self.radar.moves:
            for key in self.aggregate.given("approach_azimuth_deg", "stops"):
                raise KeyProblem(f"aggregate.{key}", "has no effect on a ground radar. Remove it.")
        elif self.aggregate and self.aggregate.warm_up_turns:
            raise KeyProblem(
                "aggregate.warm_up_turns", "has no effect on a radar that starts out of sight."
            )
        if self.aggregate:
            self._check_scan(self.aggregate)
        return self

    def _check_scan(self, aggregate: AggregateSection) -> None:
        radar, key = self.radar, "aggregate.beam_elevations_deg"
        if aggregate.by_model and radar.moves:
            raise KeyProblem(
                "aggregate.path_loss",
                'is "model", which is for a radar at a fixed site. To hold this one at the site, '
                'set radar.platform = "ground".',
            )
        if aggregate.by_model and radar.tracking and radar.min_elevation_deg is None:
            raise KeyProblem(
                "radar.min_elevation_deg",
                "is missing. A tracking radar on high ground may look down at devices, so give "
                "its lowest elevation.",
            )
        if not (elevations_deg := aggregate.beam_elevations_deg):
            if aggregate.by_model and not radar.tracking:
                raise KeyProblem(
                    key,
                    "is missing. Devices on high ground may lie in any beam, so give every "
                    "elevation of the radar's scan, such as [0.5, 1.5, 2.5].",
                )
        elif radar.tracking or radar.moves:
            raise KeyProblem(key, "is only for a ground radar that rotates. Remove it.")
        elif radar.min_elevation_deg is not None and min(elevations_deg) != radar.min_elevation_deg:
            raise KeyProblem(key, "must have radar.min_elevation_deg as its lowest elevation.")
