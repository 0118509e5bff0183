"""The verdict of each affected receiver, with its cause, and the tables of receivers and pairs."""

import numpy as np
import pandas as pd

from geokit.analysis.link_receivers import Affected
from geokit.analysis.verdicts import FAILS, NOT_ASSESSED, rounded_down
from geokit.arrays import finite
from geokit.findings.wording import CriterionWords, say_found, say_margin
from geokit.interference.budget import to_decibels
from geokit.scenario.links import Links


class Receivers:
    """Words and tables for the affected receivers. `at` is a place among those."""

    def __init__(
        self, links: Links, affected: Affected, words: CriterionWords, percent: float
    ) -> None:
        self._links, self._affected, self._words, self._percent = links, affected, words, percent
        self._names = links.victims.names[affected.rows]

    def finding(self, at: int) -> str:
        """A sentence on a receiver's margin."""
        affected, name = self._affected, self._names[at]
        row, term = int(affected.rows[at]), int(affected.term[at])
        criterion, margin = self._words.named(row, term), say_margin(affected.margin_db[at])
        against = "exceeds" if affected.margin_db[at] < 0 else "is below"
        if affected.is_proposed[at]:
            return f"The interference at {name} {against} its {criterion} by {margin}."
        if affected.is_over[term, at]:
            share = "" if self._percent == 100 else f"{self._percent:g} % of "
            return (
                f"The interference added at {name} {against} {share}its {criterion} by {margin}. "
                "The existing links already exceed that criterion there."
            )
        return (
            f"The interference added at {name} {against} what the existing links leave of its "
            f"{criterion} by {margin}."
        )

    def doubt(self, at: int) -> str:
        """Why a receiver cannot pass, if it does not fail."""
        remark, against = self._affected.doubts[at]
        other = "" if against is None else f" against {self._links.interferers.names[against]}"
        return f"{self._names[at]} is not assessed{other}: {remark}."

    def columns(self) -> dict[str, object]:
        affected, victims = self._affected, self._links.victims
        senders = np.append(self._links.interferers.names, "")
        columns = {
            "verdict": affected.verdict,
            "margin_db": rounded_down(affected.margin_db),
            "cause": [self._cause(at) for at in range(len(affected.rows))],
            "link": self._links.names[affected.rows],
            "proposed": affected.is_proposed,
            "already_over": affected.is_already_over,
            "noise_dbw": victims.noise_dbw[affected.rows].round(2),
        }
        for index, term in enumerate(victims.terms):
            for name, shares in (
                ("existing_", affected.existing),
                ("added_", affected.added),
                ("", affected.existing + affected.added),
            ):
                level_db = to_decibels(shares[index]) + victims.limits_db[index, affected.rows]
                columns[f"{term}_{name}i_over_n_db"] = finite(level_db).round(2)
        return columns | {
            "existing_in_full": affected.is_whole,
            "worst_existing_transmitter": senders[affected.worst_existing],
            "worst_proposed_transmitter": senders[affected.worst_added],
        }

    def reception(self) -> pd.DataFrame:
        """What the long-term interference does to each receiver's wanted signal."""
        found = self._affected.reception()
        return pd.DataFrame(
            {"receiver": self._names}
            | {name: finite(each).round(2) for name, each in found.items()}
        )

    def _cause(self, at: int) -> str:
        affected = self._affected
        if affected.verdict[at] == NOT_ASSESSED:
            return self.doubt(at)
        term, row = int(affected.term[at]), int(affected.rows[at])
        if affected.verdict[at] != FAILS:
            is_over = affected.is_over[term, at]
            return "The existing links already exceed its criterion." if is_over else ""
        limit_db = self._links.victims.limits_db[term, row]
        existing_db, added_db = to_decibels([affected.existing[term, at], affected.added[term, at]])
        parts = [
            f"{who} an I/N of {say_found(level_db + limit_db, 'dB')}, most from "
            f"{self._links.interferers.names[worst]}."
            for who, level_db, worst in (
                ("Proposed links give", added_db, affected.worst_added[at]),
                ("Existing links give", existing_db, affected.worst_existing[at]),
            )
            if np.isfinite(level_db)
        ]
        return " ".join(parts)
