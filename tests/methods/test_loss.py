import numpy as np
import pytest

import geokit
from geokit.export.folder import write_path
from geokit.geo.plane import Plane
from tests.notices import codes, has, only
from tests.propagation.workbook import write_workbook
from tests.support import LOSS_STUDY, SARDINIA, changed


def test_by_default_the_sea_is_sea_and_the_result_says_how_that_was_decided():
    # From the coast near Cagliari, looking south.
    study = changed(
        LOSS_STUDY,
        site={"latitude": 39.19, "longitude": 9.15},
        grid={"radius_km": 150, "cell_m": 3000},
        propagation={"frequency_ghz": 1.4, "time_percent": 1},
    )
    auto, inland = geokit.run(study), geokit.run(changed(study, terrain={"zones": "inland"}))
    far_out = np.s_[90:, 50]
    assert (
        auto.rasters["path_loss"].values[far_out] < inland.rasters["path_loss"].values[far_out] - 3
    ).all()
    assert has(auto.assumptions, "zones-from-land-mask")
    assert "inland" in only(inland.assumptions, "one-climatic-zone")


def test_contours_that_are_empty_or_cut_off_are_warned_of():
    result = geokit.run(changed(LOSS_STUDY, loss={"contours_db": [50, 125, 400]}))
    assert list(result.layers["contours"].features["loss_db"]) == [400, 125]
    assert result.conclusion.verdict == "no-criterion"
    assert "50 dB" in only(result.warnings, "contour-empty")
    assert "400 dB" in only(result.warnings, "zone-at-radius")


@pytest.fixture(scope="module")
def study_with(tmp_path_factory):
    workbook = write_workbook(tmp_path_factory.mktemp("itu") / "curves.xls")

    def make(model, **keys):
        keys |= {"model": model, "frequency_ghz": 0.6, "delta_n": None, "n0": None}
        keys |= {"curves": str(workbook)} if model == "P.1546" else {}
        return changed(LOSS_STUDY, propagation=keys, terrain=None if model == "P.525" else {})

    return make


@pytest.mark.parametrize("edition", ["P.525-2", "P.526-10", "P.1546-6"])
def test_each_model_names_only_itself_and_agrees_with_its_path(study_with, edition, tmp_path):
    study = study_with(edition.split("-")[0])
    result = geokit.run(study)
    raster = result.rasters["path_loss"]
    for words in (result.answer, raster.description, result.settings["Propagation"]):
        assert edition in words
    # A remedy may advise another model.
    sentences = [each.sentence for each in (*result.assumptions, *result.warnings)]
    said = " ".join([*sentences, raster.description])
    assert not any(word in said for word in ("P.452", "ΔN", "delta_n", "hPa", "polarization"))
    assert ("% of" in said.replace("% of the ground", "")) == (edition == "P.1546-6")
    again = geokit.run(result.study).rasters["path_loss"]
    np.testing.assert_array_equal(again.values, raster.values)

    longitude, latitude = map(float, Plane(**SARDINIA).travel(0, 15_000))
    if edition != "P.525-2":
        study = changed(study, terrain={"step_m": 500})  # As the map's cells have it.
    path = geokit.trace_path(study, latitude=latitude, longitude=longitude)
    assert path.by_mechanism["loss_db"] == pytest.approx(raster.values[10, 40], abs=0.01)
    assert edition in path.note
    assert "path.png" in [file.name for file in write_path(path, tmp_path).files]


def test_free_space_downloads_nothing_and_its_contour_is_a_disc(study_with, cache):
    result = geokit.run(changed(study_with("P.525"), loss={"contours_db": 112}))
    radius_km = 10 ** ((112 - 32.448) / 20) / 600
    assert result.results["contours"][0]["area_km2"] == pytest.approx(np.pi * radius_km**2, 0.01)
    assert not cache.exists()


@pytest.mark.parametrize(
    ("model", "tables", "message"),
    [
        ("P.525", {"propagation": {"time_percent": 1}}, "time_percent has no effect with P.525"),
        ("P.525", {"terrain": LOSS_STUDY["terrain"]}, "terrain.source has no effect"),
        ("P.526", {"propagation": {"n0": 320}}, "n0 has no effect with P.526"),
        ("P.526", {"terrain": {"zones": "sea"}}, "terrain.zones has no effect"),
        ("P.452", {"propagation": {"sea": "warm"}}, "sea has no effect with P.452"),
        ("P.1546", {"propagation": {"receiver_clutter_m": 9}}, 'while environment is "rural"'),
        ("P.1546", {"propagation": {"time_percent": 0.1}}, "must be from 1 to 50"),
        ("P.1546", {"propagation": {"frequency_ghz": 5}}, "must be from 0.03 to 4"),
        ("P.1546", {"grid": {"radius_km": 1200}}, "reaches 1000 km"),
        ("P.1546", {"site": {"height_m": 0.5}}, "receiver's height_m is 0.5"),
    ],
)
def test_what_a_model_cannot_use_is_refused(study_with, model, tables, message):
    with pytest.raises(geokit.InputError, match=message):
        geokit.check(changed(study_with(model), **tables))


def test_p1546_warns_when_its_base_station_is_the_lower_antenna(study_with):
    for site_transmits in (False, True):
        study = changed(study_with("P.1546"), loss={"site_transmits": site_transmits})
        assert has(geokit.check(study).warnings, "model-not-reciprocal") != site_transmits


def test_free_space_doubts_a_frequency_and_marks_a_cut_off_area():
    def run(frequency_ghz):
        return geokit.run(
            {
                "method": "loss",
                "site": {"latitude": 50, "longitude": 15, "height_m": 10},
                "grid": {"radius_km": 0.3, "cell_m": 5},
                "propagation": {"model": "P.525", "frequency_ghz": frequency_ghz},
                "loss": {"height_m": 10, "contours_db": 200},
            }
        )

    assert "write 1.4." in only(run(1400).warnings, "gases-left-out").remedy
    assert has(run(0.001).warnings, "loss-within-wavelength")
    usual = run(1.4)
    assert codes(usual.warnings) == ["zone-at-radius"]
    assert usual.answer.endswith("is at least 0.28 km².")
