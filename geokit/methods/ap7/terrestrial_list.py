"""Which terrestrial stations of a list are inside the contours."""

import re

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geokit.config.station_list import StationSection
from geokit.errors import blame
from geokit.inputs.tables.vocabulary import as_key
from geokit.methods.ap7.areas import NEAR_KM, OUTSIDE, WORST_FIRST, Area
from geokit.result import Layer, Notice
from geokit.result.builder import Findings
from geokit.result.phrases import count, some
from geokit.result.provenance import Provenance
from geokit.result.station_verdicts import MARGINAL, REQUIRED
from geokit.scenario.interferers import INTERFERER_COLUMNS
from geokit.scenario.mitigated_list import chosen_rows
from geokit.scenario.stations import folder_of
from geokit.scenario.victims import VICTIM_COLUMNS

_OTHER_PLACE = re.compile(r"(^|_)(lat|lon|long|latitude|longitude|easting|northing|radius)\d?(_|$)")


class TerrestrialList:
    """It is read as `coordination` will read it, so that the same settings serve both."""

    def __init__(self, section: StationSection, role: str, provenance: Provenance) -> None:
        are_victims = role == "transmitting"
        further = VICTIM_COLUMNS if are_victims else [*INTERFERER_COLUMNS, "aclr_db"]
        self._folder, self._key = (
            folder_of(section.source),
            "receiver" if are_victims else "transmitter",
        )
        with blame("terrestrial_stations"):
            self._listed = section.read(provenance, role=self._key, further=further)
        self.size = len(self._listed.stations)
        self._note_other_places(section, provenance)

    def _note_other_places(self, section: StationSection, provenance: Provenance) -> None:
        frame = self._listed.stations
        if others := [
            f'"{header}"'
            for header in frame.columns.drop("geometry")
            if _OTHER_PLACE.search(as_key(header))
            and header not in section.unread
            and frame[header].notna().any()
        ]:
            provenance.warn(
                Notice(
                    "ap7-other-places-unread",
                    "Each listed terrestrial station is judged at one point. A link's other end, "
                    f"or a service area, may be inside the contours. Not read: {some(others)}.",
                    "Give each end a row of its own, or add those columns to the list's unread.",
                )
            )

    def add_to(self, findings: Findings, areas: list[Area]) -> None:
        """Each station is judged against the earth station for which it fares worst."""
        stations = self._listed.stations
        x, y = stations.geometry.x.to_numpy(), stations.geometry.y.to_numpy()
        rank, nearest_km = np.full(self.size, len(WORST_FIRST)), np.full(self.size, np.inf)
        against, azimuth_deg = np.full(self.size, "", object), np.zeros(self.size)
        for area in areas:
            plane = area.plan.station.plane
            bearing_deg, away_m = plane.sight(x, y)
            close = np.flatnonzero(away_m <= area.reach_m)
            own = np.full(self.size, WORST_FIRST.index(OUTSIDE))
            words = area.judge(shapely.points(*plane.to_metres(x[close], y[close])))
            own[close] = [WORST_FIRST.index(word) for word in words]
            worse = (own < rank) | ((own == rank) & (away_m / 1000 < nearest_km))
            rank[worse], nearest_km[worse] = own[worse], away_m[worse] / 1000
            against[worse], azimuth_deg[worse] = area.plan.station.name, bearing_deg[worse]
        verdict = np.array(WORST_FIRST)[rank]
        table = pd.DataFrame(
            {"name": stations["name"], "verdict": verdict, "earth_station": against}
        )
        table = table.assign(distance_km=nearest_km.round(2), azimuth_deg=azimuth_deg.round(2))
        # A report prints only the start of a long table.
        worst_first = np.argsort(rank, kind="stable")
        placed = table.assign(latitude=y.round(6), longitude=x.round(6))
        findings.tables["terrestrial_stations"] = placed.iloc[worst_first].reset_index(drop=True)
        findings.layers["terrestrial_stations"] = Layer(
            features=gpd.GeoDataFrame(table, geometry=stations.geometry)
            .iloc[worst_first]
            .reset_index(drop=True),
            title="Terrestrial stations",
            kind="station",
            class_column="verdict",
        )
        inside, marginal, near = (int((verdict == word).sum()) for word in WORST_FIRST[:-1])
        findings.tables["stations_inside"] = chosen_rows(
            self._listed, self._folder, np.isin(verdict, (REQUIRED, MARGINAL))
        )
        findings.results |= {
            "stations_inside": inside,
            "stations_marginal": marginal,
            "stations_near": near,
        }
        more = f", and {marginal:,} more only inside the cautious one" if marginal else ""
        findings.sentences.append(
            f"Of {count(self.size, 'listed terrestrial station')}, {inside:,} "
            f"{'is' if inside == 1 else 'are'} inside a coordination contour{more}."
        )
        if near:
            findings.sentences.append(
                f"Within {NEAR_KM} km of the contours, and so not ruled out: "
                f"{count(near, 'listed station')}."
            )
