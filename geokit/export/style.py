"""The colours and colour scales that the web map, the figures, QGIS and KML all share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle, islice, pairwise

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats, Integers
from geokit.result import Quantity

# From harmless to harmful. Lightness falls all the way, so the order survives any colour blindness
# and a grey printer. It has no blue or green, which would read as sea or land, and its harmless end
# lets both show through.
HEAT = ("#ffffff", "#fff3c4", "#fedc7c", "#fdb04a", "#f67a34", "#dc3f2a", "#a5122f", "#5c0a33")
HEAT_OPACITY = 0.7
# Margins, from the most negative. The step at zero is the largest.
MARGIN_EDGES_DB = (-20.0, -10.0, 0.0, 10.0, 20.0)
MARGINS = ("#5c0a33", "#b3152d", "#ef5a2c", "#fedc7c", "#fff3c4", "#ffffff")
# The same for lines and points, on which pale colours would be lost.
MARGIN_GRADES = {-10.0: "#7a0c2e", 0.0: "#e8391d", 10.0: "#4f9d8f", math.inf: "#14594f"}
# Differences, from less interference through no change to more.
DIFFERENCES = ("#542788", "#9a86c4", "#d8d0ea", "#ffffff", "#fedc9c", "#f6923a", "#b3400a")
CRITERION_LINE = "#111111"
# Zones that are hatched over a heatmap, whose own colours are warm.
HATCHED_ZONES = ("#2b1a8f", "#00695c", "#1d2733", "#0b4f9e", "#6a3d9a")
VERDICTS = {
    "compliant": "#1b6e3c",
    "coordination-not-required": "#1b6e3c",
    "not-compliant": "#b3152d",
    "coordination-required": "#b4500a",
    "restricted": "#b4500a",
    "not-assessed": "#5b3a9e",
    "no-criterion": "#39434d",
}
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
CONTOURS_OVER_HEAT = ("#00a08a", "#0a72c4", "#3d2fb5", "#14093f")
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
FAILING = ("#ff2a1a", "#ff5fd2")
FAILING_NAME = "#c00018"
CAUTION = "#7a4200"
INK = "#1d2733"
SEA = "#b4d5ea"
LAND = "#efece4"
# The hillshade runs from full shadow to full light. Level ground is LAND.
SHADOW, LIGHT = "#7d7a78", "#ffffff"
COAST = "#16405c"
BORDER = "#6f6478"
PLACE = "#39434d"
_MOST_KINDS = 2000
_STEPPED_STOPS = 256


@dataclass(frozen=True)
class Scale:
    """A raster's colours, evenly spaced from `low` to `high`. Beyond, they stay the same.

    With `names`, each whole number from 1 has a colour and a name of its own. With `edges`, each
    colour is a class. A value on an edge is in the higher class, so a margin of 0 passes.
    `jump` is a criterion's level, and a level beside it that is clear of the jump to red.
    """

    low: float
    high: float
    colours: tuple[str, ...]
    ticks: list[float]
    names: tuple[str, ...] = ()
    edges: tuple[float, ...] = ()
    jump: tuple[float, float] | None = None

    def class_labels(self, unit: str) -> list[str]:
        return span_labels(self.edges, unit)

    def paint(self, values: Floats) -> Integers:
        """Red, green, blue and opacity as bytes. NaN is clear."""
        count = len(self.colours) if self.names or self.edges else 256
        table = np.zeros((count + 1, 4), np.uint8)
        table[:-1, :3], table[:-1, 3] = blend(self.colours, np.linspace(0, 1, count)), 255
        if self.jump:
            # Otherwise a cell that just passes is red, though it lies outside the zone.
            values = np.where(
                (values > min(self.jump)) & (values < max(self.jump)), self.jump[1], values
            )
        place = np.clip((values - self.low) * ((count - 1) / (self.high - self.low)), 0, count - 1)
        if self.edges:
            place = np.searchsorted(self.edges, values, side="right")
        place[np.isnan(values)] = count
        words = table.view(np.uint32).take(np.rint(place).astype(np.uint16))
        return words.view(np.uint8).reshape(*values.shape, 4)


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
    if raster.is_margin:
        return Scale(-30, 30, MARGINS, list(MARGIN_EDGES_DB), edges=MARGIN_EDGES_DB)
    stride = max(1, int(math.sqrt(raster.values.size / 250_000)))
    sample = np.atleast_2d(raster.values)[::stride, ::stride]
    sample = sample[np.isfinite(sample)]
    if raster.is_difference:
        changes = np.abs(sample[sample != 0])
        half = round_step(float(np.percentile(changes, 90)) / 5) if len(changes) else 1
        if raster.unit == "dB" and half >= 1:
            half = 2.5  # Then 3 dB shows, and steps of 5, 6 or 10 dB do not flicker on an edge.
        edges = tuple(round(count * half, 10) for count in range(-5, 6, 2))
        colours = DIFFERENCES[::-1] if raster.harmful == "low" else DIFFERENCES
        return Scale(-7 * half, 7 * half, colours, list(edges), edges=edges)
    # The harmful end matters, so less is cut from it.
    percents = (0.3, 98) if raster.harmful == "low" else (2, 99.7)
    ends = [*(np.percentile(sample, percents) if len(sample) else [0]), *raster.marks.values()]
    step = round_step(float(max(ends) - min(ends)) / 6 or 1)
    first = math.floor(min(ends) / step)
    last = max(math.ceil(max(ends) / step), first + 1)
    ticks = [round(count * step, 10) for count in range(first, last + 1)]
    heat: tuple[str, ...] = HEAT[::-1] if raster.harmful == "low" else HEAT
    if len(raster.marks) != 1:
        return Scale(ticks[0], ticks[-1], heat, ticks)
    [level], extent = raster.marks.values(), ticks[-1] - ticks[0]
    heat = _with_step(heat, (level - ticks[0]) / extent, raster.harmful)
    clear = level + (2 if raster.harmful == "low" else -2) * extent / (_STEPPED_STOPS - 1)
    return Scale(ticks[0], ticks[-1], heat, ticks, jump=(level, clear))


def _with_step(colours: tuple[str, ...], at: float, harmful: str) -> tuple[str, ...]:
    """The colours jump to red at a criterion. The jump has a width, which is on the safe side."""
    along = np.linspace(0, 1, _STEPPED_STOPS)
    at += -along[1] if harmful == "high" else along[1]
    before, after = (0.42, 0.64) if harmful == "high" else (0.36, 0.58)
    share = np.where(
        along < at,
        np.interp(along, [0, max(at, 0)], [0, before]),
        np.interp(along, [min(at, 1), 1], [after, 1]),
    )
    return tuple("#" + bytes(each).hex() for each in blend(colours, share))


def span_labels(edges: Sequence[float], unit: str) -> list[str]:
    """One for each class that some edges make."""
    between = [f"{low:g} to {high:g} {unit}" for low, high in pairwise(edges)]
    labels = [f"Under {edges[0]:g} {unit}", *between, f"{edges[-1]:g} {unit} or more"]
    return [label.replace("-", "−") for label in labels]


def round_step(at_least: float) -> float:
    """The next 1, 2 or 5 times a power of ten."""
    decade = 10.0 ** math.floor(math.log10(at_least))
    return next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= at_least)
