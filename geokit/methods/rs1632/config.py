"""The study sections of RS.1632."""

import math
import re
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from geokit.config.files import Features
from geokit.config.population import PeopleSection
from geokit.config.section import KeyProblem, Section, as_list, one_of
from geokit.config.sensor import SensorSection
from geokit.config.study import Study
from geokit.config.world_grid import WorldGridSection
from geokit.interference.budget import to_power
from geokit.interference.itu.f1613_rs1632 import Sensor, building_loss_db

_KEYS = (
    *("eirp_dbw", "power_control_db", "bandwidth_mhz", "channels"),
    *("outdoor_percent", "building_loss_db", "active_percent", "threshold_dbw"),
)
# Annex 2, §2.1 and Table 6. Type 1's threshold is its sensitivity less its C/I.
DEVICES = {
    "HIPERLAN-1B": (-10, 0, 23.5, 8, 0, 17, 5, -120),
    "HIPERLAN-1C": (0, 0, 23.5, 8, 0, 17, 5, -120),
    "HIPERLAN-2": (-7, 3, 16, 14, 0, 17, 5, -115),
    "RLAN1": (-6.02, 0, 23.6, 1, 1, 20, 1, -120),
    "RLAN2": (0, 0, 23.6, 14, 15, 17, 5, -120),
    "RLAN3": (-6.99, 0, 23.6, 14, 0, 17, 5, -100),
}
_USUAL_DEVICE = "HIPERLAN-2"
# All of 5 150-5 925 MHz.
_WHOLE_BAND_MHZ = 775


class DeviceSection(Section):
    """The interferers: radio local area network (RLAN) devices, which are all identical."""

    ALONE = PRESET = "preset"

    preset: Annotated[str, one_of(DEVICES)] = _USUAL_DEVICE
    """Type of device, from Annex 2, §2.1 and Table 6. [Its values](methods/RS.1632.md#devices) fill
    the keys that are left out."""
    eirp_dbw: float = Field(ge=-60, le=30)
    """E.i.r.p. of one device in one channel and in every direction, before power control."""
    power_control_db: float = Field(ge=0, le=30)
    """Mean reduction of the e.i.r.p. by transmitter power control (TPC)."""
    bandwidth_mhz: float = Field(ge=1, le=500)
    """Bandwidth of one RLAN channel."""
    channels: int = Field(ge=1, le=500)
    """Number of channels, which are loaded evenly. A total width above RS.1632's 330 MHz gets a
    warning, and one above 775 MHz is refused."""
    outdoor_percent: float = Field(ge=0, le=100)
    """Percentage of the devices that are outdoors."""
    building_loss_db: float = Field(ge=0, le=60)
    """Building entry loss for the devices that are indoors."""
    active_percent: float = Field(gt=0, le=100)
    """Percentage of the devices that transmit at once."""
    threshold_dbw: float = Field(ge=-200, le=0)
    """Protection criterion of a device, as a victim of the sensor's pulses."""

    @classmethod
    def preset_values(cls, table: Mapping[str, Any]) -> Mapping[str, Any]:
        preset = DEVICES.get(str(table.get("preset", _USUAL_DEVICE)))
        return dict(zip(_KEYS, preset, strict=True)) if preset else {}

    @model_validator(mode="after")
    def _fits_the_band(self) -> Self:
        if self.spread_mhz > _WHOLE_BAND_MHZ:
            raise KeyProblem(
                "channels",
                f"is {self.channels}, and so many of {self.bandwidth_mhz:g} MHz do not fit in "
                "5 150-5 925 MHz. Give the number of channels of this width.",
            )
        return self

    @property
    def spread_mhz(self) -> float:
        return self.bandwidth_mhz * self.channels

    @property
    def skyward_dbw(self) -> float:
        """The mean e.i.r.p. of one that is transmitting, outside its building."""
        walls_db = building_loss_db(self.outdoor_percent, self.building_loss_db)
        return self.eirp_dbw - self.power_control_db - walls_db

    def allowed(self, sensor: Sensor) -> float:
        """How many may be installed in a footprint, counting all channels."""
        margin_db = sensor.allowed_eirp_dbw(self.spread_mhz) - self.skyward_dbw
        return float(to_power(margin_db) * 100 / self.active_percent)

    def unmet(self) -> list[str]:
        """The conditions of Annex 2, §6, that they do not meet. 200 mW is -6.99 dBW."""
        controlled = self.power_control_db >= 3
        kept = {
            "indoor use": self.outdoor_percent <= 1,
            "200 mW, or 100 mW without 3 dB of power control": self.eirp_dbw
            < (-6.95 if controlled else -9.95),
            "10 mW in 1 MHz": self.eirp_dbw - 10 * math.log10(self.bandwidth_mhz) < -19.95,
            # RS.1632's own 14 channels of 16 MHz, and 8 of 23.5 MHz, fill its 330 MHz.
            "a load spread over 330 MHz": self.spread_mhz >= 8 * 23.5,
        }
        return [words for words, held in kept.items() if not held]


class UsersSection(PeopleSection):
    """The people who own the devices. A place is a disc over land and sea: give districts or a
    raster for a denser city.
    """

    devices_per_person: float = Field(gt=0, le=100)
    """Number of installed devices for each person, counting all channels."""


class BlocksSection(Section):
    """The devices themselves, counted by place. Give `column` or `devices_per_km2`."""

    source: Features
    """Points or polygons that hold the devices."""
    column: str | None = None
    """The column that has the number of devices in each."""
    devices_per_km2: float | None = Field(default=None, gt=0, le=1e7)
    """Density of installed devices, the same in all the polygons."""

    @model_validator(mode="after")
    def _one_count(self) -> Self:
        self.require_one("column", "devices_per_km2")
        return self


class LanStudy(Study):
    device: DeviceSection = Field(default=_USUAL_DEVICE, validate_default=True)
    population: UsersSection | None = None
    """The population from which the devices are counted. Give this or `blocks`."""
    blocks: BlocksSection | None = None
    sensor: Annotated[list[SensorSection], BeforeValidator(as_list)] = Field(
        default=[SensorSection(preset=each) for each in ("SAR4", "altimeter", "scatterometer-1")],
        min_length=1,
        max_length=10,
    )
    """The victim EESS sensors: up to 10 [presets or tables](methods/F.1613.md#sensors). As in
    RS.1632, a SAR's range is over a flat Earth, and the altimeter's `other_losses_db` is 1."""
    grid: WorldGridSection = WorldGridSection()
    """The map's bounds and cells. By default, it covers the area around the devices, with cells to
    suit each sensor."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.require_one("population", "blocks")
        if len({file_name(each) for each in self.sensor}) < len(self.sensor):
            raise KeyProblem(
                "sensor", "has two with the same name. Give each a name, with Latin letters."
            )
        return self


def file_name(section: SensorSection) -> str:
    return re.sub(r"[^a-z0-9]+", "_", section.label.lower())
