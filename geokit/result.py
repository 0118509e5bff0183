"""What every method returns and every exporter takes."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd
    from affine import Affine
    from pyproj import CRS

    from geokit.arrays import Floats


@dataclass(frozen=True, kw_only=True)
class Quantity:
    """Values to be shown in colours.

    Attributes:
        harmful: Which end of the scale means more interference, and is drawn darkest.
        marks: Levels worth showing on the scale, by name.
        names: If the values are no quantity but number some things from 1, what each is called.
    """

    values: Floats = field(repr=False)
    title: str
    unit: str
    description: str = ""
    harmful: Literal["low", "high"] = "high"
    marks: dict[str, float] = field(default_factory=dict)
    names: tuple[str, ...] = field(default=(), repr=False)

    @property
    def label(self) -> str:
        return f"{self.title}, {self.unit}" if self.unit else self.title


@dataclass(frozen=True, kw_only=True)
class Raster(Quantity):
    """A value for each cell.

    Attributes:
        values: float32, north row first, with NaN where there is none.
        transform, crs: As rasterio has them.
    """

    transform: Affine = field(repr=False)
    crs: CRS = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class Sky(Quantity):
    """A value for each cell of the sky over a place, which `description` names.

    Attributes:
        azimuth_deg, elevation_deg: The cells' lower edges, and then their upper ones: (2, cells).
    """

    azimuth_deg: Floats = field(repr=False)
    elevation_deg: Floats = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class Layer:
    """Features on WGS 84, split at the antimeridian.

    Attributes:
        features: The `name` column, where there is one, labels each.
        kind: How to draw them. A zone is filled; an outline and a contour are not.
            A link is a line.
        value_column, unit: A column to colour them by.
        visible: Whether a map opens with the layer switched on.
        class_column: Or a column of words, in which "fails" stands out.
        harmful: Which end of `value_column` means more interference, and is drawn darkest.
        blank_label: What the legend calls features that have nothing in `value_column`.
    """

    features: gpd.GeoDataFrame = field(repr=False)
    title: str
    kind: Literal["zone", "outline", "contour", "block", "link", "station"]
    description: str = ""
    value_column: str | None = None
    unit: str = ""
    visible: bool = True
    class_column: str | None = None
    harmful: Literal["low", "high"] = "high"
    blank_label: str = "No value"


@dataclass(frozen=True, kw_only=True)
class Series:
    """One line of a curve, with an optional band from `low` to `high` round it."""

    name: str
    x: Floats = field(repr=False)
    y: Floats = field(repr=False)
    low: Floats | None = field(default=None, repr=False)
    high: Floats | None = field(default=None, repr=False)


@dataclass(frozen=True, kw_only=True)
class Curve:
    """Lines on common axes. The labels include units.

    Attributes:
        x_marks, y_marks: Levels to rule across the plot, by name.
        points: Whether each value is a separate trial, to be drawn as a point.
    """

    title: str
    x_label: str
    y_label: str
    series: list[Series]
    x_marks: dict[str, float] = field(default_factory=dict)
    y_marks: dict[str, float] = field(default_factory=dict)
    log_x: bool = False
    log_y: bool = False
    points: bool = False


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
        answer: The outcome in a sentence.
        results: The headline numbers, with units in their names.
        skies: With one `site` and no raster, the first takes the place of the map in map.png.
        settings: The inputs that matter most, as text by label, for a reader.
        assumptions: Each default that decided the physics, and each departure from a text.
        warnings: Reasons to doubt this run.
        credits: Whose data it shows.
        inputs: The SHA-256 of each file read, by path.
        study: The study with every default filled in.
        relief: Ground heights to draw beneath the maps, with square pixels. Water is minus
            infinity.
        tile_service: The online base map that the study names.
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
