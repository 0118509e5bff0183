"""What a list does not say of an antenna's pointing is taken at its worst, or said."""

import numpy as np
import pytest

import geokit
from geokit.antennas import M2101
from geokit.geo import make_stations
from tests.methods.coordination.lists import placed
from tests.methods.coordination.test_pairs import study
from tests.notices import find, has

ARRAY = (
    "M.2101 (rows=8; columns=8; element_gain_dbi=6.4; azimuth_beamwidth_deg=90; "
    "row_spacing_wavelengths=0.7{})"
)


def pairs(*lists, **tables):
    return geokit.run(study(*lists, **tables)).tables["pairs"].sort_values("transmitter_number")


def test_a_victim_in_the_null_of_a_beam_that_moves(reference):
    band = {"frequency_ghz": 3.65}
    sectors = make_stations(
        latitude=[53.259] * 3,
        longitude=[-2.518] * 3,
        pattern=[
            ARRAY.format(each) for each in ("", *(f"; beam_azimuth_deg={a}" for a in (0, -25)))
        ],
        **band | {"height_m": 25, "bandwidth_mhz": 100, "eirp_dbw": 46},
        **{"azimuth_deg": 130, "elevation_deg": -6},
    )
    dish = {"pattern": "S.465", "diameter_m": 9, "azimuth_deg": 112.8, "elevation_deg": 7.5}
    site = {"latitude": 53.2367, "longitude": -2.3085}
    result = geokit.run(
        study(
            sectors,
            placed(site=site, height_m=8, bandwidth_mhz=36, **band, **dish),
            terrain={"source": str(reference / "terrain/jodrell_os50_bng_200m.tif")},
            propagation={"model": "P.452", "time_percent": 20, "delta_n": 42, "n0": 324},
            criteria={"long_term_max_i_over_n_db": -10.5},
        )
    )
    swept, ahead, turned = result.tables["transmitters"]["margin_db"]
    assert ahead == pytest.approx(19.5, abs=0.1)
    assert turned == pytest.approx(-42, abs=0.5)
    # With the beam on the victim, only the element's pattern takes anything from 46 dBW.
    pair = result.tables["pairs"].iloc[0]
    element_db = 12 * (30.1 / 90) ** 2 + 12 * (5.3 / 65) ** 2
    assert pair["eirp_towards_receiver_dbw"] == pytest.approx(46 - element_db, abs=0.02)
    assert swept == pair["margin_db"] < turned
    envelopes = find(result.assumptions, "beam-envelope")
    assert any("±60°" in each and "-30° to 0°" in each for each in envelopes)
    defaults = find(result.assumptions, "antenna-default-parameter")
    assert defaults
    assert not any("beam_azimuth_deg" in each for each in defaults)


@pytest.mark.parametrize(
    "pattern",
    [
        ARRAY.format(""),
        ARRAY.format("; beam_elevation_deg=0"),
        M2101(rows=8, columns=8, azimuth_beamwidth_deg=90),
    ],
)
def test_an_array_is_swept_at_either_end(pattern):
    array = {"pattern": pattern, "azimuth_deg": 30, "elevation_deg": 0}
    element_db = 12 * (30 / 90) ** 2
    [sent_dbw] = pairs(placed(180, 1, eirp_dbw=0, **array))["eirp_towards_receiver_dbw"]
    assert sent_dbw == pytest.approx(-element_db, abs=0.02)
    ahead, aside = pairs(placed([30, 0], 1, eirp_dbw=0), placed(**array))["receiver_gain_dbi"]
    assert ahead - aside == pytest.approx(element_db, abs=0.02)


def test_the_steering_range_comes_from_a_cell_or_a_default():
    array = {"pattern": ARRAY.format(""), "azimuth_deg": 30, "eirp_dbw": 0}
    sending = placed(180, [1, 1], max_steering_azimuth_deg=[45, None], **array)
    listed = {"source": sending, "defaults": {"max_steering_azimuth_deg": 10}}
    wide, narrow = pairs(listed)["eirp_towards_receiver_dbw"]
    # Out of the beam's reach, the first side lobe of a line of eight is 12.8 dB down.
    assert wide - narrow == pytest.approx(12.8, abs=0.02)
    with pytest.raises(geokit.InputError, match="min_beam_elevation_deg is 5, which is above"):
        geokit.check(study(listed | {"defaults": {"min_beam_elevation_deg": 5}}))


def test_the_default_range_holds_the_axis_of_a_panel_that_faces_up():
    array = {"pattern": ARRAY.format(""), "azimuth_deg": 0, "elevation_deg": 20, "eirp_dbw": 0}
    hill = placed(height_m=10 + 1000 * np.tan(np.radians(20)))
    [sent_dbw] = pairs(placed(180, 1, **array), hill)["eirp_towards_receiver_dbw"]
    assert sent_dbw == pytest.approx(0, abs=0.05)


def test_an_earth_station_with_no_elevation_takes_its_worst():
    tower = placed(0, 1, eirp_dbw=0, height_m=100)
    dish = {"pattern": "S.465", "gain_dbi": 45, "azimuth_deg": 0}
    [unknown], [level] = (
        pairs(tower, placed(**dish, elevation_deg=each))["receiver_gain_dbi"] for each in (None, 0)
    )
    assert unknown == pytest.approx(45, abs=0.01)
    assert level == pytest.approx(32 - 25 * np.log10(np.degrees(np.arctan(0.09))), abs=0.05)


@pytest.mark.parametrize(
    ("eirp_dbw", "elevation_deg", "verdict"),
    [(-75, None, "not assessed"), (-75, 0, "passes"), (-95, None, "passes"), (-50, None, "fails")],
)
def test_a_links_dish_passes_only_if_no_tilt_would_fail_it(eirp_dbw, elevation_deg, verdict):
    # At the dish's peak, −90 dBW meets the criterion. The tower is 5° up, and 28 dB lower.
    tower = placed(0, 1, eirp_dbw=eirp_dbw, height_m=100)
    dish = placed(pattern="F.699", gain_dbi=45, azimuth_deg=0, elevation_deg=elevation_deg)
    tables = geokit.run(study(tower, dish)).tables
    assert [tables[name]["verdict"][0] for name in ("receivers", "transmitters")] == [verdict] * 2


def test_a_dish_that_may_point_anywhere_has_no_polarization_discrimination():
    dish = {"pattern": "F.699", "gain_dbi": 40, "elevation_deg": 0, "polarization": "H"}
    sending = placed(0, [1, 1], eirp_dbw=0, azimuth_deg=[180, None], **dish)
    table = pairs(sending, placed(polarization="V"), criteria={"cross_polar_db": 25})
    assert list(table["polarization_loss_db"]) == [25, 0]


@pytest.mark.parametrize("azimuth_deg", [90, None])
def test_a_radar_that_is_held_still_is_named(azimuth_deg):
    radar = placed(preset="M.1638 A", frequency_ghz=5.6, azimuth_deg=azimuth_deg)
    result = geokit.run(study(placed(0, 5, frequency_ghz=5.6, eirp_dbw=0), radar))
    held = has(result.warnings, "radar-held-still")
    assert held == (result.tables["pairs"]["receiver_gain_dbi"][0] < 39) == bool(azimuth_deg)
