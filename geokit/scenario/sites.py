"""A study of several stations, each of which has a scene of its own when its turn comes."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import geopandas as gpd
import pandas as pd
from numpy.typing import ArrayLike

from geokit.config.terrain_study import GridSection, RegionStudy, SiteSection, TerrainStudy
from geokit.errors import InputError, blame
from geokit.geo.grid import LARGEST_RADIUS_KM
from geokit.geo.plane import Plane
from geokit.propagation import P1546
from geokit.result import Raster, Result
from geokit.result.leaks import PLACES
from geokit.result.phrases import some
from geokit.result.provenance import Ledger
from geokit.scenario.assumptions import ON_WATER
from geokit.scenario.site import Scene
from geokit.terrain.terrain import StudyTerrain
from geokit.workers import Workers

# A wider region is drawn with no hillshade, which would need terrain far from any station.
_WIDEST_RELIEF_KM = 300.0
_MOST_WARNINGS = 20


class _StationStudy(TerrainStudy):
    def far_end(self) -> tuple[float, bool]:
        raise NotImplementedError("The method asks each scene for the heights that it needs.")


class Sites(Ledger):
    """The stations need `name` and `height_m`. `reach_km` from the plane's middle holds them.

    Attributes:
        station_warnings: Those of single stations, of which a result keeps only the first few.
        mapped, may_float: As for a `Scene`, for every station.
    """

    def __init__(self, study: RegionStudy, workers: Workers, stations: gpd.GeoDataFrame) -> None:
        super().__init__(study, workers)
        self.study, self.stations = study, stations
        self.plane = Plane.amid(stations.geometry.x, stations.geometry.y)
        self.apart_m = self.plane.sight(stations.geometry.x, stations.geometry.y)[1]
        self.reach_km = 1.2 * float(self.apart_m.max()) / 1000 + 1
        by_curves = study.propagation.model == "P.1546"
        self.longest_km = (
            min(LARGEST_RADIUS_KM, P1546.longest_km) if by_curves else LARGEST_RADIUS_KM
        )
        self.station_warnings: list[str] = []
        self.mapped, self.may_float = True, False
        self.download: str | None = None
        self._study_warnings: dict[str, str] = {}
        self._backwards: dict[str, None] = {}
        self._frequencies_ghz: dict[float, None] = {}
        self._climates: dict[str, None] = {}
        self._entered: set[object] = set()

    def paths_scene(self, station: pd.Series, reach_km: float, **propagation: Any) -> Scene:
        """A receiver's scene for exact paths. Only the ground under them need have heights."""
        grid = GridSection.model_construct(radius_km=reach_km, cell_m=500 * reach_km)
        return self._scene(station, grid, propagation, path=(None, reach_km), mapped=False)

    def check_heights(
        self, scene: Scene, far_height_m: ArrayLike, percents: Sequence[float | None] = ()
    ) -> None:
        """As a scene does, with one warning for all the stations."""
        if scene.check_heights(far_height_m, percents):
            self._backwards[scene.study.site.name] = None

    def adopt_warnings(self, other: "Sites") -> None:
        """From further places in the same study."""
        self.warnings += other.warnings
        self.station_warnings += other.station_warnings
        self._study_warnings |= other._study_warnings

    def result(self, answer: str, results: dict[str, Any], **parts: Any) -> Result:
        if len(self._frequencies_ghz) > 1:
            first = f"at {next(iter(self._frequencies_ghz)):g} GHz"
            own = self.settings["Propagation"].replace(first, "at each station's frequency")
            self.settings["Propagation"] = own
        if len(self._climates) > 1:
            self.assumptions = [each for each in self.assumptions if each not in self._climates]
            self.assumptions.append("The ITU's maps give the climate at each station.")
        self.warnings += self._study_warnings.values()
        if self._backwards:
            self.warnings.append(
                "P.1546 takes the transmitter as its base station, yet the receiver is higher on "
                f"paths of {some(list(self._backwards))}. The model is not reciprocal, and is "
                "meant for a high transmitter. Compare with P.452."
            )
        single = list(dict.fromkeys(self.station_warnings))
        self.warnings += single[:_MOST_WARNINGS]
        if more := single[_MOST_WARNINGS:]:
            self.warnings.append(f"There are {len(more):,} more warnings of single stations.")
        return super().result(answer, results, **{"relief": self._relief} | parts)

    def _scene(
        self, station: pd.Series, grid: GridSection, propagation: dict[str, Any], **options: Any
    ) -> Scene:
        name, at = str(station["name"]), station.geometry
        with blame(name):
            study = _StationStudy.model_construct(
                method=self.study.method,
                seed=self.study.seed,
                site=SiteSection.model_construct(
                    name=name, height_m=float(station["height_m"]), latitude=at.y, longitude=at.x
                ),
                terrain=self.study.terrain,
                grid=grid,
                propagation=self.study.propagation.model_copy(update=propagation),
            )
            progress = None if len(self.stations) > 1 else self.workers.progress
            quiet = Workers(
                self.workers.threads, progress, self.workers.dry_run, self.workers.cluster
            )
            floats = self.may_float or "ship" in str(station.get("station_kind"))
            scene = Scene(study, quiet, may_float=floats, **options)
        scene.leaks, scene.leak_places = self.leaks, max(PLACES // len(self.stations), 100)
        self._enter(scene)
        return scene

    def _enter(self, scene: Scene) -> None:
        name = scene.study.site.name
        self.files += self._fresh(scene.files)
        self.assumptions += self._fresh(scene.assumptions)
        self.credits += self._fresh(scene.credits)
        self._study_warnings |= scene.study_warnings
        own = [each for each in scene.warnings if each not in scene.study_warnings.values()]
        self.station_warnings += self._fresh(
            [f"{name}: {each}" if each == ON_WATER else each for each in own]
        )
        self._frequencies_ghz[scene.study.propagation.frequency_ghz] = None
        if scene.study.propagation.model == "P.452":
            self._climates[scene.climate.assumption] = None
        for key in ("Propagation", "Terrain"):
            if key in scene.settings:
                self.settings.setdefault(key, scene.settings[key])
        if scene.download:  # A later station may need tiles where the first did not.
            self.settings["Terrain"] = self.download = f"for {name}, {scene.download}"

    def _fresh(self, entries: list[Any]) -> list[Any]:
        """Most stations repeat the first one's, and there may be a hundred thousand."""
        fresh = [each for each in entries if each not in self._entered]
        self._entered.update(fresh)
        return fresh

    @cached_property
    def _relief(self) -> Raster | None:
        """From the terrain that is at hand: nothing is downloaded for a backdrop."""
        if self.reach_km > _WIDEST_RELIEF_KM or self.workers.dry_run:
            return None
        table, plane = self.study.terrain, self.plane
        try:
            return StudyTerrain(
                table.sources() if self.study.propagation.on_terrain else "flat",
                latitude=plane.latitude,
                longitude=plane.longitude,
                radius_km=self.reach_km,
                zones="inland",
                mirror=table.mirror,
                threads=self.workers.threads,
                azimuth_deg=0,
                fetch=lambda *_: None,
            ).relief()
        except InputError:  # There may be no terrain between the stations.
            return None
