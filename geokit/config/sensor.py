"""The section that describes a spaceborne sensor, for F.1613 and RS.1632."""

from dataclasses import replace
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from geokit.config.quantities import Level
from geokit.config.section import KeyProblem, Section, one_of
from geokit.interference.itu.f1613_rs1632 import SENSORS, Sensor
from geokit.result import Notice
from geokit.result.provenance import Provenance


class SensorSection(Section):
    """A spaceborne sensor. Any key but `preset` replaces that preset's value."""

    ALONE = "preset"

    preset: Annotated[str, one_of(SENSORS)]
    """One of [the Recommendations' sensors](methods/F.1613.md#sensors)."""
    name: str | None = None
    """The sensor's name in the result, in place of the preset's."""
    altitude_km: float | None = Field(default=None, ge=200, le=3000)
    """The altitude of the sensor's orbit."""
    off_nadir_deg: float | None = Field(default=None, ge=0, le=75)
    """The off-nadir angle of the sensor's main beam."""
    gain_dbi: float | None = Field(default=None, ge=0, le=70)
    """The peak gain of the sensor's antenna."""
    footprint_km2: float | None = Field(default=None, ge=10, le=1e6)
    """The area of the sensor's footprint. Set it if you change the altitude or the off-nadir
    angle."""
    other_losses_db: float | None = Field(default=None, ge=0, le=30)
    """The polarization loss, and any loss at the sensor's input."""
    threshold_dbw_per_mhz: Level | None = None
    """The sensor's protection criterion, as an interference density."""
    threshold_dbw: Level | None = None
    """The sensor's protection criterion as a total power, in place of a density. The aggregate of
    all channels counts against it."""

    @model_validator(mode="after")
    def _sees_the_ground(self) -> Self:
        self.require_one("threshold_dbw_per_mhz", "threshold_dbw", optional=True)
        if np.isnan(self.sensor().view.range_km):
            raise KeyProblem("off_nadir_deg", "misses the Earth from this height. Make it less.")
        return self

    @property
    def label(self) -> str:
        return self.name or self.preset

    def sensor(self, **usual: Any) -> Sensor:
        """`usual` holds a method's own values, which the study's keys replace in turn."""
        given = self.model_dump(exclude={"preset", "name"}, exclude_none=True)
        if self.threshold_dbw_per_mhz is not None:
            given["threshold_dbw"] = None
        return replace(SENSORS[self.preset], **usual | given)

    def enter(self, sensor: Sensor, provenance: Provenance) -> None:
        provenance.settings[f"Sensor {self.label}"] = (
            f"{sensor.altitude_km:,g} km high, {sensor.off_nadir_deg:g}° off nadir, "
            f"{sensor.gain_dbi:g} dBi less {sensor.other_losses_db:g} dB, "
            f"{sensor.footprint_km2:,g} km²"
        )
        if self.footprint_km2 is None and self.given("altitude_km", "off_nadir_deg"):
            provenance.warn(
                Notice(
                    "sensor-footprint-unchanged",
                    f"The altitude or the off-nadir angle of {self.label} was changed, but its "
                    "footprint is still that of the Recommendation's sensor.",
                    "Set footprint_km2.",
                )
            )
        elif self.footprint_km2 is None and sensor.kind == "scatterometer":
            provenance.assume(
                Notice(
                    "sensor-footprint-assumed",
                    f"The footprint of {self.label} is an assumed value, derived from its "
                    "beamwidths.",
                )
            )
