"""The stations of one mast share their rays and losses, which must change no result."""

import numpy as np
import pandas as pd
import pytest

import geokit
from geokit.analysis import survey
from tests.methods.coordination.lists import HILLS, placed
from tests.support import SARDINIA, changed


@pytest.mark.parametrize(
    ("model", "cell_value"), [("P.452", "centre"), ("P.452", "worst"), ("P.1812", "centre")]
)
def test_a_mast_gives_what_its_stations_give_one_by_one(model, cell_value, monkeypatch):
    stations = placed(
        [0, 90, 0, 0, 0],
        [1, 6, 1, 1, 1],
        SARDINIA,
        height_m=[20, 20, 45, 20, 20],
        frequency_ghz=[3.6, 3.6, 3.6, 0.8, 3.6],
        eirp_dbw=[30, 30, 24, 20, 33],
        azimuth_deg=[0, 200, 120, 240, 300],
        gain_dbi=17,
        pattern="F.1336 sector (azimuth_beamwidth_deg=65)",
    )
    study = changed(HILLS, propagation={"model": model}) | {
        "transmitters": stations,
        "grid": {"radius_km": 12, "cell_m": 400, "cell_value": cell_value},
        "threshold": {"field_dbuv_per_m": 80, "height_m": 10},
    }

    def run():
        pieces = {}
        result = geokit.run(study, progress=lambda label, _, count: pieces.update({label: count}))
        return result, pieces["Transmitters' maps"]

    together, shared_pieces = run()
    monkeypatch.setattr(survey, "_MOST_AT_ONCE", 1)
    alone, single_pieces = run()
    assert (shared_pieces, single_pieces) == (2, 5)
    assert together.results == alone.results
    for name, raster in alone.rasters.items():
        np.testing.assert_allclose(together.rasters[name].values, raster.values, atol=1e-4)
    for name, table in alone.tables.items():
        pd.testing.assert_frame_equal(together.tables[name], table)
