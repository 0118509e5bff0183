"""Patterns against values from pycraf and SHARC, BO.1443's example, and closed forms.

Values marked "by formula" were computed apart from this code, but from the same equations.
"""

import math

import numpy as np
import pytest

from geokit import InputError, antennas
from geokit.antennas import BO1443, F699, M2101, S465, S580, SA509, F1336Omni, F1336Sector

ANGLES = [0, 0.3, 0.6, 1, 1.8, 5, 10, 22, 30, 60]
# At this frequency a centimetre is one wavelength.
CENTIMETRE = 29.9792458


def dish(kind, size, frequency_ghz=10, **options):
    return kind(peak_gain_dbi=20 * math.log10(size) + 7.7, frequency_ghz=frequency_ghz, **options)


@pytest.mark.parametrize(
    ("kind", "size", "gains"),
    [
        (F699, 200, [53.72, 44.72, 36.52, 32.00, 25.62, 14.53, 7.00, -1.56, -4.93, -10.00]),
        (F699, 50, [41.68, 41.12, 39.43, 35.43, 27.48, 17.54, 10.01, 1.45, -1.92, -6.99]),
        (S465, 200, [32.00, 25.62, 14.53, 7.00, -1.56, -4.93, -10.00]),
        (S580, 200, [29.00, 22.62, 11.53, 4.00, -3.50, -4.93, -10.00]),
    ],
)
def test_dishes(kind, size, gains):
    assert dish(kind, size).gain_dbi(ANGLES[-len(gains) :]) == pytest.approx(gains, abs=0.01)


def test_f699_below_1_ghz():
    found = dish(F699, 4, 0.6).gain_dbi([0, 10, 30, 60, 150])
    assert found == pytest.approx([19.74, 15.74, 9.05, 1.53, -5.01], abs=0.01)


@pytest.mark.parametrize(("size", "gains"), [(200, [-18, -20]), (50, [-14.99, -16.99])])
def test_f699_above_70_ghz_by_formula(size, gains):
    assert dish(F699, size, 80).gain_dbi([100, 150]) == pytest.approx(gains, abs=0.01)


def test_the_main_lobe_that_s465_lacks_is_filled_in():
    assert dish(S465, 200).gain_dbi([0, 0.3, 0.9]) == pytest.approx([53.72, 44.72, 32], abs=0.01)
    # The side lobes of 20 wavelengths start at 4.35°, or at 2.5° for reception.
    assert dish(S465, 20).gain_dbi([3, 4.4]) == pytest.approx([24.72, 15.91], abs=0.01)
    assert dish(S465, 20, receiving=True).gain_dbi(3) == pytest.approx(20.07, abs=0.01)


def test_sa509():
    size = {"peak_gain_dbi": 69.943, "diameter_m": 10, "frequency_ghz": CENTIMETRE}
    angles = [0.05, 0.1, 10, 25, 50, 100, 150]
    many = [63.693, 49.943, 4, -5.949, -13, -8, -13]
    assert SA509(**size, side_lobes="average").gain_dbi(angles) == pytest.approx(many, abs=0.001)
    one = [63.693, 52.943, 7, -2.949, -10, -5, -10]
    assert SA509(**size).gain_dbi(angles) == pytest.approx(one, abs=0.001)
    # RA.769 takes its 0 dBi from the original form, at 19.05°.
    original = SA509(**size, original=True).gain_dbi([1, 19.05, 100])
    assert original == pytest.approx([32, 0, -10], abs=0.01)


@pytest.mark.parametrize(
    ("average", "improved", "gains"),
    [
        (False, False, [7.41, 0.30, 0.22, -1.61, -3.10]),
        (True, False, [7.41, -0.36, -2.70, -4.61, -6.10]),
        (False, True, [7.41, -0.36, -2.14, -6.04, -13.20]),
    ],
)
def test_f1336_omni_by_formula(average, improved, gains):
    omni = F1336Omni(
        peak_gain_dbi=10,
        frequency_ghz=2,
        side_lobes="average" if average else "peak",
        design="improved" if improved else "ordinary",
    )
    found = omni.gain_dbi([0, 70, 140, 210, 280], [5, -10, 11, -20, 60])
    assert found == pytest.approx(gains, abs=0.01)


def test_f1336_electrical_downtilt():
    widths = {"azimuth_beamwidth_deg": 65, "elevation_beamwidth_deg": 7.5}
    sector = F1336Sector(peak_gain_dbi=18, frequency_ghz=3, electrical_downtilt_deg=6, **widths)
    found = sector.gain_dbi([30, 60, 120, 180, 0, 0, 0, 0, 45], [0, 0, 0, 0, 0, 5, 15, 60, -10])
    gains = [9.32, 4.50, -7.43, -9.51, 11.25, 2.64, 0.28, -6.51, 9.31]
    assert found == pytest.approx(gains, abs=0.01)
    omni = F1336Omni(peak_gain_dbi=10, frequency_ghz=2, electrical_downtilt_deg=6)
    assert omni.gain_dbi([0, 90, 180], -6) == pytest.approx(10)


@pytest.mark.parametrize(
    ("beam", "gains"),
    [
        ((0, 0), [23.06, 14.37, 8.91, -5.59, -37.84, 14.37, 8.91, -23.55]),
        ((30, -10), [-20.71, 0.31, 7.62, -6.90, -49.11, -12.59, -42.87, 20.22]),
    ],
)
def test_m2101(beam, gains):
    array = M2101(rows=8, columns=8, beam_azimuth_deg=beam[0], beam_elevation_deg=beam[1])
    found = array.gain_dbi([0, 10, 20, 45, 100, 0, 0, 30], [0, 0, 0, 0, 0, -10, 20, -10])
    assert found == pytest.approx(gains, abs=0.01)


def test_m2101_is_the_sum_over_its_elements():
    shape = {"rows": 3, "columns": 5, "row_spacing_wavelengths": 2.0}
    random = np.random.default_rng(2)
    # The first direction is a grating lobe.
    azimuth, elevation = np.r_[0, random.uniform(-180, 180, 99)], random.uniform(-80, 80, 100)
    elevation[0] = 30
    a, e = np.radians([azimuth, elevation])
    field = sum(
        np.exp(2j * np.pi * (row * 2.0 * np.sin(e) + column * 0.5 * np.cos(e) * np.sin(a)))
        for row, column in np.ndindex(3, 5)
    )
    array, element = (M2101(**shape, correlation=c).gain_dbi(azimuth, elevation) for c in (1, 0))
    assert 10 ** ((array - element) / 10) == pytest.approx(np.abs(field) ** 2 / 15, abs=1e-8)


def test_m2101_tracks_a_user_from_a_tilted_panel():
    found = M2101(rows=8, columns=8).tracking_gain_dbi(
        70,
        -25,
        user_azimuth_deg=70,
        user_elevation_deg=-25,
        pointing_azimuth_deg=70,
        pointing_elevation_deg=-10,
    )
    assert found == pytest.approx(5 + 10 * math.log10(64) - 12 * (15 / 65) ** 2)


def test_bo1443_in_the_direction_of_its_worked_example():
    found = BO1443(diameter_m=0.2, frequency_ghz=CENTIMETRE).gain_dbi(
        -110.4248, 10.03, pointing_azimuth_deg=134.5615, pointing_elevation_deg=73.42
    )
    # The printed angles, off the axis and round it.
    phi, theta = 87.2425, math.radians(26.69746)
    expected = -10 + (2 + 8 * math.sin(theta)) * math.log10(phi / 50) / math.log10(120 / 50)
    assert found == pytest.approx(expected, abs=1e-4)
    assert found == pytest.approx(-6.443, abs=0.001)


@pytest.mark.parametrize(
    ("size", "gains"),
    [
        (20, [34.12, 4, -10, -8.42, -17]),
        (50, [42.08, 4, -9, -4, -9]),
        (200, [54.12, 4, -12, -7, -12]),
    ],
)
def test_bo1443_by_formula(size, gains):
    pattern = BO1443(diameter_m=size / 100, frequency_ghz=CENTIMETRE)
    assert pattern.gain_dbi([0, 10, 45, 100, 180]) == pytest.approx(gains, abs=0.01)
    if size == 20:
        assert pattern.gain_dbi(0, [90, -90]) == pytest.approx([0, -8.66], abs=0.01)


@pytest.mark.parametrize("seed", range(10))
def test_every_pattern_peaks_on_its_axis_and_broadcasts(seed):
    random = np.random.default_rng(seed)
    size, gain_dbi = 10 ** random.uniform(0.5, 3), random.uniform(8, 20)
    sized = {"diameter_m": max(size, 20) / 100, "frequency_ghz": CENTIMETRE}
    rated = {"peak_gain_dbi": gain_dbi, "frequency_ghz": random.uniform(1, 12)}
    patterns = [
        *(dish(kind, size) for kind in (F699, antennas.F1245, S465)),
        *(dish(kind, size + 101) for kind in (S580, SA509)),
        *(kind(**sized) for kind in (BO1443, antennas.S1428, antennas.RA1631)),
        F1336Omni(**rated),
        F1336Sector(**rated, azimuth_beamwidth_deg=90),
        M2101(rows=seed + 1, columns=4),
        antennas.Isotropic(peak_gain_dbi=gain_dbi),
        antennas.Tabulated(angle_deg=[0, 180], gain_dbi=[gain_dbi, 0]),
        antennas.Planar(azimuth_deg=[0, 180], azimuth_loss_db=[0, 9], peak_gain_dbi=gain_dbi),
    ]
    azimuth, elevation = random.uniform(-360, 360, (50, 1)), np.linspace(-90, 90, 41)
    for pattern in patterns:
        assert pattern.gain_dbi(0) == pytest.approx(pattern.peak_gain_dbi), pattern
        gains = pattern.gain_dbi(azimuth, pointing_elevation_deg=elevation)
        assert gains.shape == (50, 41)
        assert np.isfinite(gains).all()
        assert gains.max() <= pattern.peak_gain_dbi + 1e-9, pattern
        again = type(pattern)(**pattern.arguments())
        assert np.array_equal(again.gain_dbi(azimuth, pointing_elevation_deg=elevation), gains)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: dish(F699, 50, 90), "0.1 to 86"),
        (lambda: dish(F699, 50, diameter_m=0.3), "more than a dish 0.3 m wide"),
        (lambda: dish(F699, 5, diameter_m=3), "below the first side lobe"),
        (lambda: dish(S465, 50, 43), "2 to 31"),
        (lambda: dish(S580, 40), "from 41.68"),
        (lambda: dish(SA509, 200, side_lobes="average", original=True), "no average"),
        (lambda: BO1443(diameter_m=0.1, frequency_ghz=12), "11 wavelengths"),
        (lambda: M2101(rows=2.5, columns=4), "whole"),
        (lambda: F1336Omni(peak_gain_dbi=math.nan, frequency_ghz=2), "peak_gain_dbi"),
    ],
)
def test_ranges(make, message):
    with pytest.raises(InputError, match=message):
        make()
