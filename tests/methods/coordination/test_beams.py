"""The mean, a percentile or the envelope of an IMT array's moving beam."""

import numpy as np
import pytest

import geokit
from geokit.errors import InputError
from tests.methods.coordination.lists import FREE_SPACE, disc, free_space_db, placed
from tests.methods.coordination.test_pairs import study
from tests.notices import has, issued
from tests.support import IMT_MACRO

MEAN = {"statistic": "mean", "preset": "3.5ghz_macro_urban"}
PERCENTILE = MEAN | {"statistic": "percentile"}
# The peak, less what the element and the sub-array lose at 6° above the panel's axis.
ENVELOPE_DBM = 72.28 - 0.10 - 1.44
TIMED = FREE_SPACE | {"propagation": {"time_percent": 20, "delta_n": 45, "n0": 325}}


def sectors(azimuth_deg=180, **columns):
    """They are 1 km north of the receiver, so an azimuth of 180° faces it."""
    distance_km = np.ones(np.size(azimuth_deg))
    return placed(0, distance_km, azimuth_deg=azimuth_deg, **IMT_MACRO | columns)


def run(transmitters, base=FREE_SPACE, receiver=None, **tables):
    receivers = placed(height_m=20, **receiver or {})
    return geokit.run(study(transmitters, receivers, base) | tables)


def eirp_dbm(result):
    return result.tables["pairs"]["eirp_towards_receiver_dbw"].to_numpy() + 30


# Two other implementations agree on these levels, at the horizon, within 0.2 dB.
@pytest.mark.parametrize(
    ("beams", "level_dbm"),
    [
        (MEAN, 56.4),
        (PERCENTILE | {"percent": 90}, 61.0),
        (PERCENTILE | {"percent": 99}, 67.9),
        (PERCENTILE | {"percent": 50}, 56.4),  # The median, 42 dBm, is raised to the mean.
    ],
)
def test_one_sector_straight_ahead(beams, level_dbm):
    result = run(sectors(), beams=beams)
    assert eirp_dbm(result) == pytest.approx([level_dbm], abs=0.3)
    assert "users" in result.answer


def test_the_mean_over_all_azimuths_with_a_cell_from_keys():
    cell = {"user_layout": "wedge", "cell_radius_m": 400, "min_ue_distance_m": 35}
    beams = {"statistic": "mean", "ue_height_m": 1.5, "min_beam_elevation_deg": -10, **cell}
    levels_dbm = eirp_dbm(run(sectors(np.arange(0, 360, 5)), beams=beams))
    assert 10 * np.log10(np.mean(10 ** (levels_dbm / 10))) == pytest.approx(51.6, abs=0.3)


def test_the_default_is_the_envelope():
    result = run(sectors())
    assert eirp_dbm(result) == eirp_dbm(run(sectors(), beams={"statistic": "envelope"}))
    assert eirp_dbm(result) == pytest.approx([ENVELOPE_DBM], abs=0.02)
    assert not has(result.assumptions, "beam-statistic")


def test_a_short_term_and_a_radar_take_the_envelope():
    criteria = {"noise_temperature_k": 100, "short_term_percent": 0.01}
    criteria["short_term_max_i_over_n_db"] = 0
    mean, envelope = (
        run(sectors(), TIMED, criteria=criteria, **beams).tables["pairs"].iloc[0]
        for beams in ({"beams": MEAN}, {})
    )
    assert mean["short_term_i_over_n_db"] == pytest.approx(envelope["short_term_i_over_n_db"])
    assert mean["long_term_i_over_n_db"] < envelope["long_term_i_over_n_db"] - 14
    radar = {"pattern": "M.1652 radar", "gain_dbi": 30}
    assert eirp_dbm(run(sectors(), receiver=radar, beams=MEAN)) == pytest.approx(
        [ENVELOPE_DBM], abs=0.02
    )


@pytest.mark.parametrize(
    ("beams", "time_percent", "verdict"),
    [
        (MEAN, 20, "compliant"),
        (MEAN, 1, "not-assessed"),
        (PERCENTILE | {"percent": 90}, 1, "not-assessed"),
        (PERCENTILE | {"percent": 99}, 1, "compliant"),
    ],
)
def test_a_statistic_must_suit_the_percentage_of_time(beams, time_percent, verdict):
    timed = TIMED | {"propagation": TIMED["propagation"] | {"time_percent": time_percent}}
    assert run(sectors(eirp_dbw=-60), timed, beams=beams).conclusion.verdict == verdict


@pytest.mark.parametrize(("frequency_ghz", "verdict"), [(3.6, "compliant"), (3.61, "not-assessed")])
def test_a_mean_shows_no_pass_for_unwanted_emissions(frequency_ghz, verdict):
    receiver = {"frequency_ghz": frequency_ghz, "acs_db": 45}
    result = run(sectors(eirp_dbw=-60, aclr_db=45), receiver=receiver, beams=MEAN)
    assert result.conclusion.verdict == verdict


def test_a_worst_point_and_the_python_functions_have_the_mean():
    level_dbw, flat = 26.4 - free_space_db(1), {"terrain": "flat", "model": "P.525", "beams": MEAN}
    result = geokit.run(
        FREE_SPACE
        | {
            "grid": {"radius_km": 3, "cell_m": 200},
            "transmitters": sectors(),
            "beams": MEAN,
            "threshold": {"power_dbw": -100, "height_m": 20},
            "protected_areas": {"source": disc("Park", 0, 0, 0.005)},
        }
    )
    margin_db = result.tables["transmitters"]["margin_db"].item()
    assert margin_db == pytest.approx(-100 - level_dbw, abs=0.3)
    with issued() as notices:
        pairs = geokit.link_budgets(sectors(), placed(height_m=20, noise_figure_db=5), **flat)
        raster = geokit.level_map(
            sectors(), height_m=20, quantity="power_dbw", radius_km=2, cell_m=100, **flat
        )
    assert pairs["long_term_interference_dbw"].item() == pytest.approx(level_dbw, abs=0.3)
    assert raster.sample(placed())[0] == pytest.approx(level_dbw, abs=0.7)
    assert has(notices, "beam-statistic")


@pytest.mark.parametrize(
    ("beams", "columns", "message"),
    [
        ({"statistic": "mean"}, {}, "user_layout is missing"),
        (PERCENTILE, {}, "go together"),
        ({"cell_radius_m": 400}, {}, "has no effect"),
        (MEAN | {"preset": "macro"}, {}, "no IMT preset"),
        (MEAN, {"pattern": None}, "beams has no effect"),
    ],
)
def test_a_statistic_that_cannot_be_found_is_refused(beams, columns, message):
    with pytest.raises(InputError, match=message):
        run(sectors(**columns), beams=beams)
