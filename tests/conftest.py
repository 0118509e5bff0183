import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def reference():
    """The folder of third-party validation cases and terrain, which the project cannot ship."""
    folder = Path(os.environ.get("GEOKIT_REFERENCE_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("no reference data: set GEOKIT_REFERENCE_DATA to its folder")
    return folder.resolve()


def pytest_sessionfinish(session):
    skipped = session.config.pluginmanager.get_plugin("terminalreporter").stats.get("skipped")
    if skipped and os.environ.get("GEOKIT_FORBID_SKIPS"):
        print(f"\nGEOKIT_FORBID_SKIPS is set, and {len(skipped)} tests were skipped.")
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
