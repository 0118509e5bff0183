"""The method `links`: proposed fixed links against a register, and the scan of a channel plan."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import shapely

from geokit.analysis.link_margins import Assessment, LinkMargins
from geokit.analysis.link_pairs import LinkPairs
from geokit.analysis.link_paths import LinkPaths, read_region
from geokit.analysis.link_receivers import Affected
from geokit.analysis.station_paths import PathEnds, find_station, with_record
from geokit.analysis.verdicts import FAILS, NOT_ASSESSED, rounded_down
from geokit.config.method import Method
from geokit.errors import InputError, blame
from geokit.findings.wording import CriterionWords
from geokit.findings.worst_paths import MOST_PATHS, WorstPath, trace_worst
from geokit.geo import make_stations
from geokit.methods.links.channels import Scan, say_best
from geokit.methods.links.conclusion import conclude, rule_notice, warn_of_limits, warn_of_register
from geokit.methods.links.config import LinksStudy
from geokit.methods.links.layers import link_layers
from geokit.methods.links.receivers import Receivers
from geokit.methods.links.wanted import say_wanted, state_proposed, wanted_table
from geokit.result import Layer, PathResult, Result
from geokit.result.builder import build_result
from geokit.result.phrases import count
from geokit.result.provenance import Provenance
from geokit.scenario.links import Directions, Links
from geokit.scenario.sites import Sites
from geokit.workers import Workers


class LinkAssignment(Method):
    """A study of whether proposed links and the existing ones meet each other's criteria."""

    study_type = LinksStudy

    def __init__(self, study: LinksStudy, workers: Workers) -> None:
        provenance = study.provenance()
        self.study, self.provenance = study, provenance
        criteria, spectrum = study.criteria.build(), study.emission.build()
        scenario = study.scenario(workers, provenance)
        proposed = study.proposed.read_links("proposed", scenario, provenance)
        existing = study.existing.read_links("existing", scenario, provenance)
        self.counts = {"proposed_links": proposed.link_count, "existing_links": existing.link_count}
        provenance.settings["Links"] = (
            f"{proposed.link_count:,} proposed, and {existing.link_count:,} in the register"
        )
        self.scan = Scan(study.channels, proposed) if study.channels else None
        trials = self.scan.trials if self.scan else []
        directions = Directions.joined([existing, proposed, *trials])
        self.proposed = len(existing) + np.arange(len(proposed))
        self.sites = Sites(scenario, provenance, pd.concat([proposed.sending, proposed.receiving]))
        reach_km = min(criteria.max_distance_km, self.sites.longest_km)
        region = read_region(self.sites, directions, len(existing), reach_km)
        self.links = Links(directions, len(existing), region, provenance, criteria, spectrum)
        self.paths = LinkPaths(self.sites, self.links, region)
        kept = self.proposed[self.scan.rows] if self.scan else self.proposed[:2]
        self.pairs = LinkPairs(self.links, self.paths, provenance, reach_km, kept)
        self.words = CriterionWords(self.links.victims, scenario.propagation)
        for row in self.proposed.tolist():
            with blame(f"proposed: {self.links.names[row]}"):
                self.paths.wanted(row)  # Its own path must have terrain, and suit the model.
        warn_of_register(self.links, self.proposed, provenance)
        state_proposed(self.links, self.proposed, study.title, provenance)
        provenance.assume(spectrum.assumption)
        provenance.assume(rule_notice(study.criteria.already_over_percent))

    def describe(self) -> Result:
        trials = ""
        if self.scan:
            trials = (
                f", and try {count(len(self.scan.trials), 'choice')} of channel and polarization"
            )
        return build_result(
            self.provenance,
            f"A run would check {count(self.counts['proposed_links'], 'proposed link')} against "
            f"{count(self.counts['existing_links'], 'existing link')}{trials}.",
            {},
        )

    def run(self) -> Result:
        links, provenance = self.links, self.provenance
        percent = self.study.criteria.already_over_percent
        margins = LinkMargins(links, self.pairs, percent / 100)
        found = margins.assess(self.proposed, self.proposed)
        affected = Affected(links, self.paths, margins, found)
        receivers = Receivers(links, affected, self.words, percent)
        verdicts = affected.pair_verdicts()
        columns = receivers.columns()
        tables = {
            "receivers": links.victims.table(affected.rows, **columns),
            "reception": receivers.reception(),
            "proposed_links": wanted_table(links, self.proposed, affected.wanted),
            "pairs": verdicts.table,
        }
        if not found.clashes.empty:
            tables["high_low_clashes"] = found.clashes
        results = self._figures(found, affected, len(verdicts.table))
        best = ""
        if self.scan:
            tables = {"channels": self.scan.table(links, margins, self.proposed)} | tables
            best, figures = say_best(tables["channels"])
            results |= figures
        warn_of_limits(affected, tables, provenance)
        conclusion, answer = conclude(
            found, affected, receivers, self.words, tables.get("channels"), provenance
        )
        worst = self._worst_pairs(verdicts.table, affected)
        features = links.victims.features(affected.rows, **columns)
        layers = link_layers(links, affected, features, verdicts, worst[:1])
        self._map_relief(layers)
        return build_result(
            provenance,
            f"{answer} {best}".strip(),
            results,
            conclusion=conclusion,
            layers=layers,
            tables=tables,
            paths=self._kept_paths(worst),
        )

    def trace_path(self, ends: PathEnds) -> PathResult:
        if ends.transmitter is None or ends.receiver is None:
            name = self.links.interferers.names[self.proposed[0]]
            raise InputError(
                f'Name a transmitter and a receiver by link and site, such as "{name}".'
            )
        transmitter = find_station(self.links.interferers, ends.transmitter, "transmitter")
        receiver = find_station(self.links.victims, ends.receiver, "receiver")
        return with_record(self._trace(transmitter, receiver), self.provenance)

    def _trace(self, transmitter: int, receiver: int, _: Sites | None = None) -> PathResult:
        path = self.paths.profile(transmitter, receiver)
        if transmitter == receiver:
            return say_wanted(path, self.paths.wanted(receiver))
        pair = self.pairs.one(transmitter, receiver)
        budget = self.pairs.budget.terms(pair)
        sentences = [path.answer]
        if np.isfinite(pair["long_term_loss_db"]):
            sentences.append(self.words.of_budget(receiver, budget))
        if pair["remark"]:
            sentences.append(f"This pair is not fully assessed: {pair['remark']}.")
        return replace(path, budget=budget, answer=" ".join(sentences))

    def _worst_pairs(self, pairs: pd.DataFrame, affected: Affected) -> pd.DataFrame:
        """Each affected receiver's strongest pair that has a path, the least margin first."""
        apart = 1000 * pairs["distance_km"] >= self.study.criteria.co_site_distance_m
        firsts = pairs[apart & pairs["margin_db"].notna()].drop_duplicates("receiver_number")
        receivers = {"receiver_number": affected.rows + 1, "receiver_margin_db": affected.margin_db}
        return pd.DataFrame(receivers).merge(firsts)

    def _kept_paths(self, worst: pd.DataFrame) -> dict[str, PathResult]:
        """Each proposed link's own path, and then the worst interference paths."""
        links, paths = self.links, {}
        if self.sites.scenario.propagation.on_terrain:
            radios = np.minimum(links.sending_radio, links.receiving_radio)[self.proposed]
            for row in self.proposed[~pd.Series(radios).duplicated()][:MOST_PATHS].tolist():
                paths[f"Wanted path of {links.names[row]}"] = self._trace(row, row)
        candidates = [
            WorstPath(
                name=f"{pair['transmitter']} to {pair['receiver']}",
                margin_db=pair["receiver_margin_db"],
                rank=1,
                trace=partial(
                    self._trace, pair["transmitter_number"] - 1, pair["receiver_number"] - 1
                ),
            )
            for pair in worst.to_dict("records")
        ]
        return paths | trace_worst(candidates, self.sites)

    def _figures(self, found: Assessment, affected: Affected, pairs: int) -> dict[str, object]:
        return {
            "model": self.study.propagation.edition,
            **self.counts,
            "margin_db": float(rounded_down(np.array(found.margin_db))),
            "pairs": pairs,
            "receivers_failing": int((affected.verdict == FAILS).sum()),
            "receivers_not_assessed": int((affected.verdict == NOT_ASSESSED).sum()),
            "receivers_already_over": int(affected.is_already_over.sum()),
            "high_low_clashes": len(found.clashes),
        }

    def _map_relief(self, layers: dict[str, Layer]) -> None:
        """The backdrop covers what is drawn, and not the whole register."""
        shapes = pd.concat([each.features.geometry for each in layers.values() if each.visible])
        longitude, latitude = shapely.get_coordinates(shapes.to_numpy()).T
        places = make_stations(latitude=latitude, longitude=longitude)
        self.provenance.relief = Sites(self.sites.scenario, Provenance(), places).provenance.relief
