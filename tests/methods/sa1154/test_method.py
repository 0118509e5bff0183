"""SA.1154: Annex 1's printed figures, and sums over cells against its closed forms."""

import json

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pyproj import Geod

import geokit
from geokit import examples
from geokit.geo import make_stations
from geokit.inputs.population.world import read_population_points
from geokit.interference.itu.sa1154 import cap_level, ring_level
from geokit.methods.sa1154.config import EmitterSection
from geokit.orbits.views import Overhead
from geokit.propagation.p525 import free_space_loss_db
from tests.notices import has, only
from tests.support import PRAGUE, changed, raster_around, write_raster

KINDS = [EmitterSection(preset=name, per_km2=1) for name in ("indoor", "outdoor", "mobile")]
PER_HZ = -60
RING = {
    "method": "SA.1154",
    "emitter": {"preset": "indoor", "per_km2": 2.8},
    "earth_stations": {"source": make_stations(**PRAGUE, height_m=1.5), "horizon_gain_dbi": 0},
}


@pytest.mark.parametrize(
    ("altitude_km", "area_km2", "nadir_db", "count", "printed"),
    [
        (250, 9.64e6, 146.7, 12e6, [-196.0, -181.3, -177.4]),
        (750, 26.89e6, 156.2, 16e6, [-200.9, -186.2, -182.3]),
        (36_000, 217.13e6, 189.8, 80e6, [-212 - 8.5, -212 + 6.2, -212 + 10.1]),
    ],
)
def test_the_printed_figures_for_a_spacecraft(altitude_km, area_km2, nadir_db, count, printed):
    overhead = Overhead(altitude_km=altitude_km)
    reach = np.radians(overhead.at_elevation(0).central_deg)
    assert 2 * np.pi * 6378**2 * (1 - np.cos(reach)) == pytest.approx(area_km2, abs=5000)
    assert free_space_loss_db(1000 * altitude_km, 2.05) == pytest.approx(nadir_db, abs=0.1)
    for kind, share, level in zip(KINDS, (1, 1, 0.2), printed, strict=True):
        density = kind.density_dbw_per_mhz + PER_HZ - kind.environment_loss_db
        found = cap_level(density, count=count * share, overhead=overhead, frequency_ghz=2.05)
        assert found == pytest.approx(level, abs=0.1)


@pytest.mark.parametrize(
    ("kind", "per_km2", "ring", "one"),
    [
        (KINDS[0], 2.8, -182.4, -191.5),
        (KINDS[1], 2.8, -174.7, -183.3),
        (KINDS[2], 0.56, -170.9, -163.3),
    ],
)
def test_the_printed_figures_for_an_earth_station(kind, per_km2, ring, one):
    span = {"inner_km": 1, "outer_km": 10, "frequency_ghz": 2.245}
    level = ring_level(kind.density_dbw_per_mhz + PER_HZ, per_km2=per_km2, **span)
    assert level == pytest.approx(ring, abs=0.1)
    # With those levels as limits, the method must give back 1 km and 10 km.
    study = changed(RING, emitter={"preset": kind.preset, "per_km2": per_km2})
    result = geokit.run(changed(study, earth_stations={"threshold_dbw_per_hz": level}))
    [row] = result.tables["separation"].itertuples()
    assert row.closed_form_km == 1
    assert row.separation_km - 0.03 == pytest.approx(1, abs=0.01)  # Out to the cell's far side.
    [curve] = result.curves["aggregate"].series
    assert np.interp(1, curve.x[::-1], curve.y[::-1]) + PER_HZ == pytest.approx(ring, abs=0.1)
    [circle] = result.layers["separation"].features.geometry
    length_m = Geod(ellps="WGS84").geometry_length(circle.boundary)
    assert length_m == pytest.approx(2000 * np.pi * row.separation_km, rel=1e-3)
    tables = {"grid": {"radius_km": 15, "cell_m": 100}, "propagation": {"frequency_ghz": 2.2}}
    alone = geokit.run(changed(study, earth_stations={"threshold_dbw_per_hz": one}, **tables))
    assert alone.results["one_emitter_km"] == pytest.approx(10, abs=0.12)


def test_people_around_an_earth_station_count_as_an_even_spread_does(tmp_path):
    people = raster_around(tmp_path / "people.tif", PRAGUE, lambda x, y: 140, degrees=0.2)
    study = changed(
        RING,
        grid={"radius_km": 10, "cell_m": 250},
        emitter={"per_km2": None, "subscribers_percent": 20, "active_percent": 10},
        population={"source": people, "raster_unit": "people-per-km2"},
        earth_stations={"threshold_dbw_per_hz": -182.43 + 10 * np.log10(np.log(2) / np.log(10))},
    )
    assert geokit.run(study).results["separation_km"] == pytest.approx(5.125, abs=0.05)


def test_the_prescribed_ring_is_all_barred_and_says_at_least():
    result = geokit.run(RING)
    assert "at least 10 km" in result.answer
    assert result.conclusion.verdict == "not-assessed"  # The distance may be too small.
    assert "SA.1154" in result.conclusion.criterion
    assert has(result.warnings, "zone-at-radius")


@pytest.mark.parametrize("altitude_km", [250, 750, 36_000])
def test_an_evenly_peopled_earth_against_the_closed_form(altitude_km):
    world = gpd.GeoDataFrame(
        {"population": [1e9]}, geometry=[shapely.box(-180, -90, 180, 90)], crs=4326
    )
    spacecraft = {"altitude_km": altitude_km, "gain_dbi": 3, "grid": {"cell_deg": 10}}
    result = geokit.run(
        {
            "method": "SA.1154",
            "emitter": {"preset": "mobile", "active_percent": 2},
            "population": {"source": world},
            "spacecraft": spacecraft,
        }
    )
    # §5.1.1 as printed, in SI units.
    h, r, c = 1000 * altitude_km, 6378e3, 299_792_458
    count = 2e7 * h / (2 * (r + h))
    watts = count * c**2 * np.log(np.sqrt((r + h) ** 2 - r**2) / h)
    exact = 10 * np.log10(watts / ((4 * np.pi * 2.05e9) ** 2 * 111 * r * h)) - 3 + 3
    assert np.abs(result.rasters["interference"].values - exact).max() < 0.05
    assert result.results["closed_form_dbw_per_mhz"] == pytest.approx(exact, abs=0.05)
    assert result.results["margin_db"] == pytest.approx(-150 - exact, abs=0.06)


def test_rasters_of_people_in_any_crs_keep_their_sum_and_place(tmp_path):
    counts = np.array([[1000, -9], [0, 3000]], np.float32)
    degrees = write_raster(tmp_path / "a.tif", counts, 179, 1, 1, nodata=-9)
    points = read_population_points(degrees, 0.25, "", False, [])
    assert (len(points.people), points.people.sum()) == (32, 4000)
    assert points.people[(points.longitude < -179) & (points.latitude < 0)].sum() == 3000
    metres = write_raster(tmp_path / "b.tif", counts, 4321e3, 3210e3, 2000, "EPSG:3035", -9)
    points = read_population_points(metres, 0.25, "", True, [])
    assert points.people.sum() == pytest.approx(16_000, rel=1e-4)
    assert np.c_[points.longitude, points.latitude][0] == pytest.approx([10, 52], abs=0.05)


@pytest.mark.parametrize("name", ["SA.1154", "SA.1154-earth-station"])
def test_the_examples_repeat_from_their_records(name):
    coarse = {"spacecraft.grid.cell_deg": 3} if name == "SA.1154" else {"grid.cell_m": 2000}
    result = geokit.run(examples.find_example(name), overrides=coarse)
    again = geokit.run(json.loads(json.dumps(result.study)))
    assert (again.results, again.warnings) == (result.results, result.warnings)
    assert "would" in geokit.check(result.study).answer


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"spacecraft": {"altitude_km": 250}}, "has both spacecraft and earth_stations"),
        ({"emitter": {"preset": None}}, "emitter.eirp_dbw is missing"),
        ({"emitter": {"active_percent": 1, "per_km2": None}}, "population is missing"),
        ({"emitter": {"spread_mhz": 0.01}}, "less than one emitter's"),
        ({"emitter": {"environment_loss_db": 20}}, "only towards a spacecraft"),
    ],
)
def test_mistakes_are_named(tables, message):
    with pytest.raises(geokit.InputError, match=message):
        geokit.check(changed(RING, **tables))


ORBIT = {
    "method": "SA.1154",
    "emitter": {"preset": "indoor", "active_percent": 2},
    "spacecraft": {"altitude_km": 250, "grid": {"cell_deg": 5, "bounds": [0, 40, 20, 60]}},
}


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"spacecraft": {"kind": "relay-satellite"}}, "gain_dbi is missing"),
        ({"emitter": {"height_m": 30}}, "height_m has no effect"),
    ],
)
def test_mistakes_about_a_spacecraft(tables, message):
    with pytest.raises(geokit.InputError, match=message):
        geokit.check(changed(ORBIT, **tables))


def test_a_frequency_outside_the_bands_is_warned_of():
    result = geokit.run(changed(ORBIT, spacecraft={"frequency_ghz": 22}))

    for each in (result, geokit.check(changed(RING, propagation={"frequency_ghz": 22}))):
        assert "22 GHz" in only(each.warnings, "frequency-out-of-band")


def above_a_town(cell_deg, bounds):
    town = make_stations(latitude=10.0, longitude=10.0, population=3e6)
    spacecraft = {"grid": {"cell_deg": cell_deg, "bounds": bounds}}
    return geokit.run(changed(ORBIT, population={"source": town}, spacecraft=spacecraft))


@pytest.mark.parametrize("cell_deg", [10, 2, 0.5])
def test_the_worst_place_is_above_the_town_wherever_the_cells_fall(cell_deg):
    result = above_a_town(cell_deg, [-20, -20, 40, 40])
    level = 10 * np.log10(0.003 / 24 * 60_000) - 10 - free_space_loss_db(250e3, 2.05)
    assert result.results["margin_db"] == pytest.approx(-150 - level, abs=0.03)
    assert result.results["margin_db"] < 0 < result.results["area_over_km2"]


def test_a_pass_on_a_part_of_the_world_says_that_it_fails_elsewhere():
    result = above_a_town(1, [15, 0, 30, 20])
    assert result.results["margin_db"] > 0
    assert "2.1 dB" in only(result.warnings, "exceeded-beyond-bounds")
    assert result.conclusion.verdict == "not-compliant"
    [point] = result.layers["worst_point"].features.geometry
    assert point.distance(shapely.Point(10, 10)) < 0.3


def test_the_default_population_cannot_show_a_pass():
    quiet = changed(ORBIT, emitter={"active_percent": 0.001})
    town = make_stations(latitude=50, longitude=10, population=1000)
    default, own = geokit.run(quiet), geokit.run(changed(quiet, population={"source": town}))
    assert (default.conclusion.verdict, own.conclusion.verdict) == ("not-assessed", "compliant")


@pytest.mark.parametrize(
    ("per_km2", "threshold", "verdict"), [(1e-6, -119, "restricted"), (1e6, -60.6, "not-assessed")]
)
def test_no_aggregate_distance_is_not_yet_a_pass(per_km2, threshold, verdict):
    """One emitter may still need a distance, or those beyond the radius may add to the sum."""
    study = changed(
        RING,
        grid={"radius_km": 10, "cell_m": 2000},
        emitter={"per_km2": per_km2, "bandwidth_mhz": 24 if per_km2 > 1 else 0.05},
        earth_stations={"threshold_dbw_per_mhz": threshold},
    )
    result = geokit.run(study)
    assert (result.results["separation_km"], result.conclusion.verdict) == (0, verdict)
    assert len(result.layers["single_entry"].features) == (verdict == "restricted")


def one_emitter_km(threshold_dbw_per_mhz, gain_dbi=0):
    loss_db = 10 * np.log10(0.003 / 0.05) + gain_dbi - threshold_dbw_per_mhz
    return 10 ** ((loss_db - free_space_loss_db(1000, 2.245)) / 20)


@pytest.mark.parametrize("cell_m", [50, 500, 2000])
def test_distances_shorter_than_a_cell(cell_m):
    grid = {"radius_km": 10, "cell_m": cell_m}
    result = geokit.run(changed(RING, grid=grid, earth_stations={"threshold_dbw_per_mhz": -119}))
    [row] = result.tables["separation"].itertuples()
    assert row.separation_km == pytest.approx(row.closed_form_km, abs=0.015)
    assert row.one_emitter_km == pytest.approx(one_emitter_km(-119), rel=0.02)
    # Emitters beyond the calculation radius would add to the sum.
    assert "at least" in result.answer


@pytest.mark.parametrize("cell_m", [1000, 2000])
def test_a_village_in_the_station_s_own_cell(cell_m):
    x, y, _ = Geod(ellps="WGS84").fwd(PRAGUE["longitude"], PRAGUE["latitude"], 20, 400)
    study = changed(
        RING,
        grid={"radius_km": 10, "cell_m": cell_m},
        emitter={"per_km2": None, "active_percent": 2},
        population={"source": make_stations(latitude=y, longitude=x, population=300)},
        earth_stations={"threshold_dbw_per_mhz": -129},
    )
    # Its 6 emitters give -122.8 dB(W/MHz), and it is 178 m in radius.
    assert 0.4 < geokit.run(study).results["separation_km"] < 0.6


def test_no_separation_distance_is_a_result_with_files(tmp_path):
    result = geokit.run(changed(RING, earth_stations={"threshold_dbw_per_mhz": -40}))
    assert (result.results["separation_km"], result.results["one_emitter_km"]) == (0, 0)
    assert result.conclusion.verdict == "compliant"
    assert "SA.1154" not in result.conclusion.criterion
    geokit.write(result, tmp_path / "out", formats="geojson")
    assert (tmp_path / "out/summary.json").exists()


def test_a_station_s_own_threshold_and_gain_are_used():
    def study(**columns):
        place = {key: [value] * 3 for key, value in PRAGUE.items()}
        listed = make_stations(**place, height_m=1.5, **columns)
        tables = {"source": listed, "threshold_dbw_per_mhz": -110}
        return changed(RING, earth_stations=tables, grid={"radius_km": 10, "cell_m": 500})

    own = {
        "threshold_dbw_per_mhz": [np.nan, -120, np.nan],
        "threshold_dbw": [np.nan, np.nan, -105],
        "horizon_gain_dbi": [6, np.nan, np.nan],
    }
    table = geokit.run(study(**own, bandwidth_mhz=10)).tables["separation"]
    expected_km = one_emitter_km(np.array([-110, -120, -115]), np.array([6, 0, 0]))
    assert list(table["one_emitter_km"]) == pytest.approx(list(expected_km), rel=0.02)
    with pytest.raises(geokit.InputError, match="threshold_dbw needs a bandwidth_mhz"):
        geokit.check(study(**own))
    warnings = geokit.check(study(sensitivity_dbw=-150)).warnings
    assert "sensitivity_dbw" in only(warnings, "listed-criterion-unused")
    assert has(geokit.check(study(frequency_ghz=2.03)).warnings, "stations-at-other-frequency")
