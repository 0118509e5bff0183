"""M.1827: the printed limits, the mask's geometry, and counts made station by station."""

import numpy as np
import pytest
import shapely

import geokit
from geokit import examples
from geokit.geo import make_stations
from geokit.orbits import Earth
from tests.notices import codes, has, only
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
    assert result.conclusion.verdict == "restricted"
    results = result.results
    lower_db = results["limit_dbw_per_m2"] - results["fitting_limit_dbw_per_m2"]
    busiest = earth.position_km(
        latitude=results["latitude"], longitude=results["longitude"], altitude_m=1414e3
    )
    most = (earth.sight(busiest, **PLACES).elevation_deg > 0).sum() / 2
    assert results["max_stations"] == most >= seen[known].max()
    assert lower_db == pytest.approx(10 * np.log10(most / 18), abs=0.011)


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
    warnings = geokit.check(study).warnings
    assert codes(warnings) == ["frequency-out-of-band", "m1827-out-of-band-counted"]
    assert "51.2" in warnings[0]
    assert " 1 " in warnings[1]


def test_the_example():
    result = geokit.run(examples.find_example("M.1827"), overrides={"grid.cell_deg": 2})
    assert result.results["max_stations"] > 250
    assert 70 < result.results["longitude"] < 130


@pytest.mark.parametrize("cell_deg", [10, 0.5])
def test_the_busiest_view_against_every_crossing_of_two_horizons(cell_deg):
    """The most circles overlap where two of them cross."""
    north, east = np.radians([PLACES["latitude"][:120], PLACES["longitude"][:120]])
    up = np.c_[np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    cosine, (first, second) = 6378 / 7792, up[np.array(np.triu_indices(120, 1))]
    middle = (first + second) * cosine / (1 + (first * second).sum(axis=1, keepdims=True))
    meet = (squared := (middle**2).sum(axis=1)) < 1
    aside = np.cross(first, second)[meet]
    aside *= (np.sqrt(1 - squared[meet]) / np.linalg.norm(aside, axis=1))[:, None]
    crossings = np.vstack([middle[meet] + aside, middle[meet] - aside])
    most = (crossings @ up.T > cosine - 1e-9).sum(axis=1).max()

    listed = make_stations(**{key: values[:120] for key, values in PLACES.items()})
    result = geokit.run(STUDY | {"transmitters": listed, "grid": {"cell_deg": cell_deg}})
    assert result.results["max_stations"] == most


def two_groups(apart_deg, **columns):
    longitude = [0] * 150 + [apart_deg] * 150
    return STUDY | {
        "transmitters": make_stations(latitude=[0] * 300, longitude=longitude, **columns)
    }


def test_two_groups_that_are_seen_together_only_between_the_cells():
    # The horizon is 35.06° away.
    result = geokit.run(two_groups(70))
    assert result.results["max_stations"] == 300
    [zone] = result.layers["over_limit"].features.geometry
    assert shapely.intersects_xy(zone, result.results["longitude"], result.results["latitude"])
    assert geokit.run(two_groups(70.2)).results["max_stations"] == 150


def test_a_station_on_a_mountain_is_seen_from_further():
    # From 1,000 m, the horizon is 1.01° further.
    assert geokit.run(two_groups(72, altitude_m=1000)).results["max_stations"] == 300
    assert geokit.run(two_groups(72.3, altitude_m=1000)).results["max_stations"] == 150


def test_a_pass_on_a_part_of_the_world_says_that_it_fails_elsewhere():
    result = geokit.run(changed(two_groups(70, eirp_dbw=-40), grid={"bounds": [-20, -10, 20, 10]}))
    assert result.conclusion.verdict == "restricted"
    assert result.results["max_stations"] == 150
    assert "300 stations" in only(result.warnings, "exceeded-beyond-bounds")
    assert result.layers["worst_point"].features["stations"].tolist() == [300]


@pytest.mark.parametrize(
    ("eirp_dbw", "assumed", "verdict"),
    [
        ([-40, -40], None, "compliant"),
        ([-40, -40], 1, "restricted"),
        ([-40, np.nan], None, "not-assessed"),
        ([np.nan, np.nan], None, "restricted"),
        ([-40, 30], 1, "not-compliant"),
    ],
)
def test_a_pass_needs_the_count_and_every_eirp(eirp_dbw, assumed, verdict):
    listed = make_stations(latitude=[40, 41], longitude=9, eirp_dbw=eirp_dbw)
    study = changed(STUDY | {"transmitters": listed}, service={"assumed_stations": assumed})
    conclusion = geokit.run(study).conclusion
    assert conclusion.verdict == verdict
    assert ("set in the study" in conclusion.criterion) == bool(assumed)


def test_a_listed_eirp_is_judged_against_the_mask():
    listed = make_stations(
        latitude=[40] * 4,
        longitude=[9] * 4,
        eirp_dbw=[0, -10, np.nan, 0],
        bandwidth_mhz=[np.nan, 12.3, np.nan, np.nan],
        pattern=[None, None, None, "F.699"],
        diameter_m=[np.nan, np.nan, np.nan, 5],
        azimuth_deg=[np.nan, np.nan, np.nan, 10],
        elevation_deg=[np.nan, np.nan, np.nan, 30.5],
    )
    result = geokit.run(STUDY | {"transmitters": listed})
    up = np.radians([90, 90, np.nan, 30.5])
    range_m = 1000 * (np.sqrt(7792**2 - (6378 * np.cos(up)) ** 2) - 6378 * np.sin(up))
    expected_db = -145.73 + 10 * np.log10(4 * np.pi * range_m**2) + [0, 20, 0, 0]
    stations = result.layers["transmitters"].features
    np.testing.assert_allclose(stations["margin_db"], expected_db, atol=0.02)
    assert list(stations["verdict"]) == ["fails", "passes", "not assessed", "fails"]
    assert result.results["stations_failing"] == 2


def test_an_unknown_pattern_leaves_the_eirp_not_assessed_and_the_count_whole():
    listed = make_stations(latitude=40, longitude=9, eirp_dbw=30, pattern="missing.msi")
    result = geokit.run(STUDY | {"transmitters": listed})
    assert (result.results["max_stations"], "mask_margin_db" in result.results) == (1, False)
    assert has(result.warnings, "m1827-mask-not-assessed")
    assert result.conclusion.verdict == "not-assessed"
