"""A folder as release 0.1.0 wrote it, by this command:

geokit demo M.1642 --set grid.cell_deg=10 --formats geotiff,geojson,csv
"""

from pathlib import Path

import numpy as np
import pytest

import geokit
from tests.notices import codes, has

FOLDER = Path(__file__).parent / "0.1.0" / "written"


def test_it_opens_with_all_that_its_files_hold():
    result = geokit.read_result(FOLDER)
    assert (result.method, result.version, result.study["grid"]["cell_deg"]) == (
        "M.1642",
        "0.1.0",
        10,
    )
    assert list(result.rasters) == ["epfd", "epfd_1", "epfd_2", "epfd_3"]
    epfd = result.rasters["epfd"]
    assert (epfd.unit, epfd.values.shape, epfd.crs.to_epsg()) == ("dB(W/(m²·MHz))", (18, 36), 4326)
    highest = result.results["max_epfd_dbw_per_m2_mhz"]
    assert np.nanmax(epfd.values) == pytest.approx(highest, abs=0.005)
    layers = {name: (each.kind, len(each.features)) for name, each in result.layers.items()}
    assert layers == {"over_limit": ("zone", 0), "worst_place": ("outline", 1)}
    systems = result.tables["systems"]
    assert systems["name"].tolist() == ["Global", "Regional", "Augmentation"]
    assert systems["max_epfd_dbw_per_m2_mhz"].tolist() == [-130.188, -130.044, -134.439]
    assert codes(result.assumptions) == ["uncoded"] * 9
    assert has(result.warnings, "result-incomplete")  # Its curves were never stored.
    assert has(result.warnings, "result-look-assumed")


def test_it_can_be_written_again(tmp_path):
    geokit.write(geokit.read_result(FOLDER), tmp_path, formats="geojson,csv,html")
    for name in ("systems.csv", "by_latitude.csv", "worst_place.geojson", "over_limit.geojson"):
        assert (tmp_path / name).read_text("utf-8") == (FOLDER / name).read_text("utf-8")
    assert geokit.read_result(tmp_path).version == "0.1.0"
