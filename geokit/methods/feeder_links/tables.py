"""The study tables that S.1340 and S.1341 share."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, field_validator, model_validator

from geokit.antennas import Pattern
from geokit.arrays import Floats
from geokit.errors import blame
from geokit.interference import feeder_links
from geokit.methods.antenna_table import PatternTable
from geokit.methods.keys import KeyProblem, Study, Table
from geokit.methods.ledger import Ledger
from geokit.methods.station_table import StationTable
from geokit.methods.tables import SiteTable, as_list

OneOrMore = (BeforeValidator(as_list), Field(min_length=1, max_length=720))
Elevations = Annotated[list[Annotated[float, Field(ge=0, le=90)]], *OneOrMore]
Levels = Annotated[list[Annotated[float, Field(ge=-100, le=100)]], *OneOrMore]


class EarthStationTable(Table):
    """Each key of BY_AZIMUTH has one value for all round, or one for each of `azimuth_deg`."""

    BY_AZIMUTH: ClassVar[tuple[str, ...]]

    frequency_ghz: float = Field(default=15.53, ge=15.4, le=15.7)
    azimuth_deg: Annotated[list[Annotated[float, Field(ge=0, le=360)]], *OneOrMore] | None = None
    min_elevation_deg: Elevations | None = None
    antenna: PatternTable | None = None

    @model_validator(mode="after")
    def _one_for_each_azimuth(self) -> Self:
        self.require_one(*self.BY_AZIMUTH)
        (key,) = self.given(*self.BY_AZIMUTH)
        values, azimuths = getattr(self, key), self.azimuth_deg or [0]
        if len(values) != len(azimuths):
            raise KeyProblem(key, f"needs one value for each azimuth_deg, and has {len(values)}.")
        if len({(at % 360, value) for at, value in zip(azimuths, values, strict=True)}) > len(
            {at % 360 for at in azimuths}
        ):
            raise KeyProblem("azimuth_deg", "gives one direction two values. Keep one.")
        if self.antenna and not self.min_elevation_deg:
            raise KeyProblem("antenna", f"has no effect with {key}. Remove it.")
        return self

    @property
    def azimuths_deg(self) -> Floats:
        """Every half degree, and those given, so that no narrow peak is stepped over."""
        return np.union1d(np.arange(0, 360, 0.5), np.mod(self.azimuth_deg or [], 360))

    def all_round(self, values: list[float]) -> Floats:
        return np.interp(self.azimuths_deg, self.azimuth_deg or [0], values, period=360)

    def pattern(self, ledger: Ledger) -> Pattern:
        if self.antenna is None:
            ledger.assumptions.append(
                "The dish's side lobes are S.1341's 29 - 25 log φ dBi, and no less than -10 dBi."
            )
            return feeder_links.SideLobes()
        with blame("earth_station.antenna"):
            return self.antenna.steered(self.frequency_ghz, ledger).pattern

    def tracking_gain_dbi(self, lowest_deg: list[float], ledger: Ledger) -> Floats:
        ledger.assumptions.append(
            "The dish tracks through every azimuth, down to its least elevation there. Each "
            "direction has the most gain that any such pointing gives it."
        )
        if min(lowest_deg) < feeder_links.LOWEST_ELEVATION_DEG:
            ledger.warnings.append(
                f"The dish points as low as {min(lowest_deg):g}°. S.1341 recommends 5° or more."
            )
        return feeder_links.horizon_gain_dbi(
            self.pattern(ledger), self.azimuths_deg, self.all_round(lowest_deg)
        )


class SystemTable(Table):
    """An aeronautical system. Its kind fills in what is not given, from PRESETS."""

    PRESETS: ClassVar[dict[str, dict[str, float]]]

    kind: Literal["ALS", "MPR", "RSMS"]
    name: str = ""
    height_m: float = Field(ge=1, le=30_000)
    from_airfield_km: float = Field(ge=0, le=500)
    """How far from the landing surface the aircraft may be."""

    @model_validator(mode="before")
    @classmethod
    def _fill_in(cls, given: Any) -> Any:
        given = {"kind": given} if isinstance(given, str) else given
        if not isinstance(given, Mapping) or str(given.get("kind")) not in cls.PRESETS:
            return given
        # A density may be given in other units, under another name.
        stems = {str(key).partition("_db")[0] for key in given}
        preset = cls.PRESETS[given["kind"]].items()
        spare = {key: value for key, value in preset if key.partition("_db")[0] not in stems}
        return {"name": given["kind"], **spare, **given}


class FeederLinkStudy(Study):
    site: SiteTable
    airfields: StationTable | None = None

    @field_validator("system", check_fields=False)
    @classmethod
    def _named_apart(cls, systems: list[SystemTable]) -> list[SystemTable]:
        if len({each.name.casefold() for each in systems}) < len(systems):
            raise ValueError("has two entries of one name. Give each a name of its own.")
        return systems
