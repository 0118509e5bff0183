"""Features to draw on a map."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from geokit.errors import blame

if TYPE_CHECKING:
    import geopandas as gpd


@dataclass(frozen=True, kw_only=True)
class Layer:
    """Features on WGS 84, split at the antimeridian.

    Attributes:
        features: The `name` column, where there is one, labels each. Those in another CRS are
            reprojected. Those with no CRS are taken as degrees, and refused if they cannot be.
        kind: How to draw them. A zone is filled; an outline and a contour are not.
            A link is a line.
        value_column, unit: A column to colour them by. One whose name ends in `margin_db` is drawn
            in classes on each side of zero.
        visible: Whether a map opens with the layer switched on.
        class_column: Or a column of words, in which "fails" and "coordination required" stand out.
        class_labels: What the legend calls any of those words, if not the word itself.
        harmful: Which end of `value_column` means more interference, and is drawn darkest.
        blank_label: What the legend calls features that have nothing in `value_column`.
        is_worst_point: For the kind "station": its points are where a verdict was decided, and are
            drawn as stars.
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
    is_worst_point: bool = False
    class_labels: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        from geokit.geo.reproject import features_on_wgs84

        with blame(f'The layer "{self.title}"'):
            object.__setattr__(self, "features", features_on_wgs84(self.features))
