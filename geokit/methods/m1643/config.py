"""The study sections of M.1643."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from geokit.config.antenna import PatternSection
from geokit.config.files import Features
from geokit.config.section import KeyProblem, Section, as_list
from geokit.config.station_list import StationSection
from geokit.config.study import Study
from geokit.config.world_grid import WorldGridSection
from geokit.interference.itu.m1643 import ASTRONOMY_BAND_GHZ

LOWEST_M, HIGHEST_M = 30.0, 25_000.0
# Metres in each unit of altitude. A flight level is taken as a true height.
ALTITUDE_UNITS = {"altitude_m": 1.0, "altitude_ft": 0.3048, "flight_level": 30.48}

FlightLevel = Annotated[float, Field(ge=1, le=820)]
OneOrMore = (BeforeValidator(as_list), Field(min_length=1, max_length=200))


class AircraftSection(Section):
    """One place or a track. Give the altitude once: by one of its three keys, or by a column of the
    track with the same name.
    """

    name: str = "Aircraft"
    """For the map."""
    latitude: float | None = Field(default=None, ge=-90, le=90)
    """Degrees north, for one place."""
    longitude: float | None = Field(default=None, ge=-180, le=180)
    """Degrees east, for one place."""
    track: Features | None = None
    """A [file](stations.md#areas-zones-blocks-and-population) of points in the order flown, or of
    lines that join. A line's own heights are not read."""
    altitude_m: float | None = Field(default=None, ge=LOWEST_M, le=HIGHEST_M)
    """Above the sea."""
    altitude_ft: float | None = Field(default=None, ge=100, le=82_000)
    """The same, in feet."""
    flight_level: FlightLevel | None = None
    """The same, in hundreds of feet. It is taken as a true height."""

    @model_validator(mode="after")
    def _placed_once(self) -> Self:
        self.require_one("latitude", "track")
        self.require_one("longitude", "track")
        self.require_one(*ALTITUDE_UNITS, optional=self.track is not None)
        return self


class TerminalSection(Section):
    """The aircraft's earth station."""

    frequency_ghz: float = Field(ge=14, le=14.5)
    """The channel's centre."""
    bandwidth_mhz: float = Field(gt=0, le=500)
    """The channel's width. One that reaches 14.47 GHz is barred in sight of an observatory."""
    eirp_dbw_per_mhz: float = Field(ge=-100, le=100)
    """On the antenna's axis; with no antenna, in every direction."""
    antenna: PatternSection | None = None
    """Its [pattern](antennas.md). It needs `satellite_longitude`."""
    satellite_longitude: float | None = Field(default=None, ge=-180, le=180)
    """Of the geostationary satellite that the antenna follows. It must stay above the aircraft's
    horizon."""
    depression_deg: Annotated[list[Annotated[float, Field(ge=0, le=90)]], *OneOrMore] | None = None
    """Rising angles below the horizontal, one for each of `shielding_db`."""
    shielding_db: Annotated[list[Annotated[float, Field(ge=0, le=150)]], *OneOrMore] | None = None
    """The loss at each angle, as by the fuselage, joined by straight lines. With no antenna, it can
    give any measured e.i.r.p. mask. Left out, there is none."""
    out_of_band_db: float | None = Field(default=None, ge=0, le=200)
    """How far the density in 14.47 to 14.5 GHz lies below the channel's. A channel below that band
    needs it, and no other may have it."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if len(given := self.given("antenna", "satellite_longitude")) == 1:
            raise ValueError(f"has only {given[0]}. Give antenna and satellite_longitude together.")
        angles = self.depression_deg or [0]
        losses = self.shielding_db or []
        if (losses or self.depression_deg) and len(losses) != len(angles):
            raise KeyProblem("shielding_db", "needs one value for each depression_deg.")
        if any(low >= high for low, high in pairwise(angles)):
            raise KeyProblem("depression_deg", "must rise from each angle to the next.")
        if self.in_astronomy_band and self.out_of_band_db is not None:
            raise KeyProblem(
                "out_of_band_db", "has no effect: the channel itself reaches 14.47 GHz. Remove it."
            )
        if not self.in_astronomy_band and self.out_of_band_db is None:
            raise KeyProblem(
                "out_of_band_db",
                "is missing. Give how far the density in 14.47 to 14.5 GHz is below the channel's.",
            )
        return self

    @property
    def in_astronomy_band(self) -> bool:
        return self.frequency_ghz + self.bandwidth_mhz / 2000 > ASTRONOMY_BAND_GHZ[0] + 1e-9


class FixedServiceSection(Section):
    """The territory in which fixed links work. Give one of the keys."""

    countries: Annotated[list[str], *OneOrMore] | None = None
    """By their names in Natural Earth."""
    area: Features | None = None
    """Your own polygons."""

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        self.require_one("countries", "area")
        return self


class ObservatoriesSection(StationSection):
    """Up to 200 radio observatories. A column `altitude_m` is above the sea, and any `height_m` is
    added to it. Without it they are at sea level, with a warning.
    """

    flight_levels: Annotated[
        list[FlightLevel], BeforeValidator(as_list), Field(min_length=1, max_length=12)
    ] = [100, 200, 300, 400]
    """Each gets a line-of-sight circle round each observatory. They change no margin."""


class AircraftStudy(Study):
    aircraft: AircraftSection
    terminal: TerminalSection
    fixed_service: FixedServiceSection | None = None
    """Left out, fixed links are everywhere, even at sea."""
    observatories: ObservatoriesSection | None = None
    """Left out, radio astronomy is not judged."""
    grid: WorldGridSection = WorldGridSection()
    """Left out, the map holds all that the aircraft sees."""
