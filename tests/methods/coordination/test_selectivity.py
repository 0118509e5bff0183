"""Selectivity, leakage and feeder loss, against closed forms and a plain numerical integral."""

import numpy as np
import pytest

import geokit
from geokit.config.interferers import SpectrumSection
from geokit.scenario.spectrum import read_mask
from tests.methods.coordination.lists import placed
from tests.methods.coordination.test_pairs import study
from tests.methods.coordination.test_registers import areas_km2
from tests.methods.coordination.test_registers import study as newcomer
from tests.notices import has

FLAT = {
    "method": "coordination",
    "terrain": {"source": "flat"},
    "propagation": {"delta_n": 45, "n0": 325},
}
BASE = placed(site={"latitude": 49.5, "longitude": 9.5}, height_m=30, bandwidth_mhz=20, eirp_dbw=10)
DISH = {"site": {"latitude": 49.55, "longitude": 9.5}, "bandwidth_mhz": 20}
MASK = {"mask_offset_percent": [50, 50, 250], "mask_db": [0, 45, 45]}
FILTER = {"filter_offset_percent": [50, 50], "filter_db": [0, 33]}


def acir_db(*ratios_db):
    return -10 * np.log10(sum(10 ** (-each / 10) for each in ratios_db))


@pytest.mark.parametrize(
    ("sent", "heard", "tables", "expected_db"),
    [
        ({}, {"ACS (dB)": 33}, {"emission": MASK}, acir_db(45, 33)),
        ({"ACLR": 45}, {}, {"criteria": {"acs_db": 33}}, acir_db(45, 33)),
        ({}, {}, {"emission": {"aclr_db": 45}, "criteria": FILTER}, acir_db(45, 33)),
        ({"aclr_db": 30}, {"acs_db": 40}, {"emission": MASK, "criteria": FILTER}, acir_db(30, 40)),
        ({}, {"Adjacent channel selectivity (dB)": 33}, {}, 33),
        ({}, {}, {"criteria": FILTER}, 33),
        ({}, {"acs_db": 33}, {"emission": {"roll_off": 0.2}}, 33),
    ],
)
def test_leakage_and_selectivity_add(sent, heard, tables, expected_db):
    dish = placed(frequency_ghz=3.62, **DISH, **heard)
    result = geokit.run(study(BASE.assign(**sent), dish, FLAT, **tables))
    assert list(result.tables["pairs"]["rejection_db"]) == pytest.approx([expected_db], abs=0.002)
    assert list(result.tables["receivers"]["verdict"]) == ["fails"]
    assert not has(result.warnings, "no-selectivity")


@pytest.mark.parametrize(("emission", "pairs"), [(MASK, 1), ({}, 0)])
def test_a_pass_that_rests_on_an_ideal_filter_says_so(emission, pairs):
    result = geokit.run(study(BASE, placed(frequency_ghz=3.62, **DISH), FLAT, emission=emission))
    [receiver] = result.tables["receivers"].itertuples()
    assert (receiver.verdict, result.results["pairs"]) == ("passes", pairs)
    for text in (result.answer, receiver.remark):
        assert "ideal filter" in text
    assert result.conclusion.verdict == "not-assessed"
    assert has(result.warnings, "no-selectivity")


def test_selectivity_adds_nothing_on_tune():
    result = geokit.run(study(BASE, placed(acs_db=10, **DISH), FLAT, emission=MASK))
    assert list(result.tables["pairs"]["rejection_db"]) == [0]


@pytest.mark.parametrize("heard_mhz", [1, 10, 36])
def test_two_sloping_masks_against_their_integral(heard_mhz):
    sent = {"mask_offset_percent": [0, 46, 55, 143, 250], "mask_db": [0, 0, 34, 47, 90]}
    percents, below_db = [50, 60, 60, 120, 300], [0, 10, 25, 60, 95]
    spectrum, mask = SpectrumSection(**sent).build(), read_mask(percents, below_db, "filter")
    offsets_mhz = np.array([0, 3, 7, 12, 22, 30, 45])
    found = spectrum.share_in_band(offsets_mhz, 10, heard_mhz, np.nan)
    found += spectrum.share_through_skirts(mask, offsets_mhz, 10, heard_mhz, np.nan)

    f_mhz = np.arange(-200, 200, 0.002) + 0.001
    away_mhz = np.abs(f_mhz - offsets_mhz[:, None])
    density = 10 ** (-np.interp(10 * away_mhz, *sent.values()) / 10)
    response = 10 ** (-np.interp(100 * np.abs(f_mhz) / heard_mhz, percents, below_db) / 10)
    exact = (density * response).sum(axis=1) / density[0, np.abs(f_mhz) < 5].sum()
    assert 10 * np.log10(found) == pytest.approx(10 * np.log10(exact), abs=0.01)


@pytest.mark.parametrize(
    ("columns", "settings", "level_dbw"),
    [
        ({"Feeder loss (dB)": 3}, {}, -95.66),
        ({"Tx feeder loss (dB)": 9, "Rx feeder loss (dB)": 3}, {}, -95.66),
        ({"Waveguide": 3}, {"columns": {"feeder_loss_db": "Waveguide"}}, -95.66),
        ({"feeder_loss_db": None}, {"defaults": {"feeder_loss_db": 3}}, -95.66),
        ({"Feeder loss (dB)": 3}, {"columns": {"feeder_loss": ""}}, -92.66),
        ({"feeder_loss_db": 3}, {"unread": ["feeder_loss_db"]}, -92.66),
        ({"Tx feeder loss (dB)": 9}, {}, -92.66),
    ],
)
def test_a_receivers_feeder_loss(columns, settings, level_dbw):
    dish = {"source": placed(gain_dbi=15, **DISH, **columns), **settings}
    table = geokit.run(study(BASE, dish, FLAT)).tables["pairs"]
    assert list(table["long_term_interference_dbw"]) == pytest.approx([level_dbw], abs=0.01)


def test_a_new_transmitters_map_has_the_same_terms():
    """On tune it reaches 10 km. With 5.93 dB more loss that is 5.05 km, midway between steps."""
    limit_dbw = -138.6 - 10
    receivers = placed(
        90,
        [0, 40, 80],
        feeder_loss_db=[5.93, None, None],
        frequency_ghz=[3.6, 3.61, 3.6],
        acs_db=[None, 5.93, None],
        threshold_dbw=[None, None, limit_dbw - 3.01],
    )
    tables = newcomer(receivers, new_transmitter={"frequency_ghz": 3.6}, grid={"cell_m": 100})
    result = geokit.run(tables)
    assert areas_km2(result) == pytest.approx(np.pi * np.array([25.5, 25.5, 200]), rel=0.01)


def test_a_new_transmitter_beside_an_ideal_filter_is_warned_of():
    tables = newcomer(placed(), new_transmitter={"frequency_ghz": 3.61}, emission=MASK)
    assert has(geokit.check(tables).warnings, "no-selectivity")


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"criteria": {"filter_db": [3]}}, "go together"),
        ({"criteria": FILTER | {"acs_db": 30}}, "has both acs_db and filter_db"),
        ({"criteria": FILTER, "emission": {"roll_off": 0.2}}, "both give the filter"),
        ({"criteria": {"filter_offset_percent": [0.5, 1], "filter_db": [0, 60]}}, "edge is 50"),
        ({"emission": MASK | {"aclr_db": 45}}, "has both mask_db and aclr_db"),
        ({"emission": {"power": "mean"}}, "no list of transmitters has a duty cycle"),
    ],
)
def test_mistakes_are_named(tables, message):
    with pytest.raises(geokit.InputError, match=message):
        geokit.check(study(BASE, placed(**DISH), **tables))
