"""The protected areas and the borders that each transmitter must respect."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely

from geokit import shipped
from geokit.arrays import Integers
from geokit.errors import InputError, blame, suggest
from geokit.geo.countries import shipped_countries
from geokit.geo.plane import WGS84, Plane
from geokit.geo.polygons import repair
from geokit.methods.beyond_rim import AZIMUTHS_DEG, clear_reach_km, unexamined_band
from geokit.methods.coordination.coverage import Watch
from geokit.methods.coordination.tables import BordersTable, CoordinationStudy
from geokit.methods.ledger import Ledger
from geokit.methods.scene import Scene
from geokit.methods.stations import Stations
from geokit.methods.wording import some

AREA, BORDER, BEYOND = "protected area", "border", "beyond the border"
# The shipped borders are good to about a kilometre.
_DOUBTFUL_M = 2000
# At which high ground beyond a map may be seen.
_FAR_ELEVATIONS_DEG = np.arange(-2.0, 5.1, 0.5)[:, None]
_SITE = shapely.Point(0, 0)


@dataclass(frozen=True)
class Place:
    """What a watch stands for. `lower_db` is how much lower the threshold is there."""

    name: str
    line: str
    lower_db: float = 0.0


class Neighbours:
    def __init__(self, study: CoordinationStudy, transmitters: Stations, ledger: Ledger) -> None:
        self._radius_m, self._borders = 1000 * study.grid.radius_km, study.borders
        self._sending = transmitters
        self.areas = self.countries = gpd.GeoDataFrame({"name": []}, geometry=[], crs=WGS84)
        self.near_border: list[str] = []
        self.beyond: dict[int, tuple[list[str], float]] = {}
        self.met: set[int] = set()
        self.within = np.zeros(len(transmitters), bool)
        self.coarse_blocks = np.zeros(len(transmitters), bool)
        if (areas := study.protected_areas) is not None:
            with blame("protected_areas"):
                self.areas = _named(ledger.read_area(areas.source), areas.name_column, "Area")
        if (borders := study.borders) is not None:
            with blame("borders"):
                self.countries = self._read_countries(borders, ledger)
                self._home = self._find_homes(borders, ledger)

    def around(self, row: int, plane: Plane) -> list[tuple[Place, Watch]]:
        found = self._watches(row, plane)
        apart_m = min((watch.shape.distance(_SITE) for _, watch in found), default=np.inf)
        self.within[row] = apart_m == 0
        self.coarse_blocks[row] = apart_m < 1000 * self._sending["block_km"][row]
        return found

    def look_beyond(self, row: int, scene: Scene, spare_db: float) -> None:
        """Note in `beyond` the places past a map's rim that its station could harm, and how far.

        `spare_db` is the loss that brings the level to the threshold, with a gain of 0 dBi.
        """
        lower_db = self._borders.inside_reduction_db if self._borders else 0
        antenna, peak_dbi = self._sending.antenna(row), self._sending.peak_gain_dbi[row]
        most_km = clear_reach_km(scene, spare_db + lower_db + peak_dbi)
        if (self.areas.empty and self.countries.empty) or most_km <= self._radius_m / 1000:
            return
        # A beam may be narrower than a step, so the nearest azimuth stands for it.
        azimuth_deg = AZIMUTHS_DEG + (np.nan_to_num(antenna.azimuth_deg) + 0.5) % 1 - 0.5
        loss_db = spare_db + antenna.gain_dbi(azimuth_deg, _FAR_ELEVATIONS_DEG).max(axis=0)
        home = self._home[row] if self._borders else -1
        names, far_km = list[str](), 0.0
        for frame, more_db, but in ((self.areas, 0, -1), (self.countries, lower_db, home)):
            if not frame.empty:
                reach_km = clear_reach_km(scene, loss_db + more_db)
                met = frame.sindex.query(unexamined_band(scene, reach_km), "intersects")
                if found := list(frame["name"].iloc[np.setdiff1d(met, [but])]):
                    names, far_km = names + found, max(far_km, float(reach_km.max()))
        if names:
            self.beyond[int(row)] = names, far_km

    def _watches(self, row: int, plane: Plane) -> list[tuple[Place, Watch]]:
        found = [
            (Place(self.areas["name"].iloc[index], AREA), Watch(shape, filled=True))
            for index, shape in self._near(self.areas, plane, 0)
        ]
        if (table := self._borders) is None:
            return found
        inside_m = 1000 * (table.inside_km or 0)
        for index, shape in self._near(self.countries, plane, inside_m, self._home[row]):
            name = self.countries["name"].iloc[index]
            self.met.add(index)
            # From within a neighbour, its border may be far weaker than its land, or out of reach.
            abroad_m = shape.boundary.distance(_SITE) if shape.intersects(_SITE) else -1
            found.append((Place(name, BORDER), Watch(shape, filled=abroad_m >= 0)))
            found.append((Place(name, BEYOND), Watch(shape, filled=True, edged=False)))
            if inside_m:
                inner = Place(name, f"{table.inside_km:g} km inside", table.inside_reduction_db)
                found.append((inner, Watch(shape, inside_m, filled=abroad_m >= inside_m)))
            if table.countries is None and shape.boundary.distance(_SITE) < _DOUBTFUL_M:
                self.near_border.append(self._sending.names[row])
        return found

    def _near(
        self, frame: gpd.GeoDataFrame, plane: Plane, spare_m: float, but: int = -1
    ) -> list[tuple[int, shapely.Geometry]]:
        """Shapes are cut well beyond the map, so that no line within it comes from the cut."""
        if frame.empty:
            return []
        reach_m = 1.05 * (self._radius_m + spare_m)
        rows = np.setdiff1d(frame.sindex.query(plane.window(self._radius_m), "intersects"), [but])
        shapes = map(repair, plane.project(frame.geometry.to_numpy()[rows], reach_m))
        return [
            (int(row), shape)
            for row, shape in zip(rows, shapes, strict=True)
            if shape.distance(_SITE) <= self._radius_m
        ]

    def _read_countries(self, table: BordersTable, ledger: Ledger) -> gpd.GeoDataFrame:
        ledger.assumptions.append(
            "A neighbour's border includes its coast. Levels there are on exact paths, a cell "
            f"apart, within {self._radius_m / 1000:g} km of each transmitter. The threshold holds "
            "on the land beyond it too."
        )
        if np.isfinite(self._sending["block_km"]).any():
            ledger.warnings.append(
                "Borders judge each block of a deployment alone, so smaller blocks pass more "
                "easily. To judge their sum, give the neighbour as a protected area."
            )
        if table.countries is not None:
            return _named(ledger.read_area(table.countries), table.name_column, None)
        ledger.credits.append(shipped.NATURAL_EARTH_CREDIT)
        ledger.assumptions.append(
            "The borders are Natural Earth's: good to about a kilometre, and no legal reference."
        )
        countries = shipped_countries()
        return countries.set_geometry([repair(shape) for shape in countries.geometry], crs=WGS84)

    def _find_homes(self, table: BordersTable, ledger: Ledger) -> Integers:
        """The row of each transmitter's own country, or -1 if that is not among them."""
        names, points = list(self.countries["name"]), self._sending.frame.geometry
        home = np.full(len(points), -1)
        station, country = self.countries.sindex.query(points, "intersects")
        home[station] = country
        if table.home is not None:
            if table.home not in names:
                hint = " Leave it out if countries holds only neighbours."
                raise InputError(
                    f'home is "{table.home}", which is none of the countries. '
                    + suggest(table.home, names)
                    + hint * (table.countries is not None)
                )
            own = names.index(table.home)
            if len(abroad := self._sending.names[(home >= 0) & (home != own)]):
                ledger.warnings.append(f"These are inside a neighbour's border: {some(abroad)}.")
            return np.full(len(points), own)
        # The user's own file may hold only the neighbours.
        outside = home < 0
        if outside.any() and table.countries is None:
            tree = shapely.STRtree(self.countries.geometry.to_numpy())
            home[outside] = tree.nearest(points.to_numpy()[outside])
            ledger.warnings.append(
                "These are off the shipped coast, and are taken to belong to the nearest country: "
                f"{some(self._sending.names[outside])}. Set borders.home to be sure."
            )
        elif outside.any() and not outside.all():
            ledger.warnings.append(
                "These are in none of borders.countries, so all are their neighbours: "
                f"{some(self._sending.names[outside])}. Set borders.home, if it is among them."
            )
        if homes := [names[row] for row in np.unique(home[home >= 0])]:
            (ledger.warnings if homes[1:] else ledger.assumptions).append(
                f"The transmitters are in {some(homes)}. With no borders.home, none is judged in "
                "the country that it stands in."
            )
        return home


def _named(areas: gpd.GeoDataFrame, column: str | None, unnamed: str | None) -> gpd.GeoDataFrame:
    """One shape for each name."""
    headers = {str(header).lower(): header for header in areas.columns.drop("geometry")}
    if (header := headers.get((column or "name").lower())) is None and (column or not unnamed):
        hint = suggest(column or "name", map(str, headers.values()))
        raise InputError(f'There is no column "{column or "name"}" for name_column. {hint}')
    given = [""] * len(areas) if header is None else areas[header].fillna("").astype(str)
    names = [name.strip() or f"{unnamed or 'Country'} {row + 1}" for row, name in enumerate(given)]
    named = gpd.GeoDataFrame({"name": names}, geometry=areas.geometry.to_numpy(), crs=WGS84)
    return named.dissolve("name", sort=False).reset_index()
