"""What was not examined is no pass, and every column that could decide is used or refused."""

import pytest

import geokit
from geokit.export.symbols import symbols_for
from geokit.geo import make_stations
from tests.methods.coordination.lists import free_space_db, placed
from tests.methods.coordination.test_pairs import NOISE_DBW, study
from tests.notices import codes, has, only

# From 1 km, this gives an I/N of −20 dB.
QUIET_DBW = NOISE_DBW - 20 + free_space_db(1)
QUIET = placed(0, 1, eirp_dbw=QUIET_DBW)


def verdicts(result):
    return [list(result.tables[name]["verdict"]) for name in ("transmitters", "receivers")]


def test_a_link_on_a_mast_that_has_a_receiver(reference):
    link = {"frequency_ghz": 22.078, "bandwidth_mhz": 28, "pattern": "F.699"}
    mast = {"latitude": 53.43, "longitude": -2.4}
    sending = placed(site=mast, height_m=35, eirp_dbw=24.3, gain_dbi=35.3, azimuth_deg=53, **link)
    own = {
        "threshold_dbw": [None, -160],
        "sensitivity_dbw": [None, -110],
        "protection_ratio_db": [None, 40],
        "Feeder loss (dB)": [None, 3],
    }
    hearing = make_stations(
        latitude=[53.43, 53.47],
        longitude=[-2.4, -2.31],
        name=["SameMast", "Strict"],
        height_m=[30, 35],
        azimuth_deg=[70, 53],
        **link | own | {"gain_dbi": 40.5, "noise_figure_db": 6},
    )
    result = geokit.run(
        study(
            sending,
            hearing,
            terrain={"source": str(reference / "terrain/jodrell_os50_bng_200m.tif")},
            propagation={"model": "P.452", "time_percent": 20, "delta_n": 42, "n0": 324},
        )
    )
    assert verdicts(result) == [["fails"], ["not assessed", "fails"]]
    assert result.results["receivers_not_assessed"] == 1
    assert "1 of 2 receivers is not assessed" in result.answer
    strict = result.tables["receivers"].iloc[1]
    assert (strict["criterion"], strict["long_term_limit_dbw"]) == ("threshold", -160)
    # 24.17 dBW, less 137.46 dB of path loss, 6.4 dB behind the dish and 3 dB in the feeder.
    assert strict["long_term_margin_db"] == pytest.approx(-160 + 122.69, abs=0.02)
    looks = symbols_for(result.layers, 0.5)["receivers"].classes
    assert {each.name: each.colour == "#ffffff" for each in looks} == {
        "fails": False,
        "not assessed": True,
    }


@pytest.mark.parametrize(
    ("apart_m", "eirp_dbw", "criteria", "verdict"),
    [
        (0, -150, {}, "not assessed"),
        (5, -150, {}, "not assessed"),
        (45, -150, {}, "not assessed"),
        (55, -150, {}, "passes"),
        (45, -150, {"co_site_distance_m": 10}, "passes"),
        (5, 0, {}, "fails"),
        # The limit is −148.6 dBW.
        (0, -50, {"co_site_isolation_db": 99}, "passes"),
        (0, -50, {"co_site_isolation_db": 98}, "fails"),
        (45, -80, {"co_site_isolation_db": 60}, "fails"),
        (45, -50, {"co_site_isolation_db": 120}, "fails"),  # The path has only 77 dB.
    ],
)
def test_stations_that_share_a_site(apart_m, eirp_dbw, criteria, verdict):
    result = geokit.run(study(placed(0, apart_m / 1000, eirp_dbw=eirp_dbw), criteria=criteria))
    assert verdicts(result) == [[verdict], [verdict]]
    left_open = verdict == "not assessed"
    assert result.results["receivers_not_assessed"] == left_open
    assert result.results["transmitters_not_assessed"] == left_open
    assert (result.conclusion.verdict == "not-assessed") == left_open


def test_an_isolation_is_between_ports():
    sending, hearing = placed(eirp_dbw=20, gain_dbi=30), placed(gain_dbi=40, feeder_loss_db=2)
    result = geokit.run(study(sending, hearing, criteria={"co_site_isolation_db": 80}))
    assert list(result.tables["pairs"]["long_term_interference_dbw"]) == [20 - 30 - 80 - 2]
    assert result.layers["links"].features.empty


@pytest.mark.parametrize(("frequency_ghz", "verdict"), [(3.61, "not assessed"), (18, "passes")])
def test_another_channel_on_the_same_mast(frequency_ghz, verdict):
    result = geokit.run(study(placed(eirp_dbw=30, frequency_ghz=frequency_ghz)))
    assert verdicts(result) == [[verdict], [verdict]]
    assert has(result.warnings, "no-pair-in-band")


def test_a_receiver_that_fails_is_not_saved_by_an_open_pair():
    result = geokit.run(study(placed(0, [0, 1], eirp_dbw=0)))
    assert verdicts(result) == [["not assessed", "fails"], ["fails"]]


@pytest.mark.parametrize(
    ("columns", "defaults", "criterion", "limit_dbw"),
    [
        ({"threshold_dbw": -140}, {}, "long-term I/N", NOISE_DBW - 10),
        ({"Interference threshold (dBm)": -130}, {}, "threshold", -160),
        ({}, {"threshold_dbm": -130}, "threshold", -160),
        ({"Rx sensitivity (dBm)": -95, "C/I (dB)": 30}, {}, "C/I", -155),
        ({"sensitivity_dbw": -125}, {"protection_ratio_db": 30}, "C/I", -155),
        ({"sensitivity_dbw": -155}, {}, "C/I", -155),
        ({"wanted_level_dbm": -90, "Protection ratio": 45, "threshold_dbw": -160}, {}, "C/I", -165),
        ({"Max I/N (dB)": -25}, {}, "long-term I/N", NOISE_DBW - 25),
        ({"Tsys (K)": 10}, {}, "long-term I/N", NOISE_DBW - 20),
    ],
)
def test_the_strictest_criterion_decides(columns, defaults, criterion, limit_dbw):
    result = geokit.run(study(QUIET, {"source": placed(**columns), "defaults": defaults}))
    [receiver], [pair] = (result.tables[name].itertuples() for name in ("receivers", "pairs"))
    assert receiver.criterion == pair.criterion == criterion
    assert receiver.long_term_limit_dbw == pytest.approx(limit_dbw, abs=0.01)
    assert pair.margin_db == pytest.approx(limit_dbw - (NOISE_DBW - 20), abs=0.02)


def test_a_strict_threshold_keeps_a_faint_pair_from_being_skipped():
    result = geokit.run(study(QUIET.assign(eirp_dbw=QUIET_DBW - 60), placed(threshold_dbw=-230)))
    assert verdicts(result) == [["fails"], ["fails"]]


@pytest.mark.parametrize(
    ("header", "column"),
    [
        ("Threshold", "threshold_dbw"),
        ("Threshold (dBW/MHz)", "threshold_dbw"),
        ("I/N (dB)", "long_term_max_i_over_n_db"),
        ("Selectivity", "acs_db"),
        ("T/I (dB)", "protection_ratio_db"),
        ("Noise floor (dBm)", "noise_dbw"),
    ],
)
def test_a_column_in_doubt_is_refused_until_it_is_left_unread(header, column):
    hearing = placed(**{header: -160})
    with pytest.raises(geokit.InputError, match=rf"columns\.{column}") as refusal:
        geokit.check(study(QUIET, hearing))
    assert f'"{header}"' in str(refusal.value)
    result = geokit.run(study(QUIET, {"source": hearing, "unread": [header]}))
    assert (verdicts(result), result.warnings) == ([["passes"], ["passes"]], [])


def test_a_column_in_doubt_may_be_named_or_empty():
    named = {"source": placed(Threshold=-160), "columns": {"threshold_dbw": "Threshold"}}
    assert geokit.run(study(QUIET, named)).results["receivers_failing"] == 1
    assert geokit.run(study(QUIET, placed(Threshold="n/a"))).warnings == []
    with pytest.raises(geokit.InputError, match="both columns and unread"):
        geokit.check(study(QUIET, named | {"unread": ["Threshold"]}))
    with pytest.raises(geokit.InputError, match='no columns "Limit", which unread names'):
        geokit.check(study(QUIET, named | {"unread": ["Limit"]}))


def test_a_protection_ratio_needs_a_wanted_level():
    hearing = placed(**{"C/I": 30})
    with pytest.raises(geokit.InputError, match=r'set columns\.protection_ratio_db to ""'):
        geokit.check(study(QUIET, hearing))
    unread = {"source": hearing, "columns": {"protection_ratio_db": ""}}
    assert geokit.run(study(QUIET, unread)).warnings == []


def test_a_transmitters_further_columns():
    sending = QUIET.assign(**{"Duty cycle (%)": 10, "Feeder loss (dB)": 3})
    peak, mean = (geokit.run(study(sending, emission={"power": each})) for each in ("peak", "mean"))
    margins_db = [each.tables["pairs"]["margin_db"][0] for each in (peak, mean)]
    assert margins_db == pytest.approx([10, 20], abs=0.02)
    assert (codes(peak.warnings), mean.warnings) == (["duty-cycle-unread"], [])
    assert '"Duty cycle (%)"' in peak.warnings[0].sentence
    assert '"Feeder loss (dB)"' in only(peak.assumptions, "feeder-loss-in-eirp")
    with pytest.raises(geokit.InputError, match=r"Spurious \(dBm\)"):
        geokit.check(study(QUIET.assign(**{"Spurious (dBm)": -30})))
