"""The contours of AP7, and the countries and stations inside them."""

import docx
import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import geokit
from geokit import InputError, shipped
from geokit.analysis.distant_zones import zones_from_coast
from geokit.examples import find_example
from geokit.export.figures.curves import draw_curve
from geokit.export.symbols import symbols_for
from geokit.geo.countries import UNNAMED, shipped_countries
from geokit.geo.plane import Plane
from geokit.methods.ap7.areas import WORST_FIRST
from geokit.methods.ap7.cautions import SCREENING
from geokit.methods.ap7.territories import with_territories
from geokit.terrain.profile import Zone
from tests.methods.ap7.studies import UPLINK, at, by_azimuth, check, run, study, verdicts
from tests.notices import has, only
from tests.support import write_raster

NO_HORIZON = {"earth_station": {"horizon_elevation_deg": None}}
NO_DISH = dict.fromkeys(["gain_dbi", "noise_temperature_k", "satellite_longitude_deg", "rain_zone"])


@pytest.fixture(scope="module")
def inland():
    return run(auxiliary_db=[-10, -40])


@pytest.fixture(scope="module")
def example():
    return geokit.run(find_example("AP7"))


def test_the_known_answer(inland):
    row = by_azimuth(inland).loc[60]
    assert row[["mode1_km", "mode2_km", "distance_km"]].tolist() == [291.26, 300.79, 300.79]
    assert row["required_loss_db"] == 194.93
    assert row["auxiliary_40_db_km"] < row["auxiliary_10_db_km"] <= row["mode1_km"]
    assert inland.answer.endswith(SCREENING.sentence)


def test_countries_inside_marginal_and_near(inland):
    found = verdicts(inland)
    assert found["Hungary"] == "coordination required"
    assert found["Slovakia"] == "marginal"
    assert found["Ukraine"] == "near the contours"
    assert "Serbia" not in found
    assert inland.conclusion.verdict == "coordination-required"


def test_no_country_in_reach_is_no_pass():
    result = run(at(-25, 134))
    assert result.tables["countries"].empty
    assert result.conclusion.verdict == "not-assessed"


@pytest.mark.parametrize(
    ("place", "countries", "doubtful"),
    [
        ((41.8, 12.7), {"Vatican", "San Marino"}, False),  # Enclaves.
        ((36.9, 14.8), {"Malta"}, False),
        ((47.589, 7.59), {"Switzerland", "France", "Germany"}, True),  # Where the three meet.
        ((58.5, 1.8), {"Norway", "United Kingdom"}, True),  # A platform at sea.
        ((35.218, -3.889), {"Morocco", "Spain"}, True),  # An islet that the map lacks.
        ((11.3, 42.4), {"Somalia"}, False),  # The map leaves its north-west unnamed.
        ((-9, 106), {"Australia"}, True),  # Christmas Island, which it leaves unnamed too.
        ((45.2, 34.0), {"Russia", "Ukraine"}, True),
    ],
)
def test_no_small_or_doubtful_country_is_missed(place, countries, doubtful):
    result = run(at(*place))
    assert countries <= set(result.results["countries"])
    assert has(result.warnings, "ap7-home-unknown") == doubtful


def test_a_station_outside_its_stated_home():
    result = run(borders={"home": "Hungary"})
    assert "Serbia" in result.results["countries"]
    assert has(result.warnings, "ap7-station-abroad")


def test_a_station_in_the_open_sea_far_from_its_stated_home():
    result = run(at(39.45, -18.95), borders={"home": "Italy"})
    assert has(result.warnings, "ap7-station-far-out")
    assert not has(run(at(40, 12), borders={"home": "Italy"}).warnings, "ap7-station-far-out")


def test_the_home_that_is_left_out_is_shown(inland):
    assert inland.settings["Home country"] == "Serbia"


def test_all_land_has_a_name():
    shipped_land = shipped_countries()
    named = with_territories(shipped_land)
    assert UNNAMED not in set(named["name"])
    for place, names in {(33.5, 35.3): {"Cyprus"}, (63.3, 45.9): {"Kazakhstan"}}.items():
        assert set(named["name"][named.intersects(shapely.Point(place))]) == names
    assert "Ukraine" in set(named["name"][named.intersects(shapely.Point(34.1, 44.95))])


def test_own_countries_that_leave_some_out():
    east = gpd.GeoDataFrame({"name": ["East"]}, geometry=[shapely.box(21, 40, 30, 50)], crs=4326)
    result = run(borders={"countries": east})
    assert result.results["countries"] == ["East"]
    assert "Croatia" in only(result.warnings, "ap7-countries-missing")


@pytest.mark.parametrize(
    ("place", "terrain", "country"),
    [((-16.8, 179.98), None, "Wallis and Futuna Is."), ((-89.0, 30.0), {}, None)],
)
def test_across_the_antimeridian_and_over_a_pole(place, terrain, country):
    tracking = {"satellite_longitude_deg": None, "rain_zone": None, "min_elevation_deg": 5}
    result = run(at(*place), earth_station=tracking | {"horizon_elevation_deg": 0}, terrain=terrain)
    assert country is None or country in result.results["countries"]
    table, plane = by_azimuth(result), Plane(latitude=place[0], longitude=place[1])
    assert (table["mode2_km"] == table["mode2_km"].min()).all()
    for layer, column in (("coordination", "distance_km"), ("cautious", "cautious_km")):
        (shape,) = result.layers[f"{layer}_contour"].features.geometry
        assert shape.is_valid
        assert shape.bounds[::2] == (-180, 180)
        for beyond_km, is_inside in ((-0.02, True), (1, False)):
            places = plane.travel(table.index, 1000 * (table[column] + beyond_km))
            assert (shapely.intersects_xy(shape, *places) == is_inside).all()


@pytest.mark.parametrize("seed", range(3))
def test_more_power_never_shrinks_a_contour_and_the_cautious_one_holds_it(seed):
    draw = np.random.default_rng(seed)
    place = at(draw.uniform(-60, 60), draw.uniform(-180, 180))
    dish = {"frequency_ghz": [6.2, 14.5, 29][seed], "horizon_elevation_deg": draw.uniform(-0.5, 0)}
    low, high = (
        run(UPLINK, place, earth_station=dish | {"power_dbw_per_mhz": power, "rain_zone": None})
        for power in (5, 15)
    )
    columns = ["mode1_km", "mode2_km", "cautious_km"]
    assert (by_azimuth(high)[columns] >= by_azimuth(low)[columns]).all(axis=None)
    assert high.results["max_distance_km"] > low.results["max_distance_km"]
    main, cautious = (
        high.layers[f"{each}_contour"].features.geometry[0] for each in ("coordination", "cautious")
    )
    assert cautious.buffer(1e-5).contains(main)
    assert cautious.area > main.area


def test_zones_from_the_coast():
    # From the middle of Sardinia to the west; and from Madrid, 300 km from any sea.
    west = np.array([270.0])
    island = zones_from_coast(Plane(latitude=40, longitude=9), west)[0]
    assert island[[5, 80, 300]].tolist() == [Zone.COASTAL, Zone.SEA, Zone.SEA]
    plateau = zones_from_coast(Plane(latitude=40.4, longitude=-3.7), west)[0]
    shore_km = np.argmax(plateau == Zone.SEA)
    assert 420 < shore_km < 445
    assert 50 <= shore_km - np.argmax(plateau == Zone.COASTAL) < 65


def test_the_sea_lengthens_the_distance_from_a_coast():
    level = {"horizon_elevation_deg": 0}
    table = by_azimuth(run(at(43.47, -1.55), earth_station=level, terrain=None))
    assert table["mode1_km"][300] > 600 > table["mode1_km"][60]


def test_the_horizon_of_a_ridge_and_missing_terrain(tmp_path):
    height_m = np.full((200, 200), 100, np.float32)
    height_m[88:92] = 175  # From 1.8 to 2.7 km north of the station.
    write_raster(path := tmp_path / "ridge.tif", height_m, 19.8, 45.2, 0.002)
    terrain = {"source": str(path), "zones": None}
    table = by_azimuth(run(NO_HORIZON, terrain=terrain, horizon_radius_km=12))
    assert table["horizon_distance_km"][0] == pytest.approx(1.95, abs=0.15)
    assert table["horizon_elevation_deg"][0] == pytest.approx(2.05, abs=0.15)
    assert table["horizon_elevation_deg"][180] == pytest.approx(-0.062, abs=0.002)
    assert table["mode1_km"][0] < table["mode1_km"][180] - 100
    with pytest.raises(InputError, match=r"no heights.*horizon_radius_km"):
        check(NO_HORIZON, terrain=terrain)


def test_an_unknown_horizon_may_be_a_hilltop():
    unknown = run(UPLINK, NO_HORIZON)
    level, hilltop = (run(UPLINK, earth_station={"horizon_elevation_deg": e}) for e in (0, -1))
    assert has(unknown.warnings, "ap7-horizon-unknown")
    assert by_azimuth(unknown)["distance_km"].equals(by_azimuth(level)["distance_km"])
    assert (by_azimuth(unknown)["cautious_km"] >= by_azimuth(hilltop)["cautious_km"]).all()
    assert hilltop.results["max_cautious_km"] > level.results["max_cautious_km"]


def test_a_survey_adds_no_shielding_between_its_rows(tmp_path):
    rows = [f"{each};{'0' if each == 60 else '3,0'};2000" for each in range(0, 361, 10)]
    header = "Azimuth (°);Horizon elevation (°);Distance (m)"
    (path := tmp_path / "survey.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
    result = run(NO_HORIZON, earth_station={"horizon": str(path)})
    table = by_azimuth(result)
    assert table["horizon_elevation_deg"][[50, 51, 69, 70, 355]].tolist() == [3, 0, 0, 3, 3]
    assert (table["horizon_distance_km"] == 2).all()
    assert has(result.warnings, "ap7-survey-sparse")
    assert table["cautious_km"][105] == table["cautious_km"][60] > table["cautious_km"][100]


def test_a_band_has_the_greater_distance_of_its_edges():
    band, low, high = (
        by_azimuth(run(earth_station=keys))["distance_km"].filter(range(360))
        for keys in (
            {"frequency_ghz": 3.8, "bandwidth_mhz": 800},
            {"frequency_ghz": 3.4},
            {"frequency_ghz": 4.2},
        )
    )
    assert band.equals(np.maximum(low, high))
    assert not low.equals(high)


def test_an_arc_across_the_antimeridian_holds_each_of_its_positions():
    arc = {"satellite_longitude_deg": None, "satellite_arc_deg": [130, -125], "inclination_deg": 2}
    whole = by_azimuth(run(at(-40, 175), earth_station=arc))
    one = by_azimuth(run(at(-40, 175), earth_station={"satellite_longitude_deg": 131}))
    columns = ["horizon_gain_dbi", "mode1_km", "mode2_km"]
    assert (whole[columns].loc[range(360)] >= one[columns].loc[range(360)]).all(axis=None)
    assert whole["horizon_gain_dbi"][70] > one["horizon_gain_dbi"][70] + 5


@pytest.mark.parametrize(
    ("row", "horizon_deg", "distance_km"), [("10-03", None, 1000), ("10-08", 2, 357.14)]
)
def test_predetermined_distances(row, horizon_deg, distance_km):
    result = run(
        earth_station=NO_DISH | {"horizon_elevation_deg": horizon_deg},
        terrestrial={"row": None, "service": None, "predetermined": row},
        terrain=None,
    )
    assert (by_azimuth(result)["distance_km"] == distance_km).all()
    assert "Slovakia" in result.results["countries"]


def test_the_differences_from_the_itus_result(inland):
    itu = by_azimuth(inland).loc[range(0, 360, 5), ["distance_km", "mode1_km"]].reset_index()
    itu.loc[itu["azimuth_deg"].between(150, 175), "distance_km"] = 600
    result = run(itu_result=itu)
    table = result.tables["itu_differences"].set_index("azimuth_deg")
    assert table["difference_km"][60] == 0
    assert table["difference_km"][160] == pytest.approx(
        by_azimuth(inland)["distance_km"][160] - 600
    )
    assert (table["mode1_difference_km"] == 0).all()
    assert "6 of 72" in only(result.warnings, "ap7-shorter-than-itu")
    assert verdicts(result)["Greece"] == "coordination required" != verdicts(inland)["Greece"]


def test_a_station_inside_only_the_itus_contour_requires_coordination():
    itu = pd.DataFrame({"azimuth_deg": range(0, 360, 5), "distance_km": 600})
    # They are 505, 656 and 807 km away.
    links = pd.DataFrame({"latitude": -25, "longitude": [139, 140.5, 142]})
    result = run(at(-25, 134), itu_result=itu, terrestrial_stations={"source": links})
    found = result.tables["terrestrial_stations"]["verdict"]
    assert list(found) == ["coordination required", "near the contours", "outside"]
    assert result.conclusion.verdict == "coordination-required"
    assert result.results["max_distance_km"] < 375


def test_an_itu_distance_under_one_of_its_modes_is_refused():
    itu = pd.DataFrame({"azimuth_deg": range(0, 360, 5), "distance_km": 200, "mode2_km": 300})
    with pytest.raises(InputError, match="200 km, but one mode has 300 km"):
        check(itu_result=itu)


def test_the_stations_inside_run_in_coordination(example, tmp_path):
    found = example.tables["terrestrial_stations"].set_index("name")["verdict"]
    assert found[["Carbonia", "Bologna"]].tolist() == ["coordination required", "outside"]
    geokit.write(example, tmp_path, formats="csv")
    victim = {"latitude": [39.45], "longitude": 8.95, "height_m": 8, "frequency_mhz": 3950}
    victim |= {"bandwidth_mhz": 500, "gain_dbi": 0, "noise_temperature_k": 100}
    detailed = geokit.run(
        {
            "method": "coordination",
            "propagation": {"model": "P.525"},
            "terrain": {"source": "flat"},
            "transmitters": str(tmp_path / "stations_inside.csv"),
            "receivers": {"source": pd.DataFrame(victim)},
        }
    )
    examined = detailed.tables["transmitters"].set_index("name")["eirp_dbw"]
    assert list(examined.index) == list(
        found.index[found.isin(["coordination required", "marginal"])]
    )
    listed = pd.read_csv(shipped.EXAMPLES / "tyrrhenian_fixed_links.csv", index_col="name")
    assert (examined == listed["eirp_dbw"][examined.index]).all()


def test_the_polar_plot_is_stored_and_the_study_repeats(inland, tmp_path):
    geokit.write(inland, tmp_path, formats="csv")
    stored = geokit.read_result(tmp_path)
    assert stored.curves["horizon"].polar
    assert draw_curve(stored.curves["horizon"]) == draw_curve(inland.curves["horizon"])
    assert geokit.run(stored.study).results == inland.results


def test_the_report_has_the_caveat_and_a_table_by_azimuth(inland, tmp_path):
    geokit.write_report(inland, path := tmp_path / "report.docx")
    document = docx.Document(path)
    assert any(SCREENING.sentence in each.text for each in document.paragraphs)
    rows = [[cell.text for cell in row.cells] for table in document.tables for row in table.rows]
    assert any({"291.26", "300.79"} <= set(row) for row in rows)


def test_the_contours_of_coordination_are_called_no_substitute():
    station = {"latitude": [45], "longitude": 20, "height_m": 10, "frequency_ghz": 4, "eirp_dbw": 0}
    result = geokit.run(
        {
            "method": "coordination",
            "propagation": {"model": "P.525"},
            "terrain": {"source": "flat"},
            "grid": {"radius_km": 5, "cell_m": 500},
            "transmitters": {"source": pd.DataFrame(station)},
            "threshold": {"field_dbuv_per_m": 70, "height_m": 10},
        }
    )
    assert only(result.assumptions, "not-appendix-7").sentence in result.answer


def test_doubtful_stations_are_told_apart_and_come_before_those_outside():
    # They are 555, 444, 366 and 111 km north of the earth station.
    links = pd.DataFrame({"latitude": [50, 49, 48.29, 46], "longitude": 20})
    result = run(terrestrial_stations={"source": links})
    table = result.tables["terrestrial_stations"]
    assert list(table["verdict"]) == list(WORST_FIRST)
    assert list(table["latitude"]) == [46, 48.29, 49, 50]
    layer = result.layers["terrestrial_stations"]
    assert list(layer.features.geometry.y) == list(table["latitude"])
    assert "not ruled out: 1 listed station." in result.answer
    symbols = symbols_for(result.layers, over_heatmap=False)["terrestrial_stations"]
    assert len({each.colour for each in symbols.classes}) == 4


def test_a_comparison_and_a_sweep_keep_the_caveat(inland, tmp_path):
    geokit.write(inland, tmp_path, formats="csv")
    compared = geokit.compare(tmp_path, run(earth_station={"noise_temperature_k": 200}))
    swept = geokit.sweep(study(), "earth_station.noise_temperature_k", [100, 200])
    for result in (compared, geokit.compare(tmp_path, tmp_path), swept):
        assert result.answer.count(SCREENING.sentence) == 1
    assert inland.layers["coordination_contour"].description == SCREENING.sentence


def test_a_predetermined_distance_says_what_it_leaves_out():
    dish = {"role": "transmitting", "frequency_ghz": 5.2, "horizon_elevation_deg": None}
    result = check(
        earth_station=NO_DISH | dish,
        terrestrial={"row": None, "service": None, "predetermined": "10-09"},
        terrain=None,
    )
    assert has(result.warnings, "ap7-predetermined")
    assert has(result.warnings, "ap7-bidirectional-band")
