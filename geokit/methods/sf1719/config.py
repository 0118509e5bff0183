"""The sections of an SF.1719 study."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from geokit.config.antenna import AntennaSection, PatternSection, PatternSource
from geokit.config.constellation import OrbitSection
from geokit.config.files import Features
from geokit.config.idle_keys import changed_keys
from geokit.config.monte_carlo import MonteCarloSection
from geokit.config.propagation import TwoWayPropagationSection
from geokit.config.quantities import Height, Level
from geokit.config.section import KeyProblem, Section, as_list, written
from geokit.config.station_list import StationSection
from geokit.config.terrain_study import GridSection, RegionStudy, SiteSection
from geokit.errors import suggest
from geokit.geo.grid import LARGEST_RADIUS_KM
from geokit.methods.sf1719.presets import LONG_TERM_DB, RECEIVERS, TERMINALS

MOST_RECEIVERS = 2000
MOST_TERMINALS = 100_000


def _one_of(names: Iterable[str]) -> AfterValidator:
    """As `keys.one_of`, but whatever the case and spacing: a list's cells name these too."""

    @written(tuple(names))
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


class ReceiverSection(AntennaSection):
    """The equipment of an FS receiver, the victim, with the keys of any [antenna](antennas.md).
    With no elevation, every terminal is taken as level with its beam: the worst case."""

    preset: Annotated[str, _one_of(RECEIVERS)] | None = None
    """One of the Recommendation's receivers. A `HUB` has one gain at all azimuths, a `SUB` has the
    pattern F.699, and `point-to-point` needs `gain_dbi`. Other keys replace its values, and so does
    the gain that a dish's size or a pattern file gives."""
    pattern: PatternSource = None
    """The receiving antenna's pattern, by name or file. Left out, it is the preset's."""
    bandwidth_mhz: Bandwidth | None = None
    """The receiver's bandwidth. Left out, it is the preset's, whose noise follows a new value."""
    noise_dbw: float | None = Field(default=None, ge=-200, le=-60)
    """The thermal noise in the receiver's bandwidth. Left out, it is the preset's."""
    noise_figure_db: float | None = Field(default=None, ge=0, le=40)
    """The receiver's noise figure, which gives the noise at 290 K in place of `noise_dbw`."""
    threshold_dbw: float | None = Field(default=None, ge=-220, le=-40)
    """The long-term protection criterion, as an interference level. Left out, it is the preset's,
    which follows a new noise, or else an I/N of −10 dB. In the statistical study, a given value
    replaces the long-term I/N if it is stricter."""

    @model_validator(mode="after")
    def _one_noise(self) -> Self:
        self.require_one("noise_dbw", "noise_figure_db", optional=True)
        return self


class TerminalSection(PatternSection):
    """An FSS uplink terminal, the interferer, with the keys of any [antenna](antennas.md)."""

    preset: Annotated[str, _one_of(TERMINALS)] | None = None
    """One of the Recommendation's terminals. It gives the power, bandwidth and gain, which other
    keys replace."""
    pattern: PatternSource = "F.699"
    """The terminal antenna's pattern, by name or file."""
    height_m: Height
    """The height of the terminal's antenna above the ground."""
    power_dbw: Level | None = None
    """The transmitter's power in a clear sky, before the feeder. Left out, it is the preset's."""
    bandwidth_mhz: Bandwidth | None = None
    """The bandwidth of the terminal's carrier. Left out, it is the preset's."""
    feeder_loss_db: float | None = Field(default=None, ge=0, le=50)
    """The terminal's feeder loss. Left out, it is 0, or 1 for the study's preset `"tables"`."""
    horizon_gain_dbi: float | None = Field(default=None, ge=-50, le=100)
    """The terminal's gain towards the receiver, for zones only. Left out, it is the back lobe, as
    in the text. **A terminal that points below 48° and towards the receiver radiates more.**"""
    max_fade_compensation_db: float | None = Field(default=None, ge=0, le=50)
    """The range of the terminal's uplink power control, for the statistical study only. Left out,
    it is 10.7 for `non-GSO`, and otherwise 0."""


class SharingPropagationSection(TwoWayPropagationSection):
    """The loss: as prescribed, by free space, gases and diffraction over a smooth Earth; or by
    any [model](models/README.md) whose ranges suit the study."""

    frequency_ghz: float = Field(default=28.85, ge=1, le=50)
    """The centre of the terminals' band, and the frequency of any receiver whose row gives none."""
    time_percent: float = 20
    """For zones by a model with statistics of time: the time for which the loss is not exceeded.
    The default is the long-term criterion's."""


class MapSection(GridSection):
    """The map around each receiver."""

    radius_km: float = Field(default=60, ge=0.01, le=LARGEST_RADIUS_KM)
    """The calculation radius around each receiver, for zones only. With a model, nothing beyond it
    is examined."""
    cell_m: float = Field(default=200, ge=1, le=100_000)
    """The side of a cell. As prescribed, the zones' polygons do not depend on it."""


class AtmosphereSection(Section):
    """The air from which P.676 gives the loss by gases at each receiver's frequency. An empty
    table is the air of the Recommendation's Appendix 1."""

    water_vapour_g_per_m3: float = Field(default=7.2, ge=0, le=100)
    """The density of water vapour. Drier air gives less loss, and so more interference."""
    temperature_c: float = Field(default=20, ge=-100, le=60)
    """The air temperature along the paths."""
    pressure_hpa: float = Field(default=1013, ge=1, le=1100)
    """The pressure of the dry air along the paths. The Recommendation gives none."""


class PrescribedSection(Section):
    """The smooth Earth of the model `"prescribed"`."""

    effective_earth_radius_km: float | None = Field(default=None, ge=3000, le=100_000)
    """The effective Earth radius. Left out, it is 9,348, or 8,500 for the preset `"tables"`."""
    gas_db_per_km: float = Field(default=0.095, ge=0, le=20)
    """The loss by gases. The default is the Recommendation's, for 28 GHz."""
    atmosphere: AtmosphereSection | None = None
    """The air, which gives the loss by gases at each frequency, in place of `gas_db_per_km`."""

    @model_validator(mode="after")
    def _one_gas_loss(self) -> Self:
        if self.atmosphere and changed_keys(self, "gas_db_per_km"):
            raise KeyProblem("gas_db_per_km", "has no effect with atmosphere. Keep one.")
        return self


class CellSection(Section):
    """A point-to-multipoint cell around the site, which is its base station (§4.2)."""

    radius_km: float = Field(default=3.5, ge=0.1, le=50)
    """The cell's radius. Subscribers are placed at random within it, and face the base station."""
    subscribers: int = Field(default=74, ge=0, le=MOST_RECEIVERS - 4)
    """The number of subscribers in the cell."""
    subscriber_height_m: Height
    """The height of each subscriber's antenna above the ground."""
    sector_mhz: Bandwidth = 28
    """The channel width of each sector. The four channels are adjacent, and centred on
    `propagation.frequency_ghz`."""
    base: ReceiverSection = ReceiverSection(preset="base")
    """The equipment of each sector. It may be tilted, but not turned."""
    subscriber: ReceiverSection = ReceiverSection(preset="subscriber")
    """The equipment of each subscriber. The cell points it."""


class BlockageSection(Section):
    """The loss by buildings, drawn once for each path from a terminal to a mast."""

    loss_db: Amounts
    """The blockage loss: one value, or the rising points of a CDF, which straight lines join."""
    cumulative_percent: Percents = [100]
    """The CDF: the share of paths with no more than each loss. It ends at 100."""


class RainSection(Section):
    """The rain, drawn once for each sample. It raises the terminals' power, and weakens their paths
    to the receiver. `{ fade_db = 0 }` is no rain."""

    rate_mm_per_h: Amounts | None = None
    """The rain rate: one value, or the rising points of a CDF. P.838 turns it into a fade."""
    fade_db: Amounts | None = None
    """The fade on the path to the satellite, in place of the rate."""
    cumulative_percent: Percents = [100]
    """The CDF: the share of time with no more than each value. It ends at 100."""
    height_km: float = Field(default=3, ge=0.1, le=10)
    """The height of the rain above the ground."""
    extent_km: float = Field(default=3, ge=0.1, le=100)
    """The greatest length of a path that is in rain."""

    @model_validator(mode="after")
    def _one_amount(self) -> Self:
        self.require_one("rate_mm_per_h", "fade_db")
        return self


class WindowSection(Section):
    """The worst window (§4.2.3): the sequence of moments with the greatest mean interference at
    each receiver, found by search. An empty table gives the Recommendation's lengths."""

    duration_s: float = Field(default=58, ge=1, le=86_400)
    """The length of the window at each receiver, other than a cell's base station."""
    base_duration_s: float = Field(default=1000, ge=1, le=86_400)
    """The length of the window at each sector of a cell's base station."""
    samples: int = Field(default=4000, ge=100, le=100_000)
    """The number of samples, evenly spaced through each window."""
    step_s: float = Field(default=5, ge=0.1, le=3600)
    """The time step of the search, which covers `statistics.duration_s`."""
    searched_terminals: int = Field(default=20, ge=1, le=MOST_TERMINALS)
    """The number of each system's terminals that the search follows for each receiver: those with
    the least coupling loss. The window's samples include all terminals."""


class StatisticsSection(Section):
    """The statistical study (§4.2, §5), run in place of the zones: how often the aggregate of many
    terminals exceeds each I/N."""

    terminals: int = Field(default=1900, ge=1, le=MOST_TERMINALS)
    """The number of terminals placed at random, in a square around the site or the stations."""
    side_km: float = Field(default=14, ge=0.1, le=500)
    """The side of the square in which terminals are placed at random."""
    places: StationSection | None = None
    """The terminals' own positions, and any heights and e.i.r.p., in place of `terminals` at random
    in a square."""
    spread_mhz: Bandwidth = 500
    """The width of the terminals' band, which is centred on `propagation.frequency_ghz`."""
    active_percent: Annotated[Percents, Field(max_length=2)] = [5, 10]
    """The share of terminals that transmit at once: one value, or the ends of a uniform draw. No
    more transmit than there are channels, and a pass that rests on that is not assessed."""
    min_elevation_deg: float = Field(default=10, ge=0, le=90)
    """The lowest elevation of a serving satellite. A terminal with none does not transmit."""
    duration_s: float = Field(default=86_400, ge=0, le=4e8)
    """The span of time from which each sample draws its moment."""
    clutter: bool = False
    """Whether to add the clutter loss of P.2108 §3.2 at one end of each path over 250 m, for
    antennas below the roofs."""
    long_term_max_i_over_n_db: float = Field(default=LONG_TERM_DB, ge=-60, le=60)
    """The I/N of the long-term criterion."""
    long_term_percent: float = Field(default=20, gt=0, lt=100)
    """The percentage of the time for which the long-term I/N may be exceeded."""
    short_term_max_i_over_n_db: float = Field(default=9, ge=-60, le=60)
    """The I/N of the short-term criterion."""
    short_term_percent: float = Field(default=0.001, gt=0, lt=100)
    """The percentage of the time for which the short-term I/N may be exceeded."""
    orbit: OrbitSection | None = None
    """The [satellites](orbits.md#in-a-study), geostationary or not. Each terminal tracks the
    nearest. It is required, unless the study has `[[system]]` tables."""
    rain: RainSection
    blockage: BlockageSection
    worst_window: WindowSection | None = None


class SystemSection(Section):
    """One of several FSS systems in the statistical study. Each uses the band's channels whatever
    the others do, and their interference is added."""

    name: str = Field(min_length=1)
    """The system's name in the results."""
    orbit: OrbitSection
    """The system's [satellites](orbits.md#in-a-study). Its terminals track no others."""
    terminal: TerminalSection
    terminals: int | None = Field(default=None, ge=1, le=MOST_TERMINALS)
    """The number of the system's terminals, placed at random. Left out, `[statistics]` places
    them."""
    places: StationSection | None = None
    """The positions of the system's terminals, in place of `terminals` at random."""
    spread_mhz: Bandwidth | None = None
    """The width of the system's band. Left out, it is that of `[statistics]`."""
    active_percent: Annotated[Percents, Field(max_length=2)] | None = None
    """The share of the system's terminals that transmit at once. Left out, it is that of
    `[statistics]`."""
    min_elevation_deg: float | None = Field(default=None, ge=0, le=90)
    """The lowest elevation of the system's serving satellite. Left out, it is that of
    `[statistics]`."""

    @model_validator(mode="after")
    def _one_placing(self) -> Self:
        self.require_one("terminals", "places", optional=True)
        return self

    @property
    def own_statistics(self) -> dict[str, Any]:
        """The keys of [statistics] that it replaces."""
        keys = self.given("orbit", "spread_mhz", "active_percent", "min_elevation_deg")
        if self.given("terminals", "places"):
            keys += ["terminals", "places"]
        return {key: getattr(self, key) for key in keys}


class SharingStudy(RegionStudy):
    """FSS uplink terminals and FS receivers at 28 GHz: [SF.1719](methods/SF.1719.md)."""

    preset: Literal["text", "tables"] = "text"
    """For zones: the method as the text states it, or as inferred from its printed distances.
    [`"tables"` understates interference](methods/SF.1719.md#what-does-not-reproduce): never license
    by it."""
    site: SiteSection | None = None
    """Where one receiver is, or the base station of a `[cell]`."""
    stations: StationSection | None = None
    """Up to 2,000 [receivers](methods/SF.1719.md#receivers), each with a height, in place of
    `[site]`."""
    cell: CellSection | None = None
    receiver: ReceiverSection = ReceiverSection()
    """The equipment at the site, or what the stations' rows do not say."""
    terminal: TerminalSection | None = None
    """The FSS uplink terminal. It is required, unless the study has `[[system]]` tables."""
    system: Annotated[list[SystemSection], BeforeValidator(as_list)] | None = Field(
        default=None, min_length=1, max_length=20
    )
    """[Several FSS systems](methods/SF.1719.md#several-systems), in place of `[terminal]` and
    `statistics.orbit`."""
    service_area: Features | None = None
    """The FSS service area, as polygons. The share of it in the exclusion zones is reported."""
    grid: MapSection = MapSection()
    propagation: SharingPropagationSection = SharingPropagationSection()
    prescribed: PrescribedSection = PrescribedSection()
    statistics: StatisticsSection | None = None
    monte_carlo: MonteCarloSection = MonteCarloSection()
    """The sampling of the statistical study. A short-term pass needs about 370,000 samples."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_one("site", "stations")
        if self.cell and not self.site:
            raise KeyProblem("cell", "needs [site] for its base station, in place of stations.")
        if self.cell and self.receiver != ReceiverSection():
            raise KeyProblem(
                "receiver", "has no effect on a cell. Use cell.base or cell.subscriber."
            )
        self._check_systems()
        self._check_window()
        if self.statistics:
            of_zones = ["terminal.horizon_gain_dbi", "propagation.time_percent", "grid.radius_km"]
            idle = self.given("service_area") + changed_keys(self, "preset", *of_zones)
            reason = "is for zones, and has no effect with [statistics]."
            if not idle and self.statistics.places and not self.system:
                idle = changed_keys(self, "statistics.terminals", "statistics.side_km")
                reason = "has no effect with statistics.places. Keep one."
        else:
            idle = changed_keys(self, "terminal.max_fade_compensation_db", "monte_carlo")
            reason = (
                "has no effect without [statistics]: zones are for one terminal in a clear sky."
            )
        if idle:
            raise KeyProblem(idle[0], reason)
        return self

    def _check_systems(self) -> None:
        statistics, systems = self.statistics, self.system
        if not systems:
            if not self.terminal:
                raise KeyProblem("terminal", "is missing. Add it.")
            if statistics and not statistics.orbit:
                raise KeyProblem("statistics.orbit", "is missing. Add it.")
            return
        if not statistics:
            raise KeyProblem("system", "needs [statistics]: zones are for one [terminal].")
        if self.terminal:
            raise KeyProblem("terminal", "stands beside [[system]]. Move it into each system.")
        if len({each.name for each in systems}) < len(systems):
            raise KeyProblem("system", "has the same name twice. Give each system its own.")
        idle = set.intersection(*(set(each.own_statistics) for each in systems))
        if statistics.places:
            idle.add("terminals")
        if all(each.places or (statistics.places and not each.terminals) for each in systems):
            idle.add("side_km")
        if keys := changed_keys(statistics, *sorted(idle)):
            raise KeyProblem(f"statistics.{keys[0]}", "is used by no [[system]]. Remove it.")
        for index, each in enumerate(systems):
            if each.terminal.horizon_gain_dbi is not None:
                key = f"system.{index}.terminal.horizon_gain_dbi"
                raise KeyProblem(key, "is for zones, and has no effect with [statistics].")
        starts = [
            next((part.start for part in (each.orbit, *each.orbit.shells) if part.start), None)
            for each in systems
            if any(shell.element_sets for shell in each.orbit.shells)
        ]
        if len(starts) > 1 and (None in starts or len(set(starts)) > 1):
            raise KeyProblem(
                "system", "has several orbits from element sets. Give each the same start."
            )

    def _check_window(self) -> None:
        if not (self.statistics and (window := self.statistics.worst_window)):
            return
        key, lengths_s = "statistics.worst_window", [window.duration_s]
        orbits = [each.orbit for each in self.system] if self.system else [self.statistics.orbit]
        if all(orbit and orbit.stands_still for orbit in orbits):
            raise KeyProblem(key, "has no effect with geostationary satellites. Remove it.")
        if self.cell:
            lengths_s.append(window.base_duration_s)
        elif changed_keys(window, "base_duration_s"):
            raise KeyProblem(f"{key}.base_duration_s", "has no effect without [cell].")
        if max(lengths_s) > self.statistics.duration_s:
            raise KeyProblem(key, "is longer than statistics.duration_s, which the search covers.")
        if 2 * window.step_s > min(lengths_s):
            raise KeyProblem(f"{key}.step_s", "must be at most half of the window's length.")
