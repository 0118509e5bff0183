"""The transmitters against [threshold]: heatmaps, contours, protected areas and borders."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geokit.analysis.area_aggregates import highest_aggregates, unexamined_levels
from geokit.analysis.combined_map import CombinedMap
from geokit.analysis.level_map import LevelMap
from geokit.analysis.neighbours import AREA, BEYOND, BORDER, Borders, Neighbours, named_areas
from geokit.analysis.unassessed import ELEVATION_ADVICE
from geokit.analysis.verdicts import FAILS, NOT_ASSESSED, name_verdicts, rounded_down
from geokit.arrays import finite
from geokit.config.threshold import ThresholdSection
from geokit.errors import blame
from geokit.geo.plane import WGS84
from geokit.interference.budget import power_sum
from geokit.methods.coordination.config import BordersSection, CoordinationStudy
from geokit.methods.coordination.findings import CoordinationFindings
from geokit.result import Layer, Notice
from geokit.result.phrases import count, some
from geokit.result.provenance import Provenance
from geokit.scenario.interferers import Interferers
from geokit.scenario.loading import load_area
from geokit.scenario.region import Region


class Levels:
    def __init__(
        self,
        study: CoordinationStudy,
        threshold: ThresholdSection,
        region: Region,
        transmitters: Interferers,
    ) -> None:
        self._study, self._threshold = study, threshold
        self._region, self._sending = region, transmitters
        self._provenance = region.provenance
        self._neighbours = read_neighbours(study, transmitters, region.provenance)
        self._map = LevelMap(region, transmitters, threshold.build(), self._neighbours)
        self.survey = self._map.survey

    def add_to(self, findings: CoordinationFindings) -> None:
        region, threshold, borders = self._region, self._threshold, self._study.borders
        lower_db = borders.inside_reduction_db if borders else 0
        combined = self._map.run(lower_db)
        limit = f"{threshold.level:g} {self._map.unit}"
        findings.rasters |= {
            "aggregate": self._map.aggregate(combined),
            "margin": region.raster(
                threshold.level - combined.total,
                title="Margin",
                unit="dB",
                description=f"How far the aggregate is under {limit}",
                harmful="low",
                marks={"Threshold": 0},
            ),
            "strongest": region.raster(
                combined.strongest,
                title="Strongest transmitter",
                unit="",
                description="Its number in the layer of transmitters",
                names=tuple(self._sending.names),
            ),
        }
        findings.layers["over_limit"], area = combined.zone(
            combined.total,
            f"Over {limit}",
            "Where all the transmitters together exceed the threshold.",
        )
        findings.layers["transmitter_contours"] = combined.contours("Each transmitter's contour")
        findings.transmitters["area_over_km2"] = combined.area_km2
        findings.results |= {"area_over_km2": area, "transmitters_mapped": len(self.survey.rows)}
        findings.clauses.append(f"the aggregate exceeds {limit} over {combined.say_km2(area)}")
        if self._study.given("borders", "protected_areas"):
            findings.unexamined |= combined.cut_off(lower_db)
            self._warn_if_too_near()
            self._warn_of_far_places(findings)
            peaks = self._add_peaks(combined.peaks, findings)
            self._warn_of_tilts(combined.peaks, findings)
            if self._study.protected_areas is not None:
                self._add_areas(combined, findings)
            if borders is not None:
                self._add_borders(borders, peaks[peaks["line"] != AREA], findings)

    def _warn_of_far_places(self, findings: CoordinationFindings) -> None:
        if not (beyond := self._neighbours.beyond):
            return
        findings.unexamined[list(beyond)] = True
        places = list(dict.fromkeys(name for names, _ in beyond.values() for name in names))
        far_km = max(km for _, km in beyond.values())
        self._provenance.warn(
            Notice(
                "land-beyond-radius",
                f"Land of {some(places)} lies beyond the {self._study.grid.radius_km:g} km "
                f"examined round {some(self._sending.names[list(beyond)])}. Any high ground there "
                f"in plain sight could be over the limit, as far as about {far_km:,.0f} km.",
                "Raise grid.radius_km to be sure.",
            )
        )

    def _warn_of_tilts(self, peaks: pd.DataFrame, findings: CoordinationFindings) -> None:
        over = peaks["if_tilted"] > self._threshold.level - peaks["lower_db"]
        doubtful = np.isin(np.arange(len(self._sending)), peaks["row"][over])
        doubtful &= findings.margin_db >= 0
        if doubtful.any():
            findings.unexamined |= doubtful
            self._provenance.warn(
                Notice(
                    "verdict-needs-elevation",
                    "These dishes have no elevation, and would exceed the threshold on a border "
                    f"or in a protected area if tilted: {some(self._sending.names[doubtful])}.",
                    ELEVATION_ADVICE,
                )
            )

    def _warn_if_too_near(self) -> None:
        names = self._sending.names
        if len(within := names[self._neighbours.within]):
            self._provenance.warn(
                Notice(
                    "transmitter-inside-area",
                    f"These stand within a protected area or a neighbour: {some(within)}. Their "
                    "worst point may be as near as 1 m from the mast, where no path model is "
                    "reliable.",
                )
            )
        if len(coarse := names[self._neighbours.coarse_blocks]):
            self._provenance.warn(
                Notice(
                    "block-near-area",
                    "One point stands badly for a block within its own width of a protected area "
                    f"or a border: {some(coarse)}.",
                    "Make block_km smaller.",
                )
            )

    def _add_peaks(self, found: pd.DataFrame, findings: CoordinationFindings) -> pd.DataFrame:
        # Land beyond a border is listed only where its level is higher, as on a hill.
        on_border = found["level"].where(found["line"] == BORDER)
        on_border = on_border.groupby([found["row"], found["place"]]).transform("max")
        found = found[~((found["line"] == BEYOND) & (found["level"] < on_border + 0.01))]
        rows, level = found["row"].to_numpy(int), found["level"].to_numpy(float)
        margin_db = self._threshold.level - found["lower_db"].to_numpy(float) - level
        np.minimum.at(findings.margin_db, rows, margin_db)
        peaks = pd.DataFrame(
            {
                "transmitter": self._sending.names[rows],
                "transmitter_number": rows + 1,
                "place": found["place"],
                "line": found["line"],
                self._threshold.quantity: level.round(3),
                "margin_db": rounded_down(margin_db),
                "latitude": found["latitude"].astype(float).round(6),
                "longitude": found["longitude"].astype(float).round(6),
            }
        ).sort_values(["margin_db", "transmitter_number"], kind="stable", ignore_index=True)
        findings.tables["peaks"] = peaks
        points = gpd.points_from_xy(peaks["longitude"], peaks["latitude"])
        features = gpd.GeoDataFrame(
            peaks.assign(excess_db=-peaks["margin_db"]), geometry=points, crs=WGS84
        )
        labels = peaks[["transmitter", "place", "line"]].to_numpy()
        features.insert(0, "name", [f"{name} at {place}, {line}" for name, place, line in labels])
        findings.layers["peaks"] = Layer(
            features=features,
            title="Highest levels, less the limit (over 0 fails)",
            kind="station",
            description="Where each transmitter is strongest on a border or in a protected area.",
            value_column="excess_db",
            unit="dB",
            visible=False,
        )
        return peaks

    def _add_areas(self, combined: CombinedMap, findings: CoordinationFindings) -> None:
        areas, limit = self._neighbours.areas, self._threshold.level
        peaks = combined.peaks[combined.peaks["line"] == AREA]
        found = highest_aggregates(self.survey, areas, peaks, combined.total)
        highest = found["level"].to_numpy(float)
        margin_db = rounded_down(limit - highest)
        left_out = unexamined_levels(self.survey, areas, combined.rim_level, peaks)
        unreached = np.isnan(highest)
        doubtful = power_sum([np.nan_to_num(highest, nan=-np.inf), left_out], axis=0) > limit
        in_sight = {name for names, _ in self._neighbours.beyond.values() for name in names}
        verdict = name_verdicts(
            margin_db < 0, unreached | doubtful | areas["name"].isin(in_sight).to_numpy()
        )
        worst = peaks.sort_values("level", ascending=False, kind="stable").drop_duplicates("place")
        names = pd.Series(self._sending.names[worst["row"].to_numpy(int)], worst["place"])
        columns: dict[str, Any] = {
            "verdict": verdict,
            self._threshold.quantity: finite(highest).round(2),
            "margin_db": margin_db,
            "worst_transmitter": names.reindex(areas["name"]).fillna("").to_numpy(),
            "worst_latitude": found["latitude"].to_numpy(float).round(6),
            "worst_longitude": found["longitude"].to_numpy(float).round(6),
        }
        layer = Layer(features=areas.assign(**columns), title="Protected areas", kind="outline")
        findings.layers["protected_areas"] = layer
        over, left_open = (list(areas["name"][verdict == each]) for each in (FAILS, NOT_ASSESSED))
        findings.results["protected_areas_exceeded"] = over
        findings.results["protected_areas_not_assessed"] = left_open
        if over or not left_open:
            findings.clauses.append(
                f"the threshold is exceeded in {some(over) or 'no protected area'}"
            )
        if left_open:
            findings.clauses.append(f"the aggregate is not assessed in {some(left_open)}")
        if unreached.any():
            self._provenance.warn(
                Notice(
                    "area-not-reached",
                    f"No transmitter's map reaches {some(list(areas['name'][unreached]))}, so no "
                    "level is known there.",
                )
            )
        if (doubtful := doubtful & ~unreached & (verdict == NOT_ASSESSED)).any():
            self._provenance.warn(
                Notice(
                    "area-aggregate-not-assessed",
                    f"The aggregate in {some(list(areas['name'][doubtful]))} could exceed the "
                    "threshold through transmitters that are over grid.radius_km from part of "
                    "it, or dishes with no elevation.",
                    "Raise the radius, and give each dish its elevation.",
                )
            )

    def _add_borders(
        self, borders: BordersSection, peaks: pd.DataFrame, findings: CoordinationFindings
    ) -> None:
        failing, neighbours = peaks[peaks["margin_db"] < 0], self._neighbours
        asked = failing.groupby("transmitter_number")["place"].agg(
            lambda each: ", ".join(sorted(set(each)))
        )
        numbers = np.arange(1, len(self._sending) + 1)
        findings.transmitters["countries"] = asked.reindex(numbers).fillna("").to_numpy()
        findings.results["countries"] = countries = sorted(set(failing["place"]))
        findings.clauses.append(
            f"{count(len(asked), 'transmitter')} must be coordinated with {some(countries)}"
            if countries
            else "no transmitter alone is over the limit on a neighbour's border within "
            f"{self._study.grid.radius_km:g} km"
        )
        met = neighbours.countries.iloc[sorted(neighbours.met)]
        shown = met.intersection(self._region.plane.window(1000 * self._region.reach_km))
        findings.layers["neighbours"] = Layer(
            features=met.set_geometry(shown),
            title="Neighbours",
            kind="outline",
            visible=borders.countries is not None,  # The backdrop has the shipped borders.
        )
        if near := list(dict.fromkeys(neighbours.near_border)):
            self._provenance.warn(
                Notice(
                    "borders-too-coarse",
                    "The shipped borders are too coarse for stations as near them as "
                    f"{some(near)}.",
                    "Give your own as borders.countries.",
                )
            )


def read_neighbours(
    study: CoordinationStudy, transmitters: Interferers, provenance: Provenance
) -> Neighbours:
    areas = borders = countries = None
    if section := study.protected_areas:
        with blame("protected_areas"):
            areas = named_areas(load_area(section.source, provenance), section.name_column, "Area")
    if stated := study.borders:
        if stated.countries is not None:
            with blame("borders"):
                shapes = load_area(stated.countries, provenance)
                countries = named_areas(shapes, stated.name_column, None)
        values = stated.model_dump(exclude={"countries", "name_column"})
        borders = Borders(countries=countries, **values)
    return Neighbours(transmitters, study.grid.radius_km, provenance, areas, borders)
