"""F.1766 with several channels, whose unwanted emissions add in the observed band."""

import math
from functools import cache

import pytest

import geokit
from geokit import InputError
from tests.notices import has
from tests.support import JODRELL, PRAGUE, ZONE_STUDY, changed

QUICK = changed(
    ZONE_STUDY,
    site=PRAGUE,
    terrain={"source": "flat"},
    grid={"radius_km": 50, "cell_m": 2500},
    monte_carlo={"batch_samples": 400},
)


def network(channel, level=-70, out_of_band_db=40, **keys):
    """`level` is what falls in the observed band."""
    power = {"aeirp_dbw_per_mhz": level + out_of_band_db, "out_of_band_db": out_of_band_db}
    return {"name": channel, "channel": channel, "height_m": 5, "block_km": 4} | power | keys


def run(*networks, **zone):
    return geokit.run(changed(QUICK, network=list(networks), zone=zone))


def levels(result):
    return {zone["name"]: zone["loss_db"] for zone in result.results["zones"]}


@cache
def level_of(*powers):
    """The zone of one network that is as strong as several together."""
    total = 10 * math.log10(sum(10 ** (each / 10) for each in powers))
    return run(network("One", total)).results["zone_loss_db"]


def test_two_channels_at_jodrell_bank(reference):
    each = {"height_m": 5, "out_of_band_db": 46.79, "aeirp_dbw_per_mhz": -24.5}
    study = {
        "method": "F.1766",
        "site": {**JODRELL, "height_m": 30},
        "terrain": {"source": reference / "terrain/jodrell_hgt3", "step_m": 200},
        "grid": {"radius_km": 90, "cell_m": 1000},
        "propagation": {"frequency_ghz": 43, "delta_n": 41.39, "n0": 324.65},
        "protection": {"observation": "continuum"},
        "zone": {"equal_circle": False},
        "monte_carlo": {"max_batches": 10},
        "network": [each | {"channel": "41.0 GHz"}, each | {"channel": "41.5 GHz"}],
    }
    result = geokit.run(study)
    assert result.results["zone_loss_db"] == 164
    at_162 = result.tables["search"].query("loss_db == 162")["spoilt_percent"]
    assert list(at_162) == pytest.approx([4.5, 4.5], abs=0.3)


def test_channels_add_and_keep_their_own_rows():
    result, both = run(network("A"), network("B")), level_of(-70, -70)
    assert both > level_of(-70)
    assert levels(result) == {"Exclusion zone, channel A": both, "Exclusion zone, channel B": both}
    for name in ("blocks", "search", "interference_distribution"):
        assert set(result.tables[name]["case"]) == {"channel A", "channel B"}
    shares = result.tables["blocks"].groupby(["case", "network"])["share_percent"].sum()
    assert list(shares) == pytest.approx([50, 50], abs=0.01)


def test_a_study_may_say_that_its_channels_are_judged_separately():
    result = run(network("A"), network("B", -60), judge_channels_separately=True)
    assert list(levels(result).values()) == [level_of(-60), level_of(-70)]
    assert "judged separately" in result.answer
    with pytest.raises(InputError, match="no effect with one channel"):
        run(network("A"), judge_channels_separately=True)


def test_unwanted_emissions_add_to_each_channel_in_the_band():
    result = run(network("A", -70, 0), network("B", -62, 0), network("C", -66))
    assert levels(result) == {
        "Exclusion zone, channel A": level_of(-70, -66),
        "Exclusion zone, channel B": level_of(-62, -66),
        "Exclusion zone, channel C": level_of(-62, -66),
    }
    assert has(result.warnings, "f1766-channels-not-added")


def test_in_band_zones_are_for_each_channel_alone():
    result = run(network("A", -70, 10), network("B", -70, 10), in_band=True)
    expected = {"in band": level_of(-60), "out of band": level_of(-70, -70)}
    assert levels(result) == {
        f"Exclusion zone, channel {channel}, {band}": level
        for channel in "AB"
        for band, level in expected.items()
    }
