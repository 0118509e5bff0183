"""SF.1719's receivers are those of `coordination`."""

import numpy as np
import pytest

import geokit
from geokit.geo import make_stations
from geokit.propagation.p525 import free_space_loss_db
from tests.methods.sf1719 import test_method as zones
from tests.methods.sf1719.test_statistics import RATIO_DB, exceeded, places, run
from tests.notices import has
from tests.support import PRAGUE, changed

DISH = {"pattern": "F.699", "gain_dbi": 40, "azimuth_deg": 176, "elevation_deg": 2}
SECTOR = {"pattern": "F.1336 sector (azimuth_beamwidth_deg=90)", "gain_dbi": 15}
ARRAY = "M.2101 (rows=8, columns=8, beam_azimuth_deg=10)"
TILTED = {"azimuth_deg": 170, "elevation_deg": 0, "electrical_downtilt_deg": 6}


@pytest.mark.parametrize(
    ("columns", "code"),
    [
        (DISH | {"noise_figure_db": 6}, None),
        (DISH | {"noise_temperature_k": 400, "long_term_max_i_over_n_db": -16}, None),
        (DISH | {"noise_dbw": -125, "threshold_dbw": -140}, None),
        (DISH | {"noise_dbw": -125, "sensitivity_dbw": -112, "protection_ratio_db": 30}, None),
        (SECTOR | TILTED | {"noise_dbw": -125}, None),
        (TILTED | {"pattern": ARRAY, "noise_dbw": -125}, "electrical-tilt"),
        ({"pattern": "F.699", "diameter_m": 0.6, "noise_dbw": -125}, "no-azimuth"),
        ({"gain_dbi": 20, "azimuth_deg": 10, "noise_dbw": -125}, "no-pattern"),
    ],
)
def test_a_receiver_has_the_same_gain_noise_and_limit_in_both_methods(columns, code):
    channel = {"frequency_ghz": 28.85, "height_m": 30}
    receiver = make_stations(**PRAGUE, name="A", bandwidth_mhz=20, **channel, **columns)
    # A terminal's back lobe, as an interferer with no pattern.
    terminal = places(180, 2).assign(eirp_dbw=-0.7 - 3.75, bandwidth_mhz=3.1, **channel)
    coordinated = geokit.run(
        {
            "method": "coordination",
            "transmitters": {"source": terminal},
            "receivers": {"source": receiver},
            "propagation": {"model": "P.525"},
        }
    )
    pair = coordinated.tables["pairs"].iloc[0]
    noise_dbw = pair["long_term_interference_dbw"] - pair["long_term_i_over_n_db"]
    limit_dbw = pair["long_term_interference_dbw"] + pair["margin_db"]
    expected_dbw = -4.45 - free_space_loss_db(2000, 28.85) + pair["receiver_gain_dbi"]

    own = {"site": None, "receiver": None, "stations": receiver}
    zone = zones.run(**own)
    row = zone.layers["receivers"].features.iloc[0]
    assert row["noise_dbw"] == pytest.approx(noise_dbw, abs=0.002)
    assert row["threshold_dbw"] == pytest.approx(limit_dbw, abs=0.015)
    free = {"propagation": {"model": "P.525"}, "terrain": None}
    assert exceeded(expected_dbw - noise_dbw, 0.02, **free, **own) == (100, 0)
    if code:
        assert has(coordinated.warnings, code)
        assert has(zone.warnings, code)


def test_a_dish_with_no_azimuth_has_its_main_beam_all_round():
    result = zones.run(receiver={"azimuth_deg": None})
    assert has(result.warnings, "no-azimuth")
    assert list(result.tables["separation"]["separation_km"].unique()) == pytest.approx(
        [48.78], abs=0.05
    )
    assert result.results["zone_area_km2"] == pytest.approx(np.pi * 48.78**2, rel=3e-3)


def test_a_receiver_with_no_elevation_is_aimed_at_each_path():
    # The terminal is 8.5° below it.
    high = {"site": {"height_m": 330}}
    dish = {"pattern": "F.699", "gain_dbi": 40, "azimuth_deg": 180}
    assert exceeded(RATIO_DB + 20, receiver=dish, **high) == (100, 0)
    assert exceeded(RATIO_DB, receiver=dish | {"elevation_deg": 0}, **high) == (0, 0)


def test_stations_frequencies_do_not_reword_the_methods_setting():
    stations = places([0, 90], 1).assign(height_m=30.0, frequency_ghz=[28.85, 28.851])
    tables = {"site": None, "stations": stations, "propagation": zones.P452}
    assert run(**tables).settings["Propagation"].endswith("at every time percentage")
    mapped = geokit.check(changed(zones.STUDY, **tables))
    assert "each station's frequency" in mapped.settings["Propagation"]


def test_a_tilted_omnidirectional_antenna_with_no_azimuth_has_no_blind_side():
    omni = {"pattern": "F.1336 omni", "gain_dbi": 12, "azimuth_deg": None, "downtilt_deg": 10}
    separation_km = zones.run(receiver=omni).tables["separation"]["separation_km"]
    assert separation_km.min() == pytest.approx(separation_km.max(), rel=0.01)


def test_listed_losses_are_named_as_unused():
    receiver = make_stations(**PRAGUE, height_m=30, noise_dbw=-125, bandwidth_mhz=20, gain_dbi=0)
    receiver = receiver.assign(**{"Rx clutter loss (dB)": 5, "Feeder loss (dB)": 2})
    study = {key: each for key, each in zones.STUDY.items() if key not in ("site", "receiver")}
    result = geokit.run(study | {"stations": receiver})
    assert has(result.warnings, "site-loss-unused")
    assert has(result.assumptions, "feeder-loss-unused")
    with pytest.raises(geokit.InputError, match="site_losses has no effect"):
        geokit.run(study | {"stations": {"source": receiver, "site_losses": True}})
