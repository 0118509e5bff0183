"""M.1827: the printed limits, the mask's geometry, and counts made station by station."""

import numpy as np
import pytest
import shapely

import geokit
from geokit import examples
from geokit.geo import make_stations
from geokit.orbits import Earth
from tests.support import cell_centres, changed

RANDOM = np.random.default_rng(1)
PLACES = {
    "latitude": np.r_[RANDOM.uniform(-90, 90, 400), 90, -90, 0],
    "longitude": np.r_[RANDOM.uniform(-180, 180, 400), 0, 0, 180],
}
STUDY = {"method": "M.1827", "transmitters": make_stations(**PLACES), "grid": {"cell_deg": 5}}


@pytest.mark.parametrize(("kind", "printed"), [("AM(R)S", -145.77), ("AS", -140.25)])
def test_the_printed_limits(kind, printed):
    results = geokit.run(STUDY | {"service": {"kind": kind}}).results
    assert results["limit_dbw_per_m2"] == pytest.approx(printed, abs=0.05)


def test_the_mask_of_annex_2():
    result = geokit.run(STUDY | {"service": {"kind": "AS", "altitude_m": 12_000}})
    mask = result.tables["eirp_mask"].iloc[[0, 10, 30, 90]]
    assert list(mask["depression_deg"]) == pytest.approx([34.908, 36.137, 44.749, 90], abs=0.001)
    assert list(mask["range_km"]) == pytest.approx([4459.1, 3485.4, 2290.5, 1402], abs=0.06)
    assert list(mask["eirp_dbw"]) == pytest.approx([3.73, 1.59, -2.06, -6.32], abs=0.05)
    assert list(mask["eirp_dbw"] - mask["eirp_dbw_per_mhz"]) == pytest.approx([0.9] * 4, abs=0.002)


@pytest.mark.parametrize("bounds", [None, [150, 40, -160, 90], [-30, -80, 10, -20]])
def test_counts_against_each_stations_elevation(bounds):
    service = {"active_percent": 50, "assumed_stations": 18}
    result = geokit.run(changed(STUDY, grid={"bounds": bounds}, service=service))
    raster, earth = result.rasters["stations_in_view"], Earth(radius_km=6378)
    x, y = cell_centres(raster.transform, raster.crs, raster.values.shape)
    above = earth.position_km(latitude=y, longitude=x, altitude_m=1414e3)
    seen = (earth.sight(above[..., None, :], **PLACES).elevation_deg > 0).sum(axis=-1) / 2
    known = np.isfinite(raster.values)
    assert known.sum() >= 96
    assert (raster.values == seen)[known].all()
    [zone] = result.layers["over_limit"].features.geometry
    assert (shapely.contains_xy(zone, x, y) == (known & (seen > 18))).all()
    assert bool(result.warnings) == bool(bounds)
    assert ("above this map" in result.answer) == bool(bounds)
    results = result.results
    lower_db = results["limit_dbw_per_m2"] - results["fitting_limit_dbw_per_m2"]
    assert lower_db == pytest.approx(10 * np.log10(seen[known].max() / 18), abs=0.011)


def test_only_stations_that_share_a_satellites_channel_add():
    def most(offsets_mhz, bandwidth_mhz):
        tuning = {"frequency_ghz": 5.1 + np.array(offsets_mhz) / 1000}
        listed = make_stations(
            latitude=[10] * 5, longitude=[10] * 5, bandwidth_mhz=bandwidth_mhz, **tuning
        )
        return geokit.run(STUDY | {"transmitters": listed}).results["max_stations"]

    assert most([0, 0, 20, 20, 20], 5) == 3
    assert most([0, 0, 20, 20, np.nan], 5) == 3
    # One channel of 1.23 MHz can lie across the edge that two neighbours share.
    assert most([0, 0, 5, 5, 10], 5) == 4
    with pytest.raises(geokit.InputError, match="needs a bandwidth_mhz"):
        most([0, 0, 5, 5, 10], np.nan)


def test_frequencies_outside_the_band_are_warned_of():
    tuning = {"frequency_ghz": [0.118, 5.091, np.nan], "bandwidth_mhz": 1}
    listed = make_stations(latitude=[10] * 3, longitude=[10] * 3, **tuning)
    study = STUDY | {"transmitters": listed, "satellite": {"frequency_ghz": 51.2}}
    satellite, stations = geokit.check(study).warnings
    assert "51.2, outside" in satellite
    assert "has 1 of its stations outside" in stations


def test_the_example():
    result = geokit.run(examples.find_example("M.1827"), overrides={"grid.cell_deg": 2})
    assert result.results["max_stations"] > 250
    assert 70 < result.results["longitude"] < 130


@pytest.mark.parametrize("columns", [{}, {"eirp_dbw": 30}])
def test_a_listed_eirp_is_said_to_be_unused(columns):
    stations = make_stations(latitude=40, longitude=9, **columns)
    result = geokit.check({"method": "M.1827", "transmitters": stations})
    assert any("e.i.r.p. is not used" in each for each in result.assumptions) == bool(columns)
