"""M.1316 from study to result."""

import math

import numpy as np
import pytest

import geokit
from geokit import InputError, shipped
from geokit.geo import make_stations
from tests.notices import has, only
from tests.support import SARDINIA, SARDINIA_TERRAIN, changed

# Invented inputs, for which a separate implementation gave the distances below.
STUDY = {
    "method": "M.1316",
    "site": {"name": "Dish", "latitude": 50, "longitude": 15, "height_m": 30},
    "grid": {"radius_km": 200, "cell_m": 2000},
    "propagation": {"model": "prescribed", "frequency_ghz": 1.612, "delta_n": 45, "n0": 325},
    "telescope": {"diameter_m": 64, "min_elevation_deg": 5},
    "protection": {"observation": "line"},
    "system": {
        "channels_mhz": [1612],
        "bandwidth_mhz": 1.23,
        "calls_per_channel": 60,
        "eirp_dbw_per_4khz": -30,
    },
    "traffic": {"erlang": 20, "call_s": 120},
}
QUICK = changed(STUDY, traffic={"erlang": 3}, monte_carlo={"batch_samples": 200, "max_batches": 5})
# Terms can shrink a zone only if the samples tell it from one that barely passes.
FINE = {"batch_samples": 1000}
MASKED = changed(
    QUICK,
    system={
        "channels_mhz": [1612, 1614],
        "mask_offset_mhz": [0.615, 0.615],
        "mask_db": [0, 30],
    },
)


def run(study=QUICK, **tables):
    return geokit.run(changed(study, **tables))


@pytest.mark.parametrize(
    ("horizon_deg", "percent", "expected_km"), [(1, 10, 57), (1, 2, 68), (0, 10, 93), (0, 2, 130)]
)
def test_the_end_to_end_case(horizon_deg, percent, expected_km):
    result = run(
        STUDY,
        telescope={"horizon_elevation_deg": horizon_deg},
        protection={"max_percent": percent},
        monte_carlo={"batch_samples": 200 if percent == 10 else 400},
    )
    assert result.results["separation_km"] == pytest.approx(expected_km, rel=0.1)
    assert result.results["spoilt_high_percent"] < percent
    assert has(result.warnings, "prescribed-loss-optimistic")
    assert "prescribed" in result.answer
    assert result.conclusion.verdict == "restricted"
    assert f"{result.results['separation_km']:g} km" in result.conclusion.next_step
    source = "ITU-R M.1316-1" if percent == 10 else "ITU-R RA.1513"
    assert f"{percent} % ({source}" in result.conclusion.criterion
    circle = result.layers["separation"].features.to_crs("EPSG:6933")
    assert circle.area.sum() / 1e6 == pytest.approx(
        math.pi * result.results["separation_km"] ** 2, rel=2e-3
    )


def test_each_way_of_giving_the_traffic():
    area_km2 = math.pi * 500**2
    ways = [
        {"terminals": 45, "calls_per_hour": 2},
        {"terminals_per_km2": 45 / area_km2, "calls_per_hour": 2},
        {"active_per_km2": 3 / area_km2},
    ]
    expected = run().results
    for way in ways:
        assert run(traffic={"erlang": None, **way}).results == pytest.approx(expected)
    blocked = run(traffic={"erlang": None, "blocking_percent": 50}, system={"calls_per_channel": 1})
    assert blocked.results["erlang"] == pytest.approx(1)
    assert "50 %" in only(blocked.warnings, "m1316-calls-blocked")


def test_a_mask_or_a_reduction_acts_as_that_much_less_power():
    expected = run(system={"eirp_dbw_per_4khz": -40}).results["separation_km"]
    assert expected < run().results["separation_km"]
    ways = [
        {"channels_mhz": [1614], "mask_offset_mhz": [0.615], "mask_db": [10]},
        {"access": "TDMA", "tdma_averaging_db": 6, "power_control_db": 4},
    ]
    assert [run(system=way).results["separation_km"] for way in ways] == [expected] * 2


def test_the_worst_frequency_in_the_band_decides():
    narrow = {"channels_mhz": [1613.01], "bandwidth_mhz": 0.025}
    result = run(system=narrow, protection={"band_mhz": [1610.6, 1613.8]})
    assert result.results["worst_frequency_mhz"] == pytest.approx(1613.01, abs=0.003)
    assert result.results["separation_km"] == run().results["separation_km"]


def test_a_weaker_channel_may_come_nearer():
    result = run(MASKED)
    near_km, far_km = result.tables["channels"]["separation_km"][::-1]
    assert near_km < result.results["separation_km"] <= far_km
    assert list(result.layers["channel_separation"].features["radius_km"]) == [far_km, near_km]


def test_terms_shrink_the_exclusion_zone_within_the_restriction_zone():
    areas = []
    for terms in ({"reduction_db": 10}, {"reduction_db": 10, "channels_mhz": [1614]}):
        result = run(MASKED, restriction={"erlang": 1}, exclusion=terms, monte_carlo=FINE)
        outer, inner = (
            result.layers[f"{name}_zone"].features.geometry.iloc[0]
            for name in ("restricted", "exclusion")
        )
        assert outer.buffer(1e-6).covers(inner)
        assert result.results["zone_spoilt_percent"] < 10
        areas.append(result.results["zone_area_km2"])
    assert 0 < areas[1] < areas[0] < result.results["restricted_area_km2"]


@pytest.mark.parametrize("map_km", [200, 500])
def test_on_a_smooth_earth_the_restriction_zone_is_the_separation_circle(map_km):
    """Two ways of placing callers must agree, even if the map is wider than the beam."""
    grid = {"radius_km": map_km, "cell_m": 1000}
    result = run(traffic={"beam_radius_km": 200}, grid=grid, restriction={"speed_km_per_h": 5})
    radius_km = math.sqrt(result.results["restricted_area_km2"] / math.pi)
    assert radius_km == pytest.approx(result.results["separation_km"], abs=2.5)
    assert result.conclusion.verdict == "restricted"
    # The circle is offered as a licence condition only if it holds the whole zone.
    is_offered = f"{result.results['separation_km']:g} km" in result.conclusion.next_step
    assert is_offered != has(result.warnings, "m1316-zone-beyond-separation")


def test_on_terrain_with_population_and_any_number_of_threads():
    study = changed(
        QUICK,
        site=SARDINIA,
        terrain={"source": str(SARDINIA_TERRAIN)},
        grid={"radius_km": 120},
        propagation={"model": "P.452"},
        system={"eirp_dbw_per_4khz": -65},
        restriction={
            "erlang": 1,
            "population": {"source": str(shipped.EXAMPLES / "sardinia_places.csv")},
        },
    )
    one, two = (geokit.run(study, threads=threads) for threads in (1, 2))
    assert one.results == two.results
    assert "P.452 on terrain" in one.answer
    assert not has(one.warnings, "prescribed-loss-optimistic")
    assert not has(one.warnings, "time-percent-clamped")
    inside = one.rasters["path_loss"].values < one.results["restricted_loss_db"]
    assert one.results["restricted_area_km2"] == pytest.approx(4 * np.sum(inside), rel=1e-3)


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"system": {"eirp_dbw_per_4khz": 80}}, "no distance up to 500 km"),
        ({"traffic": {"terminals": 5}}, "erlang"),
        ({"exclusion": {"reduction_db": 3}}, r"Add \[restriction\]"),
        ({"protection": {"band_mhz": [1.6106, 1.6138]}}, "band_mhz"),
        ({"traffic": {"erlang": 100_000, "call_s": 10}}, "the limit is"),
    ],
)
def test_refusals(tables, cause):
    with pytest.raises(InputError, match=cause):
        run(**tables)


def early_warnings(study=QUICK, **tables):
    """The warnings that come before any simulation."""
    return geokit.check(changed(study, **tables)).warnings


def test_a_key_of_the_other_way_is_warned_of():
    assert not has(early_warnings(), "idle-key")
    assert "polarization" in only(
        early_warnings(propagation={"polarization": "vertical"}), "idle-key"
    )


@pytest.mark.parametrize(
    ("channel_mhz", "bandwidth_mhz", "share"), [(1611.39, 1.23, 0.75), (1612, 0.005, 0.25)]
)
def test_a_reduction_lowers_the_part_of_a_carrier_that_is_heard(channel_mhz, bandwidth_mhz, share):
    system = {"channels_mhz": [channel_mhz], "bandwidth_mhz": bandwidth_mhz, "power_control_db": 10}
    system |= {"mask_offset_mhz": [bandwidth_mhz / 2], "mask_db": [20]}
    found = run(system=system).tables["channels"]["eirp_in_band_dbw_per_mhz"][0]
    expected = -30 + 10 * math.log10(250 * (share / 10 + (1 - share) / 100))
    assert found == pytest.approx(expected, abs=0.01)


def test_a_carrier_beside_the_one_protected_frequency_is_warned_of():
    beside = {"channels_mhz": [1610.73], "mask_offset_mhz": [0.615], "mask_db": [40]}
    code = "m1316-stronger-in-band"
    assert "40 dB stronger within 1610.6 to 1613.8 MHz" in only(early_warnings(system=beside), code)
    assert not has(early_warnings(system=beside, protection={"band_mhz": [1610.6, 1613.8]}), code)
    assert not has(early_warnings(), code)


def test_more_local_traffic_than_the_circuits_carry_is_warned_of():
    warning = only(early_warnings(restriction={"erlang": 300}), "m1316-calls-blocked")
    assert "80 % of the local traffic" in warning


def test_a_zone_that_takes_in_every_town_is_not_blamed_on_the_map():
    towns = make_stations(latitude=[50.1, 50.2], longitude=[15, 15], population=[100, 200])
    with pytest.raises(InputError, match="every place that calls come from"):
        run(restriction={"population": {"source": towns}})


def test_a_zone_within_the_horizon_is_warned_of():
    result = run(restriction={"erlang": 1}, exclusion={"reduction_db": 35}, monte_carlo=FINE)
    assert only(result.warnings, "prescribed-loss-out-of-range").startswith("Exclusion zone")


def test_the_answer_says_when_the_edge_may_have_set_it_and_when_nothing_is_needed():
    small_beam = run(traffic={"beam_radius_km": 100})
    assert "at least" in small_beam.answer
    assert small_beam.conclusion.verdict == "not-assessed"
    zones = {"restriction": {"erlang": 1}, "exclusion": {"reduction_db": 3}}
    quiet = run(system={"eirp_dbw_per_4khz": -150}, **zones)
    assert "need no separation from Dish" in quiet.answer
    assert "no restriction zone" in quiet.answer
    # The prescribed loss is not valid near the telescope, so it cannot show that.
    assert quiet.conclusion.verdict == "not-assessed"
    for name in ("separation", "channel_separation", "restricted_zone", "exclusion_zone"):
        assert quiet.layers[name].features.empty
