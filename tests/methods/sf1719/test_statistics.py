"""SF.1719's statistical study, against the link equation and counting."""

import numpy as np
import pytest

import geokit
from geokit import InputError
from geokit.antennas import F699
from geokit.geo import make_stations
from geokit.geo.plane import Plane
from geokit.orbits import Geostationary, walker
from geokit.propagation.p838 import rain_attenuation_db_per_km
from tests.notices import has, only
from tests.support import PRAGUE, changed, raster_around

PLANE = Plane(**PRAGUE)
P452 = {"model": "P.452", "delta_n": 45, "n0": 325}
SHELL = {"planes": 12, "satellites_per_plane": 24, "altitude_km": 1375, "inclination_deg": 84.7}


def places(azimuth_deg, distance_km):
    longitude, latitude = PLANE.travel(azimuth_deg, 1000 * np.asarray(distance_km))
    return make_stations(latitude=latitude, longitude=longitude)


# One terminal, always on, 2 km to the south: it has its back to the receiver.
STUDY = {
    "method": "SF.1719",
    "site": {**PRAGUE, "height_m": 30},
    "receiver": {"preset": "HUB 1"},
    "terminal": {"preset": "LEOSAT-1 TST", "height_m": 30},
    "terrain": {"source": "flat", "zones": "inland"},
    "statistics": {
        "places": places(180, 2),
        "active_percent": 100,
        "spread_mhz": 3.1,
        "orbit": {"geostationary_longitude": 14.45},
        "rain": {"fade_db": 0},
        "blockage": {"loss_db": 0},
    },
    "monte_carlo": {"batch_samples": 100, "min_batches": 2, "max_batches": 2},
}
LOOSE = {
    "long_term_max_i_over_n_db": 50,
    "short_term_max_i_over_n_db": 60,
    "short_term_percent": 10,
}
MANY = {"batch_samples": 2000}
# Appendix 1.
RATIO_DB = -0.7 - 3.75 - (92.45 + 20 * np.log10(2 * 28.85) + 0.095 * 2) + 20 + 121.8


def run(**tables):
    return geokit.run(changed(STUDY, **tables))


def exceeded(level_db, margin_db=0.03, *, statistics=None, **tables):
    """The percentages of time over a little less, and a little more, than a level."""
    levels = {
        "long_term_max_i_over_n_db": level_db - margin_db,
        "short_term_max_i_over_n_db": level_db + margin_db,
    }
    found = run(statistics=(statistics or {}) | levels, **tables).results["receivers"][0]
    return found["long_term_exceeded_percent"], found["short_term_exceeded_percent"]


def test_one_terminal_reduces_to_the_deterministic_equation():
    assert exceeded(RATIO_DB) == (100, 0)
    # At the deterministic separation distance, it is exactly on the limit.
    assert exceeded(-10, statistics={"places": places(180, 16.165)}) == (100, 0)
    narrow = {"preset": "HUB 2"}
    assert exceeded(-9.2, receiver=narrow, statistics={"places": places(180, 23.446)}) == (100, 0)


def test_on_terrain_it_follows_p452_at_each_percentage(tmp_path):
    assert exceeded(RATIO_DB, 1.5, propagation=P452) == (100, 0)
    far = {"places": places(180, 60)}
    loss = {"method": "loss", "loss": {"height_m": 30}, "grid": {"radius_km": 60, "cell_m": 200}}
    loss |= {key: STUDY[key] for key in ("site", "terrain")}
    loss["propagation"] = P452 | {"frequency_ghz": 28.85, "time_percent": 7}
    at = far["places"].geometry[0]
    loss_db = geokit.trace_path(loss, latitude=at.y, longitude=at.x).by_mechanism["loss_db"]
    level_db = -0.7 - 3.75 - loss_db + 20 + 121.8
    shares = exceeded(level_db, statistics=far, propagation=P452, monte_carlo=MANY)
    assert shares == pytest.approx((7, 7), abs=1.2)
    ridge = raster_around(tmp_path / "r.tif", PRAGUE, lambda x, y: 300 * (abs(y - 50.041) < 0.003))
    assert exceeded(RATIO_DB - 30, propagation=P452, terrain={"source": str(ridge)}) == (0, 0)


def test_terminals_add_in_watts_and_no_channel_is_used_twice():
    four = {"places": places([180] * 4, 2)}
    assert exceeded(RATIO_DB + 6.02, statistics=four | {"spread_mhz": 12.4}) == (100, 0)
    assert exceeded(RATIO_DB + 3.01, statistics=four | {"spread_mhz": 6.2}) == (100, 0)


def test_activity_and_channels_set_the_share_of_time():
    # The receiver covers 2 of 10 channels, and the terminal is on for 50 % of the time.
    statistics = {"spread_mhz": 31, "active_percent": [40, 60]}
    receiver = {"bandwidth_mhz": 6.2, "noise_dbw": -121.8}
    shares = exceeded(RATIO_DB, statistics=statistics, receiver=receiver, monte_carlo=MANY)
    assert shares == pytest.approx((10, 0), abs=1.5)


def test_power_control_makes_up_the_fade_and_rain_weakens_the_path():
    up_deg = Geostationary(longitude=14.45).sight(0, latitude=50.032, longitude=14.45).elevation_deg
    slant_km = 3 / np.cos(np.radians(up_deg[0]))
    per_km = rain_attenuation_db_per_km(28.85, 10)
    control = {"max_fade_compensation_db": 10.7}
    for rain, change_db in [
        ({"rate_mm_per_h": 10}, per_km * (slant_km - 2)),
        ({"fade_db": 15}, 10.7 - 15 * 2 / slant_km),
    ]:
        shares = exceeded(RATIO_DB + change_db, statistics={"rain": rain}, terminal=control)
        assert shares == (100, 0)


def test_blockage_and_clutter_are_losses():
    assert exceeded(RATIO_DB - 12, statistics={"blockage": {"loss_db": 12}}) == (100, 0)
    # P.2108's median is 31 dB here, and its spread 4 dB.
    assert exceeded(RATIO_DB - 31, 14, statistics={"clutter": True}) == (100, 0)


def test_a_terminal_tracks_the_nearest_satellite():
    at = places(180, 2).geometry[0]
    seen = walker(**SHELL).sight(np.arange(0, 86_400, 29), latitude=at.y, longitude=at.x)
    nearest = np.arange(len(seen.range_km)), seen.range_km.argmin(axis=1)
    gain_dbi = F699(peak_gain_dbi=35.2, frequency_ghz=28.85).gain_dbi(
        0,
        pointing_azimuth_deg=seen.azimuth_deg[nearest],
        pointing_elevation_deg=seen.elevation_deg[nearest],
    )
    up = seen.elevation_deg[nearest] >= 60
    low = exceeded(RATIO_DB, statistics={"orbit": SHELL}, monte_carlo=MANY)
    assert low == pytest.approx((100, 100 * (gain_dbi > -3.72).mean()), abs=1)
    high = run(statistics={"orbit": SHELL, "min_elevation_deg": 60}, monte_carlo=MANY)
    found = high.results["receivers"][0]["long_term_exceeded_percent"]
    assert 10 < found < 90
    assert found == pytest.approx(100 * up.mean(), abs=3)
    assert has(high.warnings, "sf1719-calls-without-satellite")


def test_a_bare_cell_fails_in_the_short_term_and_subscribers_fare_worse_on_any_threads():
    study = changed(
        STUDY,
        receiver=None,
        cell={"subscribers": 12, "subscriber_height_m": 27},
        terminal={"preset": "non-GSO", "height_m": 27},
        statistics={"places": None, "active_percent": None, "spread_mhz": None, "orbit": SHELL},
        monte_carlo={"batch_samples": 400, "max_batches": 5},
    )
    result = geokit.run(study, threads=1)
    table = result.tables["receivers"]
    assert (table["short_term_verdict"] == "fails").all()
    assert result.conclusion.verdict == "not-compliant"
    assert set(result.layers["receiver_verdicts"].features["verdict"]) == {"fails"}
    (worst,) = result.layers["worst_receiver"].features["short_term_exceeded_percent"]
    assert worst == table["short_term_exceeded_percent"].max()
    assert (
        table["short_term_exceeded_percent"][4:].mean()
        > table["short_term_exceeded_percent"][:4].mean()
    )
    assert geokit.run(study, threads=2).results == result.results


def test_too_few_samples_cannot_pass_the_short_term_criterion():
    result = run(statistics={"blockage": {"loss_db": 60}})
    found = result.results["receivers"][0]
    assert (found["long_term_verdict"], found["short_term_verdict"]) == ("passes", "undecided")
    assert result.conclusion.verdict == "not-assessed"
    assert list(result.layers["receiver_verdicts"].features["verdict"]) == ["not assessed"]
    assert "368,887" in only(result.warnings, "verdict-undecided").remedy


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"statistics": {"rain": None}}, r"statistics\.rain is missing"),
        ({"statistics": {"rain": {"fade_db": [0, 9], "cumulative_percent": [0, 99]}}}, "end at"),
        ({"statistics": {"spread_mhz": 1}}, "channels in spread_mhz is 0"),
        ({"preset": "tables"}, "preset is for zones"),
    ],
)
def test_mistakes_are_named(tables, message):
    with pytest.raises(InputError, match=message):
        geokit.check(changed(STUDY, **tables))


@pytest.mark.parametrize(
    "tables",
    [
        {"propagation": {"time_percent": 1}},
        {"grid": {"radius_km": 3}},
        {"statistics": {"terminals": 5}},
    ],
)
def test_a_key_that_has_no_effect_is_refused(tables):
    with pytest.raises(InputError, match="no effect"):
        run(**tables)


def test_the_recorded_study_runs_again():
    first = run()
    assert geokit.run(first.study).results == first.results


def test_no_receiver_passes_because_the_satellite_is_under_the_horizon():
    with pytest.raises(InputError, match="No terminal ever has a satellite"):
        run(statistics={"orbit": {"geostationary_longitude": -160}})


def test_buildings_that_are_counted_twice_are_warned_of(tmp_path):
    roofs = raster_around(tmp_path / "roofs.tif", PRAGUE, lambda *_: 10, degrees=0.1)
    tables = {"propagation": P452, "terrain": {"clutter": str(roofs)}}
    for loss_db in (0, 10):
        warnings = run(statistics={"blockage": {"loss_db": loss_db}}, **tables).warnings
        assert has(warnings, "sf1719-buildings-counted-twice") == bool(loss_db)


@pytest.mark.parametrize(("south_m", "verdict"), [(300, "compliant"), (0, "not-assessed")])
def test_terrain_with_a_gap_gives_no_pass(tmp_path, south_m, verdict):
    def height_m(_, latitude):
        return np.where(latitude > PRAGUE["latitude"] - 0.03, 300, south_m)

    terrain = {"source": str(raster_around(tmp_path / "t.tif", PRAGUE, height_m))}
    statistics = LOOSE | {"places": places(180, 15)}
    found = run(terrain=terrain, propagation=P452, statistics=statistics)
    assert found.conclusion.verdict == verdict
