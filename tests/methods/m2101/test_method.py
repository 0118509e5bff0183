"""The method M.2101, against link budgets by hand and the peers' whole case."""

import numpy as np
import pandas as pd
import pytest
import shapely
from geopandas import GeoDataFrame

import geokit
from geokit import examples
from geokit.errors import InputError
from geokit.geo.plane import Plane
from geokit.inputs import read_stations
from geokit.inputs.itu.imt_presets import imt_preset
from geokit.propagation.p2108 import terrestrial_clutter_loss_db
from tests.methods.m2101 import whole_case
from tests.methods.m2101.studies import ALWAYS_ON, SITE, STUDY, sectors
from tests.notices import has
from tests.support import changed

FREE_SPACE = {
    "propagation": {"model": "P.525", "delta_n": None, "n0": None},
    "terrain": {"zones": None},
}
NOISE_DBW_PER_MHZ = -148.6
LOSS_DB = 92.45 + 20 * np.log10(3.6 * 10)
TELESCOPE = dict.fromkeys(STUDY["victim"].keys() - {"frequency_ghz", "bandwidth_mhz"}) | {
    "kind": "telescope",
    "protection": {"threshold_dbw_per_mhz": -150},
}
DENSITY = {"stations": None, "frequency_ghz": 3.6, "sectors_per_km2": 0.1}
LOW_POWER = {"bandwidth_mhz": 100, "peak_eirp_dbm": 25}


def run(**tables):
    return geokit.run(changed(STUDY, **tables), threads=1)


def level(result):
    return result.tables["criteria"]["level"].iloc[0]


def steady(victim=(), network=(), **columns):
    """One isotropic sector of -30 dBW in 100 MHz, 10 km away in free space."""
    stations = {"source": sectors(10, pattern="isotropic", **columns), "site_losses": True}
    network = {"stations": stations, "parameters": ALWAYS_ON} | dict(network)
    return run(**FREE_SPACE, victim=dict(victim), network=network)


def square(half_km):
    east, north = 1000 * half_km * np.array([[-1, 1, 1, -1], [-1, -1, 1, 1]])
    corners = np.transpose(Plane(**SITE).to_degrees(east, north))
    return GeoDataFrame(geometry=[shapely.Polygon(corners)], crs=4326)


@pytest.mark.parametrize(
    ("victim", "network", "columns", "change_db"),
    [
        ({}, {}, {}, 0),
        ({"shielding_loss_db": 7, "feeder_loss_db": 1}, {}, {"clutter_loss_db": 4}, -12),
        ({}, {"parameters": ALWAYS_ON | {"bs_tdd_percent": 50}}, {}, -3.01),
        ({"kind": "radar"}, {"parameters": ALWAYS_ON | {"bs_tdd_percent": 50}}, {}, 0),
        # A tenth of the leakage in 100 MHz, and all of the channel through the ACS.
        ({"acs_db": 40}, {"aclr_db": 30}, {"frequency_ghz": 3.7}, -26.99),
        ({}, {"unwanted_trp_dbw_per_mhz": -60}, {"frequency_ghz": 3.7}, -10),
        ({}, {}, {"frequency_ghz": 3.65}, -3.01),
    ],
)
def test_the_budget_of_one_steady_sector(victim, network, columns, change_db):
    expected_db = -50 - LOSS_DB - NOISE_DBW_PER_MHZ + change_db
    assert level(steady(victim, network, **columns)) == pytest.approx(expected_db, abs=0.04)


def test_a_telescope_takes_the_mean_of_beams_load_and_tdd():
    result = run(**FREE_SPACE, victim=TELESCOPE)
    panel = imt_preset("3.5ghz_macro_suburban", height_m=30).panel()
    gain_db = panel.mean_gain_dbi(0, -0.034) - panel.antenna.peak_gain_dbi
    expected = -50 + gain_db + 10 * np.log10(0.2 * 0.75) - LOSS_DB
    assert level(result) == pytest.approx(expected, abs=0.1)


def test_users_add_their_mean_power():
    parameters = {"bs_tdd_percent": 0, "ue_gain_dbi": -4, "ue_power_range_db": 56}
    network = {"user_equipment": True, "clutter": False, "parameters": parameters}
    result = run(**FREE_SPACE, victim=TELESCOPE, network=network)
    uplink = imt_preset("3.5ghz_macro_suburban", bandwidth_mhz=100, **parameters).uplink(3.6)
    expected = uplink.mean(0, 0).eirp_dbm - 30 + 10 * np.log10(3 * 0.2 / 90) - LOSS_DB
    assert level(result) == pytest.approx(expected, abs=0.2)


def test_a_scanning_antenna_faces_a_sector_for_its_share_of_the_time():
    antenna = {"pattern": "F.699", "diameter_m": 1, "elevation_deg": 0}
    facing = level(steady({"antenna": antenna | {"azimuth_deg": 9}}))
    scanning = {"antenna": antenna | {"scanning": True}, "long_term_percent": 5}
    assert level(steady(scanning)) == pytest.approx(facing, abs=0.3)


def test_a_pass_and_the_room_that_it_leaves_to_a_new_site():
    result = run()
    assert (result.conclusion.verdict, result.warnings) == ("compliant", [])
    assert result.results["map_allows_for_aggregate"]
    place = sectors(20, pattern="isotropic", height_m=25)
    point = read_stations(place)
    allowed = result.rasters["greatest_eirp"].sample(point).iloc[0]
    added = STUDY["network"] | {
        "stations": place.assign(eirp_dbw=allowed + 20),
        "parameters": ALWAYS_ON,
    }
    together = geokit.run(STUDY | {"network": [STUDY["network"], added]})
    assert together.conclusion.verdict == "compliant"
    assert together.results["margin_db"] < 6


@pytest.mark.parametrize(
    ("tables", "code"),
    [
        ({"network": {"stations": sectors(10, 40)}}, "imt-beyond-radius"),
        ({"network": {"stations": sectors(0.02, eirp_dbw=-90)}}, "imt-too-near"),
        ({"network": {"stations": sectors(10, **{"Load (%)": 90})}}, "deciding-column-unread"),
        (FREE_SPACE, "no-time-statistics"),
        (
            {"propagation": {"time_percent": 30}, "monte_carlo": {"time_rule": "fixed"}},
            "imt-fixed-percent-too-common",
        ),
        ({"victim": {"frequency_ghz": 3.8, "acs_db": 40}}, "no-unwanted-emissions"),
        ({"victim": {"frequency_ghz": 3.8}, "network": {"aclr_db": 45}}, "no-selectivity"),
        (
            {"network": DENSITY | {"parameters": LOW_POWER, "min_distance_km": 25}},
            "imt-density-goes-on",
        ),
        (
            {
                "network": DENSITY
                | {"parameters": LOW_POWER, "min_distance_km": 25, "area": square(40)}
            },
            "imt-beyond-radius",
        ),
    ],
)
def test_what_is_not_examined_is_no_pass(tables, code):
    result = run(**tables)
    assert result.results["margin_db"] > 0
    assert has(result.warnings, code)
    assert result.conclusion.verdict == "not-assessed"
    assert result.tables["victims"]["verdict"].tolist() == ["not assessed"]


def test_a_pass_that_rests_on_the_load_is_withheld():
    stations = {"source": sectors(10, eirp_dbw=40, load=15), "unread": ["load"]}
    result = run(network={"stations": stations, "parameters": {"network_load_percent": 15}})
    assert result.conclusion.verdict == "not-assessed"
    assert has(result.warnings, "imt-steep-cdf")


def test_a_percentage_under_the_models_range_is_not_assessed():
    victim = {"long_term_max_i_over_n_db": 20, "long_term_percent": 0.005}
    result = run(victim=victim, propagation={"time_basis": "worst-month"})
    assert has(result.warnings, "imt-percent-unresolved")
    assert result.conclusion.verdict == "not-assessed"


def test_a_criterion_inside_the_confidence_interval_is_not_assessed():
    victim, sampling = {"long_term_percent": 5}, {"max_batches": 10}
    on_the_edge = {
        "long_term_max_i_over_n_db": level(run(victim=victim, monte_carlo=sampling)) + 0.01
    }
    result = run(victim=victim | on_the_edge, monte_carlo=sampling)
    assert has(result.warnings, "imt-undecided")
    assert result.conclusion.verdict == "not-assessed"


@pytest.mark.parametrize(
    ("rule", "network"),
    [
        ("equal-shares", {}),
        ("least-loss", {}),
        ("equal-shares", {"unwanted_trp_dbw_per_mhz": 0, "frequency_ghz": 3.4}),
    ],
)
def test_the_mitigated_list_passes_with_little_to_spare(rule, network, tmp_path):
    listed = sectors(4, 6, 9, 12, 15, 25, eirp_dbw=40)
    listed.drop(columns=list(network.keys() & {"frequency_ghz"})).to_csv(
        tmp_path / "in.csv", index=False
    )
    victim = STUDY["victim"] | {"acs_db": 60, "apportionment_db": 3}
    rare = {"name": "rare", "max_level_dbw_per_mhz": -150, "percent": 0.5}
    victims = [victim, victim | {"frequency_ghz": 3.62, "criteria": [rare]}]
    study = changed(STUDY, mitigation={"rule": rule}) | {"victim": victims}
    first = geokit.run(changed(study, network=network | {"stations": tmp_path / "in.csv"}))
    assert first.conclusion.verdict == "not-compliant"
    assert first.tables["sectors"]["share_percent"].sum() == pytest.approx(100, abs=1)
    first.tables["mitigated_transmitters"].to_csv(tmp_path / "out.csv", index=False)
    second = geokit.run(changed(study, network=network | {"stations": tmp_path / "out.csv"}))
    assert second.conclusion.verdict == "compliant"
    assert 0 < second.results["margin_db"] < 1


def test_a_separation_distance_passes_and_a_shorter_one_does_not():
    network = DENSITY | {"parameters": LOW_POWER | {"peak_eirp_dbm": 32}, "area": square(20)}
    result = run(network=network)
    assert result.conclusion.verdict == "restricted"
    distance_km = result.results["separation_km"]
    # On a smooth Earth the zone is the same disc, but for its steps of 1 dB.
    assert np.sqrt(result.results["zone_area_km2"] / np.pi) == pytest.approx(distance_km, rel=0.25)
    for kept_km, verdict in ((distance_km, "compliant"), (distance_km - 2, "restricted")):
        assert run(network=network | {"min_distance_km": kept_km}).conclusion.verdict == verdict


def test_a_density_counts_sectors_by_area_or_by_people():
    network = DENSITY | {"parameters": LOW_POWER, "min_distance_km": 0}
    by_area = network | {"area": square(10), "covered_percent": 50, "built_up_percent": 10}
    town = {"source": sectors(15)[["latitude", "longitude"]].assign(population=20_000)}
    by_people = network | {
        "sectors_per_km2": None,
        "population": town,
        "sectors_per_1000_people": 1,
    }
    for own, expected in ((by_area, 400 * 0.1 * 0.05), (by_people, 20)):
        assert run(network=own).tables["networks"]["sectors"][0] == pytest.approx(
            expected, rel=0.02
        )


def test_clutter_is_drawn_for_sites_below_the_roofs_unless_the_list_has_it():
    below = {"parameters": ALWAYS_ON | {"below_rooftop_percent": 100}}
    bare = level(steady())
    loss_db = terrestrial_clutter_loss_db(3.6, 10, 20)
    drawn = steady(network=below)
    assert level(drawn) == pytest.approx(bare - loss_db, abs=0.4)
    assert has(drawn.warnings, "imt-clutter")
    assert level(steady(network=below, clutter_loss_db=0)) == bare


def test_a_transmitter_power_with_no_gain_is_not_taken_for_an_eirp():
    conducted = sectors(10).drop(columns="eirp_dbw").assign(transmitter_power_dbw=10)
    with pytest.raises(InputError, match="gain"):
        run(network={"stations": conducted})


@pytest.mark.parametrize(
    ("tables", "named"),
    [
        ({"propagation": {"time_percent": 20}}, "time_percent"),
        ({"victim": {"long_term_percent": None}}, "long_term_percent"),
        ({"victim": {"kind": "telescope"}}, "antenna"),
        ({"victim": {"antenna": {"satellite_longitude_deg": -120}}}, "below the site's horizon"),
        ({"network": {"user_equipment": True}}, "ue_gain_dbi"),
        ({"network": {"block_km": 1}}, "block_km"),
        ({"network": {"parameters": {"load": 5}}}, "load"),
        ({"network": DENSITY | {"sectors_per_km2": None}}, "covered_percent"),
        ({"network": {"unwanted_limit": "resolution-750"}}, "unwanted_limit"),
    ],
)
def test_mistakes_are_refused_by_name(tables, named):
    with pytest.raises(InputError, match=named):
        run(**tables)


@pytest.mark.parametrize(("variant", "inner_km"), [("A", 30), ("C", 50), ("F", 50), ("G", 30)])
def test_the_peers_whole_case(variant, inner_km, reference):
    sampling = {"batch_samples": 200, "min_batches": 10, "max_batches": 10}
    found = whole_case.compare(variant, inner_km, reference, sampling)
    assert found[0] == pytest.approx(found[1], abs=whole_case.LEVEL_BARS_DB[inner_km])
    if found[3] > inner_km:
        assert found[2] == pytest.approx(found[3], abs=whole_case.DISTANCE_BAR_KM)


def test_the_examples():
    listed = geokit.run(examples.find_example("M.2101"))
    assert (listed.conclusion.verdict, listed.warnings) == ("not-compliant", [])
    assert len(listed.paths) == 3
    zoned = geokit.run(examples.find_example("M.2101-telescope"), overrides={"grid.cell_m": 1000})
    assert (zoned.conclusion.verdict, zoned.warnings) == ("restricted", [])
    criteria = zoned.tables["criteria"].set_index("case")["exceeded_high_percent"]
    assert criteria.drop("as planned").le(2).all()
    assert pd.notna(zoned.results["zone_leaks"][0]["percent"])
