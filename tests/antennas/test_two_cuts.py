"""Reference patterns are cut in two planes and rebuilt, and the result is set against the whole."""

import numpy as np
import pytest

from geokit.antennas import F699, M2101, F1336Omni, F1336Sector, Planar

ANGLES = np.arange(-180, 180, 0.25)
SECTOR = {"peak_gain_dbi": 18, "azimuth_beamwidth_deg": 65, "frequency_ghz": 2}
TILTED = F1336Sector(**SECTOR, electrical_downtilt_deg=6)
# Each pattern, and the elevation of its horizontal cut.
REFERENCES = {
    "F.699": (F699(peak_gain_dbi=38.7, frequency_ghz=18.7), 0),
    "F.1336 sector": (F1336Sector(**SECTOR), 0),
    "F.1336 tilted, cut through the beam": (TILTED, -6),
    "F.1336 tilted, cut level": (TILTED, 0),
    "F.1336 at 26 GHz": (F1336Sector(**SECTOR | {"frequency_ghz": 26}), 0),
    "F.1336 omni": (F1336Omni(peak_gain_dbi=10, frequency_ghz=2, electrical_downtilt_deg=4), 0),
    "M.2101": (M2101(rows=8, columns=8), 0),
    "M.2101 tilted": (M2101(rows=8, columns=4, beam_elevation_deg=-6), -6),
}


def cuts_of(pattern, cone_deg=0):
    # Files stop at some depth, where an array's nulls do not.
    losses = [
        np.clip(pattern.peak_gain_dbi - gain_dbi, 0, 60)
        for gain_dbi in (pattern.gain_dbi(ANGLES, cone_deg), pattern.gain_dbi(0, ANGLES))
    ]
    return Planar(
        azimuth_deg=ANGLES,
        azimuth_loss_db=losses[0],
        elevation_deg=ANGLES,
        elevation_loss_db=losses[1],
        peak_gain_dbi=pattern.peak_gain_dbi,
    )


def summed_dbi(cuts, azimuth, elevation):
    """The usual rule, for comparison: each cut is counted from its peak, and the losses add."""
    across = cuts.azimuth_loss_db - cuts.azimuth_loss_db.min()
    loss_db = np.interp(azimuth, ANGLES, across, period=360)
    return cuts.peak_gain_dbi - loss_db - np.interp(elevation, ANGLES, cuts.elevation_loss_db)


def errors_db(name, estimate=Planar.gain_dbi):
    """In random directions within 30° of level, where the true gain is within 50 dB of the peak."""
    pattern, cone_deg = REFERENCES[name]
    random = np.random.default_rng(14)
    azimuth = np.r_[random.uniform(-180, 180, 20_000), random.normal(0, 10, 20_000)]
    elevation = random.uniform(-30, 30, 40_000)
    true_dbi = pattern.gain_dbi(azimuth, elevation)
    error_db = estimate(cuts_of(pattern, cone_deg), azimuth, elevation) - true_dbi
    return error_db[true_dbi > pattern.peak_gain_dbi - 50]


@pytest.mark.parametrize(
    ("name", "summed_short_db", "most_short_db", "most_mean_db"),
    [
        ("F.699", 7, 0.05, 0.05),
        ("F.1336 sector", 10, 0.05, 0.8),
        ("F.1336 tilted, cut through the beam", 10, 0.05, 0.8),
        ("F.1336 tilted, cut level", 10, 0.05, 0.9),
        ("F.1336 at 26 GHz", 10, 3, 0.3),
        ("F.1336 omni", 0, 0.05, 0.05),
        ("M.2101", 5, 2.5, 4.5),
        ("M.2101 tilted", 2, 1.7, 2.6),
    ],
)
def test_rebuilt_patterns(name, summed_short_db, most_short_db, most_mean_db):
    """A shortfall is that exceeded in 1 % of directions, as the patterns have steps and nulls."""
    error_db = errors_db(name)
    assert -np.percentile(error_db, 1) <= most_short_db
    assert -0.01 <= error_db.mean() <= most_mean_db
    assert -np.percentile(errors_db(name, summed_dbi), 1) >= summed_short_db - 0.01


@pytest.mark.parametrize("seed", range(12))
def test_any_cuts_are_kept_and_cross_at_their_greater_gain(seed):
    random = np.random.default_rng(seed)
    angles = np.arange(-180, 180, 5)
    across, upward = random.uniform(0, 40, (2, 72))
    across[random.integers(72)] = upward[random.integers(72)] = 0
    upward[36] = across[36] * random.uniform()  # No tilt, so the horizontal cut is level.
    pattern = Planar(
        azimuth_deg=angles, azimuth_loss_db=across, elevation_deg=angles, elevation_loss_db=upward
    )
    across[[0, 36]] = upward[[0, 36]] = np.minimum(across, upward)[[0, 36]]
    assert pattern.gain_dbi(angles) == pytest.approx(-across, abs=1e-6)
    assert pattern.gain_dbi(0, angles) == pytest.approx(-upward, abs=1e-6)
    assert pattern.gain_dbi(*random.uniform(-180, 180, (2, 1000))).max() <= 0


def test_a_weak_back_in_one_cut_does_not_hide_the_back_lobe_of_the_other():
    angles = [0, 60, 120, 180, -120, -60]
    pattern = Planar(
        azimuth_deg=angles,
        azimuth_loss_db=[0, 10, 25, 25, 25, 10],
        elevation_deg=angles,
        elevation_loss_db=[0, 30, 40, 40, 40, 30],
    )
    assert pattern.gain_dbi(180) == pytest.approx(-25)
    assert pattern.gain_dbi([150, 170, 178], -1.5).min() > -27


def test_a_dish_with_only_the_front_of_its_vertical_cut():
    dish, front = REFERENCES["F.699"][0], ANGLES[np.abs(ANGLES) <= 90]
    pattern = Planar(
        azimuth_deg=ANGLES,
        azimuth_loss_db=38.7 - dish.gain_dbi(ANGLES),
        elevation_deg=front,
        elevation_loss_db=38.7 - dish.gain_dbi(0, front),
        peak_gain_dbi=38.7,
    )
    directions = [5, -20, 170], [3, -20, 10]
    assert pattern.gain_dbi(*directions) == pytest.approx(dish.gain_dbi(*directions), abs=0.02)
    assert pattern.is_dish
    assert not cuts_of(TILTED).is_dish
