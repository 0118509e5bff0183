"""The study tables of M.1652."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from geokit.errors import InputError
from geokit.inputs.radars import CRITERION_I_OVER_N_DB, RADARS, Radar, find_radar
from geokit.interference.m1652.link import MOST_EIRP_MW
from geokit.methods.antenna_table import PatternSource, PatternTable
from geokit.methods.keys import Features, KeyProblem, Table
from geokit.methods.tables import AnyModelTable, Height, TerrainStudy, as_list
from geokit.propagation.p526.edges import EARTH_RADIUS_KM

LONGEST_DWELL_MS = 2000.0
FURTHEST_KM = 1000.0

Milliwatts = Annotated[float, Field(ge=0.001, le=1e6)]
Percent = Annotated[float, Field(gt=0, le=100)]
# One value, or the ends of a uniform draw.
Span = Annotated[list[Annotated[float, Field(ge=0, le=100)]], BeforeValidator(as_list)]


class RadarTable(PatternTable):
    """A preset, with any of its values replaced; or else all the values. Its antenna's keys too."""

    preset: str | None = None
    pattern: PatternSource = "M.1652 radar"
    peak_power_kw: float | None = Field(default=None, ge=0.0001, le=100_000)
    if_bandwidth_mhz: float | None = Field(default=None, ge=0.001, le=1000)
    noise_figure_db: float | None = Field(default=None, ge=0, le=40)
    i_over_n_db: float = Field(default=CRITERION_I_OVER_N_DB, ge=-40, le=40)
    elevation_deg: float | None = Field(default=None, ge=-90, le=89)
    """The beam's lowest. Without it, the maps give every cell the main beam."""
    platform: Literal["ground", "ship", "airborne"] | None = None
    tracking: bool = False

    @model_validator(mode="before")
    @classmethod
    def _pattern_alone(cls, given: Any) -> Any:
        """Here a name alone is a preset's. Whether it tracks is the preset's too, unless given."""
        given = {"preset": given} if isinstance(given, str) else given
        radar = _preset_of(given, "preset")
        return {"tracking": radar.tracking, **given, "preset": radar.name} if radar else given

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


def _preset_of(table: Any, key: str) -> Radar | None:
    """For a table that is not yet checked."""
    name = table.get("preset") if isinstance(table, Mapping) else table
    try:
        return find_radar(name) if isinstance(name, str) else None
    except InputError as error:
        raise KeyProblem(key, f"cannot be used: {error}") from None


class DeviceTable(Table):
    """The maps' one device. Its bandwidth, and any threshold, serve the aggregate too."""

    height_m: Height
    eirp_mw: Milliwatts = 1000
    bandwidth_mhz: float = Field(default=18, ge=0.1, le=1000)
    threshold_dbm: float | None = Field(default=None, ge=-130, le=0)


class DetectionTable(Table):
    pulse_width_us: float = Field(ge=0.001, le=1000)
    pulses_per_s: float = Field(ge=1, le=100_000)
    dwell_ms: float | None = Field(default=None, gt=0, le=LONGEST_DWELL_MS)
    beamwidth_deg: float | None = Field(default=None, gt=0, le=360)
    scan_deg_per_s: float | None = Field(default=None, gt=0, le=10_000)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_one("dwell_ms", "scan_deg_per_s")
        if len(self.given("beamwidth_deg", "scan_deg_per_s")) == 1:
            raise KeyProblem("beamwidth_deg", "and scan_deg_per_s go together.")
        if self.pulse_width_us * self.pulses_per_s >= 1e6:
            raise KeyProblem("pulse_width_us", "is longer than the time between pulses.")
        return self


class ZoneTable(Table):
    name: str
    radii_km: list[Annotated[float, Field(ge=0, le=FURTHEST_KM)]] | None = None
    area: Features | None = None
    percent: Percent
    building_height_m: float = Field(gt=0, le=1000)

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        self.require_one("radii_km", "area")
        if (radii := self.radii_km) is not None and (len(radii) != 2 or radii[0] >= radii[1]):
            raise KeyProblem("radii_km", "must be the inner radius and the outer, as [4, 12].")
        return self


# Annex 6, Table 6.
STANDARD_ZONES = [
    ZoneTable(name="Urban", radii_km=[0, 4], percent=60, building_height_m=30),
    ZoneTable(name="Suburban", radii_km=[4, 12], percent=30, building_height_m=6),
    ZoneTable(name="Rural", radii_km=[12, 25], percent=10, building_height_m=6),
]


class AggregateTable(Table):
    devices: int = Field(default=2753, ge=1, le=1_000_000)
    trials: int = Field(default=100, ge=10, le=10_000)
    latitude: float | None = Field(default=None, ge=-90, le=90)
    longitude: float | None = Field(default=None, ge=-180, le=180)
    """The centre of the rings. By default it is the site."""
    zone: Annotated[list[ZoneTable], BeforeValidator(as_list)] = Field(
        default=STANDARD_ZONES, min_length=1, max_length=100
    )
    eirp_mw: Annotated[list[Milliwatts], BeforeValidator(as_list)] = [1000, 200, 100, 50]
    eirp_percent: Annotated[list[Percent], BeforeValidator(as_list)] = [5, 25, 40, 30]
    detection_percent: float | None = Field(default=None, ge=0, le=100)
    radar_height_m: Height | None = None
    """Above the ground on which the devices stand."""
    slope_db: Span | None = None
    clutter_db: Span | None = None
    reference_m: float | None = Field(default=None, ge=1, le=100_000)
    earth_radius_km: float = Field(default=EARTH_RADIUS_KM, ge=3000, le=100_000)
    warm_up_turns: int = Field(default=0, ge=0, le=100)
    approach_azimuth_deg: float | None = Field(default=None, ge=0, le=360)
    stops: int | None = Field(default=None, ge=2, le=100)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(centre := self.given("latitude", "longitude")) == 1:
            raise KeyProblem("latitude", "and longitude go together: give both or neither.")
        if centre and not any(zone.radii_km for zone in self.zone):
            raise KeyProblem("latitude", "has no effect, since no zone is a ring. Remove it.")
        if len(self.eirp_mw) != len(self.eirp_percent):
            raise KeyProblem("eirp_percent", "must have one share for each of eirp_mw.")
        shares = {"eirp_percent": self.eirp_percent, "zone": [each.percent for each in self.zone]}
        for key, percents in shares.items():
            if not math.isclose(sum(percents), 100, abs_tol=0.11):
                raise KeyProblem(key, f"has shares that add to {sum(percents):g} %, and not 100.")
        for key in self.given("slope_db", "clutter_db"):
            if len(span := getattr(self, key)) not in (1, 2) or span[0] > span[-1]:
                raise KeyProblem(key, "must be one value, or the lowest and the highest.")
        return self


class RadarStudy(TerrainStudy):
    radar: RadarTable
    propagation: AnyModelTable
    device: DeviceTable
    detection: DetectionTable | None = None
    aggregate: AggregateTable | None = None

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
        strongest_mw = max(
            [self.device.eirp_mw, *(self.aggregate.eirp_mw if self.aggregate else [])]
        )
        if strongest_mw > MOST_EIRP_MW and self.device.threshold_dbm is None:
            raise KeyProblem(
                "device.threshold_dbm", "is missing, and M.1652 has none above 1 W. Add it."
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
        return self
