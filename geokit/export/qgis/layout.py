"""The project's print layout: an A4 sheet with the verdict, the map, its legend and its limits."""

import math
from collections.abc import Iterable

import shapely

from geokit.export import style
from geokit.export.drawing import Drawing
from geokit.export.markup import Node, node
from geokit.export.qgis.fonts import layout_font
from geokit.export.wording import findings_of
from geokit.result.notices import limits_of

NAME = "Result on A4"
# In millimetres.
_WIDTH, _HEIGHT, _MARGIN, _LEGEND, _GAP, _LEAST_MAP = 297.0, 210.0, 10.0, 72.0, 2.0, 70.0
_ACROSS = _WIDTH - 2 * _MARGIN
_MM_PER_POINT = 25.4 / 72
_PAGE, _MAP, _LABEL, _KEY, _SCALE_BAR = 65638, 65639, 65641, 65642, 65646  # QGIS's item types.
_MAP_ID = "{5d1f0a52-6f3c-4b0e-9a51-0c7e2b8d4a01}"
_MOST_LIMITS = 8
# A text, its size in points, its colour, and whether it is bold.
_Words = tuple[str, float, str, bool]


def print_layout(
    drawing: Drawing, view: shapely.Polygon, layers: Iterable[Node], legend: Iterable[Node]
) -> Node:
    """`view` is in the project's CRS. The map is locked to `layers`."""
    above, below = _heading(drawing), _foot(drawing)
    top = _MARGIN + sum(map(_height_mm, above)) + _GAP
    foot_mm = sum(map(_height_mm, below))
    # Very many words make the page longer, and not the map too small.
    size = _ACROSS - _LEGEND, max(_HEIGHT - _MARGIN - foot_mm - _GAP - top, _LEAST_MAP)
    bottom = top + size[1] + _GAP
    page = _item(_PAGE, (0, 0), (_WIDTH, bottom + foot_mm + _MARGIN), background="true")
    items = [
        _map((_MARGIN, top), size, view, layers),
        _legend((_MARGIN + size[0] + _GAP, top), (_LEGEND - _GAP, size[1]), legend),
        None if drawing.whole_world else _scale_bar((_MARGIN + 2, bottom - 15), view),
        *_labels(above, _MARGIN),
        *_labels(below, bottom),
    ]
    pages = node("PageCollection", page)
    return node("Layout", pages, *items, name=NAME, units="mm", printResolution=300)


def _heading(drawing: Drawing) -> list[_Words]:
    result = drawing.result
    words = [(result.title, 14.0, style.INK, True)]
    if conclusion := result.conclusion:
        words.append((conclusion.headline, 12, style.VERDICTS[conclusion.verdict], True))
    words.append((findings_of(result), 9, style.INK, False))
    if conclusion:
        words.append((f"Criterion: {conclusion.criterion}", 9, style.INK, False))
        words.append((f"Next step: {conclusion.next_step}", 9, style.INK, False))
    return words


def _foot(drawing: Drawing) -> list[_Words]:
    limits = limits_of(drawing.result.warnings, _MOST_LIMITS)
    credits = " · ".join([*drawing.credits, f"geokit {drawing.result.version}"])
    words = [(f"Limitation: {each}", 7.0, style.CAUTION, False) for each in limits]
    return [*words, (credits, 6, style.PLACE, False)]


def _height_mm(words: _Words) -> float:
    """QGIS wraps the text itself, so this only has to leave it enough room."""
    text, points, _, bold = words
    letter_mm = points * _MM_PER_POINT * (0.68 if bold else 0.58)
    lines = sum(math.ceil(len(line) * letter_mm / _ACROSS) for line in text.splitlines())
    return 1.3 * points * _MM_PER_POINT * max(lines, 1) + 1


def _labels(paragraphs: list[_Words], top: float) -> list[Node]:
    labels = []
    for words in paragraphs:
        text, points, colour, bold = words
        red, green, blue = style.rgb(colour)
        labels.append(
            _item(
                _LABEL,
                (_MARGIN, top),
                (_ACROSS, _height_mm(words)),
                layout_font("LabelFont", points, bold=bold),
                node("FontColor", red=red, green=green, blue=blue, alpha=255),
                # QGIS would run what stands between [% and %] as an expression.
                labelText=text.replace("[%", "[\u2060%"),
                htmlState=0,
                marginX=0,
                marginY=0,
                halign=1,
                valign=32,
            )
        )
        top += _height_mm(words)
    return labels


def _map(
    at: tuple[float, float],
    size: tuple[float, float],
    view: shapely.Polygon,
    layers: Iterable[Node],
) -> Node:
    west, south, east, north = view.bounds
    per_mm = max((east - west) / size[0], (north - south) / size[1])
    x, y, across, up = view.centroid.x, view.centroid.y, per_mm * size[0] / 2, per_mm * size[1] / 2
    red, green, blue = style.rgb(style.SEA)
    return _item(
        _MAP,
        at,
        size,
        node("BackgroundColor", red=red, green=green, blue=blue, alpha=255),
        node("Extent", xmin=x - across, xmax=x + across, ymin=y - up, ymax=y + up),
        node("LayerSet", *layers),
        uuid=_MAP_ID,
        id="Map",
        keepLayerSet="true",
        background="true",
        frame="true",
    )


def _legend(at: tuple[float, float], size: tuple[float, float], layers: Iterable[Node]) -> Node:
    styles = [
        node("style", layout_font("styleFont", points, bold=bold), name=name, **margins)
        for name, points, bold, margins in (
            ("subgroup", 7, True, {"marginTop": 2}),
            ("symbol", 7, False, {"marginTop": 0.8}),
            ("symbolLabel", 7, False, {"marginTop": 0.8, "marginLeft": 2}),
        )
    ]
    return _item(
        _KEY,
        at,
        size,
        node("styles", *styles),
        node("layer-tree-group", *layers),
        map_uuid=_MAP_ID,
        symbolWidth=6,
        symbolHeight=3,
        boxSpace=1,
        wrapChar="\n",
        resizeToContents=True,
    )


def _scale_bar(at: tuple[float, float], view: shapely.Polygon) -> Node:
    west, _, east, _ = view.bounds
    return _item(
        _SCALE_BAR,
        at,
        (60, 12),
        layout_font("scaleBarFont", 7, bold=False),
        mapUuid=_MAP_ID,
        style="Single Box",
        unitType="km",
        unitLabel="km",
        numMapUnitsPerScaleBarUnit=1,
        numUnitsPerSegment=style.round_step((east - west) / 1000 / 12),
        numSegments=2,
        numSegmentsLeft=0,
        height=1.5,
        labelBarSpace=1.5,
    )


def _item(
    kind: int, at: tuple[float, float], size: tuple[float, float], *parts: Node, **settings: object
) -> Node:
    placed = {"position": f"{at[0]:g},{at[1]:g},mm", "size": f"{size[0]:g},{size[1]:g},mm"}
    usual = {"background": "false", "frame": "false", "visibility": 1}
    return node("LayoutItem", *parts, type=kind, **placed, **usual | settings)
