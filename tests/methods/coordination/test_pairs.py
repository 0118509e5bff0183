"""Transmitters against receivers: budgets worked by hand, closed forms, and skipping."""

import numpy as np
import pandas as pd
import pytest
import shapely

import geokit
from geokit.analysis import link_budgets as pairs_module
from tests.methods.coordination.lists import (
    FREE_SPACE,
    HILLS,
    degrees_from,
    disc,
    free_space_db,
    placed,
    scattered,
)
from tests.notices import codes, find, has, only
from tests.support import LOSS_STUDY, PRAGUE, SARDINIA, changed

NOISE_DBW = -228.599 + 20 + 70  # 100 K in 10 MHz


def study(transmitters, receivers=None, base=FREE_SPACE, /, **tables):
    receivers = placed() if receivers is None else receivers
    lists = {"transmitters": transmitters, "receivers": receivers}
    return changed(base | lists | {"criteria": {"noise_temperature_k": 100}}, **tables)


@pytest.mark.parametrize("model", ["P.452", "P.526"])
def test_one_pair_against_the_single_path_and_a_budget_by_hand(model):
    timed = model == "P.452"
    propagation = HILLS["propagation"] if timed else {"model": model}
    sending = placed(200, 31, SARDINIA, height_m=25, eirp_dbw=20, bandwidth_mhz=40)
    dish = {"pattern": "S.465", "diameter_m": 4.5, "azimuth_deg": 180, "elevation_deg": 25}
    hearing = placed(site=SARDINIA, height_m=35, **dish)
    short = {"short_term_max_i_over_n_db": 0, "short_term_percent": 0.01} if timed else {}
    tables = study(sending, hearing, HILLS | {"propagation": propagation}, criteria=short)
    [pair] = geokit.run(tables).tables["pairs"].itertuples()

    single = LOSS_STUDY | {"propagation": propagation | {"frequency_ghz": 3.6}}
    end = {"latitude": sending.geometry.y[0], "longitude": sending.geometry.x[0], "height_m": 25}
    single = changed(single, grid={"cell_m": 1000})
    path = geokit.trace_path(single, **end)
    # The dish looks at the highest thing on the path, as the profile's own points show.
    back = path.profile[::-1]
    along_m = 1000 * (back["distance_km"].max() - back["distance_km"].to_numpy())
    tops_m = back["ground_m"].to_numpy() + np.r_[35, np.zeros(len(back) - 2), 25]
    slopes = (tops_m - tops_m[0])[1:] / along_m[1:] - along_m[
        1:
    ] / 2000 / path.effective_earth_radius_km
    up, pointing = np.arctan(slopes.max()), np.radians(25)
    cosine = np.sin(up) * np.sin(pointing) + np.cos(up) * np.cos(pointing) * np.cos(np.radians(20))
    gain_dbi = 32 - 25 * np.log10(np.degrees(np.arccos(cosine)))
    sent_db = 20 - 10 * np.log10(40 / 10) + gain_dbi - NOISE_DBW

    assert pair.long_term_loss_db == pytest.approx(path.by_mechanism["loss_db"], abs=0.001)
    long_db = sent_db - path.by_mechanism["loss_db"]
    assert pair.long_term_i_over_n_db == pytest.approx(long_db, abs=0.01)
    margin_db = -10 - long_db
    if timed:
        rare = geokit.trace_path(changed(single, propagation={"time_percent": 0.01}), **end)
        short_db = sent_db - rare.by_mechanism["loss_db"]
        assert pair.short_term_i_over_n_db == pytest.approx(short_db, abs=0.01)
        margin_db = min(margin_db, -short_db)
    assert pair.margin_db == pytest.approx(margin_db, abs=0.011)
    assert (pair.distance_km, pair.receiver_azimuth_deg) == (31, 200)


def test_a_transmitters_pattern_is_read_towards_the_receiver():
    sector = {"pattern": "F.1336 sector (azimuth_beamwidth_deg=60)", "gain_dbi": 17}
    # All stand to the north, so the receiver is to their south.
    sending = placed(0, [1, 1, 1], eirp_dbw=30, azimuth_deg=[180, 210, 0], **sector)
    table = geokit.run(study(sending)).tables["pairs"].sort_values("transmitter_number")
    facing, half_beam, behind = table["eirp_towards_receiver_dbw"]
    assert (facing, half_beam) == pytest.approx((30, 27), abs=0.02)
    assert behind < 10


@pytest.mark.parametrize(
    ("watts", "spread_mhz", "per_km2", "printed"),
    [(0.003, 24, 2.8, -182.4), (0.02, 27, 2.8, -174.7), (1, 111, 0.56, -170.9)],
)
def test_a_ring_of_emitters_against_sa1154(watts, spread_mhz, per_km2, printed):
    """Annex 1, §5.2: from 1 to 10 km at 2245 MHz, in dB(W/Hz)."""
    ring = disc("Ring", 0, 0, 10).difference(disc("Hole", 0, 0, 1)).to_frame("geometry")
    band = {"frequency_ghz": 2.245, "bandwidth_mhz": spread_mhz}
    deployment = {"area": ring, "block_km": 0.2, "transmitters_per_km2": per_km2, "height_m": 10}
    deployment |= band | {"eirp_dbw": 10 * np.log10(watts)}
    tables = study(None, placed(**band), deployment=[deployment])
    [receiver] = geokit.run(tables).tables["receivers"].itertuples()
    found = receiver.long_term_i_over_n_db + receiver.noise_dbw - 10 * np.log10(spread_mhz * 1e6)
    exact = per_km2 * 1e-6 * watts * 299_792_458**2 * np.log(10)
    exact /= 8 * np.pi * 2.245e9**2 * spread_mhz * 1e6
    assert found == pytest.approx(10 * np.log10(exact), abs=0.03)
    assert found == pytest.approx(printed, abs=0.1)


def test_remedies_work_when_they_are_applied():
    eirp_dbw = free_space_db(5) + NOISE_DBW + np.array([-4, -12, -13, -14, -15, -30])
    sending = placed(np.arange(6) * 60, 5, eirp_dbw=eirp_dbw, name=list("ABCDEF"))
    result = geokit.run(study(sending))
    [receiver] = result.tables["receivers"].itertuples()
    # Of the limit, C to F take 0.50, 0.40, 0.32 and 0.01: too much, so three must go.
    assert (receiver.verdict, receiver.turn_off) == ("fails", "A, B, C")
    assert receiver.worst_transmitters == "A, B, C"
    cuts_db = result.tables["transmitters"]["reduction_db"]
    assert list(cuts_db) == pytest.approx([6, 0, 0, 0, 0, 0], abs=0.011)
    assert geokit.run(study(sending[3:])).results["receivers_failing"] == 0
    quieter = geokit.run(study(sending.assign(eirp_dbw=eirp_dbw - cuts_db)))
    assert (quieter.results["transmitters_failing"], quieter.results["receivers_failing"]) == (0, 1)
    lines = result.layers["links"].features
    assert list(lines["transmitter"]) == list("EDCBA")
    ends = shapely.get_coordinates(lines.geometry.iloc[-1])[[0, -1]]
    assert ends == pytest.approx(np.transpose(degrees_from(PRAGUE, 0, [5, 0])), abs=1e-6)


def test_skipping_changes_no_verdict(monkeypatch):
    random = np.random.default_rng(3)
    channels = {"frequency_ghz": random.choice([3.6, 3.605, 3.62, 3.7], 300)}
    sending = scattered(300, 1, 80, eirp_dbw=random.uniform(-110, 20, 300), **channels)
    hearing = scattered(8, 2, frequency_ghz=[3.6, 3.62] * 4, gain_dbi=5)
    short = {"short_term_max_i_over_n_db": 5, "short_term_percent": 0.001}
    tables = study(sending, hearing, HILLS, criteria=short)
    quick = geokit.run(tables)
    monkeypatch.setattr(pairs_module, "NEGLIGIBLE_DB", 1000.0)
    # With a floor 500 dB down, no pair is apart in frequency either.
    floor = {"mask_offset_percent": [50, 50], "mask_db": [0, 500]}
    whole = geokit.run(tables | {"emission": floor})

    skipped = quick.results["pairs_skipped"]
    assert min(skipped["frequency"], skipped["loss"]) > 100
    assert quick.results["pairs"] + sum(skipped.values()) == whole.results["pairs"] == 2400
    assert f"{skipped['frequency']:,} skipped by frequency" in quick.settings["Pairs"]
    assert set(quick.tables["receivers"]["verdict"]) == {"passes", "fails"}
    for name, columns in {"receivers": ["turn_off"], "transmitters": ["reduction_db"]}.items():
        same = ["verdict", *columns]
        pd.testing.assert_frame_equal(quick.tables[name][same], whole.tables[name][same])
    every = whole.tables["pairs"]
    bound_db = free_space_db(every["distance_km"]) - pairs_module.UNDER_FREE_SPACE_DB
    assert (every["short_term_loss_db"] > bound_db).all()


def test_the_bound_on_loss_holds_in_a_duct_over_the_sea():
    sending = placed(0, np.geomspace(0.01, 900, 60), eirp_dbw=60, height_m=[5, 300, 3000] * 20)
    for frequency_ghz in (0.1, 1, 10):
        tables = study(
            sending.assign(frequency_ghz=frequency_ghz),
            placed(height_m=100, frequency_ghz=frequency_ghz),
            HILLS | {"terrain": {"source": "flat", "zones": "sea"}},
            propagation={"time_percent": 0.001, "delta_n": 80},
        )
        every = geokit.run(tables).tables["pairs"]
        under_db = free_space_db(every["distance_km"], frequency_ghz) - every["long_term_loss_db"]
        assert 10 < under_db.max() < pairs_module.UNDER_FREE_SPACE_DB


@pytest.mark.parametrize(
    ("emission", "expected_db"),
    [
        ({}, [0, 3.01]),
        ({"mask_offset_percent": [50, 150], "mask_db": [30, 30]}, [0, 3.006, 30]),
        # A quarter of the roll-off is lost even on tune.
        ({"roll_off": 0.2}, [0.223, 3.979]),
    ],
)
def test_off_tune_rejection(emission, expected_db):
    sending = placed(0, [1, 1, 1], eirp_dbw=0, frequency_ghz=[3.6, 3.605, 3.61])
    table = geokit.run(study(sending, emission=emission)).tables["pairs"]
    assert list(table["rejection_db"][table["rejection_db"] < 99]) == pytest.approx(
        expected_db, abs=0.002
    )


def test_polarization_counts_only_between_main_beams():
    sector = {"pattern": "F.1336 sector (azimuth_beamwidth_deg=60)", "gain_dbi": 17}
    sent = {"Polarisation": ["H", "V", "RHCP", "", "V"], "azimuth_deg": [180] * 4 + [90]}
    sending = placed(0, [1] * 5, eirp_dbw=0, **sector, **sent)
    tables = study(sending, placed(polarization="horizontal"), criteria={"cross_polar_db": 20})
    table = geokit.run(tables).tables["pairs"].sort_values("transmitter_number")
    assert list(table["polarization_loss_db"]) == [0, 20, 3, 0, 0]


def test_a_receivers_own_columns_come_first():
    own = {
        "noise_dbw": [-120, None, None, None],
        "Noise temperature (K)": [None, 1000, None, None],
        "noise_figure_db": [None, None, 3, None],
        "long_term_max_i_over_n_db": [None, None, None, -6],
        "Tsys": 5,
    }
    result = geokit.run(study(placed(0, 1, eirp_dbw=0), placed(90, [1, 2, 3, 4], **own)))
    table = result.tables["receivers"]
    expected = [-120, NOISE_DBW + 10, NOISE_DBW + 10 * np.log10(2.9) + 3, NOISE_DBW]
    assert list(table["noise_dbw"]) == pytest.approx(expected, abs=0.01)
    limits_db = table["long_term_i_over_n_db"] + table["long_term_margin_db"]
    assert list(limits_db) == pytest.approx([-10, -10, -10, -6], abs=0.02)
    assert codes(result.warnings) == ["deciding-column-unread"]
    assert '"Tsys"' in result.warnings[0].sentence


def test_what_was_not_examined_is_never_a_plain_pass():
    sending = placed(0, [0, 50, 2], eirp_dbw=[0, 30, 30], name=["Mast", "Far", "Own"])
    hearing = placed(wanted_transmitter="Own")
    result = geokit.run(study(sending, hearing, criteria={"max_distance_km": 20}))
    doubtful = "not assessed"
    assert list(result.tables["receivers"]["verdict"]) == [doubtful]
    assert list(result.tables["transmitters"]["verdict"]) == [doubtful, doubtful, "passes"]
    assert codes(result.warnings) == ["pairs-not-assessed"] * 2
    assert list(result.tables["receivers"]["pairs_not_examined"]) == [2]
    found = result.results
    assert (found["transmitters_not_assessed"], found["receivers_not_assessed"]) == (2, 1)
    assert has(result.assumptions, "not-appendix-7")


def test_a_pair_across_the_antimeridian(tmp_path):
    site = {"latitude": -16.8, "longitude": 179.95}
    result = geokit.run(study(placed(90, 30, site, eirp_dbw=0), placed(site=site)))
    [line] = result.layers["links"].features.geometry
    assert len(line.geoms) == 2
    assert line.length < 0.3
    assert "map.png" in [path.name for path in geokit.write(result, tmp_path).files]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"criteria": {"noise_temperature_k": None}}, "The noise is not known for"),
        ({"receivers": None, "criteria": None}, r"needs \[receivers\], \[threshold\] or both"),
        ({"transmitters": None}, "transmitters is missing"),
        ({"transmitters": placed(0, 1)}, "eirp_dbw"),
        ({"borders": {}}, r"borders needs \[threshold\]"),
        ({"propagation": {"frequency_ghz": 1}}, "comes from each station"),
        ({"criteria": {"short_term_percent": 1}}, "go together"),
        ({"criteria": {"short_term_percent": 1, "short_term_max_i_over_n_db": 0}}, "no effect"),
        ({"receivers": placed(wanted_transmitter="Nobody")}, "names no transmitter: Nobody"),
        ({"receivers": placed(noise_figure_db="low")}, '"low" under "noise_figure_db"'),
        ({"receivers": placed(noise_dbw=130)}, "not a number from -300 to -1"),
        ({"receivers": placed(noise_temperature_k="1,200")}, "depends on the decimal mark"),
        (
            {
                "transmitters": None,
                "new_transmitter": {"eirp_dbw": 0, "height_m": 5},
                "criteria": {"max_distance_km": 9},
            },
            "max_distance_km has no effect",
        ),
        ({"emission": {"mask_offset_percent": [50], "mask_db": [-30]}}, "none is negative"),
        (
            {"receivers": placed(polarization="Z"), "criteria": {"cross_polar_db": 9}},
            'polarization "Z"',
        ),
    ],
)
def test_mistakes_are_named(tables, message):
    frames = {key: each for key, each in tables.items() if isinstance(each, pd.DataFrame)}
    rest = {key: each for key, each in tables.items() if key not in frames}
    with pytest.raises(geokit.InputError, match=message):
        geokit.check(study(placed(0, 1, eirp_dbw=0), **rest) | frames)


def test_namesakes_are_told_apart_and_only_one_is_wanted():
    sending = placed(0, [1, 2], eirp_dbw=0, name="Hill", frequency_ghz=[3.6, 3.605])
    hearing = placed(wanted_transmitter="Hill")
    result = geokit.run(study(sending, hearing))
    assert list(result.tables["receivers"]["turn_off"]) == ["Hill (no. 2)"]
    assert list(result.tables["transmitters"]["name"]) == ["Hill (no. 1)", "Hill (no. 2)"]
    alike = sending.assign(frequency_ghz=3.6)
    with pytest.raises(geokit.InputError, match=r'Write it like "Hill \(no. 1\)"'):
        geokit.check(study(alike, hearing))
    chosen = geokit.run(study(alike, placed(wanted_transmitter="Hill (no. 2)")))
    assert list(chosen.tables["pairs"]["transmitter_number"]) == [1]


def test_a_mask_that_slopes_within_the_channel_loses_no_power():
    sending, mask = placed(0, 1, eirp_dbw=0), {"mask_db": [0, 20, 60]}
    sloping = study(sending, emission=mask | {"mask_offset_percent": [20, 50, 150]})
    assert list(geokit.run(sloping).tables["pairs"]["rejection_db"]) == [0]
    with pytest.raises(geokit.InputError, match="the channel's edge is 50"):
        geokit.check(study(sending, emission=mask | {"mask_offset_percent": [0.2, 0.5, 1.5]}))


def test_a_tilt_with_no_azimuth_favours_no_side():
    omni = {"pattern": "F.1336 omni", "gain_dbi": 12, "elevation_deg": -6}
    result = geokit.run(study(placed([0, 90], 1, eirp_dbw=0, **omni)))
    assert list(result.tables["pairs"]["eirp_towards_receiver_dbw"]) == [0, 0]
    assert "transmitters" in only(result.warnings, "no-azimuth")


def test_a_receivers_pattern_by_bearing_stands_under_its_gain():
    losses = {str(bearing): 20 * (bearing > 0) for bearing in range(0, 360, 45)}
    hearing = {"source": placed(gain_dbi=15, **losses), "units": {"pattern": "loss_db"}}
    table = geokit.run(study(placed([0, 180], 1, eirp_dbw=0), hearing)).tables["pairs"]
    assert list(table["receiver_gain_dbi"]) == pytest.approx([15, -5], abs=0.01)


@pytest.mark.parametrize(
    ("columns", "code", "named"),
    [
        ({"diameter_m": 4}, "no-pattern", "Row 1"),
        ({"Dish diameter (cm)": 60}, "diameter-unread", '"Dish diameter (cm)"'),
    ],
)
def test_a_dish_that_goes_unused_is_named(columns, code, named):
    [found] = geokit.run(study(placed(0, 1, eirp_dbw=0), placed(**columns))).warnings
    assert found.code == code
    assert named in found


def test_a_temperature_heeds_the_lists_decimal_mark():
    hearing = {"source": placed(noise_temperature_k="1,000"), "decimal_mark": "."}
    result = geokit.run(study(placed(0, 1, eirp_dbw=0), hearing, criteria={"cross_polar_db": 9}))
    assert list(result.tables["receivers"]["noise_dbw"]) == pytest.approx(
        [NOISE_DBW + 10], abs=0.01
    )
    assert len(find(result.warnings, "no-polarization")) == 2  # One for each list.


def test_a_row_of_units_may_repeat_the_headers_unit(tmp_path):
    (listed := tmp_path / "receivers.csv").write_text(
        "name,latitude,longitude,height_m,frequency_ghz,bandwidth_mhz,noise_dbw\n"
        ",deg,deg,m,GHz,MHz,dBW\nDish,50,14,10,3.6,10,-120\n"
    )
    table = geokit.run(study(placed(eirp_dbw=0), listed)).tables["receivers"]
    assert list(table["noise_dbw"]) == [-120]


def test_the_level_found_is_not_read_back_as_the_limit():
    sending = placed(0, 5, eirp_dbw=0)
    first = geokit.run(study(sending)).layers["receivers"].features
    again = geokit.run(study(sending, first))
    [margin_db] = again.tables["receivers"]["long_term_margin_db"]
    assert margin_db == pytest.approx(first["long_term_margin_db"][0], abs=0.02)
    assert margin_db < -20
    unread = find(again.warnings, "deciding-column-unread")
    assert any('"long_term_i_over_n_db"' in each.sentence for each in unread)
