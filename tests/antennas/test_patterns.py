"""Patterns against printed figures, and values from independent implementations."""

import math

import numpy as np
import pytest

from geokit import InputError
from geokit.antennas import F1245, RA1631, S1428, F1336Sector, Tabulated

# At this frequency a metre is one wavelength.
ONE_METRE = {"frequency_ghz": 0.299792458}


@pytest.mark.parametrize(
    ("size", "gains"),
    [
        (22, [34.549, 33.339, -3.526, -5, -5]),
        (50, [41.679, 35.429, -3.526, -4, -9]),
        (200, [54.421, 29.000, -5.031, -7, -12]),
    ],
)
def test_s1428(size, gains):
    found = S1428(diameter_m=size, **ONE_METRE).gain_dbi([0, 1, 20, 100, 150])
    assert found == pytest.approx(gains, abs=0.001)


def test_ra1631():
    dish = RA1631(diameter_m=100, frequency_ghz=1.4135)
    assert dish.gain_dbi([0, 0.3, 5, 50, 100]) == pytest.approx(
        [63.413, 39.102, 11.526, -12, -7], abs=0.001
    )
    assert RA1631.typical(1.612).gain_dbi(0) == pytest.approx(64)


def test_ra1631_main_beam_matches_the_example_in_m1583():
    dish = RA1631(diameter_m=100, frequency_ghz=0.299792458 / 0.03, detailed_main_beam=True)
    angles = np.linspace(0, 0.04, 4001)
    gains = dish.off_axis_gain_dbi(angles)
    assert gains[0] == pytest.approx(80.4, abs=0.01)
    assert angles[gains[:2096].argmin()] == pytest.approx(0.0209, abs=1e-4)
    assert gains[2200:].max() == pytest.approx(62.74, abs=0.01)


@pytest.mark.parametrize(
    ("size", "gains"),
    [
        (200, [53.72, 44.72, 34.55, 29.00, 22.62, 11.53, 4.00, -4.56, -7.93, -13.00]),
        (50, [41.68, 41.12, 39.43, 35.43, 24.12, 13.03, 5.51, -3.06, -6.42, -11.49]),
    ],
)
def test_f1245(size, gains):
    dish = F1245(peak_gain_dbi=20 * math.log10(size) + 7.7, frequency_ghz=10)
    assert dish.gain_dbi([0, 0.3, 0.6, 1, 1.8, 5, 10, 22, 30, 60]) == pytest.approx(gains, abs=0.01)


@pytest.mark.parametrize(
    ("average", "tilt_deg", "gains"),
    [
        (False, 0, [15.44, 9.06, -6.51, -6.51, 18.00, 12.67, 4.15, -3.26, 2.99]),
        (True, 0, [15.44, 9.06, -6.75, -9.51, 18.00, 12.67, 1.15, -6.26, 0.29]),
        (True, -6, [10.21, 7.74, -6.91, -9.51, 10.32, 2.36, 0.10, -7.03, 6.93]),
    ],
)
def test_f1336_sector_below_6_ghz(average, tilt_deg, gains):
    widths = {"azimuth_beamwidth_deg": 65, "elevation_beamwidth_deg": 7.5}
    sector = F1336Sector(
        peak_gain_dbi=18, frequency_ghz=3, side_lobes="average" if average else "peak", **widths
    )
    azimuths, elevations = [30, 60, 120, 180, 0, 0, 0, 0, 45], [0, 0, 0, 0, 0, 5, 15, 60, -10]
    found = sector.gain_dbi(azimuths, elevations, pointing_elevation_deg=tilt_deg)
    assert found == pytest.approx(gains, abs=0.01)


@pytest.mark.parametrize(
    ("average", "gains"),
    [
        (False, [9.67, -8.26, -15.27, 12.47, 0.92, 2.19]),
        (True, [9.67, -8.77, -18.27, 12.47, -2.08, -0.39]),
    ],
)
def test_f1336_sector_above_6_ghz(average, gains):
    sector = F1336Sector(
        peak_gain_dbi=15,
        frequency_ghz=43,
        azimuth_beamwidth_deg=90,
        side_lobes="average" if average else "peak",
    )
    assert sector.gain_dbi([60, 120, 180, 0, 0, 45], [0, 0, 0, 5, 15, -10]) == pytest.approx(
        gains, abs=0.01
    )


def test_the_angle_off_axis_follows_the_law_of_cosines():
    protractor = Tabulated(angle_deg=[0, 180], gain_dbi=[0, 180])
    random = np.random.default_rng(1)
    (a, a0), (e, e0) = random.uniform(-360, 360, (2, 500)), random.uniform(-90, 90, (2, 500))
    found = protractor.gain_dbi(a, e, pointing_azimuth_deg=a0, pointing_elevation_deg=e0)
    a, a0, e, e0 = np.radians([a, a0, e, e0])
    cosine = np.sin(e0) * np.sin(e) + np.cos(e0) * np.cos(e) * np.cos(a - a0)
    assert found == pytest.approx(np.degrees(np.arccos(cosine)))


def test_patterns_refuse_what_they_do_not_cover():
    with pytest.raises(InputError, match="20 m or more"):
        S1428(diameter_m=5, **ONE_METRE)
    with pytest.raises(InputError, match="0 to 180"):
        Tabulated(angle_deg=[0, 90], gain_dbi=[40, 0])
