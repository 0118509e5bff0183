"""P.452 and P.676 against printed check values and closed forms. No outside data is needed."""

import math

import numpy as np
import pytest

from geokit import InputError
from geokit.propagation import P452, gas_attenuation_db_per_km, path_loss
from geokit.propagation.p452.prediction import annual_percent
from geokit.terrain import Profile, Zone

HEIGHTS = {"transmitter_height_m": 30, "receiver_height_m": 10}


def level(length_km, zone=Zone.INLAND, latitude=50, points=201, **more):
    distance_km = np.linspace(0, length_km, points)
    given = {"ground_m": 0, "azimuth_deg": 90} | more
    return Profile(distance_km=distance_km, zone=zone, latitude=latitude, **given)


@pytest.mark.parametrize(
    ("frequency_ghz", "moist", "dry"),
    [
        (0.1, 2.01729314e-4 + 5.08319849e-7, 2.0284864e-4 + 1.84179566e-7),
        (2, 0.00671300349 + 2.04339233e-4, 0.00667995667 + 7.4065907e-5),
        (22, 0.0131237792 + 0.174238698, 0.0130438892 + 0.0706267249),
        (50, 0.277130334 + 0.111135927, 0.275138033 + 0.0398362319),
    ],
)
def test_gases(frequency_ghz, moist, dry):
    assert gas_attenuation_db_per_km(frequency_ghz) == pytest.approx(moist, rel=1e-7)
    found = gas_attenuation_db_per_km(frequency_ghz, water_vapour_g_per_m3=3)
    assert found == pytest.approx(dry, rel=1e-7)


@pytest.mark.parametrize("frequency_ghz", [1, 22.235, 50])
def test_free_space_has_the_gases_of_the_paths_own_humidity(frequency_ghz):
    profile = level(100, np.where(np.arange(201) < 66, Zone.SEA, Zone.INLAND))
    loss = path_loss(profile, P452(frequency_ghz=frequency_ghz), time_percent=50, **HEIGHTS)
    humidity = 7.5 + 2.5 * 65.5 / 200
    gases = gas_attenuation_db_per_km(frequency_ghz, water_vapour_g_per_m3=humidity)
    slant_km = math.hypot(100, 0.02)
    expected = 92.4 + 20 * math.log10(frequency_ghz * slant_km) + gases * slant_km
    assert loss.free_space_and_gases_db == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("worst_month", "latitude", "sea_points", "annual"),
    [(1, 50, 0, 0.250391), (0.1, 30, 100, 0.0218484)],
)
def test_worst_month(worst_month, latitude, sea_points, annual):
    zone = np.where(np.arange(200) < sea_points, Zone.SEA, Zone.INLAND)
    profile = level(1, zone, latitude, points=200)
    monthly = P452(frequency_ghz=2, time_basis="worst-month")
    loss = path_loss(profile, monthly, time_percent=worst_month, **HEIGHTS)
    assert loss.annual_percent == pytest.approx(annual, rel=2e-5)
    yearly = path_loss(profile, P452(frequency_ghz=2), time_percent=annual, **HEIGHTS)
    assert loss.loss_db == pytest.approx(yearly.loss_db, abs=1e-4)


def test_a_worst_month_is_at_most_twelve_times_as_bad_as_the_year():
    assert annual_percent(0.01, 60, 1) == pytest.approx(0.000833333)


def test_a_clear_path_has_only_free_space_loss_and_says_what_is_left_out():
    loss = path_loss(level(2), P452(frequency_ghz=10), time_percent=50, **HEIGHTS)
    assert not loss.trans_horizon
    assert loss.loss_db == pytest.approx(loss.free_space_and_gases_db, abs=1e-3)
    assert "Rain scatter" in loss.note


def test_one_ridge_is_a_knife_edge():
    ground_m = np.zeros(201)
    ground_m[100] = 300
    model = P452(frequency_ghz=3)
    heights = {"transmitter_height_m": 200, "receiver_height_m": 200}
    loss = path_loss(level(10, ground_m=ground_m), model, time_percent=50, **heights)
    above_m = 100 + 500 * 5 * 5 / model.median_radius_km
    nu = above_m * math.sqrt(2 / (0.2998 / 3) * (2 / 5000))
    edge_db = 6.9 + 20 * math.log10(math.hypot(nu - 0.1, 1) + nu - 0.1)
    expected = edge_db + (1 - math.exp(-edge_db / 6)) * 10.2
    assert loss.trans_horizon
    assert loss.diffraction_db - loss.free_space_and_gases_db == pytest.approx(expected, abs=1e-6)


def test_the_sea_carries_further_than_land_at_one_percent():
    model = P452(frequency_ghz=1.4)
    sea, land = (
        path_loss(level(150, zone), model, time_percent=1, **HEIGHTS).loss_db
        for zone in (Zone.SEA, Zone.INLAND)
    )
    assert sea < land - 3


def test_clutter_within_50_m_of_a_station_is_left_out():
    def loss_db(point):
        clutter_m = 100.0 * (np.arange(201) == point)
        profile = level(5, clutter_m=clutter_m)
        return path_loss(profile, P452(frequency_ghz=5), time_percent=50, **HEIGHTS).loss_db

    assert loss_db(1) == loss_db(199) == loss_db(-1)
    assert min(loss_db(2), loss_db(198)) > loss_db(-1) + 20


@pytest.mark.parametrize("seed", range(20))
def test_each_mechanism_is_the_same_from_either_end(seed):
    random = np.random.default_rng(seed)
    distance_km = np.r_[0, np.cumsum(random.uniform(0.01, 10 ** random.uniform(-1, 1), 80))]
    points = {
        "ground_m": np.abs(np.cumsum(random.normal(0, 10 ** random.uniform(-1, 2.5), 81))),
        "zone": np.repeat(random.choice(list(Zone), 9), 9),
        "clutter_m": random.choice([0, 15], 81),
    }
    model = P452(frequency_ghz=10 ** random.uniform(-1, 1.69), polarization="vertical")
    near, far = 10 ** random.uniform(-1, 3, 2)
    common = {"time_percent": 10 ** random.uniform(-3, 1.69), "model": model}
    there = Profile(distance_km=distance_km, **points, latitude=40, azimuth_deg=20)
    back = there.reversed()
    one = path_loss(there, transmitter_height_m=near, receiver_height_m=far, **common)
    other = path_loss(back, transmitter_height_m=far, receiver_height_m=near, **common)
    assert math.isfinite(one.loss_db)
    # Their blend is not: (58) measures slopes from the transmitter.
    for name in ("line_of_sight_db", "diffraction_db", "troposcatter_db", "ducting_db"):
        assert getattr(one, name) == pytest.approx(getattr(other, name), abs=1e-6)


@pytest.mark.parametrize(
    ("name", "value"),
    [("transmitter_height_m", 0), ("receiver_height_m", math.nan), ("time_percent", 60)],
)
def test_values_out_of_range_are_refused_by_name(name, value):
    with pytest.raises(InputError, match=name):
        path_loss(level(5), P452(frequency_ghz=2), **{"time_percent": 1, **HEIGHTS, name: value})


@pytest.mark.parametrize(
    ("name", "value"),
    [("frequency_ghz", 51), ("delta_n", -40), ("polarization", "H"), ("time_basis", "month")],
)
def test_settings_out_of_range_are_refused_by_name(name, value):
    with pytest.raises(InputError, match=name):
        P452(**{"frequency_ghz": 2, name: value})


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("distance_km", [0, 1]),
        ("distance_km", [0, 2, 1]),
        ("ground_m", [0, math.nan, 0]),
        ("ground_m", [0, 0]),
        ("zone", 2),
        ("clutter_m", -1),
    ],
)
def test_a_broken_profile_is_refused_by_name(name, value):
    whole = {"distance_km": [0, 1, 2], "ground_m": 0, "zone": 4, "latitude": 0, "azimuth_deg": 0}
    with pytest.raises(InputError, match=name):
        Profile(**whole | {name: value})
