"""The study tables of the method `coordination`."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from geokit.config.files import Features
from geokit.config.propagation import PropagationSection
from geokit.config.quantities import Height, Level
from geokit.config.section import KeyProblem, Section, as_list
from geokit.config.station_list import StationSection
from geokit.config.terrain_study import GridSection, RegionStudy
from geokit.geo.grid import LARGEST_RADIUS_KM

# Each way to state a threshold: what it is called, and its unit.
QUANTITIES = {
    "field_dbuv_per_m": ("Field strength", "dB(µV/m)"),
    "pfd_dbw_per_m2": ("Power flux-density", "dB(W/m²)"),
    "power_dbw": ("Received power", "dBW"),
    "i_over_n_db": ("I/N", "dB"),
}
Positive = Annotated[float, Field(gt=0, le=1e6)]
Lists = Annotated[list[StationSection], BeforeValidator(as_list)] | None


class StationsPropagationSection(PropagationSection):
    """The [model of path loss](propagation.md). `time_percent` serves the maps, and the receivers'
    long term."""

    HAS_FREQUENCY = False

    frequency_ghz: Any = None
    """Leave it out: each station has its own."""

    @field_validator("frequency_ghz")
    @classmethod
    def _from_the_stations(cls, _: Any) -> None:
        raise ValueError("comes from each station. Where a list has none, set it in its defaults.")


class NoiseSection(Section):
    noise_temperature_k: Positive | None = None
    """The receiving system's noise temperature, T. Give this or `noise_figure_db`."""
    noise_figure_db: float | None = Field(default=None, ge=0, le=60)
    """The receiver's noise figure, with 290 K from outside."""

    @model_validator(mode="after")
    def _one_noise(self) -> Self:
        self.require_one("noise_temperature_k", "noise_figure_db", optional=True)
        return self


class EmissionSection(Section):
    """The shape of every transmitter's spectrum: a mask, an ACLR, or a root raised cosine. With
    none it is flat, and ends at the channel's edges. A transmitter's own `aclr_db` comes first."""

    mask_offset_percent: list[float] | None = None
    """Offsets from the carrier, in percent of its bandwidth: the channel's edge is 50. One given
    twice makes a step."""
    mask_db: list[float] | None = None
    """Decibels below the peak at each offset. The channel holds the whole e.i.r.p., and the last
    level holds for ever."""
    aclr_db: float | None = Field(default=None, ge=0, le=200)
    """The adjacent-channel leakage ratio (ACLR), in place of a mask. The density is this far below
    that in the channel, at every offset outside it."""
    roll_off: float | None = Field(default=None, ge=0, le=1)
    """α of root raised cosines for emissions and filters, by BO.1293-2 Annex 3. A bandwidth is then
    the symbol rate times 1 + α."""
    side_lobes_db: list[Annotated[float, Field(le=0)]] = Field(default=[], max_length=2)
    """With `roll_off`, the levels of up to two regrown side lobes, relative to the carrier."""
    power: Literal["peak", "mean"] = "peak"
    """With `"mean"`, each listed e.i.r.p. is averaged over its row's `duty_cycle_percent`. That
    suits only victims that respond to mean power."""

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        self.require_one("mask_db", "aclr_db", "roll_off", optional=True)
        if len(self.given("mask_offset_percent", "mask_db")) == 1:
            raise KeyProblem("mask_offset_percent", "and mask_db go together.")
        if self.side_lobes_db and self.roll_off is None:
            raise KeyProblem("side_lobes_db", "has no effect without roll_off.")
        return self


class DeploymentSection(Section):
    """Transmitters whose sites are not yet known, spread evenly over an area."""

    name: str = "Deployment"
    """Its blocks are listed under this name, with a number."""
    area: Features
    """The polygons that it covers."""
    block_km: float = Field(ge=0.05, le=200)
    """The side of the squares that tile the area. Each square's transmitters stand together at one
    point."""
    transmitters_per_km2: Positive
    """How many transmit at once on each km²."""
    eirp_dbw: Level
    """One transmitter's mean e.i.r.p. towards the horizon."""
    height_m: Height
    """The antennas above the ground."""
    frequency_ghz: Positive
    """The centre of their channel."""
    bandwidth_mhz: Positive
    """The width of their channel."""


class CriteriaSection(NoiseSection):
    """The receivers' protection criteria and selectivity. For noise, I/N and ACS, a column of the
    same name in their list comes first."""

    long_term_max_i_over_n_db: Level | None = None
    """The I/N that may be exceeded for `propagation.time_percent`. Left out, it is that of the
    receiver's preset, or else −10 dB."""
    short_term_max_i_over_n_db: Level | None = None
    """A second limit, which may be exceeded for `short_term_percent`. Left out, only the long term
    is judged."""
    short_term_percent: float | None = Field(default=None, gt=0, le=50)
    """The share of time for that limit. It must be under `propagation.time_percent`."""
    reference_bandwidth_mhz: Positive | None = None
    """I/N is judged in the worst part of a receiver's band that is this wide. Give it where a list
    has tuning ranges, not channels. Left out, it is judged over the whole band."""
    acs_db: float | None = Field(default=None, ge=0, le=200)
    """The adjacent-channel selectivity (ACS): how far a receiver attenuates power outside its
    channel, at every offset. With neither this nor `filter_db`, it has an ideal filter."""
    filter_offset_percent: list[float] | None = None
    """Offsets from a receiver's centre frequency, in percent of its bandwidth: the channel's edge
    is 50. One given twice makes a step."""
    filter_db: list[float] | None = None
    """The attenuation of a receiver's filter at each offset, in place of `acs_db`. There is none
    within the channel, and the last level holds for ever."""
    cross_polar_db: float = Field(default=0, ge=0, le=60)
    """The loss between orthogonal polarizations, if both ends are within 3 dB of their peaks.
    Linear against circular has 3 dB at most."""
    max_distance_km: float = Field(default=LARGEST_RADIUS_KM, ge=0.01, le=LARGEST_RADIUS_KM)
    """Longer pairs are not examined, nor are those beyond the model's own range. If one might
    matter, its stations are not assessed."""
    co_site_distance_m: float = Field(default=50, ge=1, le=10_000)
    """A transmitter and a receiver that are nearer than this share a site. A path model may show
    that they fail, but not that they pass. The default allows for positions rounded to 1″."""
    co_site_isolation_db: float | None = Field(default=None, ge=0, le=300)
    """The least isolation between the ports of two antennas that share a site, with both their
    gains included. Left out, such stations are not assessed."""

    @model_validator(mode="after")
    def _short_term_whole(self) -> Self:
        if len(self.given("short_term_max_i_over_n_db", "short_term_percent")) == 1:
            raise KeyProblem("short_term_max_i_over_n_db", "and short_term_percent go together.")
        return self

    @model_validator(mode="after")
    def _one_selectivity(self) -> Self:
        self.require_one("acs_db", "filter_db", optional=True)
        if len(self.given("filter_offset_percent", "filter_db")) == 1:
            raise KeyProblem("filter_offset_percent", "and filter_db go together.")
        return self


class ThresholdSection(NoiseSection):
    """The level that maps, protected areas and borders are judged by, and how it is measured. Give
    one of a field strength, a pfd, a power and an I/N."""

    field_dbuv_per_m: Level | None = None
    """The level as a field strength."""
    pfd_dbw_per_m2: Level | None = None
    """The level as a power flux-density, in `bandwidth_mhz`."""
    power_dbw: Level | None = None
    """The level as the power from an antenna of `gain_dbi`."""
    i_over_n_db: Level | None = None
    """The level as an I/N. It needs `bandwidth_mhz`, and `noise_temperature_k` or
    `noise_figure_db`."""
    height_m: Height
    """Where it is measured, above the ground."""
    frequency_ghz: Positive | None = None
    """The centre of one channel to measure. Left out, each transmitter counts at its own, and the
    aggregate adds them all."""
    bandwidth_mhz: Positive | None = None
    """The band that it is measured in. Left out, the whole emission counts."""
    gain_dbi: float | None = Field(default=None, ge=-100, le=100)
    """The measuring antenna's gain, for a power or an I/N. Left out, it is 0 dBi."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_one(*QUANTITIES)
        noise = self.given("noise_temperature_k", "noise_figure_db")
        if self.i_over_n_db is not None and not (noise and self.bandwidth_mhz):
            raise KeyProblem(
                "i_over_n_db", "needs bandwidth_mhz, and noise_temperature_k or noise_figure_db."
            )
        if noise and self.i_over_n_db is None:
            raise KeyProblem(noise[0], "has no effect without i_over_n_db.")
        if self.gain_dbi is not None and self.given("field_dbuv_per_m", "pfd_dbw_per_m2"):
            raise KeyProblem("gain_dbi", "has no effect on a field strength or a pfd.")
        if self.frequency_ghz and not self.bandwidth_mhz:
            raise KeyProblem("frequency_ghz", "needs bandwidth_mhz.")
        return self

    @property
    def quantity(self) -> str:
        return self.given(*QUANTITIES)[0]

    @property
    def level(self) -> float:
        return float(getattr(self, self.quantity))


class AreasSection(Section):
    """Areas in which neither one transmitter nor the aggregate may exceed the threshold."""

    source: Features
    """Polygons."""
    name_column: str | None = None
    """The column that names them, if it is not `name`."""


class BordersSection(Section):
    """Judges each transmitter alone on its neighbours' borders and coasts. An empty table will
    do."""

    countries: Features | None = None
    """Polygons. Left out, they are Natural Earth's, which are good to about a kilometre and are no
    legal reference."""
    name_column: str | None = None
    """The column that names your own `countries`, if it is not `name`."""
    home: str | None = None
    """The country that is no neighbour. Left out, it is the one that each station is in. Leave it
    out if `countries` holds only neighbours."""
    inside_km: float | None = Field(default=None, gt=0, le=200)
    """Also judges a line in each neighbour, this far from the home country or from the coast."""
    inside_reduction_db: float = Field(default=0, ge=0, le=200)
    """How much lower the threshold is on that line."""

    @model_validator(mode="after")
    def _heeded(self) -> Self:
        if self.inside_reduction_db and self.inside_km is None:
            raise KeyProblem("inside_reduction_db", "has no effect without inside_km.")
        if self.name_column and self.countries is None:
            raise KeyProblem("name_column", "has no effect without countries.")
        return self


class NewTransmitterSection(Section):
    """Maps where one more transmitter would harm a receiver. It faces each receiver, and is
    judged alone."""

    eirp_dbw: Level
    """Its e.i.r.p. towards the receiver."""
    height_m: Height
    """Its antenna above the ground."""
    bandwidth_mhz: Positive | None = None
    """The width of its emission. Left out, it is the receiver's."""
    frequency_ghz: Positive | None = None
    """The centre of its channel. Left out, it is on each receiver's channel in turn."""
    skip_without_terrain: bool = False
    """Leave out each receiver whose map the terrain's files do not cover, and list them."""

    @model_validator(mode="after")
    def _whole_channel(self) -> Self:
        if self.frequency_ghz and not self.bandwidth_mhz:
            raise KeyProblem("frequency_ghz", "needs bandwidth_mhz.")
        return self


class CoordinationStudy(RegionStudy):
    """[Which stations of a list](methods/coordination.md) harm which receivers, areas and
    borders."""

    grid: GridSection = GridSection(radius_km=50, cell_m=200)
    """`radius_km` is measured from each station. Left out, it is 50 km, with cells of 200 m."""
    propagation: StationsPropagationSection = StationsPropagationSection()
    transmitters: Lists = None
    """Each needs a height, a frequency and its main beam's e.i.r.p.; and a bandwidth, if there are
    receivers or the threshold has one."""
    deployment: Annotated[list[DeploymentSection], BeforeValidator(as_list)] = []
    emission: EmissionSection = EmissionSection()
    receivers: Lists = None
    """Each needs a height, a frequency and a bandwidth; and a noise, there or in `[criteria]`."""
    criteria: CriteriaSection | None = None
    threshold: ThresholdSection | None = None
    protected_areas: AreasSection | None = None
    borders: BordersSection | None = None
    new_transmitter: NewTransmitterSection | None = None

    @model_validator(mode="after")
    def _asks_something(self) -> Self:
        needs = {"protected_areas": "threshold", "borders": "threshold"}
        for key, needed in (
            needs | {"criteria": "receivers", "new_transmitter": "receivers"}
        ).items():
            if self.given(key) and not getattr(self, needed):
                raise KeyProblem(key, f"needs [{needed}]. Add it.")
        if not (self.receivers or self.threshold):
            raise ValueError("needs [receivers], [threshold] or both: nothing else is protected.")
        sending = self.transmitters or self.deployment
        if not sending and (self.threshold or not self.new_transmitter):
            raise KeyProblem("transmitters", "is missing. Add it, or [[deployment]].")
        if self.new_transmitter and self.new_transmitter.skip_without_terrain:
            key = "new_transmitter.skip_without_terrain"
            if sending:
                raise KeyProblem(key, "cannot serve a study with transmitters. Study them apart.")
            if any(isinstance(each.source, str) for each in self.terrain.source):
                raise KeyProblem(key, "has no effect unless terrain.source is only files.")
        measured = self.receivers or (self.threshold and self.threshold.bandwidth_mhz)
        if self.emission.given("mask_db", "aclr_db", "roll_off") and not measured:
            raise KeyProblem("emission", "has no effect without threshold.bandwidth_mhz.")
        if self.criteria and self.criteria.filter_db and self.emission.roll_off is not None:
            raise KeyProblem(
                "criteria.filter_db", "and emission.roll_off both give the filter. Keep one."
            )
        for key in (
            "cross_polar_db",
            "max_distance_km",
            "co_site_distance_m",
            "co_site_isolation_db",
        ):
            if (
                self.criteria
                and not sending
                and getattr(self.criteria, key) != getattr(CriteriaSection(), key)
            ):
                raise KeyProblem(f"criteria.{key}", "has no effect without [transmitters].")
        if self.criteria and (short := self.criteria.short_term_percent):
            if self.propagation.percent is None:
                raise KeyProblem(
                    "criteria.short_term_percent", f"has no effect with {self.propagation.model}."
                )
            if short >= self.propagation.percent:
                raise KeyProblem(
                    "criteria.short_term_percent",
                    "must be under propagation.time_percent, which is the long term's.",
                )
        return self
