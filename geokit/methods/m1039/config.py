"""The sections of an M.1039 study. Defaults follow the Recommendation's examples, if it has any."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from geokit.config.monte_carlo import MonteCarloSection
from geokit.config.population import PeopleSection
from geokit.config.propagation import TwoWayPropagationSection
from geokit.config.section import KeyProblem, Section
from geokit.config.station_list import StationSection
from geokit.config.terrain_study import GridSection, RegionStudy
from geokit.interference.itu.m1039.channels import Band
from geokit.propagation import m1039

Decibels = Annotated[float, Field(ge=0, le=200)]
Gain = Annotated[float, Field(ge=-50, le=50)]
Share = Annotated[float, Field(ge=0, le=1)]
Height = Annotated[float, Field(ge=1, le=1000)]
Power = Annotated[float, Field(ge=-60, le=60)]
# A lost minus sign would shrink every contour to nothing.
Faint = Annotated[float, Field(ge=-300, le=0)]
Received = Annotated[float, Field(ge=-300, le=-30)]

ANNEXES = {
    "coordination": "Annex 1",
    "pfd": "Annex 2",
    "reception": "Annex 3 §2",
    "capacity": "Annex 3 §3",
    "scanning": "Annex 4",
}
MAPPED = ("coordination", "pfd", "reception")
_SATELLITE = ("capacity", "scanning")
_BAND = ("reception", *_SATELLITE)
# The annexes that heed each key of the tables that they share.
HEEDED_BY = {
    "terminal": {
        "eirp_dbw": MAPPED,
        "height_m": MAPPED,
        "bit_rate_kbps": ("pfd", "reception", "scanning"),
        "bandwidth_khz": ("coordination", "pfd", "capacity"),
        "block_km": ("pfd", "reception"),
    },
    "system": {
        "active_terminals": ("coordination", "reception"),
        "channels": ("coordination",),
        "coverage_km2": tuple(ANNEXES),
        "shared_mhz": _BAND,
        "selection": ("reception", "scanning"),
        "altitude_km": _SATELLITE,
        "g_over_t_db_per_k": _SATELLITE,
        "slant_range": _SATELLITE,
        "miss_probability": ("coordination", "reception"),
    },
    "land_mobile": {
        "spacing_khz": _BAND,
        "bandwidth_khz": ("coordination", *_BAND),
        "height_m": ("coordination", "reception"),
        "gain_dbi": ("coordination", "reception"),
        "eirp_dbw": ("coordination", *_SATELLITE),
        "activity_erlang": ("coordination", *_BAND),
    },
}


class SharingPropagationSection(TwoWayPropagationSection):
    """The [loss](methods/M.1039.md#the-loss) in Annexes 1, 2 and 3 §2: as prescribed, or by any
    model. Annex 1 names P.1546."""

    frequency_ghz: float = Field(ge=m1039.LOWEST_GHZ, le=m1039.HIGHEST_GHZ)
    """The frequency of the shared band. P.452 starts at 0.1, and P.1546 and P.526 at 0.03."""
    time_percent: float = 10
    """The time for which the loss is not exceeded. As prescribed it is from 1 to 50, and serves
    only Annexes 1 and 2. P.525 and P.526 take none."""
    polarization: Literal["horizontal", "vertical"] = "vertical"
    """The polarization, for P.452. Land mobile radio's is usually vertical."""

    @model_validator(mode="after")
    def _within_the_model(self) -> Self:
        if self.is_prescribed:
            if not m1039.LOWEST_PERCENT <= self.time_percent <= m1039.HIGHEST_PERCENT:
                raise KeyProblem(
                    "time_percent",
                    f"is {self.time_percent:g}; the prescribed model covers 1 to 50.",
                )
            return self
        lowest_ghz, highest_ghz = self.entry.kind.frequencies_ghz
        if not lowest_ghz <= self.frequency_ghz <= highest_ghz:
            is_low = self.frequency_ghz < lowest_ghz
            limit = f"starts at {lowest_ghz:g}" if is_low else f"ends at {highest_ghz:g}"
            raise KeyProblem(
                "frequency_ghz",
                f"is {self.frequency_ghz:g}, but {self.model} {limit} GHz. Set model = "
                '"prescribed".',
            )
        return self


class TerminalSection(Section):
    """A mobile earth station (MES) of the MSS system, which is the interferer."""

    eirp_dbw: Power = 8.45
    """The terminal's e.i.r.p. towards the horizon. The default is 7 W."""
    height_m: Height = 1.5
    """The height of the terminal's antenna above the ground."""
    bit_rate_kbps: float = Field(default=9.6, ge=0.3, le=100)
    """The terminal's bit rate. It sets the spectrum, and so the power in the 4 kHz of a pfd."""
    bandwidth_khz: float = Field(default=15, ge=1, le=200)
    """The width of an uplink channel. At 4 or less, all the power counts towards a pfd."""
    block_km: float = Field(default=1, ge=0.05, le=10)
    """The side of the squares in which terminals are placed."""


class SystemSection(Section):
    """The non-GSO MSS system."""

    active_terminals: int = Field(default=128, ge=1, le=10_000)
    """The number of terminals that one satellite serves at once."""
    channels: int = Field(default=400, ge=1)
    """The number of channels from which terminals choose, in Annex 1."""
    coverage_km2: float = Field(default=12e6, ge=1e4, le=2e8)
    """The area that one satellite covers."""
    shared_mhz: float = Field(default=1, ge=0.05, le=10)
    """The width of the band that the two services share."""
    selection: Literal["random", "interstitial"] = "random"
    """Where a terminal's carrier falls: on any multiple of 2.5 kHz, or between the land
    channels."""
    altitude_km: float = Field(default=950, ge=200, le=20_000)
    """The altitude of the satellites."""
    g_over_t_db_per_k: float = Field(default=-30.1, ge=-60, le=30)
    """The G/T of a satellite's receiver."""
    slant_range: bool = False
    """Whether each land station is at its own slant range from the satellite. Equation (43) puts
    them all at a distance equal to the altitude."""
    miss_probability: Share | None = None
    """An operator's figure for the probability that a scan misses a busy channel, in place of
    `[scanning]`. With neither, the satellite does not scan."""


class LandMobileSection(Section):
    """The land mobile system, and one of its mobiles."""

    spacing_khz: float = Field(default=25, ge=5, le=50)
    """The spacing of the land mobile channels."""
    bandwidth_khz: float = Field(default=16, ge=1, le=50)
    """The IF bandwidth of the receivers, at mobiles and at base stations."""
    height_m: Height = 3.22
    """The height of a mobile's antenna above the ground."""
    gain_dbi: Gain = 0
    """The gain of a mobile's antenna, in all directions."""
    eirp_dbw: Power = 7
    """The e.i.r.p. of a mobile, and of each land station towards the satellite. The default, 5 W,
    is an assumed value: the Recommendation gives none."""
    activity_erlang: float = Field(default=0.01, ge=1e-6, le=1)
    """The share of time that a station is in a call."""


class CoordinationSection(Section):
    """The study of Annex 1: four coordination contours around each base station, and the
    probability of interference for each."""

    base_sensitivity_dbw: Received
    """The sensitivity of a base station. A station's own lower `sensitivity_dbw` replaces it."""
    mobile_sensitivity_dbw: Received
    """The sensitivity of a mobile's receiver."""
    base_squelch_dbw: Received
    """The squelch level of a base station, which is its protection criterion while idle."""
    mobile_squelch_dbw: Received
    """The squelch level of a mobile, which is its protection criterion while idle."""
    base_protection_ratio_db: Decibels = 10
    """The C/I that a base station needs in a call, with the wanted signal at its sensitivity."""
    mobile_protection_ratio_db: Decibels = 10
    """The C/I that a mobile needs in a call, with the wanted signal at its sensitivity."""
    base_gain_dbi: Gain = 0
    """The antenna gain of a base station that lists no `gain_dbi`."""
    base_eirp_dbw: Power | None = None
    """The e.i.r.p. of a base station that lists no `eirp_dbw`. With neither, the service area from
    base to mobile is not drawn."""
    base_feeder_loss_db: Decibels = 0
    """The feeder loss of every base station's receiver. A list's own feeder loss counts only
    towards its e.i.r.p."""
    mobile_feeder_loss_db: Decibels = 0
    """A mobile's feeder loss. As in the text, it counts only while the mobile is idle."""
    isolation_db: Decibels = 0
    """The frequency-dependent rejection (FDR) that an offset from the land channel gives."""
    multiple_systems_db: Decibels = 0
    """The part of the criterion in a call that is set aside for other MSS systems."""
    several_carriers: bool = True
    """Whether several narrow carriers may fill a wider receiver, as in equation (26)."""
    usage: Share = 1
    """The share of the time that the MSS system is in use, η<sub>L</sub> of equation (19)."""
    channel_bias: float = Field(default=1, gt=0, le=1000)
    """The factor γ for an uneven choice of channels, which is taken to multiply the probability."""
    gateway_factor: float = Field(default=1, ge=1, le=1000)
    """The factor η<sub>G</sub> for several gateways, which multiplies the probability."""
    push_to_talk: bool = False
    """Whether calls are push-to-talk, which halves the time that a station receives."""


class PfdSection(Section):
    """The study of Annex 2: the contours within which 1, 2, ... terminals exceed a pfd at a
    station, and how often it is exceeded."""

    threshold_dbw_per_m2_4khz: Faint
    """The pfd threshold, which is a station's protection criterion."""
    height_m: Height | None = None
    """The height above the ground at which the pfd is found. Left out, it is each station's own."""
    max_terminals: int = Field(default=4, ge=1, le=12)
    """The greatest number of terminals that are counted as transmitting at once."""
    radius_km: float = Field(default=80, ge=1, le=m1039.FARTHEST_KM)
    """How far from a station terminals count towards the probability. It may be `grid.radius_km` at
    most."""
    mean_active: float = Field(default=0.4, gt=0, le=100)
    """Λ for all the system's traffic: the mean number of active terminals, as in Table 1."""
    traffic_percent: float | None = Field(default=None, gt=0, le=100)
    """The share of the system's traffic that is within `radius_km`. Left out, it follows
    `[population]`. With no population it follows the area, and is also taken 50 times for a
    geographic peak."""
    isolation_db: list[Decibels] = Field(default=[0, 0, 0, 2, 8, 23], min_length=1, max_length=50)
    """The receiver's rejection at no frequency offset, and then at each step to either side."""


class ReceptionSection(Section):
    """The study of Annex 3 §2: the share of half-second frames that a mobile loses."""

    noise_temperature_k: float = Field(default=3890, ge=10, le=1e7)
    """The noise temperature of a mobile's receiver."""
    service_radius_km: float = Field(default=20, ge=0.1, le=200)
    """The radius of each station's service area. It may be `grid.radius_km` at most."""
    polarization_loss_db: Decibels = 0
    """The polarization loss between a terminal and a mobile."""
    receivers: int = Field(default=12, ge=1, le=1000)
    """The number of sample mobiles in each service area. With a model they set the map's detail."""
    reach_km: float = Field(default=100, ge=20, le=500)
    """The distance from a mobile beyond which terminals are not counted."""
    density_factor: float = Field(default=1, gt=0, le=1000)
    """The terminals' density over the mean, where there is no `[population]`."""


class PopulationSection(PeopleSection):
    """Where people live, and so transmit, for Annexes 2 and 3 §2. Without it, terminals are spread
    evenly over land and sea."""

    coverage_people: float = Field(ge=1)
    """All the people among whom the system's traffic is shared."""


class ConstellationSection(Section):
    """A constellation at `system.altitude_km`, whose highest satellite receives. Without it, one
    satellite is always overhead."""

    latitude: float = Field(ge=-90, le=90)
    """The latitude of the centre of the land stations' footprint."""
    planes: int = Field(default=8, ge=1, le=50)
    """The number of orbital planes."""
    satellites_per_plane: int = Field(default=6, ge=1, le=50)
    """The number of satellites in each plane, evenly spaced."""
    inclination_deg: float = Field(default=50, ge=0, le=180)
    """The inclination of every plane."""


class CapacitySection(Section):
    """The study of Annex 3 §3: how many land stations leave the satellite enough clear channels."""

    clear_channels: int = Field(default=6, ge=1)
    """The mean number of clear uplink channels that the satellite needs."""
    max_i_over_n_db: float = Field(default=10, ge=-30, le=30)
    """The highest I/N at which a channel counts as clear."""
    step_stations: int = Field(default=1000, ge=1)
    """The step in the number of land stations. The capacity is a multiple of it."""
    trials: int = Field(default=400, ge=100, le=5000)
    """The number of Monte Carlo trials, each with a new deployment of the land stations."""
    orbit: ConstellationSection | None = None


class ScanningSection(Section):
    """The study of Annex 4: how much interference remains when the satellite avoids busy channels
    (DCAAS). Its miss probability is used in Annexes 1 and 3 §2."""

    land_stations: int = Field(ge=1)
    """The number of land stations in the satellite's footprint."""
    blockage_probability: Share
    """The probability that a call is hidden from the satellite."""
    call_s: float = Field(default=20, ge=1, le=3600)
    """The mean length of a call."""
    interval_s: float = Field(default=5, ge=0.01, le=60)
    """The time between scans."""
    burst_s: float = Field(default=0.45, ge=0.001, le=10)
    """The length of a terminal's burst."""
    threshold_i_over_n_db: float = Field(default=-5, ge=-30, le=60)
    """The I/N over which a scan takes a step of 2.5 kHz as busy. The default is fitted to Annex 4's
    sensitivities."""
    history_scans: int = Field(default=2, ge=0, le=10)
    """The number of earlier scans by which quiet steps are ranked."""
    assigned_channels: int = Field(default=6, ge=1, le=1000)
    """The number of best-ranked channels that are assigned to terminals."""
    scans: int = Field(default=5000, ge=500, le=200_000)
    """The number of scans that are simulated."""


class FramesSection(MonteCarloSection):
    """The sampling of Annex 3 §2, which draws frames until 400 have failed. The confidence serves
    every part's intervals."""

    batch_samples: int = Field(default=100_000, ge=100, le=100_000)
    """The number of frames in each batch."""


class SharingStudy(RegionStudy):
    """MSS terminals and land mobile radio below 1 GHz: [M.1039](methods/M.1039.md)."""

    propagation: SharingPropagationSection
    grid: GridSection | None = None  # type: ignore[assignment]
    """The map around each station. `[coordination]`, `[pfd]` and `[reception]` need it."""
    stations: StationSection | None = None
    """The base stations, each with a `height_m`, for `[coordination]`, `[pfd]` and
    `[reception]`."""
    terminal: TerminalSection = TerminalSection()
    system: SystemSection = SystemSection()
    land_mobile: LandMobileSection = LandMobileSection()
    population: PopulationSection | None = None
    coordination: CoordinationSection | None = None
    pfd: PfdSection | None = None
    reception: ReceptionSection | None = None
    capacity: CapacitySection | None = None
    scanning: ScanningSection | None = None
    monte_carlo: FramesSection = FramesSection()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.given(*ANNEXES):
            raise ValueError(f"needs at least one of these tables: {', '.join(ANNEXES)}.")
        for annex in self.given(*MAPPED):
            for key in ("stations", "grid"):
                if getattr(self, key) is None:
                    raise KeyProblem(key, f"is missing, and [{annex}] needs it. Add it.")
        self._refuse_unheeded()
        mobile = self.land_mobile
        if self.given(*_BAND) and mobile.bandwidth_khz > mobile.spacing_khz:
            raise KeyProblem(
                "land_mobile.bandwidth_khz",
                f"is {mobile.bandwidth_khz:g}; it may be spacing_khz at most, which is "
                f"{mobile.spacing_khz:g}.",
            )
        if self.population and self.reception and self.reception.density_factor != 1:
            raise KeyProblem(
                "reception.density_factor", "takes the place of [population]. Keep one."
            )
        if self.scanning and self.system.miss_probability is not None:
            raise KeyProblem("system.miss_probability", "is what [scanning] works out. Keep one.")
        if self.coordination and self.system.active_terminals > self.system.channels:
            raise KeyProblem(
                "system.channels",
                f"is {self.system.channels}; it must be at least active_terminals, which is "
                f"{self.system.active_terminals}.",
            )
        for key, radius_km in (
            ("pfd.radius_km", self.pfd and self.pfd.radius_km),
            ("reception.service_radius_km", self.reception and self.reception.service_radius_km),
        ):
            if radius_km and self.grid and radius_km > self.grid.radius_km:
                raise KeyProblem(
                    key,
                    f"is {radius_km:g}; it may be grid.radius_km at most, which is "
                    f"{self.grid.radius_km:g}.",
                )
        longest_km = self.propagation.entry.kind.longest_km
        if self.reception and self.reception.reach_km > longest_km:
            raise KeyProblem(
                "reception.reach_km",
                f"is {self.reception.reach_km:g}, and {self.propagation.model} reaches "
                f"{longest_km:g} km. Make it that or less, or choose another model.",
            )
        return self

    def _refuse_unheeded(self) -> None:
        """A default may be spelt out, so that a result's record of its study can be run again."""
        used: dict[str, tuple[str, ...]] = dict.fromkeys(self.given("stations", "grid"), MAPPED)
        if self.population:
            used["population"] = ("pfd", "reception")
        if not self.propagation.is_prescribed:
            used["propagation.model"] = MAPPED
        if self.terrain.model_dump() != type(self.terrain)().model_dump():
            used["terrain"] = MAPPED
        for name, keys in HEEDED_BY.items():
            for key in getattr(self, name).model_dump(exclude_defaults=True):
                used[f"{name}.{key}"] = keys[key]
        for key, annexes in used.items():
            if not self.given(*annexes):
                sections = " or ".join(f"[{each}]" for each in annexes)
                raise KeyProblem(key, f"has no effect without {sections}. Remove it.")

    def band(self) -> Band:
        return Band(
            shared_khz=1000 * self.system.shared_mhz,
            spacing_khz=self.land_mobile.spacing_khz,
            bandwidth_khz=self.land_mobile.bandwidth_khz,
            bit_rate_kbps=self.terminal.bit_rate_kbps,
            interstitial=self.system.selection == "interstitial",
        )
