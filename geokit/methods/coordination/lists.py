"""Reads a study's transmitters, deployments and receivers."""

from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geokit.config.station_list import StationSection
from geokit.errors import InputError, blame
from geokit.geo import make_stations
from geokit.geo.blocks import make_blocks
from geokit.geo.plane import Plane
from geokit.inputs.stations.quantities import FROM_EDGES
from geokit.inputs.stations.station_list import StationList
from geokit.interference.budget import to_decibels
from geokit.methods.coordination.columns import (
    RECEIVER_COLUMNS,
    TRANSMITTER_COLUMNS,
    account_for_unread,
)
from geokit.methods.coordination.config import CoordinationStudy, DeploymentSection
from geokit.result.provenance import Provenance
from geokit.scenario.loading import load_area
from geokit.scenario.scenario import Scenario
from geokit.scenario.stations import Stations, folder_of


def read_transmitters(
    tables: Sequence[StationSection],
    deployments: Sequence[DeploymentSection],
    scenario: Scenario,
    provenance: Provenance,
    *,
    with_bandwidth: bool,
    mean_power: bool = False,
) -> Stations | None:
    required = ["height_m", "frequency_ghz", "eirp_dbw", *["bandwidth_mhz"] * with_bandwidth]
    further = list(TRANSMITTER_COLUMNS)
    if with_bandwidth:
        further.append("aclr_db")
    if mean_power:
        further.append("duty_cycle_percent")
    frames = [
        each.stations
        for each in _read(tables, "transmitter", required, further, scenario, provenance)
    ]
    if mean_power:
        _average_power(frames, provenance)
    for index, deployment in enumerate(deployments):
        with blame(f"deployment.{index}"):
            frames.append(_blocks(deployment, provenance))
    return _join(frames, tables, "transmitter", provenance)


def read_receivers(
    study: CoordinationStudy, scenario: Scenario, provenance: Provenance
) -> Stations | None:
    required = ["height_m", "frequency_ghz", "bandwidth_mhz"]
    tables = study.receivers or []
    # A limit that [criteria] states comes before any preset's.
    stated = study.criteria.given("long_term_max_i_over_n_db") if study.criteria else []
    lists = _read(tables, "receiver", required, RECEIVER_COLUMNS, scenario, provenance, stated)
    for listed in lists:
        from_edges = FROM_EDGES in listed.understood["bandwidth_mhz"]
        if from_edges and not (study.criteria and study.criteria.reference_bandwidth_mhz):
            provenance.warnings.append(
                "Receivers' bandwidths come from the edges of their bands, and are up to "
                f"{listed.stations['bandwidth_mhz'].max():g} MHz. If those are tuning ranges, the "
                "noise is too high and harm is understated: set criteria.reference_bandwidth_mhz."
            )
    return _join([each.stations for each in lists], tables, "receiver", provenance)


def _read(
    tables: Sequence[StationSection],
    role: str,
    required: Sequence[str],
    further: Sequence[str],
    scenario: Scenario,
    provenance: Provenance,
    withheld: Sequence[str] = (),
) -> list[StationList]:
    lists = []
    for index, table in enumerate(tables):
        key = f"{role}s.{index}" if tables[1:] else f"{role}s"
        name = table.source.name if isinstance(table.source, Path) else key
        with blame(key):
            listed = table.read(
                provenance,
                scenario,
                role=role,
                required=required,
                further=further,
                withheld=withheld,
                checks=[table.check_antennas],
            )
            lists.append(listed)
            account_for_unread(listed, name, role, further, provenance)
        if tables[1:]:
            listed.stations["source_list"] = name
        filled = [
            f"{column} {source.replace(' by default,', '')}"
            for column, sources in listed.understood.items()
            for source in sources.split("; then ")
            if " by default, in " in source
        ]
        if filled:
            provenance.assumptions.append(f"The study's defaults fill {name}: {'; '.join(filled)}.")
    return lists


def _average_power(frames: Sequence[gpd.GeoDataFrame], provenance: Provenance) -> None:
    timed = [frame for frame in frames if "duty_cycle_percent" in frame]
    if not timed:
        raise InputError(
            'emission.power is "mean", but no list of transmitters has a duty cycle. Set '
            "columns.duty_cycle_percent or defaults.duty_cycle_percent."
        )
    for frame in timed:
        frame["eirp_dbw"] += to_decibels(
            frame["duty_cycle_percent"].astype(float).fillna(100) / 100
        )
    provenance.assumptions.append(
        "Each e.i.r.p. is averaged over its duty cycle, so the level is higher while a transmitter "
        "is on. One with no duty cycle is always on."
    )


def _join(
    frames: Sequence[gpd.GeoDataFrame],
    tables: Sequence[StationSection],
    role: str,
    provenance: Provenance,
) -> Stations | None:
    """Any frames beyond the tables are deployments."""
    if not frames:
        return None
    folders = [
        folder
        for frame, table in zip_longest(frames, tables)
        for folder in [folder_of(table and table.source)] * len(frame)
    ]
    with blame(f"{role}s"):
        return Stations(pd.concat(frames), provenance, role, folders)


def _blocks(table: DeploymentSection, provenance: Provenance) -> gpd.GeoDataFrame:
    area = load_area(table.area, provenance)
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
    provenance.assumptions.append(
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
