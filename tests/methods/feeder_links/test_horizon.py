"""S.1340 and S.1341 on terrain, against closed forms and a search over every pointing."""

import numpy as np
import pytest

import geokit
from geokit.antennas.feeder_links import SideLobes
from geokit.errors import InputError
from geokit.interference.itu import s1340_s1341 as feeder_links
from tests.notices import has
from tests.support import PRAGUE, changed, raster_around

SITE = PRAGUE | {"height_m": 10}
DOWNLINK = {
    "method": "S.1341",
    "site": SITE,
    "earth_station": {"min_elevation_deg": 5},
    "system": ["ALS", "MPR"],
}
UPLINK = changed(DOWNLINK | {"method": "S.1340"}, earth_station={"power_dbw_per_mhz": 40})
# To the centre of a plateau's first pixel, due north.
EDGE_M = 0.091 * 111_230


def on_terrain(study, folder, height_m):
    source = raster_around(folder / "ground.tif", PRAGUE, height_m, degrees=0.3)
    return study | {"terrain": {"source": source, "step_m": 30}, "horizon_radius_km": 15}


def with_plateau(study, folder, horizon_deg):
    top_m = 10 + EDGE_M * (np.tan(np.radians(horizon_deg)) + EDGE_M / 17e6)
    return on_terrain(study, folder, lambda _, y: top_m * (y > PRAGUE["latitude"] + 0.09))


def by_azimuth(result):
    return result.tables["distance_by_azimuth"].set_index("azimuth_deg")


def test_a_ridge_raises_the_gain_and_the_distance_on_its_own_side(tmp_path):
    result = geokit.run(with_plateau(DOWNLINK, tmp_path, 3))
    north, south = (by_azimuth(result).loc[each] for each in (0, 180))
    assert north["horizon_elevation_deg"] == pytest.approx(3, abs=0.01)
    assert north["horizon_gain_dbi"] == pytest.approx(29 - 25 * np.log10(5 - 3), abs=0.06)
    level = geokit.run(changed(DOWNLINK, earth_station={"min_elevation_deg": 2}))
    assert north["MPR_km"] == pytest.approx(by_azimuth(level).loc[0, "MPR_km"], abs=0.3)
    # The horizon dips in the south, and S.1341's Table 4 still holds there.
    assert south["horizon_elevation_deg"] < 0
    assert south["horizon_gain_dbi"] == pytest.approx(29 - 25 * np.log10(5), abs=0.001)
    assert [south["ALS_km"], south["MPR_km"]] == pytest.approx([155, 595], abs=0.5)
    assert str(tmp_path / "ground.tif") in result.inputs


def test_a_station_that_meets_the_limit_on_a_plain_exceeds_it_below_a_ridge(tmp_path):
    dish = {"antenna": {"pattern": "S.580", "diameter_m": 5.5, "gain_dbi": 57}}
    plain = geokit.run(changed(UPLINK, earth_station=dish))
    assert plain.conclusion.verdict == "coordination-required"
    study = with_plateau(UPLINK, tmp_path, 7)
    with pytest.raises(InputError, match="do not describe its main beam"):
        geokit.check(study)
    result = geokit.run(changed(study, earth_station=dish))
    assert result.results["max_horizon_eirp_dbw_per_mhz"] == 40 + 57
    assert result.conclusion.verdict == "not-compliant"
    assert has(result.warnings, "earth-station-points-at-horizon")

    cleared = geokit.run(changed(study, earth_station={"min_clearance_deg": 4.5}))
    assert "clearance of 4.5° above the terrain a condition" in cleared.conclusion.next_step
    north = by_azimuth(cleared).loc[0]
    assert north["min_elevation_deg"] == pytest.approx(11.5, abs=0.03)
    expected = 40 + 29 - 25 * np.log10(4.5)
    assert north["horizon_eirp_dbw_per_mhz"] == pytest.approx(expected, abs=0.02)
    # Where the ridge ends, the dish comes down beside it, and nearer to it than the clearance.
    assert cleared.results["max_horizon_eirp_dbw_per_mhz"] > expected + 3
    assert not has(cleared.warnings, "earth-station-points-at-horizon")


def test_the_gain_towards_a_rough_horizon_against_every_pointing():
    draw, azimuth_deg = np.random.default_rng(3).uniform, np.arange(0.0, 360, 3)
    lowest_deg, horizon_deg = draw(5, 25, 120).round(1), draw(-1, 12, 120)
    up, turn = np.radians(np.arange(901) / 10)[:, None], np.radians(azimuth_deg)
    expected_dbi = []
    for towards, rise in zip(turn, np.radians(horizon_deg), strict=True):
        cosine = np.sin(up) * np.sin(rise) + np.cos(up) * np.cos(rise) * np.cos(turn - towards)
        least_deg = np.degrees(np.arccos(cosine[np.degrees(up) >= lowest_deg - 1e-9].max()))
        expected_dbi.append(min(29 - 25 * np.log10(least_deg), 29))
    found_dbi = feeder_links.horizon_gain_dbi(SideLobes(), azimuth_deg, lowest_deg, horizon_deg)
    np.testing.assert_allclose(found_dbi, expected_dbi, atol=0.01)


def test_high_ground_gives_the_longer_of_the_two_distances(tmp_path):
    def distances_km(study):
        return [row["max_distance_km"] for row in geokit.run(study).results["contours"]]

    low, high = (distances_km(changed(DOWNLINK, site={"height_m": each})) for each in (10, 100))
    # More free-space loss shortens the ALS's path by more than its line of sight grows.
    assert low[0] > high[0]
    assert low[1] < high[1]
    assert distances_km(on_terrain(DOWNLINK, tmp_path, lambda x, y: 90)) == [low[0], high[1]]


def test_a_check_downloads_nothing_and_says_what_a_run_would(cache, mirror):
    plan = geokit.check(DOWNLINK | {"terrain": {"mirror": mirror.address}})
    assert "to download" in plan.settings["Terrain"]
    assert mirror.asked == []


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"horizon_radius_km": 50}, "horizon_radius_km has no effect"),
        ({"earth_station": {"min_elevation_deg": 5, "min_clearance_deg": 0}}, "min_clearance_deg"),
        ({"terrain": {"source": "flat", "zones": "sea"}}, "terrain.zones has no effect"),
        (
            {"terrain": {"source": "flat"}, "earth_station": {"horizon_gain_dbi": 0}},
            "needs earth_station.min_elevation_deg",
        ),
    ],
)
def test_keys_that_would_go_unused_are_refused(tables, message):
    with pytest.raises(InputError, match=message):
        geokit.check(DOWNLINK | tables)


def test_terrain_that_ends_within_the_radius_is_refused(tmp_path):
    with pytest.raises(InputError, match="radius is horizon_radius_km"):
        geokit.check(with_plateau(DOWNLINK, tmp_path, 3) | {"horizon_radius_km": 60})
