"""Past a limit, a study is refused by `check`, with a value that does fit."""

import re

import pytest

import geokit
from tests.support import ZONE_STUDY, changed

FLAT = changed(ZONE_STUDY, terrain={"source": "flat"})


@pytest.mark.parametrize(
    ("tables", "key", "pattern"),
    [
        ({"grid": {"cell_m": 5}}, "grid.cell_m", r"Make cell_m (\d+) or more"),
        (
            {
                "grid": {"radius_km": 700, "cell_m": 100},
                "terrain": {"step_m": 1},
                "network": {"block_km": 50},
            },
            "terrain.step_m",
            r"Make it (\d+) or more",
        ),
        (
            {"network": {"points_per_side": 32, "block_km": 2}},
            "network.points_per_side",
            r"Make it (\d+) or less",
        ),
        (
            {"monte_carlo": {"max_batches": 20_000}},
            "monte_carlo.max_batches",
            r"may be ([\d,]+) at most",
        ),
        (
            {
                "monte_carlo": {"max_batches": 10_000},
                "network": {"access": "TDMA", "time_slots": 256},
            },
            "monte_carlo.max_batches",
            r"max_batches (\d+) or less",
        ),
    ],
)
def test_the_value_offered_fits(tables, key, pattern):
    study = changed(FLAT, **tables)
    with pytest.raises(geokit.InputError, match=pattern) as error:
        geokit.check(study)
    offered = int(re.search(pattern, str(error.value))[1].replace(",", ""))
    assert geokit.check(study, overrides={key: offered}).answer.startswith("A run would")
