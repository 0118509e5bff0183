"""project.qgz, over layers.gpkg and the GeoTIFFs, with a backdrop and a style beside each file."""

import textwrap
import zipfile
from dataclasses import dataclass, replace
from pathlib import Path
from urllib.parse import quote

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from geokit.export import geopackage, style
from geokit.export.drawing import Drawing
from geokit.export.geotiff import RELIEF, write_raster
from geokit.export.markup import Node, document, node
from geokit.export.qgis import styles
from geokit.export.qgis.crs import crs_node
from geokit.export.qgis.layout import print_layout
from geokit.export.wording import for_xml, raster_label
from geokit.geo.plane import WGS84, transformer_between
from geokit.result import TileService
from geokit.result.notices import limits_of

_BACKDROP = "backdrop.gpkg"
_ZERO_LINE = "_zero_line"
_HILLSHADE = "backdrop_hillshade.tif"
_ANSWER_COLUMNS, _CREDIT_COLUMNS, _LEGEND_COLUMNS = 85, 130, 40
# The shares by which the first view is taller, so that the two labels hide little.
_ANSWER_ROOM, _CREDIT_ROOM = 0.2, 0.1
_GROUPS = {
    "station": "Stations",
    "outline": "Zones and contours",
    "zone": "Zones and contours",
    "contour": "Zones and contours",
    "link": "Stations",
    "block": "Blocks",
}


@dataclass(frozen=True)
class _Entry:
    """A layer of the project. `geometry` is None for a raster."""

    group: str
    key: str
    title: str
    source: str
    crs: CRS
    style: Node
    geometry: str | None = None
    visible: bool = True
    description: str = ""
    online: bool = False

    @property
    def provider(self) -> str:
        if self.online:
            return "wms"
        return "gdal" if self.geometry is None else "ogr"

    @property
    def identifier(self) -> str:
        """QGIS replaces one of ten letters or fewer, and loses a layer if two share one."""
        return f"geokit_{'layer' if self.geometry else 'raster'}_{self.key}"


def write(drawing: Drawing, folder: Path) -> None:
    if drawing.empty:
        return
    own, heatmaps = _own_entries(drawing)
    for entry in (*own, *heatmaps):
        # QGIS finds a style by the file's name, when a GeoTIFF or a GeoJSON is opened alone.
        if entry.geometry is None or (folder / f"{entry.key}.geojson").exists():
            (folder / f"{entry.key}.qml").write_bytes(document(entry.style).encode())
    if relief := drawing.result.relief:
        (folder / RELIEF).with_suffix(".qml").write_bytes(
            document(styles.relief_style(relief)).encode()
        )
    labels = [_write_answer(drawing, folder), _write_credits(drawing, folder)]
    above, below = _write_backdrop(drawing, folder)
    if service := drawing.result.tile_service:
        below.insert(0, _online_entry(service))
    stations = [entry for entry in own if entry.group == "Stations"]
    entries = [*labels, *stations, *above, *own[len(stations) :]]
    for heatmap in heatmaps:
        if drawing.result.rasters[heatmap.key].is_margin:
            entries.append(_zero_line(heatmap))
        entries.append(heatmap)
    entries += below
    with zipfile.ZipFile(folder / "project.qgz", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("project.qgs", document(_project(drawing, entries)))


def _own_entries(drawing: Drawing) -> tuple[list[_Entry], list[_Entry]]:
    """The result's layers and its rasters, each from the top down."""
    layers = [
        _Entry(
            _GROUPS[layer.kind],
            name,
            layer.title,
            f"./{geopackage.FILE}|layername={name}",
            CRS(WGS84),
            styles.layer_style(layer, drawing.symbols[name]),
            _geometry(layer.features),
            layer.visible,
            layer.description,
        )
        for name, layer in reversed(drawing.layers.items())
    ]
    rasters = [
        _Entry(
            "Heatmaps",
            name,
            raster_label(raster),
            f"./{name}.tif",
            raster.crs,
            styles.raster_style(raster, drawing.scales[name]),
            visible=index == 0,
            description=raster.description,
        )
        for index, (name, raster) in enumerate(drawing.result.rasters.items())
    ]
    return layers, rasters


def _zero_line(margin: _Entry) -> _Entry:
    key, title = margin.key + _ZERO_LINE, "Margin of 0 dB"
    return replace(margin, key=key, title=title, style=styles.zero_line_style())


def _write_answer(drawing: Drawing, folder: Path) -> _Entry:
    """The title and the answer as a label, since few look in a project's properties."""
    result = drawing.result
    lines = [result.title, result.answer]
    if count := len(limits_of(result.warnings)):
        lines.append(f"Limitations: {count}. See Project > Properties > Metadata > Abstract.")
    text = "\n".join(textwrap.fill(for_xml(each), _ANSWER_COLUMNS) for each in lines)
    return _write_label(drawing, folder, "answer", "Title and answer", text, styles.answer_style())


def _write_credits(drawing: Drawing, folder: Path) -> _Entry:
    """As a label too, so that a print layout or an exported picture carries them."""
    credits = drawing.credits
    if service := drawing.result.tile_service:
        credits = [*credits, f"{service.name}, if shown: {service.attribution}"]
    text = textwrap.fill(for_xml(" · ".join(credits)), _CREDIT_COLUMNS)
    return _write_label(drawing, folder, "credits", "Data credits", text, styles.credits_style())


def _write_label(
    drawing: Drawing, folder: Path, name: str, title: str, text: str, qml: Node
) -> _Entry:
    crs = _map_crs(drawing)
    # QGIS labels a feature only while it is in view, so this one covers the result.
    covering = _view(drawing, crs).buffer(0 if drawing.whole_world else drawing.reach_m).envelope
    features = gpd.GeoDataFrame({"name": [text]}, geometry=[covering], crs=crs)
    geopackage.write_layer(folder / _BACKDROP, name, features)
    source = f"./{_BACKDROP}|layername={name}"
    return _Entry("Answer", f"backdrop_{name}", title, source, crs, qml, "Polygon")


def _online_entry(service: TileService) -> _Entry:
    """It is switched off, so that opening the project asks nothing of the service."""
    return _Entry(
        "Backdrop",
        "backdrop_online",
        f"{service.name} (online)",
        f"type=xyz&url={quote(service.address, safe=':/')}&zmin=0&zmax={service.max_zoom}",
        CRS("EPSG:3857"),
        styles.tiles_style(),
        visible=False,
        description=service.attribution,
        online=True,
    )


def _map_crs(drawing: Drawing) -> CRS:
    projected = (each.crs for each in drawing.result.rasters.values() if each.crs.is_projected)
    return CRS(WGS84) if drawing.whole_world else next(projected, drawing.plane.crs)


def _view(drawing: Drawing, crs: CRS) -> shapely.Polygon:
    if drawing.whole_world:
        return shapely.box(-180, -90, 180, 90)
    east, north, half = drawing.view_m
    around = np.array([[-1, 0, 1, 0], [0, -1, 0, 1]]) * half
    x, y = transformer_between(drawing.plane.crs, crs).transform(
        east + around[0], north + around[1]
    )
    return shapely.box(x.min(), y.min(), x.max(), y.max())


def _write_backdrop(drawing: Drawing, folder: Path) -> tuple[list[_Entry], list[_Entry]]:
    """The backdrop's entries that go over the result, and those that go under it."""
    backdrop = drawing.backdrop
    parts = {"places": backdrop.few_places, "countries": backdrop.country_names}
    parts |= {name: getattr(backdrop, name) for name in ("borders", "coast", "land")}
    layers = {
        name: (each, styles.backdrop_style(name)) for name, each in parts.items() if len(each)
    }
    for name, (features, _) in layers.items():
        geopackage.write_layer(folder / _BACKDROP, name, features)
    geopackage.write_styles(folder / _BACKDROP, {name: qml for name, (_, qml) in layers.items()})
    entries = [
        _Entry(
            "Backdrop" if name == "land" else "Places and lines",
            f"backdrop_{name}",
            name.capitalize(),
            f"./{_BACKDROP}|layername={name}",
            CRS(WGS84),
            qml,
            _geometry(features),
        )
        for name, (features, qml) in layers.items()
    ]
    below = [entry for entry in entries if entry.group == "Backdrop"]
    if backdrop.hillshade is not None:
        write_raster(backdrop.hillshade, drawing.result, folder / _HILLSHADE)
        qml, source = styles.hillshade_style(), f"./{_HILLSHADE}"
        (folder / _HILLSHADE).with_suffix(".qml").write_bytes(document(qml).encode())
        below.insert(
            0,
            _Entry(
                "Backdrop", "backdrop_hillshade", "Hillshade", source, backdrop.hillshade.crs, qml
            ),
        )
    return [entry for entry in entries if entry.group != "Backdrop"], below


def _geometry(features: gpd.GeoDataFrame) -> str:
    return ("Point", "Line", "Polygon")[shapely.get_dimensions(features.geometry.to_numpy()).max()]


def _project(drawing: Drawing, entries: list[_Entry]) -> Node:
    result, crs = drawing.result, _map_crs(drawing)
    groups = [
        node(
            "layer-tree-group",
            *(_tree_layer(entry) for entry in entries if entry.group == group),
            name=group,
            checked="Qt::Checked",
            expanded=group not in ("Backdrop", "Places and lines"),
        )
        for group in dict.fromkeys(entry.group for entry in entries)
    ]
    west, south, east, north = _view(drawing, crs).bounds
    height = north - south
    north, south = north + _ANSWER_ROOM * height, south - _CREDIT_ROOM * height
    extent = {"xmin": west, "ymin": south, "xmax": east, "ymax": north}
    sea = dict(zip(("Red", "Green", "Blue"), style.rgb(style.SEA), strict=True))
    warnings = [f"Warning: {each}" for each in result.warnings]
    about = [result.answer, *warnings, *result.assumptions, *drawing.credits]
    return node(
        "qgis",
        node("title", result.title),
        node("projectCrs", crs_node(crs)),
        node("layer-tree-group", *groups),
        node(
            "mapcanvas",
            node("units", "degrees" if crs.is_geographic else "meters"),
            node("extent", *(node(key, float(value)) for key, value in extent.items())),
            node("rotation", 0),
            node("destinationsrs", crs_node(crs)),
            name="theMapCanvas",
        ),
        node("projectlayers", *map(_map_layer, entries)),
        node(
            "properties",
            node("Paths", node("Absolute", "false", type="bool")),
            node("SpatialRefSys", node("ProjectionsEnabled", 1, type="int")),
            node("Measure", node("Ellipsoid", "EPSG:7030", type="QString")),
            node(
                "Gui",
                *(node(f"CanvasColor{key}Part", value, type="int") for key, value in sea.items()),
            ),
        ),
        node("projectMetadata", node("title", result.title), node("abstract", "\n\n".join(about))),
        node("ProjectViewSettings", node("DefaultViewExtent", crs_node(crs), **extent)),
        node("Layouts", _layout(drawing, entries)),
        projectname=result.title,
        version=styles.VERSION,
    )


def _layout(drawing: Drawing, entries: list[_Entry]) -> Node:
    """It has the answer and the credits as text of its own, so their labels stay off its map."""
    shown = [each for each in entries if each.visible and each.group != "Answer"]
    layers = [
        node("Layer", each.identifier, name=each.title, source=each.source, provider=each.provider)
        for each in shown
    ]
    legend = [_legend_layer(each) for each in shown if not each.key.startswith("backdrop_")]
    return print_layout(drawing, _view(drawing, _map_crs(drawing)), layers, legend)


def _legend_layer(entry: _Entry) -> Node:
    """A legend does not wrap long titles itself."""
    title = textwrap.fill(entry.title, _LEGEND_COLUMNS)
    labels = {"legend/title-label": title}
    if entry.key.endswith(_ZERO_LINE):  # QGIS would label it with its interval.
        labels["legend/label-0"] = "Criterion"
    options = [node("Option", name=key, value=each, type="QString") for key, each in labels.items()]
    layer = _tree_layer(entry)
    layer.append(node("customproperties", node("Option", *options, type="Map")))
    return layer


def _tree_layer(entry: _Entry) -> Node:
    return node(
        "layer-tree-layer",
        id=entry.identifier,
        name=entry.title,
        source=entry.source,
        providerKey=entry.provider,
        checked="Qt::Checked" if entry.visible else "Qt::Unchecked",
        expanded=entry.visible,
    )


def _map_layer(entry: _Entry) -> Node:
    kind = (
        {"type": "raster"}
        if entry.geometry is None
        else {"type": "vector", "geometry": entry.geometry}
    )
    settings = {key: value for key, value in entry.style.attrib.items() if key != "version"}
    return node(
        "maplayer",
        node("id", entry.identifier),
        node("datasource", entry.source),
        node("layername", entry.title),
        node("srs", crs_node(entry.crs)),
        node("resourceMetadata", node("abstract", entry.description)),
        node("provider", entry.provider),
        *entry.style,
        **kind,
        **settings,
    )
