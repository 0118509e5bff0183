"""A user's projected shapes that lie across 180°, or round a pole."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pyproj import Transformer

from geokit.geo.polygons import area_km2
from geokit.inputs import read_area
from geokit.inputs.features.shapes import read_features


@pytest.mark.parametrize(("crs", "middle"), [(3460, (179.98, -16.8)), (6932, (0, -90))])
@pytest.mark.parametrize("as_text", [False, True])
def test_a_disc_keeps_its_area(crs, middle, as_text, tmp_path):
    point = shapely.Point(Transformer.from_crs(4326, crs, always_xy=True).transform(*middle))
    source, settings = gpd.GeoDataFrame(geometry=[point.buffer(12_000, 64)], crs=crs), {}
    if as_text:
        (path := tmp_path / "area.csv").write_text(f'name,wkt\nA,"{source.geometry[0].wkt}"\n')
        source, settings = path, {"crs": f"EPSG:{crs}"}
    [shape] = read_area(source, **settings).geometry
    assert area_km2(shape) == pytest.approx(np.pi * 144, rel=0.002)


def test_a_line_does_not_go_round_the_world():
    to_fiji = Transformer.from_crs(4326, 3460, always_xy=True).transform
    line = shapely.LineString([to_fiji(179.9, -16.8), to_fiji(-179.9, -16.8)])
    [shape], _ = read_features(gpd.GeoDataFrame(geometry=[line], crs=3460))
    assert shape.length == pytest.approx(0.2, abs=1e-4)
