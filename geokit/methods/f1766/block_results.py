"""The table and the layers that say what became of each block and listed station."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geokit.analysis.layers import Row, rows_layer
from geokit.methods.f1766.boundaries import Contour
from geokit.methods.f1766.paths import Linked
from geokit.methods.f1766.simulation import NOT_ASSESSED
from geokit.methods.f1766.telescope import Telescope
from geokit.methods.f1766.zones import Outcome
from geokit.result import Layer, Notice
from geokit.result.phrases import some
from geokit.scenario.site import Site

# A list of the user's own blocks is shown at once, if no longer than this.
_FEW_BLOCKS = 300
_FIRST_COLUMNS = ("name", "case", "network", "status", "share_percent")
_DECIMALS = {
    "latitude": 6,
    "longitude": 6,
    "weight": 4,
    "eirp_dbw_per_mhz": 2,
    "azimuth_deg": 2,
    "distance_km": 3,
    "loss_db": 3,
    "cell_loss_db": 3,
    "beyond_percent": 4,
    "share_percent": 6,
    "interference_dbw_per_mhz": 2,
}


def list_blocks(
    outcomes: list[Outcome], zones: list[tuple[Row, Outcome]], telescope: Telescope, site: Site
) -> tuple[Layer, pd.DataFrame]:
    """What is beyond the calculation radius is in the table only: it could be far off the map."""
    frames, networks = [], []
    for outcome in outcomes:
        for member, blocks in outcome.own:
            network = member.network
            labels = {"network": network.name} | ({"case": outcome.name} if outcome.name else {})
            shown = blocks
            if not network.section.tiled:
                zone = next(
                    row["geometry"]
                    for row, drawn in zones
                    if drawn is outcome and _serves(row, outcome, network.section.height_m)
                )
                shown = _against_the_map(blocks, member, zone, outcome, site)
            frames.append(shown.assign(**labels))
            if len(network.placed.beyond):
                frames.append(network.placed.beyond.assign(**labels, status=NOT_ASSESSED))
            networks.append(network)
    frame = pd.concat(frames, ignore_index=True).round(_DECIMALS)
    first = [name for name in _FIRST_COLUMNS if name in frame]
    frame = frame[[*first, *frame.columns.drop([*first, "geometry"]), "geometry"]]
    if "in_drawn_zone" in frame:
        frame = frame.fillna({"in_drawn_zone": "", "unread_columns": ""})
    features = frame[frame["loss_db"].notna()].reset_index(drop=True)
    what = "station" if all(each.section.stations for each in networks) else "block"
    lines = (shapely.get_dimensions(features.geometry.to_numpy()) == 1).all()
    # A single share, such as one block's 100 %, makes no scale of colours.
    is_graded = features["share_percent"].nunique() > 1
    layer = Layer(
        features=features,
        title=f"{what.capitalize()}s" + (": share of interference" if is_graded else ""),
        kind="link" if lines else "block",
        description=(
            f"Each {what}'s share of the interference in the worst {telescope.max_percent:g} % of "
            "observations."
        ),
        value_column="share_percent" if is_graded else None,
        unit="%",
        visible=len(features) <= _FEW_BLOCKS and not any(each.section.tiled for each in networks),
    )
    return layer, pd.DataFrame(frame.drop(columns="geometry"))


def excluded_stations(blocks: Layer) -> Layer:
    """The listed stations that may not transmit. Under the zone's colour they would not be seen."""
    features = blocks.features
    excluded = features[(features["status"] == "excluded") & features["eirp_dbw_per_mhz"].notna()]
    excluded = excluded.assign(verdict="fails")
    columns = ["name", "case", "network", "loss_db", "verdict", "geometry"]
    return Layer(
        features=excluded.filter(columns).reset_index(drop=True),
        title="Excluded stations",
        kind="station",
        description="Listed stations that are inside the exclusion zone.",
        class_column="verdict",
        visible=len(excluded) <= _FEW_BLOCKS,
    )


def worst_point(outcome: Outcome) -> Layer:
    """The block or station that adds most to the worst observations, if any transmits."""
    member, blocks = max(
        zip(outcome.case.members, outcome.judged.blocks, strict=True),
        key=lambda pair: pair[1]["share_percent"].max(),
    )
    block = blocks.loc[blocks["share_percent"].idxmax()]
    rows = []
    if block["share_percent"] > 0:
        rows.append(
            {
                "name": block.get("name") or "Strongest interferer",
                "network": member.network.name,
                "share_percent": round(block["share_percent"], 2),
                "loss_db": round(block["loss_db"], 3),
                "geometry": shapely.Point(block["longitude"], block["latitude"]),
            }
        )
    return rows_layer(
        rows,
        "Strongest interferer outside the zone" if outcome.excludes else "Strongest interferer",
        "station",
        description=(
            "Of all that may transmit, this has the largest share of the aggregate interference in "
            "the worst observations."
        ),
        is_worst_point=True,
    )


def _serves(zone: Row, outcome: Outcome, height_m: float) -> bool:
    return zone["height_m"] == height_m or not isinstance(outcome.exclusion, Contour)


def _against_the_map(
    blocks: gpd.GeoDataFrame, member: Linked, zone: shapely.Geometry, outcome: Outcome, site: Site
) -> gpd.GeoDataFrame:
    """Listed blocks with `in_drawn_zone`, and a warning where a map and an exact path disagree."""
    points, network = member.points, member.network
    shapely.prepare(zone)
    inside = shapely.contains_xy(zone, points["longitude"], points["latitude"])
    share = np.bincount(points["block"], inside) / np.bincount(points["block"])
    blocks = blocks.assign(
        in_drawn_zone=np.select([share == 1, share > 0], ["yes", "partly"], "no")
    )
    if not isinstance(outcome.exclusion, Contour):
        return blocks
    level_db = outcome.exclusion.loss_db
    which = f'{network.noun}s of "{network.name}"' + (f" ({outcome.name})" if outcome.name else "")
    under = blocks["loss_db"] < level_db
    if (added := under & ~(blocks["cell_loss_db"] < level_db)).any():
        site.provenance.warn(
            Notice(
                "f1766-cells-added-to-zone",
                f"These {which} have a path loss under {level_db:g} dB where the map's cell has "
                f"more, so those cells are added to the zone: {_named(blocks[added])}. Other "
                "places outside the zone may be like them.",
            )
        )
    if (shielded := ~under & (share > 0)).any():
        site.provenance.warn(
            Notice(
                "f1766-allowed-in-drawn-zone",
                f"These {which} lie in the zone as it is drawn, but are not excluded, because "
                f"their own path loss is {level_db:g} dB or more: {_named(blocks[shielded])}. "
                "Their interference is counted. This holds only at the exact positions that are "
                "listed.",
            )
        )
    return blocks


def _named(blocks: pd.DataFrame) -> str:
    """Each by its name or else its position, with its own loss."""
    names = blocks["name"] if "name" in blocks else pd.Series("", blocks.index)
    return some(
        [
            f"{name or f'{row.latitude:.5f}, {row.longitude:.5f}'} ({row.loss_db:.1f} dB)"
            for name, row in zip(names, blocks.itertuples(), strict=True)
        ]
    )
