"""S.1256 prints no result. These are closed forms, and its equations written out again."""

import numpy as np
import pytest

import geokit
from geokit import examples
from geokit.geo.sphere import apart_deg
from tests.notices import has, only
from tests.support import changed

ORBIT = {"planes": 8, "satellites_per_plane": 6, "altitude_km": 1414, "inclination_deg": 52}
STUDY = {
    "method": "S.1256",
    "orbit": ORBIT | {"phasing": 1, "precession": False},
    "emission": {"power_dbw_per_4khz": 0},
    "search": {"latitude_step_deg": 5},
}


def test_48_isotropic_satellites():
    result = geokit.run(STUDY)
    assert result.results["edition"] == "ITU-R S.1256-0"
    assert result.results["max_pfd_dbw_per_m2_4khz"] == pytest.approx(-147.62, abs=0.011)
    assert result.conclusion.verdict == "not-compliant"
    assert result.layers["worst_place"].is_worst_point
    assert 6 * result.curves["by_time"].series[0].x[-1] == pytest.approx(6845.2, abs=0.1)
    # The map shows that very moment, with the satellites beyond 54.94° off nadir in view.
    satellites = result.layers["satellites"].features
    total = 10 * np.log10((10 ** (satellites["pfd_dbw_per_m2_4khz"] / 10)).sum())
    assert total == pytest.approx(-147.62, abs=0.011)
    [point], places = result.layers["worst_place"].features.geometry, satellites.geometry
    central = np.radians(apart_deg(point.y, point.x, places.y, places.x))
    off_nadir_deg = np.degrees(
        np.arctan2(42_164 * np.sin(central), 7792 - 42_164 * np.cos(central))
    )
    assert ((off_nadir_deg > 54.94) == satellites["pfd_dbw_per_m2_4khz"].notna()).all()


def test_one_satellite_passes_beneath():
    orbit = {"planes": 1, "satellites_per_plane": 1, "inclination_deg": 0}
    results = geokit.run(changed(STUDY, orbit=orbit, search={"step_deg": 5})).results
    assert results["max_pfd_dbw_per_m2_4khz"] == pytest.approx(-161.72, abs=0.005)
    assert results["margin_db"] == pytest.approx(-6.28, abs=0.005)


@pytest.mark.parametrize(("pattern", "spacing_deg"), [("delta", 120), ("star", 60)])
def test_the_shortened_search_against_a_full_one(pattern, spacing_deg):
    angles, gains = [0, 55, 90, 180], [0, 9, -5, -20]
    orbit = {"planes": 3, "satellites_per_plane": 4, "walker_pattern": pattern}
    emission = {"off_nadir_deg": angles, "gain_dbi": gains}
    result = geokit.run(changed(STUDY, orbit=orbit, emission=emission, search={"step_deg": 5}))
    plane, slot = np.divmod(np.arange(12), 4)
    turn, a, tilt = np.arange(0, 360, 5)[:, None], 7792, np.radians(52)
    theta = np.radians(turn + 90 * slot + 30 * plane)
    node = np.radians(turn[:, None] + spacing_deg * plane)
    x = a * (np.cos(node) * np.cos(theta) - np.cos(tilt) * np.sin(node) * np.sin(theta))
    y = a * (np.sin(node) * np.cos(theta) + np.cos(tilt) * np.cos(node) * np.sin(theta))
    z = a * np.sin(tilt) * np.sin(theta)
    for latitude, found in result.tables["by_latitude"].to_numpy():
        north = np.radians(latitude)
        d = np.sqrt((42_164 * np.cos(north) - x) ** 2 + y**2 + (42_164 * np.sin(north) - z) ** 2)
        phi = np.arccos(((a**2 + d**2 - 42_164**2) / (2 * a * d)).clip(-1, 1))
        gain = 10 ** (np.interp(np.degrees(phi), angles, gains) / 10) * (phi >= np.arcsin(6378 / a))
        pfd = (gain / (4e6 * np.pi * d**2)).sum(axis=-1)
        assert found == pytest.approx(10 * np.log10(pfd.max()), abs=0.002)


def test_the_example():
    result = geokit.run(examples.find_example("S.1256"), overrides={"search.step_deg": 5})
    assert result.results["margin_db"] > 0
    assert len(result.layers["ground_tracks"].features) == 48


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"orbit": {"geostationary_longitude": 0}}, "not geostationary"),
        ({"orbit": ORBIT | {"planes": 9000, "walker_pattern": "star"}}, "Raise search.step_deg"),
        (
            {"emission": {"power_dbw_per_4khz": 0, "off_nadir_deg": [0, 90], "gain_dbi": [0, 0]}},
            "180",
        ),
    ],
)
def test_mistakes(tables, words):
    with pytest.raises(geokit.InputError, match=words):
        geokit.run(STUDY | tables)


def test_a_short_search_or_a_small_margin_withholds_the_pass():
    def run(power, **search):
        tables = {"emission": {"power_dbw_per_4khz": power}, "search": {"step_deg": 10} | search}
        return geokit.run(changed(STUDY, **tables))

    short, narrow, whole = run(-30, duration_s=100), run(-22), run(-30, duration_s=1141)
    assert "1,141 s" in only(short.warnings, "s1256-search-short")
    assert has(narrow.warnings, "peak-between-samples")
    assert not whole.warnings
    verdicts = [each.conclusion.verdict for each in (short, narrow, whole)]
    assert verdicts == ["not-assessed", "not-assessed", "compliant"]
