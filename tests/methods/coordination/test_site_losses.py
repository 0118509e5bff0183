"""Clutter, feeder and shielding losses as columns of a list, and pointing by a satellite."""

import numpy as np
import pytest

import geokit
from geokit.errors import InputError
from geokit.terrain import Clutter
from tests.methods.coordination.lists import FREE_SPACE, HILLS, disc, free_space_db, placed
from tests.methods.coordination.test_pairs import study
from tests.notices import has, issued, only
from tests.support import PRAGUE, SARDINIA

# Only a model that uses terrain keeps its worst paths.
FLAT = FREE_SPACE | {"propagation": {"model": "P.526"}}
DISH = {"pattern": "S.465", "diameter_m": 3}
SMALL = {"terrain": "flat", "model": "P.525", "radius_km": 5, "cell_m": 250}


def asked(frame, **keys):
    return {"source": frame, "site_losses": True, **keys}


def budgets(transmitters, receivers=None, **criteria):
    with issued() as notices:
        found = geokit.link_budgets(
            transmitters,
            placed() if receivers is None else receivers,
            terrain="flat",
            model="P.525",
            criteria={"noise_temperature_k": 290, **criteria},
        )
    return found.sort_values(["receiver_number", "transmitter_number"]), notices


def median_clutter_db(distance_km, frequency_ghz=3.6):
    """P.2108-1 equations (3a) to (5a), at 50 % of locations."""
    long_db = -2 * np.log10(10 ** (-5 * np.log10(frequency_ghz) - 12.5) + 10**-16.5)
    short_db = 32.98 + 23.9 * np.log10(np.minimum(distance_km, 2)) + 3 * np.log10(frequency_ghz)
    return -5 * np.log10(10 ** (-0.2 * long_db) + 10 ** (-0.2 * short_db))


def test_each_loss_is_its_own_term():
    sent = placed(0, 10, eirp_dbw=40).assign(**{"Clutter loss (dB)": 11, "Shielding (dB)": 3})
    heard = placed().assign(
        **{"Rx clutter loss": 5, "Tx clutter loss": 40, "Site shielding (dB)": 7, "Cable loss": 2}
    )
    result = geokit.run(study(asked(sent), asked(heard), FLAT))
    terms = {
        "transmitter_clutter_loss_db": 11,
        "transmitter_shielding_loss_db": 3,
        "receiver_clutter_loss_db": 5,
        "receiver_shielding_loss_db": 7,
        "feeder_loss_db": 2,
    }
    [path] = result.paths.values()
    for found in (result.tables["pairs"].iloc[0], path.budget):
        assert {name: found[name] for name in terms} == terms
        level_dbw = 40 - found["long_term_loss_db"] - 28
        assert found["long_term_interference_dbw"] == pytest.approx(level_dbw, abs=0.01)
    assert not has(result.warnings, "clutter-counted-twice")


@pytest.mark.parametrize("header", ["clutter_loss_db", "Clutter loss (dB)", "shielding_loss_db"])
def test_no_loss_is_read_unasked(header):
    plain = placed(0, 10, eirp_dbw=20)
    found, notices = budgets(plain.assign(**{header: 20}))
    assert header in only(notices, "other-column-unread")
    assert found.drop(columns="geometry").equals(budgets(plain)[0].drop(columns="geometry"))


@pytest.mark.parametrize("header", ["Clutter", "Clutter height (m)", "Clutter (dB)", "Shielding"])
def test_a_header_that_may_mean_something_else_is_not_taken(header):
    found, _ = budgets(asked(placed(0, 10, eirp_dbw=20).assign(**{header: 20})))
    level_dbw = found["long_term_interference_dbw"].item()
    assert level_dbw == pytest.approx(20 - free_space_db(10), abs=0.01)


def test_a_rows_own_clutter_comes_before_a_default():
    sent = placed(0, [10, 10], eirp_dbw=20).assign(**{"Clutter loss": [0, None]})
    found, _ = budgets({"source": sent, "defaults": {"clutter_location_percent": 50}})
    assert list(found["transmitter_clutter_loss_db"]) == pytest.approx(
        [0, median_clutter_db(10)], abs=0.001
    )


@pytest.mark.parametrize(
    ("cells", "keys", "message"),
    [
        ({"clutter_loss_db": -3}, {}, "from 0 to 60"),
        ({"shielding_loss_db": 999}, {}, "from 0 to 60"),
        ({"clutter_location_percent": 90}, {}, "to 50"),
        ({"clutter_loss_db": 3, "clutter_location_percent": 50}, {}, "keep one"),
        ({"clutter_location_percent": 50, "frequency_ghz": 0.1}, {}, "0.5 to 67"),
        ({"Clutter (m)": 15}, {"columns": {"clutter_loss_db": "Clutter (m)"}}, "says m"),
        ({}, {"defaults": {"feeder_loss_db": 3}}, "already includes"),
    ],
)
def test_a_wrong_loss_is_refused(cells, keys, message):
    with pytest.raises(InputError, match=message):
        budgets(asked(placed(0, 10, eirp_dbw=20).assign(**cells), **keys))


def test_a_default_feeder_loss_is_taken_off_a_power_and_not_off_an_eirp():
    sent = placed(0, [10, 10], eirp_dbw=[20, np.nan], gain_dbi=10)
    sent["Transmitter power (dBW)"] = 10
    found, _ = budgets({"source": sent, "defaults": {"feeder_loss_db": 3}})
    assert list(found["eirp_towards_receiver_dbw"]) == [20, 17]


def test_statistical_clutter_keeps_to_its_distances():
    distance_km = np.array([0.2, 0.5, 1.5, 10])
    sent = asked(placed(0, distance_km, eirp_dbw=20).assign(clutter_location_percent=50))
    found, _ = budgets(sent, asked(placed().assign(clutter_location_percent=50)))
    both_db = found["transmitter_clutter_loss_db"] + found["receiver_clutter_loss_db"]
    assert list(both_db) == pytest.approx([0, 1, 2, 2] * median_clutter_db(distance_km), abs=0.002)


def test_antennas_on_one_site_have_no_shielding_between_them():
    heard = asked(placed().assign(shielding_loss_db=30))
    found, _ = budgets(placed(0, [0.02, 1], eirp_dbw=20), heard, co_site_isolation_db=40)
    assert list(found["receiver_shielding_loss_db"]) == [0, 30]


def test_the_bound_on_weak_pairs_counts_the_losses():
    sent = placed(0, [10, 10], eirp_dbw=-40).assign(shielding_loss_db=[0, 60])
    found, _ = budgets(asked(sent))
    assert list(found["transmitter_number"]) == [1]
    assert found.attrs["skipped"]["loss"] == 1


def test_maps_have_the_losses():
    losses = {"shielding_loss_db": 4, "clutter_location_percent": 50}
    far = placed(90, 3)
    with issued():
        levels, margins = (
            [draw(each).sample(far)[0] for each in (stations, asked(stations.assign(**losses)))]
            for stations, draw in (
                (placed(eirp_dbw=0), lambda each: geokit.level_map(each, height_m=10, **SMALL)),
                (
                    placed(noise_temperature_k=290),
                    lambda each: geokit.margin_map(each, eirp_dbw=0, height_m=10, **SMALL),
                ),
            )
        )
    assert levels[0] - levels[1] == pytest.approx(4 + median_clutter_db(3), abs=0.01)
    assert margins[1] - margins[0] == pytest.approx(4 + median_clutter_db(3), abs=0.01)


def test_an_areas_worst_point_has_the_losses():
    sent = placed(eirp_dbw=0, height_m=100).assign(shielding_loss_db=4, clutter_location_percent=50)
    result = geokit.run(
        FLAT
        | {
            "grid": {"radius_km": 5, "cell_m": 250},
            "transmitters": asked(sent),
            "threshold": {"power_dbw": -140, "height_m": 100},
            "protected_areas": {"source": disc("Park", 90, 2, 1)},
        }
    )
    [path] = result.paths.values()
    level_dbw = -free_space_db(1) - 4 - median_clutter_db(1)
    assert path.budget["power_dbw"] == pytest.approx(level_dbw, abs=0.02)
    assert path.budget["loss_db"] == pytest.approx(free_space_db(1), abs=0.02)
    assert (path.budget["transmitter_shielding_loss_db"], path.budget["conversion_db"]) == (4, 0)
    margin_db = result.tables["transmitters"]["margin_db"].item()
    assert margin_db == pytest.approx(-140 - level_dbw, abs=0.03)


def test_clutter_on_the_profile_too_gives_a_warning():
    town = disc("Town", 0, 2, 1, SARDINIA).assign(height_m=15)
    terrain = geokit.PreparedTerrain(HILLS["terrain"]["source"], clutter=Clutter(buildings=town))
    sent = placed(0, 2, SARDINIA, eirp_dbw=20, name="Urban").assign(clutter_loss_db=10)
    with issued() as notices:
        geokit.link_budgets(
            asked(sent), placed(site=SARDINIA, noise_temperature_k=290), terrain=terrain
        )
    assert "Urban" in only(notices, "clutter-counted-twice")


def test_clutter_on_the_profile_too_withholds_a_pass(tmp_path):
    disc("Town", 0, 2, 1, SARDINIA).assign(height_m=15).to_file(tmp_path / "town.geojson")
    sent = placed(0, 2, SARDINIA, eirp_dbw=-20, name="Urban").assign(clutter_loss_db=30)
    study = {
        "method": "coordination",
        "terrain": {"source": "flat", "clutter": {"buildings": str(tmp_path / "town.geojson")}},
        "propagation": {"model": "P.1812", "delta_n": 45, "n0": 325},
        "transmitters": asked(sent),
        "receivers": placed(site=SARDINIA, noise_temperature_k=290),
    }
    result = geokit.run(study)
    assert result.tables["receivers"]["verdict"].item() == "passes"
    assert result.conclusion.verdict == "not-assessed"


def look_angles_deg(latitude, east_deg):
    """On a sphere. `east_deg` is the satellite's longitude less the station's."""
    north, east = np.radians([latitude, east_deg])
    cosine = np.cos(north) * np.cos(east)
    elevation = np.arctan2(cosine - 6378.137 / 42_164.17, np.sqrt(1 - cosine**2))
    azimuth = np.arctan2(np.sin(east), -np.sin(north) * np.cos(east))
    return np.degrees(azimuth) % 360, np.degrees(elevation)


@pytest.mark.parametrize(
    ("latitude", "cell", "satellite_deg"),
    [(50, 60, 60), (50, "30°W", -30), (50, 330, -30), (-34, "28.2E", 28.2)],
)
def test_an_earth_station_points_at_its_satellite(latitude, cell, satellite_deg):
    site = {"latitude": latitude, "longitude": 14}
    azimuth_deg, elevation_deg = look_angles_deg(latitude, satellite_deg - 14)
    heard = placed(site=site, **DISH).assign(**{"Satellite longitude (deg)": cell})
    found, _ = budgets(placed(azimuth_deg + np.array([0, 20]), 1, site, eirp_dbw=20), heard)
    off_axis = np.arccos(np.cos(np.radians(elevation_deg)) * np.cos(np.radians([0, 20])))
    gain_dbi = np.maximum(32 - 25 * np.log10(np.degrees(off_axis)), -10)
    assert list(found["receiver_gain_dbi"]) == pytest.approx(gain_dbi, abs=0.03)


def test_a_header_may_say_that_its_longitudes_are_west():
    sent, heard = placed(230, 1, eirp_dbw=20), placed(**DISH)
    columns = {"satellite_longitude_deg": "Slot (W)"}
    west, _ = budgets(sent, {"source": heard.assign(**{"Slot (W)": 30}), "columns": columns})
    signed, _ = budgets(sent, heard.assign(satellite_longitude_deg=-30))
    assert west["receiver_gain_dbi"].item() == signed["receiver_gain_dbi"].item() > -10


def test_a_listed_pointing_that_agrees_with_the_satellite_is_kept():
    azimuth_deg, elevation_deg = look_angles_deg(PRAGUE["latitude"], 60 - PRAGUE["longitude"])
    heard = placed(**DISH, azimuth_deg=azimuth_deg, elevation_deg=elevation_deg + 0.5)
    sent = placed(azimuth_deg, 1, eirp_dbw=20)
    found, _ = budgets(sent, {"source": heard, "defaults": {"satellite_longitude_deg": 60}})
    assert found["margin_db"].item() == budgets(sent, heard)[0]["margin_db"].item()


@pytest.mark.parametrize(
    ("cells", "satellite_deg", "message"),
    [
        ({}, -100, "below its horizon"),
        ({"azimuth_deg": 230}, 60, "listed pointing"),
        ({"elevation_deg": 40}, 60, "listed pointing"),
    ],
)
def test_an_impossible_pointing_is_refused(cells, satellite_deg, message):
    heard = {
        "source": placed(**DISH, **cells),
        "defaults": {"satellite_longitude_deg": satellite_deg},
    }
    with pytest.raises(InputError, match=message):
        budgets(placed(0, 1, eirp_dbw=20), heard)
