"""The method `RS.1632`: radio LANs at 5.3 GHz, under spaceborne active sensors."""

import math
import re
from typing import Annotated, Any, Self

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pydantic import BeforeValidator, Field, model_validator

from geokit.errors import blame, suggest
from geokit.geo.plane import WGS84
from geokit.geo.polygons import area_km2, fold_into_world
from geokit.geo.world import bounds_round
from geokit.inputs.crowds import Crowds, read_crowds
from geokit.inputs.features import files_of
from geokit.interference.beneath import check_terms
from geokit.interference.budget import to_decibels, to_power
from geokit.interference.sensors import SENSORS, Sensor, building_loss_db
from geokit.methods.footprints import Footprints, radius_deg
from geokit.methods.job import Job
from geokit.methods.keys import Features, KeyProblem, Study, Table
from geokit.methods.layers import zone_of_cells
from geokit.methods.ledger import Ledger
from geokit.methods.people import PeopleTable
from geokit.methods.sensor_table import SensorTable
from geokit.methods.tables import as_list
from geokit.methods.world import WorldGridTable
from geokit.result import Result
from geokit.workers import Workers

EDITION = "ITU-R RS.1632-0"
_KEYS = (
    *("eirp_dbw", "power_control_db", "bandwidth_mhz", "channels"),
    *("outdoor_percent", "building_loss_db", "activity_percent", "threshold_dbw"),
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
# How the text's studies differ from F.1613's of the same sensors.
_USUAL: dict[str, dict[str, float]] = {
    "SAR": {"flat_earth": True},
    "altimeter": {"other_losses_db": 1},
}
# The squares in which a first reading finds how far the devices extend.
_SURVEY_DEG = 0.05
# The text's widest load, which it rounds to 330 MHz, and all of 5 150-5 925 MHz.
_SPREAD_MHZ, _WHOLE_BAND_MHZ = 331, 775


class DeviceTable(Table):
    """The preset gives each key that the study does not."""

    preset: str = "HIPERLAN-2"
    eirp_dbw: float = Field(ge=-60, le=30)
    power_control_db: float = Field(ge=0, le=30)
    bandwidth_mhz: float = Field(ge=1, le=500)
    channels: int = Field(ge=1, le=500)
    outdoor_percent: float = Field(ge=0, le=100)
    building_loss_db: float = Field(ge=0, le=60)
    activity_percent: float = Field(gt=0, le=100)
    threshold_dbw: float = Field(ge=-200, le=0)

    @model_validator(mode="before")
    @classmethod
    def _from_preset(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        if (preset := str(given.get("preset", "HIPERLAN-2"))) not in DEVICES:
            raise KeyProblem("preset", f'is "{preset}". {suggest(preset, DEVICES)}')
        return dict(zip(_KEYS, DEVICES[preset], strict=True)) | given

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
        """The mean e.i.r.p. of one that is sending, outside its building."""
        walls_db = building_loss_db(self.outdoor_percent, self.building_loss_db)
        return self.eirp_dbw - self.power_control_db - walls_db

    def allowed(self, sensor: Sensor) -> float:
        """How many may be installed in a footprint, on all channels together."""
        margin_db = sensor.allowed_eirp_dbw(self.spread_mhz) - self.skyward_dbw
        return float(to_power(margin_db) * 100 / self.activity_percent)

    def unmet(self) -> list[str]:
        """The conditions of Annex 2, §6, that they do not keep to. 200 mW is -6.99 dBW."""
        controlled = self.power_control_db >= 3
        kept = {
            "indoor use": self.outdoor_percent <= 1,
            "200 mW, or 100 mW without 3 dB of power control": self.eirp_dbw
            < (-6.95 if controlled else -9.95),
            "10 mW in 1 MHz": self.eirp_dbw - 10 * math.log10(self.bandwidth_mhz) < -19.95,
            # The text's own 14 channels of 16 MHz, and 8 of 23.5 MHz, fill its 330 MHz.
            "a load spread over 330 MHz": self.spread_mhz >= 8 * 23.5,
        }
        return [words for words, held in kept.items() if not held]


class UsersTable(PeopleTable):
    devices_per_person: float = Field(gt=0, le=100)


class BlocksTable(Table):
    source: Features
    column: str | None = None
    devices_per_km2: float | None = Field(default=None, gt=0, le=1e7)

    @model_validator(mode="after")
    def _one_count(self) -> Self:
        self.require_one("column", "devices_per_km2")
        return self


class LanStudy(Study):
    devices: DeviceTable = DeviceTable.model_validate({})
    population: UsersTable | None = None
    blocks: BlocksTable | None = None
    sensors: Annotated[list[SensorTable], BeforeValidator(as_list)] = Field(
        default=[SensorTable(preset=each) for each in ("SAR4", "altimeter", "scatterometer-1")],
        min_length=1,
        max_length=10,
    )
    grid: WorldGridTable = WorldGridTable()

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.require_one("population", "blocks")
        if len({_file_name(each) for each in self.sensors}) < len(self.sensors):
            raise KeyProblem("sensors", "has two alike. Give each a name, with Latin letters.")
        return self


def _file_name(table: SensorTable) -> str:
    return re.sub(r"[^a-z0-9]+", "_", table.label.lower())


def _rounded(row: dict[str, float]) -> dict[str, float]:
    return {
        key: round(value, 2) if key.endswith("_db") else float(f"{value:.6g}")
        for key, value in row.items()
    }


class LansUnderSensors(Job):
    study_type = LanStudy

    def __init__(self, study: LanStudy, workers: Workers) -> None:
        self.study, self.ledger = study, Ledger(study, workers)
        ledger, devices = self.ledger, study.devices
        ledger.settings |= {
            "Method": EDITION,
            "Devices": f"{devices.eirp_dbw:g} dBW less {devices.power_control_db:g} dB, on "
            f"{devices.channels} × {devices.bandwidth_mhz:g} MHz; {devices.outdoor_percent:g} % "
            f"outdoors, else {devices.building_loss_db:g} dB; "
            f"{devices.activity_percent:g} % active",
        }
        ledger.assumptions.append(
            f"By {EDITION}, the devices radiate alike in all directions and load their channels "
            "evenly. A threshold that is a density holds in each channel, as in Tables 4 and 12."
        )
        if unmet := devices.unmet():
            ledger.warnings.append(f"The devices break the text's conditions: {'; '.join(unmet)}.")
        if devices.spread_mhz > _SPREAD_MHZ:
            ledger.warnings.append(
                f"The load is spread over {devices.channels} × {devices.bandwidth_mhz:g} MHz, "
                "which allows more devices than the text's 330 MHz would. Check devices.channels."
            )
        extent = self._read(_SURVEY_DEG, self._window(study.grid.bounds, 0))
        self.cases, cells = [], []
        for table in study.sensors:
            sensor = table.sensor(**_USUAL.get(SENSORS[table.preset].kind, {}))
            table.enter(sensor, ledger)
            places, radius = (extent.latitude, extent.longitude), radius_deg(sensor.footprint_km2)
            chart = Footprints(study.grid, ledger, *places, [sensor.footprint_km2], _SURVEY_DEG)
            cell_deg = chart.grid.cell_deg
            crowds = self._read(cell_deg, self._window(chart.bounds, radius + 3 * cell_deg))
            check_terms(chart.grid, len(crowds.people), radius)
            self.cases.append((table, sensor, chart, crowds))
            cells.append(f"{cell_deg:g}° for {table.label}")
            if sensor.kind == "altimeter":
                ledger.assumptions.append(
                    "The altimeter's allowance follows from its threshold. Table 11 starts from "
                    "0 dBm/km², which is 13.6 dB stricter and does not follow from the text's sum."
                )
        del ledger.settings["Map"]  # So that it comes after the sensors.
        ledger.settings["Map"] = f"Cells of {', '.join(cells)}"

    def describe(self) -> Result:
        names = ", ".join(each.label for each in self.study.sensors)
        return self.ledger.result(
            f"A run would count the devices in each footprint of {names}.", {}
        )

    def run(self) -> Result:
        ledger, devices = self.ledger, self.study.devices
        rasters, layers, findings = {}, {}, []
        rows: list[dict[str, Any]] = []
        for table, sensor, chart, crowds in self.cases:
            grid, name, key = chart.grid, table.label, _file_name(table)
            allowed = devices.allowed(sensor)
            latitude, longitude = (
                (np.floor(each / grid.cell_deg) + 0.5) * grid.cell_deg
                for each in (crowds.latitude, crowds.longitude)
            )
            counts, centred = chart.sums(
                latitude,
                longitude,
                crowds.people,
                sensor.footprint_km2,
                allowed,
                name,
                gathered=True,
            )
            most = float(counts.max())
            margin_db = 10 * math.log10(allowed) - to_decibels(counts)
            rasters[f"margin_{key}"] = grid.raster(
                margin_db,
                title=f"Margin for {name}",
                unit="dB",
                description=f"The {allowed:,.0f} devices allowed, over the most in a footprint "
                "that is centred in the cell. Blank where there are none.",
                harmful="low",
                marks={"Limit": 0},
            )
            layers[f"too_many_{key}"], over_km2 = zone_of_cells(
                grid, counts > allowed, ledger, f"Too many devices for {name}"
            )
            _, place = chart.worst(counts, sensor.footprint_km2)
            row = {
                "footprint_km2": sensor.footprint_km2,
                "allowed_devices": allowed,
                "allowed_per_km2": allowed / sensor.footprint_km2,
                "most_devices": most,
                "most_centred_devices": centred,
                "margin_db": float(margin_db.min()),
                "area_over_km2": over_km2,
            }
            for beam in ("main_beam", "side_lobe"):
                level_dbw = sensor.on_ground_dbw(
                    devices.bandwidth_mhz, main_beam=beam == "main_beam"
                )
                row[f"outdoor_device_{beam}_margin_db"] = devices.threshold_dbw - level_dbw
            rows.append({"sensor": name, **_rounded(row), **place})
            over = "too many, by" if centred > allowed else "perhaps too many, by up to"
            findings.append(
                f"{most:,.0f} for {name}, which allows {allowed:,.0f} "
                f"({over if most > allowed else 'a margin of'} "
                f"{abs(row['margin_db']):.1f} dB)"
            )
        return ledger.result(
            f"The devices in a footprint{' on this map' * bool(self.study.grid.bounds)} number at "
            f"most {'; '.join(findings)}.",
            {
                "edition": EDITION,
                "least_margin_db": min(each["margin_db"] for each in rows),
                "conditions_unmet": devices.unmet(),
                "sensors": rows,
            },
            rasters=rasters,
            layers=layers,
            tables={"sensors": pd.DataFrame(rows)},
        )

    def _window(self, bounds: list[float] | None, margin_deg: float) -> shapely.Geometry | None:
        """The bounds with a margin, or with none given, that of the widest footprint."""
        if bounds is None:
            return None
        widest_km2 = max(each.sensor().footprint_km2 for each in self.study.sensors)
        west, south, east, north = bounds
        along = np.linspace(west, east + 360 * (east < west), 721)
        west, south, east, north = bounds_round(
            np.resize([south, north], 721), along, margin_deg or radius_deg(widest_km2)
        )
        return fold_into_world(shapely.box(west, south, east, north))

    def _read(self, bin_deg: float, window: shapely.Geometry | None) -> Crowds:
        """The devices within a window, gathered in squares."""
        ledger, users, blocks = self.ledger, self.study.population, self.study.blocks
        if users:
            with blame("population"):
                found = users.near(window, bin_deg, ledger)
            ledger.settings["Devices to a person"] = f"{users.devices_per_person:g}"
            return Crowds(found.latitude, found.longitude, found.people * users.devices_per_person)
        assert blocks
        with blame("blocks"):
            source, column = blocks.source, blocks.column or "devices"
            ledger.files += files_of(source)
            if blocks.devices_per_km2:
                parts = shapely.get_parts(ledger.read_shape(source))
                held = [blocks.devices_per_km2 * area_km2(each) for each in parts]
                source = gpd.GeoDataFrame({column: held}, geometry=parts, crs=WGS84)
            ledger.assumptions.append("A block's devices are at its point, or even over its area.")
            return read_crowds(source, bin_deg, column, False, ledger.warnings, window=window)
