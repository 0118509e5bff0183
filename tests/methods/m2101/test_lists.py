"""A list that says more than was read never passes."""

import pytest

import geokit
from tests.methods.m2101.studies import STUDY, sectors
from tests.notices import has
from tests.support import changed


def run(listed, victim=(), **network):
    study = changed(STUDY, victim=dict(victim), network={"stations": listed, **network})
    return geokit.run(study, threads=1)


def test_the_plain_list_passes_so_each_case_below_is_withheld_for_its_own_reason():
    assert run(sectors(10, eirp_dbw=-60, gain_dbi=26)).conclusion.verdict == "compliant"


@pytest.mark.parametrize(
    ("column", "header", "value", "network"),
    [
        ("height_m", "AGL (m)", 80, {}),
        ("frequency_ghz", "Carrier (MHz)", 3600, {"frequency_ghz": 3.6}),
        ("bandwidth_mhz", "Carrier BW (MHz)", 20, {"parameters": {"bandwidth_mhz": 100}}),
        ("eirp_dbw", "TRP (dBm)", 55, {"parameters": {"peak_eirp_dbm": -30}}),
    ],
)
def test_a_default_beside_a_column_that_may_hold_the_value(column, header, value, network):
    listed = sectors(10, eirp_dbw=-60).drop(columns=column).assign(**{header: value})
    result = run(listed, **network)
    assert has(result.warnings, "deciding-column-unread")
    assert result.conclusion.verdict == "not-assessed"


def test_a_passive_antennas_gain_with_no_pattern():
    result = run(sectors(10, eirp_dbw=-60, gain_dbi=17))
    assert has(result.warnings, "imt-gain-unlike-preset")
    assert result.conclusion.verdict == "not-assessed"


def test_clutter_that_is_drawn_in_place_of_a_listed_loss():
    result = run(sectors(10, eirp_dbw=-60, clutter_loss_db=0), preset="3.5ghz_macro_urban")
    assert result.conclusion.verdict == "not-assessed"


def test_an_electrical_tilt_is_not_added_to_the_presets_mechanical_one():
    alone = run(sectors(10, electrical_downtilt_deg=6))
    level = run(sectors(10, electrical_downtilt_deg=6, elevation_deg=0))
    assert alone.results["margin_db"] == level.results["margin_db"]
    assert has(alone.warnings, "imt-beams-held")


def test_a_narrow_victim_that_only_touches_the_channel_needs_its_selectivity():
    victim = {"frequency_ghz": 3.650095, "bandwidth_mhz": 0.2}
    assert has(run(sectors(10, eirp_dbw=-60), victim).warnings, "no-selectivity")
