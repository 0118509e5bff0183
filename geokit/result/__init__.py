"""What every method returns and every exporter takes, and the record of how it was made."""

from geokit.result.conclusion import Conclusion
from geokit.result.curve import Curve, Series
from geokit.result.layer import Layer
from geokit.result.notices import Notice
from geokit.result.outcome import PathResult, Result, TileService
from geokit.result.raster import Quantity, Raster, Sky
from geokit.result.workbook import Workbook

__all__ = [
    "Conclusion",
    "Curve",
    "Layer",
    "Notice",
    "PathResult",
    "Quantity",
    "Raster",
    "Result",
    "Series",
    "Sky",
    "TileService",
    "Workbook",
]
