"""The functions on GeoDataFrames: against closed forms, and against the method `coordination`."""

import dataclasses
import json
import os
import shutil

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import geokit
from geokit import InputError, PreparedTerrain
from geokit.propagation import P452, P525, P526
from geokit.scenario import terrain as prepared_module
from geokit.terrain import Terrain
from geokit.workers import Workers
from tests.methods.coordination.lists import HILLS, free_space_db, placed, scattered
from tests.notices import has, issued
from tests.support import LOSS_STUDY, SARDINIA, SARDINIA_TERRAIN, changed

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FREE = {"terrain": "flat", "model": "P.525"}
ON_HILLS = {
    "terrain": SARDINIA_TERRAIN,
    "model": P452(frequency_ghz=3.6, delta_n=50, n0=330),
    "time_percent": 20,
}
STUDY = changed(HILLS, propagation={"delta_n": 50, "n0": 330})
CRITERIA = {"noise_figure_db": 4, "short_term_max_i_over_n_db": 0, "short_term_percent": 0.01}
GRID = {"radius_km": 15, "cell_m": 500}
# kTB in 10 MHz at 290 K.
NOISE_DBW = 10 * np.log10(1.380649e-23 * 290 * 1e7)


def senders():
    antenna = {"pattern": "F.1336 sector (azimuth_beamwidth_deg=65)", "gain_dbi": 17}
    pointing = {"azimuth_deg": [0, 100, 200, 300], "elevation_deg": -2}
    channels = {"frequency_ghz": [3.6, 3.6, 3.605, 3.61]}
    return scattered(4, 1, 15, eirp_dbw=30, aclr_db=45, **antenna, **pointing, **channels)


def hearers():
    return scattered(3, 2, 15, name=["A", "B", "C"], frequency_ghz=[3.6, 3.6, 3.61], acs_db=33)


def test_a_link_budget_in_free_space():
    transmitters = placed([0, 90], [10, 400], eirp_dbw=[0, 7], name=["Near", "Far"])
    budgets = geokit.link_budgets(
        transmitters, placed(noise_temperature_k=290), criteria={"acs_db": 30}, **FREE
    )
    i_over_n_db = [0, 7] - free_space_db([10, 400]) - NOISE_DBW
    assert budgets["transmitter"].tolist() == ["Near", "Far"]
    assert budgets["long_term_i_over_n_db"].tolist() == pytest.approx(i_over_n_db, abs=0.002)
    assert budgets["verdict"].tolist() == ["fails", "passes"]
    assert set(budgets["receiver_verdict"]) == {"fails"}
    assert budgets.to_crs(32633).length.tolist() == pytest.approx([10_000, 400_000], rel=0.002)


def test_pairs_that_each_pass_show_that_their_aggregate_fails():
    eirp_dbw = NOISE_DBW - 11 + free_space_db(10)
    budgets = geokit.link_budgets(
        placed([0, 180], 10, eirp_dbw=eirp_dbw), placed(noise_temperature_k=290), **FREE
    )
    assert set(budgets["verdict"]) == {"passes"}
    assert set(budgets["receiver_verdict"]) == {"fails"}
    assert budgets["receiver_margin_db"].tolist() == pytest.approx([1 - 3.01] * 2, abs=0.011)


def test_a_pair_that_is_not_examined_has_a_row_and_no_pass():
    transmitters = placed(0, [0, 0.02, 5, 30], eirp_dbw=-80, name=["Mast", "Roof", "Ok", "Far"])
    transmitters.loc[2:, "eirp_dbw"] = -30
    criteria = {"noise_figure_db": 3, "max_distance_km": 20}
    with issued() as warnings:
        budgets = geokit.link_budgets(transmitters, placed(), criteria=criteria, **FREE)
    by_name = budgets.set_index("transmitter")
    assert by_name["verdict"].to_dict() == {
        "Ok": "passes",
        **dict.fromkeys(["Mast", "Roof", "Far"], "not assessed"),
    }
    assert by_name.loc[["Mast", "Far"], "margin_db"].isna().all()
    assert set(budgets["receiver_verdict"]) == {"not assessed"}
    assert has(warnings, "pairs-not-assessed")
    assert warnings == budgets.attrs["warnings"]


def test_with_no_pair_in_band_there_is_no_row_and_a_warning():
    transmitters = placed(0, 5, eirp_dbw=0, frequency_ghz=1)
    budgets = geokit.link_budgets(transmitters, placed(noise_figure_db=3), **FREE)
    assert budgets.empty
    assert budgets.attrs["skipped"]["frequency"] == 1
    assert has(budgets.attrs["warnings"], "no-pair-in-band")


def test_the_method_gives_identical_numbers():
    emitter = {"eirp_dbw": 10, "height_m": 8}
    measured = {"height_m": 3, "frequency_ghz": 3.6, "bandwidth_mhz": 5}
    result = geokit.run(
        STUDY
        | {"transmitters": senders(), "receivers": hearers(), "criteria": CRITERIA, "grid": GRID}
        | {"threshold": {"field_dbuv_per_m": 67, **measured}}
    )
    budgets = geokit.link_budgets(senders(), hearers(), criteria=CRITERIA, **ON_HILLS)
    pairs = result.tables["pairs"]
    assert len(pairs) > 6
    pd.testing.assert_frame_equal(
        pd.DataFrame(budgets[pairs.columns]), pairs, check_exact=True, check_dtype=False
    )

    levels = geokit.level_map(senders(), threshold=67, **measured, **GRID, **ON_HILLS)
    aggregate = result.rasters["aggregate"]
    assert levels.transform == aggregate.transform
    assert np.array_equal(levels.values, aggregate.values, equal_nan=True)
    unjudged = geokit.level_map(senders(), **measured, **GRID, **ON_HILLS)
    assert np.allclose(unjudged.values, levels.values, atol=1e-4, rtol=0, equal_nan=True)

    result = geokit.run(
        STUDY
        | {"receivers": hearers(), "criteria": CRITERIA, "grid": GRID, "new_transmitter": emitter}
    )
    margins = geokit.margin_map(hearers(), criteria=CRITERIA, **emitter, **GRID, **ON_HILLS)
    own = result.rasters["new_transmitter_margin"]
    assert np.array_equal(margins.values, own.values, equal_nan=True)


def test_maps_in_free_space():
    places = placed([30, 200], [4, 8])
    levels = geokit.level_map(
        placed([0, 0], 0, eirp_dbw=10),
        height_m=10,
        quantity="power_dbw",
        radius_km=10,
        cell_m=50,
        **FREE,
    )
    expected_dbw = 10 + 3.01 - free_space_db([4, 8])
    assert levels.sample(places).tolist() == pytest.approx(expected_dbw, abs=0.1)

    eirp_dbw = NOISE_DBW - 10 + free_space_db(5.025)  # Midway between two points of a ray.
    margins = geokit.margin_map(
        placed(noise_temperature_k=290),
        eirp_dbw=eirp_dbw,
        height_m=10,
        radius_km=10,
        cell_m=50,
        **FREE,
    )
    [zone] = margins.zone(below=0).itertuples()
    assert zone.area_km2 == pytest.approx(np.pi * 5.025**2, rel=0.005)
    assert not zone.cut_off
    assert not margins.warnings


def test_a_map_warns_of_what_its_cells_cannot_show():
    dish = {"pattern": "F.699", "gain_dbi": 45, "azimuth_deg": 33, "elevation_deg": 0}
    with issued() as warnings:
        levels = geokit.level_map(
            placed(eirp_dbw=40, **dish), height_m=10, threshold=60, **GRID, **FREE
        )
    assert warnings == levels.warnings
    assert has(warnings, "beam-between-cells")
    assert has(warnings, "zone-at-radius")


def test_a_dataframe_in_another_crs_serves_in_a_function_and_in_a_study(tmp_path):
    transmitters, receivers = placed([0, 90], [10, 40], eirp_dbw=3), placed(noise_figure_db=3)
    expected = geokit.link_budgets(transmitters, receivers, **FREE)["margin_db"].tolist()
    projected = transmitters.to_crs(32633)
    plain = pd.DataFrame(projected.drop(columns="geometry")).dropna(axis=1)
    plain = plain.assign(easting=projected.geometry.x, northing=projected.geometry.y)
    listed = {"source": plain, "crs": "EPSG:32633"}
    for given in (projected, listed):
        assert geokit.link_budgets(given, receivers, **FREE)["margin_db"].tolist() == expected

    study = {"method": "coordination", "receivers": receivers}
    result = geokit.run(study | {"transmitters": listed, "propagation": P525(frequency_ghz=1)})
    assert result.tables["pairs"]["margin_db"].tolist() == expected
    geokit.write(result, tmp_path, formats="csv")
    again = geokit.run(tmp_path / "summary.json")
    assert again.tables["pairs"]["margin_db"].tolist() == expected


def test_arrays_serve_for_a_studys_lists():
    keys = {"contours_db": np.array([150, 160]), "height_m": np.int64(5)}
    result = geokit.run(changed(LOSS_STUDY, loss=keys))
    assert [each["loss_db"] for each in result.results["contours"]] == [150, 160]
    assert json.dumps(result.study["loss"])


@pytest.fixture
def reads(monkeypatch):
    """A list that grows each time the terrain around a site is read."""
    made, read = [], prepared_module.StudyTerrain
    monkeypatch.setattr(
        prepared_module, "StudyTerrain", lambda *a, **k: made.append(k) or read(*a, **k)
    )
    return made


def test_prepared_terrain_is_read_once_for_calls_and_studies(reads, tmp_path):
    path = shutil.copy(SARDINIA_TERRAIN, tmp_path)
    options = ON_HILLS | GRID | {"height_m": 3, "terrain": PreparedTerrain(path)}
    first = geokit.level_map(senders(), **options)
    assert len(reads) == 4
    assert np.array_equal(geokit.level_map(senders(), **options), first, equal_nan=True)
    assert len(reads) == 4

    study = STUDY | {"transmitters": senders(), "grid": GRID, "terrain": options["terrain"]}
    result = geokit.run(study | {"threshold": {"field_dbuv_per_m": 67, "height_m": 3}})
    assert len(reads) == 5  # Only the backdrop is new.
    assert str(path) in result.inputs

    os.utime(path, (0, 0))
    geokit.level_map(senders(), **options)
    assert len(reads) == 9
    for _ in range(2):
        geokit.level_map(senders(), **options | {"terrain": PreparedTerrain(path, keep_mb=0)})
    assert len(reads) == 17


@pytest.mark.parametrize(
    "model",
    [
        P452(frequency_ghz=2, delta_n=50, n0=330, polarization="vertical"),
        P526(frequency_ghz=2, effective_earth_radius_km=7000),
    ],
)
def test_a_study_takes_a_terrain_and_a_model_in_hand_and_repeats(model, reads, tmp_path):
    terrain = Terrain(SARDINIA_TERRAIN, radius_km=20, **SARDINIA)
    result = geokit.run(LOSS_STUDY | {"terrain": terrain, "propagation": model})
    assert not reads
    assert result.study["propagation"].items() >= dataclasses.asdict(model).items()
    geokit.write(result, tmp_path, formats="csv")
    again = geokit.run(tmp_path / "summary.json")
    assert np.array_equal(again.rasters["path_loss"], result.rasters["path_loss"], equal_nan=True)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"transmitters": None}, "transmitters is empty"),
        ({"transmitters": placed(0, 5)}, "eirp_dbw"),
        ({"receivers": gpd.GeoDataFrame(geometry=[], crs=4326)}, "receivers"),
        ({"model": "P.425"}, 'Did you mean "P.(452|525)"'),
        ({"model": P525}, "is no model"),
        ({"terrain": None}, "terrain is None"),
        ({"time_percent": "1"}, "must be a number"),
        ({"receivers": placed(noise_figure_db=3).iloc[0]}, "is one row"),
        ({"time_percent": 1}, "time_percent has no effect"),
        ({"criteria": {"noise_figure": 3}}, 'Did you mean "noise_figure_db"'),
        ({"criteria": CRITERIA}, "short_term_percent has no effect with P.525"),
    ],
)
def test_bad_arguments_are_named(changes, message):
    lists = {"transmitters": placed(0, 5, eirp_dbw=0), "receivers": placed(noise_figure_db=3)}
    with pytest.raises(InputError, match=message):
        geokit.link_budgets(**lists | FREE | changes)


def test_an_area_is_not_clear_if_a_station_beyond_its_radius_may_reach_it():
    transmitters = placed(90, [0, 40], eirp_dbw=[40, -40])
    levels = geokit.level_map(transmitters, height_m=10, **GRID, **FREE)
    town = placed(90, 48).to_crs(32633).buffer(1000)
    # In free space the strong one gives 40 + 74.8 - 20 log 47 = 81.4 dB(µV/m) there.
    assert levels.summarise(town)["max"].item() < 30
    assert levels.summarise(town, above=81)["status"].item() == "not assessed"
    assert levels.summarise(town, above=83)["status"].item() == "clear"
    assert (81 - levels).summarise(town, below=0)["status"].item() == "not assessed"
    assert has((81 - levels).warnings, "no-threshold")


def test_a_margin_is_not_clear_if_a_victim_beyond_its_radius_may_need_more():
    receivers = placed(90, [0, 40], noise_temperature_k=290, max_i_over_n_db=[-10, 40])
    margins = geokit.margin_map(receivers, eirp_dbw=0, height_m=10, **GRID, **FREE)
    town = placed(90, 48).to_crs(32633).buffer(1000)
    true_db = NOISE_DBW - 10 + free_space_db(47)
    assert margins.summarise(town, below=true_db + 0.5)["status"].item() == "not assessed"
    assert margins.summarise(town, below=true_db - 1.5)["status"].item() == "clear"


def test_a_named_index_is_a_column():
    transmitters = placed(0, 5, eirp_dbw=0, name="Mast").set_index(["name", "height_m"])
    budgets = geokit.link_budgets(transmitters, placed(noise_figure_db=3), **FREE)
    assert budgets["transmitter"].tolist() == ["Mast"]


def test_no_aggregate_passes_if_a_transmitters_row_was_skipped():
    transmitters = {"source": placed(0, [5, 6], eirp_dbw=["-30", "?"]), "skip_bad_rows": True}
    budgets = geokit.link_budgets(transmitters, placed(noise_figure_db=3), **FREE)
    assert budgets[["verdict", "receiver_verdict"]].to_numpy().tolist() == [
        ["passes", "not assessed"]
    ]


def test_an_adjacent_channel_with_no_mask_is_not_assessed():
    transmitters = placed(0, 1, eirp_dbw=60)
    transmitters["frequency_ghz"] += 0.01
    budgets = geokit.link_budgets(transmitters, placed(noise_figure_db=3), **FREE)
    assert budgets["verdict"].tolist() == budgets["receiver_verdict"].tolist() == ["not assessed"]


def test_a_terrain_in_hand_is_read_again_when_its_file_changes(tmp_path):
    path = shutil.copy(SARDINIA_TERRAIN, tmp_path)
    terrain = Terrain(path, **SARDINIA, radius_km=5)
    disc = SARDINIA["latitude"], SARDINIA["longitude"], 5, Workers(1)
    assert PreparedTerrain.of(terrain).around(*disc) is terrain
    os.utime(path, (0, 0))
    assert PreparedTerrain.of(terrain).around(*disc) is not terrain
