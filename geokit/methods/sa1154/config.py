"""The study sections of the method `SA.1154`."""

import math
from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from geokit.config.population import PeopleSection
from geokit.config.propagation import PropagationSection
from geokit.config.quantities import Height, Level
from geokit.config.section import KeyProblem, Section
from geokit.config.station_list import StationSection
from geokit.config.terrain_study import GridSection, RegionStudy
from geokit.config.world_grid import WorldGridSection
from geokit.result import Notice
from geokit.result.provenance import Provenance

EDITION = "ITU-R SA.1154-0"
# The recommends, brought to dB(W/MHz), with the frequency that fits Annex 1's tables.
VICTIMS = {
    "spacecraft": (-150.0, 2.05),
    "space-to-space-link": (-154.0, 2.05),
    "relay-satellite": (-154.0, 2.245),
    "earth station": (-156.0, 2.245),
}
_RECOMMENDS = {
    "spacecraft": "1.1",
    "space-to-space-link": "1.2",
    "earth station": "2.1",
    "relay-satellite": "2.2",
}
_BANDS_GHZ = ((2.025, 2.11), (2.2, 2.29))
_PRESET_KEYS = ("eirp_dbw", "bandwidth_mhz", "spread_mhz", "environment_loss_db")
# Annex 1, Tables 1 and 2.
_PRESETS = {
    "indoor": (10 * math.log10(0.003), 0.05, 24, 10),
    "outdoor": (10 * math.log10(0.02), 0.05, 27, 3),
    "mobile": (0.0, 0.025, 111, 3),
}


class EmitterSection(Section):
    """The interferers: the identical emitters of a mobile system, and how many transmit at once."""

    PRESET = "preset"

    preset: Literal["indoor", "outdoor", "mobile"] | None = None
    """Type of emitter, from Annex 1, Tables 1 and 2. It gives `eirp_dbw`, `bandwidth_mhz`,
    `spread_mhz` and `environment_loss_db`."""
    eirp_dbw: Level
    """E.i.r.p. of one emitter, the same in all directions."""
    bandwidth_mhz: float = Field(gt=0, le=1000)
    """Bandwidth of one emitter's channel."""
    spread_mhz: float = Field(gt=0, le=1000)
    """Width of the band over which the emitters' channels are evenly spread."""
    environment_loss_db: float = Field(default=0, ge=0, le=100)
    """Building and clutter loss. It applies only towards a spacecraft."""
    height_m: Height = 1.5
    """Height of the emitters above the ground, around an earth station."""
    per_km2: float | None = Field(default=None, gt=0, le=1e6)
    """Density of the emitters that transmit at once, uniform over land and sea around an earth
    station. Give this or `active_percent`."""
    subscribers_percent: float = Field(default=100, gt=0, le=1000)
    """Percentage of the population who have an emitter."""
    active_percent: float | None = Field(default=None, gt=0, le=100)
    """Percentage of the subscribers who transmit at once."""

    @classmethod
    def preset_values(cls, section: Mapping[str, Any]) -> Mapping[str, Any]:
        preset = _PRESETS.get(str(section.get("preset")))
        return dict(zip(_PRESET_KEYS, preset, strict=True)) if preset else {}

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
            else f"{self.per_km2:g} per km²"
        )
        return (
            f"{self.eirp_dbw:.1f} dBW each in {1000 * self.bandwidth_mhz:g} kHz, which is "
            f"{self.eirp_dbw - 10 * math.log10(self.bandwidth_mhz):.1f} dB(W/MHz); channels over "
            f"{self.spread_mhz:g} MHz; {many} at once"
        )


class SpacecraftSection(Section):
    """The victim spacecraft. The aggregate is mapped for each sub-satellite point."""

    kind: Literal["spacecraft", "space-to-space-link", "relay-satellite"] = "spacecraft"
    """Type of victim, which sets the protection criterion and the frequency."""
    altitude_km: float = Field(ge=100, le=400_000)
    """Altitude of the spacecraft above the Earth."""
    frequency_ghz: float | None = Field(default=None, ge=0.1, le=100)
    """Frequency of the victim. By default, it is 2.05, or 2.245 for a relay satellite. SA.1154
    names none, but these fit its tables."""
    gain_dbi: float = Field(default=0, ge=-50, le=80)
    """Gain of the spacecraft's antenna, the same towards all emitters. It is required for a link or
    a relay satellite: Annex 1 takes 35 dBi for a relay."""
    threshold_dbw_per_mhz: Level | None = None
    """Protection criterion at the receiver's input. By default, it is that of SA.1154: −150 for a
    spacecraft, and −154 for a link or a relay satellite."""
    grid: WorldGridSection = WorldGridSection()
    """A map [in degrees](keys.md#world-grid-section). By default, it is the whole world."""

    @model_validator(mode="after")
    def _a_link_has_its_gain(self) -> Self:
        if self.kind != "spacecraft" and "gain_dbi" not in self.model_fields_set:
            raise KeyProblem(
                "gain_dbi",
                f"is missing, and 0 dBi could understate the level at a {self.words}. Give its "
                "gain towards the Earth: Annex 1 takes 35 dBi for a relay's antenna.",
            )
        return self

    @property
    def words(self) -> str:
        return " ".join(self.kind.rsplit("-", 1))


class EarthStationsSection(StationSection):
    """The [list](stations.md) of victim earth stations, each of which gets a separation distance.
    Each needs a height. Its peak gain and frequency are not used. The columns `horizon_gain_dbi`
    and `threshold_dbw_per_mhz`, or `threshold_dbw` with `bandwidth_mhz`, give a station its own
    values."""

    horizon_gain_dbi: float = Field(default=7.5, ge=-50, le=80)
    """Gain of an earth station towards the horizon, as a mean over all azimuths. The default is
    that of Annex 1, Table 3."""
    threshold_dbw_per_mhz: Level = VICTIMS["earth station"][0]
    """Protection criterion at an earth station's receiver. The default is that of SA.1154."""


class RingPropagationSection(PropagationSection):
    """The loss to an earth station, by [any model](models/README.md)."""

    model: str = "P.525"
    """The propagation model. SA.1154 uses free space, which has no horizon. Use P.452 for a
    realistic separation distance."""
    frequency_ghz: float = VICTIMS["earth station"][1]
    """Frequency of the earth stations. SA.1154 names none, but the default fits its tables."""
    time_percent: float = 0.1
    """Percentage of time for which the loss is not exceeded, with P.452 or P.1546."""


class ScienceStudy(RegionStudy):
    """Mobile systems and space science near 2 GHz: [SA.1154](methods/SA.1154.md)."""

    emitter: EmitterSection
    population: PeopleSection | None = None
    """Where the people are, for `emitter.active_percent`. For a spacecraft, the default is the
    world's larger towns, with a warning."""
    spacecraft: SpacecraftSection | None = None
    earth_stations: EarthStationsSection | None = None
    grid: GridSection = GridSection(radius_km=10, cell_m=50)
    """The map around each earth station. No emitter beyond its calculation radius is counted."""
    propagation: RingPropagationSection = RingPropagationSection()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_one("spacecraft", "earth_stations")
        if self.population and self.emitter.per_km2:
            raise KeyProblem("population", "has no effect with emitter.per_km2.")
        if self.earth_stations and not (self.population or self.emitter.per_km2):
            raise KeyProblem("population", "is missing. Add it, or give emitter.per_km2.")
        # A preset's or a default's value may be spelt out, as in a result's record of its study.
        preset = _PRESETS.get(self.emitter.preset or "", (0,))
        if self.earth_stations and self.emitter.environment_loss_db not in (0, preset[-1]):
            raise KeyProblem(
                "emitter.environment_loss_db",
                "counts only towards a spacecraft. Remove it, or take it off eirp_dbw.",
            )
        if self.spacecraft:
            if self.emitter.height_m != EmitterSection.model_fields["height_m"].default:
                raise KeyProblem("emitter.height_m", "has no effect on a spacecraft. Remove it.")
            if self.emitter.per_km2:
                raise KeyProblem("emitter.per_km2", "is for earth stations. Give active_percent.")
            if given := sorted(GROUND_SECTIONS & self.model_fields_set):
                raise KeyProblem(
                    given[0], "is for earth stations, and has no effect here. Remove it."
                )
        return self


GROUND_SECTIONS = {"terrain", "grid", "propagation"}


def say_criterion(kind: str, threshold_dbw_per_mhz: float) -> str:
    """A victim's threshold, with its source."""
    level = f"{round(threshold_dbw_per_mhz, 2):g} dB(W/MHz)"
    if math.isclose(threshold_dbw_per_mhz, VICTIMS[kind][0]):
        return f"{level} ({EDITION}, recommends {_RECOMMENDS[kind]})"
    return f"{level} (set in the study)"


def check_frequency(frequency_ghz: float, key: str, provenance: Provenance) -> None:
    if not any(low <= frequency_ghz <= high for low, high in _BANDS_GHZ):
        provenance.warn(
            Notice(
                "frequency-out-of-band",
                f"The frequency is {frequency_ghz:g} GHz, but the criteria of SA.1154 are for "
                "2.025 to 2.11 and 2.2 to 2.29 GHz.",
                f"Check {key}.",
            )
        )
