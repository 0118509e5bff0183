"""The method `RS.1632`: the aggregate interference of RLANs at 5.3 GHz into EESS active sensors."""

import math
from collections.abc import Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geokit.analysis.footprints import Footprints, radius_deg
from geokit.analysis.layers import peak_layer, zone_of_cells
from geokit.analysis.world_peak import area_excesses_db
from geokit.config.method import Method
from geokit.errors import blame
from geokit.geo.plane import WGS84
from geokit.geo.polygons import area_km2, fold_into_world
from geokit.geo.world import bounds_around
from geokit.inputs.features.shapes import files_of
from geokit.inputs.population.world import PopulationPoints, read_population_points
from geokit.interference.beneath import check_terms
from geokit.interference.budget import to_decibels
from geokit.interference.itu.f1613_rs1632 import SENSORS
from geokit.methods.rs1632.config import LanStudy, file_name
from geokit.methods.rs1632.verdict import EDITION, DeviceCount, conclude
from geokit.result import Notice, Result
from geokit.result.builder import Findings, build_result
from geokit.result.phrases import say_against
from geokit.scenario.loading import load_shape
from geokit.workers import Workers

# How RS.1632's studies differ from F.1613's of the same sensors.
_USUAL: dict[str, dict[str, float]] = {
    "SAR": {"flat_earth": True},
    "altimeter": {"other_losses_db": 1},
}
# The squares in which a first reading finds how far the devices extend.
_SURVEY_DEG = 0.05
# RS.1632's widest load, which it rounds to 330 MHz.
_SPREAD_MHZ = 331


def _rounded(row: dict[str, float]) -> dict[str, float]:
    return {
        key: round(value, 2) if key.endswith("_db") else float(f"{value:.6g}")
        for key, value in row.items()
    }


class LansUnderSensors(Method):
    study_type = LanStudy

    def __init__(self, study: LanStudy, workers: Workers) -> None:
        self.study, self.provenance = study, study.provenance()
        provenance, devices = self.provenance, study.device
        provenance.settings |= {
            "Method": EDITION,
            "Devices": f"{devices.eirp_dbw:g} dBW less {devices.power_control_db:g} dB, on "
            f"{devices.channels} × {devices.bandwidth_mhz:g} MHz; {devices.outdoor_percent:g} % "
            f"outdoors, the rest behind {devices.building_loss_db:g} dB of building loss; "
            f"{devices.active_percent:g} % active",
        }
        provenance.assume(
            Notice(
                "rs1632-even-load",
                f"By {EDITION}, the devices radiate equally in all directions and load their "
                "channels evenly. A threshold that is a density holds in each channel, as in "
                "Tables 4 and 12.",
            )
        )
        if unmet := devices.unmet():
            provenance.warn(
                Notice(
                    "rs1632-conditions-unmet",
                    f"The devices do not meet these conditions of RS.1632: {'; '.join(unmet)}.",
                )
            )
        if devices.spread_mhz > _SPREAD_MHZ:
            provenance.warn(
                Notice(
                    "rs1632-load-too-wide",
                    f"The load is spread over {devices.channels} × {devices.bandwidth_mhz:g} MHz, "
                    "which allows more devices than the 330 MHz of RS.1632 would.",
                    "Check device.channels.",
                )
            )
        extent = self._read(_SURVEY_DEG, self._window(study.grid.bounds, 0))
        self.cases, cells = [], []
        for section in study.sensor:
            sensor = section.sensor(**_USUAL.get(SENSORS[section.preset].kind, {}))
            section.enter(sensor, provenance)
            places, radius = (extent.latitude, extent.longitude), radius_deg(sensor.footprint_km2)
            chart = Footprints(
                provenance,
                workers,
                *places,
                [sensor.footprint_km2],
                _SURVEY_DEG,
                cell_deg=study.grid.cell_deg,
                bounds=study.grid.bounds,
            )
            cell_deg = chart.grid.cell_deg
            points = self._read(cell_deg, self._window(chart.bounds, radius + 3 * cell_deg))
            check_terms(chart.grid, len(points.people), radius)
            self.cases.append((section, sensor, chart, points))
            cells.append(f"{cell_deg:g}° for {section.label}")
            if sensor.kind == "altimeter":
                provenance.assume(
                    Notice(
                        "rs1632-altimeter-allowance",
                        "The altimeter's allowance follows from its threshold. Table 11 starts "
                        "from 0 dBm/km², which is 13.6 dB stricter and does not follow from the "
                        "Recommendation's own sum.",
                    )
                )
        del provenance.settings["Map"]  # So that it comes after the sensors.
        provenance.settings["Map"] = f"Cells of {', '.join(cells)}"

    def describe(self) -> Result:
        names = ", ".join(each.label for each in self.study.sensor)
        return build_result(
            self.provenance, f"A run would count the devices in each footprint of {names}.", {}
        )

    def run(self) -> Result:
        provenance, devices = self.provenance, self.study.device
        findings, found = Findings({"edition": EDITION}), []
        rows: list[dict[str, Any]] = []
        for section, sensor, chart, points in self.cases:
            grid, name, key = chart.grid, section.label, file_name(section)
            allowed = devices.allowed(sensor)
            latitude, longitude = (
                (np.floor(each / grid.cell_deg) + 0.5) * grid.cell_deg
                for each in (points.latitude, points.longitude)
            )
            counts, centred = chart.sums(
                latitude,
                longitude,
                points.people,
                sensor.footprint_km2,
                allowed,
                name,
                gathered=True,
            )
            most = float(counts.max())
            margin_db = 10 * math.log10(allowed) - to_decibels(counts)
            findings.rasters[f"margin_{key}"] = grid.raster(
                margin_db,
                title=f"Aggregate margin for {name}",
                unit="dB",
                description=f"The ratio of the {allowed:,.0f} devices allowed to the highest "
                "number in a footprint that is centred in the cell. Blank where there are none.",
                harmful="low",
                marks={"Criterion": 0},
            )
            findings.layers[f"over_limit_{key}"], over_km2 = zone_of_cells(
                grid, counts > allowed, provenance, f"Criterion exceeded for {name}"
            )
            _, place = chart.worst(counts, sensor.footprint_km2)
            row = {
                "footprint_km2": sensor.footprint_km2,
                "allowed_devices": allowed,
                "allowed_per_km2": allowed / sensor.footprint_km2,
                "max_devices": most,
                "max_centred_devices": centred,
                "margin_db": float(margin_db.min()),
                "area_over_km2": over_km2,
            }
            for beam in ("main_beam", "side_lobe"):
                level_dbw = sensor.on_ground_dbw(
                    devices.bandwidth_mhz, main_beam=beam == "main_beam"
                )
                row[f"outdoor_device_{beam}_margin_db"] = devices.threshold_dbw - level_dbw
            rows.append({"sensor": name, **_rounded(row), **place})
            found.append(
                DeviceCount(
                    section=section,
                    sensor=sensor,
                    place=place,
                    allowed=allowed,
                    most=most,
                    centred=centred,
                    areas_db=area_excesses_db(grid, -margin_db),
                )
            )
        ranked = sorted(found, key=lambda each: each.margin_db)
        worst, first = ranked[0], f"margin_{file_name(ranked[0].section)}"
        # The first raster is the one that is drawn.
        findings.rasters = {first: findings.rasters[first]} | findings.rasters
        findings.layers["worst_point"] = peak_layer(
            worst.place,
            f"Worst footprint of {worst.section.label}",
            f"{say_against(worst.margin_db)} the criterion",
            aggregate_margin_db=round(worst.margin_db, 2),
        )
        conclusion, answer = conclude(self.study, ranked, provenance.warnings)
        findings.sentences.append(answer)
        findings.results |= {
            "margin_db": min(each["margin_db"] for each in rows),
            "conditions_unmet": devices.unmet(),
            "sensors": rows,
        }
        findings.tables["sensors"] = pd.DataFrame(rows)
        return findings.result(provenance, conclusion)

    def _window(self, bounds: Sequence[float] | None, margin_deg: float) -> shapely.Geometry | None:
        """The bounds with a margin, or with none given, that of the widest footprint."""
        if bounds is None:
            return None
        widest_km2 = max(each.sensor().footprint_km2 for each in self.study.sensor)
        west, south, east, north = bounds
        along = np.linspace(west, east + 360 if east < west else east, 721)
        west, south, east, north = bounds_around(
            np.resize([south, north], 721), along, margin_deg or radius_deg(widest_km2)
        )
        return fold_into_world(shapely.box(west, south, east, north))

    def _read(self, bin_deg: float, window: shapely.Geometry | None) -> PopulationPoints:
        """The devices within a window, gathered in squares."""
        provenance, users, blocks = self.provenance, self.study.population, self.study.blocks
        if users:
            with blame("population"):
                found = users.build(provenance).near(window, bin_deg)
            provenance.settings["Devices per person"] = f"{users.devices_per_person:g}"
            return PopulationPoints(
                found.latitude, found.longitude, found.people * users.devices_per_person
            )
        assert blocks
        with blame("blocks"):
            source, column = blocks.source, blocks.column or "devices"
            provenance.files += files_of(source)
            if blocks.devices_per_km2:
                parts = shapely.get_parts(load_shape(source, provenance))
                held = [blocks.devices_per_km2 * area_km2(each) for each in parts]
                source = gpd.GeoDataFrame({column: held}, geometry=parts, crs=WGS84)
            provenance.assume(
                Notice(
                    "rs1632-block-spread",
                    "A block's devices are at its point, or spread evenly over its area.",
                )
            )
            return read_population_points(
                source, bin_deg, column, False, provenance.warnings, window=window
            )
