"""M.1039 by each model: its own loss, its own ranges, and the end that is its base station."""

import math

import numpy as np
import pandas as pd
import pytest

import geokit
from geokit import InputError
from geokit.config.models.registry import MODELS, register_model
from geokit.geo.plane import Plane
from geokit.inputs import read_p1546_curves
from geokit.methods.m1039 import station_loss
from geokit.propagation import P1546, loss_to_places
from geokit.terrain import Terrain
from tests.methods.m1039.test_method import BARE, MAPPED, RECEIVERS
from tests.methods.m1316.test_models import OneProfile
from tests.notices import has, only
from tests.propagation.workbook import write_workbook
from tests.support import PRAGUE, changed, raster_around

FREE_SPACE = changed(MAPPED, propagation={"model": "P.525"}, terminal={"eirp_dbw": -30})
PFD = {"threshold_dbw_per_m2_4khz": -120, "radius_km": 30, "max_terminals": 1}
RECEPTION = {"receivers": 1, "service_radius_km": 5, "reach_km": 20}
FEW_FRAMES = {"batch_samples": 100, "max_batches": 5}


@pytest.fixture(autouse=True)
def few_radials(monkeypatch):
    monkeypatch.setattr(station_loss, "_AZIMUTHS_DEG", np.arange(0.0, 360, 10))


@pytest.fixture
def by_p1546(tmp_path):
    return changed(
        MAPPED,
        terrain={"source": "flat", "zones": "inland"},
        propagation={"model": "P.1546", "curves": str(write_workbook(tmp_path / "curves.xls"))},
    )


def p1546_db(study, distance_km, base_m, other_m):
    """On a path of its own, from a base station at the site."""
    model = P1546(curves=read_p1546_curves(study["propagation"]["curves"]), frequency_ghz=0.149)
    longitude, latitude = Plane(**PRAGUE).travel(33.3, 1000 * np.asarray(distance_km))
    return loss_to_places(
        Terrain("flat", **PRAGUE, radius_km=60, zones="inland"),
        model,
        latitude=latitude,
        longitude=longitude,
        site_height_m=base_m,
        far_height_m=other_m,
        time_percent=10,
        site_transmits=True,
    )


def test_in_free_space_the_contours_are_those_of_the_closed_form():
    study = changed(FREE_SPACE, coordination=RECEIVERS, pfd=PFD, terminal={"bandwidth_khz": 4})
    result = geokit.run(changed(study, grid={"radius_km": 60}))
    for row in result.results["coordination"]["contours"]:
        expected_km = 10 ** ((row["loss_db"] - 32.448 - 20 * math.log10(149)) / 20)
        assert row["max_distance_km"] == pytest.approx(expected_km, rel=2e-3)
    (row,) = result.results["pfd"]["contours"]
    assert row["max_distance_km"] == pytest.approx(math.sqrt(1e9 / 4 / math.pi) / 1000, rel=2e-3)
    assert result.conclusion.verdict == "coordination-required"
    assert result.answer.endswith("Enhanced propagation is not assessed.")
    assert result.results["pfd"]["model"] == "ITU-R P.525-2, with no terrain"
    assert has(result.warnings, "no-time-statistics")
    assert not has(result.warnings, "prescribed-loss-optimistic")


def test_a_free_space_contour_beyond_the_map_is_only_a_lower_bound():
    result = geokit.run(changed(FREE_SPACE, coordination=RECEIVERS, terminal={"eirp_dbw": 8}))
    assert all(row["cut_off"] for row in result.results["coordination"]["contours"])
    assert "beyond 40 km" in result.answer
    assert has(result.warnings, "zone-at-radius")


def test_in_free_space_a_mobile_hears_every_terminal_within_its_reach():
    study = changed(
        FREE_SPACE, reception=RECEPTION, terminal={"eirp_dbw": 8}, monte_carlo=FEW_FRAMES
    )
    near, far = (geokit.run(changed(study, reception={"reach_km": km})) for km in (20, 40))
    near_row, far_row = (each.results["reception"]["stations"][0] for each in (near, far))
    assert far_row["probability"] > 3 * near_row["probability"]
    assert has(far.warnings, "m1039-terminals-beyond-reach")


def test_a_model_with_only_one_profile_gives_what_its_sweep_would(monkeypatch):
    monkeypatch.setitem(MODELS, "Toy", None)  # So that the name is removed afterwards.
    register_model("Toy", OneProfile)
    study = changed(FREE_SPACE, pfd=PFD | {"radius_km": 12}, grid={"radius_km": 12})
    toy = changed(study, propagation={"model": "Toy"}, terrain={"source": "flat", "step_m": 200})
    found, expected = (geokit.run(each).results["pfd"]["contours"][0] for each in (toy, study))
    assert found["area_km2"] == pytest.approx(expected["area_km2"], rel=2e-3)
    with pytest.raises(InputError, match="reach_km is 200, and Toy reaches 150 km"):
        geokit.check(changed(toy, reception=RECEPTION | {"reach_km": 200}))


@pytest.mark.parametrize("terminal_m", [1.5, 12])
def test_p1546_has_the_higher_antenna_as_the_base_of_each_contour(by_p1546, terminal_m):
    study = changed(
        by_p1546,
        terminal={"height_m": terminal_m},
        coordination=RECEIVERS | {"base_eirp_dbw": 14},
        pfd=PFD | {"height_m": 5},
        grid={"radius_km": 50},
    )
    result = geokit.run(study)
    annex_1 = result.results["coordination"]
    rows = [*annex_1["contours"], *annex_1["service_areas"], *result.results["pfd"]["contours"]]
    pairs = 2 * [(30, terminal_m)] + 2 * [(3.22, terminal_m)] + 2 * [(30, 3.22)] + [(5, terminal_m)]
    for row, heights_m in zip(rows, pairs, strict=True):
        low_m, high_m = sorted(heights_m)
        right_db, wrong_db = (
            p1546_db(study, row["max_distance_km"], *ends)
            for ends in ((high_m, low_m), (low_m, high_m))
        )
        assert right_db == pytest.approx(row["loss_db"], abs=0.1)
        assert wrong_db != pytest.approx(row["loss_db"], abs=0.3)
    assert "P.1546" in result.results["model"]
    assert has(result.assumptions, "higher-antenna-as-base")
    assert has(result.warnings, "low-base-antenna") == (terminal_m < 10)
    assert not has(result.warnings, "time-percent-clamped")


def test_with_the_itus_curves_a_contour_lies_where_the_table_puts_it(reference, by_p1546):
    """At the curves' own frequency and heights, nothing is interpolated."""
    workbook = next((reference / "p1546").glob("*.xls"))
    figure = pd.read_excel(workbook, sheet_name=1, header=None).set_index(1)  # 100 MHz, land, 10 %.
    field_dbuv_per_m = figure.loc[20].iloc[3]  # At 20 km, from 37.5 m.
    base = MAPPED["stations"]["source"].assign(height_m=37.5)
    study = changed(
        by_p1546,
        stations={"source": base},
        propagation={"frequency_ghz": 0.1, "curves": str(workbook)},
        terminal={"height_m": 10, "eirp_dbw": 32.15, "bandwidth_khz": 4},
        pfd=PFD | {"threshold_dbw_per_m2_4khz": field_dbuv_per_m - 145.76},
    )
    (row,) = geokit.run(study).results["pfd"]["contours"]
    assert row["max_distance_km"] == pytest.approx(20, rel=0.01)


def test_a_mobile_loses_the_same_frames_whichever_low_antenna_is_the_higher(by_p1546):
    study = changed(
        by_p1546, reception=RECEPTION, monte_carlo=FEW_FRAMES, terminal={"eirp_dbw": -15}
    )

    def lost(mobile_m, terminal_m):
        tables = {"land_mobile": {"height_m": mobile_m}, "terminal": {"height_m": terminal_m}}
        return geokit.run(changed(study, **tables)).results["reception"]["stations"][0][
            "probability"
        ]

    assert lost(8, 1.5) == pytest.approx(lost(1.5, 8), rel=1e-3)
    # Under 10 m, the receiver's height matters far more than the base station's.
    assert lost(8, 8) / lost(8, 1.5) > 2 * lost(8, 1.5) / lost(1.5, 1.5)


def test_p1546_warns_of_terminals_on_high_ground(by_p1546, tmp_path):
    slope = raster_around(
        tmp_path / "slope.tif",
        PRAGUE,
        lambda x, _: 500 + 1500 * (x - PRAGUE["longitude"]),
        degrees=0.2,
    )
    flat = changed(by_p1546, grid={"radius_km": 8}, pfd=PFD | {"radius_km": 8})
    assert not has(geokit.check(flat).warnings, "low-antenna-on-high-ground")
    result = geokit.run(changed(flat, terrain={"source": str(slope)}))
    assert not only(result.warnings, "low-antenna-on-high-ground").for_operator


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"propagation": {"frequency_ghz": 0.025}}, "P.1546 starts at 0.03 GHz"),
        ({"propagation": {"time_percent": 0.1}}, "from 1 to 50"),
        ({"propagation": {"polarization": "vertical"}}, "no effect with P.1546"),
        ({"propagation": {"environment": "sea"}}, "terminal.height_m as its receiver.*1.5"),
    ],
)
def test_what_p1546_does_not_cover_is_refused(by_p1546, tables, cause):
    with pytest.raises(InputError, match=cause):
        geokit.check(changed(by_p1546, coordination=RECEIVERS, **tables))


def test_a_model_is_refused_where_no_annex_uses_it():
    with pytest.raises(InputError, match="model has no effect"):
        geokit.check(changed(BARE, capacity={}, propagation={"model": "P.525"}))
