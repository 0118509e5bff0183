"""What a study has read, assumed and doubted, which its result must tell."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from operator import methodcaller
from pathlib import Path
from typing import Any

import geopandas as gpd
import shapely

from geokit import shipped
from geokit.config.propagation import PRESCRIBED
from geokit.config.station_list import StationSection
from geokit.config.study import Study
from geokit.errors import InputError, suggest
from geokit.geo.countries import shipped_countries
from geokit.geo.polygons import repair
from geokit.inputs.antennas.fitting import Antenna, FittedAntenna
from geokit.inputs.features.shapes import FeatureSource, files_of, inspect_area, read_features
from geokit.inputs.stations.station_list import RowCheck, StationList
from geokit.inputs.tables.layout import ELECTRICAL_DOWNTILT
from geokit.inputs.tables.table import Table
from geokit.result import Result
from geokit.result.leaks import Leaks
from geokit.result.notices import as_notice
from geokit.result.phrases import describe_skipped
from geokit.scenario.station_heights import above_terrain, check_heights
from geokit.workers import Workers

_ALSO_CALLED = dict.fromkeys(["us", "usa", "united states"], "United States of America") | {
    "uk": "United Kingdom"
}


class Ledger:
    """Methods add to `files`, `settings`, `assumptions`, `warnings` and `credits` as they go.

    Inputs that are read through it are entered by themselves. Repeats are dropped at the end.
    """

    def __init__(self, study: Study, workers: Workers) -> None:
        self._study = study
        self.workers = workers
        self.files: list[Path] = []
        self.settings: dict[str, str] = {}
        self.assumptions = list(study.notes)
        self.warnings: list[str] = []
        self.credits = list(study.credits)
        self.leaks = Leaks()
        self.skipped_rows = 0
        self.beyond_rim_km = 0.0, 0.0  # How far something could matter, and how far is mapped.

    def adopt(self, earlier: "Ledger") -> None:
        """Take over what was entered before this ledger could be made."""
        self.files += earlier.files
        self.settings |= earlier.settings
        self.assumptions += earlier.assumptions
        self.warnings += earlier.warnings
        self.skipped_rows += earlier.skipped_rows

    def read_area(self, source: FeatureSource) -> gpd.GeoDataFrame:
        area, warnings, skipped_rows = inspect_area(source)
        self.skipped_rows += skipped_rows
        self.files += files_of(source)
        self.warnings += warnings
        return area

    def read_shape(self, source: FeatureSource) -> shapely.MultiPolygon:
        """All of a source's polygons as one."""
        return repair(self.read_area(source).union_all())

    def read_countries(self, names: list[str]) -> shapely.MultiPolygon:
        countries = shipped_countries()
        known = countries["name"].str.casefold()
        names = [_ALSO_CALLED.get(name.casefold(), name) for name in names]
        for name in names:
            if not known.eq(name.casefold()).any():
                raise InputError(
                    f'There is no country "{name}". {suggest(name, countries["name"])}'
                )
        self.credits.append(shipped.NATURAL_EARTH_CREDIT)
        self.assumptions.append(
            "The territory is Natural Earth's land: good to about a kilometre, with no "
            "territorial waters, and no legal reference."
        )
        chosen = countries.geometry[known.isin([name.casefold() for name in names])]
        return repair(shapely.union_all([repair(each) for each in chosen]))

    def read_features(self, source: FeatureSource) -> tuple[gpd.GeoSeries, Table]:
        shapes, table = read_features(source)
        self.files += files_of(source)
        self.warnings += table.warnings
        return shapes, table

    def read_stations(
        self,
        table: StationSection,
        required: Sequence[str] = (),
        role: str | None = None,
        further: Sequence[str] = (),
        checks: Sequence[RowCheck] = (),
    ) -> gpd.GeoDataFrame:
        return self.read_list(table, required, role, further, checks).stations

    def read_list(
        self,
        table: StationSection,
        required: Sequence[str],
        role: str | None,
        further: Sequence[str],
        checks: Sequence[RowCheck] = (),
    ) -> StationList:
        """A limit that the study's [criteria] states comes before any preset's."""
        limit = "long_term_max_i_over_n_db"
        stated = getattr(getattr(self._study, "criteria", None), limit, None) is not None
        model = getattr(getattr(self._study, "propagation", None), "model", None)
        own: list[RowCheck] = []
        # A Recommendation's own loss may need no heights.
        if "height_m" in required and model != PRESCRIBED:
            own.append(partial(check_heights, model=model, role=role))
        listed = table.read(
            required=required,
            role=role,
            withheld=[limit] if stated else [],
            further=further,
            above_terrain=above_terrain(self._study, self.workers, self.files),
            checks=[*own, *checks],
        )
        tilts = listed.stations.get(ELECTRICAL_DOWNTILT)
        if ELECTRICAL_DOWNTILT not in further and tilts is not None and tilts.fillna(0).any():
            self.warnings.append(
                f"The list's {ELECTRICAL_DOWNTILT} is not used, since this method takes no "
                "vertical pattern from it."
            )
        self.skipped_rows += listed.skipped_rows
        self.files += listed.files
        self.warnings += listed.warnings
        self.assumptions += listed.assumptions
        if "preset" in listed.understood.get("polarization", ""):
            self._doubt_polarization()
        return listed

    def _doubt_polarization(self) -> None:
        """The presets that give one are vertical, which over the sea diffracts differently."""
        model = getattr(self._study, "propagation", None)
        if model and model.model == "P.452" and model.polarization != "vertical":
            self.warnings.append(
                "The stations' presets are vertically polarized, but the paths are worked out as "
                'horizontal. Set propagation.polarization to "vertical".'
            )

    def enter_antenna(self, antenna: Antenna) -> Antenna:
        self.files += antenna.files
        self.assumptions += antenna.assumptions
        self.warnings += antenna.warnings
        return antenna

    def enter_steered(self, antenna: FittedAntenna) -> Antenna:
        """An antenna that its method points, which its file therefore must not."""
        if antenna.aimed:
            raise InputError(
                f"{antenna.name} turns or tilts the antenna in its first line, but the study aims "
                "it itself. Set that line to 0."
            )
        return self.enter_antenna(antenna)

    def digests(self) -> dict[str, str]:
        digests = {}
        for path in dict.fromkeys(self.files):
            with path.open("rb") as file:
                digests[str(path)] = hashlib.file_digest(file, "sha256").hexdigest()
        return digests

    def _for_readers(self, sentences: list[str]) -> list[str]:
        """They go on maps that others open, so a file goes by its name unless two share that."""
        files = set(self.files)
        names = Counter(path.name for path in files)
        sentences = list(dict.fromkeys(sentences))
        for path in (each for each in files if names[each.name] == 1):
            sentences = [
                as_notice(each).reworded(methodcaller("replace", str(path), path.name))
                for each in sentences
            ]
        return sentences

    def result(self, answer: str, results: dict[str, Any], **parts: Any) -> Result:
        """`parts` are its rasters, layers and the like, or replace what is entered here."""
        study, (reach_km, radius_km) = self._study, self.beyond_rim_km
        if self.skipped_rows:
            results = results | {"skipped_rows": self.skipped_rows}
            answer += f" Not assessed: {describe_skipped(self.skipped_rows)}."
        if reach_km:
            self.assumptions.append(
                f"Ground beyond {radius_km:g} km is not examined. Any high ground in plain sight "
                f"could matter as far as about {reach_km:,.0f} km."
            )
        if leaks := self.leaks.found():
            results = results | {"zone_leaks": list(map(asdict, leaks))}
            leak = max(leaks, key=lambda each: each.severity)
            worst_cells = getattr(getattr(study, "grid", None), "cell_value", "") == "worst"
            notices = self.warnings if leak.severity >= 1 else self.assumptions
            notices.append(leak.sentence(worst_cells))
        entered: dict[str, Any] = {
            "title": study.title or f"{study.method} study",
            "settings": self.settings,
            "assumptions": self._for_readers(self.assumptions),
            "warnings": self._for_readers(self.warnings),
            "credits": list(dict.fromkeys(self.credits)),
            "tile_service": study.tile_service and study.tile_service.build(),
            "inputs": self.digests(),
            "study": study.model_dump(mode="json", exclude_none=True),
        }
        return Result(method=study.method, answer=answer, results=results, **entered | parts)
