"""M.1039 against its printed figures, and against a separate working (the `model_` columns)."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pyproj import Geod

import geokit
from geokit.geo import make_stations
from geokit.interference.itu.m1039.flux import activity
from geokit.propagation import m1039, p525
from tests.support import PRAGUE, changed

BARE = {"method": "M.1039", "propagation": {"frequency_ghz": 0.149}}
MAPPED = changed(
    BARE,
    stations={"source": make_stations(**PRAGUE, name="Base", height_m=30)},
    grid={"radius_km": 80, "cell_m": 2000},
)
# The heights multiply to 10 m².
ANNEX_2 = changed(
    MAPPED,
    propagation={"frequency_ghz": 0.15, "time_percent": 1},
    terminal={"eirp_dbw": 9, "height_m": 1, "bandwidth_khz": 4, "block_km": 0.4},
    pfd={"height_m": 10},
)
IF_KHZ = {25: 16, 12.5: 8, 6.25: 4}


def table(name):
    return pd.read_csv(Path(__file__).parent / "printed_tables" / f"{name}.csv")


def test_annex_1_gives_the_separate_workings_distances_and_probabilities():
    receivers = {
        **dict.fromkeys(["base_sensitivity_dbm", "mobile_sensitivity_dbm"], -110),
        **dict.fromkeys(["base_squelch_dbm", "mobile_squelch_dbm"], -117),
    }
    study = changed(
        MAPPED,
        terminal={"eirp_dbw": 8.5, "bandwidth_khz": 16},
        land_mobile={"height_m": 1.5},
        coordination=receivers | {"base_gain_dbi": 6, "base_feeder_loss_db": 2},
    )
    result = geokit.run(study)
    found = result.tables["coordination_distances"]
    assert list(found["loss_db"]) == [162.5, 159.5, 158.5, 155.5]
    assert list(found["max_distance_km"]) == pytest.approx([49.81, 41.62, 6.53, 5.37], abs=0.02)
    expected = [2.079e-4, 1.451e-4, 3.567e-6, 2.411e-6]
    assert list(found["probability"]) == pytest.approx(expected, rel=2e-3)
    drawn = result.layers["coordination_contours"].features.geometry
    areas_km2 = [abs(Geod(ellps="WGS84").geometry_area_perimeter(each)[0]) / 1e6 for each in drawn]
    assert areas_km2 == pytest.approx(list(np.pi * found["max_distance_km"] ** 2), rel=2e-3)


def test_table_1():
    printed, found = table("table1_poisson"), activity(0.4, 6)
    assert found == pytest.approx(printed["printed_pmf"].to_numpy(), abs=1e-6)
    assert found.cumsum() == pytest.approx(printed["printed_cdf"].to_numpy(), abs=1e-6)


def test_annex_2_contours():
    for threshold, rows in table("annex2_contour").groupby("threshold_dbw_m2_4khz"):
        result = geokit.run(changed(ANNEX_2, pfd={"threshold_dbw_per_m2_4khz": threshold}))
        found_km = result.tables["pfd_distances"].set_index("terminals")["max_distance_km"]
        expected_km = list(rows["model_km"])
        assert list(found_km[rows["n_transmitters"]]) == pytest.approx(expected_km, abs=0.05)
    assert found_km[4] == pytest.approx(34, abs=0.5)  # The one printed distance that reproduces.
    assert result.study["pfd"]["isolation_db"] == list(table("annex2_isolation")["isolation_db"])


def test_equation_31_as_a_pfd_at_80_km():
    for percent, expected in ((1, -159.8), (50, -176.8)):
        loss_db = m1039.loss_db(80, frequency_ghz=0.15, height_product_m2=10, time_percent=percent)
        assert p525.pfd_from_power(9 - loss_db, 0.15) == pytest.approx(expected, abs=0.06)


@pytest.mark.parametrize("percent", [1, 50])
@pytest.mark.parametrize("index", range(3))
def test_annex_2_exceedance(index, percent):
    row = table("annex2_exceedance").iloc[index]
    study = changed(
        ANNEX_2,
        propagation={"time_percent": percent},
        pfd={"threshold_dbw_per_m2_4khz": -130, "traffic_percent": 100 * row["traffic_share"]},
    )
    found = 100 * geokit.run(study).results["pfd"]["stations"][0]["probability"]
    assert found == pytest.approx(row[f"model_pct_p{percent}"], rel=0.05)
    if index < 2:  # The third printed figure contradicts these two.
        assert 0.5 < found / row["printed_pct"] < 2


@pytest.mark.parametrize(
    "row",
    list(table("tables5_7_interference").query("distribution == 'uniform'").itertuples()),
    ids=lambda row: f"{row.plan_khz}-{row.rate_kbps}-{row.selection}",
)
def test_table_5(row):
    study = changed(
        MAPPED,
        grid={"radius_km": 20},
        terminal={"eirp_dbw": 10 * np.log10(row.mes_power_w), "bit_rate_kbps": row.rate_kbps},
        system={"selection": row.selection},
        land_mobile={"spacing_khz": row.plan_khz, "bandwidth_khz": row.if_bw_khz},
        reception={"receivers": 3},
        monte_carlo={"batch_samples": 100, "max_batches": 5},
    )
    result = geokit.run(study)
    found = result.results["reception"]["uniform_plane_earth_probability"]
    assert found == pytest.approx(row.model_probability, rel=0.02)
    if (row.plan_khz, row.rate_kbps, row.selection) != (6.25, 2.4, "interstitial"):
        factor = 1.5 if row.selection == "random" else 2
        assert 1 / factor < found / row.printed_probability < factor
    # The map and the sample mobiles go by squares of terminals, and stop at 100 km.
    on_the_map = np.nanmean(result.rasters["lost_frames"].values) / 100
    sampled = result.results["reception"]["stations"][0]["probability"]
    assert [on_the_map, sampled] == pytest.approx([found, found], rel=0.05)


@pytest.mark.parametrize(
    "rows",
    [
        pytest.param(rows, id="-".join(map(str, key)))
        for key, rows in table("tables8_9_capacity").groupby(
            ["shared_mhz", "plan_khz", "rate_kbps"]
        )
    ],
)
def test_tables_8_and_9(rows):
    row = rows.iloc[-1]
    study = changed(
        BARE,
        terminal={"bandwidth_khz": row["uplink_bw_khz"]},
        system={"shared_mhz": row["shared_mhz"]},
        land_mobile={
            "spacing_khz": row["plan_khz"],
            "bandwidth_khz": IF_KHZ[row["plan_khz"]],
            "activity_erlang": row["activity_erlang"],
        },
        capacity={"trials": 100},
    )
    found = geokit.run(study).results["capacity"]
    assert found["active_stations"] == pytest.approx(row["model_active_stations"], rel=0.1)
    ratios = found["land_stations"] * row["activity_erlang"] / rows["activity_erlang"]
    assert (ratios / rows["printed_stations"]).between(0.5, 2).all()


def test_annex_4_sensitivities():
    for mhz, rows in table("annex4_sensitivity").groupby("freq_mhz"):
        study = changed(
            BARE,
            propagation={"frequency_ghz": mhz / 1000},
            scanning={"land_stations": 100, "blockage_probability": 0.1, "scans": 500},
        )
        found = geokit.run(study).results["scanning"]
        found_mw = [found["detectable_narrow_mw"], found["detectable_mw"]]
        assert np.abs(10 * np.log10(found_mw / rows["printed_detectable_mw"])).max() < 0.6
