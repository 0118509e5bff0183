"""Puts a study's networks on the map as building blocks."""

from dataclasses import dataclass
from functools import cache

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geokit.arrays import Floats
from geokit.errors import InputError, blame
from geokit.geo.blocks import Lattice, area_in_plane, tile
from geokit.geo.plane import WGS84, disc
from geokit.geo.polygons import area_km2, repair
from geokit.inputs.features import name_of
from geokit.interference.distributions import Distribution
from geokit.methods.f1766.emission import read_emission
from geokit.methods.f1766.tables import NetworkTable, PopulationTable, ZoneStudy
from geokit.methods.scene import Scene


@dataclass(frozen=True)
class Network:
    """One of F.1766's reference models, and where it is deployed."""

    index: int
    name: str
    table: NetworkTable
    blocks: gpd.GeoDataFrame
    aeirp: Distribution
    restricted_aeirp: Distribution | None


def deploy(study: ZoneStudy, scene: Scene) -> list[Network]:
    """Each network with its blocks. One whose class of land is not on the map is left out."""

    @cache
    def density(side_m: float) -> Floats:
        assert study.population is not None
        with blame("population"):
            return _people_per_km2(study.population, lattice_for(scene, side_m), scene)

    networks: list[Network] = []
    for index, table in enumerate(study.network):
        name = table.name or f"Network {index + 1}"
        if name in (each.name for each in networks):
            raise InputError(f'network.{index}.name is "{name}" again. Give each its own name.')
        with blame(f"network.{index}"):
            aeirp = read_emission(table, table, index, scene)
            terms = table.restricted
            restricted = None if terms is None else read_emission(terms, table, index, scene)
            blocks = _place(table, name, scene)
        if study.population is not None and table.deployed in ("populated", "urban", "rural"):
            blocks = _keep_by_people(
                blocks, table, study.population, density(table.block_km * 1000), scene
            )
        if blocks.empty:
            scene.warnings.append(f'"{name}" is left out: no block on the map is {table.deployed}.')
            continue
        azimuth_deg, distance_m = scene.grid.plane.sight(blocks.longitude, blocks.latitude)
        blocks = blocks.assign(azimuth_deg=azimuth_deg, distance_km=distance_m / 1000)
        networks.append(Network(index, name, table, blocks, aeirp, restricted))
        out_of_band = (
            f", less {table.out_of_band_db:g} dB out of band" if table.out_of_band_db else ""
        )
        scene.settings[f"Network: {name}"] = (
            f"{len(blocks):,} blocks at {table.height_m:g} m, {table.access}, mean a.e.i.r.p. "
            f"{aeirp.mean:.1f} dB(W/MHz){out_of_band}"
        )
    if not networks:
        raise InputError(
            "No block on the map is dense enough for any network. Check population.source, or "
            "lower population.rural_per_km2 and population.urban_per_km2."
        )
    return networks


def lattice_for(scene: Scene, side_m: float) -> Lattice:
    return Lattice(scene.grid.plane, scene.grid.inner_radius_m, side_m)


def _place(table: NetworkTable, name: str, scene: Scene) -> gpd.GeoDataFrame:
    source = table.area if table.blocks is None else table.blocks
    if table.blocks is not None:
        blocks, beyond = _own_blocks(table, name, scene)
    else:
        lattice = lattice_for(scene, table.block_km * 1000)
        if table.area is not None:
            polygons = scene.read_area(table.area)
            area = area_in_plane(polygons, lattice)
            _, distance_m = scene.grid.plane.sight(*shapely.get_coordinates(polygons.geometry).T)
            beyond = bool(distance_m.max() > scene.grid.radius_m)
        else:
            area = scene.terrain.coast.land
            if table.deployed == "everywhere":
                area = disc(lattice.radius_m + lattice.side_m)
            beyond = False
        blocks = tile(lattice, repair(area))
        scene.assumptions.append(
            "Blocks lie on a square grid with a corner at the site. One that is cut by the coast, "
            "or by the edge of its area, transmits in proportion to the part that is left."
        )
    if blocks.empty:
        raise InputError(
            f"{name_of(source)} has nothing within grid.radius_km of the site. Check its CRS, and "
            "that latitude and longitude are not swapped."
            if source is not None
            else "No block on land is centred within grid.radius_km. Check the site's position "
            'and block_km, or set deployed = "everywhere".'
        )
    if beyond:
        scene.warnings.append(
            f'Part of "{name}" lies beyond grid.radius_km, and its interference is not counted.'
        )
    return blocks


def _own_blocks(network: NetworkTable, name: str, scene: Scene) -> tuple[gpd.GeoDataFrame, bool]:
    """The user's points or polygons, a block each; and whether any is off the map."""
    shapes, table = scene.read_features(network.blocks)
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
    _, distance_m = scene.grid.plane.sight(points.x, points.y)
    near = distance_m <= scene.grid.inner_radius_m
    return blocks[near].reset_index(drop=True), not near.all()


def _people_per_km2(table: PopulationTable, lattice: Lattice, scene: Scene) -> Floats:
    """For each square, its people over its land."""
    land = scene.terrain.coast.land
    people = table.count(lattice, land, scene)
    scene.assumptions.append(
        f"A block is urban from {table.urban_per_km2:g} people to the km² of land, rural from "
        f"{table.rural_per_km2:g}, and otherwise empty. F.1766 gives no such limits."
    )
    land_m2 = shapely.area(lattice.cut(land))
    return people * 1e6 / np.where(land_m2 > 0, land_m2, lattice.side_m**2)


def _keep_by_people(
    blocks: gpd.GeoDataFrame,
    table: NetworkTable,
    population: PopulationTable,
    per_km2: Floats,
    scene: Scene,
) -> gpd.GeoDataFrame:
    lattice = lattice_for(scene, table.block_km * 1000)
    per_km2 = per_km2[
        lattice.numbers_at(*lattice.plane.to_metres(blocks.longitude, blocks.latitude))
    ]
    urban = per_km2 >= population.urban_per_km2
    populated = per_km2 >= population.rural_per_km2
    kept = {"urban": urban, "rural": populated & ~urban, "populated": populated}[table.deployed]
    classed = blocks.assign(
        people_per_km2=per_km2.round(1), land_use=np.where(urban, "urban", "rural")
    )
    return classed[kept].reset_index(drop=True)
