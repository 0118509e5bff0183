"""P.1812 against 63 cases of ITU-R Study Group 3, 40 of OFCOM Switzerland, and its own sweep."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pyproj import Geod

from geokit import InputError
from geokit.propagation import P452, P1812, Model, path_loss
from geokit.propagation.p525 import free_space_loss_db
from geokit.propagation.p1812.locations import deviate, location_sigma_db
from geokit.propagation.ray_paths import RayPaths
from geokit.terrain import Profile, Zone
from geokit.terrain.profile import RayProfiles, Rays

ZONES = {"A1": Zone.COASTAL, "A2": Zone.INLAND, "B": Zone.SEA}
DETAILS = {
    "d_km": "distance_km",
    "dlt_km": "transmitter_horizon_km",
    "dlr_km": "receiver_horizon_km",
    "theta_t_mrad": "transmitter_horizon_mrad",
    "theta_r_mrad": "receiver_horizon_mrad",
    "hts_m": "transmitter_altitude_m",
    "hrs_m": "receiver_altitude_m",
    "omega": "sea_fraction",
    "dtm_km": "longest_land_km",
    "dlm_km": "longest_inland_km",
    "lat_centre": "centre_latitude_deg",
    "hstd_m": "transmitter_surface_m",
    "hsrd_m": "receiver_surface_m",
    "hte_m": "transmitter_effective_m",
    "hre_m": "receiver_effective_m",
    "hm_m": "roughness_m",
    "fj": "slope_weight",
    "fk": "distance_weight",
    "lbfs_db": "free_space_db",
    "lb0p_db": "line_of_sight_db",
    "lb0beta_db": "line_of_sight_beta_db",
    "ld50_db": "diffraction_median_db",
    "ldbeta_db": "diffraction_beta_db",
    "ldp_db": "diffraction_excess_db",
    "lba_db": "ducting_db",
    "lbs_db": "troposcatter_db",
    "lbc_db": "loss_db",
}


@pytest.fixture(scope="module")
def folder(reference):
    return reference / "p1812"


def run_case(folder, case, end_clutter_m=None, **settings):
    points = pd.read_csv(folder / "profiles" / f"{case.profile}.csv")
    if hasattr(case, "scale_x"):
        points = points.iloc[case.first : case.last + 1].copy()
        points["distance_km"] = (points.distance_km - points.distance_km.iloc[0]) * case.scale_x
    if end_clutter_m is not None:
        points.loc[points.index[-1], "clutter_m"] = end_clutter_m
    profile = Profile(
        distance_km=points.distance_km,
        ground_m=points.ground_m,
        clutter_m=points.clutter_m,
        zone=points.zone.map(ZONES),
        latitude=case.lat_t,
        azimuth_deg=Geod(a=6371e3, f=0).inv(case.lon_t, case.lat_t, case.lon_r, case.lat_r)[0],
    )
    model = P1812(
        frequency_ghz=case.f_ghz,
        delta_n=case.dn,
        n0=case.n0,
        polarization="horizontal" if case.pol == 1 else "vertical",
        **{"location_percent": case.pl_percent} | settings,
    )
    return model, path_loss(
        profile,
        model,
        transmitter_height_m=case.htg_m,
        receiver_height_m=case.hrg_m,
        time_percent=case.p_percent,
        transmitter_coast_km=case.dct_km,
        receiver_coast_km=case.dcr_km,
    )


def test_study_group_3s_cases_with_their_intermediate_values(folder):
    cases = pd.read_csv(folder / "p1812_cases.csv")
    assert len(cases) == 63
    for case in cases.itertuples():
        model, found = run_case(folder, case)
        values = {column: found.details[name] for column, name in DETAILS.items()} | {
            "lb_db": found.loss_db,
            "ae_km": model.median_radius_km,
            "beta0_percent": 10 ** found.details["log_anomalous_percent"],
        }
        expected = {column: getattr(case, column) for column in values}
        assert values == pytest.approx(expected, abs=1e-6), (case.profile, case.case)


def test_the_further_cases_of_locations_coasts_and_near_clutter(folder):
    cases = pd.read_csv(folder / "p1812_extra_cases.csv")
    found = [
        run_case(folder, each, area_width_m=each.wa_m)[1].loss_db for each in cases.itertuples()
    ]
    assert len(found) == 40
    assert found == pytest.approx(list(cases.lb_db), abs=1e-6)


INDOORS = {"building_entry_loss_db": 11, "building_entry_sigma_db": 6}


@pytest.mark.parametrize(
    ("clutter_m", "settings", "loss_db"),
    [
        (15, {"location_percent": 90}, 184.45612),
        (15, {"location_percent": 10}, 181.41820),
        (0, {"location_percent": 90}, 182.93716),
        (0, {"location_percent": 95, **INDOORS}, 204.32953),
        (15, {"location_percent": 5, **INDOORS}, 183.54479),
        # u = 0.6 at 19 m, and I(0.9) = -1.2817288.
        (15, {"location_percent": 90, "location_sigma_db": 5.5}, 182.93716 + 1.2817288 * 3.3),
    ],
)
def test_locations_and_buildings_worked_by_hand(folder, clutter_m, settings, loss_db):
    cases = pd.read_csv(folder / "p1812_cases.csv")
    [case] = cases.query("profile == 'rburg_urban_with_clutter' and case == 3").itertuples()
    found = run_case(folder, case, clutter_m, area_width_m=100, **settings)[1]
    assert found.loss_db == pytest.approx(loss_db, abs=2e-5)


def test_the_deviate_and_the_spread():
    found = [deviate(1), deviate(10), deviate(95), location_sigma_db(0.6, 100)]
    assert found == pytest.approx([2.3267854, 1.2817288, -1.6452115, 1.94029], abs=5e-6)


@pytest.mark.parametrize(
    ("step_m", "loss_db"), [(10, 153.78), (30, 150.04), (50, 147.86), (100, 144.73), (250, 140.41)]
)
def test_below_the_clutter_the_loss_depends_on_the_step(step_m, loss_db):
    distance_km = np.arange(0, 6001, step_m) / 1000
    flat = {"ground_m": 0, "zone": Zone.INLAND, "latitude": 50, "azimuth_deg": 90}
    profile = Profile(distance_km=distance_km, clutter_m=15, **flat)
    ends = {"transmitter_height_m": 30, "receiver_height_m": 1.5, "time_percent": 50}
    found = P1812(frequency_ghz=0.9, polarization="vertical").path_losses_db(profile, **ends)
    assert found["loss_db"] == pytest.approx(loss_db, abs=0.005)


def random_paths(site_transmits):
    random = np.random.default_rng(1812)
    roughness_m, step_m = np.array([0, 0.2, 2, 10, 40]), np.array([10, 30, 45, 250, 1000.0])
    ground_m = np.cumsum(random.normal(size=(5, 400)), axis=1) * roughness_m[:, None]
    zone = np.where(ground_m < 0, Zone.SEA, Zone.INLAND).astype(np.uint8)
    clutter_m = random.choice([0, 0, 10, 15.0], ground_m.shape)
    profiles = RayProfiles(
        Rays(60, np.zeros(5), step_m, np.full(5, 399)), ground_m, zone, clutter_m
    )
    ray, end = np.nonzero((random.random((5, 400)) < 0.1) & (np.arange(400) > 1))
    return RayPaths(profiles, ray, end, 12, random.uniform(1, 25, 5), site_transmits)


@pytest.mark.parametrize("site_transmits", [False, True])
@pytest.mark.parametrize(
    "settings",
    [
        {"frequency_ghz": 0.03},
        {"frequency_ghz": 0.6, "location_percent": 5},
        {"frequency_ghz": 3.5, "location_percent": 90, "uncertain_end": "transmitter"},
        {"frequency_ghz": 6, "location_percent": 1, **INDOORS},
    ],
)
def test_the_sweep_equals_single_paths_and_keeps_its_bound(settings, site_transmits):
    model, paths = P1812(**settings), random_paths(site_transmits)
    found = model.ray_loss_db(paths, 3)
    one_by_one = Model.ray_loss_db(model, paths, 3)
    assert found == pytest.approx(one_by_one, abs=1e-6)
    free_db = free_space_loss_db(paths.distance_m, model.frequency_ghz)
    assert (found >= free_db - model.under_free_space_db(3)).all()


def test_a_table_holds_percentages_under_1_at_1():
    model, paths = P1812(frequency_ghz=1, location_percent=20), random_paths(True)
    table_db = model.ray_table(paths, [50, 0.01, 10, 1]).loss_db
    expected = [model.ray_loss_db(paths, each) for each in (50, 1, 10, 1)]
    assert table_db == pytest.approx(np.array(expected))


def test_unlike_p452_the_loss_is_the_same_both_ways():
    paths, model = random_paths(True), P1812(frequency_ghz=1)
    back = replace(paths, site_transmits=False)
    assert model.ray_loss_db(paths, 10) == pytest.approx(model.ray_loss_db(back, 10), abs=1e-9)
    other = P452(frequency_ghz=1)
    assert np.abs(other.ray_loss_db(paths, 10) - other.ray_loss_db(back, 10)).max() > 1e-3


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"frequency_ghz": 6.1}, "frequency_ghz"),
        ({"location_percent": 0.5}, "location_percent"),
        ({"building_entry_sigma_db": 6}, "needs building_entry_loss_db"),
        ({"building_entry_loss_db": 11, "location_percent": 95}, "sigma_db is missing"),
        ({"uncertain_end": "far"}, "uncertain_end"),
    ],
)
def test_settings_outside_the_recommendation_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        P1812(**{"frequency_ghz": 1} | settings)


def test_a_rare_percentage_is_sent_to_p452():
    with pytest.raises(InputError, match=r"starts at 1\. Use P\.452"):
        P1812(frequency_ghz=1).check(10, 10, 0.1)
