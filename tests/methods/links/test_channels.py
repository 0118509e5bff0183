"""The rows of a scan against runs of their own."""

import numpy as np
import pytest

import geokit
from geokit.errors import InputError
from tests.methods.links.registers import (
    FREE_SPACE,
    HILLS,
    MASKS,
    NOISE_DBW,
    PLAN,
    free_space_db,
    link,
    run,
    scattered,
    study,
)

WORDS = {"compliant": "passes", "not-compliant": "fails", "not-assessed": "not assessed"}
TABLES = MASKS | {"criteria": MASKS["criteria"] | {"cross_polar_db": 20}}


def moved(proposed, row, power_dbm=None):
    halves = [row["lower_frequency_mhz"], row["upper_frequency_mhz"]]
    if proposed["Freq A-B (MHz)"] > proposed["Freq B-A (MHz)"]:
        halves.reverse()
    changes = dict(zip(["Freq A-B (MHz)", "Freq B-A (MHz)"], halves, strict=True))
    changes["Polarization"] = row["polarization"]
    return proposed | changes | ({} if power_dbm is None else {"Tx power (dBm)": power_dbm})


@pytest.mark.parametrize(("base", "half_km", "others"), [(HILLS, 15, 0), (FREE_SPACE, 40, 1)])
def test_the_best_and_the_worst_channel_against_runs_on_them(base, half_km, others):
    scanned, *rest = scattered(25, 9, half_km)
    fixed, existing = rest[:others], rest[others:]
    plan = PLAN | {"link": "L0"}
    table = run(existing, [*fixed, scanned], base, channels=plan, **TABLES).tables["channels"]
    assert {"passes", "fails"} == set(table["verdict"])
    assert table["margin_db"].is_monotonic_decreasing
    assert len(table.drop_duplicates(["channel", "polarization"])) == 8

    def rerun(row, power_dbm=None):
        return run(existing, [*fixed, moved(scanned, row, power_dbm)], base, **TABLES)

    for row in table.iloc[[0, -1]].to_dict("records"):
        alone, power_dbm = rerun(row), row["max_power_dbm"]
        assert alone.results["margin_db"] == row["margin_db"]
        assert WORDS[alone.conclusion.verdict] == row["verdict"]
        if np.isnan(power_dbm):
            assert rerun(row, -60).conclusion.verdict == "not-compliant"
        else:
            assert rerun(row, power_dbm).conclusion.verdict == "compliant"
            assert rerun(row, power_dbm + 0.1).conclusion.verdict == "not-compliant"


def test_the_other_polarization_ranks_first_and_a_clash_has_no_power():
    plan = PLAN | {"first_mhz": 22078, "count": 1}
    table = run([link("Old", 20, 30)], [link("New", 0, 10)], channels=plan, **TABLES).tables[
        "channels"
    ]
    assert table["polarization"].tolist() == ["H", "V"]
    assert -table["margin_db"].diff()[1] == pytest.approx(20, abs=0.011)
    criteria = TABLES["criteria"] | {"co_site_isolation_db": 200}
    old = link("Old", 0, (-10, 0), forth=23400, back=22392)
    result = run([old], [link("New", 0, 10)], channels=plan, **TABLES | {"criteria": criteria})
    assert set(result.tables["channels"]["verdict"]) == {"not assessed"}
    assert result.tables["channels"]["max_power_dbm"].isna().all()


@pytest.mark.parametrize(
    ("names", "plan", "words"),
    [
        (["One", "Two"], {}, "channels.link is missing.*One, Two"),
        (["One"], {"link": "Onne"}, 'Did you mean "?One'),
        (["One", "One"], {}, "several proposed links are named One"),
        (["One"], {"first_mhz": 22.05}, "another|that band"),
    ],
)
def test_a_plan_that_fits_no_link(names, plan, words):
    proposed = [link(name, (index, 0), (index, 9)) for index, name in enumerate(names)]
    with pytest.raises(InputError, match=words):
        geokit.check(study([link("Old", 20, 30)], proposed, channels=PLAN | plan))


def test_the_greatest_power_heeds_another_proposed_link_however_weak_the_pair():
    old, other = (
        link("Old", (0, 500), (9, 500), forth=None, power=-90),
        link("Two", 20, 30, power=-70),
    )
    plan = PLAN | {"first_mhz": 22078, "count": 1, "link": "One", "polarizations": ["V"]}
    result = run([old], [link("One", 0, 10, power=-89), other], channels=plan)
    # At Two's end B, 30 km away in both main beams.
    limit_dbm = NOISE_DBW - 10 + 30 + free_space_db(30, 22078) - 80
    assert limit_dbm - 0.1 < result.tables["channels"]["max_power_dbm"][0] <= limit_dbm
