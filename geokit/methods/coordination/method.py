"""The method `coordination`: lists of transmitters against receivers, areas and borders."""

from collections import deque
from typing import Any

import numpy as np
import pandas as pd

from geokit.analysis.link_budgets import Pairs
from geokit.analysis.terrain_gaps import SKIP_ADVICE
from geokit.analysis.unassessed import Reasons
from geokit.analysis.verdicts import (
    FAILS,
    NOT_ASSESSED,
    PASSES,
    Verdicts,
    name_verdicts,
    rounded_down,
)
from geokit.arrays import Booleans
from geokit.config.interferers import read_interferers
from geokit.config.method import Method
from geokit.config.victims import CriteriaSection, read_victims
from geokit.methods.coordination.config import CoordinationStudy
from geokit.methods.coordination.findings import CoordinationFindings
from geokit.methods.coordination.levels import Levels
from geokit.methods.coordination.new_transmitter import NewTransmitter
from geokit.result import Layer, Notice, Result
from geokit.result.builder import build_result
from geokit.result.phrases import count
from geokit.scenario.region import Region
from geokit.scenario.sites import Sites
from geokit.scenario.stations import Stations
from geokit.workers import Workers


class Coordination(Method):
    study_type = CoordinationStudy

    def __init__(self, study: CoordinationStudy, workers: Workers) -> None:
        self.study, provenance = study, study.provenance()
        scenario, spectrum = study.scenario(workers, provenance), study.emission.build()
        by_band = bool(study.receivers or (study.threshold and study.threshold.bandwidth_mhz))
        sending = hearing = self.levels = self.pairs = self.new_transmitter = None
        mapped = []
        if study.transmitters or study.deployment:
            sending = read_interferers(
                study.transmitters or [],
                study.deployment,
                study.emission,
                scenario,
                provenance,
                with_bandwidth=by_band,
            )
            if study.threshold:
                mapped.append(sending.frame)
        if study.receivers:
            criteria = study.criteria or CriteriaSection()
            hearing = read_victims(study.receivers, criteria, spectrum, scenario, provenance)
            if section := study.new_transmitter:
                self.new_transmitter = NewTransmitter(section, hearing, scenario, provenance)
                mapped.append(hearing.frame.iloc[self.new_transmitter.map.rows])
        self.transmitters, self.receivers = sending, hearing
        self.sites: Sites
        if mapped:
            remedy = SKIP_ADVICE if self.new_transmitter and not sending else ""
            self.sites = Region(scenario, provenance, pd.concat(mapped), remedy)
        else:
            listed = pd.concat([each.frame for each in (sending, hearing) if each])
            self.sites = Sites(scenario, provenance, listed)
        provenance.assume(
            Notice(
                "not-appendix-7",
                "These contours come from a propagation model. They are not the coordination areas "
                "of Appendix 7 of the Radio Regulations.",
            )
        )
        if by_band:
            provenance.assume(spectrum.assumption)
        if hearing and sending:
            self.pairs = Pairs(self.sites, sending, hearing)
        if isinstance(self.sites, Region) and study.threshold and sending:
            self.levels = Levels(study, study.threshold, self.sites, sending)

    def describe(self) -> Result:
        surveys = [self.levels.survey] if self.levels else []
        if self.new_transmitter and isinstance(self.sites, Region):
            surveys.append(self.new_transmitter.map.survey(self.sites))
        # Making the pieces reads and checks all their terrain.
        for survey in surveys:
            deque(survey.pieces(lambda *_: None), 0)
        deque(self.pairs.pieces() if self.pairs else (), 0)
        return build_result(
            self.sites.provenance,
            f"A run would work out {self.pairs.count if self.pairs else 0:,} pairs and "
            f"{sum(len(each.rows) for each in surveys):,} maps.",
            {},
        )

    def run(self) -> Result:
        sending, hearing = self.transmitters, self.receivers
        findings = CoordinationFindings(
            {},
            margin_db=np.full(len(sending or ()), np.inf),
            unexamined=np.zeros(len(sending or ()), bool),
        )
        if self.pairs and sending and hearing:
            verdicts = Verdicts(self.pairs.budgets(), sending, hearing)
            self._add_pairs(self.pairs, verdicts, hearing, findings)
        if self.levels:
            self.levels.add_to(findings)
        if self.new_transmitter and isinstance(self.sites, Region):
            self.new_transmitter.add_to(findings, self.sites)
        if sending:
            self._add_transmitters(sending, findings)
        if hearing:
            shown = ~self.new_transmitter.left_out if self.new_transmitter else slice(None)
            _add_stations("receivers", hearing, findings.receivers, findings, shown)
        return build_result(
            self.sites.provenance,
            _answer(findings),
            {"model": self.study.propagation.edition} | findings.results,
            rasters=findings.rasters,
            layers=findings.layers,
            tables=findings.tables,
        )

    def _add_pairs(
        self, pairs: Pairs, verdicts: Verdicts, hearing: Stations, findings: CoordinationFindings
    ) -> None:
        unassessed = pairs.unassessed
        verdict = name_verdicts(verdicts.margin_db < 0, unassessed.receivers.any)
        findings.receivers |= {"verdict": verdict, **verdicts.summary}
        findings.receivers["pairs_not_examined"] = unassessed.pair_count
        findings.receivers["remark"] = unassessed.receiver_remarks(verdicts.has_pairs)
        findings.margin_db = np.minimum(findings.margin_db, verdicts.least_margin_db)
        findings.tables["pairs"], findings.layers["links"] = verdicts.table, verdicts.lines()
        failing, left_open = verdict == FAILS, verdict == NOT_ASSESSED
        findings.results |= {
            "receivers_failing": int(failing.sum()),
            "receivers_not_assessed": int(left_open.sum()),
            "pairs": pairs.count,
            "pairs_failing": int((verdicts.table["margin_db"] < 0).sum()),
            "pairs_skipped": dict(pairs.skipped),
        }
        if failing.any():
            worst = int(verdicts.margin_db.argmin())
            findings.clauses.append(
                f"the protection criterion is exceeded at {_share(failing, 'receiver')} "
                f"({hearing.names[worst]}: {verdicts.summary['criterion'][worst]}, "
                f"by {-rounded_down(verdicts.margin_db)[worst]:.2f} dB)"
            )
        elif not left_open.any():
            findings.clauses.append("no receiver's protection criterion is exceeded")
        if left_open.any():
            findings.clauses.append(_not_assessed(left_open, "receiver"))
        if (ideal := unassessed.ideal_receivers & (verdict == PASSES)).any():
            findings.clauses.append(
                f"for {_share(ideal, 'receiver')}, the pass rests on an ideal filter or an ideal "
                "emission in an adjacent channel"
            )

    def _add_transmitters(self, sending: Stations, findings: CoordinationFindings) -> None:
        columns = findings.transmitters
        if not (self.receivers or self.study.given("borders", "protected_areas")):
            findings.clauses.insert(0, f"the list has {count(len(sending), 'transmitter')}")
            _add_stations("transmitters", sending, columns, findings)
            return
        reasons = self.pairs.unassessed.transmitters if self.pairs else Reasons(len(sending))
        reasons.mark("a border or a protected area is not wholly examined", findings.unexamined)
        margin_db = rounded_down(findings.margin_db)
        verdict = name_verdicts(margin_db < 0, reasons.any)
        failing, left_open = verdict == FAILS, verdict == NOT_ASSESSED
        judged = {
            "verdict": verdict,
            "margin_db": margin_db,
            "reduction_db": np.where(failing, -margin_db, 0),
        }
        findings.results["transmitters_failing"] = int(failing.sum())
        findings.results["transmitters_not_assessed"] = int(left_open.sum())
        clauses = []
        if failing.any():
            clauses.append(f"{_share(failing, 'transmitter')} would need less power")
        elif not left_open.any():
            clauses.append("no transmitter alone exceeds a limit")
        if left_open.any():
            clauses.append(_not_assessed(left_open, "transmitter"))
        findings.clauses[:0] = clauses
        _add_stations(
            "transmitters", sending, judged | columns | {"remark": reasons.words()}, findings
        )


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


def _share(chosen: Booleans, noun: str) -> str:
    return f"{chosen.sum():,} of {count(len(chosen), noun)}" if len(chosen) > 1 else f"the {noun}"


def _not_assessed(chosen: Booleans, noun: str) -> str:
    return f"{_share(chosen, noun)} {'are' if chosen.sum() > 1 else 'is'} not assessed"


def _answer(findings: CoordinationFindings) -> str:
    """A level over a border's limit calls for coordination, and is no breach by itself."""
    found, clauses = findings.results, "; ".join(findings.clauses)
    sentence = f"{clauses[0].upper()}{clauses[1:]}."
    if found.get("receivers_failing") or found.get("protected_areas_exceeded"):
        return f"Not compliant. {sentence}"
    if any(left_open for key, left_open in found.items() if key.endswith("_not_assessed")):
        return f"Not fully assessed. {sentence}"
    return sentence
