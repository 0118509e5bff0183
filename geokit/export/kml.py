"""For Google Earth: the layers as layers.kml, and the rasters as pictures in heatmaps.kmz."""

import html
import io
import math
import zipfile
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS

from geokit.export import style
from geokit.export.drawing import Drawing
from geokit.export.geojson import properties
from geokit.export.markup import Node, document, node
from geokit.export.symbols import Symbol, Symbols, is_cut
from geokit.export.warp import coarsen, warp
from geokit.export.wording import describe
from geokit.geo.plane import WGS84
from geokit.result import Layer, Raster
from geokit.result.notices import limits_of

_PICTURE_PIXELS = 2048
_STRIP_ROWS = 64
# An edge is straight in degrees, but Google Earth may take it along a great circle. At this length
# the two stay within a few metres.
_LONGEST_EDGE_DEG = 0.1
# White, so that it takes any colour. Google Earth's usual pin is yellow.
_STATION_ICON = "https://maps.google.com/mapfiles/kml/shapes/placemark_circle.png"
# A raster's pictures, each with its edges.
Overlays = list[tuple[bytes, dict[str, float]]]


def write(drawing: Drawing, folder: Path) -> None:
    if drawing.empty:
        return
    # Warping and compressing leave Python free to do the rest meanwhile.
    with ThreadPoolExecutor(1) as pool:
        bounds = drawing.plane.bounds(drawing.reach_m)
        overlays = {
            name: pool.submit(_overlays, raster, drawing.scales[name], bounds)
            for name, raster in drawing.result.rasters.items()
        }
        _write_layers(drawing, folder / "layers.kml")
        if overlays:
            _write_heatmaps(drawing, overlays, folder / "heatmaps.kmz")


def _write_layers(drawing: Drawing, path: Path) -> None:
    # Styles go by number, because a layer's name need not be fit for an XML identifier.
    styles = [
        _style(f"style-{number}-{index}", symbol, layer)
        for number, (name, layer) in enumerate(drawing.layers.items())
        for index, symbol in enumerate(drawing.symbols[name].classes)
    ]
    folders = [
        _folder(number, layer, drawing.symbols[name])
        for number, (name, layer) in enumerate(drawing.layers.items())
    ]
    path.write_bytes(_document(drawing, *styles, *folders[::-1]).encode())


def _document(drawing: Drawing, *content: Node) -> str:
    result = drawing.result
    about = [result.answer]
    if conclusion := result.conclusion:
        about += [f"Criterion: {conclusion.criterion}", f"Next step: {conclusion.next_step}"]
    about += [f"Limitation: {each}" for each in limits_of(result.warnings)]
    about.append("; ".join(drawing.credits))
    east, north, half = drawing.view_m
    longitude, latitude = map(float, drawing.plane.to_degrees(east, north))
    view = node(
        "LookAt",
        node("longitude", longitude),
        node("latitude", latitude),
        node("range", round(3 * half)),
    )
    description = node("description", "".join(f"<p>{html.escape(each)}</p>" for each in about))
    top = node(
        "Document", node("name", result.title), node("open", True), description, view, *content
    )
    return document(node("kml", top, xmlns="http://www.opengis.net/kml/2.2"))


def _colour(colour: str, opacity: float = 1) -> Node:
    """KML writes opacity, blue, green and then red."""
    return node("color", bytes([round(255 * opacity), *style.rgb(colour)[::-1]]).hex())


def _style(key: str, symbol: Symbol, layer: Layer) -> Node:
    size = node("scale", 1.6 if symbol.failing else 1)
    icon = node("IconStyle", _colour(symbol.colour), size, _icon(_STATION_ICON))
    fill = _colour(symbol.colour, symbol.opacity), node("fill", symbol.opacity > 0)
    return node(
        "Style",
        icon if layer.kind == "station" else None,
        node("LineStyle", _colour(symbol.edge), node("width", max(1.0, 1.5 * symbol.width))),
        node("PolyStyle", *fill, node("outline", not is_cut(layer))),
        # The usual balloon would read a feature's name as HTML. The description has it escaped.
        node("BalloonStyle", node("text", "$[description]")),
        id=key,
    )


def _folder(number: int, layer: Layer, symbols: Symbols) -> Node:
    shapes = shapely.orient_polygons(layer.features.geometry.to_numpy())
    shapes = shapely.segmentize(shapes, _LONGEST_EDGE_DEG)
    if is_cut(layer):
        shapes = [_with_true_edges(each) for each in shapes]
    placemarks = []
    for row, shape, index in zip(
        properties(layer.features), shapes, symbols.of_feature, strict=True
    ):
        known = {key: value for key, value in row.items() if value is not None}
        cells = (map(html.escape, describe(key, value)) for key, value in known.items())
        table = "".join(f"<tr><td>{label}</td><td>{text}</td></tr>" for label, text in cells)
        data = (
            node("Data", node("value", str(value)), name=key)
            for key, value in known.items()
            if key != "name"
        )
        placemarks.append(
            node(
                "Placemark",
                node("name", str(known["name"])) if "name" in known else None,
                node("visibility", layer.visible),
                node("description", f"<table>{table}</table>"),
                node("styleUrl", f"#style-{number}-{index}"),
                node("ExtendedData", *data),
                _geometry(shape),
            )
        )
    about = node("description", html.escape(layer.description))
    return node(
        "Folder", node("name", layer.title), node("visibility", layer.visible), about, *placemarks
    )


def _with_true_edges(shape: shapely.Geometry) -> shapely.Geometry:
    """A polygon's own outline would follow its cuts, so lines stand in for it."""
    if shapely.get_dimensions(shape) < 2:
        return shape
    edges = shapely.line_merge(shape.boundary.difference(shapely.box(-180, -90, 180, 90).boundary))
    return shapely.GeometryCollection([*shapely.get_parts(shape), *shapely.get_parts(edges)])


def _geometry(shape: shapely.Geometry) -> Node:
    def coordinates(line: shapely.Geometry) -> Node:
        points = shapely.get_coordinates(line).round(7).tolist()
        return node("coordinates", " ".join([f"{x},{y}" for x, y in points]))

    if hasattr(shape, "geoms"):
        return node("MultiGeometry", *map(_geometry, shape.geoms))
    if isinstance(shape, shapely.Polygon):
        rings = [node("LinearRing", coordinates(ring)) for ring in shapely.get_rings(shape)]
        holes = (node("innerBoundaryIs", ring) for ring in rings[1:])
        return node("Polygon", node("tessellate", True), node("outerBoundaryIs", rings[0]), *holes)
    if isinstance(shape, shapely.Point):
        return node("Point", coordinates(shape))
    # Unless it is draped, a line runs straight through any hill between its points.
    return node("LineString", node("tessellate", True), coordinates(shape))


def _overlays(raster: Raster, scale: style.Scale, bounds: tuple[float, ...]) -> Overlays:
    from PIL import Image

    west, south, east, north = bounds
    # A picture may not cross the antimeridian, so there it is cut in two.
    spans = [(max(west + turn, -180), min(east + turn, 180)) for turn in (-360, 0, 360)]
    fitted = coarsen(raster, math.ceil(max(raster.values.shape) / _PICTURE_PIXELS))
    side, overlays = min(2 * max(fitted.values.shape), _PICTURE_PIXELS), []
    for left, right in (span for span in spans if span[0] < span[1]):
        shape, picture = (side, math.ceil(side * (right - left) / (east - west))), io.BytesIO()
        values = warp(fitted, CRS(WGS84), (left, south, right, north), shape)
        # Each colour takes its value's four bytes, a strip at a time, to keep the memory low.
        colours = values.view(np.uint8).reshape(*shape, 4)
        for top in range(0, side, _STRIP_ROWS):
            colours[top : top + _STRIP_ROWS] = scale.paint(values[top : top + _STRIP_ROWS])
        Image.fromarray(colours).save(picture, "png", compress_level=2)
        edges = {"north": north, "south": south, "east": right, "west": left}
        overlays.append((picture.getvalue(), edges))
    return overlays


def _write_heatmaps(drawing: Drawing, drawn: dict[str, Future[Overlays]], path: Path) -> None:
    from geokit.export.figures.colour_bar import draw_colour_bar

    rasters, folders = drawing.result.rasters, []
    pictures = {
        f"{name}_legend.png": draw_colour_bar(raster, drawing.scales[name])
        for name, raster in rasters.items()
    }
    for order, (name, raster) in enumerate(rasters.items()):
        shown, overlays = node("visibility", order == 0), []
        for number, (picture, edges) in enumerate(drawn[name].result(), start=1):
            pictures[file := f"{name}_{number}.png"] = picture
            box = node("LatLonBox", *(node(key, value) for key, value in edges.items()))
            tint = _colour("#ffffff", style.HEAT_OPACITY)
            overlays.append(
                node("GroundOverlay", node("name", raster.title), shown, tint, _icon(file), box)
            )
        corner = {"x": 0.01, "y": 0.08, "xunits": "fraction", "yunits": "fraction"}
        place = node("overlayXY", **corner), node("screenXY", **corner)
        legend = node(
            "ScreenOverlay", node("name", "Legend"), shown, _icon(f"{name}_legend.png"), *place
        )
        about = node("description", html.escape(raster.description))
        folders.append(node("Folder", node("name", raster.title), shown, about, *overlays, legend))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("doc.kml", _document(drawing, *folders), zipfile.ZIP_DEFLATED)
        for file, data in pictures.items():
            archive.writestr(file, data)


def _icon(file: str) -> Node:
    return node("Icon", node("href", file))
