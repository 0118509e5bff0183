"""The exact paths of a study of links: between links, and along each link itself."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from geokit.analysis.pair_paths import Paths, trace_covered_paths
from geokit.analysis.path_profile import profile_path, tabulate_profile
from geokit.arrays import Booleans, Floats, Integers
from geokit.errors import blame
from geokit.geo.plane import Plane
from geokit.result import PathResult
from geokit.scenario.links import Directions, Links
from geokit.scenario.site import Site
from geokit.scenario.site_losses import pair_terms
from geokit.scenario.sites import Sites
from geokit.scenario.stations import Stations
from geokit.workers.finished import Arrays

_PIECE_PATHS = 1500
_MEDIAN_PERCENT = 50.0
_MOST_KEPT = 4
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


def read_sites(
    sites: Sites, directions: Directions, rows: Integers, reach_km: float
) -> list[tuple[int, Site]]:
    """The first few of some transmitters' sites, with terrain as far as any link within reach."""
    ends, kept = pd.concat([directions.sending.geometry, directions.receiving.geometry]), []
    longitude, latitude = shapely.get_coordinates(ends.to_numpy()).T
    # A link that has one end within reach needs the ground at its other end, for its pointing.
    most_km = min(reach_km + sites.reach_km + _LONGEST_LINK_KM, sites.longest_km)
    for row in list(dict.fromkeys(rows.tolist()))[:_MOST_KEPT]:
        plane = Plane(latitude=latitude[row], longitude=longitude[row])
        radius_km = min(plane.sight(longitude, latitude)[1].max() / 1000 + 0.01, most_km)
        station = directions.sending.iloc[row]
        kept.append((row, sites.paths_site(station, radius_km, station["frequency_ghz"])))
    return kept


class LinkPaths:
    """Traces paths from sites that it keeps, so that one terrain serves many of them.

    Args:
        kept: From `read_sites`.
    """

    def __init__(self, sites: Sites, links: Links, kept: list[tuple[int, Site]]) -> None:
        self._sites, self._links = sites, links
        self._kept = {int(links.sending_radio[row]): site for row, site in kept}
        self._any = kept[0][1]
        self._latest: dict[int, Site] = {}
        self._tuned: dict[tuple[int, float, bool], Site] = {}

    def keeps(self, radio: int) -> bool:
        return radio in self._kept

    def covers(self, frequency_ghz: Floats) -> Booleans:
        """Whether the model holds at each frequency."""
        lowest, highest = self._any.model.frequencies_ghz
        return (lowest <= frequency_ghz) & (frequency_ghz <= highest)

    def least_gas_db_per_km(self, frequency_ghz: Floats) -> Floats:
        distinct, which = np.unique(frequency_ghz, return_inverse=True)
        site, gas = self._any, np.zeros(len(distinct))
        for index in np.flatnonzero(self.covers(distinct)):
            gas[index] = site.retuned(
                distinct[index], site_transmits=False
            ).model.least_gas_db_per_km
        return gas[which]

    def site(self, row: int, frequency_ghz: float, *, transmits: bool, reach_m: float = 0) -> Site:
        """At a direction's transmitter or receiver. One that is not kept is read as asked."""
        links = self._links
        radio = links.radio(row, transmits=transmits)
        if radio in self._kept:
            key = radio, frequency_ghz, transmits
            if key not in self._tuned:
                self._tuned[key] = self._kept[radio].retuned(
                    frequency_ghz, site_transmits=transmits
                )
            return self._tuned[key]
        reach_m = max(reach_m, links.length_m[row])
        if radio not in self._latest or self._latest[radio].terrain.radius_m < reach_m - 1:
            station = self._stations(transmits).frame.iloc[row]
            self._latest = {radio: self._sites.paths_site(station, reach_m / 1000, frequency_ghz)}
        return self._latest[radio].retuned(frequency_ghz, site_transmits=transmits)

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
            site = self.site(row, each_ghz, transmits=transmits, reach_m=distance_m.max())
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
        reach_m = float(self._stations(transmits).plane(near).sight(**place)[1])
        frequency_ghz = float(links.victims["frequency_ghz"][receiver])
        site = self.site(near, frequency_ghz, transmits=transmits, reach_m=reach_m)
        height_m = float(stations["height_m"][far])
        return profile_path(site, **place, height_m=height_m, name=stations.names[far])

    def wanted(self, row: int) -> WantedPath:
        """Raises MissingTerrainError if there is a gap under the link."""
        links, rows = self._links, np.array([row])
        interferers, victims = links.interferers, links.victims
        site = self.site(row, float(victims["frequency_ghz"][row]), transmits=False)
        profile = site.terrain.profile(
            latitude=interferers.latitude[row],
            longitude=interferers.longitude[row],
            step_m=site.path_step_m,
        ).reversed()
        heights_m = float(interferers["height_m"][row]), site.height_m
        loss_db = site.model.path_losses_db(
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

    def _stations(self, transmitters: bool) -> Stations:
        return self._links.interferers if transmitters else self._links.victims


def untraced(terms: int, paths: int) -> Arrays:
    return {
        "loss_db": np.full((terms, paths), np.nan),
        "elevation_deg": np.full((2, paths), np.nan),
    }
