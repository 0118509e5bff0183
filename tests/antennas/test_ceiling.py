"""The bound on a gain towards an azimuth, against directions drawn at random."""

import numpy as np
import pytest

from geokit.antennas.ceiling import gain_ceiling_dbi, least_steps_off_axis
from geokit.inputs.antennas.fitting import make_antenna


@pytest.mark.parametrize(
    ("name", "gain_dbi"),
    [
        ("F.699", 35),
        ("F.699", 52),
        ("F.1245", 44),
        ("F.1336 sector (azimuth_beamwidth_deg=65)", 17),
    ],
)
def test_no_direction_has_more_gain(name, gain_dbi):
    pattern = make_antenna(name, frequency_ghz=23, gain_dbi=gain_dbi).pattern
    draw = np.random.default_rng(1)
    aside_deg, elevation_deg, tilt_deg = draw.uniform(-1, 1, (3, 50_000)) ** 3 * [[360], [90], [40]]
    found_dbi = pattern.gain_dbi(aside_deg, elevation_deg, pointing_elevation_deg=tilt_deg)
    most_dbi = gain_ceiling_dbi(pattern)[least_steps_off_axis(aside_deg, tilt_deg)]
    assert (found_dbi - most_dbi).max() < 0.2
    assert most_dbi.min() < gain_dbi - 10
