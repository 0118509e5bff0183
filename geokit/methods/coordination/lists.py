"""Reads a study's transmitters, deployments and receivers."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geokit.errors import InputError, blame
from geokit.geo import make_stations
from geokit.geo.blocks import make_blocks
from geokit.geo.plane import Plane
from geokit.methods.coordination.tables import DeploymentTable
from geokit.methods.ledger import Ledger
from geokit.methods.station_table import StationTable
from geokit.methods.stations import Stations


def read_transmitters(
    table: StationTable | None,
    deployments: Sequence[DeploymentTable],
    ledger: Ledger,
    *,
    with_bandwidth: bool,
) -> Stations | None:
    frames = []
    for index, deployment in enumerate(deployments):
        with blame(f"deployment.{index}"):
            frames.append(_blocks(deployment, ledger))
    with blame("transmitters"):
        if table is not None:
            required = [
                "height_m",
                "frequency_ghz",
                "eirp_dbw",
                *["bandwidth_mhz"] * with_bandwidth,
            ]
            frames.insert(0, ledger.read_stations(table, required, "transmitter"))
        if not frames:
            return None
        return Stations(pd.concat(frames), table, ledger, "transmitter")


def read_receivers(table: StationTable, ledger: Ledger) -> Stations:
    with blame("receivers"):
        required = ["height_m", "frequency_ghz", "bandwidth_mhz"]
        frame = ledger.read_stations(table, required, "receiver")
        return Stations(frame, table, ledger, "receiver")


def _blocks(table: DeploymentTable, ledger: Ledger) -> gpd.GeoDataFrame:
    area = ledger.read_area(table.area)
    corners = shapely.get_coordinates(area.geometry.to_numpy()).T
    plane = Plane.amid(*corners)
    blocks = make_blocks(
        area,
        latitude=plane.latitude,
        longitude=plane.longitude,
        radius_km=float(plane.sight(*corners)[1].max()) / 1000 + table.block_km,
        block_km=table.block_km,
    )
    if blocks.empty:
        raise InputError("area is too small to hold any of a block. Make block_km smaller.")
    held = blocks["weight"].to_numpy() * table.block_km**2 * table.transmitters_per_km2
    ledger.assumptions.append(
        f"{table.name} has {held.sum():,.0f} transmitters in {len(blocks):,} blocks. Each block's "
        "are together at one point, and radiate alike all round."
    )
    return make_stations(
        latitude=blocks["latitude"],
        longitude=blocks["longitude"],
        name=[f"{table.name} {number + 1}" for number in range(len(blocks))],
        eirp_dbw=table.eirp_dbw + 10 * np.log10(held),
        pattern=None,
        block_km=table.block_km,
        **table.model_dump(include={"height_m", "frequency_ghz", "bandwidth_mhz"}),
    )
