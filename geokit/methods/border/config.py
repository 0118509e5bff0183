"""The study of the method `border`."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from geokit.analysis.beyond_radius import HIGH_GROUND_M
from geokit.analysis.level_map import Measurement
from geokit.analysis.triggers import Trigger
from geokit.config.beams import BeamsSection
from geokit.config.countries import CountriesSection
from geokit.config.idle_keys import changed_keys
from geokit.config.propagation import StationsPropagationSection
from geokit.config.quantities import Height, Level, Positive
from geokit.config.section import KeyProblem, Section, as_list
from geokit.config.station_list import StationLists
from geokit.config.study import Study
from geokit.config.terrain import TerrainSection

FIELD, PFD = "field_dbuv_per_m", "pfd_dbw_per_m2"
# Annex 1 of CEPT's Recommendation T/R 25-08: the field strength in dB(µV/m), by band in MHz.
PRESET = "T/R 25-08"
_PRESET_LEVELS: dict[tuple[float, float], float] = {
    (29.7, 47): 0,
    (47, 108): 6,
    (108, 380): 12,
    (380, 400): 18,
    (400, 470): 20,
}
PRESET_BANDWIDTH_MHZ, _PRESET_HEIGHT_M = 0.025, 10
_PRESET_TIME_PERCENT, _PRESET_LOCATION_PERCENT = 10, 50

Names = Annotated[list[str], BeforeValidator(as_list)]
Values = dict[str, Annotated[list[float | str], BeforeValidator(as_list), Field(min_length=1)]]


class BordersSection(CountriesSection):
    """The transmitters' own country, and its neighbours. A border includes the coast."""

    home: str | None = None
    """The transmitters' own country. Leave it out only if `countries` holds only neighbours."""
    neighbours: Names = []
    """The only countries to examine. By default, every other country that a transmitter reaches."""
    highest_ground_m: float = Field(default=HIGH_GROUND_M, ge=0, le=9000)
    """How high above the sea a border or an inner line may be, where its terrain is missing or is
    not read. Higher ground in the terrain that is read comes first."""
    site_radius_m: float = Field(default=100, ge=0, le=2000)
    """For a trigger with `sum = "site"`: transmitters this near to one another are one site."""

    @model_validator(mode="after")
    def _has_home(self) -> Self:
        if self.home is None and self.countries is None:
            raise KeyProblem("home", 'is missing. Name your own country, as in home = "Germany".')
        if self.home in self.neighbours:
            raise KeyProblem("neighbours", f'has "{self.home}", which is the home country.')
        return self


class TriggerSection(Section):
    """A trigger level: a transmitter that exceeds it on the line requires coordination. Give a
    field strength, a pfd or a preset. A transmitter must meet every trigger that applies to it."""

    preset: Literal["T/R 25-08"] | None = None
    """The five levels of CEPT's T/R 25-08 Annex 1, on the border, for channels up to 25 kHz wide
    from 29.7 to 470 MHz. Check them against the agreement in force."""
    field_dbuv_per_m: Level | None = None
    """The trigger level as a field strength."""
    pfd_dbw_per_m2: Level | None = None
    """The trigger level as a power flux-density (pfd), in `bandwidth_mhz`."""
    bandwidth_mhz: Positive | None = None
    """The reference bandwidth of the trigger level. By default the whole emission counts."""
    height_m: Height | None = None
    """The height above the ground at which the trigger level applies. Only a preset has its own."""
    inside_km: float = Field(default=0, ge=0, le=200)
    """How far inside the neighbour the line is, from the home country or from the coast. At 0 it is
    the border itself."""
    neighbours: Names = []
    """The only countries for which the trigger holds. By default it holds for all."""
    band_mhz: Annotated[list[Positive], Field(min_length=2, max_length=2)] | None = None
    """The lowest and the highest frequency. The trigger applies to each channel that overlaps that
    band. By default it applies at all frequencies."""
    where: Values = {}
    """The trigger applies only to rows with these values, by header: `{ PCI = ["0-83", 168] }`. A
    range of numbers includes both its ends."""
    unless: Values = {}
    """The trigger does not apply to a row with any of these values, which are as for `where`."""
    sum: Literal["single-entry", "site"] = "single-entry"
    """Whether the trigger level holds for each transmitter alone, or for the sum of a site's
    transmitters that share a reference bandwidth."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_one(FIELD, PFD, "preset")
        if self.preset:
            if own := self.given("bandwidth_mhz", "height_m", "band_mhz"):
                raise KeyProblem(own[0], "comes from the preset. For another, give the level too.")
            if self.inside_km:
                raise KeyProblem("inside_km", "has no effect: the preset holds on the border.")
        elif self.height_m is None:
            raise KeyProblem("height_m", "is missing. Agreements usually give 3 m or 10 m.")
        if self.band_mhz and self.band_mhz[0] >= self.band_mhz[1]:
            raise KeyProblem("band_mhz", "must have the lower frequency first.")
        return self

    @property
    def quantity(self) -> str:
        return FIELD if self.pfd_dbw_per_m2 is None else PFD

    def build(self) -> list[Trigger]:
        """A preset gives one for each of its bands."""
        low_mhz, high_mhz = self.band_mhz or (0, np.inf)
        levels = {(low_mhz, high_mhz): getattr(self, self.quantity)}
        bandwidth_mhz = self.bandwidth_mhz
        if self.preset:
            levels, bandwidth_mhz = dict(_PRESET_LEVELS), PRESET_BANDWIDTH_MHZ
        return [
            Trigger(
                measurement=Measurement(
                    quantity=self.quantity,
                    threshold=level,
                    height_m=self.height_m or _PRESET_HEIGHT_M,
                    bandwidth_mhz=bandwidth_mhz,
                ),
                source=self.preset or "",
                inside_km=self.inside_km,
                neighbours=tuple(self.neighbours),
                band_mhz=band_mhz,
                widest_mhz=PRESET_BANDWIDTH_MHZ if self.preset else np.inf,
                where=self.where,
                unless=self.unless,
                sums_site=self.sum == "site",
            )
            for band_mhz, level in levels.items()
        ]


class BorderStudy(Study):
    """A [border check](methods/border.md) of a list of transmitters against trigger levels."""

    terrain: TerrainSection = TerrainSection()
    propagation: StationsPropagationSection = StationsPropagationSection()
    """The [model](models/README.md) and the time percentage that the agreement names."""
    transmitters: Annotated[StationLists, Field(min_length=1)]
    """Each needs a height, a frequency and its main beam's e.i.r.p. It needs a bandwidth too if a
    trigger has one."""
    beams: BeamsSection | None = None
    borders: BordersSection
    trigger: Annotated[list[TriggerSection], BeforeValidator(as_list), Field(min_length=1)]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len({each.quantity for each in self.trigger}) > 1:
            raise KeyProblem("trigger", "has both field strengths and pfds. Give all as one.")
        if changed_keys(self, "borders.site_radius_m") and not self.sums_sites:
            raise KeyProblem("borders.site_radius_m", 'has no effect without sum = "site".')
        propagation = self.propagation
        # Free space has no percentages, and is the worst case that the preset's model allows.
        if any(each.preset for each in self.trigger) and propagation.on_terrain:
            percents = propagation.percent, propagation.location_percent
            if percents != (_PRESET_TIME_PERCENT, _PRESET_LOCATION_PERCENT):
                raise KeyProblem(
                    "propagation",
                    f"does not suit {PRESET}, whose levels are for {_PRESET_TIME_PERCENT} % of the "
                    f"time and {_PRESET_LOCATION_PERCENT} % of locations. Use those, with P.1546 "
                    "or P.452, or give the levels yourself.",
                )
        return self

    @property
    def sums_sites(self) -> bool:
        return any(each.sum == "site" for each in self.trigger)
