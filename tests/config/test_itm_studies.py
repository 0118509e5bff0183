"""The Irregular Terrain Model in studies: its keys, its notices, and no pass it cannot show."""

import tomllib

import numpy as np
import pytest

import geokit
from geokit import InputError, shipped
from geokit.propagation import ITM
from tests.notices import codes, has, only
from tests.support import LOSS_STUDY, ZONE_STUDY, changed

KEYS = {"model": "ITM", "frequency_ghz": 1.4, "delta_n": None}


def run_loss(terrain=None, **keys):
    return geokit.run(changed(LOSS_STUDY, propagation=KEYS | keys, terrain=terrain or {}))


def losses_db(result):
    return result.rasters["path_loss"].values


def run_example(name, monkeypatch, propagation=None, **tables):
    monkeypatch.chdir(shipped.EXAMPLES)
    study = tomllib.loads((shipped.EXAMPLES / f"{name}.toml").read_text(encoding="utf-8"))
    keys = {"model": "ITM", "delta_n": None} | (propagation or {})
    return geokit.run(changed(study, propagation=keys, **tables))


def test_the_keys_reach_the_model_and_the_result_states_them():
    keys = {
        "climate": "maritime temperate over land",
        "mdvar": 3,
        "location_percent": 20,
        "situation_percent": 30,
        "ground_permittivity": 25,
        "ground_conductivity_s_per_m": 0.02,
        "polarization": "vertical",
    }
    result = run_loss(**keys)
    in_hand = geokit.run(LOSS_STUDY | {"propagation": ITM(frequency_ghz=1.4, n0=325, **keys)})
    np.testing.assert_array_equal(losses_db(result), losses_db(in_hand))
    assert np.nanmean(losses_db(run_loss()) - losses_db(result)) > 5
    assert "20 % of locations and 30 % of situations" in only(result.assumptions, "itm-variability")
    assert keys["climate"] in only(result.assumptions, "itm-climate-and-ground")
    assert "itm-horizon" in codes(result.warnings)
    assert not has(result.warnings, "default-refractivity")


def test_without_n0_or_maps_it_is_301_with_a_warning_and_is_recorded(cache):
    result = run_loss(n0=None)
    assert "(N₀ = 301)" in only(result.warnings, "default-refractivity")
    assert result.study["propagation"]["n0"] == 301
    assert "delta_n" not in result.study["propagation"]


def test_without_n0_it_is_from_the_maps(tmp_path):
    for name, value in (("DN50.TXT", 50), ("N050.TXT", 340)):
        np.savetxt(tmp_path / name, np.full((121, 241), value), fmt="%d")
    result = run_loss(n0=None, refractivity_maps=str(tmp_path))
    np.testing.assert_array_equal(losses_db(result), losses_db(run_loss(n0=340)))
    assert not has(result.warnings, "default-refractivity")


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"location_percent": 10}, "location_percent.* no effect while mdvar is 12"),
        ({"location_percent": 10, "mdvar": 13}, "location_percent.* no effect"),
        ({"mdvar": 10}, "no loss for a time_percent of 10"),
        ({"mdvar": 4}, "mdvar is 4"),
        ({"time_percent": 0.01}, "from 0.1 to 99.9"),
        ({"delta_n": 45}, "delta_n.* no effect with ITM"),
        ({"climate": "continental-temperate"}, 'Did you mean "continental temperate"'),
        ({"terrain": {"zones": "sea"}}, "terrain.zones has no effect"),
    ],
)
def test_what_it_would_ignore_is_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        run_loss(**keys)


@pytest.mark.parametrize(
    ("percent", "expected"), [(1, {"itm-no-ducting"}), (10, set()), (90, {"setting-for-coverage"})]
)
def test_a_time_percentage_that_understates_interference_is_warned_of(percent, expected):
    keys = {"model": "ITM", "frequency_ghz": 5, "delta_n": None, "time_percent": percent}
    found = set(codes(geokit.check(changed(ZONE_STUDY, propagation=keys)).warnings))
    assert found & {"itm-no-ducting", "setting-for-coverage"} == expected


def test_a_single_message_has_a_path_and_its_figure(tmp_path):
    keys = {"model": "ITM", "frequency_ghz": 5, "delta_n": None, "mdvar": 10}
    study = changed(LOSS_STUDY, propagation=keys | {"time_percent": 37, "situation_percent": 37})
    path = geokit.trace_path(study, latitude=39.4, longitude=9.1)
    assert path.losses["loss_db"].tolist() == [path.by_mechanism["loss_db"]]
    assert tmp_path / "path.png" in geokit.write_path(path, tmp_path).files


def test_a_map_on_which_some_paths_have_no_solution_is_whole_and_says_so():
    sea = {"ground_permittivity": 81, "ground_conductivity_s_per_m": 5, "polarization": "vertical"}
    result = run_loss(frequency_ghz=0.02, **sea)
    assert "itm-no-solution" in codes(result.warnings)
    assert (np.isnan(losses_db(result)) == np.isnan(losses_db(run_loss()))).all()


def test_a_short_term_criterion_is_warned_of_or_refused(monkeypatch):
    grid = {"radius_km": 10, "cell_m": 2000, "cell_value": "centre"}
    tables = {"grid": grid, "threshold": None, "borders": None}
    with pytest.raises(InputError, match=r"0\.005; it must be from 0\.1"):
        run_example("coordination", monkeypatch, **tables)
    tables["criteria"] = {"short_term_percent": 1}
    assert has(run_example("coordination", monkeypatch, **tables).warnings, "itm-no-ducting")
    single_message = {"mdvar": 10, "situation_percent": 20}
    with pytest.raises(InputError, match=r"no loss for a time_percent of 1\."):
        run_example("coordination", monkeypatch, single_message, **tables)


def test_f1766_shows_no_protection_however_weak_the_network():
    study = changed(
        ZONE_STUDY,
        propagation=KEYS,
        grid={"radius_km": 30},
        network={"aeirp_dbw_per_mhz": -190},
        protection={"threshold_dbw_per_mhz": -200},
    )
    result = geokit.run(study)
    assert "under 0.1 % of the time" in result.answer
    assert result.results["protected"] is False


@pytest.mark.parametrize(("percent", "is_compliant"), [(0.05, False), (0.1, False), (1, True)])
def test_sf1719_shows_no_pass_near_the_rarest_percentage(monkeypatch, percent, is_compliant):
    criteria = {"long_term_max_i_over_n_db": 30, "short_term_max_i_over_n_db": 40}
    statistics = {"terminals": 3, "short_term_percent": percent, **criteria}
    tables = {"statistics": statistics, "cell": {"subscribers": 3}}
    result = run_example("SF.1719-statistical", monkeypatch, {"frequency_ghz": 10}, **tables)
    assert result.answer.startswith("Compliant" if is_compliant else "Not fully assessed")
