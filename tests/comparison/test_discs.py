"""Comparisons of free-space maps, whose contours are discs and whose levels have closed forms."""

import json
import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from click.testing import CliRunner
from pyproj import Geod

import geokit
from geokit import Conclusion, InputError, Notice
from geokit.cli import main
from geokit.export.style import scale_for
from tests.conftest import ROOT
from tests.notices import has, only
from tests.support import PRAGUE, cell_centres

GEOD = Geod(ellps="WGS84")
# The free-space loss over 10 km at 1 GHz.
LOSS_DB = 20 * math.log10(4 * math.pi * 10e3 * 1e9 / 299_792_458)


@cache
def disc(frequency_ghz=1, radius_km=15, cell_m=200, east_km=0, levels=(LOSS_DB,), at=None):
    """A result whose contour has a radius of 10 km over `frequency_ghz`."""
    longitude, latitude = at or (PRAGUE["longitude"], PRAGUE["latitude"])
    if east_km:
        longitude, latitude, _ = GEOD.fwd(longitude, latitude, 90, 1000 * east_km)
    study = {
        "method": "loss",
        "title": "Disc",
        "site": {"latitude": latitude, "longitude": longitude, "height_m": 10},
        "terrain": {"source": "flat"},
        "grid": {"radius_km": radius_km, "cell_m": cell_m},
        "propagation": {"model": "P.525", "frequency_ghz": frequency_ghz},
        "loss": {"height_m": 10, "contours_db": list(levels)},
    }
    return geokit.run(study, threads=1)


def area(radius_km):
    return pytest.approx(math.pi * radius_km**2, rel=0.03)


def zone(comparison):
    return comparison.results["zones"][0]


def command(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def test_halving_the_frequency_gains_a_ring_and_6_db():
    comparison = geokit.compare(disc(2), disc(1))
    row = zone(comparison)
    assert (row["first_km2"], row["second_km2"]) == (area(5), area(10))
    assert (row["gained_km2"], row["lost_km2"]) == (area(math.sqrt(75)), 0)
    assert row["gained_km2"] + row["both_km2"] == pytest.approx(row["second_km2"], abs=0.02)
    difference = comparison.rasters["path_loss_difference"].values
    assert difference[~np.isnan(difference)] == pytest.approx(-20 * math.log10(2), abs=0.002)
    assert comparison.tables["input_changes"].to_numpy().tolist() == [
        ["key", "propagation.frequency_ghz", "2", "1"]
    ]
    figures = comparison.tables["headline_figures"].set_index("figure")
    assert figures.loc["max_loss_db", "change"] == pytest.approx(-6.02, abs=0.011)
    assert not [each for each in comparison.warnings if each.code.startswith("compare-")]


def test_a_result_does_not_differ_from_itself():
    comparison = geokit.compare(disc(), disc())
    assert comparison.results["inputs_changed"] == 0
    assert comparison.results["figures_changed"] == []
    assert comparison.layers["zone_change"].features.empty
    assert np.nanmax(np.abs(comparison.rasters["path_loss_difference"].values)) == 0


@pytest.mark.parametrize("at", [None, (179.97, -60)], ids=["Prague", "antimeridian"])
def test_a_moved_site_has_another_crs_and_gains_and_loses_a_lune(at):
    first, second = disc(at=at), disc(east_km=4, cell_m=250, at=at)
    comparison = geokit.compare(first, second)
    lens_km2 = 200 * math.acos(0.2) - 2 * math.sqrt(400 - 16)
    lune_km2 = pytest.approx(100 * math.pi - lens_km2, rel=0.05)
    assert (zone(comparison)["gained_km2"], zone(comparison)["lost_km2"]) == (lune_km2, lune_km2)
    assert has(comparison.warnings, "compare-grids-differ")
    assert has(comparison.warnings, "compare-areas-differ")

    raster = comparison.rasters["path_loss_difference"]
    assert raster.transform == first.rasters["path_loss"].transform  # The finer grid.
    x, y = cell_centres(raster.transform, raster.crs, raster.values.shape)
    sites = [each.layers["site"].features.geometry[0] for each in (first, second)]
    near, far = (GEOD.inv(x, y, 0 * x + site.x, 0 * y + site.y)[2] for site in sites)
    inner = (np.minimum(near, far) > 5000) & (np.maximum(near, far) < 14_500)
    assert raster.values[inner] == pytest.approx(20 * np.log10(far[inner] / near[inner]), abs=0.5)
    assert np.isnan(raster.values[np.maximum(near, far) > 15_500]).all()


def test_ground_beyond_a_smaller_radius_is_not_released():
    comparison = geokit.compare(disc(), disc(radius_km=6))
    row = zone(comparison)
    assert (row["lost_km2"], row["first_not_compared_km2"]) == (0, area(8))
    assert (row["first_cut_off"], row["second_cut_off"]) == (False, True)
    for code in ("compare-zone-cut-off", "compare-zone-not-examined", "zone-at-radius"):
        assert has(comparison.warnings, code)
    reverse = zone(geokit.compare(disc(radius_km=6), disc()))
    assert (reverse["gained_km2"], reverse["second_not_compared_km2"]) == (0, area(8))


def test_a_zone_that_shrinks_is_released_only_where_it_was_examined():
    first, second = disc(), disc(2, radius_km=8)
    row = zone(geokit.compare(first, second))
    assert row["lost_km2"] == area(math.sqrt(64 - 25))
    assert row["first_not_compared_km2"] == area(6)
    # With no raster, it is not known how far the second result looked.
    row = zone(geokit.compare(first, replace(second, rasters={})))
    assert (row["lost_km2"], row["first_not_compared_km2"]) == (0, area(math.sqrt(75)))


def test_ground_that_a_result_marks_as_not_examined_is_not_released():
    unexamined = replace(disc().layers["contours"], kind="outline")
    second = replace(disc(2), layers=disc(2).layers | {"not_examined": unexamined})
    [row] = geokit.compare(disc(), second).results["zones"]
    assert (row["lost_km2"], row["first_not_compared_km2"]) == (0, area(math.sqrt(75)))


def test_contours_are_paired_by_level_and_a_missing_one_is_not_lost():
    both = disc(levels=(LOSS_DB - 6.02, LOSS_DB))
    rows = geokit.compare(both, disc(levels=(LOSS_DB - 6.02,))).results["zones"]
    assert [row["first_km2"] for row in rows] == [area(10), area(5)]
    assert [row["second_km2"] for row in rows] == [None, area(5)]
    assert [row["lost_km2"] for row in rows] == [0, 0]


@pytest.mark.parametrize(
    ("change", "code"),
    [({"unit": "dBm"}, "compare-units-differ"), ({"names": ("A",)}, "compare-raster-of-classes")],
)
def test_unlike_rasters_are_not_subtracted(change, code):
    second = replace(disc(), rasters={"path_loss": replace(disc().rasters["path_loss"], **change)})
    comparison = geokit.compare(disc(), second)
    assert not comparison.rasters
    assert has([*comparison.warnings, *comparison.assumptions], code)


def test_maps_of_different_places_have_no_difference():
    comparison = geokit.compare(disc(), disc(east_km=100))
    assert (comparison.rasters, zone(comparison)["lost_km2"]) == ({}, 0)
    assert has(comparison.warnings, "compare-no-overlap")


@pytest.mark.parametrize(
    ("first", "second", "verdict"),
    [
        ("compliant", "compliant", "compliant"),
        ("compliant", "not-compliant", "not-compliant"),
        ("not-compliant", "compliant", "no-criterion"),
        ("not-compliant", "not-assessed", "not-assessed"),
        (None, "compliant", "no-criterion"),
        ("compliant", None, "not-assessed"),
    ],
)
def test_it_gives_both_verdicts_and_is_a_pass_only_if_both_are(first, second, verdict):
    results = [
        geokit.Result(
            title="",
            method="any",
            answer="",
            results={},
            conclusion=each and Conclusion(verdict=each, criterion="1 dB", next_step="Sign."),
        )
        for each in (first, second)
    ]
    comparison = geokit.compare(*results)
    assert comparison.conclusion.verdict == verdict
    assert [comparison.results[f"{side}_verdict"] for side in ("first", "second")] == [
        first,
        second,
    ]
    assert all(each.conclusion.headline in comparison.answer for each in results if each.conclusion)


def test_both_results_limits_are_carried_but_not_their_advice():
    shared, own = Notice("coarse-terrain", "Coarse."), Notice("zone-leak", "Leaks.")
    advice = Notice("stale-files", "Stale.", for_operator=True)
    first = replace(disc(), warnings=[shared, own, advice])
    comparison = geokit.compare(first, replace(disc(), warnings=[shared]))
    assert [each.code for each in comparison.warnings] == ["coarse-terrain", "zone-leak"]
    assert "First" in only(comparison.warnings, "zone-leak")


def test_files_differ_by_their_contents_and_keys_differ_exactly():
    first = replace(
        disc(),
        study={"terrain": "/a/dem.tif", "list": "/a/tx.csv", "site": {"latitude": 50.0}},
        inputs={"/a/dem.tif": "1", "/a/tx.csv": "2", "/a/old.csv": "3"},
        version="0.0.9",
    )
    second = replace(
        disc(),
        study={"terrain": r"C:\dem.tif", "list": r"C:\tx.csv", "site": {"latitude": 50.00001}}
        | {"seed": 2},
        inputs={r"C:\dem.tif": "1", r"C:\tx.csv": "4"},
    )
    assert geokit.compare(first, second).tables["input_changes"].to_numpy().tolist() == [
        ["key", "site.latitude", "50", "50.00001"],
        ["key", "seed", "not set", "2"],
        ["file", "tx.csv", "2", "4"],
        ["file", "old.csv", "3", "not read"],
        ["version", "geokit", "0.0.9", geokit.__version__],
    ]


def test_a_folder_of_release_0_1_0_is_compared_and_is_no_pass():
    folder = ROOT / "tests/released/0.1.0/written"
    stored = geokit.read_result(folder)
    louder = replace(stored.rasters["epfd"], values=stored.rasters["epfd"].values + 3)
    comparison = geokit.compare(folder, replace(stored, rasters={"epfd": louder}))
    assert comparison.conclusion.verdict == "not-assessed"
    assert np.nanmedian(comparison.rasters["epfd_difference"].values) == 3
    assert has(comparison.warnings, "compare-raster-unmatched")


@pytest.fixture
def folders(tmp_path):
    for name, result in (("a", disc(2)), ("b", disc(1))):
        geokit.write(result, tmp_path / name, formats="geotiff,geojson")
    return tmp_path / "a", tmp_path / "b"


def test_the_command_writes_every_format_and_it_is_read_again(folders, tmp_path):
    out = tmp_path / "out"
    assert command("compare", *folders, "--out", out).exit_code == 0
    files = {"map.png", "map.html", "project.qgz", "layers.kml", "layers.gpkg", "zone_changes.csv"}
    assert files <= set(json.loads((out / "summary.json").read_bytes())["files"])
    stored, made = geokit.read_result(out), geokit.compare(*folders)
    assert (stored.results, stored.conclusion) == (made.results, made.conclusion)
    assert all(table.equals(made.tables[name]) for name, table in stored.tables.items())
    assert not has(stored.warnings, "result-incomplete")

    raster = stored.rasters["path_loss_difference"]
    scale = scale_for(raster)
    assert scale.edges == tuple(-each for each in reversed(scale.edges))
    assert not raster.is_margin
    worse, same, better = scale.paint(np.array([-6.0, 0, 6]))[:, :3].astype(int)
    assert (worse[0] > worse[2], same.tolist(), better[0] < better[2]) == (True, [255] * 3, True)

    with pytest.raises(InputError, match="summary of a comparison"):
        geokit.run(out / "summary.json")
    with pytest.raises(InputError, match="itself a comparison"):
        geokit.compare(out, folders[0])


def test_nothing_is_written_into_either_result(folders, tmp_path):
    def contents():
        return {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}

    before = contents()
    for out in (folders[0], folders[1] / "within", folders[0] / ".." / "b"):
        outcome = command("compare", folders[0], folders[1] / "summary.json", "--out", out)
        assert (outcome.exit_code, "--out" in outcome.output) == (2, True)
    with pytest.raises(InputError, match="would be overwritten"):
        geokit.write(geokit.compare(*folders), folders[1], formats="csv")
    assert command("compare", folders[0], tmp_path / "none").exit_code == 2
    assert contents() == before


def test_a_sweep_is_not_compared():
    sweep = geokit.Result(title="", method="sweep", answer="", results={})
    with pytest.raises(InputError, match="is a sweep"):
        geokit.compare(sweep, sweep)
