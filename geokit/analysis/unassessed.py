"""What the pairs leave open about each station, so that it is never taken for a pass."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geokit.arrays import Booleans, Floats, Integers
from geokit.interference.budget import to_power
from geokit.result import Notice
from geokit.result.phrases import count, some
from geokit.scenario.interferers import Interferers
from geokit.scenario.victims import (
    Victims,
    ideal_emission_warning,
    ideal_filter_warning,
)

_MOST_KEPT = 5_000_000
ELEVATION_ADVICE = "Give each dish its elevation, or set defaults.elevation_deg to 0."
REMARKS = {
    "co-sited": "shares a site, and the isolation is not known",
    "co-sited, adjacent": "shares a site with an adjacent channel, and the FDR is not known",
    "distance": "a pair that might matter is too long to examine",
    "frequency": "a pair that might matter is at a frequency that the model does not cover",
    "terrain": "terrain is missing under a path or a link's end that might matter",
    "ideal": "in an adjacent channel, and the FDR is not known",
    "tilt": "the verdict depends on a dish's elevation, which is not given",
}


class Reasons:
    """Remarks, each on some stations of a list, with whom each concerns where that is known."""

    def __init__(self, size: int) -> None:
        self._size = size
        self.marked: dict[str, Booleans] = {}
        self._against: dict[str, NDArray[np.object_]] = {}

    def mark(self, remark: str, rows: int | Integers | Booleans, against: Any = "") -> None:
        """`against` names the other station or the place, for all the rows or for each."""
        if remark not in self.marked:
            self.marked[remark] = np.zeros(self._size, bool)
            self._against[remark] = np.full(self._size, "", object)
        self.marked[remark][rows] = True
        self._against[remark][rows] = against

    def of(self, row: int) -> list[tuple[str, str]]:
        """One station's remarks, each with whom it concerns."""
        return [(key, self._against[key][row]) for key, rows in self.marked.items() if rows[row]]

    @property
    def any(self) -> Booleans:
        return np.logical_or.reduce([np.zeros(self._size, bool), *self.marked.values()])

    def words(self) -> NDArray[np.object_]:
        words = np.full(self._size, "", object)
        for remark, rows in self.marked.items():
            words[rows] = [f"{each}; {remark}" if each else remark for each in words[rows]]
        return words


class Unassessed:
    """The stations that cannot pass, in `transmitters` and `receivers`, with the reasons.

    Attributes:
        pair_count: For each receiver, how many of its pairs are left open.
        ideal_receivers: Whether one has an adjacent channel whose FDR rests on an ideal spectrum.
            It may still pass, with a warning.
        open_pairs: The remark, the receiver and the transmitters of the pairs that are left open.
            It is None once they are too many to keep.
    """

    def __init__(self, transmitters: Interferers, receivers: Victims) -> None:
        self._interferers, self._victims = transmitters, receivers
        self.transmitters, self.receivers = Reasons(len(transmitters)), Reasons(len(receivers))
        self.pair_count = np.zeros(len(receivers), np.int64)
        self.ideal_receivers = np.zeros(len(receivers), bool)
        self._ideal_transmitters = np.zeros(len(transmitters), bool)
        self.open_pairs: list[tuple[str, int, Integers]] | None = []
        self._pairs: Counter[str] = Counter()
        self._kept = 0

    def note(self, reason: str, receiver: int, rows: Integers) -> None:
        """That a receiver's pairs with some transmitters are left open."""
        if len(rows):
            self._pairs[reason] += len(rows)
            self.pair_count[receiver] += len(rows)
            self.receivers.mark(REMARKS[reason], receiver, some(self._interferers.names[rows], 3))
            self.transmitters.mark(REMARKS[reason], rows, self._victims.names[receiver])
            self._keep(REMARKS[reason], receiver, rows)

    def note_rejected(self, receiver: int, rows: Integers) -> None:
        """Adjacent channels that only an ideal spectrum keeps out, for a list of pairs."""
        self._keep(REMARKS["ideal"], receiver, rows)

    def _keep(self, remark: str, receiver: int, rows: Integers) -> None:
        self._kept += len(rows)
        if self._kept > _MOST_KEPT:
            self.open_pairs = None
        if self.open_pairs is not None and len(rows):
            self.open_pairs.append((remark, receiver, rows))

    def note_ideal(self, receiver: int, rows: Integers, clean: Booleans, ideal: Booleans) -> None:
        """The adjacent channels with an ideal emission, and those with either spectrum ideal."""
        self._ideal_transmitters[rows[clean]] = True
        self.ideal_receivers[receiver] = ideal.any()

    def note_tilts(self, budgets: pd.DataFrame, if_tilted_db: Floats) -> list[Notice]:
        """The stations that pass only while a dish with no elevation is level. Gives a warning."""
        victims, receiver = self._victims, budgets["receiver"].to_numpy()
        i_over_n_db = budgets[[f"{term}_i_over_n_db" for term in victims.terms]].to_numpy().T
        excess_db = i_over_n_db - victims.limits_db[:, receiver]

        def failing(more_db: Floats | float) -> Booleans:
            shares = to_power(excess_db + more_db)
            totals = [np.bincount(receiver, row, len(self._victims)) for row in shares]
            return np.asarray(np.max(totals, axis=0) > 1)

        at_risk = failing(if_tilted_db) & ~failing(0)
        margin_db = budgets["margin_db"].to_numpy()
        turning = (margin_db >= 0) & (margin_db < if_tilted_db)
        interferers, first = np.unique(budgets["transmitter"][turning], return_index=True)
        self.receivers.mark(REMARKS["tilt"], at_risk)
        against = victims.names[receiver[turning][first]]
        self.transmitters.mark(REMARKS["tilt"], interferers, against)
        if self.open_pairs is not None:
            uncertain = budgets[turning | (at_risk[receiver] & (if_tilted_db > 0))]
            for victim, rows in uncertain.groupby("receiver")["transmitter"]:
                self.open_pairs.append((REMARKS["tilt"], victim, rows.to_numpy()))
        if not (names := [*victims.names[at_risk], *self._interferers.names[interferers]]):
            return []
        return [
            Notice(
                "verdict-needs-elevation",
                "These stations would fail if a dish that has no elevation were tilted towards the "
                f"other end, so they cannot pass: {some(names)}.",
                ELEVATION_ADVICE,
            )
        ]

    def receiver_remarks(self, has_pairs: Booleans) -> NDArray[np.object_]:
        """Why each cannot pass, or what its verdict rests on."""
        remarks = Reasons(len(has_pairs))
        for remark, rows in self.receivers.marked.items():
            remarks.mark(remark, rows)
        remarks.mark("adjacent channels rest on an ideal filter or emission", self.ideal_receivers)
        remarks.mark(
            "every interferer is outside its band, or too weak to matter",
            ~has_pairs & ~self.receivers.any,
        )
        return remarks.words()

    def warnings(self, reach_km: float) -> list[Notice]:
        apart_m = self._victims.criteria.co_site_distance_m
        reasons = {
            "co-sited": (
                f"within {apart_m:g} m of each other, where a path model cannot show a pass",
                "Give criteria.co_site_isolation_db, from a measurement or a study of the site.",
            ),
            "co-sited, adjacent": (
                f"within {apart_m:g} m of each other and in adjacent channels",
                "Give the ACS or the filter, the ACLR or the mask, and the isolation.",
            ),
            "distance": (
                f"over {reach_km:g} km apart, which might matter but were not examined",
                "criteria.max_distance_km and the model's range set that limit.",
            ),
        }
        warnings = [
            Notice(
                "pairs-not-assessed",
                f"Not assessed: {count(self._pairs[reason], 'pair')} of stations {why}. The "
                f"receivers: {some(self._victims.names[self.receivers.marked[REMARKS[reason]]])}.",
                remedy,
            )
            for reason, (why, remedy) in reasons.items()
            if self._pairs[reason]
        ]
        if (unfiltered := self.ideal_receivers & self._victims.has_ideal_filter).any():
            warnings.append(ideal_filter_warning(self._victims.names[unfiltered]))
        if self._ideal_transmitters.any():
            warnings.append(
                ideal_emission_warning(self._interferers.names[self._ideal_transmitters])
            )
        return warnings
