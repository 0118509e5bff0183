import numpy as np

import geokit
from tests.support import LOSS_STUDY, changed


def test_by_default_the_sea_is_sea_and_the_result_says_how_that_was_decided():
    # From the coast near Cagliari, looking south.
    study = changed(
        LOSS_STUDY,
        site={"latitude": 39.19, "longitude": 9.15},
        grid={"radius_km": 150, "cell_m": 3000},
        propagation={"frequency_ghz": 1.4, "time_percent": 1},
    )
    auto, inland = geokit.run(study), geokit.run(changed(study, terrain={"zones": "inland"}))
    far_out = np.s_[90:, 50]
    assert (
        auto.rasters["path_loss"].values[far_out] < inland.rasters["path_loss"].values[far_out] - 3
    ).all()
    assert any("land mask" in each for each in auto.assumptions)
    assert any("taken as inland" in each for each in inland.assumptions)


def test_contours_that_are_empty_or_cut_off_are_warned_of():
    result = geokit.run(changed(LOSS_STUDY, loss={"contours_db": [50, 125, 400]}))
    assert list(result.layers["contours"].features["loss_db"]) == [400, 125]
    doubts = [each for each in result.warnings if "contour" in each]
    assert ["under 50 dB" in doubts[0], "400 dB contour reaches" in doubts[1], len(doubts)] == [
        True,
        True,
        2,
    ]
