"""The interferer at a density along lines, such as vehicles on roads."""

import math

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geokit.analysis.verdicts import name_verdicts, rounded_down
from geokit.analysis.worst_point import worst_point
from geokit.errors import InputError, blame
from geokit.geo.plane import WGS84
from geokit.interference.budget import power_sum, to_decibels
from geokit.methods.separation.cases import Case
from geokit.methods.separation.config import LinesSection
from geokit.methods.separation.sources import Source
from geokit.result import Layer, Notice
from geokit.result.builder import Findings
from geokit.scenario.deployment import OnShapes
from geokit.scenario.loading import load_features
from geokit.scenario.site import Site

_MOST_POINTS = 50_000
# So many points to a beamwidth sum a narrow beam to a few hundredths of a decibel.
_POINTS_PER_BEAMWIDTH = 4
_FINEST_M = 1.0


class Lines:
    """One section's lines, as far as they lie within the calculation radius."""

    def __init__(self, section: LinesSection, key: str, cases: list[Case]) -> None:
        self._section, self._cases, site = section, cases, cases[0].site
        plane, radius_m = site.grid.plane, site.grid.radius_m
        with blame(key):
            shapes, _ = load_features(section.source, site.provenance)
            deployment = OnShapes.along(shapes, section.per_km)
            self._in_plane = shapely.multilinestrings(
                shapely.get_parts(plane.project(deployment.shapes.to_numpy(), 1.05 * radius_m))
            )
            nearest_m = self._in_plane.distance(shapely.Point(0, 0))
            if not nearest_m < radius_m:
                raise InputError(
                    f"No line is within the calculation radius of {radius_m / 1000:g} km. Check "
                    "their CRS, or raise grid.radius_km."
                )
        beam_deg = min(case.station(1).levels().beam.azimuth_width_deg for case in cases)
        across_m = nearest_m * math.radians(beam_deg) / _POINTS_PER_BEAMWIDTH
        spacing_m = max(min(site.path_step_m, across_m), _FINEST_M)
        if beam_deg >= 360:  # The points close up near the site by themselves.
            spacing_m = site.path_step_m
        spread = deployment.spread(
            plane, radius_m=radius_m, spacing_m=spacing_m, most_points=_MOST_POINTS
        )
        self._shapes, self._points = deployment.shapes, spread.points
        self._length_km = float(deployment.transmitters.sum() / section.per_km)
        beyond_km = float(spread.beyond @ deployment.transmitters / section.per_km)
        is_coarse = beam_deg < 360 and spread.spacing_m.max() > 2 * max(across_m, _FINEST_M)
        self._is_open = bool(beyond_km or is_coarse)
        self._state(site, beyond_km, is_coarse)

    def sources(self, heights_m: list[float]) -> list[Source]:
        """For each band, at the worst of some heights."""
        return [self._source(case, heights_m) for case in self._cases]

    def row(self, sources: list[Source]) -> dict[str, object]:
        """From its `sources`. The density is for these lines alone."""
        worst = max(sources, key=lambda each: max(each.single_db, each.aggregate_db))
        single_db = max(each.single_db for each in sources)
        aggregate_db = max(each.aggregate_db for each in sources)
        most_per_km = 0.0 if single_db > 0 else self._section.per_km * 10 ** (-aggregate_db / 10)
        step = 10 ** (math.floor(math.log10(most_per_km or 1)) - 2)
        margins_db = rounded_down(-np.array([aggregate_db, single_db]))
        return {
            "name": self._section.name,
            "verdict": str(name_verdicts(margins_db.min() < 0, np.array(self._is_open))),
            "band": worst.case.name,
            "length_km": round(self._length_km, 2),
            "interferers_per_km": self._section.per_km,
            "aggregate_margin_db": margins_db[0],
            "single_entry_margin_db": margins_db[1],
            "max_interferers_per_km": float(f"{math.floor(most_per_km / step) * step:.3g}"),
        }

    @property
    def shape(self) -> shapely.Geometry:
        return shapely.multilinestrings(shapely.get_parts(self._shapes.to_numpy()))

    def _source(self, case: Case, heights_m: list[float]) -> Source:
        site, points = case.site, self._points
        sight = site.grid.plane.sight(points["longitude"], points["latitude"])
        held_db = to_decibels(points["transmitters"].to_numpy())
        sums_db, peaks = [], []
        for height_m in heights_m:
            levels = case.station(height_m).levels()
            excess_db = site.measure_exactly(levels.on_paths, *sight, height_m)
            sums_db.append(float(power_sum(excess_db + held_db)))
            peaks.append((worst_point(levels, self._in_plane, site.grid.radius_m), height_m))
        peak, height_m = max(peaks, key=lambda each: each[0].level_db)
        longitude, latitude = site.grid.plane.to_degrees(peak.place.real, peak.place.imag)
        return Source(
            name=self._section.name,
            case=case,
            single_db=peak.level_db,
            aggregate_db=max(sums_db),
            worst_name=f"{self._section.name} (worst point)",
            worst_place=(float(latitude), float(longitude)),
            worst_height_m=height_m,
            is_open=self._is_open,
        )

    def _state(self, site: Site, beyond_km: float, is_coarse: bool) -> None:
        name, provenance = self._section.name, site.provenance
        provenance.settings[f"Lines: {name}"] = (
            f"{self._section.per_km:g} interferers per km, over {self._length_km:,.1f} km"
        )
        provenance.assume(
            Notice(
                "lines-mean-and-single",
                "On lines, the aggregate is the mean for evenly spread interferers. One interferer "
                "at the worst point must meet the criterion too.",
            )
        )
        if beyond_km:
            provenance.warn(
                Notice(
                    "lines-beyond-radius",
                    f'{beyond_km:,.1f} km of "{name}" lies beyond the calculation radius, and is '
                    "not counted.",
                    "Raise grid.radius_km, or cut the lines where the study is to end.",
                )
            )
        if is_coarse:
            provenance.warn(
                Notice(
                    "lines-too-long-for-beam",
                    f'The points that stand for "{name}" may be too far apart for the victim\'s '
                    "narrow beam.",
                    "Give the lines near the site a [[lines]] of their own.",
                )
            )


def add_lines(lines: list[Lines], heights_m: list[float], findings: Findings) -> list[Source]:
    sources = [each.sources(heights_m) for each in lines]
    table = pd.DataFrame(each.row(own) for each, own in zip(lines, sources, strict=True))
    findings.tables["lines"] = table
    findings.layers["lines"] = Layer(
        features=gpd.GeoDataFrame(table, geometry=[each.shape for each in lines], crs=WGS84),
        title="Lines",
        kind="link",
        class_column="verdict",
    )
    return [each for own in sources for each in own]
