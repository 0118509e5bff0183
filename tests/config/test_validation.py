"""The message for each kind of mistake in a section."""

from pathlib import Path

import pytest

from geokit import InputError
from geokit.config.antenna import PatternSection
from geokit.config.constellation import ShellSection
from geokit.config.validation import check_tables
from geokit.config.world_grid import WorldGridSection
from geokit.methods.s672.config import ContourSection


@pytest.mark.parametrize(
    ("kind", "keys", "wanted"),
    [
        (WorldGridSection, {"bounds": [1, 2, 3]}, "a list with at least 4 entries"),
        (WorldGridSection, {"bounds": [1, 2, 3, 4, 5]}, "a list with at most 4 entries"),
        (WorldGridSection, {"cell_deg": 11}, "from 0.001 to 10"),
        (ContourSection, {"relative_gain_db": []}, "a list with at least one entry"),
        (ContourSection, {"relative_gain_db": [3]}, "less than 0"),
        (PatternSection, {"side_lobes": "mean"}, "'peak' or 'average'"),
        (PatternSection, {"rows": 1.5}, "a valid integer"),
        (ShellSection, {"start": "yesterday"}, "a valid datetime"),
    ],
)
def test_a_mistake_says_what_is_wanted(kind, keys, wanted):
    [key] = keys
    with pytest.raises(InputError, match=f"^{key}.*; it must be {wanted}"):
        check_tables(kind, keys, Path())
