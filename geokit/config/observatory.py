"""The sections for a radio telescope or a list of them, for every method that protects one."""

from typing import Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from geokit.antennas import RA1631
from geokit.arrays import Floats
from geokit.config.antenna import PatternSection, PatternSource
from geokit.config.quantities import Level
from geokit.config.section import KeyProblem, Section
from geokit.config.station_list import StationSection
from geokit.errors import InputError, blame
from geokit.inputs.antennas.fitting import Antenna
from geokit.inputs.antennas.names import parse_name
from geokit.interference.itu.ra769 import INTEGRATION_S, Observation, ra769_threshold
from geokit.result import Notice
from geokit.result.phrases import some
from geokit.result.provenance import Provenance
from geokit.scenario.columns import Columns

# The patterns for which a typical dish may be assumed, and the keys that give a dish's size.
_TELESCOPES = ("S.1428", "RA.1631", "SA.509")
_SIZES = ("diameter_m", "gain_dbi", "beamwidth_deg")
_MOST_OBSERVATORIES = 200


def _check_altitudes(frame: pd.DataFrame) -> dict[int, str]:
    if "altitude_m" not in frame or frame["altitude_m"].isna().all():
        return {}
    blank = frame.index[frame["altitude_m"].isna()]
    return dict.fromkeys(blank, "has no altitude_m, though other rows have")


class Observatories(Columns):
    """A list of radio astronomy stations.

    `altitude_m` is each antenna's above sea level: the column of that name, plus `height_m`.
    """

    def __init__(self, section: StationSection, provenance: Provenance) -> None:
        listed = section.read(
            provenance, further=["altitude_m", "diameter_m"], checks=[_check_altitudes]
        ).stations
        if len(listed) > _MOST_OBSERVATORIES:
            raise InputError(f"There are {len(listed):,}, and the limit is {_MOST_OBSERVATORIES}.")
        super().__init__(listed, section.decimal_mark)
        ground_m = self.filled("altitude_m", -500, 7000)
        if ground_m is None:
            provenance.warn(
                Notice(
                    "observatories-at-sea-level",
                    "The observatories' altitudes are not given, so they are placed at sea "
                    "level. At 1,000 m, an observatory's horizon is 113 km further away.",
                    "Give the column altitude_m.",
                )
            )
        self.altitude_m = np.nan_to_num(self["height_m"]) + (0 if ground_m is None else ground_m)

    def filled(self, column: str, lowest: float, highest: float) -> Floats | None:
        """A column that every row must fill, or None if none does."""
        if np.isnan(values := self[column]).all():
            return None
        if len(wrong := self.names[~((values >= lowest) & (values <= highest))]):
            raise InputError(
                f"{column} must be a number from {lowest:g} to {highest:g}, and is not for "
                f"{some(wrong)}."
            )
        return values


class DishSection(PatternSection):
    """A radio telescope's antenna. With S.1428, RA.1631 or SA.509 and no size, it is RA.1631's
    typical dish for the band."""

    pattern: PatternSource = "S.1428"
    min_elevation_deg: float = Field(default=5, ge=0, le=90)
    """The lowest elevation at which the telescope observes."""

    def read(self, frequency_ghz: float, provenance: Provenance) -> Antenna:
        diameter_m = self.diameter_m
        named = parse_name(self.pattern) if isinstance(self.pattern, str) else None
        sized = self.given(*_SIZES) or (named and named[2].keys() & _SIZES)
        with blame("telescope"):
            if named and named[0].startswith(_TELESCOPES) and not sized:
                with blame("diameter_m is missing"):
                    diameter_m = RA1631.typical(frequency_ghz).diameter_m
                provenance.assume(
                    Notice(
                        "typical-telescope-diameter",
                        f"The telescope's diameter is assumed to be {diameter_m:.0f} m, which "
                        "gives the typical gain of ITU-R RA.1631.",
                    )
                )
            # A telescope has its diameter whatever pattern is tried on it.
            section = self.model_copy(update={"diameter_m": None})
            return section.steered(frequency_ghz, provenance, diameter_m=diameter_m)


class ProtectionSection(Section):
    """A radio telescope's protection criterion. Give `threshold_dbw_per_mhz` or `observation`."""

    threshold_dbw_per_mhz: Level | None = None
    """The interference threshold, as a mean level at the receiver's input."""
    observation: Observation | None = None
    """The type of observation, for which RA.769-2 gives the interference threshold."""
    max_percent: float = Field(default=2, gt=0, le=50)
    """The permitted data loss: the percentage of observations in which the threshold may be
    exceeded. RA.1513 gives 2 % for one network."""
    integration_s: float = Field(default=INTEGRATION_S, ge=1, le=20_000)
    """The integration time of one observation."""
    bandwidth_mhz: float | None = Field(default=None, gt=0)
    """With `observation`: the reference bandwidth. By default it is RA.769's, and it is required
    outside RA.769's bands."""
    antenna_temperature_k: float | None = None
    """With `observation`: the antenna noise temperature. By default it is RA.769's, and it is
    required outside RA.769's bands."""
    receiver_temperature_k: float | None = None
    """With `observation`: the receiver noise temperature. By default it is RA.769's, and it is
    required outside RA.769's bands."""

    @model_validator(mode="after")
    def _one_threshold(self) -> Self:
        self.require_one("threshold_dbw_per_mhz", "observation")
        unused = self.given("bandwidth_mhz", "antenna_temperature_k", "receiver_temperature_k")
        if unused and self.observation is None:
            raise KeyProblem(unused[0], "has no effect unless the threshold is from `observation`.")
        return self

    def threshold(self, frequency_ghz: float, provenance: Provenance) -> tuple[float, float | None]:
        """The threshold in dB(W/MHz), and RA.769's bandwidth in MHz if it comes from there."""
        level, bandwidth_mhz = self.threshold_dbw_per_mhz, None
        if level is None:
            keys = ProtectionSection.model_fields.keys() - {"threshold_dbw_per_mhz", "max_percent"}
            with blame("protection"):
                found = ra769_threshold(frequency_ghz, **self.model_dump(include=keys))
            level, bandwidth_mhz = found.power_dbw_per_mhz, found.bandwidth_mhz
            band = "" if bandwidth_mhz is None else f", in {bandwidth_mhz:g} MHz"
            provenance.assume(
                Notice(
                    "ra769-threshold",
                    f"The threshold is that of ITU-R RA.769-2 for {self.observation} "
                    f"observations, with noise temperatures of {found.antenna_temperature_k:g} K "
                    f"for the antenna and {found.receiver_temperature_k:g} K for the "
                    f"receiver{band}.",
                )
            )
        provenance.settings["Protection"] = (
            f"{level:.1f} dB(W/MHz), with a data loss of {self.max_percent:g} % at most"
        )
        return level, bandwidth_mhz
