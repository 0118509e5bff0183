"""The method `coordination`: lists of transmitters against receivers, areas and borders."""

from collections import deque
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from geokit.analysis.link_budgets import Pairs
from geokit.analysis.station_paths import PathEnds, find_station, station_path, with_record
from geokit.analysis.terrain_gaps import SKIP_ADVICE
from geokit.analysis.unassessed import Reasons
from geokit.analysis.verdicts import FAILS, NOT_ASSESSED, name_verdicts, rounded_down
from geokit.arrays import Booleans
from geokit.config.interferers import read_interferers
from geokit.config.method import Method
from geokit.config.victims import CriteriaSection, read_victims
from geokit.errors import InputError
from geokit.findings.wording import say_found, say_not_assessed, say_reasons
from geokit.findings.worst_paths import trace_worst
from geokit.methods.coordination.conclusion import conclude, left_open_by
from geokit.methods.coordination.config import CoordinationStudy
from geokit.methods.coordination.findings import CoordinationFindings
from geokit.methods.coordination.levels import Levels
from geokit.methods.coordination.mitigation import Mitigation
from geokit.methods.coordination.new_transmitter import NewTransmitter
from geokit.methods.coordination.receivers import Receivers
from geokit.result import Layer, Notice, PathResult, Result
from geokit.result.builder import build_result, final_notices
from geokit.result.notices import with_code
from geokit.result.station_verdicts import NOT_REQUIRED, PASSES, REQUIRED
from geokit.scenario.region import Region
from geokit.scenario.sites import Sites
from geokit.scenario.stations import Stations
from geokit.workers import Workers

_NOT_APPENDIX_7 = Notice(
    "not-appendix-7",
    "These contours come from a propagation model, and are no substitute for the coordination "
    "areas of Appendix 7 of the Radio Regulations.",
)


class Coordination(Method):
    """A study that asks any of three questions: of receivers, of levels, of a new transmitter."""

    study_type = CoordinationStudy

    def __init__(self, study: CoordinationStudy, workers: Workers) -> None:
        self.study, provenance = study, study.provenance()
        scenario, spectrum = study.scenario(workers, provenance), study.emission.build()
        by_band = bool(study.receivers or (study.threshold and study.threshold.bandwidth_mhz))
        interferers = victims = self.levels = self.against_receivers = self.new_transmitter = None
        mapped = []
        if study.transmitters or study.deployment:
            interferers = read_interferers(
                study.transmitters or [],
                study.deployment,
                study.emission,
                scenario,
                provenance,
                with_bandwidth=by_band,
                beams=study.beams,
            )
            if study.threshold:
                mapped.append(interferers.frame)
        if study.receivers:
            criteria = study.criteria or CriteriaSection()
            victims = read_victims(study.receivers, criteria, spectrum, scenario, provenance)
            if section := study.new_transmitter:
                self.new_transmitter = NewTransmitter(section, victims, scenario, provenance)
                mapped.append(victims.frame.iloc[self.new_transmitter.map.rows])
        self.transmitters, self.receivers = interferers, victims
        self.sites: Sites
        if mapped:
            remedy = SKIP_ADVICE if self.new_transmitter and not interferers else ""
            self.sites = Region(scenario, provenance, pd.concat(mapped), remedy)
        else:
            listed = pd.concat([each.frame for each in (interferers, victims) if each])
            self.sites = Sites(scenario, provenance, listed)
        provenance.assume(_NOT_APPENDIX_7)
        if by_band:
            provenance.assume(spectrum.assumption)
        if victims and interferers:
            self.against_receivers = Receivers(self.sites, interferers, victims)
        if isinstance(self.sites, Region) and study.threshold and interferers:
            self.levels = Levels(study, study.threshold, self.sites, interferers)

    @property
    def pairs(self) -> Pairs | None:
        return self.against_receivers.pairs if self.against_receivers else None

    def describe(self) -> Result:
        surveys = [self.levels.map.survey] if self.levels else []
        if self.new_transmitter and isinstance(self.sites, Region):
            surveys.append(self.new_transmitter.map.survey(self.sites))
        # Making the pieces reads and checks all their terrain.
        for survey in surveys:
            deque(survey.pieces(lambda *_: None), 0)
        deque(self.pairs.pieces() if self.pairs else (), 0)
        return build_result(
            self.sites.provenance,
            f"A run would calculate {self.pairs.count if self.pairs else 0:,} pairs and "
            f"{sum(len(each.rows) for each in surveys):,} maps.",
            {},
        )

    def run(self) -> Result:
        interferers, victims, pairs = self.transmitters, self.receivers, self.pairs
        size = len(interferers or ())
        findings = CoordinationFindings(
            {},
            margin_db=np.full(size, np.inf),
            reasons=pairs.unassessed.transmitters if pairs else Reasons(size),
        )
        if self.against_receivers:
            self.against_receivers.add_to(findings)
        if self.levels:
            self.levels.add_to(findings)
        if self.new_transmitter and isinstance(self.sites, Region):
            self.new_transmitter.add_to(findings, self.sites)
        if interferers:
            self._judge_transmitters(interferers, findings)
        self._note_limits(findings)
        only_borders = not self.study.given("receivers", "protected_areas")
        if interferers:
            if self.study.judges_aggregates:
                Mitigation(self.study, interferers, self.sites.provenance).add_to(findings)
            _add_stations("transmitters", interferers, findings.transmitters, findings)
            if only_borders and self.study.borders:
                labels, layers = {FAILS: REQUIRED, PASSES: NOT_REQUIRED}, findings.layers
                layers["transmitters"] = replace(layers["transmitters"], class_labels=labels)
        if victims:
            shown = ~self.new_transmitter.left_out if self.new_transmitter else slice(None)
            _add_stations("receivers", victims, findings.receivers, findings, shown)
        conclusion, answer = conclude(findings, only_borders=only_borders)
        return build_result(
            self.sites.provenance,
            answer,
            {"model": self.study.propagation.edition} | findings.results,
            conclusion=conclusion,
            rasters=findings.rasters,
            layers=findings.layers,
            tables=findings.tables,
            paths=trace_worst(findings.worst_paths, self.sites),
        )

    def trace_path(self, ends: PathEnds) -> PathResult:
        if ends.transmitter is not None:
            row = find_station(self.transmitters, ends.transmitter, "transmitter")
            if ends.receiver is None:
                return self._path_from(row, ends)
            victim = find_station(self.receivers, ends.receiver, "receiver")
            assert self.against_receivers is not None
            path = self.against_receivers.trace(row, victim, self.sites)
            return with_record(path, self.sites.provenance)
        if ends.receiver is None:
            raise InputError(
                "A coordination study has lists in place of one site. Name a transmitter and a "
                "receiver, or name one of them and give a latitude and a longitude."
            )
        row = find_station(self.receivers, ends.receiver, "receiver")
        assert self.receivers is not None
        ends.place(", or name a transmitter")
        if section := self.study.new_transmitter:
            height_m = section.height_m
        else:
            height_m = _highest_m(self.transmitters)
        return station_path(self.sites, self.receivers, row, ends, height_m, transmits=False)

    def _path_from(self, row: int, ends: PathEnds) -> PathResult:
        """At the threshold's height, it has the level too. A place has no criterion of its own."""
        assert self.transmitters is not None
        place, threshold = ends.place(", or name a receiver"), self.study.threshold
        height_m = threshold.height_m if threshold else _highest_m(self.receivers)
        levels = self.levels.map if self.levels else None
        if not levels or row not in levels.survey.rows or ends.height_m not in (None, height_m):
            return station_path(self.sites, self.transmitters, row, ends, height_m, transmits=True)
        path, measurement = levels.measured.trace(row, place, self.sites), levels.measurement
        level = say_found(path.budget[measurement.quantity], levels.unit)
        answer = f"{path.answer} The single-entry level is {level}{measurement.conditions}."
        return with_record(replace(path, answer=answer), self.sites.provenance)

    def _note_limits(self, findings: CoordinationFindings) -> None:
        lists = {"transmitter": findings.transmitters, "receiver": findings.receivers}
        judged = {noun: each["verdict"] for noun, each in lists.items() if "verdict" in each}
        if sentence := say_not_assessed(judged):
            findings.left_open.insert(0, sentence)
        warnings = [*final_notices(self.sites.provenance)[1], *self.sites.station_warnings]
        findings.left_open += left_open_by(warnings)
        if self.transmitters and self.transmitters.has_beam_statistic.any():
            peaks = with_code(self.sites.provenance.assumptions, "envelope-for-peaks")
            but = ", but its envelope for a short term or a radar" if peaks else ""
            findings.sentences.append(f"Each array takes its {self.transmitters.beams.words}{but}.")
        propagation = self.sites.scenario.propagation
        if propagation.on_terrain and propagation.percent is None:
            findings.sentences.append(
                f"{propagation.edition} leaves out enhanced propagation, which raises interference."
            )
        if self.levels or self.new_transmitter:  # The figure shows the answer, but no assumption.
            findings.sentences.append(_NOT_APPENDIX_7.sentence)

    def _judge_transmitters(self, interferers: Stations, findings: CoordinationFindings) -> None:
        if self.receivers or self.study.given("borders", "protected_areas"):
            reasons, margin_db = findings.reasons, rounded_down(findings.margin_db)
            verdict = name_verdicts(margin_db < 0, reasons.any)
            failing, left_open = verdict == FAILS, verdict == NOT_ASSESSED
            causes = [" ".join(findings.causes.get(row, ())) for row in range(len(interferers))]
            for row in np.flatnonzero(left_open).tolist():
                causes[row] = say_reasons(reasons, row)
            judged = {
                "verdict": verdict,
                "cause": causes,
                "margin_db": margin_db,
                "reduction_db": np.where(failing, -margin_db, 0),
            }
            findings.transmitters = judged | findings.transmitters | {"remark": reasons.words()}
            findings.results["transmitters_failing"] = int(failing.sum())
            findings.results["transmitters_not_assessed"] = int(left_open.sum())


def _highest_m(stations: Stations | None) -> float:
    assert stations is not None
    return float(stations["height_m"].max())


def _add_stations(
    name: str,
    stations: Stations,
    columns: dict[str, Any],
    findings: CoordinationFindings,
    shown: Booleans | slice = slice(None),
) -> None:
    features = stations.features(**columns)[shown].reset_index(drop=True)
    findings.tables[name] = stations.table(**columns)[shown].reset_index(drop=True)
    findings.layers[name] = Layer(
        features=features,
        title=name.capitalize(),
        kind="station",
        class_column="verdict" if "verdict" in columns else None,
    )
    findings.results[f"{name.removesuffix('s')}_count"] = len(stations)
