"""The colours and colour scales that the web map, the figures, QGIS and KML all share."""

import math
from dataclasses import dataclass
from itertools import cycle, islice

import numpy as np
from numpy.typing import ArrayLike

from geokit.arrays import Floats, Integers
from geokit.result import Quantity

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
