"""P.526 prints no worked example, so its methods are held to closed forms and to each other."""

import numpy as np
import pytest

from geokit import InputError
from geokit.propagation import p526
from geokit.propagation.p525 import wavelength_m
from geokit.propagation.p526 import knife_edge_loss_db as knife_db
from geokit.propagation.p526.cascades import cascaded_cylinders_loss_db
from geokit.propagation.p526.edges import (
    aperture_field,
    finite_screen_loss_db,
    obstacle_radius_m,
    penumbra_width_m,
    rounded_obstacle_loss_db,
    smoothness_limit_m,
    two_edges_loss_db,
)
from geokit.propagation.p526.smooth_earth import smooth_earth_first_term_db
from geokit.propagation.p526.wedge import wedge_loss_db
from geokit.terrain import Profile

ENDLESS = (-np.inf, np.inf)


def over(method, heights_m, step_km, antennas_m, frequency_ghz=1, **options):
    distance_km = np.arange(len(heights_m)) * step_km
    profile = Profile(
        distance_km=distance_km, ground_m=heights_m, zone=4, latitude=0, azimuth_deg=0
    )
    ends = {"transmitter_height_m": antennas_m[0], "receiver_height_m": antennas_m[1]}
    return method(profile, frequency_ghz, **ends, **options)


def test_the_knife_edge():
    assert knife_db([0, 1, 2.4], exact=True) == pytest.approx([6.021, 13.864, 20.618], abs=6e-4)
    assert knife_db([-0.78, 0, 1, 2.4]) == pytest.approx([0, 6.033, 13.926, 20.539], abs=6e-4)
    nu = np.linspace(-0.779, 50, 2000)
    assert abs(knife_db(nu) - knife_db(nu, exact=True)).max() < 0.13


def test_the_basic_lengths():
    assert p526.fresnel_radius_m(1000, 1000, 0.001) == pytest.approx(547.5 * 0.5**0.5, abs=0.1)
    one_metre = 0.299792458
    assert penumbra_width_m(one_metre, effective_earth_radius_km=1) == pytest.approx(
        68.278, abs=1e-3
    )
    assert smoothness_limit_m(1000, one_metre) == pytest.approx(0.4)
    offset_m = np.array([-30, 10, 20])
    depth_m = 5000 - np.sqrt(5000**2 - offset_m**2)
    assert obstacle_radius_m(offset_m, depth_m) == pytest.approx(5000, rel=1e-4)


def test_the_smooth_earth_beyond_the_horizon():
    first_term = smooth_earth_first_term_db
    assert first_term(60, 1, 30, 10, 8500, rounded_constants=True) == pytest.approx(41.56, abs=0.01)
    assert p526.smooth_earth_loss_db(60, 1, 30, 10) == pytest.approx(41.56, abs=0.01)
    per_km = np.diff(first_term([[100], [200]], 1, 30, 10, [8500, 17000]), axis=0)[0]
    x = 100 * 2.188 * 10 * np.array([8500, 17000]) ** (-2 / 3)
    assert per_km == pytest.approx(17.6 * x - 10 * np.log10(2), abs=0.02)
    assert first_term(5, 1, 100, 100, 8500) < 0


def test_the_smooth_earth_rises_without_a_jump_from_a_clear_path():
    loss_db = p526.smooth_earth_loss_db(np.linspace(0.5, 80, 4000), 1, 60, 20)
    assert loss_db[0] == 0
    assert 0 <= np.diff(loss_db).min() <= np.diff(loss_db).max() < 0.05
    assert p526.smooth_earth_loss_db(35, 1, 20, 60) == pytest.approx(
        p526.smooth_earth_loss_db(35, 1, 60, 20)
    )


def test_low_vertical_antennas_at_sea_have_the_ground_waves_floor():
    sea = {"permittivity": 80, "conductivity_s_per_m": 5}
    vertical = p526.smooth_earth_loss_db(80, 0.03, [0.1, 1], 1, polarization="vertical", **sea)
    assert vertical[0] == pytest.approx(vertical[1])
    assert p526.smooth_earth_loss_db(80, 0.03, 1, 1, **sea) > vertical[1] + 40


def test_a_rounded_obstacle_grows_from_a_knife_edge_without_a_jump():
    radius_m = np.linspace(0, 60, 3000) ** 3
    loss_db = rounded_obstacle_loss_db(200, 5000, 5000, 1, radius_m=radius_m)
    assert loss_db[0] == pytest.approx(knife_db(p526.edge_parameter(200, 5000, 5000, 1)))
    assert abs(np.diff(loss_db)).max() < 0.11
    # The text's own m and n.
    size = np.pi * radius_m[500] / wavelength_m(1)
    m, n = radius_m[500] / 2500 / size ** (1 / 3), 200 * size ** (2 / 3) / radius_m[500]
    extra_db = 7.2 * m**0.5 - (2 - 12.5 * n) * m + 3.6 * m**1.5 - 0.8 * m**2
    assert loss_db[500] - loss_db[0] == pytest.approx(extra_db)


def test_two_edges():
    # Two grazing edges, evenly spaced, leave exactly a third of the field.
    spacings = (4000, 4000, 4000)
    grazing_db = two_edges_loss_db((1e-6, 1e-6), spacings, 1, method="dominant")
    assert grazing_db == pytest.approx(20 * np.log10(3), abs=0.1)
    one, other = (
        two_edges_loss_db((80, 30)[::way], (2e3, 3e3, 5e3)[::way], 1, method="dominant")
        for way in (1, -1)
    )
    assert one == pytest.approx(other)


def test_cylinders_on_spikes_are_two_similar_edges():
    heights_m = np.zeros(12_001)
    heights_m[[3000, 7000]] = 300, 280
    found = over(
        cascaded_cylinders_loss_db, heights_m, 0.001, (100, 100), effective_earth_radius_km=1e9
    )
    edges_db = two_edges_loss_db((200, 180), (3000, 4000, 5000), 1, method="similar")
    assert found == pytest.approx(edges_db, abs=0.5)


def test_cylinders_find_the_radius_of_a_hill_and_of_the_earth():
    across_m = np.arange(-10_000, 10_001, 10.0)
    hill_m = np.maximum(200 - across_m**2 / (2 * 20_000), 0)
    found = over(cascaded_cylinders_loss_db, hill_m, 0.01, (50, 50), effective_earth_radius_km=1e9)
    slope = (10_000 - np.sqrt(10_000**2 - 2 * 20_000 * 150)) / 20_000
    exact = rounded_obstacle_loss_db(slope * 10_000, 10_000, 10_000, 1, radius_m=20_000)
    assert found == pytest.approx(exact, abs=0.5)
    at_sea = over(cascaded_cylinders_loss_db, np.zeros(1001), 0.1, (30, 10))
    assert at_sea == pytest.approx(p526.smooth_earth_loss_db(100, 1, 30, 10), abs=10)
    assert over(cascaded_cylinders_loss_db, np.zeros(101), 0.1, (90, 90)) == 0


def test_cascaded_edges():
    hills = p526.cascaded_edges_loss_db, [0, 60, 80, 50, 0], 5, (30, 20)
    assert over(*hills) == pytest.approx(45.36, abs=0.01)
    assert over(*hills, effective_earth_radius_km=19_000, median_radius_km=8500) == pytest.approx(
        over(*hills, effective_earth_radius_km=19_000)
    )
    assert over(p526.cascaded_edges_loss_db, np.zeros(101), 0.1, (90, 90)) == 0


def test_screens_and_apertures():
    assert finite_screen_loss_db(2, 2, 2) == pytest.approx(knife_db(2) - 9.542, abs=1e-3)
    average_db = finite_screen_loss_db(2, 2, 2, average=True)
    assert average_db == pytest.approx(knife_db(2) - 4.771, abs=1e-3)
    assert aperture_field(ENDLESS, ENDLESS) == pytest.approx(1)
    nu = np.array([-2, 0, 1, 4])
    behind_screen = 1 - aperture_field(ENDLESS, (-np.inf, nu))
    assert -20 * np.log10(abs(behind_screen)) == pytest.approx(knife_db(nu, exact=True))


def wedge(diffraction_deg, distances_m=(5000, 3000), **options):
    usual = {"incidence_deg": 45, "exterior_deg": 270, "polarization": "perpendicular"}
    usual |= {"permittivity": 7, "conductivity_s_per_m": 0.01}
    return wedge_loss_db(*distances_m, 10, diffraction_deg=diffraction_deg, **usual | options)


def test_a_thin_wedge_that_reflects_nothing_is_a_knife_edge():
    nu = np.array([-2.3, -0.5, 0, 1, 4.6])
    bend_deg = np.degrees(nu / np.sqrt(2 * 1875 / wavelength_m(10)))
    found = wedge(225 + bend_deg, exterior_deg=360, permittivity=1, conductivity_s_per_m=0)
    assert found == pytest.approx(knife_db(nu, exact=True), abs=0.003)


@pytest.mark.parametrize(("polarization", "sign"), [("perpendicular", -1), ("parallel", 1)])
def test_deep_behind_a_metal_corner_the_wedge_gives_kellers_field(polarization, sign):
    n, k, phi_1, phi_2 = 1.5, 2 * np.pi / wavelength_m(10), np.radians(45), np.radians(255)
    poles = [1 / (np.cos(np.pi / n) - np.cos((phi_2 + way * phi_1) / n)) for way in (-1, 1)]
    keller = np.sin(np.pi / n) / (n * np.sqrt(2 * np.pi * k)) * (poles[0] + sign * poles[1])
    direct_m = abs(5000 * np.exp(1j * phi_1) - 3000 * np.exp(1j * phi_2))
    expected = -20 * np.log10(abs(keller) * direct_m / np.sqrt(5000 * 3000 * 8000))
    found = wedge(255, polarization=polarization, conductivity_s_per_m=1e12)
    assert found == pytest.approx(expected, abs=0.01)


def test_a_wedges_shadow_begins_without_a_jump():
    assert np.ptp(wedge(225 + np.array([-1e-5, 0, 1e-5]), (50, 30))) < 0.001
    with pytest.raises(InputError, match="diffraction_deg is 280; it must be from 0 to 270"):
        wedge(280)
