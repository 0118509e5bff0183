"""The map of a study of links."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from geokit.analysis.link_receivers import Affected
from geokit.analysis.verdicts import FAILS, NOT_ASSESSED, PASSES, Verdicts, pair_lines, rounded_down
from geokit.geo.plane import WGS84
from geokit.result import Layer
from geokit.scenario.links import Links


def link_layers(
    links: Links, affected: Affected, verdicts: Verdicts, worst: pd.DataFrame
) -> dict[str, Layer]:
    """`worst` has the pair that decides the verdict, as a row of the pairs, if there is one."""
    ranks = {FAILS: 0, NOT_ASSESSED: 1, PASSES: 2}
    directions = pd.DataFrame(
        {
            "name": links.names[affected.rows],
            "verdict": affected.verdict,
            "margin_db": rounded_down(affected.margin_db),
            "kind": np.where(affected.is_proposed, "proposed", affected.verdict),
            "transmitter_number": affected.rows + 1,
            "receiver_number": affected.rows + 1,
            # The two directions of a link are one line, which shows the worse.
            "radio": np.minimum(links.sending_radio, links.receiving_radio)[affected.rows],
        }
    ).sort_values("verdict", key=lambda each: each.map(ranks), kind="stable")
    directions = directions.drop_duplicates("radio")
    paths = verdicts.lines()
    return {
        "links": Layer(
            features=_lines(links, directions, ["name", "kind", "verdict", "margin_db"]),
            title="Link",
            kind="link",
            description="The proposed links, and the existing links that they affect.",
            class_column="kind",
        ),
        "worst_path": Layer(
            features=_lines(
                links,
                worst.assign(name=worst["transmitter"] + " to " + worst["receiver"]),
                ["name", "distance_km", "margin_db"],
            ),
            title="Worst interference path",
            kind="link",
            description="From the strongest interferer to the receiver with the least margin.",
        ),
        "interference_paths": replace(paths, visible=False),
    }


def _lines(links: Links, pairs: pd.DataFrame, columns: list[str]) -> gpd.GeoDataFrame:
    shapes = pair_lines(links.interferers, links.victims, pairs)
    return gpd.GeoDataFrame(pairs[columns].reset_index(drop=True), geometry=shapes, crs=WGS84)
