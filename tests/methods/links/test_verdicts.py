"""The rule for existing interference, and all that must never pass."""

import math

import pytest

import geokit
from geokit.analysis import link_receivers
from geokit.errors import InputError
from tests.methods.links.registers import (
    HIGH_MHZ,
    HILLS,
    LOW_MHZ,
    MASKS,
    NOISE_DBW,
    free_space_db,
    link,
    row_of,
    run,
    study,
)
from tests.notices import has, only
from tests.support import PRAGUE, raster_around

VICTIM = link("Victim", 40, 50, back=None, power=-60)
FAR = link("Far", (300, 0), (300, 10), forth=18000, back=19010)


def aimed(name, north_km, share, **columns):
    """A one-way link in line with the victim, at which it causes a share of the criterion."""
    loss_db = free_space_db(50 - north_km, LOW_MHZ) - 80
    power_dbm = NOISE_DBW - 10 + 10 * math.log10(share) + loss_db + 30
    # Its own receiver is too noisy to be disturbed.
    noisy = {"Noise figure (dB)": 90}
    return link(name, north_km, north_km + 5, back=None, power=power_dbm, **noisy | columns)


@pytest.mark.parametrize(
    ("existing", "added", "percent", "allowed"),
    [
        (0.3, 0.6, 100, 0.7),
        (0.6, 0.6, 100, 0.4),
        (0.999, 0.02, 100, 0.01),
        (0.999, 0.005, 100, 0.01),
        (5, 0.5, 100, 1),
        (5, 2, 100, 1),
        (5, 0.5, 10, 0.1),
        (0.9999, 0.005, 0.1, 0.001),
    ],
)
def test_what_may_be_added(existing, added, percent, allowed):
    criteria = {"already_over_percent": percent}
    result = run([VICTIM, aimed("Old", 20, existing)], [aimed("New", 0, added)], criteria=criteria)
    found = row_of(result, "receivers", "Victim at end B")
    assert found["margin_db"] == pytest.approx(10 * math.log10(allowed / added), abs=0.011)
    assert found["long_term_existing_i_over_n_db"] == pytest.approx(
        10 * math.log10(existing) - 10, abs=0.01
    )
    assert found["already_over"] == (existing > 1) == has(result.warnings, "receivers-already-over")
    assert result.conclusion.verdict == ("compliant" if added < allowed else "not-compliant")
    assert result.results["margin_db"] == found["margin_db"]


def test_proposed_links_add_up_and_disturb_each_other():
    assert run([VICTIM], [aimed("One", 0, 0.6)]).conclusion.verdict == "compliant"
    both = run([VICTIM], [aimed("One", 0, 0.6), aimed("Two", 20, 0.6)])
    assert both.results["margin_db"] == pytest.approx(-10 * math.log10(1.2), abs=0.011)
    assert both.tables["pairs"]["turn_off"].sum() == 1
    mutual = run([FAR], [link("One", 0, 10), link("Two", 20, 30)])
    assert row_of(mutual, "receivers", "Two at end B")["verdict"] == "fails"


@pytest.mark.parametrize(
    ("other", "criteria"),
    [
        (VICTIM | {"Link": "The same again"}, {}),
        (link("On the mast", (0.02, 50), (9, 50), back=None), {"co_site_isolation_db": 60}),
        (link("No pattern", (30, 0), (40, 0), back=None, power=40, Pattern=None), {}),
    ],
)
def test_a_worst_case_does_not_show_that_a_victim_is_already_over(other, criteria):
    other = other | {"Noise figure (dB)": 90, "Tx power (dBm)": 40}
    result = run([VICTIM, other], [aimed("New", 0, 0.5)], criteria=criteria)
    found = row_of(result, "receivers", "Victim at end B")
    assert found["long_term_existing_i_over_n_db"] > -10
    assert (found["already_over"], found["verdict"]) == (False, "fails")


def test_existing_interference_that_is_not_known_leaves_only_the_least_allowance():
    mast = link("On the mast", 50, (9, 50), back=None, power=-80, **{"Noise figure (dB)": 90})
    for added, verdict in (0.5, "not-assessed"), (0.005, "compliant"):
        assert run([VICTIM, mast], [aimed("New", 0, added)]).conclusion.verdict == verdict


def test_receivers_beyond_the_most_that_are_summed_do_not_pass(monkeypatch):
    monkeypatch.setattr(link_receivers, "MOST_SUMMED", 0)
    second = link("Second", 140, 150, back=None, power=-60)
    for added, verdicts in (0.5, ["passes"] * 2), (2000, ["fails"] * 2), (2, ["fails", "passes"]):
        table = run([VICTIM, second], [aimed("New", 0, added)]).tables["receivers"]
        assert table["verdict"][:2].tolist() == verdicts
    deaf = second | {"Noise figure (dB)": 25}
    table = run([VICTIM, deaf], [aimed("New", 0, 500)]).tables["receivers"]
    assert table["verdict"][:2].tolist() == ["fails", "not assessed"]


def test_an_ideal_filter_shows_no_pass_unless_even_the_same_channel_would():
    def verdict(added, **tables):
        proposed = aimed("New", 0, added, forth=LOW_MHZ + 28)
        return run([VICTIM], [proposed], **tables).conclusion.verdict

    assert verdict(3) == verdict(3, emission=MASKS["emission"]) == "not-assessed"
    assert verdict(3, criteria=MASKS["criteria"]) == "not-assessed"
    assert verdict(3, **MASKS) == verdict(0.5) == "compliant"


def test_a_shared_site_needs_its_isolation_and_one_sense():
    def on_mast(forth, back, **criteria):
        proposed = link("New", 0, (-10, 0), forth=forth, back=back)
        tables = MASKS | {"criteria": MASKS["criteria"] | criteria}
        return run([link("Old", 0, 10)], [proposed], **tables)

    halves = LOW_MHZ + 280, HIGH_MHZ + 280
    assert on_mast(*halves).conclusion.verdict == "not-assessed"
    assert on_mast(*halves, co_site_isolation_db=80).conclusion.verdict == "compliant"
    assert on_mast(*halves, co_site_isolation_db=40).conclusion.verdict == "not-compliant"
    clash = on_mast(*halves[::-1], co_site_isolation_db=80)
    assert clash.conclusion.verdict == "not-assessed"
    assert clash.tables["high_low_clashes"].iloc[:, :2].to_numpy().tolist() == [
        ["New at end A", "Old at end A"],
        ["Old at end A", "New at end A"],
    ]
    assert on_mast(halves[1], None, co_site_isolation_db=80).results["high_low_clashes"] == 1
    assert on_mast(19010, 18000, co_site_isolation_db=80).conclusion.verdict == "compliant"


@pytest.mark.parametrize(
    ("old", "tables", "words"),
    [
        (link("Old", 60, 70), {}, "terrain is missing"),
        (link("Old", (0, 12), (0, 40)), {}, "terrain is missing"),
        (link("Old", 11, 14), {"criteria": {"max_distance_km": 0.5}}, "too long"),
        (
            link("Old", 11, 14, forth=72000, back=82000, power=-90),
            {"emission": {"aclr_db": 10}},
            "frequency",
        ),
    ],
)
def test_a_pair_with_no_path_is_not_assessed(tmp_path, old, tables, words):
    terrain = raster_around(tmp_path / "t.tif", PRAGUE, lambda x, y: 300 + 0 * x * y, degrees=0.15)
    result = run([old], [link("New", 0, 10)], HILLS, terrain={"source": str(terrain)}, **tables)
    assert result.conclusion.verdict == "not-assessed"
    assert words in only(result.warnings, "pairs-not-assessed")
    assert result.tables["pairs"]["margin_db"].isna().any()


def test_a_gap_between_two_links_matters_only_if_their_pair_might(tmp_path):
    def ground_m(longitude, latitude):
        return 300 + 0 * longitude - 10_299 * (abs(latitude - PRAGUE["latitude"] - 0.14) < 0.03)

    path = raster_around(tmp_path / "t.tif", PRAGUE, ground_m, degrees=0.3, nodata=-9999)
    tables = {"terrain": {"source": str(path)}}
    for power, verdict in (10, "not-assessed"), (-80, "compliant"):
        lists = [link("Old", 22, 30, power=power)], [link("New", 0, 10, power=power)]
        assert run(*lists, HILLS, **tables).conclusion.verdict == verdict
    with pytest.raises(InputError, match=r"proposed: New.*no heights"):
        geokit.check(study([FAR], [link("New", 0, 30)], HILLS, **tables))


def test_a_row_that_is_left_out_withholds_the_pass():
    tables = study(
        [FAR, FAR | {"Lat B": "?"}, FAR | {"Lat A": "?", "Lat B": "?"}], [link("New", 0, 10)]
    )
    tables["existing"] = {"source": tables["existing"], "skip_bad_rows": True}
    result = geokit.run(tables)
    assert (result.conclusion.verdict, result.results["skipped_rows"]) == ("not-assessed", 2)
    assert run([FAR], [link("New", 0, 10)]).conclusion.verdict == "compliant"


def test_a_register_in_other_units_or_far_away_is_remarked_on():
    slips = link("Old", 20, 30, forth=2207.8, back=2308.6), link("Old", 220, 230)
    for old in (link("Old", 20, 30), *slips):
        checked = geokit.check(study([old], [link("New", 0, 10)]))
        assert has(checked.warnings, "no-link-in-band") == (old in slips)


def test_a_short_reach_in_a_wide_register():
    existing = [VICTIM, aimed("Old", -400, 1e-3)]
    result = run(existing, [aimed("New", 0, 0.5)], criteria={"max_distance_km": 60})
    assert result.conclusion.verdict == "compliant"
    existing[1] = aimed("Old", -400, 0.6)
    result = run(existing, [aimed("New", 0, 0.5)], criteria={"max_distance_km": 60})
    assert result.conclusion.verdict == "not-assessed"
