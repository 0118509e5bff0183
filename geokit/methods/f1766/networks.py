"""Puts a study's networks on the map as building blocks."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geokit.arrays import Floats
from geokit.config.beams import BeamsSection
from geokit.errors import InputError, blame
from geokit.geo.blocks import Lattice
from geokit.geo.polygons import repair
from geokit.geo.spread import Spread
from geokit.inputs.features.shapes import FeatureSource, name_of
from geokit.interference.distributions import Distribution, Normal
from geokit.methods.f1766.config import NetworkSection, PopulationSection, ZoneStudy
from geokit.methods.f1766.emission import read_emission
from geokit.methods.f1766.listed_blocks import read_blocks, read_sites
from geokit.methods.f1766.telescope import Telescope
from geokit.result import Notice
from geokit.result.phrases import count, span
from geokit.scenario.beams import OUT_OF_CHANNEL
from geokit.scenario.deployment import OnShapes, Uniform
from geokit.scenario.loading import load_area
from geokit.scenario.site import Site


@dataclass(frozen=True)
class Placed:
    """The places of a network's blocks.

    Attributes:
        blocks: Those that are at least partly within the calculation radius. Listed ones have a
            `beyond_percent`, which is the part of their power that is not.
        points: For listed blocks, the exact places that stand for them, in the blocks' order:
            `block` (its row), `latitude`, `longitude` and `weight`. None for tiled blocks.
        beyond: The listed blocks that are wholly beyond the radius.
        cut_off: Whether any of the network's list or area is beyond the radius.
    """

    blocks: gpd.GeoDataFrame
    points: pd.DataFrame | None = None
    beyond: pd.DataFrame = field(default_factory=pd.DataFrame)
    cut_off: bool = False


@dataclass(frozen=True)
class Network:
    """One of F.1766's reference models, and where it is deployed."""

    index: int
    name: str
    section: NetworkSection
    placed: Placed
    aeirp: Distribution
    restricted_aeirp: Distribution | None
    area: shapely.MultiPolygon | None

    @property
    def blocks(self) -> gpd.GeoDataFrame:
        return self.placed.blocks

    @property
    def runs_on(self) -> bool:
        """Whether it has transmitters beyond the calculation radius, or may have."""
        return self.placed.cut_off or (self.section.tiled and self.area is None)

    @property
    def noun(self) -> str:
        return "block" if self.section.stations is None else "station"


def deploy(
    study: ZoneStudy, site: Site, telescope: Telescope, edges: Sequence[shapely.Geometry]
) -> list[Network]:
    """Each network with its blocks. One whose class of land is not on the map is left out.

    Listed lines and polygons are cut exactly at the `edges` of the zones that the study fixes.
    """

    @cache
    def density(side_m: float) -> Floats:
        assert study.population is not None
        with blame("population"):
            return _people_per_km2(study.population, lattice_for(site, side_m), site)

    networks: list[Network] = []
    for index, section in enumerate(study.network):
        name = section.name or f"Network {index + 1}"
        if name in (each.name for each in networks):
            raise InputError(f'network.{index}.name is "{name}" again. Give each its own name.')
        with blame(f"network.{index}"):
            area = None if section.area is None else load_area(section.area, site.provenance)
            if section.stations is None:
                aeirp = read_emission(section, section, index, site, study.beams)
                listed = None if section.tiled else read_blocks(section, name, site)
            else:
                listed = read_sites(section, name, telescope.bandwidth_mhz or 0, site, study.beams)
                aeirp = Normal(listed["eirp_dbw_per_mhz"].max())
            terms = section.restricted
            restricted = (
                None if terms is None else read_emission(terms, section, index, site, study.beams)
            )
            if listed is None:
                placed = _tile(section, area, site)
            else:
                placed = _spread(listed, section, name, edges, site)
        if placed.cut_off:
            site.provenance.warn(
                Notice(
                    "f1766-network-beyond-radius",
                    f'Part of "{name}" lies beyond the calculation radius, and is not assessed.',
                    "Raise grid.radius_km, or take that part out of the study.",
                )
            )
        if study.population is not None and section.deployed in ("populated", "urban", "rural"):
            placed = _keep_by_people(
                placed, section, study.population, density(section.block_km * 1000), site
            )
        if placed.blocks.empty and placed.cut_off:
            raise InputError(
                f'No block of "{name}" within grid.radius_km is {section.deployed}, and the rest '
                "cannot be assessed. Raise the radius, or take the network out of the study."
            )
        if placed.blocks.empty:
            site.provenance.warn(
                Notice(
                    "f1766-network-left-out",
                    f'"{name}" is left out: no block on the map is {section.deployed}.',
                )
            )
            continue
        placed = replace(placed, blocks=with_bearings(placed.blocks, site))
        shape = None if area is None else repair(area.union_all())
        networks.append(Network(index, name, section, placed, aeirp, restricted, shape))
        site.provenance.settings[f"Network: {name}"] = _describe(networks[-1])
    if not networks:
        raise InputError(
            "No block on the map is dense enough for any network. Check population.source, or "
            "lower population.rural_per_km2 and population.urban_per_km2."
        )
    if study.beams:
        _check_beams(study.beams, networks, site)
    return networks


def _check_beams(beams: BeamsSection, networks: list[Network], site: Site) -> None:
    served = [
        each.section
        for each in networks
        if each.section.has_sectors or "discrimination_db" in each.blocks
    ]
    if not served:
        raise InputError(
            "beams has no effect: no network has peak_eirp_dbw_per_mhz, and no listed station has "
            "a height, an azimuth and an M.2101 array whose beam is free to move."
        )
    if beams.statistic != "envelope" and any(each.out_of_band_db for each in served):
        site.provenance.warn(OUT_OF_CHANNEL)


def with_bearings(places: pd.DataFrame, site: Site) -> pd.DataFrame:
    """The same, with each one's `azimuth_deg` and `distance_km` from the telescope."""
    azimuth_deg, distance_m = site.grid.plane.sight(places["longitude"], places["latitude"])
    return places.assign(azimuth_deg=azimuth_deg, distance_km=distance_m / 1000)


def lattice_for(site: Site, side_m: float) -> Lattice:
    return Lattice(site.grid.plane, site.grid.inner_radius_m, side_m)


def _describe(network: Network) -> str:
    section, blocks = network.section, network.blocks
    if section.stations is not None:
        levels = span(blocks["eirp_dbw_per_mhz"], "{:.1f}".format)
        words = f"{count(len(blocks), 'station')} at {section.height_m:g} m, e.i.r.p. {levels}"
    else:
        size = f" of {section.block_km:g} km" if section.tiled else ""
        words = f"{count(len(blocks), 'block')}{size} at {section.height_m:g} m, {section.access}, "
        if section.eirp_dbw_per_mhz is not None:
            words += (
                f"{section.stations_per_km2:g} stations per km² of "
                f"{section.eirp_dbw_per_mhz:.1f} dB(W/MHz) each, "
            )
        words += f"mean a.e.i.r.p. {network.aeirp.mean:.1f}"
    words += " dB(W/MHz)"
    if section.out_of_band_db:
        words += f", out-of-band attenuation {section.out_of_band_db:g} dB"
    return words


def _tile(section: NetworkSection, polygons: gpd.GeoDataFrame | None, site: Site) -> Placed:
    lattice, cut_off = lattice_for(site, section.block_km * 1000), False
    if polygons is not None:
        deployment = Uniform(within=polygons)
        _, distance_m = site.grid.plane.sight(*shapely.get_coordinates(polygons.geometry).T)
        cut_off = bool(distance_m.max() > lattice.radius_m)
    elif section.deployed == "everywhere":
        deployment = Uniform()
    else:
        deployment = Uniform(within=site.terrain.coast)
    # The a.e.i.r.p. is that of a whole block, so only the part that is left matters: its weight.
    blocks = deployment.blocks(lattice).drop(columns="transmitters")
    site.provenance.assumptions += [
        Notice(
            "block-grid",
            "Blocks lie on a square grid with a corner at the site. One that is cut by the coast, "
            "or by the edge of its area, transmits in proportion to the part that is left.",
        ),
        Notice(
            "block-cell-paths",
            "The point of a block on that grid has the path of the map's cell that holds it.",
        ),
    ]
    if blocks.empty and section.area is not None:
        raise _off_the_map(section.area)
    if blocks.empty:
        raise InputError(
            "No block on land is centred within grid.radius_km. Check the site's position "
            'and block_km, or set deployed = "everywhere".'
        )
    return Placed(blocks, cut_off=cut_off)


def _spread(
    blocks: gpd.GeoDataFrame,
    section: NetworkSection,
    name: str,
    edges: Sequence[shapely.Geometry],
    site: Site,
) -> Placed:
    """Nothing here depends on the map's cells."""
    step_m = site.path_step_m
    spread = _exact_points(blocks, site, edges)
    if spread.points.empty:
        raise _off_the_map(section.blocks if section.stations is None else section.stations.source)
    ground = f", on terrain read every {step_m:g} m" if site.scenario.propagation.on_terrain else ""
    site.provenance.assume(
        Notice(
            "f1766-exact-paths",
            f"Listed stations and blocks have exact paths{ground}. Each is inside a contour by "
            "its own loss, whatever the map's cell shows.",
        )
    )
    if spread.spacing_m.any():
        site.provenance.assume(
            Notice(
                "f1766-power-spread",
                f'The power of each line or polygon of "{name}" is spread evenly over it, on '
                f"points up to {spread.spacing_m.max():,.0f} m apart, and closer near the "
                "telescope.",
            )
        )
    middles = blocks.representative_point()
    blocks = blocks.assign(
        latitude=middles.y, longitude=middles.x, beyond_percent=100 * spread.beyond
    )
    near, points = _with_points(blocks, spread.points)
    beyond = with_bearings(blocks[spread.beyond == 1], site)
    return Placed(near, points, beyond, bool(spread.beyond.any()))


def spread_tiles(network: Network, site: Site) -> Network:
    """A tiled network with each block's power spread over it, for exact paths."""
    blocks = network.blocks.assign(listed_height_m=np.nan)
    points = _exact_points(blocks, site).points
    return replace(network, placed=Placed(*_with_points(blocks, points)))


def _exact_points(
    blocks: gpd.GeoDataFrame, site: Site, edges: Sequence[shapely.Geometry] = ()
) -> Spread:
    """Points that share out each block's `weight`."""
    spread = OnShapes(blocks.geometry, blocks["weight"].to_numpy()).spread(
        site.grid.plane, radius_m=site.grid.radius_m, spacing_m=site.path_step_m, edges=edges
    )
    points = spread.points.drop(columns="share").rename(columns={"transmitters": "weight"})
    return replace(spread, points=points)


def _with_points(
    blocks: gpd.GeoDataFrame, points: pd.DataFrame
) -> tuple[gpd.GeoDataFrame, pd.DataFrame]:
    """Only the blocks that have points, and the points with those blocks' new rows."""
    rows, block = np.unique(points["block"], return_inverse=True)
    return blocks.iloc[rows].reset_index(drop=True), points.assign(block=block)


def _off_the_map(source: FeatureSource) -> InputError:
    return InputError(
        f"{name_of(source)} has nothing within grid.radius_km of the site. Check its CRS, and "
        "that latitude and longitude are not swapped."
    )


def _people_per_km2(section: PopulationSection, lattice: Lattice, site: Site) -> Floats:
    per_km2 = section.build(site.provenance).per_km2_of_land(lattice, site.terrain.coast.land)
    site.provenance.assume(
        Notice(
            "f1766-land-use-limits",
            f"A block is urban from {section.urban_per_km2:g} people per km² of land, rural "
            f"from {section.rural_per_km2:g}, and otherwise empty. F.1766 gives no such limits.",
        )
    )
    return per_km2


def _keep_by_people(
    placed: Placed,
    section: NetworkSection,
    population: PopulationSection,
    per_km2: Floats,
    site: Site,
) -> Placed:
    """A listed line or polygon keeps those of its points that are on its class of land."""
    lattice = lattice_for(site, section.block_km * 1000)
    places = placed.blocks if placed.points is None else placed.points
    squares = lattice.numbers_at(*lattice.plane.to_metres(places.longitude, places.latitude))
    per_km2 = np.where(squares < 0, np.nan, per_km2[squares])
    urban = per_km2 >= population.urban_per_km2
    populated = per_km2 >= population.rural_per_km2
    kept = {"urban": urban, "rural": populated & ~urban, "populated": populated}[section.deployed]
    kept |= squares < 0  # A listed place at the very radius may have no count, and is not dropped.
    places, per_km2 = places[kept].reset_index(drop=True), per_km2[kept]
    blocks, points = places, None
    if placed.points is not None:
        blocks, points = _with_points(placed.blocks, places)
        per_km2 = pd.Series(per_km2).groupby(points["block"]).max().to_numpy()
    land_use = np.where(per_km2 >= population.urban_per_km2, "urban", "rural")
    blocks = blocks.assign(people_per_km2=per_km2.round(1), land_use=land_use)
    return replace(placed, blocks=blocks, points=points)
