"""Programs, studies, results and caches from every earlier release still work.

The recorded figures are geokit's own, so they show only that nothing has moved. The evidence that
they are right is in the other tests.
"""

import copy
import json
from pathlib import Path

import pytest

import geokit
from geokit.terrain import Terrain
from tests.inputs.itu.test_refractivity import climate, map_files
from tests.mirror import smooth_ground
from tests.notices import has
from tests.propagation.workbook import write_workbook
from tests.released.record import output_names
from tests.released.surface import breaches, surface
from tests.support import LOSS_STUDY, changed

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.json"))
STUDIES = [path for release in RELEASES for path in sorted(release.glob("*.summary.json"))]
# The words of 0.1.0, whose summaries have no codes.
STAND_IN = "climate is a stand-in"


def read(path):
    return json.loads(path.read_bytes())


@pytest.fixture(scope="module")
def today():
    return json.loads(json.dumps(surface()))


def test_no_name_argument_option_or_key_is_gone_or_changed(today):
    assert RELEASES
    for release in RELEASES:
        assert list(breaches(read(release / "surface.json"), today)) == [], release.name


@pytest.mark.parametrize(
    ("path", "name", "facts", "breach"),
    [
        ("geokit.run", "threads", None, "threads is gone"),
        ("geokit.run", "study", {"place": 1, "required": True}, "had the place 0"),
        ("geokit.run", "threads", {"default": "1"}, "had the default None"),
        ("geokit.run", "licence", {"required": True}, "is now required"),
        ("geokit.run", "licence", {"default": "None"}, None),
        ("geokit run", "--out", None, "--out is gone"),
        ("notice codes", "zone-at-radius", None, "zone-at-radius is gone"),
        ("loss [terrain]", "zones", {"forms": ["path"], "default": "auto"}, "no longer takes"),
        ("loss [grid]", "cell_m", {"forms": ["number"], "ge": 2, "required": True}, "narrower"),
        ("loss [grid]", "cell_m", {"forms": ["number"], "ge": 0.5, "default": 90}, None),
    ],
)
def test_a_breach_is_noticed_and_an_addition_is_not(today, path, name, facts, breach):
    later = copy.deepcopy(today[path]) | {name: facts}
    later = {key: each for key, each in later.items() if each is not None}
    found = list(breaches({path: today[path]}, {path: later}))
    assert breach in found[0] if breach else not found


def within(recorded, now):
    """Whether all that was recorded is still there. Other libraries may round a little apart."""
    if isinstance(recorded, dict):
        return {key: within(each, now.get(key)) for key, each in recorded.items()}
    if isinstance(recorded, list):
        return [within(*pair) for pair in zip(recorded, now, strict=True)]
    return pytest.approx(now, rel=0.002, abs=0.011) if isinstance(now, float) else now


@pytest.mark.parametrize("path", STUDIES, ids=lambda path: f"{path.parent.name}/{path.name[:-13]}")
def test_a_study_means_the_same_and_its_result_repeats(path):
    name, summary = path.name.removesuffix(".summary.json"), read(path)
    recorded = read(path.parent / "outputs.json")[name]

    result = geokit.run(path)
    assert summary["results"] == within(summary["results"], json.loads(json.dumps(result.results)))
    assert (STAND_IN in str(summary["warnings"])) == has(result.warnings, "default-refractivity")
    names = output_names(result)
    for part, columns in recorded["names"].items():
        assert set(columns) <= set(names[part]), part

    planned = geokit.check(path.with_name(f"{name}.toml"), overrides=recorded["overrides"])
    assert planned.study == result.study


def test_a_terrain_cache_of_0_1(cache, mirror):
    """It is filled here by name, and nothing is then asked of any server."""
    (cache / "copernicus-90").mkdir(parents=True)
    tile = cache / "copernicus-90/Copernicus_DSM_COG_30_N49_00_E014_00_DEM.tif"
    tile.write_bytes(mirror.tile("N49E014"))
    terrain = Terrain(latitude=49.5, longitude=14.5, radius_km=10, mirror=mirror.address)
    assert terrain.site_ground_m == pytest.approx(smooth_ground(14.5, 49.5), abs=0.05)
    assert mirror.asked == []


def test_itu_files_registered_with_0_1(cache):
    data = cache.parent / "data"
    for folder in ("refractivity", "p1546"):
        (data / folder).mkdir(parents=True)
    for name, content in map_files().items():
        (data / "refractivity" / name).write_bytes(content)
    workbook = write_workbook(data / "p1546/curves.xls")

    study = changed(LOSS_STUDY, propagation={"delta_n": None, "n0": None})
    delta_n, _ = climate(study["site"]["latitude"], study["site"]["longitude"])
    assert f"ΔN = {delta_n:.5g}" in str(geokit.check(study).assumptions)
    study["propagation"] = {"model": "P.1546", "frequency_ghz": 0.6}
    assert str(workbook) in geokit.check(study).inputs
