"""The protected areas and the borders that each transmitter must respect."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely

from geokit import shipped
from geokit.analysis.beyond_radius import (
    AZIMUTHS_DEG,
    clear_reach_km,
    far_elevations_deg,
    unexamined_band,
)
from geokit.antennas.main_beam import find_main_beam
from geokit.arrays import Integers
from geokit.errors import InputError, blame, suggest
from geokit.geo.countries import shipped_countries
from geokit.geo.plane import WGS84, Plane
from geokit.geo.polygons import repair
from geokit.result import Notice
from geokit.result.phrases import some
from geokit.result.provenance import Provenance
from geokit.scenario.site import Site
from geokit.scenario.stations import Stations

AREA, BORDER, BEYOND = "protected area", "border", "beyond the border"
# The shipped borders are good to about a kilometre.
_TOO_NEAR_M = 2000
# At which high ground beyond a map may be seen.
_FAR_ELEVATIONS_DEG = np.arange(-2.0, 5.1, 0.5)
_SITE = shapely.Point(0, 0)
# Hairline gaps, as between a file's provinces, are no border.
_GAP_M = 1.0


@dataclass(frozen=True)
class Place:
    """A watched line or area. `lower_db` is how much lower the threshold is there."""

    name: str
    line: str
    lower_db: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Borders:
    """The borders on which each transmitter is judged. The names are those of [borders].

    Attributes:
        countries: From `named_areas`, or None for the shipped ones.
    """

    countries: gpd.GeoDataFrame | None = None
    home: str | None = None
    inside_km: float | None = None
    inside_reduction_db: float = 0


class Neighbours:
    """The protected areas, from `named_areas`, and the countries around some transmitters."""

    def __init__(
        self,
        transmitters: Stations,
        radius_km: float,
        provenance: Provenance,
        areas: gpd.GeoDataFrame | None,
        borders: Borders | None,
    ) -> None:
        self._radius_m, self._borders, self._interferers = 1000 * radius_km, borders, transmitters
        self.countries = gpd.GeoDataFrame({"name": []}, geometry=[], crs=WGS84)
        self.areas = self.countries if areas is None else areas
        self.near_border: list[str] = []
        self.beyond: dict[int, tuple[list[str], float]] = {}
        self.met: set[int] = set()
        self.within = np.zeros(len(transmitters), bool)
        self.coarse_blocks = np.zeros(len(transmitters), bool)
        if borders is not None:
            with blame("borders"):
                self.countries = self._read_countries(borders, provenance)
                self._home = self._find_homes(borders, provenance)
            if borders.inside_km:
                self._state_inner_line(borders.inside_km, provenance)

    def around(self, row: int, plane: Plane) -> list[tuple[Place, shapely.Geometry]]:
        """The lines and areas that a transmitter must respect, in its plane."""
        found = [
            (Place(self.areas["name"].iloc[index], AREA), shape)
            for index, shape in self._near(self.areas, plane, self._radius_m).items()
            if shape.distance(_SITE) <= self._radius_m
        ]
        if self._borders is not None:
            found += self._abroad(self._borders, row, plane)
        apart_m = min((shape.distance(_SITE) for _, shape in found), default=np.inf)
        self.within[row] = apart_m == 0
        self.coarse_blocks[row] = apart_m < 1000 * self._interferers["block_km"][row]
        return found

    def look_beyond(self, row: int, site: Site, spare_db: float) -> None:
        """Note in `beyond` the places past the calculation radius that a station could reach.

        `spare_db` is the loss that brings the level to the threshold, with a gain of 0 dBi.
        """
        lower_db = self._borders.inside_reduction_db if self._borders else 0
        antenna, peak_dbi = self._interferers.antenna(row), self._interferers.peak_gain_dbi[row]
        most_km = clear_reach_km(site, spare_db + lower_db + peak_dbi)
        if (self.areas.empty and self.countries.empty) or most_km <= self._radius_m / 1000:
            return
        # A beam may be narrower than a step, so its own direction is among those tried.
        beam = find_main_beam(antenna.gain_dbi, antenna.azimuth_deg, antenna.elevation_deg)
        azimuth_deg = AZIMUTHS_DEG + (beam.azimuth_deg + 0.5) % 1 - 0.5
        own_deg = np.clip(beam.elevation_deg, *far_elevations_deg(site))
        elevation_deg = np.append(_FAR_ELEVATIONS_DEG, own_deg)
        gain_dbi = antenna.gain_dbi(azimuth_deg, elevation_deg[:, None]).max(axis=0)
        # Both azimuths beside the beam take its gain, so that the band holds its whole length.
        loss_db = spare_db + np.max([np.roll(gain_dbi, turn) for turn in (-1, 0, 1)], axis=0)
        home = self._home[row] if self._borders else -1
        names, far_km = list[str](), 0.0
        for frame, more_db, but in ((self.areas, 0, -1), (self.countries, lower_db, home)):
            if not frame.empty:
                reach_km = clear_reach_km(site, loss_db + more_db)
                met = frame.sindex.query(unexamined_band(site, reach_km), "intersects")
                if found := list(frame["name"].iloc[np.setdiff1d(met, [but])]):
                    names, far_km = names + found, max(far_km, float(reach_km.max()))
        if names:
            self.beyond[int(row)] = names, far_km

    def _abroad(
        self, borders: Borders, row: int, plane: Plane
    ) -> list[tuple[Place, shapely.Geometry]]:
        inside_m = 1000 * (borders.inside_km or 0)
        countries = self._near(self.countries, plane, self._radius_m + inside_m)
        home = countries.pop(self._home[row], shapely.MultiPolygon())
        if inside_m and countries:
            inner_line, beyond_line = _inner_line(list(countries.values()), home, inside_m)
        found = []
        for index, shape in countries.items():
            if shape.distance(_SITE) > self._radius_m:
                continue
            name = self.countries["name"].iloc[index]
            self.met.add(index)
            # From within a neighbour, its border may be far weaker than its land, or out of reach.
            if abroad := shape.intersects(_SITE):
                found.append((Place(name, BORDER), shape))
            else:
                found += [(Place(name, BORDER), shape.boundary), (Place(name, BEYOND), shape)]
            if inside_m:
                inner = Place(name, f"{borders.inside_km:g} km inside", borders.inside_reduction_db)
                watched = beyond_line if abroad and beyond_line.intersects(_SITE) else inner_line
                found.append((inner, shape.intersection(watched)))
            if borders.countries is None and shape.boundary.distance(_SITE) < _TOO_NEAR_M:
                self.near_border.append(self._interferers.names[row])
        return [(place, shape) for place, shape in found if not shape.is_empty]

    def _near(
        self, frame: gpd.GeoDataFrame, plane: Plane, radius_m: float
    ) -> dict[int, shapely.Geometry]:
        """By row. Shapes are cut beyond the radius, so no line within it comes from the cut."""
        if frame.empty:
            return {}
        rows = np.sort(frame.sindex.query(plane.window(radius_m), "intersects"))
        shapes = map(repair, plane.project(frame.geometry.to_numpy()[rows], 1.05 * radius_m))
        return dict(zip(rows.tolist(), shapes, strict=True))

    def _state_inner_line(self, inside_km: float, provenance: Provenance) -> None:
        provenance.assume(
            Notice(
                "inner-line",
                f"The inner line is {inside_km:g} km from the home country, whatever third "
                f"country is nearer. Across the sea it is {inside_km:g} km from the neighbour's "
                "coast.",
            )
        )
        if len(homeless := self._interferers.names[self._home < 0]):
            provenance.warn(
                Notice(
                    "no-home-country",
                    f"The borders have no home country for {some(homeless)}, so the inner "
                    "line keeps back from every outer edge of the neighbours. Near a third "
                    "country it is then too far away.",
                    "Add the home country to borders.countries.",
                )
            )

    def _read_countries(self, borders: Borders, provenance: Provenance) -> gpd.GeoDataFrame:
        provenance.assume(
            Notice(
                "border-worst-point",
                "A neighbour's border includes its coast. Its worst point is found on exact "
                f"paths, within {self._radius_m / 1000:g} km of each transmitter. The trigger "
                "level holds on the land beyond it too.",
            )
        )
        if np.isfinite(self._interferers["block_km"]).any():
            provenance.warn(
                Notice(
                    "border-judges-blocks",
                    "At borders, each block of a deployment is judged single-entry, so smaller "
                    "blocks pass more easily.",
                    "To judge their sum, give the neighbour as a protected area.",
                )
            )
        if borders.countries is not None:
            return borders.countries
        provenance.credits.append(shipped.NATURAL_EARTH_CREDIT)
        provenance.assume(
            Notice(
                "natural-earth-borders",
                "The borders are Natural Earth's: good to about a kilometre, and no legal "
                "reference.",
            )
        )
        countries = shipped_countries()
        return countries.set_geometry([repair(shape) for shape in countries.geometry], crs=WGS84)

    def _find_homes(self, borders: Borders, provenance: Provenance) -> Integers:
        """The row of each transmitter's own country, or -1 if that is not among them."""
        names, points = list(self.countries["name"]), self._interferers.frame.geometry
        home = np.full(len(points), -1)
        station, country = self.countries.sindex.query(points, "intersects")
        home[station] = country
        if borders.home is not None:
            if borders.home not in names:
                hint = suggest(borders.home, names)
                if borders.countries is not None:
                    hint += " Leave it out if countries holds only neighbours."
                raise InputError(
                    f'home is "{borders.home}", which is none of the countries. {hint}'
                )
            own = names.index(borders.home)
            if len(abroad := self._interferers.names[(home >= 0) & (home != own)]):
                provenance.warn(
                    Notice(
                        "transmitters-abroad",
                        f"These transmitters are inside a neighbouring country: {some(abroad)}.",
                    )
                )
            return np.full(len(points), own)
        # The user's own file may hold only the neighbours.
        outside = home < 0
        if outside.any() and borders.countries is None:
            tree = shapely.STRtree(self.countries.geometry.to_numpy())
            home[outside] = tree.nearest(points.to_numpy()[outside])
            provenance.warn(
                Notice(
                    "home-country-by-nearest",
                    "These transmitters are off Natural Earth's coast, and are taken to belong to "
                    f"the nearest country: {some(self._interferers.names[outside])}.",
                    "Set borders.home to be sure.",
                )
            )
        elif outside.any() and not outside.all():
            provenance.warn(
                Notice(
                    "transmitters-in-no-country",
                    "These transmitters are in none of the given countries, so all of those count "
                    f"as their neighbours: {some(self._interferers.names[outside])}.",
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


def _inner_line(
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
