"""Every transmitter of a list against the trigger levels on its neighbours' lines."""

import math
from collections.abc import Iterator, Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geokit.analysis.border_lines import WatchedLines, lines_around
from geokit.analysis.countries import shapes_near
from geokit.analysis.districts import District, group_districts, group_sites
from geokit.analysis.downtilts import AntennaKinds
from geokit.analysis.level_map import Measured
from geokit.analysis.mast import Emitter, Mast, Watch
from geokit.analysis.mast_search import (
    EXACT_WITHIN_DB,
    TiltQuestion,
    find_peaks,
    find_reaches,
    find_tilts,
)
from geokit.analysis.triggers import Trigger, TriggerScope
from geokit.arrays import Floats, Integers
from geokit.geo.envelope import envelope
from geokit.geo.plane import Plane
from geokit.interference.budget import power_sum
from geokit.scenario.interferers import Interferers
from geokit.scenario.sites import Sites

_MASTS_IN_PIECE = 50
_MOST_CONTOURS = 20
# Over level ground only the coast changes a loss suddenly, and it is known no better than this.
_LEVEL_SPACING_M = 400.0
_FOUND = ["level", "possible", "longitude", "latitude", "gap_longitude", "gap_latitude", "has_gap"]
_PEAK_COLUMNS = ["row", "trigger", "neighbour", "summed", *_FOUND]


class BorderCheck:
    """The search of all the sites. Its attributes hold what was found, once it has `run`.

    Args:
        countries: With a `name` for each. `home` is a row of them or -1, and `neighbours` are the
            rows that are watched.
        site_radius_m: Stations this near to one another are one site, for a sum.
        highest_ground_m: Where the terrain is not read.

    Attributes:
        peaks: A row for each station, trigger and neighbour, or several if it is in several sums.
            `level` is the highest on exact paths, and `possible` the highest that missing terrain
            or a dish's tilt allows. A row with no `neighbour` has the bound on all the rest.
        tilt_deg, tilt_kind: For each station, the further downtilt that meets every trigger.
        apart_m: By a neighbour's name, each station's distance from its land, if that is near.
        lines_found: The name of the neighbour and the distance inside it, for each line searched.
        strips: Likewise, where the neighbour's polygon is too narrow to hold such a line.
        reach_m: For each station, how far it could exceed the lowest of its triggers.
        contours: For the worst sites: a trigger, a shape, and whether that is cut off.
        highest_ground_m: The highest that any bound allowed for.
    """

    def __init__(
        self,
        sites: Sites,
        transmitters: Interferers,
        triggers: Sequence[Trigger],
        scope: TriggerScope,
        *,
        countries: gpd.GeoDataFrame,
        home: int,
        neighbours: Sequence[int],
        site_radius_m: float,
        highest_ground_m: float,
    ) -> None:
        self._sites, self._interferers, self._triggers = sites, transmitters, triggers
        self._scope, self._countries, self._home = scope, countries, home
        self._neighbours, self._assumed_m = neighbours, highest_ground_m
        self.country_names = countries["name"].to_numpy()
        self._kinds = AntennaKinds(transmitters)
        self.measured = [Measured(transmitters, each.measurement) for each in triggers]
        rows = np.flatnonzero(scope.applies.any(axis=0))
        self.site_rows = group_sites(transmitters, rows, site_radius_m)
        count = len(transmitters)
        self.tilt_deg, self.tilt_kind = np.full(count, np.nan), np.full(count, "", object)
        self.reach_m, self.highest_ground_m = np.zeros(count), 0.0
        self.apart_m: dict[str, Floats] = {}
        self.lines_found: set[tuple[str, float]] = set()
        self.strips: set[tuple[str, float]] = set()
        self.site_radius_m = site_radius_m
        self.contours: list[tuple[int, shapely.Geometry, bool]] = []
        self._drawn: list[tuple[float, list[tuple[int, shapely.Geometry, bool]]]] = []
        self._needed_db = self._find_needed_db()

    def districts(self) -> Iterator[tuple[District, list[Integers]]]:
        """Each with the rows of its sites. Making one reads and checks its terrain."""
        needed_db = {far_m: each + EXACT_WITHIN_DB for far_m, each in self._needed_db.items()}
        for site_rows in group_districts(self._interferers, self.site_rows):
            rows = np.concatenate(site_rows)
            farthest_m = self._farthest_m(self._interferers.plane(rows[0]))
            district = District(
                self._sites, self._interferers, rows, needed_db, self._assumed_m, farthest_m
            )
            for row in rows:
                least = district.feed(row).least_loss
                self.reach_m[row] = max(
                    least[far_m].reach_m(each[row]) for far_m, each in self._needed_db.items()
                )
            self.highest_ground_m = max(self.highest_ground_m, district.ground.highest_m)
            yield district, site_rows

    def run(self) -> None:
        tables, done, progress = [], 0, self._sites.workers.progress
        for district, site_rows in self.districts():
            tables.append(self._search(district, site_rows))
            done += len(site_rows)
            if progress:
                progress("Sites", done, len(self.site_rows))
        self.peaks = pd.concat(tables, ignore_index=True)
        # Where none exceeds a trigger level, the worst site alone is drawn.
        exceeding = [each for margin_db, each in self._drawn if margin_db < 0]
        for contours in exceeding or [each for _, each in self._drawn[:1]]:
            self.contours += contours

    def lines(self, plane: Plane, radius_m: float) -> dict[tuple[int, float], shapely.Geometry]:
        """Those that a trigger holds on, as `lines_around` gives them."""
        insides_km = sorted({each.inside_km for each in self._triggers})
        found = lines_around(
            self._countries, self._home, self._neighbours, plane, radius_m, insides_km
        )
        return {
            key: line
            for key, line in found.items()
            if any(self._holds_on(each, key) for each in self._triggers)
        }

    def _holds_on(self, trigger: Trigger, line: tuple[int, float]) -> bool:
        return trigger.inside_km == line[1] and trigger.protects(self.country_names[line[0]])

    def _find_needed_db(self) -> dict[float, Floats]:
        """By far height, the loss with which each station meets its triggers in any direction."""
        needed_db: dict[float, Floats] = {}
        for index, trigger in enumerate(self._triggers):
            each_db = self.measured[index].offset_db + self._interferers.peak_gain_dbi
            each_db = np.where(self._scope.applies[index], each_db - trigger.level, -np.inf)
            for rows in self.site_rows if trigger.sums_site else ():
                each_db[rows] = power_sum(each_db[rows])
            far_m = trigger.measurement.height_m
            needed_db[far_m] = np.maximum(needed_db.get(far_m, -np.inf), each_db)
        return needed_db

    def _farthest_m(self, plane: Plane) -> float:
        """No neighbour has land further from a place."""
        shapes = self._countries.geometry.to_numpy()[list(self._neighbours)]
        corners = shapely.get_coordinates(shapely.segmentize(shapely.envelope(shapes), 1))
        return float(plane.sight(*corners.T)[1].max(initial=0)) + 1000

    def _search(self, district: District, site_rows: list[Integers]) -> pd.DataFrame:
        terrain, workers = district.middle.terrain, self._sites.workers
        self._measure_apart(district, np.concatenate(site_rows))
        found, watched = self.lines(terrain.plane, terrain.radius_m), None
        self.lines_found |= {(self.country_names[row], inside_km) for row, inside_km in found}
        if found:
            has_relief = self._sites.scenario.has_relief
            spacing_m = district.middle.path_step_m / 2 if has_relief else _LEVEL_SPACING_M
            watched = WatchedLines(found, terrain, spacing_m)
        masts = [self._mast(district, rows, list(found)) for rows in site_rows]
        peaks = [] if district.holds_all else self._beyond_radius(masts)
        if watched:
            starts = range(0, len(masts), _MASTS_IN_PIECE)
            pieces = ((watched, masts[start : start + _MASTS_IN_PIECE]) for start in starts)
            outcomes = workers.resume(find_peaks, pieces, len(starts), "")
            for start, outcome in zip(starts, outcomes, strict=True):
                peaks += [(start + mast, *rest) for mast, *rest in outcome["peaks"].tolist()]
        table = pd.DataFrame(peaks, columns=["mast", "watch", "stretch", *_FOUND], dtype=float)
        table = table.astype({"mast": int, "watch": int, "stretch": int, "has_gap": bool})
        watches = [masts[mast].watches[each] for mast, each in table[["mast", "watch"]].to_numpy()]
        table["margin_db"] = np.array([each.level for each in watches]) - table["level"]
        if watched:
            self._find_tilts(watched, masts, table)
            self._draw_worst(masts, table)
        names = np.array([*(self.country_names[row] for row, _ in found), ""], object)
        table = table.assign(
            row=[list(each.offsets_db) for each in watches],
            trigger=np.array([each.trigger for each in watches], int),
            neighbour=names[table["stretch"]],
            summed=np.array([len(each.offsets_db) for each in watches], int),
        )
        return table.explode("row").astype({"row": int})[_PEAK_COLUMNS]

    def _mast(self, district: District, rows: Integers, lines: list[tuple[int, float]]) -> Mast:
        transmitters = self._interferers
        emitters = {
            row: Emitter(
                feed=district.feed(row),
                kind=self._kinds.of(row),
                turn_deg=float(np.nan_to_num(transmitters.antenna(row).azimuth_deg)),
                clutter_percent=float(transmitters.site_losses.clutter_percent[row]),
                tilt_unknown=bool(transmitters.level_dishes[row]),
            )
            for row in rows.tolist()
        }
        watches = [
            Watch(
                trigger=index,
                level=trigger.level,
                far_height_m=trigger.measurement.height_m,
                offsets_db={row: float(self.measured[index].offset_db[row]) for row in summed},
                stretches=np.array([self._holds_on(trigger, each) for each in lines], bool),
            )
            for index, trigger in enumerate(self._triggers)
            for summed in self._scope.sums(index, rows)
        ]
        return Mast(
            terrain=district.feed(rows[0]).terrain,
            emitters=emitters,
            watches=watches,
            ground=district.ground,
            percent=district.middle.percent,
            step_m=district.feed(rows[0]).step_m,
        )

    def _beyond_radius(self, masts: list[Mast]) -> list[tuple[float, ...]]:
        """The bound on each watch's level where its terrain was not read, as a row of peaks."""
        peaks, peak_dbi = list[tuple[float, ...]](), self._interferers.peak_gain_dbi
        for index, mast in enumerate(masts):
            for number, watch in enumerate(mast.watches):
                couplings_db = {
                    row: peak_dbi[row] - feed.least_loss[far_m].at(feed.terrain.radius_m)
                    for row, (feed, far_m) in zip(
                        watch.offsets_db, mast.ends_of(watch), strict=True
                    )
                }
                possible = float(watch.add(couplings_db))
                peaks.append((index, number, -1, -math.inf, possible, *[math.nan] * 4, False))
        return peaks

    def _measure_apart(self, district: District, rows: Integers) -> None:
        terrain, transmitters = district.middle.terrain, self._interferers
        degrees = transmitters.longitude[rows], transmitters.latitude[rows]
        points = shapely.points(*terrain.plane.to_metres(*degrees))
        for row, shape in shapes_near(self._countries, terrain.plane, terrain.radius_m).items():
            if row in self._neighbours and not shape.is_empty:
                apart_m = self.apart_m.setdefault(
                    self.country_names[row], np.full(len(transmitters), np.inf)
                )
                apart_m[rows] = shapely.distance(points, shape)
                for inside_km in {each.inside_km for each in self._triggers} - {0}:
                    # The tolerance keeps the buffer of a detailed coast quick.
                    if shape.simplify(100 * inside_km).buffer(-1000 * inside_km).is_empty:
                        self.strips.add((self.country_names[row], inside_km))

    def _find_tilts(self, watched: WatchedLines, masts: list[Mast], peaks: pd.DataFrame) -> None:
        questions = []
        for index, own in peaks[peaks["margin_db"] < 0].groupby("mast"):
            mast, worst = masts[index], own.sort_values("margin_db").drop_duplicates("watch")
            east_m, north_m = mast.terrain.plane.to_metres(worst["longitude"], worst["latitude"])
            places = dict(zip(worst["watch"], east_m + 1j * north_m, strict=True))
            for rows in _linked([set(mast.watches[each].offsets_db) for each in places]):
                kinds = {row: self._kinds.tilted(row)[1] for row in rows}
                if all(kinds.values()):
                    questions.append(TiltQuestion.of(mast, kinds, places))
        starts = range(0, len(questions), _MASTS_IN_PIECE)
        pieces = ((watched, questions[start : start + _MASTS_IN_PIECE]) for start in starts)
        outcomes = self._sites.workers.resume(find_tilts, pieces, len(starts), "")
        tilts_deg = [each for outcome in outcomes for each in outcome["tilt_deg"]]
        for question, tilt_deg in zip(questions, tilts_deg, strict=True):
            for row in question.kinds if np.isfinite(tilt_deg) else ():
                self.tilt_deg[row], self.tilt_kind[row] = tilt_deg, self._kinds.tilted(row)[0]

    def _draw_worst(self, masts: list[Mast], peaks: pd.DataFrame) -> None:
        """Keeps the contours of the worst sites so far, while their terrain is at hand."""
        least_db = peaks.groupby("mast")["margin_db"].min().nsmallest(_MOST_CONTOURS)
        bar_db = self._drawn[-1][0] if len(self._drawn) == _MOST_CONTOURS else np.inf
        is_wanted = (least_db < 0) | (least_db == least_db.min())
        least_db = least_db[is_wanted & (least_db < bar_db)]
        pieces = []
        for index, margin_db in least_db.items():
            own = peaks[peaks["mast"] == index]
            rows = {
                row
                for each in own["watch"][own["margin_db"] <= max(margin_db, 0)]
                for row in masts[index].watches[each].offsets_db
            }
            mast = masts[index].only(
                [each for each in masts[index].watches if rows & {*each.offsets_db}]
            )
            pieces.append((mast, min(self.reach_m[list(rows)].max(), mast.terrain.radius_m)))
        outcomes = self._sites.workers.resume(find_reaches, pieces, len(pieces), "")
        for margin_db, (mast, _), outcome in zip(least_db, pieces, outcomes, strict=True):
            found = zip(mast.watches, outcome["reach_m"], outcome["cut_off"], strict=True)
            contours = [
                (watch.trigger, envelope(mast.terrain.plane, reach_m), bool(cut_off))
                for watch, reach_m, cut_off in found
                if reach_m.any()
            ]
            self._drawn.append((margin_db, contours))
        self._drawn = sorted(self._drawn, key=lambda each: each[0])[:_MOST_CONTOURS]


def _linked(sums: list[set[int]]) -> list[set[int]]:
    """Sets that share a station are joined, since a station can have only one tilt."""
    joined: list[set[int]] = []
    for rows in sums:
        touching = [each for each in joined if each & rows]
        joined = [each for each in joined if not each & rows] + [rows.union(*touching)]
    return joined
