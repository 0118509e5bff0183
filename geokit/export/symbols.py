"""How each layer's features are drawn, in the web map, the figures, QGIS and KML alike."""

import math
from dataclasses import dataclass, field, replace
from itertools import cycle, pairwise

import numpy as np
import shapely

from geokit.arrays import Booleans, Integers
from geokit.export.style import (
    CONTOURS,
    CONTOURS_OVER_HEAT,
    FAILING,
    GRADES,
    HATCHED_ZONES,
    INK,
    MARGIN_GRADES,
    OUTLINES,
    ZONES,
    blend,
    rgb,
    round_step,
    span_labels,
)
from geokit.result import Layer
from geokit.result.station_verdicts import FAILING_WORDS, MARGINAL, NEAR, NOT_ASSESSED

_BOTTOM_TO_TOP = ("block", "contour", "zone", "outline", "link", "station")
_MOST_NAMED = 12
_VAST_DB = 1e9  # For infinity, which JSON lacks.
_HOLLOW = (NOT_ASSESSED, "undecided", "passes, as far as examined", "out of sight", "outside")
_LINK_LOOKS = {
    **dict.fromkeys(FAILING_WORDS, (ZONES[0], 3.5)),
    NOT_ASSESSED: (OUTLINES[1], 2.2),
    "passes": (OUTLINES[2], 1.6),
    "proposed": ("#0072b2", 4.5),
    "worst": (INK, 2.2),
}


@dataclass(frozen=True)
class Symbol:
    """How one class of features is drawn. Widths are in screen pixels.

    The class is the features with this `name`, or those whose value is in `span`, or else all. A
    `hatched` area has diagonal lines in its `edge` colour, and `opacity` is for formats that cannot
    draw those. A `star` is a point's shape.
    """

    label: str
    colour: str
    opacity: float
    edge: str
    width: float
    dashed: bool = False
    name: str | None = None
    span: tuple[float, float] | None = None
    failing: bool = False
    hatched: bool = False
    star: bool = False


@dataclass(frozen=True)
class Symbols:
    """A layer's symbols, and the one that each feature takes.

    A legend puts the `heading` over labels that do not say what they are, such as spans of numbers.
    """

    classes: list[Symbol]
    of_feature: Integers = field(repr=False)
    heading: str = ""

    @property
    def failing(self) -> Booleans:
        """Which features fail. They are drawn over the others, and named before them."""
        return np.array([each.failing for each in self.classes])[self.of_feature]


def symbols_for(layers: dict[str, Layer], over_heatmap: bool) -> dict[str, Symbols]:
    """Each layer's symbols. No two zones share a colour while there are colours to spare."""
    zone_colours = cycle(HATCHED_ZONES if over_heatmap else ZONES)
    # Over a heatmap, black is kept for the line of the criterion.
    solid = OUTLINES[3] if over_heatmap else INK
    outlines = cycle([solid, *(each for each in OUTLINES if each not in (solid, INK))])
    # Black is the plain station's, for which a station that passes must not be taken.
    is_black_taken = any(map(_is_plain_station, layers.values()))
    fills_left = [each for each in OUTLINES if not (is_black_taken and each == INK)]
    station_colours = zip(cycle(fills_left), cycle(FAILING))
    found = {}
    for name, layer in layers.items():
        features = layer.features
        names = list(dict.fromkeys(features["name"].dropna())) if "name" in features else []
        by_name = 0 < len(names) == len(features) and len(names) <= _MOST_NAMED
        labels = names if by_name else [layer.title]
        if layer.kind == "zone":
            fills = zip(labels, zone_colours, strict=False)
            classes = [
                Symbol(label, fill, 0.25, fill, 0.9, hatched=True)
                if over_heatmap
                else Symbol(label, fill, 0.5, _darker(fill), 0.5)
                for label, fill in fills
            ]
        elif layer.kind == "contour":
            # Levels each need a colour. Beyond a dozen stations, a legend of them tells nothing.
            by_name = by_name or bool(layer.value_column and 0 < len(names) == len(features))
            labels = names if by_name else labels
            colours, width = (CONTOURS_OVER_HEAT, 1.2) if over_heatmap else (CONTOURS, 0.8)
            fills = zip(labels, _along(colours, len(labels)), strict=True)
            classes = [Symbol(label, fill, 0, fill, width) for label, fill in fills]
        elif layer.kind == "outline":
            edges = zip(labels, outlines, strict=False)
            classes = [Symbol(label, edge, 0, edge, 1.8, edge != solid) for label, edge in edges]
        elif layer.is_worst_point:
            by_name = False
            classes = [Symbol(layer.title, "#00e5ff", 1, INK, 1.2, star=True)]
        elif layer.class_column:
            found[name] = _classed(layer, *next(station_colours))
            continue
        elif layer.value_column:
            found[name] = _margins(layer) if is_margin(layer) else _graded(layer)
            continue
        elif layer.kind == "link":
            by_name = False
            # In purple, a plain line would pass for the worst grade of another.
            classes = [Symbol(layer.title, OUTLINES[2], 0, OUTLINES[2], 1)]
        else:
            by_name = False
            fill, opacity = (INK, 1.0) if layer.kind == "station" else (GRADES[1], 0.5)
            classes = [Symbol(layer.title, fill, opacity, "#ffffff", 1.5)]
        if by_name:
            named = [replace(symbol, name=symbol.label) for symbol in classes]
            titled = all(layer.title.casefold() in str(each).casefold() for each in labels)
            found[name] = Symbols(named, np.arange(len(features)), "" if titled else layer.title)
        else:
            found[name] = Symbols(classes, np.zeros(len(features), np.int64))
    return found


def _is_plain_station(layer: Layer) -> bool:
    is_marked = layer.class_column or layer.value_column or layer.is_worst_point
    return layer.kind == "station" and layer.visible and not is_marked


def _classed(layer: Layer, colour: str, failing: str) -> Symbols:
    """Each layer has its own colour, which rings what fails. What was not judged is hollow."""
    looks = dict.fromkeys(_HOLLOW, ("#ffffff", colour))
    looks |= dict.fromkeys(FAILING_WORDS, (failing, colour))
    looks |= {MARGINAL: (ZONES[1], colour), NEAR: (GRADES[1], colour)}
    words, of_feature = np.unique(
        layer.features[layer.class_column].to_numpy(str), return_inverse=True
    )
    classes = []
    for word, line_colour in zip(map(str, words), cycle(OUTLINES), strict=False):
        label, fails = f"{layer.title}: {layer.class_labels.get(word, word)}", word in FAILING_WORDS
        if layer.kind == "link":
            edge, width = _LINK_LOOKS.get(word, (line_colour, 1.6))
            classes.append(Symbol(label, edge, 0, edge, width, name=word, failing=fails))
        else:
            fill, edge = looks.get(word, (colour, "#ffffff"))
            classes.append(Symbol(label, fill, 1, edge, 1.5, name=word, failing=fails))
    return Symbols(classes, of_feature)


def is_margin(layer: Layer) -> bool:
    return str(layer.value_column).endswith("margin_db")


def _margins(layer: Layer) -> Symbols:
    """Classes on each side of zero. Unlike other spans, these include their lower ends."""
    values = layer.features[layer.value_column].to_numpy(float)
    edges = list(MARGIN_GRADES)[:-1]
    spans = pairwise([-_VAST_DB, *edges, _VAST_DB])
    classes = []
    for label, fill, span in zip(
        span_labels(edges, "dB"), MARGIN_GRADES.values(), spans, strict=True
    ):
        failing = span[1] <= 0
        symbol = Symbol(label, fill, 0.9, "#ffffff", 0.8, span=span, failing=failing)
        if layer.kind == "link":
            symbol = replace(symbol, edge=fill, opacity=0, width=2.8 if failing else 1.4)
        classes.append(symbol)
    of_feature = np.searchsorted(edges, values, side="right")
    if (blank := np.isnan(values)).any():
        classes.insert(0, Symbol(layer.blank_label, "#ffffff", 0, "#6b6259", 1.0))
        of_feature = np.where(blank, 0, of_feature + 1)
    return Symbols(classes, of_feature, layer.title)


def _graded(layer: Layer) -> Symbols:
    """Classes of a value: by powers of ten where it spreads widely, as shares do."""
    values = layer.features[layer.value_column].to_numpy(float)
    known = values[np.isfinite(values)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 0.0)
    positive = known[known > 0]
    if low >= 0 and len(positive) and high > 30 * np.median(positive):
        top = math.ceil(math.log10(high))
        edges = [0.0, *(10.0**power for power in range(top - 4, top + 1))]
    else:
        step = round_step((high - low) / 5 or 1)
        first = math.floor(low / step)
        last = max(math.ceil(high / step), first + 1)
        edges = [round(count * step, 10) for count in range(first, last + 1)]
    spans = list(pairwise(edges))
    grades = GRADES[2:] if layer.kind == "link" else GRADES  # A pale line would be lost.
    grades = grades[::-1] if layer.harmful == "low" else grades
    classes = [
        Symbol(f"{a:g} to {b:g} {layer.unit}".strip(), fill, 0.85, "#6b6259", 0.4, span=(a, b))
        for (a, b), fill in zip(spans, _along(grades, len(spans)), strict=True)
    ]
    of_feature = np.clip(np.searchsorted(edges, values) - 1, 0, len(spans) - 1)
    if low == high:
        classes[0] = replace(classes[0], label=f"{low:.4g} {layer.unit}".strip())
    # Nothing at all, as from an excluded block, is not the same as very little.
    blank, zero = ~np.isfinite(values), (values == 0) & (edges[0] == 0)
    if (hollow := blank | zero).any():
        words = [layer.blank_label] if blank.any() else []
        if zero.any():
            words.append(f"0 {layer.unit}".strip())
        width = 1.0 if layer.kind == "station" else 0.4
        classes.insert(0, Symbol(", or ".join(words), "#ffffff", 0, "#6b6259", width))
        of_feature = np.where(hollow, 0, of_feature + 1)
    if layer.kind == "link":  # A line has only its edge.
        classes = [replace(each, edge=each.colour, opacity=0, width=2.4) for each in classes]
    return Symbols(classes, of_feature, layer.title)


def _along(colours: tuple[str, ...], count: int) -> list[str]:
    return ["#" + bytes(each).hex() for each in blend(colours, np.linspace(1, 0, count)[::-1])]


def _darker(colour: str) -> str:
    return "#" + bytes(round(0.62 * channel) for channel in rgb(colour)).hex()


def is_cut(layer: Layer) -> bool:
    """Whether a shape may be split at the antimeridian or closed along a pole. That is no edge."""
    west, south, east, north = layer.features.total_bounds
    return bool(max(-west, east) >= 180 or max(-south, north) >= 90)


def drawing_rank(layer: Layer) -> tuple[int, float]:
    """Sorts layers from the bottom up. A small zone lies over a large one, which would hide it."""
    size = shapely.area(layer.features.geometry.to_numpy()).sum() if layer.kind == "zone" else 0
    return _BOTTOM_TO_TOP.index(layer.kind), -size
