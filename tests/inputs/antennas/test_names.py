"""Antennas from names and parameters."""

import math

import pandas as pd
import pytest

from geokit import InputError
from geokit.antennas import F699, M2101, F1336Sector, Isotropic
from geokit.inputs.antennas.fitting import fit_antenna, make_antenna
from geokit.inputs.antennas.names import PATTERNS
from tests.notices import find, has


@pytest.mark.parametrize("name", ["F.699", "f699", "Rec. ITU-R F.699-8", " ITU F 699 ", "F.699-7"])
def test_spellings(name):
    antenna = make_antenna(name, frequency_ghz=10, gain_dbi=40)
    assert antenna.pattern == F699(peak_gain_dbi=40, frequency_ghz=10)
    assert has(antenna.assumptions, "antenna-other-edition") == name.endswith("7")


@pytest.mark.parametrize("name", PATTERNS)
@pytest.mark.parametrize("blank", [None, math.nan, pd.NA])
def test_a_stations_gain_is_the_peak_of_any_pattern(name, blank):
    gain_dbi = 17 if name.startswith(("F.1336", "M.")) else 55
    extra = {"F.1336 sector": "(azimuth_beamwidth_deg=65)", "M.2101": "(rows=4; columns=4)"}
    row = {"gain_dbi": gain_dbi, "diameter_m": blank}
    pattern = fit_antenna(name + extra.get(name, ""), frequency_ghz=12, if_needed=row).pattern
    peak_elevation_deg = 1 if name == "M.1652 device" else 0  # Its top step is above the horizon.
    assert pattern.gain_dbi(0, peak_elevation_deg) == pytest.approx(gain_dbi)


def test_a_row_may_have_more_or_less_than_its_pattern_needs():
    row = {"gain_dbi": 12, "diameter_m": 3}
    assert fit_antenna(math.nan, if_needed=row).pattern == Isotropic(peak_gain_dbi=12)
    assert has(
        fit_antenna("S.1428", frequency_ghz=12, if_needed=row).assumptions, "antenna-peak-gain-kept"
    )
    array = M2101(rows=2, columns=2)
    assert fit_antenna(array, if_needed=row).pattern is array


def test_a_dishs_gain_from_its_size_or_its_beam():
    def peak(name, **given):
        return make_antenna(name, frequency_ghz=29.9792458, **given).pattern.peak_gain_dbi

    assert peak("F.699", diameter_m=2) == pytest.approx(53.72, abs=0.01)
    assert peak("F.699", beamwidth_deg=1) == pytest.approx(44.5)
    assert peak("SA.509", diameter_m=10, efficiency=1) == pytest.approx(69.943, abs=0.001)


def test_parameters_reach_the_pattern_and_defaults_are_stated():
    name = "F.1336-5 sector (azimuth_beamwidth_deg=65,5, side_lobes=peak)"
    antenna = make_antenna(name, frequency_ghz=2, gain_dbi=17, electrical_downtilt_deg=4)
    assert antenna.pattern == F1336Sector(
        peak_gain_dbi=17,
        frequency_ghz=2,
        azimuth_beamwidth_deg=65.5,
        side_lobes="peak",
        electrical_downtilt_deg=4,
    )
    assert any(
        "improved" in each for each in find(antenna.assumptions, "antenna-default-parameter")
    )
    assert has(
        make_antenna("S.465", frequency_ghz=6, gain_dbi=50).assumptions, "antenna-main-lobe-assumed"
    )


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("F.1254", {}, 'Did you mean "F.1245"'),
        ("F.1336", {}, "two patterns"),
        ("F.699", {}, "needs gain_dbi, diameter_m or beamwidth_deg"),
        ("F.699", {"gain_dbi": 40, "frequency_ghz": None}, "needs frequency_ghz"),
        ("F.699", {"gain": 40}, 'Did you mean "gain_dbi"'),
        ("F.699", {"gain_dbi": 40, "rows": 2}, "rows has no effect on F.699"),
        ("F.699 (gain_dbi=high)", {}, "must be a number"),
        ("F.699 (gain_dbi=40)", {"gain_dbi": 41}, "Keep one"),
        ("S.1428", {"gain_dbi": 40, "diameter_m": 3}, "gain_dbi has no effect"),
        ("F.1336 sector", {"gain_dbi": 17}, "needs azimuth_beamwidth_deg"),
        ("F.1336 omni", {"gain_dbi": 7, "side_lobes": "low"}, "peak or average"),
        ("M.2101", {"rows": 8}, "needs columns"),
    ],
)
def test_mistakes_are_named(name, given, message):
    with pytest.raises(InputError, match=message):
        make_antenna(name, **{"frequency_ghz": 10} | given)
