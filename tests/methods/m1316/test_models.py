"""M.1316 by each model: its own loss, its own ranges, and what the result says of them."""

import math
from dataclasses import dataclass

import numpy as np
import pytest

import geokit
from geokit import InputError
from geokit.config.models.registry import MODELS, register_model
from geokit.geo.plane import Plane
from geokit.inputs import read_p1546_curves
from geokit.methods.m1316 import paths
from geokit.methods.m1316.config import CallStudy
from geokit.methods.m1316.method import PhoneSeparation
from geokit.propagation import P1546, Model, loss_to_places
from geokit.terrain import Terrain
from geokit.workers import Workers
from tests.methods.m1316.test_method import QUICK
from tests.notices import has, only
from tests.propagation.workbook import write_workbook
from tests.support import changed

SITE = {"latitude": 50, "longitude": 15}
FREE_SPACE = changed(
    QUICK,
    propagation={"model": "P.525", "delta_n": None, "n0": None},
    grid={"radius_km": 40, "cell_m": 2000},
    traffic={"beam_radius_km": 100},
    system={"eirp_dbw_per_4khz": -98},
)
FLAT = changed(FREE_SPACE, terrain={"source": "flat", "step_m": 500})


@dataclass(frozen=True, kw_only=True)
class OneProfile(Model):
    """Free space, one path at a time."""

    frequency_ghz: float
    edition = "One profile"
    longest_km = 150

    def path_losses_db(self, profile, **_):
        return {"loss_db": 92.448 + 20 * math.log10(self.frequency_ghz * profile.distance_km[-1])}


@pytest.fixture(autouse=True)
def few_radials(monkeypatch):
    """The ground here is the same all around."""
    monkeypatch.setattr(paths, "_AZIMUTHS_DEG", np.arange(15.0, 360, 90))


@pytest.fixture
def by_p1546(tmp_path):
    curves = str(write_workbook(tmp_path / "curves.xls"))
    return changed(
        FLAT, terrain={"zones": "inland"}, propagation={"model": "P.1546", "curves": curves}
    )


def test_in_free_space_the_separation_distance_is_that_of_the_closed_form():
    """With many calls and one gain, each observation has nearly the mean power."""
    study = changed(
        FREE_SPACE,
        telescope={"min_elevation_deg": 60},  # The horizon then has -10 dBi.
        traffic={"erlang": 20, "call_s": 60},
        protection={"max_percent": 50},
        monte_carlo={"batch_samples": 100},
    )
    result = geokit.run(study)

    def mean_dbw_per_mhz(inner_km):
        inverse_square = 2 * math.log(100 / inner_km) / (100**2 - inner_km**2)
        at_1_km = -98 + 10 * math.log10(250) - 10 - 92.448 - 20 * math.log10(1.612)
        return at_1_km + 10 * math.log10(20 * inverse_square)

    found_km, threshold = (
        result.results[key] for key in ("separation_km", "threshold_dbw_per_mhz")
    )
    assert mean_dbw_per_mhz(found_km) < threshold < mean_dbw_per_mhz(found_km - 2)
    assert "By P.525, " in result.answer
    assert result.results["beam_beyond_terrain_percent"] == 0
    assert has(result.warnings, "no-time-statistics")
    assert not has(result.warnings, "prescribed-loss-optimistic")
    assert not has(result.assumptions, "m1316-prescribed-loss")
    assert not any("%" in each.description for each in result.rasters.values())


def test_in_free_space_the_restriction_zone_is_the_separation_circle():
    tables = {"grid": {"radius_km": 100}, "system": {"eirp_dbw_per_4khz": -93}}
    found = geokit.run(changed(FREE_SPACE, restriction={}, **tables)).results
    radius_km = math.sqrt(found["restricted_area_km2"] / math.pi)
    assert found["separation_km"] > 10
    assert radius_km == pytest.approx(found["separation_km"], rel=0.15)  # A decibel is 12 %.


def test_a_model_with_only_one_profile_gives_what_its_sweep_would(monkeypatch):
    monkeypatch.setitem(MODELS, "Toy", None)  # So that the name is removed afterwards.
    register_model("Toy", OneProfile)
    toy = changed(FLAT, terrain={"zones": "inland"}, propagation={"model": "Toy"})
    found, expected = geokit.run(toy), geokit.run(FREE_SPACE)
    assert found.results["separation_km"] == expected.results["separation_km"] > 0
    assert "By Toy on terrain" in found.answer
    with pytest.raises(InputError, match="beam_radius_km is 200, and Toy reaches 150 km"):
        geokit.check(changed(toy, traffic={"beam_radius_km": 200}))


@pytest.mark.parametrize(("telescope_m", "terminal_m"), [(30, 1.5), (3, 20)])
def test_p1546_has_the_higher_antenna_as_its_base_and_holds_rare_times_to_1_percent(
    by_p1546, telescope_m, terminal_m
):
    study = changed(by_p1546, site={"height_m": telescope_m}, system={"height_m": terminal_m})
    ground = PhoneSeparation(CallStudy.model_validate(study), Workers(1)).ground
    model = P1546(curves=read_p1546_curves(study["propagation"]["curves"]), frequency_ghz=1.612)
    distance_m = np.array([15_000.0, 35_000, 90_000])  # The last is beyond the map.
    longitude, latitude = Plane(**SITE).travel(0, distance_m)

    def exact_db(percent, site_transmits):
        return loss_to_places(
            Terrain("flat", **SITE, radius_km=100, zones="inland"),
            model,
            latitude=latitude,
            longitude=longitude,
            site_height_m=telescope_m,
            far_height_m=terminal_m,
            time_percent=percent,
            site_transmits=site_transmits,
        )

    for drawn, used in ((50, 50), (10, 10), (0.01, 1)):
        found_db, _ = ground.paths(0 * distance_m, distance_m, np.full(3, drawn))
        # A place on a radial is within 1.5 % of the distance.
        assert found_db == pytest.approx(exact_db(used, telescope_m > terminal_m), abs=0.4)
        assert found_db != pytest.approx(exact_db(used, telescope_m < terminal_m), abs=1)


def test_what_a_model_leaves_out_limits_the_result(by_p1546):
    result = geokit.run(changed(by_p1546, system={"eirp_dbw_per_4khz": -60}, restriction={}))
    assert "By P.1546 on terrain" in result.answer
    assert not only(result.warnings, "time-percent-clamped").for_operator
    assert has(result.assumptions, "higher-antenna-as-base")
    assert geokit.run(result.study).results == result.results
    diffraction = geokit.run(changed(FLAT, propagation={"model": "P.526"}))
    assert "By P.526 on terrain" in diffraction.answer
    assert not only(diffraction.warnings, "no-time-statistics").for_operator
    for each in (result, diffraction):
        assert each.conclusion.verdict == "not-assessed"
        assert "Not assessed: " in each.answer


@pytest.mark.parametrize("time_basis", ["year", "worst-month"])
def test_p452_covers_every_time_percentage(time_basis):
    study = changed(FLAT, propagation={"model": "P.452", "time_basis": time_basis})
    assert not has(geokit.check(study).warnings, "time-percent-clamped")


def test_the_assumed_horizon_serves_no_model():
    warnings = geokit.check(changed(FREE_SPACE, telescope={"horizon_elevation_deg": 3})).warnings
    assert "horizon_elevation_deg" in only(warnings, "idle-key")


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"traffic": {"beam_radius_km": 1500}}, "beam_radius_km is 1500, and P.1546 reaches 1000"),
        ({"system": {"height_m": 0.5}}, "system.height_m as its receiver.*0.5"),
        ({"propagation": {"frequency_ghz": 5}}, "from 0.03 to 4"),
        ({"propagation": {"time_percent": 0.1}}, "from 1 to 50"),
        ({"propagation": {"time_basis": "worst-month"}}, "no effect with P.1546"),
    ],
)
def test_what_p1546_does_not_cover_is_refused(by_p1546, tables, cause):
    with pytest.raises(InputError, match=cause):
        geokit.check(changed(by_p1546, **tables))
