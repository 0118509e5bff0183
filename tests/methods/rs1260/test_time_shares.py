"""RS.1260's limits on time, in closed form for a sensor that circles the equator eastwards."""

import geopandas as gpd
import numpy as np
import pytest
import shapely

import geokit
from geokit.geo import make_stations
from geokit.interference.itu.rs1260 import off_axis_deg
from geokit.orbits import Earth
from geokit.orbits.constellation import State
from tests.notices import has
from tests.support import changed

STUDY = {
    "method": "RS.1260",
    "orbit": {"planes": 1, "satellites_per_plane": 1, "altitude_km": 750, "inclination_deg": 0},
    "sensor": {
        "peak_power_kw": 0.4,
        "pulse_width_us": 50,
        "pulses_per_s": 2200,
        "bandwidth_mhz": 4.8,
        "gain_dbi": 27.9,
        "off_nadir_deg": 37,
        "side_lobe_db": -20,
    },
    "radars": make_stations(latitude=0, longitude=-90),
    "zone": {"orbits": 100},
}
HORIZON_DEG = np.degrees(np.arccos(6378 / 7128))
EVEN = {"side": "right", "off_axis_deg": [0, 180], "relative_gain_db": [0, 0]}
NARROW = EVEN | {"off_axis_deg": [0, 10, 10.001, 180], "relative_gain_db": [0, 0, -100, -100]}


def between(west, east):
    return {"area": gpd.GeoDataFrame(geometry=[shapely.box(west, -5, east, 5)], crs=4326)}


def station(service="amateur", latitude=0, longitude=90, **more):
    place = {"latitude": latitude, "longitude": longitude}
    return [{"name": "A", "service": service, **place, **more}]


def run(**tables):
    return geokit.run(changed(STUDY, **tables))


def row(result):
    return result.tables["stations"].iloc[0]


@pytest.mark.parametrize(
    ("west", "east", "degrees", "verdict"),
    [
        (0, 45, 45, "restricted"),
        (0, 54, 54, "not-assessed"),
        (0, 63, 63, "not-compliant"),
        (-90, -20, 70 - HORIZON_DEG, "restricted"),
    ],
)
def test_the_time_above_the_area_and_outside_the_zones(west, east, degrees, verdict):
    result = run(operation=between(west, east))
    assert result.results["operation_percent"] == pytest.approx(degrees / 3.6, abs=0.15)
    assert result.conclusion.verdict == verdict


def test_above_450_mhz_no_zone_stops_the_sensor():
    tables = {"sensor": {"frequency_ghz": 0.465}, "station": station("mobile")}
    assert run(operation=between(-90, -20), **tables).conclusion.verdict == "not-compliant"
    assert run(operation=between(-90, -45), **tables).conclusion.verdict == "restricted"


@pytest.mark.parametrize(("percent", "verdict"), [(15, "restricted"), (15.1, "not-compliant")])
def test_a_declared_time(percent, verdict):
    assert run(operation={"time_percent": percent}).conclusion.verdict == verdict


def test_the_time_within_the_range_at_which_the_pfd_is_reached():
    """Equation (1a) with an isotropic antenna, for the mean and for the peak of a pulse."""
    sensor = {"peak_power_kw": 0.001, "gain_dbi": 0, "pulse_width_us": 200, "beam": EVEN}
    found = row(run(sensor=sensor, operation=between(45, 135), station=station()))
    for column, power_w in (("mean_over_percent", 0.44), ("peak_over_percent", 1)):
        range_km = 10 ** ((10 * np.log10(power_w / 4.8) - 130.99 + 204) / 20)
        cosine = (6378**2 + 7128**2 - range_km**2) / (2 * 6378 * 7128)
        assert found[column] == pytest.approx(np.degrees(np.arccos(cosine)) / 1.8, abs=0.1)
    assert found["in_view_percent"] == pytest.approx(HORIZON_DEG / 1.8, abs=0.15)


def test_the_beam_looks_to_one_side():
    # The axis meets the ground 972.82 km away, to the south of an eastward track.
    south_deg = np.degrees(np.arcsin(972.82 * np.sin(np.radians(37)) / 6378))
    place_km = Earth(radius_km=6378).position_km(latitude=-south_deg, longitude=0)
    state = State(np.array([7128.0, 0, 0]), np.array([0, 7.0, 0]))
    assert off_axis_deg(state, place_km, 37) == pytest.approx(0, abs=0.001)

    tables = {"operation": between(70, 110), "station": station("mobile", -south_deg)}
    right = run(sensor={"beam": NARROW}, **tables)
    along_deg = np.degrees(972.82 * np.tan(np.radians(10)) / 6378)
    assert row(right)["mean_over_percent"] == pytest.approx(along_deg / 1.8, abs=0.03)
    assert (right.conclusion.verdict, right.results["stations_failing"]) == ("not-compliant", 1)
    left = run(sensor={"beam": NARROW | {"side": "left"}}, **tables)
    assert (row(left)["peak_over_percent"], row(left)["verdict"]) == (0, "passes")
    # The pattern lacks the side lobe that the sensor declares, unless that is as low.
    assert left.conclusion.verdict == "not-assessed"
    lobeless = {"beam": NARROW | {"side": "left"}, "side_lobe_db": -100}
    assert run(sensor=lobeless, **tables).conclusion.verdict == "restricted"


@pytest.mark.parametrize(("at_15_deg_db", "verdict"), [(-70, "not-assessed"), (-20, "restricted")])
def test_a_pattern_must_have_the_first_side_lobe(at_15_deg_db, verdict):
    beam = {"side": "left", "off_axis_deg": [0, 4.5, 9, 15, 20, 180]}
    beam["relative_gain_db"] = [0, -3, at_15_deg_db, at_15_deg_db, -70, -70]
    result = run(sensor={"beam": beam}, operation=between(70, 110), station=station(latitude=-5))
    assert not has(result.warnings, "rs1260-pattern-loses-power")
    assert (row(result)["verdict"], result.conclusion.verdict) == ("passes", verdict)


def test_the_pfd_of_two_sensors_adds():
    pair = {"semi_major_axis_km": [7128, 7128], "inclination_deg": 0}
    tables = changed(STUDY, station=station(), operation=between(45, 135))
    two = geokit.run(
        changed(tables, sensor={"peak_power_kw": 0.002, "gain_dbi": 0}) | {"orbit": pair}
    )
    one = geokit.run(changed(tables, sensor={"peak_power_kw": 0.004, "gain_dbi": 0}))
    assert row(two)["mean_over_percent"] == row(one)["mean_over_percent"]
    assert 0 < row(one)["mean_over_percent"] < row(one)["in_view_percent"]


@pytest.mark.parametrize(
    ("tables", "key"),
    [
        # Spread evenly, 5 % of the 14.7 % in view would be under 1 %. It need not be spread.
        ({"operation": {"time_percent": 5}, "sensor": {"beam": EVEN}}, "operation.area"),
        ({"operation": between(70, 110)}, "sensor.beam"),
        ({"operation": between(0, 10), "zone": {"orbits": 30}}, "zone.orbits"),
        ({"operation": between(-100, -80)}, "area of operation"),
    ],
)
def test_what_is_not_known_gives_no_pass(tables, key):
    conclusion = run(station=station(), **tables).conclusion
    assert conclusion.verdict == "not-assessed"
    assert key in conclusion.next_step


def test_a_station_between_the_mean_and_the_peak_needs_its_level():
    sensor = {"peak_power_kw": 0.0003, "gain_dbi": 0, "beam": EVEN}
    verdicts = [
        run(sensor=sensor, operation=between(70, 110), station=station(level=level)).conclusion
        for level in (None, "mean", "peak")
    ]
    assert [each.verdict for each in verdicts] == ["not-assessed", "restricted", "not-compliant"]


def test_a_pattern_that_loses_the_power_gives_no_pass():
    needle = NARROW | {"off_axis_deg": [0, 0.1, 0.2, 180]}
    result = run(sensor={"beam": needle}, operation=between(70, 110), station=station())
    assert has(result.warnings, "rs1260-pattern-loses-power")
    assert (row(result)["verdict"], result.conclusion.verdict) == ("passes", "not-assessed")


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"sensor": {"beam": EVEN}}, "no effect without a"),
        ({"sensor": {"beam": EVEN | {"off_axis_deg": [0, 90]}}}, "from 0 to 180"),
        ({"sensor": {"beam": EVEN | {"relative_gain_db": [-9, -9]}}}, "the first 0"),
        ({"sensor": {"beam": NARROW, "side_lobe_off_nadir_deg": 26}}, "includes the side lobes"),
        ({"sensor": {"frequency_ghz": 0.445}, "station": station()}, "at 430-440 MHz"),
        ({"operation": {"time_percent": 5, "countries": "Peru"}}, "Keep one"),
        ({"operation": {"countries": "Atlantis"}}, "no country"),
    ],
)
def test_refusals(tables, words):
    with pytest.raises(geokit.InputError, match=words):
        geokit.check(changed(STUDY, **tables))
