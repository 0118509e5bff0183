"""P.1546-6 against ITU-R Study Group 3's examples, and the reading of the ITU's workbook."""

import re
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import geokit
from geokit.cli.data import data
from geokit.inputs import read_p1546_curves
from geokit.propagation import P1546
from geokit.propagation.p1546 import Curves, Paths
from geokit.propagation.p1546.paths import analyse_profile, base_height_m
from geokit.terrain import Profile
from tests.propagation.workbook import made_up_curves, made_up_field, write_workbook
from tests.support import LOSS_STUDY, changed

LOGGED = {
    "log_emax": "max_dbuv_per_m",
    "log_e_curves": "curves_dbuv_per_m",
    "log_c_tca": "clearance_db",
    "log_e_ts": "troposcatter_dbuv_per_m",
    "log_c_rx": "receiver_db",
    "log_c_tx": "transmitter_db",
    "log_c_slope": "slope_db",
}


@pytest.fixture(scope="module")
def curves(reference):
    """The workbook has six decimals, and the examples were worked from four."""
    return Curves(read_p1546_curves(reference / "p1546").field_dbuv_per_m.round(4))


def read_profile(path, reverse):
    text = re.search(r"Number of Points:[^\n]*\n(.*?)\{End of Profile", path.read_text(), re.S)[1]
    rows = [line.split(",") for line in text.strip().splitlines()]
    km, ground_m, code = np.array([[row[0], row[1], row[4]] for row in rows], float).T
    # The examples count coastal land as sea.
    zone = np.where(code == 4, 4, 1)
    profile = Profile(distance_km=km, ground_m=ground_m, zone=zone, latitude=0, azimuth_deg=0)
    return profile.reversed() if reverse else profile


def test_the_52_examples_from_their_profiles(reference, curves):
    cases = pd.read_csv(reference / "p1546" / "p1546_cases.csv")
    assert len(cases) == 52
    unrounded = read_p1546_curves(reference / "p1546")
    for case in cases.itertuples():
        file = reference / "p1546" / "profiles" / f"{case.profile}.csv"
        heights = {"transmitter_height_m": case.ha_m, "receiver_height_m": case.h2_m}
        path = analyse_profile(read_profile(file, case.reversed), **heights)
        assert [
            path.effective_height_m,
            path.sea_fraction * path.distance_km,
            path.transmitter_clearance_deg,
            path.receiver_clearance_deg,
        ] == pytest.approx(
            [case.h1_m, case.d_sea_km, case.theta_eff1_deg, case.theta_tca_deg], abs=1e-8
        )
        model = P1546(
            curves=curves,
            frequency_ghz=case.f_mhz / 1000,
            environment=re.sub("[ _]", "-", case.rx_environment),
            receiver_clutter_m=case.r2_m,
            transmitter_clutter_m=case.r1_m,
        )
        # An example states its receiver's environment, whatever the zone.
        path = replace(path, receiver_at_sea=False)
        field = model.field(path, time_percent=case.t_percent)
        assert field.field_dbuv_per_m == pytest.approx(case.e_1kw_dbuv_m, abs=1e-8), case
        assert field.loss_db == pytest.approx(case.lb_db, abs=1e-8)
        as_read = replace(model, curves=unrounded).field(path, time_percent=case.t_percent)
        assert as_read.loss_db == pytest.approx(case.lb_db, abs=2e-4)
        for column, name in LOGGED.items():
            logged = getattr(case, column)
            assert getattr(field, name) == pytest.approx(logged, rel=5e-6, abs=1e-12), (case, name)


@pytest.mark.parametrize(
    ("mhz", "time", "places", "land_km", "sea_km", "sea", "h_1", "h_2", "environment", "expected"),
    [
        (600, 50, 50, 0, 2, "cold", 5, 10, "sea", 96.84469),
        (900, 10, 50, 0, 30, "warm", 5, 10, "sea", 58.55615),
        (50, 50, 50, 0, 8, "cold", 100, 10, "sea", 77.71117),
        (900, 5, 50, 0, 16, "cold", 100, 5, "sea", 80.90265),
        (3500, 5, 90, 20, 30, "warm", 50, 1.5, "urban", 3.15883),
        (900, 50, 50, 0.3, 0, "cold", 30, 1.5, "urban", 97.78818),
        (900, 50, 50, 0.03, 0, "cold", 30, 1.5, "urban", 134.56433),
    ],
)
def test_the_branches_that_the_examples_miss(
    curves, mhz, time, places, land_km, sea_km, sea, h_1, h_2, environment, expected
):
    """These values are not the ITU's: they were worked out apart from this code."""
    options = {"location_percent": places, "sea": sea, "environment": environment}
    path = Paths(
        distance_km=land_km + sea_km,
        sea_fraction=sea_km / (land_km + sea_km),
        effective_height_m=h_1,
        transmitter_height_m=h_1,
        receiver_height_m=h_2,
        transmitter_clearance_deg=0,
        receiver_clearance_deg=0,
    )
    field = P1546(curves=curves, frequency_ghz=mhz / 1000, **options).field(path, time_percent=time)
    assert field.field_dbuv_per_m == pytest.approx(expected, abs=1e-5)


def test_a_low_antenna_at_sea_has_no_jump_between_its_three_ranges(curves):
    ends = {"effective_height_m": 7, "transmitter_height_m": 10, "receiver_height_m": 10}
    paths = Paths(distance_km=np.geomspace(1, 30, 5000), sea_fraction=1, **ends)
    field = P1546(curves=curves, frequency_ghz=0.9).field(paths, time_percent=10)
    assert abs(np.diff(field.field_dbuv_per_m)).max() < 0.05


@pytest.mark.parametrize(("surface", "sea_fraction"), [("land", 0), ("cold", 1), ("warm", 1)])
def test_made_up_curves_come_back_between_their_nominal_values(surface, sea_fraction):
    km, height_m = np.geomspace(2, 1000, 9)[:, None], np.geomspace(10, 2000, 7)
    ends = {"effective_height_m": height_m, "transmitter_height_m": 10, "receiver_height_m": 10}
    paths = Paths(distance_km=km, sea_fraction=sea_fraction, **ends)
    options = {"curves": Curves(made_up_curves()), "sea": surface if sea_fraction else "cold"}
    for mhz in (150, 900, 3000):
        field = P1546(frequency_ghz=mhz / 1000, **options).field(paths, time_percent=10)
        expected = made_up_field(mhz, surface, 10, km, height_m)
        assert field.field_dbuv_per_m == pytest.approx(expected)


def test_without_terrain_the_height_and_the_spread_follow_the_texts_rules():
    assert base_height_m([1, 9, 40], 30, 90) == pytest.approx([30, 60, 90])
    path = Paths(
        distance_km=30, effective_height_m=90, transmitter_height_m=30, receiver_height_m=2
    )
    options = {"curves": Curves(made_up_curves()), "frequency_ghz": 0.6, "area_width_m": None}
    median, most = (
        P1546(location_percent=each, **options).field(path, time_percent=50) for each in (50, 90)
    )
    assert most.loss_db - median.loss_db == pytest.approx(1.2816 * 12, abs=0.01)


def test_the_workbook_is_registered_from_a_zip_and_serves_studies(cache, tmp_path):
    study = changed(LOSS_STUDY, propagation=None)
    study["propagation"] = {"model": "P.1546", "frequency_ghz": 0.6}
    with pytest.raises(geokit.InputError, match="geokit data register"):
        geokit.check(study)
    assert "P.1546 curves: not registered" in CliRunner().invoke(data, ["list"]).output
    with zipfile.ZipFile(tmp_path / "itu.zip", "w") as archive:
        archive.writestr("P1546 examples.xlsx", "another workbook")
        archive.write(write_workbook(tmp_path / "a.xls"), "in/Tabulated values P1546.XLS")
    assert CliRunner().invoke(data, ["register", str(tmp_path / "itu.zip")]).exit_code == 0
    assert "P.1546 curves: registered" in CliRunner().invoke(data, ["list"]).output
    assert read_p1546_curves().field_dbuv_per_m == pytest.approx(made_up_curves(), abs=1e-9)
    assert any("p1546" in file for file in geokit.check(study).inputs)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda figures: figures[:23], 'no sheet "Figure 24"'),
        (lambda figures: figures[:, :70], "Figure 1: The distances must be"),
        (lambda figures: figures[:, :, :7] * 1e3, "Figure 1: The cell for 1 km and 10 m"),
    ],
)
def test_a_damaged_workbook_is_refused(tmp_path, damage, message):
    with pytest.raises(geokit.InputError, match=message):
        read_p1546_curves(write_workbook(tmp_path / "a.xls", damage(made_up_curves())))
