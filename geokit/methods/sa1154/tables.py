"""The study tables of the method `SA.1154`."""

import math
from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from geokit.methods.keys import KeyProblem, Table
from geokit.methods.ledger import Ledger
from geokit.methods.people import PeopleTable
from geokit.methods.station_table import StationTable
from geokit.methods.tables import AnyModelTable, GridTable, Height, Level, RegionStudy
from geokit.methods.world import WorldGridTable

EDITION = "ITU-R SA.1154-0"
# The recommends, brought to dB(W/MHz), with the frequency that fits Annex 1's tables.
VICTIMS = {
    "spacecraft": (-150.0, 2.05),
    "space-to-space link": (-154.0, 2.05),
    "relay satellite": (-154.0, 2.245),
    "earth station": (-156.0, 2.245),
}
_BANDS_GHZ = ((2.025, 2.11), (2.2, 2.29))
_PRESET_KEYS = ("eirp_dbw", "bandwidth_mhz", "spread_mhz", "environment_loss_db")
# Annex 1, Tables 1 and 2.
_PRESETS = {
    "indoor": (10 * math.log10(0.003), 0.05, 24, 10),
    "outdoor": (10 * math.log10(0.02), 0.05, 27, 3),
    "mobile": (0.0, 0.025, 111, 3),
}


class EmittersTable(Table):
    preset: Literal["indoor", "outdoor", "mobile"] | None = None
    eirp_dbw: Level
    bandwidth_mhz: float = Field(gt=0, le=1000)
    spread_mhz: float = Field(gt=0, le=1000)
    """The band over which the emitters' channels are evenly spread."""
    environment_loss_db: float = Field(default=0, ge=0, le=100)
    """Towards a spacecraft."""
    height_m: Height = 1.5
    per_km2: float | None = Field(default=None, gt=0, le=1e6)
    subscribers_percent: float = Field(default=100, gt=0, le=1000)
    active_percent: float | None = Field(default=None, gt=0, le=100)

    @model_validator(mode="before")
    @classmethod
    def _from_preset(cls, given: Any) -> Any:
        if isinstance(given, Mapping) and str(given.get("preset")) in _PRESETS:
            return dict(zip(_PRESET_KEYS, _PRESETS[given["preset"]], strict=True)) | dict(given)
        return given

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_one("per_km2", "active_percent")
        if self.per_km2 and self.subscribers_percent != 100:
            raise KeyProblem("subscribers_percent", "has no effect with per_km2.")
        if self.spread_mhz < self.bandwidth_mhz:
            raise KeyProblem("spread_mhz", "is less than one emitter's bandwidth_mhz.")
        return self

    @property
    def density_dbw_per_mhz(self) -> float:
        return self.eirp_dbw - 10 * math.log10(self.spread_mhz)

    @property
    def per_person(self) -> float:
        return self.subscribers_percent * (self.active_percent or 0) / 1e4

    @property
    def words(self) -> str:
        many = (
            f"{100 * self.per_person:g} % of people"
            if self.active_percent
            else f"{self.per_km2:g} to the km²"
        )
        return f"{self.eirp_dbw:.1f} dBW each, over {self.spread_mhz:g} MHz; {many} at once"


class SpacecraftTable(Table):
    kind: Literal["spacecraft", "space-to-space link", "relay satellite"] = "spacecraft"
    altitude_km: float = Field(ge=100, le=400_000)
    frequency_ghz: float | None = Field(default=None, ge=0.1, le=100)
    gain_dbi: float = Field(default=0, ge=-50, le=80)
    threshold_dbw_per_mhz: Level | None = None
    grid: WorldGridTable = WorldGridTable()

    @model_validator(mode="after")
    def _a_link_has_its_gain(self) -> Self:
        if self.kind != "spacecraft" and "gain_dbi" not in self.model_fields_set:
            raise KeyProblem(
                "gain_dbi",
                f"is missing, and 0 dBi could understate the level at a {self.kind}. Give its "
                "gain towards the Earth: Annex 1 takes 35 dBi for a relay's antenna.",
            )
        return self


class EarthStationsTable(StationTable):
    mean_gain_dbi: float = Field(default=7.5, ge=-50, le=80)
    """Towards the horizon, over all azimuths. The default is that of Annex 1, Table 3."""
    threshold_dbw_per_mhz: Level = VICTIMS["earth station"][0]


class RingPropagationTable(AnyModelTable):
    model: str = "P.525"
    frequency_ghz: float = VICTIMS["earth station"][1]
    time_percent: float = 0.1


class ScienceStudy(RegionStudy):
    emitters: EmittersTable
    population: PeopleTable | None = None
    spacecraft: SpacecraftTable | None = None
    earth_stations: EarthStationsTable | None = None
    grid: GridTable = GridTable(radius_km=10, cell_m=50)
    propagation: RingPropagationTable = RingPropagationTable()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_one("spacecraft", "earth_stations")
        if self.population and self.emitters.per_km2:
            raise KeyProblem("population", "has no effect with emitters.per_km2.")
        if self.earth_stations and not (self.population or self.emitters.per_km2):
            raise KeyProblem("population", "is missing. Add it, or give emitters.per_km2.")
        # A preset's or a default's value may be spelt out, as in a result's record of its study.
        preset = _PRESETS.get(self.emitters.preset or "", (0,))
        if self.earth_stations and self.emitters.environment_loss_db not in (0, preset[-1]):
            raise KeyProblem(
                "emitters.environment_loss_db",
                "counts only towards a spacecraft. Remove it, or take it off eirp_dbw.",
            )
        if self.spacecraft:
            if self.emitters.height_m != EmittersTable.model_fields["height_m"].default:
                raise KeyProblem("emitters.height_m", "has no effect on a spacecraft. Remove it.")
            if self.emitters.per_km2:
                raise KeyProblem("emitters.per_km2", "is for earth stations. Give active_percent.")
            for key in GROUND_TABLES & self.model_fields_set:
                raise KeyProblem(key, "is for earth stations, and has no effect here. Remove it.")
        return self


GROUND_TABLES = {"terrain", "grid", "propagation"}


def doubt_frequency(frequency_ghz: float, key: str, ledger: Ledger) -> None:
    if not any(low <= frequency_ghz <= high for low, high in _BANDS_GHZ):
        ledger.warnings.append(
            f"{key} is {frequency_ghz:g}, but SA.1154's limits are for 2.025 to 2.11 and 2.2 to "
            "2.29 GHz."
        )
