"""P.2109's building entry loss."""

import numpy as np
import pandas as pd
import pytest

from geokit import InputError
from geokit.propagation.p2109 import building_entry_loss_db, mean_building_entry_loss_db


@pytest.mark.parametrize(
    ("file", "rows", "bar_db"), [("workbook", 568, 5.1e-4), ("grid", 304, 1e-7)]
)
def test_published_values(reference, file, rows, bar_db):
    table = pd.read_csv(reference / "p2109" / f"p2109_{file}.csv")
    assert len(table) == rows
    for building, cases in table.groupby("building"):
        found = building_entry_loss_db(
            cases.freq_ghz,
            cases.probability_percent,
            building=building.replace("_", "-"),
            elevation_deg=cases.elevation_deg,
        )
        assert found == pytest.approx(cases.loss_db.to_numpy(), abs=bar_db)


@pytest.mark.parametrize(
    ("building", "frequency_ghz", "losses_db", "mean_db"),
    [
        ("traditional", 0.1, (5.929, 14.224, 23.065), 10.067),
        ("traditional", 3.5, (5.882, 15.721, 28.738), 10.622),
        ("traditional", 100, (8.274, 23.965, 41.350), 13.575),
        ("thermally-efficient", 0.6, (17.687, 31.890, 46.837), 19.634),
        ("thermally-efficient", 26, (19.178, 41.005, 65.117), 21.988),
    ],
)
def test_percentiles_and_the_mean_in_watts(building, frequency_ghz, losses_db, mean_db):
    found = building_entry_loss_db(frequency_ghz, [10, 50, 90], building=building)
    assert found == pytest.approx(losses_db, abs=6e-4)
    found = mean_building_entry_loss_db([frequency_ghz], building=building)
    assert found == pytest.approx([mean_db], abs=2e-3)


def test_the_loss_rises_from_its_floor_and_with_the_slant():
    loss_db = building_entry_loss_db(2, np.geomspace(1e-30, 99.9, 50))
    assert loss_db[0] == pytest.approx(-3, abs=0.01)
    assert (np.diff(loss_db) > 0).all()
    down, level, up = building_entry_loss_db(2, 50, elevation_deg=[-40, 0, 40])
    assert down == up > level


@pytest.mark.parametrize(
    "wrong",
    [
        {"frequency_ghz": 0.07},
        {"frequency_ghz": 101},
        {"probability_percent": 0},
        {"probability_percent": [50, 100]},
        {"elevation_deg": np.nan},
        {"building": "modern"},
    ],
)
def test_input_outside_the_model_is_refused(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        building_entry_loss_db(**{"frequency_ghz": 2, "probability_percent": 50} | wrong)
