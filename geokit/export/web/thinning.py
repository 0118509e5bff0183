"""Fits a result into the page's size, for display only, and never so that a zone shrinks."""

import json
import math
from collections.abc import Iterator
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from affine import Affine

from geokit.arrays import Integers
from geokit.export.drawing import Drawing
from geokit.export.ranking import FAILING, UNASSESSED, Ranking, rank_layer, rank_table
from geokit.export.symbols import Symbols
from geokit.export.warp import coarsen
from geokit.export.web.content import PAIRS_TITLE, pack_layer, pack_pairs
from geokit.export.web.packing import Packed
from geokit.export.web.quantities import pack_raster
from geokit.geo.plane import WGS84
from geokit.geo.polygons import fold_into_world, to_wgs84, trace_cells
from geokit.result import Layer

# More than these would not fit the page, and would keep a phone waiting, so they are not tried.
_MOST_CELLS = 12_000_000
_MOST_POINTS = 1_200_000
_MOST_FEATURES = 40_000
_MOST_PAIRS = 5000
_FEWEST_CELLS_ACROSS = 64

# Ever smaller versions of one raster or layer, each with a note of how it was thinned.
Versions = Iterator[tuple[Packed, str]]


def fit(drawing: Drawing, most_bytes: int) -> tuple[Packed, list[str]]:
    """The rasters, layers and pairs, with notes. The largest is thinned until all fit."""
    sources = [_raster_versions(drawing, name) for name in drawing.result.rasters]
    sources += [_layer_versions(drawing, name) for name in drawing.layers]
    pairs = drawing.result.tables.get("pairs", pd.DataFrame())
    has_pairs = len(pairs) > 0 and {"transmitter", "receiver"} <= set(pairs)
    if has_pairs:
        sources.append(_pair_versions(drawing, pairs))
    chosen = [next(source) for source in sources]
    sizes = [_size(packed) for packed, _ in chosen]
    thinnable = set(range(len(sources)))
    while sum(sizes) > most_bytes and thinnable:
        largest = max(thinnable, key=sizes.__getitem__)
        if (version := next(sources[largest], None)) is None:
            thinnable.remove(largest)
        else:
            chosen[largest], sizes[largest] = version, _size(version[0])
    packed = [each | {"note": note} for each, note in chosen]
    count = len(drawing.result.rasters)
    parts = {
        "rasters": packed[:count],
        "layers": packed[count : count + len(drawing.layers)],
        "pairs": packed[-1] if has_pairs else None,
    }
    return parts, [note for _, note in chosen if note]


def _size(packed: Packed) -> int:
    return len(json.dumps(packed, separators=(",", ":")).replace("<", "\\u003c"))


def _raster_versions(drawing: Drawing, name: str) -> Versions:
    raster = drawing.result.rasters[name]
    factor = math.ceil(math.sqrt(raster.values.size / _MOST_CELLS))
    while factor == 1 or max(raster.values.shape) / factor >= _FEWEST_CELLS_ACROSS:
        note = (
            f'"{raster.title}" is thinned for display: each {factor} × {factor} cells show their '
            f"{raster.worst_end}est value. {name}.tif has every cell."
        )
        packed = pack_raster(
            name, coarsen(raster, factor), drawing.scales[name], thinned=factor > 1
        )
        yield packed, note if factor > 1 else ""
        factor = max(factor + 1, round(1.3 * factor))


def _layer_versions(drawing: Drawing, name: str) -> Versions:
    layer, symbols = drawing.layers[name], drawing.symbols[name]
    features = layer.features
    points = shapely.get_num_coordinates(features.geometry.to_numpy()).sum()
    areas = layer.kind in ("zone", "outline", "contour")
    if points <= _MOST_POINTS and (areas or len(features) <= _MOST_FEATURES):
        yield pack_layer(name, layer, symbols, thinned=False), ""
    if areas:
        yield from _enlarged_versions(drawing, name, layer, symbols)
        return
    ranking = rank_layer(layer)
    count = min(len(features) // 2, _MOST_FEATURES)
    while count:
        kept = np.sort(ranking.worst_first[:count])
        fewer = (
            replace(layer, features=features.iloc[kept]),
            replace(symbols, of_feature=symbols.of_feature[kept]),
        )
        note = _note_on_rows(layer.title, ranking, kept, f"{name}.geojson")
        yield pack_layer(name, *fewer, thinned=True), note
        count //= 2


def _pair_versions(drawing: Drawing, pairs: pd.DataFrame) -> Versions:
    ranking, count = rank_table(pairs), min(len(pairs), _MOST_PAIRS)
    while count:
        kept = np.sort(ranking.worst_first[:count])
        note = _note_on_rows(PAIRS_TITLE, ranking, kept, "pairs.csv") if count < len(pairs) else ""
        yield pack_pairs(pairs.iloc[kept], drawing.layers), note
        count //= 2


def _note_on_rows(title: str, ranking: Ranking, kept: Integers, file: str) -> str:
    left_out = np.delete(ranking.grades, kept)
    firsts, losses = "", ""
    for grade, words in ((FAILING, "that fail"), (UNASSESSED, "not assessed")):
        if (ranking.grades == grade).any():
            firsts += f"those {words}, then "
        if count := int((left_out == grade).sum()):
            losses += f"Of those {words}, it leaves out {count:,}. "
    return (
        f'"{title}" is thinned for display: it shows {len(kept):,} of {len(ranking.grades):,}, and '
        f"keeps {firsts}{ranking.measure.removesuffix('.')}. {losses}{file} has them all."
    )


def _enlarged_versions(drawing: Drawing, name: str, layer: Layer, symbols: Symbols) -> Versions:
    """Each shape as all the squares of a coarse grid that it touches, and their neighbours.

    Without the neighbours, an edge that runs along the grid could lose a sliver to rounding.
    """
    from rasterio.features import geometry_mask
    from scipy.ndimage import binary_dilation

    plane = drawing.plane
    shapes, half, unit = layer.features.geometry.to_numpy(), 180.0, "°"
    if not drawing.whole_world:
        dense = shapely.segmentize(shapes, 0.01)
        shapes = shapely.transform(dense, plane.to_metres, interleaved=False)
        half, unit = 1.05 * float(np.abs(shapely.total_bounds(shapes)).max()), " m"
    across = 2048
    while across >= _FEWEST_CELLS_ACROSS:
        side = 2 * half / across
        transform = Affine(side, 0, -half, 0, -side, half)
        masks = (
            geometry_mask([each], (across, across), transform, all_touched=True, invert=True)
            for each in shapes
        )
        traced = [trace_cells(binary_dilation(mask, np.ones((3, 3))), transform) for mask in masks]
        enlarged = (
            list(map(fold_into_world, traced))
            if drawing.whole_world
            else to_wgs84(traced, plane.crs)
        )
        features = layer.features.set_geometry(
            gpd.GeoSeries(enlarged, layer.features.index, WGS84, name=layer.features.geometry.name)
        )
        note = (
            f'"{layer.title}" is thinned for display: it is enlarged to whole squares of '
            f"{float(f'{side:.3g}'):,g}{unit}, here and when saved from this page. "
            f"{name}.geojson is exact."
        )
        if shapely.get_num_coordinates(enlarged).sum() <= _MOST_POINTS:
            yield pack_layer(name, replace(layer, features=features), symbols, thinned=True), note
        across = int(across / 1.5)
