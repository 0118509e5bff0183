"""The method `coordination`: which stations of a list harm which receivers, areas and borders."""

from collections import deque
from typing import Any

import numpy as np
import pandas as pd

from geokit.arrays import Booleans
from geokit.methods.coordination.levels import Levels
from geokit.methods.coordination.lists import read_receivers, read_transmitters
from geokit.methods.coordination.newcomer import Newcomer
from geokit.methods.coordination.pairs import Pairs
from geokit.methods.coordination.parts import Parts
from geokit.methods.coordination.receivers import Criteria
from geokit.methods.coordination.spectrum import Spectrum
from geokit.methods.coordination.tables import CoordinationStudy
from geokit.methods.coordination.uncovered import SKIP_ADVICE
from geokit.methods.coordination.verdicts import Verdicts, rounded_down
from geokit.methods.job import Job
from geokit.methods.ledger import Ledger
from geokit.methods.region import Region
from geokit.methods.sites import Sites
from geokit.methods.stations import Stations
from geokit.methods.wording import count
from geokit.result import Layer, Result
from geokit.workers import Workers


class Coordination(Job):
    study_type = CoordinationStudy

    def __init__(self, study: CoordinationStudy, workers: Workers) -> None:
        self.study, reading = study, Ledger(study, workers)
        self.spectrum = Spectrum(study.emission)
        by_band = bool(study.receivers or (study.threshold and study.threshold.bandwidth_mhz))
        self.transmitters = sending = read_transmitters(
            study.transmitters or [], study.deployment, reading, with_bandwidth=by_band
        )
        self.receivers = hearing = read_receivers(study, reading)
        self.levels = self.pairs = self.newcomer = None
        mapped = [sending.frame] if study.threshold and sending else []
        if hearing:
            self.criteria = Criteria(study, hearing, self.spectrum, reading)
            if table := study.new_transmitter:
                self.newcomer = Newcomer(study, table, hearing, self.criteria, reading)
                mapped.append(hearing.frame.iloc[self.newcomer.rows])
        listed = pd.concat(mapped or [each.frame for each in (sending, hearing) if each])
        remedy = SKIP_ADVICE if self.newcomer and not sending else ""
        self.sites = sites = (
            Region(study, workers, listed, remedy) if mapped else Sites(study, workers, listed)
        )
        sites.adopt(reading)
        sites.assumptions += [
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
        return self.sites.result(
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
            self._add_pairs(self.pairs, verdicts, parts)
        if self.levels:
            self.levels.add_to(parts)
        if self.newcomer and isinstance(self.sites, Region):
            self.newcomer.add_to(parts, self.sites)
        if sending:
            self._add_transmitters(sending, parts)
        if hearing:
            shown = ~self.newcomer.left_out if self.newcomer else slice(None)
            _add_stations("receivers", hearing, parts.receivers, parts, shown)
        if sending and (doubtful := int(parts.unexamined.sum())):
            parts.clauses.append(
                f"round {count(doubtful, 'transmitter')}, more may lie beyond what was examined"
            )
        answer = "; ".join(parts.clauses)
        return self.sites.result(
            f"{answer[0].upper()}{answer[1:]}.",
            {"model": self.study.propagation.edition} | parts.results,
            rasters=parts.rasters,
            layers=parts.layers,
            tables=parts.tables,
        )

    def _add_pairs(self, pairs: Pairs, verdicts: Verdicts, parts: Parts) -> None:
        harmed = verdicts.margin_db < 0
        parts.receivers |= {"verdict": _verdicts(harmed, pairs.unexamined > 0), **verdicts.summary}
        parts.receivers["pairs_not_examined"] = pairs.unexamined
        parts.margin_db = np.minimum(parts.margin_db, verdicts.least_margin_db)
        parts.unexamined |= pairs.unexamined_transmitters
        parts.tables["pairs"], parts.layers["links"] = verdicts.table, verdicts.lines()
        parts.results |= {
            "receivers_failing": int(harmed.sum()),
            "pairs": pairs.count,
            "pairs_failing": int((verdicts.table["margin_db"] < 0).sum()),
            "pairs_skipped": dict(pairs.skipped),
        }
        parts.clauses.append(
            f"{_share(harmed, 'receiver')} {'are' if harmed.sum() > 1 else 'is'} over the limit"
        )

    def _add_transmitters(self, sending: Stations, parts: Parts) -> None:
        columns = parts.transmitters
        if self.receivers or self.study.given("borders", "protected_areas"):
            margin_db = rounded_down(parts.margin_db)
            failing = margin_db < 0
            judged = {
                "verdict": _verdicts(failing, parts.unexamined),
                "margin_db": margin_db,
                "reduction_db": np.where(failing, -margin_db, 0),
            }
            columns = judged | columns
            parts.results["transmitters_failing"] = int(failing.sum())
            outcome = "would need less power" if failing.any() else "alone breaks a limit"
            parts.clauses.insert(0, f"{_share(failing, 'transmitter')} {outcome}")
        else:
            parts.clauses.insert(0, f"the list has {count(len(sending), 'transmitter')}")
        _add_stations("transmitters", sending, columns, parts)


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
    if not chosen.any():
        return f"no {noun}"
    return f"{chosen.sum():,} of {count(len(chosen), noun)}" if len(chosen) > 1 else f"the {noun}"


def _verdicts(failing: Booleans, unexamined: Booleans) -> Any:
    return np.select([failing, unexamined], ["fails", "passes, as far as examined"], "passes")
