"""Presets and channels in the method `coordination`, against budgets worked by hand."""

import numpy as np
import pytest

import geokit
from geokit import InputError, examples
from tests.methods.coordination.lists import FREE_SPACE, HILLS, free_space_db, placed
from tests.notices import find, has, only
from tests.support import SARDINIA, cell_centres

BLANK = {"frequency_ghz": None, "bandwidth_mhz": None}


def vhf(distance_km, mmsi, **columns):
    own = {"preset": "M.489", "maritime_channel": 26, "gain_dbi": 2, **BLANK, **columns}
    return placed(90, distance_km, mmsi=mmsi, **own)


def run(sending, hearing, base=FREE_SPACE, **tables):
    return geokit.run({**base, "transmitters": sending, "receivers": hearing, **tables})


def test_a_coast_station_is_heard_by_a_ship_and_not_by_another_coast_station():
    hearing = vhf([20, 30], [227000001, 2270001], protection_ratio_db=8)
    result = run(vhf(0, 2470001), hearing)
    [margin_db] = result.tables["pairs"]["margin_db"]
    level_dbw = 16.99 + 2 - free_space_db(20, 0.1619) + 2
    assert margin_db == pytest.approx(-136.99 - 8 - level_dbw, abs=0.03)
    assert list(result.tables["receivers"]["station_kind"]) == ["ship", "coast"]
    presets = " ".join(find(result.assumptions, "preset-values"))
    assert all(figure in presets for figure in ("50 W", "2 µV"))
    assert "M.1084-4" in " ".join(find(result.assumptions, "maritime-channel-plan"))


@pytest.mark.parametrize(
    ("own", "criteria", "limit_dbw"),
    [
        ({}, {}, -140 - 6),  # M.1638 prints -110 dBm for radar A.
        ({}, {"long_term_max_i_over_n_db": -10}, -140 - 10),
        ({"Noise temperature (K)": 290}, {}, -147 - 6),
    ],
)
def test_a_radar_has_its_gain_noise_and_criterion(own, criteria, limit_dbw):
    radar = placed(preset="M.1638 A", frequency_ghz=5.6, bandwidth_mhz=None, azimuth_deg=90, **own)
    sending = placed([90, 270], 5, frequency_ghz=5.6, bandwidth_mhz=0.5, eirp_dbw=0)
    result = run(sending, radar, criteria=criteria)
    ahead, behind = result.tables["pairs"]["margin_db"]
    assert list(geokit.run(result.study).tables["pairs"]["margin_db"]) == [ahead, behind]
    assert ahead == pytest.approx(limit_dbw - 39 + free_space_db(5, 5.6), abs=0.05)
    assert behind > ahead + 39


@pytest.mark.parametrize(
    ("sending", "words"),
    [
        (vhf(0, 2470001, gain_dbi=None), "gives a power but no gain"),
        (placed(preset="M.690 243 MHz", **BLANK), "No column gives eirp_dbw"),
        (placed(eirp_dbw=0, channel=26).drop(columns="frequency_ghz"), "columns.maritime_channel"),
        ({"source": vhf(0, 2470001), "role": "receiver"}, "these are transmitters"),
        (vhf(0, 2470001), "The noise is not known"),
    ],
)
def test_what_the_texts_lack_is_asked_for(sending, words):
    with pytest.raises(InputError, match=words):
        run(sending, vhf(20, 227000001))


def test_horizontal_paths_for_vertical_presets_are_warned_of():
    ends = vhf(0, 2470001, site=SARDINIA), vhf(5, 227000001, site=SARDINIA, noise_figure_db=9)
    warning = only(run(*ends, HILLS).warnings, "preset-polarization")
    assert "propagation.polarization" in warning.remedy


def test_the_example_reaches_the_neighbour():
    result = geokit.run(examples.find_example("coast-station"))
    assert result.results["countries"] == ["France"]
    assert list(result.tables["receivers"]["verdict"]) == ["fails", "passes", "passes"]
    for code in ("preset-polarization", "no-polarization", "antenna-cross-polar"):
        assert not has(result.warnings, code)
    # Over open sea and behind an island, at 80 km: the losses of single paths.
    raster = result.rasters["aggregate"]
    x, y = cell_centres(raster.transform, raster.crs, raster.values.shape)
    for longitude, latitude, loss_db in ((8.41, 41.5553, 158.8), (8.0823, 41.5114, 148.6)):
        level_dbw = raster.values.flat[np.hypot(x - longitude, y - latitude).argmin()]
        assert level_dbw == pytest.approx(17.14 - loss_db, abs=1)
