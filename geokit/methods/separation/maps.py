"""The interferer anywhere around the site: margin maps, zones and separation distances."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike

from geokit.analysis.beyond_radius import note_reach
from geokit.analysis.layers import rows_layer, shape_layer, shape_row
from geokit.analysis.separation import Separation, find_separations
from geokit.analysis.zones import TracedZone, trace_zone, zone_at_radius
from geokit.arrays import Floats
from geokit.geo.polygons import circle
from geokit.methods.separation.cases import Case
from geokit.result import Curve, Notice, Raster, Series
from geokit.result.builder import Findings

_MOST_CURVE_POINTS = 400
_FEW_CELLS = 15
_DEGREES = np.arange(360) + 0.5
# The shares of the separation distance at which the margin is drawn against azimuth.
_RINGS = (0.25, 0.5, 1.0)


@dataclass(frozen=True)
class Mapped:
    """One band at one height."""

    case: Case
    height_m: float
    found: Separation
    zone: TracedZone

    @property
    def name(self) -> str:
        return f"{self.case.name}, {self.height_m:g} m"

    @property
    def separation_km(self) -> float:
        """If the zone is cut off, it is the calculation radius."""
        if self.found.cut_off:
            return self.case.site.grid.radius_m / 1000
        return float(_kilometres(self.found.reach_m.max()))

    @property
    def azimuth_deg(self) -> float:
        return float(_DEGREES[self.found.reach_m.argmax()])


def map_cases(cases: list[Case], heights_m: list[float]) -> list[Mapped]:
    pairs = [(case, height_m) for case in cases for height_m in heights_m]
    stations = [(case.site, case.station(height_m)) for case, height_m in pairs]
    mapped = []
    for found, (case, height_m) in zip(find_separations(stations), pairs, strict=True):
        zone = trace_zone(case.site.grid, found.margin_db < 0, [found.narrow])
        mapped.append(Mapped(case, height_m, found, replace(zone, cut_off=found.cut_off)))
        note_reach(case.site.provenance, case.site, case.minimum_coupling_loss_db)
    return mapped


def deciding(mapped: list[Mapped]) -> Mapped:
    """The one with the greatest distance. Of equals, that with the least margin there."""
    return max(mapped, key=lambda each: (each.separation_km, -each.found.by_degree_db[:, -1].min()))


def report_maps(mapped: list[Mapped]) -> tuple[Findings, float]:
    """With the area of the exclusion zone in km²."""
    worst = deciding(mapped)
    site, findings = worst.case.site, Findings({})
    least_db = np.minimum.reduce([each.found.margin_db for each in mapped])
    whose = worst.name if len(mapped) == 1 else "the worst band and height"
    findings.rasters["margin"] = _raster(worst, least_db, whose)
    if len(mapped) > 1:
        for each in sorted(mapped, key=lambda each: -each.separation_km):
            name = f"margin_{each.case.key}_{each.height_m:g}m".replace(".", "_")
            findings.rasters[name] = _raster(each, each.found.margin_db, each.name)
    zone = trace_zone(site.grid, least_db < 0, [each.found.narrow for each in mapped])
    if cut_off := any(each.zone.cut_off for each in mapped):
        site.provenance.warn(zone_at_radius("The exclusion zone"))
    title = "Exclusion zone" if len(mapped) == 1 else "Exclusion zone of all bands and heights"
    site.check_leak(
        title, zone.shape, worst.case.station(worst.height_m).levels().on_paths, worst.height_m
    )
    findings.layers["zone"], area_km2 = shape_layer(
        zone.shape,
        title,
        cut_off=cut_off,
        description="Where one interferer would exceed the protection criterion.",
    )
    table = pd.DataFrame(map(_row, mapped))
    zones = [
        shape_row(each.zone.shape, each.name, **_row(each))
        for each in sorted(mapped, key=lambda each: -each.zone.area_km2)
    ]
    findings.layers["zones"] = rows_layer(
        zones, "Zone of each band and height", "contour", visible=False
    )
    if site.scenario.has_relief and 1000 * worst.separation_km < _FEW_CELLS * site.grid.cell_m:
        site.provenance.warn(
            Notice(
                "separation-of-few-cells",
                "The separation distance is only a few cells, and may be two cells too long.",
                "Make grid.cell_m and grid.radius_km smaller.",
                for_operator=True,
            )
        )
    if worst.separation_km and not cut_off:
        _add_circle(worst, findings)
    findings.tables["separation"] = table
    findings.tables["separation_by_azimuth"] = pd.DataFrame(
        {"azimuth_deg": _DEGREES}
        | {
            f"separation_{each.case.key}_{each.height_m:g}m_km": _kilometres(each.found.reach_m)
            for each in mapped
        }
    )
    findings.results |= {
        # A figure that the map's edge sets must not be read as the distance.
        "separation_more_than_km" if cut_off else "separation_km": worst.separation_km,
        "minimum_coupling_loss_db": round(worst.case.minimum_coupling_loss_db, 2),
        "frequency_ghz": worst.case.band.frequency_ghz,
        "height_m": worst.height_m,
        "zone_area_at_least_km2" if cut_off else "zone_area_km2": area_km2,
    }
    _add_curves(mapped, worst, findings)
    return findings, area_km2


def _kilometres(distance_m: ArrayLike) -> Floats:
    """Rounded up: to a metre under 0.1 km, to 10 m under 10 km, and else to 100 m."""
    step_m = np.select([np.less(distance_m, 100), np.less(distance_m, 10_000)], [1, 10], 100)
    return np.asarray(np.ceil(np.round(np.divide(distance_m, step_m), 6)) * step_m / 1000)


def _row(mapped: Mapped) -> dict[str, Any]:
    case = mapped.case
    return {
        "band": case.name,
        "frequency_ghz": case.band.frequency_ghz,
        "height_m": mapped.height_m,
        "minimum_coupling_loss_db": round(case.minimum_coupling_loss_db, 2),
        "separation_km": mapped.separation_km,
        "median_separation_km": float(_kilometres(np.median(mapped.found.reach_m))),
        "area_km2": mapped.zone.area_km2,
        "cut_off": mapped.zone.cut_off,
    }


def _raster(mapped: Mapped, margin_db: Floats, whose: str) -> Raster:
    return mapped.case.site.raster(
        margin_db,
        title=f"Margin: {whose}",
        unit="dB",
        description="The protection criterion less the interference from one interferer here",
        harmful="low",
        marks={"Criterion": 0},
    )


def _add_circle(worst: Mapped, findings: Findings) -> None:
    site, distance = worst.case.site, f"{worst.separation_km:g} km"
    shape = circle(site.grid.plane, 1000 * worst.separation_km)
    columns = {"separation_km": worst.separation_km}
    findings.layers["separation"], _ = shape_layer(
        shape, f"Separation distance, {distance}", "outline", columns=columns
    )
    if np.ptp(worst.found.reach_m) > site.grid.cell_m:  # A round zone has no farthest point.
        place = site.grid.plane.travel(worst.azimuth_deg, 1000 * worst.separation_km)
        row = {"name": distance, **columns, "geometry": shapely.Point(*place)}
        findings.layers["worst_point"] = rows_layer(
            [row], "Farthest place in the zone", "station", is_worst_point=True
        )


def _add_curves(mapped: list[Mapped], worst: Mapped, findings: Findings) -> None:
    """The deciding band's come first, since a report prints only the first few."""
    names = dict.fromkeys(each.case.name for each in [worst, *mapped])
    for name in names:
        own = [each for each in mapped if each.case.name == name]
        key = own[0].case.key
        findings.curves[f"margin_by_distance_{key}"] = Curve(
            title=f"Margin on the worst azimuth: {name}",
            x_label="Distance from the site, km",
            y_label="Margin, dB",
            series=[_by_distance(each) for each in own],
            y_marks={"Criterion": 0},
        )
        findings.curves[f"margin_by_azimuth_{key}"] = _by_azimuth(deciding(own))


def _by_distance(mapped: Mapped) -> Series:
    """Each point has the least margin of a stretch, so that thinning hides no hilltop."""
    distance_m, least_db = mapped.found.distance_m, mapped.found.by_degree_db.min(axis=0)
    stretches_m = np.linspace(0, distance_m[-1], _MOST_CURVE_POINTS + 1)[1:]
    firsts = np.unique(np.searchsorted(distance_m, stretches_m))
    return Series(
        name=f"{mapped.height_m:g} m high",
        x=distance_m[firsts] / 1000,
        y=np.minimum.reduceat(least_db, firsts),
    )


def _by_azimuth(mapped: Mapped) -> Curve:
    """Of all the ground from a distance outwards, since one ring may lie in a valley."""
    distance_m, margin_db = mapped.found.distance_m, mapped.found.by_degree_db
    series = []
    for share in _RINGS:
        ring_km = float(_kilometres(share * (mapped.found.reach_m.max() or distance_m[-1])))
        first = min(int(np.searchsorted(distance_m, 1000 * ring_km)), len(distance_m) - 1)
        least_db = margin_db[:, first:].min(axis=1)
        series.append(Series(name=f"{ring_km:g} km or more", x=_DEGREES, y=least_db))
    return Curve(
        title=f"Least margin by azimuth: {mapped.name}",
        x_label="Azimuth from the site, degrees",
        y_label="Margin, dB",
        series=series,
        y_marks={"Criterion": 0},
    )
