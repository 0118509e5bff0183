"""The mitigated list passes when it is put in place of the original."""

import numpy as np
import pandas as pd
import pytest

import geokit
from geokit.errors import InputError
from geokit.export.tables import write_table
from tests import notices
from tests.methods.coordination.lists import FREE_SPACE, HILLS, disc, placed, scattered

RULES = ["equal-shares", "least-loss"]
VICTIM = placed(name="Dish", noise_dbw=-130)
RING = placed([0, 90, 180, 270], 10, name=list("ABCD"), eirp_dbw=0)
GIVEN = {"height_m": 10, "frequency_ghz": 3.6, "bandwidth_mhz": 10}
NORTH, EAST = RING.geometry[0], RING.geometry[1]
A, B = f"{NORTH.y:.4f},{NORTH.x:.4f}", f"{EAST.y:.4f},{EAST.x:.4f}"
AREA = {
    "grid": {"radius_km": 40, "cell_m": 2000},
    "threshold": {"power_dbw": -125, "height_m": 10},
    "protected_areas": {"source": disc("Park", 0, 0, 4)},
}


def run(transmitters, **tables):
    return geokit.run(FREE_SPACE | {"transmitters": transmitters, "receivers": VICTIM} | tables)


def saved(result, folder, name="mitigated_transmitters"):
    (folder / "out").mkdir(exist_ok=True)
    write_table(result.tables[name], path := folder / "out" / f"{name}.csv")
    return str(path)


def spare_db(result):
    return result.tables["receivers"].filter(like="margin_db").min(axis=None)


def assert_round_trip(section, folder, **tables):
    first = run(section, **tables)
    again = run(section | {"source": saved(first, folder)}, **tables)
    before, after = first.tables["transmitters"], again.tables["transmitters"]
    assert first.conclusion.verdict == "not-compliant"
    assert 0 <= spare_db(again) < 0.3
    assert after["name"].tolist() == before["name"].tolist()
    lowered_dbw = before["eirp_dbw"] - before["aggregate_reduction_db"]
    assert after["eirp_dbw"].tolist() == pytest.approx(lowered_dbw.tolist(), abs=0.011)
    return first, again


def test_four_equal_transmitters_need_6_db_more_than_single_entry():
    result = run(RING)
    table = result.tables["transmitters"]
    more_db = table["aggregate_reduction_db"] - table["reduction_db"]
    assert more_db.between(6.02, 6.15).all()
    assert notices.has(result.assumptions, "mitigation-rule")
    assert result.results["mitigation"]["fully_assessed"]
    assert "mitigated_transmitters.csv" in result.conclusion.next_step


def test_a_study_that_passes_has_no_list():
    result = run(RING.assign(eirp_dbw=-60))
    assert "mitigated_transmitters" not in result.tables
    assert not result.tables["transmitters"]["aggregate_reduction_db"].any()


@pytest.mark.parametrize("rule", RULES)
def test_both_terms_of_several_receivers_are_met_on_terrain(rule, tmp_path):
    criteria = {"short_term_max_i_over_n_db": -8, "short_term_percent": 0.01}
    tables = HILLS | {"receivers": scattered(3, 1, 15, noise_dbw=-135), "criteria": criteria}
    listed = {"source": scattered(30, 2, 20, eirp_dbw=30, height_m=40)}
    first, again = assert_round_trip(listed, tmp_path, **tables, mitigation={"rule": rule})
    assert again.conclusion.verdict == "compliant"
    assert bool(first.results["mitigation"]["transmitters_switched_off"]) == (rule == "least-loss")


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        (f"Name,Lat,Lon,ERP (kW)\n=A1,{A},1.5\n-5,{B},2\n@far,-33.5,-70.25,1e-20", {}),
        (f"Lat,Lon,Tx power (dBm),Gain (dBi),Feeder loss (dB)\n{A},30,10,2\n{B},-3,30,", {}),
        (f"Title\n\nLat,Lon,Out,Unit\n{A},5,W\n{B},40,dBm", {"columns": {"eirp": "Out"}}),
        (f"Lat,Lon,EIRP\n{A},5 W\n{B},40", {"units": {"eirp": "dBm"}}),
        (f"Lat,Lon,ERP (W)\n{A},5\n{B},", {"defaults": {"eirp_dbw": 3}}),
        (f"Lat,Lon,EIRP (W)\n{A},5\n{B},", {"defaults": {"eirp_dbw": 3}}),
        (f"Lat,Lon,EIRP (W),Owner\n{A},5,-x\n{A},7,y\n{B},9,-x", {"where": {"Owner": "-x"}}),
        (f"{A},5\n{B},7", {"columns": {"latitude": "1", "longitude": "2", "eirp_w": "3"}}),
        (
            f"Name,Lat,Lon,EIRP (W)\n北,{A},1234.5\n南,{B},7".replace(",", ";").replace(".", ","),
            {"encoding": "big5", "decimal_mark": ","},
        ),
    ],
)
def test_a_list_keeps_its_own_columns_and_settings(text, settings, tmp_path):
    (path := tmp_path / "list.csv").write_text(text, settings.get("encoding", "utf-8"))
    defaults = GIVEN | settings.get("defaults", {})
    first, _ = assert_round_trip(settings | {"source": str(path), "defaults": defaults}, tmp_path)
    assert first.tables["mitigated_transmitters"].columns[-1] == "mitigation"


def test_negative_numbers_are_not_guarded_and_formulas_are(tmp_path):
    listed = pd.DataFrame({"name": ["=1+1"], "lat": NORTH.y, "lon": NORTH.x, "eirp_dbw": 0})
    path = saved(run({"source": listed, "defaults": GIVEN}), tmp_path)
    row = pd.read_csv(path).iloc[0]
    assert (row["name"], row["eirp_dbw"]) == ("'=1+1", -row["aggregate_reduction_db"])


def test_a_joined_workbook_and_its_pattern_file_still_serve(tmp_path):
    (tmp_path / "panels").mkdir()
    (tmp_path / "panels/a.csv").write_text("azimuth_deg,gain_dbi\n0,15\n90,5\n180,-7\n270,5\n")
    sites = {"Site": ["A", "B"], "Lat": [NORTH.y, EAST.y], "Lon": [NORTH.x, EAST.x]}
    sectors = {"Site": list("AAB"), "EIRP (dBm)": 50.5, "Azimuth (deg)": [0, 120, 240]}
    with pd.ExcelWriter(path := tmp_path / "list.xlsx") as book:
        pd.DataFrame(sites).to_excel(book, sheet_name="Sites", index=False)
        pd.DataFrame(sectors).to_excel(book, sheet_name="Sectors", index=False)
    section = {"source": str(path), "sheet": "Sites", "join_sheet": "Sectors", "join_on": "Site"}
    assert_round_trip(section | {"defaults": GIVEN | {"pattern": "panels/a.csv"}}, tmp_path)


def test_a_map_file_in_another_crs_keeps_its_positions(tmp_path):
    RING.to_crs(32633).to_file(path := tmp_path / "list.gpkg", layer="sites")
    assert_round_trip({"source": str(path), "layer": "sites", "crs": "EPSG:32633"}, tmp_path)


def test_a_mean_power_is_not_averaged_twice(tmp_path):
    section = {
        "source": RING.drop(columns="eirp_dbw"),
        "defaults": {"eirp_dbw": 10, "duty_cycle_percent": 10},
    }
    assert_round_trip(section, tmp_path, emission={"power": "mean"})


def test_a_bad_row_stays_not_assessed(tmp_path):
    (path := tmp_path / "list.csv").write_text(f"Lat,Lon,EIRP (W)\n{A},5\n{B},0,001\n{B},6")
    section = {"source": str(path), "defaults": GIVEN, "skip_bad_rows": True}
    first, again = assert_round_trip(section, tmp_path)
    assert notices.has(first.warnings, "mitigation-not-fully-assessed")
    assert again.conclusion.verdict == "not-assessed"


def test_a_transmitter_on_the_victims_mast_does_not_read_as_cured():
    result = run(placed([0, 0], [10, 0], eirp_dbw=0))
    words = result.tables["mitigated_transmitters"]["mitigation"].tolist()
    assert words == ["reduced", "unchanged, not assessed"]
    assert not result.results["mitigation"]["fully_assessed"]


def test_a_list_that_would_be_misread_is_withheld():
    section = {"source": RING, "columns": {"eirp": ""}, "defaults": {"eirp_dbw": 0}}
    result = run(section)
    assert notices.has(result.warnings, "mitigated-list-not-written")
    assert "mitigated_transmitters" not in result.tables


def test_several_lists_and_a_deployment_are_met_together(tmp_path):
    deployment = GIVEN | {"area": disc("Town", 45, 20, 3), "block_km": 2, "eirp_dbw": -10}
    deployment["transmitters_per_km2"] = 1
    first = run([RING[:1], RING[1:]], deployment=deployment)
    lists = [saved(first, tmp_path, f"mitigated_transmitters_{each}") for each in (1, 2)]
    [eirp_dbw] = first.results["mitigation"]["deployment_eirp_dbw"]
    again = run(lists, deployment=deployment | {"eirp_dbw": eirp_dbw})
    assert again.conclusion.verdict == "compliant"
    assert spare_db(again) < 0.3


@pytest.mark.parametrize("rule", RULES)
def test_a_protected_area_is_met_at_its_new_worst_point(rule, tmp_path):
    study = FREE_SPACE | AREA | {"mitigation": {"rule": rule}}
    listed = placed([0, 100, 200, 270], [6, 7, 8, 12], eirp_dbw=[0, 5, -3, 10])
    first = geokit.run(study | {"transmitters": listed})
    again = geokit.run(study | {"transmitters": saved(first, tmp_path)})
    assert 0 <= again.layers["protected_areas"].features["margin_db"][0] < 1


@pytest.mark.parametrize("given", [{"apportionment_percent": 10}, {"apportionment_db": 10}])
def test_apportionment_tightens_margins_and_reductions_alike(given):
    whole, part = run(RING), run(RING, criteria=given)
    assert spare_db(part) == pytest.approx(spare_db(whole) - 10)
    for column in ("reduction_db", "aggregate_reduction_db"):
        more_db = part.tables["transmitters"][column] - whole.tables["transmitters"][column]
        assert np.allclose(more_db, 10)
    assert "−10 dB" in part.conclusion.criterion
    assert "apportionment" in part.conclusion.criterion


def test_a_rule_with_nothing_to_meet_is_refused():
    study = FREE_SPACE | {"transmitters": RING, "threshold": AREA["threshold"]}
    with pytest.raises(InputError, match=r"mitigation\.rule"):
        geokit.run(study | {"mitigation": {"rule": "least-loss"}})
