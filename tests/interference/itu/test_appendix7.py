"""Appendix 7's equations, against values that were worked separately from the same restatement.

They are not the ITU's values. Each may differ by one unit in its last digit.
"""

from dataclasses import replace

import numpy as np
import pytest

from geokit.antennas import Tabulated
from geokit.antennas.earth_stations import Appendix7Dish
from geokit.inputs.itu.appendix7_tables import table_rows
from geokit.interference.itu.appendix7 import gases, horizon_gain, limits, mode2
from geokit.interference.itu.appendix7.mode1 import Mode1, site_shielding_db
from geokit.interference.itu.appendix7.zones import COASTAL as A1
from geokit.interference.itu.appendix7.zones import COLD_SEA as B
from geokit.interference.itu.appendix7.zones import INLAND as A2
from geokit.interference.itu.appendix7.zones import WARM_SEA as C
from geokit.interference.itu.appendix7.zones import ZonedRays, is_warm

ROW, AT_200 = np.array([0]), np.array([200.0])


def agree(found, printed):
    for value, text in zip(
        np.hstack([np.ravel(each) for each in found]), printed.split(), strict=True
    ):
        decimals = len(text.partition(".")[2]) or 4
        assert value == pytest.approx(float(text), abs=10**-decimals)


def ray(*stretches):
    """Zones and their lengths in turn. The last zone has none, and runs on."""
    lengths = [*stretches[1::2], 1200 - sum(stretches[1::2])]
    return ZonedRays(np.repeat(stretches[::2], lengths)[None])


def paths(f, p, latitude, x, zones, horizon_deg=0.0, horizon_km=0.5):
    count = len(zones.max_distance_km)
    return Mode1(
        frequency_ghz=f,
        time_percent=p,
        latitude=latitude,
        correction_db=x,
        zones=zones,
        horizon_deg=np.full(count, horizon_deg, float),
        horizon_km=np.full(count, horizon_km),
        coast_km=zones.first_km(B, C),
    )


def dish(gain_dbi):
    return Appendix7Dish(peak_gain_dbi=gain_dbi, frequency_ghz=4)


def test_climate_and_limits():
    least_km = [limits.min_distance_km(f, 45) for f in (4, 47, 60, 70, 80, 100)]
    agree(least_km, "103.260 47.630 10 25.556 45 38.333")
    agree([limits.anomalous_percent(45), limits.surface_refractivity(45)], "10.520 341.107")
    agree([limits.correction_at_frequency_db(f, 25) for f in (0.6, 14)], "14.891 13.681")
    agree([limits.radiosonde_distance_km([2, -1, 11])], "357.14 582 100")
    rays = ray(A1, 50, A2), ray(A2, 100, B), ray(A2, 300, C, 50, A2), ray(A1, 300, A2)
    agree([each.max_distance_km for each in rays], "425 900 425 500")


def test_site_shielding():
    cases = (4, 0.5, 0.5), (4, 0.5, 3), (14, 3, 5), (14, -0.2, 2), (14, -1, 4)
    agree([site_shielding_db(*each) for each in cases], "15.601 18.834 33 -1.694 -4.234")


def test_warm_and_cold_water():
    # The Tyrrhenian, Black and Red Seas; then Biscay, the North Sea and the Tasman Sea.
    places = np.array([(12, 40), (34, 44), (38, 20), (-3, 45), (3, 56), (160, -38)])
    assert is_warm(*places.T).tolist() == [True] * 3 + [False] * 3


def test_pattern_and_time_invariant_gain():
    agree([dish(50).off_axis_gain_dbi([0.3, 0.7, 5])], "46.179 30.725 11.526")
    agree([dish(42).off_axis_gain_dbi([1, 1.9])], "35.271 21.875")
    gains = [horizon_gain.time_invariant_gain_dbi(dish(50), low, np.zeros(1)) for low in (2, 5, 10)]
    agree(gains, "11.474 10 4")


def test_a_null_at_the_lowest_elevation_does_not_hide_a_side_lobe():
    pattern = Tabulated(angle_deg=[0, 5, 8, 12, 180], gain_dbi=[40, -10, 25, -10, -10])
    agree([horizon_gain.time_invariant_gain_dbi(pattern, 5, np.zeros(1))], "15")


@pytest.mark.parametrize(
    ("given", "required_db", "terms", "distances"),
    [
        (
            (4, 0.0017, 45, 25, ray(A2), 0, 0.5),
            170,
            "103.260 375 0 0.007063 1 -0.7155 0.1413 0.1936 1.4076 0.4050 0.4419 8.900 155.008",
            "275.26 375 303.26 275.26 238.26",
        ),
        (
            (6.2, 0.0025, -20, 15, ray(A1, 10, C, 150, A1, 20, A2), 0.2, 2),
            172,
            "109.373 555 11.776 0.009414 0.4304 -0.6497 0.2719 0.2252 2.2267 3.4010 0.7245 1.880 "
            "162.854",
            "241.37 295.37 274.37 208.37 110.37",
        ),
        (
            (14.25, 0.0025, 75, 15, ray(B), -0.3, 0.5),
            185,
            "94.960 900 -2.570 0.032690 0 -0.6 1 0.2524 1 1.0525 0.5360 0 159.060",
            "370.96 370.96 370.96 304.96 238.96",
        ),
    ],
)
def test_the_middle_range_term_by_term(given, required_db, terms, distances):
    path, required = paths(*given), np.array([required_db])
    found = [path.min_distance_km, path.max_distance_km, path.shielding_db]
    found += [*vars(path.ducting(ROW, AT_200)).values(), path.c_2(ROW, AT_200)]
    agree([*found, path.loss_db(ROW, AT_200)], terms)
    main_km, uncorrected = path.distance_km(required), replace(path, correction_db=0)
    coupled = replace(path, coast_km=np.zeros(1))
    found = [main_km, uncorrected.distance_km(required), coupled.distance_km(required)]
    agree(found + [uncorrected.distance_km(required + q, main_km) for q in (-10, -20)], distances)


@pytest.mark.parametrize(
    ("given", "a_1", "l_5", "a_2", "l_6"),
    [
        ((4, 0.0017, 45, 25, ray(A2)), 132.364, 22.644, 122.216, 69.050),
        (
            (6.2, 0.0025, -20, 15, ray(A1, 10, C, 150, A1, 20, A2), 0.2, 2),
            *(146.735, 16.119, 125.052, 60.861),
        ),
        ((14.25, 0.0025, 75, 15, ray(B), -0.3), 132.898, 26.161, 133.780, 63.258),
    ],
)
def test_ducting_and_troposcatter(given, a_1, l_5, a_2, l_6):
    assert paths(*given).ducting_db(ROW, AT_200) == pytest.approx(a_1 + l_5, abs=0.002)
    assert paths(*given).troposcatter_db(ROW, AT_200) == pytest.approx(a_2 + l_6, abs=0.002)


@pytest.mark.parametrize(
    ("given", "at_km", "required_db", "printed"),
    [
        ((4, 20, 45, 0, ray(A2)), 200, 205, "205.869 193.26"),
        ((4, 0.0017, 45, 25, ray(B, 380, A2)), 450, 200, "180.580 514.26"),
        ((0.15, 1, 45, 15, ray(A2)), 200, 160, "146.306 337.18"),
        ((0.45, 0.005, 45, 15, ray(A2)), 200, 150, "133.804 349.03"),
        ((0.6, 10, 45, 25, ray(A2, 30, B)), 200, 165, "169.506 163.96"),
        ((0.6, 10, 20, 25, ray(C)), 200, 165, "154.975 361.17"),
        ((80, 0.01, 45, 0, ray(A2)), 50, 170, "161.299 84"),
    ],
)
def test_the_other_branches(given, at_km, required_db, printed):
    path = paths(*given)
    loss_db = path.loss_db(ROW, np.array([float(at_km)]))
    agree([loss_db, path.distance_km(np.array([required_db]))], printed)


def test_the_parts_of_the_low_and_high_ranges():
    agree([paths(0.6, 10, 45, 25, ray(B)).loss_db(ROW, AT_200)], "165.496")
    # On land, the sea's loss keeps a weight of exp(-5.5).
    on_land_db = paths(0.6, 10, 45, 25, ray(A2, 199, B)).loss_db(ROW, AT_200)
    weight = np.exp(-5.5 * 0.995**1.1)
    assert on_land_db == pytest.approx(173.604 + weight * (165.496 - 173.604), abs=0.001)
    found = gases.millimetre_oxygen_db_per_km(80), gases.millimetre_vapour_db_per_km(80)
    agree(found, "0.05663 0.06957")


def rain(f, p, latitude, gain_dbi, zone, is_lower):
    return mode2.RainScatter(
        frequency_ghz=f,
        rate_mm_per_h=mode2.rain_rate_mm_per_h(zone, p),
        rain_height_km=mode2.rain_height_km(latitude, europe_or_north_america=is_lower),
        terrestrial_gain_dbi=gain_dbi,
    )


@pytest.mark.parametrize(
    ("given", "required_db", "printed"),
    [
        (
            (4, 0.0017, 45, 42, "K", True),
            163,
            "64.134 2.45 0.000591 1.075 0.9700 0.025 137.498 162.162 304.38",
        ),
        (
            (6.2, 0.0025, -20, 46, "N", False),
            133,
            "173.391 5 0.001724 1.2701 0.5627 0.124 126.734 134.886 343.37",
        ),
        (
            (19, 0.0015, 45, 45, "E", False),
            140,
            "42.470 3.35 0.06183 1.0772 0.2350 3.043 145.934 166.105 144.76",
        ),
    ],
)
def test_rain_scatter(given, required_db, printed):
    cell = rain(*given)
    found = [cell.rate_mm_per_h, cell.rain_height_km, *mode2.attenuation_coefficients(given[0])]
    found += [cell.transfer, cell.outside_db, cell.loss_db(np.array([200, 350]))]
    agree(
        [*found, cell.radius_km(required_db, limits.min_distance_km(given[0], given[2]))], printed
    )


def test_rain_rates():
    agree([mode2.rain_rate_mm_per_h(zone, 0.01) for zone in "ADHMQ"], "9.9 18.7 33.7 58.9 119.0")
    agree([mode2.rain_rate_mm_per_h("K", p) for p in (1, 5, 20)], "2.291 0 0")


def test_the_last_crossing_lies_beyond_the_fall_in_loss():
    cell = rain(28, 0.005, 45, 50, "K", True)
    required_db = float(cell.loss_db(np.array([240.0]))[0])
    first_km, last_km = (cell.radius_km(required_db, 90, last_crossing=each) for each in (0, 1))
    assert first_km == 240 < 252 < last_km
    assert cell.loss_db(np.array([last_km - 1])) < required_db


@pytest.mark.parametrize(
    ("box", "angles_deg"),
    [
        ((-50, -50, 0), "18.326 34.094 108.078"),
        ((-50, -50, 5), "14.570 29.286 105.254"),
        ((-50, 40, 0), "18.326 30.652 24.424"),
    ],
)
def test_the_least_angle_to_the_orbit(box, angles_deg):
    falls_1_db_per_degree = Tabulated(angle_deg=[0, 180], gain_dbi=[0, -180])
    gain_dbi = horizon_gain.geostationary_gain_dbi(
        falls_1_db_per_degree,
        horizon_gain.pointings(45, *box),
        np.array([240.0, 210, 130]),
        np.full(3, 0.5),
    )
    agree([-gain_dbi], angles_deg)


@pytest.mark.parametrize(
    ("azimuth_deg", "horizon_deg", "zones", "printed"),
    [
        (60, 1, ray(A2), "-10 194.930 291.26 300.79"),
        (180, 0, ray(A2, 40, A1, 20, C), "-10 194.930 389.26 306.20"),
        (240, 0, ray(A2), "-2.868 202.062 375 307.98"),
        (330, 3, ray(A2), "-10 194.930 236.26 304.32"),
    ],
)
def test_end_to_end(azimuth_deg, horizon_deg, zones, printed):
    beam, at_deg = horizon_gain.pointings(45, -50, -50, 0), np.array([azimuth_deg])
    level_dbw = limits.permissible_interference_dbw(
        100, 1e6, link_noise_db=1, margin_db=2, equivalence_db=0
    )
    radius_km = rain(4, 0.0017, 45, 42, "K", True).radius_km(13 - level_dbw, 103.26)
    offset_km = mode2.offset_km(radius_km, 2.45, beam.elevation_deg)
    found = [beam.elevation_deg, beam.azimuth_deg, level_dbw, radius_km, offset_km]
    agree(found, "18.813 239.318 -149.930 304.38 3.596")
    gain_dbi = horizon_gain.geostationary_gain_dbi(dish(50), beam, at_deg, np.array([horizon_deg]))
    required_db = 13 + gain_dbi + 42 - level_dbw
    mode1_km = paths(4, 0.0017, 45, 25, zones, horizon_deg).distance_km(required_db)
    mode2_km = mode2.distance_km(at_deg, radius_km, offset_km, beam.azimuth_deg)
    agree([gain_dbi, required_db, mode1_km, mode2_km], printed)


@pytest.mark.parametrize("f", [0.15, 0.6, 1.7, 6, 14, 29, 47, 80])
def test_distances_grow_with_the_loss_and_shrink_with_the_horizon_and_the_time(f):
    draw = np.random.default_rng(round(100 * f))
    zones = ZonedRays(draw.integers(0, 4, (40, 30)).repeat(40, axis=1))
    latitude, required_db = draw.uniform(-80, 80), draw.uniform(140, 215, 40)
    p = 1 if f < 0.79 else 0.002
    base = paths(f, p, latitude, 15, zones, draw.uniform(-1, 1, 40))
    base_km = base.distance_km(required_db)
    for shorter_km in (
        base.distance_km(required_db - 6),
        replace(base, horizon_deg=base.horizon_deg + 0.5).distance_km(required_db),
        replace(base, time_percent=10 * p).distance_km(required_db),
    ):
        assert (shorter_km <= base_km).all()
        assert (shorter_km < base_km).any()
    # No step is passed over between the blocks of the search.
    steps_km = base.min_distance_km + np.arange(1200)
    enough = base.loss_db(np.arange(40), steps_km) >= required_db[:, None]
    first_km = np.where(enough, steps_km, np.inf).min(axis=1)
    assert base_km == pytest.approx(np.minimum(first_km, base.max_distance_km))


def test_the_shipped_rows():
    rows = table_rows()
    assert [sum(name[0] == table for name in rows) for table in "78"] == [46, 62]
    row = rows["8b-14"]
    assert (row.time_percent, row.gain_dbi, row.power_dbw) == (0.0017, 42, 13)
    # Its e.i.r.p. of 40 dBW less its gain of 35 dBi is more than its printed power.
    assert rows["8c-17"].power_dbw == 5
