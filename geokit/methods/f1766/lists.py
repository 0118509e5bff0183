"""Blocks that the user lists: her own shapes, or planned stations."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geokit.errors import InputError, blame
from geokit.geo.plane import WGS84
from geokit.geo.polygons import area_km2
from geokit.inputs.features import name_of
from geokit.inputs.vocabulary import as_key, meaning_of
from geokit.interference.budget import to_decibels, to_power
from geokit.methods.f1766.tables import NetworkTable
from geokit.methods.scene import Scene
from geokit.methods.stations import Columns
from geokit.methods.wording import some

_OF_STATIONS = ("eirp", "erp", "transmitter_power", "height")


def read_sites(network: NetworkTable, name: str, scene: Scene) -> gpd.GeoDataFrame:
    """A block for each station, whose `weight` is its power over the strongest one's."""
    assert network.stations is not None
    frame = scene.read_stations(network.stations, ["eirp_dbw", "bandwidth_mhz"], "transmitter")
    sites = Columns(frame, network.stations)
    if (taller := sites["height_m"] > network.height_m).any():
        raise InputError(
            f"The zone holds only up to the network's height_m of {network.height_m:g}, but these "
            f"stand higher: {some(sites.names[taller])}. Make it {np.nanmax(sites['height_m']):g}, "
            "or give them a network of their own."
        )
    apart_mhz = 1000 * np.abs(sites["frequency_ghz"] - scene.model.frequency_ghz)
    if network.out_of_band_db and (within := apart_mhz < sites["bandwidth_mhz"] / 2).any():
        scene.warnings.append(
            f'"{name}" gets out_of_band_db, yet these stations transmit on the observed frequency: '
            f"{some(sites.names[within])}."
        )
    scene.assumptions.append(
        "Each listed station sends its whole e.i.r.p. towards the telescope, all the time, from "
        "its network's height_m. Its pattern and its frequency take nothing off."
    )
    levels = sites["eirp_dbw"] - to_decibels(sites["bandwidth_mhz"])
    columns = {
        "name": sites.names,
        "eirp_dbw_per_mhz": levels,
        "weight": to_power(levels - levels.max()),
        "latitude": sites.latitude,
        "longitude": sites.longitude,
    }
    return gpd.GeoDataFrame(columns, geometry=sites.frame.geometry, crs=WGS84)


def read_blocks(network: NetworkTable, name: str, scene: Scene) -> gpd.GeoDataFrame:
    """The user's points or polygons, a block each."""
    shapes, table = scene.read_features(network.blocks)
    unread = [
        f'"{header}"'
        for index, header in enumerate(table.headers)
        if (meaning := meaning_of(header))
        and meaning.quantity in _OF_STATIONS
        and as_key(header) != "height_m"
        and any(row[index] for row in table.rows)
    ]
    if unread:
        scene.warnings.append(
            f"{name_of(network.blocks)} has {some(unread)}, which blocks do not use: all take "
            f'the power and height of "{name}". Give a list of sites as network.stations.'
        )
    if table.has("height_m"):
        with blame(f"The zone holds only up to the network's height_m of {network.height_m:g}"):
            table.numbers("height_m", 0, network.height_m)
    columns: dict[str, object] = {
        "weight": table.numbers("weight", 0) if table.has("weight") else 1.0
    }
    if table.has("name"):
        columns["name"] = table.text("name")
    blocks = gpd.GeoDataFrame(columns, shapes.index, geometry=shapes.make_valid(), crs=WGS84)
    several = blocks.geom_type == "MultiPoint"
    blocks = pd.concat([blocks[~several], blocks[several].explode()], ignore_index=True)
    points = blocks.representative_point()
    blocks = blocks.assign(latitude=points.y, longitude=points.x)
    largest_km2 = area_km2(blocks.geometry.iloc[shapely.area(blocks.geometry.to_numpy()).argmax()])
    if largest_km2 > 2 * network.block_km**2:
        scene.warnings.append(
            f'One block of "{name}" covers {largest_km2:,.0f} km², yet transmits as one point with '
            "one a.e.i.r.p. To cut polygons into blocks, give them as `area`."
        )
    return blocks
