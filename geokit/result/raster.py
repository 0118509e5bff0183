"""A value for each cell of a map, or of the sky."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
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
