"""The method `coordination`: which stations of a list harm which receivers, areas and borders."""

from collections import deque
from typing import Any

import numpy as np
import pandas as pd

from geokit.arrays import Booleans
from geokit.methods.coordination.levels import Levels
from geokit.methods.coordination.lists import read_receivers, read_transmitters
from geokit.methods.coordination.maps import Folded, Survey
from geokit.methods.coordination.pairs import Pairs
from geokit.methods.coordination.parts import Parts
from geokit.methods.coordination.receivers import Criteria
from geokit.methods.coordination.spectrum import Spectrum
from geokit.methods.coordination.tables import CoordinationStudy, NewTransmitterTable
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
            study.transmitters, study.deployment, reading, with_bandwidth=by_band
        )
        self.receivers = hearing = study.receivers and read_receivers(study.receivers, reading)
        mapped = [sending] * bool(study.threshold) + [hearing] * bool(study.new_transmitter)
        listed = pd.concat([each.frame for each in mapped or (sending, hearing) if each])
        self.sites = sites = (Region if mapped else Sites)(study, workers, listed)
        sites.adopt(reading)
        sites.assumptions += [
            "These contours come from a propagation model. They are not the coordination areas of "
            "Appendix 7 of the Radio Regulations.",
            *[self.spectrum.assumption] * by_band,
        ]
        self.levels = self.pairs = self.newcomer = None
        if hearing:
            self.criteria = Criteria(study, hearing, self.spectrum, sites)
            if sending:
                self.pairs = Pairs(sites, sending, hearing, self.criteria, self.spectrum)
        if isinstance(sites, Region):
            if study.threshold and sending:
                self.levels = Levels(study, study.threshold, sites, sending, self.spectrum)
            if study.new_transmitter and hearing:
                self.newcomer = self._survey_receivers(study.new_transmitter, sites, hearing)

    def describe(self) -> Result:
        surveys = [each for each in (self.levels and self.levels.survey, self.newcomer) if each]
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
        if self.newcomer:
            self._add_newcomer(self.newcomer, parts)
        if sending:
            self._add_transmitters(sending, parts)
        if hearing:
            _add_stations("receivers", hearing, parts.receivers, parts)
        if sending and (doubtful := int(parts.unexamined.sum())):
            parts.clauses.append(f"{count(doubtful, 'transmitter')} could not be fully examined")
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
        if self.study.given("receivers", "borders", "protected_areas"):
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

    def _survey_receivers(
        self, table: NewTransmitterTable, region: Region, hearing: Stations
    ) -> Survey:
        criteria, own_mhz = self.criteria, hearing["bandwidth_mhz"]
        rejection_db = self.spectrum.rejection_db(
            0 * own_mhz, table.bandwidth_mhz or own_mhz, own_mhz
        )
        region.settings["New transmitter"] = f"{table.eirp_dbw:g} dBW at {table.height_m:g} m"
        region.assumptions.append(
            "The new transmitter is on each receiver's channel and faces it. It is judged alone, "
            "with no allowance for what the receiver already hears."
        )
        return Survey(
            region=region,
            stations=hearing,
            rows=np.arange(len(hearing)),
            frequency_ghz=hearing["frequency_ghz"],
            far_height_m=table.height_m,
            site_transmits=False,
            percents=criteria.percents,
            offsets_db=table.eirp_dbw - rejection_db - criteria.noise_dbw - criteria.limits_db,
            threshold=0,
        )

    def _add_newcomer(self, survey: Survey, parts: Parts) -> None:
        folded = Folded(survey, "Receivers' maps")
        folded.warn_if_cut_off()
        parts.rasters["new_transmitter_margin"] = survey.region.raster(
            -folded.highest,
            title="Margin for a new transmitter",
            unit="dB",
            description="The least margin of any receiver, were the new transmitter here",
            harmful="low",
            marks={"Limit": 0},
        )
        parts.layers["new_transmitter_zone"], area = folded.zone(
            folded.highest, "A new transmitter would do harm", "To at least one receiver."
        )
        parts.layers["receiver_contours"] = folded.contours("Each receiver's contour")
        parts.receivers["area_over_km2"] = folded.area_km2
        parts.results["new_transmitter_area_km2"] = area
        parts.clauses.append(f"a new transmitter would do harm within {folded.say_km2(area)}")


def _add_stations(name: str, stations: Stations, columns: dict[str, Any], parts: Parts) -> None:
    features = stations.features(**columns)
    place = {"latitude": stations.latitude.round(6), "longitude": stations.longitude.round(6)}
    parts.tables[name] = pd.DataFrame(features.drop(columns="geometry")).assign(**place)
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
