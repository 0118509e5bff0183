"""The transmitters against the receivers: each pair's budget, and each receiver's aggregate."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from geokit.analysis.link_budgets import Pairs
from geokit.analysis.verdicts import FAILS, NOT_ASSESSED, Verdicts, name_verdicts
from geokit.arrays import Booleans
from geokit.findings.wording import (
    CriterionWords,
    say_margin,
    say_reasons,
    say_reduction,
    say_share,
)
from geokit.findings.worst_paths import MOST_PATHS, WorstPath
from geokit.methods.coordination.findings import CoordinationFindings, Finding
from geokit.result import PathResult
from geokit.result.phrases import count, some
from geokit.scenario.interferers import Interferers
from geokit.scenario.sites import Sites
from geokit.scenario.victims import Victims


class Receivers:
    """The question of which transmitters exceed which receivers' protection criteria."""

    def __init__(self, sites: Sites, interferers: Interferers, victims: Victims) -> None:
        self.pairs, self._victims = Pairs(sites, interferers, victims), victims
        self._interferers, self._provenance = interferers, sites.provenance
        self._words = CriterionWords(victims, sites.scenario.propagation)

    def add_to(self, findings: CoordinationFindings) -> None:
        pairs, unassessed = self.pairs, self.pairs.unassessed
        verdicts = Verdicts(pairs.budgets(), self._interferers, self._victims)
        verdict = name_verdicts(verdicts.margin_db < 0, unassessed.receivers.any)
        failing, left_open = verdict == FAILS, verdict == NOT_ASSESSED
        causes = self._receiver_causes(verdicts, failing, left_open)
        findings.receivers |= {"verdict": verdict, "cause": causes, **verdicts.summary}
        findings.receivers["pairs_not_examined"] = unassessed.pair_count
        findings.receivers["remark"] = unassessed.receiver_remarks(verdicts.has_pairs)
        findings.margin_db = np.minimum(findings.margin_db, verdicts.least_margin_db)
        findings.tables["pairs"], findings.layers["links"] = verdicts.table, verdicts.lines()
        findings.results |= {
            "receivers_failing": int(failing.sum()),
            "receivers_not_assessed": int(left_open.sum()),
            "pairs": pairs.count,
            "pairs_failing": int((verdicts.table["margin_db"] < 0).sum()),
            "pairs_skipped": dict(pairs.skipped),
        }
        self._add_transmitter_causes(verdicts.table, findings)
        self._add_paths(verdicts.table, findings)
        uncertain = unassessed.receivers.any | unassessed.ideal_receivers
        findings.may_hide_interference = bool((uncertain | self._victims.level_dishes).any())
        if failing.any():
            findings.exceeded.append(self._exceeded(verdicts, failing))
            findings.receiver_shares = verdicts.shares()
        else:
            findings.met.append(self._met(verdicts))
        if (apart := ~(verdicts.has_pairs | failing | left_open)).any():
            self._provenance.settings["Passes with no path calculated"] = (
                f"{some(np.asarray(self._victims.names)[apart], 3)}: every transmitter is outside "
                "the receiver's band, or too weak to matter"
            )
        if (ideal := unassessed.ideal_receivers & ~failing & ~left_open).any():
            findings.left_open.append(
                f"For {say_share(ideal, 'receiver')}, a pass rests on an ideal filter or an ideal "
                "emission in an adjacent channel."
            )

    def trace(self, transmitter: int, receiver: int, sites: Sites) -> PathResult:
        """One pair's path and budget, with an answer that gives its margin."""
        path, remarks = self.pairs.trace(transmitter, receiver, sites)
        words = self._words.of_budget(receiver, path.budget)
        if path.budget["margin_db"] >= 0:
            remarks.append("The receiver's verdict rests on the aggregate of all transmitters.")
        return replace(path, answer=" ".join([path.answer, words, *remarks]))

    def _deciding(self, verdicts: Verdicts, row: int) -> tuple[int, float]:
        """The term that decides a receiver's verdict, and its margin."""
        term = self._words.term_of(verdicts.summary["criterion"][row])
        return term, verdicts.summary[f"{self._victims.terms[term]}_margin_db"][row]

    def _exceeded(self, verdicts: Verdicts, failing: Booleans) -> Finding:
        row = int(verdicts.margin_db.argmin())
        name, (term, margin_db) = self._victims.names[row], self._deciding(verdicts, row)
        sentence = f"{name} exceeds its {self._words.named(row, term)} by {say_margin(margin_db)}"
        action = f"reduce the interference at {name} by at least {say_reduction(margin_db)}"
        if len(self._interferers) > 1:
            action += f", starting with {verdicts.worst_transmitter(row, term)}"
        if others := int(failing.sum()) - 1:
            sentence += f", the most of {others + 1:,} failing receivers"
            action += f", and likewise at {count(others, 'other receiver')}"
        criterion = self._words.with_source(row, term)
        return Finding(sentence=f"{sentence}.", criterion=criterion, action=action)

    def _met(self, verdicts: Verdicts) -> Finding:
        row, victims = int(verdicts.margin_db.argmin()), self._victims
        term, margin_db = self._deciding(verdicts, row)
        sentence = "Every transmitter is outside the receivers' bands, or too weak to matter."
        if np.isfinite(margin_db):
            sentence = (
                f"{victims.names[row]} meets its {self._words.named(row, term)} by "
                f"{say_margin(margin_db)}"
            )
            sentence += f", the least of {len(victims):,} receivers." if len(victims) > 1 else "."
        return Finding(sentence=sentence, criterion=self._words.of_all([row, *range(len(victims))]))

    def _receiver_causes(
        self, verdicts: Verdicts, failing: Booleans, left_open: Booleans
    ) -> list[str]:
        causes, words = [""] * len(failing), self._words
        for row in np.flatnonzero(failing).tolist():
            term, margin_db = self._deciding(verdicts, row)
            level_db = verdicts.summary[f"{self._victims.terms[term]}_i_over_n_db"][row]
            causes[row] = (
                f"The aggregate {words.found(row, term, level_db)}, which exceeds the "
                f"{words.named(row, term)} by {say_margin(margin_db)}. The worst interferer is "
                f"{verdicts.worst_transmitter(row, term)}."
            )
        for row in np.flatnonzero(left_open).tolist():
            causes[row] = say_reasons(self.pairs.unassessed.receivers, row)
        return causes

    def _add_transmitter_causes(self, table: pd.DataFrame, findings: CoordinationFindings) -> None:
        failing, words = table[table["margin_db"] < 0], self._words
        counts = failing["transmitter_number"].value_counts()
        worst = failing.sort_values("margin_db", kind="stable").drop_duplicates(
            "transmitter_number"
        )
        for pair in worst.to_dict("records"):
            row, term = pair["receiver_number"] - 1, words.term_of(pair["criterion"])
            level_db = pair[f"{self._victims.terms[term]}_i_over_n_db"]
            cause = (
                f"At {pair['receiver']}, the single-entry {words.found(row, term, level_db)}, "
                f"which exceeds the {words.named(row, term)} by {say_margin(pair['margin_db'])}."
            )
            if others := counts[pair["transmitter_number"]] - 1:
                cause += f" It also fails at {count(others, 'other receiver')}."
            findings.causes[pair["transmitter_number"] - 1].append(cause)

    def _add_paths(self, table: pd.DataFrame, findings: CoordinationFindings) -> None:
        apart = table[1000 * table["distance_km"] >= self._victims.criteria.co_site_distance_m]
        is_first = apart["rank"] == 1
        for pairs in (apart[is_first], apart[~is_first]):
            findings.worst_paths += [
                WorstPath(
                    name=f"{pair['transmitter']} to {pair['receiver']}",
                    margin_db=pair["margin_db"],
                    rank=pair["rank"],
                    trace=partial(
                        self.trace, pair["transmitter_number"] - 1, pair["receiver_number"] - 1
                    ),
                )
                for pair in pairs.nsmallest(MOST_PATHS, "margin_db").to_dict("records")
            ]
