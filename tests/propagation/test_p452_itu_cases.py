"""The 595 validation cases of ITU-R Study Group 3, down to the intermediate values."""

import csv
import math

import numpy as np
import pytest
from pyproj import Geod

from geokit.propagation import P452, path_loss
from geokit.terrain import Profile, Zone

ZONES = {"A1": Zone.COASTAL, "A2": Zone.INLAND, "B": Zone.SEA}
# The result files' columns, counted from 1.
DETAILS = {
    18: "distance_km",
    19: "transmitter_altitude_m",
    20: "receiver_altitude_m",
    21: "transmitter_horizon_mrad",
    22: "receiver_horizon_mrad",
    24: "roughness_m",
    25: "transmitter_effective_m",
    26: "receiver_effective_m",
    27: "transmitter_surface_m",
    28: "receiver_surface_m",
    29: "transmitter_horizon_km",
    30: "receiver_horizon_km",
    32: "longest_land_km",
    33: "longest_inland_km",
    35: "sea_fraction",
    39: "free_space_db",
    40: "line_of_sight_db",
    41: "line_of_sight_beta_db",
    42: "spherical_earth_db",
    43: "diffraction_median_db",
    44: "diffraction_excess_db",
    45: "troposcatter_db",
    46: "ducting_db",
}


def read_rows(path):
    with path.open(newline="") as file:
        return [[cell.strip() for cell in row] for row in list(csv.reader(file))[1:] if row]


def run_case(points, row):
    def column(number):
        return float(row[number - 1])

    distance_km, ground_m, clutter_m = np.array([point[:3] for point in points], float).T
    azimuth_deg, _, _ = Geod(a=6371e3, f=0).inv(column(6), column(7), column(8), column(9))
    profile = Profile(
        distance_km=distance_km,
        ground_m=ground_m,
        clutter_m=clutter_m,
        zone=[ZONES[point[3]] for point in points],
        latitude=column(7),
        azimuth_deg=azimuth_deg,
    )
    model = P452(
        frequency_ghz=column(2),
        polarization="horizontal" if column(12) == 1 else "vertical",
        summed_horizon_gain_dbi=column(10) + column(11),
        pressure_hpa=column(15),
        temperature_c=column(16),
        delta_n=column(36),
        n0=column(37),
    )
    loss = path_loss(
        profile,
        model,
        transmitter_height_m=column(4),
        receiver_height_m=column(5),
        time_percent=column(3),
        transmitter_coast_km=column(13),
        receiver_coast_km=column(14),
    )
    found = {number: loss.details[name] for number, name in DETAILS.items()}
    found[17] = model.median_radius_km
    found[23] = 1000 * found[18] / found[17] + found[21] + found[22]
    found[34] = math.pow(10, loss.details["log_anomalous_percent"])
    return loss, found


def test_all_595_cases(reference):
    folder = reference / "p452_validation"
    loss_errors, detail_errors = [], []
    for results in sorted((folder / "results").glob("*.csv")):
        points = read_rows(folder / "profiles" / results.name.replace("result", "profile"))
        for row in read_rows(results):
            loss, found = run_case(points, row)
            case = f"{results.stem} at {row[1]} GHz and {row[2]} %"
            assert loss.loss_db == pytest.approx(float(row[37]), abs=1e-6), case
            assert loss.trans_horizon == (row[30] == "Trans-Horizon"), case
            expected = {number: float(row[number - 1]) for number in found}
            assert found == pytest.approx(expected, abs=1e-4, rel=0), case
            loss_errors.append(abs(loss.loss_db - float(row[37])))
            detail_errors.append(max(abs(found[number] - expected[number]) for number in found))
    assert len(loss_errors) == 595
    print(f"worst loss {max(loss_errors):.1e} dB, worst intermediate {max(detail_errors):.1e}")
