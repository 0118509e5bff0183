"""A point of a form as a latitude and a longitude."""

from __future__ import annotations

import re
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsPointXY,
    QgsProcessingContext,
    QgsReferencedGeometry,
    QgsReferencedPointXY,
)

_POINT = re.compile(r"\s*\(?([^,]+),([^,\[)]+)\)?\s*\[(.*)]\s*")
_ADVICE = "Click on the map, or type the longitude first, as in 9.245,39.493 [EPSG:4326]."


def degrees_of(given: Any, context: QgsProcessingContext) -> dict[str, float]:
    """QGIS's own reading takes a point as degrees if it cannot transform it, or else as 0, 0."""
    point, crs = _point_and_crs(given, context)
    if not crs.isValid():
        raise ValueError(f"The point has no known CRS. {_ADVICE}")
    wgs84 = QgsCoordinateReferenceSystem("EPSG:4326")
    transform = QgsCoordinateTransform(crs, wgs84, context.transformContext())
    off_the_earth = ValueError(f"The point cannot be placed on the Earth. {_ADVICE}")
    if not transform.isValid():
        raise off_the_earth
    try:
        point = transform.transform(point)
    except QgsCsException:
        raise off_the_earth from None
    return {"latitude": round(point.y(), 8), "longitude": round(point.x(), 8)}


def _point_and_crs(
    given: Any, context: QgsProcessingContext
) -> tuple[QgsPointXY, QgsCoordinateReferenceSystem]:
    if isinstance(given, QgsReferencedPointXY):
        return QgsPointXY(given.x(), given.y()), given.crs()
    if isinstance(given, QgsReferencedGeometry) and not given.isEmpty():
        return given.centroid().asPoint(), given.crs()
    if not (isinstance(given, str) and (parts := _POINT.fullmatch(given))):
        return QgsPointXY(), QgsCoordinateReferenceSystem()
    point, project = QgsPointXY(float(parts[1]), float(parts[2])), context.project()
    # A click on a map whose CRS has no code gives empty brackets.
    if not parts[3] and project is not None and not project.crs().authid():
        return point, project.crs()
    return point, QgsCoordinateReferenceSystem(parts[3])
