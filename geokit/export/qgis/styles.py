"""QGIS's XML for the shared colours and symbols. Each function gives a whole .qml document."""

import math
from collections.abc import Sequence

import numpy as np

from geokit.export import style
from geokit.export.backdrop import SHADE_STOPS
from geokit.export.markup import Node, node
from geokit.export.qgis.fonts import NORMAL_WEIGHT
from geokit.export.style import Scale
from geokit.export.symbols import Symbol, Symbols, is_cut, is_margin
from geokit.result import Layer, Raster

# The oldest long-term release that these files are tested in. Later ones upgrade them on reading.
VERSION = "3.22.0"
_MM_PER_PIXEL = 25.4 / 96
_TRUE_EDGES = (
    "line_merge(difference(boundary($geometry), "
    "geom_from_wkt('LINESTRING(-180 -90, 180 -90, 180 90, -180 90, -180 -90)')))"
)


def layer_style(layer: Layer, symbols: Symbols) -> Node:
    fill = _cut_fill if is_cut(layer) else _fill
    points = (layer.features.geom_type == "Point").all()
    draw = _stroke if layer.kind == "link" else _marker if points else fill
    classes = symbols.classes
    drawn = node("symbols", *(draw(symbol, str(index)) for index, symbol in enumerate(classes)))
    if classes[0].name is not None:
        categories = [
            node(
                "category",
                value=each.name,
                label=each.label,
                symbol=index,
                render="true",
                type="string",
            )
            for index, each in enumerate(classes)
        ]
        renderer = node(
            "renderer-v2",
            node("categories", *categories),
            drawn,
            type="categorizedSymbol",
            attr=layer.class_column or "name",
        )
    elif classes[-1].span is not None:
        rules = [
            node(
                "rule",
                filter=_rule(layer, symbols, index),
                label=each.label,
                symbol=index,
                key=f"class-{index}",
            )
            for index, each in enumerate(classes)
        ]
        renderer = node(
            "renderer-v2", node("rules", *rules, key="classes"), drawn, type="RuleRenderer"
        )
    else:
        renderer = node("renderer-v2", drawn, type="singleSymbol")
    priority = "10" if len(layer.features) == 1 else "6"
    if symbols.failing.any():
        words = [each.name for each in symbols.classes if each.failing]
        fails = " OR ".join(f"{_quoted(layer.class_column)} = '{word}'" for word in words)
        if layer.class_column is None:
            fails = f"{_quoted(layer.value_column)} < 0"
        renderer.set("enableorderby", "1")
        renderer.append(node("orderby", node("orderByClause", fails, asc=True, nullsFirst=True)))
        priority = f"if({fails}, 10, 6)"
    if layer.kind != "station" or "name" not in layer.features:
        return _qml(renderer)
    return _qml(renderer, _labels(style.INK, 10, bold=True, priority=priority))


def answer_style() -> Node:
    return _corner_style("#ffffff", style.INK, 9, at_top=True)


def credits_style() -> Node:
    return _corner_style(style.INK, "#ffffff", 7, at_top=False)


def _corner_style(ink: str, paper: str, points: int, *, at_top: bool) -> Node:
    """Its one feature is not drawn. The label stays in a left corner as the map is moved."""
    panel = node(
        "background",
        shapeDraw=True,
        shapeType=0,
        shapeSizeType=0,
        shapeSizeX=2.5,
        shapeSizeY=2 if at_top else 1,
        shapeSizeUnit="MM",
        shapeFillColor=_colour(paper),
    )
    edge = "y_max" if at_top else "y_min"
    placement = node(
        "placement",
        placement=1,  # Over the point,
        quadOffset=8 if at_top else 2,  # to its right, and below or above it.
        xOffset=4,
        yOffset=3.5 if at_top else -2.5,
        offsetUnits="MM",
        priority=10,
        geometryGeneratorEnabled=True,
        geometryGeneratorType="PointGeometry",
        geometryGenerator=f"make_point(x_min(@map_extent), {edge}(@map_extent))",
    )
    settings = node(
        "settings",
        _text(ink, points, panel),
        node("text-format", multilineAlign=0),
        placement,
        node("rendering", drawLabels=True, displayAll=True, obstacle=False, zIndex=1),
    )
    # A click on the map is meant for what lies beneath.
    flags = node("flags", node("Identifiable", False), node("Removable", True))
    labels = node("labeling", settings, type="simple")
    return _qml(flags, node("renderer-v2", type="nullSymbol"), labels)


def backdrop_style(name: str) -> Node:
    if name == "countries":
        names = _labels(style.BORDER, 10, bold=False, priority="5")
        return _qml(node("renderer-v2", type="nullSymbol"), names)
    symbol = {
        "land": lambda: _fill(Symbol("", style.LAND, 1, style.LAND, 0), "0"),
        "coast": lambda: _line(style.COAST, 1.4, "solid"),
        "borders": lambda: _line(style.BORDER, 1.2, "dash"),
        "places": lambda: _marker(Symbol("", style.PLACE, 1, "#ffffff", 0.8), "0", 5),
    }[name]()
    renderer = node("renderer-v2", node("symbols", symbol), type="singleSymbol")
    labels = _labels(style.PLACE, 8, bold=False, priority="3")
    return _qml(renderer, labels if name == "places" else None)


def raster_style(raster: Raster, scale: Scale) -> Node:
    if scale.edges:
        # QGIS's classes include their upper ends, and a margin of 0 must be in the class above.
        tops = [*(edge - 1e-9 for edge in scale.edges), math.inf]
        classes = dict(zip(tops, scale.colours, strict=True))
        labels = scale.class_labels(raster.unit)
        return _shaded(classes, raster.unit, style.HEAT_OPACITY, labels=labels, kind="DISCRETE")
    values = np.linspace(scale.low, scale.high, len(scale.colours))
    stops = dict(zip(values.tolist(), scale.colours, strict=True))
    if scale.names:
        numbered = {float(round(value)): colour for value, colour in stops.items()}
        return _shaded(numbered, "", style.HEAT_OPACITY, labels=scale.names, kind="EXACT")
    return _shaded(stops, raster.unit, style.HEAT_OPACITY)


def zero_line_style() -> Node:
    """QGIS draws contours at an interval. No margin is so large that a second one shows."""
    renderer = node(
        "rasterrenderer",
        node("symbols", _line(style.CRITERION_LINE, 1.2, "solid", "contour")),
        type="contour",
        band=1,
        opacity=1,
        downscale=1,
        **{"contour-interval": 10_000, "contour-index-interval": 0},
    )
    return _qml(node("pipe", renderer))


def tiles_style() -> Node:
    renderer = node("rasterrenderer", type="singlebandcolordata", band=1, opacity=1)
    return _qml(node("pipe", renderer))


def hillshade_style() -> Node:
    stops = {float(value): colour for value, colour in SHADE_STOPS.items()}
    return _shaded(stops, "", 1, resampling="bilinear")


def relief_style(relief: Raster) -> Node:
    """Water is minus infinity, so it takes the colour of the lowest stop."""
    heights_m = relief.values[np.isfinite(relief.values)]
    low, high = float(heights_m.min(initial=0)), float(heights_m.max(initial=1))
    stops = {low - 1: style.SEA, low: style.LAND, high: style.SHADOW}
    return _shaded(stops, relief.unit, 1)


def _rule(layer: Layer, symbols: Symbols, index: int) -> str:
    """The expression that picks the same features as `symbols.of_feature` does."""
    column = _quoted(layer.value_column)
    span = symbols.classes[index].span
    if is_margin(layer) and span is None:
        return f"{column} IS NULL"
    if is_margin(layer) and span is not None:
        return f"{column} >= {span[0]:g} AND {column} < {span[1]:g}"
    if span is None:
        above_zero = symbols.classes[1].span and symbols.classes[1].span[0] == 0
        return f"{column} IS NULL" + (f" OR {column} = 0" if above_zero else "")
    first = index == 0 or (index == 1 and span[0] != 0 and symbols.classes[0].span is None)
    return f"{column} {'>=' if first else '>'} {span[0]!r} AND {column} <= {span[1]!r}"


def _quoted(column: str | None) -> str:
    return '"{}"'.format(str(column).replace('"', '""'))


def _qml(*parts: Node | None) -> Node:
    labelled = any(part is not None and part.tag == "labeling" for part in parts)
    # QGIS would otherwise simplify shapes to the screen, which can drop a zone's small parts.
    return node("qgis", *parts, version=VERSION, labelsEnabled=labelled, simplifyDrawingHints=0)


def _colour(colour: str, opacity: float = 1) -> str:
    return ",".join(map(str, (*style.rgb(colour), round(255 * opacity))))


def _symbol(kind: str, name: str, painter: str, /, **properties: object) -> Node:
    options = [
        node("Option", name=key, value=value, type="QString") for key, value in properties.items()
    ]
    layer = node("layer", node("Option", *options, type="Map"), class_=painter, enabled=True)
    return node("symbol", layer, type=kind, name=name, alpha=1, clip_to_extent=True)


def _fill(symbol: Symbol, name: str, *, edged: bool = True) -> Node:
    return _symbol(
        "fill",
        name,
        "SimpleFill",
        color=_colour(symbol.colour, 1 if symbol.hatched else symbol.opacity),
        style="b_diagonal" if symbol.hatched else "solid" if symbol.opacity else "no",
        outline_color=_colour(symbol.edge),
        outline_style=_dashes(symbol) if edged else "no",
        outline_width=round(symbol.width * _MM_PER_PIXEL, 2),
        outline_width_unit="MM",
        joinstyle="round",
    )


def _cut_fill(symbol: Symbol, name: str) -> Node:
    """Where a shape was split at the antimeridian or closed along a pole, the cut is no edge."""
    (edges,) = _symbol(
        "fill", name, "GeometryGenerator", SymbolType="Line", geometryModifier=_TRUE_EDGES
    )
    # A symbol within another is named for its parent, and for the parent's layer that holds it.
    edges.append(_line(symbol.edge, symbol.width, _dashes(symbol), f"@{name}@1"))
    filled = _fill(symbol, name, edged=False)
    filled.append(edges)
    return filled


def _dashes(symbol: Symbol) -> str:
    return "dash" if symbol.dashed else "solid"


def _marker(symbol: Symbol, name: str, size: float = 12) -> Node:
    return _symbol(
        "marker",
        name,
        "SimpleMarker",
        name="star" if symbol.star else "circle",
        color=_colour(symbol.colour, symbol.opacity),
        outline_color=_colour(symbol.edge),
        outline_width=round(symbol.width * _MM_PER_PIXEL, 2),
        size=round((1.7 if symbol.star else 1) * size * _MM_PER_PIXEL, 2),
        size_unit="MM",
    )


def _stroke(symbol: Symbol, name: str) -> Node:
    return _line(symbol.edge, symbol.width, "solid", name)


def _line(colour: str, width: float, dashes: str, name: str = "0") -> Node:
    millimetres = round(width * _MM_PER_PIXEL, 2)
    return _symbol(
        "line",
        name,
        "SimpleLine",
        line_color=_colour(colour),
        line_width=millimetres,
        line_style=dashes,
    )


def _labels(colour: str, points: float, *, bold: bool, priority: str) -> Node:
    """`priority` is an expression, from 0 to 10, for which names stay when there is no room."""
    halo = node(
        "text-buffer",
        bufferDraw=True,
        bufferSize=0.8,
        bufferSizeUnits="MM",
        bufferColor=_colour("#ffffff"),
        bufferOpacity=0.85,
    )
    # Placement 6 tries the corners around a point in a cartographer's order.
    placement = node("placement", placement=6, dist=0.6, distUnits="MM", offsetType=1)
    rendering = node("rendering", drawLabels=True, obstacle=True)
    computed = _computed("Priority", priority), _computed("Bold", str(bold).lower())
    collection = node("Option", *computed, name="properties", type="Map")
    properties = node("Option", collection, type="Map")
    text = _text(colour, points, halo)
    settings = node("settings", text, placement, rendering, node("dd_properties", properties))
    return node("labeling", settings, type="simple")


def _computed(name: str, expression: str) -> Node:
    return node(
        "Option",
        node("Option", name="active", value="true", type="bool"),
        node("Option", name="expression", value=expression, type="QString"),
        node("Option", name="type", value=3, type="int"),
        name=name,
        type="Map",
    )


def _text(colour: str, points: float, behind: Node) -> Node:
    return node(
        "text-style",
        behind,
        fieldName="name",
        isExpression=False,
        allowHtml=False,
        fontSize=points,
        fontSizeUnit="Point",
        textColor=_colour(colour),
        textOpacity=1,
        fontWeight=NORMAL_WEIGHT,
    )


def _shaded(
    stops: dict[float, str],
    unit: str,
    opacity: float,
    *,
    resampling: str = "nearestNeighbour",
    labels: Sequence[str] = (),
    kind: str = "INTERPOLATED",
) -> Node:
    low, high = min(stops), max(filter(math.isfinite, stops))
    labels = labels or [f"{value:.4g} {unit}".strip() for value in stops]
    items = [
        node("item", value=value, color=colour, alpha=255, label=label)
        for (value, colour), label in zip(stops.items(), labels, strict=False)
    ]
    legend = node(
        "rampLegendSettings",
        suffix=f" {unit}",
        useContinuousLegend=True,
        orientation=2,
        direction=0,
    )
    ramp = node(
        "colorrampshader",
        *items,
        legend,
        colorRampType=kind,
        classificationMode=1,
        clip=False,
        minimumValue=low,
        maximumValue=high,
    )
    renderer = node(
        "rasterrenderer",
        node("rastershader", ramp),
        type="singlebandpseudocolor",
        band=1,
        opacity=opacity,
        alphaBand=-1,
        classificationMin=low,
        classificationMax=high,
    )
    resampler = node("rasterresampler", maxOversampling=2, zoomedInResampler=resampling)
    return _qml(node("pipe", renderer, resampler))
