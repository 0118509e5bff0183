"""Puts a study's networks on the map as building blocks."""

from dataclasses import dataclass
from functools import cache

import geopandas as gpd
import numpy as np
import shapely

from geokit.arrays import Floats
from geokit.errors import InputError, blame
from geokit.geo.blocks import Lattice, area_in_plane, tile
from geokit.geo.plane import disc
from geokit.geo.polygons import repair
from geokit.inputs.features import name_of
from geokit.interference.distributions import Distribution, Normal
from geokit.methods.f1766.emission import read_emission
from geokit.methods.f1766.lists import read_blocks, read_sites
from geokit.methods.f1766.tables import NetworkTable, PopulationTable, ZoneStudy
from geokit.methods.scene import Scene
from geokit.methods.wording import count, span


@dataclass(frozen=True)
class Network:
    """One of F.1766's reference models, and where it is deployed."""

    index: int
    name: str
    table: NetworkTable
    blocks: gpd.GeoDataFrame
    aeirp: Distribution
    restricted_aeirp: Distribution | None
    area: shapely.MultiPolygon | None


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
            area = None if table.area is None else scene.read_area(table.area)
            if table.stations is None:
                aeirp, listed = read_emission(table, table, index, scene), None
            else:
                listed = read_sites(table, name, scene)
                aeirp = Normal(listed["eirp_dbw_per_mhz"].max())
            terms = table.restricted
            restricted = None if terms is None else read_emission(terms, table, index, scene)
            blocks = _place(table, name, area, listed, scene)
        if study.population is not None and table.deployed in ("populated", "urban", "rural"):
            blocks = _keep_by_people(
                blocks, table, study.population, density(table.block_km * 1000), scene
            )
        if blocks.empty:
            scene.warnings.append(f'"{name}" is left out: no block on the map is {table.deployed}.')
            continue
        azimuth_deg, distance_m = scene.grid.plane.sight(blocks.longitude, blocks.latitude)
        blocks = blocks.assign(azimuth_deg=azimuth_deg, distance_km=distance_m / 1000)
        shape = None if area is None else repair(area.union_all())
        networks.append(Network(index, name, table, blocks, aeirp, restricted, shape))
        scene.settings[f"Network: {name}"] = _describe(networks[-1])
    if not networks:
        raise InputError(
            "No block on the map is dense enough for any network. Check population.source, or "
            "lower population.rural_per_km2 and population.urban_per_km2."
        )
    return networks


def lattice_for(scene: Scene, side_m: float) -> Lattice:
    return Lattice(scene.grid.plane, scene.grid.inner_radius_m, side_m)


def _describe(network: Network) -> str:
    table, blocks = network.table, network.blocks
    if table.stations is not None:
        levels = span(blocks["eirp_dbw_per_mhz"], "{:.1f}".format)
        words = f"{count(len(blocks), 'station')} at {table.height_m:g} m, e.i.r.p. {levels}"
    else:
        size = f" of {table.block_km:g} km" * table.tiled
        words = f"{count(len(blocks), 'block')}{size} at {table.height_m:g} m, {table.access}, "
        if table.eirp_dbw_per_mhz is not None:
            words += (
                f"{table.stations_per_km2:g} stations to the km² of {table.eirp_dbw_per_mhz:.1f} "
                "dB(W/MHz) each, "
            )
        words += f"mean a.e.i.r.p. {network.aeirp.mean:.1f}"
    less = f", less {table.out_of_band_db:g} dB out of band" if table.out_of_band_db else ""
    return f"{words} dB(W/MHz){less}"


def _place(
    table: NetworkTable,
    name: str,
    polygons: gpd.GeoDataFrame | None,
    listed: gpd.GeoDataFrame | None,
    scene: Scene,
) -> gpd.GeoDataFrame:
    source = table.area if table.blocks is None else table.blocks
    if table.stations is not None:
        source = table.stations.source
    if not table.tiled:
        blocks = read_blocks(table, name, scene) if listed is None else listed
        _, distance_m = scene.grid.plane.sight(blocks.longitude, blocks.latitude)
        near = distance_m <= scene.grid.inner_radius_m
        blocks, beyond = blocks[near].reset_index(drop=True), not near.all()
    else:
        lattice = lattice_for(scene, table.block_km * 1000)
        if polygons is not None:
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
