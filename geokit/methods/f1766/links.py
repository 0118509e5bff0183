"""Gives a network's blocks their paths to the telescope."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from geokit.arrays import Floats
from geokit.errors import InputError
from geokit.geo.blocks import MOST_SQUARES, split_blocks
from geokit.interference.budget import to_decibels
from geokit.interference.monte_carlo import Sampling
from geokit.interference.observations import Emitters
from geokit.methods.f1766.networks import Network, lattice_for
from geokit.methods.f1766.telescope import Telescope
from geokit.methods.scene import Scene
from geokit.propagation.p452.percentages import TIME_PERCENTS

MOST_DRAWS = 100_000_000_000


@dataclass(frozen=True)
class Linked:
    """A network's blocks, and the points that stand for them: `split` to a side of each.

    Both have a `loss_db` column. The emitters are the points, and `horizon_mrad` is the telescope's
    horizon towards each.
    """

    network: Network
    split: int
    blocks: gpd.GeoDataFrame
    points: pd.DataFrame
    emitters: Emitters
    horizon_mrad: Floats


def check_work(networks: Sequence[Network], sampling: Sampling) -> None:
    """Refuse a Monte Carlo that would not fit in memory, or would run for hours."""
    draws = 0
    for network in networks:
        blocks, split = len(network.blocks), network.table.points_per_side
        if blocks * split**2 > MOST_SQUARES:
            raise InputError(
                f"network.{network.index}.points_per_side makes {blocks * split**2:,} points, "
                f"and the limit is {MOST_SQUARES:,}. Make it "
                f"{math.isqrt(MOST_SQUARES // blocks)} or less."
            )
        draws += blocks * max(split**2, network.table.time_slots or 1) * sampling.batch_samples
    if draws * sampling.max_batches > MOST_DRAWS:
        fitting = MOST_DRAWS // draws
        remedy = (
            f"Make monte_carlo.max_batches {fitting} or less, or use" if fitting >= 2 else "Use"
        )
        raise InputError(
            f"The blocks, time slots and samples come to {draws * sampling.max_batches:,} draws, "
            f"and the limit is {MOST_DRAWS:,}. {remedy} larger blocks or a smaller map."
        )


def link(network: Network, split: int, scene: Scene, telescope: Telescope) -> Linked:
    """Each point takes the path of the map's cell that holds it, so that the two always agree."""
    blocks, table = network.blocks, network.table
    if split == 1:
        points = pd.DataFrame(blocks[["latitude", "longitude", "weight"]]).assign(
            block=range(len(blocks))
        )
    else:
        points = split_blocks(blocks, lattice_for(scene, table.block_km * 1000), split)
    azimuth_deg, distance_m = scene.grid.plane.sight(points["longitude"], points["latitude"])
    cells = scene.grid.cells_at(points["longitude"], points["latitude"])
    paths = scene.sweep(table.height_m).paths(*cells)
    horizon_mrad = paths["transmitter_horizon_mrad"]
    gain_dbi, gain_row = telescope.gains_towards(horizon_mrad)
    emitters = Emitters(
        stream=network.index,
        azimuth_deg=azimuth_deg,
        loss_db=scene.model.loss_table_db(scene.model.terms(paths), TIME_PERCENTS),
        gain_dbi=gain_dbi,
        gain_row=gain_row,
        rejection_db=-to_decibels(points["weight"].to_numpy()),
        aeirp=network.aeirp,
        slots=table.time_slots or 1,
        block=points["block"].to_numpy() if split > 1 else None,
    )
    loss_db = scene.loss_map_db(table.height_m)
    own_db = loss_db[scene.grid.cells_at(blocks["longitude"], blocks["latitude"])]
    points = points.assign(distance_km=distance_m / 1000, loss_db=loss_db[cells].astype(np.float64))
    blocks = blocks.assign(loss_db=own_db.astype(np.float64))
    return Linked(network, split, blocks, points, emitters, horizon_mrad)
