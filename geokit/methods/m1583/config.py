"""The study's sections, and the observatories that they name."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, field_validator, model_validator

from geokit.antennas.pattern import RoundPattern
from geokit.config.constellation import OrbitSection
from geokit.config.observatory import DishSection, Observatories, ProtectionSection
from geokit.config.satellite_emission import EmissionSection
from geokit.config.section import KeyProblem, Section, as_list
from geokit.config.station_list import StationSection
from geokit.config.study import Study
from geokit.config.terrain import TerrainSection
from geokit.config.terrain_study import SiteSection
from geokit.errors import InputError, blame, suggest
from geokit.interference.itu.m1583.beam import MOST_GAIN_DBI
from geokit.result import Notice
from geokit.result.phrases import some
from geokit.result.provenance import Provenance
from geokit.scenario.unused_columns import warn_of_unused_criteria


class PlaceSection(SiteSection):
    """One observatory."""

    altitude_m: float = Field(default=0, ge=-500, le=7000)
    """Altitude of the ground above sea level."""
    height_m: float = Field(default=0, ge=0, le=1000)
    """Height of the dish's centre above the ground."""


class TelescopeSection(DishSection):
    """The victim radio telescope, whose pattern must be rotationally symmetric. For S.1586 the
    default pattern is `"RA.1631"`. With no size, it is RA.1631's typical dish.
    """

    frequency_ghz: float = Field(ge=0.01, le=1000)
    """Centre frequency of the protected radio astronomy (RAS) band."""
    min_elevation_deg: float = Field(default=0, ge=0, le=89)
    """Lowest elevation at which the telescope points. Satellites below it still count."""


class TrialsSection(Section):
    """The Monte Carlo trials, each of which is one observation."""

    trials: int = Field(default=100, ge=2, le=5000)
    """Number of trials in each cell of the sky. The run time is proportional to it."""
    span_days: float = Field(default=1, ge=0.001, le=366)
    """Period within which the trials start at random. It should cover at least one orbit."""
    confidence_percent: float = Field(default=95, ge=50, le=99.99)
    """Confidence level of the interval of the data loss, on which the verdict rests."""


class SystemSection(Section):
    """One of several systems, or one shell of a system, with its own emission."""

    name: str = Field(min_length=1)
    """Name of the system, for its table row."""
    orbit: OrbitSection
    emission: EmissionSection
    """Each satellite's unwanted emission, averaged over the protected band."""


class HorizonSection(TerrainSection):
    """The ground around each observatory, which hides the satellites below its horizon."""

    radius_km: float = Field(default=30, ge=1, le=300)
    """Distance out to which the horizon is sought. Ground further away could only hide more."""

    @model_validator(mode="after")
    def _heights_only(self) -> Self:
        if self.zones != "auto" or self.clutter:
            key = "clutter" if self.clutter else "zones"
            raise KeyProblem(key, "has no effect on the horizon. Remove it.")
        return self


class AvoidanceSection(Section):
    """Boresight avoidance: a satellite emits less while it is near the telescope's axis."""

    cone_deg: float = Field(ge=0.01, le=90)
    """Half-angle of the cone around the telescope's axis. The verdict is for this cone."""
    reduction_db: float = Field(gt=0, le=100)
    """Reduction of a satellite's unwanted e.i.r.p. towards the telescope, inside the cone."""
    other_cones_deg: Annotated[
        list[Annotated[float, Field(ge=0.01, le=90)]], BeforeValidator(as_list)
    ] = Field(default=[], max_length=10)
    """Further half-angles to compare. Each takes as long as a study without avoidance."""
    systems: Annotated[list[str], BeforeValidator(as_list), Field(min_length=1)] | None = None
    """Names of the systems that avoid the boresight. By default, all do."""

    @property
    def in_words(self) -> str:
        whose = f" of {' and '.join(self.systems)}" if self.systems else ""
        return (
            f"each satellite{whose} emits {self.reduction_db:g} dB less within {self.cone_deg:g}° "
            "of the telescope's boresight"
        )

    @property
    def cones_deg(self) -> list[float]:
        """All that are simulated, in rising order. The first, 0, is no avoidance."""
        return sorted({0.0, self.cone_deg, *self.other_cones_deg})


class SkyStudy(Study):
    site: PlaceSection | None = None
    """The observatory. Give this or `observatories`."""
    observatories: StationSection | None = None
    """A list of up to 200 observatories, with optional columns `altitude_m`, `height_m` and
    `diameter_m`. With no `altitude_m` they are at sea level, with a warning."""
    telescope: TelescopeSection
    protection: ProtectionSection = ProtectionSection(observation="continuum")
    """The protection criterion. By default, it is RA.769's continuum threshold."""
    orbit: OrbitSection | None = None
    """The constellation. Give this and `emission`, or `system`."""
    emission: EmissionSection | None = None
    """Each satellite's unwanted emission, averaged over the protected band. Gains must reach the
    Earth's limb."""
    system: Annotated[list[SystemSection], BeforeValidator(as_list)] | None = Field(
        default=None, min_length=1, max_length=20
    )
    """Up to 20 systems or shells whose epfd is added, in place of `orbit` and `emission`."""
    terrain: HorizonSection | None = None
    """The terrain, whose horizon hides satellites. With no such table, the horizon is the
    horizontal and nothing is downloaded."""
    avoidance: AvoidanceSection | None = None
    monte_carlo: TrialsSection = TrialsSection()

    @model_validator(mode="before")
    @classmethod
    def _own_pattern(cls, given: Any) -> Any:
        """S.1586 differs from M.1583 in the pattern that it names."""
        if given.get("method") == "S.1586" and isinstance(given.get("telescope"), Mapping):
            return {**given, "telescope": {"pattern": "RA.1631", **given["telescope"]}}
        return given

    @field_validator("protection", mode="before")
    @classmethod
    def _continuum_unless_told(cls, given: Any) -> Any:
        if isinstance(given, Mapping) and not any(str(k).startswith("threshold") for k in given):
            return {"observation": "continuum", **given}
        return given

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        self.require_one("site", "observatories")
        return self

    @model_validator(mode="after")
    def _one_or_several_systems(self) -> Self:
        for key in ("orbit", "emission"):
            if self.system and self.given(key):
                raise KeyProblem(key, "stands beside system. Move it into each [[system]].")
            if not self.system and not self.given(key):
                raise KeyProblem(key, "is missing. Give orbit and emission, or [[system]] tables.")
        names = [each.name for each in self.system or []]
        if len(set(names)) < len(names):
            raise KeyProblem("system", "has a name twice. Give each system its own.")
        avoiding = self.avoidance.systems if self.avoidance else None
        for name in avoiding or []:
            if name not in names:
                advice = suggest(name, names) if names else "Remove the key."
                raise KeyProblem("avoidance.systems", f'has "{name}", which is no system. {advice}')
        return self

    @property
    def systems(self) -> list[SystemSection]:
        if self.orbit and self.emission:
            return [SystemSection(name="Constellation", orbit=self.orbit, emission=self.emission)]
        return self.system or []


@dataclass(frozen=True)
class Observatory:
    """A telescope. Its centre is `altitude_m` above the sea, and `height_m` above the ground."""

    name: str
    latitude: float
    longitude: float
    altitude_m: float
    height_m: float
    pattern: RoundPattern
    pattern_name: str

    @property
    def diameter_m(self) -> float:
        """It is 0 for a pattern that states none."""
        return getattr(self.pattern, "diameter_m", 0) or 0


def read_observatories(study: SkyStudy, provenance: Provenance) -> list[Observatory]:
    if site := study.site:
        place = site.name, site.latitude, site.longitude, site.altitude_m + site.height_m
        return [Observatory(*place, site.height_m, *_dish(study, provenance))]
    assert study.observatories is not None
    with blame("observatories"):
        read = Observatories(study.observatories, provenance)
        _refuse_stricter_criteria(read, study, provenance)
        listed, diameters_m = read.frame, [None] * len(read)
        if (own_m := read.filled("diameter_m", 0.01, 1000)) is not None:
            if sizes := study.telescope.given("diameter_m", "gain_dbi", "beamwidth_deg"):
                raise InputError(
                    f"The list has a column diameter_m, so telescope.{sizes[0]} would have no "
                    "effect. Keep one."
                )
            diameters_m = own_m.tolist()
        elif unclear := read.unread("diam", ["diameter_m"]):
            provenance.warn(
                Notice(
                    "diameter-column-unused",
                    f'The list\'s column "{unclear[0]}" is not used.',
                    "If it has the dishes' diameters in metres, name it diameter_m.",
                )
            )
    keys = ["frequency_ghz", "gain_dbi", "pattern", "elevation_deg", "min_elevation_deg"]
    if unread := [key for key in keys if key in listed and listed[key].count()]:
        provenance.warn(
            Notice(
                "telescope-columns-unused",
                f"The list's columns for {' and '.join(unread)} are not used: every observatory "
                "has the study's values.",
                "Remove those columns, or study each observatory with its own [telescope].",
            )
        )
    warn_of_unused_criteria(listed, provenance, "that of the study")
    heights_m = np.column_stack([read.altitude_m, np.nan_to_num(read["height_m"])]).tolist()
    found, places = [], zip(listed["name"], listed.geometry, heights_m, diameters_m, strict=True)
    for name, point, (altitude_m, height_m), diameter_m in places:
        with blame(name):
            dish = _dish(study, provenance, diameter_m)
        found.append(Observatory(name, point.y, point.x, altitude_m, height_m, *dish))
    return found


def _refuse_stricter_criteria(read: Observatories, study: SkyStudy, provenance: Provenance) -> None:
    """[protection] holds for all, so it must not pass an observatory that asks for more."""
    protection, unrecorded = study.protection, Provenance()
    level, _ = protection.threshold(study.telescope.frequency_ghz, unrecorded)
    for key, stated in (("threshold_dbw_per_mhz", level), ("max_percent", protection.max_percent)):
        if (stricter := read[key] < stated - 0.01).any():
            raise InputError(
                f"The column {key} is stricter than [protection] for {some(read.names[stricter])}. "
                f"Study those apart, with that value as protection.{key}."
            )


def _dish(
    study: SkyStudy, provenance: Provenance, diameter_m: float | None = None
) -> tuple[RoundPattern, str]:
    section = study.telescope
    changes = {"diameter_m": diameter_m} if diameter_m else {}
    antenna = section.model_copy(update=changes).read(section.frequency_ghz, provenance)
    pattern = antenna.pattern
    if not isinstance(pattern, RoundPattern):
        raise InputError(
            f"telescope.pattern is {antenna.name}, which is not rotationally symmetric. Use a "
            "dish's pattern, or a table of gains by the angle off axis."
        )
    if pattern.peak_gain_dbi > MOST_GAIN_DBI:
        raise InputError(
            f"The telescope's gain is {pattern.peak_gain_dbi:.0f} dBi, and the limit is "
            f"{MOST_GAIN_DBI:g}. Check diameter_m and frequency_ghz."
        )
    return pattern, antenna.name
