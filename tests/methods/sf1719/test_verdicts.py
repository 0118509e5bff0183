"""SF.1719 gives no pass that rests on its cells, on too few channels or on an ignored column."""

import numpy as np
import pytest

import geokit
from geokit import InputError
from geokit.antennas import Tabulated
from geokit.geo import make_stations
from geokit.propagation import loss_to_places
from geokit.terrain import Terrain
from tests.methods.sf1719 import test_method as zones
from tests.methods.sf1719.test_statistics import P452, PLANE, RATIO_DB, exceeded, places, run
from tests.notices import has
from tests.support import PRAGUE, raster_around

QUIET = {"blockage": {"loss_db": 60}}


def listed(**columns):
    return {"site": None, "stations": make_stations(**PRAGUE, name="A", height_m=30, **columns)}


def first(result):
    return result.results["receivers"][0]


@pytest.mark.parametrize("cell_m", [100, 4000])
def test_on_terrain_the_distances_are_those_of_exact_paths_whatever_the_cells(cell_m):
    tables = {"terminal": {"power_dbw": -35}, "grid": {"radius_km": 12, "cell_m": cell_m}}
    result = zones.run(propagation=P452, **tables)
    for key, azimuth_deg, gain_dbi in (("main_beam_km", 70.03, 47), ("back_lobe_km", 250, -9.65)):
        longitude, latitude = PLANE.travel(azimuth_deg, 1000 * first(result)[key])
        loss_db = loss_to_places(
            Terrain("flat", **PRAGUE, radius_km=12, zones="inland"),
            geokit.propagation.P452(frequency_ghz=28.85, delta_n=45, n0=325),
            latitude=latitude,
            longitude=longitude,
            site_height_m=30,
            far_height_m=30,
            time_percent=20,
        )
        assert -35 - 3.75 - loss_db + gain_dbi == pytest.approx(-133.8, abs=0.05)
    along_km = np.linspace(0.01, 0.99, 50) * first(result)["main_beam_km"]
    assert zones.covers(result, 70.03, along_km).all()


def test_a_beam_through_a_gap_between_cells_is_in_the_zone(tmp_path):
    def wall(longitude, latitude):
        return 100 + 300 * ((abs(latitude - 50.08) < 0.002) & (abs(longitude - 14.45) > 0.002))

    ground = raster_around(tmp_path / "wall.tif", PRAGUE, wall, degrees=0.3, pixel=0.001)
    result = zones.run(
        terrain={"source": str(ground)},
        propagation=P452,
        grid={"radius_km": 15, "cell_m": 3000},
        receiver={"azimuth_deg": 0},
    )
    assert first(result)["main_beam_km"] == 15
    assert zones.covers(result, 0, np.arange(0.1, 14.9, 0.1)).all()
    assert not zones.covers(result, 10, 10)


@pytest.mark.parametrize("propagation", [{}, P452])
def test_no_zone_is_a_result_with_files(propagation, tmp_path):
    result = zones.run(
        propagation=propagation,
        terminal={"power_dbw": -140},
        grid={"radius_km": 2, "cell_m": 500},
    )
    assert result.conclusion.verdict == "compliant"
    assert result.layers["farthest_point"].features.empty
    assert result.results["max_distance_km"] == result.results["zone_area_km2"] == 0
    geokit.write(result, tmp_path, formats=["geojson"])
    assert (tmp_path / "exclusion_zone.geojson").exists()


@pytest.mark.parametrize(
    "tables",
    [
        {"preset": "tables"},
        listed(short_term_max_i_over_n_db=9),
        {"propagation": {"model": "P.525"}, "terrain": {"zones": None}},
    ],
)
def test_no_zone_is_no_pass_if_a_warning_limits_it(tables):
    result = zones.run(terminal={"power_dbw": -140}, grid={"radius_km": 4}, **tables)
    assert (result.results["max_distance_km"], result.conclusion.verdict) == (0, "not-assessed")


def test_the_farthest_point_is_on_the_main_beam_of_the_longest_zone():
    stations = places([0, 0], [20, 0]).assign(height_m=30.0, preset=["SUB B", "SUB A"])
    result = zones.run(site=None, stations=stations)
    (point,) = result.layers["farthest_point"].features.geometry
    expected = 70.03, 1000 * result.results["max_distance_km"]
    assert PLANE.sight(point.x, point.y) == pytest.approx(expected, rel=1e-4)


def test_a_users_criterion_is_not_credited_to_the_recommendation():
    for usual, own in (
        (zones.run(), zones.run(receiver={"threshold_dbw": -140})),
        (run(), run(statistics={"long_term_percent": 10, "short_term_max_i_over_n_db": 5})),
    ):
        assert "SF.1719" in usual.conclusion.criterion
        assert "SF.1719" not in own.conclusion.criterion


def test_a_null_straight_behind_a_terminal_is_not_its_back_lobe():
    pattern = Tabulated(angle_deg=[0, 40, 170, 180], gain_dbi=[35, -2, -2, -40])
    found = zones.run(terminal={"pattern": pattern})
    assert first(found) == first(zones.run(terminal={"horizon_gain_dbi": -2}))


def test_an_array_with_no_beam_stated_takes_its_envelope():
    def reach_km(beam, azimuth_deg):
        pattern = f"M.2101 (rows=8, columns=8{beam})"
        result = zones.run(**listed(pattern=pattern, azimuth_deg=0, gain_dbi=23))
        table = result.tables["separation"].sort_values("azimuth_deg")
        return np.interp(azimuth_deg, table["azimuth_deg"], table["separation_km"])

    # The array's first null is at 14.5°.
    steered_km = reach_km(", beam_azimuth_deg=14.5", 14.5)
    assert reach_km("", 14.5) == pytest.approx(steered_km, rel=1e-3)
    assert reach_km(", beam_azimuth_deg=0", 14.5) < steered_km / 10


@pytest.mark.parametrize(
    ("columns", "threshold_dbw"),
    [
        ({"long_term_max_i_over_n_db": -20}, -143.8),
        ({"noise_temperature_k": 100}, -228.6 + 20 + 72.15 - 10),
    ],
)
def test_a_rows_own_criterion_and_noise_bound_its_zone(columns, threshold_dbw):
    found = first(zones.run(**listed(**columns)))
    assert found["threshold_dbw"] == pytest.approx(threshold_dbw, abs=0.01)


def test_columns_that_cannot_be_used_are_refused():
    with pytest.raises(InputError, match="no level of the wanted signal"):
        zones.run(**listed(protection_ratio_db=20))
    terminals = places(180, 2).assign(elevation_deg=5.0)
    with pytest.raises(InputError, match='elevation = ""'):
        run(statistics={"places": terminals})
    unread = {"source": terminals, "columns": {"elevation": ""}}
    assert run(statistics={"places": unread}).results == run().results


@pytest.mark.parametrize(
    "columns", [{"threshold_dbw": -121.8 - 25}, {"long_term_max_i_over_n_db": -25}]
)
def test_in_statistics_a_receivers_stricter_criterion_decides(columns):
    statistics = {"blockage": {"loss_db": RATIO_DB + 20}}
    assert first(run(statistics=statistics, **listed()))["long_term_verdict"] == "passes"
    found = first(run(statistics=statistics, **listed(**columns)))
    assert (found["long_term_verdict"], found["long_term_max_i_over_n_db"]) == ("fails", -25)


def test_a_listed_terminal_has_its_own_power_and_height():
    louder = places(180, 2).assign(eirp_dbw=-0.7 + 35.2 + 12)
    assert exceeded(RATIO_DB + 12, statistics={"places": louder}) == (100, 0)
    # From 30 m it is beyond the horizon, and from 300 m in line of sight.
    higher = places(180, 60).assign(height_m=300.0)
    clear_db = RATIO_DB - 20 * np.log10(30) - 0.095 * 58
    assert exceeded(clear_db, statistics={"places": higher}) == (100, 0)


def test_the_paths_on_terrain_do_not_follow_the_cells(tmp_path):
    ridge = raster_around(tmp_path / "r.tif", PRAGUE, lambda x, y: 36 * (abs(y - 50.041) < 0.001))
    tables = {"propagation": P452, "terrain": {"source": str(ridge)}}
    fine, coarse = (run(grid={"cell_m": cell_m}, **tables) for cell_m in (20, 2000))
    assert fine.tables["interference_distribution"].equals(
        coarse.tables["interference_distribution"]
    )


@pytest.mark.parametrize(
    ("active_percent", "achieved_percent", "verdict"),
    [(10, 10, "passes"), ([5, 15], 8.75, "not assessed"), (90, 10, "not assessed")],
)
def test_no_receiver_passes_on_a_diluted_activity(active_percent, achieved_percent, verdict):
    # Four channels serve a tenth of the terminals.
    crowd = {"places": places([180] * 40, 2), "spread_mhz": 12.4, "active_percent": active_percent}
    result = run(statistics=crowd | QUIET)
    assert result.results["requested_active_percent"] == np.mean(active_percent)
    assert result.results["achieved_active_percent"] == achieved_percent
    assert first(result)["long_term_verdict"] == verdict
    diluted = verdict != "passes"
    assert not result.conclusion.is_pass  # The short term has too few samples, at the least.
    assert has(result.warnings, "sf1719-too-few-channels") == diluted
    assert first(run(statistics=crowd))["long_term_verdict"] == "fails"


@pytest.mark.parametrize(
    ("tables", "reason"),
    [
        (listed(frequency_ghz=28.0) | {"statistics": QUIET}, "no channel overlaps"),
        (
            {"statistics": {"places": places(0, 0), "blockage": {"loss_db": 150}}},
            "a terminal on the same mast",
        ),
    ],
)
def test_what_is_not_examined_is_not_assessed(tables, reason):
    result = run(**tables)
    assert first(result)["long_term_verdict"] == "not assessed"
    assert first(result)["not_assessed_reason"] == reason
    assert result.results["long_term_receivers_not_assessed"] == 1


def test_a_receiver_outside_the_square_of_terminals_is_not_assessed():
    stations = places([270, 0, 90], [30, 0, 30]).assign(height_m=30.0)
    result = run(site=None, stations=stations, statistics=QUIET | {"places": None, "terminals": 1})
    verdicts = list(result.tables["receivers"]["long_term_verdict"])
    assert verdicts == ["not assessed", "passes", "not assessed"]
    assert result.conclusion.verdict == "not-assessed"
