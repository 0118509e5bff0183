"""The transmitters of one site, and their levels on the paths that they share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from geokit.analysis.least_loss import Ground, LeastLoss, highest_gains_dbi, least_loss_over_gaps_db
from geokit.analysis.site_levels import azimuths_deg
from geokit.antennas.main_beam import MainBeam, find_main_beam
from geokit.arrays import Booleans, Floats, Integers, Places
from geokit.propagation.elevations import site_elevation_deg
from geokit.propagation.model import Model
from geokit.propagation.places import SHORTEST_PATH_M, measure_paths
from geokit.propagation.ray_paths import RayPaths
from geokit.scenario.site_losses import statistical_clutter_db
from geokit.scenario.stations import Aimed
from geokit.terrain.nearby import NearbyTerrain
from geokit.terrain.profile import Zone


@dataclass(frozen=True, eq=False)
class AntennaKind:
    """An antenna that points north, or has no azimuth. Many transmitters have the same."""

    antenna: Aimed

    @classmethod
    def of(cls, antenna: Aimed) -> "AntennaKind":
        return cls(replace(antenna, azimuth_deg=0 * antenna.azimuth_deg))


@lru_cache(maxsize=4096)
def _outline(kind: AntennaKind) -> tuple[MainBeam, Floats]:
    antenna = kind.antenna
    beam = find_main_beam(antenna.gain_dbi, antenna.azimuth_deg, antenna.elevation_deg)
    return beam, highest_gains_dbi(antenna.gain_dbi, beam)


@dataclass(frozen=True, eq=False)
class Feed:
    """A place, a height and a frequency. The transmitters that have the same share their losses.

    Attributes:
        step_m: Between the points of an exact path.
        least_loss: By the height of the far end.
    """

    terrain: NearbyTerrain
    height_m: float
    model: Model
    step_m: float
    least_loss: dict[float, LeastLoss]


class PathTerms(NamedTuple):
    """Some paths from a feed. Where a path `has_gap` in its terrain, its loss is only the least."""

    azimuth_deg: Floats
    distance_m: Floats
    loss_db: Floats
    elevation_deg: Floats
    has_gap: Booleans


@dataclass(frozen=True, kw_only=True)
class Emitter:
    """One transmitter, whose antenna is its `kind` turned by `turn_deg`.

    Attributes:
        clutter_percent: P.2108's percentage of locations, or NaN.
        tilt_unknown: Whether it is a dish that is only taken to be level.
    """

    feed: Feed
    kind: AntennaKind
    turn_deg: float
    clutter_percent: float
    tilt_unknown: bool

    @property
    def beam(self) -> MainBeam:
        """Before it is turned."""
        return _outline(self.kind)[0]

    def highest_gain_dbi(self, azimuth_deg: Floats) -> Floats:
        """At any elevation."""
        beam, gain_dbi = _outline(self.kind)
        return gain_dbi[np.rint(azimuth_deg - self.turn_deg - beam.azimuth_deg).astype(int) % 360]

    def couplings_db(self, paths: PathTerms) -> Floats:
        """The gain less the loss, in three rows: as far as it is known, at its highest where
        something is not known, and with the main beam's gain."""
        loss_db, antenna = paths.loss_db, self.kind.antenna
        if np.isfinite(self.clutter_percent):
            loss_db = loss_db + statistical_clutter_db(
                self.feed.model.frequency_ghz, paths.distance_m / 1000, self.clutter_percent
            )
        aside_deg = paths.azimuth_deg - self.turn_deg
        known_dbi = possible_dbi = antenna.gain_dbi(aside_deg, paths.elevation_deg)
        if self.tilt_unknown:  # Tilted to a path, a dish has the gain that it has on the level.
            possible_dbi = np.maximum(known_dbi, antenna.gain_dbi(aside_deg, 0 * aside_deg))
        if paths.has_gap.any():
            highest_dbi = self.highest_gain_dbi(paths.azimuth_deg)
            possible_dbi = np.where(paths.has_gap, highest_dbi, possible_dbi)
            known_dbi = np.where(paths.has_gap, -np.inf, known_dbi)
        peak_dbi = np.full(len(loss_db), self.beam.gain_dbi)
        return np.array([known_dbi, possible_dbi, peak_dbi]) - loss_db


@dataclass(frozen=True, kw_only=True)
class Watch:
    """One trigger's level for one transmitter, or for a sum of several.

    Attributes:
        offsets_db: By each one's row in its list: its level with no loss and a gain of 0 dBi.
        stretches: Which of the `WatchedLines` it holds on.
    """

    trigger: int
    level: float
    far_height_m: float
    offsets_db: dict[int, float]
    stretches: Booleans

    def add(self, couplings_db: dict[int, Floats]) -> Floats:
        """The level, from each transmitter's gain less its loss."""
        levels = [offset_db + couplings_db[row] for row, offset_db in self.offsets_db.items()]
        if len(levels) == 1:
            return levels[0]
        per_db = np.log(10) / 10
        return np.asarray(np.logaddexp.reduce(np.multiply(levels, per_db)) / per_db)


Ends = tuple[Feed, float]


@dataclass(frozen=True, kw_only=True)
class Mast:
    """The transmitters of one site by their rows, and what is watched of them.

    Places are in the plane of `terrain`, which is that of one of the feeds.
    """

    terrain: NearbyTerrain
    emitters: dict[int, Emitter]
    watches: Sequence[Watch]
    ground: Ground
    percent: float | None
    step_m: float

    def only(self, watches: Sequence[Watch]) -> "Mast":
        rows = {row for watch in watches for row in watch.offsets_db}
        emitters = {row: each for row, each in self.emitters.items() if row in rows}
        return replace(self, emitters=emitters, watches=watches)

    def bounds(self, places: Places, ground_class: Integers, spacing_m: float) -> list[Floats]:
        """For each watch, a level that no terrain could give at each place, or up to the next."""
        polar = {}
        for terrain in {each.feed.terrain for each in self.emitters.values()}:
            own = self._seen_from(terrain, places)
            polar[terrain] = azimuths_deg(own), np.abs(own)
        loss_db = {
            (feed, far_m): feed.least_loss[far_m].at(polar[feed.terrain][1], ground_class)
            for feed, far_m in self._ends()
        }
        gain_dbi = {}
        for row, emitter in self.emitters.items():
            azimuth_deg, distance_m = polar[emitter.feed.terrain]
            # Nearer than this, a beam could pass between two places.
            is_near = distance_m < spacing_m / np.radians(2)
            highest_dbi = emitter.highest_gain_dbi(azimuth_deg)
            gain_dbi[row] = np.where(
                is_near, np.maximum(highest_dbi, emitter.beam.gain_dbi), highest_dbi
            )
        return [
            watch.add(
                {
                    row: gain_dbi[row] - loss_db[self.emitters[row].feed, watch.far_height_m]
                    for row in watch.offsets_db
                }
            )
            for watch in self.watches
        ]

    def paths_to(self, places: Places) -> dict[Ends, PathTerms]:
        """The exact paths from each feed, at each far height. Each profile is read once."""
        found, all_ends = {}, self._ends()
        for terrain in dict.fromkeys(feed.terrain for feed, _ in all_ends):
            ends = [each for each in all_ends if each[0].terrain is terrain]
            own = self._seen_from(terrain, places)
            polar = azimuths_deg(own), np.maximum(np.abs(own), SHORTEST_PATH_M)
            measure = partial(self._measure, ends)
            # Each pair of ends then puts its own heights in.
            terms = measure_paths(
                measure, terrain, *polar, 0 * polar[1], self.step_m, 0, True, fewer_calls=True
            )
            for each, (loss_db, elevation_deg, has_gap) in zip(ends, terms, strict=True):
                found[each] = PathTerms(*polar, loss_db, elevation_deg, has_gap > 0)
        return found

    def along_rays(self, paths: RayPaths) -> dict[Ends, PathTerms]:
        """As `paths_to`, but every feed is at the mast itself, and a gap has no bound."""
        ends, polar = self._ends(), (paths.profiles.rays.azimuth_deg[paths.ray], paths.distance_m)
        return {
            each: PathTerms(*polar, loss_db, elevation_deg, has_gap > 0)
            for each, (loss_db, elevation_deg, has_gap) in zip(
                ends, self._measure(ends, paths, bounds_gaps=False), strict=True
            )
        }

    def levels(self, paths: dict[Ends, PathTerms]) -> list[Floats]:
        """For each watch, the three rows of `Emitter.couplings_db` as levels."""
        couplings_db: dict[float, dict[int, Floats]] = {}
        for watch in self.watches:
            known = couplings_db.setdefault(watch.far_height_m, {})
            for row in watch.offsets_db.keys() - known.keys():
                emitter = self.emitters[row]
                known[row] = emitter.couplings_db(paths[emitter.feed, watch.far_height_m])
        return [watch.add(couplings_db[watch.far_height_m]) for watch in self.watches]

    def ends_of(self, watch: Watch) -> list[Ends]:
        return [(self.emitters[row].feed, watch.far_height_m) for row in watch.offsets_db]

    def _ends(self) -> list[Ends]:
        return list(dict.fromkeys(each for watch in self.watches for each in self.ends_of(watch)))

    def _seen_from(self, terrain: NearbyTerrain, places: Places) -> Places:
        if terrain is self.terrain:
            return places
        return (places / self.terrain.turn + self.terrain.origin - terrain.origin) * terrain.turn

    def _measure(self, ends: list[Ends], paths: RayPaths, bounds_gaps: bool = True) -> Floats:
        """For each pair of ends: the loss, the elevation, and whether the terrain has a gap."""
        unknown = np.isnan(paths.profiles.height_m)
        first_gap = np.where(unknown.any(axis=1), unknown.argmax(axis=1), unknown.shape[1])
        has_gap = first_gap[paths.ray] <= paths.end
        whole = paths
        if has_gap.any():  # No model takes a NaN. What it gives for those paths is not used.
            profiles = paths.profiles
            zone = np.where(unknown, Zone.INLAND, profiles.zone).astype(np.uint8)
            filled = replace(profiles, height_m=np.nan_to_num(profiles.height_m), zone=zone)
            whole = replace(paths, profiles=filled)
        terms = []
        for feed, far_m in ends:
            far = np.full(len(unknown), far_m)
            own = replace(whole, site_height_m=feed.height_m, far_height_m=far)
            loss_db = feed.model.ray_loss_db(own, self.percent)
            if bounds_gaps and has_gap.any():
                lacking = replace(
                    own, profiles=paths.profiles, ray=paths.ray[has_gap], end=paths.end[has_gap]
                )
                loss_db[has_gap] = least_loss_over_gaps_db(
                    feed.model, lacking, self.percent, self.ground
                )
            terms.append([loss_db, site_elevation_deg(own, feed.model.median_radius_km), has_gap])
        return np.array(terms)
