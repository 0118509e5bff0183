"""Reads the layers of GeoJSON, GeoPackage, Shapefile, KML and KMZ files."""

import io
import json
import re
import warnings
from pathlib import Path, PurePosixPath

import geopandas as gpd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj.exceptions import CRSError

from geokit.errors import InputError, suggest
from geokit.inputs.files.archives import (
    JSON_SUFFIXES,
    MAP_TEXT_SUFFIXES,
    ZIPPED_MAP_SUFFIXES,
    Content,
)
from geokit.inputs.files.limits import open_archive, require_extent, require_size
from geokit.inputs.files.text import decode, require_file
from geokit.inputs.tables.layout import Layout
from geokit.result import Notice

# GDAL gives every placemark these, whatever the file holds.
_KML_DISPLAY = ["altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon"]
_KML_OPTIONAL = ["id", "description", "timestamp", "begin", "end"]


def shapefile_parts(path: Path) -> list[Path]:
    parts = (".shp", ".shx", ".dbf", ".prj", ".cpg")
    beside = sorted(path.parent.iterdir())
    # Paths compare as their system does: on Windows, in any case.
    return [
        part
        for part in beside
        if part.suffix.lower() in parts and part == path.with_suffix(part.suffix)
    ]


def read_layers(content: Content, layout: Layout, notes: list[Notice]) -> list[gpd.GeoDataFrame]:
    """The layer that is meant, or all of a KML file's. Any warnings are added to `notes`."""
    path = content.path
    require_file(path)
    is_kml = content.suffix in (".kml", ".kmz")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # GDAL remarks on what it repairs, such as open rings.
            layers = [
                (name, data)
                for data in _datasets(content, layout, notes)
                for name, shape in pyogrio.list_layers(_opened(data))
                if shape
            ]
            names = [name for name, _ in layers]
            if layout.layer is not None and layout.layer not in names:
                raise InputError(
                    f'{path} has no layer "{layout.layer}". {suggest(str(layout.layer), names)}'
                )
            # KML's layers are only folders. In other formats they are different things.
            if len(names) > 1 and layout.layer is None and not is_kml:
                raise InputError(
                    f"{path} holds several layers ({', '.join(names)}). Set layer to the one that "
                    f'you mean. In a study, write {{ source = "{path.name}", '
                    'layer = "…" }.'
                )
            frames = [
                _read(path, data, name if len(names) > 1 else None, layout, notes)
                for name, data in layers
                if layout.layer in (None, name)
            ]
    except InputError:
        raise
    except (UnboundLocalError, CRSError):  # The first is how pyogrio fails on a damaged .prj.
        raise InputError(f"{path} has a CRS that cannot be read. Save it again.") from None
    except (DataSourceError, DataLayerError, ValueError, shapely.errors.ShapelyError) as error:
        reason = str(error).split(";")[0]
        if "/vsimem/" in reason:
            reason = f"it is not valid {'KML' if is_kml else 'GeoJSON'}"
        raise InputError(
            f"{path} cannot be read as map features ({reason}). Use GeoJSON, GeoPackage, a "
            "Shapefile, KML, or a table in CSV, XLSX, XLS, ODS or JSON."
        ) from None
    return list(map(_without_display, frames)) if is_kml else frames


def _datasets(content: Content, layout: Layout, notes: list[Notice]) -> list[str | bytes]:
    """What GDAL is to open: paths, or text that has been brought to UTF-8."""
    path, suffix = content.path, content.suffix

    def in_utf8(data: bytes) -> bytes:
        declared = re.match(
            rb"<\?xml[^>]*encoding=.((?:iso-8859|windows)-\d+|gb\w+|big5)", data, re.I
        )
        encoding = layout.encoding or (declared and declared[1].decode()) or None
        text, guessed = decode(data, str(path), encoding)
        notes.extend(guessed)
        return re.sub(r"^<\?xml[^>]*>", "", text.strip()).strip().encode()

    if suffix in (*MAP_TEXT_SUFFIXES, *JSON_SUFFIXES):
        return [in_utf8(content.read())]
    if suffix == ".shp":
        require_size(path, sum(part.stat().st_size for part in shapefile_parts(path)))
    if suffix not in (".zip", ".kmz"):
        return [str(path)]
    wanted = (".kml",) if suffix == ".kmz" else ZIPPED_MAP_SUFFIXES
    with open_archive(path) as archive:
        members = [
            name
            for name in archive.namelist()
            if name.lower().endswith(wanted) and not PurePosixPath(name).name.startswith("._")
        ]
        if not members:
            raise InputError(f"{path} holds no {' or '.join(wanted)} file. Unpack it first.")
        if suffix == ".kmz":
            return [in_utf8(archive.read(name)) for name in members]
    return [f"/vsizip/{path.resolve().as_posix()}/{name}" for name in members]


def _opened(data: str | bytes) -> str | io.BytesIO:
    return data if isinstance(data, str) else io.BytesIO(data)


def _read(
    path: Path, data: str | bytes, layer: str | None, layout: Layout, notes: list[Notice]
) -> gpd.GeoDataFrame:
    if isinstance(data, bytes):
        frame = pyogrio.read_dataframe(
            _opened(data), layer=layer, on_invalid="fix", DATE_AS_STRING="YES"
        )
        # GDAL passes over a GeoJSON feature whose type is misspelt, without a word.
        if data.startswith(b"{") and len(re.findall(rb'"geometry"\s*:', data)) > len(frame):
            listed = json.loads(data).get("features") or []
            if len(listed) > len(frame):
                raise InputError(
                    f"{path} lists {len(listed):,} features, but only {len(frame):,} can be read. "
                    'Each must have "type": "Feature", spelt just so.'
                )
        return frame
    if layer is None:  # A table with no shapes may come first.
        layer = next(name for name, shape in pyogrio.list_layers(data) if shape)
    about = pyogrio.read_info(data, layer=layer)
    require_extent(path, about["features"], len(about["fields"]) + 1)
    is_shapefile = about["driver"] == "ESRI Shapefile"
    encoding = layout.encoding if is_shapefile else None
    frame = pyogrio.read_dataframe(data, layer=layer, on_invalid="fix", encoding=encoding)
    if is_shapefile and encoding is None and about["encoding"] != "UTF-8":
        # With no .cpg file the bytes come as Latin-1. Tell their code page from all of them.
        texts = frame.select_dtypes(["object", "string"]).columns
        cells = [*frame.columns, *(cell for name in texts for cell in frame[name].dropna())]
        raw = list(
            dict.fromkeys(cell for cell in cells if isinstance(cell, str) and not cell.isascii())
        )
        text, guessed = decode("\x1f".join(raw).encode("latin-1"), str(path))
        notes.extend(guessed)
        corrected = dict(zip(raw, text.split("\x1f"), strict=False))
        for name in texts:
            frame[name] = frame[name].map(lambda cell: corrected.get(cell, cell))
        frame = frame.rename(columns=corrected)
    return frame


def _without_display(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    empty = [name for name in _KML_OPTIONAL if name in frame and frame[name].isna().all()]
    return frame.drop(columns=[*_KML_DISPLAY, *empty], errors="ignore")
