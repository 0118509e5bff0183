"""The countries around some transmitters: which is their own, and the lines inside the others."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from geokit import shipped
from geokit.arrays import Booleans, Integers
from geokit.errors import InputError, suggest
from geokit.geo.countries import shipped_countries
from geokit.geo.plane import WGS84, Plane
from geokit.geo.polygons import repair
from geokit.result import Notice
from geokit.result.phrases import some
from geokit.result.provenance import Provenance
from geokit.scenario.stations import Stations

# The shipped borders are good to about a kilometre.
TOO_NEAR_M = 2000
# Hairline gaps, as between a file's provinces, are no border.
_GAP_M = 1.0
# Few platforms at sea are further from their country's coast.
_OFFSHORE_DEG = 2.0


def read_countries(given: gpd.GeoDataFrame | None, provenance: Provenance) -> gpd.GeoDataFrame:
    """Those from `named_areas`, or else the shipped ones."""
    if given is not None:
        return given
    provenance.credits.append(shipped.NATURAL_EARTH_CREDIT)
    provenance.assume(
        Notice(
            "natural-earth-borders",
            "The borders are Natural Earth's: good to about a kilometre, and no legal reference.",
        )
    )
    countries = shipped_countries()
    return countries.set_geometry([repair(shape) for shape in countries.geometry], crs=WGS84)


def coarse_borders_warning(names: list[str]) -> Notice:
    """For stations within `TOO_NEAR_M` of a shipped border."""
    return Notice(
        "borders-too-coarse",
        f"Natural Earth's borders are too coarse for stations as near to them as {some(names)}.",
        "Give your own as borders.countries.",
    )


def find_homes(
    countries: gpd.GeoDataFrame,
    transmitters: Stations,
    stated: str | None,
    are_shipped: bool,
    provenance: Provenance,
) -> Integers:
    """The row of each transmitter's own country, or -1 if that is not among them."""
    names, points = list(countries["name"]), transmitters.frame.geometry
    home = np.full(len(points), -1)
    station, country = countries.sindex.query(points, "intersects")
    home[station] = country
    if stated is not None:
        if stated not in names:
            hint = suggest(stated, names)
            if not are_shipped:
                hint += " Leave it out if countries holds only neighbours."
            raise InputError(f'home is "{stated}", which is none of the countries. {hint}')
        own = names.index(stated)
        if len(abroad := transmitters.names[(home >= 0) & (home != own)]):
            provenance.warn(
                Notice(
                    "transmitters-abroad",
                    f"These transmitters are inside a neighbouring country: {some(abroad)}.",
                )
            )
        return np.full(len(points), own)
    # The user's own file may hold only the neighbours.
    outside = home < 0
    if outside.any() and are_shipped:
        tree = shapely.STRtree(countries.geometry.to_numpy())
        home[outside] = tree.nearest(points.to_numpy()[outside])
        provenance.warn(
            Notice(
                "home-country-by-nearest",
                "These transmitters are off Natural Earth's coast, and are taken to belong to "
                f"the nearest country: {some(transmitters.names[outside])}.",
                "Set borders.home to be sure.",
            )
        )
    elif outside.any() and not outside.all():
        provenance.warn(
            Notice(
                "transmitters-in-no-country",
                "These transmitters are in none of the given countries, so all of those count "
                f"as their neighbours: {some(transmitters.names[outside])}.",
                "Set borders.home, if it is among them.",
            )
        )
    if homes := [names[row] for row in np.unique(home[home >= 0])]:
        notices = provenance.warnings if len(homes) > 1 else provenance.assumptions
        notices.append(
            Notice(
                "home-country-by-position",
                f"The transmitters are in {some(homes)}. No home country is given, so none is "
                "judged in the country that it stands in.",
                "Set borders.home to name one.",
            )
        )
    return home


def far_from(home: pd.Series, transmitters: Stations, provenance: Provenance) -> Booleans:
    """A station with a wrong sign may stand in the open sea, where it reaches no border."""
    points = transmitters.frame.geometry.to_numpy()
    shapely.prepare(home["geometry"])
    is_far: Booleans = ~shapely.dwithin(home["geometry"], points, _OFFSHORE_DEG)
    if len(far := transmitters.names[is_far]):
        provenance.warn(
            Notice(
                "transmitters-far-from-home",
                f"These transmitters are far outside {home['name']}: {some(far)}.",
                "Check their positions, and borders.home.",
            )
        )
    return is_far


def shapes_near(
    frame: gpd.GeoDataFrame, plane: Plane, radius_m: float
) -> dict[int, shapely.Geometry]:
    """By row. Shapes are cut beyond the radius, so no line within it comes from the cut."""
    if frame.empty:
        return {}
    rows = np.sort(frame.sindex.query(plane.window(radius_m), "intersects"))
    shapes = map(repair, plane.project(frame.geometry.to_numpy()[rows], 1.05 * radius_m))
    return dict(zip(rows.tolist(), shapes, strict=True))


def state_inner_line(
    inside_km: float, homeless: NDArray[np.object_], provenance: Provenance
) -> None:
    provenance.assume(
        Notice(
            "inner-line",
            f"The inner line is {inside_km:g} km from the home country, whatever third "
            f"country is nearer. Across the sea it is {inside_km:g} km from the neighbour's "
            "coast.",
        )
    )
    if len(homeless):
        provenance.warn(
            Notice(
                "no-home-country",
                f"The borders have no home country for {some(homeless)}, so the inner "
                "line keeps back from every outer edge of the neighbours. Near a third "
                "country it is then too far away.",
                "Add the home country to borders.countries.",
            )
        )


def find_inner_line(
    neighbours: list[shapely.Geometry], home: shapely.Geometry, inside_m: float
) -> tuple[shapely.Geometry, shapely.Geometry]:
    """The line so far from the home country or from the coast, and the land beyond it."""
    abroad = shapely.union_all(shapely.buffer(neighbours, _GAP_M, join_style="mitre"))
    inland = abroad.buffer(-_GAP_M - inside_m, quad_segs=32)
    if home.is_empty:
        return inland.boundary, inland
    near_home = home.buffer(inside_m, quad_segs=32)
    # Along a land border the two lines are the same, and one search is enough.
    coastal = inland.boundary.difference(near_home.buffer(inside_m / 1000))
    lines = shapely.get_parts([near_home.boundary, coastal])
    return shapely.multilinestrings(lines[~shapely.is_empty(lines)]), abroad.difference(near_home)


def named_areas(
    areas: gpd.GeoDataFrame, column: str | None, unnamed: str | None
) -> gpd.GeoDataFrame:
    """One shape for each name."""
    headers = {str(header).lower(): header for header in areas.columns.drop("geometry")}
    if (header := headers.get((column or "name").lower())) is None and (column or not unnamed):
        hint = suggest(column or "name", map(str, headers.values()))
        raise InputError(f'There is no column "{column or "name"}" for name_column. {hint}')
    given = [""] * len(areas) if header is None else areas[header].fillna("").astype(str)
    names = [name.strip() or f"{unnamed or 'Country'} {row + 1}" for row, name in enumerate(given)]
    named = gpd.GeoDataFrame({"name": names}, geometry=areas.geometry.to_numpy(), crs=WGS84)
    return named.dissolve("name", sort=False).reset_index()
