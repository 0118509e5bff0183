"""SF.1719's zones, against its Tables 3 to 6 and closed forms."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
import shapely

import geokit
from geokit import InputError, shipped
from geokit.geo import make_stations
from geokit.geo.plane import Plane
from geokit.geo.polygons import to_wgs84
from geokit.interference.itu.sf1719.single_entry import SmoothEarth
from tests.notices import has, only
from tests.support import PRAGUE, cell_centres, changed, raster_around

ROWS = list(
    csv.DictReader(Path(__file__).with_name("sf1719_separation.csv").read_text().splitlines())
)
TERMINALS = {"LEOSAT-1": "LEOSAT-1 TST", "USAMEO-1": "USAMEO-1 90 cm"}
PLANE = Plane(**PRAGUE)
STUDY = {
    "method": "SF.1719",
    "site": {"name": "Mast", **PRAGUE, "height_m": 30},
    "receiver": {"preset": "SUB A", "azimuth_deg": 70.03},
    "terminal": {"preset": "LEOSAT-1 TST", "height_m": 30},
    "terrain": {"source": "flat", "zones": "inland"},
    "grid": {"radius_km": 60, "cell_m": 2000},
}
P452 = {"model": "P.452", "delta_n": 45, "n0": 325}


def run(**tables):
    return geokit.run(changed(STUDY, **tables))


def zone(result):
    return result.layers["exclusion_zone"].features.geometry[0]


def covers(result, azimuth_deg, distance_km, plane=PLANE):
    return shapely.intersects_xy(zone(result), *plane.travel(azimuth_deg, 1000 * distance_km))


def network(places, **columns):
    latitude, longitude = zip(*places, strict=True)
    names = [f"R{index}" for index in range(len(places))]
    return make_stations(latitude=latitude, longitude=longitude, name=names, height_m=30, **columns)


@pytest.mark.parametrize("preset", ["tables", "text"])
@pytest.mark.parametrize("terminal", TERMINALS)
@pytest.mark.parametrize("height_m", ["5", "30"])
def test_the_printed_distances(preset, terminal, height_m):
    rows = [row for row in ROWS if (row["interferer"], row["h2_m"]) == (terminal, height_m)]
    assert len(ROWS) == 40
    places = [PRAGUE.values()] * len(rows)
    result = run(
        preset=preset,
        site=None,
        stations=network(places, preset=[row["receiver"] for row in rows]),
        terminal={"preset": TERMINALS[terminal], "height_m": float(height_m)},
    )
    for row, found in zip(rows, result.results["receivers"], strict=True):
        distance_km = found[f"{row['direction']}_km"]
        assert distance_km == pytest.approx(float(row[f"{preset}_model_km"]), rel=2e-3)
        if preset == "tables":
            assert distance_km == pytest.approx(float(row["printed_km"]), rel=0.01)
        else:
            assert distance_km > float(row["printed_km"])
    assert has(result.warnings, "sf1719-tables-preset") == (preset == "tables")


@pytest.mark.parametrize(
    ("radius_km", "onsets_km", "loss_db"),
    [(8500, (26.63, 40.54), 16.01), (9348, (27.81, 42.43), 10.16)],
)
def test_where_diffraction_begins(radius_km, onsets_km, loss_db):
    def diffraction_db(height_m, distance_km):
        earth = SmoothEarth(
            heights_m=(30, height_m), effective_earth_radius_km=radius_km, gas_db_per_km=0
        )
        return earth.loss_db(distance_km) - 92.4478 - 20 * np.log10(28.85 * distance_km)

    for height_m, onset_km in zip((5, 30), onsets_km, strict=True):
        assert diffraction_db(height_m, onset_km - 0.01) == pytest.approx(0, abs=1e-3)
        assert diffraction_db(height_m, onset_km + 0.01) > 0.01
    assert diffraction_db(30, 46.39) == pytest.approx(loss_db, abs=0.02)


def test_the_loss_always_grows_and_low_antennas_close_by_have_free_space():
    distance_km = np.geomspace(0.001, 500, 3000)
    for heights_m in 10 ** np.random.default_rng(1).uniform(-2, 3, (30, 2)):
        earth = SmoothEarth(heights_m=tuple(heights_m))
        assert (np.diff(earth.loss_db(distance_km)) > 0).all()
    assert SmoothEarth(heights_m=(1.5, 1.5)).loss_db(0.1) == pytest.approx(101.66, abs=0.01)


@pytest.mark.parametrize(
    ("preset", "distances_km"),
    [
        ("tables", [46.38, 44.62, 41.25, 27.82, 10.68, 4.79, 1.26, 0.71, 0.71]),
        ("text", [48.78, 46.91, 43.34, 30.36, 11.83, 5.34, 1.41, 0.79, 0.79]),
    ],
)
def test_the_polygon_keeps_its_spike_whatever_the_cells(preset, distances_km):
    result = run(preset=preset)
    # The figures are rounded, and took 92.44 dB for P.525's 92.448: 0.09 % in distance.
    slack_km = 0.005 + 0.0009 * np.array(distances_km)
    for side in (-1, 1):
        azimuth_deg = 70.03 + side * np.array([0, 0.5, 1, 2, 5, 10, 30, 50, 180])
        assert covers(result, azimuth_deg, distances_km - slack_km).all()
        assert not covers(result, azimuth_deg, distances_km + slack_km).any()
    # The preset "tables" understates the interference, so its zone may be too small.
    assert result.conclusion.verdict == ("not-assessed" if preset == "tables" else "restricted")
    assert next(iter(result.rasters.values())).is_margin


@pytest.mark.parametrize("propagation", [{}, P452])
def test_the_cells_over_the_limit_are_those_in_the_zone(propagation):
    result = run(grid={"cell_m": 400}, propagation=propagation)
    raster = result.rasters["i_over_n"]
    centres = cell_centres(raster.transform, raster.crs, raster.values.shape)
    inside = shapely.intersects_xy(zone(result), *centres)
    assert inside[raster.values > -9.99].all()
    assert not inside[raster.values < -10.01].any()
    assert result.rasters["margin"].values == pytest.approx(
        -10 - raster.values, abs=1e-3, nan_ok=True
    )


@pytest.mark.parametrize("elevation_deg", [None, 0])
def test_on_terrain_a_beam_narrower_than_the_cells_is_kept(elevation_deg):
    # A 0.2° beam between the centres of cells that are 3° wide at its far end.
    weak = {"power_dbw": -22}
    receiver = {"gain_dbi": 58, "azimuth_deg": 1.5, "elevation_deg": elevation_deg}
    result = run(receiver=receiver, terminal=weak, propagation=P452)
    smooth_km = run(receiver=receiver, terminal=weak).results["max_distance_km"]
    assert smooth_km > 35
    assert covers(result, 1.5, np.arange(0.1, smooth_km - 3, 0.1)).all()
    assert result.results["receivers"][0]["main_beam_km"] == pytest.approx(smooth_km, abs=3)
    assert "P.452" in result.results["model"]


def test_a_ridge_cuts_the_spike_and_a_beam_aimed_high_misses_the_plain(tmp_path):
    ridge = raster_around(
        tmp_path / "ridge.tif", PRAGUE, lambda x, y: 200 + 300 * (abs(x - 14.6) < 0.01)
    )
    tables = {
        "terrain": {"source": str(ridge)},
        "grid": {"radius_km": 30, "cell_m": 500},
        "propagation": P452,
    }
    east, west = (run(**tables, receiver={"azimuth_deg": way}) for way in (90, 270))
    assert east.results["max_distance_km"] == pytest.approx(11, abs=1)
    assert "at least" in west.answer
    assert has(west.warnings, "zone-at-radius")
    raised = run(**tables, receiver={"azimuth_deg": 270, "elevation_deg": 10})
    assert raised.results["max_distance_km"] == pytest.approx(5.34, abs=1)


@pytest.mark.parametrize("place", [PRAGUE, {"latitude": -16.8, "longitude": 179.95}])
def test_two_hubs_take_their_lens_from_a_service_area(place):
    plane, radius, apart = Plane(**place), 16.165, 20
    longitude, latitude = plane.travel([90, 270], 500 * apart)
    south = to_wgs84([shapely.box(-5e4, -5e4, 5e4, 0)], plane.crs)[0]
    area = make_stations(**place).set_geometry([south], crs="EPSG:4326")
    hubs = network(list(zip(latitude, longitude, strict=True)), preset="hub 1")
    results = run(site=None, stations=hubs, service_area=area).results
    lens = 2 * radius**2 * np.arccos(apart / 2 / radius)
    lens -= apart / 2 * np.sqrt(4 * radius**2 - apart**2)
    union_km2 = 2 * np.pi * radius**2 - lens
    assert results["zone_area_km2"] == pytest.approx(union_km2, rel=2e-3)
    assert results["lost_area_percent"] == pytest.approx(100 * union_km2 / 2 / 5000, rel=3e-3)


def test_a_list_gives_its_own_equipment(tmp_path):
    (tmp_path / "list.csv").write_text(
        "Name,Lat,Lon,Height (m),Gain (dBi),Azimuth,Bandwidth (MHz),noise_figure_db,Pattern\n"
        "Own,50.05,14.45,30,47,10,16.4,8,F.699\n"
        "Wider,50.05,14.45,30,,20,164,,\n"
    )
    own, wider = run(site=None, stations=tmp_path / "list.csv").results["receivers"]
    assert own["main_beam_km"] == pytest.approx(48.78, abs=0.03)
    assert wider["threshold_dbw"] == -123.8


def test_a_default_threshold_serves_rows_with_no_threshold_or_preset():
    listed = network([PRAGUE.values()] * 3, preset=["SUB A", "", ""], threshold_dbw=["", "", -125])
    stations = {"source": listed, "defaults": {"threshold_dbw": -120}}
    preset, filled, own = run(site=None, stations=stations).results["receivers"]
    assert (filled["threshold_dbw"], own["threshold_dbw"]) == (-120, -125)
    assert preset["threshold_dbw"] == run().results["receivers"][0]["threshold_dbw"] != -120


@pytest.mark.parametrize("noise", [{"noise_dbw": -100}, {"noise_dbm": -70}])
def test_a_rows_own_preset_comes_before_the_lists_defaults(noise):
    listed = network([PRAGUE.values()] * 3, preset=["SUB A", "", ""], noise_figure_db=["", "", "8"])
    stations = {"source": listed, "defaults": noise | {"bandwidth_mhz": 10, "gain_dbi": 30}}
    found = run(site=None, stations=stations).layers["receivers"].features
    assert list(found["noise_dbw"]) == pytest.approx([-123.8, -100, -143.98 + 10 + 8], abs=0.01)
    assert list(found["bandwidth_mhz"]) == [16.4, 10, 10]
    assert list(found["gain_dbi"]) == [47, 30, 30]


def test_a_pattern_by_bearing_takes_the_rows_gain(tmp_path):
    bearings = range(0, 360, 45)
    (tmp_path / "list.csv").write_text(
        f"name,latitude,longitude,height_m,gain_dbi,preset,{','.join(map(str, bearings))}\n"
        f"A,50.05,14.45,30,20,HUB 1,{','.join('0' if b == 90 else '20' for b in bearings)}\n"
    )
    stations = {"source": tmp_path / "list.csv", "units": {"pattern": "loss_db"}}
    result = run(site=None, stations=stations)
    assert list(covers(result, np.array([90, 90, 0]), np.array([16.1, 16.2, 3]))) == [1, 0, 0]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"receiver": {"preset": None, "bandwidth_mhz": 7, "noise_dbw": -128}},
            "receiver: pattern is missing",
        ),
        ({"receiver": {"preset": "SUBA"}}, 'Did you mean "SUB A"'),
        ({"receiver": {"preset": None, "bandwidth_mhz": 7}}, "noise_dbw is missing"),
        ({"terminal": {"preset": None}}, "terminal: power_dbw is missing"),
        ({"site": None}, "needs one of these keys: site, stations"),
        ({"site": None, "stations": network([(50, 14)], preset="HUB 9")}, "R0: preset"),
    ],
)
def test_mistakes_are_named(tables, message):
    with pytest.raises(InputError, match=message):
        geokit.check(changed(STUDY, **tables))


@pytest.mark.parametrize("model", ["prescribed", "P.452"])
@pytest.mark.parametrize("name", ["SF.1719", "SF.1719-statistical"])
def test_the_examples_run_both_ways_and_again_from_their_summaries(name, model):
    quick = {"propagation.model": model, "grid.cell_m": 2000}
    if name != "SF.1719":
        quick |= {"cell.subscribers": 3, "monte_carlo.max_batches": 5}
        quick["monte_carlo.batch_samples"] = 100
    result = geokit.run(shipped.EXAMPLES / f"{name}.toml", overrides=quick)
    assert result.results["model"] == {"P.452": "ITU-R P.452-18"}.get(model, model)
    again = geokit.run(json.loads(json.dumps(result.study)))
    assert (again.results, again.warnings) == (result.results, result.warnings)


def test_a_dish_of_another_size_does_not_keep_the_presets_gain():
    gain_dbi = 20 * np.log10(1.2 * 28.85 / 0.299792458) + 7.7
    expected = run(receiver={"preset": "SUB B", "gain_dbi": gain_dbi}).results["receivers"][0]
    listed = network([PRAGUE.values()], preset="SUB B", diameter_m="1.2")
    for tables in (
        {"receiver": {"preset": "SUB B", "diameter_m": 1.2}},
        {"site": None, "stations": listed},
    ):
        found = run(**tables).results["receivers"][0]
        assert found["main_beam_km"] == pytest.approx(expected["main_beam_km"], abs=0.001)
    assert "into 48.95 dBi" in run(terminal={"diameter_m": 1.2}).settings["FSS terminal"]


def test_keys_that_have_no_effect_are_refused_or_warned_of():
    with pytest.raises(
        InputError, match=r"terminal\.max_fade_compensation_db has no effect without"
    ):
        run(terminal={"max_fade_compensation_db": 10})
    assert not run().warnings
    prescribed = run(propagation={"time_percent": 0.01})
    assert "propagation.time_percent" in only(prescribed.warnings, "idle-key")
    on_terrain = run(propagation=P452, prescribed={"gas_db_per_km": 1})
    assert "prescribed.gas_db_per_km" in only(on_terrain.warnings, "idle-key")


def test_a_hill_beyond_the_rim_is_warned_of(tmp_path):
    """The zone on the plain ends within 30 km, and starts again on a plateau from 43 km."""
    ground = raster_around(
        tmp_path / "hill.tif", PRAGUE, lambda x, _: 900 * (x > 15.05), degrees=0.9, pixel=0.005
    )
    tables = {"site": {"height_m": 5}, "terminal": {"height_m": 2}, "propagation": P452}
    tables |= {"terrain": {"source": str(ground)}, "receiver": {"azimuth_deg": 90}}
    near, far = (run(grid={"radius_km": km, "cell_m": 500}, **tables) for km in (35, 55))
    assert near.results["max_distance_km"] < 30 < 43 < far.results["max_distance_km"]
    # 176.35 dB is 92.45 + 20 log(28.85 d) + 0.095 d at 130 km.
    warning = only(near.warnings, "line-of-sight-beyond-radius")
    assert float(warning.split("about ")[1].split()[0]) == pytest.approx(130, abs=5)
