"""M.1652 and M.1638 against their printed figures, and the detection against a closed form."""

import csv
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest

from geokit.inputs.itu.m1638 import find_radar
from geokit.interference.budget import power_sum, to_power
from geokit.interference.itu.m1652 import detection
from geokit.interference.itu.m1652.link import Link, detection_threshold_dbm

# Annex 5, Appendix 1, as printed.
COLUMNS = list(
    csv.DictReader(Path(__file__).with_name("m1652_annex5.csv").read_text().splitlines())
)


def link_of(name):
    radar = find_radar(name)
    return Link(**{each.name: getattr(radar, each.name) for each in fields(Link)[:5]})


def chance(pulses, batches=10):
    counts = [pulses.count_detections(1, batch) for batch in range(batches)]
    return np.mean(counts) / detection.BATCH_PASSES


@pytest.mark.parametrize("printed", COLUMNS, ids=lambda column: column["radar"])
def test_annex_5_appendix_1(printed):
    assert len(COLUMNS) == 17
    link = link_of(printed["radar"])
    found = {
        "eirp_dbm": link.radar_eirp_dbm,
        "noise_dbm": link.noise_dbm,
        "loss_before_bandwidth_db": link.required_loss_db(30) + link.rejection_db,
        "loss_db": link.required_loss_db(30),
        "threshold_dbm": link.required_threshold_dbm(30),
    }
    assert found == pytest.approx({key: float(printed[key]) for key in found}, abs=0.05)
    ratio_db = float(printed["bandwidth_ratio_db"])
    assert link.rejection_db == pytest.approx(max(-ratio_db, 0), abs=0.05)
    assert find_radar(printed["radar"]).peak_eirp_dbw + 30 == pytest.approx(link.radar_eirp_dbm)


def test_thresholds_to_two_decimals_and_the_prose():
    found = [link_of(name).required_threshold_dbm(30) for name in "ACJK"]
    assert found == pytest.approx([-46.45, -48.99, -70.90, -47.45], abs=0.01)
    others = [link_of(each["radar"]) for each in COLUMNS if each["radar"] != "J"]
    assert round(min(link.required_threshold_dbm(30) for link in others)) == -52


def test_annex_5_appendix_2_is_printed_one_decibel_out():
    link = Link(peak_power_kw=15, gain_dbi=35, if_bandwidth_mhz=4, noise_figure_db=5)
    assert (link.radar_eirp_dbm, link.noise_dbm) == pytest.approx((106.8, -103), abs=0.05)
    loss_db, threshold_dbm = link.required_loss_db(30), link.required_threshold_dbm(30)
    found = loss_db + link.rejection_db, loss_db, threshold_dbm
    assert found == pytest.approx((175.0 - 1, 168.4 - 1, -61.7 + 1), abs=0.05)
    # Table 13's steps, from -62 to -55 and -52 dBm, do hold.
    steps = [link.required_threshold_dbm(dbm) - threshold_dbm for dbm in (23, 20)]
    assert steps == pytest.approx([7, 10])


def test_annex_1():
    assert list(detection_threshold_dbm([50, 199.9, 200, 1000])) == [-62, -62, -64, -64]


def test_m1638s_criterion_and_noise():
    criterion_db = find_radar("A").i_over_n_db
    assert power_sum([0, criterion_db]) == pytest.approx(0.97, abs=0.005)
    assert 1 + to_power(criterion_db) == pytest.approx(1.251, abs=0.0005)  # Printed as 1.26.
    # The text pairs a rise of 0.5 dB with about -10 dB.
    assert [power_sum([0, -9.14]), power_sum([0, -10])] == pytest.approx([0.5, 0.41], abs=0.005)
    assert 1000 * find_radar("A").peak_power_kw * 2e-6 * 250 == pytest.approx(125)
    # The least signals are printed as -110, -97 and -105 dBm: K's is not its noise.
    noise_dbm = [link_of(name).noise_dbm for name in "ACK"]
    assert noise_dbm == pytest.approx([-109.99, -96.97, -107.98], abs=0.01)


def test_table_3():
    dwells_ms = [pulses.dwell_ms for pulses in detection.BASELINES.values()]
    assert dwells_ms == pytest.approx([26.4, 100, 36.1, 100], abs=0.05)


def test_detection_in_one_sweep():
    found = [chance(pulses) for pulses in detection.BASELINES.values()]
    assert found[0] == pytest.approx(0.97, abs=0.01)
    assert found[1:] == pytest.approx([1, 1, 1], abs=0.005)
    assert detection.after_sweeps(0.5, [1, 3]) == pytest.approx([0.5, 0.875])


@pytest.mark.parametrize(("width_us", "count"), [(1, 0.5), (1, 1), (150, 1), (20, 3), (339, 3)])
def test_detection_follows_from_the_share_of_time_in_gaps(width_us, count):
    """Pulses 10 ms apart meet the traffic independently."""
    packet_us = 8 * 446 * (0.1 / 6 + 0.1 / 12 + 0.1 / 18 + 0.3 / 24 + 0.3 / 36 + 0.1 / 54)
    one = np.maximum(np.arange(68, 339, 9) - width_us, 0).mean() / (packet_us + 203)
    expected = count * one if count < 1 else 1 - (1 - one) ** count
    pulses = detection.Pulses(width_us, 100, 10 * count)
    assert chance(pulses, 20) == pytest.approx(expected, abs=0.011)  # Three standard errors.
