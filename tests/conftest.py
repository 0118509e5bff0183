import os
import socket
from pathlib import Path

import pytest

from tests.mirror import Mirror, serving
from tests.propagation.toy import Toy, registered

ROOT = Path(__file__).resolve().parent.parent
REFERENCE = Path(os.environ.get("GEOKIT_REFERENCE_DATA", ROOT.parent / "shared" / "data")).resolve()
# A test that starts another program is marked, so that a run can leave it out.
MARKS_BY_FIXTURE = {
    "browser": "browser",
    "qgis_python": "qgis",
    "in_qgis": "qgis",
    "cluster": "cluster",
    "own_cluster": "cluster",
}


@pytest.fixture(scope="session")
def reference():
    """The folder of third-party validation cases and terrain, which the project cannot ship."""
    if not REFERENCE.is_dir():
        pytest.skip("no reference data: set GEOKIT_REFERENCE_DATA to its folder")
    return REFERENCE


@pytest.fixture(scope="session", autouse=True)
def _apart_from_the_user(tmp_path_factory):
    """No test sees the user's cache or ITU files, or can reach Copernicus or the ITU."""
    home = tmp_path_factory.mktemp("home")
    # A port that we hold and do not listen on refuses every connection, as if offline.
    with socket.socket() as closed, pytest.MonkeyPatch.context() as patch:
        closed.bind(("127.0.0.1", 0))
        nowhere = f"http://127.0.0.1:{closed.getsockname()[1]}"
        patch.setenv("GEOKIT_COPERNICUS_MIRROR", nowhere)
        patch.setenv("GEOKIT_REFRACTIVITY_ADDRESS", f"{nowhere}/maps.zip")
        patch.setenv("no_proxy", "127.0.0.1")
        patch.setenv("GEOKIT_CACHE_DIR", str(home / "cache"))
        patch.setenv("GEOKIT_DATA_DIR", str(home / "data"))
        patch.setattr("geokit.terrain.download.RETRY_WAITS_S", (0.01,) * 4)
        yield


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """An empty cache, and no registered files."""
    monkeypatch.setenv("GEOKIT_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("GEOKIT_DATA_DIR", str(tmp_path / "data"))
    return tmp_path / "cache"


@pytest.fixture
def mirror(cache):
    with serving(Mirror(REFERENCE / "copernicus")) as server:
        yield server


@pytest.fixture
def toy_model():
    """The name of a registered model that has only `path_losses_db`."""
    with registered(Toy) as name:
        yield name


def pytest_collection_modifyitems(items):
    for item in items:
        for fixture in MARKS_BY_FIXTURE.keys() & item.fixturenames:
            item.add_marker(MARKS_BY_FIXTURE[fixture])


def pytest_sessionfinish(session):
    if hasattr(session.config, "workerinput"):  # Only the main process has the whole count.
        return
    skipped = session.config.pluginmanager.get_plugin("terminalreporter").stats.get("skipped")
    if skipped and os.environ.get("GEOKIT_FORBID_SKIPS"):
        print(f"\nGEOKIT_FORBID_SKIPS is set, and {len(skipped)} tests were skipped.")
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
