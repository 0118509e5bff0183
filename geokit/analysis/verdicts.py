"""From the pairs' budgets: each receiver's aggregate and remedy, and the tables and lines."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from geokit.analysis.mitigation import fewest_to_turn_off
from geokit.arrays import Booleans, Floats, finite
from geokit.geo.lines import geodesic_lines
from geokit.geo.plane import WGS84
from geokit.interference.budget import to_decibels, to_power
from geokit.result import Layer
from geokit.result.phrases import some
from geokit.result.station_verdicts import FAILS, NOT_ASSESSED, PASSES
from geokit.scenario.stations import Stations
from geokit.scenario.victims import Victims

_MOST_LINES = 2000
# Pairs with more margin than this are in the table but not on the map.
_DRAWN_DB = 10.0


class Verdicts:
    """The margins of all the pairs, and of each receiver's aggregate.

    `table` has the pairs, each receiver's worst first. `summary` has a row for each receiver.
    """

    def __init__(
        self,
        budgets: pd.DataFrame,
        transmitters: Stations,
        receivers: Victims,
        left_db: Floats | None = None,
    ) -> None:
        """`left_db` is what other interference leaves of the receivers' `limits_db`."""
        left_db = receivers.limits_db if left_db is None else left_db
        self._interferers, self._victims = transmitters, receivers
        pairs = budgets.sort_values(["receiver", "margin_db", "transmitter"], ignore_index=True)
        self._from, self._to = pairs["transmitter"].to_numpy(), pairs["receiver"].to_numpy()
        each_db = pairs[[f"{term}_i_over_n_db" for term in receivers.terms]].to_numpy().T
        starts = np.searchsorted(self._to, np.arange(len(receivers) + 1))
        total_db = to_decibels(
            [np.bincount(self._to, to_power(row), len(receivers)) for row in each_db]
        )
        margin_db = left_db - total_db
        self.margin_db: Floats = margin_db.min(axis=0)
        off = np.zeros(len(pairs), bool)
        for receiver in np.flatnonzero(self.margin_db < 0):
            own = np.s_[starts[receiver] : starts[receiver + 1]]
            off[own] = fewest_to_turn_off(to_power(each_db[:, own] - left_db[:, [receiver]]))
        names = transmitters.names[self._from]
        spans = list(map(slice, starts, starts[1:]))
        self._names, self._spans, self._each_db = names, spans, each_db
        self.has_pairs = np.diff(starts) > 0
        self.summary = {
            "criterion": receivers.criterion_names[
                margin_db.argmin(axis=0), np.arange(len(receivers))
            ],
            "noise_dbw": receivers.noise_dbw.round(2),
        }
        for term, limit, total, margin in zip(
            receivers.terms, receivers.limits_db, total_db, margin_db, strict=True
        ):
            self.summary[f"{term}_limit_dbw"] = (receivers.noise_dbw + limit).round(2)
            self.summary[f"{term}_i_over_n_db"] = finite(total).round(2)
            self.summary[f"{term}_margin_db"] = rounded_down(margin)
        self.summary |= {
            "worst_transmitters": np.array([", ".join(names[own][:3]) for own in spans]),
            "turn_off_count": np.bincount(self._to[off], minlength=len(receivers)),
            "turn_off": np.array([some(names[own][off[own]], 10) for own in spans]),
        }
        self.least_margin_db = np.full(len(transmitters), np.inf)
        np.minimum.at(self.least_margin_db, self._from, pairs["margin_db"])
        leading = {
            "receiver": receivers.names[self._to],
            "receiver_number": self._to + 1,
            "rank": np.arange(len(pairs)) - starts[self._to] + 1,
            "transmitter": names,
            "transmitter_number": self._from + 1,
        }
        figures = pairs.drop(columns=["transmitter", "receiver"]).round(3)
        figures["margin_db"] = rounded_down(pairs["margin_db"].to_numpy())
        self.table = pd.concat([pd.DataFrame(leading), figures], axis=1).assign(turn_off=off)

    def shares(self) -> Any:
        """Each transmitter's share (columns) of each term of each receiver, as a sparse array."""
        from scipy.sparse import csr_array

        limits_db = self._victims.limits_db
        rows = self._to + len(self._victims) * np.arange(len(limits_db))[:, None]
        shares = to_power(self._each_db - limits_db[:, self._to])
        places = rows.ravel(), np.tile(self._from, len(limits_db))
        return csr_array((shares.ravel(), places), (limits_db.size, len(self._interferers)))

    def worst_transmitter(self, receiver: int, term: int) -> str:
        """The strongest interferer of a receiver that has pairs, in one of its terms."""
        own = self._spans[receiver]
        return str(self._names[own][self._each_db[term, own].argmax()])

    def lines(self) -> Layer:
        worst = self.table[self.table["margin_db"] < _DRAWN_DB].nsmallest(_MOST_LINES, "margin_db")
        worst = worst[worst["distance_km"] > 0]  # A pair on one mast makes no line.
        worst = worst[::-1]  # The worst is drawn last, over the rest.
        shapes = pair_lines(self._interferers, self._victims, worst)
        worst = worst.assign(excess_db=-worst["margin_db"]).reset_index(drop=True)
        worst.insert(
            0, "name", worst["transmitter"].astype(str) + " to " + worst["receiver"].astype(str)
        )
        return Layer(
            features=gpd.GeoDataFrame(worst, geometry=shapes, crs=WGS84),
            title="Single-entry margin of each pair",
            kind="link",
            description=(
                f"The pairs with less than {_DRAWN_DB:g} dB of margin, {_MOST_LINES:,} at most. "
                "pairs.csv has them all."
            ),
            value_column="margin_db",
            harmful="low",
            unit="dB",
        )


def pair_lines(
    transmitters: Stations, receivers: Stations, pairs: pd.DataFrame
) -> list[shapely.Geometry]:
    """The geodesic of each pair, by its `transmitter_number` and `receiver_number`."""
    start, end = (pairs[f"{each}_number"].to_numpy(int) - 1 for each in ("transmitter", "receiver"))
    lines = geodesic_lines(
        transmitters.longitude[start],
        transmitters.latitude[start],
        receivers.longitude[end],
        receivers.latitude[end],
    )
    return list(lines)


def name_verdicts(failing: Booleans, unassessed: Booleans) -> NDArray[np.str_]:
    """What is left open can only add interference, so it cannot undo a failure."""
    return np.select([failing, unassessed], [FAILS, NOT_ASSESSED], PASSES)


def rounded_down(margin_db: Floats) -> Floats:
    """To 0.01 dB, so that a margin shown as enough is enough. No limit in sight is NaN."""
    return np.floor(100 * finite(margin_db)) / 100 + 0.0
