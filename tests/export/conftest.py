import os
import shutil
import subprocess

import pytest

import geokit
from tests.export.reader import Reader
from tests.support import AWKWARD_NAME, ZONE_STUDY, changed


@pytest.fixture(scope="package")
def zone_result():
    """An F.1766 result whose every name is awkward."""
    tables = {
        "title": f"{AWKWARD_NAME} {{{{ 7 * 7 }}}} $x^$",
        "site": {"name": AWKWARD_NAME},
        "network": {"name": "=" + AWKWARD_NAME},
        "grid": {"cell_m": 400},
        "zone": {"equal_circle": True},
    }
    return geokit.run(changed(ZONE_STUDY, **tables))


@pytest.fixture(scope="package")
def zone_folder(zone_result, tmp_path_factory):
    """All its files, in a folder that has been moved since they were written."""
    parent = tmp_path_factory.mktemp("results")
    geokit.write(zone_result, parent / "written")
    return (parent / "written").rename(parent / "moved here é")


@pytest.fixture(scope="package")
def browser():
    program = shutil.which(os.environ.get("GEOKIT_CHROMIUM", "chromium"))
    if program is None:
        pytest.skip("no Chromium: install it, or set GEOKIT_CHROMIUM to its path")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=[*quiet, "--disable-quic"])


@pytest.fixture(scope="package")
def qgis_python():
    program = os.environ.get("GEOKIT_QGIS_PYTHON", "/usr/bin/python3")
    found = shutil.which(program) and not subprocess.call(
        [program, "-c", "import qgis.gui"], stderr=subprocess.DEVNULL
    )
    if not found:
        pytest.skip("no QGIS: install python3-qgis, or set GEOKIT_QGIS_PYTHON to its Python")
    return program


def _opener(browser):
    readers = []

    def open_one(path, **device):
        readers.append(Reader(browser, path, **device))
        return readers[-1]

    yield open_one
    for reader in readers:
        reader.page.context.close()
        assert reader.complaints == []


@pytest.fixture
def open_page(browser):
    yield from _opener(browser)


@pytest.fixture(scope="module")
def open_shared_page(browser):
    """For a page that stays open for all the tests of a file."""
    yield from _opener(browser)
