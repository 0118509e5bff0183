"""The exact paths of a study of links: between links, and along each link itself."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd
import shapely

from geokit.analysis.pair_paths import Paths, trace_covered_paths
from geokit.analysis.path_profile import profile_path, tabulate_profile
from geokit.arrays import Booleans, Floats, Integers
from geokit.errors import blame
from geokit.geo.plane import Plane
from geokit.result import PathResult
from geokit.result.provenance import Provenance
from geokit.scenario.links import Directions, Links
from geokit.scenario.site import Site
from geokit.scenario.site_losses import pair_terms
from geokit.scenario.sites import Sites
from geokit.scenario.stations import Stations
from geokit.workers.finished import Arrays

_PIECE_PATHS = 1500
_MEDIAN_PERCENT = 50.0
_MOST_SITES = 256
_LONGEST_LINK_KM = 100.0


@dataclass(frozen=True, kw_only=True)
class WantedPath:
    """One direction of a link, in median conditions.

    Attributes:
        budget: The terms from the e.i.r.p. to `wanted_level_dbw`, at the receiver's input.
        clearance_m: The least height of the direct ray above the ground and its clutter.
        fresnel_percent: The least such height as a share of the first Fresnel zone's radius.
    """

    budget: dict[str, float]
    clearance_m: float
    fresnel_percent: float


def read_region(sites: Sites, directions: Directions, row: int, reach_km: float) -> Site:
    """One transmitter's site, with the terrain of every link that is within reach of `sites`."""
    ends = pd.concat([directions.sending.geometry, directions.receiving.geometry])
    longitude, latitude = shapely.get_coordinates(ends.to_numpy()).T
    plane = Plane(latitude=latitude[row], longitude=longitude[row])
    furthest_km = plane.sight(longitude, latitude)[1].max() / 1000 + 0.01
    # A link with one end within reach needs the ground at its other end, for its pointing.
    most_km = min(reach_km + 2 * sites.reach_km + _LONGEST_LINK_KM, sites.longest_km)
    station = directions.sending.iloc[row]
    return sites.paths_site(station, min(furthest_km, most_km), station["frequency_ghz"])


class LinkPaths:
    """Traces every path on the terrain of one `region`, from `read_region`."""

    def __init__(self, sites: Sites, links: Links, region: Site) -> None:
        self._sites, self._links, self._region = sites, links, region
        self.model, self.workers = region.model, sites.workers
        self._proposed: dict[int, Site] = {}
        self._site = lru_cache(_MOST_SITES)(self._move_site)

    def covers(self, frequency_ghz: Floats) -> Booleans:
        """Whether the model holds at each frequency."""
        lowest, highest = self.model.frequencies_ghz
        return (lowest <= frequency_ghz) & (frequency_ghz <= highest)

    def loss_bounds(self, frequency_ghz: Floats) -> tuple[Floats, Floats]:
        """At each frequency, the least loss by gases in dB/km; and how far, in dB, a path's loss
        may be under that of free space and those gases."""
        distinct, which = np.unique(frequency_ghz, return_inverse=True)
        make, gas = self._sites.scenario.propagation.make, np.zeros(len(distinct))
        percents = self._links.victims.percents
        under_db = np.full(len(distinct), max(map(self.model.under_free_space_db, percents)))
        for index in np.flatnonzero(self.covers(distinct)):
            model = make(distinct[index], self._region.grid.plane, Provenance())
            gas[index] = model.least_gas_db_per_km
            under_db[index] = max(map(model.under_free_space_db, percents))
        return gas[which], under_db[which]

    def trace(
        self,
        row: int,
        others: Integers,
        azimuth_deg: Floats,
        distance_m: Floats,
        *,
        transmits: bool,
    ) -> Arrays:
        """From one transmitter to some receivers, or to one receiver from some transmitters.

        Each path is at its receiver's frequency. One that lacks terrain has NaN.
        """
        victims, sites = self._links.victims, self._sites
        frequency_ghz = victims["frequency_ghz"][others if transmits else np.full(len(others), row)]
        height_m = self._stations(not transmits)["height_m"][others]
        groups, pieces = [], []
        for each_ghz in np.unique(frequency_ghz).tolist():
            site = self._site(row, each_ghz, transmits)
            alike = np.flatnonzero(frequency_ghz == each_ghz)
            with blame(f"The paths of {site.name}"):
                sites.check_heights(site, height_m[alike], victims.percents)
            step_m = site.path_step_m if sites.scenario.propagation.on_terrain else 1000.0
            for at in np.array_split(
                alike[distance_m[alike].argsort()], len(alike) // _PIECE_PATHS + 1
            ):
                far = azimuth_deg[at], distance_m[at], height_m[at]
                near = site.terrain, site.model, victims.percents, step_m, site.height_m
                groups.append(at)
                pieces.append(Paths(*near, *far, transmits))
        found = untraced(len(victims.terms), len(others))
        for at, outcome in zip(groups, sites.workers.map(trace_covered_paths, pieces), strict=True):
            for key, values in outcome.items():
                found[key][:, at] = values
        return found

    def profile(self, transmitter: int, receiver: int) -> PathResult:
        """From the same site as `trace` takes, so that the loss is the same."""
        links = self._links
        transmits = transmitter != receiver and receiver < len(links.existing) <= transmitter
        near, far = (transmitter, receiver) if transmits else (receiver, transmitter)
        stations = self._stations(not transmits)
        place = {"latitude": stations.latitude[far], "longitude": stations.longitude[far]}
        frequency_ghz = float(links.victims["frequency_ghz"][receiver])
        site = self._site(near, frequency_ghz, transmits)
        if transmitter == receiver:
            site = self._wanted_site(receiver)
        height_m = float(stations["height_m"][far])
        return profile_path(site, **place, height_m=height_m, name=stations.names[far])

    def wanted(self, row: int) -> WantedPath:
        """Raises MissingTerrainError for a gap under the link, or the model's NoSolutionError."""
        links, rows = self._links, np.array([row])
        interferers, victims = links.interferers, links.victims
        site = self._wanted_site(row)
        profile = site.terrain.profile(
            latitude=interferers.latitude[row],
            longitude=interferers.longitude[row],
            step_m=site.path_step_m,
        ).reversed()
        heights_m = float(interferers["height_m"][row]), site.height_m
        loss_db = site.model.at_median().path_losses_db(
            profile,
            transmitter_height_m=heights_m[0],
            receiver_height_m=heights_m[1],
            time_percent=None if site.percent is None else _MEDIAN_PERCENT,
        )["loss_db"]
        budget = {
            "transmitter_eirp_dbw": float(interferers["eirp_dbw"][row]),
            "median_loss_db": loss_db,
            "receiver_gain_dbi": float(victims.peak_gain_dbi[row]),
            "feeder_loss_db": float(victims.feeder_loss_db[row]),
        }
        at_ends_db = pair_terms(
            interferers.site_losses,
            rows,
            victims.site_losses,
            row,
            site.frequency_ghz,
            links.length_m[rows] / 1000,
        )
        budget |= {name: float(each[0]) for name, each in at_ends_db.items()}
        losses_db = sum(value for name, value in budget.items() if name.endswith("loss_db"))
        budget["wanted_level_dbw"] = (
            budget["transmitter_eirp_dbw"] + budget["receiver_gain_dbi"] - losses_db
        )
        if not site.scenario.propagation.on_terrain:
            return WantedPath(budget=budget, clearance_m=np.nan, fresnel_percent=np.nan)
        points = tabulate_profile(profile, *heights_m, site)[1:-1]
        above_m = points["direct_ray_m"] - points[["ground_m", "clutter_m", "earth_bulge_m"]].sum(
            axis=1
        )
        return WantedPath(
            budget=budget,
            clearance_m=float(above_m.min()),
            fresnel_percent=float((100 * above_m / points["fresnel_radius_m"]).min()),
        )

    def _wanted_site(self, row: int) -> Site:
        """A proposed link reads its own terrain, since a wide region's may be thinned."""
        victims = self._links.victims
        frequency_ghz = float(victims["frequency_ghz"][row])
        if row < len(self._links.existing):
            return self._site(row, frequency_ghz, False)
        if row not in self._proposed:
            station, length_km = victims.frame.iloc[row], self._links.length_m[row] / 1000
            self._proposed[row] = self._sites.paths_site(station, length_km, frequency_ghz)
        return self._proposed[row]

    def _move_site(self, row: int, frequency_ghz: float, transmits: bool) -> Site:
        stations = self._stations(transmits)
        antenna = stations.names[row], stations.plane(row), float(stations["height_m"][row])
        site = self._region.moved(*antenna, frequency_ghz, transmits=transmits)
        self._sites.enter_model_warnings(site)
        return site

    def _stations(self, transmitters: bool) -> Stations:
        return self._links.interferers if transmitters else self._links.victims


def untraced(terms: int, paths: int) -> Arrays:
    return {
        "loss_db": np.full((terms, paths), np.nan),
        "elevation_deg": np.full((2, paths), np.nan),
    }
