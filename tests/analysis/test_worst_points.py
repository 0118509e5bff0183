"""Verdicts on lines and areas against brute force, whatever the cells and the radius."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import geokit
from geokit.antennas import Planar
from geokit.geo.plane import Plane
from geokit.geo.polygons import to_wgs84
from geokit.inputs.antennas.fitting import fit_antenna
from geokit.propagation import P452, loss_to_places
from geokit.terrain import Terrain
from tests.methods.coordination.lists import (
    FREE_SPACE,
    HILLS,
    degrees_from,
    disc,
    free_space_db,
    placed,
)
from tests.support import PRAGUE, SARDINIA, SARDINIA_TERRAIN

LIMIT_DBW = -100
PLANE = Plane(**PRAGUE)
FLAT = {"method": "coordination", "terrain": {"source": "flat"}}


def drawn(name, shape, plane=PLANE):
    """From metres east and north of the site."""
    shapes = to_wgs84([shape.segmentize(100)], plane.crs)
    return gpd.GeoDataFrame({"name": [name]}, geometry=shapes, crs=4326)


def judged(sending, radius_km=8, cell_m=1000, base=FREE_SPACE, **tables):
    own = {"grid": {"radius_km": radius_km, "cell_m": cell_m}, "transmitters": sending}
    return geokit.run(base | own | {"threshold": {"power_dbw": LIMIT_DBW, "height_m": 10}} | tables)


def margin_db(result):
    return result.tables["transmitters"]["margin_db"][0]


def random_case(seed):
    """A dish, a sector or an omni, and a ragged polygon from a few metres to 5 km away."""
    draw = np.random.default_rng(seed).uniform
    pattern = [
        f"F.699 (beamwidth_deg={10 ** draw(-0.5, 0.7):.3f})",
        f"F.1336 sector (gain_dbi=18; azimuth_beamwidth_deg={draw(30, 120):.0f})",
        f"F.1336 omni (gain_dbi={draw(5, 13):.1f})",
    ][seed % 3]
    middle_m, bearing = 10 ** draw(2, 3.6), draw(0, 2 * np.pi)
    turns = np.sort(draw(0, 2 * np.pi, 9))
    corners = middle_m * (np.exp(1j * bearing) + draw(0.3, 0.98, 9) * np.exp(1j * turns))
    shape = shapely.make_valid(shapely.Polygon(np.c_[corners.imag, corners.real])).buffer(0)
    height_m = draw(12, 80)
    # Half of them are aimed at the ground within the polygon.
    tilt_deg = np.degrees(np.arctan2(10 - height_m, middle_m)) if seed % 2 else draw(-3, 1)
    antenna = {"azimuth_deg": (np.degrees(bearing) + draw(-25, 25)) % 360, "height_m": height_m}
    return antenna | {"pattern": pattern, "elevation_deg": tilt_deg, "eirp_dbw": 10}, shape


def free_space_dbw(antenna, east_m, north_m):
    pattern = fit_antenna(antenna["pattern"], frequency_ghz=3.6, folder=None, if_needed={}).pattern
    ground_m, rise_m = np.hypot(east_m, north_m), 10 - antenna["height_m"]
    gain_dbi = pattern.gain_dbi(
        np.degrees(np.arctan2(east_m, north_m)),
        np.degrees(np.arctan2(rise_m, ground_m)),
        pointing_azimuth_deg=antenna["azimuth_deg"],
        pointing_elevation_deg=antenna["elevation_deg"],
    )
    loss_db = free_space_db(np.hypot(ground_m, rise_m) / 1000)
    return antenna["eirp_dbw"] + gain_dbi - pattern.peak_gain_dbi - loss_db


def brute_force_dbw(antenna, shape):
    """The highest on the polygon's edge, and anywhere in it."""
    edge = shapely.get_coordinates(shape.boundary.segmentize(shape.length / 200_000))
    on_edge = free_space_dbw(antenna, *edge.T).max()
    half_deg = np.geomspace(0.005, 180, 200)
    azimuth = np.radians(antenna["azimuth_deg"] + np.r_[-half_deg, 0, half_deg])[:, None]
    distance_m = np.geomspace(*np.quantile(np.hypot(*edge.T), [0, 1]), 1500)
    east_m, north_m = distance_m * np.sin(azimuth), distance_m * np.cos(azimuth)
    inside = shapely.contains_xy(shape, east_m, north_m)
    within = free_space_dbw(antenna, east_m[inside], north_m[inside]).max(initial=on_edge)
    return on_edge, within


@pytest.mark.parametrize("seed", range(18))
def test_the_worst_point_of_a_line_and_of_an_area_is_that_of_brute_force(seed):
    antenna, shape = random_case(seed)
    area = drawn("Next", shape)
    result = judged(placed(**antenna), borders={"countries": area}, protected_areas=area_of(area))
    found = result.tables["peaks"].set_index("line")["power_dbw"]
    on_edge, within = brute_force_dbw(antenna, shape)
    assert found["border"] == pytest.approx(on_edge, abs=0.1)
    assert found["protected area"] == pytest.approx(within, abs=0.1)
    assert found.drop("protected area").max() == pytest.approx(within, abs=0.1)


def area_of(frame):
    return {"source": frame}


@pytest.mark.parametrize("seed", [3, 4, 8])
def test_a_margin_is_the_same_with_any_cells_and_no_better_with_more_radius(seed):
    antenna, shape = random_case(seed)
    sending, area = placed(site=SARDINIA, **antenna), drawn("Next", shape, Plane(**SARDINIA))

    def margin(radius_km, cell_m):
        return margin_db(judged(sending, radius_km, cell_m, HILLS, protected_areas=area_of(area)))

    assert margin(4, 20) == margin(4, 300) == margin(4, 2000)
    assert margin(8, 2000) <= margin(4, 2000) + 0.01
    assert margin(30, 2000) <= margin(8, 2000) + 0.01


@pytest.mark.parametrize("bearing_deg", [20, 140, 260])
def test_no_exact_path_on_hills_is_worse_than_the_worst_point(bearing_deg):
    area = disc("Hills", bearing_deg, 9, 4, SARDINIA)
    sending = placed(site=SARDINIA, eirp_dbw=0, height_m=25)
    result = judged(sending, 15, 2000, HILLS, protected_areas=area_of(area))
    points = area.sample_points(20_000, rng=1).get_coordinates()
    [peak] = result.tables["peaks"].itertuples()
    loss_db = loss_to_places(
        Terrain(SARDINIA_TERRAIN, radius_km=15, **SARDINIA),
        P452(frequency_ghz=3.6, delta_n=45, n0=325),
        latitude=np.append(points["y"], peak.latitude),
        longitude=np.append(points["x"], peak.longitude),
        site_height_m=25,
        far_height_m=10,
        time_percent=20,
        site_transmits=True,
    )
    assert peak.power_dbw == pytest.approx(-loss_db[-1], abs=0.05)
    assert peak.power_dbw > -loss_db.min() - 0.3


@pytest.mark.parametrize("table", ["borders", "protected_areas"])
def test_a_dish_aimed_across_a_border(table):
    site = {"latitude": 50, "longitude": 10}
    dish = {"pattern": "F.699", "diameter_m": 1.2, "azimuth_deg": 90, "elevation_deg": 0}
    sending = placed(site=site, height_m=20, frequency_ghz=18, eirp_dbw=40, **dish)
    shape = shapely.box(10.035, 49.95, 10.2, 50.052)
    land = gpd.GeoDataFrame({"name": ["Neighbour"]}, geometry=[shape], crs=4326)
    result = judged(
        sending,
        20,
        200,
        FLAT | {"propagation": {"time_percent": 20, "delta_n": 45, "n0": 325}},
        threshold={"pfd_dbw_per_m2": -50, "height_m": 10},
        **{table: {"countries" if table == "borders" else "source": land}},
    )
    # 40 dBW spread over a sphere of 2.51 km is 11 dB over, less a little off the axis.
    assert -11 < margin_db(result) < -10.4
    reach_km = result.layers["transmitter_contours"].features["max_distance_km"][0]
    assert reach_km == pytest.approx(9, abs=0.3)


def narrow_beam(cell_m=500, radius_km=12, **columns):
    link = {"height_m": 30, "eirp_dbw": 10, "pattern": "F.699 (beamwidth_deg=2)", "azimuth_deg": 90}
    sending = placed(site={"latitude": 49.5, "longitude": 9.5}, **link | columns)
    base = FLAT | {"propagation": {"delta_n": 45, "n0": 325}}
    return judged(sending, radius_km, cell_m, base, threshold={"power_dbm": -80, "height_m": 10})


def test_a_beam_narrower_than_a_cell_has_its_area_and_contour():
    result = narrow_beam()
    # Its outline is rounded outwards.
    assert 1.04 <= result.results["area_over_km2"] <= 1.08
    assert result.tables["transmitters"]["area_over_km2"][0] == result.results["area_over_km2"]
    assert result.layers["transmitter_contours"].features["max_distance_km"][0] == 7.4


def test_the_channels_of_one_dish_add_along_its_beam():
    pair = narrow_beam(eirp_dbw=[7, 7], bearing_deg=[0, 0])
    assert pair.results["area_over_km2"] == pytest.approx(1.06, abs=0.02)
    assert pair.layers["transmitter_contours"].features["max_distance_km"].max() < 5.5


def test_a_narrow_beam_that_leaves_the_map_is_cut_off():
    assert narrow_beam(radius_km=5).layers["transmitter_contours"].features["cut_off"].all()


def test_a_beam_that_comes_down_beyond_the_map_is_no_plain_pass():
    dish = {"pattern": "F.699 (beamwidth_deg=0.5)", "azimuth_deg": 90, "elevation_deg": -1}
    sending, area = placed(height_m=310, eirp_dbw=31, **dish), area_of(disc("Town", 90, 17, 1))
    assert margin_db(judged(sending, 20, protected_areas=area)) < 0
    near = judged(sending, 8, protected_areas=area)
    assert near.tables["transmitters"]["verdict"][0] == "not assessed"


def test_a_dish_with_no_elevation_passes_only_if_no_tilt_would_fail():
    dish = {"pattern": "F.699 (beamwidth_deg=1)", "azimuth_deg": 90, "height_m": 110}
    borders = {"countries": disc("East", 90, 1.5, 0.5)}

    def verdict(**columns):
        result = judged(placed(**dish, **columns), 30, 2000, borders=borders)
        return result.tables["transmitters"]["verdict"][0]

    assert verdict(eirp_dbw=10, elevation_deg=-5) == "fails"
    assert verdict(eirp_dbw=10, elevation_deg=0) == "passes"
    assert verdict(eirp_dbw=10) == "not assessed"
    assert verdict(eirp_dbw=0) == "passes"


def test_a_transmitters_leakage_counts_in_the_next_channel():
    threshold = {"power_dbw": -150, "height_m": 10, "frequency_ghz": 3.61, "bandwidth_mhz": 10}
    borders = {"countries": disc("East", 90, 3, 1)}
    result = judged(placed(eirp_dbw=10, aclr_db=45), threshold=threshold, borders=borders)
    assert margin_db(result) == pytest.approx(-150 - (10 - 45 - free_space_db(2)), abs=0.02)


@pytest.mark.parametrize("seed", range(6))
def test_zones_and_contours_hold_all_that_is_over_the_limit(seed):
    antenna, _ = random_case(seed)
    antenna["eirp_dbw"] = 15
    result = judged(placed(**antenna), cell_m=2000)
    draw = np.random.default_rng(seed)
    azimuth_deg = antenna["azimuth_deg"] + draw.normal(0, [[1], [60]], (2, 20_000)).ravel()
    distance_km = 10 ** draw.uniform(-2, 0.77, len(azimuth_deg))
    places = 1000 * distance_km * np.exp(1j * np.radians(azimuth_deg))
    over = free_space_dbw(antenna, places.imag, places.real) > LIMIT_DBW + 0.05
    assert over.sum() > 100
    degrees = degrees_from(PRAGUE, azimuth_deg[over], distance_km[over])
    for name in ("over_limit", "transmitter_contours"):
        assert shapely.intersects_xy(result.layers[name].features.geometry[0], *degrees).all()


@pytest.mark.parametrize("cell_m", [170, 2000])
def test_two_beams_that_cross_in_an_area_add(cell_m):
    # Each is 2 dB under the limit where they cross, 4 km from both. Nearer, they pass overhead.
    dish = {"pattern": "F.699 (beamwidth_deg=0.3)", "height_m": 150, "elevation_deg": -2.0045}
    eirp_dbw = LIMIT_DBW - 2 + free_space_db(4)
    sending = placed([180, 270], 4, azimuth_deg=[0, 89.957], eirp_dbw=eirp_dbw, **dish)
    result = judged(sending, 8, cell_m, protected_areas=area_of(disc("Park", 30, 0.7, 2)))
    assert result.results["transmitters_failing"] == 0
    [area] = result.layers["protected_areas"].features.itertuples()
    assert area.margin_db == pytest.approx(2 - 3.01, abs=0.1)
    assert PLANE.sight(area.worst_longitude, area.worst_latitude)[1] < 30


def test_the_inner_line_ignores_a_third_country():
    """The border with Home runs north, 2 km east of the site. Two neighbours meet due east."""
    countries = pd.concat(
        [
            drawn("Home", shapely.box(-3e4, -3e4, 2000, 3e4)),
            drawn("North", shapely.box(2000, 0, 3e4, 3e4)),
            drawn("South", shapely.box(2000, -3e4, 3e4, 0)),
        ]
    )
    for given in (countries, countries[1:]):
        borders = {"countries": given, "inside_km": 6}
        peaks = judged(placed(eirp_dbw=0), 12, borders=borders).tables["peaks"]
        inner = peaks[peaks["line"] == "6 km inside"]
        assert sorted(inner["place"]) == ["North", "South"]
        assert list(inner["power_dbw"]) == pytest.approx([-free_space_db(8)] * 2, abs=0.01)


def test_the_inner_line_where_the_netherlands_are_narrow(reference):
    sector = {"pattern": "F.1336 sector (azimuth_beamwidth_deg=65)", "gain_dbi": 15.5}
    sector |= {"azimuth_deg": 310, "elevation_deg": -2, "frequency_ghz": 0.796, "eirp_dbw": 31}
    result = judged(
        placed(site={"latitude": 50.995, "longitude": 5.998056}, height_m=35, **sector),
        25,
        500,
        terrain={"source": reference / "terrain/dted0_sites.zip"},
        propagation={"model": "P.1546", "time_percent": 10, "curves": reference / "p1546"},
        threshold={"field_dbuv_per_m": 59, "bandwidth_mhz": 5, "height_m": 3},
        borders={"home": "Germany", "inside_km": 6, "inside_reduction_db": 18},
    )
    worst = result.tables["peaks"].iloc[0]
    assert worst["field_dbuv_per_m"] == pytest.approx(43.2, abs=0.05)
    assert (worst["latitude"], worst["longitude"]) == pytest.approx((51.1025, 5.9092), abs=5e-4)
    assert result.results["countries"] == ["Netherlands"]


def test_the_carriers_of_one_mast_add_among_many_stronger_masts():
    park = drawn("Park", shapely.box(-50e3, 0, 50e3, 20e3))
    east_m, north_m = np.r_[np.linspace(-48e3, 48e3, 32), [3300] * 8], [20_150] * 32 + [-150] * 8
    # Each is 150 m from the edge, and 2 or 4 dB under the limit there.
    eirp_dbw = LIMIT_DBW + free_space_db(0.15) - np.r_[[2] * 32, [4] * 8]
    bearing_deg, distance_m = np.degrees(np.arctan2(east_m, north_m)), np.hypot(east_m, north_m)
    sending = placed(bearing_deg, distance_m / 1000, eirp_dbw=eirp_dbw)
    areas = judged(sending, 2, 500, protected_areas=area_of(park)).layers["protected_areas"]
    assert areas.features["margin_db"][0] == pytest.approx(4 - 10 * np.log10(8), abs=0.05)


def area_verdict(sending, radius_km, area):
    result = judged(sending, radius_km, 2000, protected_areas=area_of(area))
    [verdict] = result.layers["protected_areas"].features["verdict"]
    assert bool(result.results["protected_areas_not_assessed"]) == (verdict == "not assessed")
    return verdict


def test_an_aggregate_that_the_radius_cuts_off_is_no_pass():
    def ring(under_db):
        eirp_dbw = [LIMIT_DBW - under_db + free_space_db(21)] * 8 + [-30]
        return placed(np.arange(9) * 45, [21] * 8 + [5], eirp_dbw=eirp_dbw)

    dish = disc("Dish", 0, 0, 0.2)
    assert [area_verdict(ring(6), km, dish) for km in (20, 22)] == ["not assessed", "fails"]
    assert area_verdict(ring(12), 20, dish) == "passes"


def test_an_aggregate_of_dishes_with_no_elevation_is_no_pass():
    dish = {"pattern": "F.699 (beamwidth_deg=1)", "azimuth_deg": 90, "height_m": 110}
    dish["eirp_dbw"] = LIMIT_DBW + free_space_db(1.4) - 2
    verdicts = [
        area_verdict(placed([0] * 4, 0, **dish | tilt), 30, disc("East", 90, 1.5, 0.1))
        for tilt in ({"elevation_deg": 0}, {}, {"elevation_deg": -4})
    ]
    assert verdicts == ["passes", "not assessed", "fails"]


def test_a_steep_beam_from_a_mountain_is_no_pass_short_of_its_target():
    site = {"latitude": 40.853, "longitude": 9.172}
    dish = {"pattern": "F.699 (beamwidth_deg=1)", "azimuth_deg": 350, "elevation_deg": -4.2}
    sending = placed(site=site, height_m=60, eirp_dbw=30, **dish)
    borders = {"countries": disc("Town", 350, 14, 1, site)}
    tables = [judged(sending, km, 2000, HILLS, borders=borders).tables for km in (8, 20)]
    assert [each["transmitters"]["verdict"][0] for each in tables] == ["not assessed", "fails"]


def test_a_second_narrow_lobe_is_in_the_zone():
    azimuth_deg = np.arange(0, 360, 0.5)
    off_deg = (azimuth_deg - np.array([[0], [137]]) + 180) % 360 - 180
    loss_db = np.minimum((3 * off_deg**2 + [[0], [1]]).min(axis=0), 45)
    pattern = Planar(azimuth_deg=azimuth_deg, azimuth_loss_db=loss_db, peak_gain_dbi=35)
    sending = placed(azimuth_deg=0, eirp_dbw=LIMIT_DBW + free_space_db(10)).assign(pattern=pattern)
    [zone] = judged(sending, 14, 2000).layers["over_limit"].features.geometry
    # 1 dB down, it reaches 8.9 km.
    assert shapely.intersects_xy(zone, *degrees_from(PRAGUE, 137, np.linspace(0.1, 8.8))).all()
