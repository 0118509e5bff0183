"""The study sections of F.1613."""

from pydantic import Field

from geokit.arrays import Floats
from geokit.config.section import Section
from geokit.config.sensor import SensorSection
from geokit.config.station_list import StationSection
from geokit.config.study import Study
from geokit.config.world_grid import WorldGridSection
from geokit.interference.itu.f1613_rs1632 import remote_gain_dbi, skyward_w

# The one from which recommends 1 and 3 come.
LIMITING_SENSOR = "SAR4-55"


class CellSection(Section):
    """The FWA cell around each base station. The defaults are those of Tables 4 and 5."""

    base_percent: float = Field(default=90, gt=0, le=100)
    """Percentage of the time for which the base station transmits. Remote stations transmit for
    the rest."""
    remote_power_dbw: float = Field(default=-12, ge=-60, le=30)
    """Power into a remote station's antenna. An e.i.r.p. above 3 dBW is not compliant."""
    remote_gain_dbi: float = Field(default=15, ge=6, le=20)
    """Peak gain of a remote station's antenna. Its azimuth is taken as uniformly distributed."""
    scatter_db: float = Field(default=-18, ge=-100, le=0)
    """Power that the ground scatters upwards, relative to the transmitted power. F.1613 warns that
    it is higher with sector antennas."""
    reuse_factor: int = Field(default=4, ge=1, le=5)
    """Number of channels among which stations with no frequency are shared. The band holds five
    channels of 20 MHz."""

    def skyward_w(
        self, power_dbw: Floats | float, gain_dbi: Floats, elevation_deg: float
    ) -> Floats:
        """Table 5: a cell's mean e.i.r.p., from its base station's power and gain."""
        remote_dbi = remote_gain_dbi(elevation_deg, self.remote_gain_dbi)
        remote_w = skyward_w(self.remote_power_dbw, remote_dbi, self.scatter_db)
        share = self.base_percent / 100
        return share * skyward_w(power_dbw, gain_dbi, self.scatter_db) + (1 - share) * remote_w


class AccessStudy(Study):
    stations: StationSection
    """The base stations, with a row for each cell or sector. Positions are enough: Table 4 fills
    the blanks."""
    cell: CellSection = CellSection()
    sensor: SensorSection = SensorSection(preset=LIMITING_SENSOR)
    """The victim EESS sensor. The default is the one behind F.1613's limit. For
    [any other](methods/F.1613.md#sensors), the limit is derived from its protection criterion."""
    grid: WorldGridSection = WorldGridSection()
    """The map's bounds and cells. By default, the map covers the area around the stations."""
