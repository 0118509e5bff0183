"""A satellite in the west stays there, and does not take its earth station along."""

import pandas as pd
import pytest

import geokit
from geokit.inputs import read_stations
from tests.methods.coordination.lists import placed

STATION = {"latitude": [50], "longitude": [10]}


@pytest.mark.parametrize("header", ["Sat (deg W)", "Sat (°W)", "Sat (degrees W)"])
def test_a_header_that_says_west(header):
    dish = placed(noise_figure_db=3, pattern="S.465", diameter_m=4.5)

    def gain_dbi(frame, **keys):
        with pytest.warns(UserWarning, match="."):
            budgets = geokit.link_budgets(
                placed(240, 5, eirp_dbw=0), {"source": frame, **keys}, terrain="flat"
            )
        return budgets["receiver_gain_dbi"].item()

    west = gain_dbi(dish.assign(**{header: 40}), columns={"satellite_longitude_deg": header})
    assert west == gain_dbi(dish.assign(satellite_longitude_deg=-40))
    assert west > gain_dbi(dish.assign(satellite_longitude_deg=40))


def test_a_side_that_follows_the_satellites_longitude_is_asked_about():
    frame = pd.DataFrame(STATION | {"Satellite longitude (deg)": [62], "E/W": ["W"]})
    with pytest.raises(geokit.InputError, match="satellite's longitude"):
        read_stations(frame)
