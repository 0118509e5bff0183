"""SF.1719's worst window, against a search of every second and every terminal."""

import numpy as np
import pytest

import geokit
from geokit import InputError
from geokit.antennas import F699
from geokit.interference.itu.sf1719.window import worst_start_s
from geokit.orbits import walker
from tests.methods.sf1719.test_statistics import LOOSE, RATIO_DB, STUDY, places, run
from tests.methods.sf1719.test_systems import several, system
from tests.notices import has
from tests.support import changed

SPARSE = {"planes": 4, "satellites_per_plane": 6, "altitude_km": 1375, "inclination_deg": 84.7}
SEARCH = {"orbit": SPARSE, "duration_s": 20_000, "worst_window": {"samples": 580, "step_s": 2}}


def each_second_db(azimuth_deg):
    """The I/N from one terminal 2 km away, which tracks the nearest satellite above 10°."""
    at, time_s = places(azimuth_deg, 2).geometry[0], np.arange(20_000) + 0.5
    seen = walker(**SPARSE).sight(time_s, latitude=at.y, longitude=at.x)
    range_km = np.where(seen.elevation_deg >= 10, seen.range_km, np.inf)
    nearest = np.arange(len(time_s)), range_km.argmin(axis=1)
    gain_dbi = F699(peak_gain_dbi=35.2, frequency_ghz=28.85).gain_dbi(
        azimuth_deg + 180,
        pointing_azimuth_deg=seen.azimuth_deg[nearest],
        pointing_elevation_deg=seen.elevation_deg[nearest],
    )
    return np.where(np.isfinite(range_km[nearest]), RATIO_DB + 3.75 + gain_dbi, -np.inf)


@pytest.mark.parametrize("azimuths_deg", [[180], [0], [90, 200]])
def test_the_window_is_that_of_a_full_search(azimuths_deg):
    ratio = sum(10 ** (each_second_db(each) / 10) for each in azimuths_deg)
    means = np.convolve(ratio, np.ones(58) / 58, "valid")
    level_db = float(10 * np.log10(means.max()))
    systems = [system(str(each), orbit=SPARSE, places=places(each, 2)) for each in azimuths_deg]
    keys = SEARCH | {"orbit": None, "places": None, "long_term_max_i_over_n_db": level_db}
    (row,) = run(**several(*systems, **keys)).tables["worst_window"].to_dict("records")
    start = round(row["start_s"])
    assert 10 * np.log10(means[start]) == pytest.approx(level_db, abs=0.1)
    within = ratio[start : start + 58]
    assert row["max_i_over_n_db"] == pytest.approx(10 * np.log10(within.max()), abs=0.15)
    over_percent = 100 * np.mean(within > means.max())
    assert row["long_term_exceeded_percent"] == pytest.approx(over_percent, abs=2)


def test_a_window_need_not_be_a_whole_number_of_steps():
    assert worst_start_s(np.array([0, 1, 5, 0, 0.0]), 10, 15) == 15
    assert worst_start_s(np.array([0, 0, 0, 1, 5.0]), 10, 15) == 35


def test_an_excess_in_the_window_withholds_a_pass():
    peak_db = float(each_second_db(180).max())

    def judged(level_db, **keys):
        levels = {"long_term_max_i_over_n_db": level_db, "short_term_max_i_over_n_db": 60}
        return run(statistics=SEARCH | levels | {"short_term_percent": 10} | keys)

    assert judged(peak_db - 3, worst_window=None).conclusion.verdict == "compliant"
    found = judged(peak_db - 3)
    assert found.conclusion.verdict == "not-assessed"
    assert found.results["worst_window"]["long_term_receivers_exceeding"] == 1
    assert judged(peak_db + 1).conclusion.verdict == "compliant"


def test_a_result_with_systems_and_a_window_repeats(tmp_path):
    keys = SEARCH | {"orbit": None, "duration_s": 3000, "places": None}
    systems = system("A", orbit=SPARSE, terminals=3), system("B", places=places(0, 2))
    found = run(**several(*systems, **keys), prescribed={"atmosphere": {}})
    geokit.write(found, tmp_path, formats=["csv"])
    assert geokit.run(tmp_path / "summary.json").results == found.results


def test_a_cell_has_the_texts_two_lengths_whatever_the_workers():
    window = {"samples": 100, "step_s": 20, "searched_terminals": 1}
    statistics = SEARCH | {"duration_s": 3000, "worst_window": window, "spread_mhz": 120}
    statistics["places"] = places([10, 11, 12, 190, 191, 192], 5)
    cell = {"subscribers": 1, "subscriber_height_m": 20}
    study = changed(STUDY, receiver=None, cell=cell, statistics=statistics)
    one, two = (geokit.run(study, threads=threads) for threads in (1, 2))
    assert list(one.tables["worst_window"]["duration_s"]) == [1000] * 4 + [58]
    assert one.tables["worst_window"].equals(two.tables["worst_window"])
    assert has(one.warnings, "sf1719-window-search-partial")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"orbit": {"geostationary_longitude": 2}}, "geostationary"),
        ({"duration_s": 30}, "is longer than"),
        ({"worst_window": {"step_s": 30}}, "at most half"),
        ({"worst_window": {"base_duration_s": 500}}, "without .cell"),
        ({"duration_s": 4e8}, "the limit is"),
    ],
)
def test_mistakes_are_named(keys, words):
    with pytest.raises(InputError, match=words):
        run(statistics=SEARCH | keys)


@pytest.mark.parametrize(("searched", "verdict"), [(1, "not-assessed"), (6, "compliant")])
def test_a_search_of_too_few_terminals_gives_no_pass(searched, verdict):
    window = {"samples": 100, "step_s": 20, "searched_terminals": searched}
    statistics = SEARCH | LOOSE | {"duration_s": 3000, "worst_window": window, "spread_mhz": 20}
    statistics["places"] = places([10, 11, 12, 190, 191, 192], 5)
    assert run(statistics=statistics).conclusion.verdict == verdict
