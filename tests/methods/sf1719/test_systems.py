"""SF.1719 with several systems, and with gases by frequency, against the link equation."""

import numpy as np
import pytest

import geokit
from geokit import InputError
from geokit.propagation.p676 import gas_attenuation_db_per_km
from tests.methods.sf1719.test_statistics import MANY, RATIO_DB, STUDY, exceeded, places, run
from tests.notices import has, only

GSO = {"geostationary_longitude": 14.45}


def system(name, **keys):
    return {"name": name, "orbit": GSO, "terminal": STUDY["terminal"]} | keys


def several(*systems, **statistics):
    return {"system": list(systems), "terminal": None, "statistics": {"orbit": None} | statistics}


def test_systems_share_a_channel_and_add_in_watts():
    stronger = system("B", terminal=STUDY["terminal"] | {"power_dbw": -0.7 + 4.771})
    assert exceeded(RATIO_DB + 6.02, **several(system("A"), stronger)) == (100, 0)


def test_systems_are_active_independently_and_each_has_its_own_row():
    systems = system("A", active_percent=50), system("B", active_percent=20)
    levels = {"long_term_max_i_over_n_db": RATIO_DB - 1, "short_term_max_i_over_n_db": RATIO_DB + 1}
    found = run(**several(*systems, active_percent=None, **levels), monte_carlo=MANY)
    (row,) = found.results["receivers"]
    assert row["long_term_exceeded_percent"] == pytest.approx(100 * (1 - 0.5 * 0.8), abs=2)
    assert row["short_term_exceeded_percent"] == pytest.approx(100 * 0.5 * 0.2, abs=1.5)
    alone = found.tables["receivers_by_system"].set_index("system")
    assert list(alone.loc[["A", "B"], "long_term_exceeded_percent"]) == pytest.approx(
        [50, 20], abs=2
    )
    assert not alone["short_term_exceeded_percent"].any()
    assert list(found.layers["terminals"].features["system"]) == ["A", "B"]


def test_systems_share_the_rain():
    rain = {"fade_db": [0, 0, 60, 60], "cumulative_percent": [0, 50, 50.001, 100]}
    tables = several(system("A"), system("B"), rain=rain)
    # With a rain of its own for each, both would be dry for only a quarter of the time.
    assert exceeded(RATIO_DB + 3.01, **tables, monte_carlo=MANY) == pytest.approx((50, 0), abs=2)


def test_one_system_is_the_plain_study_and_a_second_has_other_places():
    spread = {"places": None, "terminals": 30, "spread_mhz": 100}
    spread["blockage"] = {"loss_db": [0, 30], "cumulative_percent": [0, 100]}
    plain, named = run(statistics=spread), run(**several(system("A"), **spread))
    key = "interference_distribution"
    assert named.tables[key].equals(plain.tables[key])
    both = run(**several(system("A"), system("B"), **spread)).layers["terminals"].features
    assert list(both.geometry[:30]) == list(plain.layers["terminals"].features.geometry)
    assert both.geometry.nunique() == 60


def test_a_gap_in_any_system_withholds_the_pass():
    easy = {"long_term_max_i_over_n_db": 50, "short_term_max_i_over_n_db": 50}
    easy["short_term_percent"] = 10
    assert run(**several(system("A"), system("B"), **easy)).conclusion.verdict == "compliant"
    for keys, code in [
        ({"places": places([180] * 3, 2)}, "sf1719-too-few-channels"),
        (
            {"places": places(180, 0.005), "terminal": STUDY["terminal"] | {"power_dbw": -60}},
            "co-site-not-assessed",
        ),
    ]:
        found = run(**several(system("A"), system("B", **keys), **easy))
        assert found.conclusion.verdict == "not-assessed"
        assert only(found.warnings, code).startswith("B: ")


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (several(system("A"), system("A")), "same name"),
        (several(system("A")) | {"terminal": {}}, "terminal stands beside"),
        (several(system("A"), orbit=GSO), r"statistics\.orbit is used by no"),
        (several(system("A", spread_mhz=10)), r"statistics\.spread_mhz is used by no"),
        (several(system("A")) | {"statistics": None, "monte_carlo": None}, "system needs"),
        (several(system("A"), system("B", orbit={"geostationary_longitude": -160})), "B: No term"),
        ({"terminal": None}, "terminal is missing"),
        ({"statistics": {"orbit": None}}, "orbit is missing"),
        ({"prescribed": {"atmosphere": {}, "gas_db_per_km": 0.2}}, "no effect with atmosphere"),
    ],
)
def test_mistakes_are_named(tables, words):
    with pytest.raises(InputError, match=words):
        run(**tables)


def test_element_sets_of_two_systems_need_one_clock(tmp_path):
    (path := tmp_path / "sets.txt").touch()
    systems = [system(name, orbit={"element_sets": str(path)}) for name in "AB"]
    with pytest.raises(InputError, match="same start"):
        run(**several(*systems))


def test_gases_follow_the_air_in_the_statistics():
    dry = {"atmosphere": {"water_vapour_g_per_m3": 0}}
    per_km = gas_attenuation_db_per_km(28.85, water_vapour_g_per_m3=0, temperature_c=20)
    level_db = RATIO_DB - 20 + 0.095 * 2 - per_km * 20
    assert exceeded(level_db, statistics={"places": places(180, 20)}, prescribed=dry) == (100, 0)


def test_gases_follow_each_receivers_frequency_in_the_zones():
    frequencies_ghz = [22.2, 28.85]
    stations = places([0, 180], 100).assign(height_m=300, frequency_ghz=frequencies_ghz)
    study = {key: STUDY[key] for key in ("method", "receiver", "terminal", "terrain")}
    study |= {"stations": stations, "grid": {"cell_m": 5000}, "prescribed": {"atmosphere": {}}}
    found = geokit.run(study)
    distance_km = np.array([row["max_distance_km"] for row in found.results["receivers"]])
    free_db = 92.448 + 20 * np.log10(distance_km * frequencies_ghz)
    per_km = (-0.7 - 3.75 + 20 + 131.8 - free_db) / distance_km
    air = {"water_vapour_g_per_m3": 7.2, "temperature_c": 20}
    expected = [gas_attenuation_db_per_km(each, **air) for each in frequencies_ghz]
    assert per_km == pytest.approx(expected, abs=0.001)
    # Appendix 1 prints 0.095, from an earlier edition of P.676.
    assert per_km[1] == pytest.approx(0.095, abs=0.006)
    assert has(found.assumptions, "sf1719-gases-by-frequency")
