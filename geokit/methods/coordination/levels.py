"""The transmitters against [threshold]: heatmaps, contours, protected areas and borders."""

from typing import Any

import numpy as np
import pandas as pd

from geokit.analysis.area_aggregates import highest_aggregates, unexamined_levels
from geokit.analysis.combined_map import CombinedMap
from geokit.analysis.countries import coarse_borders_warning, named_areas
from geokit.analysis.failing_areas import FailingAreas
from geokit.analysis.level_map import LevelMap
from geokit.analysis.neighbours import AREA, BEYOND, BORDER, Borders, Neighbours
from geokit.analysis.unassessed import ELEVATION_ADVICE
from geokit.analysis.verdicts import FAILS, NOT_ASSESSED, name_verdicts, rounded_down
from geokit.arrays import finite
from geokit.config.threshold import ThresholdSection
from geokit.errors import blame
from geokit.findings.peaks import as_star
from geokit.findings.wording import say_limit
from geokit.findings.worst_points import deciding_layer, peaks_layer
from geokit.interference.budget import power_sum
from geokit.methods.coordination.config import BordersSection, CoordinationStudy
from geokit.methods.coordination.findings import CoordinationFindings
from geokit.methods.coordination.peak_findings import PeakFindings
from geokit.result import Layer, Notice
from geokit.result.phrases import count, some
from geokit.result.provenance import Provenance
from geokit.scenario.interferers import Interferers
from geokit.scenario.loading import load_area
from geokit.scenario.region import Region

_CUT_OFF = "the level may still exceed the threshold at the calculation radius"
_BEYOND_RADIUS = "high ground beyond the calculation radius could exceed the threshold"
_IF_TILTED = "the dish has no elevation, and would exceed the threshold if tilted"


class Levels:
    """The question of where the transmitters exceed the threshold."""

    def __init__(
        self,
        study: CoordinationStudy,
        threshold: ThresholdSection,
        region: Region,
        transmitters: Interferers,
    ) -> None:
        self._study, self._threshold = study, threshold
        self._region, self._interferers = region, transmitters
        self._provenance = region.provenance
        self._neighbours = read_neighbours(study, transmitters, region.provenance)
        called = "Threshold"
        if study.protected_areas is not None:
            called = "Protection criterion"
        elif study.borders is not None:
            called = "Trigger level"
        self.map = LevelMap(region, transmitters, threshold.build(), self._neighbours, called)
        self._peak_findings = PeakFindings(
            self.map, threshold.level, study.borders, region.scenario.propagation
        )

    def add_to(self, findings: CoordinationFindings) -> None:
        region, threshold, borders = self._region, self._threshold, self._study.borders
        lower_db = borders.inside_reduction_db if borders else 0
        combined = self.map.run(lower_db)
        limit, called = say_limit(threshold.level, self.map.unit), self.map.threshold_name.lower()
        findings.rasters |= {
            "aggregate": self.map.aggregate(combined),
            "margin": region.raster(
                threshold.level - combined.total,
                title=f"Margin of the aggregate to {limit}",
                unit="dB",
                description=f"The {called} less the aggregate",
                harmful="low",
                marks={"Criterion": 0},
            ),
            "strongest": region.raster(
                combined.strongest,
                title="Strongest transmitter",
                unit="",
                description="Its number in the layer of transmitters",
                names=tuple(self._interferers.names),
            ),
        }
        # Programs find the zone by this title in `zone_leaks`.
        findings.layers["over_limit"], area = combined.zone(
            combined.total,
            f"Over {threshold.level:g} {self.map.unit}",
            f"Where the aggregate of all the transmitters exceeds the {called}.",
        )
        findings.layers["transmitter_contours"] = combined.contours("Each transmitter's contour")
        findings.transmitters["area_over_km2"] = combined.area_km2
        mapped = len(self.map.survey.rows)
        findings.results |= {"area_over_km2": area, "transmitters_mapped": mapped}
        if not self._study.given("borders", "protected_areas"):
            whose = count(mapped, "transmitter")
            findings.sentences.append(
                f"The aggregate of {whose} exceeds {limit} over {combined.say_km2(area)}."
            )
            return
        findings.reasons.mark(_CUT_OFF, combined.cut_off(lower_db))
        self._warn_if_too_near()
        self._warn_of_far_places(findings)
        if combined.cut_off(lower_db).any() or self._neighbours.beyond:
            radius_km = self._study.grid.radius_km
            findings.left_open.append(f"Ground beyond {radius_km:g} km is not examined.")
            findings.open_work.append(f"extend the study beyond {radius_km:g} km")
        peaks = self._add_peaks(combined.peaks, findings)
        self._warn_of_tilts(combined.peaks, findings)
        deciding = []
        if self._study.protected_areas is not None:
            deciding += self._add_areas(combined, findings).to_dict("records")
        if borders is not None:
            abroad = peaks[peaks["line"] != AREA]
            self._add_borders(borders, abroad, findings)
            deciding += abroad.drop_duplicates("place").to_dict("records")
        stars = [as_star(each, threshold.quantity) for each in deciding]
        findings.layers["worst_points"] = deciding_layer(stars, threshold.quantity)

    def _warn_of_far_places(self, findings: CoordinationFindings) -> None:
        if not (beyond := self._neighbours.beyond):
            return
        findings.reasons.mark(
            _BEYOND_RADIUS, np.array(list(beyond)), [some(names, 3) for names, _ in beyond.values()]
        )
        places = list(dict.fromkeys(name for names, _ in beyond.values() for name in names))
        far_km = max(km for _, km in beyond.values())
        self._provenance.warn(
            Notice(
                "land-beyond-radius",
                f"Land of {some(places)} lies beyond the calculation radius, "
                f"{self._study.grid.radius_km:g} km around "
                f"{some(self._interferers.names[list(beyond)])}. High ground in line of sight "
                f"could exceed the threshold as far as about {far_km:,.0f} km.",
                "Raise grid.radius_km to be sure.",
            )
        )

    def _warn_of_tilts(self, peaks: pd.DataFrame, findings: CoordinationFindings) -> None:
        over = peaks[peaks["if_tilted"] > self._threshold.level - peaks["lower_db"]]
        over = over[findings.margin_db[over["row"].to_numpy(int)] >= 0].drop_duplicates("row")
        if len(rows := over["row"].to_numpy(int)):
            findings.reasons.mark(_IF_TILTED, rows, over["place"].to_numpy())
            self._provenance.warn(
                Notice(
                    "verdict-needs-elevation",
                    "These dishes have no elevation, and would exceed the threshold on a border "
                    f"or in a protected area if tilted: {some(self._interferers.names[rows])}.",
                    ELEVATION_ADVICE,
                )
            )

    def _warn_if_too_near(self) -> None:
        names = self._interferers.names
        if len(within := names[self._neighbours.within]):
            self._provenance.warn(
                Notice(
                    "transmitter-inside-area",
                    "These transmitters are inside a protected area or a neighbouring country: "
                    f"{some(within)}. Their worst point may be as near as 1 m from the mast, where "
                    "no path model is reliable.",
                )
            )
        if len(coarse := names[self._neighbours.coarse_blocks]):
            self._provenance.warn(
                Notice(
                    "block-near-area",
                    "One point is a poor model of a block within its own width of a protected area "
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
                "transmitter": self._interferers.names[rows],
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
        findings.layers["peaks"] = peaks_layer(peaks)
        self._peak_findings.add_causes(peaks, findings)
        self._peak_findings.add_paths(peaks, findings)
        return peaks

    def _add_areas(self, combined: CombinedMap, findings: CoordinationFindings) -> pd.DataFrame:
        """Returns the highest aggregate of each area that is reached, as `peaks` would have it."""
        areas, limit = self._neighbours.areas, self._threshold.level
        peaks = combined.peaks[combined.peaks["line"] == AREA]
        found = highest_aggregates(self.map.survey, areas, peaks, combined.total)
        highest = found["level"].to_numpy(float)
        margin_db = rounded_down(limit - highest)
        left_out = unexamined_levels(self.map.survey, areas, combined.level_at_radius, peaks)
        unreached = np.isnan(highest)
        uncertain = power_sum([np.nan_to_num(highest, nan=-np.inf), left_out], axis=0) > limit
        in_sight = {name for names, _ in self._neighbours.beyond.values() for name in names}
        verdict = name_verdicts(
            margin_db < 0, unreached | uncertain | areas["name"].isin(in_sight).to_numpy()
        )
        if (failing := margin_db < 0).any():
            findings.failing_areas = FailingAreas(
                survey=self.map.survey,
                areas=areas[failing],
                peaks=peaks,
                total=combined.total,
                level_at_radius=combined.level_at_radius,
                limit=limit,
                margin_db=(limit - highest)[failing],
            )
        worst = peaks.sort_values("level", ascending=False, kind="stable").drop_duplicates("place")
        names = pd.Series(self._interferers.names[worst["row"].to_numpy(int)], worst["place"])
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
        if left_open:
            findings.left_open.append(f"The aggregate is not assessed in {some(left_open, 3)}.")
        if unreached.any():
            self._provenance.warn(
                Notice(
                    "area-not-reached",
                    f"No transmitter's map reaches {some(list(areas['name'][unreached]))}, so no "
                    "level is known there.",
                    "Raise grid.radius_km.",
                )
            )
        if (uncertain := uncertain & ~unreached & (verdict == NOT_ASSESSED)).any():
            self._provenance.warn(
                Notice(
                    "area-aggregate-not-assessed",
                    f"The aggregate in {some(list(areas['name'][uncertain]))} could exceed the "
                    "protection criterion through transmitters beyond the calculation radius, or "
                    "dishes with no elevation.",
                    "Raise grid.radius_km, and give each dish its elevation.",
                )
            )
        table = pd.DataFrame(columns).rename(columns=lambda name: name.removeprefix("worst_"))
        table = table.assign(place=areas["name"].to_numpy(), line=AREA).dropna(subset="margin_db")
        table = table.sort_values("margin_db", kind="stable")
        self._peak_findings.add_areas(table, findings)
        return table

    def _add_borders(
        self, borders: BordersSection, peaks: pd.DataFrame, findings: CoordinationFindings
    ) -> None:
        failing, neighbours = peaks[peaks["margin_db"] < 0], self._neighbours
        asked = failing.groupby("transmitter_number")["place"].agg(
            lambda each: ", ".join(sorted(set(each)))
        )
        numbers = np.arange(1, len(self._interferers) + 1)
        findings.transmitters["countries"] = asked.reindex(numbers).fillna("").to_numpy()
        findings.results["countries"] = sorted(set(failing["place"]))
        self._peak_findings.add_borders(peaks, self._study.grid.radius_km, findings)
        met = neighbours.countries.iloc[sorted(neighbours.met)]
        shown = met.intersection(self._region.plane.window(1000 * self._region.reach_km))
        findings.layers["neighbours"] = Layer(
            features=met.set_geometry(shown),
            title="Neighbouring countries, within the map only",
            description="Each is clipped to the region of the study, so it is no whole country.",
            kind="outline",
            visible=borders.countries is not None,  # The backdrop has the shipped borders.
        )
        if near := list(dict.fromkeys(neighbours.near_border)):
            self._provenance.warn(coarse_borders_warning(near))


def read_neighbours(
    study: CoordinationStudy, transmitters: Interferers, provenance: Provenance
) -> Neighbours:
    areas = borders = None
    if section := study.protected_areas:
        with blame("protected_areas"):
            areas = named_areas(load_area(section.source, provenance), section.name_column, "Area")
    if stated := study.borders:
        values = stated.model_dump(exclude={"countries", "name_column"})
        borders = Borders(countries=stated.read_countries(provenance), **values)
    return Neighbours(transmitters, study.grid.radius_km, provenance, areas, borders)
