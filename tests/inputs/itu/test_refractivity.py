"""The ITU's maps, imitated by a synthetic grid in their layout."""

import io
import zipfile

import numpy as np
import pytest
from click.testing import CliRunner

import geokit
from geokit import InputError
from geokit.cli import main
from geokit.inputs.itu.refractivity import read_maps
from tests.mirror import ERROR_PAGE, FileServer, serving
from tests.notices import has, only
from tests.support import LOSS_STUDY, changed, zipped

STUDY = changed(LOSS_STUDY, propagation={"delta_n": None, "n0": None})


def climate(latitude, east):
    return 40 + latitude / 10 + east / 30, 320 - latitude / 5 + east / 10


def map_files():
    east, latitude = np.meshgrid(np.linspace(0, 360, 241), np.linspace(90, -90, 121))
    files = {}
    for name, values in zip(("DN50.TXT", "N050.TXT"), climate(latitude, east), strict=True):
        text = io.BytesIO()
        np.savetxt(text, values, "%8.3f", newline=" \r\n")
        files[name] = text.getvalue()
    return files


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "itu").mkdir()
    for name, data in map_files().items():
        (tmp_path / "itu" / name.lower()).write_bytes(data)
    return tmp_path / "itu"


@pytest.mark.parametrize(
    ("latitude", "longitude"), [(39.49, 9.25), (53.2, -2.3), (-90, 180), (90, 0), (-33, -0.1)]
)
def test_the_maps_are_read_bilinearly_with_west_as_beyond_180(folder, latitude, longitude):
    found = read_maps(folder).at(latitude=latitude, longitude=longitude)
    assert found == pytest.approx(climate(latitude, longitude % 360), abs=1e-3)


def test_registered_maps_serve_studies_and_outlive_the_cache(cache, tmp_path):
    inner = io.BytesIO()
    with zipfile.ZipFile(inner, "w") as archive:
        for name, data in map_files().items():
            archive.writestr(f"maps/{name}", data)
    with zipfile.ZipFile(tmp_path / "P452.zip", "w") as archive:
        archive.writestr("text.docx", "")
        archive.writestr("components.zip", inner.getvalue())
    assert has(geokit.check(STUDY).warnings, "default-refractivity")
    for arguments in (["register", str(tmp_path / "P452.zip")], ["clear"]):
        assert CliRunner().invoke(main, ["data", *arguments]).exit_code == 0
    (tmp_path / "P452.zip").unlink()
    plan = geokit.check(changed(STUDY, propagation={"n0": 300}))
    used = plan.study["propagation"]
    assert (used["delta_n"], used["n0"]) == pytest.approx(
        (climate(39.4931, 9.2451)[0], 300), abs=1e-3
    )
    assert not has(plan.warnings, "default-refractivity")
    assert any(path.endswith("DN50.TXT") for path in plan.inputs)


def test_a_study_may_name_its_own_copy_and_a_wrong_one_is_refused(folder):
    study = changed(STUDY, propagation={"refractivity_maps": folder})
    assert geokit.check(study).study["propagation"]["n0"] == pytest.approx(
        climate(39.4931, 9.2451)[1], abs=1e-3
    )
    for data, message in (
        (map_files()["N050.TXT"], "another map"),
        (b"1 2 3\n", "121 rows of 241"),
    ):
        (folder / "dn50.txt").write_bytes(data)
        with pytest.raises(InputError, match=message):
            geokit.check(study)
    (folder / "dn50.txt").unlink()
    with pytest.raises(InputError, match=r"holds no DN50\.TXT"):
        geokit.check(study)


@pytest.fixture
def itu(cache, monkeypatch):
    """A loopback server with the maps two archives deep."""
    inner = zipped({"Maps/inner.ZIP": zipped(map_files())})
    with serving(FileServer(zipped({"Readme.docx": "Notice", "parts.zip": inner}))) as server:
        monkeypatch.setenv("GEOKIT_REFRACTIVITY_ADDRESS", f"{server.address}/P.1812!!ZIP-E.zip")
        yield server


def fetch(*options):
    arguments = ["data", "fetch-refractivity", *options]
    return CliRunner().invoke(main, arguments, catch_exceptions=False)


def test_the_command_that_the_warning_names_downloads_and_registers_the_maps(itu, tmp_path):
    warning = only(geokit.check(STUDY).warnings, "default-refractivity")
    assert not warning.for_operator
    assert "geokit data fetch-refractivity" in warning.remedy
    assert itu.asked == []
    itu.faults = [503, ERROR_PAGE, itu.body[: len(itu.body) // 2]]
    outcome = fetch()
    assert (outcome.exit_code, itu.asked) == (0, ["/P.1812!!ZIP-E.zip"] * 4)
    assert outcome.stdout.index("your own use") < outcome.stdout.index(itu.address)
    assert (tmp_path / "data/refractivity-download.zip").read_bytes() == itu.body
    plan = geokit.check(STUDY)
    assert plan.study["propagation"]["n0"] == pytest.approx(climate(39.4931, 9.2451)[1], abs=1e-3)
    assert warning not in plan.warnings


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        (404, "answered 404"),
        (ERROR_PAGE, "other than a whole zip"),
        (zipped({"text.docx": ""}), "holds no DN50.TXT or N050.TXT"),
        (zipped({"DN50.TXT": "1 2", "N050.TXT": "3 4"}), "121 rows"),
    ],
    ids=["missing", "page", "no maps", "other maps"],
)
def test_a_failed_download_leaves_the_registered_maps_alone(itu, tmp_path, reply, words):
    assert fetch().exit_code == 0
    itu.body = reply
    outcome = fetch("--address", itu.address.replace("//", "//me:secret@") + "/a.zip?key=secret")
    assert (outcome.exit_code, itu.asked[-1]) == (2, "/a.zip?key=secret")
    assert words in outcome.stderr
    assert "secret" not in outcome.output
    kept = {path.name: path.read_bytes() for path in (tmp_path / "data/refractivity").iterdir()}
    assert kept == map_files()
