"""The method `coordination`: lists of transmitters against receivers, areas and borders."""

from collections import deque
from typing import Any

import numpy as np
import pandas as pd

from geokit.arrays import Booleans
from geokit.config.method import Method
from geokit.methods.coordination.config import CoordinationStudy
from geokit.methods.coordination.findings import Parts
from geokit.methods.coordination.levels import Levels
from geokit.methods.coordination.lists import read_receivers, read_transmitters
from geokit.methods.coordination.new_transmitter import Newcomer
from geokit.methods.coordination.pairs import Pairs
from geokit.methods.coordination.receivers import Criteria
from geokit.methods.coordination.spectrum import Spectrum
from geokit.methods.coordination.terrain_gaps import SKIP_ADVICE
from geokit.methods.coordination.unassessed import Reasons
from geokit.methods.coordination.verdicts import (
    FAILS,
    NOT_ASSESSED,
    PASSES,
    Verdicts,
    name_verdicts,
    rounded_down,
)
from geokit.result import Layer, Result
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
        scenario = study.scenario(workers, provenance)
        self.spectrum = Spectrum(study.emission)
        by_band = bool(study.receivers or (study.threshold and study.threshold.bandwidth_mhz))
        self.transmitters = sending = read_transmitters(
            study.transmitters or [],
            study.deployment,
            scenario,
            provenance,
            with_bandwidth=by_band,
            mean_power=study.emission.power == "mean",
        )
        self.receivers = hearing = read_receivers(study, scenario, provenance)
        self.levels = self.pairs = self.newcomer = None
        mapped = [sending.frame] if study.threshold and sending else []
        if hearing:
            self.criteria = Criteria(study, hearing, self.spectrum, provenance)
            if table := study.new_transmitter:
                self.newcomer = Newcomer(study, table, hearing, self.criteria, workers, provenance)
                mapped.append(hearing.frame.iloc[self.newcomer.rows])
        listed = pd.concat(mapped or [each.frame for each in (sending, hearing) if each])
        remedy = SKIP_ADVICE if self.newcomer and not sending else ""
        self.sites = sites = (
            Region(scenario, provenance, listed, remedy)
            if mapped
            else Sites(scenario, provenance, listed)
        )
        sites.provenance.assumptions += [
            "These contours come from a propagation model. They are not the coordination areas of "
            "Appendix 7 of the Radio Regulations.",
            *[self.spectrum.assumption] * by_band,
        ]
        if hearing and sending:
            self.pairs = Pairs(sites, sending, hearing, self.criteria)
        if isinstance(sites, Region) and study.threshold and sending:
            self.levels = Levels(study, study.threshold, sites, sending, self.spectrum)

    def describe(self) -> Result:
        surveys = [self.levels.survey] if self.levels else []
        if self.newcomer and isinstance(self.sites, Region):
            surveys.append(self.newcomer.survey(self.sites))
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
        parts = Parts(
            {},
            margin_db=np.full(len(sending or ()), np.inf),
            unexamined=np.zeros(len(sending or ()), bool),
        )
        if self.pairs and sending and hearing:
            verdicts = Verdicts(self.pairs.budgets(), sending, hearing, self.criteria)
            self._add_pairs(self.pairs, verdicts, hearing, parts)
        if self.levels:
            self.levels.add_to(parts)
        if self.newcomer and isinstance(self.sites, Region):
            self.newcomer.add_to(parts, self.sites)
        if sending:
            self._add_transmitters(sending, parts)
        if hearing:
            shown = ~self.newcomer.left_out if self.newcomer else slice(None)
            _add_stations("receivers", hearing, parts.receivers, parts, shown)
        return build_result(
            self.sites.provenance,
            _answer(parts),
            {"model": self.study.propagation.edition} | parts.results,
            rasters=parts.rasters,
            layers=parts.layers,
            tables=parts.tables,
        )

    def _add_pairs(self, pairs: Pairs, verdicts: Verdicts, hearing: Stations, parts: Parts) -> None:
        unassessed = pairs.unassessed
        verdict = name_verdicts(verdicts.margin_db < 0, unassessed.receivers.any)
        parts.receivers |= {"verdict": verdict, **verdicts.summary}
        parts.receivers["pairs_not_examined"] = unassessed.pair_count
        parts.receivers["remark"] = unassessed.receiver_remarks(verdicts.has_pairs)
        parts.margin_db = np.minimum(parts.margin_db, verdicts.least_margin_db)
        parts.tables["pairs"], parts.layers["links"] = verdicts.table, verdicts.lines()
        failing, left_open = verdict == FAILS, verdict == NOT_ASSESSED
        parts.results |= {
            "receivers_failing": int(failing.sum()),
            "receivers_not_assessed": int(left_open.sum()),
            "pairs": pairs.count,
            "pairs_failing": int((verdicts.table["margin_db"] < 0).sum()),
            "pairs_skipped": dict(pairs.skipped),
        }
        if failing.any():
            worst = int(verdicts.margin_db.argmin())
            parts.clauses.append(
                f"the protection criterion is exceeded at {_share(failing, 'receiver')} "
                f"({hearing.names[worst]}: {verdicts.summary['criterion'][worst]}, "
                f"by {-rounded_down(verdicts.margin_db)[worst]:.2f} dB)"
            )
        elif not left_open.any():
            parts.clauses.append("no receiver's protection criterion is exceeded")
        if left_open.any():
            parts.clauses.append(_not_assessed(left_open, "receiver"))
        if (ideal := unassessed.ideal_receivers & (verdict == PASSES)).any():
            parts.clauses.append(
                f"for {_share(ideal, 'receiver')}, the pass rests on an ideal filter or an ideal "
                "emission in an adjacent channel"
            )

    def _add_transmitters(self, sending: Stations, parts: Parts) -> None:
        columns = parts.transmitters
        if not (self.receivers or self.study.given("borders", "protected_areas")):
            parts.clauses.insert(0, f"the list has {count(len(sending), 'transmitter')}")
            _add_stations("transmitters", sending, columns, parts)
            return
        reasons = self.pairs.unassessed.transmitters if self.pairs else Reasons(len(sending))
        reasons.mark("a border or a protected area is not wholly examined", parts.unexamined)
        margin_db = rounded_down(parts.margin_db)
        verdict = name_verdicts(margin_db < 0, reasons.any)
        failing, left_open = verdict == FAILS, verdict == NOT_ASSESSED
        judged = {
            "verdict": verdict,
            "margin_db": margin_db,
            "reduction_db": np.where(failing, -margin_db, 0),
        }
        parts.results["transmitters_failing"] = int(failing.sum())
        parts.results["transmitters_not_assessed"] = int(left_open.sum())
        clauses = []
        if failing.any():
            clauses.append(f"{_share(failing, 'transmitter')} would need less power")
        elif not left_open.any():
            clauses.append("no transmitter alone exceeds a limit")
        if left_open.any():
            clauses.append(_not_assessed(left_open, "transmitter"))
        parts.clauses[:0] = clauses
        _add_stations(
            "transmitters", sending, judged | columns | {"remark": reasons.words()}, parts
        )


def _add_stations(
    name: str,
    stations: Stations,
    columns: dict[str, Any],
    parts: Parts,
    shown: Booleans | slice = slice(None),
) -> None:
    features = stations.features(**columns)[shown].reset_index(drop=True)
    parts.tables[name] = stations.table(**columns)[shown].reset_index(drop=True)
    parts.layers[name] = Layer(
        features=features,
        title=name.capitalize(),
        kind="station",
        class_column="verdict" if "verdict" in columns else None,
    )
    parts.results[f"{name.removesuffix('s')}_count"] = len(stations)


def _share(chosen: Booleans, noun: str) -> str:
    return f"{chosen.sum():,} of {count(len(chosen), noun)}" if len(chosen) > 1 else f"the {noun}"


def _not_assessed(chosen: Booleans, noun: str) -> str:
    return f"{_share(chosen, noun)} {'are' if chosen.sum() > 1 else 'is'} not assessed"


def _answer(parts: Parts) -> str:
    """A level over a border's limit calls for coordination, and is no breach by itself."""
    found, clauses = parts.results, "; ".join(parts.clauses)
    sentence = f"{clauses[0].upper()}{clauses[1:]}."
    if found.get("receivers_failing") or found.get("protected_areas_exceeded"):
        return f"Not compliant. {sentence}"
    if any(left_open for key, left_open in found.items() if key.endswith("_not_assessed")):
        return f"Not fully assessed. {sentence}"
    return sentence
