"""IMT arrays in F.1766: listed sectors, and blocks of sectors."""

import numpy as np
import pytest

import geokit
from geokit.errors import InputError
from tests.methods.f1766.test_listed import FLAT, NO_ZONE, QUICK, stations
from tests.support import IMT_MACRO, PRAGUE, changed

MEAN = {"statistic": "mean", "preset": "3.5ghz_macro_urban"}


def run(network, **tables):
    study = changed(QUICK, grid={"radius_km": 10}, zone=NO_ZONE, **FLAT)
    return geokit.run(study | tables | {"network": {"height_m": 20} | network})


def test_a_listed_array_has_its_mean_towards_the_telescope():
    site = PRAGUE | {"height_m": 20}
    sites = stations(np.zeros(3), np.full(3, 1000), PRAGUE, **IMT_MACRO)
    sites["azimuth_deg"] = [180, np.nan, 180]
    sites.loc[2, "pattern"] = None
    result = run({"stations": sites}, site=site, beams=MEAN)
    below_db = result.tables["blocks"]["discrimination_db"]
    assert list(below_db) == pytest.approx([72.28 - 56.4, 0, 0], abs=0.3)
    assert "users" in result.answer
    assert "discrimination_db" not in run({"stations": sites}, site=site).tables["blocks"]


def test_a_block_of_sectors_has_their_mean_over_all_azimuths():
    network = {"stations_per_km2": 10, "deployed": "everywhere"}
    sectors = run(network | {"peak_eirp_dbw_per_mhz": -60}, beams=MEAN)
    equal = run(network | {"eirp_dbw_per_mhz": -60 - (72.28 - 51.6)})
    levels = [each.tables["blocks"]["interference_dbw_per_mhz"].max() for each in (sectors, equal)]
    assert levels[0] == pytest.approx(levels[1], abs=0.5)


def test_beams_and_sectors_need_each_other():
    with pytest.raises(InputError, match=r"needs beams\.preset"):
        run({"peak_eirp_dbw_per_mhz": -60, "stations_per_km2": 10})
    with pytest.raises(InputError, match="beams has no effect"):
        run({"aeirp_dbw_per_mhz": -60}, beams=MEAN)
