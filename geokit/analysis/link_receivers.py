"""The receivers that proposed links affect: each one's verdict, and what its own signal loses."""

from contextlib import suppress

import numpy as np
import pandas as pd

from geokit.analysis.link_margins import Aggregate, Assessment, LinkMargins
from geokit.analysis.link_paths import LinkPaths, WantedPath
from geokit.analysis.verdicts import Verdicts, name_verdicts
from geokit.arrays import Booleans, Floats, Integers, finite
from geokit.interference.budget import to_decibels, to_power
from geokit.propagation.model import NoSolutionError
from geokit.scenario.links import Links
from geokit.terrain.terrain import MissingTerrainError
from geokit.workers import Workers

# Each may take thousands of paths. A pass has summed all that it needs already.
MOST_SUMMED = 100
# Where nearby links already exceed a criterion, the far ones decide nothing and take the longest.
# They are counted at as many receivers as makes this number of pairs, the most exposed first.
_MOST_FAR_PAIRS = 500_000
_TOO_MANY = "too many receivers are affected for its existing interference to be calculated"


class Affected:
    """The proposed receivers, and the existing ones at which the proposed links may matter.

    Those are the one with the least margin, and all that may get more than is always allowed.
    Arrays have a column for each, the least margin first.

    Attributes:
        existing, added: The shares of each criterion that existing and proposed links take.
        margin_db, term: How much more may be added or, at a proposed receiver, received in all;
            and the term that decides that.
        worst_existing, worst_added: The rows of the strongest transmitters, or -1.
        is_over: Whether the existing links are shown to exceed each criterion of an existing one.
        is_whole: False where `existing` counts only the links nearby, or none.
        doubts: What withholds a pass, and the row of the transmitter concerned.
        wanted: Each one's own path, if that has terrain and the model covers it.
    """

    def __init__(
        self, links: Links, paths: LinkPaths, margins: LinkMargins, found: Assessment
    ) -> None:
        self._links, self._margins, self._found = links, margins, found
        most, is_proposed = found.most.max(axis=0), found.victims >= len(links.existing)
        chosen = is_proposed | (most > margins.least_share) | (found.victims == found.deciding)
        order = np.lexsort((-most, -found.found.max(axis=0), found.victims != found.deciding))
        order = order[chosen[order]]
        pairs = found.pairs[np.isin(found.pairs["receiver"], found.victims[order])]
        own_pairs = dict(list(pairs.groupby("receiver")))
        self.wanted: dict[int, WantedPath] = {}

        def examine(place: int) -> dict[str, object]:
            at = int(order[place])
            row, existing = int(found.victims[at]), margins.unknown(_TOO_MANY)
            if is_proposed[at]:
                self.wanted[row] = paths.wanted(row)
            elif place < MOST_SUMMED or margins.has_summed(row):
                whole = place * len(links.existing) < _MOST_FAR_PAIRS
                existing = margins.existing(row, whole=whole)
                if links.is_aimed[row] and paths.covers(links.victims["frequency_ghz"][row]):
                    with suppress(MissingTerrainError, NoSolutionError):
                        self.wanted[row] = paths.wanted(row)
            return self._judge(at, own_pairs.get(row, pairs[:0]), existing)

        # On this machine's threads, since what is found is kept.
        here = Workers(paths.workers.threads, paths.workers.progress)
        records = list(here.map(examine, range(len(order)), "Receivers"))
        table = pd.DataFrame(records).sort_values("margin_db", kind="stable")
        self.rows: Integers = table["row"].to_numpy()
        self.is_proposed: Booleans = self.rows >= len(links.existing)
        self.existing: Floats = np.array(table["existing"].tolist()).T
        self.added: Floats = np.array(table["added"].tolist()).T
        self._room: Floats = np.array(table["room"].tolist()).T
        self.margin_db: Floats = table["margin_db"].to_numpy()
        self.term: Integers = table["term"].to_numpy()
        self.worst_existing: Integers = table["worst_existing"].to_numpy()
        self.worst_added: Integers = table["worst_added"].to_numpy()
        self.doubts: list[tuple[str, int | None]] = table["doubt"].tolist()
        self.is_whole: Booleans = table["is_whole"].to_numpy()
        self.is_sure: Booleans = table["is_sure"].to_numpy()
        self.verdict = name_verdicts(self.margin_db < 0, ~self.is_sure)
        self.is_over: Booleans = np.array(table["is_over"].tolist()).T
        self.is_already_over: Booleans = np.logical_or.reduce(self.is_over)

    def reception(self) -> dict[str, Floats]:
        """By the long-term interference. A fade margin needs the receiver's sensitivity."""
        victims, rows = self._links.victims, self.rows
        wanted_dbw = self._wanted_dbw(rows)
        criterion = to_power(victims.limits_db[0, rows])
        before, after = criterion * self.existing[0], criterion * (self.existing + self.added)[0]
        added_db = to_decibels((1 + after) / (1 + before))  # It is no less with a part of the sum.
        after = np.where(self.is_whole, after, np.nan)
        degradation_db = to_decibels(1 + after)
        fade_db = wanted_dbw - victims["sensitivity_dbw"][rows]
        return {
            "wanted_level_dbw": wanted_dbw,
            "i_over_n_db": to_decibels(after),
            "c_over_i_db": wanted_dbw - victims.noise_dbw[rows] - to_decibels(after),
            "threshold_degradation_db": degradation_db,
            "degradation_added_db": added_db,
            "fade_margin_db": fade_db,
            "remaining_fade_margin_db": fade_db - degradation_db,
        }

    def pair_verdicts(self) -> Verdicts:
        """The pairs with a level, and those with none that alone might matter."""
        links, margins, pairs = self._links, self._margins, self._found.pairs
        has_level = margins.shares(pairs).any(axis=0)
        pairs = pairs[
            has_level | (margins.shares(pairs, "most_") > margins.least_share).any(axis=0)
        ]
        wanted_dbw = self._wanted_dbw(pairs["receiver"].to_numpy())
        pairs = pairs.assign(c_over_i_db=wanted_dbw - pairs["long_term_interference_dbw"])
        limits_db = links.victims.limits_db.copy()
        limits_db[:, self.rows] += to_decibels(self._room)
        verdicts = Verdicts(pairs, links.interferers, links.victims, limits_db)
        for name in verdicts.table.select_dtypes(float):
            verdicts.table[name] = finite(verdicts.table[name].to_numpy())
        return verdicts

    def _wanted_dbw(self, rows: Integers) -> Floats:
        levels_dbw = np.full(len(self._links), np.nan)
        for row, path in self.wanted.items():
            levels_dbw[row] = path.budget["wanted_level_dbw"]
        return levels_dbw[rows]

    def _judge(self, at: int, pairs: pd.DataFrame, existing: Aggregate) -> dict[str, object]:
        margins, found = self._margins, self._found
        row, total, most = int(found.victims[at]), found.found[:, at], found.most[:, at]
        is_new = pairs["transmitter"] >= len(self._links.existing)
        added = margins.summed(pairs[is_new])
        if row >= len(self._links.existing):
            room = sure_room = np.ones_like(total)
            existing, doubt = margins.summed(pairs[~is_new]), margins.summed(pairs)
        else:
            room, sure_room = margins.allowance(existing), margins.allowance(existing, sure=True)
            doubt = (
                added if added.remark and ((most > room).any() or not existing.remark) else existing
            )
        margins_db = to_decibels(room) - to_decibels(total)
        return {
            "row": row,
            "existing": existing.found,
            "added": added.found,
            "room": room,
            "is_over": (existing.shown > 1) & (row < len(self._links.existing)),
            "is_whole": existing.is_whole,
            "margin_db": margins_db.min(),
            "term": margins_db.argmin(),
            "is_sure": bool((most <= sure_room).all()),
            "worst_existing": -1 if existing.worst is None else existing.worst,
            "worst_added": -1 if added.worst is None else added.worst,
            "doubt": (doubt.remark, doubt.against),
        }
