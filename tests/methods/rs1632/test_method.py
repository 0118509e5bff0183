"""RS.1632: the printed tables, and devices counted in footprints by closed forms."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pytest
import shapely

import geokit
from geokit import examples
from geokit.errors import InputError
from geokit.geo import make_stations
from geokit.interference.itu.f1613_rs1632 import (
    SAR_THRESHOLD_DBW_PER_MHZ,
    SENSORS,
    building_loss_db,
)
from geokit.methods.rs1632.config import DeviceSection
from geokit.orbits.views import Overhead
from geokit.propagation.p525 import free_space_loss_db
from tests.notices import only
from tests.support import changed, write_raster

# The tables' wavelength is 5.65 cm.
SARS = [
    replace(SENSORS[name], flat_earth=True, frequency_ghz=5.306)
    for name in ("SAR2", "SAR3", "SAR4")
]
# Tables 7 to 10 have their own gains and areas, and count all the power in the receiver's band.
SECOND_STUDY = [
    replace(
        sar,
        gain_dbi=gain,
        footprint_km2=area,
        threshold_dbw=SAR_THRESHOLD_DBW_PER_MHZ + 10 * np.log10(band),
    )
    for sar, gain, area, band in zip(
        SARS, (43.33, 44.52, 44.52), (159.03, 57.55, 57.55), (356.5, 356.5, 46), strict=True
    )
]
ALTIMETER = replace(SENSORS["altimeter"], other_losses_db=1)
STUDY = {
    "method": "RS.1632",
    "sensor": ["SAR4"],
    "blocks": {"source": make_stations(latitude=60, longitude=179.99, n=7000), "column": "n"},
    "grid": {"cell_deg": 0.01},
}


def device(preset, **keys):
    return DeviceSection.model_validate({"preset": preset, **keys})


def test_the_mean_building_loss():
    losses = [building_loss_db(*each) for each in ((15, 17), (1, 20), (15, 20))]
    assert losses == pytest.approx([7.8, 17, 8], abs=0.05)


@pytest.mark.parametrize(
    ("preset", "margins", "counts"),
    [
        ("HIPERLAN-1B", (-1.9, 15.1, 5.9), (13, 651, 78)),
        ("HIPERLAN-1C", (-11.9, 5.1, -4.1), (1, 65, 8)),
        ("HIPERLAN-2", (-3.6, 13.4, 4.2), (8, 440, 53)),
    ],
)
def test_table_4(preset, margins, counts):
    mixes = [device(preset, outdoor_percent=each, channels=1) for each in (100, 0, 15)]
    sensor = replace(SENSORS["SAR4"], flat_earth=True, threshold_dbw_per_mhz=-145.4)  # As printed.
    allowed = np.array([each.allowed(sensor) for each in mixes])
    assert 10 * np.log10(allowed * 0.05) == pytest.approx(margins, abs=0.06)
    assert allowed == pytest.approx(counts, rel=0.015, abs=1)


def test_table_5():
    margins = [-115 - each.on_ground_dbw(16, main_beam=False) for each in SARS]
    assert margins == pytest.approx([29.11, 30.09, 21.20], abs=0.01)


@pytest.mark.parametrize(
    ("preset", "single", "density"),
    [
        ("RLAN1", (8.90, 4.19, -4.71), np.array([978.40, 913.56, 117.88]) * 0.25),
        ("RLAN2", (2.88, -1.83, -10.73), (1.47, 1.37, 0.18)),
        ("RLAN3", (9.87, 5.16, -3.74), np.array([305.75, 285.49, 36.84]) * 0.2),
    ],
)
def test_tables_7_to_10(preset, single, density):
    """Tables 8 and 10 divide by the power twice, so their figures are multiplied by it here."""
    devices = device(preset)
    margins = [each.allowed_eirp_dbw(1) - devices.eirp_dbw for each in SECOND_STUDY]
    assert margins == pytest.approx(single, abs=0.015)
    found = [devices.allowed(each) / each.footprint_km2 for each in SECOND_STUDY]
    assert found == pytest.approx(density, rel=0.01, abs=0.005)


def test_the_altimeter():
    assert ALTIMETER.received_dbw(0) + 30 == pytest.approx(-108.3, abs=0.05)
    # Table 11, from its own 0 dBm/km².
    mixes = [device("HIPERLAN-1C", outdoor_percent=each, building_loss_db=20) for each in (1, 15)]
    counts = [10 ** (-3 - each.skyward_dbw / 10) / 0.05 * ALTIMETER.footprint_km2 for each in mixes]
    assert counts == pytest.approx([4664, 586], rel=0.005)
    # Equation (6), less its 1 dB. The text has -103.64.
    assert ALTIMETER.on_ground_dbw(23.5, main_beam=True) + 29 == pytest.approx(-107.36, abs=0.02)


def test_the_altimeters_allowance_is_the_ring_sum_and_not_the_printed_0_dbm():
    edges = np.linspace(0, 38.5 / 6378, 1001)
    view = Overhead(altitude_km=1347).at_central(np.degrees(edges[1:] + edges[:-1]) / 2)
    rings_km2 = -2 * np.pi * 6378**2 * np.diff(np.cos(edges))
    coupling = rings_km2 * 10 ** ((31.2 - free_space_loss_db(1000 * view.range_km, 5.3)) / 10)
    laws = np.sinc(view.nadir_deg / 180) ** 2, 10 ** (-1.2 * (view.nadir_deg / 3.4) ** 2)
    stated, parabolic = (-88 - 10 * np.log10(coupling @ each) for each in laws)
    assert [stated, parabolic] == pytest.approx([13.6, 15.0], abs=0.05)
    ours = ALTIMETER.allowed_eirp_dbw(320) + 30 - 10 * np.log10(ALTIMETER.footprint_km2)
    assert ours == pytest.approx(stated, abs=0.01)


def test_the_scatterometer():
    sensor = SENSORS["scatterometer-1"]
    assert np.radians(sensor.view.central_deg) * 6378 == pytest.approx(650, abs=1)
    assert sensor.path_loss_db == pytest.approx(167.3, abs=0.05)
    assert sensor.received_dbw(-10) - 10 * np.log10(16e6) == pytest.approx(-221.3, abs=0.05)
    mixes = [device("HIPERLAN-2", outdoor_percent=each, channels=1) for each in (100, 0, 15)]
    table_12 = 10 * np.log10([each.allowed(sensor) for each in mixes])
    assert table_12 == pytest.approx([27.3, 44.3, 35.1], abs=0.06)
    # Equation (7), with a swing of 6 dB.
    high, low = 10 ** ((sensor.threshold_dbw_per_mhz - 60 + 201 - np.array([0, 6])) / 10)
    assert 10 * np.log10((1 + high) / (1 + low)) == pytest.approx(0.7, abs=0.02)
    far = replace(sensor, altitude_km=1314.03, off_nadir_deg=0, frequency_ghz=5.306)
    assert far.on_ground_dbw(16, main_beam=False) == pytest.approx(-106.5, abs=0.015)


def test_a_block_at_the_antimeridian():
    result = geokit.run(STUDY)
    row = result.results["sensors"][0]
    assert row["allowed_devices"] == pytest.approx(6160, rel=0.02)  # §2.2, from rounded terms.
    assert row["margin_db"] == pytest.approx(10 * np.log10(row["allowed_devices"] / 7000), abs=0.01)
    turn, reach = np.linspace(0, 2 * np.pi, 100), np.sqrt(76.5 / np.pi) / 111.2
    x, y = (359.99 + 2 * reach * np.sin(turn)) % 360 - 180, 60 + reach * np.cos(turn)
    assert shapely.intersects_xy(result.layers["over_limit_sar4"].features.geometry[0], x, y).all()
    assert row["area_over_km2"] < 1.7 * 76.5
    assert result.conclusion.verdict == "not-compliant"
    assert result.results["conditions_unmet"] == ["10 mW in 1 MHz"]


@pytest.mark.parametrize("kind", ["area", "district", "town", "raster"])
def test_an_even_density_cut_by_the_bounds(kind, tmp_path):
    square = gpd.GeoDataFrame(
        {"population": [1.231e6]}, geometry=[shapely.box(0, 0, 1, 1)], crs=4326
    )
    pixels = write_raster(tmp_path / "people.tif", np.full((10, 10), 12310.0), 0, 1, 0.1)
    town = make_stations(latitude=0.5, longitude=0.5, population=1e5)
    people = {"district": square, "town": town, "raster": str(pixels)}.get(kind)
    tables = {"population": {"source": people, "devices_per_person": 1, "town_per_km2": 100}}
    if kind == "area":
        tables = {"blocks": {"source": square, "devices_per_km2": 100}}
    grid = {"bounds": [0.48, 0.48, 0.52, 0.52], "cell_deg": 0.002}
    result = geokit.run(changed(STUDY, blocks=None, grid=grid) | tables)
    row = result.results["sensors"][0]
    assert row["max_centred_devices"] == pytest.approx(7650, rel=0.02)
    counts = row["allowed_devices"] / 10 ** (result.rasters["margin_sar4"].values / 10)
    assert 7650 < counts.min() <= counts.max() < 7650 * 1.16


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"blocks": None}, "needs one of"),
        ({"device": {"preset": "RLAN4"}}, "Did you mean"),
        ({"sensor": ["SAR4", "SAR4"]}, "two with the same name"),
        ({"grid": {"bounds": [0, 0, 1, 1]}}, "Check grid.bounds"),
    ],
)
def test_refusals(tables, message):
    with pytest.raises(InputError, match=message):
        geokit.run(changed(STUDY, **tables))


def test_the_example():
    results = geokit.run(
        examples.find_example("RS.1632"), overrides={"grid.cell_deg": 0.02}
    ).results
    assert results["edition"] == "ITU-R RS.1632-0"
    assert [each["margin_db"] < 0 for each in results["sensors"]] == [True, False, False]
    assert not results["conditions_unmet"]


def test_wider_channels_do_not_quietly_thin_the_load():
    blocks = {"source": make_stations(latitude=40, longitude=9, n=5), "column": "n"}
    study = {"method": "RS.1632", "sensor": ["SAR4"], "blocks": blocks}
    with pytest.raises(geokit.InputError, match="channels is 14, and so many of 80 MHz"):
        geokit.run(study | {"device": {"bandwidth_mhz": 80}})
    grid = {"bounds": [8.8, 39.8, 9.2, 40.2]}
    result = geokit.run(study | {"device": {"bandwidth_mhz": 40}, "grid": grid})
    assert "14 × 40 MHz" in only(result.warnings, "rs1632-load-too-wide")
    assert result.conclusion.verdict == "not-assessed"


@pytest.mark.parametrize(
    ("devices", "tables", "verdict"),
    [
        (5, {}, "compliant"),
        (5, {"device": {"eirp_dbw": -7}}, "not-compliant"),  # Above 10 mW in 1 MHz.
        (5, {"grid": {"bounds": [8.9, 39.9, 9.1, 40.1]}}, "not-assessed"),
        (5000, {}, "not-assessed"),  # Only a widened disc holds both blocks.
    ],
)
def test_the_verdict_and_the_sensor_that_is_drawn(devices, tables, verdict):
    blocks = {"source": make_stations(latitude=[40.002, 40.102], longitude=9, n=devices)}
    study = changed(STUDY, blocks=blocks, device={"eirp_dbw": -8}, sensor=["altimeter", "SAR4"])
    result = geokit.run(changed(study, **tables))
    assert result.conclusion.verdict == verdict
    assert next(iter(result.rasters)) == "margin_sar4"


def test_a_level_in_dbm_replaces_the_presets():
    table = DeviceSection.model_validate({"preset": "RLAN1", "eirp_dbm": 20})
    assert (table.eirp_dbw, table.channels) == (-10, 1)
