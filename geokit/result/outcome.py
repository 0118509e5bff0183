"""The outcome of a study, and of one of its paths."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from geokit.version import __version__

if TYPE_CHECKING:
    import pandas as pd

    from geokit.result.conclusion import Conclusion
    from geokit.result.curve import Curve
    from geokit.result.layer import Layer
    from geokit.result.raster import Raster, Sky
    from geokit.result.workbook import Workbook


@dataclass(frozen=True, kw_only=True)
class TileService:
    """An online base map that the web map and the QGIS project offer. Its texts are plain.

    Attributes:
        address: A template with {z}, {x} and {y}. It may hold the user's key.
    """

    address: str = field(repr=False)
    attribution: str
    name: str
    max_zoom: int


@dataclass(frozen=True, kw_only=True)
class Result:
    """The outcome of a study. The keys of its rasters, layers, tables and so on name their files.

    Attributes:
        answer: The verdict, and then the main findings, in a few sentences.
        conclusion: The verdict for a program, with its criterion and the next step. A result of
            `check`, or of release 0.1.0, has none.
        paths: The worst paths, by name, with their profiles. The report shows them.
        workbooks: The parts of its tables that are also written as spreadsheets, to be sent.
        results: The headline numbers, with units in their names.
        skies: With one `site` and no raster, the first takes the place of the map in map.png.
        settings: The inputs that matter most, as text by label, for a reader.
        assumptions: Each default that decided the physics, and each departure from a text.
        warnings: What to check in this run. These and the assumptions are strings, and those that
            geokit makes are each a `Notice`, with a code.
        credits: Whose data it shows.
        inputs: The SHA-256 of each file read, by path.
        study: The study with every default filled in.
        relief: Ground heights to draw beneath the maps, with square pixels. Water is minus
            infinity.
        tile_service: The online base map that the study names.
        version: The release of geokit that calculated it.
    """

    title: str
    method: str
    answer: str
    results: dict[str, Any]
    rasters: dict[str, Raster] = field(default_factory=dict, repr=False)
    layers: dict[str, Layer] = field(default_factory=dict, repr=False)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict, repr=False)
    curves: dict[str, Curve] = field(default_factory=dict, repr=False)
    settings: dict[str, str] = field(default_factory=dict, repr=False)
    assumptions: list[str] = field(default_factory=list, repr=False)
    warnings: list[str] = field(default_factory=list)
    credits: list[str] = field(default_factory=list, repr=False)
    inputs: dict[str, str] = field(default_factory=dict, repr=False)
    study: dict[str, Any] = field(default_factory=dict, repr=False)
    skies: dict[str, Sky] = field(default_factory=dict, repr=False)
    relief: Raster | None = field(default=None, repr=False)
    tile_service: TileService | None = field(default=None, repr=False)
    version: str = field(default=__version__, repr=False)
    conclusion: Conclusion | None = field(default=None, repr=False)
    paths: dict[str, PathResult] = field(default_factory=dict, repr=False)
    workbooks: dict[str, Workbook] = field(default_factory=dict, repr=False)

    def _repr_html_(self) -> str:
        """What a notebook shows: the answer, the warnings, the map and the figures."""
        from geokit.export.notebook import result_html

        return result_html(self)


@dataclass(frozen=True, kw_only=True)
class PathResult:
    """One path of a study, from its transmitter to its receiver.

    Attributes:
        by_mechanism: The total `loss_db` and each mechanism's own loss, at `time_percent`.
        losses: The same for a range of `time_percent`, which are shares of the `period`. A model
            with no statistics of time has one row, and its `time_percent` is None.
        profile: For each point: `distance_km`, `ground_m`, `clutter_m`, `zone`, `earth_bulge_m`,
            `direct_ray_m` and `fresnel_radius_m`. The ray is straight over ground plus bulge.
        ends: The names of the transmitter and the receiver.
        horizons_km: Where their horizons are, from the transmitter; None on a line of sight.
        note: The model's edition, and what it leaves out.
        budget: For a pair of stations, each term of its link budget in order, by a name that ends
            in its unit.
        compared: With `propagation.compare`, the same path by each model, the study's own first.
    """

    title: str
    answer: str
    time_percent: float | None
    period: str
    by_mechanism: dict[str, float]
    losses: pd.DataFrame = field(repr=False)
    profile: pd.DataFrame = field(repr=False)
    ends: tuple[str, str]
    horizons_km: tuple[float, float] | None
    effective_earth_radius_km: float
    note: str = field(repr=False)
    warnings: list[str]
    credits: list[str] = field(repr=False)
    inputs: dict[str, str] = field(repr=False)
    budget: dict[str, float] = field(default_factory=dict, repr=False)
    compared: dict[str, PathResult] = field(default_factory=dict, repr=False)

    def _repr_html_(self) -> str:
        """What a notebook shows: the answer, the warnings and the profile."""
        from geokit.export.notebook import path_html

        return path_html(self)
