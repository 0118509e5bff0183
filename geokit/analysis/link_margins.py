"""Judges proposed links at every victim, given what the existing links already cause there.

Interference is counted in shares of a victim's criterion, so that 1 just meets it. Each share has
a value that was found and a bound. A failure rests on the values, and a pass on the bounds.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from geokit.analysis.high_low import find_clashes
from geokit.analysis.link_budgets import NEGLIGIBLE_DB
from geokit.analysis.link_pairs import LinkPairs
from geokit.analysis.verdicts import name_verdicts
from geokit.arrays import Booleans, Floats, Integers
from geokit.interference.budget import to_decibels, to_power
from geokit.scenario.links import Links

# This much of a criterion raises an aggregate that just meets it by 0.04 dB.
NEGLIGIBLE_SHARE = 0.01
# A greater margin is given as this, since the pairs that would decide it are not traced.
GREATEST_MARGIN_DB = 60.0
# Pairs are traced until they are this far under what could decide a margin.
_SPARE_DB = 20.0
_SHARES = "found", "most", "shown"
_NEARBY_M = 15_000.0, 40_000.0


@dataclass(frozen=True, kw_only=True)
class Aggregate:
    """What some links cause at one victim, as a share for each term.

    Attributes:
        shown: The part of `found` that may show that the criterion is already exceeded.
        worst: The row of the strongest interferer, if there is any.
        remark, against: What makes `most` the greater, and the row of that interferer.
        is_whole: False if only some of the links were looked at.
    """

    found: Floats
    most: Floats
    shown: Floats
    worst: int | None = None
    remark: str = ""
    against: int | None = None
    is_whole: bool = True


@dataclass(frozen=True, kw_only=True)
class Assessment:
    """The outcome for some proposed directions.

    Attributes:
        pairs: Those that involve a proposed link, from `LinkPairs`.
        victims: The rows of the receivers in `pairs`, and of the proposed ones.
        found, most: What `pairs` cause at each of those (columns), for each term (rows).
        margin_db: The least margin of any victim. `deciding` is the row of that victim, if any.
        is_sure: Whether every criterion is met even at the bounds. `limiting` is the row of the
            victim that then has the least margin, if any.
        power_change_db: The most that some powers may rise and still pass. NaN if none passes.
    """

    pairs: pd.DataFrame
    clashes: pd.DataFrame
    victims: Integers
    found: Floats
    most: Floats
    margin_db: float
    deciding: int | None
    is_sure: bool
    limiting: int | None
    power_change_db: float

    @property
    def verdict(self) -> str:
        is_open = not self.is_sure or not self.clashes.empty
        return str(name_verdicts(np.array([self.margin_db < 0]), np.array([is_open]))[0])


class LinkMargins:
    """At an existing victim, proposed links may add what the existing ones leave of its criterion.

    If that is already exceeded, they may add `over_share`. They may always add `least_share`.
    """

    def __init__(self, links: Links, pairs: LinkPairs, over_share: float) -> None:
        self._links, self._pairs, self._over_share = links, pairs, over_share
        self.least_share = min(NEGLIGIBLE_SHARE, over_share)
        self._existing: dict[int, Aggregate] = {}

    def assess(self, proposed: Integers, varied: Integers) -> Assessment:
        """`varied` are those of the proposed directions whose greatest power is sought."""
        everyone = np.r_[self._links.existing, proposed]
        received = [self._pairs.received_by(row, everyone) for row in proposed.tolist()]
        least_db = float(to_decibels(self.least_share))
        floor_db = min(-NEGLIGIBLE_DB, least_db - _SPARE_DB)
        first = self._assess(proposed, varied, received, floor_db)
        deeper_db = least_db - np.fmax(first.margin_db, first.power_change_db) - _SPARE_DB
        if deeper_db >= floor_db:
            return first
        return self._assess(proposed, varied, received, deeper_db)

    def existing(self, row: int, *, whole: bool = False) -> Aggregate:
        """At an existing receiver. It takes thousands of paths, so it is found only if asked.

        If the links nearby exceed the criterion, the rest cannot change what may be added. They
        are then counted only for the `whole`, and only as far as they could add 1 dB.
        """
        links = self._links
        if row not in self._existing:
            for within_m in _NEARBY_M:
                nearby = links.interferers.rows_near(links.victims, row, within_m)
                found = self._sum(row, nearby[nearby < len(links.existing)], 0)
                if found.shown.min() > 1:
                    break
            self._existing[row] = replace(found, is_whole=False)
        known = self._existing[row]
        if not known.is_whole and (share := known.shown.min()) <= 1:
            self._existing[row] = self._sum(row, links.existing, 0)
        elif not known.is_whole and whole:
            found = self._sum(row, links.existing, NEGLIGIBLE_DB + float(to_decibels(share / 4)))
            # It skips more of the weak pairs, and must not undo what those nearby have shown.
            both = {key: np.maximum(getattr(found, key), getattr(known, key)) for key in _SHARES}
            self._existing[row] = replace(found, **both)
        return self._existing[row]

    def has_summed(self, row: int) -> bool:
        return row in self._existing

    def unknown(self, remark: str) -> Aggregate:
        terms = len(self._links.victims.terms)
        nothing, endless = np.zeros(terms), np.full(terms, np.inf)
        return Aggregate(found=nothing, most=endless, shown=nothing, remark=remark, is_whole=False)

    def allowance(self, existing: Aggregate, *, sure: bool = False) -> Floats:
        """If `sure`, it holds whatever was not calculated."""
        left = np.maximum(1 - (existing.most if sure else existing.found), self.least_share)
        return np.where(existing.shown > 1, self._over_share, left)

    def shares(self, pairs: pd.DataFrame, kind: str = "") -> Floats:
        """Each pair's (columns) for each term (rows). With the `kind` "most_", their bounds."""
        victims = self._links.victims
        levels_db = pairs[[f"{term}_{kind}i_over_n_db" for term in victims.terms]].to_numpy().T
        return to_power(levels_db - victims.limits_db[:, pairs["receiver"].to_numpy()])

    def doubts(self, found: Assessment) -> list[str]:
        """What withholds a pass: a clash, and the remarks at the victim that sets the power."""
        remarks = ["high/low clash on a shared site"] if len(found.clashes) else []
        if not found.is_sure and found.limiting is not None:
            remarks.append(
                self.summed(found.pairs[found.pairs["receiver"] == found.limiting]).remark
            )
            if found.limiting in self._existing:
                remarks.append(self._existing[found.limiting].remark)
        return list(dict.fromkeys(filter(None, remarks)))

    def summed(self, pairs: pd.DataFrame) -> Aggregate:
        """Of some pairs with one victim."""
        found, most = self.shares(pairs), self.shares(pairs, "most_")
        shown = found[:, self._are_evidence(pairs)].sum(axis=1)
        if pairs.empty:
            return Aggregate(found=shown, most=shown, shown=shown)
        strongest = pairs["transmitter"].iloc[found.max(axis=0).argmax()]
        doubtful = pairs.iloc[(most - found).max(axis=0).argmax()]
        return Aggregate(
            found=found.sum(axis=1),
            most=most.sum(axis=1),
            shown=shown,
            worst=int(strongest) if found.any() else None,
            remark=doubtful["remark"],
            against=int(doubtful["transmitter"]),
        )

    def _are_evidence(self, pairs: pd.DataFrame) -> Booleans:
        """More is allowed at a victim that is already over, so a mere worst case must not show it.

        Such are a shared site, an antenna with no pattern, and another row on the same route.
        """
        interferers, victims = self._links.interferers, self._links.victims
        sent, heard = pairs["transmitter"].to_numpy(), pairs["receiver"].to_numpy()
        within_m = victims.criteria.co_site_distance_m
        is_evidence = 1000 * pairs["distance_km"].to_numpy() >= within_m
        is_evidence &= interferers.pointing_known[sent] & victims.pointing_known[heard]
        if len(heard):
            starts = interferers.rows_near(interferers, heard[0], within_m)
            ends = victims.rows_near(victims, heard[0], within_m)
            is_evidence &= ~np.isin(sent, np.intersect1d(starts, ends))
        return np.asarray(is_evidence)

    def _sum(self, row: int, transmitters: Integers, looser_db: float) -> Aggregate:
        return self.summed(self._pairs.received_by(row, transmitters, looser_db))

    def _assess(
        self, proposed: Integers, varied: Integers, received: list[pd.DataFrame], floor_db: float
    ) -> Assessment:
        sent = [self._pairs.sent_by(row, floor_db) for row in proposed.tolist()]
        tables = [each for each in (*received, *sent) if len(each)] or sent[:1]
        pairs = pd.concat(tables, ignore_index=True)
        victims = np.union1d(pairs["receiver"], proposed)
        at = np.searchsorted(victims, pairs["receiver"])

        def summed(shares: Floats) -> Floats:
            return np.array([np.bincount(at, each, len(victims)) for each in shares], float)

        bounds, is_varied = self.shares(pairs, "most_"), np.isin(pairs["transmitter"], varied)
        found, most = summed(self.shares(pairs)), summed(bounds)
        nothing = np.zeros_like(found)
        ratio, deciding = self._least_ratio(victims, found, nothing, sure=False)
        scaled, fixed = (summed(np.where(each, bounds, 0)) for each in (is_varied, ~is_varied))
        factor, limiting = self._least_ratio(victims, scaled, fixed, sure=True)
        clashes = find_clashes(self._links, proposed)
        return Assessment(
            pairs=pairs,
            clashes=clashes,
            victims=victims,
            found=found,
            most=most,
            margin_db=float(to_decibels(ratio)),
            deciding=deciding,
            is_sure=factor >= 1,
            limiting=limiting,
            power_change_db=float(to_decibels(factor)) if factor > 0 and clashes.empty else np.nan,
        )

    def _least_ratio(
        self, victims: Integers, scaled: Floats, fixed: Floats, *, sure: bool
    ) -> tuple[float, int | None]:
        """The most by which `scaled` may be multiplied, and the victim that sets that limit.

        Victims are taken from the most exposed, until no existing interference could matter.
        """
        is_existing = victims < len(self._links.existing)
        lowest = _ratio(np.where(is_existing, self.least_share, 1.0) - fixed, scaled)
        least, deciding = float(to_power(GREATEST_MARGIN_DB)), None
        for at in np.argsort(lowest, kind="stable").tolist():
            if lowest[at] >= least or least <= 0:
                break
            ratio = lowest[at]
            if is_existing[at] and np.isfinite(scaled[:, at] + fixed[:, at]).all():
                existing = self.existing(int(victims[at]))
                room = self.allowance(existing, sure=sure)
                ratio = _ratio(room - fixed[:, at], scaled[:, at])
            if ratio < least:
                least, deciding = float(ratio), int(victims[at])
        return least, deciding


def _ratio(room: Floats, share: Floats) -> Floats:
    """The least over the terms. With no room, it is 0 even if there is nothing to scale."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = np.where(share > 0, room / share, np.inf)
    return np.asarray(np.where(room < 0, 0, ratios).min(axis=0))
