"""The tables of an SF.1719 study. docs/methods/SF.1719.md has each key."""

from collections.abc import Iterable
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from geokit.errors import suggest
from geokit.geo.grid import LARGEST_RADIUS_KM
from geokit.methods.antenna_table import AntennaTable, PatternSource, PatternTable
from geokit.methods.keys import Features, KeyProblem, Table
from geokit.methods.models import changed_keys
from geokit.methods.orbit_table import OrbitTable
from geokit.methods.sf1719.presets import LONG_TERM_DB, RECEIVERS, TERMINALS
from geokit.methods.station_table import StationTable
from geokit.methods.tables import (
    GridTable,
    Height,
    Level,
    MonteCarloTable,
    RegionStudy,
    SiteTable,
    TwoWayPropagationTable,
    as_list,
)

MOST_RECEIVERS = 2000
MOST_TERMINALS = 100_000


def _one_of(names: Iterable[str]) -> AfterValidator:
    def spell(typed: str) -> str:
        for name in names:
            if name.lower().split() == typed.lower().split():
                return name
        raise ValueError(f'is "{typed}". {suggest(typed, names)}')

    return AfterValidator(spell)


Bandwidth = Annotated[float, Field(ge=0.001, le=5000)]
Amounts = Annotated[
    list[Annotated[float, Field(ge=0, le=500)]], BeforeValidator(as_list), Field(min_length=1)
]
Percents = Annotated[
    list[Annotated[float, Field(ge=0, le=100)]], BeforeValidator(as_list), Field(min_length=1)
]


class ReceiverTable(AntennaTable):
    """The equipment at the site, or at those of the stations whose rows do not say."""

    preset: Annotated[str, _one_of(RECEIVERS)] | None = None
    pattern: PatternSource = None
    bandwidth_mhz: Bandwidth | None = None
    noise_dbw: float | None = Field(default=None, ge=-200, le=-60)
    noise_figure_db: float | None = Field(default=None, ge=0, le=40)
    max_interference_dbw: float | None = Field(default=None, ge=-220, le=-40)

    @model_validator(mode="after")
    def _one_noise(self) -> Self:
        self.require_one("noise_dbw", "noise_figure_db", optional=True)
        return self


class TerminalTable(PatternTable):
    preset: Annotated[str, _one_of(TERMINALS)] | None = None
    pattern: PatternSource = "F.699"
    height_m: Height
    power_dbw: Level | None = None
    bandwidth_mhz: Bandwidth | None = None
    feeder_loss_db: float | None = Field(default=None, ge=0, le=50)
    horizon_gain_dbi: float | None = Field(default=None, ge=-50, le=100)
    """Towards the receiver, for the zones. By default, that of the back lobe."""
    power_control_db: float | None = Field(default=None, ge=0, le=50)


class PropagationTable(TwoWayPropagationTable):
    frequency_ghz: float = Field(default=28.85, ge=1, le=50)
    time_percent: float = 20


class MapTable(GridTable):
    radius_km: float = Field(default=60, ge=0.01, le=LARGEST_RADIUS_KM)
    cell_m: float = Field(default=200, ge=1, le=100_000)


class PrescribedTable(Table):
    earth_radius_km: float | None = Field(default=None, ge=3000, le=100_000)
    gas_db_per_km: float = Field(default=0.095, ge=0, le=20)


class CellTable(Table):
    """A point-to-multipoint cell round the site, which is its base station."""

    radius_km: float = Field(default=3.5, ge=0.1, le=50)
    subscribers: int = Field(default=74, ge=0, le=MOST_RECEIVERS - 4)
    subscriber_height_m: Height
    sector_mhz: Bandwidth = 28
    base: ReceiverTable = ReceiverTable(preset="base")
    subscriber: ReceiverTable = ReceiverTable(preset="subscriber")


class BlockageTable(Table):
    loss_db: Amounts
    cumulative_percent: Percents = [100]


class RainTable(Table):
    rate_mm_per_h: Amounts | None = None
    fade_db: Amounts | None = None
    cumulative_percent: Percents = [100]
    height_km: float = Field(default=3, ge=0.1, le=10)
    extent_km: float = Field(default=3, ge=0.1, le=100)

    @model_validator(mode="after")
    def _one_amount(self) -> Self:
        self.require_one("rate_mm_per_h", "fade_db")
        return self


class StatisticsTable(Table):
    terminals: int = Field(default=1900, ge=1, le=MOST_TERMINALS)
    side_km: float = Field(default=14, ge=0.1, le=500)
    places: StationTable | None = None
    """The terminals' own positions, in place of `terminals` at random in a square."""
    band_mhz: Bandwidth = 500
    active_percent: Annotated[Percents, Field(max_length=2)] = [5, 10]
    min_elevation_deg: float = Field(default=10, ge=0, le=90)
    duration_s: float = Field(default=86_400, ge=0, le=4e8)
    clutter: bool = False
    long_term_db: float = Field(default=LONG_TERM_DB, ge=-60, le=60)
    long_term_percent: float = Field(default=20, gt=0, lt=100)
    short_term_db: float = Field(default=9, ge=-60, le=60)
    short_term_percent: float = Field(default=0.001, gt=0, lt=100)
    orbit: OrbitTable
    rain: RainTable
    blockage: BlockageTable


class SharingStudy(RegionStudy):
    preset: Literal["text", "tables"] = "text"
    site: SiteTable | None = None
    stations: StationTable | None = None
    cell: CellTable | None = None
    receiver: ReceiverTable = ReceiverTable()
    terminal: TerminalTable
    service_area: Features | None = None
    grid: MapTable = MapTable()
    propagation: PropagationTable = PropagationTable()
    prescribed: PrescribedTable = PrescribedTable()
    statistics: StatisticsTable | None = None
    monte_carlo: MonteCarloTable = MonteCarloTable()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_one("site", "stations")
        if self.cell and not self.site:
            raise KeyProblem("cell", "needs [site] for its base station, in place of stations.")
        if self.cell and self.receiver != ReceiverTable():
            raise KeyProblem(
                "receiver", "has no effect on a cell. Use cell.base or cell.subscriber."
            )
        if self.statistics:
            of_zones = ["terminal.horizon_gain_dbi", "propagation.time_percent", "grid.radius_km"]
            idle = self.given("service_area") + changed_keys(self, "preset", *of_zones)
            reason = "is for zones, and has no effect with [statistics]."
            if not idle and self.statistics.places:
                idle = changed_keys(self, "statistics.terminals", "statistics.side_km")
                reason = "has no effect with statistics.places. Keep one."
        else:
            idle = changed_keys(self, "terminal.power_control_db", "monte_carlo")
            reason = (
                "has no effect without [statistics]: zones are for one terminal in a clear sky."
            )
        if idle:
            raise KeyProblem(idle[0], reason)
        return self
