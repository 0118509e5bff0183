"""The colours and symbols that the web map, the figures, QGIS and KML all share."""

import math
from dataclasses import dataclass, field, replace
from itertools import cycle, islice, pairwise

import numpy as np
import shapely
from numpy.typing import ArrayLike

from geokit.arrays import Floats, Integers
from geokit.result import Layer, Quantity

# From harmless to harmful. Lightness falls all the way, so the order survives any colour blindness
# and a grey printer. Zones are warm, which stays distinct from it.
HEAT = ("#fbfbe3", "#e2f1c1", "#b4dfb9", "#7cc7bd", "#48a6c2", "#3080b8", "#2c58a3", "#232f7a")
HEAT_OPACITY = 0.7
ZONES = (
    "#e8491d",
    "#f5a623",
    "#8e1b6b",
    "#f48fb1",
    "#7a4a12",
    "#ffd92f",
    "#9e1218",
    "#c9a0dc",
    "#4d4d4d",
    "#d9b98c",
)
OUTLINES = ("#1d2733", "#5b3a9e", "#00695c", "#0b4f9e", "#6d4c41", "#ad1457")
CONTOURS = ("#f0a500", "#f47b20", "#e8391d", "#a50f3c")
GRADES = ("#fbe4ef", "#f5b3d4", "#e377b8", "#b93a9b", "#7a1177", "#3f0048")
# For things that are numbered and have no order. Neighbours in the list differ in lightness too.
KINDS = (
    "#0072b2",
    "#f0e442",
    "#009e73",
    "#56b4e9",
    "#6a3d9a",
    "#e69f00",
    "#333333",
    "#cc79a7",
    "#8c510a",
    "#b2df8a",
    "#bbbbbb",
)
FAILING = ("#ffe600", "#ff9bdd")
INK = "#1d2733"
SEA = "#dce8ef"
LAND = "#efece4"
# The hillshade runs from full shadow to full light. Level ground is LAND.
SHADOW, LIGHT = "#7d7a78", "#ffffff"
COAST = "#4f6b7d"
BORDER = "#6f6478"
PLACE = "#39434d"
_BOTTOM_TO_TOP = ("block", "contour", "zone", "outline", "link", "station")
_MOST_NAMED = 12
_MOST_KINDS = 2000


@dataclass(frozen=True)
class Scale:
    """A raster's colours, evenly spaced from `low` to `high`. Beyond, they stay the same.

    With `names`, each whole number from 1 has a colour and a name of its own.
    """

    low: float
    high: float
    colours: tuple[str, ...]
    ticks: list[float]
    names: tuple[str, ...] = ()

    def paint(self, values: Floats) -> Integers:
        """Red, green, blue and opacity as bytes. NaN is clear."""
        count = len(self.colours) if self.names else 256
        table = np.zeros((count + 1, 4), np.uint8)
        table[:-1, :3], table[:-1, 3] = blend(self.colours, np.linspace(0, 1, count)), 255
        place = np.clip((values - self.low) * ((count - 1) / (self.high - self.low)), 0, count - 1)
        place[np.isnan(place)] = count
        words = table.view(np.uint32).take(np.rint(place).astype(np.uint16))
        return words.view(np.uint8).reshape(*values.shape, 4)


@dataclass(frozen=True)
class Symbol:
    """How one class of features is drawn. Widths are in screen pixels.

    The class is the features with this `name`, or those whose value is in `span`, or else all.
    """

    label: str
    colour: str
    opacity: float
    edge: str
    width: float
    dashed: bool = False
    name: str | None = None
    span: tuple[float, float] | None = None


@dataclass(frozen=True)
class Symbols:
    """A layer's symbols, and the one that each feature takes."""

    classes: list[Symbol]
    of_feature: Integers = field(repr=False)


def blend(colours: tuple[str, ...], share: ArrayLike) -> Integers:
    """Red, green and blue at shares of the way along evenly spaced colours."""
    stops = np.array([rgb(colour) for colour in colours])
    along = np.linspace(0, 1, len(colours))
    channels = [np.interp(np.asarray(share, float), along, stop) for stop in stops.T]
    return np.rint(np.stack(channels, axis=-1)).astype(np.uint8)


def rgb(colour: str) -> tuple[int, ...]:
    return tuple(bytes.fromhex(colour[1:]))


def scale_for(raster: Quantity) -> Scale:
    """Round limits that take in the marks and nearly all the values."""
    if 0 < len(raster.names) <= _MOST_KINDS:
        count = max(len(raster.names), 2)
        return Scale(1, count, tuple(islice(cycle(KINDS), count)), [1, count], raster.names)
    stride = max(1, int(math.sqrt(raster.values.size / 250_000)))
    sample = np.atleast_2d(raster.values)[::stride, ::stride]
    sample = sample[np.isfinite(sample)]
    # The harmful end matters, so less is cut from it.
    percents = (0.3, 98) if raster.harmful == "low" else (2, 99.7)
    ends = [*(np.percentile(sample, percents) if len(sample) else [0]), *raster.marks.values()]
    step = round_step(float(max(ends) - min(ends)) / 6 or 1)
    first = math.floor(min(ends) / step)
    last = max(math.ceil(max(ends) / step), first + 1)
    ticks = [round(count * step, 10) for count in range(first, last + 1)]
    return Scale(ticks[0], ticks[-1], HEAT[::-1] if raster.harmful == "low" else HEAT, ticks)


def round_step(at_least: float) -> float:
    """The next 1, 2 or 5 times a power of ten."""
    decade = 10.0 ** math.floor(math.log10(at_least))
    return next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= at_least)


def symbols_for(layers: dict[str, Layer], zone_opacity: float = 0.8) -> dict[str, Symbols]:
    """Each layer's symbols. No two zones share a colour while there are colours to spare."""
    zone_colours, outlines = cycle(ZONES), cycle(OUTLINES)
    station_colours = zip(cycle(OUTLINES), cycle(FAILING))
    found = {}
    for name, layer in layers.items():
        features = layer.features
        names = list(dict.fromkeys(features["name"].dropna())) if "name" in features else []
        by_name = 0 < len(names) == len(features) and len(names) <= _MOST_NAMED
        labels = names if by_name else [layer.title]
        if layer.kind == "zone":
            fills = zip(labels, zone_colours, strict=False)
            classes = [
                Symbol(label, fill, zone_opacity, _darker(fill), 0.5) for label, fill in fills
            ]
        elif layer.kind == "contour":
            # Levels each need a colour. Beyond a dozen stations, a legend of them tells nothing.
            by_name = by_name or bool(layer.value_column and 0 < len(names) == len(features))
            labels = names if by_name else labels
            fills = zip(labels, _along(CONTOURS, len(labels)), strict=True)
            classes = [Symbol(label, fill, 0, fill, 0.8) for label, fill in fills]
        elif layer.kind == "outline":
            edges = zip(labels, outlines, strict=False)
            classes = [Symbol(label, edge, 0, edge, 1.8, edge != INK) for label, edge in edges]
        elif layer.class_column:
            found[name] = _classed(layer, *next(station_colours))
            continue
        elif layer.value_column:
            found[name] = _graded(layer)
            continue
        elif layer.kind == "link":
            by_name = False
            classes = [Symbol(layer.title, OUTLINES[1], 0, OUTLINES[1], 1)]
        else:
            by_name = False
            fill, opacity = (INK, 1.0) if layer.kind == "station" else (GRADES[1], 0.5)
            classes = [Symbol(layer.title, fill, opacity, "#ffffff", 1.5)]
        if by_name:
            named = [replace(symbol, name=symbol.label) for symbol in classes]
            found[name] = Symbols(named, np.arange(len(features)))
        else:
            found[name] = Symbols(classes, np.zeros(len(features), np.int64))
    return found


def _classed(layer: Layer, colour: str, failing: str) -> Symbols:
    """Each layer has its own colour, which rings what fails. What was not judged is hollow."""
    looks = dict.fromkeys(["passes, as far as examined", "out of sight"], ("#ffffff", colour))
    looks["fails"] = failing, colour
    words, of_feature = np.unique(
        layer.features[layer.class_column].to_numpy(str), return_inverse=True
    )
    if layer.kind == "link":
        edges = zip(words, cycle(OUTLINES), strict=False)
        lines = [
            (str(word), *((ZONES[0], 3.5) if word == "fails" else (edge, 1.6)))
            for word, edge in edges
        ]
        classes = [
            Symbol(f"{layer.title}: {word}", edge, 0, edge, width, name=word)
            for word, edge, width in lines
        ]
        return Symbols(classes, of_feature)
    classes = [
        Symbol(f"{layer.title}: {word}", fill, 1, edge, 1.5, name=str(word))
        for word in words
        for fill, edge in [looks.get(word, (colour, "#ffffff"))]
    ]
    return Symbols(classes, of_feature)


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
    classes = [
        Symbol(f"{a:g} to {b:g} {layer.unit}".strip(), fill, 0.85, "#6b6259", 0.4, span=(a, b))
        for (a, b), fill in zip(spans, _along(grades, len(spans)), strict=True)
    ]
    of_feature = np.clip(np.searchsorted(edges, values) - 1, 0, len(spans) - 1)
    # Nothing at all, as from an excluded block, is not the same as very little.
    hollow = ~np.isfinite(values) | ((values == 0) & (edges[0] == 0))
    if hollow.any():
        classes.insert(0, Symbol("None", "#ffffff", 0, "#6b6259", 0.4))
        of_feature = np.where(hollow, 0, of_feature + 1)
    if layer.kind == "link":  # A line has only its edge.
        classes = [replace(each, edge=each.colour, opacity=0, width=1.6) for each in classes]
    return Symbols(classes, of_feature)


def _along(colours: tuple[str, ...], count: int) -> list[str]:
    return ["#" + bytes(each).hex() for each in blend(colours, np.linspace(1, 0, count)[::-1])]


def _darker(colour: str) -> str:
    return "#" + bytes(round(0.62 * channel) for channel in rgb(colour)).hex()


def drawing_rank(layer: Layer) -> tuple[int, float]:
    """Sorts layers from the bottom up. A small zone lies over a large one, which would hide it."""
    size = shapely.area(layer.features.geometry.to_numpy()).sum() if layer.kind == "zone" else 0
    return _BOTTOM_TO_TOP.index(layer.kind), -size
