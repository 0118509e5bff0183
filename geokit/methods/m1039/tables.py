"""The tables of an M.1039 study. Defaults follow the Recommendation's examples, if it has any."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from geokit.interference.m1039.channels import Band
from geokit.methods.keys import KeyProblem, Table
from geokit.methods.people import PeopleTable
from geokit.methods.station_table import StationTable
from geokit.methods.tables import (
    GridTable,
    MonteCarloTable,
    RegionStudy,
    TwoWayPropagationTable,
)
from geokit.propagation import m1039

Decibels = Annotated[float, Field(ge=0, le=200)]
Gain = Annotated[float, Field(ge=-50, le=50)]
Share = Annotated[float, Field(ge=0, le=1)]
Height = Annotated[float, Field(ge=1, le=1000)]
Power = Annotated[float, Field(ge=-60, le=60)]
# A lost minus sign would shrink every contour to nothing.
Faint = Annotated[float, Field(ge=-300, le=0)]

ANNEXES = {
    "coordination": "Annex 1",
    "pfd": "Annex 2",
    "reception": "Annex 3 §2",
    "capacity": "Annex 3 §3",
    "scanning": "Annex 4",
}
MAPPED = ("coordination", "pfd", "reception")
_LOWEST_P452_GHZ = 0.1
_SATELLITE = ("capacity", "scanning")
_BAND = ("reception", *_SATELLITE)
# The annexes that heed each key of the tables that they share.
HEEDED_BY = {
    "terminal": {
        "eirp_dbw": MAPPED,
        "height_m": MAPPED,
        "bit_rate_kbps": ("reception", "scanning"),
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
        "g_over_t_db": _SATELLITE,
        "slant_range": _SATELLITE,
        "miss_probability": ("coordination", "reception"),
    },
    "land_mobile": {
        "spacing_khz": _BAND,
        "bandwidth_khz": ("coordination", *_BAND),
        "height_m": ("coordination", "reception"),
        "gain_dbi": ("coordination", "reception"),
        "eirp_dbw": ("coordination", *_SATELLITE),
        "activity_erlang": ("coordination", *_SATELLITE),
    },
}


class PropagationTable(TwoWayPropagationTable):
    frequency_ghz: float = Field(ge=m1039.LOWEST_GHZ, le=m1039.HIGHEST_GHZ)
    polarization: Literal["horizontal", "vertical"] = "vertical"

    @model_validator(mode="after")
    def _within_the_model(self) -> Self:
        if self.on_terrain and self.frequency_ghz < _LOWEST_P452_GHZ:
            raise KeyProblem(
                "frequency_ghz",
                f"is {self.frequency_ghz:g}, but P.452 starts at {_LOWEST_P452_GHZ:g} GHz. Set "
                'model = "prescribed".',
            )
        covered = m1039.LOWEST_PERCENT <= self.time_percent <= m1039.HIGHEST_PERCENT
        if not (self.on_terrain or covered):
            raise KeyProblem(
                "time_percent", f"is {self.time_percent:g}; the prescribed model covers 1 to 50."
            )
        return self

    @property
    def scene_frequency_ghz(self) -> float:
        """A scene holds a P.452 model, even where it serves only for its cells."""
        return max(self.frequency_ghz, _LOWEST_P452_GHZ)


class TerminalTable(Table):
    eirp_dbw: Power = 8.45
    height_m: Height = 1.5
    bit_rate_kbps: float = Field(default=9.6, ge=0.3, le=100)
    bandwidth_khz: float = Field(default=15, ge=1, le=200)
    block_km: float = Field(default=1, ge=0.05, le=10)
    """The side of the squares in which terminals are placed."""


class SystemTable(Table):
    active_terminals: int = Field(default=128, ge=1, le=10_000)
    channels: int = Field(default=400, ge=1)
    coverage_km2: float = Field(default=12e6, ge=1e4, le=2e8)
    shared_mhz: float = Field(default=1, ge=0.05, le=10)
    selection: Literal["random", "interstitial"] = "random"
    altitude_km: float = Field(default=950, ge=200, le=20_000)
    g_over_t_db: float = Field(default=-30.1, ge=-60, le=30)
    slant_range: bool = False
    miss_probability: Share | None = None


class LandMobileTable(Table):
    spacing_khz: float = Field(default=25, ge=5, le=50)
    bandwidth_khz: float = Field(default=16, ge=1, le=50)
    height_m: Height = 3.22
    gain_dbi: Gain = 0
    eirp_dbw: Power = 7
    activity_erlang: float = Field(default=0.01, ge=1e-6, le=1)


class CoordinationTable(Table):
    base_sensitivity_dbm: Faint
    mobile_sensitivity_dbm: Faint
    base_squelch_dbm: Faint
    mobile_squelch_dbm: Faint
    base_protection_ratio_db: Decibels = 10
    mobile_protection_ratio_db: Decibels = 10
    base_gain_dbi: Gain = 0
    base_eirp_dbw: Power | None = None
    base_feeder_loss_db: Decibels = 0
    mobile_feeder_loss_db: Decibels = 0
    isolation_db: Decibels = 0
    multiple_systems_db: Decibels = 0
    several_carriers: bool = True
    usage: Share = 1
    channel_bias: float = Field(default=1, gt=0, le=1000)
    gateway_factor: float = Field(default=1, ge=1, le=1000)
    push_to_talk: bool = False


class PfdTable(Table):
    threshold_dbw_per_m2: Faint
    """In 4 kHz."""
    height_m: Height | None = None
    terminals: int = Field(default=4, ge=1, le=12)
    radius_km: float = Field(default=80, ge=1, le=m1039.FARTHEST_KM)
    mean_active: float = Field(default=0.4, gt=0, le=100)
    traffic_percent: float | None = Field(default=None, gt=0, le=100)
    isolation_db: list[Decibels] = Field(default=[0, 0, 0, 2, 8, 23], min_length=1, max_length=50)
    """At no offset, and then at each step to either side."""


class ReceptionTable(Table):
    noise_temperature_k: float = Field(default=3890, ge=10, le=1e7)
    service_radius_km: float = Field(default=20, ge=0.1, le=200)
    polarization_loss_db: Decibels = 0
    receivers: int = Field(default=12, ge=1, le=1000)
    reach_km: float = Field(default=100, ge=20, le=500)
    density_factor: float = Field(default=1, gt=0, le=1000)


class PopulationTable(PeopleTable):
    coverage_people: float = Field(ge=1)
    """All the people among whom the system's traffic is shared."""


class ConstellationTable(Table):
    latitude: float = Field(ge=-90, le=90)
    planes: int = Field(default=8, ge=1, le=50)
    satellites_per_plane: int = Field(default=6, ge=1, le=50)
    inclination_deg: float = Field(default=50, ge=0, le=180)


class CapacityTable(Table):
    clear_channels: int = Field(default=6, ge=1)
    max_i_over_n_db: float = Field(default=10, ge=-30, le=30)
    step_stations: int = Field(default=1000, ge=1)
    trials: int = Field(default=400, ge=100, le=5000)
    constellation: ConstellationTable | None = None


class ScanningTable(Table):
    land_stations: int = Field(ge=1)
    blockage_probability: Share
    call_s: float = Field(default=20, ge=1, le=3600)
    interval_s: float = Field(default=5, ge=0.01, le=60)
    burst_s: float = Field(default=0.45, ge=0.001, le=10)
    threshold_i_over_n_db: float = Field(default=-5, ge=-30, le=60)
    history_scans: int = Field(default=2, ge=0, le=10)
    assigned_channels: int = Field(default=6, ge=1, le=1000)
    scans: int = Field(default=5000, ge=500, le=200_000)


class FramesTable(MonteCarloTable):
    batch_samples: int = Field(default=100_000, ge=100, le=100_000)


class SharingStudy(RegionStudy):
    propagation: PropagationTable
    grid: GridTable | None = None  # type: ignore[assignment]
    stations: StationTable | None = None
    terminal: TerminalTable = TerminalTable()
    system: SystemTable = SystemTable()
    land_mobile: LandMobileTable = LandMobileTable()
    population: PopulationTable | None = None
    coordination: CoordinationTable | None = None
    pfd: PfdTable | None = None
    reception: ReceptionTable | None = None
    capacity: CapacityTable | None = None
    scanning: ScanningTable | None = None
    monte_carlo: FramesTable = FramesTable()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.given(*ANNEXES):
            raise ValueError(f"needs at least one of these tables: {', '.join(ANNEXES)}.")
        for table in self.given(*MAPPED):
            for key in ("stations", "grid"):
                if getattr(self, key) is None:
                    raise KeyProblem(key, f"is missing, and [{table}] needs it. Add it.")
        self._refuse_unheeded()
        mobile = self.land_mobile
        if self.given(*_BAND) and mobile.bandwidth_khz > mobile.spacing_khz:
            raise KeyProblem(
                "land_mobile.bandwidth_khz",
                f"is {mobile.bandwidth_khz:g}; it may be spacing_khz at most, which is "
                f"{mobile.spacing_khz:g}.",
            )
        if self.population and self.reception and self.reception.density_factor != 1:
            raise KeyProblem("reception.density_factor", "stands in for [population]. Keep one.")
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
        return self

    def _refuse_unheeded(self) -> None:
        """A default may be spelt out, so that a result's record of its study can be run again."""
        used: dict[str, tuple[str, ...]] = dict.fromkeys(self.given("stations", "grid"), MAPPED)
        if self.population:
            used["population"] = ("pfd", "reception")
        if self.propagation.on_terrain:
            used["propagation.model"] = MAPPED
        if self.terrain.model_dump() != type(self.terrain)().model_dump():
            used["terrain"] = MAPPED
        for name, keys in HEEDED_BY.items():
            for key in getattr(self, name).model_dump(exclude_defaults=True):
                used[f"{name}.{key}"] = keys[key]
        for key, annexes in used.items():
            if not self.given(*annexes):
                tables = " or ".join(f"[{each}]" for each in annexes)
                raise KeyProblem(key, f"has no effect without {tables}. Remove it.")

    def band(self) -> Band:
        return Band(
            shared_khz=1000 * self.system.shared_mhz,
            spacing_khz=self.land_mobile.spacing_khz,
            bandwidth_khz=self.land_mobile.bandwidth_khz,
            bit_rate_kbps=self.terminal.bit_rate_kbps,
            interstitial=self.system.selection == "interstitial",
        )
