"""How an excess is put in words, and the areas and countries that it is found in."""

import numpy as np
import pytest
import shapely

from geokit.analysis.world_peak import area_excesses_db
from geokit.config.world_grid import WorldGridSection
from geokit.geo.countries import countries_touching
from geokit.result.phrases import say_against, say_excess
from geokit.result.provenance import Provenance


@pytest.mark.parametrize(
    ("excess_db", "words"), [(15.93, "16.0 dB"), (0.1 + 0.2, "0.3 dB"), (1e-9, "0.1 dB")]
)
def test_an_excess_is_rounded_up_and_never_reads_as_zero(excess_db, words):
    assert say_excess(excess_db) == words
    assert say_against(-excess_db) == f"{words} above"


def test_an_area_across_the_antimeridian_counts_once():
    grid = WorldGridSection().make(Provenance(), cell_deg=10)
    excess_db = np.full(grid.shape, -np.inf)
    excess_db[3, 0], excess_db[3, -1] = 1, 2
    excess_db[8, 8], excess_db[9, 9] = 5, 4
    assert area_excesses_db(grid, excess_db) == [5, 2]
    assert area_excesses_db(grid, excess_db - 10) == []


def test_countries_are_named_once_and_the_sea_names_none():
    assert countries_touching(shapely.points([12.9, 2.9, 9, 6], [42, 39.6, 40, 39])) == [
        "Italy",
        "Spain",
    ]
    assert countries_touching(shapely.points(np.empty((0, 2)))) == []
