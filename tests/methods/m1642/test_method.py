"""M.1642: the printed estimates, a still satellite in closed form, and sums of systems."""

import numpy as np
import pytest
import shapely

import geokit
from geokit import examples
from geokit.geo.sphere import apart_deg
from geokit.interference.epfd import Emission, Receiver, epfd
from geokit.interference.itu.m1642 import highest_along, relative_gain_db
from geokit.orbits import Earth
from tests.notices import has
from tests.support import cell_centres

RADIUS_KM, AIRCRAFT_KM = 6378.137, 6390.329
STILL = {
    "name": "Still",
    "orbit": {"geostationary_longitude": 175},
    "emission": {"power_dbw_per_mhz": 44},
}


def run(*systems, step_deg=1, **grid):
    study = {"method": "M.1642", "system": list(systems), "search": {"step_deg": step_deg}}
    return geokit.run(study | {"grid": {"cell_deg": 10} | grid})


def closed_form(central_deg, orbit_km, eirp_dbw):
    central = np.radians(central_deg)
    up_km, along_km = orbit_km * np.cos(central) - AIRCRAFT_KM, orbit_km * np.sin(central)
    elevation_deg = np.degrees(np.arctan2(up_km, along_km))
    level = eirp_dbw - 10 * np.log10(4e6 * np.pi * (up_km**2 + along_km**2))
    return np.where(elevation_deg > -3.5398, level + relative_gain_db(0, elevation_deg), np.nan)


def test_the_receivers_gains():
    found = relative_gain_db(0, np.array([-90, -10, -3.54, 0, 22, 57, 80, 90]))
    assert found == pytest.approx([-17.22, 0, -1.575, -2.43, -10.72, -15.28, -23.53, -22.21])


@pytest.mark.parametrize(
    ("one", "planes", "printed"), [(-136.9, 6, -129.12), (-130.24, 3, -125.47)]
)
def test_the_quick_estimates_of_appendix_2(one, planes, printed):
    # With one gain, a satellite is strongest on the horizon.
    range_km = np.sqrt(np.square([26_559.7, AIRCRAFT_KM]) - RADIUS_KM**2).sum()
    eirp_dbw = one + 1.575 + 10 * np.log10(4e6 * np.pi * range_km**2)
    orbit = {"planes": planes, "satellites_per_plane": 1, "inclination_deg": 55}
    orbit["altitude_km"] = 26_559.7 - RADIUS_KM
    result = run({"name": "A", "orbit": orbit, "emission": {"power_dbw_per_mhz": eirp_dbw}})
    row = result.tables["systems"].iloc[0]
    assert row["quick_estimate_dbw_per_m2_mhz"] == pytest.approx(printed, abs=0.005)


@pytest.mark.parametrize("bounds", [None, [100, 30, -100, 90]])
def test_a_geostationary_satellite_in_closed_form(bounds):
    result = run(STILL, cell_deg=2, bounds=bounds)
    raster = result.rasters["epfd"]
    x, y = cell_centres(raster.transform, raster.crs, raster.values.shape)
    exact = closed_form(apart_deg(0, 175, y, x), 42_164.17, 44)
    exact[(np.abs(x) < 100) & bool(bounds)] = np.nan
    np.testing.assert_allclose(raster.values, exact, atol=1e-4)
    [zone] = result.layers["over_limit"].features.geometry
    assert (shapely.contains_xy(zone, x, y) == (exact > -121.5)).all()
    assert result.results["margin_db"] == pytest.approx(-121.5 - np.nanmax(exact), abs=0.005)


def test_only_a_drifting_satellite_is_spread_over_all_longitudes():
    def values(axis_km, **grid):
        orbit = {"semi_major_axis_km": axis_km, "inclination_deg": 0, "node_longitude_deg": 175}
        return run(STILL | {"orbit": orbit}, **grid).rasters["epfd"].values

    np.testing.assert_allclose(values([42_164.17]), run(STILL).rasters["epfd"].values, atol=0.01)
    drifting = values([26_560])
    central_deg = apart_deg(0, 0, np.arange(75, -76, -10)[:, None], np.arange(0, 90, 0.01))
    exact = np.nanmax(closed_form(central_deg, 26_560, 44), axis=1, keepdims=True)
    assert (drifting[1:-1] <= exact + 0.001).all()
    assert (drifting[1:-1] > exact - 0.3).all()
    assert values([26_560], bounds=[0, 0, 10, 10]) == drifting[8, 0]
    both = np.nansum(10 ** (np.array([drifting, values([42_164.17])]) / 10), axis=0)
    np.testing.assert_allclose(np.nan_to_num(10 ** (values([26_560, 42_164.17]) / 10)), both, 1e-4)


def test_systems_add_by_their_spectra():
    alone = run(STILL).results["max_epfd_dbw_per_m2_mhz"]
    low = STILL | {"spectrum_mhz": [1170, 1180.5, 1190], "spectrum_db": [0, -1, -30]}
    high = STILL | {"spectrum_mhz": [1170, 1180.5, 1190], "spectrum_db": [-30, -1, 0]}
    results = run(low, high).results
    assert results["max_epfd_dbw_per_m2_mhz"] == pytest.approx(alone + 2.01, abs=0.011)
    assert results["worst_frequency_mhz"] == 1180.5


def test_the_example():
    result = geokit.run(
        examples.find_example("M.1642"), overrides={"grid.cell_deg": 10, "search.step_deg": 10}
    )
    assert result.results["edition"] == "ITU-R M.1642-2"
    assert result.results["worst_frequency_mhz"] == 1176.45
    assert len(result.rasters) == 4


@pytest.mark.parametrize(
    ("system", "grid", "words"),
    [
        ({"spectrum_db": [0]}, {}, "one value for each"),
        ({}, {"bounds": [-20, 0, 0, 10]}, "No satellite is seen"),
        ({}, {"cell_deg": 0.1}, "0.25 or more"),
        (
            {"emission": {"power_dbw_per_mhz": 0, "off_nadir_deg": [0, 5], "gain_dbi": [0, 0]}},
            {},
            "8.7°",
        ),
    ],
)
def test_mistakes(system, grid, words):
    with pytest.raises(geokit.InputError, match=words):
        run(STILL | system, **grid)


@pytest.mark.parametrize("latitude", [-90, -37, 0, 64])
def test_the_short_cut_is_the_shared_sum(latitude):
    random, earth = np.random.default_rng(1), Earth(radius_km=RADIUS_KM)
    position_km = random.normal(size=(400, 5, 3))
    out_km = np.exp(random.uniform(np.log(6500), np.log(45_000), (400, 5, 1)))
    position_km *= out_km / np.linalg.norm(position_km, axis=-1, keepdims=True)
    position_km[::7, 0] = np.nan
    emission, longitude = Emission((0, 10, 40, 90), (20, 26, 5, -9)), np.arange(-180.0, 180, 9)
    place = {"latitude": latitude, "earth": earth}
    aircraft = Receiver(
        longitude=longitude[:, None], altitude_m=12_192, gain_db=relative_gain_db, **place
    )
    every = epfd(position_km[:, None], emission, aircraft)
    for times in (slice(None), *(slice(each, each + 1) for each in range(20))):
        found = highest_along(
            longitude=longitude, position_km=position_km[times], emission=emission, **place
        )
        np.testing.assert_allclose(found, every[times].max(axis=0), atol=1e-6)


def test_a_pass_says_what_it_has_not_examined():
    def at(power, **keys):
        return run(STILL | {"emission": {"power_dbw_per_mhz": power}}, **keys)

    beneath = at(44, bounds=[160, -10, 180, 10])
    assert beneath.results["margin_db"] > 10 > 0 > at(44).results["margin_db"]
    assert has(beneath.warnings, "not-assessed-beyond-bounds")
    coarse, fine, over = at(41), at(41, cell_deg=2), at(44)
    assert has(coarse.warnings, "peak-between-samples")
    assert not fine.warnings
    verdicts = [each.conclusion.verdict for each in (beneath, coarse, fine, over)]
    assert verdicts == ["not-assessed", "not-assessed", "compliant", "not-compliant"]
    assert over.rasters["epfd"].sample(over.layers["worst_point"].features)[0] == pytest.approx(
        over.results["max_epfd_dbw_per_m2_mhz"], abs=0.005
    )
    shells = {"semi_major_axis_km": [26_560, 29_600], "inclination_deg": 55}
    assert has(run(STILL | {"orbit": shells}, step_deg=10).warnings, "orbit-periods-differ")
