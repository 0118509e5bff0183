"""The layers, rasters, tables and curves of the deterministic study."""

from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from geokit.analysis.layers import rows_layer, shape_layer
from geokit.arrays import Floats
from geokit.geo.plane import WGS84
from geokit.geo.polygons import area_km2, repair
from geokit.methods.sf1719.config import SharingStudy
from geokit.methods.sf1719.presets import EDITION
from geokit.methods.sf1719.single_entry import (
    OFFSETS_DEG,
)
from geokit.methods.sf1719.wording import name_way
from geokit.methods.sf1719.zone_verdict import criteria_db, say_km
from geokit.result import Curve, Layer, Notice, Raster, Series
from geokit.result.builder import Findings
from geokit.scenario.region import Region
from geokit.scenario.victims import Victims

_MOST_CURVES = 6


class ZoneReport:
    """The parts of a result that show the zones."""

    def __init__(
        self,
        study: SharingStudy,
        region: Region,
        receivers: Victims,
        service_area: shapely.Geometry | None,
    ) -> None:
        self.study, self.region, self.receivers = study, region, receivers
        self.provenance, self.names = region.provenance, receivers.listed_names
        self.service_area = service_area

    def findings(
        self, shapes: list[shapely.MultiPolygon], separations_km: list[Floats], cut_off: bool
    ) -> Findings:
        figures = {
            "threshold_dbw": [round(float(each), 2) for each in self.receivers.limits_dbw[0]],
            "main_beam_km": [float(each[len(each) // 2]) for each in separations_km],
            "back_lobe_km": [float(each[0]) for each in separations_km],
            "max_distance_km": [float(each.max()) for each in separations_km],
            "area_km2": [round(area_km2(shape), 3) for shape in shapes],
        }
        listed = pd.DataFrame({"name": list(self.names), **figures})
        union = repair(shapely.union_all(shapes))
        results: dict[str, Any] = {
            "edition": EDITION,
            "model": self.study.propagation.edition,
            "preset": self.study.preset,
            "zone_area_km2": round(area_km2(union), 3),
            "max_distance_km": float(listed["max_distance_km"].max()),
            "receivers": listed.to_dict("records"),
        }
        layers = self._zone_layers(union, results["zone_area_km2"], listed, shapes, cut_off)
        if self.service_area is not None:
            layers["service_area"] = self._lose_service(self.service_area, union, results)
        layers["receivers"] = self.receiver_layer(figures)
        return Findings(results, layers=layers, tables={"receivers": listed})

    def rasters(self, ratio_db: Floats, margin_db: Floats) -> dict[str, Raster]:
        return {
            "margin": self.region.raster(
                margin_db,
                title="Single-entry long-term margin",
                unit="dB",
                description="The criterion less the interference from one terminal in the cell, "
                "at the worst-affected receiver",
                harmful="low",
                marks={"Criterion": 0},
            ),
            "i_over_n": self.region.raster(
                ratio_db,
                title="Single-entry I/N",
                unit="dB",
                description="At the worst-affected receiver, from one terminal in the cell",
                marks={"Strictest criterion": round(float(criteria_db(self.receivers).min()), 2)},
            ),
        }

    def add_separation(
        self, found: Findings, beams_deg: list[float], separations_km: list[Floats]
    ) -> None:
        found.tables["separation"] = pd.concat(
            pd.DataFrame(
                {
                    "name": name,
                    "azimuth_deg": ((beam_deg + OFFSETS_DEG) % 360).round(4),
                    "off_axis_deg": OFFSETS_DEG,
                    "separation_km": distances_km,
                }
            )
            for name, beam_deg, distances_km in zip(
                self.names, beams_deg, separations_km, strict=True
            )
        ).reset_index(drop=True)
        title = f"Separation distance {name_way(self.study)}"
        if len(self.names) > _MOST_CURVES:
            title += f": the {_MOST_CURVES} longest zones"
        longest = found.tables["receivers"]["max_distance_km"].nlargest(_MOST_CURVES).index
        found.curves["separation"] = Curve(
            title=title,
            x_label="Azimuth from the main beam (°)",
            y_label="Separation distance (km)",
            series=[
                Series(name=self.names[row], x=OFFSETS_DEG, y=separations_km[row])
                for row in longest
            ],
        )

    def farthest_point(self, separation: pd.DataFrame) -> Layer:
        """Of equal distances, as around a hub, the one nearest to the main beam is shown."""
        ranked = separation.assign(aside_deg=separation["off_axis_deg"].abs()).sort_values(
            ["separation_km", "aside_deg"], ascending=[False, True]
        )
        farthest, rows = ranked.iloc[0], []
        if distance_km := float(farthest["separation_km"]):
            plane = self.receivers.plane(int(ranked.index[0]) // len(OFFSETS_DEG))
            place = plane.travel(farthest["azimuth_deg"], 1000 * distance_km)
            rows.append(
                {
                    "name": f"{say_km(distance_km)} from {farthest['name']}",
                    "separation_km": distance_km,
                    "geometry": shapely.Point(*map(float, place)),
                }
            )
        return rows_layer(rows, "Greatest separation distance", "station", is_worst_point=True)

    def receiver_layer(self, figures: dict[str, Any]) -> Layer:
        features = self.region.stations.assign(**figures)
        return Layer(features=features, title="FS receivers (victims)", kind="station")

    def _zone_layers(
        self,
        union: shapely.Geometry,
        size_km2: float,
        listed: pd.DataFrame,
        shapes: list[Any],
        cut_off: bool,
    ) -> dict[str, Layer]:
        whole, _ = shape_layer(
            union,
            "Exclusion zone",
            cut_off=cut_off,
            columns={"area_km2": size_km2},
            description="Where one terminal would exceed a receiver's long-term criterion.",
        )
        layers = {"exclusion_zone": whole}
        if len(shapes) > 1:
            each = gpd.GeoDataFrame(listed.copy(), geometry=shapes, crs=WGS84)
            layers["receiver_zones"] = Layer(
                features=each[~each.is_empty].reset_index(drop=True),
                title="Each receiver's zone",
                kind="outline",
                visible=False,
            )
        return layers

    def _lose_service(
        self, area: shapely.Geometry, union: shapely.Geometry, results: dict[str, Any]
    ) -> Layer:
        """Adds the figures to `results`."""
        whole_km2, lost_area_km2 = area_km2(area), area_km2(repair(area.intersection(union)))
        if not lost_area_km2 and not union.is_empty:
            words = "No zone touches the service area."
            self.provenance.warn(
                Notice("sf1719-service-area-untouched", words, "Check its position.")
            )
        figures = {
            "service_area_km2": round(whole_km2, 3),
            "lost_area_km2": round(lost_area_km2, 3),
            "lost_area_percent": round(100 * lost_area_km2 / whole_km2, 4),
        }
        results |= figures
        features = gpd.GeoDataFrame(
            [{"name": "Service area", **figures}], geometry=[area], crs=WGS84
        )
        return Layer(features=features, title="Service area", kind="outline")
