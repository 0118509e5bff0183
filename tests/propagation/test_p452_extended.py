"""P.452 above 50 GHz: the user's choice, the site's own air, and every output's warning."""

import json
import math
import zipfile

import numpy as np
import pytest

import geokit
from geokit import InputError
from geokit.export.folder import write, write_path
from geokit.propagation import P452, ExtendedP452, gas_attenuation_db_per_km, path_loss
from geokit.terrain import Profile, Zone
from tests.methods.coordination.lists import placed
from tests.notices import has, issued
from tests.support import LOSS_STUDY, SARDINIA, changed, raster_around

AT_77 = {"frequency_ghz": 77, "extend_to_105_ghz": True, "water_vapour_g_per_m3": 2}
STUDY = changed(LOSS_STUDY, propagation=AT_77, grid={"radius_km": 5})
SAID = "outside the range of ITU-R P.452-18"


def flat(length_km, zone=Zone.INLAND):
    place = {"latitude": 50, "azimuth_deg": 0}
    return Profile(distance_km=np.linspace(0, length_km, 201), ground_m=0, zone=zone, **place)


@pytest.mark.parametrize("zone", [Zone.INLAND, Zone.SEA])
@pytest.mark.parametrize("vapour", [0, 2, 12])
def test_a_clear_path_has_free_space_and_the_sites_own_gases(vapour, zone):
    air = {"water_vapour_g_per_m3": vapour, "pressure_hpa": 720, "temperature_c": 0}
    ends = {"transmitter_height_m": 300, "receiver_height_m": 300, "time_percent": 50}
    found = path_loss(flat(20, zone), ExtendedP452(frequency_ghz=77, **air), **ends)
    expected_db = 92.4 + 20 * math.log10(77 * 20) + 20 * gas_attenuation_db_per_km(77, **air)
    assert found.loss_db == pytest.approx(expected_db, abs=1e-3)


@pytest.mark.parametrize(("vapour", "in_scatter"), [(1, 1), (7.5, 3)])
def test_troposcatter_is_never_damper_than_the_site_or_p452(vapour, in_scatter):
    ends = {"transmitter_height_m": 10, "receiver_height_m": 10, "time_percent": 50}
    dry, damp = (
        path_loss(flat(200), ExtendedP452(frequency_ghz=90, water_vapour_g_per_m3=each), **ends)
        for each in (0, vapour)
    )
    gases = [gas_attenuation_db_per_km(90, water_vapour_g_per_m3=each) for each in (0, in_scatter)]
    assert damp.troposcatter_db - dry.troposcatter_db == pytest.approx(200 * (gases[1] - gases[0]))


def test_within_the_range_and_with_its_air_it_is_p452():
    ends = {"transmitter_height_m": 10, "receiver_height_m": 30, "time_percent": 1}
    extended = ExtendedP452(frequency_ghz=43, water_vapour_g_per_m3=7.5)
    expected = P452(frequency_ghz=43).path_losses_db(flat(80), **ends)
    assert extended.path_losses_db(flat(80), **ends) == pytest.approx(expected)
    assert extended.warnings() == []


def test_within_the_range_damper_air_than_p452s_is_warned_of():
    ends = {"transmitter_height_m": 100, "receiver_height_m": 100, "time_percent": 50}
    damp = ExtendedP452(frequency_ghz=24, water_vapour_g_per_m3=15)
    usual_db = path_loss(flat(40), P452(frequency_ghz=24), **ends).loss_db
    assert path_loss(flat(40), damp, **ends).loss_db > usual_db + 5
    assert has(damp.warnings(), "air-damper-than-p452")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"extend_to_105_ghz": None, "water_vapour_g_per_m3": None}, "set extend_to_105_ghz"),
        ({"extend_to_105_ghz": False}, "no effect without extend_to_105_ghz"),
        ({"water_vapour_g_per_m3": None}, "water_vapour_g_per_m3 is missing"),
        ({"frequency_ghz": 106}, "105"),
        ({"model": "P.526", "delta_n": None, "n0": None}, "it is a key of P.452"),
    ],
)
def test_it_is_never_used_unasked(keys, message):
    with pytest.raises(InputError, match=message):
        geokit.check(changed(STUDY, propagation=keys))


def test_every_output_says_so(tmp_path):
    study = changed(
        STUDY,
        method="separation",
        loss=None,
        propagation={"frequency_ghz": None},
        victim={"frequency_ghz": 77, "threshold_dbw_per_mhz": -190, "gain_dbi": 0},
        interferer={"eirp_dbw_per_mhz": -60, "height_m": 1},
    )
    result = geokit.run(study)
    files = write(result, tmp_path).files
    assert SAID in result.answer
    assert all("outside the model's range" in each.title for each in result.curves.values())
    data = [
        file
        for file in files
        if file.suffix not in (".png", ".qml") and not file.stem.startswith(("backdrop", "plots"))
    ]
    assert {".tif", ".geojson", ".gpkg", ".csv", ".html"} <= {file.suffix for file in data}
    for file in data:
        content = file.read_bytes()
        if zipfile.is_zipfile(file):
            with zipfile.ZipFile(file) as packed:
                content = b"".join(map(packed.read, packed.namelist()))
        assert SAID.encode() in content, file.name
    assert geokit.read_result(tmp_path).answer == result.answer
    recorded = json.loads((tmp_path / "summary.json").read_text("utf-8"))["study"]
    assert geokit.run(recorded).results == result.results


def test_a_path_says_so(tmp_path):
    path = geokit.trace_path(STUDY, latitude=39.5, longitude=9.28)
    write_path(path, tmp_path)
    assert SAID in path.answer
    assert SAID in (tmp_path / "path_mechanisms.csv").read_text("utf-8")


def test_the_python_functions_say_so_in_what_they_return():
    model = ExtendedP452(frequency_ghz=77, water_vapour_g_per_m3=2)
    sent = placed(0, 1, eirp_dbw=0, frequency_ghz=77)
    heard = placed(noise_temperature_k=290, frequency_ghz=77)
    options = {"terrain": "flat", "model": model}
    small = options | {"height_m": 2, "radius_km": 2, "cell_m": 500}
    with issued():
        assert SAID in geokit.link_budgets(sent, heard, **options)["model_limitation"].item()
        assert SAID in geokit.level_map(sent, **small).description
        assert SAID in geokit.margin_map(heard, eirp_dbw=0, **small).description


def test_a_model_in_hand_is_recorded_as_extended():
    model = ExtendedP452(frequency_ghz=77, water_vapour_g_per_m3=2)
    result = geokit.run(STUDY | {"propagation": model})
    assert result.results == geokit.run(STUDY).results
    assert result.study["propagation"].items() >= AT_77.items()


def test_a_high_site_needs_its_own_pressure(tmp_path):
    plateau = raster_around(tmp_path / "high.tif", SARDINIA, lambda x, y: 2800, degrees=0.1)
    high = changed(STUDY, terrain={"source": str(plateau), "zones": "inland"})
    assert has(geokit.run(high).warnings, "pressure-above-altitude")
    thin = changed(high, propagation={"pressure_hpa": 720})
    assert not has(geokit.run(thin).warnings, "pressure-above-altitude")


def test_link_budgets_warn_of_thin_air_too(tmp_path):
    plateau = raster_around(tmp_path / "high.tif", SARDINIA, lambda x, y: 2800, degrees=0.1)
    sent = placed(0, 1, SARDINIA, eirp_dbw=0, frequency_ghz=77)
    heard = placed(site=SARDINIA, noise_temperature_k=290, frequency_ghz=77)
    model = ExtendedP452(frequency_ghz=77, water_vapour_g_per_m3=2)
    with issued() as notices:
        geokit.link_budgets(sent, heard, terrain=plateau, model=model)
    assert has(notices, "pressure-above-altitude")
