"""The Irregular Terrain Model against the output of NTIA's own software."""

import csv
import math

import numpy as np
import pytest

from geokit import InputError
from geokit.propagation import ITM
from geokit.propagation.itm.climates import CLIMATES
from tests.propagation.itm_paths import one_ray, profile_of

FIELDS = {
    "n_s": "surface_refractivity",
    "a_e_m": "earth_radius_m",
    "delta_h_m": "irregularity_m",
    "h_e1_m": "effective_height_1_m",
    "h_e2_m": "effective_height_2_m",
    "d_l1_m": "horizon_1_m",
    "d_l2_m": "horizon_2_m",
    "theta1_rad": "horizon_1_rad",
    "theta2_rad": "horizon_2_rad",
    "d_ls_m": "smooth_horizons_m",
    "theta_e_rad": "angular_distance_rad",
    "a_k3_db": "knife_edges_db",
    "a_r3_db": "rounded_earth_db",
    "a_fo_db": "ground_cover_db",
    "w3": "rounded_earth_weight",
    "m_d_db_per_m": "diffraction_db_per_m",
    "a_ed_db": "diffraction_intercept_db",
    "d_x_m": "scatter_from_m",
    "a_ref_db": "reference_attenuation_db",
    "a_fs_db": "free_space_db",
    "d_e_m": "effective_distance_m",
    "v_med_db": "climate_gain_db",
    "sigma_t_db": "time_spread_db",
    "sigma_l_db": "location_spread_db",
    "sigma_s_db": "situation_spread_db",
}
SAME_NAMES = "d3_m a3_db a4_db d0_m d1_m a0_db a1_db k1_db_per_m k2_db a5_db a6_db"
FIELDS |= {name: name for name in SAME_NAMES.split()}
CAUSES = {
    1000: "transmitter_height_m",
    1001: "receiver_height_m",
    1002: "climate",
    1003: "time_percent",
    1004: "location_percent",
    1005: "situation_percent",
    1008: "n0 is",
    1009: "frequency_ghz",
    1010: "polarization",
    1011: "ground_permittivity is",
    1012: "ground_conductivity_s_per_m",
    1013: "ground impedance",
    1014: "mdvar",
    1021: "surface refractivity of 1",
    1022: "surface refractivity of 4",
    "xi": "no solution for diffraction",
}


def number(text):
    try:
        return float(text or "nan")
    except ValueError:
        return text


@pytest.fixture(scope="module")
def read(reference):
    def rows(name):
        return (reference / "itm" / f"itm_{name}.csv").read_text(encoding="utf-8").splitlines()

    grounds_m = {row[0]: np.array(row[1:], float) for row in csv.reader(rows("profiles")[1:])}
    return lambda name: [
        {key: number(text) for key, text in row.items()} | {"ground_m": grounds_m[row["case"]]}
        for row in csv.DictReader(rows(name))
    ]


def model_of(case):
    return ITM(
        frequency_ghz=case["f_mhz"] / 1000,
        n0=case["n0"],
        polarization={0: "horizontal", 1: "vertical"}.get(case["polarization"], "circular"),
        climate=dict(enumerate(CLIMATES, 1)).get(case["climate"], "polar"),
        ground_permittivity=case["epsilon"],
        ground_conductivity_s_per_m=case["sigma_s_per_m"],
        mdvar=int(case["mdvar"]),
        location_percent=case["location_percent"],
        situation_percent=case["situation_percent"],
    )


def path_of(case):
    return model_of(case).path(
        profile_of(case["ground_m"], case["step_m"]),
        transmitter_height_m=case["h1_m"],
        receiver_height_m=case["h2_m"],
        time_percent=case["time_percent"],
    )


def swept_db(case):
    """At the last of all the ends of a ray, so that the horizons are those that were carried."""
    paths = one_ray(case["ground_m"], case["step_m"], case["h1_m"], case["h2_m"])
    return model_of(case).ray_loss_db(paths, case["time_percent"])[-1]


def test_every_case_agrees_down_to_its_intermediate_values(read):
    cases = read("cases") + read("ntia_cases")
    assert len(cases) == 305
    for case in cases:
        path, name = path_of(case), case["case"]
        assert path.loss_db == pytest.approx(case["loss_db"], abs=1e-6), name
        expected = case["mode"], case["warnings"], case["clear"]
        assert (path.mode, path.warnings, path.is_clear) == expected, name
        assert path.ground_impedance == pytest.approx(complex(case["zg_real"], case["zg_imag"]))
        for column, field in FIELDS.items():
            value = pytest.approx(case[column], rel=1e-6, abs=1e-9, nan_ok=True)
            assert getattr(path, field) == value, (name, column)


def test_the_sweep_gives_every_case(read):
    for case in read("cases") + read("ntia_cases"):
        assert swept_db(case) == pytest.approx(case["loss_db"], abs=1e-6), case["case"]


def test_ntias_published_examples(read):
    cases = read("ntia_cases")
    assert [round(path_of(case).loss_db, 2) for case in cases] == [
        case["published_loss_db"] for case in cases
    ]


def test_a_window_that_ends_on_a_point_does_not_depend_on_rounding(read):
    cases = read("rounding_cases")
    expected = pytest.approx([case["loss_in_steps_db"] for case in cases], abs=1e-6)
    assert [path_of(case).loss_db for case in cases] == expected
    assert [swept_db(case) for case in cases] == expected


def test_refusals_name_their_cause(read):
    cases = read("refused_cases")
    assert {case["error"] for case in cases} == set(CAUSES)
    for case in cases:
        with pytest.raises(InputError, match=CAUSES[case["error"]]):
            path_of(case)
        if case["error"] in (1021, 1022, "xi"):
            assert math.isfinite(swept_db(case))
