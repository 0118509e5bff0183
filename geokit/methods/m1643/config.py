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
    """The aircraft, at one position or along a track. Give the altitude once: by one of its three
    keys, or by a column of the track with the same name.
    """

    name: str = "Aircraft"
    """Name of the aircraft or the flight, for the map."""
    latitude: float | None = Field(default=None, ge=-90, le=90)
    """Latitude of the aircraft in degrees north, if there is no track."""
    longitude: float | None = Field(default=None, ge=-180, le=180)
    """Longitude of the aircraft in degrees east, if there is no track."""
    track: Features | None = None
    """The flight's track: a [file](stations.md#areas-zones-blocks-and-population) of points in the
    order flown, or of lines that join. A line's own heights are not read."""
    altitude_m: float | None = Field(default=None, ge=LOWEST_M, le=HIGHEST_M)
    """Altitude of the aircraft above sea level."""
    altitude_ft: float | None = Field(default=None, ge=100, le=82_000)
    """Altitude of the aircraft above sea level, in feet."""
    flight_level: FlightLevel | None = None
    """Flight level, in hundreds of feet. It is taken as a true altitude."""

    @model_validator(mode="after")
    def _placed_once(self) -> Self:
        self.require_one("latitude", "track")
        self.require_one("longitude", "track")
        self.require_one(*ALTITUDE_UNITS, optional=self.track is not None)
        return self


class TerminalSection(Section):
    """The interferer: an aircraft earth station (AES)."""

    frequency_ghz: float = Field(ge=14, le=14.5)
    """Centre frequency of the channel."""
    bandwidth_mhz: float = Field(gt=0, le=500)
    """Bandwidth of the channel. A channel that reaches 14.47 GHz may not be used within line of
    sight of an observatory."""
    eirp_dbw_per_mhz: float = Field(ge=-100, le=100)
    """E.i.r.p. density on the antenna's axis. With no antenna, it applies in every direction."""
    antenna: PatternSection | None = None
    """The terminal's [antenna pattern](antennas.md). It needs `satellite_longitude`."""
    satellite_longitude: float | None = Field(default=None, ge=-180, le=180)
    """Longitude of the geostationary satellite that the antenna tracks. It must stay above the
    aircraft's horizon."""
    depression_deg: Annotated[list[Annotated[float, Field(ge=0, le=90)]], *OneOrMore] | None = None
    """Angles below the horizontal, in increasing order: one for each of `shielding_db`."""
    shielding_db: Annotated[list[Annotated[float, Field(ge=0, le=150)]], *OneOrMore] | None = None
    """Shielding loss, such as the fuselage's, at each of `depression_deg`, interpolated linearly.
    With no antenna, it can describe any measured e.i.r.p. mask. By default, there is none."""
    out_of_band_db: float | None = Field(default=None, ge=0, le=200)
    """Attenuation of the unwanted emission in 14.47 to 14.5 GHz, relative to the channel's density.
    It is required for a channel below that band, and refused for any other."""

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
    """The territory in which the fixed service (FS) is protected. Give one of the keys."""

    countries: Annotated[list[str], *OneOrMore] | None = None
    """Countries in which the fixed service is protected, by their names in Natural Earth."""
    area: Features | None = None
    """Polygons of the area in which the fixed service is protected."""

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        self.require_one("countries", "area")
        return self


class ObservatoriesSection(StationSection):
    """A list of up to 200 radio astronomy (RAS) stations. The column `altitude_m` is above sea
    level, and any `height_m` is added to it. Without it they are at sea level, with a warning.
    """

    flight_levels: Annotated[
        list[FlightLevel], BeforeValidator(as_list), Field(min_length=1, max_length=12)
    ] = [100, 200, 300, 400]
    """Flight levels for the line-of-sight circles around each observatory. No margin uses them."""


class AircraftStudy(Study):
    aircraft: AircraftSection
    terminal: TerminalSection
    fixed_service: FixedServiceSection | None = None
    """Where the fixed service is protected. By default, that is everywhere, even at sea."""
    observatories: ObservatoriesSection | None = None
    """The victim RAS stations. Without them, radio astronomy is not assessed."""
    grid: WorldGridSection = WorldGridSection()
    """The map's bounds and cells. By default, it covers all within the aircraft's horizon."""
