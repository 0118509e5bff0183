"""M.1187: the printed example, closed forms, and distances found point by point."""

import geopandas as gpd
import numpy as np
import pytest
import shapely

import geokit
from geokit import examples
from geokit.geo import sphere
from geokit.geo.countries import shipped_countries
from tests.notices import has


def run(shape=None, satellite=None, **service):
    if shape is not None:
        service["active_area"] = gpd.GeoDataFrame(geometry=[shape], crs=4326)
    satellite = {"altitude_km": 780} | (satellite or {})
    return geokit.run({"method": "M.1187", "satellite": satellite, "service": service})


def test_the_example_of_annex_1():
    result = geokit.run(examples.find_example("M.1187"))
    assert result.results["edition"] == "ITU-R M.1187-1"
    assert result.results["beta_deg"] == pytest.approx(27, abs=0.02)
    assert result.results["distance_km"] == pytest.approx(3000, rel=0.001)
    countries = result.tables["countries"].set_index("name")
    assert {"Sudan", "Russia", "Norway", "Mauritania"} <= set(countries.index)
    assert result.results["countries"] == list(countries.index)
    assert "India" not in countries.index
    assert result.conclusion.verdict == "no-criterion"
    assert countries.loc["Italy", "share_percent"] == 100
    assert countries.loc["Russia", "share_percent"] < 50
    assert list(countries.loc[["Tunisia", "Norway"], "under_active_area"]) == [True, False]
    assert result.layers["affected_region"].features.geometry[0].contains(shapely.Point(37.6, 55.8))


@pytest.mark.parametrize(("latitude", "longitude"), [(-17, 179), (80, 30), (-90, 0)])
def test_a_cap_grows_into_a_cap(latitude, longitude):
    result = run(sphere.cap(latitude=latitude, longitude=longitude, radius_deg=5))
    radius = np.radians(5) + np.arccos(6367 / 7147)
    exact_km2 = 2 * np.pi * 6367**2 * (1 - np.cos(radius))
    assert result.results["region_area_km2"] == pytest.approx(exact_km2, rel=0.001)
    assert not result.warnings


def test_a_service_area_is_widened_twice_and_may_run_past_180():
    area = gpd.GeoDataFrame(geometry=[shapely.box(175, -5, 185, 5)], crs=4326)
    result = run(area=area, min_elevation_deg=10, satellite={"affected_elevation_deg": 5})
    elevation = np.radians([10, 5])
    beta_deg = np.degrees(np.arccos(6367 * np.cos(elevation) / 7147) - elevation)
    for name, reach_deg in zip(("active_area", "affected_region"), beta_deg.cumsum(), strict=True):
        [shape] = result.layers[name].features.geometry
        assert shape.bounds == pytest.approx((-180, -5 - reach_deg, 180, 5 + reach_deg), abs=0.04)
        assert shape.covers(shapely.box(-180, -5, -175, 5))


@pytest.mark.parametrize(("name", "radius_deg"), [("Fiji", 27), ("Iceland", 8), ("Chile", 100)])
def test_a_ragged_coast_loses_nothing_when_its_points_are_thinned(name, radius_deg):
    shape = shipped_countries().set_index("name").geometry[name]
    grown = sphere.buffer(shape, radius_deg)
    x, y = shapely.get_coordinates(shapely.segmentize(shape, 0.2)).T
    rim = shapely.get_coordinates(grown)[::5]
    rim = rim[(np.abs(rim) < [180, 90]).all(axis=1)]
    rim_deg = sphere.apart_deg(rim[:, 1:], rim[:, :1], y, x).min(axis=1)
    assert (rim_deg > radius_deg).all()
    assert (rim_deg < 1.001 * radius_deg).all()
    assert grown.covers(shape)


def test_warnings_and_mistakes():
    assert has(run(shapely.box(-170, -60, 170, -59)).warnings, "edge-over-180-degrees")
    with pytest.raises(geokit.InputError, match="min_elevation_deg is missing"):
        run(countries="Italy")
    with pytest.raises(geokit.InputError, match='Did you mean "Italy"'):
        run(countries="Itally", min_elevation_deg=10)
    with pytest.raises(geokit.InputError, match="too intricate"):
        run(countries="Italy", min_elevation_deg=89.99)
