"""Any pattern serves wherever a study names one."""

import json
from types import SimpleNamespace

import numpy as np
import pytest

import geokit
from geokit import InputError
from geokit.antennas import RA1631, Planar
from geokit.config.antenna import AntennaSection, PatternSection
from geokit.config.validation import check_tables
from geokit.inputs.antennas.names import KEYS
from geokit.interference.distributions import Normal
from geokit.interference.itu.f1766 import GAIN_OFFSETS_DEG, Emitters
from geokit.interference.telescope import mean_gain_dbi
from geokit.methods.f1766.config import NetworkSection
from geokit.methods.f1766.emission import read_emission
from geokit.propagation.p452.percentages import TIME_PERCENTS
from geokit.result.provenance import Provenance
from tests.notices import only
from tests.support import ZONE_STUDY, changed

LOPSIDED = Planar(azimuth_deg=[0, 90, 180, 270], azimuth_loss_db=[0, 4, 20, 12], peak_gain_dbi=9)
SMALL = changed(ZONE_STUDY, grid={"radius_km": 30}, zone={"radius_km": 10})
DOWNLINK = {"direction": "downlink", "power_control": False}


def test_the_table_has_every_parameter():
    assert set(PatternSection.model_fields) == {"pattern", *KEYS}


def test_an_antennas_table_is_checked(tmp_path):
    assert check_tables(AntennaSection, {"downtilt_deg": 3}, tmp_path).pointing_elevation_deg == -3
    with pytest.raises(InputError, match="Keep one"):
        check_tables(AntennaSection, {"elevation_deg": 1, "downtilt_deg": 1}, tmp_path)
    with pytest.raises(InputError, match=r'Did you mean "S\.465"'):
        check_tables(AntennaSection, {"pattern": "S.456"}, tmp_path)


def test_a_block_to_the_right_of_the_telescope_meets_the_right_of_its_pattern():
    emitters = Emitters(
        stream=0,
        azimuth_deg=np.array([30.0, 210.0]),
        loss_db=np.zeros((len(TIME_PERCENTS), 2)),
        gain_dbi=mean_gain_dbi(LOPSIDED, GAIN_OFFSETS_DEG, min_elevation_deg=5)[None],
        gain_row=np.zeros(2, int),
        rejection_db=np.zeros(2),
        aeirp=Normal(0, 0),
    )
    power = emitters.power(np.array([300.0]), np.array([10.0]), np.random.default_rng(1))
    assert 10 * np.log10(power[0]) == pytest.approx([5, -3])


def test_a_telescope_from_a_file_or_an_object_and_from_its_summary(tmp_path):
    path = tmp_path / "dish.msi"
    path.write_text("GAIN 9 dBi\nHORIZONTAL 4\n0 0\n90 4\n180 20\n270 12")
    from_file = geokit.run(changed(SMALL, telescope={"pattern": str(path)}))
    assert "dish.msi" in str(from_file.inputs)
    assert "dish.msi" in only(from_file.assumptions, "antenna-no-vertical-cut")
    from_object = geokit.run(changed(SMALL, telescope={"pattern": LOPSIDED}))
    again = geokit.run(json.loads(json.dumps(from_object.study)))
    levels = [
        each.tables["blocks"]["interference_dbw_per_mhz"]
        for each in (from_file, from_object, again, geokit.run(SMALL))
    ]
    assert [levels[0].equals(each) for each in levels[1:]] == [True, True, False]


def test_a_telescope_by_name():
    plan = geokit.check(changed(SMALL, telescope={"pattern": "RA.1631", "diameter_m": None}))
    assert f"{RA1631.typical(43).diameter_m:.0f} m" in only(
        plan.assumptions, "typical-telescope-diameter"
    )
    with pytest.raises(InputError, match=r"telescope: For SA\.509, frequency_ghz is 43"):
        geokit.check(changed(SMALL, telescope={"pattern": "SA.509"}))


@pytest.fixture
def simulate(tmp_path):
    def levels(**keys):
        tables = {"height_m": 20, "simulation": {"trials": 2000, **keys}}
        network = check_tables(NetworkSection, tables, tmp_path)
        scenario = SimpleNamespace(seed=1)
        site = SimpleNamespace(provenance=Provenance(), frequency_ghz=43, scenario=scenario)
        emission = read_emission(network, network, 0, site)
        return emission.draw(np.random.default_rng(1), (2000, 1), 1)

    return levels


def test_the_simulations_own_patterns_can_be_named(simulate):
    user = {"pattern": "F.1245", "gain_dbi": 30}
    base = {"pattern": "F.1336 sector", "gain_dbi": 18}
    for direction in ("uplink", "downlink"):
        named = simulate(direction=direction, user_antenna=user, base_antenna=base)
        assert np.array_equal(
            named, simulate(direction=direction, user_gain_dbi=30, base_gain_dbi=18)
        )


def test_sixteen_isotropic_users_add_up(simulate):
    levels = simulate(user_antenna="isotropic", power_control=False)
    assert levels == pytest.approx(-30 + 10 * np.log10(16), abs=1e-4)


def test_downtilt_spares_the_horizon(simulate):
    base = {"pattern": "F.1336 sector", "gain_dbi": 15}
    level, tilted = (
        simulate(**DOWNLINK, base_antenna=base | {"downtilt_deg": tilt}).mean() for tilt in (0, 15)
    )
    assert tilted < level - 5


def test_an_arrays_beam_follows_its_user(simulate):
    # Fixed beams would all line up, and give 4 bases' worth of the 23 dBi peak on their axes.
    levels = simulate(**DOWNLINK, base_antenna="M.2101 (rows=8, columns=8)")
    assert levels.max() < -30 + 23.06 + 6 - 0.1
    assert np.median(levels) > -30 + 15


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"user_antenna": "isotropic", "user_gain_dbi": 20}, "no effect beside user_antenna"),
        ({"kind": "mesh", "base_antenna": "isotropic"}, "base_antenna has no effect"),
        ({"user_antenna": "F.699"}, "user_antenna: F.699 needs gain_dbi"),
    ],
)
def test_mistakes_in_a_simulation(simulate, keys, message):
    with pytest.raises(InputError, match=message):
        simulate(**keys)
