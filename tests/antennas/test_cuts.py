import numpy as np
import pytest

from geokit.antennas import Planar
from geokit.errors import InputError

LOPSIDED = {"azimuth_deg": [270, 0, 90, 180], "azimuth_loss_db": [12, 0, 4, 20]}


def test_azimuths_run_clockwise_from_the_boresight_and_wrap_round():
    pattern = Planar(**LOPSIDED, peak_gain_dbi=10)
    gains = pattern.gain_dbi([30, 120, 300, 345, 75], pointing_azimuth_deg=30)
    assert gains == pytest.approx([10, 6, -2, 4, 8])
    assert str(pattern) == "Planar(4 azimuths, 10 dBi)"


def test_the_vertical_cut_adds_its_loss():
    pattern = Planar(**LOPSIDED, elevation_deg=[10, -5, -20], elevation_loss_db=[15, 0, 6])
    assert pattern.gain_dbi(90, [-5, 0, 40, -60]) == pytest.approx([-4, -9, -19, -10])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"azimuth_loss_db": [0, -3, -6, -3]}, "not a gain"),
        ({"azimuth_loss_db": [0, np.nan, 6, 3]}, "finite"),
        ({"azimuth_deg": [0, np.nan, 6, 3]}, "between"),
        ({"azimuth_loss_db": [0, 3]}, "one azimuth_loss_db for each"),
        ({"elevation_deg": [0, 3]}, "one elevation_loss_db for each"),
    ],
)
def test_bad_cuts_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        Planar(**LOPSIDED | change)


def test_a_broad_back_lobe_is_not_narrowed_by_the_front_beam():
    pattern = Planar(
        **LOPSIDED, elevation_deg=[-170, -10, 0, 10, 170], elevation_loss_db=[20, 15, 0, 15, 20]
    )
    assert pattern.gain_dbi([0, 180], 10) == pytest.approx([-15, -20])
    assert pattern.gain_dbi([0, 90, 180, 270]) == pytest.approx([0, -4, -20, -12])
