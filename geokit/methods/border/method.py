"""The method `border`: which transmitters require coordination, and with which neighbours."""

from collections import deque
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from geokit.analysis.border_check import BorderCheck
from geokit.analysis.countries import far_from, find_homes, read_countries, state_inner_line
from geokit.analysis.level_map import QUANTITIES
from geokit.analysis.station_paths import PathEnds, find_station, station_path, with_record
from geokit.analysis.triggers import TriggerScope
from geokit.arrays import Floats
from geokit.config.interferers import SpectrumSection, read_interferers
from geokit.config.method import Method
from geokit.config.terrain_study import build_scenario
from geokit.errors import InputError, blame, suggest
from geokit.findings.peaks import Peak, paths_of, say_triggered, trace_peak
from geokit.findings.wording import (
    say_found,
    say_limit,
    say_margin,
    say_not_assessed,
    say_share,
    say_time,
)
from geokit.findings.worst_paths import trace_worst
from geokit.methods.border.config import BorderStudy
from geokit.methods.border.judgement import Judgement
from geokit.methods.border.layers import border_layers
from geokit.methods.border.words import (
    WIDER_ADVICE,
    say_criterion,
    say_trigger,
    state_bound,
    state_triggers,
)
from geokit.result import Conclusion, Notice, PathResult, Result, Workbook
from geokit.result.builder import build_result
from geokit.result.phrases import count, some
from geokit.result.station_verdicts import NOT_ASSESSED, NOT_REQUIRED, REQUIRED
from geokit.result.workbook import workbook_names
from geokit.scenario.listed_cells import beside, listed_cells
from geokit.scenario.scenario import Cells
from geokit.scenario.sites import Sites
from geokit.workers import Workers

_TO_COORDINATE = "to_coordinate"
_POINTING = ("azimuth_deg", "elevation_deg", "electrical_downtilt_deg")
# There is no map of cells. A path that is traced has terrain for its own length, or this at least.
_LEAST_CELLS = Cells(radius_km=1, cell_m=500)


class Border(Method):
    """A list of transmitters against the trigger levels on borders and inner lines."""

    study_type = BorderStudy

    def __init__(self, study: BorderStudy, workers: Workers) -> None:
        self._study, provenance = study, study.provenance()
        provenance.title = study.title or f"Border check: {study.borders.home or 'trigger levels'}"
        scenario = build_scenario(study, _LEAST_CELLS, workers, provenance)
        self._triggers = triggers = [each for section in study.trigger for each in section.build()]
        by_band = any(each.measurement.bandwidth_mhz for each in triggers)
        self._interferers = transmitters = read_interferers(
            study.transmitters,
            [],
            SpectrumSection(),
            scenario,
            provenance,
            with_bandwidth=by_band,
            beams=study.beams,
        )
        self._cells = listed_cells([listed for listed, _ in transmitters.lists])
        with blame("trigger"):
            self._scope = scope = TriggerScope(triggers, transmitters, self._cells)
        if not scope.applies.any():
            advice = (
                WIDER_ADVICE if scope.is_too_wide.any() else "Check band_mhz, where and unless."
            )
            raise InputError(f"trigger: none applies to any transmitter. {advice}")
        state_triggers(study, triggers, scope, transmitters, provenance)
        self._sites = Sites(scenario, provenance, transmitters.frame)
        countries, home, neighbours = self._read_countries()
        self._check = BorderCheck(
            self._sites,
            transmitters,
            triggers,
            scope,
            countries=countries,
            home=home,
            neighbours=neighbours,
            site_radius_m=study.borders.site_radius_m if study.sums_sites else 0,
            highest_ground_m=study.borders.highest_ground_m,
        )

    def describe(self) -> Result:
        deque(self._check.districts(), 0)
        return build_result(
            self._sites.provenance,
            f"A run would check {count(len(self._interferers), 'transmitter')} against "
            f"{count(int(self._scope.applies.any(axis=1).sum()), 'trigger level')}.",
            {},
        )

    def run(self) -> Result:
        check, transmitters, provenance = self._check, self._interferers, self._sites.provenance
        check.run()
        state_bound(check, provenance)
        judged = Judgement(
            check,
            transmitters,
            self._triggers,
            self._scope,
            provenance,
            borders_are_coarse=self._study.borders.countries is None,
            far_from_home=self._is_far,
        )
        verdict, peaks = judged.columns["verdict"], judged.peaks
        columns = self._pointing() | judged.columns
        stations = transmitters.features(**columns)
        asked = peaks[peaks["margin_db"] < 0].drop_duplicates(["transmitter_number", "place"])
        layers = border_layers(check, self._triggers, peaks, stations, self._sites.plane)
        self._sites.widen_relief(
            np.concatenate([each.features.geometry for each in layers.values() if each.visible])
        )
        conclusion, answer = self._conclude(judged)

        def trace(peak: Peak, sites: Sites) -> PathResult:
            terms = {judged.limit_column: peak[judged.limit_column]}
            if peak["transmitters_summed"] > 1:
                terms = {f"site_{judged.quantity}": peak[judged.quantity]} | terms
            measured = check.measured[peak["trigger_number"] - 1]
            return trace_peak(peak, measured, sites, judged.say(peak), terms)

        return build_result(
            provenance,
            answer,
            {
                "model": self._study.propagation.edition,
                "transmitter_count": len(transmitters),
                "transmitters_to_coordinate": int((verdict == REQUIRED).sum()),
                "transmitters_not_assessed": int((verdict == NOT_ASSESSED).sum()),
                "countries": sorted(set(asked["place"])),
            },
            conclusion=conclusion,
            layers=layers,
            tables={
                _TO_COORDINATE: self._to_coordinate(asked, judged),
                "transmitters": beside(transmitters.table(**columns), self._cells),
                "peaks": peaks,
            },
            workbooks=self._workbooks(asked),
            paths=trace_worst(paths_of(peaks, trace), self._sites),
        )

    def trace_path(self, ends: PathEnds) -> PathResult:
        """With the level, as the first trigger for that transmitter and height measures it."""
        if ends.transmitter is None or ends.receiver is not None:
            raise InputError("Name a transmitter, and give a latitude and a longitude.")
        row = find_station(self._interferers, ends.transmitter, "transmitter")
        for index in np.flatnonzero(self._scope.applies[:, row]):
            measurement = self._triggers[index].measurement
            if ends.height_m in (None, measurement.height_m):
                path = self._check.measured[index].trace(row, ends.place(), self._sites)
                unit = QUANTITIES[measurement.quantity][1]
                level = say_found(path.budget[measurement.quantity], unit) + measurement.conditions
                answer = f"{path.answer} The single-entry level is {level}."
                return with_record(replace(path, answer=answer), self._sites.provenance)
        height_m = self._triggers[0].measurement.height_m
        return station_path(self._sites, self._interferers, row, ends, height_m, transmits=True)

    def _read_countries(self) -> tuple[gpd.GeoDataFrame, int, list[int]]:
        """With the rows of the home country and of the neighbours."""
        stated, provenance = self._study.borders, self._sites.provenance
        countries = read_countries(stated.read_countries(provenance), provenance)
        names, home = list(countries["name"]), -1
        self._is_far = np.zeros(len(self._interferers), bool)
        if stated.home is not None:
            with blame("borders"):
                given = countries, self._interferers, stated.home, stated.countries is None
                home = int(find_homes(*given, provenance)[0])
            self._is_far = far_from(countries.iloc[home], self._interferers, provenance)
        examined = stated.neighbours or [each for each in names if each != stated.home]
        if not examined:
            raise InputError("borders: countries holds only the home country. Add its neighbours.")
        asked = [("borders", name, names) for name in stated.neighbours]
        asked += [
            ("trigger", name, examined) for each in self._triggers for name in each.neighbours
        ]
        for key, name, known in asked:
            if name not in known:
                raise InputError(
                    f'{key}: neighbours has "{name}", which is none of the neighbouring countries. '
                    f"{suggest(name, known)}"
                )
        self._only = ""
        if stated.neighbours or stated.countries is not None:
            self._only = f"No country is examined but {some(examined)}."
            provenance.settings["Neighbours"] = some(examined, 12)
        homeless = self._interferers.names if home < 0 else np.empty(0, object)
        for inside_km in sorted({each.inside_km for each in self._triggers} - {0}):
            state_inner_line(inside_km, homeless, provenance)
        return countries, home, [names.index(each) for each in examined]

    def _conclude(self, judged: Judgement) -> tuple[Conclusion, str]:
        verdict, peaks = judged.columns["verdict"], judged.peaks
        used = [
            each
            for each, rows in zip(self._triggers, self._scope.applies, strict=True)
            if rows.any()
        ]
        propagation = self._sites.scenario.propagation
        conclusion = Conclusion(
            verdict="coordination-not-required",
            criterion=say_criterion(used, say_time(propagation.percent, propagation)),
            next_step="The transmitters may proceed as listed, with no cross-border coordination.",
        )
        found, action = "No border or inner line is within the reach of a transmitter.", ""
        if not peaks.empty:
            limit = say_limit(peaks[judged.limit_column][0], QUANTITIES[judged.quantity][1])
            found, action = say_triggered(peaks, limit)
        if left_open := say_not_assessed({"transmitter": verdict}):
            conclusion = conclusion.left_open(
                "Complete the study as its warnings advise, and run it again before deciding."
            )
        sentences = [found if action or not left_open else "", left_open]
        if action:
            rest = " Complete the study for those that are not assessed." if left_open else ""
            conclusion = replace(
                conclusion,
                verdict="coordination-required",
                headline="",
                next_step=f"Before licensing, {action}, or require the reduction or the further "
                f"downtilt that the table gives.{rest}",
            )
        least_db = np.fmin.reduce(judged.columns["margin_db"])
        if conclusion.is_pass and least_db < peaks["margin_db"].min():
            sentences.append(
                f"With terrain or a tilt that is not known, it may be only {say_margin(least_db)}."
            )
        if not conclusion.is_pass and (clear := verdict == NOT_REQUIRED).any():
            sentences.append(f"Coordination is not required for {say_share(clear, 'transmitter')}.")
        if propagation.on_terrain and propagation.percent is None:
            sentences.append(
                f"{propagation.edition} leaves out enhanced propagation, which raises interference."
            )
        return conclusion, " ".join(each for each in [*sentences, self._only] if each)

    def _pointing(self) -> dict[str, Floats]:
        """Those of the antennas' angles that the list gives."""
        angles = {name: self._interferers[name] for name in _POINTING}
        return {name: each for name, each in angles.items() if np.isfinite(each).any()}

    def _to_coordinate(self, asked: pd.DataFrame, judged: Judgement) -> pd.DataFrame:
        """Each station's worst point in each neighbour that it must ask."""
        rows = asked["transmitter_number"].to_numpy() - 1
        names = {"place": "neighbour", "latitude": "worst_latitude", "longitude": "worst_longitude"}
        remedies = ("reduction_db", "further_downtilt_deg", "downtilt_kind")
        table = asked.rename(columns=names)
        for at, name in enumerate(remedies, table.columns.get_loc("margin_db") + 1):
            table.insert(at, name, judged.columns[name][rows])
        inputs = self._interferers.table(**self._pointing()).drop(columns=["name", "number"])
        return beside(beside(table, inputs.iloc[rows]), self._cells.iloc[rows])

    def _workbooks(self, asked: pd.DataFrame) -> dict[str, Workbook]:
        settings, workbooks = self._sites.provenance.settings, {}
        countries = sorted(set(asked["place"]))
        if countries:
            self._sites.provenance.warn(
                Notice(
                    "workbooks-have-every-column",
                    "Each neighbour's workbook has every column of the list.",
                    "Remove any that is confidential before you send it.",
                    for_operator=True,
                )
            )
        for name, country in zip(workbook_names("coordinate", countries), countries, strict=True):
            numbers = sorted(set(asked["trigger_number"][asked["place"] == country]))
            notes = {f"Trigger {each}": say_trigger(self._triggers[each - 1]) for each in numbers}
            notes |= {key: settings[key] for key in ("Propagation", "Terrain") if key in settings}
            notes["Columns"] = (
                "Each row has the worst point of one transmitter, on WGS 84. Its distance and its "
                "bearing from true north are from the transmitter. The reduction, or else the "
                "further downtilt, would meet the trigger levels of all neighbours."
            )
            workbooks[name] = Workbook(
                title=f"Transmitters to coordinate with {country}",
                table=_TO_COORDINATE,
                column="neighbour",
                value=country,
                notes=notes,
            )
        return workbooks
