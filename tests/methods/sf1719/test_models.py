"""SF.1719 with any model: free space in closed form, and no pass that a model cannot show."""

import math
from dataclasses import dataclass

import numpy as np
import pytest

import geokit
from geokit import InputError
from geokit.config.models.registry import MODELS
from geokit.propagation import Model
from tests.methods.sf1719 import test_method as zones
from tests.methods.sf1719.test_statistics import P452, STUDY, exceeded, places, run
from tests.notices import has, only
from tests.support import PRAGUE, changed, raster_around

FREE = {"model": "P.525"}
BACK_LOBE_DBI = -3.75
# No sample is near either level, and 200 samples are enough to show both passes.
QUIET = {"blockage": {"loss_db": 80}, "short_term_percent": 5}


def free_space_db(distance_km):
    return 92.448 + 20 * math.log10(28.85 * distance_km)


def verdicts(result):
    row = result.results["receivers"][0]
    return row["long_term_verdict"], row["short_term_verdict"]


@dataclass(frozen=True)
class Fading(Model):
    """Free space at the median, and 10 dB less for each tenth of that time."""

    frequency_ghz: float
    edition = "Fading 1"
    time_percents = (8, 50)
    transmitter_heights_m = (1, 100)

    def path_losses_db(self, profile, *, time_percent, **heights_m):
        change_db = 10 * math.log10(time_percent / 50)
        return {"loss_db": free_space_db(profile.distance_km[-1]) + change_db}


@pytest.fixture
def fading():
    geokit.register_model("fading", Fading)
    yield {"model": "fading"}
    del MODELS["fading"]


def hub_zone(distance_km, more_db=0, **tables):
    """With the power that just meets HUB 1's threshold at a distance in free space."""
    power_dbw = -131.8 - 20 - BACK_LOBE_DBI + free_space_db(distance_km) + more_db
    tables = {"terrain": {"zones": None}, "terminal": {"power_dbw": power_dbw}} | tables
    return zones.run(receiver={"preset": "HUB 1"}, **tables)


def test_a_zone_in_free_space_has_no_gases():
    result = hub_zone(8, propagation=FREE, grid={"radius_km": 9, "cell_m": 300})
    assert result.results["max_distance_km"] == pytest.approx(8, rel=1e-3)
    assert result.results["model"] == "ITU-R P.525-2"
    assert result.conclusion.verdict == "restricted"
    assert not has(result.assumptions, "smooth-earth")
    assert not has(result.warnings, "zone-at-radius")
    assert hub_zone(8).results["max_distance_km"] < 7.5


def test_a_zone_in_free_space_is_cut_off_at_the_radius():
    result = hub_zone(55, propagation=FREE, grid={"radius_km": 5})
    assert has(result.warnings, "zone-at-radius")
    assert "at least 5.0 km" in result.answer


def test_a_beam_that_meets_level_ground_beyond_the_radius_is_not_a_pass():
    tables = {
        "propagation": FREE,
        "terrain": {"zones": None},
        "site": {"height_m": 330},
        "receiver": {"elevation_deg": -2},
        "terminal": {"power_dbw": -30},
    }
    near, far = (zones.run(grid={"radius_km": km, "cell_m": 500}, **tables) for km in (3, 20))
    assert near.results["max_distance_km"] == 0
    assert "beyond 3 km is not assessed" in near.answer
    assert (near.conclusion.verdict, far.conclusion.verdict) == ("not-assessed", "restricted")
    assert has(near.warnings, "line-of-sight-beyond-radius")
    # The beam's axis comes down to the terminals at 8.6 km.
    assert 8.6 < far.results["max_distance_km"] < 12
    assert not has(far.warnings, "line-of-sight-beyond-radius")


def test_p526_has_free_space_up_to_a_ridge(tmp_path):
    ridge = raster_around(tmp_path / "r.tif", PRAGUE, lambda x, y: 300 * (abs(y - 50.02) < 0.003))
    tables = {"propagation": {"model": "P.526"}, "terrain": {"source": str(ridge), "zones": None}}
    result = hub_zone(6, grid={"radius_km": 8, "cell_m": 1000}, **tables)
    assert list(zones.covers(result, np.array([0, 0, 180]), np.array([5.9, 7.2, 5]))) == [1, 0, 0]
    assert has(result.warnings, "no-time-statistics")
    ratio_db = -0.7 + BACK_LOBE_DBI - free_space_db(2) + 20 + 121.8
    assert exceeded(ratio_db, **tables) == (100, 0)
    assert exceeded(ratio_db - 30, statistics={"places": places(180, 5)}, **tables) == (0, 0)


def test_statistics_in_free_space():
    ratio_db = -0.7 + BACK_LOBE_DBI - free_space_db(80) + 20 + 121.8
    tables = {"propagation": FREE, "terrain": None, "statistics": {"places": places(180, 80)}}
    assert exceeded(ratio_db, **tables) == (100, 0)


def test_a_model_of_one_profile_draws_a_zone(fading, monkeypatch):
    # Fewer paths, since each is worked out alone.
    for module in ("single_entry", "zone_report"):
        monkeypatch.setattr(
            f"geokit.methods.sf1719.{module}.OFFSETS_DEG", np.arange(-180.0, 180, 30)
        )
    monkeypatch.setattr("geokit.analysis.beam_reach._STEPS", 4)
    small = {"grid": {"radius_km": 0.02, "cell_m": 10}, "propagation": fading}
    result = hub_zone(0.015, 10 * math.log10(20 / 50), **small)
    assert result.results["max_distance_km"] == pytest.approx(0.015, abs=1e-4)
    assert result.results["model"] == "Fading 1"


def test_a_model_of_one_profile_is_sampled_within_its_range(fading):
    median_db = -0.7 + BACK_LOBE_DBI - free_space_db(2) + 20 + 121.8
    tables = {"propagation": fading, "monte_carlo": {"batch_samples": 2000}}
    assert exceeded(median_db + 10 * math.log10(50 / 15), **tables) == pytest.approx(
        (15, 15), abs=2
    )
    assert exceeded(median_db + 10 * math.log10(50 / 8), **tables) == pytest.approx((8, 0), abs=1.5)


@pytest.mark.parametrize("model", ["P.525", "P.526"])
def test_one_loss_for_all_times_passes_no_rare_criterion(model):
    tables = {"propagation": {"model": model}, "terrain": {"zones": None}}
    quiet = run(statistics=QUIET)
    assert (verdicts(quiet), quiet.conclusion.verdict) == (("passes", "passes"), "compliant")
    result = run(statistics=QUIET, **tables)
    assert verdicts(result) == ("passes", "not assessed")
    assert result.conclusion.verdict == "not-assessed"
    assert not only(result.warnings, "no-time-statistics").for_operator
    rare = run(statistics=QUIET | {"long_term_percent": 10}, **tables)
    assert verdicts(rare) == ("not assessed", "not assessed")
    assert verdicts(run(**tables)) == ("fails", "fails")


def test_a_criterion_under_or_near_the_end_of_a_models_range_is_not_assessed(fading):
    for percent in (5, 8):
        result = run(statistics=QUIET | {"short_term_percent": percent}, propagation=fading)
        assert verdicts(result) == ("passes", "not assessed")
        assert not only(result.warnings, "time-percent-clamped").for_operator


@pytest.mark.parametrize(
    ("basis", "percent", "verdict"),
    [
        ("year", 0.001, "undecided"),
        ("year", 0.0001, "not assessed"),
        ("worst-month", 0.001, "not assessed"),
    ],
)
def test_p452_has_a_range_too(basis, percent, verdict):
    statistics = QUIET | {"short_term_percent": percent}
    result = run(statistics=statistics, propagation=P452 | {"time_basis": basis})
    assert verdicts(result) == ("passes", verdict)
    assert has(result.warnings, "time-percent-clamped") == (verdict == "not assessed")


@pytest.mark.parametrize("study", [zones.STUDY, STUDY], ids=["zones", "statistics"])
def test_what_a_model_does_not_cover_is_refused(study, fading):
    with pytest.raises(InputError, match=r"P\.1546 covers 0\.03 to 4 GHz.* at 28\.85 GHz"):
        geokit.check(changed(study, propagation={"model": "P.1546"}))
    with pytest.raises(InputError, match="transmitter_height_m"):
        geokit.check(changed(study, propagation=fading, terminal={"height_m": 150}))
