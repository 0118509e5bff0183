"""The method `AP7`: earth stations' coordination contours, and what lies inside them."""

from contextlib import nullcontext

import numpy as np
import pandas as pd

from geokit.config.method import Method
from geokit.config.terrain import TerrainSection
from geokit.errors import InputError, blame
from geokit.methods.ap7 import outputs
from geokit.methods.ap7.areas import WORST_FIRST, Area
from geokit.methods.ap7.cautions import SCREENING, note_method
from geokit.methods.ap7.conclusion import add_answer, conclude
from geokit.methods.ap7.config import Appendix7Study
from geokit.methods.ap7.countries import Countries
from geokit.methods.ap7.distances import find_distances
from geokit.methods.ap7.earth_stations import read_earth_stations
from geokit.methods.ap7.itu_result import ItuResult
from geokit.methods.ap7.plan import Plan, make_plan
from geokit.methods.ap7.terrestrial_list import TerrestrialList
from geokit.result import Result
from geokit.result.builder import Findings, build_result
from geokit.result.phrases import count
from geokit.workers import Workers


class EarthStationAreas(Method):
    study_type = Appendix7Study

    def __init__(self, study: Appendix7Study, workers: Workers) -> None:
        self.study, self.workers = study, workers
        self.provenance = provenance = study.provenance()
        if not study.title:
            name = study.site.name if study.site else "Earth stations"
            provenance.title = f"{name}: coordination area after Appendix 7"
        note_method(study, provenance)
        stations = read_earth_stations(study, provenance)
        self.countries = Countries(study.borders, provenance)
        self.itu = None if study.itu_result is None else ItuResult(study.itu_result, provenance)
        self.terrestrial = None
        if section := study.terrestrial_stations:
            self.terrestrial = TerrestrialList(section, study.earth_station.role, provenance)
        terrain = (study.terrain or TerrainSection()).build(provenance)
        compared_deg = self.itu.azimuth_deg if self.itu else np.empty(0)
        self.plans: list[Plan] = []
        for station in stations:
            with blame(station.name) if station.is_listed else nullcontext():
                self.plans.append(
                    make_plan(station, study, compared_deg, terrain, workers, provenance)
                )
        self._check_noise_is_used()
        provenance.settings = outputs.key_inputs(study, self.plans) | provenance.settings

    def _check_noise_is_used(self) -> None:
        noisy = [plan for plan in self.plans if plan.station.dish.noise_temperature_k]
        if noisy and not any(each.uses_noise for plan in noisy for each in plan.budgets):
            budget = noisy[0].budgets[0]
            raise InputError(
                "noise_temperature_k has no effect, since the permissible interference is given: "
                f"{budget.permissible_interference_dbw:g} dBW (row: {budget.row.row}). Remove it. "
                "To change the criterion, set terrestrial.permissible_interference_dbw."
            )

    def describe(self) -> Result:
        placed = (
            f", and place {self.terrestrial.size:,} terrestrial stations"
            if self.terrestrial
            else ""
        )
        answer = (
            f"A run would draw the contours of {count(len(self.plans), 'earth station')}{placed}."
        )
        return build_result(self.provenance, answer, {})

    def run(self) -> Result:
        areas = []
        for number, plan in enumerate(self.plans, 1):
            areas.append(Area(plan, find_distances(plan, self.study)))
            if self.workers.progress and len(self.plans) > 1:
                self.workers.progress("Earth stations", number, len(self.plans))
        if self.itu:
            areas = [self.itu.held_by(areas[0])]
        findings, reached = Findings({}), [self.countries.reached_by(area) for area in areas]
        findings.tables["countries"] = countries = outputs.joined(areas, reached)
        if self.study.earth_stations:
            findings.tables["earth_stations"] = pd.DataFrame(map(_summary, areas, reached))
        add_answer(findings, areas, countries)
        outputs.add_layers(findings, areas)
        outputs.add_curves(findings, areas)
        outputs.add_tables(findings, areas)
        if self.terrestrial:
            self.terrestrial.add_to(findings, areas)
        if self.itu:
            self.itu.add_to(findings, areas[0])
        findings.sentences.append(SCREENING.sentence)
        return findings.result(self.provenance, conclude(findings, areas, self.study))


def _summary(area: Area, reached: pd.DataFrame) -> dict[str, object]:
    station, columns = area.plan.station, ("countries", "marginal_countries", "near_countries")
    return {
        "name": station.name,
        "latitude": round(station.latitude, 6),
        "longitude": round(station.longitude, 6),
        "frequency_ghz": station.frequency_ghz,
        "min_distance_km": round(float(area.distances.main_km.min()), 1),
        "max_distance_km": round(float(area.distances.main_km.max()), 1),
        **{
            column: ", ".join(reached["country"][reached["verdict"] == verdict])
            for column, verdict in zip(columns, WORST_FIRST, strict=False)
        },
    }
