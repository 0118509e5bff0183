"""The countries that an earth station's contours reach, or come near."""

import numpy as np
import pandas as pd
import shapely

from geokit.analysis.countries import TOO_NEAR_M, read_countries, shapes_near
from geokit.errors import InputError, suggest
from geokit.geo.countries import countries_touching
from geokit.geo.polygons import to_wgs84
from geokit.methods.ap7.areas import OUTSIDE, WORST_FIRST, Area
from geokit.methods.ap7.config import HomeSection
from geokit.methods.ap7.earth_stations import EarthStation
from geokit.methods.ap7.territories import with_territories
from geokit.result import Notice
from geokit.result.phrases import some
from geokit.result.provenance import Provenance

_STATION = shapely.Point(0, 0)
# Few platforms at sea are further from their country's coast.
_OFFSHORE_KM = 200
# Two maps of one coast differ by less than this.
_SLIVER_M = 5000


class Countries:
    """The study's own countries, or the shipped ones."""

    def __init__(self, section: HomeSection, provenance: Provenance) -> None:
        given = section.read_countries(provenance)
        self._frame, self._are_given = read_countries(given, provenance), given is not None
        self._stated, self._provenance = section.home, provenance
        if not self._are_given:
            self._frame = with_territories(self._frame)
        names = list(dict.fromkeys(self._frame["name"]))
        if section.home is not None and section.home not in names:
            raise InputError(
                f'borders.home is "{section.home}", which is none of the countries. '
                f"{suggest(section.home, names)}"
            )
        provenance.assume(
            Notice(
                "ap7-land-only",
                "Only land counts as a country's. The map may lack small islands, and has no "
                "territorial waters or platforms at sea. Disputed land may count for only one of "
                "the countries that claim it.",
            )
        )

    def reached_by(self, area: Area) -> pd.DataFrame:
        """Each other country that is inside a contour or near one, the worst first."""
        station = area.plan.station
        near = shapes_near(self._frame, station.plane, area.reach_m)
        shapes = np.array([*near.values()], object)
        lines = shapely.shortest_line(_STATION, shapes)
        table = pd.DataFrame(
            {
                "country": self._frame["name"].to_numpy()[list(near)],
                "verdict": area.judge(shapes),
                "distance_km": shapely.length(lines) / 1000,
            }
        )
        table = table[table["verdict"] != OUTSIDE]
        table = table.assign(rank=table["verdict"].map(WORST_FIRST.index))
        table = table.sort_values(["rank", "distance_km"]).drop(columns="rank")
        table = table.drop_duplicates("country")
        if self._are_given:
            self._check_cover(area, shapes)
        home = self._home(station, table)
        if home and not station.is_listed:
            self._provenance.settings["Home country"] = home
        abroad = table["country"] != home
        return table[abroad].round(1).reset_index(drop=True)

    def _home(self, station: EarthStation, table: pd.DataFrame) -> str | None:
        """A wrong guess would hide a country, so a doubtful station has none."""
        here = list(table["country"][1000 * table["distance_km"] <= TOO_NEAR_M])
        if self._stated:
            if here and self._stated not in here:
                words = f"The earth station is in {some(here)}, but its home is {self._stated}."
                remedy = "Check its position, and borders.home."
                self._provenance.warn(station.own(Notice("ap7-station-abroad", words, remedy)))
            elif self._stated not in set(table["country"][table["distance_km"] <= _OFFSHORE_KM]):
                words = f"The earth station is far outside its home, {self._stated}."
                remedy = "Check the signs of its position, and borders.home."
                self._provenance.warn(station.own(Notice("ap7-station-far-out", words, remedy)))
            return self._stated
        # Just off one country's land, it may be on another's islet that the map lacks.
        is_inside = bool((table["distance_km"] == 0).any())
        if len(here) == 1 and is_inside:
            words = f"The earth station's own country is {here[0]}, by its position."
            self._provenance.assume(station.own(Notice("home-country-by-position", words)))
            return str(here[0])
        edge = "border" if len(here) > 1 else "coast or border"
        where = f"near the {edge} of {' and '.join(here)}" if here else "in none of the countries"
        words = f"The earth station is {where}, so the list of countries may include its own."
        remedy = "Check its position, and set borders.home."
        self._provenance.warn(station.own(Notice("ap7-home-unknown", words, remedy)))
        return None

    def _check_cover(self, area: Area, shapes: shapely.Geometry) -> None:
        station = area.plan.station
        covered = shapely.union_all(shapely.buffer(shapely.simplify(shapes, 500), _SLIVER_M))
        rest = area.cautious.difference(covered)
        if rest.is_empty:
            return
        if missing := countries_touching(to_wgs84([rest], station.plane.crs)):
            notice = Notice(
                "ap7-countries-missing",
                "The contours reach land that the study's own countries do not hold, which is not "
                f"assessed: {some(missing, 30)}.",
                "Add it to borders.countries.",
            )
            self._provenance.warn(station.own(notice))
