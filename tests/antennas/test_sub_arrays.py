"""M.2101's sub-arrays, correlation and normalisation."""

from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest

from geokit import InputError
from geokit.antennas import M2101
from geokit.antennas.envelopes import SteeredEnvelope, SteeringRange
from geokit.config.antenna import PatternSection
from geokit.inputs.antennas.fitting import make_antenna
from geokit.scenario.steering import FreelySteered

MACRO = M2101(
    rows=4,
    columns=8,
    element_gain_dbi=6.4,
    azimuth_beamwidth_deg=90,
    row_spacing_wavelengths=2.1,
    sub_array_elements=3,
    sub_array_downtilt_deg=3,
)
TERMINAL = M2101(
    rows=4,
    columns=4,
    azimuth_beamwidth_deg=90,
    elevation_beamwidth_deg=90,
    front_to_back_db=25,
    vertical_side_lobe_loss_db=25,
)


def test_gains_of_pycraf_and_sharc(reference):
    table = pd.read_csv(reference / "imt" / "gain.csv")
    keys = [each.name for each in fields(M2101) if each.name in table and "beam_" not in each.name]
    assert len(table) == 309
    for row in table.to_dict("records"):
        # The file has a spacing of 0 where there is no sub-array.
        row["sub_array_spacing_wavelengths"] = row["sub_array_spacing_wavelengths"] or 0.7
        found = M2101(**{key: row[key] for key in keys}).tracking_gain_dbi(
            row["azimuth_deg"],
            row["elevation_deg"],
            user_azimuth_deg=row["beam_azimuth_deg"],
            user_elevation_deg=row["beam_elevation_deg"],
            pointing_azimuth_deg=row["panel_azimuth_deg"],
            pointing_elevation_deg=-row["mechanical_downtilt_deg"],
        )
        assert found == pytest.approx(row["pycraf_dbi"], abs=0.01)


@pytest.mark.parametrize(
    ("correlation", "azimuth_deg", "elevation_deg", "expected_dbi"),
    [
        (1, [25, 25, 25, 25], [-3, 0, 2, 25], [24.77, 21.18, 13.96, 7.31]),
        (1, [0, -55, 110], 0, [5.18, -15.88, -27.16]),
        (0, [25, 25, 25, 0, -55, 110], [-3, 2, 25, 0, 0, 0], [5.46, 5.3, 2.74, 6.3, 1.86, -11.51]),
    ],
)
def test_a_tilted_macro_panel(correlation, azimuth_deg, elevation_deg, expected_dbi):
    found = replace(MACRO, correlation=correlation).tracking_gain_dbi(
        azimuth_deg,
        elevation_deg,
        user_azimuth_deg=25,
        user_elevation_deg=-3,
        pointing_elevation_deg=-6,
    )
    assert found == pytest.approx(expected_dbi, abs=0.006)


def test_sub_arrays_at_the_beams_tilt_are_one_plain_array():
    assert MACRO.peak_gain_dbi == pytest.approx(26.22, abs=0.005)
    tilted = replace(MACRO, beam_elevation_deg=-3)
    plain = replace(
        tilted, rows=12, row_spacing_wavelengths=0.7, sub_array_elements=1, sub_array_downtilt_deg=0
    )
    directions = np.random.default_rng(1).uniform(-90, 90, (2, 500))
    assert tilted.gain_dbi(*directions) == pytest.approx(plain.gain_dbi(*directions), abs=1e-6)


@pytest.mark.parametrize(
    ("array", "element_db", "beams_db"),
    [
        (M2101(rows=8, columns=8), -4.83, (-0.38, -2.41, -6.48)),
        (MACRO, -2.02, (-0.21, -1.12, -1.87)),
        (TERMINAL, -2.44, (-0.33, -1.10, -1.92)),
    ],
)
def test_the_total_gain(array, element_db, beams_db):
    assert replace(array, correlation=0).total_gain_db() == pytest.approx(element_db, abs=0.01)
    assert array.total_gain_db([0, 30, 60], [0, -10, 0]) == pytest.approx(beams_db, abs=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_a_normalised_array_radiates_the_power_that_it_is_given(seed):
    rng = np.random.default_rng(seed)
    array = replace(
        MACRO,
        rows=int(rng.integers(1, 9)),
        columns=int(rng.integers(1, 17)),
        correlation=[1, 1, 0.4, 0][seed],
        beam_azimuth_deg=rng.uniform(-60, 60),
        beam_elevation_deg=rng.uniform(-30, 10),
        normalised=True,
    )
    equal_areas_deg = np.degrees(np.arcsin(np.linspace(-0.999, 0.999, 1000)))[:, None]
    gain_dbi = array.gain_dbi(np.arange(360), equal_areas_deg)
    assert np.mean(10 ** (gain_dbi / 10)) == pytest.approx(1, abs=0.003)


@pytest.mark.parametrize("normalised", [False, True])
@pytest.mark.parametrize("correlation", [0.5, 1])
def test_the_envelopes_hold_every_beam(normalised, correlation):
    array = replace(MACRO, normalised=normalised, correlation=correlation)
    rng = np.random.default_rng(2)
    azimuth, elevation = rng.uniform(-90, 90, (60, 1)), rng.uniform(-30, 30, (60, 1))
    beams = np.meshgrid(np.linspace(-60, 60, 121), np.linspace(-10, 0, 41))
    highest_dbi = array.tracking_gain_dbi(
        azimuth,
        elevation,
        user_azimuth_deg=beams[0].ravel(),
        user_elevation_deg=beams[1].ravel(),
        pointing_elevation_deg=-6,
    ).max(axis=1, keepdims=True)
    steering = SteeringRange(min_beam_elevation_deg=-10)
    envelope = SteeredEnvelope(array=array, steering=steering, tilt_deg=-6)
    excess_db = envelope.gain_dbi(azimuth, elevation, pointing_elevation_deg=-6) - highest_dbi
    assert excess_db.min() > -0.05
    assert np.median(excess_db) < 0.2
    aimed_dbi = array.tracking_gain_dbi(40, -5, user_azimuth_deg=40, user_elevation_deg=-5)
    assert FreelySteered(array).gain_dbi(40, -5) == pytest.approx(aimed_dbi)


def test_a_cell_or_a_section_names_the_settings():
    name = (
        "M.2101 (rows=4; columns=8; azimuth_beamwidth_deg=90; row_spacing_wavelengths=2.1; "
        "sub_array_elements=3; sub_array_downtilt_deg=3)"
    )
    rated = make_antenna(name, gain_dbi=MACRO.peak_gain_dbi).pattern
    assert rated.element_gain_dbi == pytest.approx(6.4)
    assert replace(rated, element_gain_dbi=6.4) == MACRO
    section = PatternSection(pattern=name, element_gain_dbi=6.4, normalised=True)
    assert section.antenna(3.6).pattern == replace(MACRO, normalised=True)
    element = make_antenna("M.2101 (rows=8; columns=8; correlation=0; normalised=TRUE)").pattern
    assert element.peak_gain_dbi == pytest.approx(5 + 4.83, abs=0.01)
    assert M2101(**MACRO.arguments()) == MACRO
    assert "normalised" not in MACRO.arguments()


@pytest.mark.parametrize(
    "wrong", ["sub_array_elements=2.5", "sub_array_downtilt_deg=3", "normalised=perhaps"]
)
def test_a_wrong_setting_is_refused_by_name(wrong):
    with pytest.raises(InputError, match=wrong.partition("=")[0]):
        make_antenna(f"M.2101 (rows=4; columns=8; {wrong})")
