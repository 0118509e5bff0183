"""The columns beyond the standard ones, from settings and in dBm."""

from pathlib import Path

import numpy as np
import pytest

import geokit
from geokit import InputError
from geokit.config.section import Section
from geokit.config.validation import check_tables
from geokit.inputs import inspect_stations
from geokit.inputs.tables.table import read_table


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(headers, *rows, **settings):
    lines = [f"lat;lon;{headers}", *(f"50;8;{row}" for row in rows)]
    Path("list.csv").write_text("\n".join(lines), "utf-8")
    return inspect_stations("list.csv", **settings).stations


def test_named_columns_and_defaults_arrive_under_their_own_names():
    columns = {"diameter_m": "Dish", "noise_dbm": "Floor", "polarization": "Plane"}
    defaults = {"diameter_m": 3.7, "polarization": "V", "eirp_dbm": 50}
    found = read("Dish;Floor;Plane", "2,4;-100;H", "n/a;-95,5;", columns=columns, defaults=defaults)
    assert found[["diameter_m", "noise_dbw", "polarization", "eirp_dbw"]].to_numpy().tolist() == [
        [2.4, -130, "H", 20],
        [3.7, -125.5, "V", 20],
    ]


def test_a_rows_own_noise_in_any_form_comes_before_the_default():
    rows = "5;", ";-100", ";"
    found = read("Noise figure (dB);Noise (dBm)", *rows, defaults={"noise_temperature_k": 100})
    np.testing.assert_equal(found.noise_temperature_k.to_numpy(), [np.nan, np.nan, 100])
    np.testing.assert_equal(found.noise_dbw.to_numpy(), [np.nan, -130, np.nan])


def test_a_default_noise_comes_between_a_rows_preset_and_the_default_preset():
    defaults = {"noise_temperature_k": 100, "preset": "M.1638 C"}
    found = read("preset", "M.1638 A", "", defaults=defaults, role="receiver")
    np.testing.assert_equal(found.noise_temperature_k.to_numpy(), [np.nan, 100])
    assert found.noise_figure_db.isna().tolist() == [False, True]


def test_a_default_sensitivity_sets_a_maritime_receivers_noise():
    defaults = {"preset": "M.489 ship", "sensitivity_dbm": -110, "noise_figure_db": 9}
    found = read("protection_ratio_db", "8", "", defaults=defaults, role="receiver")
    np.testing.assert_equal(found.noise_dbw.to_numpy(), [-148, np.nan])
    np.testing.assert_equal(found.noise_figure_db.to_numpy(), [np.nan, 9])


def test_a_column_that_is_overruled_loses_its_name():
    found = read("Noise (dBW);pol", "-130;H", columns={"noise_dbw": "", "polarization": ""})
    assert list(found.columns[9:-1]) == ["Noise (dBW)_original", "pol_original"]


@pytest.mark.parametrize(
    ("headers", "settings", "message"),
    [
        ("a;b", {"defaults": {"diamter_m": 3}}, 'Did you mean "diameter_m"'),
        ("a;b", {"columns": {"noise_figure": "a"}}, 'Did you mean "noise_figure_db"'),
        ("a;b", {"columns": {"diameter_m": "Dish"}}, 'no columns "Dish"'),
        ("a;b", {"defaults": {"noise_dbm": 100}}, "from -270 to 29"),
        ("a;b", {"defaults": {"noise_dbw": -130, "noise_figure_db": 3}}, "Keep one"),
        ("a;b", {"defaults": {"eirp_dbw": 0, "eirp_dbm": 3}}, "Keep one"),
        ("a;b", {"columns": {"diameter_m": "a"}}, 'row 2 has "-100" under "a"'),
        ("a;Dish (ft)", {"columns": {"diameter_m": "Dish (ft)"}}, "says ft"),
        ("N (dBm);b", {"columns": {"noise_dbw": "N (dBm)"}}, "set columns.noise_dbm"),
        ("noise_dbm;noise_dbw", {}, "could each be noise_dbw"),
    ],
)
def test_mistakes(headers, settings, message):
    with pytest.raises(InputError, match=message):
        read(headers, "-100;12", **settings)


def test_a_study_takes_its_receivers_noise_and_size_from_the_defaults():
    Path("list.csv").write_text("lat,lon\n50,8\n")
    Path("other.csv").write_text("lat,lon\n50.05,8\n")
    shared = "height_m = 10, frequency_ghz = 3.7, bandwidth_mhz = 1"
    Path("study.toml").write_text(f"""
        method = "coordination"
        terrain.source = "flat"
        propagation.model = "P.525"
        transmitters = {{ source = "other.csv", defaults = {{ {shared}, eirp_dbm = 30 }} }}
        [receivers]
        source = "list.csv"
        defaults = {{ {shared}, pattern = "F.699", diameter_m = 3.7, noise_temperature_k = 100 }}
    """)
    receiver = geokit.run("study.toml").layers["receivers"].features.iloc[0]
    assert receiver["noise_dbw"] == pytest.approx(-228.6 + 20 + 60, abs=0.01)


def test_a_key_or_a_column_in_dbw_may_be_in_dbm():
    class Levels(Section):
        power_dbw: float = 0
        squelch_dbm: float = 0

    levels = check_tables(Levels, {"power_dbm": 40, "squelch_dbm": -110}, Path())
    assert (levels.power_dbw, levels.squelch_dbm) == (10, -110)
    with pytest.raises(InputError, match="power_dbw a second time"):
        check_tables(Levels, {"power_dbw": 10, "power_dbm": 40}, Path())
    Path("levels.csv").write_text("Power (dBm)\n40\n")
    assert read_table(Path("levels.csv"), ["power_dbw"]).numbers("power_dbw") == [10]
