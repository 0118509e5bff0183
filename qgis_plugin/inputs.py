"""QGIS's layers as files that geokit reads."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import (
    QgsFeatureRequest,
    QgsFeatureSource,
    QgsField,
    QgsFields,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsProviderRegistry,
    QgsRasterFileWriter,
    QgsRasterLayer,
    QgsRasterNuller,
    QgsRasterPipe,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)

from .command import Cancelled

_NO_CRS = "The layer has no CRS. Set it under Layer Properties > Source."


def write_features(
    source: QgsFeatureSource,
    layer: QgsVectorLayer | None,
    stem: Path,
    context: QgsProcessingContext,
    feedback: QgsProcessingFeedback,
) -> Path:
    """As QGIS has them now: with its filter, selection, joins and unsaved edits, in its own CRS."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    if source.wkbType() == QgsWkbTypes.Type.NoGeometry:  # Its places are in its fields.
        path, options.driverName = stem.with_suffix(".csv"), "CSV"
    elif source.sourceCrs().isValid():
        path, options.driverName = stem.with_suffix(".gpkg"), "GPKG"
        # A user's fields may be called "fid" and "geom".
        options.layerOptions = ["FID=geokit_row", "GEOMETRY_NAME=geokit_shape", "SPATIAL_INDEX=NO"]
    else:
        raise ValueError(_NO_CRS)
    options.fileEncoding = "UTF-8"
    shapes = QgsWkbTypes.linearType(source.wkbType())
    fields = _unrounded(source.fields())
    writer = QgsVectorFileWriter.create(
        str(path), fields, shapes, source.sourceCrs(), context.transformContext(), options
    )
    count, patterns = 0, _PatternFiles(layer)
    # geokit repairs what it can of an invalid shape. To skip one would leave out a station.
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    try:
        for feature in source.getFeatures(QgsFeatureRequest(), unchecked):
            if feedback.isCanceled():
                raise Cancelled
            feature.setAttributes([patterns.resolve(each) for each in feature.attributes()])
            geometry = feature.geometry()
            geometry.convertToStraightSegment()
            feature.setGeometry(geometry)
            if not writer.addFeature(feature):
                raise ValueError(f"The layer cannot be copied: {writer.errorMessage()}")
            count += 1
    finally:
        del writer  # This closes the file.
    if not count:
        raise ValueError("The layer has no features, or none is selected.")
    return path


def _unrounded(fields: QgsFields) -> QgsFields:
    """A CSV file would get each number to its field's precision, which its value may exceed."""
    plain = QgsFields()
    for field in map(QgsField, fields):
        field.setLength(0)
        field.setPrecision(0)
        plain.append(field)
    return plain


def require_every_row(layer: QgsVectorLayer) -> None:
    """QGIS leaves a row out of a delimited-text layer if it cannot read the row's coordinates."""
    if layer.providerType() != "delimitedtext" or not layer.isSpatial():
        return
    file, _, query = layer.source().partition("?")
    dropped = ("xField", "yField", "zField", "mField", "wktField", "geomType", "watchFile")
    kept = [each for each in query.split("&") if each.partition("=")[0] not in dropped]
    table = QgsVectorLayer(f"{file}?{'&'.join([*kept, 'geomType=none'])}", "", "delimitedtext")
    if (rows := table.featureCount()) > (shown := layer.featureCount()):
        raise ValueError(
            f"The file has {rows} rows, but QGIS shows {shown}. It leaves out a row whose "
            "coordinates it cannot read. Correct the file and add it again, or add it with no "
            'geometry. To study only the rows that are shown, use "Selected features only".'
        )


class _PatternFiles:
    """A list names its antennas' files from its own folder, which its copy is not in."""

    def __init__(self, layer: QgsVectorLayer | None) -> None:
        file = layer and _file_of(layer)
        self._folder = file.parent if file else None
        self._known: dict[str, str] = {}

    def resolve(self, cell: Any) -> Any:
        if not (self._folder and isinstance(cell, str) and "." in cell):
            return cell
        if cell not in self._known:
            path = self._folder / cell.replace("\\", "/").strip()
            try:
                is_file = path.is_file()
            except (OSError, ValueError):
                is_file = False
            self._known[cell] = str(path) if is_file else cell
        return self._known[cell]


def _file_of(layer: QgsVectorLayer | QgsRasterLayer) -> Path | None:
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return Path(parts["path"]) if parts.get("path") else None


def terrain_keys(
    layer: QgsRasterLayer, folder: Path, context: QgsProcessingContext
) -> dict[str, Any]:
    """The keys of [terrain]. A plain file is read where it is, since it may be large."""
    provider = layer.dataProvider()
    if layer.providerType() == "wms" or layer.bandCount() != 1:
        raise ValueError("The layer is a picture. Choose one with a single band of heights.")
    if not layer.crs().isValid():
        raise ValueError(_NO_CRS)
    is_as_stored = layer.crs() == provider.crs() and not provider.userNoDataValues(1)
    if is_as_stored and Path(layer.source()).is_file():
        return {"terrain.source": layer.source()}
    if not provider.xSize():
        raise ValueError("The layer has no size of its own. Save the part that you need first.")
    # geokit knows a surface model by its file's name.
    file = _file_of(layer)
    copy = folder / f"{file.name if file else 'terrain'}.tif"
    folder.mkdir(exist_ok=True)
    _copy_raster(layer, copy, context)
    _copy_unit_and_credit(layer, copy)
    return {"terrain.source": f"{copy.parent.name}/{copy.name}"}


def _copy_raster(
    layer: QgsRasterLayer,
    path: Path,
    context: QgsProcessingContext,
) -> None:
    provider, pipe = layer.dataProvider(), QgsRasterPipe()
    pipe.set(provider.clone())
    # Without this, the copy has the heights that the user has marked as no data.
    nuller = QgsRasterNuller()
    nuller.setNoData(1, provider.userNoDataValues(1))
    pipe.insert(1, nuller)
    size = provider.xSize(), provider.ySize()
    writer = QgsRasterFileWriter(str(path))
    if writer.writeRaster(pipe, *size, provider.extent(), layer.crs(), context.transformContext()):
        raise ValueError("The layer cannot be copied. Save it as a GeoTIFF first.")


def _copy_unit_and_credit(layer: QgsRasterLayer, path: Path) -> None:
    """QGIS writes neither, and heights in feet would be read as metres."""
    if layer.providerType() != "gdal":
        return
    original, copy = gdal.Open(layer.source()), gdal.Open(str(path), gdal.GA_Update)
    if original is None or copy is None:
        raise ValueError("The layer cannot be copied. Save it as a GeoTIFF first.")
    copy.GetRasterBand(1).SetUnitType(original.GetRasterBand(1).GetUnitType())
    for name, text in original.GetMetadata().items():
        if "copyright" in name.lower():
            copy.SetMetadataItem(name, text)
    copy.FlushCache()
