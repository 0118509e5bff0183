"""An interrupted run goes on from its finished pieces, and from none whose inputs have changed."""

import shutil

import pytest
import rasterio
from click.testing import CliRunner

import geokit
from geokit.analysis import station_map
from geokit.cli import main
from geokit.export import folder as folder_module
from tests.support import SARDINIA_TERRAIN, changed


@pytest.fixture
def maps_made(monkeypatch):
    """Has an entry for each map that is really computed."""
    made, sweep = [], station_map.Sweep
    monkeypatch.setattr(station_map, "Sweep", lambda *parts: made.append(1) or sweep(*parts))
    return made


def test_an_interrupted_run_resumes(register, assert_same, maps_made, tmp_path):
    def interrupt(label, done, count):
        if label == "Transmitters' maps" and done == 8:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        geokit.run(register, progress=interrupt, resume_folder=tmp_path)
    maps_made.clear()
    resumed = geokit.run(register, resume_folder=tmp_path)
    assert len(maps_made) == 5
    assert_same(resumed, geokit.run(register))

    biggest = max(tmp_path.iterdir(), key=lambda path: path.stat().st_size)
    whole = biggest.read_bytes()
    for damaged in (whole[:-99], whole[:5000] + bytes(range(99)) + whole[5099:], b""):
        biggest.write_bytes(damaged)
        maps_made.clear()
        assert_same(geokit.run(register, resume_folder=tmp_path), resumed)
        assert len(maps_made) == 1


def test_only_pieces_whose_inputs_changed_are_done_again(
    register, assert_same, maps_made, tmp_path
):
    terrain = shutil.copy(SARDINIA_TERRAIN, tmp_path)
    study = register | {"terrain": {"source": terrain}}
    study["transmitters"] = study["transmitters"][:4]

    def maps_again(study):
        maps_made.clear()
        found, count = geokit.run(study, resume_folder=tmp_path / "pieces"), len(maps_made)
        assert_same(found, geokit.run(study))
        return count

    assert maps_again(study) == 4
    assert maps_again(study | {"title": "Renamed"}) == 0
    taller = study["transmitters"].assign(height_m=[30, 31, 30, 30])
    assert maps_again(study | {"transmitters": taller}) == 1
    assert maps_again(changed(study, propagation={"delta_n": 46})) == 4
    with rasterio.open(terrain, "r+") as file:
        heights = file.read(1)
        heights[heights > 100] += 20
        file.write(heights, 1)
    assert maps_again(study) == 4


def test_the_command_keeps_its_pieces_until_its_files_are_written(
    cache, maps_made, tmp_path, monkeypatch
):
    def run(*more):
        maps_made.clear()
        quick = ["--set", "grid.cell_m=2000", "--formats", "csv", "--out", tmp_path / "out"]
        return CliRunner().invoke(main, ["demo", "coordination", *quick, *more]).exit_code

    def interrupt(*_, **__):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(folder_module, "write", interrupt)
        assert run("--no-resume")
        assert not list(cache.rglob("*.piece"))
        assert run()
    assert len(maps_made) == 9
    assert (run(), len(maps_made)) == (0, 0)
    assert not list(cache.rglob("*.piece"))
