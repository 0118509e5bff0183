"""Users over a cell, and the statistics of the beam that serves them."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from geokit import InputError
from geokit.antennas import M2101, F1336Sector
from geokit.antennas.cells import Cell, Users
from geokit.antennas.envelopes import SteeringRange
from geokit.antennas.panels import Panel, _table
from tests.antennas.test_sub_arrays import MACRO

WEDGE = Panel(
    antenna=MACRO,
    cell=Cell(radius_m=400, min_distance_m=35),
    height_m=20,
    downtilt_deg=6,
    steering=SteeringRange(min_beam_elevation_deg=-10),
)
HOTSPOT = Panel(
    antenna=M2101(rows=8, columns=8),
    cell=Cell(layout="hotspot", radius_m=100, min_distance_m=10),
    height_m=6,
    downtilt_deg=10,
)
HEXAGON = replace(WEDGE, cell=replace(WEDGE.cell, layout="hexagon"))
PANELS = [WEDGE, HEXAGON, HOTSPOT, HOTSPOT.with_correlation(1, normalised=True)]


def mean_db(levels_db, **options):
    return 10 * np.log10(np.mean(10 ** (levels_db / 10), **options))


def test_users_fill_a_hexagon_evenly():
    users = HEXAGON.cell.draw(np.random.default_rng(0), 100_000)
    places = users.distance_m * np.exp(1j * np.radians(users.azimuth_deg))
    corners = 200 + 200 * np.exp(1j * np.radians(np.arange(0, 360, 60)))
    cell = shapely.Polygon(np.c_[corners.real, corners.imag]) - shapely.Point(0, 0).buffer(35)
    assert shapely.contains_xy(cell.buffer(0.01), places.real, places.imag).all()
    for box in (shapely.box(0, 50, 200, 200), shapely.box(300, -80, 400, 20)):
        share = shapely.contains_xy(box, places.real, places.imag).mean()
        assert share == pytest.approx((box & cell).area / cell.area, abs=0.003)


def test_the_laws_of_a_wedge_and_a_hotspot():
    wedge = WEDGE.cell.place([0, 0.75, 1], [0, 0.5, 1])
    assert wedge.azimuth_deg == pytest.approx([-60, 30, 60])
    assert wedge.distance_m == pytest.approx([35, np.sqrt((35**2 + 400**2) / 2), 400])
    hotspot = HOTSPOT.cell.place([0, 0.5 + 0.34134 / 0.9545], [0.01, 0.99])
    assert hotspot.azimuth_deg == pytest.approx([-60, 30], abs=0.01)
    assert hotspot.distance_m == pytest.approx([10, 100], abs=0.02)


def test_a_beam_stops_at_the_limits_in_true_elevation():
    panel = replace(WEDGE, steering=replace(WEDGE.steering, max_steering_azimuth_deg=40))
    stopped_dbi = MACRO.tracking_gain_dbi(
        30, -8, user_azimuth_deg=40, user_elevation_deg=-10, pointing_elevation_deg=-6
    )
    assert panel.gain_dbi(30, -8, Users(55.0, 35.0)) == pytest.approx(stopped_dbi)


@pytest.mark.parametrize("panel", PANELS)
def test_the_tables_against_a_fine_grid_of_users(panel):
    rng = np.random.default_rng(3)
    # The main lobe, the horizon, the grating lobe and some directions at random.
    azimuth = np.r_[0.3, 41, -20, 10, rng.uniform(-180, 180, 6)]
    elevation = np.r_[-3.4, 0, 1, 24.5, rng.uniform(-20, 20, 6)]
    order = np.arange(75_025)
    users = panel.cell.place((order + 0.5) / 75_025, (order * 46_368 % 75_025 + 0.5) / 75_025)
    exact_dbi = panel.gain_dbi(azimuth[:, None], elevation[:, None], users)
    sectors = panel.sector_gains(azimuth, elevation, least_users=10_000)
    assert panel.mean_gain_dbi(azimuth, elevation) == pytest.approx(
        mean_db(exact_dbi, axis=1), abs=0.05
    )
    assert sectors.mean_dbi == pytest.approx(mean_db(exact_dbi, axis=1), abs=0.05)
    for percent in (50, 95, 99):
        expected_dbi = np.percentile(exact_dbi, percent, axis=1)
        found_dbi = panel.percentile_gain_dbi(azimuth, elevation, percent=percent)
        assert found_dbi == pytest.approx(expected_dbi, abs=0.15)
        assert sectors.percentile_dbi(percent) == pytest.approx(expected_dbi, abs=0.3)
    assert (panel.envelope_gain_dbi(azimuth, elevation) > exact_dbi.max(axis=1) - 0.05).all()


def test_a_table_keeps_the_top_of_a_narrow_lobe():
    array = replace(MACRO, rows=16, columns=16)
    held = SteeringRange(
        max_steering_azimuth_deg=0, min_beam_elevation_deg=-4.3, max_beam_elevation_deg=-4.3
    )
    panel = replace(WEDGE, antenna=array, steering=held)
    directions = np.linspace(-2, 2, 9)[:, None], np.linspace(-4.8, -3.8, 41)
    exact_dbi = panel.gain_dbi(*directions, Users(0.0, 100.0))
    assert panel.mean_gain_dbi(*directions) == pytest.approx(exact_dbi, abs=0.05)
    for percent in (0, 100):
        found_dbi = panel.percentile_gain_dbi(*directions, percent=percent)
        assert found_dbi == pytest.approx(exact_dbi, abs=0.05)


def test_a_table_gives_the_same_whatever_was_asked_before():
    azimuth, elevation = np.random.default_rng(4).uniform(-90, 90, (2, 50))
    together = WEDGE.percentile_gain_dbi(azimuth, elevation, percent=90)
    _table.cache_clear()
    pairs = zip(azimuth[::-1], elevation[::-1], strict=True)
    apart = [WEDGE.percentile_gain_dbi(*pair, percent=90) for pair in pairs]
    assert apart[::-1] == pytest.approx(together, abs=1e-12)
    assert np.isnan(WEDGE.mean_gain_dbi(np.nan))
    assert WEDGE.mean_gain_dbi([]).shape == (0,)


def test_a_statistic_is_an_ordinary_pattern():
    pattern = WEDGE.mean_pattern()
    assert pattern.peak_gain_dbi == MACRO.peak_gain_dbi
    found = pattern.gain_dbi([100, 140], 1, pointing_azimuth_deg=120, pointing_elevation_deg=-6)
    assert found == pytest.approx([WEDGE.mean_gain_dbi(20, 1)] * 2)


def test_each_sector_has_its_own_height_and_tilt():
    heights_m, tilts_deg = [12, 45, 1], [2, 9, -3]
    sectors = WEDGE.sector_gains([10, -50, 0], 0.5, height_m=heights_m, downtilt_deg=tilts_deg)
    rng = np.random.default_rng(5)
    for row, azimuth in enumerate([10, -50, 0]):
        panel = replace(WEDGE, height_m=heights_m[row], downtilt_deg=tilts_deg[row])
        assert sectors.mean_dbi[row] == pytest.approx(panel.mean_gain_dbi(azimuth, 0.5), abs=0.05)
        drawn_dbi = 10 * np.log10(sectors.draw(rng, np.full(60_000, row), beams=3))
        exact_dbi = panel.draw_gain_dbi(rng, np.full(60_000, azimuth), 0.5, beams=3)
        assert drawn_dbi.max() <= sectors.highest_dbi[row] + 1e-6
        expected_dbi = np.percentile(exact_dbi, [50, 90, 99])
        assert np.percentile(drawn_dbi, [50, 90, 99]) == pytest.approx(expected_dbi, abs=0.3)


@pytest.mark.parametrize(
    "antenna",
    [
        F1336Sector(peak_gain_dbi=15, frequency_ghz=0.7, azimuth_beamwidth_deg=65),
        replace(MACRO, correlation=0, normalised=True),
    ],
)
def test_without_a_moving_beam_every_statistic_is_the_pattern(antenna):
    panel, azimuth = replace(WEDGE, antenna=antenna), np.array([0, 70, 180])
    for found_dbi in (
        panel.mean_gain_dbi(azimuth, 2),
        panel.percentile_gain_dbi(azimuth, 2, percent=10),
        panel.envelope_gain_dbi(azimuth, 2),
        panel.draw_gain_dbi(np.random.default_rng(6), azimuth, 2, beams=3),
        panel.sector_gains(azimuth, 2).mean_dbi,
    ):
        expected_dbi = antenna.gain_dbi(azimuth, 2, pointing_elevation_deg=-6)
        assert found_dbi == pytest.approx(expected_dbi, abs=1e-5)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Cell(layout="circle", radius_m=100, min_distance_m=1), "layout"),
        (lambda: Cell(radius_m=30, min_distance_m=35), "least distance"),
        (lambda: WEDGE.percentile_pattern(101), "percentile"),
        (lambda: WEDGE.draw_gain_dbi(np.random.default_rng(0), 0, beams=0), "beams"),
        (lambda: WEDGE.sector_gains([0, 1], height_m=[20, np.nan]), "finite"),
    ],
)
def test_wrong_input_is_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
