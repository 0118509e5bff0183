"""F.1766's listed stations and blocks: exact paths, spread power, and what is not assessed."""

import geopandas as gpd
import numpy as np
import pytest
import shapely

import geokit
from geokit.geo import make_stations
from geokit.geo.plane import Plane
from geokit.propagation import P452, loss_to_places
from geokit.terrain import Terrain
from tests.notices import has
from tests.support import (
    JODRELL,
    PRAGUE,
    SARDINIA,
    SARDINIA_TERRAIN,
    ZONE_STUDY,
    changed,
    raster_around,
)

QUICK = changed(
    ZONE_STUDY,
    grid={"radius_km": 40},
    telescope={"pattern": "isotropic"},
    monte_carlo={"batch_samples": 400},
)
FLAT = {"site": PRAGUE, "terrain": {"source": "flat"}}
NO_ZONE = {"radius_km": 0}
MODEL = P452(frequency_ghz=43, delta_n=45, n0=325)


def run(network, **tables):
    return geokit.run(changed(QUICK, **tables) | {"network": {"height_m": 5} | network})


def stations(azimuth_deg, distance_m, site=SARDINIA, **columns):
    longitude, latitude = Plane(**site).travel(azimuth_deg, distance_m)
    columns = {"eirp_dbw": -60, "bandwidth_mhz": 10} | columns
    return make_stations(latitude=latitude, longitude=longitude, **columns)


def shapes(*in_plane, **columns):
    return gpd.GeoDataFrame(columns, geometry=list(in_plane), crs=Plane(**PRAGUE).crs)


def own_loss_db(sites, height_m=5):
    terrain = Terrain(SARDINIA_TERRAIN, radius_km=40, **SARDINIA)
    places = {"latitude": sites.geometry.y, "longitude": sites.geometry.x}
    heights = {"site_height_m": 35, "far_height_m": height_m}
    return loss_to_places(terrain, MODEL, time_percent=10, **places, **heights)


@pytest.fixture(scope="module")
def scattered():
    random = np.random.default_rng(1)
    # The last is in a cell whose centre is beyond the radius.
    distance_m = np.r_[random.uniform(300, 39_000, 299), 39_990]
    return stations(np.r_[random.uniform(0, 360, 299), 90], distance_m)


@pytest.mark.parametrize("source_elevation", ["level", "horizon"])
def test_listed_sites_have_their_own_loss_whatever_the_cells(scattered, source_elevation):
    telescope = {"pattern": "S.1428", "source_elevation": source_elevation}
    fine, coarse = (
        run({"stations": scattered}, grid={"radius_km": 40, "cell_m": cell_m}, telescope=telescope)
        for cell_m in (500, 3000)
    )
    np.testing.assert_allclose(fine.tables["blocks"]["loss_db"], own_loss_db(scattered), atol=0.01)
    columns = ["status", "loss_db", "share_percent", "interference_dbw_per_mhz"]
    assert fine.tables["blocks"][columns].equals(coarse.tables["blocks"][columns])
    for key in ("zone_loss_db", "spoilt_percent", "horizon_spoilt_percent"):
        assert fine.results.get(key) == coarse.results.get(key)
    assert ("horizon_spoilt_percent" in fine.results) == (source_elevation == "level")


def test_own_points_have_their_own_loss(scattered):
    blocks = run({"blocks": scattered[["geometry"]], "aeirp_dbw_per_mhz": -70}).tables["blocks"]
    np.testing.assert_allclose(blocks["loss_db"], own_loss_db(scattered), atol=0.01)


def test_a_lower_antenna_counts_where_it_has_less_loss(scattered):
    blocks = run({"stations": scattered.assign(height_m=2.0)}).tables["blocks"]
    highest, own = own_loss_db(scattered), own_loss_db(scattered, 2)
    assert (own < highest).any()
    np.testing.assert_allclose(blocks["loss_db"], np.minimum(highest, own), atol=0.0006)


@pytest.mark.parametrize("crs", [None, "EPSG:32632"])
def test_the_exported_zones_hold_every_site_that_they_take(scattered, crs):
    network = {
        "blocks": scattered[["geometry"]],
        "aeirp_dbw_per_mhz": -70,
        "restricted": {"aeirp_dbw_per_mhz": -80},
    }
    grid = {"radius_km": 40, "cell_m": 3000, "crs": crs}
    result = run(network, grid=grid, zone={"loss_db": 170}, restricted_zone={"loss_db": 200})
    blocks = result.layers["blocks"].features
    zone, outline, restricted = (
        blocks.within(result.layers[name].features.geometry[0])
        for name in ("exclusion_zone", "exclusion_outline", "restricted_zone")
    )
    excluded = blocks["status"] == "excluded"
    assert excluded.equals(blocks["loss_db"] < 170)
    assert (excluded & (blocks["cell_loss_db"] > 170)).any()
    assert (zone & outline)[excluded].all()
    assert (zone | restricted)[blocks["status"] == "restricted"].all()
    # A site that the drawn zone covers, but that its own loss lets out, still interferes.
    assert zone.equals(blocks["in_drawn_zone"] == "yes")
    assert (zone & ~excluded).any()
    assert blocks["interference_dbw_per_mhz"][~excluded].notna().all()
    assert has(result.warnings, "f1766-cells-added-to-zone")
    assert has(result.warnings, "f1766-allowed-in-drawn-zone")


def test_a_site_in_view_in_a_shadowed_cell_near_jodrell_bank(reference):
    site = make_stations(latitude=53.228907, longitude=-2.201067, eirp_dbw=-5, bandwidth_mhz=28)
    study = {
        "method": "F.1766",
        "site": {**JODRELL, "height_m": 30},
        "terrain": {"source": reference / "terrain/jodrell_hgt3", "step_m": 90},
        "grid": {"radius_km": 45, "cell_m": 200},
        "propagation": {"frequency_ghz": 43, "delta_n": 41.39, "n0": 324.65},
        "protection": {"observation": "continuum"},
        "network": {"height_m": 5, "out_of_band_db": 46.79, "stations": site},
    }
    result = geokit.run(study | {"zone": {"loss_db": 162}})
    (row,) = result.tables["blocks"].itertuples()
    assert (row.loss_db, row.cell_loss_db) == pytest.approx((141.8, 171.4), abs=0.05)
    assert row.status == "excluded"
    assert result.layers["exclusion_zone"].features.geometry[0].contains(site.geometry[0])
    assert result.layers["excluded_stations"].features.geometry.equals(site.geometry)
    transmitting = geokit.run(study | {"zone": NO_ZONE}).results
    assert transmitting["spoilt_percent"] == pytest.approx(59, abs=2)


def test_the_horizon_towards_a_site_is_that_of_its_own_path(tmp_path):
    def knoll(longitude, latitude):
        """It hides the site, and not the centre of the site's cell."""
        east_m, north_m = Plane(**PRAGUE).to_metres(longitude, latitude)
        return np.where(np.hypot(east_m - 450, north_m - 1500) < 200, 340, 200)

    source = raster_around(tmp_path / "knoll.tif", PRAGUE, knoll, degrees=0.2, pixel=0.0005)
    tables = {"site": PRAGUE, "terrain": {"source": source}, "zone": NO_ZONE}
    site = stations(np.degrees(np.arctan2(900, 3000)), 3130, PRAGUE, eirp_dbw=-150)
    result = run({"stations": site}, grid={"radius_km": 10, "cell_m": 3000}, **tables)
    (row,) = result.tables["blocks"].itertuples()
    assert row.loss_db > row.cell_loss_db + 20
    assert "horizon_spoilt_percent" in result.results


def test_a_road_has_its_power_spread_along_it():
    road = shapely.LineString([(6.9, 50.505), (6.9, 50.8), (7.3, 50.8)])
    results = geokit.run(
        {
            "method": "F.1766",
            "site": {"latitude": 50.5, "longitude": 6.9, "height_m": 50},
            "terrain": {"source": "flat"},
            "grid": {"radius_km": 50, "cell_m": 500},
            "propagation": {"frequency_ghz": 23.8, "delta_n": 38, "n0": 324},
            "telescope": {"pattern": "isotropic"},
            "protection": {"observation": "continuum"},
            "zone": {"radius_km": 0.1},
            "network": {
                "height_m": 1,
                "aeirp_dbw_per_mhz": -80,
                "blocks": gpd.GeoDataFrame(geometry=[road], crs=4326),
            },
        }
    ).results
    assert (results["spoilt_percent"], results["protected"]) == (100, False)


@pytest.mark.parametrize(
    "shape",
    [
        shapely.LineString([(-3000, 500), (30_000, 500)]),
        shapely.box(300, -400, 30_000, 400),
        shapely.box(1000, 0, 1600, 600) | shapely.box(30_000, 0, 32_000, 2000),
    ],
)
def test_a_shape_interferes_as_many_small_points_on_it_do(shape):
    def judged(blocks):
        network = {"blocks": blocks, "aeirp_dbw_per_mhz": -70}
        sampling = {"batch_samples": 100, "max_batches": 5}
        return run(network, zone={"radius_km": 1.3}, monte_carlo=sampling, **FLAT).tables["blocks"]

    if shape.area:
        points = shapely.points(np.mgrid[325:32_000:50, -375:2000:50].reshape(2, -1).T)
        points = points[shapely.contains(shape, points)]
    else:
        points = shapely.line_interpolate_point(shape, np.arange(5, shape.length, 10))
    brute = judged(shapes(*points, weight=np.full(len(points), 1 / len(points))))
    total_db = 10 * np.log10(np.nansum(10 ** (brute["interference_dbw_per_mhz"] / 10)))
    (row,) = judged(shapes(shape)).itertuples()
    assert row.interference_dbw_per_mhz == pytest.approx(total_db, abs=0.15)
    assert row.status == "partly excluded"


def test_a_feature_of_mixed_shapes_loses_none_and_its_label_is_no_block():
    town, road = shapely.box(5000, 0, 6000, 1000), shapely.LineString([(0, 900), (0, 2000)])
    mixed = shapely.GeometryCollection([town, town.centroid, road, shapely.Point(-800, 0)])
    bow_tie = shapely.Polygon([(0, -2000), (500, -2500), (500, -2000), (0, -2500)])
    result = run({"blocks": shapes(mixed, bow_tie), "aeirp_dbw_per_mhz": -70}, zone=NO_ZONE, **FLAT)
    kinds = shapely.get_dimensions(result.layers["blocks"].features.geometry.to_numpy())
    assert list(kinds) == [2, 1, 0, 2]


def test_a_line_transmits_only_where_its_class_of_land_is():
    town = shapes(shapely.box(0, 0, 4000, 4000), population=[100_000])
    road = shapes(shapely.LineString([(500, 2000), (30_000, 2000)]))
    in_town = shapes(shapely.LineString([(500, 2000), (4000, 2000)]), weight=[3500 / 29_500])

    def level(network, **tables):
        result = run({"aeirp_dbw_per_mhz": -70} | network, zone=NO_ZONE, **FLAT, **tables)
        return result.tables["blocks"]["interference_dbw_per_mhz"].item()

    urban = level({"blocks": road, "deployed": "urban"}, population={"source": town})
    assert urban == pytest.approx(level({"blocks": in_town}), abs=0.05)


def test_a_station_beyond_the_radius_is_listed_as_not_assessed():
    sites = stations(0, [20_000, 45_000], PRAGUE, eirp_dbw=-120, name=["Near", "Far"])
    result = run({"stations": sites}, zone={"radius_km": 5}, **FLAT)
    assert list(result.tables["blocks"]["status"]) == ["allowed", "not assessed"]
    assert (result.results["spoilt_percent"], result.results["protected"]) == (0, False)
    assert not result.results["zones"][0]["protected"]
    assert "Not assessed: 1 station" in result.answer
    assert result.conclusion.verdict == "not-assessed"
    wider = run({"stations": sites}, zone={"radius_km": 5}, grid={"radius_km": 46}, **FLAT)
    assert (wider.results["protected"], wider.results["not_assessed"]) == (True, [])
    assert not wider.warnings


@pytest.mark.parametrize(("radius_km", "status"), [(5, "not assessed"), (41, "partly excluded")])
def test_a_line_that_runs_beyond_the_radius_does_not_pass(radius_km, status):
    road = shapes(shapely.LineString([(30_000, 0), (70_000, 0)]))
    result = run({"blocks": road, "aeirp_dbw_per_mhz": -150}, zone={"radius_km": radius_km}, **FLAT)
    (row,) = result.tables["blocks"].itertuples()
    assert (row.status, row.beyond_percent) == (status, pytest.approx(75, abs=0.1))
    assert not result.results["protected"]


def test_an_area_that_runs_beyond_the_radius_does_not_pass():
    def protected(east_m):
        area = shapes(shapely.box(20_000, 0, east_m, 8000))
        return run({"area": area, "aeirp_dbw_per_mhz": -150}, zone=NO_ZONE, **FLAT).results

    assert (protected(32_000)["protected"], protected(60_000)["protected"]) == (True, False)


def test_a_station_in_the_observed_band_gets_no_attenuation():
    # RA.769's band at 43 GHz is 1 GHz wide. The first channel ends on its edge.
    sites = stations(0, [9000] * 3, PRAGUE, frequency_ghz=[42.495, 42.6, np.nan])
    protection = {"threshold_dbw_per_mhz": None, "observation": "continuum"}
    network = {"stations": sites, "out_of_band_db": 40}
    result = run(network, protection=protection, zone=NO_ZONE, **FLAT)
    levels = result.tables["blocks"]["interference_dbw_per_mhz"]
    np.testing.assert_allclose(levels - levels[0], [0, 40, 0], atol=0.011)
    assert not result.results["protected"]


@pytest.mark.parametrize(
    ("header", "cell", "quantity"),
    [("Height of the mast", "60", "height"), ("Carrier freq in use", "43000", "frequency")],
)
def test_a_station_with_an_unread_column_is_not_assessed(tmp_path, header, cell, quantity):
    (path := tmp_path / "sites.csv").write_text(
        f"latitude,longitude,eirp_dbw,bandwidth_mhz,{header}\n"
        f"50.2,14.45,-120,10,{cell}\n50.21,14.45,-120,10,\n"
    )

    def judged(**settings):
        network = {"stations": {"source": path, **settings}, "out_of_band_db": 10}
        return run(network, zone=NO_ZONE, **FLAT)

    result = judged()
    assert list(result.tables["blocks"]["status"]) == ["not assessed", "allowed"]
    assert not result.results["protected"]
    assert judged(columns={quantity: ""}).results["protected"]


@pytest.mark.parametrize(
    ("header", "passes"),
    [
        ("aeirp_dbw_per_mhz", False),
        ("Mast height (ft)", False),
        ("Antenna gain", False),
        ("frequency_mhz", False),
        ("population", True),
    ],
)
def test_a_block_with_an_unread_column_is_not_assessed(header, passes):
    blocks = shapes(shapely.Point(0, 9000), **{header: [40]})
    network = {"blocks": blocks, "aeirp_dbw_per_mhz": -150, "out_of_band_db": 10}
    assert run(network, zone=NO_ZONE, **FLAT).results["protected"] == passes
    assert run(network, zone={"radius_km": 10}, **FLAT).results["protected"]


def test_a_row_that_is_skipped_is_not_assessed(tmp_path):
    (path := tmp_path / "sites.csv").write_text("latitude,longitude\n50.2,14.45\n,14.45\n")
    defaults = {"eirp_dbw": -120, "bandwidth_mhz": 10}
    sites = {"source": path, "skip_bad_rows": True, "defaults": defaults}
    results = run({"stations": sites}, zone=NO_ZONE, **FLAT).results
    assert (results["protected"], len(results["not_assessed"])) == (False, 1)


def test_a_row_that_is_skipped_in_an_area_withholds_the_pass():
    def judge(*features):
        area = {"source": shapes(*features), "skip_bad_rows": True}
        return run({"area": area, "aeirp_dbw_per_mhz": -150}, zone={"radius_km": 5}, **FLAT)

    town = shapely.box(10e3, 10e3, 20e3, 20e3)
    assert judge(town).results["protected"]
    result = judge(town, shapely.Point(-20e3, 0))
    assert not result.results["protected"]
    assert not any(zone["protected"] for zone in result.results["zones"])
    assert result.answer.count("1 bad row") == 1
    assert result.conclusion.verdict == "not-assessed"


def test_a_stations_own_losses_lower_its_interference():
    sites = stations(np.array([0, 90]), np.full(2, 5000), PRAGUE)
    sites = sites.assign(clutter_loss_db=[0, 7], shielding_loss_db=[0, 3])
    result = run({"stations": {"source": sites, "site_losses": True}}, zone=NO_ZONE, **FLAT)
    blocks = result.tables["blocks"]
    assert list(blocks["eirp_dbw_per_mhz"]) == [-70, -70]
    assert list(blocks["share_percent"]) == pytest.approx([100 / 1.1, 10 / 1.1], abs=0.01)


def test_an_unread_loss_does_not_withhold_a_pass():
    sites = stations(np.zeros(1), np.full(1, 30_000), PRAGUE, eirp_dbw=-120)
    plain, listed = (
        run({"stations": each}, **FLAT) for each in (sites, sites.assign(clutter_loss_db=7))
    )
    assert has(listed.warnings, "other-column-unread")
    assert listed.conclusion.verdict == plain.conclusion.verdict == "compliant"
