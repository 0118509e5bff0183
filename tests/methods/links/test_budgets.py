"""Budgets against figures worked by hand, and against `coordination`."""

import math

import numpy as np
import pandas as pd
import pytest

import geokit
from geokit.analysis import link_budgets, link_margins
from geokit.examples import find_example
from geokit.propagation import P452
from geokit.propagation.places import loss_to_places
from geokit.terrain import Terrain
from tests.methods.coordination.lists import GEOD, degrees_from
from tests.methods.links.registers import (
    HIGH_MHZ,
    HILLS,
    LOW_MHZ,
    MASKS,
    NOISE_DBW,
    free_space_db,
    link,
    pair,
    row_of,
    run,
    scattered,
    study,
)
from tests.notices import has
from tests.support import JODRELL, PRAGUE, SARDINIA, SARDINIA_TERRAIN, raster_around

# F.699 beyond 48°, for D/λ under 100: 10 − 10 log(D/λ), where 20 log(D/λ) = 40 − 7.7.
BACK_DBI = 10 - (40 - 7.7) / 2
IN_LINE = [link("Old", 20, 30)], [link("New", 0, 10)]


def test_two_links_in_line_against_a_budget_by_hand():
    more = {"Feeder loss (dB)": 1.5, "Rx threshold (dBm)": -72}
    result = run([link("Old", 20, 30, power=5, **more)], [link("New", 0, 10, **more)])
    # New A overshoots into the main beam of Old B, 30 km on.
    level_dbw = 10 - 30 - 1.5 + 40 - free_space_db(30, LOW_MHZ) + 40 - 1.5
    wanted_dbw = 5 - 30 - 1.5 + 40 - free_space_db(10, LOW_MHZ) + 40 - 1.5
    degradation_db = 10 * math.log10(1 + 10 ** ((level_dbw - NOISE_DBW) / 10))
    assert (level_dbw, wanted_dbw) == pytest.approx((-91.87, -87.33), abs=0.005)
    expected = {
        "wanted_level_dbw": wanted_dbw,
        "i_over_n_db": level_dbw - NOISE_DBW,
        "c_over_i_db": wanted_dbw - level_dbw,
        "threshold_degradation_db": degradation_db,
        "fade_margin_db": wanted_dbw + 102,
        "remaining_fade_margin_db": wanted_dbw + 102 - degradation_db,
    }
    found = row_of(result, "reception", "Old at end B")
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=0.01)
    margin_db = row_of(result, "receivers", "Old at end B")["margin_db"]
    assert margin_db == pytest.approx(NOISE_DBW - 10 - level_dbw, abs=0.011)
    by_hand = {
        ("Old at end B", "New at end A"): 5 - 33 + 80 - free_space_db(30, HIGH_MHZ),
        ("New at end B", "Old at end A"): 10 - 33 + 2 * BACK_DBI - free_space_db(10, HIGH_MHZ),
        ("Old at end A", "New at end B"): 5 - 33 + 2 * BACK_DBI - free_space_db(10, LOW_MHZ),
    }
    for ends, level_dbw in by_hand.items():
        assert pair(result, *ends)["long_term_interference_dbw"] == pytest.approx(
            level_dbw, abs=0.01
        )
    assert len(result.tables["pairs"]) == 4
    assert result.conclusion.verdict == "not-compliant"
    assert "The interference added at Old at end B exceeds" in result.answer


def test_nfd_from_both_masks():
    masks = {
        "emission": {"mask_offset_percent": [50, 50], "mask_db": [0, 40]},
        "criteria": {"filter_offset_percent": [50, 50], "filter_db": [0, 30]},
    }
    result = run(IN_LINE[0], [link("New", 0, 10, forth=LOW_MHZ + 28)], **masks)
    rejection_db = pair(result, "New at end A", "Old at end B")["rejection_db"]
    assert rejection_db == pytest.approx(-10 * math.log10(1e-4 + 1e-3), abs=0.01)


def nsma(path, *cuts):
    lines = ["GUNITS:,DBI/DBR", "MDGAIN:,40", "NOFREQ:,1", "PATFRE:,22500", f"NUMCUT:,{len(cuts)}"]
    for polarization, ahead_db, behind_db in cuts:
        lines += ["PATCUT:,AZ", f"POLARI:,{polarization}", f"-180,{behind_db}", f"-10,{behind_db}"]
        lines += [f"0,{ahead_db}", f"10,{behind_db}", f"180,{behind_db}"]
    path.write_text("\n".join([*lines, "ENDFIL:,EOF"]), "utf-8")
    return str(path)


@pytest.mark.parametrize(
    ("old", "new", "criteria", "ahead_db", "behind_db"),
    [
        ("both", "both", {}, 30 - 3.01, 6 - 3.01),
        ("both", "both", {"cross_polar_patterns": False}, 0, 0),
        ("both", "co-polar", {}, 0, 0),
        ("both", "co-polar", {"cross_polar_db": 20}, -10 * math.log10(0.011), 0),
        ("co-polar", "co-polar", {}, 0, 0),
        ("co-polar", "co-polar", {"cross_polar_db": 20}, 20, 0),
    ],
)
def test_cross_polar_discrimination(tmp_path, old, new, criteria, ahead_db, behind_db):
    co_polar = [("H/H", 0, -40), ("V/V", 0, -40)]
    files = {
        "co-polar": nsma(tmp_path / "co.adf", *co_polar),
        "both": nsma(tmp_path / "both.adf", *co_polar, ("H/V", -30, -50), ("V/H", -33, -46)),
    }
    existing = [link("Old", 20, 30, Pattern=files[old])]
    for pol, share in ("H", 1), ("V", 0), ("", 0):
        result = run(existing, [link("New", 0, 10, pol=pol, Pattern=files[new])], criteria=criteria)
        ends = ("New at end A", "Old at end B"), ("New at end B", "Old at end A")
        found = [pair(result, *each)["polarization_loss_db"] for each in ends]
        assert found == pytest.approx([share * ahead_db, share * behind_db], abs=0.01)


def test_pointing_and_clearance_on_a_slope_with_a_ridge(tmp_path):
    def ground_m(longitude, latitude):
        north_km = 111.23 * (latitude - PRAGUE["latitude"])
        return 1000 + 50 * north_km + 28 * (np.abs(north_km - 5) < 0.2) + 0 * longitude

    terrain = raster_around(tmp_path / "slope.tif", PRAGUE, ground_m, degrees=0.15, pixel=0.0005)
    result = run([link("Old", (3, 0), (3, 8))], IN_LINE[1], HILLS, terrain={"source": str(terrain)})
    up, down = result.tables["proposed_links"].to_dict("records")
    radius_km = 6371 * 157 / (157 - 42)
    for found, slope in (up, 0.05), (down, -0.05):
        elevation_deg = math.degrees(math.atan(slope - 10 / (2 * radius_km)))
        assert found["elevation_deg"] == pytest.approx(elevation_deg, abs=0.01)
    assert (up["azimuth_deg"] % 360, down["azimuth_deg"]) == (0, 180)
    clearance_m = 30 - 28 - 500 * 5 * 5 / radius_km
    fresnel_m = 17.31 * math.sqrt(5 * 5 / (10 * LOW_MHZ / 1000))
    assert up["clearance_m"] == pytest.approx(clearance_m, abs=0.1)
    assert up["fresnel_clearance_percent"] == pytest.approx(100 * clearance_m / fresnel_m, abs=2)
    assert has(result.warnings, "wanted-path-obstructed")


def test_a_pair_on_terrain_is_that_of_coordination():
    lists = [link("Old", (9, 12), (14, 21), JODRELL)], [link("New", (0, 0), (4, 6), JODRELL)]
    result = run(*lists, HILLS)
    reverse = run(*lists[::-1], HILLS)
    stations = {}
    for role, row, end, own, at in (
        ("transmitters", lists[1][0], "A", result, 0),
        ("receivers", lists[0][0], "B", reverse, 1),
    ):
        pointing = own.tables["proposed_links"].iloc[at][["azimuth_deg", "elevation_deg"]]
        place = {"latitude": row[f"Lat {end}"], "longitude": row[f"Lon {end}"], "height_m": 30}
        radio = {"frequency_ghz": LOW_MHZ / 1000, "bandwidth_mhz": 28, "gain_dbi": 40}
        stations[role] = pd.DataFrame([place | radio | dict(pointing) | {"pattern": "F.699"}])
    stations["transmitters"]["eirp_dbw"] = 20
    other = geokit.run(
        HILLS | stations | {"method": "coordination", "criteria": {"noise_figure_db": 6}}
    )
    [expected] = other.tables["pairs"].to_dict("records")
    found = pair(result, "New at end A", "Old at end B")
    assert set(expected) <= set(result.tables["pairs"])
    for name in ("long_term_loss_db", "receiver_elevation_deg", "transmitter_elevation_deg"):
        assert found[name] == pytest.approx(expected[name], abs=0.002)
    assert found["margin_db"] == pytest.approx(expected["margin_db"], abs=0.1)  # Rounded pointing.
    path = geokit.trace_path(
        study(*lists, HILLS), transmitter="New at end A", receiver="Old at end B"
    )
    assert path.budget["margin_db"] == found["margin_db"]
    assert path.by_mechanism["loss_db"] == pytest.approx(found["long_term_loss_db"], abs=0.002)


def test_skipping_weak_pairs_changes_no_margin(monkeypatch):
    *existing, proposed = scattered(60, 1, half_km=30)
    proposed["Tx power (dBm)"] = 45
    short = {"short_term_percent": 0.01, "short_term_max_i_over_n_db": 15}
    tables = MASKS | {"criteria": MASKS["criteria"] | short}
    found = run(existing, [proposed], HILLS, **tables)
    monkeypatch.setattr(link_budgets, "NEGLIGIBLE_DB", 300.0)
    monkeypatch.setattr(link_margins, "NEGLIGIBLE_DB", 300.0)
    every = run(existing, [proposed], HILLS, **tables)
    assert len(every.tables["pairs"]) > 50 + len(found.tables["pairs"])
    margins = [each.tables["receivers"].set_index("name")["margin_db"] for each in (found, every)]
    shares = [(10 ** (-each / 10)).to_dict() for each in margins]
    # What is skipped is 40 dB under the criterion, and a margin is rounded to 0.01 dB.
    assert shares[0] == pytest.approx(shares[1], abs=1e-4, rel=0.003)
    assert len(shares[0]) > 2
    kept = every.tables["pairs"].query("margin_db < 40").set_index(["transmitter", "receiver"])
    assert kept.index.isin(found.tables["pairs"].set_index(["transmitter", "receiver"]).index).all()


@pytest.mark.parametrize("frequency_ghz", [1.4, 8, 23, 38])
def test_no_path_has_less_loss_than_the_bound(frequency_ghz):
    terrain, draw = Terrain(SARDINIA_TERRAIN, **SARDINIA, radius_km=150), np.random.default_rng(1)
    distance_km = 150 * draw.random(1500) ** 3 + 0.05
    longitude, latitude = degrees_from(
        SARDINIA, draw.uniform(0, 360, 1500), distance_km.clip(0, 149)
    )
    places = {
        "latitude": latitude,
        "longitude": longitude,
        "far_height_m": 3000 ** draw.random(1500),
    }
    free_db = [free_space_db(each, 1000 * frequency_ghz) for each in distance_km.clip(0, 149)]
    for basis, percent in ("year", 50), ("year", 20), ("year", 0.001), ("worst-month", 1):
        model = P452(frequency_ghz=frequency_ghz, time_basis=basis)
        loss_db = loss_to_places(terrain, model, **places, site_height_m=60, time_percent=percent)
        least_db = free_db + model.least_gas_db_per_km * distance_km.clip(0, 149)
        assert 1 < (loss_db - least_db + model.under_free_space_db(percent)).min() < 8


def test_the_register_of_300_links(reference):
    path = reference.parent / "cases" / "jobs" / "links.toml"
    result = geokit.run(path)
    worst = result.tables["pairs"].sort_values("margin_db").iloc[0]
    assert worst["receiver"].startswith("L102")
    assert worst["margin_db"] == result.results["margin_db"] == pytest.approx(-4.7, abs=0.05)
    margins = result.tables["channels"].groupby("channel")["margin_db"]
    assert (margins.max()[:8] < 0).all()
    assert (margins.min()[8:] >= 19).all()


def test_the_example_shows_the_links_and_their_paths():
    result = geokit.run(find_example("links"))
    assert result.conclusion.verdict == "not-compliant"
    assert {"proposed", "fails"} <= set(result.layers["links"].features["kind"])
    [line] = result.layers["worst_path"].features.geometry
    worst = result.tables["pairs"].sort_values("margin_db").iloc[0]
    assert GEOD.geometry_length(line) / 1000 == pytest.approx(worst["distance_km"], abs=0.001)
    wanted, first, *_ = result.paths.values()
    level_dbw = result.tables["proposed_links"]["wanted_level_dbw"][0]
    assert wanted.budget["wanted_level_dbw"] == pytest.approx(level_dbw, abs=0.005)
    assert first.budget["margin_db"] == worst["margin_db"]
