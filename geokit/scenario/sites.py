"""Several stations of one scenario, each of which becomes a `Site` when its turn comes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

import geopandas as gpd
import pandas as pd
import shapely
from numpy.typing import ArrayLike

from geokit.errors import InputError, blame
from geokit.geo.grid import LARGEST_RADIUS_KM
from geokit.geo.plane import Plane
from geokit.result import Notice, Raster
from geokit.result.leaks import PLACES
from geokit.result.phrases import some
from geokit.result.provenance import Provenance
from geokit.scenario.assumptions import ON_WATER, SCENARIO_CODES, propagation_setting
from geokit.scenario.scenario import Cells, Scenario
from geokit.scenario.site import Site
from geokit.terrain import Terrain

Entry = TypeVar("Entry")
# A wider region is drawn with no hillshade, which would need terrain far from any station.
_WIDEST_RELIEF_KM = 300.0
_MOST_WARNINGS = 20


class Sites:
    """A list of stations, each of which becomes a `Site` in turn.

    The stations need `name` and `height_m`. All are within `reach_km` of the plane's middle.

    What their sites read and assume is entered in `provenance`, once for all of them.

    Attributes:
        station_warnings: Those of single stations, of which a result keeps only the first few.
        mapped, may_float: As for a `Site`, for every station.
    """

    def __init__(
        self, scenario: Scenario, provenance: Provenance, stations: gpd.GeoDataFrame
    ) -> None:
        self.scenario, self.provenance, self.stations = scenario, provenance, stations
        self.workers = scenario.workers
        self.plane = Plane.amid(stations.geometry.x, stations.geometry.y)
        self.apart_m = self.plane.sight(stations.geometry.x, stations.geometry.y)[1]
        self.reach_km = 1.2 * float(self.apart_m.max()) / 1000 + 1
        kind = scenario.propagation.kind
        self.longest_km = min(LARGEST_RADIUS_KM, kind.longest_km) if kind else LARGEST_RADIUS_KM
        self.station_warnings: list[Notice] = []
        self.mapped, self.may_float = True, False
        self.download: str | None = None
        self._scenario_warnings: dict[str, Notice] = {}
        self._backwards: dict[str, None] = {}
        self._first_frequency_ghz: float | None = None
        self._first_propagation = ""
        self._refractivities: list[Notice] = []
        self._entered: set[object] = set()
        provenance.late_warnings.append(self._summed_up_warnings)
        provenance.relief = self._relief
        provenance.leaks.worst_cells = scenario.cells.cell_value == "worst"

    def paths_site(
        self,
        station: pd.Series,
        reach_km: float,
        frequency_ghz: float,
        *,
        site_transmits: bool = False,
        terrain: Terrain | None = None,
    ) -> Site:
        """A station's site for exact paths. Only the ground under them need have heights."""
        cells = Cells(radius_km=reach_km, cell_m=500 * reach_km)
        return self._site(
            station,
            cells,
            frequency_ghz=frequency_ghz,
            site_transmits=site_transmits,
            path=(None, reach_km),
            mapped=False,
            terrain=terrain,
        )

    def check_heights(
        self, site: Site, far_height_m: ArrayLike, percents: Sequence[float | None] = ()
    ) -> None:
        """As a site does, with one warning for all the stations."""
        if site.check_heights(far_height_m, percents):
            self._backwards[site.name] = None
        for percent in percents:
            for notice in site.model.time_warnings(percent):
                self._scenario_warnings[notice.code] = notice

    def enter_model_warnings(self, site: Site) -> None:
        """For a site that was moved or retuned, since they may depend on the frequency."""
        for notice in site.model.warnings():
            self._scenario_warnings[notice.code] = notice

    def widen_relief(self, shapes: ArrayLike) -> None:
        """So that the backdrop fills a square map of some shapes on WGS 84, if it can."""
        furthest_km = float(self.plane.sight(*shapely.get_coordinates(shapes).T)[1].max()) / 1000
        self.reach_km = max(self.reach_km, min(1.8 * furthest_km, _WIDEST_RELIEF_KM))

    def adopt_warnings(self, other: "Sites") -> None:
        """From further places in the same study, which have a provenance of their own."""
        self.provenance.warnings += other.provenance.warnings
        self.station_warnings += other.station_warnings
        self._scenario_warnings |= other._scenario_warnings

    def _site(self, station: pd.Series, cells: Cells, **options: Any) -> Site:
        name, workers = str(station["name"]), self.workers
        progress = workers.progress if len(self.stations) == 1 else None
        quiet = replace(workers, progress=progress, finished=None)
        with blame(name):
            site = Site(
                replace(self.scenario, cells=cells, workers=quiet),
                Provenance(),
                name=name,
                latitude=station.geometry.y,
                longitude=station.geometry.x,
                height_m=float(station["height_m"]),
                may_float=self.may_float or "ship" in str(station.get("station_kind")),
                **options,
            )
        site.provenance.leaks = self.provenance.leaks
        site.provenance.limit_shares = self.provenance.limit_shares
        site.leak_places = max(PLACES // len(self.stations), 100)
        self._enter_settings(site)
        self._enter_notices(site)
        return site

    def _enter_settings(self, site: Site) -> None:
        own, provenance = site.provenance, self.provenance
        provenance.files += self._fresh(own.files)
        provenance.credits += self._fresh(own.credits)
        for key in ("Propagation", "Terrain"):
            if key in own.settings:
                provenance.settings.setdefault(key, own.settings[key])
        if self._first_frequency_ghz is None:
            self._first_frequency_ghz = site.frequency_ghz
            self._first_propagation = own.settings["Propagation"]
        # A method that has worded this setting itself keeps its words.
        is_ours = provenance.settings["Propagation"] == self._first_propagation
        if is_ours and site.frequency_ghz != self._first_frequency_ghz:
            words = propagation_setting(self.scenario, "each station's frequency")
            provenance.settings["Propagation"] = words
        if site.download:  # A later station may need tiles where the first did not.
            provenance.settings["Terrain"] = self.download = f"for {site.name}, {site.download}"

    def _enter_notices(self, site: Site) -> None:
        own, provenance = site.provenance, self.provenance
        for notice in self._fresh(own.assumptions):
            if notice.code == "refractivity":
                self._enter_refractivity(notice)
            else:
                provenance.assume(notice)
        of_model = []
        if self.scenario.propagation.kind:
            of_model = [*site.model.warnings(), *site.model.time_warnings(site.percent)]
        for notice in own.warnings:
            if notice.code in SCENARIO_CODES or notice in of_model:
                self._scenario_warnings[notice.code] = notice
            elif notice.code == ON_WATER.code:
                self.station_warnings += self._fresh([notice.about(site.name)])
            else:
                self.station_warnings += self._fresh([notice])

    def _enter_refractivity(self, notice: Notice) -> None:
        """Where the stations' values differ, one sentence stands for them all."""
        assumptions = self.provenance.assumptions
        if not self._refractivities:
            assumptions.append(notice)
        elif len(self._refractivities) == 1:
            symbols = "ΔN and N₀" if "ΔN" in notice else "N₀"
            each = Notice("refractivity", f"The ITU's maps give {symbols} at each station.")
            assumptions[assumptions.index(self._refractivities[0])] = each
        self._refractivities.append(notice)

    def _fresh(self, entries: list[Entry]) -> list[Entry]:
        """Most stations repeat the first one's, and there may be a hundred thousand."""
        fresh = [each for each in entries if each not in self._entered]
        self._entered.update(fresh)
        return fresh

    def _summed_up_warnings(self) -> list[Notice]:
        warnings = list(self._scenario_warnings.values())
        if self._backwards:
            warnings.append(
                Notice(
                    "model-not-reciprocal",
                    f"{self.scenario.propagation.name} takes the transmitter as its base station, "
                    f"yet the receiver is higher on paths of {some(list(self._backwards))}. The "
                    "model is not reciprocal, and is meant for a high transmitter.",
                    "Compare with P.452.",
                )
            )
        single = list(dict.fromkeys(self.station_warnings))
        warnings += single[:_MOST_WARNINGS]
        if (more := len(single) - _MOST_WARNINGS) > 0:
            words = f"There are {more:,} more warnings about individual stations."
            warnings.append(Notice("more-station-warnings", words))
        return warnings

    def _relief(self) -> Raster | None:
        """From the terrain that is at hand: nothing is downloaded for a backdrop."""
        if self.reach_km > _WIDEST_RELIEF_KM or self.workers.dry_run:
            return None
        disc = self.plane.latitude, self.plane.longitude, self.reach_km
        try:
            terrain = self.scenario.terrain_in_use.heights_around(
                *disc, self.workers, fetch=lambda *_: None
            )
            return terrain.relief()
        except InputError:  # There may be no terrain between the stations.
            return None
