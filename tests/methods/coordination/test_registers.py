"""Registers as they come: several lists, tuning ranges, and stations beyond the terrain."""

import zipfile

import numpy as np
import pytest
import shapely

import geokit
from geokit import InputError
from geokit.scenario.columns import Columns
from tests.methods.coordination.lists import FREE_SPACE, HILLS, degrees_from, free_space_db, placed
from tests.notices import find, has, only
from tests.support import PRAGUE, cell_centres, changed, raster_around

NOISE_DBW = -228.599 + 20 + 70  # 100 K in 10 MHz
# In the same 10 MHz, this reaches an I/N of −10 dB at 10 km.
NEW = {"eirp_dbw": NOISE_DBW - 10 + free_space_db(10), "height_m": 10, "bandwidth_mhz": 10}
QUESTION = {
    "grid": {"radius_km": 15, "cell_m": 200},
    "criteria": {"noise_temperature_k": 100},
    "new_transmitter": NEW,
}
SKIP = {"skip_without_terrain": True}


def study(receivers, base=FREE_SPACE, **tables):
    return changed(base | QUESTION, **tables) | {"receivers": receivers}


def areas_km2(result):
    return list(result.tables["receivers"]["area_over_km2"])


def test_the_fccs_earth_stations_that_the_tiles_cover(reference, tmp_path):
    with zipfile.ZipFile(reference / "terrain/dted0_sites.zip") as tiles:
        tiles.extractall(tmp_path, [each for each in tiles.namelist() if "w119/n34" in each])
    dish = {"height_m": 5, "pattern": "S.465", "diameter_m": 9, "azimuth_deg": 180}
    dish |= {"elevation_deg": 20, "frequency_ghz": 3.675, "bandwidth_mhz": 50}
    shared = {"defaults": dish, "where": {"State": ["CA", "GU"]}}
    old = {"source": reference / "stations/fcc_3650_3700_GrandfatheredFSS.csv"}
    new = {"source": reference / "stations/fcc_CBRS_3550_3700_GrandfatheredFSS.csv"}
    new |= {"units": {"frequency": "MHz"}, "columns": {"name": "Callsign"}}
    result = geokit.run(
        study(
            [old | shared, new | shared],
            HILLS,
            terrain={"source": str(tmp_path)},
            grid={"radius_km": 20, "cell_m": 1000},
            criteria={"reference_bandwidth_mhz": 1},
            new_transmitter=SKIP | {"eirp_dbw": 17},
        )
    )
    mapped, left = result.tables["receivers"], result.tables["receivers_left_out"]
    # Chatsworth and Sylmar are the only sites well within that tile.
    assert {name.split()[0] for name in mapped["name"]} == {"E000326", "E6148", "KA274"}
    assert mapped["source_list"].nunique() == 2
    assert list(result.layers["receiver_contours"].features["name"]) == list(mapped["name"])
    assert sorted([*mapped["number"], *left["number"]]) == list(
        range(1, result.results["receiver_count"] + 1)
    )
    assert (left["longitude"] > 0).sum() == 4  # Guam


def test_no_margin_is_shown_round_a_receiver_that_was_left_out(tmp_path):
    # It reaches 33 km north.
    terrain = raster_around(tmp_path / "plain.tif", PRAGUE, lambda *_: 200, degrees=0.3)
    receivers = placed(0, [0, 22, 200], name=["Here", "Edge", "Abroad"])
    whole = study(receivers[:1], HILLS, terrain={"source": str(terrain)}, grid={"cell_m": 500})
    asked = changed(whole, new_transmitter=SKIP) | {"receivers": receivers}
    result, alone = geokit.run(asked), geokit.run(whole)
    assert result.conclusion.verdict == "not-assessed"
    assert "2 of 3 receivers" in result.answer
    assert result.results["receivers_left_out"] == 2
    left = result.tables["receivers_left_out"]
    assert list(left["name"]) == ["Edge", "Abroad"]
    assert left["reason"].str.contains("has no heights for land").all()
    assert result.layers["not_examined"].features["area_km2"][0] == pytest.approx(707, abs=1)
    raster, full = (each.rasters["new_transmitter_margin"] for each in (result, alone))
    disc = result.layers["not_examined"].features.geometry[0]
    places = cell_centres(raster.transform, raster.crs, raster.values.shape)
    near, far = shapely.contains_xy(disc, *places), ~shapely.contains_xy(disc.buffer(0.03), *places)
    assert (full.values[near] >= 0).any()
    assert not (raster.values[near] >= 0).any()
    assert np.array_equal(raster.values < 0, full.values < 0)
    assert np.array_equal(raster.values[far], full.values[far], equal_nan=True)


def test_with_none_left_out_the_table_and_layer_are_empty(tmp_path):
    terrain = {"source": str(raster_around(tmp_path / "plain.tif", PRAGUE, lambda *_: 200))}
    result = geokit.run(study(placed(), HILLS, terrain=terrain, new_transmitter=SKIP))
    assert result.results["receivers_left_out"] == 0
    assert result.tables["receivers_left_out"].empty
    assert result.layers["not_examined"].features.empty


def test_only_a_gap_in_the_terrain_leaves_a_receiver_out(tmp_path):
    with pytest.raises(InputError, match=r"set new_transmitter\.skip_without_terrain"):
        geokit.check(study(placed(), HILLS))
    with pytest.raises(InputError, match="covers no receiver's map"):
        geokit.check(study(placed(), HILLS, new_transmitter=SKIP))
    (broken := tmp_path / "broken.tif").write_text("No raster")
    with pytest.raises(InputError, match=r"terrain: \S+ cannot be read as a raster"):
        geokit.check(study(placed(), HILLS, new_transmitter=SKIP, terrain={"source": str(broken)}))
    with pytest.raises(InputError, match="no effect unless"):
        geokit.check(study(placed(), new_transmitter=SKIP))
    with pytest.raises(InputError, match="Study them apart"):
        geokit.check(study(placed(), HILLS, new_transmitter=SKIP) | {"transmitters": placed()})


def test_a_continents_stations_have_true_areas():
    result = geokit.run(study(placed([90, 270], 3500), grid={"cell_m": 500}))
    assert areas_km2(result) == pytest.approx([np.pi * 100] * 2, rel=0.02)
    assert result.results["new_transmitter_area_km2"] == pytest.approx(np.pi * 200, rel=0.02)


def test_each_list_has_its_own_headers_units_and_pattern_files(tmp_path):
    [east], [north] = degrees_from({"latitude": 50, "longitude": 14}, 90, 60)
    texts = {
        "a": ("Lat,Lon,Noise temperature (K),Pattern\n50,14,400,own.csv", 0),
        "b": (f"Lat;Lon;noise_dbm;Pattern\n{north};{east};{NOISE_DBW + 30};own.csv", -6.02),
    }
    defaults = {"height_m": 10, "frequency_ghz": 3.6, "bandwidth_mhz": 10}
    for name, (text, gain_dbi) in texts.items():
        (tmp_path / name).mkdir()
        (tmp_path / name / f"{name}.csv").write_text(text)
        (tmp_path / name / "own.csv").write_text(
            f"angle_deg,gain_dbi\n0,{gain_dbi}\n180,{gain_dbi}"
        )
    lists = [{"source": tmp_path / name / f"{name}.csv", "defaults": defaults} for name in texts]
    result = geokit.run(study(lists))
    assert areas_km2(result) == pytest.approx([np.pi * 25] * 2, rel=0.02)
    assert list(result.tables["receivers"]["source_list"]) == ["a.csv", "b.csv"]
    filled = find(result.assumptions, "list-defaults")
    assert any("b.csv: height_m 10 in 1 row" in each for each in filled)


def test_a_tuning_range_is_judged_in_its_worst_part(tmp_path):
    (path := tmp_path / "list.csv").write_text(
        "Lat,Lon,Height (m),Lower frequency (MHz),Upper frequency (MHz)\n50,14,10,3550,3650\n"
    )
    diluted = geokit.run(study(path))
    assert areas_km2(diluted) == pytest.approx([np.pi * 10], rel=0.03)
    assert has(diluted.warnings, "bandwidth-from-band-edges")
    criteria = {"reference_bandwidth_mhz": 1}
    at_the_edge = {"frequency_ghz": 3.547}  # Only 2 MHz of it are in the band.
    result = geokit.run(study(path, criteria=criteria, new_transmitter=at_the_edge))
    assert areas_km2(result) == pytest.approx([np.pi * 100], rel=0.01)
    assert not has(result.warnings, "bandwidth-from-band-edges")
    site = {"latitude": 50, "longitude": 14}
    sending = placed(0, 10, site, eirp_dbw=NEW["eirp_dbw"], **at_the_edge)
    pair = study(path, criteria=criteria, new_transmitter=None) | {"transmitters": sending}
    assert geokit.run(pair).tables["pairs"]["margin_db"][0] == pytest.approx(0, abs=0.02)


def test_a_new_transmitter_on_a_channel_of_its_own():
    receivers = placed(90, [0, 40], name=["On", "Beside"], frequency_ghz=[3.595, 3.6 + 0.05])
    own = {"frequency_ghz": 3.6}
    result = geokit.run(study(receivers, new_transmitter=own))
    assert areas_km2(result) == pytest.approx([np.pi * 50, 0], rel=0.02)
    assert only(result.warnings, "victims-out-of-band").sentence.endswith(": Beside.")
    with pytest.raises(InputError, match="is in any receiver's band"):
        geokit.check(study(receivers[1:], new_transmitter=own))


def test_a_default_that_is_never_read_is_refused():
    with pytest.raises(InputError, match=r"receivers: defaults\.aclr_db has no effect"):
        geokit.check(study({"source": placed(), "defaults": {"aclr_db": 45}}))


def test_a_column_that_the_reader_only_carries_has_the_same_rule_for_numbers():
    shown = Columns(placed(0, [0, 1], name="Dish", altitude_m=["1,5", "1,200"]), None)
    assert list(shown["altitude_m"]) == [1.5, 1.2]
    with pytest.raises(InputError, match="depends on the decimal mark"):
        Columns(placed(name="Dish", altitude_m="1,200"), None)["altitude_m"]
