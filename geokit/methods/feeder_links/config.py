"""The study sections that S.1340 and S.1341 share."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, field_validator, model_validator

from geokit.antennas import Pattern
from geokit.antennas.feeder_links import SideLobes
from geokit.arrays import Floats
from geokit.config.antenna import PatternSection
from geokit.config.section import KeyProblem, Section, as_list
from geokit.config.station_list import StationSection
from geokit.config.study import Study
from geokit.config.terrain import TerrainSection
from geokit.config.terrain_study import SiteSection
from geokit.errors import blame
from geokit.result import Notice
from geokit.result.provenance import Provenance

OneOrMore = (BeforeValidator(as_list), Field(min_length=1, max_length=720))
Elevations = Annotated[list[Annotated[float, Field(ge=0, le=90)]], *OneOrMore]
Levels = Annotated[list[Annotated[float, Field(ge=-100, le=100)]], *OneOrMore]


class FeederLinkStationSection(Section):
    """The earth station of an MSS feeder link at 15 GHz, in S.1340 and S.1341."""

    # Each of these keys has one value for all azimuths, or one for each of `azimuth_deg`.
    BY_AZIMUTH: ClassVar[tuple[str, ...]]

    frequency_ghz: float = Field(default=15.53, ge=15.4, le=15.7)
    """The feeder link's frequency. The default is the band's centre. One outside 15.43 to 15.63
    gives a warning."""
    azimuth_deg: Annotated[list[Annotated[float, Field(ge=0, le=360)]], *OneOrMore] | None = None
    """The azimuths at which the elevation, or the level towards the horizon, is given. Values
    between them are interpolated linearly. Left out, one value holds at all azimuths."""
    min_elevation_deg: Elevations | None = None
    """The lowest elevation to which the dish tracks, at each azimuth. Under 5 gives a warning."""
    min_clearance_deg: float | None = Field(default=None, ge=0, le=45)
    """The least angle by which the dish stays above the terrain's horizon at its own azimuth. Left
    out, it tracks down to `min_elevation_deg` even where a hill is higher."""
    antenna: PatternSection | None = None
    """The dish's [pattern](antennas.md), with `min_elevation_deg`. Left out, it is S.1341's 29 - 25
    log φ, held between 29 and -10 dBi."""

    @model_validator(mode="after")
    def _one_for_each_azimuth(self) -> Self:
        self.require_one(*self.BY_AZIMUTH)
        (key,) = self.given(*self.BY_AZIMUTH)
        values, azimuths = getattr(self, key), self.azimuth_deg or [0]
        if len(values) != len(azimuths):
            raise KeyProblem(key, f"needs one value for each azimuth_deg, and has {len(values)}.")
        directions = [at % 360 for at in azimuths]
        if len(set(zip(directions, values, strict=True))) > len(set(directions)):
            raise KeyProblem("azimuth_deg", "gives one direction two values. Keep one.")
        if self.antenna and not self.min_elevation_deg:
            raise KeyProblem("antenna", f"has no effect with {key}. Remove it.")
        return self

    @property
    def azimuths_deg(self) -> Floats:
        """Every half degree, and those given, so that no narrow peak is stepped over."""
        return np.union1d(np.arange(0, 360, 0.5), np.mod(self.azimuth_deg or [], 360))

    def at_azimuths(self, values: list[float]) -> Floats:
        return np.interp(self.azimuths_deg, self.azimuth_deg or [0], values, period=360)

    def pattern(self, provenance: Provenance) -> Pattern:
        if self.antenna is None:
            provenance.assume(
                Notice(
                    "s1341-default-side-lobes",
                    "The dish's side lobes are S.1341's 29 - 25 log φ dBi, and no less than -10 "
                    "dBi.",
                )
            )
            return SideLobes()
        with blame("earth_station.antenna"):
            return self.antenna.steered(self.frequency_ghz, provenance).pattern


class AeronauticalSystemSection(Section):
    """An aeronautical radionavigation system at 15 GHz. Its kind gives Annex 3's values, which the
    pages of [S.1340](methods/S.1340.md#systems) and [S.1341](methods/S.1341.md#systems) list.
    """

    ALONE = PRESET = "kind"
    PRESETS: ClassVar[dict[str, dict[str, float]]]

    kind: Literal["ALS", "MPR", "RSMS"]
    """The kind of system: an aircraft landing system (ALS), an airborne multipurpose radar (MPR),
    or a radar sensing and measurement system (RSMS)."""
    name: str = ""
    """The name of the system's contour and columns. Left out, it is the kind."""
    height_m: float = Field(ge=1, le=30_000)
    """The height of the system's antenna above the smooth Earth."""
    from_airfield_km: float = Field(ge=0, le=500)
    """How far from the landing surface the aircraft may be, in any direction."""

    @classmethod
    def preset_values(cls, table: Mapping[str, Any]) -> Mapping[str, Any]:
        kind = str(table.get("kind"))
        return {"name": kind, **cls.PRESETS[kind]} if kind in cls.PRESETS else {}


class FeederLinkStudy(Study):
    USUAL_HORIZON_KM: ClassVar[float] = 100.0

    site: SiteSection
    """The earth station. With no `[terrain]`, count a hill in its `height_m`."""
    earth_station: FeederLinkStationSection
    terrain: TerrainSection | None = None
    """The terrain, which gives the horizon and the ground's height at the site. It needs
    `earth_station.min_elevation_deg`. Left out, none is read, and the horizon is level."""
    horizon_radius_km: float | None = Field(default=None, ge=1, le=300)
    """How far out the terrain's horizon is sought. By default, 100."""
    airfields: StationSection | None = None
    """A list of airfields, each of which is found inside or outside each contour. Names and
    positions are enough."""

    @model_validator(mode="after")
    def _terrain_is_used(self) -> Self:
        if self.terrain is None:
            if self.horizon_radius_km:
                raise KeyProblem("horizon_radius_km", "has no effect without [terrain]. Remove it.")
            if self.earth_station.min_clearance_deg is not None:
                raise KeyProblem("earth_station.min_clearance_deg", "needs [terrain].")
            return self
        if not self.earth_station.min_elevation_deg:
            raise KeyProblem(
                "terrain",
                "needs earth_station.min_elevation_deg, since a level that is given towards the "
                "horizon already includes the terrain.",
            )
        for key in ("zones", "clutter"):
            if getattr(self.terrain, key) != getattr(TerrainSection(), key):
                raise KeyProblem(f"terrain.{key}", "has no effect on the horizon. Remove it.")
        return self

    @field_validator("system", check_fields=False)
    @classmethod
    def _named_apart(
        cls, systems: list[AeronauticalSystemSection]
    ) -> list[AeronauticalSystemSection]:
        if len({each.name.casefold() for each in systems}) < len(systems):
            raise ValueError("has two entries of one name. Give each a name of its own.")
        return systems
