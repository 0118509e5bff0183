"""RA.769's thresholds, and F.1766's mean gain.

In ra769_levels.csv the `table_` columns are the whole decibels of Recommendation ITU-R RA.769-2.
The other columns, and the mean gains, were computed apart from this package.
"""

from pathlib import Path

import pandas as pd
import pytest

from geokit import InputError
from geokit.antennas import RA1631, S1428
from geokit.interference import ra769_threshold
from geokit.interference.telescope import mean_gain_dbi

HERE = Path(__file__).parent


def test_every_row_of_ra769():
    rows = pd.read_csv(HERE / "ra769_levels.csv")
    assert len(rows) == 45
    for row in rows.itertuples():
        found = ra769_threshold(row.freq_mhz / 1000, row.mode)
        assert found.power_dbw_per_mhz == pytest.approx(row.power_dbw_mhz, abs=0.01)
        assert found.pfd_dbw_per_m2_hz == pytest.approx(row.spfd_dbw_m2_hz, abs=0.01)
        assert found.pfd_dbw_per_m2_hz == pytest.approx(row.table_spfd_dbw_m2_hz, abs=1)
        if row.mode != "vlbi":
            assert found.power_dbw == pytest.approx(row.power_dbw, abs=0.01)
            assert found.power_dbw == pytest.approx(row.table_power_dbw, abs=1)


def test_the_threshold_that_f1766_prints():
    assert ra769_threshold(43).power_dbw_per_mhz == pytest.approx(-220.6, abs=0.05)


@pytest.mark.parametrize(("observation", "change_db"), [("line", -3.01), ("vlbi", 0)])
def test_four_times_the_integration(observation, change_db):
    short, long = (ra769_threshold(43, observation, integration_s=s) for s in (2000, 8000))
    assert long.power_dbw_per_mhz - short.power_dbw_per_mhz == pytest.approx(change_db, abs=0.001)


def test_nothing_is_interpolated_between_bands():
    with pytest.raises(InputError, match=r"no continuum band at 1\.612 GHz"):
        ra769_threshold(1.612)
    own = {"bandwidth_mhz": 10, "antenna_temperature_k": 12, "receiver_temperature_k": 10}
    assert ra769_threshold(1.612, **own).power_dbw_per_mhz == pytest.approx(-216.68, abs=0.01)


@pytest.mark.parametrize(("kind", "diameter_m"), [(S1428, 0.75), (S1428, 76), (RA1631, 25)])
def test_mean_gain_table(kind, diameter_m):
    table = pd.read_csv(HERE / "f1766_mean_gain_s1428.csv")
    dish = kind(diameter_m=diameter_m, frequency_ghz=43)
    found = mean_gain_dbi(dish, table["azimuth_offset_deg"], min_elevation_deg=5)
    assert found == pytest.approx(table["mean_gain_dbi"].to_numpy(), abs=0.02)


def test_mean_gain_from_ten_degrees_and_towards_a_raised_source():
    dish = S1428(diameter_m=76, frequency_ghz=43)
    found = mean_gain_dbi(dish, [0, 6, 15, 30], min_elevation_deg=10)
    assert found == pytest.approx([0.25, -1.07, -5.25, -11.50], abs=0.02)
    raised = mean_gain_dbi(dish, 0, min_elevation_deg=10, source_elevation_deg=5)
    assert raised == pytest.approx(6.368, abs=0.02)
