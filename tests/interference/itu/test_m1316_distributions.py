"""M.1316 with an operator's shares of channels and a telescope's pointings, by closed forms."""

from dataclasses import replace

import numpy as np
import pytest

from geokit.geo.blocks import Lattice
from geokit.geo.plane import Plane
from geokit.interference.itu.m1316.calls import Callers, Contours, Ring
from geokit.interference.itu.m1316.traffic import draw_calls, erlang_b
from geokit.interference.telescope import SkyArea, draw_pointings_deg, mean_gain_over_areas_dbi
from tests.interference.itu.test_m1316 import DISH

# The second channel takes only the calls that find the first one full.
IN_TURN = np.array([1 - 1e-9, 1e-9])
NORTH = SkyArea(share=0.25, azimuth_deg=350, width_deg=40, elevations_deg=(10, 30))
FIXED = SkyArea(share=0.75, azimuth_deg=100, width_deg=0, elevations_deg=(20, 20))
LOSSLESS = Callers(
    seed=1,
    erlang=4,
    call_s=120,
    channels=2,
    calls_per_channel=4,
    integration_s=2000,
    telescope=DISH,
    elevations_deg=(90, 90),  # Every call arrives at -10 dBi.
    paths=lambda east_m, north_m, percent: (np.zeros(len(east_m)), 0.0),
)


def carried_erlang(shares, erlang, per_channel, integration_s=2000, observations=2000):
    drawn = draw_calls(
        np.random.default_rng(1),
        observations,
        erlang=erlang,
        circuits=len(shares) * per_channel,
        call_s=120,
        integration_s=integration_s,
        channel_shares=np.array(shares),
    )
    order = np.lexsort((drawn.start_s, drawn.circuit, drawn.observation))
    same = (np.diff(drawn.circuit[order]) == 0) & (np.diff(drawn.observation[order]) == 0)
    gap_s = drawn.start_s[order][1:] - (drawn.start_s + drawn.length_s)[order][:-1]
    assert gap_s[same].min(initial=0) > -1e-6, "A circuit carries two calls at once."
    return np.bincount(drawn.circuit % len(shares), drawn.length_s) / integration_s / observations


def overflow_erlang(erlang, per_channel):
    first, both = erlang_b(erlang, per_channel), erlang_b(erlang, 2 * per_channel)
    return [erlang * (1 - first), erlang * (first - both)]


def equation_11(azimuth_deg, pointing_deg, elevation_deg):
    cosine = np.cos(np.radians(elevation_deg)) * np.cos(np.radians(azimuth_deg - pointing_deg))
    return 10 ** (np.maximum(32 - 25 * np.log10(np.degrees(np.arccos(cosine))), -10) / 10)


def test_channels_with_room_carry_their_shares():
    assert carried_erlang([0.1, 0.6, 0.3], 5, 30) == pytest.approx([0.5, 3, 1.5], rel=0.03)


@pytest.mark.parametrize(("integration_s", "observations"), [(2000, 2000), (1, 20_000)])
def test_a_full_channel_overflows_as_erlang_b_says_from_the_first_moment(
    integration_s, observations
):
    found = carried_erlang(IN_TURN, 4, 4, integration_s, observations)
    assert found == pytest.approx(overflow_erlang(4, 4), rel=0.03)


def test_a_part_of_the_traffic_overflows_as_the_whole_beam_does():
    part = replace(LOSSLESS, erlang=1, other_erlang=3, channel_shares=IN_TURN)
    found = part.coupling(0, 3000, Ring(np.zeros(2), 1e5)).mean(axis=0)
    assert found == pytest.approx(0.1 * np.array(overflow_erlang(4, 4)) / 4, rel=0.04)


def test_a_call_that_must_change_channel_keeps_to_the_shares():
    lattice = Lattice(Plane(latitude=50, longitude=15), 2000, 1000)
    zoning = Contours(
        lattice,
        np.full(lattice.count + 1, 100.0),
        np.ones(lattice.count),
        blocked_db=0,
        agreed_db=200,
        agreed_channels=np.array([1, 2]),
        channel_shares=np.array([0.6, 0.1, 0.3]),
    )
    zeros, luck = np.zeros(100), (np.arange(100) + 0.5) / 100
    channel, _ = zoning.terms(zeros, zeros, zeros.astype(int), luck)
    assert list(np.bincount(channel)) == [0, 25, 75]


def test_pointings_fill_each_area_evenly_in_solid_angle():
    random = np.random.default_rng(1)
    azimuth_deg, elevation_deg = draw_pointings_deg(random, 100_000, [NORTH, FIXED])
    north = azimuth_deg != 100
    assert north.mean() == pytest.approx(0.25, abs=0.005)
    assert elevation_deg[~north] == pytest.approx(20)
    across_deg = np.percentile((azimuth_deg[north] + 10) % 360, [0, 25, 100])
    assert across_deg == pytest.approx([0, 10, 40], abs=0.3)
    median_deg = np.degrees(np.arcsin(np.sin(np.radians([10, 30])).mean()))
    assert np.median(elevation_deg[north]) == pytest.approx(median_deg, abs=0.15)


@pytest.mark.parametrize("azimuth_deg", [10, 45, 100, 200, 340])
def test_the_mean_gain_and_the_simulated_power_are_those_of_a_plain_sum(azimuth_deg):
    elevation_deg = np.arange(10.05, 30, 0.1)
    north = equation_11(azimuth_deg, np.arange(-9.95, 30, 0.1)[:, None], elevation_deg)
    north = np.average(north.mean(axis=0), weights=np.cos(np.radians(elevation_deg)))
    expected = 0.25 * north + 0.75 * equation_11(azimuth_deg, 100, 20)
    found_dbi = mean_gain_over_areas_dbi(DISH, [NORTH, FIXED], np.array([azimuth_deg]))
    assert found_dbi == pytest.approx(10 * np.log10(expected), abs=0.05)

    class OnOneAzimuth(Ring):
        def place(self, luck, channel):
            angle = np.full(len(channel), np.radians(azimuth_deg))
            return np.sin(angle), np.cos(angle)

    callers = replace(LOSSLESS, erlang=1, pointings=(NORTH, FIXED))
    power = callers.coupling(0, 10_000, OnOneAzimuth(np.zeros(2), 1e5)).sum(axis=1)
    assert power.mean() == pytest.approx(expected, abs=4 * power.std() / 100)
