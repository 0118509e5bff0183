"""The clutter and shielding losses at listed stations, and what a result says of them."""

from collections.abc import Collection

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geokit.arrays import Floats, Integers
from geokit.inputs.stations.further_columns import typed_name
from geokit.inputs.tables.layout import CLUTTERS, SITE_LOSSES
from geokit.inputs.tables.reading import BLANKS
from geokit.propagation import p2108
from geokit.result import Notice
from geokit.result.notices import with_code
from geokit.result.phrases import count, some, span
from geokit.result.provenance import Provenance
from geokit.scenario.columns import Columns
from geokit.scenario.scenario import Scenario

# The limits of P.2108-1 §3.2.
_SHORTEST_KM, _BOTH_ENDS_KM, _BAND_GHZ = 0.25, 1.0, (0.5, 67)


def statistical_clutter_db(
    frequency_ghz: ArrayLike, distance_km: ArrayLike, location_percent: ArrayLike
) -> Floats:
    """P.2108-1 §3.2 at one end. It is 0 with a percentage of NaN, or on too short a path."""
    ghz, km, percent = np.broadcast_arrays(frequency_ghz, distance_km, location_percent)
    loss_db, at = np.zeros(km.shape), np.isfinite(percent) & (km >= _SHORTEST_KM)
    if at.any():
        loss_db[at] = p2108.terrestrial_clutter_loss_db(ghz[at], km[at], percent[at])
    return np.maximum(loss_db, 0)


class SiteLosses:
    """The losses between each station's antenna and its paths, the same in every direction.

    Attributes:
        fixed_db: The shielding loss and any fixed clutter loss. No path has less.
        clutter_percent: P.2108's percentage of locations, or NaN.
        has_clutter: Whether a row states its clutter in either way, even as 0 dB.
    """

    def __init__(self, stations: Columns) -> None:
        self.shielding_db = np.nan_to_num(stations["shielding_loss_db"])
        self.fixed_clutter_db = np.nan_to_num(stations["clutter_loss_db"])
        self.fixed_db = self.shielding_db + self.fixed_clutter_db
        self.clutter_percent = stations["clutter_location_percent"]
        self.has_clutter = np.isfinite([stations[each] for each in CLUTTERS]).any(axis=0)

    def clutter_db(
        self, rows: int | Integers, frequency_ghz: ArrayLike, distance_km: ArrayLike
    ) -> Floats:
        statistical_db = statistical_clutter_db(
            frequency_ghz, distance_km, self.clutter_percent[rows]
        )
        return np.asarray(self.fixed_clutter_db[rows] + statistical_db)

    def terms(
        self, rows: int | Integers, frequency_ghz: ArrayLike, distance_km: ArrayLike
    ) -> dict[str, Floats]:
        """The terms of a budget, by name. Only those that some station of the list has."""
        terms = {}
        if self.has_clutter.any():
            terms["clutter_loss_db"] = self.clutter_db(rows, frequency_ghz, distance_km)
        if self.shielding_db.any():
            terms["shielding_loss_db"] = self.shielding_db[rows] + np.zeros_like(distance_km)
        return terms


def pair_terms(
    transmitters: SiteLosses,
    rows: Integers,
    receivers: SiteLosses,
    receiver: int | Integers,
    frequency_ghz: ArrayLike,
    distance_km: Floats,
) -> dict[str, Floats]:
    """The losses at both ends of some paths, by their names in a budget."""
    sent = transmitters.terms(rows, frequency_ghz, distance_km)
    received = receivers.terms(receiver, frequency_ghz, distance_km)
    if transmitters.has_clutter.any() and receivers.has_clutter.any():
        # P.2108 allows only one end of a short path. A fixed loss, or else the lesser, is kept.
        ends_db = sent["clutter_loss_db"], received["clutter_loss_db"]
        both = (distance_km < _BOTH_ENDS_KM) & (ends_db[0] > 0) & (ends_db[1] > 0)
        first = np.isfinite(transmitters.clutter_percent[rows])
        second = np.isfinite(receivers.clutter_percent[receiver])
        first &= ~second | (ends_db[0] > ends_db[1])
        ends_db[0][both & first] = 0
        ends_db[1][both & second & ~first] = 0
    return {f"transmitter_{name}": each for name, each in sent.items()} | {
        f"receiver_{name}": each for name, each in received.items()
    }


def check_clutter(frame: pd.DataFrame) -> dict[int, str]:
    """A `RowCheck`, for a list whose clutter is read."""
    numbers = frame.reindex(columns=[*CLUTTERS, "frequency_ghz"]).astype(float)
    fixed, statistical, has_frequency = numbers.notna().to_numpy().T
    outside = has_frequency & ~numbers["frequency_ghz"].between(*_BAND_GHZ).to_numpy()
    return dict.fromkeys(
        frame.index[statistical & outside],
        "has a clutter_location_percent, but P.2108 §3.2 holds only from 0.5 to 67 GHz (give "
        "clutter_loss_db)",
    ) | dict.fromkeys(
        frame.index[statistical & fixed],
        "has both clutter_loss_db and clutter_location_percent (keep one)",
    )


def set_aside_unread(
    frame: pd.DataFrame,
    role: str | None,
    usable: Collection[str],
    read: Collection[str],
    provenance: Provenance,
) -> None:
    """Warns of each column of losses that is not `read`, though the method may find it `usable`."""
    for header in list(frame.columns):
        name = typed_name(str(header), SITE_LOSSES, role)
        if name not in SITE_LOSSES or name in read:
            continue
        is_filled = not frame[header].dropna().astype(str).str.lower().isin(BLANKS).all()
        if is_filled and name in usable:
            provenance.warn(
                Notice(
                    "other-column-unread",
                    f'The list\'s column "{header}" is not read, so its loss is not counted.',
                    "If no e.i.r.p. or other loss already includes it, set site_losses = true "
                    f'beside the list\'s source. Otherwise add "{header}" to its unread.',
                )
            )
        elif is_filled:
            provenance.warn(
                Notice(
                    "site-loss-unused",
                    f'The list\'s column "{header}" is not used: this method counts no '
                    f"{name.partition('_')[0]} loss at these stations.",
                    f'Add "{header}" to the list\'s unread.',
                )
            )
        if name in usable:  # A method finds its columns by name, and must not find this one.
            frame[f"{header}_original"] = frame.pop(header)


def state_site_losses(
    frame: pd.DataFrame, role: str, scenario: Scenario | None, provenance: Provenance
) -> None:
    """Enters the losses that were read, and warns where clutter may count twice."""
    numbers = frame.reindex(columns=list(SITE_LOSSES)).astype(float)
    if numbers.isna().all(axis=None):
        return
    for name in ("clutter", "shielding"):
        if len(loss_db := numbers[f"{name}_loss_db"].loc[lambda each: each > 0].to_numpy()):
            provenance.assume(
                Notice(
                    "listed-site-loss",
                    f"A {name} loss of {span(loss_db)} dB is counted at "
                    f"{count(len(loss_db), role)}, as listed. It holds in every direction and for "
                    "every percentage of time.",
                )
            )
    percents = numbers["clutter_location_percent"]
    if percents.notna().any():
        provenance.assume(
            Notice(
                "listed-statistical-clutter",
                f"The clutter loss of {p2108.EDITION} §3.2 is counted at "
                f"{count(int(percents.count()), role)}, on paths of 250 m or more. It holds only "
                f"for an antenna below the roofs, and {span(percents.dropna().to_numpy())} % of "
                "such locations have less.",
            )
        )
    if len(names := frame["name"][percents.notna() | (numbers["clutter_loss_db"] > 0)]):
        provenance.late_warnings.append(lambda: _counted_twice(list(names), scenario, provenance))


def _counted_twice(
    names: list[str], scenario: Scenario | None, provenance: Provenance
) -> list[Notice]:
    """What the terrain holds is known only once it has been read."""
    kind = scenario.propagation.kind if scenario else None
    if kind and kind.has_terminal_clutter:
        cause = f"{kind.edition} has its own correction for clutter"
    elif with_code(provenance.assumptions, "surface-model"):
        cause = "The terrain is a surface model, with trees and buildings"
    elif with_code(provenance.assumptions, "clutter"):
        cause = "The path profiles include clutter"
    else:
        return []
    return [
        Notice(
            "clutter-counted-twice",
            f"{cause}, so the listed clutter loss may count twice and understate the "
            f"interference: {some(names)}.",
            "Leave the list's clutter unread, or use P.452 on bare-earth terrain with no "
            "terrain.clutter.",
        )
    ]
