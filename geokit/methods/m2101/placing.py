"""Puts a network on the map: its listed masts, or the points that stand for its density."""

import numpy as np
import pandas as pd
import shapely

from geokit.errors import InputError
from geokit.geo.blocks import Lattice, split_blocks
from geokit.methods.m2101.config import NetworkSection
from geokit.scenario.deployment import ByPopulation, Uniform
from geokit.scenario.loading import load_area
from geokit.scenario.site import Site

# A block within so many of its own sides of the site is split, so many ways along each side.
_SPLITS = ((2, 16), (4, 4), (8, 2))
# The sampler's Poisson counts are exact up to about 700.
_MOST_SITES_AT_A_POINT = 500


def place_density(
    section: NetworkSection, sectors_per_km2: float | None, sectors_per_site: int, site: Site
) -> tuple[pd.DataFrame, bool]:
    """The points, with their mean number of `sites` and the `width_km` of ground that each stands
    for; and whether the licence area goes beyond the calculation radius."""
    lattice = Lattice(site.grid.plane, site.grid.inner_radius_m, 1000 * section.block_km)
    area = None if section.area is None else load_area(section.area, site.provenance)
    is_cut_off = False
    if area is not None:
        corners = shapely.get_coordinates(area.geometry.to_numpy()).T
        is_cut_off = bool(lattice.plane.sight(*corners)[1].max() > lattice.radius_m)
    if section.population is None:
        assert sectors_per_km2 is not None
        within = site.terrain.coast if area is None else area
        blocks = Uniform(per_km2=sectors_per_km2, within=within).blocks(lattice)
    else:
        assert section.sectors_per_1000_people is not None
        people = ByPopulation(
            population=section.population.build(site.provenance),
            coast=site.terrain.coast,
            per_person=section.sectors_per_1000_people / 1000,
        )
        blocks = Uniform(within=site.terrain.coast if area is None else area).blocks(lattice)
        squares = lattice.numbers_at(*lattice.plane.to_metres(blocks.longitude, blocks.latitude))
        # The land holds all of a square's people, but a licence area only its share of them.
        share = 1.0 if area is None else blocks["weight"] / _land_shares(lattice, site)[squares]
        blocks["transmitters"] = people.counts(lattice)[squares] * np.minimum(share, 1)
    covered = (section.covered_percent or 100) * (section.built_up_percent or 100) / 100**2
    blocks["weight"] = blocks["transmitters"] * covered / sectors_per_site
    points = _split_near_site(blocks[blocks["weight"] > 0], lattice, section)
    distance_m = lattice.plane.sight(points["longitude"], points["latitude"])[1]
    points = points[distance_m >= 1000 * section.min_distance_km].rename(
        columns={"weight": "sites"}
    )
    if points.empty:
        raise InputError(
            "The density has no site between min_distance_km and grid.radius_km. Check those, and "
            "the place of its area or population."
        )
    if points["sites"].max() > _MOST_SITES_AT_A_POINT:
        raise InputError(
            f"One block has {points['sites'].max():,.0f} sites, and the limit is "
            f"{_MOST_SITES_AT_A_POINT}. Make block_km smaller."
        )
    return points.reset_index(drop=True), is_cut_off


def _land_shares(lattice: Lattice, site: Site) -> np.ndarray:
    land = Uniform(per_km2=1 / lattice.square_km2, within=site.terrain.coast)
    return np.maximum(land.counts(lattice), 1e-9)


def _split_near_site(
    blocks: pd.DataFrame, lattice: Lattice, section: NetworkSection
) -> pd.DataFrame:
    """One point is a poor model of a block that is near the victim."""
    columns = ["latitude", "longitude", "weight", "width_km"]
    if section.placement == "regular":
        return pd.DataFrame(blocks.assign(width_km=0.0)[columns])
    sides = lattice.plane.sight(blocks["longitude"], blocks["latitude"])[1] / lattice.side_m
    parts, nearest = [], 0
    for furthest, across in _SPLITS:
        if (chosen := (sides >= nearest) & (sides < furthest)).any():
            points = split_blocks(blocks[chosen].reset_index(drop=True), lattice, across)
            parts.append(points.assign(width_km=section.block_km / across)[columns])
        nearest = furthest
    whole = blocks[sides >= nearest].assign(width_km=section.block_km)
    return pd.concat([*parts, pd.DataFrame(whole[columns])], ignore_index=True)
