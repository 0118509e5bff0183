"""Link budgets as features, with a row also for each pair that could not be assessed."""

import geopandas as gpd
import numpy as np
import pandas as pd

from geokit.analysis.unassessed import Unassessed
from geokit.analysis.verdicts import Verdicts, name_verdicts, pair_lines, rounded_down
from geokit.errors import InputError
from geokit.geo.plane import WGS84
from geokit.scenario.stations import Stations

_NUMBERS = ["receiver_number", "transmitter_number"]


def pair_features(
    verdicts: Verdicts,
    unassessed: Unassessed,
    transmitters: Stations,
    receivers: Stations,
    *,
    can_pass: bool,
) -> gpd.GeoDataFrame:
    """Each receiver's pairs, the worst first. A missing row must never read as a pass.

    `can_pass` is false if no aggregate may pass, as when rows of a list were skipped.
    """
    pairs = verdicts.table.merge(_open_pairs(unassessed), how="outer", on=_NUMBERS)
    pairs = pairs.sort_values(["receiver_number", "rank", "transmitter_number"], ignore_index=True)
    victim, interferer = (pairs[column].to_numpy(int) - 1 for column in _NUMBERS)
    remarks = pairs.pop("remark").fillna("")
    left_open = unassessed.receivers.any | (not can_pass)
    left_open[victim[remarks.to_numpy() != ""]] = True
    receiver_verdicts = name_verdicts(verdicts.margin_db < 0, left_open)
    pairs = pairs.assign(
        receiver=receivers.names[victim],
        transmitter=transmitters.names[interferer],
        rank=pairs["rank"].astype("Int64"),
        turn_off=pairs["turn_off"].eq(True),
        verdict=name_verdicts(pairs["margin_db"].to_numpy() < 0, remarks.to_numpy() != ""),
        remark=remarks,
        receiver_verdict=receiver_verdicts[victim],
        receiver_margin_db=rounded_down(verdicts.margin_db)[victim],
    )
    return gpd.GeoDataFrame(pairs, geometry=pair_lines(transmitters, receivers, pairs), crs=WGS84)


def _open_pairs(unassessed: Unassessed) -> pd.DataFrame:
    """One row for each, with all its remarks."""
    if unassessed.open_pairs is None:
        raise InputError(
            "Too many pairs cannot be assessed for them all to be listed. Split the lists by band "
            "or by region."
        )
    nothing = ("", 0, np.empty(0, np.int64))  # Gives the columns, if no pair is left open.
    frames = [
        pd.DataFrame({"transmitter_number": rows + 1}).assign(
            receiver_number=receiver + 1, remark=remark
        )
        for remark, receiver, rows in [nothing, *unassessed.open_pairs]
    ]
    return pd.concat(frames).groupby(_NUMBERS, as_index=False)["remark"].agg("; ".join)
