"""The pairs between links: which may matter, their budgets, and the most that each may cause."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geokit.analysis.link_budgets import are_negligible
from geokit.analysis.link_paths import LinkPaths, untraced
from geokit.analysis.pair_budget import PairBudget
from geokit.analysis.unassessed import REMARKS
from geokit.arrays import Booleans, Floats, Integers
from geokit.propagation.places import SHORTEST_PATH_M
from geokit.result.provenance import Provenance
from geokit.scenario.links import Links
from geokit.scenario.stations import Stations
from geokit.workers.finished import Arrays


class LinkPairs:
    """Link budgets between the directions of links, as `PairBudget` tabulates them.

    Each table has also a `remark`, for a pair that could not be calculated in full, and for each
    term `…_most_i_over_n_db`: the most that the pair may cause. With no remark, that is its I/N.
    The paths of the directions in `kept` are remembered, for a scan of channels.
    """

    def __init__(
        self,
        links: Links,
        paths: LinkPaths,
        provenance: Provenance,
        reach_km: float,
        kept: Integers,
    ) -> None:
        self._links, self._paths, self._reach_m = links, paths, 1000 * reach_km
        self.budget = PairBudget(links.interferers, links.victims, provenance)
        self._limit_dbw = links.victims.limits_dbw.min(axis=0)
        self._gas_db_per_km, self._under_db = paths.loss_bounds(links.victims["frequency_ghz"])
        self._emissions = _kinds(links.interferers, "aclr_db")
        self._filters = _kinds(links.victims, "acs_db")
        self._kept = {*links.sending_radio[kept].tolist(), *links.receiving_radio[kept].tolist()}
        self._sights: dict[tuple[int, bool], Floats] = {}
        self._traced: dict[tuple[int, bool], tuple[float, Arrays]] = {}

    def sent_by(self, row: int, floor_db: float) -> pd.DataFrame:
        """To each existing receiver at which it may exceed the criterion plus `floor_db`."""
        return self._pairs(row, self._links.existing, lambda db: db >= floor_db, transmits=True)

    def received_by(self, row: int, transmitters: Integers, looser_db: float = 0) -> pd.DataFrame:
        """From those of some transmitters that may matter, but for its own link's.

        `looser_db` raises the level under which the weakest are skipped.
        """
        own = self._links.sending_radio[transmitters] == self._links.receiving_radio[row]
        others = transmitters[~own & (transmitters != row)]

        def choose(excess_db: Floats) -> Booleans:
            # A proposed transmitter is never too weak, since its greatest power may be sought.
            is_proposed = (others >= len(self._links.existing)) & (excess_db > -np.inf)
            return is_proposed | ~are_negligible(excess_db - looser_db)

        return self._pairs(row, others, choose, transmits=False)

    def one(self, transmitter: int, receiver: int) -> pd.Series:
        """Any pair, however weak."""
        transmits = receiver < len(self._links.existing) <= transmitter
        row, other = (transmitter, receiver) if transmits else (receiver, transmitter)
        return self._pairs(
            row, np.array([other]), lambda db: db >= -np.inf, transmits=transmits
        ).iloc[0]

    def _pairs(
        self, row: int, others: Integers, choose: Callable[[Floats], Booleans], *, transmits: bool
    ) -> pd.DataFrame:
        """`choose` takes a bound on each pair's excess over its criterion."""
        links = self._links
        here = np.full(len(others), row)
        sent, heard = (here, others) if transmits else (others, here)
        azimuth_deg, distance_m, far_gain_dbi = self._sight(row, others, transmits)
        rejection_db, ideal = self._rejection_db(row, others, transmits)
        near = links.interferers if transmits else links.victims
        gains_db = far_gain_dbi + near.most_gain_dbi(here, azimuth_deg, links.steepest_deg[row])
        # An ideal spectrum is no evidence, so the bound takes such a pair as co-channel.
        least_db = np.where(ideal, 0, rejection_db)
        under_db = self._under_db[heard] - self._gas_db_per_km[heard] * distance_m / 1000
        most_dbw = self.budget.most_dbw(heard, sent, distance_m, gains_db, least_db, under_db)
        kept = choose(most_dbw - self._limit_dbw[heard])
        sent, heard, distance_m, ideal = sent[kept], heard[kept], distance_m[kept], ideal[kept]

        remarks = self._obstacles(sent, heard, distance_m)
        has_path = (remarks == "") & (distance_m >= SHORTEST_PATH_M)
        traced = untraced(len(links.victims.terms), len(sent))
        far = (each[has_path] for each in (others[kept], azimuth_deg[kept], distance_m))
        for key, values in self._trace(row, *far, transmits=transmits).items():
            traced[key][:, has_path] = values
        remarks[has_path & np.isnan(traced["loss_db"][0])] = REMARKS["terrain"]
        traced["loss_db"] = np.where(np.isnan(traced["loss_db"]), np.inf, traced["loss_db"])
        traced["elevation_deg"] = np.nan_to_num(traced["elevation_deg"])
        table = self.budget.table(heard, sent, traced, rejection_db[kept])
        bound_db = most_dbw[kept] - links.victims.noise_dbw[heard]
        return self._with_bounds(table, traced, remarks, ideal, bound_db)

    def _with_bounds(
        self,
        table: pd.DataFrame,
        traced: Arrays,
        remarks: NDArray[np.object_],
        ideal: Booleans,
        bound_db: Floats,
    ) -> pd.DataFrame:
        victims, criteria = self._links.victims, self._links.victims.criteria
        columns = [f"{term}_i_over_n_db" for term in victims.terms]
        most_db = table[columns].to_numpy(copy=True)
        if ideal.any():
            heard, sent = table[["receiver", "transmitter"]].to_numpy()[ideal].T
            own = {key: values[:, ideal] for key, values in traced.items()}
            most_db[ideal] = self.budget.table(heard, sent, own, np.zeros(ideal.sum()))[columns]
        if criteria.co_site_isolation_db is None:
            shared = 1000 * table["distance_km"].to_numpy() < criteria.co_site_distance_m
            remarks[shared] = REMARKS["co-sited"]
        most_db[remarks != ""] = bound_db[remarks != "", None]
        remarks[ideal & (remarks == "")] = REMARKS["ideal"]
        most = {f"{term}_most_i_over_n_db": most_db[:, at] for at, term in enumerate(victims.terms)}
        return table.drop(columns="if_tilted_db").assign(**most, remark=remarks)

    def _obstacles(
        self, sent: Integers, heard: Integers, distance_m: Floats
    ) -> NDArray[np.object_]:
        """Why each pair has no path, if that is known before one is traced."""
        links, remarks = self._links, np.full(len(sent), "", object)
        remarks[~(links.is_aimed[sent] & links.is_aimed[heard])] = REMARKS["terrain"]
        remarks[distance_m > self._reach_m] = REMARKS["distance"]
        remarks[~self._paths.covers(links.victims["frequency_ghz"][heard])] = REMARKS["frequency"]
        return remarks

    def _sight(self, row: int, others: Integers, transmits: bool) -> Floats:
        """The azimuths and the distances of some stations, and bounds on their gains this way."""
        links, radio = self._links, self._links.radio(row, transmits=transmits)

        def look(rows: Integers) -> Floats:
            if transmits:
                far_deg, near_deg, distance_m = self.budget.sight(rows, np.full(len(rows), row))
            else:
                near_deg, far_deg, distance_m = self.budget.sight(row, rows)
            far = links.victims if transmits else links.interferers
            gain_dbi = far.most_gain_dbi(rows, far_deg, links.steepest_deg[rows])
            return np.array([near_deg, distance_m, gain_dbi])

        if radio not in self._kept:
            return look(others)
        if (radio, transmits) not in self._sights:  # No channel changes them.
            self._sights[radio, transmits] = look(np.arange(len(links)))
        return self._sights[radio, transmits][:, others]

    def _rejection_db(self, row: int, others: Integers, transmits: bool) -> tuple[Floats, Booleans]:
        """The FDR, and whether it rests on an ideal spectrum. A register has few channels."""
        firsts, kind_of = self._filters if transmits else self._emissions
        here = np.full(len(firsts), row)
        ends = (firsts, here) if transmits else (here, firsts)
        ideal = np.logical_or(*self.budget.ideal_ends(*ends))
        return self.budget.rejection_db(*ends)[kind_of[others]], ideal[kind_of[others]]

    def _trace(
        self,
        row: int,
        others: Integers,
        azimuth_deg: Floats,
        distance_m: Floats,
        *,
        transmits: bool,
    ) -> Arrays:
        """A path is at its receiver's frequency, so those to the register serve every channel."""
        links, radio = self._links, self._links.radio(row, transmits=transmits)
        tuning_ghz = 0.0 if transmits else float(links.victims["frequency_ghz"][row])
        known_ghz, known = self._traced.get((radio, transmits), (np.nan, {}))
        if known_ghz != tuning_ghz:
            known = untraced(len(links.victims.terms), len(links))
        if radio in self._kept:
            self._traced[radio, transmits] = tuning_ghz, known
        if (new := np.isnan(known["loss_db"][0, others])).any():
            far = others[new], azimuth_deg[new], distance_m[new]
            for name, values in self._paths.trace(row, *far, transmits=transmits).items():
                known[name][:, others[new]] = values
        return {name: values[:, others] for name, values in known.items()}


def _kinds(stations: Stations, column: str) -> tuple[Integers, Integers]:
    """The first row with each distinct channel and value of a column, and each row's kind."""
    columns = {name: stations[name] for name in ("frequency_ghz", "bandwidth_mhz", column)}
    kind_of = pd.DataFrame(columns).groupby(list(columns), dropna=False).ngroup().to_numpy()
    return np.unique(kind_of, return_index=True)[1], kind_of
