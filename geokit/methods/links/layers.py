"""The map of a study of links."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from geokit.analysis.link_receivers import Affected
from geokit.analysis.verdicts import FAILS, NOT_ASSESSED, PASSES, Verdicts, pair_lines
from geokit.geo.plane import WGS84
from geokit.result import Layer
from geokit.scenario.links import Links

# A receiver that passes with more margin than this is in the tables but not on the map.
_DRAWN_DB = 20.0


def link_layers(
    links: Links,
    affected: Affected,
    receivers: gpd.GeoDataFrame,
    verdicts: Verdicts,
    worst: pd.DataFrame,
) -> dict[str, Layer]:
    """`worst` has the pair that decides the verdict, as a row of the pairs, if there is one."""
    drawn = affected.is_proposed | (affected.verdict != PASSES) | (affected.margin_db < _DRAWN_DB)
    drawn[0] = True
    directions = receivers.assign(
        name=receivers["link"],
        kind=np.where(affected.is_proposed, "proposed", affected.verdict),
        transmitter_number=receivers["number"],
        receiver_number=receivers["number"],
        radio=np.minimum(links.sending_radio, links.receiving_radio)[affected.rows],
    )[drawn]
    # The two directions of a link are one line, which shows the worse.
    order = directions["verdict"].map({FAILS: 0, NOT_ASSESSED: 1, PASSES: 2}).argsort(kind="stable")
    directions = directions.iloc[order].drop_duplicates("radio")
    worst = worst.assign(name=worst["transmitter"] + " to " + worst["receiver"], kind="worst")
    return {
        "worst_path": Layer(
            features=_lines(links, worst, ["name", "kind", "distance_km", "margin_db"]),
            title="Interference path",
            kind="link",
            description="From the strongest interferer to the receiver with the least margin.",
            class_column="kind",
        ),
        "links": Layer(
            features=_lines(links, directions, ["name", "kind", "verdict", "margin_db"]),
            title="Links",
            kind="link",
            description="The proposed links, and the existing links that they affect.",
            class_column="kind",
        ),
        "interference_paths": replace(verdicts.lines(), visible=False),
        "receivers": Layer(
            features=receivers[drawn], title="Receivers", kind="station", class_column="verdict"
        ),
    }


def _lines(links: Links, pairs: pd.DataFrame, columns: list[str]) -> gpd.GeoDataFrame:
    shapes = pair_lines(links.interferers, links.victims, pairs)
    return gpd.GeoDataFrame(pairs[columns].reset_index(drop=True), geometry=shapes, crs=WGS84)
