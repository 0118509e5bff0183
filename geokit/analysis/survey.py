"""Makes the pieces of work for the maps around the stations of a list."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from geokit.analysis.beyond_radius import note_reach
from geokit.analysis.neighbours import Neighbours, Place
from geokit.analysis.station_map import Coverage, Station, exact_levels
from geokit.analysis.terrain_gaps import SKIP_ADVICE
from geokit.arrays import Floats, Integers, Places
from geokit.errors import InputError, blame
from geokit.geo.plane import ELLIPSOID, Plane
from geokit.interference.budget import power_sum
from geokit.result.leaks import PLACES, draw_places, places_per_km2
from geokit.scenario.region import Region
from geokit.scenario.site import Site
from geokit.scenario.stations import Stations
from geokit.terrain import Terrain
from geokit.terrain.terrain import MissingTerrainError

# Where many maps overlap, each random place costs a path from every station.
_MANY_STATIONS = 20
# The stations of one mast that are mapped together, and the cells of all their maps.
_MOST_AT_ONCE, _MOST_CELLS_AT_ONCE = 12, 4_000_000


@dataclass(frozen=True)
class Placing:
    """Where a piece's cells lie in the region, what it watches, and which samples it reaches."""

    window: tuple[slice, slice]
    watched: list[Place]
    samples: Integers
    samples_per_km2: Floats


@dataclass(frozen=True, kw_only=True)
class Survey:
    """The maps around some `rows` of a list. `offsets_db` has a row for each of `percents`.

    With no `threshold` there are only levels: no zone, no contours and no neighbours.
    `clutter_percent` is each station's percentage of locations for P.2108, or NaN.
    """

    region: Region
    stations: Stations
    rows: Integers
    frequency_ghz: Floats
    far_height_m: float
    site_transmits: bool
    percents: list[float | None]
    offsets_db: Floats
    clutter_percent: Floats
    threshold: float | None
    neighbours: Neighbours | None = None

    @cached_property
    def masts(self) -> list[Integers]:
        """The rows, in groups that stand at one place and so share their terrain and rays."""
        cells, stations = self.region.scenario.cells, self.stations
        fit = _MOST_CELLS_AT_ONCE * (cells.cell_m / (2000 * cells.radius_km)) ** 2
        most = min(max(int(fit), 1), _MOST_AT_ONCE)
        at_place: dict[tuple[float, float], list[int]] = {}
        for row in self.rows:
            at_place.setdefault((stations.longitude[row], stations.latitude[row]), []).append(row)
        return [
            np.array(rows[start : start + most])
            for rows in at_place.values()
            for start in range(0, len(rows), most)
        ]

    def pieces(self, note: Callable[[Placing], object]) -> Iterator[list[Coverage]]:
        """One for each of `masts`. Each of its stations is noted in turn."""
        return (list(self._mast(rows, note)) for rows in self.masts)

    def _mast(self, rows: Integers, note: Callable[[Placing], object]) -> Iterator[Coverage]:
        first = self._site(rows[0])
        reached, samples = self._within(rows[0], *self.samples, self._sampled_m)
        share = len(self.samples[0]) / len(self.rows)
        per_km2 = places_per_km2(np.abs(samples), self._sampled_m, share)
        # Stations with one model share its losses.
        by_frequency = {first.frequency_ghz: first.model}
        for row in rows:
            site = first if row == rows[0] else self._site(row, first.terrain)
            model = by_frequency.setdefault(site.frequency_ghz, site.model)
            near = []
            if self.threshold is not None:
                spare_db = self.offsets_db[:, row] - self.threshold
                peak_dbi = self.stations.peak_gain_dbi[row]
                note_reach(self.region.provenance, site, spare_db.max() + peak_dbi)
                if self.neighbours:
                    near = self.neighbours.around(row, site.grid.plane)
                    self.neighbours.look_beyond(row, site, spare_db[0])
            note(Placing(self.region.window(site), [place for place, _ in near], reached, per_km2))
            yield Coverage(
                station=replace(self.station(row, site), model=model),
                grid=first.grid,
                step_m=site.step_m,
                subcells=site.subcells,
                level_ground=not site.scenario.has_relief,
                threshold=self.threshold,
                shared_db=float(self._shared_db[row]),
                watched=[shape for _, shape in near],
                tilt_unknown=bool(self.stations.level_dishes[row]),
                samples=samples,
            )

    def exact_levels(
        self, rows: Integers, longitude: Floats, latitude: Floats
    ) -> Iterator[tuple[Integers, Floats]]:
        """For each of some stations, the places within its radius, and its levels there."""
        places = longitude, latitude, 1000 * self.region.scenario.cells.radius_km
        reached = [self._within(row, *places)[0] for row in rows]
        pieces = (
            (self.station(row, self._site(row)), self._within(row, *places)[1]) for row in rows
        )
        outcomes = self.region.workers.resume(exact_levels, pieces, len(rows), "Aggregates")
        for outcome, indices in zip(outcomes, reached, strict=True):
            yield indices, outcome["level"]

    def plane(self, row: int) -> Plane:
        return Plane(latitude=self.stations.latitude[row], longitude=self.stations.longitude[row])

    @cached_property
    def samples(self) -> tuple[Floats, Floats]:
        """Longitudes and latitudes at which a zone's leak is measured, each on some map."""
        scenario, stations = self.region.scenario, self.stations
        if not scenario.has_relief or self.threshold is None:
            return np.empty(0), np.empty(0)
        count = PLACES // 2 if len(self.rows) > _MANY_STATIONS else PLACES
        rows = self.rows[np.arange(count) * len(self.rows) // count]
        away = draw_places(scenario.seed, self._sampled_m, count)
        longitude, latitude, _ = ELLIPSOID.fwd(
            stations.longitude[rows], stations.latitude[rows], *away
        )
        return longitude, latitude

    @property
    def _sampled_m(self) -> float:
        """Any place this near a station is in a cell of its map."""
        grid = self.region.scenario.cells
        return 1000 * grid.radius_km - grid.cell_m

    @cached_property
    def _shared_db(self) -> Floats:
        """What the rest of one antenna's transmitters add to its strongest. 0 for the others."""
        stations, rows = self.stations, self.rows
        shared_db = np.zeros(len(stations))
        if self.site_transmits:
            spreading_db = 20 * np.log10(self.frequency_ghz)
            level = pd.Series((self.offsets_db[0] + stations.peak_gain_dbi - spreading_db)[rows])
            mounting = [stations[each] for each in ("height_m", "azimuth_deg", "elevation_deg")]
            mounting.append(self.clutter_percent)
            keys = [each[rows] for each in (stations.longitude, stations.latitude, *mounting)]
            groups = level.groupby(keys, dropna=False)
            strongest = groups.idxmax().to_numpy()
            shared_db[rows[strongest]] = groups.agg(power_sum).to_numpy() - level[strongest]
        return shared_db.round(6)

    def _within(
        self, row: int, longitude: Floats, latitude: Floats, radius_m: float
    ) -> tuple[Integers, Places]:
        """Which places are within a radius of a station, and where in its plane."""
        east_m, north_m = self.plane(row).to_metres(longitude, latitude)
        reached = np.flatnonzero(np.hypot(east_m, north_m) <= radius_m)
        return reached, (east_m + 1j * north_m)[reached]

    def _site(self, row: int, terrain: Terrain | None = None) -> Site:
        try:
            site = self.region.station_site(
                self.stations.frame.iloc[row],
                site_transmits=self.site_transmits,
                frequency_ghz=float(self.frequency_ghz[row]),
                terrain=terrain,
            )
        except MissingTerrainError as error:
            if self.site_transmits:
                raise
            raise InputError(f"{error} {SKIP_ADVICE}") from None
        with blame(self.stations.names[row]):
            self.region.check_heights(site, self.far_height_m, self.percents)
        return site

    def station(self, row: int, site: Site) -> Station:
        antenna, offsets_db = self.stations.antenna(row), self.offsets_db[:, row].tolist()
        percent = float(self.clutter_percent[row])
        return Station.at(site, antenna, self.far_height_m, self.percents, offsets_db, percent)
