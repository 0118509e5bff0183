"""The patterns of M.1652, Annex 6, and the radars of M.1638."""

import numpy as np
import pytest

from geokit import InputError
from geokit.antennas import M1652Device, M1652Radar
from geokit.inputs import make_antenna
from geokit.inputs.itu.m1638 import RADARS, find_radar


def test_the_radar_pattern_at_44_dbi():
    radar = make_antenna("ITU-R M.1652-0 radar", gain_dbi=44).pattern
    assert radar.edges_deg == pytest.approx((1.3385, 1.5774, 48), abs=1e-4)
    assert radar.gain_dbi([0.5, 1.4, 2, 10, 90]) == pytest.approx(
        [41.49, 26, 23.47, 6, -11], abs=0.005
    )
    assert radar.gain_dbi(radar.beamwidth_deg / 2) == pytest.approx(41)


@pytest.mark.parametrize(("gain_dbi", "back_dbi"), [(15, 0), (22, 0), (44, -11), (54, -13)])
def test_the_radar_patterns_pieces_join(gain_dbi, back_dbi):
    radar = M1652Radar(peak_gain_dbi=gain_dbi)
    edges = np.array(radar.edges_deg)
    inner, outer = radar.off_axis_gain_dbi([edges - 1e-9, edges + 1e-9])
    assert inner == pytest.approx(outer, abs=0.06)
    assert radar.gain_dbi([0, 180]) == pytest.approx([gain_dbi, back_dbi])


def test_the_device_patterns():
    steps = make_antenna("M.1652 device").pattern
    tops = np.array([90, 45, 35, 0, -15, -30, -60])
    assert list(steps.gain_dbi(123, tops)) == [-4, -3, 0, -1, -4, -6, -5]
    assert list(steps.gain_dbi(0, tops[1:] + 0.01)) == [-4, -3, 0, -1, -4, -6]
    omni = make_antenna("M.1652 device 1 W").pattern
    assert omni == M1652Device(peak_gain_dbi=6, one_watt=True)
    # The beam is 27.03° wide. At the zenith, -6 + 10 log((90 / 27.03)^-1.5 + 0.5).
    assert omni.gain_dbi(77, [0, 13.514, -13.514, 90]) == pytest.approx([6, 3, 3, -7.77], abs=0.01)


def test_the_presets_cover_a_to_s():
    assert {name[7] for name in RADARS} == set("ABCDEFGHIJKLMNOPQRS")
    assert {name[7] for name in RADARS if RADARS[name].platform == "airborne"} == set("BDRS")
    for name, radar in RADARS.items():
        assert find_radar(name) is radar
        pattern = make_antenna(radar.pattern, gain_dbi=radar.gain_dbi).pattern
        assert pattern.peak_gain_dbi == radar.gain_dbi
    assert find_radar("ITU-R M.1638-0 radar r").frequency_ghz == 5.3
    assert find_radar("m1638 m").frequency_ghz is None


def test_what_is_refused():
    with pytest.raises(InputError, match="H1"):
        find_radar("M.1638 H")
    with pytest.raises(InputError, match="not one of the radars"):
        find_radar("M.1638 Z")
    with pytest.raises(InputError, match="three patterns"):
        make_antenna("M.1652")
    with pytest.raises(InputError, match="from 10 to 70"):
        make_antenna("M.1652 radar", gain_dbi=6)
