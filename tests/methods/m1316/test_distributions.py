"""M.1316 studies with the operator's use of channels, and with the telescope's own pointings."""

import numpy as np
import pytest

import geokit
from geokit import InputError, shipped
from tests.methods.m1316.test_method import MASKED, QUICK, run
from tests.notices import has, only
from tests.support import changed, raster_around

SMALL = {"radius_km": 100, "cell_m": 4000}
SOUTH = {"time_percent": 100, "azimuth_deg": 180, "elevation_deg": 10}


def shares(*percents, **keys):
    return {"channel_traffic_percent": list(percents), **keys}


def test_a_channel_with_a_share_acts_as_that_much_traffic():
    """The other channel is 200 dB down, and is listed first."""
    system = shares(90, 10, channels_mhz=[1614, 1612], mask_db=[0, 200])
    shared = run(MASKED, grid=SMALL, system=system, traffic={"erlang": 10})
    alone = run(grid=SMALL, traffic={"erlang": 1}).results["separation_km"]
    assert shared.results["separation_km"] == pytest.approx(alone, abs=2)
    assert run(grid=SMALL, traffic={"erlang": 5}).results["separation_km"] > alone + 4
    assert list(shared.tables["channels"]["traffic_percent"]) == [10, 90]
    assert "shares of traffic" in shared.conclusion.next_step


def test_a_channel_with_no_share_has_no_circuits():
    system = shares(0, 100, calls_per_channel=1)
    result = run(MASKED, grid=SMALL, system=system, traffic={"erlang": 1})
    assert list(result.tables["channels"]["channel_mhz"]) == [1614]
    assert result.results["blocking_percent"] == pytest.approx(50)
    assert "1 channel" in only(result.assumptions, "m1316-channel-shares")


def test_a_share_that_the_deciding_channel_cannot_carry_is_no_pass():
    system = {"channels_mhz": [1612, 1614, 1616, 1618], "calls_per_channel": 2}
    result = run(MASKED, grid=SMALL, system=shares(97, 1, 1, 1, **system))
    assert not has(result.warnings, "m1316-calls-blocked")
    assert "1612 MHz" in only(result.warnings, "m1316-channel-overflow")
    assert result.conclusion.verdict == "not-assessed"
    # An overflow on to the deciding channel is simulated, and hides nothing.
    other = geokit.check(changed(MASKED, system=shares(1, 97, 1, 1, **system)))
    assert not has(other.warnings, "m1316-channel-overflow")


def test_the_zones_see_the_calls_that_the_whole_beam_sends_to_the_worst_channel():
    """One erlang alone would never fill the quiet channel, but the beam's 20 do."""
    areas_km2 = [
        run(
            MASKED,
            grid=SMALL,
            system=shares(1e-9, 100, calls_per_channel=circuits, mask_db=[0, 200]),
            traffic={"erlang": 20, "call_s": 2000},
            restriction={"erlang": 1},
            monte_carlo={"batch_samples": 100},
        ).results["restricted_area_km2"]
        for circuits in (15, 100)
    ]
    assert areas_km2[0] > 1000
    assert areas_km2[1] == 0


def test_pointings_decide_the_distance_and_the_map():
    low = run(grid=SMALL, telescope={"pointings": [SOUTH]})
    high = run(grid=SMALL, telescope={"pointings": [SOUTH | {"elevation_deg": [50, 90]}]})
    # Among evenly spread callers on a smooth Earth, only the elevations can matter.
    for result, (lowest, highest) in ((low, (10, 10)), (high, (50, 90))):
        even = run(
            grid=SMALL, telescope={"min_elevation_deg": lowest, "max_elevation_deg": highest}
        )
        found_km = result.results["separation_km"]
        assert found_km == pytest.approx(even.results["separation_km"], abs=1)
    assert low.results["separation_km"] > high.results["separation_km"] + 2
    # Equation (11) gives 7 dBi at 10°, and -10 dBi behind and under a high pointing.
    gain_db = low.rasters["interference"].values - high.rasters["interference"].values
    middle = len(gain_db) // 2
    assert gain_db[[middle + 10, middle - 10], middle] == pytest.approx([17, 0], abs=0.05)
    assert has(low.assumptions, "m1316-own-pointings")


def test_azimuths_run_clockwise_through_north():
    part = SOUTH | {"azimuth_deg": [350, 10]}
    level = run(grid=SMALL, telescope={"pointings": [part]}).rasters["interference"].values
    middle = len(level) // 2
    offset_deg = np.linspace(-10, 10, 201)
    off_axis_deg = np.degrees(np.arccos(np.cos(np.radians(10)) * np.cos(np.radians(offset_deg))))
    expected_db = 42 + 10 * np.log10(np.mean(off_axis_deg**-2.5))
    found_db = level[middle - 10, middle] - level[middle + 10, middle]
    assert found_db == pytest.approx(expected_db, abs=0.05)


def test_zones_with_no_terrain_are_warned_of_and_the_example_has_terrain():
    code = "m1316-zones-without-terrain"
    assert has(geokit.check(changed(QUICK, restriction={"erlang": 1})).warnings, code)
    assert not has(geokit.check(QUICK).warnings, code)
    example = geokit.check(shipped.EXAMPLES / "M.1316.toml")
    assert "restriction zone" in example.answer
    assert not has(example.warnings, code)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"system": shares(100)}, "one value for each"),
        ({"system": shares(0.4, 0.6)}, "add up to 1 %"),
        ({"system": shares(-10, 110)}, "channel_traffic_percent"),
        ({"system": shares(50, 50, reuse_factor=2)}, "Remove reuse_factor"),
        (
            {
                "system": shares(100, 0),
                "restriction": {"erlang": 1},
                "exclusion": {"channels_mhz": [1614]},
            },
            "gives no calls",
        ),
        ({"telescope": {"pointings": [SOUTH | {"time_percent": 60}]}}, "add up to 60 %"),
        ({"telescope": {"pointings": [SOUTH | {"elevation_deg": [2, 9]}]}}, "allow 5° to 90°"),
        ({"telescope": {"pointings": [SOUTH | {"elevation_deg": [30, 9]}]}}, "lowest elevation"),
        ({"telescope": {"pointings": [SOUTH | {"azimuth_deg": [360, 0]}]}}, "clockwise"),
    ],
)
def test_mistakes(tables, words):
    with pytest.raises(InputError, match=words):
        geokit.check(changed(MASKED, **tables))


@pytest.mark.parametrize(("east_m", "verdict"), [(300, "compliant"), (0, "not-assessed")])
def test_terrain_with_a_gap_gives_no_pass(tmp_path, east_m, verdict):
    def height_m(longitude, _):
        return np.where(longitude < 15.3, 300, east_m)

    source = raster_around(tmp_path / "t.tif", QUICK["site"], height_m, degrees=1.5, pixel=0.01)
    result = run(
        terrain={"source": str(source), "zones": "inland"},
        propagation={"model": "P.452"},
        grid={"radius_km": 80, "cell_m": 4000},
        traffic={"beam_radius_km": 80},
        system={"eirp_dbw_per_4khz": -100},
    )
    assert result.conclusion.verdict == verdict
