"""The study's verdict on each branch, each station's cause, and the worst points that decide."""

import pandas as pd
import pytest

import geokit
from tests.methods.coordination.lists import FREE_SPACE, disc, free_space_db, placed
from tests.support import changed

NOISE_DBW = -130
# From 1 km, this gives an I/N of 0 dB.
NOISY_DBW = NOISE_DBW + free_space_db(1)
DISH = placed(name="Dish", noise_dbw=NOISE_DBW)
MAPPED = FREE_SPACE | {"grid": {"radius_km": 20, "cell_m": 1000}}
# A transmitter of 0 dBW reaches this at 10 km.
THRESHOLD = {"power_dbw": -free_space_db(10), "height_m": 10}
NEIGHBOURS = pd.concat([disc("East", 90, 8, 3), disc("West", 270, 18, 3)])


def pairs(transmitters, receivers=DISH, **tables):
    lists = {"transmitters": transmitters, "receivers": receivers}
    return geokit.run(changed(FREE_SPACE, **tables) | lists)


def levels(eirp_dbw, **tables):
    mast = placed(name="Mast", eirp_dbw=eirp_dbw)
    return geokit.run(MAPPED | {"transmitters": mast, "threshold": THRESHOLD} | tables)


def test_a_failure_names_the_other_end_the_level_and_the_criterion():
    result = pairs(placed([0, 90], 1, name=["Loud", "Quiet"], eirp_dbw=[NOISY_DBW + 5, -100]))
    assert result.conclusion.verdict == "not-compliant"
    loud, quiet = result.tables["transmitters"]["cause"]
    [dish] = result.layers["receivers"].features["cause"]
    assert quiet == ""
    for cause, other in ((loud, "Dish"), (dish, "Loud")):
        assert all(each in cause for each in (other, "I/N is 5 dB", "I/N of −10 dB", "15.0 dB"))
    assert all(each in result.conclusion.next_step for each in ("Dish", "Loud"))


def test_an_aggregate_fails_although_each_transmitter_passes():
    result = pairs(placed([0, 90], 1, eirp_dbw=NOISY_DBW - 12))
    assert list(result.tables["transmitters"]["verdict"]) == ["passes"] * 2
    assert result.conclusion.verdict == "not-compliant"


@pytest.mark.parametrize(
    ("own", "words"),
    [
        ({"threshold_dbw": -150}, ["interference is −130 dBW", "interference of −150 dBW"]),
        ({"sensitivity_dbw": -120, "protection_ratio_db": 30}, ["C/I is 10 dB", "C/I of 30 dB"]),
    ],
)
def test_a_cause_is_in_the_quantity_of_its_criterion(own, words):
    result = pairs(placed(0, 1, eirp_dbw=NOISY_DBW), DISH.assign(**own))
    assert all(each in result.tables["receivers"]["cause"][0] for each in [*words, "20.0 dB"])


@pytest.mark.parametrize(
    ("criteria", "source"), [({}, "default"), ({"long_term_max_i_over_n_db": -10}, "the study")]
)
def test_a_pass_gives_its_criterions_source(criteria, source):
    conclusion = pairs(placed(0, 1, eirp_dbw=NOISY_DBW - 20), criteria=criteria).conclusion
    assert conclusion.verdict == "compliant"
    assert source in conclusion.criterion


def test_what_is_not_assessed_names_the_other_end():
    result = pairs(placed(0, 0.01, name="Beside", eirp_dbw=-150))
    assert result.conclusion.verdict == "not-assessed"
    assert "Dish" in result.tables["transmitters"]["cause"][0]
    assert "Beside" in result.tables["receivers"]["cause"][0]


def test_a_border_requires_coordination_and_only_its_worst_point_is_marked():
    result = levels(0, borders={"countries": NEIGHBOURS})
    assert result.conclusion.verdict == "coordination-required"
    assert all(each in result.tables["transmitters"]["cause"][0] for each in ("East", "6.1 dB"))
    stars = result.layers["worst_points"]
    assert stars.is_worst_point
    assert list(stars.features["place"]) == ["East"]
    assert stars.features["margin_db"][0] == pytest.approx(-6.02, abs=0.02)  # At 5 km of 10.
    peaks = result.layers["peaks"]
    assert list(peaks.features[peaks.value_column]) == list(-peaks.features["excess_db"])
    titles = [each.title for each in (*result.rasters.values(), *result.layers.values())]
    assert len(set(titles)) == len(titles)
    assert not result.paths  # Free space has no profile.


@pytest.mark.parametrize(
    ("eirp_dbw", "tables", "verdict"),
    [
        (0, {}, "no-criterion"),
        (-7, {"borders": {"countries": NEIGHBOURS}}, "coordination-not-required"),
        (10, {"borders": {"countries": disc("Far", 0, 28, 3)}}, "not-assessed"),
        (0, {"protected_areas": {"source": NEIGHBOURS}}, "not-compliant"),
        (-7, {"protected_areas": {"source": NEIGHBOURS[:1]}}, "compliant"),
        (-7, {"protected_areas": {"source": disc("Far", 0, 60, 3)}}, "not-assessed"),
    ],
)
def test_the_verdict_on_a_threshold(eirp_dbw, tables, verdict):
    assert levels(eirp_dbw, **tables).conclusion.verdict == verdict


@pytest.mark.parametrize(("reach_km", "verdict"), [(10, "restricted"), (30, "not-assessed")])
def test_a_zone_that_is_cut_off_does_not_protect(reach_km, verdict):
    new = {"eirp_dbw": NOISE_DBW - 10 + free_space_db(reach_km), "height_m": 10}
    result = geokit.run(MAPPED | {"receivers": DISH, "new_transmitter": new})
    assert result.conclusion.verdict == verdict
