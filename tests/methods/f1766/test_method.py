"""F.1766 from study to result, on the shipped terrain."""

import math

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import geokit
from geokit import InputError, shipped
from geokit.geo import make_stations
from geokit.geo.plane import Plane
from geokit.propagation import P452, path_loss
from geokit.terrain import Terrain
from tests.notices import find, has, only
from tests.support import PRAGUE, SARDINIA, ZONE_STUDY, cell_centres, changed, raster_around

QUICK = changed(ZONE_STUDY, monte_carlo={"batch_samples": 400})
NETWORK = ZONE_STUDY["network"]
PLACES = str(shipped.EXAMPLES / "sardinia_places.csv")


def run(**tables):
    return geokit.run(changed(QUICK, **tables))


def shape(result, layer="exclusion_zone", row=0):
    return result.layers[layer].features.geometry.iloc[row]


@pytest.fixture(scope="module")
def plain():
    return run()


def test_the_answer_is_the_least_level_that_protects(plain):
    search = plain.tables["search"].set_index("loss_db").sort_index()
    level = plain.results["zone_loss_db"]
    assert search.loc[level, "protected"]
    assert not search.loc[level - 1, "protected"]
    assert search["spoilt_percent"].is_monotonic_decreasing
    assert search.loc[level, "spoilt_percent"] == pytest.approx(plain.results["spoilt_percent"])
    assert plain.results["spoilt_low_percent"] < plain.results["spoilt_percent"]
    assert plain.results["spoilt_percent"] < plain.results["spoilt_high_percent"] < 2


def test_the_conclusion_and_the_figure_show_what_the_zone_rests_on(plain):
    assert plain.conclusion.verdict == "restricted"
    assert "2 % (ITU-R RA.1513)" in plain.conclusion.criterion
    assert "−220.6 dB(W/MHz) (set in the study)" in plain.conclusion.criterion
    assert list(next(iter(plain.rasters.values())).marks.values()) == [
        plain.results["zone_loss_db"]
    ]
    blocks = plain.tables["blocks"]
    strongest = blocks.loc[blocks["share_percent"].idxmax()]
    point = shape(plain, "worst_point")
    assert (point.x, point.y) == pytest.approx((strongest.longitude, strongest.latitude), abs=1e-6)


def test_a_data_loss_too_close_to_the_criterion_is_no_verdict(plain):
    batches = plain.results["samples"] // QUICK["monte_carlo"]["batch_samples"]
    result = run(
        zone={"loss_db": plain.results["zone_loss_db"]},
        protection={"max_percent": plain.results["spoilt_percent"]},
        monte_carlo={"min_batches": batches, "max_batches": batches},
    )
    assert has(result.warnings, "verdict-undecided")
    assert result.conclusion.verdict == "not-assessed"
    assert "RA.1513" not in result.answer + result.conclusion.criterion


def test_the_zone_the_raster_and_the_blocks_agree(plain):
    raster, zone = plain.rasters["path_loss"], shape(plain)
    inside = shapely.contains_xy(
        zone, *cell_centres(raster.transform, raster.crs, raster.values.shape)
    )
    assert np.array_equal(inside, raster.values < plain.results["zone_loss_db"])
    assert plain.results["zone_area_km2"] == pytest.approx(inside.sum(), rel=1e-3)
    assert shape(plain, "exclusion_outline").covers(zone)
    blocks = plain.layers["blocks"].features
    excluded = blocks["status"] == "excluded"
    assert excluded.equals(blocks["loss_db"] < plain.results["zone_loss_db"])
    assert blocks["share_percent"].sum() == pytest.approx(100, abs=0.01)
    assert not blocks["share_percent"][excluded].any()


def test_blocks_are_on_land_only(plain):
    blocks = plain.layers["blocks"].features
    assert blocks["longitude"].max() < 9.85
    everywhere = run(network={"deployed": "everywhere"}, zone={"radius_km": 50})
    assert len(everywhere.tables["blocks"]) == pytest.approx(math.pi * 90**2 / 64, rel=0.05)


def test_the_interference_raster_is_the_link_budget(plain):
    expected = -70 - plain.rasters["path_loss"].values + 6.368
    np.testing.assert_allclose(plain.rasters["interference"].values, expected, atol=0.01)


def test_the_distribution_crosses_the_threshold_where_the_verdict_says(plain):
    table = plain.tables["interference_distribution"]
    assert table["interference_dbw_per_mhz"].is_monotonic_increasing
    crossing = np.interp(-220.6, table["interference_dbw_per_mhz"], table["exceeded_percent"])
    assert crossing == pytest.approx(plain.results["spoilt_percent"], abs=0.2)


def test_one_thread_and_two_give_identical_results():
    study = changed(QUICK, network={"aeirp_standard_deviation_db": 5}, zone={"equal_circle": True})
    one, two = (geokit.run(study, threads=threads) for threads in (1, 2))
    assert one.results == two.results
    for name, table in one.tables.items():
        pd.testing.assert_frame_equal(table, two.tables[name], check_exact=True)
    assert geokit.run(study | {"seed": 2}).results != one.results


@pytest.mark.parametrize(
    "tables",
    [
        {"network": {"aeirp_dbw_per_mhz": -30, "out_of_band_db": 40}},
        {"network": {"aeirp_dbw_per_mhz": None, "aeirp_dbm_per_hz": -100}},
        {"protection": {"threshold_dbw_per_mhz": None, "threshold_dbm_per_khz": -220.6}},
    ],
)
def test_the_same_study_in_other_terms_gives_the_same_zone(plain, tables):
    assert run(**tables).results == plain.results


def test_a_result_repeats_from_its_own_study(plain):
    assert geokit.run(plain.study).results == plain.results


def test_the_search_reaches_past_200_db():
    result = run(network={"aeirp_dbw_per_mhz": -15}, grid={"radius_km": 200, "cell_m": 2000})
    assert result.results["zone_loss_db"] > 205


@pytest.mark.parametrize("percent", [1, 20])
def test_one_block_gives_the_data_loss_that_p452_says(percent):
    longitude, latitude = Plane(**PRAGUE).travel(0, 60_000)
    place = {"latitude": float(latitude), "longitude": float(longitude)}
    profile = Terrain("flat", radius_km=90, **PRAGUE).profile(step_m=100, **place)
    heights = {"transmitter_height_m": 5, "receiver_height_m": 35}
    loss = path_loss(profile.reversed(), P452(frequency_ghz=43), time_percent=percent, **heights)
    result = run(
        site=PRAGUE,
        terrain={"source": "flat"},
        telescope={"pattern": "isotropic"},
        network={"blocks": make_stations(**place), "aeirp_dbw_per_mhz": loss.loss_db - 220.6},
        zone={"radius_km": 0},
        monte_carlo={"min_batches": 100, "max_batches": 100},
    )
    error = math.sqrt(percent * (100 - percent) / 100_000)
    assert result.results["spoilt_percent"] == pytest.approx(percent, abs=4 * error)
    assert result.results["protected"] == (percent < 2)
    assert result.conclusion.verdict == ("compliant" if percent < 2 else "not-compliant")


def test_annex_1_judges_a_supplied_zone(plain):
    batches = plain.results["samples"] // QUICK["monte_carlo"]["batch_samples"]
    same = {"monte_carlo": {"min_batches": batches, "max_batches": batches}}
    # Blocks are centred on cell centres, so none lies on the polygon's edge.
    judged = run(zone={"source": plain.layers["exclusion_zone"].features}, **same)
    assert judged.results["spoilt_percent"] == plain.results["spoilt_percent"]
    assert judged.results["zone_loss_db"] is None
    assert "search" not in judged.tables
    small = run(zone={"radius_km": 5})
    assert not small.results["protected"]
    assert (judged.conclusion.verdict, small.conclusion.verdict) == ("restricted", "not-compliant")
    assert small.results["zone_area_km2"] == pytest.approx(math.pi * 25, rel=1e-3)


def test_the_equal_circle_is_the_least_that_protects():
    result = run(zone={"equal_circle": True})
    radius_km = result.results["circle_radius_km"]
    assert result.results["circle_area_km2"] > result.results["zone_area_km2"]
    assert run(zone={"radius_km": radius_km}).results["protected"]
    assert not run(zone={"radius_km": radius_km - 1}).results["protected"]


def test_networks_on_one_channel_add_and_those_on_two_in_the_band_do_not(plain):
    half = NETWORK | {"aeirp_dbw_per_mhz": -70 - 10 * math.log10(2)}
    shared = run(network=[half, half | {"name": "Twin"}])
    assert shared.results["spoilt_percent"] == plain.results["spoilt_percent"]
    assert shared.results["zone_loss_db"] == plain.results["zone_loss_db"]
    mast = {"name": "Downlink", "channel": "B", "height_m": 20, "aeirp_dbw_per_mhz": -60}
    split = run(network=[NETWORK, NETWORK | mast])
    larger, smaller = split.results["zones"]
    assert (larger["networks"], smaller["networks"]) == ("Downlink", "Uplink")
    assert smaller["loss_db"] == plain.results["zone_loss_db"]
    assert split.results["zone_area_km2"] == larger["area_km2"] > smaller["area_km2"]
    assert np.array_equal(
        split.rasters["path_loss_5m"].values, plain.rasters["path_loss"].values, equal_nan=True
    )


def test_in_band_and_out_of_band_zones_are_nested(plain):
    result = run(network={"aeirp_dbw_per_mhz": -55, "out_of_band_db": 15}, zone={"in_band": True})
    outer, inner = result.results["zones"]
    assert inner["loss_db"] == plain.results["zone_loss_db"]
    assert outer["loss_db"] == run(network={"aeirp_dbw_per_mhz": -55}).results["zone_loss_db"]
    assert shape(result, row=1).difference(shape(result)).area < 1e-3 * shape(result, row=1).area


def test_three_zones_from_either_side(plain):
    level = plain.results["zone_loss_db"]
    restricted = {"restricted": {"aeirp_dbw_per_mhz": -76}}
    licence = {"network": restricted, "grid": {"cell_value": "worst"}}  # Such zones do not leak.
    inner = run(**licence, restricted_zone={"loss_db": level + 10})
    assert inner.results["zone_loss_db"] < level - 2
    assert set(inner.tables["blocks"]["status"]) == {"excluded", "restricted", "allowed"}
    assert shape(inner).intersection(shape(inner, "restricted_zone")).area < 1e-6
    fixed = {"loss_db": inner.results["zone_loss_db"]}
    outer = run(**licence, restricted_zone={}, zone=fixed)
    assert level - 1 <= outer.results["restricted_loss_db"] <= level + 10
    assert outer.results["protected"]
    for result in (inner, outer):
        assert result.conclusion.verdict == "restricted"
        assert "restricted zone" in result.conclusion.next_step
    with pytest.raises(InputError, match="No restricted zone can protect"):
        run(network=restricted, restricted_zone={}, zone={"radius_km": 0})


def test_population_sorts_blocks_into_urban_rural_and_empty(plain):
    networks = [NETWORK | {"name": kind, "deployed": kind} for kind in ("urban", "rural")]
    blocks = run(network=networks, population={"source": PLACES}).layers["blocks"].features
    assert len(blocks) < len(plain.tables["blocks"])
    assert (blocks["people_per_km2"] >= 300).equals(blocks["network"] == "urban")
    assert blocks["people_per_km2"].min() >= 10
    assert list(blocks[blocks.contains(shapely.Point(9.119, 39.231))]["network"]) == ["urban"]


def test_an_area_confines_the_blocks_and_one_off_the_map_is_refused():
    area = gpd.GeoDataFrame(geometry=[shapely.box(8.6, 39.3, 9.2, 39.8)], crs=4326)
    result = run(network={"area": area.segmentize(0.01).to_frame("geometry").to_crs(32632)})
    assert result.layers["blocks"].features.total_bounds == pytest.approx(
        area.total_bounds, abs=1e-3
    )
    assert geokit.run(result.study).results == result.results
    with pytest.raises(InputError, match="nothing within"):
        run(network={"area": gpd.GeoDataFrame(geometry=area.translate(20), crs=4326)})


def test_a_distribution_from_a_file(plain, tmp_path):
    path = tmp_path / "levels.csv"
    network = {"aeirp_dbw_per_mhz": None, "aeirp_distribution": str(path)}
    for text in (
        "aeirp_dbm_per_mhz\n-40\n-40\n",
        "cumulative_percent;aeirp_dbw_per_mhz\n0;-70,0\n100;-70\n",
    ):
        path.write_text(text)
        result = run(network=network)
        assert result.results == plain.results
        assert str(path) in result.inputs
    path.write_text("aeirp_dbw_per_mhz,probability\n-70,0.9\n-50,0.1\n")
    with pytest.raises(InputError, match="cumulative_percent"):
        run(network=network)


def test_a_measured_pattern(tmp_path):
    (tmp_path / "dish.csv").write_text("angle_deg,gain_dbi\n0,0\n180,0\n")
    measured = run(telescope={"pattern": str(tmp_path / "dish.csv")})
    assert measured.results == run(telescope={"pattern": "isotropic"}).results


@pytest.mark.parametrize(
    "simulation", [{}, {"kind": "mesh"}, {"direction": "downlink", "base_height_m": 5}]
)
def test_tdma_narrows_a_simulated_blocks_tail(simulation):
    def worst_and_mean(**access):
        network = {"aeirp_dbw_per_mhz": None, "simulation": simulation | {"trials": 2000}}
        one = {"blocks": make_stations(latitude=39.5, longitude=9.25)}
        result = run(
            network=network | one | access,
            zone={"radius_km": 0},
            telescope={"pattern": "isotropic"},
        )
        worst = result.tables["interference_distribution"]["interference_dbw_per_mhz"].max()
        return worst, result.tables["blocks"]["interference_dbw_per_mhz"][0]

    fdma, tdma = worst_and_mean(), worst_and_mean(access="TDMA", time_slots=16)
    assert tdma[0] < fdma[0] - 1
    assert tdma[1] == pytest.approx(fdma[1], abs=0.5)


def test_a_high_horizon_brings_blocks_nearer_the_beam():
    def mean_level(source_elevation):
        # North of the site the ground rises.
        behind_hill = {"blocks": make_stations(latitude=39.7, longitude=9.35)}
        low = {"site": {"height_m": 2}, "zone": {"radius_km": 0}}
        result = run(network=behind_hill, telescope={"source_elevation": source_elevation}, **low)
        return result.tables["blocks"]["interference_dbw_per_mhz"][0]

    assert mean_level("horizon") > mean_level("level") + 0.1


def test_a_zone_that_fails_over_the_ridge_of_a_valley_is_doubted(tmp_path):
    def bowl(longitude, latitude):
        """A floor at 200 m, and 2 km away a plateau that stands 4° above the dish."""
        _, distance_m = Plane(**PRAGUE).sight(longitude, latitude)
        return np.where(distance_m < 2000, 200, 375)

    source = str(raster_around(tmp_path / "bowl.tif", PRAGUE, bowl))
    study = {
        "site": PRAGUE,
        "terrain": {"source": source},
        "grid": {"radius_km": 20, "cell_m": 250},
        "network": {"block_km": 2, "aeirp_dbw_per_mhz": -40},
    }
    level, raised = run(**study), run(telescope={"source_elevation": "horizon"}, **study)
    assert level.results["horizon_spoilt_percent"] > 2 > level.results["spoilt_percent"]
    assert level.conclusion.verdict == "not-assessed"
    assert "true horizon" in level.answer
    assert has(level.warnings, "f1766-fails-over-horizon")
    assert raised.results["zone_loss_db"] > level.results["zone_loss_db"]
    assert "true horizon" not in raised.answer


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"network": {"aeirp_dbw_per_mhz": 40}}, "extends beyond the calculation radius"),
        (
            {"grid": {"radius_km": 15}, "terrain": {"source": "flat"}},
            "extends beyond the calculation radius",
        ),
        ({"protection": {"max_percent": 0.001}}, "cannot resolve"),
        (
            {"site": {"latitude": 0, "longitude": 0}, "terrain": {"source": "flat"}},
            "No block on land",
        ),
    ],
)
def test_studies_with_no_answer(tables, message):
    with pytest.raises(InputError, match=message):
        run(**tables)


def test_a_zone_cut_by_the_radius_and_thin_samples_are_warned_of():
    result = run(grid={"radius_km": 30}, protection={"max_percent": 0.2})
    assert has(result.warnings, "zone-at-radius")
    assert result.conclusion.verdict == "not-assessed"
    assert "beyond the calculation radius" in result.answer
    assert has(result.warnings, "few-samples")


def test_a_map_that_stops_short_of_land_in_view_is_warned_of(plain):
    small = run(
        grid={"radius_km": 25, "cell_m": 200}, network={"block_km": 4, "aeirp_dbw_per_mhz": -72}
    )
    assert has(small.warnings, "line-of-sight-beyond-radius")
    assert small.conclusion.verdict == "not-assessed"
    assert "grid.radius_km" in small.conclusion.next_step
    for code in ("line-of-sight-beyond-radius", "interferers-beyond-radius", "zone-at-radius"):
        assert not has(plain.warnings, code)


def test_a_town_that_the_zone_only_half_covers_is_caught_and_splitting_corrects_it():
    town = gpd.GeoDataFrame(geometry=[shapely.box(4000, 0, 8000, 4000)], crs=Plane(**PRAGUE).crs)
    study = {
        "site": PRAGUE,
        "terrain": {"source": "flat"},
        "grid": {"radius_km": 30, "cell_m": 200},
    }
    network = {"area": town, "block_km": 4}
    coarse, fine = (
        run(network=network, **study),
        run(network=network | {"points_per_side": 8}, **study),
    )
    assert coarse.warnings[0].code == "f1766-fails-with-spread-blocks"
    assert "points_per_side = 8" in coarse.warnings[0].remedy
    assert coarse.conclusion.verdict == "not-assessed"
    assert "points_per_side = 8" in coarse.conclusion.next_step
    assert fine.results["zone_loss_db"] > coarse.results["zone_loss_db"]
    assert not has(fine.warnings, "f1766-fails-with-spread-blocks")
    assert len(fine.tables["blocks"]) == 1
    assert fine.layers["blocks"].value_column is None


def test_a_block_hidden_at_its_centre_does_not_pass_for_harmless():
    beside = gpd.GeoDataFrame(geometry=[shapely.box(0, 0, 4000, 4000)], crs=Plane(**SARDINIA).crs)
    result = run(network={"area": beside, "block_km": 4}, grid={"radius_km": 30, "cell_m": 200})
    assert result.results["spoilt_percent"] < 2 < result.results["split_spoilt_percent"]
    assert (result.results["protected"], result.results["zone_needed"]) == (False, None)
    assert result.conclusion.verdict == "not-assessed"
    assert "points_per_side = 8" in only(result.warnings, "f1766-fails-with-spread-blocks")


def test_splitting_keeps_each_blocks_power():
    def mean_levels(split):
        flat = {
            "site": PRAGUE,
            "terrain": {"source": "flat"},
            "telescope": {"pattern": "isotropic"},
        }
        result = run(
            network={"points_per_side": split, "block_km": 2},
            grid={"radius_km": 20, "cell_m": 250},
            zone={"radius_km": 10},
            **flat,
        )
        return result.tables["blocks"].query("12 < distance_km < 16")["interference_dbw_per_mhz"]

    np.testing.assert_allclose(mean_levels(4), mean_levels(1), atol=0.3)


def test_population_that_covers_part_of_the_map_is_warned_of(tmp_path):
    def warnings(source):
        result = run(
            network={"deployed": "populated"}, population={"source": source}, zone={"radius_km": 50}
        )
        return find(result.warnings, "population-data-missing")

    raster = raster_around(
        tmp_path / "p.tif",
        SARDINIA,
        lambda x, _: np.where(x > 9, 50, np.nan),
        degrees=1.2,
        pixel=0.01,
    )
    district = gpd.GeoDataFrame(
        {"population": [900_000]}, geometry=[shapely.box(9, 38, 10, 41)], crs=4326
    )
    assert warnings(raster)
    assert warnings(district)
    assert warnings(make_stations(latitude=39.23, longitude=9.12, population=150_000))
    assert not warnings(PLACES)


def test_own_blocks_lose_nothing():
    def judged(shape, **columns):
        blocks = gpd.GeoDataFrame(columns, geometry=[shape], crs=4326)
        return run(network={"blocks": blocks}, zone={"radius_km": 0})

    assert len(judged(shapely.MultiPoint([(9, 39.5), (9.1, 39.6)])).tables["blocks"]) == 2
    assert has(judged(shapely.box(8.7, 39.3, 9.2, 39.8)).warnings, "f1766-block-too-large")
    with pytest.raises(InputError, match="only up to the network's height_m of 5"):
        judged(shapely.Point(9, 39.5), height_m=[100])


def test_the_site_shows_its_ground_and_is_doubted_at_sea():
    assert "35 m, on ground at 6" in geokit.check(ZONE_STUDY).settings["Antenna height"]
    offshore = geokit.check(changed(ZONE_STUDY, site={"latitude": 39.0, "longitude": 9.3}))
    assert has(offshore.warnings, "site-on-water")
    with pytest.raises(InputError, match="does not reach the map"):
        run(site={"latitude": 9.2451, "longitude": -39.4931})


def test_the_site_may_be_a_geodataframe(plain):
    site = make_stations(name="Dish", height_m=35, **SARDINIA)
    assert geokit.run(QUICK | {"site": site}).results == plain.results
