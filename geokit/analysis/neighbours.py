"""The protected areas and the borders that each transmitter must respect."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely

from geokit.analysis.beyond_radius import (
    AZIMUTHS_DEG,
    clear_reach_km,
    far_elevations_deg,
    unexamined_band,
)
from geokit.analysis.countries import (
    TOO_NEAR_M,
    find_homes,
    find_inner_line,
    read_countries,
    shapes_near,
    state_inner_line,
)
from geokit.antennas.main_beam import find_main_beam
from geokit.errors import blame
from geokit.geo.plane import WGS84, Plane
from geokit.result import Notice
from geokit.result.provenance import Provenance
from geokit.scenario.site import Site
from geokit.scenario.stations import Stations

AREA, BORDER, BEYOND = "protected area", "border", "beyond the border"
# At which high ground beyond a map may be seen.
_FAR_ELEVATIONS_DEG = np.arange(-2.0, 5.1, 0.5)
_SITE = shapely.Point(0, 0)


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
                self._state_borders(provenance)
                self.countries = read_countries(borders.countries, provenance)
                self._home = find_homes(
                    self.countries,
                    transmitters,
                    borders.home,
                    borders.countries is None,
                    provenance,
                )
            if borders.inside_km:
                state_inner_line(borders.inside_km, transmitters.names[self._home < 0], provenance)

    def around(self, row: int, plane: Plane) -> list[tuple[Place, shapely.Geometry]]:
        """The lines and areas that a transmitter must respect, in its plane."""
        found = [
            (Place(self.areas["name"].iloc[index], AREA), shape)
            for index, shape in shapes_near(self.areas, plane, self._radius_m).items()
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
        countries = shapes_near(self.countries, plane, self._radius_m + inside_m)
        home = countries.pop(self._home[row], shapely.MultiPolygon())
        if inside_m and countries:
            inner_line, beyond_line = find_inner_line(list(countries.values()), home, inside_m)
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
            if borders.countries is None and shape.boundary.distance(_SITE) < TOO_NEAR_M:
                self.near_border.append(self._interferers.names[row])
        return [(place, shape) for place, shape in found if not shape.is_empty]

    def _state_borders(self, provenance: Provenance) -> None:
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
