"""M.1039 from study to result, both ways."""

import tomllib

import cloudpickle
import numpy as np
import pytest
import shapely

import geokit
from geokit import InputError, shipped
from geokit.geo import make_stations
from geokit.geo.plane import Plane
from geokit.methods.m1039.config import ANNEXES
from geokit.workers import Workers
from tests.notices import find, has
from tests.support import PRAGUE, SARDINIA_TERRAIN, cell_centres, changed

BARE = {"method": "M.1039", "propagation": {"frequency_ghz": 0.149}}
MAPPED = changed(
    BARE,
    stations={"source": make_stations(**PRAGUE, name="Base", height_m=30)},
    grid={"radius_km": 40, "cell_m": 1000},
)
RECEIVERS = {
    "base_sensitivity_dbm": -90,
    "mobile_sensitivity_dbm": -91,
    "base_squelch_dbm": -95,
    "mobile_squelch_dbm": -96,
}
SCANNING = {"land_stations": 1000, "blockage_probability": 0.1, "scans": 500}
ALL = changed(
    MAPPED,
    coordination=RECEIVERS,
    pfd={"threshold_dbw_per_m2_4khz": -125, "radius_km": 35},
    reception={"receivers": 2, "service_radius_km": 5, "reach_km": 40},
    capacity={"trials": 100},
    scanning=SCANNING,
    monte_carlo={"max_batches": 5},
)
ON_TERRAIN = changed(
    ALL,
    stations={"source": make_stations(latitude=39.36, longitude=8.98, name="Base", height_m=30)},
    terrain={"source": str(SARDINIA_TERRAIN)},
    propagation={"model": "P.452", "delta_n": 45, "n0": 325},
    population={"source": str(shipped.EXAMPLES / "sardinia_places.csv"), "coverage_people": 5e8},
)


def run(study=MAPPED, **tables):
    return geokit.run(changed(study, **tables))


def contours(**keys):
    return run(coordination=RECEIVERS | keys).tables["coordination_distances"]


def centres(raster):
    return cell_centres(raster.transform, raster.crs, raster.values.shape)


def test_in_the_example_mobiles_fare_worst_in_the_largest_town():
    others = dict.fromkeys(["coordination", "pfd", "capacity", "scanning"])
    study = tomllib.loads((shipped.EXAMPLES / "M.1039.toml").read_text("utf-8"))
    files = {key: shipped.EXAMPLES / study[key]["source"] for key in ("stations", "population")}
    result = run(
        study,
        **others,
        **{key: {"source": path} for key, path in files.items()},
        terrain=None,
        monte_carlo={"batch_samples": 100, "max_batches": 5},
    )
    assert result.conclusion.verdict == "no-criterion"
    raster = result.rasters["lost_frames"]
    worst = [each.flat[np.nanargmax(raster.values)] for each in centres(raster)]
    assert worst == pytest.approx([9.13, 39.24], abs=0.06)  # Cagliari, the largest town.


@pytest.mark.parametrize(
    ("keys", "change_db"),
    [
        ({"isolation_db": 3}, [-3, -3, -3, -3]),
        ({"multiple_systems_db": 3}, [3, 0, 3, 0]),
        ({"base_gain_dbi": 5, "base_feeder_loss_db": 2}, [3, 3, 0, 0]),
        ({"mobile_feeder_loss_db": 3}, [0, 0, 0, -3]),
        ({"mobile_protection_ratio_db": 13}, [0, 0, 3, 0]),
        ({"several_carriers": False}, [-10 * np.log10(16 / 15)] * 4),
    ],
)
def test_each_term_of_annex_1_moves_its_own_contours(keys, change_db):
    found = contours(**keys)["loss_db"] - contours()["loss_db"]
    assert list(found) == pytest.approx(change_db, abs=0.011)


def test_service_areas_follow_equations_2_and_9_with_the_stations_own_values():
    listed = make_stations(**PRAGUE, name="Base", height_m=30, gain_dbi=6, eirp_dbw=14)
    result = run(stations={"source": listed}, coordination=RECEIVERS | {"base_feeder_loss_db": 2})
    found = [row["loss_db"] for row in result.results["coordination"]["service_areas"]]
    assert found == [37 + 6 - 2 + 90, 44 + 91]


def test_the_miss_probability_scales_only_the_interference_to_calls():
    scanned = run(ALL)
    miss = scanned.results["scanning"]["miss_probability"]
    assert 0.1 < miss < 0.4
    given = run(ALL, scanning=None, system={"miss_probability": miss})
    for result in (scanned, given):
        for name, expected in (
            ("coordination_distances", [miss, 1, miss, 1]),
            ("mobile_probabilities", [miss]),
        ):
            rows = result.tables[name]
            ratios = rows["probability"] / rows["unscanned_probability"]
            assert list(ratios) == pytest.approx(expected, rel=2e-3)


def test_a_full_band_earns_scanning_no_credit():
    result = run(BARE, scanning=SCANNING | {"land_stations": 100_000, "history_scans": 0})
    assert result.results["scanning"]["silent_probability"] == 1
    assert result.results["scanning"]["miss_probability"] == 1
    assert has(result.warnings, "m1039-scanning-not-credited")


def test_a_dense_constellation_is_like_a_satellite_overhead():
    def stations(**keys):
        return run(BARE, capacity={"step_stations": 10, **keys}).results["capacity"]

    overhead = stations()
    assert (
        overhead["land_stations_low"] < overhead["land_stations"] < overhead["land_stations_high"]
    )
    dense = stations(orbit={"latitude": 40, "planes": 30, "satellites_per_plane": 30})
    assert dense["land_stations"] == pytest.approx(overhead["land_stations"], rel=0.05)
    unseen = run(BARE, capacity={"trials": 100, "orbit": {"latitude": 89, "inclination_deg": 0}})
    assert "at least" in unseen.answer
    assert unseen.conclusion.verdict == "not-assessed"
    assert run(BARE, capacity={"trials": 100}).conclusion.verdict == "restricted"


@pytest.mark.parametrize("study", [ALL, ON_TERRAIN], ids=["prescribed", "terrain"])
def test_the_maps_the_contours_and_the_simulation_agree(study):
    result = geokit.run(study)
    assert ("P.452" in result.results["model"]) == (study is ON_TERRAIN)
    assert result.conclusion.verdict == "coordination-required"
    assert list(result.tables["findings"]["verdict"]) == [
        *["coordination-required"] * 2,
        *("no-criterion", "restricted", "no-criterion"),
    ]
    assert has(result.warnings, "prescribed-loss-optimistic") == (study is ALL)
    loss, pfd = result.rasters["path_loss"], result.rasters["pfd"]
    level_db = result.results["coordination"]["contours"][0]["loss_db"]
    margin = next(iter(result.rasters.values()))
    assert margin.is_margin
    # Of the four receivers, the base station in a call is the worst affected, at least far out.
    assert np.nanmax(margin.values - (loss.values - level_db)) == pytest.approx(0, abs=0.01)
    rows = [*result.results["coordination"]["contours"], *result.results["pfd"]["contours"]]
    base, star = (result.layers[key].features.geometry[0] for key in ("stations", "farthest_point"))
    _, star_m = Plane(latitude=base.y, longitude=base.x).sight(star.x, star.y)
    assert star_m / 1000 == pytest.approx(max(row["max_distance_km"] for row in rows), abs=1)
    for layer, name, margin_db in (
        ("coordination_contours", "Base, in a call", level_db - loss.values),
        ("pfd_contours", "1 terminal", pfd.values + 125),
        ("pfd_contours", "4 terminals", pfd.values + 125 + 6.02),
    ):
        shape = result.layers[layer].features.set_index("name").geometry[name]
        inside = shapely.contains_xy(shape, *centres(loss))
        assert inside.sum() > 50
        assert inside[margin_db > 0.02].all()
        if study is ALL:
            assert not inside[margin_db < -0.02].any()
        else:  # The contour has exact paths, so it also holds parts of cells that are not over.
            assert inside.sum() == pytest.approx((margin_db > 0).sum(), rel=0.05)
    # Five offsets of eleven have no isolation.
    just_over = result.rasters["pfd_exceedance"].values[np.abs(pfd.values + 124) < 0.9]
    assert just_over == pytest.approx(100 * 5 / 11, abs=0.1)
    (row,) = result.results["reception"]["stations"]
    assert row["simulated_probability"] == pytest.approx(row["unscanned_probability"], rel=0.25)
    assert row["minutes_between_failures"] * row["probability"] == pytest.approx(1 / 120, rel=1e-3)
    on_terrain = result.results["model"].startswith("ITU-R P.452")
    leaks = ["zone_leaks"] if on_terrain else []
    assert list(result.results) == ["edition", "model", *ANNEXES, *leaks]
    again = geokit.run(result.study)
    assert (again.results, again.warnings) == (result.results, result.warnings)


def test_the_loss_on_terrain_is_that_of_the_method_loss():
    result = run(ON_TERRAIN, reception=None, capacity=None, scanning=None)
    alone = geokit.run(
        {
            "method": "loss",
            "site": {"latitude": 39.36, "longitude": 8.98, "height_m": 30},
            "propagation": ON_TERRAIN["propagation"] | {"polarization": "vertical"},
            "loss": {"height_m": 1.5},
            "terrain": ON_TERRAIN["terrain"],
            "grid": ON_TERRAIN["grid"] | {"crs": result.rasters["path_loss"].crs.to_wkt()},
        }
    )
    found, expected = (each.rasters["path_loss"].values for each in (result, alone))
    assert found[np.isfinite(found)] == pytest.approx(expected[np.isfinite(expected)], abs=0.01)


def test_work_that_is_sent_away_gives_the_same_result(monkeypatch):
    expected, plain_map, sizes = geokit.run(ALL, threads=2), Workers.map, []

    def sent_away(self, function, *others):
        sizes.append(len(sent := cloudpickle.dumps(function)))
        return plain_map(self, cloudpickle.loads(sent), *others)

    monkeypatch.setattr(Workers, "map", sent_away)
    assert geokit.run(ALL, threads=1).results == expected.results
    assert max(sizes) < 200_000


def test_contours_are_split_at_the_antimeridian():
    taveuni = make_stations(latitude=-16.8, longitude=179.99, name="Base", height_m=30)
    here, there = run(ALL), run(ALL, stations={"source": taveuni})
    assert there.results["coordination"] == here.results["coordination"]
    assert there.results["pfd"] == here.results["pfd"]
    shape = there.layers["coordination_contours"].features.geometry.iloc[0]
    assert len(shape.geoms) == 2
    assert shape.area < 1


@pytest.mark.parametrize(
    ("study", "tables", "code"),
    [
        (
            ON_TERRAIN,
            {"reception": None, "terminal": {"eirp_dbw": 30}},
            "zone-at-radius",
        ),
        (ALL, {"terminal": {"eirp_dbw": -30}}, "prescribed-loss-out-of-range"),
        (ALL, {"terminal": {"height_m": 20}}, "m1039-height-product-held"),
        (ALL, {"terminal": {"eirp_dbw": 30}}, "m1039-terminals-beyond-reach"),
        (ALL, {"terminal": {"eirp_dbw": -20, "block_km": 4}}, "m1039-coarse-squares"),
        (ALL, {"pfd": {"radius_km": 3}}, "m1039-terminals-beyond-radius"),
        (ALL, {"pfd": {"mean_active": 5, "traffic_percent": 100}}, "m1039-over-max-terminals"),
        (
            ALL,
            {"stations": {"source": make_stations(**PRAGUE, height_m=30, frequency_ghz=0.45)}},
            "stations-at-other-frequency",
        ),
    ],
)
def test_warnings(study, tables, code):
    warnings = run(study, capacity=None, scanning=None, **tables).warnings
    assert has(warnings, code)


@pytest.mark.parametrize(
    ("study", "tables", "cause"),
    [
        (BARE, {}, "at least one of these tables"),
        (BARE, {"coordination": RECEIVERS}, "stations is missing"),
        (MAPPED, {"capacity": {}}, "stations has no effect"),
        (BARE, {"capacity": {}, "propagation": {"model": "P.452"}}, "model has no effect"),
        (BARE, {"capacity": {}, "terminal": {"eirp_dbw": 3}}, "terminal.eirp_dbw has no effect"),
        (BARE, {"capacity": {"clear_channels": 67}}, "only 66 uplink channels"),
        (BARE, {"scanning": SCANNING | {"land_stations": 10**7}}, "calls for each scan"),
        (ALL, {"system": {"miss_probability": 0.1}}, "Keep one"),
        (ALL, {"coordination": {"base_squelch_dbm": 105}}, "from -300 to -30"),
        (ALL, {"pfd": {"threshold_dbw_per_m2_4khz": 130}}, "from -300 to 0"),
        (ALL, {"propagation": {"time_percent": 0.1}}, "1 to 50"),
        (ALL, {"propagation": {"frequency_ghz": 149}}, "from 0.02 to 1"),
        (ALL, {"land_mobile": {"spacing_khz": 12.5}}, "spacing_khz at most"),
        (ALL, {"reception": {"service_radius_km": 50}}, "grid.radius_km at most"),
        (ON_TERRAIN, {"propagation": {"frequency_ghz": 0.05}}, "P.452 starts at"),
        (ON_TERRAIN, {"population": {"coverage_people": 1000}}, "the map alone holds"),
        (ON_TERRAIN, {"reception": {"reach_km": 400}}, "mobile 1"),
    ],
)
def test_refusals_come_before_any_computing(study, tables, cause):
    with pytest.raises(InputError, match=cause):
        geokit.check(changed(study, **tables))


def test_keys_of_p452_are_warned_of_as_prescribed():
    def idle(study, **propagation):
        warnings = geokit.check(changed(study, propagation=propagation)).warnings
        return [each.split()[4] for each in find(warnings, "idle-key")]

    keys = {"time_percent": 5, "time_basis": "worst-month", "polarization": "horizontal"}
    assert sorted(idle(ALL, **keys)) == ["propagation.polarization", "propagation.time_basis"]
    assert idle(ALL) == idle(ON_TERRAIN, **keys) == []
    assert idle(changed(MAPPED, reception={}), time_percent=5) == ["propagation.time_percent"]


def test_the_prescribed_loss_holds_below_the_range_of_p452():
    low, high = (run(coordination=RECEIVERS, propagation={"frequency_ghz": f}) for f in (0.03, 0.1))
    assert np.nanmin(low.rasters["path_loss"].values) < np.nanmin(high.rasters["path_loss"].values)


def test_what_was_assumed_in_reading_the_list_is_told(tmp_path):
    listed = tmp_path / "coast.csv"
    listed.write_text("latitude,longitude,height_m,maritime_channel\n50,14,30,16\n")
    study = changed(MAPPED, stations={"source": str(listed)}, coordination=RECEIVERS)
    assert has(geokit.check(study).assumptions, "maritime-channel-plan")


def test_coarse_terrain_is_warned_of_when_the_mobiles_have_it_too():
    study = changed(ON_TERRAIN, reception={"receivers": 1})
    alone = {
        key: study[key] for key in study.keys() - {"coordination", "pfd", "capacity", "scanning"}
    }
    assert len(find(geokit.run(alone).warnings, "coarse-terrain")) == 1
