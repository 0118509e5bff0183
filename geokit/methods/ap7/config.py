"""The study of the method `AP7`."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator, model_validator

from geokit.config.antenna import PatternSection
from geokit.config.countries import CountriesSection
from geokit.config.files import features_as_json, find_features
from geokit.config.idle_keys import changed_keys
from geokit.config.section import KeyProblem, Section, as_list, one_of
from geokit.config.station_list import StationSection
from geokit.config.study import Study
from geokit.config.terrain import TerrainSection
from geokit.config.terrain_study import SiteSection
from geokit.inputs.itu.appendix7_tables import PREDETERMINED, table_rows
from geokit.interference.itu.appendix7.mode2 import RAIN_GROUPS

# The keys of each group say one thing in different ways.
ORBITS = ("satellite_longitude_deg", "satellite_arc_deg", "min_elevation_deg")
POWERS = ("power_dbw_per_mhz", "power_dbw")
HORIZONS = ("horizon", "horizon_elevation_deg")
# What the study may set in place of the table's numbers.
NUMBERS = (
    "time_percent",
    "gain_dbi",
    "reference_bandwidth_hz",
    "permissible_interference_dbw",
    "power_dbw",
)
USUAL_HORIZON_KM = 50.0

_ROWS = table_rows()
_SPACE_SERVICES = sorted({name for row in _ROWS.values() for name in row.space_services})
_TERRESTRIAL_SERVICES = sorted(
    {name for row in _ROWS.values() for name in row.terrestrial_services}
)

TableSource = Annotated[Any, PlainValidator(find_features), PlainSerializer(features_as_json)]
OrbitalPosition = Annotated[float, Field(ge=-180, le=360)]


class EarthStationSection(Section):
    """The earth station's equipment, orbit and horizon. Each station of a
    [list](methods/AP7.md#a-list-of-earth-stations) may have its own."""

    role: Literal["transmitting", "receiving"]
    """Whether the earth station is the interferer or the victim. One that does both needs two
    studies."""
    frequency_ghz: float | None = Field(default=None, ge=0.1, le=105)
    """The earth station's frequency, or the centre of its band."""
    bandwidth_mhz: float | None = Field(default=None, gt=0, le=10_000)
    """The width of the earth station's band. Both its edges are calculated, and the greater
    distance is kept."""
    service: Annotated[str, one_of(_SPACE_SERVICES)] | None = None
    """The earth station's space service, which helps to choose the table's row."""
    modulation: Literal["analogue", "digital"] | None = None
    """A receiving earth station's modulation, which helps to choose the table's row."""
    power_dbw_per_mhz: float | None = Field(default=None, ge=-100, le=100)
    """A transmitting earth station's maximum power density at the antenna's input. It is taken to
    hold across the whole of the table's reference bandwidth."""
    power_dbw: float | None = Field(default=None, ge=-100, le=70)
    """A transmitting earth station's power at the antenna's input, spread evenly over
    `bandwidth_mhz`. With no bandwidth, all of it is in the table's reference bandwidth."""
    noise_temperature_k: float | None = Field(default=None, ge=5, le=100_000)
    """The receiving system's noise temperature at the antenna's terminals, for a row of the table
    that gives no permissible interference."""
    gain_dbi: float | None = Field(default=None, ge=-20, le=100)
    """The earth station antenna's peak gain."""
    diameter_m: float | None = Field(default=None, gt=0, le=1000)
    """The diameter of the earth station's dish. Left out, it follows from the gain."""
    antenna: PatternSection | None = None
    """The earth station's [pattern](antennas.md). Left out, it is Appendix 7's, which needs a dish
    of 35 wavelengths or more."""
    satellite_longitude_deg: OrbitalPosition | None = None
    """The geostationary satellite's longitude. West is negative."""
    satellite_arc_deg: (
        Annotated[list[OrbitalPosition], Field(min_length=2, max_length=2)] | None
    ) = None
    """The western and the eastern end of a geostationary arc, anywhere on which the satellite may
    be."""
    inclination_deg: float | None = Field(default=None, ge=0, le=20)
    """The greatest inclination of the geostationary satellite's orbit. By default, 0."""
    min_elevation_deg: float | None = Field(default=None, ge=0, le=90)
    """The lowest elevation at which the antenna tracks non-geostationary satellites."""
    horizon: TableSource | None = None
    """A [survey of the horizon](methods/AP7.md#the-horizon): a table of `azimuth_deg`,
    `horizon_elevation_deg` and, if known, `horizon_distance_km`. Left out, the terrain gives it."""
    horizon_elevation_deg: float | None = Field(default=None, ge=-10, le=45)
    """One elevation of the horizon for all azimuths, in place of a survey or the terrain."""
    horizon_distance_km: float | None = Field(default=None, ge=0, le=400)
    """The distance to the horizon of `horizon_elevation_deg`. By default 0.5, which gives the least
    shielding."""
    rain_zone: Annotated[str, one_of(list("".join(RAIN_GROUPS)))] | None = None
    """The site's rain climatic zone, as a letter. Left out, the zone with the greatest distance is
    taken."""
    europe_or_north_america: bool | None = None
    """Whether the site is in North America, or in Europe west of 60° E, where the rain is lower
    from 35° to 70° N. By default the position decides, and a doubtful one is outside."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for keys in (ORBITS, POWERS, HORIZONS):
            self.require_one(*keys, optional=True)
        others = POWERS if self.role == "receiving" else ("noise_temperature_k", "modulation")
        if idle := self.given(*others):
            raise KeyProblem(idle[0], f"has no effect for a {self.role} earth station. Remove it.")
        if self.min_elevation_deg is not None and (
            idle := self.given("inclination_deg", "rain_zone", "europe_or_north_america")
        ):
            raise KeyProblem(idle[0], "has no effect with non-geostationary satellites. Remove it.")
        if self.horizon_distance_km is not None and self.horizon_elevation_deg is None:
            raise KeyProblem("horizon_distance_km", "has no effect without horizon_elevation_deg.")
        for key in self.given("gain_dbi", "diameter_m"):
            if self.antenna and self.antenna.given(key):
                raise KeyProblem(key, "is given in antenna too. Keep one.")
        return self


class TerrestrialSection(Section):
    """The terrestrial station that Appendix 7 assumes. Its numbers come from [a row of Table 7 or
    8](methods/AP7.md#the-tables-row), and each may be set here instead."""

    row: Annotated[list[Annotated[str, one_of(_ROWS)]], BeforeValidator(as_list)] = []
    """The table's row, such as `"8b-14"`, or several, of which the greatest distance is kept. Left
    out, it is proposed from the band and the services."""
    service: Annotated[str, one_of(_TERRESTRIAL_SERVICES)] | None = None
    """The terrestrial service. Only `"fixed"` has the correction factor, which shortens the
    distance. It is needed if the row names the fixed service and another."""
    time_percent: float | None = Field(default=None, ge=0.0001, le=50)
    """p: the percentage of the year for which the permissible interference may be exceeded."""
    gain_dbi: float | None = Field(default=None, ge=-20, le=80)
    """G<sub>x</sub>: the terrestrial station's peak gain."""
    reference_bandwidth_hz: float | None = Field(default=None, ge=1, le=1e9)
    """B: the bandwidth in which the powers are given."""
    permissible_interference_dbw: float | None = Field(default=None, ge=-260, le=-50)
    """P<sub>r</sub>: the victim's permissible interference in the reference bandwidth."""
    power_dbw: float | None = Field(default=None, ge=-120, le=80)
    """P<sub>t</sub>: the terrestrial transmitter's power in the reference bandwidth, for a
    receiving earth station."""
    predetermined: Annotated[str, one_of(PREDETERMINED)] | None = None
    """A [row of Table 10](methods/AP7.md#predetermined-distances), such as `"10-12"`, whose
    distance replaces the calculation."""

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.predetermined and (idle := changed_keys(self, "row", "service", *NUMBERS)):
            raise KeyProblem(idle[0], "has no effect with a predetermined distance. Remove one.")
        return self


class HomeSection(CountriesSection):
    """The countries that a coordination contour may reach."""

    home: str | None = None
    """The earth station's own country. Left out, it is the one that the station is clearly in."""


class Appendix7Study(Study):
    """A study of [earth stations' coordination areas](methods/AP7.md), for screening."""

    site: SiteSection | None = None
    """The earth station's place. Give this or `earth_stations`."""
    earth_stations: StationSection | None = None
    """A list of earth stations, in place of `[site]`. Each needs a position and a height."""
    earth_station: EarthStationSection
    terrestrial: TerrestrialSection = TerrestrialSection()
    terrain: TerrainSection | None = None
    """The terrain, which gives the horizon, and the zones as far as that. Left out, Copernicus
    terrain is downloaded, unless the horizon is given."""
    horizon_radius_km: float | None = Field(default=None, ge=1, le=300)
    """How far out the terrain is read. By default, 50."""
    auxiliary_db: Annotated[
        list[Annotated[float, Field(ge=-100, lt=0)]], BeforeValidator(as_list), Field(max_length=8)
    ] = []
    """For each auxiliary contour of mode 1, the change in the required loss, such as -10."""
    borders: HomeSection = HomeSection()
    terrestrial_stations: StationSection | None = None
    """A list of terrestrial stations, each of which is found inside or outside the contours. Names
    and positions are enough."""
    itu_result: TableSource | None = None
    """The result of the ITU's software, to compare with: a table of `azimuth_deg`, `distance_km`
    and, if known, `mode1_km` and `mode2_km`."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_one("site", "earth_stations")
        if self.itu_result is not None and self.site is None:
            raise KeyProblem("itu_result", "needs one earth station, in [site].")
        if self.earth_station.role == "transmitting" and self.terrestrial.power_dbw is not None:
            raise KeyProblem(
                "terrestrial.power_dbw",
                "has no effect for a transmitting earth station. Remove it.",
            )
        if self.terrestrial.predetermined and (idle := changed_keys(self, "auxiliary_db")):
            raise KeyProblem(idle[0], "has no effect with a predetermined distance. Remove it.")
        return self

    @model_validator(mode="after")
    def _terrain_is_used(self) -> Self:
        terrain, fixed = self.terrain or TerrainSection(), self.terrestrial.predetermined
        if terrain.clutter:
            raise KeyProblem("terrain.clutter", "has no effect: Appendix 7 counts none. Remove it.")
        if not isinstance(terrain.zones, str):
            raise KeyProblem(
                "terrain.zones", 'is a raster, which this method does not read. Make it "auto".'
            )
        if fixed and terrain.zones != "auto":
            raise KeyProblem("terrain.zones", "has no effect with a predetermined distance.")
        if not self.reads_heights(self.earth_station):
            keys = ["horizon_radius_km", "terrain.step_m"]
            if terrain.sources() != ["flat"]:
                keys.append("terrain.source")
            if idle := changed_keys(self, *keys):
                raise KeyProblem(idle[0], "has no effect: this study needs no heights. Remove it.")
        return self

    def reads_heights(self, dish: EarthStationSection) -> bool:
        """For the horizon or, if terrain is given, for the coastal zone."""
        fixed = self.terrestrial.predetermined
        if self.terrain and self.terrain.sources() == ["flat"]:
            return False
        if fixed:
            return PREDETERMINED[fixed].distance_km is None and not dish.given(*HORIZONS)
        return not dish.given(*HORIZONS) or bool(self.terrain and self.terrain.zones == "auto")
