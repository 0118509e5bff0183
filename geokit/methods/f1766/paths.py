"""Gives a network's blocks their paths to the telescope."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import geopandas as gpd
import numpy as np
import pandas as pd

from geokit.arrays import Floats
from geokit.errors import InputError
from geokit.geo.blocks import MOST_SQUARES, split_blocks
from geokit.interference.budget import to_decibels
from geokit.interference.itu.f1766 import Emitters
from geokit.interference.monte_carlo import Sampling
from geokit.methods.f1766.networks import Network, lattice_for, with_bearings
from geokit.methods.f1766.telescope import Telescope
from geokit.propagation.model import LOWEST_HEIGHT_M, Model
from geokit.propagation.p452.percentages import TIME_PERCENTS
from geokit.propagation.ray_paths import RayPaths
from geokit.scenario.site import Site

MOST_DRAWS = 100_000_000_000


@dataclass(frozen=True)
class Linked:
    """A network's blocks, and the points that stand for them: `split` to a side of a tiled one.

    Both have a `loss_db` column. The emitters are the points, and `horizon_mrad` is the telescope's
    horizon towards each. The points' `out_of_band_db` is not yet taken off the emitters.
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
        blocks, split = len(network.blocks), network.section.points_per_side
        if blocks * split**2 > MOST_SQUARES:
            raise InputError(
                f"network.{network.index}.points_per_side makes {blocks * split**2:,} points, "
                f"and the limit is {MOST_SQUARES:,}. Make it "
                f"{math.isqrt(MOST_SQUARES // blocks)} or less."
            )
        points = blocks * split**2 if network.placed.points is None else len(network.placed.points)
        draws += max(points, blocks * (network.section.time_slots or 1)) * sampling.batch_samples
    if draws * sampling.max_batches > MOST_DRAWS:
        fitting = MOST_DRAWS // draws
        remedy = (
            f"Make monte_carlo.max_batches {fitting} or less, or use" if fitting >= 2 else "Use"
        )
        raise InputError(
            f"The blocks, time slots and samples come to {draws * sampling.max_batches:,} draws, "
            f"and the limit is {MOST_DRAWS:,}. {remedy} larger blocks or a smaller map."
        )


def link(network: Network, split: int, site: Site, telescope: Telescope) -> Linked:
    """Listed stations and blocks get exact paths, and tiled blocks those of the map's cells."""
    section = network.section
    if network.placed.points is None:
        points = with_bearings(_tiled_points(network, split, site), site)
        paths = _cell_paths(points, section.height_m, site)
        points = points.assign(loss_db=paths.loss_db)
        blocks = network.blocks.assign(
            loss_db=_centre_loss_db(network.blocks, section.height_m, site)
        )
    else:
        points = with_bearings(network.placed.points, site)
        paths = _listed_paths(network, points, site)
        points = points.assign(loss_db=paths.loss_db)
        # A line or a polygon is shown by its point of least loss.
        worst = points.loc[points.groupby("block")["loss_db"].idxmin()].reset_index(drop=True)
        blocks = network.blocks.assign(
            **worst[["latitude", "longitude", "azimuth_deg", "distance_km", "loss_db"]],
            cell_loss_db=_in_cells(worst, site.loss_map_db(section.height_m), site),
        )
    block = points["block"].to_numpy()
    points["out_of_band_db"] = section.out_of_band_db
    if section.stations is not None:
        points["out_of_band_db"] = blocks["out_of_band_db"].to_numpy()[block]
    gain_dbi, gain_row = telescope.gains_towards(paths.horizon_mrad)
    emitters = Emitters(
        stream=network.index,
        azimuth_deg=points["azimuth_deg"].to_numpy(),
        loss_db=paths.table_db,
        gain_dbi=gain_dbi,
        gain_row=gain_row,
        rejection_db=-to_decibels(points["weight"].to_numpy()),
        aeirp=network.aeirp,
        slots=section.time_slots or 1,
        block=block if len(points) > len(blocks) else None,
    )
    return Linked(network, split, blocks, points, emitters, paths.horizon_mrad)


@dataclass(frozen=True)
class _Paths:
    """Each point's loss at the map's percentage and at TIME_PERCENTS, and the horizon to it."""

    loss_db: Floats
    table_db: Floats
    horizon_mrad: Floats


def _tiled_points(network: Network, split: int, site: Site) -> pd.DataFrame:
    blocks = network.blocks
    if split > 1:
        return split_blocks(blocks, lattice_for(site, network.section.block_km * 1000), split)
    points = pd.DataFrame(blocks[["latitude", "longitude", "weight"]])
    return points.assign(block=range(len(blocks)))


def _cell_paths(points: pd.DataFrame, height_m: float, site: Site) -> _Paths:
    """A tiled block stands for any place near it, so it takes its cell's path, as the zone does."""
    cells = site.grid.cells_at(points["longitude"], points["latitude"])
    found = site.sweep(height_m).at_cells(partial(_tabulate, site.model, TIME_PERCENTS), *cells)
    loss_db = _centre_loss_db(points, height_m, site)
    return _Paths(loss_db, found[1:], found[0])


def _tabulate(model: Model, percents: Floats, paths: RayPaths) -> Floats:
    """A row of the telescope's horizons in mrad, and then one of losses for each percentage."""
    table = model.ray_table(paths, percents)
    return np.vstack([table.site_horizon_mrad, table.loss_db])


def _centre_loss_db(places: pd.DataFrame, height_m: float, site: Site) -> Floats:
    """Worst cells only enlarge the drawn zone. They must not lower the level that it needs."""
    return _in_cells(places, site.loss_map_db(height_m, centres=True), site)


def _in_cells(places: pd.DataFrame, map_db: Floats, site: Site) -> Floats:
    """The map's loss in the cell that holds each place. NaN if that is off the map."""
    rows, columns = site.grid.cells_at(places["longitude"], places["latitude"])
    height, width = site.grid.shape
    on = (rows >= 0) & (rows < height) & (columns >= 0) & (columns < width)
    loss_db = np.full(len(places), np.nan)
    loss_db[on] = map_db[rows[on], columns[on]]
    return loss_db


def _listed_paths(network: Network, points: pd.DataFrame, site: Site) -> _Paths:
    height_m = network.section.height_m
    # With no statistics of time, any percentage gives the maps' loss.
    measure = partial(_tabulate, site.model, np.r_[site.percent or 50, TIME_PERCENTS])
    azimuth_deg, distance_m = site.grid.plane.sight(points["longitude"], points["latitude"])
    found = site.measure_exactly(measure, azimuth_deg, distance_m, height_m)
    # In P.452 a lower antenna has less loss on a few paths, so the highest is not always the worst.
    own_m = network.blocks["listed_height_m"].to_numpy()[points["block"]].clip(LOWEST_HEIGHT_M)
    if (lower := own_m < height_m).any():
        own = site.measure_exactly(measure, azimuth_deg[lower], distance_m[lower], own_m[lower])
        found[1:, lower] = np.minimum(found[1:, lower], own[1:])
    return _Paths(found[1], np.ascontiguousarray(found[2:]), found[0])
