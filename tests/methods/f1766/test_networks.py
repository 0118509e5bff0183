"""F.1766's networks as a planner knows them: a density, a licence area, or a list of sites."""

import geopandas as gpd
import numpy as np
import pytest
import shapely

import geokit
from geokit import InputError
from geokit.geo import make_stations
from tests.notices import find, has, only
from tests.support import ZONE_STUDY, changed

QUICK = changed(ZONE_STUDY, monte_carlo={"batch_samples": 400})
NO_ZONE = {"radius_km": 0}
SITES = """Site ID,Latitude,Longitude,Antenna height (m),EIRP (dBm),Bandwidth (MHz),Frequency (MHz)
Near,39.5,9.26,5,10,10,40000
Weak,39.23,9.12,4,-30,10,40000
Strong,39.23,9.12,,-20,1,40000
"""


def study(zone=None, **network):
    return changed(QUICK, zone=zone or {}) | {"network": {"name": "Net", "height_m": 5} | network}


@pytest.fixture
def sites(tmp_path):
    (path := tmp_path / "sites.csv").write_text(SITES)
    return str(path)


def test_a_density_of_stations_is_the_block_that_they_add_up_to():
    # -10 dBm in 100 MHz is -60 dB(W/MHz), and 100 stations add 20 dB.
    common = {"block_km": 10, "out_of_band_db": 30}
    stations = geokit.run(study(eirp_dbm_per_100mhz=-10, stations_per_km2=1, **common))
    assert stations.results == geokit.run(study(aeirp_dbw_per_mhz=-40, **common)).results
    assert not has(stations.warnings, "f1766-block-under-one-station")


def test_a_block_of_less_than_one_station_is_warned_of():
    plan = geokit.check(study(eirp_dbw_per_mhz=-70, stations_per_km2=0.01))
    warning = only(plan.warnings, "f1766-block-under-one-station")
    assert "0.16 " in warning.sentence
    assert "block_km 10 " in warning.remedy


def test_each_listed_station_has_its_own_power(sites):
    result = geokit.run(study(NO_ZONE, stations=sites))
    rows = result.tables["blocks"].set_index("name")
    assert list(rows["eirp_dbw_per_mhz"]) == [-30, -70, -50]
    weak = make_stations(latitude=39.23, longitude=9.12)
    alone = geokit.run(study(NO_ZONE, blocks=weak, aeirp_dbw_per_mhz=-70)).tables["blocks"]
    np.testing.assert_allclose(
        rows.loc[["Weak", "Strong"], "interference_dbw_per_mhz"],
        alone["interference_dbw_per_mhz"][0] + np.array([0, 20]),
        atol=0.02,
    )


def test_the_answer_counts_the_stations_that_must_go_and_repeats(sites):
    result = geokit.run(changed(study(stations=sites), grid={"cell_value": "worst"}))
    assert list(result.tables["blocks"]["status"]) == ["excluded", "allowed", "allowed"]
    assert "1 of 3 stations" in result.answer
    assert result.conclusion.verdict == "restricted"
    excluded = result.layers["excluded_stations"]
    assert list(excluded.features[excluded.class_column]) == ["fails"]
    assert geokit.run(result.study).results == result.results


def test_a_list_of_sites_given_as_blocks_is_warned_of(sites):
    warnings = geokit.check(study(blocks=sites, aeirp_dbw_per_mhz=-70)).warnings
    assert '"Antenna height (m)", "EIRP (dBm)"' in only(warnings, "f1766-block-column-unread")


def test_a_station_on_the_observed_frequency_is_not_out_of_band(sites):
    def warned(frequency_ghz):
        tables = study(stations=sites, out_of_band_db=40)
        plan = geokit.check(changed(tables, propagation={"frequency_ghz": frequency_ghz}))
        return find(plan.warnings, "f1766-stations-in-band")

    assert warned(40.004)[0].endswith(": Near, Weak.")
    assert not warned(40.006)


def test_a_list_must_suit_its_network(sites):
    with pytest.raises(InputError, match=r"stand higher: Near\. Make it 5"):
        geokit.check(study(stations=sites, height_m=4))
    with pytest.raises(InputError, match="block_km applies to blocks"):
        geokit.check(study(stations=sites, block_km=1))
    with pytest.raises(InputError, match="both aeirp_dbw_per_mhz and stations"):
        geokit.check(study(stations=sites, aeirp_dbw_per_mhz=0))
    with pytest.raises(InputError, match="bandwidth"):
        geokit.check(study(stations=make_stations(latitude=39.5, longitude=9.3, eirp_dbw=0)))


@pytest.mark.parametrize(
    ("network", "message"),
    [
        ({"eirp_dbm": 58}, "needs its bandwidth in its name: eirp_dbm_per_mhz"),
        ({"eirp_dbw_per_mhz": 0}, "go together"),
        ({"aeirp_dbw_per_mhz": 0, "stations_per_km2": 1}, "go together"),
        ({"aeirp_dbw_per_mhz": 0, "area": shapely.box(9, 39, 10, 40)}, "Polygon, which has no CRS"),
    ],
)
def test_slips_in_a_network(network, message):
    with pytest.raises(InputError, match=message):
        geokit.check(study(**network))


def test_the_licence_area_is_drawn_with_what_the_zone_takes_of_it():
    site = QUICK["site"]
    # Its western edge runs through the site, so it holds half of the circle.
    east = gpd.GeoSeries([shapely.box(site["longitude"], 39.2, 9.6, 39.8)], crs=4326)
    result = geokit.run(study({"radius_km": 10}, area=east, aeirp_dbw_per_mhz=-70))
    (area,) = result.results["deployment_areas"]
    assert area["excluded_km2"] == pytest.approx(np.pi * 50, rel=0.005)
    assert result.layers["deployment_area"].features.geometry[0].equals(east[0])


def test_a_height_above_the_sea_is_warned_of():
    def warned(height_m):
        warnings = geokit.check(changed(QUICK, site={"height_m": height_m})).warnings
        return has(warnings, "telescope-height-implausible")

    assert (warned(650), warned(50)) == (True, False)
