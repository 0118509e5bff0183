"""S.1340 and S.1341, against their printed tables and closed forms."""

import json

import numpy as np
import pytest
import shapely
from pyproj import Geod

import geokit
from geokit.antennas.feeder_links import AZIMUTH_ENVELOPES, ELEVATION_ENVELOPES
from geokit.errors import InputError
from geokit.geo import make_stations
from geokit.interference.itu import s1340_s1341 as feeder_links
from tests.notices import has, only
from tests.support import cell_centres, changed

GEOD = Geod(ellps="WGS84")
SITE = {"latitude": 39.0, "longitude": 9.0, "height_m": 10}
UPLINK = {"method": "S.1340", "site": SITE, "earth_station": {"horizon_eirp_dbw_per_mhz": 54}}
DOWNLINK = {"method": "S.1341", "site": SITE, "earth_station": {"min_elevation_deg": 5}}
SATELLITE = {"latitude": 39, "longitude": 9, "altitude_km": 1000, "eirp_dbw_per_mhz": 15}


def column(result, key="max_distance_km"):
    return [row[key] for row in result.results["contours"]]


def test_s1340_table_2():
    result = geokit.run(UPLINK)
    assert column(result, "name") == ["ALS", "MPR", "RSMS"]
    assert column(result, "line_of_sight_km") == pytest.approx([372, 518, 172.7], abs=0.51)
    assert column(result, "free_space_loss_db") == pytest.approx([167.7, 170.6, 160.9], abs=0.15)
    assert column(result, "max_loss_beyond_db") == pytest.approx([42.2, 60, 47.3], abs=0.15)
    assert column(result) == pytest.approx([518.7, 603.7, 267.5], abs=0.51)
    assert column(result, "threshold_dbw_per_m2_mhz")[0] == pytest.approx(-111, abs=0.5)
    assert result.conclusion.verdict == "coordination-required"
    assert "S.1340-0" in result.conclusion.criterion
    assert not result.warnings


@pytest.mark.parametrize(
    ("eirp", "printed_km"),
    # 573 is printed for MPR at 44. Table 1 gives 578.5.
    [(54, [519, 604, 268]), (44, [507, 578.5, 254]), (34, [495, 561, 242]), (24, [485, 549, 231])],
)
def test_s1340_table_3(eirp, printed_km):
    result = geokit.run(changed(UPLINK, earth_station={"horizon_eirp_dbw_per_mhz": eirp}))
    assert column(result) == pytest.approx(printed_km, abs=1.21)


def test_the_pulsed_eirp_of_annex_1():
    rows = {row["name"]: row for row in geokit.run(UPLINK).results["emitters"]}
    assert rows["ALS"]["effective_eirp_dbw"] == pytest.approx(52.93, abs=0.01)
    assert rows["MPR"]["effective_eirp_dbw"] == pytest.approx(61.84, abs=0.01)
    assert rows["RSMS"]["effective_eirp_dbw_per_mhz"] == pytest.approx(-13.1, abs=0.05)
    assert 0 < rows["ALS"]["margin_db"] < rows["MPR"]["margin_db"] < 0.2


def test_an_emitter_over_its_mask_in_a_wide_carrier():
    emitter = {"name": "Mine", "kind": "ALS", "peak_eirp_dbw": 70, "pulse_width_us": 5}
    study = changed(UPLINK, earth_station={"bandwidth_mhz": 2}, emitter=[emitter])
    result = geokit.run(study)
    (row,) = result.results["emitters"]
    effective = 70 - 15 * np.log10(2)
    assert row["margin_db"] == pytest.approx(53 - effective, abs=0.01)
    by_equation_4 = effective - 10 * np.log10(2 / 5) + 3.5 - 10
    assert row["effective_eirp_dbw_per_mhz"] == pytest.approx(by_equation_4, abs=0.01)
    assert result.conclusion.verdict == "not-compliant"
    assert "Mine" in result.answer
    assert "12.48 dB" in result.answer


@pytest.mark.parametrize(
    ("systems", "latitude", "verdict"),
    [
        (["ALS", "RSMS"], 40, "coordination-required"),
        (["ALS", "RSMS"], 50, "not-assessed"),
        # An aircraft may enter the MPR's contour from any airfield.
        (["ALS", "MPR", "RSMS"], 50, "coordination-required"),
    ],
)
def test_a_distant_airfield_is_no_pass(systems, latitude, verdict):
    airfields = make_stations(latitude=latitude, longitude=9)
    result = geokit.run(UPLINK | {"system": systems, "airfields": airfields})
    assert result.conclusion.verdict == verdict


def test_a_users_criterion_is_not_credited_to_the_recommendation():
    uplink = UPLINK | {"system": [{"kind": "ALS", "max_i_over_n_db": -6}]}
    for study in (uplink, changed(DOWNLINK, earth_station={"max_i_over_n_db": -6})):
        assert "ITU-R" not in geokit.run(study).conclusion.criterion


def test_the_masks_as_printed():
    als = feeder_links.EIRP_LIMITS["ALS"](np.array([0, 11, 20, 33, 36, 90.0]))
    assert als == pytest.approx([53, 53 - 0.833 * 3, 48, 39, 30, 20])
    mpr = feeder_links.EIRP_LIMITS["MPR"](np.array([0, 22, 27, 30, 80.0]))
    assert mpr == pytest.approx([62, 62 - 0.56 * 4, 48, 71.86 - 25, 29.8])
    pfd = feeder_links.pfd_limit_dbw_per_m2_mhz([0, 22, 27, 30, 90])
    assert pfd == pytest.approx([-127, -127 + 0.56 * 4, -113, -136.9 + 25, -111])
    filtering_db = pfd[[0, -1]] - feeder_links.ASTRONOMY_PFD_DBW_PER_M2_MHZ
    assert filtering_db == pytest.approx([46, 62])


def test_each_envelope_is_continuous_but_for_the_one_printed_step():
    angle_deg, steps = np.arange(0, 90, 0.0005), []
    envelopes = [*ELEVATION_ENVELOPES.items(), *AZIMUTH_ENVELOPES.items()]
    for name, envelope in envelopes:
        gain = envelope(angle_deg)
        for at in np.flatnonzero(np.abs(np.diff(gain)) > 0.15):
            steps.append((name, round(angle_deg[at], 2), round(gain[at], 1), gain[at + 1]))
    assert steps == [("SBR", 48, 6.1, 8)]
    assert [envelope(angle_deg[:1])[0] for _, envelope in envelopes] == [43, 33, 30, 43, 28, 33, 30]


def test_s1341_table_4():
    table = geokit.run(DOWNLINK).tables["distance_by_elevation"].set_index("elevation_deg")
    rows = table.loc[[5, 10, 15, 20, 25, 30]]
    assert list(rows["ALS_km"]) == pytest.approx([155, 120, 104, 96, 91, 87], abs=0.51)
    assert list(rows["MPR_km"]) == pytest.approx([595, 578, 569, 565, 562, 560], abs=0.53)
    assert list(rows["RSMS_km"][:3]) == pytest.approx([65, 54, 47], abs=0.01)


def test_the_constants_of_s1341_equation_7():
    result = geokit.run(changed(DOWNLINK, earth_station={"min_elevation_deg": 10}))
    assert column(result, "max_loss_beyond_db")[:2] == pytest.approx([62.2, 50.0], abs=0.05)
    assert column(result)[:2] == pytest.approx([120, 578], abs=0.51)


def test_the_printed_rsms_distances_are_not_those_of_free_space():
    assert "109 km" in only(geokit.run(DOWNLINK).warnings, "s1341-printed-distance-short")
    result = geokit.run(DOWNLINK | {"system": [{"kind": "RSMS", "by_equation": True}]})
    rows = result.tables["distance_by_elevation"].set_index("elevation_deg").loc[[5, 10, 15]]
    assert list(rows["RSMS_km"]) == pytest.approx([109, 69, 57], abs=0.6)
    assert not result.warnings


def test_an_airfield_between_the_two_rsms_contours_is_reported():
    x, y, _ = GEOD.fwd(9, 39, 0, 90_000)
    result = geokit.run(DOWNLINK | {"airfields": make_stations(latitude=y, longitude=x)})
    assert column(result)[2:] == pytest.approx([65, 109], abs=0.6)
    assert list(result.tables["airfields"]["inside"]) == ["ALS, MPR, RSMS by equation"]
    assert result.layers["airfields_outside"].features.empty


def test_distance_grows_with_the_loss_and_never_jumps():
    loss_db = np.arange(100, 260, 0.01)
    path_km = feeder_links.reach(loss_db, (1500, 10), 15.53).path_km
    for km in (path_km, np.minimum(path_km, feeder_links.printed_rsms_path_km(loss_db))):
        assert 0 <= np.diff(km).min() <= np.diff(km).max() < 0.5


def test_s1341_table_1():
    printed_m = [
        [1.7, 2.4, 3.4, 4.8, 6.8, 9.6, 13.6, 19.2],
        [3.4, 4.8, 6.8, 9.6, 13.6, 19.2, 27.1, 38.3],
        [15, 22, 30.4, 43, 61, 86, 121, 171],
    ]
    pfd, margin_db = [[-127], [-133], [-146]], np.arange(7, 29, 3)
    found_m = feeder_links.dish_diameter_m(pfd, margin_db, temperature_k=10**2.4)
    assert found_m == pytest.approx(np.array(printed_m), rel=0.022)


def test_s1341_equation_1():
    """The last three are printed as -133 and -111, which do not follow."""
    sbr_db, rsms_db = 10 * np.log10(290 * (10 ** np.array([0.69, 0.6]) - 1))
    g_over_t = [43 - sbr_db, -22.7, -2, -24.4, 13 - rsms_db]
    found = feeder_links.tolerable_pfd_dbw_per_m2_mhz(g_over_t, 15.53)
    assert found == pytest.approx([-145.8, -110.6, -131.3, -108.9, -116.9], abs=0.1)


@pytest.mark.parametrize(("latitude", "longitude"), [(39, 9), (-16.8, 179.9), (87, 15)])
def test_the_contour_and_the_list_agree_on_each_airfield(latitude, longitude):
    azimuth_deg, distance_km = np.array([90, 90, 270, 270]), np.array([518, 520, 484, 486])
    x, y, _ = GEOD.fwd([longitude] * 4, [latitude] * 4, azimuth_deg, 1000 * distance_km)
    study = changed(
        UPLINK,
        site={"latitude": latitude, "longitude": longitude},
        earth_station={"azimuth_deg": [90, 270], "horizon_eirp_dbw_per_mhz": [54, 24]},
        system=["ALS"],
    )
    result = geokit.run(study | {"airfields": make_stations(latitude=y, longitude=x)})
    assert list(result.tables["airfields"].sort_index()["inside"]) == ["ALS", "", "ALS", ""]
    shape = result.layers["coordination_contours"].features.geometry[0]
    assert list(shapely.contains_xy(shape, x, y)) == [True, False, True, False]


def test_a_tracking_dish_is_judged_by_its_worst_pointing():
    dish = {
        "horizon_eirp_dbw_per_mhz": None,
        "power_dbw_per_mhz": 45,
        "azimuth_deg": [0, 0.5, 359.5],
        "min_elevation_deg": [5, 60, 60],
        "antenna": {"pattern": "S.465", "diameter_m": 5},
    }
    result = geokit.run(changed(UPLINK, earth_station=dish))
    eirp = result.tables["distance_by_azimuth"].set_index("azimuth_deg")["horizon_eirp_dbw_per_mhz"]
    off_axis_deg = np.degrees(np.arccos(np.cos(np.radians(5)) * np.cos(np.radians([0, 10]))))
    assert list(eirp[[0, 10]]) == pytest.approx(45 + 32 - 25 * np.log10(off_axis_deg), abs=0.01)
    assert has(result.warnings, "s1340-horizon-eirp-exceeded")
    assert result.conclusion.verdict == "not-compliant"


@pytest.mark.parametrize(("latitude", "longitude"), [(39, 9), (0, 179), (80, -30)])
def test_a_satellite_s_margin_by_the_law_of_cosines(latitude, longitude):
    place = {"latitude": latitude, "longitude": longitude}
    result = geokit.run(changed(DOWNLINK, satellite=SATELLITE | place, grid={"cell_deg": 1}))
    raster = result.rasters["margin"]
    x, y = np.radians(cell_centres(raster.transform, raster.crs, raster.values.shape))
    north, across = np.radians(latitude), x - np.radians(longitude)
    cosine = np.sin(y) * np.sin(north) + np.cos(y) * np.cos(north) * np.cos(across)
    range_km = np.sqrt(6378**2 + 7378**2 - 2 * 6378 * 7378 * cosine)
    arrival_deg = np.degrees(np.arcsin((7378 * cosine - 6378) / range_km))
    pfd = 15 - 10 * np.log10(4e6 * np.pi * range_km**2)
    margin_db = np.where(
        arrival_deg >= 0, feeder_links.pfd_limit_dbw_per_m2_mhz(arrival_deg) - pfd, np.nan
    )
    np.testing.assert_allclose(raster.values, margin_db, atol=1e-3)
    assert result.results["margin_db"] == pytest.approx(np.nanmin(margin_db), abs=0.1)
    zone = result.layers["over_limit"].features.geometry[0]
    assert np.array_equal(shapely.contains_xy(zone, *np.degrees([x, y])), margin_db < 0)
    assert not has(result.warnings, "zone-at-bounds")


def test_a_spot_beam_between_the_cells_is_still_found():
    beam = {"antenna": {"pattern": "S.465", "diameter_m": 3}, "aim": "site", "longitude": 5}
    satellite = SATELLITE | beam | {"eirp_dbw_per_mhz": 25}
    result = geokit.run(changed(DOWNLINK, satellite=satellite, grid={"cell_deg": 3}))
    cosine = np.cos(GEOD.inv(5, 39, 9, 39)[2] / 6378e3)
    pfd = 25 - 10 * np.log10(4e6 * np.pi * (6378**2 + 7378**2 - 2 * 6378 * 7378 * cosine))
    assert result.results["site_pfd_dbw_per_m2_mhz"] == pytest.approx(pfd, abs=0.02)
    assert result.results["margin_db"] == pytest.approx(-111 - pfd, abs=0.02)
    assert has(result.warnings, "zone-between-cells")
    assert result.conclusion.verdict == "not-compliant"
    (worst,) = result.layers["worst_point"].features.itertuples()
    assert (worst.geometry.x, worst.geometry.y) == pytest.approx((9, 39), abs=0.01)
    assert worst.margin_db == result.results["margin_db"]
    assert shapely.intersects_xy(result.layers["over_limit"].features.geometry[0], 9, 39)


def test_other_units_and_a_recorded_study_give_the_same():
    system = [{"kind": "ALS", "effective_eirp_dbm_per_mhz": 78.2}]
    result = geokit.run(DOWNLINK | {"system": system})
    assert column(result) == column(geokit.run(DOWNLINK))[:1]
    for first in (result, geokit.run(UPLINK)):
        assert geokit.run(json.loads(json.dumps(first.study))).results == first.results


@pytest.mark.parametrize(
    ("study", "words"),
    [
        (changed(UPLINK, earth_station={"azimuth_deg": [0, 90]}), "one value for each"),
        (changed(UPLINK, earth_station={"power_dbw_per_mhz": 3}), "Keep one"),
        (changed(UPLINK, earth_station={"antenna": "S.580"}), "no effect"),
        (changed(UPLINK, earth_station={"frequency_ghz": 15530}), "from 15.4 to 15.7"),
        (changed(UPLINK, system=["ALS", "ALS"]), "one name"),
        (changed(UPLINK, system=["SBR"]), "'ALS', 'MPR' or 'RSMS'"),
        (DOWNLINK | {"earth_station": {"horizon_gain_dbi": 70}}, "ALS: .* ends at 120 dB"),
        (changed(DOWNLINK, grid={"cell_deg": 1}), "no effect"),
        (DOWNLINK | {"system": ["RSMS", {"kind": "ALS", "name": "RSMS by equation"}]}, "already"),
        (changed(DOWNLINK, satellite=SATELLITE | {"aim": "site"}), "no effect"),
        (
            changed(
                DOWNLINK,
                satellite=SATELLITE | {"latitude": -39, "aim": "site", "antenna": "isotropic"},
            ),
            "horizon",
        ),
    ],
)
def test_mistakes_are_named(study, words):
    with pytest.raises(InputError, match=words):
        geokit.check(study)


SECTOR = {"azimuth_deg": [0, 168, 170, 190, 192], "horizon_eirp_dbw_per_mhz": [24, 24, 54, 54, 24]}


def test_an_aircraft_may_be_in_any_direction_from_its_airfield():
    """The airfield is 19.8 km beyond the distance along its azimuth, but 89 km from the sector."""
    study = changed(
        UPLINK, site={"latitude": 39.24, "longitude": 8.87}, earth_station=SECTOR, system=["ALS"]
    )
    result = geokit.run(study | {"airfields": make_stations(latitude=34.7994, longitude=7.6298)})
    [row] = result.tables["airfields"].itertuples()
    corner = GEOD.fwd(8.87, 39.24, 190, 419_200)[:2]  # Table 2's distance, less the 100 km.
    apart_km = GEOD.inv(*corner, 7.6298, 34.7994)[2] / 1000
    assert (row.inside, row.ALS_clearance_km) == ("ALS", pytest.approx(apart_km - 100, abs=0.1))
    [shape] = result.layers["coordination_contours"].features.geometry
    assert shapely.contains_xy(shape, 7.6298, 34.7994)


@pytest.mark.parametrize(
    ("study", "latitude", "longitude", "buffer_km"),
    [
        (changed(UPLINK, earth_station=SECTOR), 39, 9, 100),
        (changed(UPLINK, earth_station=SECTOR), -16.8, 179.9, 500),
        (
            DOWNLINK
            | {
                "earth_station": {
                    "azimuth_deg": [0, 85, 90, 95],
                    "horizon_gain_dbi": [-10, -10, 29, -10],
                }
            },
            87,
            15,
            40,
        ),
    ],
)
def test_the_buffer_against_geodesics_to_every_aircraft(study, latitude, longitude, buffer_km):
    def run(from_airfield_km, **more):
        site = {"latitude": latitude, "longitude": longitude}
        system = [{"kind": "ALS", "from_airfield_km": from_airfield_km}]
        return geokit.run(changed(study, site=site, system=system) | more)

    def travel(azimuth_deg, distance_km):
        return GEOD.fwd(*np.broadcast_arrays(longitude, latitude, azimuth_deg, 1000 * distance_km))[
            :2
        ]

    paths = run(0).tables["distance_by_azimuth"]
    azimuth_deg = np.arange(0, 360, 0.1)
    aircraft = travel(
        azimuth_deg, np.interp(azimuth_deg, paths["azimuth_deg"], paths["ALS_km"], period=360)
    )

    def beyond_km(x, y):
        apart_m = GEOD.inv(*np.broadcast_arrays(x[:, None], y[:, None], *aircraft))[2]
        return apart_m.min(axis=1) / 1000 - buffer_km

    random, widest = np.random.default_rng(1), paths.loc[paths["ALS_km"].idxmax()]
    x, y = travel(
        widest["azimuth_deg"] + random.uniform(-50, 50, 60),
        widest["ALS_km"] + buffer_km * random.uniform(0.2, 1.2, 60),
    )
    result = run(buffer_km, airfields=make_stations(latitude=y, longitude=x))
    expected_km, listed = beyond_km(x, y), result.tables["airfields"].sort_index()
    np.testing.assert_allclose(listed["ALS_clearance_km"], expected_km, atol=0.1)
    [shape] = result.layers["coordination_contours"].features.geometry
    inside = list(expected_km < 0)
    assert list(listed["inside"] == "ALS") == list(shapely.contains_xy(shape, x, y)) == inside
    assert 5 < sum(inside) < 55
    edge = result.tables["distance_by_azimuth"][::12]
    assert np.abs(beyond_km(*travel(edge["azimuth_deg"], edge["ALS_km"]))).max() < 0.1


def test_a_satellite_that_passes_where_it_is_put_can_fail_lower_in_its_pass():
    beam = {"antenna": {"pattern": "S.465", "diameter_m": 3}, "aim": "site"}
    study = changed(DOWNLINK, satellite=SATELLITE | beam, grid={"cell_deg": 3})
    result = geokit.run(study)
    results = result.results
    assert result.conclusion.verdict == "not-compliant"
    weaker = geokit.run(changed(study, satellite={"eirp_dbw_per_mhz": 10}))
    assert weaker.conclusion.verdict == "coordination-required"
    assert results["margin_db"] == pytest.approx(-111 - 15 + 130.99, abs=0.01)
    # The mask is -127 up to an arrival of 20°, where the range is 2,121 km.
    assert results["pass_margin_db"] == pytest.approx(-127 - 15 + 137.52, abs=0.03)
