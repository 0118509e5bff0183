"""Envelopes over a range of pointing, against trying every pointing in turn."""

import numpy as np
import pytest

from geokit import InputError
from geokit.antennas import BO1443, M2101, RA1631, S465, S1428, M1652Radar
from geokit.antennas.envelopes import ElevationEnvelope, SteeredEnvelope, SteeringRange

MACRO = M2101(rows=8, columns=8, azimuth_beamwidth_deg=90, row_spacing_wavelengths=0.7)
# Its grating lobes lie 28° above and below the beam, and 56° to the side.
SPARSE = M2101(rows=4, columns=6, row_spacing_wavelengths=2.1, column_spacing_wavelengths=1.2)


def steering(widest_deg, low_deg, high_deg):
    return SteeringRange(
        max_steering_azimuth_deg=widest_deg,
        min_beam_elevation_deg=low_deg,
        max_beam_elevation_deg=high_deg,
    )


def excess_db(array, limits, tilt_deg, step_deg=0.4):
    """Of the envelope over the best of many beams, and how far that is under the peak."""
    random = np.random.default_rng(1)
    azimuth_deg = random.uniform(-180, 180, 120)
    elevation_deg = np.r_[random.uniform(-8, 8, 60), random.uniform(-90, 90, 60)]
    widest_deg, low_deg, high_deg = limits
    across = np.linspace(-widest_deg, widest_deg, round(2 * widest_deg / step_deg) + 1)
    upward = np.linspace(low_deg, high_deg, round((high_deg - low_deg) / step_deg) + 1)
    best_dbi = array.tracking_gain_dbi(
        azimuth_deg[:, None, None],
        elevation_deg[:, None, None],
        user_azimuth_deg=across[:, None],
        user_elevation_deg=upward,
        pointing_elevation_deg=tilt_deg,
    ).max(axis=(1, 2))
    envelope = SteeredEnvelope(array=array, steering=steering(*limits), tilt_deg=tilt_deg)
    return envelope.gain_dbi(azimuth_deg, elevation_deg, pointing_elevation_deg=tilt_deg) - best_dbi


@pytest.mark.parametrize(
    ("array", "limits", "tilt_deg"),
    [
        (MACRO, (60, -30, 0), -6),
        (MACRO, (60, -10, 0), -6.237),
        (MACRO, (30, 5, 40), 25),
        (SPARSE, (60, -10, 0), -3),
        (SPARSE, (15, -10, -2), -10),
        (M2101(rows=16, columns=16), (45, -20, 10), -10),
        (M2101(rows=1, columns=2, correlation=0.5), (90, -10, 0), 0),
    ],
)
def test_the_steered_envelope_is_the_best_of_all_beams(array, limits, tilt_deg):
    found_db = excess_db(array, limits, tilt_deg)
    assert found_db.min() > -0.05
    assert found_db.max() < 0.5
    assert np.median(found_db) < 0.03


@pytest.mark.parametrize("limits", [(0, -10, 0), (60, -3, -3), (0, 0, 0)])
def test_a_range_may_be_a_line_or_a_point(limits):
    assert excess_db(MACRO, limits, -6, 0.05).min() > -0.05


def test_a_vast_array_errs_high():
    assert excess_db(M2101(rows=2, columns=100), (20, -1, 0), -6, 0.05).min() > -0.05


def test_a_grating_lobe_reaches_a_mountain():
    envelope = SteeredEnvelope(array=SPARSE, steering=steering(60, -10, 0))
    # The beam at −3° has its twin where the sine is greater by 1 / 2.1.
    up_deg = np.degrees(np.arcsin(np.sin(np.radians(-3)) + 1 / 2.1))
    element_loss_db = 12 * (up_deg / 65) ** 2
    expected_dbi = SPARSE.peak_gain_dbi - element_loss_db
    assert envelope.gain_dbi(0, up_deg) == pytest.approx(expected_dbi, abs=0.01)


def test_a_range_that_is_upside_down_is_refused():
    with pytest.raises(InputError, match="Both count upwards"):
        steering(60, 10, 0)


@pytest.mark.parametrize(
    ("dish", "short_db"),
    [
        (S465(peak_gain_dbi=48, frequency_ghz=4), 0.01),
        (S1428(diameter_m=3, frequency_ghz=12), 0.01),
        (RA1631(diameter_m=30, frequency_ghz=1.4), 0.01),
        (M1652Radar(peak_gain_dbi=39), 0.06),
        (BO1443(diameter_m=0.45, frequency_ghz=12), 0.5),
    ],
)
def test_the_elevation_envelope_is_the_best_of_all_elevations(dish, short_db):
    azimuth_deg, elevation_deg = np.meshgrid(np.r_[0:4:0.5, 4:181:7], [-2, 0, 3, 11])
    best_dbi = dish.gain_dbi(
        azimuth_deg[..., None],
        elevation_deg[..., None],
        pointing_elevation_deg=np.arange(0, 90.01, 0.05),
    ).max(axis=-1)
    found_db = ElevationEnvelope(dish=dish).gain_dbi(azimuth_deg, elevation_deg) - best_dbi
    assert found_db.min() > -short_db
    assert found_db.max() < 0.05
