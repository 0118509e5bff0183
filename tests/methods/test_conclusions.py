"""A restriction is never called sufficient where it may be too small."""

import tomllib

import numpy as np
import pandas as pd
import pytest

import geokit
from geokit.examples import find_example
from geokit.geo import make_stations
from geokit.result.builder import build_result
from geokit.result.provenance import Provenance
from tests.notices import has


def example(name):
    """With the paths of its files made whole."""
    return geokit.check(find_example(name)).study


@pytest.mark.parametrize(
    ("verdict", "becomes"),
    [
        ("compliant", "not-assessed"),
        ("coordination-not-required", "not-assessed"),
        ("restricted", "not-assessed"),
        ("not-compliant", "not-compliant"),
    ],
)
def test_skipped_rows_withhold_a_pass_and_undo_no_failure(verdict, becomes):
    conclusion = geokit.Conclusion(verdict=verdict, criterion="", next_step="")
    result = build_result(Provenance(skipped_rows=1), "Found.", {}, conclusion=conclusion)
    assert result.conclusion.verdict == becomes
    assert result.answer.startswith(f"{result.conclusion.headline}. Found.")


def test_a_separation_distance_on_too_small_a_map():
    overrides = {"grid.radius_km": 10, "emitter.subscribers_percent": 0.001}
    result = geokit.run(find_example("SA.1154-earth-station"), overrides=overrides)
    assert not has(result.warnings, "zone-at-radius")
    assert result.conclusion.verdict == "not-assessed"


def test_a_zone_for_receivers_whose_own_criterion_was_not_read():
    path = find_example("SF.1719")
    listed = pd.read_csv(path.with_name(tomllib.loads(path.read_text("utf-8"))["stations"]))
    study = example("SF.1719") | {"stations": listed.assign(allowed_interference=-160)}
    result = geokit.run(study, overrides={"grid.cell_m": 2000})
    assert has(result.warnings, "criterion-column-unused")
    assert result.conclusion.verdict == "not-assessed"


def test_a_zone_that_leaks():
    study = example("coordination")
    study = {key: study[key] for key in ("method", "terrain", "propagation", "receivers")}
    study |= {"new_transmitter": {"eirp_dbw": 0, "height_m": 10}}
    result = geokit.run(study | {"grid": {"radius_km": 100, "cell_m": 3000}})
    assert has(result.warnings, "zone-leak")
    assert result.conclusion.verdict == "not-assessed"


def airports(count, **columns):
    stations = make_stations(latitude=40 + np.arange(count) / 1000, longitude=9, **columns)
    return {"method": "M.1827", "transmitters": {"source": stations}, "grid": {"cell_deg": 5}}


def test_more_stations_with_no_usable_pattern_do_not_improve_the_verdict():
    result = geokit.run(airports(300, eirp_dbw=60, pattern="F.699"))
    assert result.conclusion.verdict == "not-assessed"


def test_stations_that_meet_the_mask_are_judged_against_the_lowered_limit_too():
    result = geokit.run(airports(1000, eirp_dbw=-12))
    # Four times the 250 stations lower the limit by 6.02 dB.
    assert 0 < result.results["mask_margin_db"] < 6
    assert "exceeded by 1,000 stations" in result.answer
